//! From the basis of any multigraded resolution to the Betti numbers.
//!
//! Basis elements can cancel only against others of the same multidegree, one homological degree
//! away. Those without such a neighbour count as they are, over every field.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::multidegree::Solver;
use super::tally::Tally;
use crate::ideal::{Grading, Mask};
use crate::kernels::with_native_instructions;
use crate::{Budget, Limit, parallel};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Candidate<M> {
    pub multidegree: M,
    pub homological: usize,
}

/// Suspects are sorted in buckets of about this size, which are also the tasks for threads.
const BUCKET: usize = 1 << 12;

pub(crate) fn count<M: Mask>(
    masks: &[M],
    grading: &Grading<M>,
    mut cells: Vec<Candidate<M>>,
    tally: &mut Tally,
    budget: &Budget,
) -> Result<(), Limit> {
    with_native_instructions(
        #[inline(always)]
        || count_unsuspected(grading, &mut cells, tally, budget),
    )?;
    if cells.len() < 2 * BUCKET {
        return count_suspects(masks, grading, cells, tally, budget);
    }
    let mut buckets = vec![Vec::new(); cells.len() / BUCKET];
    let mut meter = budget.meter();
    for cell in cells {
        meter.spend(16)?;
        let bucket = hash(&cell.multidegree) % buckets.len();
        buckets[bucket].push(cell);
    }
    let work = |part: &mut Tally, task: usize| {
        count_suspects(masks, grading, buckets[task].clone(), part, budget)
    };
    let parts = parallel::share(buckets.len(), || tally.empty_copy(), work)?;
    parts.into_iter().for_each(|part| tally.absorb(part));
    Ok(())
}

#[inline(always)]
fn hash<M: Mask>(multidegree: &M) -> usize {
    FxBuildHasher.hash_one(multidegree) as usize
}

/// Counts and removes most cells that have no neighbour. The filter keeps no keys, so a collision
/// can make a cell a suspect but never clear one.
#[inline(always)]
fn count_unsuspected<M: Mask>(
    grading: &Grading<M>,
    cells: &mut Vec<Candidate<M>>,
    tally: &mut Tally,
    budget: &Budget,
) -> Result<(), Limit> {
    const STRIDE: usize = 1 << 16;
    let mut filter = vec![0u8; (8 * cells.len()).next_power_of_two()];
    let slots = filter.len() - 1;
    let flag = |cell: &Candidate<M>| 1u8 << (cell.homological % 8);
    for (number, part) in cells.chunks(STRIDE).enumerate() {
        if number > 0 {
            budget.check()?;
        }
        part.iter().for_each(|cell| filter[hash(&cell.multidegree) & slots] |= flag(cell));
    }
    let mut suspects = 0;
    for start in (0..cells.len()).step_by(STRIDE) {
        if start > 0 {
            budget.check()?;
            tally.reserve(budget)?;
        }
        let end = cells.len().min(start + STRIDE);
        let cells = &mut cells[..end];
        for index in start..end {
            let cell = cells[index].clone();
            let neighbours = flag(&cell).rotate_left(1) | flag(&cell).rotate_right(1);
            let suspect = filter[hash(&cell.multidegree) & slots] & neighbours != 0;
            tally.add(cell.homological, grading.degree(&cell.multidegree), u64::from(!suspect));
            cells[suspects] = cell;
            suspects += usize::from(suspect);
        }
    }
    cells.truncate(suspects);
    Ok(())
}

fn count_suspects<M: Mask>(
    masks: &[M],
    grading: &Grading<M>,
    mut suspects: Vec<Candidate<M>>,
    tally: &mut Tally,
    budget: &Budget,
) -> Result<(), Limit> {
    let mut meter = budget.meter();
    meter.spend(32 * suspects.len())?;
    suspects.sort_unstable_by(|a, b| a.multidegree.cmp(&b.multidegree));
    Solver::with(|solver| {
        for cells in suspects.chunk_by(|a, b| a.multidegree == b.multidegree) {
            let multidegree = &cells[0].multidegree;
            let degree = grading.degree(multidegree);
            let degrees = cells.iter().fold(0u64, |set, cell| set | 1 << (cell.homological % 64));
            if degrees & degrees.rotate_left(1) == 0 {
                cells.iter().for_each(|cell| tally.add(cell.homological, degree, 1));
            } else {
                let mut homology = solver.betti(masks, grading, multidegree, &mut meter)?;
                // The other homological degrees passed the filter, and are counted already.
                homology.ranks.retain(|(i, _)| cells.iter().any(|cell| cell.homological == *i));
                tally.add_homology(&homology, degree);
            }
        }
        tally.reserve(budget)
    })
}
