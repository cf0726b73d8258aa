//! Drives `scarf_scan.wgsl`.

use super::incidence::Incidence;
use super::{LOOP_STEPS, Packer};
use crate::backends::gpu::records::{NO_GAP, Scan, ScarfPass};
use crate::backends::gpu::{Groups, Load, Results, Shader};
use crate::backends::{Task, Work};
use crate::ideals::batch::Flat;
use crate::ideals::ones;
use crate::invariants::Findings;
use crate::mathematics::bounds::scarf_number::Pivot;

const MOST_GENERATORS: usize = 31;
const RESULT_WORDS: u32 = 3;

#[derive(Default)]
pub(super) struct ScarfScans {
    incidence: Incidence,
    scans: Vec<Scan>,
    results: u32,
}

impl Packer for ScarfScans {
    /// The position in the load.
    type Ticket = u32;

    fn start(&mut self, _: &mut Load) {
        self.scans.clear();
    }

    fn add(&mut self, load: &mut Load, ideal: Flat, most_steps: u64) -> Option<u32> {
        let q = ideal.generator_count();
        // Most scans end among the pairs.
        let steps = (q * q).min(LOOP_STEPS as usize) as u64;
        // The CPU finds the pivot of a graph sooner than it could pack it.
        if q > MOST_GENERATORS || steps >= most_steps || matches!(ideal, Flat::Graph { .. }) {
            return None;
        }
        self.incidence.read(ideal)?;
        self.incidence.find_holders();
        let (bits, holders) = (load.next_texel(), self.incidence.holders());
        for (word, holders) in load.blank(holders.len()).iter_mut().zip(holders) {
            *word = holders.reverse_bits() >> (32 - q);
        }
        self.scans.push(Scan { generators: q as u32, bits, bit_texels: load.next_texel() - bits });
        load.spend(steps);
        Some(self.scans.len() as u32 - 1)
    }

    fn finish(&mut self, load: &mut Load) {
        let (scans, count) = (load.push_all(&self.scans), self.scans.len() as u32);
        self.results = load.output(RESULT_WORDS * count);
        let parameters = ScarfPass { scans, count, results: self.results };
        load.pass(Shader::ScarfScan, Groups::for_invocations(count), parameters);
    }

    fn read<'a>(
        &mut self,
        results: Results,
        packed: &[(Task<'a>, u32)],
        _: &Work,
        findings: &mut Findings,
    ) -> Vec<Task<'a>> {
        for &(task, number) in packed {
            let q = self.scans[number as usize].generators;
            let in_order = |set: u32| u64::from(set.reverse_bits() >> (32 - q));
            let pivot = match *results.words(self.results + RESULT_WORDS * number, RESULT_WORDS) {
                [0, NO_GAP, 0] => None,
                [set @ (1..), gaps, 0] => Some(Pivot {
                    set: ones(in_order(set)).collect(),
                    gap: in_order(gaps).trailing_zeros() as usize,
                }),
                _ => continue,
            };
            findings.pivot.set(task.row, pivot);
        }
        Vec::new()
    }
}
