//! Counts Lyubeznik and full-pivot faces by dynamic programming over lcms.

use rustc_hash::FxHashMap;

use super::Ranks;
use super::faces::Core;
use crate::Limit;
use crate::base::budget::Meter;
use crate::base::natural::Natural;
use crate::ideals::{Mask, once_and_twice};

/// A generator that a face must not cover.
struct Threat<'a, M> {
    mask: &'a M,
    /// The part that no generator still to come can supply. A set without it is safe for good.
    needed: M,
}

/// Sets of generators counted by size, for each value of the part of their lcm that matters.
struct ByLcm<M> {
    counts: FxHashMap<M, Ranks>,
    bytes: u64,
}

impl<M: Mask> ByLcm<M> {
    fn empty_set() -> Self {
        Self { counts: [(M::default(), vec![Natural::ONE])].into_iter().collect(), bytes: 0 }
    }

    /// Lets each set take one more generator or not, and drops those that cover a threat.
    fn branch(&mut self, mask: &M, threats: &[Threat<M>], meter: &mut Meter) -> Result<(), Limit> {
        let reduce = |lcm: M| {
            let mut live = threats.iter().filter(|threat| threat.needed.is_subset(&lcm));
            let relevant = live.try_fold(M::default(), |all, threat| {
                (!threat.mask.is_subset(&lcm)).then(|| all.union(threat.mask))
            });
            Some(lcm.intersection(&relevant?))
        };
        let mut next: FxHashMap<M, Ranks> = FxHashMap::default();
        let mut bytes = 0;
        // The old table keeps its room until the new one is done.
        let held =
            self.bytes / 3 + 2 * threats.iter().map(|threat| threat.mask.bytes()).sum::<u64>();
        for (lcm, counts) in self.counts.drain() {
            let each = 16 + counts.len() as u64 / 4;
            meter
                .spend(64 + 4 * threats.len() * (1 + lcm.steps()) + counts.len() * each as usize)?;
            for (added, lcm) in [(1, lcm.union(mask)), (0, lcm)] {
                let Some(key) = reduce(lcm) else { continue };
                let sums = next.entry(key).or_insert_with(|| {
                    bytes += 3 * (mask.bytes() + 32 + each * counts.len() as u64);
                    Vec::new()
                });
                sums.resize(sums.len().max(counts.len() + added), Natural::ZERO);
                sums[added..].iter_mut().zip(&counts).for_each(|(sum, count)| *sum += count);
            }
            meter.budget.reserve(held + bytes, "the table of lcms")?;
        }
        *self = Self { counts: next, bytes };
        Ok(())
    }

    fn into_ranks(self) -> Ranks {
        let mut ranks = Vec::new();
        for counts in self.counts.into_values() {
            ranks.resize(ranks.len().max(counts.len()), Natural::ZERO);
            ranks.iter_mut().zip(&counts).for_each(|(sum, count)| *sum += count);
        }
        ranks
    }
}

pub(super) fn full_pivot<M: Mask>(masks: &[M], h: usize, meter: &mut Meter) -> Result<Core, Limit> {
    let target = &masks[h];
    let others = masks.iter().enumerate().filter(|&(g, mask)| g != h && mask.meets(target));
    meter.budget.reserve(masks.len() as u64 * target.bytes(), "the table of lcms")?;
    let parts: Vec<M> = others.map(|(_, mask)| mask.intersection(target)).collect();
    let mut sets = ByLcm::empty_set();
    for (taken, part) in parts.iter().enumerate() {
        meter.spend(parts.len() * target.steps())?;
        let needed = target.minus(&once_and_twice(&parts[taken + 1..]).0);
        sets.branch(part, &[Threat { mask: target, needed }], meter)?;
    }
    Ok(Core { faces: sets.into_ranks(), cone_points: masks.len() - parts.len() })
}

pub(super) fn lyubeznik<M: Mask>(masks: &[M], meter: &mut Meter) -> Result<Core, Limit> {
    let mut sets = ByLcm::empty_set();
    let mut later = M::default();
    for g in (0..masks.len()).rev() {
        meter.spend(4 * masks.len() * (1 + later.steps()))?;
        later = later.union(&masks[g]);
        let (mut between, mut threats) = (M::default(), Vec::new());
        for mask in masks[..g].iter().rev() {
            threats.extend(
                Some(Threat { mask, needed: mask.minus(&between) })
                    .filter(|threat| threat.needed.is_subset(&later)),
            );
            between = between.union(mask);
        }
        sets.branch(&masks[g], &threats, meter)?;
    }
    Ok(Core { faces: sets.into_ranks(), cone_points: 0 })
}
