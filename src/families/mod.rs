//! Families of ideals that are made in process, as sources of batches.
//!
//! A [`Family`] has a member for each combination of its parameters. One thread walks through a
//! member and hands out small orders for work, each of which any thread turns into a stock of ideals.

mod counting;
mod fixed;
mod flags;
mod graphs;
mod lattices;
mod orderly;
mod random;
mod sampler;
mod shape;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod up_to_renaming;
mod words;

pub(crate) use source::FamilySource;
pub use words::Family;
pub(crate) use words::KINDS;
