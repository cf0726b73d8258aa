//! Takes generators off an ideal where the mapping cone is minimal over every field.
//!
//! With B the series of Q/I, such a generator m gives B(J + m) = B(J) + s·t^deg(m)·B(J : m). The
//! sum is kept as a list of connected ideals with coefficients. The largest is always rewritten
//! first, so equal ones have met by the time that their turn comes.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::series::{Bidegree, BigradedRanks, Series};
use super::shape::{
    components, elimination_order, is_simplicial, neighbours, quotient, sides_of_join,
};
use crate::base::budget::Meter;
use crate::base::natural::Natural;
use crate::ideals::{Grading, Mask, Monomials, Polarised, Ring, once_and_twice};
use crate::{Budget, Ideal, Limit};

/// What the peeling does with an ideal that is too small to split, or that no rule applies to.
pub(super) struct Remainder<'a> {
    /// Ideals with no more generators, or no more bits, are not split.
    pub small: usize,
    pub solve: &'a dyn Fn(&Polarised, &Budget) -> Result<Series, Limit>,
}

/// The ideals that are still to be rewritten, by their number of generators, with coefficients.
type Pending<M> = BTreeMap<(usize, Vec<M>), Series>;

struct Peeling<'a, M> {
    polarised: &'a Polarised,
    grading: Grading<M>,
    ring: Arc<Ring>,
    order: Vec<usize>,
    remainder: &'a Remainder<'a>,
    known: FxHashMap<Vec<M>, Rc<Series>>,
    /// Of all that is known or pending.
    bytes: u64,
    meter: Meter<'a>,
}

const PARTS: &str = "the parts of the ideal";

pub(super) fn betti_numbers<M: Mask>(
    polarised: &Polarised,
    masks: &[M],
    remainder: &Remainder,
    budget: &Budget,
) -> Result<Series, Limit> {
    // A step holds the neighbours, and a few lists of generators that are not yet counted.
    let masks_held = 2 * polarised.bits.len() + 5 * masks.len();
    let budget = budget.beside((masks_held * (32 + 8 * polarised.words)) as u64, PARTS)?;
    let mut meter = budget.meter();
    let variables = polarised.bits.last().map_or(0, |bit| bit.variable as usize + 1);
    let neighbours = neighbours(masks, polarised.bits.len(), &mut meter)?;
    let mut peeling = Peeling {
        polarised,
        grading: Grading::new(polarised),
        ring: Ring::numbered(variables).into(),
        order: elimination_order(&neighbours, &mut meter)?,
        remainder,
        known: FxHashMap::default(),
        bytes: 0,
        meter,
    };
    peeling.series(masks.iter().cloned().sorted().collect())
}

impl<M: Mask> Peeling<'_, M> {
    fn bytes_of(&self, generators: &[M], series: &Series) -> u64 {
        let each = generators.last().map_or(0, |g| g.bytes());
        200 + 2 * generators.len() as u64 * each + series.bytes()
    }

    fn hold(&mut self, bytes: u64) -> Result<(), Limit> {
        self.bytes += bytes;
        self.meter.budget.reserve(self.bytes, PARTS)
    }

    fn series(&mut self, generators: Vec<M>) -> Result<Series, Limit> {
        let (mut sum, mut pending) = (Series::default(), Pending::new());
        let one = Series::term(Bidegree::default());
        self.push(generators, &one, Bidegree::default(), &mut pending)?;
        while let Some(((_, generators), coefficient)) = pending.pop_last() {
            match self.simplicial_bit(&generators)? {
                Some(u) => self.take_off(u, &generators, &coefficient, &mut pending)?,
                None => {
                    let series = self.remembered(generators.clone(), Self::unsplit)?;
                    sum.add_product(&coefficient, &series, &mut self.meter)?;
                }
            }
            self.bytes -= self.bytes_of(&generators, &coefficient);
        }
        Ok(sum)
    }

    fn is_small(&self, generators: &[M]) -> bool {
        generators.len().min(once_and_twice(generators).0.size()) <= self.remainder.small
    }

    fn simplicial_bit(&mut self, generators: &[M]) -> Result<Option<usize>, Limit> {
        let bits = once_and_twice(generators).0;
        if !self.is_small(generators) {
            for &u in self.order.iter().filter(|&&u| bits.contains(u)) {
                if is_simplicial(generators, u, &mut self.meter)? {
                    return Ok(Some(u));
                }
            }
        }
        Ok(None)
    }

    fn take_off(
        &mut self,
        u: usize,
        generators: &[M],
        coefficient: &Series,
        pending: &mut Pending<M>,
    ) -> Result<(), Limit> {
        let mut rest = generators.to_vec();
        while let Some(last) = rest.iter().rposition(|g| g.contains(u)) {
            let m = rest.remove(last);
            let colon = quotient(&rest, &m, &mut self.meter)?.expect("the generators are minimal");
            self.push(colon, coefficient, Bidegree::new(1, self.grading.degree(&m)), pending)?;
        }
        self.push(rest, coefficient, Bidegree::default(), pending)
    }

    /// Adds an ideal to the sum. All its parts but the largest become factors of the coefficient;
    /// they have at most half the generators, which bounds the depth of the recursion.
    fn push(
        &mut self,
        generators: Vec<M>,
        coefficient: &Series,
        shift: Bidegree,
        pending: &mut Pending<M>,
    ) -> Result<(), Limit> {
        let neighbours = neighbours(&generators, self.order.len(), &mut self.meter)?;
        let mut parts: Vec<Vec<M>> = Vec::new();
        for bits in components(once_and_twice(&generators).0, &neighbours) {
            self.meter.spend(generators.len() * bits.steps())?;
            parts.push(generators.iter().filter(|g| g.meets(&bits)).cloned().collect());
        }
        drop((neighbours, generators));
        parts.sort_by_key(Vec::len);
        let (largest, mut factor) = (parts.pop().unwrap_or_default(), Series::term(shift));
        for part in parts {
            let series = self.remembered(part, |peeling, part| peeling.series(part.to_vec()))?;
            factor = factor.times(&series, &mut self.meter)?;
        }
        let key = (largest.len(), largest);
        let earlier = pending.remove(&key);
        self.bytes -= earlier.as_ref().map_or(0, |sum| self.bytes_of(&key.1, sum));
        let mut sum = earlier.unwrap_or_default();
        sum.add_product(coefficient, &factor, &mut self.meter)?;
        self.hold(self.bytes_of(&key.1, &sum))?;
        pending.insert(key, sum);
        Ok(())
    }

    fn remembered(
        &mut self,
        generators: Vec<M>,
        compute: impl FnOnce(&mut Self, &[M]) -> Result<Series, Limit>,
    ) -> Result<Rc<Series>, Limit> {
        if let Some(series) = self.known.get(&generators) {
            return Ok(series.clone());
        }
        let series = Rc::new(compute(self, &generators)?);
        self.hold(self.bytes_of(&generators, &series))?;
        self.known.insert(generators, series.clone());
        Ok(series)
    }

    /// The Stanley–Reisner complex of a join is the disjoint union of those of its sides. So it has
    /// the homology of both, and one more class in degree 0 wherever neither is empty.
    fn join(&mut self, generators: &[M], sides: &[M; 2]) -> Result<Series, Limit> {
        let (mut sum, mut nonempty) = (Series::term(Bidegree::default()), Vec::new());
        for [side, other] in [[&sides[0], &sides[1]], [&sides[1], &sides[0]]] {
            // The sets of bits of the other side, and those that are not empty with one s less.
            let (mut all, mut some) =
                (BigradedRanks::term(Bidegree::default(), 1), BigradedRanks::default());
            for weight in other.elements().map(|bit| self.polarised.weight(bit).into()) {
                some.add(&all, Bidegree::new(0, weight), &Natural::ONE, &mut self.meter)?;
                all.adjoin(weight, &mut self.meter)?;
            }
            let own =
                self.series(generators.iter().filter(|g| g.is_subset(side)).cloned().collect())?;
            sum.add_product(&own.positive_part(), &all.into(), &mut self.meter)?;
            nonempty.push(Series::from(some));
        }
        let first = nonempty[0].times(&Series::term(Bidegree::new(1, 0)), &mut self.meter)?;
        sum.add_product(&first, &nonempty[1], &mut self.meter)?;
        Ok(sum)
    }

    /// A connected ideal from which nothing is taken off.
    fn unsplit(&mut self, generators: &[M]) -> Result<Series, Limit> {
        let Some(common) = generators.iter().cloned().reduce(|a, b| a.intersection(&b)) else {
            return Ok(Series::term(Bidegree::default()));
        };
        if !common.is_empty() {
            let rest = match quotient(generators, &common, &mut self.meter)? {
                Some(rest) => self.series(rest)?.positive_part(),
                None => Series::term(Bidegree::new(1, 0)),
            };
            let factor = Series::term(Bidegree::new(0, self.grading.degree(&common)));
            let mut series = Series::term(Bidegree::default());
            series.add_product(&factor, &rest, &mut self.meter)?;
            return Ok(series);
        }
        if !self.is_small(generators)
            && let Some(sides) = sides_of_join(generators, self.order.len(), &mut self.meter)?
        {
            return self.join(generators, &sides);
        }
        let factors: usize = generators.iter().map(|g| 1 + g.size()).sum();
        let budget = self.meter.budget.beside(self.bytes + 32 * factors as u64, PARTS)?;
        budget.check()?;
        // Each variable has lost the same first bits in all generators, so these are monomials.
        let mut monomials = Monomials::default();
        generators.iter().for_each(|g| monomials.push(self.polarised.monomial(g.elements())));
        let ideal = Ideal::from_minimal(self.ring.clone(), monomials);
        (self.remainder.solve)(&Polarised::new(&ideal, &budget)?, &budget)
    }
}
