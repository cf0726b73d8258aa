//! The work on one row: its conditions, and then its cells.

use std::cell::Cell;
use std::time::Duration;

use super::allowance::Allowance;
use super::plan::{Plan, Step};
use crate::invariants::{Evaluator, Expression, Field, Origin, RowIdeals, Stop};
use crate::{Budget, Cells, Limit, Status};

/// What is known of a record that has been read, and is not yet finished.
pub(super) struct Pending {
    /// In its block.
    pub position: usize,
    /// The records that it stands for.
    pub weight: u32,
    pub time_left: Cell<Duration>,
    pub stop: Option<Box<Stopped>>,
    /// The filters that it has passed.
    pub passed: u32,
    pub is_rejected: bool,
    /// Bit k is set if a GPU met need k of the plan.
    pub on_gpu: u16,
}

pub(super) struct Stopped {
    pub limit: Option<Limit>,
    pub message: String,
    /// Whether the message says where the record stands.
    pub has_place: bool,
}

impl Pending {
    #[inline]
    pub fn is_in_work(&self) -> bool {
        !self.is_rejected && self.stop.is_none()
    }

    /// Only the first reason counts.
    #[cold]
    fn fail(&mut self, stop: Stop) {
        let (message, limit) = match stop {
            Stop::Limit(limit) => (limit.to_string(), Some(limit)),
            Stop::Error(message) => (message, None),
        };
        self.stop.get_or_insert(Box::new(Stopped { limit, message, has_place: false }));
    }
}

pub(super) struct RowWork<'a, 'b> {
    pub plan: &'a Plan,
    pub ideals: &'a RowIdeals,
    pub origin: Origin<'a>,
    pub allowance: &'a mut Allowance<'b>,
    pub pending: &'a mut Pending,
}

impl RowWork<'_, '_> {
    /// Tests the filters up to this one. A row that failed is never filtered out by a value that
    /// it may not have.
    #[inline(always)]
    pub fn filter(&mut self, filters: usize) {
        while (self.pending.passed as usize) < filters && self.pending.is_in_work() {
            let (filter, time) =
                (&self.plan.filters[self.pending.passed as usize], self.pending.time_left.get());
            match self.holds(filter, time) {
                Ok(true) => self.pending.passed += 1,
                Ok(false) => self.pending.is_rejected = true,
                Err(stop) => self.pending.fail(stop),
            }
        }
    }

    fn holds(&mut self, test: &Expression, time: Duration) -> Result<bool, Stop> {
        let Self { plan, ideals, origin, .. } = self;
        self.allowance.attempt(time, |budget| {
            Ok(Evaluator::new(ideals, Some(origin), &plan.derivations, budget)
                .value(test)?
                .is_true())
        })
    }

    #[inline(always)]
    pub fn status(&self) -> Status {
        match &self.pending.stop {
            Some(stop) => stop.limit.as_ref().map_or(Status::Error, Status::of_limit),
            None if self.ideals.own.subject.is_unit() => Status::Unit,
            None => Status::Ok,
        }
    }

    /// Adds the row to columns that have so many, unless it is rejected or lacks room.
    #[inline(always)]
    pub fn write(&mut self, columns: &mut [Cells], rows: usize) -> bool {
        if !self.ideals.is_missing {
            self.compute(columns);
        }
        self.origin.status = self.status();
        let is_kept = !self.allowance.lacks_room
            && (self.plan.status_tests.is_empty() || self.passes_status_tests());
        if !is_kept {
            columns.iter_mut().for_each(|cells| cells.resize(rows));
            return false;
        }
        for &(column, field) in &self.plan.fields {
            let (cells, origin) = (&mut columns[column], &self.origin);
            match field {
                Field::Index => cells.push_integer(origin.index as i64),
                Field::Name => cells.push_text(origin.records.name_of(origin.row)),
                Field::Status => cells.push_status(origin.status),
                _ => _ = cells.push(&origin.cell(field), &Budget::default(), &Cell::new(0)),
            }
        }
        if self.origin.status != Status::Ok {
            columns.iter_mut().for_each(|cells| cells.resize(rows + 1));
        }
        true
    }

    fn passes_status_tests(&mut self) -> bool {
        // What was finished is looked at, even when the time is up.
        let time = match self.origin.status.is_failure() {
            true => (self.plan.timeout / SHORT_TRIES, self.allowance.restart()).0,
            false => self.pending.time_left.get(),
        };
        let plan = self.plan;
        plan.status_tests.iter().all(|test| self.holds(test, time) != Ok(false))
            && !self.allowance.lacks_room
    }

    /// Adds the cells that can be finished. One slow column must not cost the cells of the quick
    /// ones after it, so all but the dearest first get a short try.
    #[inline(always)]
    fn compute(&mut self, columns: &mut [Cells]) {
        let (left, short_try) = (self.pending.time_left.get(), self.allowance.short_try);
        let (mut deferred, mut short) = (Vec::new(), short_try.min(left));
        let (cheaper, dearest) = self.plan.steps.split_at(self.plan.dearest);
        for (all, is_dearest) in [(cheaper, false), (dearest, true)] {
            let mut steps = all.iter();
            while steps.len() > 0 && !self.allowance.lacks_room {
                let is_final = is_dearest && deferred.is_empty();
                match self.take_steps(&mut steps, if is_final { left } else { short }, columns) {
                    Ok(()) => {}
                    Err(Stop::Limit(Limit::Timeout)) if !is_final => {
                        deferred.push(&all[all.len() - steps.len() - 1]);
                        short = short.saturating_add(short_try).min(left);
                    }
                    Err(stop) => self.pending.fail(stop),
                }
            }
        }
        if !deferred.is_empty() {
            self.try_again(&deferred, left, columns);
        }
    }

    #[cold]
    fn try_again(&mut self, steps: &[&Step], time: Duration, columns: &mut [Cells]) {
        self.ideals.forget_timeouts();
        for &step in steps {
            if !self.allowance.lacks_room
                && let Err(stop) =
                    self.take_steps(&mut std::slice::from_ref(step).iter(), time, columns)
            {
                self.pending.fail(stop);
            }
        }
    }

    /// Goes through the steps as far as none fails, and leaves the rest.
    #[inline(always)]
    fn take_steps(
        &mut self,
        steps: &mut std::slice::Iter<Step>,
        time: Duration,
        columns: &mut [Cells],
    ) -> Result<(), Stop> {
        let Self { plan, ideals, origin, .. } = self;
        let (derivations, is_unit) = (&plan.derivations, ideals.own.subject.is_unit());
        self.allowance.attempt(time, |budget| {
            let query = derivations.query(derivations.own, &ideals.own, budget);
            for step in steps {
                match (step.direct, step.column) {
                    (Some((store, is_read)), Some(column))
                        if is_read || !is_unit && ideals.are_small() =>
                    {
                        store(&query, &mut columns[column])?;
                    }
                    _ => evaluate(
                        step,
                        Evaluator::new(ideals, Some(origin), derivations, budget),
                        columns,
                    )?,
                }
            }
            Ok(())
        })
    }
}

/// The share of a row's time that a short try gets.
pub(super) const SHORT_TRIES: u32 = 32;

#[inline(never)]
fn evaluate<'a>(
    step: &'a Step,
    mut evaluator: Evaluator<'a, '_>,
    columns: &mut [Cells],
) -> Result<(), Stop> {
    match step.column {
        Some(column) => evaluator.store(&step.expression, &mut columns[column]),
        None => evaluator.value(&step.expression).map(drop),
    }
}
