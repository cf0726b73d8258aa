//! From the basis of any multigraded resolution to the Betti numbers.
//!
//! Basis elements can cancel only against others of the same multidegree, one homological degree
//! away. Those without such a neighbour count as they are, over every field.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::base::sorting;
use crate::ideals::{Grading, Mask};
use crate::kernels::with_native_instructions;
use crate::mathematics::betti::homology::multidegree::Solver;
use crate::mathematics::betti::table::tally::Tally;
use crate::{Budget, Limit};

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
        || match tally.dense().filter(|_| grading.counts_bits()) {
            Some(mut dense) => count_unsuspected(
                &mut cells,
                budget,
                #[inline(always)]
                |cell| {
                    dense.add(cell.homological, cell.multidegree.size(), 1);
                    Ok(())
                },
            ),
            None => count_unsuspected(
                &mut cells,
                budget,
                #[inline(always)]
                |cell| {
                    tally.add(cell.homological, grading.degree(&cell.multidegree), 1);
                    tally.reserve(budget)
                },
            ),
        },
    )?;
    let bytes =
        cells.len() as u64 * cells.last().map_or(0, |cell| 16 + 2 * cell.multidegree.bytes());
    let budget = &budget.beside(bytes, "the list of multidegrees")?;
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
    tally.share(buckets.len(), budget, |part, task, budget| {
        count_suspects(masks, grading, buckets[task].clone(), part, budget)
    })
}

#[inline(always)]
fn hash<M: Mask>(multidegree: &M) -> usize {
    FxBuildHasher.hash_one(multidegree) as usize
}

/// Counts and removes most cells that have no neighbour. The filter keeps no keys, so a collision
/// can make a cell a suspect but never clear one.
#[inline(always)]
fn count_unsuspected<M: Mask>(
    cells: &mut Vec<Candidate<M>>,
    budget: &Budget,
    mut add: impl FnMut(&Candidate<M>) -> Result<(), Limit>,
) -> Result<(), Limit> {
    const STRIDE: usize = 1 << 16;
    let slots = (8 * cells.len()).next_power_of_two() - 1;
    let filter = &mut vec![0u8; slots + 1][..=slots];
    // Bit i of a slot marks the homological degrees that are i modulo 8.
    let [own, neighbours] = [0b1u8, 0b1000_0010];
    let flag = |cell: &Candidate<M>, flags: u8| flags.rotate_left(cell.homological as u32);
    let mut meter = budget.meter();
    for part in cells.chunks(STRIDE) {
        meter.spend(4 * part.len())?;
        for cell in part {
            filter[hash(&cell.multidegree) & slots] |= flag(cell, own);
        }
    }
    let mut suspects = Vec::new();
    for part in cells.chunks(STRIDE) {
        meter.spend(8 * part.len())?;
        for cell in part {
            if filter[hash(&cell.multidegree) & slots] & flag(cell, neighbours) == 0 {
                add(cell)?;
            } else {
                suspects.push(cell.clone());
            }
        }
    }
    *cells = suspects;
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
    sorting::sort_by(&mut suspects, |a, b| a.multidegree.cmp(&b.multidegree), &mut meter)?;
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

/// Counts the Betti numbers of each of `multidegrees`, with help from idle threads.
pub(super) fn solve_each<M: Mask>(
    multidegrees: &[M],
    masks: &[M],
    grading: &Grading<M>,
    tally: &mut Tally,
    budget: &Budget,
) -> Result<(), Limit> {
    const TASK: usize = 128;
    tally.share(multidegrees.len().div_ceil(TASK), budget, |tally, task, budget| {
        if task > 0 {
            budget.check()?;
        }
        let mut meter = budget.meter();
        Solver::with(|solver| {
            for multidegree in multidegrees[task * TASK..].iter().take(TASK) {
                let homology = solver.betti(masks, grading, multidegree, &mut meter)?;
                tally.add_homology(&homology, grading.degree(multidegree));
            }
            tally.reserve(budget)
        })
    })
}
