//! The rows that a worker holds at once: reading them, and having a back end prepare them.

use std::cell::Cell;
use std::ops::Range;
use std::time::{Duration, Instant};

use smallvec::SmallVec;

use super::plan::{Plan, Preparation};
use super::source::{Parser, Record};
use super::worker::Worker;
use super::{Encoder, Failure};
use crate::backends::{Batch, Task};
use crate::base::instructions::{AHEAD, prefetch};
use crate::ideals::Subject;
use crate::invariants::{Need, RowIdeals};

/// One record on its way to a row. These are large to move, so a worker fills the same ones again.
pub(super) struct Pending {
    pub position: usize,
    pub name: SmallVec<[u8; 16]>,
    pub kept: Vec<String>,
    pub ideals: RowIdeals,
    pub is_read: bool,
    pub time_left: Cell<Duration>,
    pub failure: Option<Box<Failure>>,
    pub is_rejected: bool,
    /// Bit k is set if a GPU met need k of the plan, or has it in hand.
    pub on_gpu: Cell<u64>,
}

impl Pending {
    #[cold]
    fn blank(plan: &Plan) -> Self {
        let (position, name, kept, is_read, time_left, failure, is_rejected, on_gpu) =
            Default::default();
        let ideals = RowIdeals::new(Subject::default(), &plan.derivations);
        Self { position, name, kept, ideals, is_read, time_left, failure, is_rejected, on_gpu }
    }

    /// `None` if the record could not be read.
    #[inline]
    pub fn ideals(&self) -> Option<&RowIdeals> {
        self.is_read.then_some(&self.ideals)
    }

    /// The ideals, if there is anything to compute.
    #[inline]
    pub fn in_work(&self) -> Option<&RowIdeals> {
        self.ideals().filter(|ideals| !self.is_rejected && !ideals.own.subject.is_unit())
    }

    /// Of the `needs` with these numbers, keeps in `on_gpu` those that the GPU has now met.
    #[inline]
    pub fn note_gpu_work(&self, needs: &[(usize, Need)], numbers: Preparation) {
        for (&(slot, need), number) in needs[numbers.clone()].iter().zip(numbers) {
            if !self.ideals.built(slot).is_some_and(|facts| need.is_met_by(facts)) {
                self.on_gpu.set(self.on_gpu.get() & !bit(number));
            }
        }
    }
}

fn bit(number: usize) -> u64 {
    1u64.unbounded_shl(number as u32)
}

impl<E: Encoder> Worker<'_, E> {
    /// Reads as many of the records as the back end takes at once, into the first of `rows`.
    /// Returns how many those are, and where it stopped.
    #[inline]
    pub(super) fn read(
        &mut self,
        parse: &mut Parser,
        positions: Range<usize>,
        time: Duration,
        deadline: Instant,
        rows: &mut Vec<Pending>,
    ) -> (usize, usize) {
        let (plan, room) = (self.plan, self.memory.small.memory() / 2);
        let (mut load, mut bytes, first_record) = (0.0, 0, self.first_record);
        let is_own = |&position: &usize| {
            plan.shard.is_none_or(|shard| shard.holds(first_record + position as u64))
        };
        let mut count = 0;
        for position in positions.clone().filter(is_own) {
            if count == rows.len() {
                rows.push(Pending::blank(plan));
            }
            rows.get(count + AHEAD).into_iter().for_each(prefetch);
            rows.get(count + 1).inspect(|next| next.ideals.own.subject.prefetch_generators());
            let row = &mut rows[count];
            let subject = &mut row.ideals.own.subject;
            let Record { name, kept, rejection } =
                parse(position, &self.allowance.budget(time), subject);
            (load, bytes) = (load + self.processor.load(subject), bytes + subject.bytes());
            (row.position, row.kept, row.is_read) = (position, kept, rejection.is_none());
            row.name.clear();
            if plan.shows_names {
                row.name.extend_from_slice(&name);
            }
            (row.time_left, row.is_rejected, row.on_gpu) = (Cell::new(time), false, Cell::new(0));
            self.allowance.charge(&row.time_left);
            row.failure =
                rejection.map(|why| Box::new(Failure { message: why.message, limit: why.limit }));
            if let Some(limit) = row.failure.as_ref().and_then(|failure| failure.limit.as_ref()) {
                self.allowance.note(limit);
                if self.is_put_off(position, &row.time_left) {
                    return (count, position);
                }
            }
            count += 1;
            if load >= 1.0 || bytes > room || self.allowance.now > deadline {
                return (count, position + 1);
            }
        }
        (count, positions.end)
    }

    /// Has a GPU compute what it can of the rows that are still in work.
    pub(super) fn prepare(&mut self, needs: Preparation, batch: &[Pending]) {
        let (plan, deadline) = (self.plan, self.allowance.restart() + self.time_for_piece());
        for (&(slot, need), number) in plan.needs[needs.clone()].iter().zip(needs) {
            self.build(slot, batch, deadline);
            let mut tasks = Vec::with_capacity(batch.len());
            for (position, row) in batch.iter().enumerate() {
                batch.get(position + 2 * AHEAD).into_iter().for_each(prefetch);
                if let Some(facts) = row.in_work().and_then(|ideals| ideals.built(slot))
                    && !(facts.subject.is_unit() || need.is_met_by(facts))
                {
                    row.on_gpu.set(row.on_gpu.get() | bit(number));
                    tasks.push(Task { facts, time_left: &row.time_left });
                }
            }
            let (parameters, budget) = (&plan.derivations.parameters, &self.memory.small);
            self.processor.compute(need, &Batch { tasks: &tasks, parameters, budget, deadline });
            self.allowance.restart();
        }
    }

    /// Builds a derived ideal for as many rows as is quick and small. The rest are built later.
    fn build(&mut self, slot: usize, batch: &[Pending], deadline: Instant) {
        let (mut bytes, room) = (0, self.memory.small.memory() / 2);
        for row in batch.iter().filter(|_| slot > 0) {
            let Some(ideals) = row.in_work() else { continue };
            let budget = self.allowance.budget(self.short_try);
            _ = ideals.build(slot, &self.plan.derivations, &budget);
            ideals.forget_timeouts();
            self.allowance.charge(&row.time_left);
            bytes += ideals.bytes();
            if bytes > room || self.allowance.now > deadline {
                return;
            }
        }
    }
}
