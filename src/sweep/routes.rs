//! Where the work of a sweep was done.

use itertools::Itertools;

use super::plan::Plan;
use super::row::Pending;
use super::staging::place_of;
use crate::invariants::{Need, RowIdeals};

#[derive(Clone, Debug, Default)]
pub(crate) struct Routes {
    /// For each need, the ideals for which the CPU met it, and those for which a GPU did.
    ideals: [[u64; 2]; Need::ALL.len()],
    /// See [`super::Completion::cross_checks`].
    pub cross_checks: [u64; 2],
}

impl Routes {
    #[inline(always)]
    pub(super) fn count(&mut self, plan: &Plan, ideals: &RowIdeals, row: &Pending) {
        let mut on_gpu = row.on_gpu;
        for &(position, need) in &plan.needs {
            let facts = match position {
                0 => Some(&ideals.own),
                _ => place_of(&plan.ideals[position], ideals, plan)
                    .and_then(|place| ideals.built(place)),
            };
            let is_met = facts.is_some_and(|facts| need.is_met_by(facts));
            self.ideals[need as usize][on_gpu as usize & 1] +=
                u64::from(is_met) * u64::from(row.weight);
            on_gpu >>= 1;
        }
    }

    /// For so many ideals that were counted with the first of their class.
    pub(super) fn move_to_gpu(&mut self, plan: &Plan, ideals: u64) {
        for &(_, need) in &plan.needs {
            let [cpu, gpu] = self.ideals[need as usize];
            self.ideals[need as usize] = [cpu.saturating_sub(ideals), gpu + cpu.min(ideals)];
        }
    }

    pub fn add(&mut self, other: &Self) {
        let sums = self.ideals.as_flattened_mut().iter_mut();
        sums.zip(other.ideals.as_flattened()).for_each(|(sum, count)| *sum += count);
        self.cross_checks = [0, 1].map(|kind| self.cross_checks[kind] + other.cross_checks[kind]);
    }

    pub fn report(&self) -> Vec<String> {
        let counts =
            Need::ALL.into_iter().map(|need| (need.description(), self.ideals[need as usize]));
        let by_description = counts.coalesce(|a, b| match a.0 == b.0 {
            true => Ok((a.0, [0, 1].map(|place| a.1[place] + b.1[place]))),
            false => Err((a, b)),
        });
        by_description
            .filter(|(_, counts)| *counts != [0, 0])
            .map(|(what, [cpu, gpu])| format!("{what}: {gpu} ideals on the GPU, {cpu} on the CPU"))
            .collect()
    }
}
