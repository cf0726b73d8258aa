//! Cohen–Macaulay rings and their kin. Most ideals fail before any Betti number is computed.

use std::sync::Arc;

use smallvec::SmallVec;

use super::primes::{height, is_plainly_mixed};
use super::shelling::{self, MOST_FACETS};
use super::{HilbertSeries, clutter, graph_up_to, graphs, is_componentwise_linear, polarised};
use crate::base::integer::Integer;
use crate::base::natural::Natural;
use crate::ideals::construction::squarefree;
use crate::ideals::{Mask, Polarised, Subject, first_bits, operations, with_masks};
use crate::mathematics::betti;
use crate::{BettiTable, Budget, Characteristic, Ideal, Limit, Ring};

/// `projective_dimension` is asked for only if nothing cheaper decides.
#[inline]
pub(crate) fn is_cohen_macaulay(
    subject: &Subject,
    budget: &Budget,
    projective_dimension: impl FnOnce() -> Result<usize, Limit>,
) -> Result<bool, Limit> {
    if has_all_pure_powers(subject) {
        return Ok(true);
    }
    let Some(height) = height_unless_refuted(subject, false, budget)? else { return Ok(false) };
    Ok(height == subject.generator_count() || projective_dimension()? == height)
}

/// The Betti `table` is asked for only if nothing cheaper decides.
#[inline]
pub(crate) fn is_gorenstein<'a>(
    subject: &Subject,
    budget: &Budget,
    table: impl FnOnce() -> Result<&'a BettiTable, Limit>,
) -> Result<bool, Limit> {
    // The socle is then one monomial only for a complete intersection.
    if let (Subject::Ideal(ideal), true) = (subject, has_all_pure_powers(subject)) {
        return Ok(ideal.generators().all(|generator| generator.len() == 1));
    }
    let Some(height) = height_unless_refuted(subject, true, budget)? else { return Ok(false) };
    if height == subject.generator_count() {
        return Ok(true);
    }
    let table = table()?;
    Ok(table.projective_dimension() == height && table.ranks().last() == Some(Natural::ONE))
}

/// Whether Q/I has dimension 0 in the variables that occur.
#[inline]
fn has_all_pure_powers(subject: &Subject) -> bool {
    let Subject::Ideal(ideal) = subject else { return false };
    let occurring = ideal.top_exponents().iter().filter(|&&exponent| exponent > 0).count();
    ideal.generators().filter(|generator| generator.len() == 1).count() == occurring
}

/// A Cohen–Macaulay ring is unmixed, and its h-vector is positive; that of a Gorenstein ring is
/// also symmetric. `None` if one of these is seen to fail.
#[inline]
fn height_unless_refuted(
    subject: &Subject,
    needs_symmetry: bool,
    budget: &Budget,
) -> Result<Option<usize>, Limit> {
    let height = match graph_up_to(graphs::SEARCHED_ORDER, subject) {
        Some(graph) => graphs::unmixed_height(graph),
        None if is_plainly_mixed(subject, budget)? => None,
        None => Some(height(subject, budget)?),
    };
    if height.is_none_or(|height| height == subject.generator_count()) {
        return Ok(height);
    }
    let series = HilbertSeries::new(subject, budget)?;
    if matches!(series, HilbertSeries::Sparse { .. }) {
        return Ok(height);
    }
    let h = series.h_vector(budget)?;
    let is_positive = h.iter().all(|entry| *entry > Integer::ZERO);
    Ok(height.filter(|_| is_positive && (!needs_symmetry || h.iter().eq(h.iter().rev()))))
}

/// Whether the dual of the polarisation is componentwise linear, for each part in separate
/// variables. Replacing a variable with a power of it changes nothing, so the bits will do.
pub(crate) fn is_sequentially_cm(
    subject: &Subject,
    characteristic: Characteristic,
    budget: &Budget,
) -> Result<bool, Limit> {
    const WHAT: &str = "the dual of the polarisation";
    if has_all_pure_powers(subject) {
        return Ok(true);
    }
    if let Some(graph) = graph_up_to(graphs::SEARCHED_ORDER, subject) {
        let mut facets = SmallVec::<[u64; 32]>::new();
        let are_few = graphs::all_facets(graph, |facet| {
            facets.push(facet.into());
            facets.len() <= MOST_FACETS
        });
        if let Some(verdict) = are_few.then(|| shelling::verdict(&mut facets)).flatten() {
            return Ok(verdict);
        }
    }
    let (polarised, budget) = &polarised(subject, budget)?;
    let size: usize = polarised.masks.iter().map(Mask::size).sum();
    let budget = &budget.beside((48 * size + 64 * polarised.bits.len()) as u64, WHAT)?;
    let ring = Arc::new(Ring::numbered(polarised.bits.len()));
    let parts: Vec<_> = with_masks!(polarised, masks => {
        let parts = clutter::components(masks.to_vec(), &mut budget.meter())?;
        let several = parts.iter().filter(|part| part.len() > 1);
        several.map(|part| squarefree(part.iter().map(Mask::elements))).collect()
    });
    for part in parts {
        let dual = operations::dual(&Ideal::from_minimal(ring.clone(), part), budget)?;
        let budget = &budget.beside(dual.generator_bytes(), WHAT)?;
        let polarised = Polarised::new(&dual, budget)?;
        if polarised.words == 1 && polarised.len() <= MOST_FACETS {
            let all = first_bits(polarised.bits.len());
            let mut facets: SmallVec<[_; 32]> =
                polarised.masks.iter().map(|mask| all & !mask).collect();
            match shelling::verdict(&mut facets) {
                Some(true) => continue,
                Some(false) => return Ok(false),
                None => {}
            }
        }
        let regularity =
            || Ok(betti::of_ideal(&polarised, budget)?.table(characteristic).regularity());
        if !is_componentwise_linear(&Subject::Ideal(dual), characteristic, budget, regularity)? {
            return Ok(false);
        }
    }
    Ok(true)
}
