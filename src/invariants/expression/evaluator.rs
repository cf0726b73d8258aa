//! The value of an expression in one row.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::fold::Folding;
use super::{Expression, Fold, Head, Relation, Terms};
use crate::base::budget::Meter;
use crate::base::natural::Natural;
use crate::ideals::operations;
use crate::ideals::source::{FamilyParameters, Records};
use crate::invariants::derived::Recipe;
use crate::invariants::{
    Cell, Cells, Content, Cost, Derivations, Facts, Field, Integer, Invariant, RowIdeals, Takes,
};
use crate::{Budget, Error, Limit, Status};

/// Of a range, or of ranges within one another.
const MOST_TERMS: u64 = 10_000_000;

/// Why a value was not found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Limit(Limit),
    Error(String),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Limit(limit) => limit.into(),
            Stop::Error(message) => Self::Invalid(message),
        }
    }
}

/// Where a row of a sweep comes from.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub index: u64,
    pub status: Status,
    pub records: &'a Records,
    /// Among those records.
    pub row: usize,
    pub family: &'a FamilyParameters,
}

impl<'a> Origin<'a> {
    #[inline]
    pub fn cell(&self, field: Field) -> Cell<'a> {
        match field {
            Field::Index => self.index.into(),
            Field::Status => Cell::Status(self.status),
            Field::Name => Cell::Text(self.records.name_of(self.row).into()),
            Field::Kept(position) => Cell::Text(self.records.kept[position].get(self.row).into()),
            Field::Probability => {
                self.family.probability.clone().map_or(Cell::Empty, Cell::Decimal)
            }
            Field::FamilyDegree => self.family.degree.map_or(Cell::Empty, Cell::from),
        }
    }
}

pub(crate) struct Evaluator<'a, 'b> {
    ideals: &'a RowIdeals,
    /// `None` outside a sweep.
    origin: Option<&'b Origin<'a>>,
    derivations: &'b Derivations,
    meter: Meter<'b>,
    variables: SmallVec<[i64; 4]>,
    /// The product of the lengths of the ranges that are under way.
    terms: u64,
}

impl<'a, 'b> Evaluator<'a, 'b> {
    #[inline]
    pub fn new(
        ideals: &'a RowIdeals,
        origin: Option<&'b Origin<'a>>,
        derivations: &'b Derivations,
        budget: &'b Budget,
    ) -> Self {
        let (meter, variables) = (budget.meter(), SmallVec::new());
        Self { ideals, origin, derivations, meter, variables, terms: 1 }
    }

    pub fn value(&mut self, expression: &'a Expression) -> Result<Cell<'a>, Stop> {
        let operands = &expression.operands[..];
        Ok(match &expression.head {
            Head::Invariant(invariant) => return self.invariant(invariant, &operands[0]),
            Head::Constant(constant) => constant.0.borrowed(),
            Head::Field(field) => self.origin.map_or(Cell::Empty, |origin| origin.cell(*field)),
            Head::Variable(depth) => Integer::Small(self.variables[*depth]).into(),
            Head::Own | Head::Operation(_) => {
                self.ideal(expression)?.map_or(Cell::Empty, |facts| Cell::Ideal(&facts.subject))
            }
            Head::Arithmetic(signs) => {
                let mut value = self.value(&operands[0])?;
                for (sign, operand) in signs.iter().zip(&operands[1..]) {
                    value = sign.apply(&value, &self.value(operand)?, &mut self.meter)?;
                }
                value
            }
            Head::Rounding(rounding) => {
                rounding.apply(&self.value(&operands[0])?, &mut self.meter)?
            }
            Head::NumberIn => number_in(&self.value(&operands[0])?)?,
            Head::Length => self.value(&operands[0])?.length().map_or(Cell::Empty, Cell::from),
            Head::Entry => self.entry(operands)?,
            Head::Fold(fold, terms) => self.fold(*fold, *terms, operands)?,
            Head::Not => (!self.value(&operands[0])?.is_true()).into(),
            Head::Compare(relation, order) => {
                relation.between(&self.value(&operands[0])?, &self.value(&operands[1])?, *order)
            }
            Head::Containment(relation) => self.containment(*relation, operands)?,
        })
    }

    /// Adds the value to a column, or else nothing.
    pub fn store(&mut self, expression: &'a Expression, cells: &mut Cells) -> Result<(), Stop> {
        let cell = self.value(expression)?;
        // A small value is stored even beside an ideal that leaves no memory.
        let budget = self.meter.budget.holding(self.ideals.bytes());
        Ok(cells.push(&cell, &budget, &self.ideals.own.notes.bytes)?)
    }

    /// A unit ideal has none, but for what was read of the row's.
    #[inline]
    fn invariant(&mut self, invariant: &Invariant, of: &'a Expression) -> Result<Cell<'a>, Stop> {
        let Content::Computed { cell: compute, .. } = invariant.content else {
            return Ok(Cell::Empty);
        };
        let is_own = matches!(of.head, Head::Own);
        let is_read = is_own && invariant.cost == Cost::Read;
        if self.ideals.is_missing || !is_read && self.ideals.own.subject.is_unit() {
            return Ok(Cell::Empty);
        }
        let facts = if is_own { Some(&self.ideals.own) } else { self.ideal(of)? };
        let Some(facts) = facts.filter(|facts| is_read || !facts.subject.is_unit()) else {
            return Ok(Cell::Empty);
        };
        let is_noted = invariant.is_worth_noting();
        if is_noted && let Some(cell) = facts.notes.cell(invariant.name) {
            return Ok(cell);
        }
        let budget =
            if is_read { self.meter.budget } else { &self.ideals.within(self.meter.budget)? };
        let cell = compute(&self.derivations.query(self.derivations.wanted(of), facts, budget))?;
        if is_noted {
            facts.notes.note_cell(invariant.name, cell.single());
        }
        Ok(cell)
    }

    /// `None` if it is undefined, as a negative power is.
    pub fn ideal(&mut self, expression: &'a Expression) -> Result<Option<&'a Facts>, Stop> {
        let Some(place) = self.place_of(expression)?.filter(|_| !self.ideals.is_missing) else {
            return Ok(None);
        };
        Ok(Some(self.ideals.build(place, self.derivations, self.meter.budget)?))
    }

    /// Finds the place of an ideal among those of the row, without building it.
    pub fn place_of(&mut self, expression: &'a Expression) -> Result<Option<usize>, Stop> {
        let Head::Operation(operation) = expression.head else { return Ok(Some(0)) };
        let Some(first) = self.place_of(&expression.operands[0])? else { return Ok(None) };
        let (second, number) = match expression.operands.get(1) {
            None => (first, 0),
            Some(number) if operation.takes == Takes::Number => match self.value(number)? {
                Cell::Integer(number) if number >= Integer::ZERO => {
                    let too_large = |_| Limit::TooLarge("an exponent is past 2^64 - 1".into());
                    (first, number.to_big().try_into().map_err(too_large)?)
                }
                _ => return Ok(None),
            },
            Some(second) => match self.place_of(second)? {
                Some(second) => (second, 0),
                None => return Ok(None),
            },
        };
        if number == 1 && operation.name() == "power" {
            return Ok(Some(first));
        }
        let recipe = Recipe { operation, operands: [first, second], number };
        Ok(Some(self.ideals.place_of(recipe, &mut self.meter)?))
    }

    fn containment(
        &mut self,
        relation: Relation,
        sides: &'a [Expression],
    ) -> Result<Cell<'a>, Stop> {
        let (Some(left), Some(right)) = (self.ideal(&sides[0])?, self.ideal(&sides[1])?) else {
            return Ok(Cell::Empty);
        };
        let budget = &self.ideals.within(self.meter.budget)?;
        let ideal = |facts| self.derivations.query(Default::default(), facts, budget).ideal();
        let (left, right) = (ideal(left)?, ideal(right)?);
        let order = match relation.is_order() {
            true => operations::containment(left, right, budget)?,
            false => operations::are_equal(left, right).then_some(std::cmp::Ordering::Equal),
        };
        Ok(relation.accepts(order).into())
    }

    /// What lies outside a list or a table is 0.
    fn entry(&mut self, operands: &'a [Expression]) -> Result<Cell<'a>, Stop> {
        let (whole, mut places) = (self.value(&operands[0])?, [None; 2]);
        for (place, operand) in places.iter_mut().zip(&operands[1..]) {
            *place = match self.value(operand)? {
                Cell::Integer(Integer::Small(number)) => u128::try_from(number).ok(),
                Cell::Integer(number) => number.to_big().try_into().ok(),
                Cell::Empty => return Ok(Cell::Empty),
                _ => None,
            };
        }
        let position = places[0].and_then(|i| usize::try_from(i).ok());
        let entry = match &whole {
            Cell::Graded(table) => {
                position.zip(places[1]).and_then(|(i, j)| table.get(i, j)).map(Cell::from)
            }
            list if list.length().is_some() => position.and_then(|i| list.entry(i)),
            _ => return Ok(Cell::Empty),
        };
        Ok(entry.unwrap_or(Integer::ZERO.into()))
    }

    fn fold(
        &mut self,
        fold: Fold,
        terms: Terms,
        operands: &'a [Expression],
    ) -> Result<Cell<'a>, Stop> {
        let mut folding = Folding::new(fold);
        match terms {
            Terms::Operands => {
                // In `and` and `or`, a part that fails matters only if the others leave it open.
                let mut failure = None;
                for operand in operands {
                    match self.value(operand) {
                        Ok(term) if folding.add(&term, &mut self.meter)?.is_break() => {
                            return Ok(folding.finish());
                        }
                        Ok(_) => {}
                        Err(stop) if matches!(fold, Fold::All | Fold::Any) => {
                            failure.get_or_insert(stop);
                        }
                        Err(stop) => return Err(stop),
                    }
                }
                failure.map_or(Ok(()), Err)?;
            }
            Terms::Entries => match (fold, self.value(&operands[0])?) {
                (Fold::Sum, Cell::CommonRanks(common)) => return Ok((&common.sum).into()),
                (Fold::Sum, Cell::Totals(table)) => {
                    return Ok(
                        (&Natural::sum(table.entries.iter().map(|entry| &entry.value))).into()
                    );
                }
                (_, list) if list.length().is_none() => return Ok(Cell::Empty),
                (_, list) => {
                    for entry in (0..).map_while(|position| list.entry(position)) {
                        if folding.add(&entry, &mut self.meter)?.is_break() {
                            break;
                        }
                    }
                }
            },
            Terms::Ranges => {
                let (depth, terms) = (self.variables.len(), self.terms);
                let outcome = self.go_through(operands, &mut folding);
                self.variables.truncate(depth);
                self.terms = terms;
                if outcome?.is_none() {
                    return Ok(Cell::Empty);
                }
            }
        }
        Ok(folding.finish())
    }

    /// Adds the terms of the ranges to the fold. `None` if one of their ends is undefined.
    fn go_through(
        &mut self,
        operands: &'a [Expression],
        folding: &mut Folding,
    ) -> Result<Option<ControlFlow<()>>, Stop> {
        let [from, to, rest @ ..] = operands else {
            return Ok(Some(folding.add(&self.value(&operands[0])?, &mut self.meter)?));
        };
        let (from, to) = (self.value(from)?, self.value(to)?);
        let Some(order) = from.compare(&to) else { return Ok(None) };
        let (range, outer) = match (from, to) {
            _ if order.is_gt() => return Ok(Some(ControlFlow::Continue(()))),
            (Cell::Integer(Integer::Small(from)), Cell::Integer(Integer::Small(to))) => {
                (from..=to, self.terms)
            }
            _ => (0..=i64::MAX, self.terms),
        };
        let terms = outer.saturating_mul(range.end().abs_diff(*range.start()).saturating_add(1));
        if terms > MOST_TERMS {
            let why =
                format!("a range has more terms than the limit of {MOST_TERMS}, or ends past 2^63");
            return Err(Limit::TooLarge(why).into());
        }
        for variable in range {
            self.terms = terms;
            self.variables.push(variable);
            self.meter.spend(32)?;
            match self.go_through(rest, folding)? {
                Some(ControlFlow::Continue(())) => _ = self.variables.pop(),
                ending => return Ok(ending),
            }
        }
        Ok(Some(ControlFlow::Continue(())))
    }
}

fn number_in(kept: &Cell) -> Result<Cell<'static>, Stop> {
    let Cell::Text(text) = kept else { return Ok(Cell::Empty) };
    let text = String::from_utf8_lossy(text);
    Cell::from_text(&text.trim().to_lowercase()).ok_or_else(|| {
        let start: String = text.chars().take(40).flat_map(char::escape_debug).collect();
        Stop::Error(format!("a kept column is used as a number, and holds `{start}`"))
    })
}
