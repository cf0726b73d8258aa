//! Scarf numbers, pivot resolutions and exact Betti numbers of monomial ideals.

mod budget;
mod characteristic;
mod error;
mod ideal;

mod input;

mod resolution;

mod output;

#[doc(hidden)]
pub mod cli;

pub use budget::{Budget, Limit};
pub use characteristic::Characteristic;
pub use error::Error;
pub use ideal::{Ideal, MAX_EXPONENT, Power, Ring};
