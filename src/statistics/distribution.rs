//! The mean, median and extremes of a stream of numbers, in bounded memory.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The row that a figure comes from.
#[derive(Debug, Default, serde::Serialize)]
pub(super) struct Witness {
    pub index: String,
    pub name: String,
    pub ideal: String,
}

#[derive(Default)]
pub(super) struct Distribution {
    pub count: u64,
    mean: f64,
    /// The greatest value, and the first row that has it.
    pub greatest: Option<(f64, Rc<Witness>)>,
    pub least: Option<(f64, Rc<Witness>)>,
    /// How often each value occurs, by its bits, less the last `dropped_bits`.
    values: FxHashMap<u64, u64>,
    dropped_bits: u32,
}

/// Bits that sort as the numbers do.
fn ordered_bits(value: f64) -> u64 {
    if value < 0.0 { value.to_bits().wrapping_neg() } else { value.abs().to_bits() | 1 << 63 }
}

fn from_ordered_bits(bits: u64) -> f64 {
    f64::from_bits(if bits >> 63 == 0 { bits.wrapping_neg() } else { bits ^ 1 << 63 })
}

impl Distribution {
    pub fn add(&mut self, value: f64, times: u64, witness: &Rc<Witness>) {
        self.count += times;
        self.mean += (value - self.mean) * (times as f64 / self.count as f64);
        if self.greatest.as_ref().is_none_or(|greatest| value > greatest.0) {
            self.greatest = Some((value, witness.clone()));
        }
        if self.least.as_ref().is_none_or(|least| value < least.0) {
            self.least = Some((value, witness.clone()));
        }
        *self.values.entry(ordered_bits(value) >> self.dropped_bits).or_default() += times;
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// How often a value occurs, in a distribution that is exact.
    pub fn times(&self, value: f64) -> u64 {
        self.values.get(&ordered_bits(value)).copied().unwrap_or(0)
    }

    pub fn distinct_values(&self) -> usize {
        self.values.len()
    }

    /// Merges neighbouring values until there are at most `most`, or only 8 bits are left of each.
    pub fn coarsen(&mut self, most: usize) {
        while self.values.len() > most && self.dropped_bits < 44 {
            let more = if self.dropped_bits == 0 { 32 } else { 1 };
            self.dropped_bits += more;
            for (bits, times) in std::mem::take(&mut self.values) {
                *self.values.entry(bits >> more).or_default() += times;
            }
        }
    }

    /// Otherwise the median is too small by less than 1 part in 256.
    pub fn is_exact(&self) -> bool {
        self.dropped_bits == 0
    }

    /// Of an even number of values, the mean of the middle two.
    pub fn median(&self) -> f64 {
        let sorted = self.values.iter().sorted().collect_vec();
        let at = |rank: u64| {
            let mut seen = 0;
            let found = sorted.iter().find(|(_, times)| {
                seen += **times;
                seen > rank
            });
            found.map_or(f64::NAN, |(bits, _)| from_ordered_bits(**bits << self.dropped_bits))
        };
        f64::midpoint(at(self.count.saturating_sub(1) / 2), at(self.count / 2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coarsened_median_says_so_and_stays_close() {
        let mut distribution = Distribution::default();
        (1..=100_000).for_each(|n| distribution.add(n.into(), 1, &Rc::default()));
        assert_eq!((distribution.median(), distribution.is_exact()), (50_000.5, true));
        distribution.coarsen(1);
        assert!(!distribution.is_exact() && distribution.distinct_values() < 3000);
        assert!((50_000.5 * 255.0 / 256.0..=50_000.5).contains(&distribution.median()));
        assert!((distribution.mean() - 50_000.5).abs() < 1e-6);
    }
}
