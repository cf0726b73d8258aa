//! The usual line, `x1^2*x3, x2*x4`, cut and read without a tree.
//!
//! This is only a short cut: it declines whatever is not of that shape, and the grammar reads the
//! rest and words every error. Vector instructions find the signs, and each factor between them is
//! looked up whole, so no branch depends on how a factor is spelled.

use std::sync::Arc;

use fearless_simd::{Simd, dispatch, prelude::*, u8x32};
use rustc_hash::FxHashMap;

use crate::base::instructions::level;
use crate::ideals::{Monomials, Power, Ring};
use crate::read::chunk::Sink;
use crate::read::evaluation::Declared;
use crate::read::evaluation::spelling::natural_order;
use crate::read::lines::Lines;

const LANES: usize = 32;
const FACTOR_BITS: u32 = 11;
const RING_BITS: u32 = 9;
const MOST_VARIABLES: usize = 512;

#[inline(always)]
fn is_plain(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'*' | b'^' | b',' | b' ' | b'_')
}

/// How many bytes at the start are plain.
#[inline(always)]
fn plain_length<S: Simd>(simd: S, text: &[u8]) -> usize {
    let (blocks, rest) = text.as_chunks::<LANES>();
    for (number, block) in blocks.iter().enumerate() {
        let bytes = u8x32::from_slice(simd, block);
        let signs = bytes.simd_eq(b'*')
            | bytes.simd_eq(b',')
            | bytes.simd_eq(b' ')
            | (bytes - b'^').simd_le(1);
        let plain = signs | ((bytes | 32) - b'a').simd_le(25) | (bytes - b'0').simd_le(9);
        let others = !(plain.to_bitmask() as u32);
        if others != 0 {
            return number * LANES + others.trailing_zeros() as usize;
        }
    }
    blocks.len() * LANES + rest.iter().take_while(|&&byte| is_plain(byte)).count()
}

/// The length of the line ending that the text starts with. A lone CR is left to [`Lines`].
#[inline(always)]
pub(super) fn ending_length(text: &[u8]) -> Option<usize> {
    match text {
        [b'\n', ..] => Some(1),
        [b'\r', b'\n', ..] => Some(2),
        _ => None,
    }
}

/// Where the list begins, after any name that cannot be taken for anything else.
#[inline(always)]
fn after_name(line: &[u8]) -> Option<usize> {
    let is_inner = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
    let (name, rest) = line.split_at(line.iter().take_while(is_inner).count());
    let [b':', rest @ ..] = rest else { return Some(0) };
    let is_doubtful = matches!(name, [] | [b'A'..=b'Z'] | b"sage" | [b'-' | b'.', ..])
        || name.array_windows().any(|pair| pair == b"--");
    (!is_doubtful).then_some(name.len() + 1 + usize::from(rest.first() == Some(&b' ')))
}

/// Passes on the plain lines that are at hand and that `accepts`, and returns whether there were
/// any. With `needs_signs`, a line must have a product or a power.
pub(crate) fn cut(
    lines: &mut Lines,
    sink: &mut Sink,
    accepts: impl Fn(&[u8]) -> bool,
    needs_signs: bool,
) -> bool {
    sink.record_run(lines, |text, run| {
        dispatch!(level(), simd => {
            while !run.is_full() {
                let rest = &text[run.bytes..];
                let Some(start) = after_name(rest) else { break };
                let end = start + plain_length(simd, &rest[start..]);
                let (list, Some(ending)) = (&rest[start..end], ending_length(&rest[end..])) else { break };
                // A space before the first sign may follow a keyword, or a word of a title.
                let is_list = match list.iter().find(|byte| matches!(byte, b' ' | b'*' | b',' | b'^')) {
                    Some(b'*' | b'^') => true,
                    Some(b',') => !needs_signs || memchr::memchr2(b'*', b'^', list).is_some(),
                    _ => false,
                };
                let starts_with_variable = list.trim_ascii_start().first().is_some_and(u8::is_ascii_alphabetic);
                if !(is_list && starts_with_variable && list.last().is_some_and(u8::is_ascii_alphanumeric) && accepts(&rest[..end])) {
                    break;
                }
                run.push(end, ending);
            }
        })
    })
}

/// The list within `ideal(…)` or within brackets, or else the text itself.
pub(crate) fn unwrapped(body: &str) -> &str {
    let body = body.trim_ascii();
    let call = ["ideal", "monomialIdeal"].iter().find_map(|name| body.strip_prefix(name));
    let list = call.unwrap_or(body).trim_ascii_start();
    let inside = |(open, close)| list.strip_prefix(open)?.strip_suffix(close);
    [('(', ')'), ('[', ']'), ('{', '}')].into_iter().find_map(inside).unwrap_or(body)
}

/// Whether this is `ideal(…)` round a plain list, which needs no tree to tell what it is.
pub(crate) fn is_whole_ideal(body: &str) -> bool {
    let list = unwrapped(body);
    list.len() + "ideal".len() < body.trim_ascii().len()
        && body.trim_start().starts_with(['i', 'm'])
        && list.bytes().fold(true, |all, byte| all & (is_plain(byte) | (byte == b'\n')))
}

/// A factor as it is written, with the sign after it, and what it means.
#[derive(Clone, Copy, Default)]
struct Factor {
    text: u64,
    variable: u32,
    exponent: u32,
}

/// A set of variables by their numbers, the ring of that set, and their positions in it.
#[derive(Clone, Default)]
struct KnownRing {
    set: Vec<u64>,
    ring: Arc<Ring>,
    positions: Vec<u32>,
}

/// It keeps what it learns, since the lines of one file are alike.
#[derive(Default)]
pub(crate) struct PlainReader {
    declared: Option<Arc<Declared>>,
    /// An open-addressed table.
    factors: Vec<Factor>,
    factor_count: usize,
    /// Undeclared variables are numbered as they come.
    numbers: FxHashMap<Box<[u8]>, u32>,
    /// Their names and numbers, in the order of a ring.
    sorted: Vec<(String, u32)>,
    rings: Vec<Option<KnownRing>>,
    padded: Vec<u8>,
    set: Vec<u64>,
    /// Its vectors take the next line.
    pub spare: Monomials,
}

#[inline(always)]
fn slot(key: u64, bits: u32) -> usize {
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) as usize
}

impl PlainReader {
    pub fn read(
        &mut self,
        text: &[u8],
        declared: Option<&Arc<Declared>>,
    ) -> Option<(Arc<Ring>, Monomials)> {
        let is_same_ring = declared.map(Arc::as_ptr) == self.declared.as_ref().map(Arc::as_ptr);
        if !is_same_ring || self.factors.is_empty() || self.sorted.len() == MOST_VARIABLES {
            let factors = vec![Factor::default(); 1 << FACTOR_BITS];
            *self = Self { declared: declared.cloned(), factors, ..Self::default() };
        }
        let mut padded = std::mem::take(&mut self.padded);
        padded.clear();
        padded.extend_from_slice(text);
        padded.push(b',');
        padded.extend_from_slice(&[0; 2 * LANES]);
        let scanned = dispatch!(level(), simd => self.scan(simd, &padded));
        self.padded = padded;
        let (mut powers, ends, used) = scanned?;
        let ring = match declared {
            Some(declared) => declared.ring.clone(),
            // Without a product or a power, `x2` might be a square.
            None if powers.len() == ends.len() && !text.contains(&b'^') => return None,
            None => {
                let known = self.ring(&powers, used)?;
                powers
                    .iter_mut()
                    .for_each(|power| power.variable = known.positions[power.variable as usize]);
                known.ring.clone()
            }
        };
        put_in_order(&mut powers, &ends)?;
        Some((ring, Monomials::from_parts(powers, ends)))
    }

    /// The powers, where each monomial ends, and the set of the variables' numbers modulo 64.
    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, padded: &[u8]) -> Option<(Vec<Power>, Vec<usize>, u64)> {
        let blocks = padded[..padded.len() - LANES].as_chunks::<LANES>().0;
        let signs = |block: &[u8; LANES]| {
            let bytes = u8x32::from_slice(simd, block);
            (bytes.simd_eq(b'*').to_bitmask(), bytes.simd_eq(b',').to_bitmask())
        };
        let (mut factors, mut monomials) = (0, 0);
        for block in blocks {
            let (stars, commas) = signs(block);
            factors += (stars | commas).count_ones() as usize;
            monomials += commas.count_ones() as usize;
        }
        let (mut powers, mut ends) = std::mem::take(&mut self.spare).into_parts();
        powers.clear();
        powers.reserve_exact(factors);
        ends.resize(monomials, 0);
        let (mut start, mut monomial, mut used) = (0usize, 0usize, 0u64);
        for (number, block) in blocks.iter().enumerate() {
            let (stars, commas) = signs(block);
            let mut left = stars | commas;
            while left != 0 {
                let lane = left.trailing_zeros();
                let end = number.wrapping_mul(LANES).wrapping_add(lane as usize);
                let length = end.wrapping_sub(start);
                let word = u64::from_le_bytes(*padded[start..].first_chunk()?);
                let key = word << (56u64.wrapping_sub((length as u64).wrapping_mul(8)) & 63);
                let known = self.factors[slot(key, FACTOR_BITS)];
                let power = match known.text == key && length < 8 {
                    true => Power { variable: known.variable, exponent: known.exponent.into() },
                    false => self.learn(&padded[start..end], key)?,
                };
                powers.push(power);
                used |= 1 << (power.variable % 64);
                ends[monomial] = powers.len();
                monomial = monomial.wrapping_add((commas >> lane & 1) as usize);
                (start, left) = (end.wrapping_add(1), left & left.wrapping_sub(1));
            }
        }
        // A zero byte before a factor would not show in its key.
        (memchr::memchr(0, padded) == Some(start)).then_some((powers, ends, used))
    }

    /// Reads a factor that was not in its first slot, and keeps it if it is short.
    #[cold]
    fn learn(&mut self, text: &[u8], key: u64) -> Option<Power> {
        let mut at = slot(key, FACTOR_BITS);
        while text.len() < 8 && self.factors[at].text != 0 {
            if self.factors[at].text == key {
                return Some(Power {
                    variable: self.factors[at].variable,
                    exponent: self.factors[at].exponent.into(),
                });
            }
            at = (at + 1) % self.factors.len();
        }
        let mut parts = text.trim_ascii().splitn(2, |&byte| byte == b'^');
        let variable = self.variable(parts.next()?)?;
        let exponent = parts
            .next()
            .map_or(Some(1), |digits| number(digits, 18))
            .filter(|&exponent| exponent > 0)?;
        if text.len() < 8 && self.factor_count < self.factors.len() / 2 {
            self.factors[at] = Factor { text: key, variable, exponent: exponent as u32 };
            self.factor_count += 1;
        }
        Some(Power { variable, exponent })
    }

    fn variable(&mut self, name: &[u8]) -> Option<u32> {
        if let Some(&known) = self.numbers.get(name) {
            return Some(known);
        }
        let [b'a'..=b'z' | b'A'..=b'Z', index @ ..] = name else { return None };
        let name = str::from_utf8(name).ok()?;
        if let Some(declared) = &self.declared {
            let is_word = index.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
            return declared
                .variable(name)
                .filter(|_| is_word && !name.contains("__") && !name.ends_with('_'));
        }
        (index.is_empty() || number(index.strip_prefix(b"_").unwrap_or(index), 7).is_some())
            .then_some(())?;
        let new = Some(self.sorted.len()).filter(|&count| count < MOST_VARIABLES)? as u32;
        let order = natural_order(name);
        self.sorted.insert(
            self.sorted.partition_point(|other| natural_order(&other.0) < order),
            (name.into(), new),
        );
        self.numbers.insert(name.as_bytes().into(), new);
        Some(new)
    }

    /// The ring of the variables that occur, unless their spelling is in doubt.
    #[inline]
    fn ring(&mut self, powers: &[Power], used: u64) -> Option<&KnownRing> {
        let set = &mut self.set;
        set.clear();
        if self.sorted.len() <= 64 {
            set.push(used);
        } else {
            set.resize(MOST_VARIABLES / 64, 0);
            powers
                .iter()
                .for_each(|power| set[power.variable as usize / 64] |= 1 << (power.variable % 64));
        }
        self.rings.resize(1 << RING_BITS, None);
        let known = &mut self.rings[slot(used, RING_BITS)];
        if known.as_ref().is_none_or(|known| known.set != *set) {
            let members = self
                .sorted
                .iter()
                .filter(|(_, number)| set[*number as usize / 64] >> (number % 64) & 1 == 1);
            let (mut bare, mut low, mut high, mut lowered) = (false, false, false, false);
            for (name, _) in members.clone() {
                match name.as_bytes()[1..] {
                    [] => bare = true,
                    [b'_', ..] => lowered = true,
                    [b'0' | b'1'] => low = true,
                    _ => high = true,
                }
            }
            // Beside a letter without digits, `x2` might be a square, unless some index is 0 or 1.
            // And `x_1` might be `x1`.
            if bare && high && !low || lowered && (low || high) {
                return None;
            }
            // Where lines differ in their variables, making rings would take most of the time. So
            // the strings of one that is no longer in use are written over.
            let known = known.get_or_insert_default();
            known.set.clone_from(set);
            known.positions.resize(self.sorted.len(), 0);
            members
                .clone()
                .zip(0..)
                .for_each(|((_, number), position)| known.positions[*number as usize] = position);
            Arc::make_mut(&mut known.ring).rename(members.map(|(name, _)| name));
        }
        known.as_ref()
    }
}

/// Sorts the factors of each monomial. `None` if a variable is repeated.
#[inline]
fn put_in_order(powers: &mut [Power], ends: &[usize]) -> Option<()> {
    let falls = |pair: &[Power; 2]| pair[0].variable >= pair[1].variable;
    let at_ends =
        ends[..ends.len() - 1].iter().filter(|&&end| falls(&[powers[end - 1], powers[end]]));
    if at_ends.count() == powers.array_windows().filter(|pair| falls(pair)).count() {
        return Some(());
    }
    let mut start = 0;
    for &end in ends {
        let monomial = &mut powers[std::mem::replace(&mut start, end)..end];
        monomial.sort_unstable();
        (!monomial.array_windows().any(falls)).then_some(())?;
    }
    Some(())
}

/// Declines leading zeros and too many digits.
fn number(digits: &[u8], most_digits: usize) -> Option<u64> {
    let is_number = matches!(digits, [_] | [b'1'..=b'9', ..])
        && digits.len() <= most_digits
        && digits.iter().all(u8::is_ascii_digit);
    is_number.then(|| digits.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0')))
}
