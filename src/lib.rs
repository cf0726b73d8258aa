//! Scarf numbers, pivot resolutions and exact Betti numbers of monomial ideals.
//!
//! The mathematics is that of Cameron, Chau, Maitra and Tribone, *A family of simplicial
//! resolutions which are DG-algebras* (arXiv:2412.21120). Ranks and Betti numbers are those of Q/I.
//! Generators are the minimal ones, in input order, numbered from 0.
//!
//! ```
//! use monores::{Budget, Characteristic, Complex, Ideal, Kind};
//!
//! let ideal: Ideal = "w*x, x*y, y*z, w*z".parse()?;
//! let budget = Budget::default();
//!
//! let pivot = ideal.pivot(&budget)?.expect("the Taylor resolution is not minimal");
//! assert_eq!((pivot.set(), pivot.gap()), (&[0, 2][..], 1));
//!
//! let resolution = Complex::new(&ideal, &Kind::PIVOT, Characteristic::ZERO, &budget)?;
//! assert_eq!(resolution.ranks(), [1, 4, 5, 2]);
//! resolution.verify(&budget)?;
//!
//! let betti = ideal.betti_numbers(&budget)?;
//! assert_eq!(betti.table(Characteristic::ZERO).totals(), [1u32, 4, 4, 1].map(Into::into));
//! # Ok::<(), monores::Error>(())
//! ```
//!
//! [`DgAlgebra`] multiplies on a resolution, [`Shamash`] carries one to a complete intersection,
//! and [`MorseMatching`] makes one from any matching. A [`Budget`] bounds time and memory; what
//! does not fit is an [`Error`], never a wrong or partial answer.

mod betti;
mod bounds;
mod budget;
mod characteristic;
#[doc(hidden)]
pub mod cli;
mod error;
mod families;
mod gpu;
mod ideal;
mod input;
mod invariants;
mod kernels;
mod natural;
mod offload;
mod output;
mod parallel;
mod resolution;
mod statistics;
mod sweep;
#[cfg(test)]
mod testing;

pub use betti::{BettiNumbers, BettiTable};
pub use bounds::scarf_number::Pivot;
pub use budget::{Budget, Limit};
pub use characteristic::Characteristic;
pub use error::Error;
pub use ideal::{Ideal, MAX_EXPONENT, Power, Ring};
pub use num_bigint::BigUint;
pub use resolution::{
    Complex, DgAlgebra, Kind, MatrixEntry, MorseMatching, Obstruction, ProductTerm, Regularity,
    Shamash, Verified,
};
