//! The invariants of an ideal: one registry of them, with typed values.

mod arithmetic;
mod cell;
pub(crate) mod cell_text;
mod cells;
pub(crate) mod classes;
mod column;
mod common_ranks;
pub(crate) mod cross_check;
mod derived;
mod expression;
mod facts;
mod findings;
mod invariant;
mod methods;
mod need;
mod operations;
mod orders;
mod registry;
mod sizes;
mod status;
mod value;

pub(crate) use crate::base::integer::Integer;
pub(crate) use arithmetic::{Arithmetic, Number, Rounding, SIGNIFICANT_DIGITS};
pub(crate) use cell::Cell;
pub use cells::Cells;
pub use column::Column;
pub(crate) use derived::{Derivations, RowIdeals};
pub(crate) use expression::{
    Evaluator, Expression, Fold, Head, Order, Origin, Relation, Stop, Terms,
};
pub use facts::Parameters;
pub(crate) use facts::Query;
pub(crate) use findings::Findings;
pub(crate) use invariant::{Content, Cost, Field, Invariant, Selection, Store};
pub(crate) use need::{Need, Needs};
pub(crate) use operations::{MAXIMAL_IDEAL, OPERATIONS, Operands, Operation, Takes};
pub use orders::OrderProperty;
pub(crate) use registry::{Facts, INVARIANTS};
pub use status::{Status, Statuses};
pub use value::{Type, Value};
