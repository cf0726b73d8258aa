//! What the rules need to know about a list of minimal generators, which is kept increasing.

use itertools::Itertools;

use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Mask, keep_minimal, once_and_twice};

/// The minimal generators of I : m, increasing, from those of I. `None` is the unit ideal.
pub(super) fn quotient<M: Mask>(
    generators: &[M],
    m: &M,
    meter: &mut Meter,
) -> Result<Option<Vec<M>>, Limit> {
    let (mut bits, mut lowered) = (M::default(), Vec::new());
    meter.spend(16 * generators.len() * m.steps())?;
    for rest in generators.iter().filter(|g| g.meets(m)).map(|g| g.minus(m)) {
        match rest.size() {
            0 => return Ok(None),
            1 => bits = bits.union(&rest),
            _ => lowered.push(rest),
        }
    }
    lowered.retain(|g| !g.meets(&bits));
    if m.size() > 1 {
        keep_minimal(&mut lowered, 0, meter)?;
    }
    let mut all = bits.elements().map(|bit| M::of([bit])).collect_vec();
    for g in generators.iter().filter(|g| !g.meets(m) && !g.meets(&bits)) {
        meter.spend(lowered.len() * g.steps())?;
        if !lowered.iter().any(|divisor| divisor.is_subset(g)) {
            all.push(g.clone());
        }
    }
    all.append(&mut lowered);
    all.sort();
    Ok(Some(all))
}

/// Whether the generators with the bit `u` can be taken off, the last first.
///
/// The first then has a bit of its own. Each other needs a bit v that turns every earlier one into
/// a generator when it replaces u. For a graph, this says that the neighbours of u form a clique.
pub(super) fn is_simplicial<M: Mask>(
    generators: &[M],
    u: usize,
    meter: &mut Meter,
) -> Result<bool, Limit> {
    meter.spend(generators.len())?;
    let mut earlier: Vec<M> = Vec::new();
    for m in generators.iter().filter(|g| g.contains(u)).map(|g| g.without(u)) {
        meter.spend(32 * earlier.len() * m.size())?;
        let replaces = |v| earlier.iter().all(|g| generators.binary_search(&g.with(v)).is_ok());
        if !earlier.is_empty() && !m.elements().any(replaces) {
            return Ok(false);
        }
        earlier.push(m);
    }
    Ok(!earlier.is_empty())
}

/// The bits that can be reached from `start` inside `within`.
fn reached<M: Mask>(start: usize, within: &M, neighbours: &[M]) -> M {
    let (mut all, mut new) = (M::of([start]), M::of([start]));
    while !new.is_empty() {
        let near = new.elements().fold(M::default(), |near, bit| near.union(&neighbours[bit]));
        new = near.intersection(within).minus(&all);
        all = all.union(&new);
    }
    all
}

/// For each bit, those that share a generator with it.
pub(super) fn neighbours<M: Mask>(
    generators: &[M],
    bits: usize,
    meter: &mut Meter,
) -> Result<Vec<M>, Limit> {
    let mut neighbours = vec![M::default(); bits];
    meter.spend(bits)?;
    for g in generators {
        meter.spend(4 * g.size() * g.steps())?;
        g.elements().for_each(|bit| neighbours[bit] = neighbours[bit].union(g));
    }
    Ok(neighbours)
}

/// The bits, cut into the sets that are connected.
pub(super) fn components<M: Mask>(mut bits: M, neighbours: &[M]) -> impl Iterator<Item = M> {
    std::iter::from_fn(move || {
        let start = bits.elements().next()?;
        let component = reached(start, &bits, neighbours);
        bits = bits.minus(&component);
        Some(component)
    })
}

/// The reverse of a maximum cardinality search that finishes each branch before the next. Working
/// in one place at a time keeps the different ideals few, and a chordal graph never gets stuck.
pub(super) fn elimination_order<M: Mask>(
    neighbours: &[M],
    meter: &mut Meter,
) -> Result<Vec<usize>, Limit> {
    let (mut order, mut chosen) = (Vec::new(), M::default());
    let mut branches = vec![M::interval(0..neighbours.len())];
    while let Some(branch) = branches.pop() {
        meter.spend(16 * branch.size() * branch.steps())?;
        let known = |&bit: &usize| neighbours[bit].intersection(&chosen).size();
        let Some(next) = branch.elements().max_by_key(known) else { continue };
        chosen.insert(next);
        order.push(next);
        branches.extend(components(branch.without(next), neighbours));
    }
    order.reverse();
    Ok(order)
}

/// The bits in two sets, if there are such that each bit of one times each of the other is a
/// generator. The sets are about as large as each other, which bounds the depth of a recursion.
pub(super) fn sides_of_join<M: Mask>(
    generators: &[M],
    bits: usize,
    meter: &mut Meter,
) -> Result<Option<[M; 2]>, Limit> {
    let all = once_and_twice(generators).0;
    let edges = generators.iter().filter(|g| g.size() == 2).cloned().collect_vec();
    let apart = neighbours(&edges, bits, meter)?.iter().map(|near| all.minus(near)).collect_vec();
    let mut sides = [M::default(), M::default()];
    for part in components(all, &apart) {
        let smaller = usize::from(sides[1].size() < sides[0].size());
        sides[smaller] = sides[smaller].union(&part);
    }
    Ok((!sides[1].is_empty()).then_some(sides))
}
