//! The Koszul matching of a whole box, in one order of the variables.
//!
//! A *page* fixes the exponents of the slowest variables. Pages are the tasks for threads, and keep
//! the tables small. A multidegree whose critical cells all have sizes of one parity is settled
//! over every field.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use fearless_simd::{dispatch, prelude::*, u64x4};

use super::multidegree_box::{Axis, Layout};
use crate::base::budget::Meter;
use crate::base::parallel;
use crate::base::sorting;
use crate::ideals::{Mask, Polarised, ones};
use crate::kernels::for_each_in_fours;
use crate::kernels::koszul_matching::{Label, Unmatched};
use crate::kernels::{self, with_native_instructions};
use crate::mathematics::betti::table::tally::{Strides, Tally};
use crate::{Budget, Limit};

/// Within a page, at most this many outer axes vary, over at most this many words. The fastest
/// axis may have more, as far as a label can number them.
const PAGE_AXES: usize = 6;
const PAGE_WORDS: usize = 1 << 10;
const TABLES: &str = "the Koszul complexes";

#[derive(Default)]
pub(super) struct RoundResult<M> {
    /// The multidegrees that are not settled.
    pub open: Vec<M>,
    /// The words that were matched.
    pub steps: usize,
}

/// What a round is asked for.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a, M> {
    /// All multidegrees, unless a large box leaves more than so many open.
    All {
        most_open: usize,
    },
    Only(&'a [M]),
}

/// Counts the Betti numbers that this order settles, or nothing if it gives up. The last variable
/// of `order` is matched first.
pub(super) fn run<M: Mask>(
    polarised: &Polarised,
    order: &[Range<usize>],
    masks: &[M],
    scope: Scope<M>,
    tally: &mut Tally,
    budget: &Budget,
) -> Result<Option<RoundResult<M>>, Limit> {
    thread_local!(static SPARE: Cell<Option<Box<(Unmatched, Page)>>> = Cell::default());
    let (wanted, most_open) = match scope {
        Scope::All { most_open } => (None, most_open),
        Scope::Only(wanted) => (Some(wanted), usize::MAX),
    };
    let layout = &Layout::new(polarised, order);
    let bytes = 8 * (layout.words + 3 * wanted.map_or(0, <[M]>::len)) as u64;
    let budget = &budget.beside(bytes, TABLES)?;
    let mut spare = SPARE.take().unwrap_or_default();
    let (standard, page) = &mut *spare;
    let mut meter = budget.meter();
    with_native_instructions(
        #[inline(always)]
        || layout.mark_standard_monomials(masks, standard.start(layout.words), &mut meter),
    )?;
    let mut wanted: Option<Vec<_>> =
        wanted.map(|all| all.iter().map(|b| layout.place(b).0).collect());
    if let Some(places) = &mut wanted {
        sorting::sort_by(places, usize::cmp, &mut meter)?;
    }
    let spans = layout.outer.iter().take(PAGE_AXES).map(|axis| axis.stride * axis.radix());
    let fits = |&(axes, words): &_| words <= PAGE_WORDS || axes == 1 && words <= Label::MAX_WORDS;
    let (axes, words) = (1..).zip(spans).take_while(fits).last().unwrap_or((0, 1));
    let (varying, fixed) = layout.outer.split_at(axes);
    let strides = tally.strides();
    let round = Round { polarised, layout, varying, fixed, words, standard, wanted, strides };

    let mut outcome = RoundResult { open: Vec::with_capacity(64), steps: 0 };
    if fixed.is_empty() {
        page.settle(&round, 0, tally, &mut outcome, &mut meter)?;
        SPARE.set(Some(spare));
        return Ok(Some(outcome));
    }
    let (pages, all_open) = (layout.words / words, AtomicUsize::new(0));
    let start = || (Page::default(), tally.empty_copy(), RoundResult::<M>::default());
    let parts = parallel::share_with_memory(pages, budget, start, |state, task, budget| {
        let (page, tally, outcome) = state;
        budget.check()?;
        if all_open.load(Ordering::Relaxed) > most_open {
            return Ok(());
        }
        let before = outcome.open.len();
        let open = 3 * outcome.open.len() as u64 * outcome.open.last().map_or(0, M::bytes);
        let budget = budget.beside(page.bytes() + open, TABLES)?;
        // The last pages are the hardest, so they go first.
        page.settle(&round, pages - 1 - task, tally, outcome, &mut budget.meter())?;
        all_open.fetch_add(outcome.open.len() - before, Ordering::Relaxed);
        tally.reserve(&budget)
    })?;
    if all_open.into_inner() > most_open {
        return Ok(None);
    }
    for (_, counted, mut part) in parts {
        tally.absorb(counted, budget)?;
        outcome.open.append(&mut part.open);
        outcome.steps += part.steps;
    }
    Ok(Some(outcome))
}

/// What all pages share.
struct Round<'a> {
    polarised: &'a Polarised,
    layout: &'a Layout,
    /// The outer axes that vary within a page, and the others.
    varying: &'a [Axis],
    fixed: &'a [Axis],
    /// The words in a page.
    words: usize,
    standard: &'a Unmatched,
    /// The places of the multidegrees that are asked for, increasing, unless all are.
    wanted: Option<Vec<usize>>,
    strides: Strides,
}

impl Round<'_> {
    /// What a level of an axis adds, if it moves on by so many words.
    #[inline(always)]
    fn label(&self, axis: &Axis, level: usize, words: usize) -> Label {
        let power = self.polarised.bits[axis.bits.start + level.saturating_sub(1)];
        Label::new(words, power.exponent * u64::from(level > 0) * self.strides.degree)
    }

    #[inline(always)]
    fn variable(&self) -> Label {
        Label::new(0, self.strides.homological)
    }
}

/// Call before a step, whose result has at most 4 words and 2 labels for each of these `words`.
#[inline(always)]
fn allow(words: usize, steps: &mut usize, meter: &mut Meter) -> Result<(), Limit> {
    *steps += words;
    meter.budget.reserve(48 * words as u64, TABLES)?;
    meter.spend(words)
}

/// One thread's tables.
#[derive(Default)]
struct Page {
    /// For each fixed axis from the slowest: its level in the last page, and the cells left by it.
    path: Vec<(Option<usize>, Unmatched)>,
    cells: [Unmatched; 2],
    /// For each word, the multidegrees with critical cells of even size, and of odd size.
    parities: Vec<[u64; 2]>,
    wanted: Vec<u64>,
    settled: Vec<u64>,
}

impl Page {
    fn bytes(&self) -> u64 {
        self.path.iter().map(|step| &step.1).chain(&self.cells).map(Unmatched::bytes).sum::<u64>()
            + 8 * self.settled.capacity() as u64
    }

    fn settle<M: Mask>(
        &mut self,
        round: &Round,
        page: usize,
        tally: &mut Tally,
        outcome: &mut RoundResult<M>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let first_word = page * round.words;
        if let Some(wanted) = &round.wanted {
            let from = |word| wanted.partition_point(|place| place / 64 < word);
            let places = &wanted[from(first_word)..from(first_word + round.words)];
            if places.is_empty() {
                return Ok(());
            }
            self.wanted.clear();
            self.wanted.resize(round.words, 0);
            places
                .iter()
                .for_each(|place| self.wanted[place / 64 - first_word] |= 1 << (place % 64));
        }
        dispatch!(kernels::level(), simd => {
            self.match_fixed_axes(simd, round, first_word, &mut outcome.steps, meter)?;
            self.match_other_axes(simd, round, &mut outcome.steps, meter)?;
            self.count(simd, round, tally);
            self.list_open(simd, round, first_word, &mut outcome.open);
            Ok(())
        })
    }

    /// Redoes only the steps in which this page differs from the last.
    #[inline(always)]
    fn match_fixed_axes<S: Simd>(
        &mut self,
        simd: S,
        round: &Round,
        first_word: usize,
        steps: &mut usize,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        self.path.resize_with(round.fixed.len(), Default::default);
        let (mut from, mut differs) = (round.standard, false);
        for (axis, (known, cells)) in round.fixed.iter().rev().zip(&mut self.path) {
            let level = first_word / axis.stride % axis.radix();
            differs |= known.replace(level) != Some(level);
            if differs {
                allow(from.size() / axis.radix(), steps, meter)?;
                let (levels, label) = (level..level + 1, |level| round.label(axis, level, 0));
                cells.match_across_words(simd, from, axis.radix(), levels, label, round.variable());
            }
            from = cells;
        }
        Ok(())
    }

    /// Leaves the critical cells in `cells[0]`.
    #[inline(always)]
    fn match_other_axes<S: Simd>(
        &mut self,
        simd: S,
        round: &Round,
        steps: &mut usize,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let ([cells, next], variable) = (&mut self.cells, round.variable());
        let first = self.path.last().map_or(round.standard, |step| &step.1);
        if round.varying.is_empty() {
            cells.copy_from(first);
        }
        for (step, axis) in round.varying.iter().rev().enumerate() {
            let from = if step == 0 { first } else { &*cells };
            allow(from.size(), steps, meter)?;
            let label = |level| round.label(axis, level, level * axis.stride);
            next.match_across_words(simd, from, axis.radix(), 0..axis.radix(), label, variable);
            std::mem::swap(cells, next);
        }
        let wanted = round.wanted.as_ref().map(|_| &self.wanted[..]);
        if let Some(wanted) = wanted {
            cells.restrict(|label| if wanted[label.slot() / 2] == 0 { 0 } else { u64::MAX });
        }
        for axis in round.layout.inner.iter().rev() {
            allow(cells.size(), steps, meter)?;
            next.match_within_words(
                simd,
                cells,
                axis.stride,
                round.layout.positive(axis),
                variable,
            );
            std::mem::swap(cells, next);
        }
        if let Some(wanted) = wanted {
            cells.restrict(|label| wanted[label.slot() / 2]);
        }
        Ok(())
    }

    #[inline(always)]
    fn count<S: Simd>(&mut self, simd: S, round: &Round, tally: &mut Tally) {
        self.parities.clear();
        self.parities.resize(round.words, [0; 2]);
        let (parities, cells) = (self.parities.as_flattened_mut(), &mut self.cells[0]);
        cells.unite_by_slot(parities);
        cells.restrict(|label| !parities[label.slot() ^ 1]);
        let (settled, degrees) = (cells.drain(simd, &mut self.settled), &round.layout.lane_degrees);
        let place = |cell, stride: u64| {
            let (label, bit) = Label::of_cell(cell);
            label.place().wrapping_add(degrees[bit].wrapping_mul(stride))
        };
        match tally.dense() {
            Some(mut dense) => {
                for_each_in_fours(
                    settled,
                    |cell| place(cell, 1) as usize,
                    |at| dense.add_at(at, 1),
                );
            }
            None => {
                settled.iter().for_each(|&cell| tally.add_at(place(cell, round.strides.degree), 1))
            }
        }
    }

    #[inline(always)]
    fn list_open<S: Simd, M: Mask>(
        &mut self,
        simd: S,
        round: &Round,
        first_word: usize,
        open: &mut Vec<M>,
    ) {
        self.parities.resize(round.words.next_multiple_of(4), [0; 2]);
        let fours = self.parities.as_flattened().as_chunks::<4>().0.as_chunks::<2>().0;
        for (first, fours) in (0..).step_by(64).zip(fours.chunks(16)) {
            let mut any = 0;
            for four in fours.iter().rev() {
                let [a, b] = [0, 1].map(|half| u64x4::load_array_ref(simd, &four[half]));
                any = any << 4 | (a.unzip_low(b) & a.unzip_high(b)).simd_ne(0).to_bitmask();
            }
            for word in ones(any).map(|word| first + word) {
                let [even, odd] = self.parities[word];
                round.layout.list(first_word + word, even & odd, open);
            }
        }
    }
}
