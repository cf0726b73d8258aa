//! The plain route: a tree lists the multidegrees, and each is solved from a list of faces. It uses
//! no kernel, which makes it the cross-check of the others.

use super::routes::tree;
use super::{BettiNumbers, Homology, Solver, Tally};
use crate::ideals::{Grading, Mask, Polarised, with_masks};
use crate::{Budget, Limit};

/// Each nonzero multidegree with its Betti numbers, by increasing mask.
pub(crate) fn multigraded<M: Mask>(
    polarised: &Polarised,
    masks: &[M],
    budget: &Budget,
) -> Result<Vec<(M, Homology)>, Limit> {
    let cells = tree::basis(masks, usize::MAX, budget)?.expect("the tree has no limit of steps");
    let mut meter = budget.meter();
    let mut multidegrees = std::collections::BTreeSet::new();
    for cell in cells {
        meter.spend(128)?;
        multidegrees.insert(cell.multidegree);
    }
    let bytes = multidegrees.len() as u64 * multidegrees.last().map_or(0, |last| 2 * last.bytes());
    let budget = &budget.beside(bytes, "the list of multidegrees")?;
    let mut meter = budget.meter();
    let (grading, mut solver) = (Grading::new(polarised), Solver::without_truth_tables());
    let mut found = Vec::new();
    for multidegree in multidegrees {
        let homology = solver.betti(masks, &grading, &multidegree, &mut meter)?;
        if homology != Homology::default() {
            budget.reserve(
                found.len() as u64 * 2 * size_of::<(M, Homology)>() as u64,
                "the list of multidegrees",
            )?;
            found.push((multidegree, homology));
        }
    }
    Ok(found)
}

pub(crate) fn by_plain_route(
    polarised: &Polarised,
    budget: &Budget,
) -> Result<BettiNumbers, Limit> {
    let mut tally = Tally::for_ideal(polarised);
    tally.add(0, 0, 1);
    let mut meter = budget.meter();
    with_masks!(polarised, masks => {
        let grading = Grading::new(polarised);
        for (multidegree, homology) in multigraded(polarised, masks, budget)? {
            tally.add_homology(&homology, grading.degree(&multidegree));
            meter.spend(64)?;
            tally.reserve(budget)?;
        }
    });
    tally.finish(budget)
}
