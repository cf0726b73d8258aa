//! Dynamic programming along a narrow decision diagram.
//!
//! Tor(Q/I, k) is the homology of the Koszul complex, which can be taken one bit at a time. After
//! some bits it is a complex of modules Q/J over the other bits, where each J is in the diagram.
//! That is a direct sum of a few small complexes, many times over in different degrees. So only
//! one of each is kept, with a polynomial that counts its copies.

use rustc_hash::FxHashMap;

use super::diagram;
use super::series::{Bidegree, BigradedRanks, Series};
use super::summand::{Summand, Workspace};
use crate::base::budget::Meter;
use crate::base::natural::Natural;
use crate::ideals::{Mask, Polarised};
use crate::{Budget, Limit};

/// A meter that also gives up after so many steps, each of about a nanosecond.
pub(super) struct Effort<'a> {
    pub meter: Meter<'a>,
    left: usize,
}

impl Effort<'_> {
    pub fn exhausted() -> Limit {
        Limit::TooLarge("the ideal is not narrow enough".into())
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.left = self.left.checked_sub(steps).ok_or_else(Self::exhausted)?;
        self.meter.spend(steps)
    }

    pub fn reserve(&self, bytes: u64) -> Result<(), Limit> {
        self.meter.budget.reserve(bytes, SUMMANDS)
    }
}

const SUMMANDS: &str = "the summands of the Koszul complex";

/// `None` if the ideal is not narrow enough for this many steps, or for the memory.
pub(super) fn betti_numbers<M: Mask>(
    polarised: &Polarised,
    masks: &[M],
    steps: usize,
    budget: &Budget,
) -> Result<Option<Series>, Limit> {
    let factors: usize = masks.iter().map(|g| 8 + g.size()).sum();
    let outcome = budget.beside(16 * factors as u64, SUMMANDS).and_then(|budget| {
        let mut effort = Effort { meter: budget.meter(), left: steps };
        let levels = diagram::narrow(polarised, masks, &mut effort)?;
        levels.map(|levels| along(&levels, &mut effort)).transpose()
    });
    match outcome {
        Err(Limit::TooLarge(_) | Limit::Memory { .. }) => Ok(None),
        outcome => outcome,
    }
}

fn along(levels: &[diagram::Level], effort: &mut Effort) -> Result<Series, Limit> {
    let bytes_of =
        |summand: &Summand, copies: &BigradedRanks| 256 + summand.bytes() + copies.bytes();
    let mut workspace = Workspace::default();
    let mut sum = FxHashMap::default();
    sum.insert(Summand::whole(), BigradedRanks::term(Bidegree::default(), 1));
    let mut bytes: u64 = sum.iter().map(|(summand, copies)| bytes_of(summand, copies)).sum();
    bytes += diagram::size(levels) as u64;
    for level in levels {
        for (summand, copies) in std::mem::take(&mut sum) {
            for with_bit in [false, true] {
                workspace.load(&summand, level, with_bit)?;
                workspace.cancel(effort)?;
                workspace.loosen(&level.inclusions, effort)?;
                for (degree, part) in workspace.summands(effort)? {
                    let shift =
                        Bidegree::new(degree, if with_bit { level.weight.into() } else { 0 });
                    let new = bytes_of(&part, &BigradedRanks::default());
                    let all: &mut BigradedRanks = sum.entry(part).or_insert_with(|| {
                        bytes += new;
                        BigradedRanks::default()
                    });
                    effort.spend(12 * (all.len() + copies.len()))?;
                    bytes -= all.bytes();
                    all.add(&copies, shift, &Natural::ONE, &mut effort.meter)?;
                    bytes += all.bytes();
                    effort.reserve(bytes)?;
                }
            }
            bytes -= bytes_of(&summand, &copies);
        }
    }
    let mut series = Series::default();
    for (summand, copies) in sum {
        let copies = Series::from(copies);
        for (degree, order) in workspace.homology(&summand, effort)? {
            let place = |degree| Bidegree::new(degree, 0);
            if order == 0 {
                series.add_product(&copies, &Series::term(place(degree)), &mut effort.meter)?;
                continue;
            }
            for prime in num_prime::nt_funcs::factorize64(order).into_keys() {
                let mut pair = BigradedRanks::term(place(degree), 1);
                pair.adjoin(0, &mut effort.meter)?;
                series.add_product(&copies, &Series::only_in(prime, pair), &mut effort.meter)?;
            }
        }
    }
    Ok(series)
}
