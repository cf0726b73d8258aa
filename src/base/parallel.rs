//! Lets idle threads help with one hard ideal, and lets a sweep stop its threads.

use std::cell::{Cell, OnceCell};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use crate::{Budget, Limit};

thread_local! {
    /// A thread that owns a piece of work takes on no other, which would eat its time limit.
    static OCCUPIED: Cell<bool> = const { Cell::new(false) };
    /// Held by the thread, so that a budget stays plain data that is free to copy.
    static CANCELLED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// From now on, every budget on this thread runs out once `flag` is set.
pub(crate) fn cancel_on(flag: Arc<AtomicBool>) {
    CANCELLED.with(|own| _ = own.set(flag));
}

pub(super) fn is_cancelled() -> bool {
    CANCELLED.with(|own| own.get().is_some_and(|flag| flag.load(Ordering::Relaxed)))
}

/// Runs `work` without asking for help or giving any.
pub(crate) fn alone<T>(work: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            OCCUPIED.set(self.0);
        }
    }
    let _restore = Restore(OCCUPIED.replace(true));
    work()
}

/// The threads that may take part in so many tasks.
fn team(tasks: usize) -> usize {
    if tasks < 2 || OCCUPIED.get() { 1 } else { rayon::current_num_threads().min(tasks) }
}

/// Like [`share`], for tasks that build tables of their own: each thread gets its part of the
/// memory. If a part is too little, one thread starts again with all of it.
pub(crate) fn share_with_memory<S: Send>(
    count: usize,
    budget: &Budget,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize, &Budget) -> Result<(), Limit> + Sync,
) -> Result<Vec<S>, Limit> {
    let with = |budget: &Budget| share(count, &start, |state, task| work(state, task, budget));
    let threads = team(count);
    match with(&budget.part_of_memory(threads)) {
        Err(Limit::Memory { .. }) if threads > 1 => alone(|| with(budget)),
        outcome => outcome,
    }
}

/// Calls `work` on each of `0..count`, on this thread and on any of the pool that fall idle.
///
/// Every thread that takes part gets a state from `start`. All of them come back, in no order.
pub(crate) fn share<S: Send>(
    count: usize,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize) -> Result<(), Limit> + Sync,
) -> Result<Vec<S>, Limit> {
    let next = AtomicUsize::new(0);
    let take_part = || {
        let mut state = start();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= count {
                return Ok(state);
            }
            work(&mut state, index).inspect_err(|_| next.store(count, Ordering::Relaxed))?;
        }
    };
    let threads = team(count);
    if threads == 1 {
        return Ok(vec![take_part()?]);
    }
    let outcomes = Mutex::new(Vec::new());
    let contribute = || {
        let outcome = take_part();
        outcomes.lock().expect("nothing panics under this lock").push(outcome);
    };
    alone(|| {
        rayon::in_place_scope(|scope| {
            for _ in 1..threads {
                scope.spawn(|_| {
                    if !OCCUPIED.get() {
                        alone(contribute);
                    }
                });
            }
            contribute();
        });
    });
    outcomes.into_inner().expect("nothing panics under this lock").into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_divide_the_memory_and_one_alone_may_have_it_all() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
        let budget = Budget::default().with_memory(1000);
        // For each thread that took part: its tasks, and whether it could have taken 251 bytes.
        let run = |bytes| {
            let work = |state: &mut (usize, bool), _, budget: &Budget| {
                *state = (state.0 + 1, budget.reserve(251, "a table").is_ok());
                budget.reserve(bytes, "a table")
            };
            pool.install(|| share_with_memory(100, &budget, || (0, false), work))
        };
        let parts = run(250).unwrap();
        assert_eq!(parts.iter().map(|part| part.0).sum::<usize>(), 100);
        assert!(parts.iter().all(|part| !part.1));
        assert_eq!(run(1000), Ok(vec![(100, true)]));
        assert_eq!(run(1001), Err(Limit::Memory { what: "a table", bytes: 1001 }));
    }
}
