//! The ranks that are closed formulas in binomial coefficients.

use num_bigint::BigUint;
use num_traits::One;

use super::{Ranks, trimmed};
use crate::base::natural::Natural;
use crate::{Budget, Limit};

/// C(n, 0), …, C(n, n).
fn binomials(n: usize, budget: &Budget) -> Result<Vec<BigUint>, Limit> {
    // Each has at most n bits, and is written out in decimal afterwards.
    budget.reserve((n as u64).pow(2), "the binomial coefficients")?;
    let mut meter = budget.meter();
    let mut row = vec![BigUint::one()];
    for k in 0..n {
        meter.spend(n / 8)?;
        row.push(&row[k] * (n - k) / (k + 1));
    }
    Ok(row)
}

/// The ranks of the pivot resolution on `q` generators with a pivot set of this size, or of the
/// Taylor resolution.
pub(crate) fn pivot_ranks(
    q: usize,
    pivot_size: Option<usize>,
    budget: &Budget,
) -> Result<Ranks, Limit> {
    let mut ranks = binomials(q, budget)?;
    if let Some(l) = pivot_size {
        ranks[l..].iter_mut().zip(binomials(q - l, budget)?).for_each(|(rank, gone)| *rank -= gone);
    }
    Ok(trimmed(ranks.into_iter().map(Natural::from).collect()))
}

/// The face numbers of a complex after `points` cone points are added.
pub(crate) fn with_cone_points(
    faces: Ranks,
    points: usize,
    budget: &Budget,
) -> Result<Ranks, Limit> {
    let mut ranks = trimmed(faces);
    budget.reserve(((ranks.len() + points) as u64).pow(2), "the binomial coefficients")?;
    let mut meter = budget.meter();
    for _ in 0..points {
        meter.spend(ranks.len() * (4 + ranks.len() / 4))?;
        ranks.push(Natural::ZERO);
        for size in (1..ranks.len()).rev() {
            let (smaller, larger) = ranks.split_at_mut(size);
            larger[0] += &smaller[size - 1];
        }
    }
    Ok(ranks)
}

/// The ranks up to degree `length` of the Eisenbud–Shamash resolution over a complete
/// intersection of this codimension: the series of `ranks` divided by (1 − t²)^codimension.
pub(crate) fn shamash_ranks(
    ranks: &[Natural],
    codimension: usize,
    length: usize,
    budget: &Budget,
) -> Result<Ranks, Limit> {
    let digits = 64 + ranks.len() as u64 + 8 * codimension.min(length) as u64;
    budget
        .reserve((length as u64).saturating_add(1).saturating_mul(digits), "the Shamash ranks")?;
    let mut meter = budget.meter();
    let mut series = ranks.to_vec();
    series.resize(length + 1, Natural::ZERO);
    for _ in 0..codimension {
        for degree in 2..=length {
            meter.spend(digits as usize / 8)?;
            let (lower, higher) = series.split_at_mut(degree);
            higher[0] += &lower[degree - 2];
        }
    }
    Ok(trimmed(series))
}
