//! The sweep: a stream of ideals to a table, in input order and in bounded memory.

mod batch;
pub(crate) mod columns;
pub(crate) mod condition;
mod counts;
pub(crate) mod invariants;
pub(crate) mod merge;
mod pipeline;
pub(crate) mod plan;
mod queue;
mod routes;
pub(crate) mod run_record;
mod table_file;
#[cfg(test)]
mod tests;
mod worker;
mod writer;

pub(crate) use pipeline::Engine;
pub(crate) use writer::{Observer, Sweep};
