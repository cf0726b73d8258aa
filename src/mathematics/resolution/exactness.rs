//! Checks that a complex resolves Q/I.
//!
//! If all basis elements have multidegrees in the lcm lattice, every strand of the complex equals
//! one at a point of the lattice. So it is enough that those strands, but for the lowest, are exact.

use std::collections::BTreeSet;
use std::fmt;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::complex::{FreeModule, bits, padded};
use super::echelon::Echelon;
use super::{Complex, show_set};
use crate::base::budget::Meter;
use crate::base::error::{Error, Result};
use crate::ideals::{Mask, WideMask, display_monomial, once_and_twice};
use crate::{Budget, Characteristic, Limit};

/// Past this many pairs of a multidegree and a basis element, multidegrees are sampled.
pub(super) const MOST_PAIRS: usize = 1 << 29;
pub(super) const FEWEST_SAMPLES: usize = 256;

/// The checks that passed. It shows as one line for each, saying where a check was sampled.
#[derive(Clone, Debug, Default)]
pub struct Verified {
    lines: Vec<String>,
    is_sampled: bool,
}

impl Verified {
    /// Whether no check had to be sampled.
    pub fn is_complete(&self) -> bool {
        !self.is_sampled
    }

    pub(super) fn all(&mut self, law: &str, count: usize, cases: &str) {
        self.lines.push(format!("{law}, for all {count} {cases}"));
    }

    pub(super) fn some(&mut self, law: &str, count: usize, cases: &str, is_complete: bool) {
        if is_complete {
            return self.all(law, count, cases);
        }
        self.is_sampled = true;
        self.lines.push(format!("{law}, for a sample of {count} {cases} (too many to check all)"));
    }
}

impl fmt::Display for Verified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(f, "verified: {line}"))
    }
}

pub(super) fn failure(what: impl fmt::Display) -> Error {
    Error::Failed(format!("verification failed: {what}"))
}

/// The rows in which the image of a column under the next map has a scalar that is not 0.
pub(super) fn composite(
    column: &[(u32, i64)],
    next: &FreeModule,
    field: Characteristic,
    meter: &mut Meter,
) -> Result<Vec<u32>, Limit> {
    let mut sums: FxHashMap<u32, i128> = FxHashMap::default();
    for &(row, scalar) in column {
        let lower = next.column(row as usize);
        meter.spend(16 * lower.len())?;
        for &(row, next) in lower {
            let sum = sums.entry(row).or_default();
            let exact = sum
                .checked_add(i128::from(scalar) * i128::from(next))
                .ok_or_else(|| Limit::TooLarge("a coefficient of d^2 passes 2^127".into()))?;
            *sum = field.reduce(exact);
        }
    }
    Ok(sums.into_iter().filter(|sum| sum.1 != 0).map(|sum| sum.0).collect())
}

impl Complex {
    /// Checks that ∂² = 0 and that the complex is exact in each multidegree of the lcm lattice.
    pub fn verify(&self, budget: &Budget) -> Result<Verified> {
        let budget = self.held_in(budget)?;
        let mut meter = budget.meter();
        let masks: Vec<WideMask> = self.polarised.masks_as();
        let cells: usize = self.ranks().iter().sum();
        if self.modules[0].rank() != 1 || !WideMask::from_words(self.mask(0, 0)).is_empty() {
            return Err(failure("the complex does not end in the ring"));
        }
        for degree in 1..self.modules.len() {
            (0..self.modules[degree].rank())
                .try_for_each(|position| self.check_cell(degree, position, &masks, &mut meter))?;
        }
        let mut verified = Verified::default();
        verified.all("d^2 = 0", cells, "basis elements");

        let most = (MOST_PAIRS / cells).max(FEWEST_SAMPLES);
        let (mut multidegrees, is_complete) = lattice(&masks, most, &mut meter)?;
        // A sample must not miss homology that is known to be there.
        let known = self.obstruction.iter().map(|obstruction| &obstruction.multidegree);
        multidegrees.extend(known.map(|monomial| {
            let bits = &self.polarised.bits;
            WideMask::of(
                (0..bits.len()).filter(|&bit| crate::ideals::divides(&bits[bit..=bit], monomial)),
            )
        }));
        let budget = budget.beside(multidegrees.len() as u64 * point_bytes(&masks), LATTICE)?;
        let mut meter = budget.meter();
        for multidegree in &multidegrees {
            let words = padded(multidegree, self.polarised.words);
            meter.spend(cells * words.len())?;
            if let Some(degree) = self.homology_in(&words, &mut meter)? {
                let monomial = self.polarised.monomial(bits(words.into_iter()));
                let monomial = display_monomial(self.ideal.ring().variables(), &monomial);
                return Err(failure(format!(
                    "the complex is not exact in homological degree {degree}, multidegree \
                     {monomial}"
                )));
            }
        }
        let law = format!("exactness in characteristic {}", self.field);
        verified.some(&law, multidegrees.len(), "multidegrees of the lcm lattice", is_complete);
        Ok(verified)
    }

    fn check_cell(
        &self,
        degree: usize,
        position: usize,
        masks: &[WideMask],
        meter: &mut Meter,
    ) -> Result<()> {
        let name = || {
            self.modules[degree]
                .sets
                .get(position)
                .map_or(format!("{} of degree {degree}", position + 1), show_set)
        };
        let multidegree = WideMask::from_words(self.mask(degree, position));
        meter.spend(64 + 4 * masks.len() * multidegree.steps())?;
        let dividing = masks.iter().filter(|mask| mask.is_subset(&multidegree));
        if multidegree.is_empty()
            || dividing.fold(WideMask::default(), |lcm, mask| lcm.union(mask)) != multidegree
        {
            return Err(failure(format!(
                "the multidegree of basis element {} is no lcm of generators",
                name()
            )));
        }
        let column = self.modules[degree].column(position);
        for &(row, _) in column {
            if !WideMask::from_words(self.mask(degree - 1, row as usize)).is_subset(&multidegree) {
                return Err(failure(format!(
                    "the boundary of basis element {} is not multigraded",
                    name()
                )));
            }
        }
        if !composite(column, &self.modules[degree - 1], self.field, meter)?.is_empty() {
            return Err(failure(format!("d^2 is not 0 on basis element {}", name())));
        }
        Ok(())
    }

    /// The least homological degree in which a strand has homology. It needs ∂² = 0.
    pub(super) fn homology_in(
        &self,
        multidegree: &[u64],
        meter: &mut Meter,
    ) -> Result<Option<usize>, Limit> {
        let (mut boundaries, mut least) = (Echelon::new(self.field), None);
        for (degree, module) in self.modules.iter().enumerate().rev() {
            // With the boundaries, the other basis elements span the strand, so it is exact here
            // just when their images are independent.
            let (mut images, mut count) = (boundaries.beside(), 0);
            for position in
                module.below(multidegree).filter(|&position| !boundaries.has_pivot(position))
            {
                images.add(module.column(position).iter().copied(), meter)?;
                count += 1;
            }
            least = if images.rank() < count { Some(degree) } else { least };
            boundaries = images;
        }
        Ok(least)
    }
}

const LATTICE: &str = "the lcm lattice";

fn point_bytes(masks: &[WideMask]) -> u64 {
    48 + 2 * once_and_twice(masks).0.bytes()
}

/// The lcms of all sets but the empty one; or, if they are more than `most`, a seeded sample.
fn lattice(
    masks: &[WideMask],
    most: usize,
    meter: &mut Meter,
) -> Result<(BTreeSet<WideMask>, bool), Limit> {
    let (mut points, each) = (BTreeSet::new(), point_bytes(masks));
    for mask in masks {
        meter.budget.reserve(2 * points.len() as u64 * each, LATTICE)?;
        let joins: Vec<_> = points.iter().map(|point| mask.union(point)).collect();
        for join in joins.into_iter().chain([mask.clone()]) {
            meter.spend(128 * join.steps())?;
            points.insert(join);
        }
        if points.len() > most {
            let mut random = ChaCha8Rng::seed_from_u64(0);
            points = BTreeSet::from([once_and_twice(masks).0]);
            for _ in 0..(most / 4).max(FEWEST_SAMPLES) {
                let draws = random.random_range(1..=masks.len());
                meter.spend(128 + 32 * draws * mask.steps())?;
                points.insert((0..draws).fold(WideMask::default(), |lcm, _| {
                    lcm.union(&masks[random.random_range(0..masks.len())])
                }));
            }
            return Ok((points, false));
        }
    }
    Ok((points, true))
}
