//! Drives `order_trials.wgsl`.

use super::Packer;
use super::incidence::Incidence;
use crate::backends::gpu::records::{CUBE_VERTICES, ENDS_GROUP, TRIALS, TrialPass};
use crate::backends::gpu::{Groups, Load, Results, Shader};
use crate::backends::{Task, Work};
use crate::ideals::batch::Flat;
use crate::invariants::Findings;
use crate::kernels::order_trials::{self, MAX_GENERATORS, Score, Winner};

#[derive(Default)]
pub(super) struct OrderTrials {
    pub score: Score,
    incidence: Incidence,
    clauses: Vec<[u32; 4]>,
    /// For each number of generators, the texels of its ideals, and where their winners go.
    by_size: [(Vec<u32>, u32); MAX_GENERATORS + 1],
}

fn invocations(q: usize) -> u32 {
    TRIALS << (q as u32).saturating_sub(CUBE_VERTICES)
}

impl Packer for OrderTrials {
    /// The position among the ideals with as many generators.
    type Ticket = u32;

    fn start(&mut self, _: &mut Load) {
        self.by_size.iter_mut().for_each(|(ideals, _)| ideals.clear());
    }

    fn add(&mut self, load: &mut Load, ideal: Flat, most_steps: u64) -> Option<u32> {
        let q = ideal.generator_count();
        let (ideals, _) = self.by_size.get_mut(q)?;
        self.incidence.read(ideal)?;
        self.incidence.find_holders();
        // The generators that nothing covers share one empty clause.
        self.clauses.clear();
        self.clauses.push([ENDS_GROUP, 0, 0, 0]);
        let mut starts = [load.next_texel(); MAX_GENERATORS];
        for generator @ (h, _) in self.incidence.generators().enumerate() {
            let start = self.clauses.len() as u32;
            if self.incidence.push_clauses(generator, u32::MAX, &mut self.clauses).is_some() {
                self.clauses.last_mut()?[0] |= ENDS_GROUP;
                starts[h] += start;
            }
        }
        let steps = u64::from(invocations(q)) * 4 * (self.clauses.len() + q) as u64;
        // Without a bridge, no search asks for the trials.
        if self.clauses.len() == 1 || steps >= most_steps {
            return None;
        }
        load.spend(steps);
        load.push_words(self.clauses.as_flattened());
        ideals.push(load.push_words(&starts[..q]));
        Some(ideals.len() as u32 - 1)
    }

    fn finish(&mut self, load: &mut Load) {
        let sizes = self.by_size.iter_mut().enumerate();
        for (q, (texels, winners)) in sizes.filter(|(_, (texels, _))| !texels.is_empty()) {
            let (count, orders) = (texels.len() as u32, load.next_texel());
            for (trial, words) in (0..).zip(load.blank(2 * TRIALS as usize).chunks_exact_mut(2)) {
                for (place, g) in order_trials::order(trial, q).enumerate() {
                    words[place / 8] |= (g as u32) << (place % 8 * 4);
                }
            }
            *winners = load.output(count);
            let (ideals, generators, score) =
                (load.push_words(texels), q as u32, self.score as u32);
            let parameters = TrialPass { ideals, generators, orders, score, winners: *winners };
            load.pass(
                Shader::OrderTrials,
                Groups::for_invocations(count * invocations(q)),
                parameters,
            );
        }
    }

    fn read<'a>(
        &mut self,
        results: Results,
        packed: &[(Task<'a>, u32)],
        _: &Work,
        findings: &mut Findings,
    ) -> Vec<Task<'a>> {
        for &(Task { row, ideal, .. }, number) in packed {
            let word = !results.word(self.by_size[ideal.generator_count()].1 + number);
            let winners = findings.order_trials.place(row).get_or_init(Default::default);
            _ = winners[self.score as usize]
                .set(Winner { score: word / TRIALS, trial: word % TRIALS });
        }
        Vec::new()
    }
}
