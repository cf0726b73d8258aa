//! The ranks of the Scarf complex and of the Lyubeznik and full-pivot resolutions.
//!
//! Up to [`SLICED_VERTICES`] generators that matter, a truth table is counted. Beyond, a search
//! lists the Scarf faces, and dynamic programming over lcms counts the others.

use num_bigint::BigUint;

use super::binomial::with_cone_points;
use super::{Ranks, by_lcms, face_search, total};
use crate::base::natural::Natural;
use crate::ideals::{Polarised, coverable, first_bits, with_masks};
use crate::kernels::face_count::{self, Formula};
use crate::kernels::truth_table::Covers;
use crate::{Budget, Limit};

pub(crate) const SLICED_VERTICES: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Scarf,
    Lyubeznik,
    /// The full pivot at this generator.
    FullPivot(usize),
}

impl Family {
    pub fn formula(self, covers: &Covers) -> Formula {
        let clauses =
            |h, among: u64| covers.clauses(h).iter().map(|clause| clause & among).collect();
        match self {
            Self::Scarf => Formula::new(covers.coverable().map(|h| clauses(h, u64::MAX))),
            Self::Lyubeznik => Formula::new(covers.coverable().map(|h| clauses(h, !first_bits(h)))),
            Self::FullPivot(h) => Formula::new(std::iter::once(clauses(h, u64::MAX))),
        }
    }
}

/// The face numbers of a complex, less its cone points.
pub(crate) struct Core {
    pub(super) faces: Ranks,
    pub(super) cone_points: usize,
}

impl Core {
    /// From the face numbers of a formula about `q` generators.
    pub fn from_counts(counts: Vec<u64>, q: usize) -> Self {
        Self {
            cone_points: q + 1 - counts.len(),
            faces: counts.into_iter().map(Natural::from).collect(),
        }
    }

    pub fn ranks(self, budget: &Budget) -> Result<Ranks, Limit> {
        with_cone_points(self.faces, self.cone_points, budget)
    }

    fn total(&self) -> Natural {
        let doubled = 1u64
            .checked_shl(self.cone_points as u32)
            .map_or_else(|| (BigUint::from(1u32) << self.cone_points).into(), Natural::from);
        &total(&self.faces) * &doubled
    }
}

pub(crate) fn covers(polarised: &Polarised) -> Option<Covers> {
    (polarised.len() <= 64).then(|| with_masks!(polarised, masks => Covers::new(masks)))
}

pub(crate) fn ranks(
    polarised: &Polarised,
    family: Family,
    budget: &Budget,
) -> Result<Ranks, Limit> {
    core(polarised, covers(polarised).as_ref(), family, budget)?.ranks(budget)
}

fn core(
    polarised: &Polarised,
    covers: Option<&Covers>,
    family: Family,
    budget: &Budget,
) -> Result<Core, Limit> {
    // Dynamic programming for a full pivot has at most one state for each set of its clauses.
    let quicker = |formula: &Formula| match family {
        Family::FullPivot(_) => {
            formula.vertices <= SLICED_VERTICES.min(formula.clause_count() + 14)
        }
        _ => formula.vertices <= SLICED_VERTICES,
    };
    match covers.map(|covers| family.formula(covers)).filter(quicker) {
        Some(formula) => {
            Ok(Core::from_counts(face_count::count(&formula, budget)?, polarised.len()))
        }
        None => without_truth_tables(polarised, family, budget),
    }
}

pub(crate) fn without_truth_tables(
    polarised: &Polarised,
    family: Family,
    budget: &Budget,
) -> Result<Core, Limit> {
    let meter = &mut budget.meter();
    with_masks!(polarised, masks => match family {
        Family::Scarf => face_search::count_scarf(masks, meter),
        Family::Lyubeznik => by_lcms::lyubeznik(masks, meter),
        Family::FullPivot(h) => by_lcms::full_pivot(masks, h, meter),
    })
}

/// The generator whose full pivot is smallest, if there is any generator, and those ranks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FullPivot {
    pub generator: Option<usize>,
    pub ranks: Ranks,
}

/// The generators that can give the smallest full pivot: the coverable ones, else the first.
pub(crate) fn full_pivot_candidates(polarised: &Polarised) -> Vec<usize> {
    let coverable: Vec<usize> = with_masks!(polarised, masks => coverable(masks).collect());
    if coverable.is_empty() { (0..polarised.len().min(1)).collect() } else { coverable }
}

pub(crate) fn smallest_full_pivot(
    polarised: &Polarised,
    budget: &Budget,
    mut core_at: impl FnMut(usize) -> Result<Core, Limit>,
) -> Result<FullPivot, Limit> {
    let cores = full_pivot_candidates(polarised)
        .into_iter()
        .map(|h| core_at(h).map(|core| (core.total(), h, core)));
    Ok(match itertools::process_results(cores, |cores| cores.min_by(|a, b| a.0.cmp(&b.0)))? {
        Some((_, h, core)) => FullPivot { generator: Some(h), ranks: core.ranks(budget)? },
        None => FullPivot { generator: None, ranks: vec![Natural::ONE] },
    })
}

pub(crate) fn full_pivot(polarised: &Polarised, budget: &Budget) -> Result<FullPivot, Limit> {
    let (covers, mut meter) = (covers(polarised), budget.meter());
    smallest_full_pivot(polarised, budget, |h| {
        meter.spend(4096 + 64 * polarised.masks.len())?;
        core(polarised, covers.as_ref(), Family::FullPivot(h), budget)
    })
}
