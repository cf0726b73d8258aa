//! Lets idle threads help with one hard ideal.

use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::Limit;

thread_local! {
    /// A thread that owns a piece of work takes on no other, which would eat its time limit.
    static OCCUPIED: Cell<bool> = const { Cell::new(false) };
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
    if count < 2 || OCCUPIED.get() || rayon::current_num_threads() == 1 {
        return Ok(vec![take_part()?]);
    }
    let outcomes = Mutex::new(Vec::new());
    let contribute = || {
        let outcome = take_part();
        outcomes.lock().expect("nothing panics under this lock").push(outcome);
    };
    alone(|| {
        rayon::in_place_scope(|scope| {
            for _ in 1..rayon::current_num_threads().min(count) {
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
