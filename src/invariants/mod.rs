//! The invariants of an ideal: one registry of them, with typed values.

mod cell;
pub(crate) mod cell_text;
mod column;
pub(crate) mod cross_check;
mod derived;
mod expression;
mod facts;
mod methods;
mod need;
mod orders;
mod registry;
mod status;
mod value;

pub(crate) use crate::base::integer::Integer;
pub(crate) use cell::Cell;
pub use column::Column;
pub(crate) use column::{Content, Cost, Invariant, Selection};
pub(crate) use derived::{Derivations, RowIdeals};
pub(crate) use expression::{Expression, Operation};
pub use facts::Parameters;
pub(crate) use facts::Query;
pub(crate) use need::{Need, Needs};
pub use orders::OrderProperty;
pub(crate) use registry::{Facts, INVARIANTS};
pub use status::{Status, Statuses};
pub use value::{Type, Value};
