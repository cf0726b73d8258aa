//! Small sets that meet every one of some clauses, by branch and bound.

use crate::base::budget::Meter;
use crate::base::sorting;
use crate::ideals::{Mask, WideMask, holders, keep_minimal};
use crate::{Budget, Ideal, Limit};

const SEARCH: &str = "the search for a set cover";

fn bytes<M: Mask>(clauses: &[M]) -> u64 {
    clauses.iter().map(Mask::bytes).sum()
}

/// The number of pairwise disjoint clauses that a greedy choice finds: no transversal is smaller.
pub(crate) fn packing_bound<M: Mask>(clauses: &[M]) -> usize {
    let mut used = M::default();
    let disjoint = clauses.iter().filter(|clause| {
        let disjoint = !clause.meets(&used);
        if disjoint {
            used = used.union(clause);
        }
        disjoint
    });
    disjoint.count()
}

/// Whether some set of at most `size` elements meets every clause.
pub(crate) fn has_transversal<M: Mask>(
    clauses: &[M],
    size: usize,
    meter: &mut Meter,
) -> Result<bool, Limit> {
    meter.budget.reserve(bytes(clauses), SEARCH)?;
    // Each list comes with the bytes of those below it.
    let mut pending = vec![(clauses.to_vec(), size, 0)];
    while let Some((mut clauses, size, mut held)) = pending.pop() {
        let own = bytes(&clauses);
        meter.spend(64 + own as usize)?;
        meter.budget.reserve(held + 2 * own, SEARCH)?;
        sorting::sort_by(&mut clauses, |a, b| a.size().cmp(&b.size()), meter)?;
        let Some(smallest) = clauses.first() else { return Ok(true) };
        let Some(element) = smallest.elements().next() else { continue };
        let needed = packing_bound(&clauses);
        if needed > size {
            continue;
        }
        if needed == clauses.len() {
            return Ok(true);
        }
        // An element of the smallest clause is either left out or taken; taking is tried first.
        if smallest.size() > 1 {
            let without = clauses.iter().map(|clause| clause.without(element));
            pending.push((without.collect(), size, held));
            held += own;
        }
        clauses.retain(|clause| !clause.contains(element));
        clauses.shrink_to_fit();
        pending.push((clauses, size - 1, held));
    }
    Ok(false)
}

/// The lexicographically first transversal of this size, which must be the least possible.
pub(crate) fn first_transversal<M: Mask>(
    clauses: &[M],
    size: usize,
    budget: &Budget,
) -> Result<Vec<usize>, Limit> {
    budget.check()?;
    let budget = budget.beside(2 * bytes(clauses), SEARCH)?;
    let (meter, mut clauses, mut chosen) = (&mut budget.meter(), clauses.to_vec(), Vec::new());
    while let Some(element) = clauses.iter().filter_map(|clause| clause.elements().next()).min() {
        meter.spend(bytes(&clauses) as usize)?;
        let unmet: Vec<M> =
            clauses.iter().filter(|clause| !clause.contains(element)).cloned().collect();
        if has_transversal(&unmet, size - chosen.len() - 1, meter)? {
            chosen.push(element);
            clauses = unmet;
        } else {
            clauses.iter_mut().for_each(|clause| clause.remove(element));
        }
    }
    Ok(chosen)
}

/// A generator that the others cover.
pub(super) struct Cover {
    pub generator: usize,
    /// What a set must meet to cover it.
    pub clauses: Vec<WideMask>,
    /// No smaller set does.
    pub at_least: usize,
}

/// Each generator that the others cover, and the budget that is left beside the list.
pub(super) fn covers<M: Mask>(masks: &[M], budget: &Budget) -> Result<(Vec<Cover>, Budget), Limit> {
    let meter = &mut budget.meter();
    let holders: Vec<WideMask> = holders(masks, meter)?;
    let (mut covers, mut held) = (Vec::new(), 0);
    for (h, mask) in masks.iter().enumerate() {
        meter.spend(mask.size() * (8 + masks.len() / 64))?;
        budget
            .reserve(held + mask.elements().map(|bit| holders[bit].bytes()).sum::<u64>(), SEARCH)?;
        let mut clauses: Vec<_> = mask.elements().map(|bit| holders[bit].without(h)).collect();
        keep_minimal(&mut clauses, 0, meter)?;
        if !clauses.iter().any(Mask::is_empty) {
            clauses.shrink_to_fit();
            held += 2 * size_of::<Cover>() as u64 + bytes(&clauses);
            covers.push(Cover { generator: h, at_least: packing_bound(&clauses), clauses });
        }
    }
    Ok((covers, budget.beside(held, SEARCH)?))
}

/// The lexicographically first smallest set that has `h` as a gap.
pub(crate) fn first_smallest_cover<M: Mask>(
    masks: &[M],
    h: usize,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Limit> {
    let (covers, budget) = &covers(masks, budget)?;
    let Some(cover) = covers.iter().find(|cover| cover.generator == h) else { return Ok(None) };
    let (meter, mut size) = (&mut budget.meter(), cover.at_least);
    while !has_transversal(&cover.clauses, size, meter)? {
        size += 1;
    }
    first_transversal(&cover.clauses, size, budget).map(Some)
}

/// Whether a proper ideal has height at least `height`: fewer variables meet not all generators.
pub(crate) fn has_height(ideal: &Ideal, height: usize, budget: &Budget) -> Result<bool, Limit> {
    let Some(fewer) = height.checked_sub(1) else { return Ok(true) };
    let (meter, mut supports, mut held) = (&mut budget.meter(), Vec::new(), 0);
    for generator in ideal.generators() {
        let support: WideMask = crate::ideals::support(generator);
        meter.spend(16 + generator.len() + support.steps())?;
        held += 2 * support.bytes();
        budget.reserve(held, SEARCH)?;
        supports.push(support);
    }
    Ok(!has_transversal(&supports, fewer, &mut budget.beside(held, SEARCH)?.meter())?)
}
