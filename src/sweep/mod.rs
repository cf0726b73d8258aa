//! The sweep: a source of ideals to typed rows, in input order and in bounded memory.

mod allowance;
mod batch;
pub(crate) mod condition;
pub(crate) mod counts;
mod events;
mod input;
mod pipeline;
mod plan;
mod queue;
mod routes;
mod row;
pub(crate) mod run_record;
mod settings;
pub(crate) mod source;
pub(crate) mod table_file;
mod worker;

use crate::Cancel;
pub use condition::Condition;
pub use events::{Event, Events, Row, Sink};
pub use input::{Input, Item};
pub(crate) use pipeline::{Pipeline, Progress, Resume};
pub(crate) use routes::Routes;
pub(crate) use row::{Encoder, Failure, RowCells};
pub(crate) use settings::Shard;
pub use settings::Sweep;
