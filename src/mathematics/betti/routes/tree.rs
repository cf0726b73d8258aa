//! The Mayer–Vietoris tree: the basis of the iterated mapping cone.
//!
//! Each generator m_j of a node is a basis element. Below it, one homological degree higher,
//! hangs the node of (m_1, …, m_{j−1}) ∩ (m_j).

use std::sync::atomic::{AtomicUsize, Ordering};

use super::candidates::{self, Candidate};
use crate::base::budget::Meter;
use crate::base::{parallel, sorting};
use crate::ideals::{Grading, Mask, Polarised, keep_minimal};
use crate::kernels::with_native_instructions;
use crate::mathematics::betti::{BettiNumbers, Tally};
use crate::{Budget, Limit};

/// `None` if the tree takes more than `most_steps`.
pub(crate) fn betti_numbers<M: Mask>(
    polarised: &Polarised,
    masks: &[M],
    most_steps: usize,
    budget: &Budget,
) -> Result<Option<BettiNumbers>, Limit> {
    let grading = Grading::new(polarised);
    // In this order many ideals have linear quotients, and then the tree is minimal.
    let bytes = masks.iter().map(|mask| 32 + 2 * mask.bytes()).sum();
    let budget = &budget.beside(bytes, "the sorted generators")?;
    let mut keyed: Vec<_> = masks.iter().map(|mask| (grading.degree(mask), mask.clone())).collect();
    sorting::sort_by(&mut keyed, Ord::cmp, &mut budget.meter())?;
    let masks: Vec<M> = keyed.into_iter().map(|(_, mask)| mask).collect();
    let Some(cells) = basis(&masks, most_steps, budget)? else { return Ok(None) };
    let mut tally = Tally::for_ideal(polarised);
    tally.add(0, 0, 1);
    candidates::count(&masks, &grading, cells, &mut tally, budget)?;
    tally.finish(budget).map(Some)
}

/// The basis in positive degrees, or `None` if it takes more than `most_steps` steps.
pub(crate) fn basis<M: Mask>(
    masks: &[M],
    most_steps: usize,
    budget: &Budget,
) -> Result<Option<Vec<Candidate<M>>>, Limit> {
    let shared = Shared { cells: AtomicUsize::new(0), steps: AtomicUsize::new(0), most_steps };
    let start = || Walk {
        shared: &shared,
        stack: Vec::new(),
        nodes: Vec::new(),
        cells: Vec::new(),
        reported: 0,
        meter: budget.meter(),
    };
    // Late generators have the largest subtrees, so they go first.
    let walks = parallel::share(masks.len(), start, |walk, task| {
        with_native_instructions(
            #[inline(always)]
            || walk.subtree(&masks[..masks.len() - task]),
        )
    })?;
    let cells = walks.into_iter().map(|walk| walk.cells).reduce(|mut all, mut part| {
        all.append(&mut part);
        all
    });
    Ok(cells.filter(|_| shared.steps.into_inner() <= most_steps))
}

/// Totals over all threads.
struct Shared {
    cells: AtomicUsize,
    steps: AtomicUsize,
    most_steps: usize,
}

struct Walk<'a, M> {
    shared: &'a Shared,
    /// The generators that are left in each node of the current path.
    stack: Vec<M>,
    /// Where each of those nodes begins.
    nodes: Vec<usize>,
    cells: Vec<Candidate<M>>,
    reported: usize,
    meter: Meter<'a>,
}

impl<M: Mask> Walk<'_, M> {
    /// Lists the last of `generators` and everything below it.
    #[inline(always)]
    fn subtree(&mut self, generators: &[M]) -> Result<(), Limit> {
        const STEPS_PER_REPORT: usize = 1 << 14;
        self.stack.clear();
        self.stack.extend_from_slice(generators);
        self.meter.spend(generators.len() * generators[generators.len() - 1].steps())?;
        self.nodes.clear();
        let (mut start, mut steps) = (0, 0);
        let mut going = self.report(0)?;
        while going && let Some(pivot) = self.stack.pop() {
            let end = self.stack.len();
            self.cells
                .push(Candidate { multidegree: pivot.clone(), homological: self.nodes.len() + 1 });
            if end > start {
                self.stack.extend_from_within(start..end);
                self.stack[end..].iter_mut().for_each(|other| *other = other.union(&pivot));
                self.meter.spend((end - start) * pivot.steps())?;
                keep_minimal(&mut self.stack, end, &mut self.meter)?;
                steps += (end - start) * (self.stack.len() - end + 4) * pivot.steps().max(1);
                self.nodes.push(std::mem::replace(&mut start, end));
            }
            while self.stack.len() == start
                && let Some(parent) = self.nodes.pop()
            {
                start = parent;
            }
            steps += 16;
            if steps > STEPS_PER_REPORT {
                going = self.report(std::mem::take(&mut steps))?;
            }
            going &= !self.nodes.is_empty();
        }
        self.report(steps).map(|_| ())
    }

    /// Whether to go on.
    fn report(&mut self, steps: usize) -> Result<bool, Limit> {
        self.meter.spend(steps / 4)?;
        let new = self.cells.len() - std::mem::replace(&mut self.reported, self.cells.len());
        let cells = self.shared.cells.fetch_add(new, Ordering::Relaxed) + new;
        let each = self.cells.last().map_or(0, |cell| 32 + 3 * cell.multidegree.bytes());
        self.meter
            .budget
            .reserve((cells + self.stack.len()) as u64 * each, "the list of multidegrees")?;
        Ok(self.shared.steps.fetch_add(steps, Ordering::Relaxed) + steps <= self.shared.most_steps)
    }
}
