//! The bit-sliced count of the sets that cover nothing, by size. Twin of `face_count.wgsl`.

use fearless_simd::{dispatch, prelude::*, u64x8};

use super::truth_table::{BLOCK_ELEMENTS, Block, OF_SIZE, SlicedClause, meeting_all};
use crate::base::budget::Meter;
use crate::base::parallel;
use crate::ideals::{Mask, ones};
use crate::{Budget, Limit};

/// A task spans 2^12 blocks.
const TASK_ELEMENTS: usize = 12;

/// A simplicial complex: a set is a face unless it meets every clause of some group.
#[derive(Debug)]
pub struct Formula {
    /// The generators that occur in clauses, renumbered from 0. The others are cone points.
    pub vertices: usize,
    pub groups: Vec<Vec<u64>>,
}

impl Formula {
    pub fn new(groups: impl Iterator<Item = Vec<u64>>) -> Self {
        let mut groups: Vec<_> = groups.filter(|clauses| !clauses.contains(&0)).collect();
        let used = groups.iter().flatten().fold(0, |all, clause| all | clause);
        for clause in groups.iter_mut().flatten() {
            *clause = u64::of(ones(*clause).map(|g| used.size_below(g)));
        }
        Self { vertices: used.size(), groups }
    }

    pub fn clause_count(&self) -> usize {
        self.groups.iter().map(Vec::len).sum()
    }
}

/// The number of faces of each size, from 0 to `formula.vertices`, which must be below 64.
pub fn count(formula: &Formula, budget: &Budget) -> Result<Vec<u64>, Limit> {
    let slice = |clauses: &Vec<u64>| clauses.iter().map(|&c| SlicedClause::new(c)).collect();
    let groups: Vec<Vec<_>> = formula.groups.iter().map(slice).collect();
    let block_elements = formula.vertices.saturating_sub(BLOCK_ELEMENTS);
    let within = block_elements.min(TASK_ELEMENTS);
    let start = || (vec![0; formula.vertices + BLOCK_ELEMENTS + 1], budget.meter());
    let parts = parallel::share(1 << (block_elements - within), start, |(counts, meter), task| {
        let blocks = (task as u64) << within..(task as u64 + 1) << within;
        dispatch!(super::level(), simd => count_blocks(simd, formula, &groups, blocks, counts, meter))
    })?;
    Ok((0..=formula.vertices).map(|size| parts.iter().map(|part| part.0[size]).sum()).collect())
}

#[inline(always)]
fn count_blocks<S: Simd>(
    simd: S,
    formula: &Formula,
    groups: &[Vec<SlicedClause>],
    blocks: std::ops::Range<u64>,
    counts: &mut [u64],
    meter: &mut Meter,
) -> Result<(), Limit> {
    let sets = Block::first(1 << formula.vertices.min(BLOCK_ELEMENTS)).load(simd);
    let steps = formula.clause_count() + 8;
    // Row k counts, lane by lane, the faces with k elements outside the lane number.
    let mut lanes = [u64x8::splat(simd, 0); TASK_ELEMENTS + OF_SIZE.len()];
    let mut block = blocks.start;
    while block < blocks.end {
        meter.spend(steps)?;
        let mut faces = sets;
        for clauses in groups {
            faces &= !meeting_all(simd, clauses, block);
        }
        if faces[0] & 1 == 0 {
            // The least set of this block is no face, and the next blocks hold supersets of it.
            block += (block & block.wrapping_neg()).max(1);
            continue;
        }
        for (row, &of_size) in lanes[(block - blocks.start).size()..].iter_mut().zip(&OF_SIZE) {
            *row += (faces & of_size).count_ones();
        }
        block += 1;
    }
    let rows = (blocks.end - blocks.start).ilog2() as usize + OF_SIZE.len();
    for (size, row) in lanes[..rows].iter().enumerate() {
        for (lane, count) in (0u64..).zip(row.to_array()) {
            counts[blocks.start.size() + size + lane.size()] += count;
        }
    }
    Ok(())
}
