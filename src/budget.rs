//! Limits of time and memory for the work on one ideal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The limit that stopped a computation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time ran out.
    #[error("the time limit was reached")]
    Timeout,
    /// The problem is too large; the message says in what way.
    #[error("{0}")]
    TooLarge(String),
}

/// How much time and memory a computation may use. The default sets no limit.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory: Option<u64>,
    cancelled: Option<Arc<AtomicBool>>,
}

impl Budget {
    /// Allows this much time, counted from now.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.deadline = Instant::now().checked_add(timeout);
        self
    }

    /// Allows working tables of this many bytes.
    #[must_use]
    pub fn with_memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Raising the flag acts as the deadline passing.
    pub(crate) fn with_cancellation(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancelled = Some(flag);
        self
    }

    /// Reads the clock, so hot loops go through a [`Meter`].
    pub(crate) fn check(&self) -> Result<(), Limit> {
        let cancelled = self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        if cancelled || self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Limit::Timeout);
        }
        Ok(())
    }

    /// Whether tables of this many bytes fit.
    pub(crate) fn allows(&self, bytes: u64) -> bool {
        bytes <= self.memory.unwrap_or(isize::MAX as u64)
    }

    /// Call before a table grows to `bytes`; `what` names it in the refusal.
    pub(crate) fn reserve(&self, bytes: u64, what: &str) -> Result<(), Limit> {
        if self.allows(bytes) {
            return Ok(());
        }
        let megabytes = bytes.div_ceil(1_000_000);
        Err(Limit::TooLarge(format!(
            "{what} would take at least {megabytes} MB, more than --max-memory allows"
        )))
    }

    pub(crate) fn meter(&self) -> Meter<'_> {
        Meter { budget: self, steps: 0 }
    }
}

/// Counts work, and looks at the clock only once enough has been done.
pub(crate) struct Meter<'a> {
    pub budget: &'a Budget,
    steps: usize,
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
        self.budget.check()
    }
}
