//! Where the kernels run. A GPU takes a batch of ideals and fills columns of findings; the CPU
//! computes whatever a row still lacks, when a column asks for it.

// Without a device, nothing reads a batch.
#![cfg_attr(not(feature = "gpu"), allow(dead_code))]

#[cfg(feature = "gpu")]
pub(crate) mod gpu;
#[cfg(feature = "gpu")]
pub(crate) mod offload;

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::Budget;
use crate::base::error::{Error, Result};
use crate::base::setting::advice;
use crate::ideals::batch::Flat;
use crate::ideals::compact::{Classes, Compact};
use crate::invariants::{Findings, Need, Parameters};

/// Where a sweep computes. Its rows are the same on each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// CPU threads, joined by each hardware GPU once a sweep has run for a moment.
    #[default]
    Auto,
    /// Vector code on all threads.
    Cpu,
    /// The shaders, on a software adapter if there is no other.
    Gpu,
}

/// A proper ideal of a batch.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub row: usize,
    pub ideal: Flat<'a>,
    /// A processor takes off what it spends on this ideal alone, and leaves the CPU at least half.
    pub time_left: &'a Cell<Duration>,
}

/// The rows of a batch that are selected for a GPU.
pub(crate) struct Work<'a> {
    pub tasks: &'a [Task<'a>],
    pub parameters: &'a Parameters,
    /// The memory for the host's part of the work.
    pub budget: &'a Budget,
    /// From then on, only the first task should be worked on.
    pub deadline: Instant,
}

/// One thread's way to a GPU.
pub(crate) trait Processor: Send {
    /// Adds a finding for each task that it can finish. The columns compute what is left on the
    /// CPU when they ask for it, so no fault here can become an answer.
    fn compute(&mut self, need: Need, work: &Work, findings: &mut Findings);

    /// The classes of the keys that agree within the mask, unless it cannot find them. Each ideal
    /// has so much time.
    fn classes(&mut self, _ideals: &Compact, _mask: u32, _time: Duration) -> Option<Classes> {
        None
    }

    fn device(&self) -> &dyn Device;
}

/// An open GPU, which any number of threads can drive.
pub(crate) trait Device: Send + Sync {
    fn name(&self) -> &str;
    fn processor(self: Arc<Self>) -> Box<dyn Processor>;
    /// After a fault, nothing more that it returns is used.
    fn has_failed(&self) -> bool;
    /// The warning about a fault, for the first caller after it.
    fn take_warning(&self) -> Option<String>;
    /// What it has done so far, a line for each shader.
    fn report(&self) -> Vec<String>;
}

/// Opens GPUs that work beside the CPU threads. It may take long, and gives up once the sweep,
/// by the function that it is given, is over.
pub(crate) type Discovery =
    Box<dyn FnOnce(&dyn Fn() -> bool) -> Vec<Result<Arc<dyn Device>>> + Send>;

/// A back end, made ready for one run.
pub(crate) enum Engine {
    Cpu,
    /// Every thread drives this device. With a warning about the choice.
    Gpu(Arc<dyn Device>, Option<String>),
    Auto(Discovery),
}

impl Engine {
    pub fn new(backend: Backend, adapter: Option<&str>) -> Result<Self> {
        match backend {
            Backend::Cpu if adapter.is_some() => Err(Error::Invalid(
                advice!("{} does not go with {}", "adapter", "backend cpu").into(),
            )),
            Backend::Cpu => Ok(Self::Cpu),
            #[cfg(feature = "gpu")]
            _ => offload::engine(backend, adapter),
            #[cfg(not(feature = "gpu"))]
            Backend::Auto if adapter.is_none() => Ok(Self::Cpu),
            #[cfg(not(feature = "gpu"))]
            _ => Err(Error::Failed("this monores was built without its feature `gpu`".into())),
        }
    }
}

/// Every adapter, in the order in which users number them.
pub(crate) fn all_adapters() -> Vec<String> {
    #[cfg(feature = "gpu")]
    return gpu::adapters().iter().map(gpu::describe).collect();
    #[cfg(not(feature = "gpu"))]
    Vec::new()
}

/// The adapters that a back end would use, or why it would use none.
pub(crate) fn adapters_of(backend: Backend) -> Result<Vec<String>> {
    #[cfg(feature = "gpu")]
    return gpu::choose(backend, None).and_then(|choice| match choice.warning {
        Some(warning) if choice.adapters.is_empty() => Err(Error::Failed(warning)),
        _ => Ok(choice.adapters.iter().map(gpu::describe).collect()),
    });
    #[cfg(not(feature = "gpu"))]
    Engine::new(backend, None).map(|_| Vec::new())
}
