//! What a column or a condition computes, as a tree whose types have been checked.

mod evaluator;
mod fold;
mod relation;

pub(crate) use evaluator::{Evaluator, Origin, Stop};
pub(crate) use fold::Fold;
pub(crate) use relation::{Order, Relation};

use super::{Arithmetic, Cell, Cost, Field, Invariant, Operation, Rounding};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    pub head: Head,
    pub operands: Vec<Expression>,
}

/// What is done with the operands.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Head {
    Constant(Constant),
    Field(Field),
    /// That of a range, counted from the outermost.
    Variable(usize),
    /// `I`, the ideal of the row.
    Own,
    /// Of one ideal, of two of one ring, or of an ideal and a number.
    Operation(&'static Operation),
    Invariant(&'static Invariant),
    /// A sign for each operand but the first, applied from left to right.
    Arithmetic(Vec<Arithmetic>),
    Rounding(Rounding),
    /// The number in a kept column.
    NumberIn,
    Length,
    /// Of a list and a position, or of a Betti table and two degrees.
    Entry,
    Fold(Fold, Terms),
    Not,
    Compare(Relation, Order),
    Containment(Relation),
}

#[derive(Clone, Debug)]
pub(crate) struct Constant(pub Cell<'static>);

impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        super::cell_text::cell_text(&self.0) == super::cell_text::cell_text(&other.0)
    }
}

/// What a [`Fold`] goes over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Terms {
    Operands,
    /// Of its one operand, which is a list.
    Entries,
    /// The operands are the two ends of each range, and then the term.
    Ranges,
}

impl Expression {
    pub const OWN: Self = Self { head: Head::Own, operands: Vec::new() };

    pub fn new(head: Head, operands: impl Into<Vec<Self>>) -> Self {
        Self { head, operands: operands.into() }
    }

    pub fn constant(cell: impl Into<Cell<'static>>) -> Self {
        Self::new(Head::Constant(Constant(cell.into())), [])
    }

    /// `and` or `or`, with the cheaper parts first.
    pub fn connected(fold: Fold, mut parts: Vec<Self>) -> Self {
        parts.sort_by_cached_key(Self::cost);
        Self::new(Head::Fold(fold, Terms::Operands), parts)
    }

    /// Itself, and everything within it.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            waiting.pop().inspect(|part| waiting.extend(part.operands.iter().rev()))
        })
    }

    /// Each invariant within it, with its ideal.
    pub fn invariants(&self) -> impl Iterator<Item = (&'static Invariant, &Self)> {
        self.parts().filter_map(Self::as_invariant)
    }

    pub fn as_invariant(&self) -> Option<(&'static Invariant, &Self)> {
        let Head::Invariant(invariant) = self.head else { return None };
        Some((invariant, &self.operands[0]))
    }

    pub fn fields(&self) -> impl Iterator<Item = Field> {
        self.parts().filter_map(Self::as_field)
    }

    pub fn as_field(&self) -> Option<Field> {
        if let Head::Field(field) = self.head { Some(field) } else { None }
    }

    pub fn reads(&self, field: Field) -> bool {
        self.fields().any(|own| own == field)
    }

    /// The number, if it is a constant that is whole and not negative.
    pub fn as_natural(&self) -> Option<u64> {
        let Head::Constant(Constant(Cell::Integer(number))) = &self.head else { return None };
        number.to_big().try_into().ok()
    }

    /// Whether it is an ideal that is made in the same way for every row.
    pub fn is_fixed_ideal(&self) -> bool {
        let is_fixed = |part: &Self| matches!(part.head, Head::Own | Head::Operation(_));
        self.parts().all(|part| is_fixed(part) || part.as_natural().is_some())
    }

    /// The conditions that must all hold, none of which is itself such a list.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self.head {
            Head::Fold(Fold::All, Terms::Operands) => {
                self.operands.iter().flat_map(Self::conjuncts).collect()
            }
            _ => vec![self],
        }
    }

    /// The polarisation whose ring this ideal lies in, or `None` for the ring of I.
    pub fn ring(&self) -> Option<&Self> {
        match self.head {
            Head::Operation(operation) if operation.name() == "polarize" => Some(self),
            _ => self.operands.first()?.ring(),
        }
    }

    /// A key that sorts expressions from the cheapest up.
    pub fn cost(&self) -> (Cost, u64) {
        let cost = |part: &Self| match part.head {
            Head::Operation(operation) => operation.cost,
            Head::Invariant(invariant) => invariant.cost,
            _ => Cost::Read,
        };
        (self.parts().map(cost).fold(Cost::Read, Cost::max), self.growth())
    }

    /// A rough measure of how much harder than I its hardest ideal is.
    fn growth(&self) -> u64 {
        let within = self.operands.iter().map(Self::growth);
        let Head::Operation(operation) = self.head else {
            return within.fold((self.head == Head::Own).into(), u64::max);
        };
        let factor = match operation.name() {
            "power" | "symbolic" => self.operands[1].as_natural().unwrap_or(3),
            _ => 1,
        };
        within.fold(0, u64::saturating_add).saturating_mul(factor).saturating_add(1)
    }
}
