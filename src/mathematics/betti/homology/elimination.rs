//! The homology of a complex of free abelian groups, by sparse elimination with unit pivots.
//!
//! A unit pivot cancels two cells over every field. They are taken in an order that makes little
//! fill, and what is left when the matrix has grown dense goes to [`smith`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Homology;
use super::smith::{self, Diagonal, MATRIX, WORD_LIMIT};
use crate::Limit;
use crate::base::budget::Meter;

/// Rows and their nonzero entries, by increasing row.
pub(crate) type SparseColumn = Vec<(u32, i64)>;
/// Appends the boundary of a cell, given its degree and its position in that degree.
pub(crate) type Boundary<'a> =
    dyn FnMut(usize, usize, &mut SparseColumn, &mut Meter) -> Result<(), Limit> + 'a;

/// Up to this many places, a matrix is quickest as an array.
const ALWAYS_DENSE: usize = 1 << 9;

/// `cells[k]` is the number of cells in degree k.
pub(crate) fn homology(
    cells: &[usize],
    boundary: &mut Boundary,
    meter: &mut Meter,
) -> Result<Homology, Limit> {
    let mut homology = Homology::default();
    let mut ranks: Vec<u64> = cells.iter().map(|&count| count as u64).collect();
    let mut cancelled = vec![Vec::new(); cells.len()];
    // Each matrix spares its neighbours the cells that it cancels, so the largest go last.
    let places = |degree: usize| cells[degree].saturating_mul(cells[degree - 1]);
    let mut degrees: Vec<usize> = (1..cells.len()).filter(|&degree| places(degree) > 0).collect();
    degrees.sort_unstable_by_key(|&degree| places(degree));
    for degree in degrees {
        let (rows, columns) = (cells[degree - 1], cells[degree]);
        let diagonal = if places(degree) <= ALWAYS_DENSE {
            let (mut dense, mut column) = (vec![0; rows * columns], SparseColumn::new());
            for (cell, dense) in dense.chunks_exact_mut(rows).enumerate() {
                boundary(degree, cell, &mut column, meter)?;
                column.drain(..).for_each(|(row, value)| dense[row as usize] = value);
            }
            smith::diagonal(dense, rows, meter)?
        } else {
            let [below, here] = &mut cancelled[degree - 1..=degree] else { unreachable!() };
            let mut matrix = Sparse::new(rows, columns, meter)?;
            below.resize(rows, false);
            here.resize(columns, false);
            for cell in (0..columns).filter(|&cell| !here[cell]) {
                let mut column = SparseColumn::new();
                boundary(degree, cell, &mut column, meter)?;
                column.retain(|entry| !below[entry.0 as usize]);
                matrix.insert(cell, column, meter)?;
            }
            matrix.diagonal(|row, column| (below[row], here[column]) = (true, true), meter)?
        };
        homology.torsion.extend(diagonal.primes.iter().map(|&prime| (degree - 1, prime)));
        ranks[degree - 1] -= diagonal.rank;
        ranks[degree] -= diagonal.rank;
    }
    homology.torsion.sort_unstable();
    Ok(Homology { ranks: Homology::free(ranks).ranks, ..homology })
}

/// Rows or columns, shortest first. One whose length has changed is listed again.
type Queue = BinaryHeap<Reverse<(u32, u32)>>;

struct Sparse {
    columns: Vec<SparseColumn>,
    /// For each row, the columns that have had an entry in it.
    rows: Vec<Vec<u32>>,
    row_lengths: Vec<u32>,
    shortest_rows: Queue,
    shortest_columns: Queue,
    entries: usize,
    /// The rows and the columns that are not 0.
    shape: (usize, usize),
    /// All that was ever written, which bounds the lists and the queues.
    written: usize,
    /// No entry has a larger absolute value.
    bound: u64,
}

impl Sparse {
    fn new(rows: usize, columns: usize, meter: &mut Meter) -> Result<Self, Limit> {
        meter.budget.reserve(96 * (rows + columns) as u64, MATRIX)?;
        Ok(Self {
            columns: vec![SparseColumn::new(); columns],
            rows: vec![Vec::new(); rows],
            row_lengths: vec![0; rows],
            shortest_rows: Queue::new(),
            shortest_columns: Queue::new(),
            entries: 0,
            shape: (0, 0),
            written: 0,
            bound: 0,
        })
    }

    fn bytes(&self) -> u64 {
        let queued = self.shortest_rows.len() + self.shortest_columns.len();
        let lines = self.rows.len() + self.columns.len();
        (96 * lines + 32 * self.entries + 8 * self.written + 16 * queued) as u64
    }

    fn insert(
        &mut self,
        index: usize,
        column: SparseColumn,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        meter.spend(16 + 16 * column.len())?;
        for &(row, value) in &column {
            self.note_new(row, index as u32);
            self.bound = self.bound.max(value.unsigned_abs());
        }
        self.shape.1 += usize::from(!column.is_empty());
        self.columns[index] = column;
        meter.budget.reserve(self.bytes(), MATRIX)
    }

    #[inline(always)]
    fn note_new(&mut self, row: u32, column: u32) {
        self.rows[row as usize].push(column);
        self.shape.0 += usize::from(self.row_lengths[row as usize] == 0);
        self.row_lengths[row as usize] += 1;
        self.entries += 1;
        self.written += 1;
    }

    #[inline(always)]
    fn note_gone(&mut self, row: u32) {
        self.row_lengths[row as usize] -= 1;
        self.shape.0 -= usize::from(self.row_lengths[row as usize] == 0);
        self.entries -= 1;
    }

    fn entry(&self, row: u32, column: u32) -> i64 {
        let column = &self.columns[column as usize];
        column.binary_search_by_key(&row, |entry| entry.0).map_or(0, |place| column[place].1)
    }

    /// `cancel` hears of the row and the column of each sparse pivot.
    fn diagonal(
        mut self,
        mut cancel: impl FnMut(usize, usize),
        meter: &mut Meter,
    ) -> Result<Diagonal, Limit> {
        let listed = |(index, length): (u32, u32)| (length > 0).then_some(Reverse((length, index)));
        let column_lengths = self.columns.iter().map(|column| column.len() as u32);
        self.shortest_columns = (0..).zip(column_lengths).filter_map(listed).collect();
        self.shortest_rows = (0..).zip(self.row_lengths.clone()).filter_map(listed).collect();
        let (mut pivots, mut spare) = (0, SparseColumn::new());
        while self.bound < WORD_LIMIT
            && let Some((fill, row, column)) = self.next_pivot(meter)?
            && fill < self.shape.0 * self.shape.1 / 8 + 1
        {
            self.eliminate(row, column, &mut spare, meter)?;
            cancel(row as usize, column as usize);
            pivots += 1;
        }
        let mut rest = self.diagonal_as_array(meter)?;
        rest.rank += pivots;
        Ok(rest)
    }

    /// Markowitz's bound on the fill, the row and the column of a unit: the better of the best in
    /// the shortest column and the best in the shortest row.
    fn next_pivot(&mut self, meter: &mut Meter) -> Result<Option<(usize, u32, u32)>, Limit> {
        let mut best = None;
        while best.is_none()
            && let Some(&Reverse((length, column))) = self.shortest_columns.peek()
        {
            meter.spend(32 + length as usize)?;
            let entries = &self.columns[column as usize];
            if entries.len() == length as usize {
                let units = entries.iter().filter(|entry| entry.1.abs() == 1);
                best = units.map(|entry| self.rated(entry.0, column)).min();
            }
            if best.is_none() {
                self.shortest_columns.pop();
            }
        }
        while best.is_some_and(|best| best.0 > 0)
            && let Some(&Reverse((length, row))) = self.shortest_rows.peek()
        {
            meter.spend(32 + 8 * length as usize)?;
            if self.row_lengths[row as usize] == length {
                let columns = self.rows[row as usize].iter();
                let units = columns.filter(|&&column| self.entry(row, column).abs() == 1);
                if let Some(other) = units.map(|&column| self.rated(row, column)).min() {
                    return Ok(best.min(Some(other)));
                }
            }
            self.shortest_rows.pop();
        }
        Ok(best)
    }

    fn rated(&self, row: u32, column: u32) -> (usize, u32, u32) {
        let (across, down) = (self.row_lengths[row as usize], self.columns[column as usize].len());
        ((across as usize - 1) * (down - 1), row, column)
    }

    fn eliminate(
        &mut self,
        row: u32,
        column: u32,
        spare: &mut SparseColumn,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let sign = self.entry(row, column);
        let pivot = std::mem::take(&mut self.columns[column as usize]);
        for other in std::mem::take(&mut self.rows[row as usize]) {
            let factor = -sign * self.entry(row, other);
            if factor == 0 {
                continue;
            }
            let old = std::mem::take(&mut self.columns[other as usize]);
            meter.spend(32 + 4 * (old.len() + pivot.len()))?;
            let mut sum = std::mem::take(spare);
            let mut rest = &old[..];
            for &(row, value) in &pivot {
                let before = rest.iter().take_while(|entry| entry.0 < row).count();
                sum.extend_from_slice(rest.split_off(..before).expect("they were counted"));
                let mut value = factor * value;
                if rest.first().is_some_and(|entry| entry.0 == row) {
                    value += rest[0].1;
                    rest = &rest[1..];
                } else {
                    self.note_new(row, other);
                }
                if value == 0 {
                    self.note_gone(row);
                } else {
                    self.bound = self.bound.max(value.unsigned_abs());
                    sum.push((row, value));
                }
            }
            sum.extend_from_slice(rest);
            if sum.is_empty() {
                self.shape.1 -= 1;
            } else {
                self.shortest_columns.push(Reverse((sum.len() as u32, other)));
            }
            // A short column must not keep the room of a long one.
            sum.shrink_to(2 * sum.len() + 4);
            (self.columns[other as usize], *spare) = (sum, old);
            spare.clear();
            meter.budget.reserve(self.bytes(), MATRIX)?;
        }
        self.shape.1 -= 1;
        for (row, _) in pivot {
            self.note_gone(row);
            if let length @ 1.. = self.row_lengths[row as usize] {
                self.shortest_rows.push(Reverse((length, row)));
            }
        }
        Ok(())
    }

    fn diagonal_as_array(self, meter: &mut Meter) -> Result<Diagonal, Limit> {
        let (rows, columns) = self.shape;
        if rows == 0 {
            return Ok(Diagonal::default());
        }
        meter.budget.reserve(self.bytes() + 8 * (rows * columns) as u64, MATRIX)?;
        let mut places = self.row_lengths;
        let mut used = 0;
        for place in &mut places {
            used += u32::from(std::mem::replace(place, used) > 0);
        }
        let mut dense = vec![0; rows * columns];
        let nonzero = self.columns.into_iter().filter(|column| !column.is_empty());
        for (column, dense) in nonzero.zip(dense.chunks_exact_mut(rows)) {
            meter.spend(rows)?;
            column.iter().for_each(|&(row, value)| dense[places[row as usize] as usize] = value);
        }
        drop((self.rows, self.shortest_rows, self.shortest_columns));
        smith::diagonal(dense, rows, meter)
    }
}
