//! One worker's share of the sweep's memory, and its account of each row's time.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use crate::base::budget::clock_was_read;
use crate::invariants::Stop;
use crate::{Budget, Limit};

/// Work that never looked at the clock was short, so this much of it can share one reading.
const STEPS_PER_READING: u32 = 32;

/// Each thread has a small part of the memory. An ideal that needs more starts again with the rest,
/// so what fits does not depend on the number of threads. One thread takes all such ideals, since
/// allocators keep freed memory for the thread that had it.
pub(super) struct Memory {
    pub small: Budget,
    large: Budget,
}

impl Memory {
    pub fn new(bytes: u64, workers: usize) -> Self {
        let budget = |bytes| Budget::default().with_memory(bytes);
        Self { small: budget(bytes / 4 / workers as u64), large: budget(bytes - bytes / 4) }
    }
}

pub(super) struct Allowance<'a> {
    memory: &'a Memory,
    /// Whether the row in hand has the large part of the memory.
    pub is_large: bool,
    /// Set once it turns out to need that part. What it gave so far is then dropped.
    pub lacks_room: bool,
    /// The last reading of the clock. The time since is charged to the row in hand.
    pub now: Instant,
    /// The time that each column gets before any gets all.
    pub short_try: Duration,
    steps: u32,
}

impl<'a> Allowance<'a> {
    pub fn new(memory: &'a Memory, short_try: Duration) -> Self {
        Self {
            memory,
            is_large: false,
            lacks_room: false,
            now: Instant::now(),
            short_try,
            steps: 0,
        }
    }

    /// Reads the clock, and charges the time since the last reading to nobody.
    pub fn restart(&mut self) -> Instant {
        (self.now, self.steps) = (Instant::now(), 0);
        self.now
    }

    /// Ends a step of the work on a row.
    #[inline]
    pub fn charge(&mut self, time_left: &Cell<Duration>) {
        self.steps += 1;
        if clock_was_read() || self.steps >= STEPS_PER_READING {
            let before = self.now;
            time_left.set(time_left.get().saturating_sub(self.restart() - before));
        }
    }

    /// The memory that the row in hand has so far, and this much time.
    #[inline]
    pub fn budget(&self, time: Duration) -> Budget {
        let memory = if self.is_large { &self.memory.large } else { &self.memory.small };
        memory.with_deadline(self.now, time)
    }

    #[inline(always)]
    pub fn attempt<T>(
        &mut self,
        time: Duration,
        work: impl FnOnce(&Budget) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let own_fault =
            |_| Err(Stop::Error("a fault in monores itself; please report this ideal".into()));
        let outcome =
            catch_unwind(AssertUnwindSafe(|| work(&self.budget(time)))).unwrap_or_else(own_fault);
        if let Err(Stop::Limit(limit)) = &outcome {
            self.note(limit);
        }
        outcome
    }

    #[cold]
    pub fn note(&mut self, limit: &Limit) {
        self.lacks_room |= matches!(limit, Limit::Memory { .. }) && !self.is_large;
    }
}
