//! Shares a search among threads, so that its answer does not depend on them.
//!
//! The search goes in rounds. Each gives every open prefix the same effort, which is counted in
//! steps and not in time, and the first prefix that is completed gives the answer. Each starts from
//! what the first round, which has only the empty prefix, has learnt.

use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;

use super::symmetry::Symmetry;
use crate::base::parallel;
use crate::ideals::Mask;
use crate::{Budget, Limit};

/// Prefixes are made longer while there are fewer than this.
const FEW_PREFIXES: usize = 16;

pub(super) enum Verdict {
    Found(Vec<usize>),
    /// It is proved that no good order starts with the prefix.
    Impossible,
    /// The effort ran out. If the prefix can be completed, it can with one of these next.
    Open(Vec<usize>),
}

/// A search keeps what it learns, so its verdict depends on its earlier calls, but on nothing else.
pub(super) trait Search: Clone + Sync {
    fn complete(
        &mut self,
        prefix: &[usize],
        effort: u64,
        budget: &Budget,
    ) -> Result<Verdict, Limit>;

    /// The memory that it holds.
    fn bytes(&self) -> u64;
}

/// A good order, or `None` if there is none. `colour` is that of [`Symmetry::new`].
pub(super) fn decide<M: Mask>(
    mut search: impl Search,
    masks: &[M],
    colour: impl Fn(usize) -> u64,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Limit> {
    let mut effort = first_effort();
    let mut verdicts = vec![(Vec::new(), search.complete(&[], effort, budget)?)];
    let budget = &budget.beside(search.bytes(), "the search for an order")?;
    loop {
        let mut open = Vec::new();
        for (prefix, verdict) in verdicts {
            match verdict {
                Verdict::Found(order) => return Ok(Some(order)),
                Verdict::Impossible => {}
                Verdict::Open(next) => open.push((prefix, next)),
            }
        }
        if open.is_empty() {
            return Ok(None);
        }
        let prefixes = if open.len() < FEW_PREFIXES {
            let meter = &mut budget.meter();
            Symmetry::new(masks, &colour, meter)?.extensions(open, meter)?
        } else {
            open.into_iter().map(|(prefix, _)| prefix).collect()
        };
        effort = effort.saturating_mul(3);
        verdicts = round(&search, prefixes, effort, budget)?;
    }
}

/// The verdicts in the order of the prefixes, at least up to the first that is completed.
fn round(
    search: &impl Search,
    prefixes: Vec<Vec<usize>>,
    effort: u64,
    budget: &Budget,
) -> Result<Vec<(Vec<usize>, Verdict)>, Limit> {
    let first_found = AtomicUsize::new(usize::MAX);
    let complete = |verdicts: &mut Vec<_>, task: usize, budget: &Budget| {
        if task <= first_found.load(Ordering::Relaxed) {
            budget.check()?;
            budget.reserve(search.bytes(), "the search for an order")?;
            let verdict = search.clone().complete(&prefixes[task], effort, budget)?;
            if matches!(verdict, Verdict::Found(_)) {
                first_found.fetch_min(task, Ordering::Relaxed);
            }
            verdicts.push((task, verdict));
        }
        Ok(())
    };
    let verdicts = parallel::share_with_memory(prefixes.len(), budget, Vec::new, complete)?;
    let verdicts = verdicts.into_iter().flatten().sorted_unstable_by_key(|&(task, _)| task);
    Ok(verdicts.map(|(task, verdict)| (prefixes[task].clone(), verdict)).collect())
}

/// The effort of the first round, which settles all but the hard ideals.
pub(super) fn first_effort() -> u64 {
    if all_are_hard() { 200 } else { 1 << 24 }
}

/// Tests send small ideals the way of the hard ones.
pub(super) fn all_are_hard() -> bool {
    #[cfg(test)]
    return super::tests::ALL_ARE_HARD.get();
    #[cfg(not(test))]
    false
}
