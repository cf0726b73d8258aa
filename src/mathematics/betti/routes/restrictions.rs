//! The homology of all restrictions of a simplicial complex, sharing the elimination between them.
//!
//! The vertices are decided one at a time. Each cell of a chain complex bears the undecided
//! vertices that it needs. Leaving a vertex out drops the cells that need it. Taking it in strikes
//! it from all of them, and then two cells with the same needs and a unit between them cancel, once
//! for all the restrictions below. So a complex stays about as small as the homology that it holds.
//! A cell that has no incidence left is counted for all of them, and goes too.

use std::ops::Range;

use crate::Limit;
use crate::base::budget::Meter;
use crate::mathematics::betti::homology::Homology;
use crate::mathematics::betti::homology::elimination::{self, SparseColumn};

pub(super) const COMPLEXES: &str = "the complexes of the restrictions";
/// Below this, 2^32 products of two coefficients add up within a word.
const COEFFICIENT_LIMIT: u64 = 1 << 15;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    /// The undecided vertices of its face.
    pub needs: u32,
    /// The vertices that its face had at first.
    pub size: u32,
    /// Its boundary among the terms.
    start: u32,
    end: u32,
    /// How many boundaries it occurs in.
    uses: u32,
}

#[derive(Clone, Copy)]
struct Term {
    cell: u32,
    coefficient: i32,
}

/// By increasing needs, so those that do without the last vertex come first, and form a complex.
#[derive(Default)]
pub(super) struct Complex {
    pub cells: Vec<Cell>,
    terms: Vec<Term>,
}

impl Complex {
    /// The sets that contain none of `nonfaces`, which are increasing, unless there are over `most`.
    pub fn of_faces(
        vertices: usize,
        nonfaces: &[u32],
        most: usize,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Limit> {
        const NONE: u32 = u32::MAX;
        let empty = Cell { needs: 0, size: 0, start: 0, end: 0, uses: 0 };
        let mut complex = Self { cells: vec![empty], terms: Vec::new() };
        let (mut nonfaces, mut joined) = (nonfaces.iter().copied().peekable(), Vec::new());
        for v in 0..vertices {
            // For each face without v, where it stands with v.
            joined.clear();
            for index in 0..complex.cells.len() {
                let Self { cells, terms } = &mut complex;
                let (base, start) = (cells[index], terms.len());
                let needs = base.needs | 1 << v;
                meter.spend(8 + base.size as usize)?;
                let facets = base.start as usize..base.end as usize;
                if nonfaces.next_if_eq(&needs).is_some()
                    || terms[facets.clone()].iter().any(|term| joined[term.cell as usize] == NONE)
                {
                    joined.push(NONE);
                    continue;
                }
                terms.push(Term { cell: index as u32, coefficient: 1 });
                for facet in facets {
                    let Term { cell, coefficient } = terms[facet];
                    terms.push(Term { cell: joined[cell as usize], coefficient: -coefficient });
                }
                terms[start..].iter().for_each(|term| cells[term.cell as usize].uses += 1);
                joined.push(cells.len() as u32);
                let (start, end) = (start as u32, terms.len() as u32);
                cells.push(Cell { needs, size: base.size + 1, start, end, uses: 0 });
                if cells.len() > most || terms.len() > 1 << 31 {
                    return Ok(None);
                }
                meter.budget.reserve(2 * complex.bytes(), COMPLEXES)?;
            }
        }
        Ok(Some(complex))
    }

    pub fn bytes(&self) -> u64 {
        (size_of::<Cell>() * self.cells.capacity() + size_of::<Term>() * self.terms.capacity())
            as u64
    }

    /// How many cells need only the first `vertices`.
    #[inline(always)]
    pub fn within(&self, vertices: usize) -> usize {
        self.cells.partition_point(|cell| u64::from(cell.needs) >> vertices == 0)
    }

    #[inline(always)]
    fn boundary(&self, cell: &Cell) -> &[Term] {
        &self.terms[cell.start as usize..cell.end as usize]
    }

    /// Whether none of the first `cells` has a boundary.
    #[inline(always)]
    pub fn is_split(&self, cells: usize) -> bool {
        self.cells[..cells].iter().all(|cell| cell.start == cell.end)
    }

    /// The homology of the cells that need only `vertices`, by the size of the faces.
    pub fn homology(&self, vertices: u32, meter: &mut Meter) -> Result<Homology, Limit> {
        let cells = &self.cells[..self.cells.partition_point(|cell| cell.needs <= vertices)];
        meter.spend(4 * cells.len())?;
        let budget = meter.budget.beside(20 * cells.len() as u64, COMPLEXES)?;
        let meter = &mut budget.meter();
        let mut by_size: Vec<Vec<&Cell>> = Vec::new();
        let mut positions = vec![0; cells.len()];
        for (cell, position) in cells.iter().zip(&mut positions) {
            if cell.needs & !vertices == 0 {
                let size = cell.size as usize;
                by_size.resize_with(by_size.len().max(size + 1), Vec::new);
                *position = by_size[size].len() as u32;
                by_size[size].push(cell);
            }
        }
        let mut boundary =
            |size: usize, position: usize, column: &mut SparseColumn, _: &mut Meter| {
                let entry = |term: &Term| (positions[term.cell as usize], term.coefficient.into());
                column.extend(self.boundary(by_size[size][position]).iter().map(entry));
                column.sort_unstable();
                Ok(())
            };
        elimination::homology(
            &by_size.iter().map(Vec::len).collect::<Vec<_>>(),
            &mut boundary,
            meter,
        )
    }
}

/// What has become of a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Kept,
    /// It cancelled a cell of its boundary.
    Gone,
    /// It was cancelled, and its terms are the chain that it is homologous to.
    Replaced,
}

#[derive(Clone, Copy)]
struct State {
    fate: Fate,
    /// Its terms: for a cell that is kept, its new boundary.
    start: u32,
    end: u32,
    /// At the end, how many of those it occurs in, and then its new position.
    number: u32,
}

/// The coefficients passed the limit.
pub(super) struct Overflow;

/// One thread's room for taking a vertex in.
#[derive(Default)]
pub(super) struct Cancellation {
    states: Vec<State>,
    terms: Vec<Term>,
    /// The cells in their new order.
    order: Vec<u32>,
    /// The chain at hand, which is 0 outside the cells in `touched`.
    sums: Vec<i64>,
    touched: Vec<u32>,
    /// Among the cells with the needs at hand: those replaced so far, in that order, and those
    /// whose boundary holds another.
    replaced: Vec<u32>,
    unsettled: Vec<u32>,
    /// The union of the bits of all coefficients.
    magnitude: u64,
}

impl Cancellation {
    pub fn bytes(&self) -> u64 {
        (48 * self.states.capacity() + size_of::<Term>() * self.terms.capacity()) as u64
    }

    /// Makes `to` of the cells of `from` that need no vertex after `v`, with `v` taken in. A cell
    /// without incidences is offered to `split_off`, which says whether it takes it.
    #[inline(always)]
    pub fn take_in(
        &mut self,
        from: &Complex,
        v: usize,
        to: &mut Complex,
        mut split_off: impl FnMut(&Cell) -> bool,
        meter: &mut Meter,
    ) -> Result<Result<(), Overflow>, Limit> {
        let cells = &from.cells[..from.within(v + 1)];
        let (middle, rest) = (from.within(v), !(1u32 << v));
        meter.budget.reserve(96 * cells.len() as u64, COMPLEXES)?;
        self.states.clear();
        self.states.resize(cells.len(), State { fate: Fate::Kept, start: 0, end: 0, number: 0 });
        self.sums.resize(self.sums.len().max(cells.len()), 0);
        self.terms.clear();
        self.order.clear();
        self.magnitude = 0;
        let (mut without, mut with) = (0..middle, middle..cells.len());
        while !without.is_empty() || !with.is_empty() {
            let next = |range: &Range<usize>| match range.is_empty() {
                true => u32::MAX,
                false => cells[range.start].needs & rest,
            };
            let (needs, first) = (next(&without).min(next(&with)), self.order.len());
            // Until now, only a cell with v could have a unit on one with the same other needs.
            for range in [&mut with, &mut without] {
                while next(range) == needs {
                    self.order.extend(range.next().map(|cell| cell as u32));
                }
            }
            if let Err(overflow) = self.cancel(from, first, rest, meter)? {
                return Ok(Err(overflow));
            }
        }
        meter.spend(8 * cells.len() + 4 * self.terms.len())?;
        self.collect(cells, rest, to, &mut split_off);
        Ok(Ok(()))
    }

    /// Reduces the boundaries of `order[first..]`, which have the same needs among `rest`.
    #[inline(always)]
    fn cancel(
        &mut self,
        from: &Complex,
        first: usize,
        rest: u32,
        meter: &mut Meter,
    ) -> Result<Result<(), Overflow>, Limit> {
        self.replaced.clear();
        self.unsettled.clear();
        for place in first..self.order.len() {
            let cell = self.order[place];
            let boundary = from.boundary(&from.cells[cell as usize]);
            if !boundary.is_empty() && self.states[cell as usize].fate == Fate::Kept {
                let needs = from.cells[cell as usize].needs & rest;
                let mut is_plain = true;
                for term in boundary {
                    if from.cells[term.cell as usize].needs & rest == needs {
                        is_plain = false;
                        self.add(term.cell, term.coefficient.into());
                    } else {
                        self.add_image(*term);
                    }
                }
                if is_plain {
                    self.store(cell);
                } else {
                    self.reduce(from, cell, rest);
                }
                if self.is_past_limits(meter)? {
                    return Ok(Err(Overflow));
                }
            }
        }
        // Later pivots may uncover units.
        let mut known = 0;
        while known < self.replaced.len() && !self.unsettled.is_empty() {
            known = self.replaced.len();
            for cell in std::mem::take(&mut self.unsettled) {
                let State { fate, start, end, .. } = self.states[cell as usize];
                if fate == Fate::Kept {
                    self.add_multiple(start..end, 1);
                    self.reduce(from, cell, rest);
                    if self.is_past_limits(meter)? {
                        return Ok(Err(Overflow));
                    }
                }
            }
        }
        // Cells with further needs then replace each term in one step.
        if self.order.len() < self.states.len() {
            for pivot in (0..self.replaced.len().saturating_sub(1)).rev() {
                let cell = self.replaced[pivot];
                let State { start, end, .. } = self.states[cell as usize];
                let is_replaced = |term: &Term| self.states[term.cell as usize].fate != Fate::Kept;
                if self.terms[start as usize..end as usize].iter().any(is_replaced) {
                    (start..end).for_each(|term| self.add_image(self.terms[term as usize]));
                    self.store(cell);
                    if self.is_past_limits(meter)? {
                        return Ok(Err(Overflow));
                    }
                }
            }
        }
        Ok(Ok(()))
    }

    #[inline(always)]
    fn is_past_limits(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        meter.spend(16 + 4 * self.touched.len())?;
        self.touched.clear();
        meter.budget.reserve(32 * self.terms.len() as u64, COMPLEXES)?;
        Ok(self.magnitude >= COEFFICIENT_LIMIT || self.terms.len() > 1 << 31)
    }

    #[inline(always)]
    fn add(&mut self, cell: u32, coefficient: i64) {
        let sum = &mut self.sums[cell as usize];
        *sum = sum.wrapping_add(coefficient);
        self.touched.push(cell);
    }

    #[inline(always)]
    fn add_multiple(&mut self, terms: Range<u32>, factor: i64) {
        let (terms, sums) =
            (&self.terms[terms.start as usize..terms.end as usize], &mut self.sums[..]);
        self.touched.extend(terms.iter().map(|term| {
            let sum = &mut sums[term.cell as usize];
            *sum = sum.wrapping_add(factor.wrapping_mul(term.coefficient.into()));
            term.cell
        }));
    }

    #[inline(always)]
    fn add_image(&mut self, term: Term) {
        let State { fate, start, end, .. } = self.states[term.cell as usize];
        match fate {
            Fate::Kept => self.add(term.cell, term.coefficient.into()),
            Fate::Gone => {}
            Fate::Replaced => self.add_multiple(start..end, term.coefficient.into()),
        }
    }

    /// Moves the chain at hand to the terms of `cell`.
    #[inline(always)]
    fn store(&mut self, cell: u32) {
        let start = self.terms.len();
        let (sums, mut magnitude) = (&mut self.sums[..], 0);
        self.terms.resize(start + self.touched.len(), Term { cell: 0, coefficient: 0 });
        let (terms, mut count) = (&mut self.terms[start..], 0usize);
        for &cell in &self.touched {
            let sum = std::mem::take(&mut sums[cell as usize]);
            magnitude |= sum.unsigned_abs();
            terms[count] = Term { cell, coefficient: sum as i32 };
            count = count.wrapping_add(usize::from(sum != 0));
        }
        self.magnitude |= magnitude;
        self.terms.truncate(start + count);
        let state = &mut self.states[cell as usize];
        (state.start, state.end) = (start as u32, self.terms.len() as u32);
    }

    /// Clears the chain at hand of the cells that were replaced, and makes it the boundary of
    /// `cell`. If it has a unit on a cell with the same needs, the two cancel.
    #[inline(always)]
    fn reduce(&mut self, from: &Complex, cell: u32, rest: u32) {
        for pivot in 0..self.replaced.len() {
            let pivot = self.replaced[pivot] as usize;
            let factor = self.sums[pivot];
            if factor != 0 {
                self.sums[pivot] = 0;
                self.magnitude |= factor.unsigned_abs();
                self.add_multiple(self.states[pivot].start..self.states[pivot].end, factor);
            }
        }
        self.store(cell);
        let State { start, end, .. } = self.states[cell as usize];
        let (needs, terms) = (from.cells[cell as usize].needs & rest, start as usize..end as usize);
        let (mut best, mut is_settled) = ((u32::MAX, 0), true);
        for (place, term) in self.terms[terms.clone()].iter().enumerate() {
            let other = &from.cells[term.cell as usize];
            let is_peer = (other.needs & rest == needs)
                & (self.states[term.cell as usize].fate == Fate::Kept);
            is_settled &= !is_peer;
            // The cell in the fewest boundaries makes the least fill.
            if is_peer & (term.coefficient.unsigned_abs() == 1) & (other.uses < best.0) {
                best = (other.uses, place);
            }
        }
        if best.0 == u32::MAX {
            self.unsettled.extend((!is_settled).then_some(cell));
            return;
        }
        let pivot = self.terms.swap_remove(terms.start + best.1);
        if pivot.coefficient == 1 {
            let others = self.terms[terms.start..].iter_mut();
            others.for_each(|term| term.coefficient = term.coefficient.wrapping_neg());
        }
        self.states[cell as usize].fate = Fate::Gone;
        self.states[pivot.cell as usize] =
            State { fate: Fate::Replaced, start, end: end - 1, number: 0 };
        self.replaced.push(pivot.cell);
    }

    #[inline(always)]
    fn collect(
        &mut self,
        cells: &[Cell],
        rest: u32,
        to: &mut Complex,
        split_off: &mut impl FnMut(&Cell) -> bool,
    ) {
        let states = &mut self.states[..];
        self.order.retain(|&cell| states[cell as usize].fate == Fate::Kept);
        for &cell in &self.order {
            let State { start, end, .. } = states[cell as usize];
            let (terms, mut kept) = (&mut self.terms[start as usize..end as usize], 0);
            for place in 0..terms.len() {
                let other = &mut states[terms[place].cell as usize];
                other.number = other.number.wrapping_add(1);
                terms[kept] = terms[place];
                kept += usize::from(other.fate == Fate::Kept);
            }
            states[cell as usize].end = start + kept as u32;
        }
        to.cells.clear();
        to.terms.clear();
        for &index in &self.order {
            let (state, old) = (&mut states[index as usize], &cells[index as usize]);
            let start = to.terms.len() as u32;
            let cell = Cell {
                needs: old.needs & rest,
                size: old.size,
                start,
                end: start,
                uses: state.number,
            };
            if state.number == 0 && state.start == state.end && split_off(&cell) {
                continue;
            }
            state.number = to.cells.len() as u32;
            to.terms.extend_from_slice(&self.terms[state.start as usize..state.end as usize]);
            to.cells.push(Cell { end: to.terms.len() as u32, ..cell });
        }
        to.terms.iter_mut().for_each(|term| term.cell = states[term.cell as usize].number);
    }
}
