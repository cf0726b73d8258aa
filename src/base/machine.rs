//! The threads and the memory that this process was given.

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::{Budget, Error};

fn positive_variable(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.trim().parse().ok().filter(|&n| n > 0)
}

/// Slurm confines a job to its CPUs only where it is set up to, so its word counts too.
pub(crate) fn default_threads() -> usize {
    let available = std::thread::available_parallelism().map_or(1, |count| count.get() as u64);
    let allotted = positive_variable("SLURM_CPUS_PER_TASK")
        .or_else(|| positive_variable("SLURM_CPUS_ON_NODE"))
        .map_or(available, |allotted| allotted.min(available));
    positive_variable("RAYON_NUM_THREADS").unwrap_or(allotted) as usize
}

pub(crate) fn threads(count: Option<usize>) -> rayon::ThreadPoolBuilder {
    let count = count.filter(|&count| count > 0).unwrap_or_else(default_threads);
    rayon::ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES)
}

/// For a process that has no other use for the global pool.
pub(crate) fn start_threads(count: Option<usize>) -> Result<(), Error> {
    threads(count)
        .build_global()
        .map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))
}

pub(crate) const STACK_BYTES: usize = 8 << 20;

/// What the machine has, or the control group or Slurm job that this process is confined to.
pub(crate) fn memory() -> u64 {
    let (mut total, mut own_group) = (None, None);
    if let Ok(mut system) = System::new() {
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        total = Some(system.total_memory());
        own_group = sysinfo::get_current_pid().ok().and_then(|pid| {
            let (own, nothing) = (ProcessesToUpdate::Some(&[pid]), ProcessRefreshKind::nothing());
            _ = system.refresh_processes_specifics(own, false, nothing.without_tasks());
            let limits = system.process(pid)?.cgroup_limits().or_else(|| system.cgroup_limits());
            Some(limits?.total_memory)
        });
    }
    let by_cpu = positive_variable("SLURM_MEM_PER_CPU")
        .map(|each| each.saturating_mul(positive_variable("SLURM_CPUS_ON_NODE").unwrap_or(1)));
    let slurm = positive_variable("SLURM_MEM_PER_NODE")
        .or(by_cpu)
        .map(|megabytes| megabytes.saturating_mul(1 << 20));
    [total, own_group, slurm]
        .into_iter()
        .flatten()
        .filter(|&bytes| bytes > 0)
        .min()
        .unwrap_or(4 << 30)
}

impl Budget {
    /// No time limit, and half of the memory that the machine, the container or the job has.
    pub fn for_this_machine() -> Self {
        Self::default().with_memory(default_memory())
    }
}

/// The limit where none is given.
pub(crate) fn default_memory() -> u64 {
    memory() / 2
}
