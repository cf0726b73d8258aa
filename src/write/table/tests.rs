//! What needs a fault that no user can inject. The rest of a sweep is tested on the real binary.

use std::sync::Arc;

use super::encoder::Csv;
use super::{Observer, Request};
use crate::backends::{Batch, Device, Engine, Processor};
use crate::ideals::Subject;
use crate::invariants::{Facts, Need, Needs, Query};
use crate::read::Source;
use crate::sweep::{Failure, Pipeline};

struct Nobody;

impl Observer for Nobody {
    fn warning(&mut self, _: &str) {}

    fn failure(&mut self, _: u64, _: &Failure) {}

    fn progress(&mut self, _: u64, _: u64) {}

    fn is_interrupted(&self) -> bool {
        false
    }
}

/// A device that gives the answers for another ideal.
struct Liar;

impl Processor for Liar {
    fn load(&self, _: &Subject) -> f32 {
        1.0
    }

    fn compute(&mut self, need: Need, &Batch { tasks, parameters, budget, .. }: &Batch) {
        let facts = &Facts::new(Subject::Ideal("x*y, y*z".parse().unwrap()));
        let other = Query { facts, budget, parameters, wanted: Needs::default() };
        let (facts, rare) = (tasks[0].facts, tasks[0].facts.rare());
        match need {
            Need::BettiNumbers => _ = facts.betti.set(other.betti().unwrap().clone()),
            Need::ScarfRanks => _ = rare.scarf_ranks.set(other.scarf_ranks().unwrap().clone()),
            Need::LyubeznikRanks => {
                _ = rare.lyubeznik_ranks.set(other.lyubeznik_ranks().unwrap().clone())
            }
            _ => _ = rare.full_pivot.set(other.full_pivot().unwrap().clone()),
        }
    }

    fn device(&self) -> Option<&dyn Device> {
        Some(self)
    }
}

impl Device for Liar {
    fn name(&self) -> &str {
        "a liar"
    }

    fn processor(self: Arc<Self>) -> Box<dyn Processor> {
        Box::new(Self)
    }

    fn has_failed(&self) -> bool {
        false
    }

    fn take_warning(&self) -> Option<String> {
        None
    }

    fn report(&self) -> Vec<String> {
        Vec::new()
    }
}

#[test]
fn the_cross_check_stops_a_sweep_on_a_device_that_is_wrong() {
    let directory = tempfile::tempdir().unwrap();
    for column in ["graded_betti", "scarf_ranks", "lyubeznik_ranks", "full_pivot_ranks"] {
        let output = directory.path().join("table.csv");
        let mut request = Request {
            sources: vec![Source::Text("Dhc\n".into())],
            output: Some(output.clone()),
            ..Request::default()
        };
        request.sweep.cross_check = 1.0;
        request.ask(&[column.into()], &[]).unwrap();
        let engine = || Ok(Engine::Gpu(Arc::new(Liar)));
        let pipeline = Pipeline::on(engine, &request.sweep, Csv::new(false)).unwrap();
        let message = request.run_on(pipeline, &mut Nobody).err().unwrap().to_string();
        assert!(message.contains("cross-check failed") && message.contains(column), "{message}");
        assert!(!output.exists());
    }
}
