//! A sweep's table as CSV: writing it, resuming it, and merging its shards.

mod counts;
mod encoder;
pub(crate) mod listing;
pub(crate) mod merge;
mod request;
#[cfg(all(test, feature = "gpu"))]
mod tests;
mod writer;

pub(crate) use request::Request;
pub(crate) use writer::Observer;
