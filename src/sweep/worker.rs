//! One thread's work: from a piece of the input to its rows.

use std::mem::ManuallyDrop;
use std::ops::Range;
use std::time::Duration;

use super::allowance::{Allowance, Memory, Stop};
use super::batch::Pending;
use super::condition::Test;
use super::plan::{Field, Filter, Plan};
use super::queue::Piece;
use super::source::Chunk;
use super::{Encoder, Failure, Routes, RowCells};
use crate::backends::Processor;
use crate::base::instructions::{AHEAD, prefetch};
use crate::invariants::{Cell, Content, RowIdeals, cross_check};
use crate::{Budget, Error, Limit, Status, Statuses};

/// A piece should take about this long: enough to hide the queue, too little to unbalance it.
const CPU_PIECE: Duration = Duration::from_millis(4);
const GPU_PIECE: Duration = Duration::from_millis(200);

/// What a run of consecutive records gave, apart from its rows.
#[derive(Default)]
pub(crate) struct Report {
    /// Counted from 0 over the whole input.
    pub records: Range<u64>,
    pub digest: u64,
    pub statuses: Statuses,
    pub routes: Routes,
    /// Each with the index of its row.
    pub failures: Vec<(u64, Failure)>,
    pub warnings: Vec<String>,
    /// Set if the next record needs the large part of the memory: the time that it has left.
    pub put_off: Option<Duration>,
    /// Ends the sweep, with none of these rows kept.
    pub fatal: Option<Error>,
}

pub(super) struct Worker<'a, E> {
    pub plan: &'a Plan,
    pub memory: &'a Memory,
    pub processor: Box<dyn Processor>,
    pub encoder: E,
    pub allowance: Allowance<'a>,
    /// The time that each column gets before any gets all.
    pub short_try: Duration,
    /// Of the chunk in hand.
    pub first_record: u64,
    report: Report,
    /// Kept from piece to piece.
    rows: Vec<Pending>,
    /// The position and the time of the last record that lacked room.
    put_off: Option<(usize, Duration)>,
}

impl<'a, E: Encoder> Worker<'a, E> {
    pub fn new(
        plan: &'a Plan,
        memory: &'a Memory,
        processor: Box<dyn Processor>,
        encoder: E,
    ) -> Self {
        let (allowance, short_try) = (Allowance::new(memory), plan.timeout / 32);
        let report = Report::default();
        Self {
            plan,
            memory,
            processor,
            encoder,
            allowance,
            short_try,
            first_record: 0,
            report,
            rows: Vec::new(),
            put_off: None,
        }
    }

    pub fn aim_for_piece(&self) -> Duration {
        if self.processor.device().is_some() { GPU_PIECE } else { CPU_PIECE }
    }

    /// After this long, the rest of a piece is given back for others to share.
    pub fn time_for_piece(&self) -> Duration {
        6 * self.aim_for_piece()
    }

    /// Adds the rows of at least the first record to the encoder, unless that one is put off.
    pub fn run(&mut self, piece: &Piece) -> Report {
        let (chunk, positions) = (&*piece.chunk, &piece.positions);
        (self.allowance.is_large, self.put_off) = (piece.put_off.is_some(), None);
        let time = piece.put_off.unwrap_or(self.plan.timeout);
        let (plan, prepares) = (self.plan, self.processor.device().is_some());
        let deadline = self.allowance.restart() + self.time_for_piece();
        self.first_record = chunk.records().start;
        let (mut parse, mut rows, mut end) =
            (chunk.parser(), std::mem::take(&mut self.rows), positions.start);
        while end < positions.end
            && self.allowance.now <= deadline
            && self.report.fatal.is_none()
            && self.put_off.is_none()
        {
            let read;
            (read, end) = self.read(&mut parse, end..positions.end, time, deadline, &mut rows);
            let (mut count, is_alone) = (read, read == 1);
            for filter in plan.filters.iter().map(Some).chain([None]) {
                let (mut deadline, mut offered) = (None, 0..0);
                if prepares {
                    offered = filter.map_or(&plan.preparation, |f| &f.preparation).clone();
                    self.prepare(offered.clone(), &rows[..count]);
                    deadline = Some(self.allowance.now + self.time_for_piece());
                }
                let (mut room, mut cut) = (self.memory.small.memory() / 2, None);
                for number in 0..count {
                    rows.get(number + AHEAD).into_iter().for_each(prefetch);
                    let row = &mut rows[number];
                    if number > 0 && deadline.is_some_and(|deadline| self.allowance.now > deadline)
                    {
                        cut = Some((row.position, number));
                        break;
                    }
                    row.note_gpu_work(&plan.needs, offered.clone());
                    match filter {
                        Some(filter) => self.test(row, chunk, filter),
                        None => self.finish(row, chunk),
                    }
                    self.allowance.charge(&row.time_left);
                    if self.is_put_off(row.position, &row.time_left) {
                        cut = Some((row.position, number));
                        break;
                    }
                    if !is_alone && filter.is_some() {
                        make_room(row, &mut room);
                    }
                }
                (end, count) = cut.unwrap_or((end, count));
            }
            rows[count..read].iter_mut().for_each(|row| row.ideals.clear());
        }
        self.rows = rows;
        self.report.put_off =
            self.put_off.filter(|put_off| put_off.0 == end).map(|put_off| put_off.1);
        self.report.warnings.extend(chunk.take_warnings());
        self.report.warnings.extend(self.processor.device().and_then(|gpu| gpu.take_warning()));
        self.report.records =
            self.first_record + positions.start as u64..self.first_record + end as u64;
        std::mem::take(&mut self.report)
    }

    /// Ends a step of the work on a row, and says whether the row must start again with more memory.
    #[inline]
    pub fn is_put_off(&mut self, position: usize, time_left: &std::cell::Cell<Duration>) -> bool {
        let lacks_room = std::mem::take(&mut self.allowance.lacks_room);
        if lacks_room {
            self.put_off = Some((position, time_left.get()));
        }
        lacks_room
    }

    /// A row that failed is never filtered out by a value that it may not have.
    #[inline]
    fn test(&mut self, row: &mut Pending, chunk: &dyn Chunk, filter: &Filter) {
        if row.is_rejected || row.failure.is_some() {
            return;
        }
        let (plan, index) = (self.plan, self.index(row));
        let outcome = self.allowance.attempt(row.time_left.get(), |budget| {
            filter.test.holds(&mut |field| cell(row, field, index, Status::Ok, plan, budget))
        });
        match outcome {
            Ok(holds) => row.is_rejected = !holds,
            Err(stop) => row.failure = Some(failure(stop, chunk, row.position)),
        }
    }

    #[inline]
    fn index(&self, row: &Pending) -> u64 {
        self.first_record + row.position as u64 + 1
    }

    #[inline]
    fn finish(&mut self, finished: &mut Pending, chunk: &dyn Chunk) {
        let (mut failure, row) = (finished.failure.take(), &*finished);
        let index = self.index(row);
        let is_unit = row.ideals().is_some_and(|ideals| ideals.own.subject.is_unit());
        let sound = if is_unit { Status::Unit } else { Status::Ok };
        if !row.is_rejected {
            self.write(row, chunk, sound, &mut failure);
        }
        if self.allowance.lacks_room {
            return;
        }
        *self.report.statuses.of(failure.as_ref().map_or(sound, |failure| failure.status())) += 1;
        self.report.failures.extend(failure.map(|failure| (index, *failure)));
        if let Some(ideals) = row.ideals().filter(|_| !is_unit) {
            self.report.routes.count(&self.plan.needs, ideals, row.on_gpu.get());
            if self.plan.cross_check > 0.0 {
                self.cross_check(ideals, index, &chunk.place(row.position));
            }
        }
        finished.ideals.clear();
    }

    #[inline]
    fn write(
        &mut self,
        row: &Pending,
        chunk: &dyn Chunk,
        sound: Status,
        first_failure: &mut Option<Box<Failure>>,
    ) {
        // Few cells own memory, and dropping each of the others would be a call.
        let (mut few, mut many) = (ManuallyDrop::new([const { Cell::Empty }; 16]), Vec::new());
        let count = self.plan.fields.len();
        let cells = few.get_mut(..count).unwrap_or_else(|| {
            many.resize(count, Cell::Empty);
            &mut many
        });
        self.write_cells(row, cells, chunk, sound, first_failure);
        cells.iter_mut().filter(|cell| cell.owns_memory()).for_each(|cell| *cell = Cell::Empty);
    }

    #[inline(always)]
    fn write_cells<'r>(
        &mut self,
        row: &'r Pending,
        cells: &mut [Cell<'r>],
        chunk: &dyn Chunk,
        sound: Status,
        first_failure: &mut Option<Box<Failure>>,
    ) {
        let (plan, index) = (self.plan, self.index(row));
        for (cell, field) in cells.iter_mut().zip(&plan.fields) {
            fill_from_row(cell, row, field, index, sound);
        }
        let mut stop = row.ideals().and_then(|ideals| self.compute(row, ideals, cells));
        while !self.allowance.lacks_room {
            if let Some(stop) = stop {
                first_failure.get_or_insert_with(|| failure(stop, chunk, row.position));
            }
            let (mut status, mut time) = (sound, row.time_left.get());
            if let Some(failure) = first_failure {
                // What was finished is written, even when the time is up.
                (status, time, _) = (failure.status(), self.short_try, self.allowance.restart());
                for (cell, field) in cells.iter_mut().zip(&plan.fields) {
                    if let Content::Status = field.invariant.content {
                        *cell = Cell::Status(status);
                    }
                }
            }
            let budget = &self.allowance.budget(time);
            let rejects = |test: &Test<Field>| {
                test.holds(&mut |field| cell(row, field, index, status, plan, budget)) == Ok(false)
            };
            if plan.status_tests.iter().any(rejects) {
                return;
            }
            let (failure, visible) = (first_failure.as_deref(), &cells[..plan.width]);
            match self.encoder.add(&RowCells { index, status, failure, cells: visible }, budget) {
                Ok(()) => return,
                Err((position, limit)) => {
                    (cells[position], stop) = (Cell::Empty, Some(Some(limit)))
                }
            }
        }
    }

    /// Fills in the cells that can be finished, and returns why the first of the others is not.
    ///
    /// One slow column must not cost the cells of the quick ones after it. So all but the dearest
    /// first get a short try.
    #[inline]
    fn compute<'r>(
        &mut self,
        row: &Pending,
        ideals: &'r RowIdeals,
        cells: &mut [Cell<'r>],
    ) -> Option<Stop> {
        let (plan, left) = (self.plan, row.time_left.get());
        // Goes through the steps as far as none fails, and leaves the rest.
        let mut attempt = |allowance: &mut Allowance, steps: &mut std::slice::Iter<usize>, time| {
            allowance.attempt(time, |budget| {
                steps.try_for_each(|&position| {
                    let Field { slot, invariant } = &plan.fields[position];
                    ideals.fill(&mut cells[position], *slot, invariant, &plan.derivations, budget)
                })
            })
        };
        let (mut first, mut deferred, mut short) = (None, Vec::new(), self.short_try.min(left));
        let (cheaper, dearest) = plan.steps.split_at(plan.dearest);
        for (all, is_dearest) in [(cheaper, false), (dearest, true)] {
            let mut steps = all.iter();
            while steps.len() > 0 && !self.allowance.lacks_room {
                let is_final = is_dearest && deferred.is_empty();
                match attempt(&mut self.allowance, &mut steps, if is_final { left } else { short })
                {
                    Ok(()) => {}
                    Err(Some(Limit::Timeout)) if !is_final => {
                        deferred.push(all[all.len() - steps.len() - 1]);
                        short = short.saturating_add(self.short_try).min(left);
                    }
                    Err(stop) => _ = first.get_or_insert(stop),
                }
            }
        }
        if !deferred.is_empty() {
            ideals.forget_timeouts();
        }
        for position in deferred {
            first = first.or(attempt(&mut self.allowance, &mut [position].iter(), left).err());
        }
        first
    }

    #[cold]
    fn cross_check(&mut self, ideals: &RowIdeals, index: u64, place: &str) {
        let draw = xxhash_rust::xxh3::xxh3_64(&index.to_le_bytes()) >> 11;
        if draw as f64 / (1u64 << 53) as f64 >= self.plan.cross_check {
            return;
        }
        let field = self.plan.derivations.parameters.characteristic;
        let budget = &self.memory.small.with_deadline(self.allowance.restart(), self.plan.timeout);
        let proper = ideals.all_built().filter(|facts| !facts.subject.is_unit());
        let mut outcomes = proper.map(|facts| cross_check::disagreement(facts, field, budget));
        match outcomes.find(|outcome| *outcome != Ok(None)) {
            None | Some(Ok(None)) => self.report.routes.cross_checked += 1,
            Some(Err(_)) => self.report.routes.too_hard_to_check += 1,
            Some(Ok(Some(column))) => {
                self.report.fatal.get_or_insert(Error::Failed(format!(
                    "{place}: cross-check failed: two routes disagree on {column} (index {index}); \
                     please report this ideal"
                )));
            }
        }
    }
}

/// The rows of a batch wait together, so they keep only what fits in a thread's own memory.
#[inline]
fn make_room(row: &mut Pending, room: &mut u64) {
    let ideals = &mut row.ideals;
    match room.checked_sub(ideals.bytes()) {
        Some(left) => *room = left,
        None => ideals.forget_derived(),
    }
}

/// Fills an empty cell, unless it is one that is computed.
#[inline(always)]
fn fill_from_row<'r>(
    cell: &mut Cell<'r>,
    row: &'r Pending,
    field: &Field,
    index: u64,
    status: Status,
) {
    match field.invariant.content {
        Content::Computed(_) => {}
        Content::Index => cell.put(index.into()),
        Content::Name => cell.put(Cell::Text(row.name[..].into())),
        Content::Status => cell.put(Cell::Status(status)),
        Content::Kept(position) => {
            cell.put(
                row.kept
                    .get(position)
                    .map_or(Cell::Empty, |text| Cell::Text(text.as_bytes().into())),
            );
        }
    }
}

#[inline]
fn cell<'r>(
    row: &'r Pending,
    field: &Field,
    index: u64,
    status: Status,
    plan: &Plan,
    budget: &Budget,
) -> Result<Cell<'r>, Limit> {
    let mut cell = Cell::Empty;
    fill_from_row(&mut cell, row, field, index, status);
    if let Some(ideals) = row.ideals() {
        ideals.fill(&mut cell, field.slot, &field.invariant, &plan.derivations, budget)?;
    }
    Ok(cell)
}

#[cold]
fn failure(stop: Stop, chunk: &dyn Chunk, position: usize) -> Box<Failure> {
    let why = match &stop {
        Some(limit) => limit.to_string(),
        None => "a fault in monores itself; please report this ideal".into(),
    };
    Box::new(Failure { message: format!("{}: {why}", chunk.place(position)), limit: stop })
}
