//! What needs a fault that no user can inject. The rest of a sweep is tested on the real binary.

use std::sync::Arc;

use super::Target;
use super::lines::Lines;
use super::writer::Writer;
use crate::backends::{Device, Engine, Processor, Work};
use crate::ideals::Subject;
use crate::invariants::{Facts, Findings, Need, Needs, Query};
use crate::sweep::run_record::RunRecord;
use crate::{Input, ReadOptions, Sweep};

/// A device that gives the answers for another ideal.
struct Liar;

impl Processor for Liar {
    fn compute(
        &mut self,
        need: Need,
        &Work { tasks, parameters, budget, .. }: &Work,
        findings: &mut Findings,
    ) {
        let mut facts = Facts::new(Subject::Ideal("x*y, y*z".parse().unwrap()));
        let other = Query { facts: &facts, budget, parameters, wanted: Needs::default() };
        match need {
            Need::BettiNumbers => _ = other.betti(),
            Need::ScarfRanks => _ = other.scarf_ranks(),
            Need::LyubeznikRanks => _ = other.lyubeznik_ranks(),
            _ => _ = other.full_pivot(),
        }
        findings.exchange(tasks[0].row, &mut facts);
    }

    fn device(&self) -> &dyn Device {
        self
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
        let sweep = Sweep { cross_check: 1.0, ..Sweep::new([column]).unwrap() };
        let input = Input::reader("graphs", &b"Dhc\n"[..], &ReadOptions::default());
        let ready = sweep.ready(input, false).unwrap().on(Engine::Gpu(Arc::new(Liar), None));
        let (target, record) =
            (Target::File(output.clone()), RunRecord::new(sweep.options(), Default::default()));
        let outcome = Writer::run(target, false, record, Lines::default(), ready, &mut ());
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains("cross-check failed") && message.contains(column), "{message}");
        assert!(!output.exists());
    }
}
