//! Stopping work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::machine;
use crate::base::error::{Error, Result};
use crate::base::parallel;

/// A flag that its clones share. Work under it ends with [`crate::Limit::Cancelled`] once it is set.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Sets the flag, for good.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is set.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs work on one ideal under this flag, on threads of its own, and waits for it.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.threads(None)?.install(work)
    }

    /// Threads on which every budget runs out once the flag is set.
    pub(crate) fn threads(&self, count: Option<usize>) -> Result<rayon::ThreadPool> {
        let flag = self.clone();
        let pool = machine::threads(count).start_handler(move |_| flag.watch_on_this_thread());
        pool.build().map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))
    }

    pub(crate) fn watch_on_this_thread(&self) {
        parallel::cancel_on(self.0.clone());
    }
}
