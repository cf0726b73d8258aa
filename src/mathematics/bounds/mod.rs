//! The Scarf number, and the ranks of the resolutions that bound the Betti numbers.

pub(crate) mod barile_macchia;
pub(crate) mod binomial;
mod by_lcms;
pub(crate) mod face_search;
pub(crate) mod faces;
pub(crate) mod scarf_number;
pub(crate) mod set_cover;
#[cfg(test)]
mod tests;

use crate::base::natural::Natural;

/// Ranks by homological degree, without trailing zeros.
pub(crate) type Ranks = Vec<Natural>;

pub(crate) fn trimmed(mut ranks: Ranks) -> Ranks {
    while ranks.last().is_some_and(Natural::is_zero) {
        ranks.pop();
    }
    ranks
}

pub(crate) fn total(ranks: &[Natural]) -> Natural {
    Natural::sum(ranks.iter())
}
