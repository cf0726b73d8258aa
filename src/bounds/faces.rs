//! The ranks of the Scarf complex and of the Lyubeznik and full-pivot resolutions.
//!
//! Up to [`SLICED_VERTICES`] generators that matter, a truth table is counted. Beyond, a search
//! lists the Scarf faces, and dynamic programming over lcms counts the others.

use rustc_hash::FxHashMap;

use super::binomial::with_cone_points;
use super::{Ranks, total, trimmed};
use crate::budget::Meter;
use crate::ideal::{Mask, Polarised, coverable, first_bits, once_and_twice, with_masks};
use crate::kernels::face_count::{self, Formula};
use crate::kernels::truth_table::Covers;
use crate::natural::Natural;
use crate::{Budget, Limit};

pub(crate) const SLICED_VERTICES: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Scarf,
    Lyubeznik,
    /// The full pivot at this generator.
    FullPivot(usize),
}

impl Family {
    pub fn formula(self, covers: &Covers) -> Formula {
        let clauses =
            |h, among: u64| covers.clauses(h).iter().map(|clause| clause & among).collect();
        match self {
            Self::Scarf => Formula::new(covers.coverable().map(|h| clauses(h, u64::MAX))),
            Self::Lyubeznik => Formula::new(covers.coverable().map(|h| clauses(h, !first_bits(h)))),
            Self::FullPivot(h) => Formula::new(std::iter::once(clauses(h, u64::MAX))),
        }
    }
}

/// The ranks, from the face numbers of a family's formula.
pub(crate) fn ranks_from_counts(
    counts: Vec<u64>,
    q: usize,
    budget: &Budget,
) -> Result<Ranks, Limit> {
    let cone_points = q + 1 - counts.len();
    with_cone_points(counts.into_iter().map(Natural::from).collect(), cone_points, budget)
}

pub(crate) fn covers(polarised: &Polarised) -> Option<Covers> {
    (polarised.len() <= 64).then(|| with_masks!(polarised, masks => Covers::new(masks)))
}

pub(crate) fn ranks(
    polarised: &Polarised,
    family: Family,
    budget: &Budget,
) -> Result<Ranks, Limit> {
    ranks_given(polarised, covers(polarised).as_ref(), family, budget)
}

fn ranks_given(
    polarised: &Polarised,
    covers: Option<&Covers>,
    family: Family,
    budget: &Budget,
) -> Result<Ranks, Limit> {
    // Dynamic programming for a full pivot has at most one state for each set of its clauses.
    let quicker = |formula: &Formula| match family {
        Family::FullPivot(_) => {
            formula.vertices <= SLICED_VERTICES.min(formula.clause_count() + 14)
        }
        _ => formula.vertices <= SLICED_VERTICES,
    };
    match covers.map(|covers| family.formula(covers)).filter(quicker) {
        Some(formula) => {
            ranks_from_counts(face_count::count(&formula, budget)?, polarised.len(), budget)
        }
        None => without_truth_tables(polarised, family, budget),
    }
}

pub(crate) fn without_truth_tables(
    polarised: &Polarised,
    family: Family,
    budget: &Budget,
) -> Result<Ranks, Limit> {
    let meter = &mut budget.meter();
    with_masks!(polarised, masks => match family {
        Family::Scarf => scarf_by_search(masks, meter),
        Family::Lyubeznik => lyubeznik_by_lcms(masks, meter),
        Family::FullPivot(h) => full_pivot_by_lcms(masks, h, meter),
    })
}

/// The generator whose full pivot is smallest, if there is any generator, and those ranks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FullPivot {
    pub generator: Option<usize>,
    pub ranks: Ranks,
}

/// The generators that can give the smallest full pivot: the coverable ones, else the first.
pub(crate) fn full_pivot_candidates(polarised: &Polarised) -> Vec<usize> {
    let coverable: Vec<usize> = with_masks!(polarised, masks => coverable(masks).collect());
    if coverable.is_empty() { (0..polarised.len().min(1)).collect() } else { coverable }
}

pub(crate) fn smallest_full_pivot(
    polarised: &Polarised,
    mut ranks_at: impl FnMut(usize) -> Result<Ranks, Limit>,
) -> Result<FullPivot, Limit> {
    let mut best = FullPivot { generator: None, ranks: vec![Natural::ONE] };
    for h in full_pivot_candidates(polarised) {
        let ranks = ranks_at(h)?;
        if best.generator.is_none() || total(&ranks) < total(&best.ranks) {
            best = FullPivot { generator: Some(h), ranks };
        }
    }
    Ok(best)
}

pub(crate) fn full_pivot(polarised: &Polarised, budget: &Budget) -> Result<FullPivot, Limit> {
    let covers = covers(polarised);
    smallest_full_pivot(polarised, |h| {
        budget.check()?;
        ranks_given(polarised, covers.as_ref(), Family::FullPivot(h), budget)
    })
}

/// A generator that a face must not cover.
struct Threat<'a, M> {
    mask: &'a M,
    /// The part that no generator still to come can supply. A set without it is safe for good.
    needed: M,
}

/// Sets of generators counted by size, for each value of the part of their lcm that matters.
struct ByLcm<M>(FxHashMap<M, Ranks>);

impl<M: Mask> ByLcm<M> {
    fn empty_set() -> Self {
        Self([(M::default(), vec![Natural::ONE])].into_iter().collect())
    }

    /// Lets each set take one more generator or not, and drops those that cover a threat.
    fn branch(&mut self, mask: &M, threats: &[Threat<M>], meter: &mut Meter) -> Result<(), Limit> {
        let reduce = |lcm: M| {
            let mut live = threats.iter().filter(|threat| threat.needed.is_subset(&lcm));
            let relevant = live.try_fold(M::default(), |all, threat| {
                (!threat.mask.is_subset(&lcm)).then(|| all.union(threat.mask))
            });
            Some(lcm.intersection(&relevant?))
        };
        let mut next: FxHashMap<M, Ranks> = FxHashMap::default();
        let mut bytes = 0;
        for (lcm, counts) in self.0.drain() {
            let each = 16 + counts.len() as u64 / 4;
            meter.spend(64 + 4 * threats.len() + counts.len() * each as usize)?;
            for (added, lcm) in [(1, lcm.union(mask)), (0, lcm)] {
                let Some(key) = reduce(lcm) else { continue };
                let sums = next.entry(key).or_insert_with(|| {
                    bytes += 3 * (mask.bytes() + 32 + each * counts.len() as u64);
                    Vec::new()
                });
                sums.resize(sums.len().max(counts.len() + added), Natural::ZERO);
                sums[added..].iter_mut().zip(&counts).for_each(|(sum, count)| *sum += count);
            }
            meter.budget.reserve(bytes, "the table of lcms")?;
        }
        self.0 = next;
        Ok(())
    }

    fn into_ranks(self) -> Ranks {
        let mut ranks = Vec::new();
        for counts in self.0.into_values() {
            ranks.resize(ranks.len().max(counts.len()), Natural::ZERO);
            ranks.iter_mut().zip(&counts).for_each(|(sum, count)| *sum += count);
        }
        ranks
    }
}

fn full_pivot_by_lcms<M: Mask>(masks: &[M], h: usize, meter: &mut Meter) -> Result<Ranks, Limit> {
    let target = &masks[h];
    let others = masks.iter().enumerate().filter(|&(g, mask)| g != h && mask.meets(target));
    let parts: Vec<M> = others.map(|(_, mask)| mask.intersection(target)).collect();
    let mut sets = ByLcm::empty_set();
    for (taken, part) in parts.iter().enumerate() {
        meter.spend(parts.len())?;
        let needed = target.minus(&once_and_twice(&parts[taken + 1..]).0);
        sets.branch(part, &[Threat { mask: target, needed }], meter)?;
    }
    with_cone_points(sets.into_ranks(), masks.len() - parts.len(), meter.budget)
}

fn lyubeznik_by_lcms<M: Mask>(masks: &[M], meter: &mut Meter) -> Result<Ranks, Limit> {
    let mut sets = ByLcm::empty_set();
    let mut later = M::default();
    for g in (0..masks.len()).rev() {
        meter.spend(4 * masks.len())?;
        later = later.union(&masks[g]);
        let (mut between, mut threats) = (M::default(), Vec::new());
        for mask in masks[..g].iter().rev() {
            threats.extend(
                Some(Threat { mask, needed: mask.minus(&between) })
                    .filter(|threat| threat.needed.is_subset(&later)),
            );
            between = between.union(mask);
        }
        sets.branch(&masks[g], &threats, meter)?;
    }
    Ok(trimmed(sets.into_ranks()))
}

fn scarf_by_search<M: Mask>(masks: &[M], meter: &mut Meter) -> Result<Ranks, Limit> {
    let contested = once_and_twice(coverable(masks).map(|h| &masks[h])).0;
    let relevant: Vec<M> = masks.iter().filter(|mask| mask.meets(&contested)).cloned().collect();
    let mut counts = vec![0; relevant.len() + 1];
    let count = |face: &[usize]| {
        counts[face.len()] += 1;
        Ok(())
    };
    search(&relevant, Family::Scarf, count, meter)?;
    ranks_from_counts(counts, masks.len(), meter.budget)
}

/// Whether a set, in increasing order, is a face of the family.
pub(crate) fn is_face<M: Mask>(masks: &[M], family: Family, set: &[usize]) -> bool {
    let lcm = |members: &mut dyn Iterator<Item = &usize>| {
        members.fold(M::default(), |lcm, &g| lcm.union(&masks[g]))
    };
    match family {
        Family::FullPivot(h) => !masks[h].is_subset(&lcm(&mut set.iter().filter(|&&g| g != h))),
        Family::Lyubeznik => {
            let mut later = M::default();
            set.iter().rev().all(|&g| {
                later = later.union(&masks[g]);
                !masks[..g].iter().any(|mask| mask.is_subset(&later))
            })
        }
        Family::Scarf => {
            let (once, twice) = once_and_twice(set.iter().map(|&g| &masks[g]));
            set.iter().all(|&g| !masks[g].is_subset(&twice))
                && masks.iter().filter(|mask| mask.is_subset(&once)).count() == set.len()
        }
    }
}

/// Visits the faces of a family in lexicographic order.
pub(crate) fn search<M: Mask>(
    masks: &[M],
    family: Family,
    visit: impl FnMut(&[usize]) -> Result<(), Limit>,
    meter: &mut Meter,
) -> Result<(), Limit> {
    search_complex(masks.len(), |set| is_face(masks, family, set), visit, meter)
}

/// Visits the faces of any simplicial complex on `0..q` in lexicographic order.
pub(crate) fn search_complex(
    q: usize,
    is_face: impl Fn(&[usize]) -> bool,
    mut visit: impl FnMut(&[usize]) -> Result<(), Limit>,
    meter: &mut Meter,
) -> Result<(), Limit> {
    let mut face = Vec::new();
    // For each prefix of the face, the vertices that may yet extend it, the least last.
    let mut extensions: Vec<Vec<usize>> = Vec::new();
    let mut candidates: Vec<usize> = (0..q).rev().collect();
    loop {
        visit(&face)?;
        let mut extending = Vec::new();
        for vertex in candidates {
            meter.spend(16 + q)?;
            face.push(vertex);
            extending.extend(is_face(&face).then_some(vertex));
            face.pop();
        }
        meter.budget.reserve(8 * (extensions.len() * q) as u64, "the search for faces")?;
        extensions.push(extending);
        candidates = loop {
            let Some(left) = extensions.last_mut() else { return Ok(()) };
            if let Some(vertex) = left.pop() {
                face.push(vertex);
                break left.clone();
            }
            extensions.pop();
            face.pop();
        };
    }
}
