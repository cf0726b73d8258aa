//! The Barile–Macchia matching (Chau and Kara), 64 subsets at a time.
//!
//! From the largest sets down, a set that is no target yet and has a bridge proposes to itself
//! less its least bridge. Each target keeps exactly one proposal, so the targets fix the ranks.

use super::{Ranks, binomial, faces, trimmed};
use crate::base::natural::Natural;
use crate::ideals::{Mask, Polarised, coverable, first_bits, with_masks};
use crate::kernels::truth_table::{Covers, MEETING, OF_SIZE, WORD_ELEMENTS};
use crate::{Budget, Limit};

const MAX_GENERATORS: usize = 40;

pub(crate) struct BarileMacchia {
    covers: Covers,
    /// The truth table of the sets that receive a proposal.
    targets: Vec<u64>,
}

impl BarileMacchia {
    pub fn new(polarised: &Polarised, budget: &Budget) -> Result<Self, Limit> {
        let q = polarised.len();
        let Some(covers) = faces::covers(polarised).filter(|_| q <= MAX_GENERATORS) else {
            return Err(Limit::TooLarge(format!(
                "the Barile–Macchia matching goes through all subsets, so it takes at most \
                 {MAX_GENERATORS} generators, not {q}"
            )));
        };
        let words = 1u64 << q.saturating_sub(WORD_ELEMENTS);
        budget.reserve(8 * words, "the Barile–Macchia matching")?;
        let mut targets = vec![0; words as usize];
        let coverable: Vec<usize> = covers.coverable().collect();
        let (inner, outer) = coverable.split_at(coverable.partition_point(|&h| h < WORD_ELEMENTS));
        let mut meter = budget.meter();
        for word in (0..targets.len()).rev() {
            meter.spend(4 * q)?;
            let meeting = |clause: u64| match (clause >> WORD_ELEMENTS) as usize & word {
                0 => MEETING[clause as usize % 64],
                _ => u64::MAX,
            };
            let bridged = |h: usize| {
                covers.clauses(h).iter().fold(meeting(1 << h), |all, &c| all & meeting(c))
            };
            let mut unbridged = first_bits(1 << q.min(WORD_ELEMENTS));
            let mut least_bridge = [0; WORD_ELEMENTS];
            for &h in inner {
                least_bridge[h] = unbridged & bridged(h);
                unbridged ^= least_bridge[h];
            }
            for of_size in OF_SIZE[1..].iter().rev() {
                let proposing = of_size & !targets[word];
                targets[word] |= (0..WORD_ELEMENTS)
                    .fold(0, |all, h| all | (proposing & least_bridge[h]) >> (1 << h));
            }
            unbridged &= !targets[word];
            for &h in outer {
                if unbridged == 0 {
                    break;
                }
                let proposing = unbridged & bridged(h);
                unbridged ^= proposing;
                targets[word & !(1 << (h - WORD_ELEMENTS))] |= proposing;
            }
        }
        Ok(Self { covers, targets })
    }

    fn is_target(&self, set: u64) -> bool {
        self.targets[set as usize / 64].contains(set as usize % 64)
    }

    fn least_bridge(&self, set: u64) -> Option<usize> {
        set.elements().find(|&h| self.covers.covered(h, set))
    }

    /// The generator that a target is matched by adding: the least bridge among its proposals.
    pub fn added_to(&self, set: u64) -> Option<usize> {
        let proposes =
            |h: usize| !self.is_target(set.with(h)) && self.least_bridge(set.with(h)) == Some(h);
        self.is_target(set)
            .then(|| (0..self.covers.len()).find(|&h| !set.contains(h) && proposes(h)))?
    }

    pub fn is_critical(&self, set: u64) -> bool {
        !self.is_target(set)
            && self.least_bridge(set).is_none_or(|h| self.added_to(set.without(h)) != Some(h))
    }

    pub fn ranks(&self, budget: &Budget) -> Result<Ranks, Limit> {
        let q = self.covers.len();
        let mut targets = vec![0; q + OF_SIZE.len()];
        let mut meter = budget.meter();
        for (word, sets) in (0u64..).zip(&self.targets).filter(|entry| *entry.1 != 0) {
            meter.spend(16)?;
            for (count, of_size) in targets[word.size()..].iter_mut().zip(OF_SIZE) {
                *count += (sets & of_size).size() as u64;
            }
        }
        let taylor = binomial::pivot_ranks(q, None, budget)?;
        let matched =
            |size: usize| targets[size] + size.checked_sub(1).map_or(0, |below| targets[below]);
        let critical = |(size, all): (usize, &Natural)| Natural::from(all.to_big() - matched(size));
        Ok(trimmed(taylor.iter().enumerate().map(critical).collect()))
    }
}

pub(crate) fn ranks(polarised: &Polarised, budget: &Budget) -> Result<Ranks, Limit> {
    let has_bridges = with_masks!(polarised, masks => coverable(masks).next().is_some());
    if !has_bridges {
        return binomial::pivot_ranks(polarised.len(), None, budget);
    }
    BarileMacchia::new(polarised, budget)?.ranks(budget)
}
