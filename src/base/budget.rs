//! Limits of time and memory for the work on one ideal.

use std::cell::Cell;
use std::time::{Duration, Instant};

thread_local! {
    static HAS_READ_CLOCK: Cell<bool> = const { Cell::new(false) };
}

/// Whether any work on this thread was long enough to check its budget, since the last call.
#[inline]
pub(crate) fn clock_was_read() -> bool {
    HAS_READ_CLOCK.replace(false)
}

/// The limit that stopped a computation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time ran out.
    #[error("the time limit was reached")]
    Timeout,
    /// A table would not fit in the memory allowed.
    #[error("{what} would take at least {} MB, more than the memory limit leaves for it", bytes.div_ceil(1_000_000))]
    Memory {
        /// The table.
        what: &'static str,
        /// The size that it had reached, with the tables that it depends on.
        bytes: u64,
    },
    /// The problem is past a fixed limit; the message names it.
    #[error("{0}")]
    TooLarge(String),
    /// The work was stopped through a [`crate::Cancel`].
    #[error("the work was cancelled")]
    Cancelled,
}

/// How much time and memory a computation may use. The default sets no limit.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    /// A start, and the time allowed from then on.
    time: Option<(Instant, Duration)>,
    memory: Option<u64>,
    /// The part of it that tables further up the call hold.
    taken: u64,
}

impl Budget {
    /// Allows this much time, counted from now.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.time = Some((Instant::now(), timeout));
        self
    }

    /// Allows working tables of this many bytes.
    #[must_use]
    pub fn with_memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// The same memory, with this much time from `start`.
    #[inline]
    pub(crate) fn with_deadline(&self, start: Instant, allowance: Duration) -> Self {
        Self { time: Some((start, allowance)), ..*self }
    }

    /// The same, with the clock stopped for a while that was spent waiting.
    pub(crate) fn after_waiting(&self, time: Duration) -> Self {
        Self {
            time: self.time.map(|(start, allowance)| (start, allowance.saturating_add(time))),
            ..*self
        }
    }

    /// The same time, with one of so many equal parts of the free memory.
    pub(crate) fn part_of_memory(&self, parts: usize) -> Self {
        Self {
            memory: self.memory.map(|all| self.taken + (all - self.taken) / parts as u64),
            ..*self
        }
    }

    /// The bytes allowed, those that are taken included.
    #[inline]
    pub(crate) fn memory(&self) -> u64 {
        self.memory.unwrap_or(isize::MAX as u64)
    }

    /// What is left beside a table of `bytes`, which must fit.
    #[inline]
    pub(crate) fn beside(&self, bytes: u64, what: &'static str) -> Result<Self, Limit> {
        self.reserve(bytes, what)?;
        Ok(self.holding(bytes))
    }

    /// The same, even if nothing is left.
    #[inline]
    pub(crate) fn holding(&self, bytes: u64) -> Self {
        Self { taken: self.taken + bytes, ..*self }
    }

    /// Reads the clock, so hot loops go through a [`Meter`].
    pub(crate) fn check(&self) -> Result<(), Limit> {
        HAS_READ_CLOCK.set(true);
        if self.time.is_some_and(|(start, allowance)| start.elapsed() >= allowance) {
            return Err(Limit::Timeout);
        }
        if super::parallel::is_cancelled() { Err(Limit::Cancelled) } else { Ok(()) }
    }

    /// Call before a table grows to `bytes`; `what` names it in the refusal.
    #[inline]
    pub(crate) fn reserve(&self, bytes: u64, what: &'static str) -> Result<(), Limit> {
        let bytes = bytes.saturating_add(self.taken);
        if bytes <= self.memory() {
            return Ok(());
        }
        Err(Limit::Memory { what, bytes })
    }

    /// Runs work that its size alone keeps short.
    #[inline(always)]
    pub(crate) fn unlimited<T>(work: impl FnOnce(&mut Meter) -> Result<T, Limit>) -> T {
        work(&mut Meter { budget: &Self::default(), steps: 0, looks: false })
            .expect("there is no limit to run into")
    }

    #[inline(always)]
    pub(crate) fn meter(&self) -> Meter<'_> {
        Meter { budget: self, steps: 0, looks: true }
    }
}

/// Counts work, and looks at the clock only once enough has been done.
pub(crate) struct Meter<'a> {
    pub budget: &'a Budget,
    steps: usize,
    /// Off for work that must not fail, not even in a cancelled sweep.
    looks: bool,
}

impl Meter<'_> {
    const STEPS_PER_CHECK: usize = 1 << 16;

    /// A step is a few machine instructions.
    #[inline(always)]
    pub fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps < Self::STEPS_PER_CHECK {
            return Ok(());
        }
        self.steps = 0;
        if self.looks { self.budget.check() } else { Ok(()) }
    }
}
