//! Graded Betti numbers of large ideals with structure, without visiting their multidegrees.
//!
//! Each rule holds over every field. docs/mathematics.md has the proofs.

mod diagram;
mod linear_quotients;
mod peeling;
mod scan;
mod series;
mod shape;
mod summand;
#[cfg(test)]
mod tests;

use peeling::Remainder;

use crate::ideals::{Polarised, with_masks};
use crate::mathematics::betti::BettiNumbers;
use crate::{Budget, Limit};
use series::Series;

pub(crate) fn by_linear_quotients(
    ideal: &Polarised,
    budget: &Budget,
) -> Result<Option<BettiNumbers>, Limit> {
    let counts =
        with_masks!(ideal, masks => linear_quotients::betti_numbers(ideal, masks, budget))?;
    Ok(counts.map(|counts| Series::from(counts).into()))
}

/// `solve` gets each connected part that is left.
pub(crate) fn by_peeling(
    ideal: &Polarised,
    solve: &(dyn Fn(&Polarised, &Budget) -> Result<BettiNumbers, Limit> + Sync),
    budget: &Budget,
) -> Result<BettiNumbers, Limit> {
    /// Parts with no more generators or bits are quicker by a table than by peeling them further.
    const SMALL_PART: usize = 10;
    let remainder =
        &Remainder { small: SMALL_PART, solve: &|part, budget| Ok(solve(part, budget)?.into()) };
    Ok(with_masks!(ideal, masks => peeling::betti_numbers(ideal, masks, remainder, budget))?.into())
}

pub(crate) fn by_scan(
    ideal: &Polarised,
    steps: usize,
    budget: &Budget,
) -> Result<Option<BettiNumbers>, Limit> {
    Ok(with_masks!(ideal, masks => scan::betti_numbers(ideal, masks, steps, budget))?
        .map(Series::into))
}
