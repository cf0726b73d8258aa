//! The Betti numbers in one multidegree b.
//!
//! They depend only on a 0/1 matrix: a row for each generator that divides x^b, a column for each
//! variable of b, and a 1 where the generator reaches b. The sets of rows that meet every column
//! are the strand of the Taylor complex, and the sets of columns that meet every row are the
//! strand of the Koszul complex. Either way β_i is the homology of the *transversals* of size i.

use std::cell::Cell;

use super::Homology;
use super::listed_complex;
use super::tabled_complex;
use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Grading, Mask, holders, keep_minimal, once_and_twice};
use crate::kernels::with_native_instructions;

/// Up to this many vertices, matching is quicker than looking for more reductions.
const FEW_VERTICES: usize = 12;
/// Up to this many, a truth table is quicker than any list of faces.
const ALWAYS_TABLED: usize = 14;

#[derive(Default)]
pub(crate) struct Solver<M> {
    rows: Vec<M>,
    tabled: Box<tabled_complex::Workspace>,
    /// Cross-checks avoid the truth tables.
    lists_only: bool,
}

impl<M: Mask> Solver<M> {
    /// Lends a solver whose tables this thread has used before.
    pub fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SPARE: Cell<Option<Box<tabled_complex::Workspace>>> = Cell::default());
        let tabled = SPARE.take().unwrap_or_default();
        let mut solver = Self { rows: Vec::new(), tabled, lists_only: false };
        let outcome = work(&mut solver);
        if solver.tabled.is_small() {
            SPARE.set(Some(solver.tabled));
        }
        outcome
    }

    pub fn without_truth_tables() -> Self {
        Self { lists_only: true, ..Self::default() }
    }

    /// The homology whose degree i is β_{i,b} of the quotient by the ideal of `masks`.
    pub fn betti(
        &mut self,
        masks: &[M],
        grading: &Grading<M>,
        multidegree: &M,
        meter: &mut Meter,
    ) -> Result<Homology, Limit> {
        meter.spend(64 + masks.len() * multidegree.steps())?;
        with_native_instructions(
            #[inline(always)]
            || {
                let columns = grading.corners(multidegree);
                // Most matrices are so small that nothing is quicker than their table.
                if let Some(masks) = M::as_single_words(masks)
                    && (1..=tabled_complex::ONE_CUBE).contains(&columns.size())
                    && !self.lists_only
                {
                    let [multidegree, columns] =
                        [multidegree, &columns].map(|set| set.words().sum());
                    return self.tabled.homology_of_divisors(masks, multidegree, columns, meter);
                }
                if self.rows.len() < masks.len() {
                    self.rows.resize(masks.len(), M::default());
                }
                let (rows, mut count) = (&mut self.rows[..masks.len()], 0usize);
                for mask in masks {
                    rows[count] = mask.intersection(&columns);
                    count = count.wrapping_add(usize::from(mask.is_subset(multidegree)));
                }
                self.rows.truncate(count);
                self.solve(columns, meter)
            },
        )
    }

    /// The same for a squarefree ideal, at the product of the variables in `columns`.
    pub fn top_betti(
        &mut self,
        rows: impl Iterator<Item = M>,
        columns: M,
        meter: &mut Meter,
    ) -> Result<Homology, Limit> {
        self.rows.clear();
        self.rows.extend(rows);
        with_native_instructions(
            #[inline(always)]
            || self.solve(columns, meter),
        )
    }

    #[inline(always)]
    fn solve(&mut self, mut columns: M, meter: &mut Meter) -> Result<Homology, Limit> {
        let few = if self.lists_only { 0 } else { FEW_VERTICES };
        let rows = &mut self.rows;
        let Some(forced) = reduce(rows, &mut columns, few, meter)? else {
            return Ok(Homology::default());
        };
        if rows.is_empty() {
            return Ok(Homology::free([1]).shifted(forced));
        }
        let vertices = rows.len().min(columns.size());
        if vertices > ALWAYS_TABLED || self.lists_only {
            // A listed face costs about as much as four words of a truth table.
            let tabled = vertices <= tabled_complex::MAX_VERTICES && !self.lists_only;
            let most_faces = if tabled { 1 << (vertices - 8) } else { usize::MAX };
            let mut transposed: Vec<M> = Vec::new();
            if rows.len() < columns.size() {
                transposed = holders(rows, meter)?;
                transposed.retain(|column| !column.is_empty());
            }
            let clauses = if transposed.is_empty() { &*rows } else { &transposed };
            if let Some(homology) = listed_complex::homology(clauses, most_faces, meter)? {
                return Ok(homology.shifted(forced));
            }
        }
        Ok(self.tabled.homology(rows, &columns, meter)?.shifted(forced))
    }
}

/// Shrinks the matrix. Returns the shift in degree that this causes, or `None` if it is acyclic.
#[inline(always)]
fn reduce<M: Mask>(
    rows: &mut Vec<M>,
    columns: &mut M,
    few: usize,
    meter: &mut Meter,
) -> Result<Option<usize>, Limit> {
    let mut forced = 0;
    loop {
        let (once, twice) = once_and_twice(&*rows);
        if once != *columns {
            return Ok(None);
        }
        // The only row in some column lies in every transversal, and meets its other columns.
        if twice != once {
            let mut kept = 0;
            for index in 0..rows.len() {
                let stays = rows[index].is_subset(&twice);
                let met = if stays { M::default() } else { rows[index].clone() };
                *columns = columns.minus(&met);
                rows.swap(kept, index);
                kept += usize::from(stays);
            }
            forced += rows.len() - kept;
            rows.truncate(kept);
            rows.iter_mut().for_each(|row| *row = row.intersection(columns));
        }
        if rows.iter().fold(false, |empty, row| empty | row.is_empty()) {
            return Ok(None);
        }
        let shape = (rows.len(), columns.size());
        if shape.0.min(shape.1) <= few {
            return Ok(Some(forced));
        }
        // Whatever meets a row or column meets those that contain it.
        keep_minimal(rows, 0, meter)?;
        for column in columns.clone().elements() {
            if columns.contains(column) {
                meter.spend(rows.len() * columns.steps())?;
                let holding = rows.iter().filter(|row| row.contains(column));
                let containing = holding.fold(columns.clone(), |all, row| all.intersection(row));
                *columns = columns.minus(&containing).with(column);
            }
        }
        rows.iter_mut().for_each(|row| *row = row.intersection(columns));
        if shape == (rows.len(), columns.size()) {
            return Ok(Some(forced));
        }
    }
}
