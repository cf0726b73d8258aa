//! A GPU as a back end: which shader serves which need.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::betti::{BettiTables, Detail};
use super::choose_route::Generators;
use super::face_count::{FaceCounts, Faces};
use super::graph_table::Graphs;
use super::order_trials::OrderTrials;
use super::scarf_scan::ScarfScans;
use super::{classes, drive, most_steps, sibling_extents};
use crate::backends::gpu::{self, Choice, Lane, Load, Settings};
use crate::backends::{Backend, Device, Engine, Processor, Work};
use crate::base::error::{Error, Result};
use crate::ideals::compact::{Classes, Compact};
use crate::invariants::{Findings, Need};

/// Under `auto`, a sweep that ends sooner never loads a GPU driver.
const DELAY: Duration = Duration::from_millis(300);

pub(crate) fn engine(backend: Backend, wanted: Option<&str>) -> Result<Engine> {
    let settings = Settings::from_environment()?;
    let open = move |adapter: &wgpu::Adapter| -> Result<Arc<dyn Device>> {
        Ok(Arc::new(gpu::Device::open(adapter, settings)?))
    };
    if backend == Backend::Gpu {
        let Choice { adapters, warning } = gpu::choose(backend, wanted)?;
        return Ok(Engine::Gpu(open(&adapters[0])?, warning));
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
        Box::new(Offload {
            lane: Lane::new(self),
            load: Load::default(),
            packers: Packers::default(),
        })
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
    packers: Packers,
}

#[derive(Default)]
struct Packers {
    scarf_scans: ScarfScans,
    face_counts: FaceCounts,
    graphs: BettiTables<Graphs>,
    generators: BettiTables<Generators>,
    order_trials: OrderTrials,
}

impl Processor for Offload {
    fn compute(&mut self, need: Need, work: &Work, findings: &mut Findings) {
        let Self { lane, load, packers } = self;
        let Packers { scarf_scans, face_counts, graphs, generators, order_trials } = packers;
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
                let detail = if need == Need::BettiNumbers { Detail::Tables } else { Detail::Keys };
                if detail == Detail::Keys {
                    sibling_extents::of_tasks(lane, load, work.tasks, findings);
                }
                let open = work.tasks.iter().filter(|task| !need.is_among(findings, task.row));
                let (tabled, others): (Vec<_>, Vec<_>) =
                    open.partition(|task| Graphs::takes(task.ideal));
                (graphs.detail, generators.detail) = (detail, detail);
                drive(lane, load, graphs, &Work { tasks: &tabled, ..*work }, findings);
                drive(lane, load, generators, &Work { tasks: &others, ..*work }, findings);
            }
        }
    }

    fn classes(&mut self, ideals: &Compact, mask: u32, time: Duration) -> Option<Classes> {
        let Self { lane, load, packers } = self;
        let most_steps = most_steps(lane, time);
        match *ideals {
            Compact::Siblings(ref families) => sibling_extents::classes(lane, load, families, mask),
            Compact::Lattices { generators, ref closed } => {
                classes::of_lattices(lane, load, generators, closed, mask)
            }
            Compact::Monomials(ideals) => classes::of_monomials(
                (lane, load),
                &mut packers.generators,
                ideals,
                mask,
                most_steps,
            ),
        }
    }

    fn device(&self) -> &dyn Device {
        &*self.lane.device
    }
}
