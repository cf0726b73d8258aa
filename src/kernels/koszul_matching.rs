//! One Morse matching on the Koszul complexes of all multidegrees at once, one in each bit.
//! Twin of `koszul_matching.wgsl`.
//!
//! The Koszul complex of Q/I has a cell (a, c) for each monomial x^a outside I and each set c of
//! variables, in multidegree a + c. The matching along v pairs (a, c ∪ v) with (a + v, c), and
//! looks at no other member of c. So the cells that are still unmatched need one bit set for each
//! subset of the variables matched so far, and a step splits each such set S in two: S less its
//! shift along v, and that shift less S. Most of them are empty, and are dropped.

use std::ops::Range;

use fearless_simd::{prelude::*, u64x4};

/// The widest vector may reach this far past the sets.
const PADDING: usize = 8;

/// What the steps so far have fixed of some cells. Labels add field by field.
#[derive(Clone, Copy)]
pub struct Label(u64);

impl Label {
    pub const MAX_DEGREE: u64 = (1 << 40) - 1;
    const ONE_VARIABLE: Self = Self(1 << 16);

    /// A word of a page, and the degree of its first multidegree.
    pub fn new(word: u16, degree: u64) -> Self {
        Self(degree << 24 | u64::from(word))
    }

    /// No field can carry: each is at most that of the lcm of all generators.
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }

    #[inline(always)]
    pub fn word(self) -> usize {
        usize::from(self.0 as u16)
    }

    /// The number of variables in the cells.
    #[inline(always)]
    pub fn homological(self) -> usize {
        usize::from((self.0 >> 16) as u8)
    }

    #[inline(always)]
    pub fn degree(self) -> u64 {
        self.0 >> 24
    }
}

/// Labelled bit sets of unmatched cells, over the variables that are not yet matched.
///
/// Every step writes a set and then keeps it only if it is not empty, since a branch on that would
/// be a coin toss. The buffers never shrink, so that nothing is cleared twice.
#[derive(Default)]
pub struct Unmatched {
    labels: Vec<u64>,
    words: Vec<u64>,
    sets: usize,
    /// The words in each set.
    span: usize,
}

impl Unmatched {
    /// Becomes a single set, whose words the caller fills.
    pub fn start(&mut self, span: usize) -> &mut [u64] {
        self.make_room(1, span);
        (self.sets, self.labels[0]) = (1, 0);
        &mut self.words[..span]
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.make_room(other.sets, other.span);
        self.sets = other.sets;
        self.labels[..other.sets].copy_from_slice(&other.labels[..other.sets]);
        self.words[..other.size()].copy_from_slice(&other.words[..other.size()]);
    }

    /// The words in use.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.sets * self.span
    }

    pub fn bytes(&self) -> u64 {
        8 * (self.words.capacity() + self.labels.capacity()) as u64
    }

    #[inline(always)]
    fn make_room(&mut self, sets: usize, span: usize) {
        (self.sets, self.span) = (0, span);
        for (buffer, used) in [(&mut self.labels, sets), (&mut self.words, sets * span)] {
            if buffer.len() < used + PADDING {
                buffer.resize(used + PADDING, 0);
            }
        }
    }

    /// Matches along the slowest variable of `from`, which has `radix` exponents. Only multidegrees
    /// with one of `exponents` are kept, and `label` says what each adds.
    #[inline(always)]
    pub fn match_across_words<S: Simd>(
        &mut self,
        simd: S,
        from: &Self,
        radix: usize,
        exponents: Range<usize>,
        label: impl Fn(usize) -> Label,
    ) {
        self.make_room(2 * from.sets * exponents.len(), from.span / radix);
        for exponent in exponents {
            let label = label(exponent);
            // Short sets get loops of their own, unrolled.
            match self.span {
                1 => self.push_differences(simd, from, 1, exponent, label),
                2 => self.push_differences(simd, from, 2, exponent, label),
                3 => self.push_differences(simd, from, 3, exponent, label),
                4 => self.push_differences(simd, from, 4, exponent, label),
                span => self.push_differences(simd, from, span, exponent, label),
            }
        }
        // Single words are dropped faster a vector at a time.
        if self.span == 1 {
            self.drop_empty_words(simd);
        }
    }

    #[inline(always)]
    fn push_differences<S: Simd>(
        &mut self,
        simd: S,
        from: &Self,
        span: usize,
        exponent: usize,
        more: Label,
    ) {
        let (labels, words, mut sets) = (&mut self.labels[..], &mut self.words[..], self.sets);
        macro_rules! push {
            ($label:expr, $kept:expr, $dropped:expr) => {
                labels[sets] = $label.0;
                let out = &mut words[sets.wrapping_mul(span)..][..span];
                let stays = difference(simd, $kept, $dropped, out) || span == 1;
                sets = sets.wrapping_add(usize::from(stays));
            };
        }
        let sources = from.labels[..from.sets].iter().zip(from.words.chunks_exact(from.span));
        if let Some(start) = exponent.checked_sub(1).map(|below| below * span) {
            for (&label, set) in sources {
                let (below, here) = set[start..][..2 * span].split_at(span);
                push!(more.plus(Label(label)), here, Some(below));
                push!(more.plus(Label(label)).plus(Label::ONE_VARIABLE), below, Some(here));
            }
        } else {
            for (&label, set) in sources {
                push!(Label(label), &set[..span], None);
            }
        }
        self.sets = sets;
    }

    /// Matches sets of one word along a variable whose exponent grows every `stride` bits, and is
    /// positive at the bits of `positive`.
    #[inline(always)]
    pub fn match_within_words<S: Simd>(
        &mut self,
        simd: S,
        from: &mut Self,
        stride: usize,
        positive: u64,
    ) {
        self.make_room(2 * from.sets, 1);
        let (mut kept, lanes) = (Kept::new(self), S::u64s::LEN);
        let end = from.pad_to_vectors(lanes);
        for (labels, here) in
            from.labels[..end].chunks_exact(lanes).zip(from.words[..end].chunks_exact(lanes))
        {
            let (labels, here) =
                (S::u64s::from_slice(simd, labels), S::u64s::from_slice(simd, here));
            let below = (here << stride as u32) & positive;
            kept.push_nonempty::<S>(labels, here & !below);
            kept.push_nonempty::<S>(labels + Label::ONE_VARIABLE.0, below & !here);
        }
        self.sets = kept.sets;
    }

    /// The sets, once each is a single word.
    #[inline(always)]
    pub fn single_words(&mut self) -> impl Iterator<Item = (Label, &mut u64)> {
        self.labels[..self.sets].iter().map(|&label| Label(label)).zip(&mut self.words[..self.sets])
    }

    #[inline(always)]
    pub fn drop_empty_words<S: Simd>(&mut self, simd: S) {
        let lanes = S::u64s::LEN;
        let end = self.pad_to_vectors(lanes);
        let mut kept = Kept::new(self);
        for vector in 0..end / lanes {
            let start = vector * lanes;
            let labels = S::u64s::from_slice(simd, &kept.labels[start..start + lanes]);
            let words = S::u64s::from_slice(simd, &kept.words[start..start + lanes]);
            kept.push_nonempty::<S>(labels, words);
        }
        self.sets = kept.sets;
    }

    /// Takes the cells of the single words. For each that is not among the bits of `skipped`, `add`
    /// gets its label, its bit and 1. Other calls add 0.
    #[inline(always)]
    pub fn drain<S: Simd>(
        &mut self,
        simd: S,
        skipped: impl Fn(Label) -> u64,
        mut add: impl FnMut(Label, usize, u64),
    ) {
        for (label, word) in self.single_words() {
            let cells = *word & !skipped(label);
            add(label, cells.trailing_zeros() as usize % 64, u64::from(cells != 0));
            *word = cells & cells.wrapping_sub(1);
        }
        self.drop_empty_words(simd);
        while self.sets > 0 {
            for (label, word) in self.single_words() {
                add(label, word.trailing_zeros() as usize % 64, 1);
                *word &= word.wrapping_sub(1);
            }
            self.drop_empty_words(simd);
        }
    }

    /// Fills up the last vector of single words with empty sets, and returns where it ends.
    #[inline(always)]
    fn pad_to_vectors(&mut self, lanes: usize) -> usize {
        self.words[self.sets..][..lanes].fill(0);
        self.sets.next_multiple_of(lanes)
    }
}

/// Single words, written a vector at a time.
struct Kept<'a> {
    labels: &'a mut [u64],
    words: &'a mut [u64],
    sets: usize,
}

impl<'a> Kept<'a> {
    #[inline(always)]
    fn new(buffers: &'a mut Unmatched) -> Self {
        // One length for both lets the compiler check one bound.
        let length = buffers.labels.len().min(buffers.words.len());
        Self { labels: &mut buffers.labels[..length], words: &mut buffers.words[..length], sets: 0 }
    }

    #[inline(always)]
    fn push_nonempty<S: Simd>(&mut self, labels: S::u64s, words: S::u64s) {
        let nonempty = words.simd_ne(0);

        labels
            .compress(nonempty)
            .store_slice(&mut self.labels[self.sets..self.sets + S::u64s::LEN]);
        words.compress(nonempty).store_slice(&mut self.words[self.sets..self.sets + S::u64s::LEN]);
        self.sets = self.sets.wrapping_add(nonempty.to_bitmask().count_ones() as usize);
    }
}

/// Writes `kept` less `dropped`, and says whether anything is left.
#[inline(always)]
fn difference<S: Simd>(simd: S, kept: &[u64], dropped: Option<&[u64]>, out: &mut [u64]) -> bool {
    let Some(last) = out.len().checked_sub(4) else {
        let mut any = 0;
        for (index, word) in out.iter_mut().enumerate() {
            *word = kept[index] & !dropped.map_or(0, |dropped| dropped[index]);
            any |= *word;
        }
        return any != 0;
    };
    let zero = u64x4::splat(simd, 0);
    let (mut any, mut start) = (zero, 0);
    loop {
        // The last vector may overlap the one before.
        start = start.min(last);
        let mut vector = u64x4::from_slice(simd, &kept[start..][..4]);
        if let Some(dropped) = dropped {
            vector &= !u64x4::from_slice(simd, &dropped[start..][..4]);
        }
        vector.store_slice(&mut out[start..][..4]);
        any |= vector;
        if start == last {
            return !any.simd_eq(zero).all_true();
        }
        start += 4;
    }
}
