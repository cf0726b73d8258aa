//! Tells when a symmetry of the ideal takes one prefix of an order to another.

use std::hash::{BuildHasher, Hash};

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Mask, WideMask, holders};

/// A colour, and the generators that hold a polarised bit of that colour.
type ColouredBit = (u64, Vec<usize>);

pub(super) struct Symmetry {
    generators: usize,
    columns: Vec<ColouredBit>,
    /// The steps of one pass over the columns, and about the bytes of one copy of them.
    size: usize,
}

impl Symmetry {
    /// A symmetry permutes the generators and the polarised bits, and keeps the colours of those.
    pub fn new<M: Mask>(
        masks: &[M],
        colour: impl Fn(usize) -> u64,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let holders: Vec<WideMask> = holders(masks, meter)?;
        let size = holders.iter().map(|set| 64 + 8 * set.size()).sum::<usize>() + 64 * masks.len();
        meter.budget.reserve(size as u64, "the search for symmetries")?;
        let column = |(bit, set): (usize, &WideMask)| (colour(bit), set.elements().collect());
        let columns = holders.iter().enumerate().map(column).collect();
        Ok(Self { generators: masks.len(), columns, size })
    }

    /// Each prefix with each of its next generators, but for symmetric copies of earlier ones.
    pub fn extensions(
        &self,
        prefixes: Vec<(Vec<usize>, Vec<usize>)>,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<usize>>, Limit> {
        let (mut forms, mut longer) = (FxHashSet::default(), Vec::new());
        for (prefix, next) in prefixes {
            for g in next {
                let prefix = [&prefix[..], &[g]].concat();
                let bytes = (forms.len() as u64 + 2) * self.size as u64;
                meter.budget.reserve(bytes, "the search for symmetries")?;
                if forms.insert(self.form(&prefix, meter)?) {
                    longer.push(prefix);
                }
            }
        }
        Ok(longer)
    }

    /// The prefix and the columns, with the generators numbered anew. Equal forms prove a symmetry.
    /// The numbers come from colour refinement, so symmetric prefixes nearly always have one form.
    fn form(
        &self,
        prefix: &[usize],
        meter: &mut Meter,
    ) -> Result<(Vec<usize>, Vec<ColouredBit>), Limit> {
        let mut colours = vec![0; self.generators];
        prefix.iter().zip(1..).for_each(|(&g, position)| colours[g] = position);
        let mut ranked = self.refine(&mut colours, meter)?;
        // The bound holds even if hashes collide.
        for _ in 0..self.generators {
            let tie = ranked.iter().tuple_windows().find(|&(&a, &b)| colours[a] == colours[b]);
            let Some((&first, _)) = tie else { break };
            colours[first] = mixed((colours[first], true));
            ranked = self.refine(&mut colours, meter)?;
        }
        let mut numbers = vec![0; self.generators];
        ranked.iter().enumerate().for_each(|(number, &g)| numbers[g] = number);
        let renumbered = |set: &[usize]| set.iter().map(|&g| numbers[g]).collect_vec();
        let column =
            |(colour, set): &ColouredBit| (*colour, renumbered(set).into_iter().sorted().collect());
        Ok((renumbered(prefix), self.columns.iter().map(column).sorted().collect()))
    }

    /// Tells generators apart by their columns until nothing changes, and sorts them by colour.
    fn refine(&self, colours: &mut Vec<u64>, meter: &mut Meter) -> Result<Vec<usize>, Limit> {
        let mut classes = 0;
        loop {
            meter.spend(self.size)?;
            let mut finer = colours.iter().map(mixed).collect_vec();
            for (colour, set) in &self.columns {
                let sum = set.iter().fold(0u64, |sum, &g| sum.wrapping_add(mixed(colours[g])));
                let seen = mixed((colour, sum));
                set.iter().for_each(|&g| finer[g] = finer[g].wrapping_add(seen));
            }
            *colours = finer;
            let ranked = (0..self.generators).sorted_by_key(|&g| colours[g]).collect_vec();
            let found = ranked.iter().map(|&g| colours[g]).dedup().count();
            if found <= std::mem::replace(&mut classes, found) {
                return Ok(ranked);
            }
        }
    }
}

/// Far enough from linear that sums of such hashes tell multisets apart.
fn mixed(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value) ^ 0x9e37_79b9_7f4a_7c15;
    (hash ^ hash >> 32).wrapping_mul(hash | 1)
}
