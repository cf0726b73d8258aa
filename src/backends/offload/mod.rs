//! The host side of each shader: it packs ideals into a load, and reads what comes back.
//!
//! An ideal that does not fit, whose time is short, or whose device failed, is left without its
//! fact. It then takes the CPU route, so no fault can become an answer.

mod betti;
mod choose_route;
mod classes;
mod face_count;
mod graph_table;
mod incidence;
mod open_complexes;
mod order_trials;
mod processor;
mod scarf_scan;
mod sibling_extents;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

pub(crate) use processor::engine;

use super::gpu::records::LOOP_STEPS;
use super::gpu::{Lane, Load, Results};
use super::{Task, Work};
use crate::ideals::batch::Flat;
use crate::invariants::Findings;

/// An ideal with fewer steps than this is not worth timing.
const FEW_STEPS: u64 = 1 << 16;

/// One kind of load. It keeps its vectors, so that no ideal costs an allocation.
trait Packer {
    /// Where to find the results of one ideal.
    type Ticket: Copy;

    /// The load has just been cleared.
    fn start(&mut self, load: &mut Load);

    /// Adds the ideal and spends its steps, unless it does not fit or would take more than these.
    fn add(&mut self, load: &mut Load, ideal: Flat, most_steps: u64) -> Option<Self::Ticket>;

    fn is_full(&self) -> bool {
        false
    }

    /// Adds the passes.
    fn finish(&mut self, load: &mut Load);

    /// Stores what was found. Returns the tasks that should go into another load.
    fn read<'a>(
        &mut self,
        results: Results,
        packed: &[(Task<'a>, Self::Ticket)],
        work: &Work,
        findings: &mut Findings,
    ) -> Vec<Task<'a>>;
}

/// The device may have half of an ideal's time, at a pace that even a slow one keeps.
#[inline]
fn most_steps(lane: &Lane, time: Duration) -> u64 {
    let in_half_a_second: u64 = if lane.device.is_hardware { 1 << 28 } else { 1 << 25 };
    let fraction = (u64::from(time.subsec_nanos()) * in_half_a_second) >> 30;
    time.as_secs().min(1 << 20) * in_half_a_second + fraction
}

/// Takes the work through as many loads as it needs.
fn drive<P: Packer>(
    lane: &mut Lane,
    load: &mut Load,
    packer: &mut P,
    work: &Work,
    findings: &mut Findings,
) {
    let (mut tasks, mut again) = (work.tasks.iter(), VecDeque::new());
    let (mut packed, mut timed) = (Vec::with_capacity(work.tasks.len()), Vec::new());
    loop {
        load.clear();
        packer.start(load);
        while !(load.is_full() || packer.is_full())
            && let Some(task) = again.pop_front().or_else(|| tasks.next().copied())
        {
            let (before, allowed) = (load.steps(), most_steps(lane, task.time_left.get()));
            if let Some(ticket) = packer.add(load, task.ideal, allowed) {
                packed.push((task, ticket));
            }
            if load.steps() - before >= FEW_STEPS {
                timed.push((task.time_left, load.steps() - before));
            }
        }
        if packed.is_empty() {
            return;
        }
        packer.finish(load);
        let all_steps = load.steps();
        let Some(results) = lane.run(load) else { return };
        for (time_left, steps) in timed.drain(..) {
            let share = results.time.mul_f64(steps as f64 / all_steps as f64);
            time_left.set(time_left.get() - share.min(time_left.get() / 2));
        }
        again.extend(packer.read(results, &packed, work, findings));
        packed.clear();
        if Instant::now() >= work.deadline {
            return;
        }
    }
}
