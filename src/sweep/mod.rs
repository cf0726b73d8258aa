//! The sweep: from a source, through flat batches, to a sink, in input order and in bounded memory.

mod allowance;
mod batch;
mod events;
pub(crate) mod groups;
mod input;
mod moments;
mod pace;
mod pipeline;
mod plan;
mod queue;
mod routes;
mod row;
mod run;
pub(crate) mod run_record;
mod settings;
mod sink;
mod staging;
pub(crate) mod table_file;
mod weighing;
mod worker;

pub use batch::{Batch, Failure};
pub use events::{Event, Events, Row, Sink};
pub(crate) use input::Made;
pub use input::{Input, Item};
pub(crate) use run::{Bookmark, Mark, Ready, Resume, Run};
pub use settings::{Condition, Shard, Sweep};
pub use sink::{BatchSink, Completion, Listener, Part, Progress};
