//! From many terms to one value.

use std::ops::ControlFlow;

use crate::Limit;
use crate::base::budget::Meter;
use crate::invariants::{Arithmetic, Cell, Integer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fold {
    List,
    Sum,
    Min,
    Max,
    All,
    Any,
}

/// A fold under way.
pub(super) struct Folding {
    fold: Fold,
    value: Cell<'static>,
    list: Vec<Cell<'static>>,
    bytes: u64,
}

impl Folding {
    #[inline]
    pub fn new(fold: Fold) -> Self {
        let value = match fold {
            Fold::Sum | Fold::List => Integer::ZERO.into(),
            Fold::All | Fold::Any => (fold == Fold::All).into(),
            Fold::Min | Fold::Max => Cell::Empty,
        };
        Self { fold, value, list: Vec::new(), bytes: 0 }
    }

    /// Breaks once the value is known. An empty term is not true, and leaves any other fold empty.
    #[inline]
    pub fn add(&mut self, term: &Cell, meter: &mut Meter) -> Result<ControlFlow<()>, Limit> {
        meter.spend(32)?;
        match self.fold {
            Fold::All | Fold::Any if term.is_true() == (self.fold == Fold::All) => {}
            Fold::All | Fold::Any => {
                self.value = term.is_true().into();
                return Ok(ControlFlow::Break(()));
            }
            _ if term.is_empty() => {
                self.value = Cell::Empty;
                return Ok(ControlFlow::Break(()));
            }
            Fold::Sum => self.value = Arithmetic::Plus.apply(&self.value, term, meter)?,
            Fold::List => {
                self.bytes += 2 * size_of::<Cell>() as u64 + term.bits() / 8;
                meter.budget.reserve(self.bytes, "the list")?;
                self.list.push(term.single());
            }
            Fold::Min | Fold::Max => {
                let order = term.compare(&self.value);
                if order.is_none_or(|order| order.is_lt() == (self.fold == Fold::Min)) {
                    self.value = term.single();
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    #[inline]
    pub fn finish(self) -> Cell<'static> {
        if self.fold != Fold::List || self.value.is_empty() {
            return self.value;
        }
        let whole = |cell: &Cell| if let Cell::Integer(n) = cell { Some(n.clone()) } else { None };
        let integers = self.list.iter().map(whole).collect::<Option<_>>();
        integers.map_or(Cell::List(self.list), Cell::Integers)
    }
}
