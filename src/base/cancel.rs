//! Stopping work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

use super::machine;
use crate::base::error::{Error, Result};
use crate::base::parallel;

/// A flag that its clones share. Work under it ends with [`crate::Limit::Cancelled`] once it is set.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

/// For a flag that something else sets, such as the handler of a signal.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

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
        let mut threads = Vec::new();
        let outcome = self.threads(None, &mut threads).and_then(|pool| pool.install(work));
        threads.into_iter().for_each(|thread| _ = thread.join());
        outcome
    }

    /// Threads on which every budget runs out once the flag is set. They end after the pool.
    pub(crate) fn threads(
        &self,
        count: Option<usize>,
        started: &mut Vec<JoinHandle<()>>,
    ) -> Result<rayon::ThreadPool> {
        let pool = machine::threads(count).spawn_handler(|thread| {
            let (flag, builder) =
                (self.clone(), std::thread::Builder::new().stack_size(machine::STACK_BYTES));
            started.push(builder.spawn(move || {
                flag.watch_on_this_thread();
                thread.run();
            })?);
            Ok(())
        });
        pool.build().map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))
    }

    pub(crate) fn watch_on_this_thread(&self) {
        parallel::cancel_on(self.0.clone());
    }
}
