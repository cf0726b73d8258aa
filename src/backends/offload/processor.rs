//! A GPU as a back end: which shader serves which need.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::betti::BettiTables;
use super::drive;
use super::face_count::{FaceCounts, Faces};
use super::order_trials::OrderTrials;
use super::scarf_scan::ScarfScans;
use crate::backends::gpu::{self, Choice, Lane, Load, Settings};
use crate::backends::{Backend, Device, Engine, Processor, Work};
use crate::base::error::{Error, Result};
use crate::invariants::{Findings, Need};

/// Under `auto`, a sweep that ends sooner never loads a GPU driver.
const DELAY: Duration = Duration::from_millis(300);

pub(crate) fn engine(backend: Backend, wanted: Option<&str>) -> Result<Engine> {
    let settings = Settings::from_environment()?;
    let open = move |adapter: &wgpu::Adapter| -> Result<Arc<dyn Device>> {
        Ok(Arc::new(gpu::Device::open(adapter, settings)?))
    };
    if backend == Backend::Gpu {
        return Ok(Engine::Gpu(open(&gpu::choose(backend, wanted)?.adapters[0])?));
    }
    let named = wanted.map(|_| gpu::choose(backend, wanted)).transpose()?;
    Ok(Engine::Auto(Box::new(move |is_over| {
        let Choice { adapters, warning } = named.unwrap_or_else(|| {
            // The end of the sweep unparks this thread.
            let end = Instant::now() + DELAY;
            while !is_over()
                && let Some(rest) = end.checked_duration_since(Instant::now())
            {
                std::thread::park_timeout(rest);
            }
            if is_over() {
                Choice::default()
            } else {
                gpu::choose(backend, None).unwrap_or_default()
            }
        });
        adapters
            .iter()
            .take_while(|_| !is_over())
            .map(open)
            .chain(warning.map(Error::Failed).map(Err))
            .collect()
    })))
}

impl Device for gpu::Device {
    fn name(&self) -> &str {
        &self.name
    }

    fn processor(self: Arc<Self>) -> Box<dyn Processor> {
        let (load, scarf_scans, face_counts, betti_tables, order_trials) = Default::default();
        Box::new(Offload {
            lane: Lane::new(self),
            load,
            scarf_scans,
            face_counts,
            betti_tables,
            order_trials,
        })
    }

    fn threads_wanted(&self) -> usize {
        if self.has_failed() { 0 } else { self.demand.threads() }
    }

    fn has_failed(&self) -> bool {
        self.has_failed()
    }

    fn take_warning(&self) -> Option<String> {
        self.take_warning()
    }

    fn report(&self) -> Vec<String> {
        self.traffic_report()
    }
}

/// One thread's way to a device.
struct Offload {
    lane: Lane,
    load: Load,
    scarf_scans: ScarfScans,
    face_counts: FaceCounts,
    betti_tables: BettiTables,
    order_trials: OrderTrials,
}

impl Processor for Offload {
    fn compute(&mut self, need: Need, work: &Work, findings: &mut Findings) {
        let Self { lane, load, scarf_scans, face_counts, betti_tables, order_trials } = self;
        let mut count = |faces| {
            face_counts.faces = faces;
            drive(lane, load, face_counts, work, findings);
        };
        match need {
            Need::FullPivot => count(Faces::FullPivot),
            Need::LyubeznikRanks => count(Faces::Lyubeznik),
            Need::ScarfRanks => count(Faces::Scarf),
            Need::Pivot => drive(lane, load, scarf_scans, work, findings),
            Need::LyubeznikTrials | Need::BarileMacchiaTrials | Need::BridgeFriendlyTrials => {
                order_trials.score = need.score().unwrap_or_default();
                drive(lane, load, order_trials, work, findings);
            }
            Need::Corners | Need::Census | Need::BettiNumbers => {
                betti_tables.wants_tables = need == Need::BettiNumbers;
                drive(lane, load, betti_tables, work, findings);
            }
        }
    }

    fn device(&self) -> &dyn Device {
        &*self.lane.device
    }
}
