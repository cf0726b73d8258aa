//! The multidegrees below the lcm of all generators, and their places in a bit set.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::ops::Range;

use smallvec::SmallVec;

use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Mask, Polarised, first_bits, ones};
use crate::kernels::koszul_matching::Label;

const MAX_MULTIDEGREES: usize = u32::MAX as usize;

pub(crate) struct MultidegreeBox<'a> {
    pub polarised: &'a Polarised,
    /// The polarised bits of each. The *level* of a multidegree is how many of them it has.
    pub variables: SmallVec<[Range<usize>; 16]>,
    pub size: usize,
}

impl<'a> MultidegreeBox<'a> {
    /// `None` if there are too many multidegrees to go through.
    pub fn new(polarised: &'a Polarised) -> Option<Self> {
        let variables: SmallVec<[_; 16]> = polarised.levels().collect();
        let size = variables.iter().try_fold(1usize, |n, bits| n.checked_mul(bits.len() + 1))?;
        let tops = variables.iter().map(|bits| u128::from(polarised.bits[bits.end - 1].exponent));
        (size <= MAX_MULTIDEGREES && tops.sum::<u128>() <= Label::MAX_DEGREE.into())
            .then_some(Self { polarised, variables, size })
    }

    /// About the bits in a [`Layout`] of it, with those that are not in use.
    pub fn table_bits(&self) -> usize {
        self.size.div_ceil(lanes(&well_packed(&self.variables))).saturating_mul(64)
    }
}

/// The bits of a word that are used, if each variable in turn goes there while it fits.
fn lanes(variables: &[Range<usize>]) -> usize {
    let with = |lanes: usize, bits: &Range<usize>| lanes * (bits.len() + 1);
    variables
        .iter()
        .fold(1, |lanes, bits| Some(with(lanes, bits)).filter(|&n| n <= 64).unwrap_or(lanes))
}

/// The same order, unless that would leave most of each word unused.
fn well_packed(variables: &[Range<usize>]) -> Cow<'_, [Range<usize>]> {
    let mut variables = Cow::from(variables);
    if lanes(&variables) < 16 {
        variables.to_mut().sort_by_key(|bits| Reverse(bits.len()));
    }
    variables
}

/// One variable of a [`Layout`].
pub(super) struct Axis {
    pub bits: Range<usize>,
    /// The distance between its levels: in bits for an inner axis, in words for an outer one.
    pub stride: usize,
}

impl Axis {
    pub fn radix(&self) -> usize {
        self.bits.len() + 1
    }
}

/// A box as a bit set. The *inner* axes vary within a word, and the *outer* ones from word to word.
pub(super) struct Layout {
    /// Both from the fastest to the slowest.
    pub inner: SmallVec<[Axis; 6]>,
    pub outer: SmallVec<[Axis; 12]>,
    pub words: usize,
    /// The bits of a word that are in use.
    lanes: usize,
    /// For each polarised bit, how far it moves a multidegree, and the lanes that can have it.
    steps: SmallVec<[(usize, u64); 32]>,
    /// The bits of the inner axes, each with the lanes that have it.
    inner_bits: SmallVec<[(usize, u64); 12]>,
    /// What the inner axes add to the degree, in each lane.
    pub lane_degrees: [u64; 64],
}

impl Layout {
    /// The first variables become the fastest, as far as they fit in a word.
    #[inline(always)]
    pub fn new(polarised: &Polarised, variables: &[Range<usize>]) -> Self {
        let mut layout = Self {
            inner: SmallVec::new(),
            outer: SmallVec::new(),
            words: 1,
            lanes: 1,
            steps: SmallVec::from_elem((0, 0), polarised.bits.len()),
            inner_bits: SmallVec::new(),
            lane_degrees: [0; 64],
        };
        for bits in well_packed(variables).iter().cloned() {
            let (lanes, radix) = (layout.lanes, bits.len() + 1);
            if lanes * radix <= 64 {
                let (first, later) = layout.lane_degrees.split_at_mut(lanes);
                for (degrees, power) in later.chunks_mut(lanes).zip(&polarised.bits[bits.clone()]) {
                    degrees.iter_mut().zip(&*first).for_each(|(to, d)| *to = d + power.exponent);
                }
                layout.inner.push(Axis { bits, stride: lanes });
                layout.lanes *= radix;
            } else {
                layout.steps[bits.clone()].fill((64 * layout.words, u64::MAX));
                layout.outer.push(Axis { bits, stride: layout.words });
                layout.words *= radix;
            }
        }
        for axis in &layout.inner {
            let period = first_bits(axis.stride * axis.radix());
            let repeated = first_bits(layout.lanes) / period;
            for (bit, level) in axis.bits.clone().zip(1..) {
                let having = (period ^ first_bits(level * axis.stride)) * repeated;
                layout.steps[bit] = (axis.stride, having);
                layout.inner_bits.push((bit, having));
            }
        }
        layout
    }

    /// The lanes in which an inner axis has a positive level.
    pub fn positive(&self, axis: &Axis) -> u64 {
        self.steps[axis.bits.start].1
    }

    /// The bit of a multidegree, and the lanes of its word that are multiples of it.
    #[inline(always)]
    pub fn place<M: Mask>(&self, multidegree: &M) -> (usize, u64) {
        let steps = &self.steps[..];
        multidegree.elements().fold((0, u64::MAX), |(place, multiples), bit| {
            (place + steps[bit].0, multiples & steps[bit].1)
        })
    }

    /// Appends the multidegrees in some lanes of one word.
    #[inline(always)]
    pub fn list<M: Mask>(&self, word: usize, lanes: u64, multidegrees: &mut Vec<M>) {
        // Division of 32-bit numbers is quicker, and a box has no more.
        let (mut outer, mut rest) = (M::default(), word as u32);
        for axis in &self.outer {
            let (radix, start) = (axis.radix() as u32, axis.bits.start);
            outer = outer.union(&M::interval(start..start + (rest % radix) as usize));
            rest /= radix;
        }
        let inner = &self.inner_bits[..];
        multidegrees.extend(ones(lanes).map(|lane| {
            let mut multidegree = outer.clone();
            inner
                .iter()
                .for_each(|&(bit, having)| multidegree.insert_if(having >> lane & 1 == 1, bit));
            multidegree
        }));
    }

    /// Fills `words` with the monomials that are outside the ideal of `masks`.
    #[inline(always)]
    pub fn mark_standard_monomials<M: Mask>(
        &self,
        masks: &[M],
        words: &mut [u64],
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        words.fill(first_bits(self.lanes));
        for (place, multiples) in masks.iter().map(|mask| self.place(mask)) {
            words[place / 64] &= !multiples;
        }
        for axis in &self.outer {
            let period = axis.stride * axis.radix();
            if axis.stride < 4 && period <= 64 {
                // Each pass is long, where a loop over each short line would be all overhead.
                meter.spend(words.len())?;
                for index in axis.stride..period {
                    let below = index - axis.stride;
                    words.chunks_exact_mut(period).for_each(|line| line[index] &= line[below]);
                }
                continue;
            }
            for line in words.chunks_exact_mut(period) {
                let (mut below, mut later) = line.split_at_mut(axis.stride);
                while let Some((here, rest)) = later.split_at_mut_checked(axis.stride) {
                    here.iter_mut().zip(&*below).for_each(|(here, below)| *here &= below);
                    (below, later) = (here, rest);
                    meter.spend(axis.stride)?;
                }
            }
        }
        Ok(())
    }
}
