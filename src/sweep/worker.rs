//! One thread's work: from a piece of the input, a batch at a time, to a part for the sink.

use std::cell::Cell;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::allowance::{Allowance, Memory};
use super::plan::Plan;
use super::queue::Piece;
use super::routes::Routes;
use super::row::{Pending, RowWork, SHORT_TRIES, Stopped};
use super::staging::Staging;
use super::{Batch, Failure, Part};
use crate::backends::{Device, Processor};
use crate::ideals::Subject;
use crate::ideals::source::{FamilyParameters, Reader, Records, Texts};
use crate::invariants::{Origin, RowIdeals, cross_check};
use crate::{Cells, Error, Status, Statuses};

/// A batch for the CPU stays in its first cache, but one for a GPU has to fill that.
const CPU_BATCH: (usize, usize) = (128, 1 << 15);
const GPU_BATCH: (usize, usize) = (1 << 16, 1 << 23);

/// What a run of consecutive records gave, apart from its rows.
#[derive(Default)]
pub(super) struct Report {
    /// Counted from 0 over the whole input.
    pub records: Range<u64>,
    pub rows: u64,
    /// Whether the last record that it worked on has a row.
    pub ends_with_row: bool,
    /// Whether one of its rows stands for others.
    pub has_weights: bool,
    pub statuses: Statuses,
    pub routes: Routes,
    pub failures: Vec<Failure>,
    pub warnings: Vec<String>,
    /// See [`Records::inferred_rings`].
    pub inferred_rings: Option<(usize, usize)>,
    /// Set if the next record needs the large part of the memory: the time that it has left.
    pub put_off: Option<Duration>,
    /// Ends the sweep, with none of these rows kept.
    pub fatal: Option<Error>,
}

pub(super) struct Worker<'a> {
    pub plan: &'a Plan,
    pub memory: &'a Memory,
    pub staging: Option<Staging>,
    pub allowance: Allowance<'a>,
    pub batch: Batch,
    /// One for each record of the batch.
    pub pending: Vec<Pending>,
    /// The CPU takes one row at a time, while it is in cache, and only as far as its columns ask.
    pub ideals: RowIdeals,
    /// The pieces to go before it tries classes again.
    pub pause: u32,
    aim_for_piece: Duration,
    /// Of the block in hand.
    first_record: u64,
    family: FamilyParameters,
    /// Where the piece ends, which may be sooner than was planned.
    end: usize,
    report: Report,
}

impl<'a> Worker<'a> {
    pub fn new(
        plan: &'a Plan,
        memory: &'a Memory,
        processor: Option<Box<dyn Processor>>,
        aim_for_piece: Duration,
        writes_text: bool,
    ) -> Self {
        let records = Records {
            names: plan.shows_names.then(Texts::default),
            kept: vec![Texts::default(); plan.kept],
            ..Records::default()
        };
        let columns = vec![Cells::new(writes_text); plan.width];
        Self {
            plan,
            memory,
            staging: processor.map(|processor| Staging::new(processor, plan)),
            allowance: Allowance::new(memory, plan.timeout / SHORT_TRIES),
            batch: Batch { records, columns, ..Batch::default() },
            pending: Vec::new(),
            ideals: RowIdeals::new(Subject::default()),
            aim_for_piece,
            pause: 0,
            first_record: 0,
            family: FamilyParameters::default(),
            end: 0,
            report: Report::default(),
        }
    }

    pub fn device(&self) -> Option<&dyn Device> {
        self.staging.as_ref().map(Staging::device)
    }

    /// From then on, the rest of a piece is given back for others to share.
    pub fn next_deadline(&mut self) -> Instant {
        self.allowance.restart() + 6 * self.aim_for_piece
    }

    /// The memory for rows that wait together.
    pub fn room(&self) -> usize {
        usize::try_from(self.memory.small.memory() / 2).unwrap_or(usize::MAX)
    }

    /// Adds the rows of at least the first record to the part, unless that one is put off.
    pub fn run(&mut self, piece: &Piece, most_rows: u64, part: &mut impl Part) -> Report {
        self.run_by_classes(piece, most_rows, part).unwrap_or_else(|| {
            let (skip, stride) = self.plan.shard.map_or((0, 1), |shard| shard.turns(piece.start()));
            let rows =
                piece.positions.clone().skip(skip).step_by(stride).map(|position| (position, 1));
            self.run_rows(piece, rows, (most_rows, 6 * self.aim_for_piece), part)
        })
    }

    /// The same for the records at these positions, each with its weight.
    pub fn run_rows(
        &mut self,
        piece: &Piece,
        rows: impl Iterator<Item = (usize, u32)>,
        (most_rows, most_time): (u64, Duration),
        part: &mut impl Part,
    ) -> Report {
        (self.first_record, self.family) = (piece.first_record, piece.block.family_parameters());
        (self.allowance.is_large, self.end) = (piece.put_off.is_some(), piece.positions.end);
        let time = piece.put_off.unwrap_or(self.plan.timeout);
        let deadline = self.allowance.restart() + most_time;
        let (mut reader, mut rows, mut bytes) = (piece.block.reader(), rows.peekable(), 0);
        while rows.peek().is_some_and(|row| row.0 < self.end) {
            self.read(&mut reader, &mut rows, time, deadline);
            let next = rows.peek().map_or(self.end, |row| row.0);
            let deadline = if self.staging.is_some() { self.prepare() } else { deadline };
            self.finish_batch(piece, most_rows, deadline);
            if !self.batch.indices.is_empty() {
                part.add(&self.batch);
                bytes += self.batch.columns.iter().map(Cells::bytes).sum::<usize>();
            }
            self.batch.clear();
            self.pending.clear();
            if self.allowance.now > deadline || self.staging.is_some() || bytes > self.room() {
                self.end_at(next, None);
            }
        }
        self.report.inferred_rings = self.batch.records.inferred_rings.take();
        self.report.warnings.extend(piece.block.take_warnings());
        self.report.warnings.extend(self.device().and_then(Device::take_warning));
        self.report.records = piece.start()..self.first_record + self.end as u64;
        std::mem::take(&mut self.report)
    }

    /// Leaves the records from this position on to another piece.
    fn end_at(&mut self, position: usize, put_off: Option<Duration>) {
        if position < self.end {
            (self.end, self.report.put_off) = (position, put_off);
        }
    }

    /// The same for a row of the batch. If it lacks room, it starts again with more.
    #[cold]
    pub fn cut(&mut self, row: usize) {
        let lacks_room = std::mem::take(&mut self.allowance.lacks_room);
        if let Some(Pending { position, time_left, .. }) = self.pending.get(row) {
            self.end_at(*position, lacks_room.then(|| time_left.get()));
        }
        self.pending.truncate(row);
    }

    /// Fills the batch.
    fn read(
        &mut self,
        reader: &mut Reader,
        rows: &mut impl Iterator<Item = (usize, u32)>,
        time: Duration,
        deadline: Instant,
    ) {
        let (most_rows, most_bytes) = if self.staging.is_some() { GPU_BATCH } else { CPU_BATCH };
        let most_bytes = most_bytes.min(self.room());
        for (position, weight) in rows {
            let records = &mut self.batch.records;
            let rejection = reader(position, &self.allowance.budget(time), records).err();
            records.end_record(rejection.is_none());
            let stop = rejection.map(|why| {
                why.limit.iter().for_each(|limit| self.allowance.note(limit));
                Box::new(Stopped { limit: why.limit, message: why.message, has_place: true })
            });
            let time_left = Cell::new(time);
            self.allowance.charge(&time_left);
            let is_full = records.bytes() > most_bytes || self.allowance.now > deadline;
            self.pending.push(Pending {
                position,
                weight,
                time_left,
                stop,
                passed: 0,
                is_rejected: false,
                on_gpu: 0,
            });
            if self.allowance.lacks_room {
                self.cut(self.pending.len() - 1);
                break;
            }
            if is_full || self.pending.len() == most_rows {
                break;
            }
        }
    }

    /// Takes the ideal of a record in hand, with whatever a GPU has found of it.
    #[inline(always)]
    pub fn take_up(&mut self, row: usize) -> RowWork<'_, 'a> {
        let Self { plan, batch, ideals, allowance, family, .. } = self;
        ideals.is_missing = !batch.records.ideals.lend(row, &mut ideals.own.subject);
        if let Some(staging) = &mut self.staging {
            staging.lend(row, ideals, plan);
        }
        let pending = &mut self.pending[row];
        let index = self.first_record + pending.position as u64 + 1;
        let origin = Origin { index, status: Status::Ok, records: &batch.records, row, family };
        RowWork { plan, ideals, origin, allowance, pending }
    }

    #[inline(always)]
    pub fn put_down(&mut self, row: usize) {
        self.batch.records.ideals.take_back(row, &mut self.ideals.own.subject);
        self.ideals.clear();
    }

    fn finish_batch(&mut self, piece: &Piece, most_rows: u64, deadline: Instant) {
        let (plan, mut room) = (self.plan, self.room() as u64);
        let mut columns = std::mem::take(&mut self.batch.columns);
        for row in 0..self.pending.len() {
            let rows = self.batch.indices.len();
            let mut work = self.take_up(row);
            work.filter(plan.filters.len());
            let is_kept = !(work.pending.is_rejected || work.allowance.lacks_room)
                && work.write(&mut columns, rows);
            work.allowance.charge(&work.pending.time_left);
            let (index, status, weight) = (work.origin.index, work.status(), work.pending.weight);
            if self.allowance.lacks_room {
                self.put_down(row);
                self.cut(row);
                break;
            }
            if is_kept {
                self.batch.selection.push(row as u32);
                self.batch.indices.push(index);
                self.batch.weights.push(weight);
                self.report.has_weights |= weight > 1;
                self.batch.statuses.push(status);
                self.report.rows += u64::from(weight);
                room = room.saturating_sub(self.ideals.own.notes.bytes.get().saturating_sub(4096));
            }
            self.report.ends_with_row = is_kept;
            *self.report.statuses.of(status) += u64::from(weight);
            if status.is_failure() {
                self.note_failure(row, index, is_kept, piece);
            }
            if status != Status::Unit && !self.ideals.is_missing {
                self.report.routes.count(plan, &self.ideals, &self.pending[row]);
                if plan.cross_check > 0.0 {
                    self.cross_check(index, &piece.block.place(self.pending[row].position));
                }
            }
            self.put_down(row);
            if self.allowance.now > deadline
                || room == 0
                || self.report.rows >= most_rows
                || self.report.fatal.is_some()
            {
                self.end_at(self.pending[row].position + 1, None);
                break;
            }
        }
        self.batch.columns = columns;
    }

    #[cold]
    fn note_failure(&mut self, row: usize, index: u64, is_kept: bool, piece: &Piece) {
        let Some(stop) = self.pending[row].stop.take() else { return };
        let message = match stop.has_place {
            true => stop.message,
            false => format!("{}: {}", piece.block.place(self.pending[row].position), stop.message),
        };
        let failure = Failure { index, message, limit: stop.limit };
        self.batch.failures.extend(is_kept.then(|| failure.clone()));
        self.report.failures.push(failure);
    }

    #[cold]
    fn cross_check(&mut self, index: u64, place: &str) {
        let draw = xxhash_rust::xxh3::xxh3_64(&index.to_le_bytes()) >> 11;
        if draw as f64 / (1u64 << 53) as f64 >= self.plan.cross_check {
            return;
        }
        let field = self.plan.derivations.parameters.characteristic;
        let budget = &self.memory.small.with_deadline(self.allowance.restart(), self.plan.timeout);
        let proper = self.ideals.all_built().filter(|facts| !facts.subject.is_unit());
        let mut outcomes = proper.map(|facts| cross_check::disagreement(facts, field, budget));
        match outcomes.find(|outcome| *outcome != Ok(None)) {
            None | Some(Ok(None)) => self.report.routes.cross_checks[0] += 1,
            Some(Err(_)) => self.report.routes.cross_checks[1] += 1,
            Some(Ok(Some(column))) => {
                self.report.fatal.get_or_insert(Error::Failed(format!(
                    "{place}: cross-check failed: two routes disagree on {column} (index {index}); \
                     please report this ideal"
                )));
            }
        }
        self.allowance.restart();
    }
}
