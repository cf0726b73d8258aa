//! Drives `face_count.wgsl`, for the Scarf complex, the Lyubeznik resolution or all full pivots.

use super::incidence::Incidence;
use super::{LOOP_STEPS, Packer};
use crate::backends::gpu::records::{CUBE_VERTICES, ENDS_GROUP, FacePass, Span};
use crate::backends::gpu::{Groups, Load, Results, Shader};
use crate::backends::{Task, Work};
use crate::base::natural::Natural;
use crate::ideals::batch::Flat;
use crate::invariants::Findings;
use crate::mathematics::bounds::Ranks;
use crate::mathematics::bounds::faces::FullPivot;

/// So that the number of all faces fits in a word.
const MOST_GENERATORS: usize = 31;
/// Of the generators that occur in clauses.
const MOST_VERTICES: u32 = 28;
/// Of one invocation.
const SPAN_VERTICES: u32 = 13;
/// The loop iterations for one cube, apart from its clauses.
const CUBE_STEPS: u32 = 10;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Faces {
    #[default]
    Scarf,
    Lyubeznik,
    FullPivot,
}

/// One complex. Its other generators are cone points.
#[derive(Clone, Copy)]
struct Formula {
    /// Where its groups begin and end among those of the ideal.
    texels: [u32; 2],
    vertices: u32,
    /// The generator of a full pivot.
    pivot: usize,
    counts: u32,
}

#[derive(Default)]
pub(super) struct FaceCounts {
    pub faces: Faces,
    incidence: Incidence,
    groups: Vec<[u32; 4]>,
    formulas: Vec<Formula>,
    spans: Vec<Span>,
}

impl FaceCounts {
    fn find_formulas(&mut self) {
        let (faces, first) = (self.faces, self.formulas.len());
        let mut formula = Formula { texels: [0; 2], vertices: 0, pivot: 0, counts: 0 };
        self.groups.clear();
        for (h, corners) in self.incidence.generators().enumerate() {
            let among = if faces == Faces::Lyubeznik { u32::MAX << h } else { u32::MAX };
            let start = self.groups.len() as u32;
            let Some(vertices) = self.incidence.push_clauses((h, corners), among, &mut self.groups)
            else {
                continue;
            };
            let end = self.groups.len() as u32;
            self.groups[end as usize - 1][0] |= ENDS_GROUP;
            if faces == Faces::FullPivot {
                self.formulas.push(Formula { texels: [start, end], vertices, pivot: h, counts: 0 });
            }
            formula.vertices |= vertices;
        }
        if self.formulas.len() == first {
            // A group with an empty clause rules out nothing.
            self.groups.extend(self.groups.is_empty().then_some([ENDS_GROUP, 0, 0, 0]));
            self.formulas.push(Formula { texels: [0, self.groups.len() as u32], ..formula });
        }
        for formula in &self.formulas[first..] {
            self.groups[formula.texels[1] as usize - 1][1] |= ENDS_GROUP;
        }
    }
}

impl Formula {
    fn steps_for_cube(&self) -> u32 {
        self.texels[1] - self.texels[0] + CUBE_STEPS
    }

    fn steps(&self) -> u64 {
        (4 * u64::from(self.steps_for_cube()))
            << self.vertices.count_ones().saturating_sub(CUBE_VERTICES)
    }

    /// The vertices that tell its invocations apart.
    fn fixed(&self) -> u32 {
        let span = SPAN_VERTICES.min(CUBE_VERTICES + (LOOP_STEPS / self.steps_for_cube()).ilog2());
        (0..span).fold(self.vertices, |rest, _| rest & rest.wrapping_sub(1))
    }

    fn counts<'a>(&self, results: Results<'a>) -> &'a [u32] {
        results.words(self.counts, self.vertices.count_ones() + 1)
    }

    fn total(&self, results: Results, q: usize) -> u32 {
        self.counts(results).iter().sum::<u32>() << (q as u32 - self.vertices.count_ones())
    }

    fn ranks(&self, results: Results, q: usize) -> Ranks {
        let vertices = self.vertices.count_ones() as usize;
        let mut ranks = [0; MOST_GENERATORS + 1];
        ranks[..=vertices].copy_from_slice(self.counts(results));
        for _ in vertices..q {
            ranks = std::array::from_fn(|k| {
                ranks[k].wrapping_add(if k > 0 { ranks[k - 1] } else { 0 })
            });
        }
        ranks
            .iter()
            .take_while(|&&rank| rank > 0)
            .map(|&rank| Natural::from(u64::from(rank)))
            .collect()
    }
}

impl Packer for FaceCounts {
    /// Where the ideal's formulas begin and end.
    type Ticket = [usize; 2];

    fn start(&mut self, _: &mut Load) {
        self.formulas.clear();
        self.spans.clear();
    }

    fn add(&mut self, load: &mut Load, ideal: Flat, most_steps: u64) -> Option<[usize; 2]> {
        let (q, first) = (ideal.generator_count(), self.formulas.len());
        if q > MOST_GENERATORS {
            return None;
        }
        self.incidence.read(ideal)?;
        self.incidence.find_holders();
        self.find_formulas();
        let formulas = &mut self.formulas[first..];
        let steps = formulas.iter().map(Formula::steps).sum();
        if steps >= most_steps.min(1 << 28)
            || formulas.iter().any(|formula| formula.vertices.count_ones() > MOST_VERTICES)
        {
            self.formulas.truncate(first);
            return None;
        }
        load.spend(steps);
        let groups = load.push_words(self.groups.as_flattened());
        for formula in formulas {
            let (size, all_fixed) = (formula.vertices.count_ones(), formula.fixed());
            formula.counts = load.output(size + 1);
            let next = |&fixed: &u32| (fixed != 0).then(|| (fixed - 1) & all_fixed);
            self.spans.extend(std::iter::successors(Some(all_fixed), next).map(|fixed| Span {
                groups: groups + formula.texels[0],
                vertices: formula.vertices ^ all_fixed,
                fixed,
                counts: formula.counts,
            }));
        }
        Some([first, self.formulas.len()])
    }

    fn is_full(&self) -> bool {
        self.spans.len() >= 1 << 18
    }

    fn finish(&mut self, load: &mut Load) {
        let (spans, count) = (load.push_all(&self.spans), self.spans.len() as u32);
        load.pass(Shader::FaceCount, Groups::for_invocations(count), FacePass { spans, count });
    }

    fn read<'a>(
        &mut self,
        results: Results,
        packed: &[(Task<'a>, [usize; 2])],
        _: &Work,
        findings: &mut Findings,
    ) -> Vec<Task<'a>> {
        for &(Task { row, ideal, .. }, [first, end]) in packed {
            let (q, formulas) = (ideal.generator_count(), self.formulas[first..end].iter());
            let least = formulas
                .min_by_key(|formula| formula.total(results, q))
                .expect("each ideal has one");
            let (ranks, generator) = (least.ranks(results, q), (q > 0).then_some(least.pivot));
            match self.faces {
                Faces::Scarf => findings.scarf_ranks.set(row, ranks),
                Faces::Lyubeznik => findings.lyubeznik_ranks.set(row, ranks),
                Faces::FullPivot => findings.full_pivot.set(row, FullPivot { generator, ranks }),
            }
        }
        Vec::new()
    }
}
