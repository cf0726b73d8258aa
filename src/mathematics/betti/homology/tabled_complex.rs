//! The homology of the transversals of a small matrix, held as a truth table.
//!
//! Only those count that need one chosen vertex, the apex: the others cancel in pairs. Then come
//! [`collapses`], and linear algebra is left with the cells that resist them.

use fearless_simd::{dispatch, prelude::*, u64x4, u64x8};

use super::Homology;
use super::family;
use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Mask, first_bits, ones};
use crate::kernels::collapses::{self, CUBE_MEETING, CUBE_VERTICES, Cube, is_empty, load};
use crate::kernels::compaction::keep_subsets;
use crate::kernels::truth_table::WORD_ELEMENTS;

pub(crate) const MAX_VERTICES: usize = 30;
pub(crate) const ONE_CUBE: usize = CUBE_VERTICES + 1;
const TABLE: &str = "a Koszul complex";

#[derive(Default)]
pub(crate) struct Workspace {
    /// The apex is their last vertex.
    clauses: Vec<u64>,
    cubes: Vec<Cube>,
    live: Vec<usize>,
    /// The cells that resist, increasing.
    core: Vec<u64>,
}

/// Numbers of cells by their size.
struct Ranks {
    sizes: u64,
    counts: [u32; MAX_VERTICES + 2],
}

impl Ranks {
    const NONE: Self = Self { sizes: 0, counts: [0; MAX_VERTICES + 2] };

    #[inline(always)]
    fn add<S: Simd>(&mut self, number: usize, cells: u64x4<S>) {
        for_each_cell(
            number,
            cells,
            #[inline(always)]
            |cell| self.add_one(cell),
        );
    }

    #[inline(always)]
    fn add_one(&mut self, cell: u64) {
        let size = cell.size() % 32;
        self.sizes |= 1 << size;
        self.counts[size] = self.counts[size].wrapping_add(1);
    }

    /// With the apex, each cell is one larger.
    #[inline(always)]
    fn homology(&self) -> Homology {
        let mut homology = Homology::default();
        ones(self.sizes).for_each(|k| homology.ranks.push((k + 1, self.counts[k % 32].into())));
        homology
    }
}

#[inline(always)]
fn for_each_cell<S: Simd>(number: usize, cells: u64x4<S>, mut visit: impl FnMut(u64)) {
    let words = cells.to_array();
    for word in ones(cells.simd_ne(0).to_bitmask()) {
        for bit in ones(words[word % 4]) {
            visit((number << CUBE_VERTICES | word << WORD_ELEMENTS | bit) as u64);
        }
    }
}

impl Workspace {
    pub fn is_small(&self) -> bool {
        self.cubes.capacity() <= 1 << 10
    }

    /// The matrix must have at most [`MAX_VERTICES`] rows or columns, and at least one of each.
    #[inline(always)]
    pub fn homology<M: Mask>(
        &mut self,
        rows: &[M],
        columns: &M,
        meter: &mut Meter,
    ) -> Result<Homology, Limit> {
        if rows.len() >= columns.size() {
            return self.homology_by_columns(rows, columns, meter);
        }
        let holders =
            |column| rows.iter().rfold(0, |set, row| set << 1 | u64::from(row.contains(column)));
        self.clauses.clear();
        self.clauses.extend(columns.elements().map(holders));
        self.homology_of_clauses(rows.len() - 1, meter)
    }

    /// For the matrix of those `masks` that lie in `multidegree`. It has 1 to [`ONE_CUBE`] columns.
    #[inline(never)]
    pub fn homology_of_divisors(
        &mut self,
        masks: &[u64],
        multidegree: u64,
        columns: u64,
        meter: &mut Meter,
    ) -> Result<Homology, Limit> {
        dispatch!(crate::kernels::level(), simd => {
            self.clauses.resize(self.clauses.len().max(masks.len() + 16), 0);
            let count = keep_subsets(simd, masks, multidegree, &mut self.clauses);
            for rows in self.clauses[..count.next_multiple_of(16)].as_chunks_mut::<16>().0 {
                renumber(simd, rows, columns);
            }
            self.of_one_cube(simd, count, columns.size() - 1, meter)
        })
    }

    /// The same with the columns as vertices, of which there is at least one.
    #[inline(always)]
    fn homology_by_columns<M: Mask>(
        &mut self,
        rows: &[M],
        columns: &M,
        meter: &mut Meter,
    ) -> Result<Homology, Limit> {
        self.clauses.clear();
        // Whole vectors of rows: a clause may be given twice.
        for first in (0..rows.len()).step_by(16) {
            let rows: [&M; 16] = std::array::from_fn(|k| &rows[(first + k).min(rows.len() - 1)]);
            self.clauses.extend(renumbered(rows, columns));
        }
        self.homology_of_clauses(columns.size() - 1, meter)
    }

    #[inline(never)]
    fn homology_of_clauses(&mut self, apex: usize, meter: &mut Meter) -> Result<Homology, Limit> {
        dispatch!(crate::kernels::level(), simd => {
            if apex <= CUBE_VERTICES {
                return self.of_one_cube(simd, self.clauses.len(), apex, meter);
            }
            // Two tables, the list of live cubes, and at worst the matching's copy.
            let budget = meter.budget.beside(72 << (apex - CUBE_VERTICES), TABLE)?;
            meter.spend(64 << (apex - CUBE_VERTICES))?;
            self.of_many_cubes(simd, apex, &mut budget.meter())
        })
    }

    #[inline(always)]
    fn of_one_cube<S: Simd>(
        &mut self,
        simd: S,
        clauses: usize,
        apex: usize,
        meter: &mut Meter,
    ) -> Result<Homology, Limit> {
        let all =
            std::array::from_fn(|word| first_bits((1usize << apex).saturating_sub(64 * word)));
        let (mut with, mut without) = (load(simd, &all), load(simd, &all));
        for &clause in &self.clauses[..clauses] {
            let meeting = &CUBE_MEETING[(clause & !(1 << apex)) as usize % 256];
            without &= load(simd, meeting);
            let has_apex = clause >> apex != 0;
            with &= load(simd, std::hint::select_unpredictable(has_apex, &[u64::MAX; 4], meeting));
        }
        let (mut cube, mut ranks) = ([(with & !without).to_array()], Ranks::NONE);
        loop {
            let visit = collapses::collapse(simd, &mut cube, 0);
            let cells = load(simd, &cube[0]);
            if is_empty(collapses::incidences(simd, cells)) {
                ranks.add(0, cells);
                return Ok(ranks.homology());
            }
            if !visit.has_cancelled {
                ranks.add(0, cells & !visit.incident);
                self.core.clear();
                for_each_cell(0, visit.incident, |cell| self.core.push(cell));
                return with_core(&self.core, ranks, meter);
            }
        }
    }

    #[inline(always)]
    fn of_many_cubes<S: Simd>(
        &mut self,
        simd: S,
        apex: usize,
        meter: &mut Meter,
    ) -> Result<Homology, Limit> {
        self.put_rarest_last(apex, meter)?;
        self.tabulate(simd, apex, meter)?;
        let count = self.cubes.len() / 2;
        let (cubes, copy) = self.cubes.split_at_mut(count);
        let matched = match_all(simd, copy, meter)?;
        if matched.sizes & matched.sizes >> 1 == 0 {
            return Ok(matched.homology());
        }
        self.live.clear();
        self.live.extend(0..count);
        let mut ranks = Ranks::NONE;
        self.core.clear();
        let mut has_cancelled = true;
        while has_cancelled {
            has_cancelled = false;
            let mut kept = 0;
            for index in 0..self.live.len() {
                let number = self.live[index];
                if is_empty(load(simd, &cubes[number])) {
                    continue;
                }
                meter.spend(128)?;
                let visit = collapses::collapse(simd, cubes, number);
                has_cancelled |= visit.has_cancelled;
                if is_empty(visit.incident) {
                    ranks.add(number, load(simd, &cubes[number]));
                } else {
                    copy[number] = visit.incident.to_array();
                    self.live[kept] = number;
                    kept += 1;
                }
            }
            self.live.truncate(kept);
        }
        let mut bytes = 0;
        for &number in &self.live {
            let core = load(simd, &copy[number]);
            bytes += 32 * core.count_ones().reduce_sum();
            meter.budget.reserve(bytes, TABLE)?;
            meter.spend(256)?;
            ranks.add(number, load(simd, &cubes[number]) & !core);
            for_each_cell(number, core, |cell| self.core.push(cell));
        }
        with_core(&self.core, ranks, &mut meter.budget.beside(bytes, TABLE)?.meter())
    }

    /// Fewest cells are left if the vertices in few clauses go first.
    #[inline(never)]
    fn put_rarest_last(&mut self, apex: usize, meter: &mut Meter) -> Result<(), Limit> {
        meter.spend(8 * self.clauses.len())?;
        let mut uses: [(u32, usize); MAX_VERTICES] = std::array::from_fn(|v| (0, v));
        self.clauses.iter().flat_map(|clause| clause.elements()).for_each(|v| uses[v].0 += 1);
        uses[..=apex].sort_unstable();
        let mut bits = [0; MAX_VERTICES];
        uses[..=apex].iter().enumerate().for_each(|(rank, &(_, v))| bits[v] = 1 << (apex - rank));
        self.clauses.iter_mut().for_each(|clause| *clause = ones(*clause).map(|v| bits[v]).sum());
        Ok(())
    }

    /// Makes two copies of the cells. A clause bears on the cubes whose own vertices miss it: one
    /// cube, and those below that.
    #[inline(always)]
    fn tabulate<S: Simd>(&mut self, simd: S, apex: usize, meter: &mut Meter) -> Result<(), Limit> {
        let count = 2 << (apex - CUBE_VERTICES);
        self.cubes.clear();
        self.cubes.reserve_exact(count);
        while self.cubes.len() < count {
            meter.spend(self.cubes.len())?;
            self.cubes.resize(count.min(self.cubes.len() + (1 << 16)), [u64::MAX; 4]);
        }
        let cubes = &mut self.cubes[..];
        for &clause in &self.clauses {
            let cube = &mut cubes[(count - 1) & !(clause as usize >> CUBE_VERTICES)];
            (load(simd, cube) & load(simd, &CUBE_MEETING[clause as usize % 256])).store_array(cube);
        }
        for step in (0..apex - CUBE_VERTICES).map(|v| 1 << v) {
            meter.spend(2 * count)?;
            for both in cubes.chunks_exact_mut(2 * step) {
                let (without, with) = both.split_at_mut(step);
                for (without, with) in without.iter_mut().zip(with) {
                    (load(simd, without) & load(simd, with)).store_array(without);
                }
            }
        }
        let (without, with) = cubes.split_at_mut(count / 2);
        for (without, with) in without.iter_mut().zip(with) {
            (load(simd, with) & !load(simd, without)).store_array(with);
            *without = *with;
        }
        Ok(())
    }
}

/// The homology of `core` beside some isolated cells.
#[inline(always)]
fn with_core(core: &[u64], mut ranks: Ranks, meter: &mut Meter) -> Result<Homology, Limit> {
    let Some(cycles) = family::surviving(core) else {
        return Ok(family::homology(core, meter)?.shifted(1).plus(ranks.homology()));
    };
    ones(cycles).for_each(|cell| ranks.add_one(core[cell]));
    Ok(ranks.homology())
}

/// The cells that a matching along each vertex in turn leaves. It costs less than one round of
/// collapses, and is exact unless it leaves adjacent sizes.
#[inline(always)]
fn match_all<S: Simd>(simd: S, cubes: &mut [Cube], meter: &mut Meter) -> Result<Ranks, Limit> {
    for step in (0..cubes.len().ilog2()).rev().map(|v| 1 << v) {
        meter.spend(2 * cubes.len())?;
        for both in cubes.chunks_exact_mut(2 * step) {
            let (without, with) = both.split_at_mut(step);
            for (without, with) in without.iter_mut().zip(with) {
                let (lower, upper) = (load(simd, without), load(simd, with));
                (lower & !upper).store_array(without);
                (upper & !lower).store_array(with);
            }
        }
    }
    let mut ranks = Ranks::NONE;
    for (number, cube) in cubes.iter().enumerate() {
        if !is_empty(load(simd, cube)) {
            meter.spend(32)?;
            ranks.add(number, collapses::match_within(simd, load(simd, cube)));
            if ranks.sizes & ranks.sizes >> 1 != 0 {
                break;
            }
        }
    }
    Ok(ranks)
}

/// [`renumbered`] in place, for single words.
#[inline(always)]
fn renumber<S: Simd>(simd: S, rows: &mut [u64; 16], columns: u64) {
    let [first, second] = rows.as_chunks_mut::<8>().0 else { unreachable!("16 is twice 8") };
    let given = [u64x8::load_array_ref(simd, first), u64x8::load_array_ref(simd, second)];
    let mut clauses = [u64x8::splat(simd, 0); 2];
    for column in ones(columns) {
        for (clauses, given) in clauses.iter_mut().zip(given) {
            let doubled = *clauses + *clauses;
            *clauses = (given & (1 << column)).simd_eq(0).select(doubled, doubled | 1);
        }
    }
    clauses[0].store_array(first);
    clauses[1].store_array(second);
}

/// Some rows, with the columns numbered from the last.
#[inline(always)]
fn renumbered<M: Mask, const N: usize>(rows: [&M; N], columns: &M) -> [u64; N] {
    let mut clauses = [0; N];
    for column in columns.elements() {
        for (clause, row) in clauses.iter_mut().zip(rows) {
            *clause = *clause << 1 | u64::from(row.contains(column));
        }
    }
    clauses
}
