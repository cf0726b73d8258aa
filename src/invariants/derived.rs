//! The ideals of one row: its own, and those made from it, each built at most once.

use std::cell::OnceCell;

use elsa::FrozenVec;

use super::{Expression, Facts, Head, Needs, Operands, Operation, Parameters, Query};
use crate::base::budget::Meter;
use crate::ideals::Subject;
use crate::{Budget, Limit};

/// What some columns will ask of each ideal that they speak of.
pub(crate) struct Derivations {
    pub parameters: Parameters,
    pub own: Needs,
    derived: Vec<(Expression, Needs)>,
}

impl Derivations {
    pub fn new<'a>(
        parameters: Parameters,
        asked: impl IntoIterator<Item = &'a Expression>,
    ) -> Self {
        let mut all = Self { parameters, own: Needs::default(), derived: Vec::new() };
        for (invariant, ideal) in asked.into_iter().flat_map(Expression::invariants) {
            let wanted = all.wanted(ideal).union(invariant.needs);
            match ideal.head {
                Head::Own => all.own = wanted,
                _ if invariant.needs == Needs::default() => {}
                _ => {
                    all.derived.retain(|known| known.0 != *ideal);
                    all.derived.push((ideal.clone(), wanted));
                }
            }
        }
        all
    }

    #[inline(always)]
    pub fn wanted(&self, ideal: &Expression) -> Needs {
        if let Head::Own = ideal.head {
            return self.own;
        }
        let known = self.derived.iter().find(|known| known.0 == *ideal);
        known.map_or(Needs::default(), |known| known.1)
    }

    #[inline(always)]
    pub fn query<'a, 'b>(
        &'b self,
        wanted: Needs,
        facts: &'a Facts,
        budget: &'b Budget,
    ) -> Query<'a, 'b> {
        Query { facts, budget, parameters: &self.parameters, wanted }
    }
}

/// How an ideal is made from those in earlier places.
#[derive(PartialEq, Eq)]
pub(super) struct Recipe {
    pub operation: &'static Operation,
    pub operands: [usize; 2],
    pub number: u64,
}

/// Place 0 is that of the row's own ideal.
pub(crate) struct RowIdeals {
    pub own: Facts,
    /// Whether the record gave no ideal, so that `own` means nothing.
    pub is_missing: bool,
    derived: FrozenVec<Box<(Recipe, OnceCell<Facts>)>>,
}

impl RowIdeals {
    pub fn new(subject: Subject) -> Self {
        Self { own: Facts::new(subject), is_missing: false, derived: FrozenVec::new() }
    }

    pub(super) fn place_of(&self, recipe: Recipe, meter: &mut Meter) -> Result<usize, Limit> {
        meter.spend(16 * self.derived.len())?;
        let known = self.derived.iter().position(|known| known.0 == recipe);
        Ok(1 + known.unwrap_or_else(|| {
            self.derived.push(Box::new((recipe, OnceCell::new())));
            self.derived.len() - 1
        }))
    }

    /// The ideal in a place, if it has been built.
    #[inline]
    pub fn built(&self, place: usize) -> Option<&Facts> {
        place.checked_sub(1).map_or(Some(&self.own), |step| self.derived[step].1.get())
    }

    /// The place of a derived ideal, for one that was built earlier.
    pub fn place_mut(&mut self, place: usize) -> &mut OnceCell<Facts> {
        &mut self.derived.as_mut()[place - 1].1
    }

    pub fn all_built(&self) -> impl Iterator<Item = &Facts> {
        (0..=self.derived.len()).filter_map(|place| self.built(place))
    }

    /// The memory that these ideals, their facts and the finished cells of the row take.
    #[inline(always)]
    pub fn bytes(&self) -> u64 {
        match self.derived.is_empty() {
            true => self.own.bytes(),
            false => self.all_built().map(|facts| size_of::<Facts>() as u64 + facts.bytes()).sum(),
        }
    }

    /// Whether they take too little memory to count.
    #[inline(always)]
    pub fn are_small(&self) -> bool {
        self.own.bytes() < 1 << 14 && self.derived.is_empty()
    }

    /// What is left of a budget beside all that.
    #[inline(always)]
    pub fn within(&self, budget: &Budget) -> Result<Budget, Limit> {
        budget.beside(self.bytes(), "the ideal and its finished cells")
    }

    /// Before a try with more time.
    pub fn forget_timeouts(&self) {
        self.all_built().for_each(|facts| facts.notes.forget_timeouts());
    }

    /// Makes them ready for another row.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.own.clear();
        if !self.derived.is_empty() {
            self.derived.as_mut().clear();
        }
    }

    pub(super) fn build(
        &self,
        place: usize,
        derivations: &Derivations,
        budget: &Budget,
    ) -> Result<&Facts, Limit> {
        let Some(step) = place.checked_sub(1) else { return Ok(&self.own) };
        let (Recipe { operation, operands, number }, facts) = &self.derived[step];
        self.own.notes.once(facts, ("", place), || {
            let first = self.build(operands[0], derivations, budget)?;
            let second = self.build(operands[1], derivations, budget)?;
            let (budget, field) = (&self.within(budget)?, derivations.parameters.characteristic);
            let ideal = |facts| derivations.query(Needs::default(), facts, budget).ideal();
            let (first, second, number) = (ideal(first)?, ideal(second)?, *number);
            let ideal = (operation.apply)(&Operands { first, second, number, field, budget })?;
            Ok(Facts::new(Subject::Ideal(ideal)))
        })
    }
}
