//! Exact graded Betti numbers, over every field from one pass.
//!
//! [`route`] chooses among the [`routes`]. Each of those settles nearly all multidegrees by an
//! argument that holds over every field, and hands the rest to [`homology`], which works over the
//! integers. [`table`] holds the results.

mod homology;
mod parts;
mod plain;
mod route;
mod routes;
mod table;
#[cfg(test)]
pub(crate) mod tests;
mod tracing;

pub(crate) use homology::multidegree::Solver;
pub(crate) use homology::{Homology, gradient};
pub(crate) use plain::{by_plain_route, multigraded};
pub(crate) use route::{of_graph, of_ideal};
pub(crate) use routes::graph_table::as_graph;
pub(crate) use routes::multidegree_box::MultidegreeBox;
pub(crate) use routes::small_graphs::keys_of_siblings;
pub(crate) use routes::tree;
#[cfg(feature = "gpu")]
pub(crate) use table::Entry;
pub(crate) use table::corners::{Census, Corners};
pub(crate) use table::tally::Tally;
pub use table::{BettiNumbers, BettiTable};
pub(crate) use tracing::Route;
