//! A GPU's part in a batch. Between the filters, it computes for the rows that are still selected.

use std::time::{Duration, Instant};

use super::plan::Plan;
use super::worker::Worker;
use crate::Budget;
use crate::backends::{Device, Processor, Task, Work};
use crate::ideals::batch::Ideals;
use crate::ideals::compact::{Classes, Compact};
use crate::invariants::{Evaluator, Expression, Facts, Findings, RowIdeals};

pub(super) struct Staging {
    processor: Box<dyn Processor>,
    /// For each ideal of the plan. The first has no ideals, since those are the batch's.
    prepared: Vec<(Ideals, Findings)>,
}

impl Staging {
    pub fn new(processor: Box<dyn Processor>, plan: &Plan) -> Self {
        Self { processor, prepared: plan.ideals.iter().map(|_| Default::default()).collect() }
    }

    pub fn device(&self) -> &dyn Device {
        self.processor.device()
    }

    pub fn classes(&mut self, ideals: &Compact, mask: u32, time: Duration) -> Option<Classes> {
        self.processor.classes(ideals, mask, time)
    }

    /// Gives the row in hand what is ready for it. Called again, it takes that back.
    #[inline]
    pub fn lend(&mut self, row: usize, ideals: &mut RowIdeals, plan: &Plan) {
        self.prepared[0].1.exchange(row, &mut ideals.own);
        for ((made, findings), ideal) in self.prepared.iter_mut().zip(&plan.ideals).skip(1) {
            if let Some(flat) = made.get(row)
                && let Some(place @ 1..) = place_of(ideal, ideals, plan)
            {
                let place = ideals.place_mut(place);
                place.get_or_init(|| Facts::new(flat.to_subject()));
                place.get_mut().into_iter().for_each(|facts| findings.exchange(row, facts));
            }
        }
    }
}

/// For one of the ideals of the plan.
pub(super) fn place_of(ideal: &Expression, ideals: &RowIdeals, plan: &Plan) -> Option<usize> {
    Evaluator::new(ideals, None, &plan.derivations, &Budget::default()).place_of(ideal).ok()?
}

impl Worker<'_> {
    /// Goes through the stages, and returns the deadline for the rest of the work.
    pub(super) fn prepare(&mut self) -> Instant {
        for (ideals, findings) in self.staging.iter_mut().flat_map(|staging| &mut staging.prepared)
        {
            ideals.clear();
            findings.clear();
        }
        for stage in &self.plan.stages {
            if stage.after_filters > 0 {
                self.select(stage.after_filters);
            }
            let deadline = self.next_deadline();
            for number in stage.needs.clone() {
                self.build(self.plan.needs[number].0, deadline);
                self.offload(number, deadline);
                self.allowance.restart();
            }
        }
        self.next_deadline()
    }

    /// Tests the first so many filters on each row.
    fn select(&mut self, filters: usize) {
        let deadline = self.next_deadline();
        for row in 0..self.pending.len() {
            if !self.pending[row].is_in_work() {
                continue;
            }
            let mut work = self.take_up(row);
            work.filter(filters);
            work.allowance.charge(&work.pending.time_left);
            self.set_aside(row);
            if self.allowance.lacks_room || self.allowance.now > deadline {
                return self.cut(row + usize::from(!self.allowance.lacks_room));
            }
        }
    }

    /// Keeps what has been found of the row in hand, for the next stage.
    fn set_aside(&mut self, row: usize) {
        self.staging.iter_mut().for_each(|staging| staging.lend(row, &mut self.ideals, self.plan));
        self.put_down(row);
    }

    /// Builds a derived ideal for as many rows as is quick and small. The rest are built later.
    fn build(&mut self, position: usize, deadline: Instant) {
        let is_built = |staging: &Staging| staging.prepared[position].0.len() > 0;
        if position == 0 || self.staging.as_ref().is_none_or(is_built) {
            return;
        }
        let (plan, room, mut made) =
            (self.plan, self.room() / self.plan.ideals.len(), Ideals::default());
        for row in 0..self.pending.len() {
            let is_proper =
                self.batch.records.ideals.get(row).is_some_and(|ideal| !ideal.is_unit());
            if !(is_proper && self.pending[row].is_in_work()) {
                made.push_missing();
                continue;
            }
            let work = self.take_up(row);
            let budget = &work.allowance.budget(work.allowance.short_try);
            match Evaluator::new(work.ideals, None, &plan.derivations, budget)
                .ideal(&plan.ideals[position])
            {
                Ok(Some(facts)) => made.push(&facts.subject),
                _ => made.push_missing(),
            }
            work.allowance.charge(&work.pending.time_left);
            self.set_aside(row);
            if made.bytes() > room || self.allowance.now > deadline {
                break;
            }
        }
        if let Some(staging) = &mut self.staging {
            staging.prepared[position].0 = made;
        }
    }

    fn offload(&mut self, number: usize, deadline: Instant) {
        let ((position, need), Some(staging)) = (self.plan.needs[number], &mut self.staging) else {
            return;
        };
        let (made, findings) = &mut staging.prepared[position];
        let ideals = if position == 0 { &self.batch.records.ideals } else { made };
        let selected = self.pending.iter().enumerate().filter(|(_, pending)| pending.is_in_work());
        let tasks = selected.filter_map(|(row, pending)| {
            let ideal = ideals
                .get(row)
                .filter(|ideal| !(ideal.is_unit() || need.is_among(findings, row)))?;
            Some(Task { row, ideal, time_left: &pending.time_left })
        });
        let (tasks, parameters): (Vec<_>, _) = (tasks.collect(), &self.plan.derivations.parameters);
        let work = Work { tasks: &tasks, parameters, budget: &self.memory.small, deadline };
        staging.processor.compute(need, &work, findings);
        let met = tasks.iter().map(|task| task.row).filter(|&row| need.is_among(findings, row));
        for row in met.collect::<Vec<_>>() {
            self.pending[row].on_gpu |= 1u16.unbounded_shl(number as u32);
        }
    }
}
