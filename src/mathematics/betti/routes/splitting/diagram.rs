//! The decision diagram of an ideal: what is left of it as its bits are set to 0 or 1 in turn.
//!
//! It is narrow if the ideal has an order of its variables in which the earlier ones can act on
//! the later ones in only a few ways. That holds for sparse ideals of small pathwidth, and as well
//! for their complements, duals and powers.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::scan::Effort;
use super::shape::quotient;
use crate::Limit;
use crate::ideals::{Mask, Polarised};

/// A diagram with more ideals after some bit is not narrow.
const WIDEST: usize = 512;
/// With no more, the scan is quicker than the search for a better order.
const GOOD_ENOUGH: usize = 16;

/// The number of an ideal among those that are left after some bit.
pub(super) type Node = u16;

pub(super) struct Level {
    /// What its bit adds to a degree.
    pub weight: u64,
    /// What each ideal of the level before becomes for 0 and for 1. `None` is the unit ideal.
    pub children: Vec<[Option<Node>; 2]>,
    pub inclusions: Inclusions,
}

/// Which ideals of a level lie inside which.
#[derive(Default)]
pub(super) struct Inclusions {
    width: usize,
    table: Vec<bool>,
}

impl Inclusions {
    pub fn holds(&self, smaller: Node, larger: Node) -> bool {
        self.table[usize::from(smaller) * self.width + usize::from(larger)]
    }
}

/// What a cut costs, from its kinds of beginnings and the generators that it crosses.
type Cost = fn(isize, isize) -> (isize, isize);

/// These suit sparse graphs, dense graphs, and generators that overlap in several variables.
const COSTS: [Cost; 3] = [
    |kinds, crossing| (kinds, crossing),
    |kinds, crossing| (kinds, -crossing),
    |kinds, crossing| (crossing, kinds),
];

/// The narrowest of a few diagrams.
pub(super) fn narrow<M: Mask>(
    polarised: &Polarised,
    masks: &[M],
    effort: &mut Effort,
) -> Result<Option<Vec<Level>>, Limit> {
    let mut best: Option<Vec<Level>> = None;
    for cost in COSTS {
        let to_beat = best.as_deref().map_or(usize::MAX, size);
        best = build(polarised, masks, cost, to_beat, effort)?.or(best);
        if best.as_ref().is_some_and(|best| best.iter().all(|at| at.children.len() <= GOOD_ENOUGH))
        {
            break;
        }
    }
    let Some(mut levels) = best else { return Ok(None) };
    effort.spend(8 * size(&levels))?;
    effort.reserve(size(&levels) as u64)?;
    // After the last bit only the zero ideal is left.
    let mut inclusions = Inclusions { width: 1, table: vec![true] };
    for level in levels.iter_mut().rev() {
        let is_inside = |(a, b): (&[Option<Node>; 2], &[Option<Node>; 2])| {
            (0..2).all(|k| b[k].is_none_or(|b| a[k].is_some_and(|a| inclusions.holds(a, b))))
        };
        let table = itertools::iproduct!(&level.children, &level.children).map(is_inside).collect();
        let above = Inclusions { width: level.children.len(), table };
        level.inclusions = std::mem::replace(&mut inclusions, above);
    }
    Ok(Some(levels))
}

/// The pairs of ideals of one level.
pub(super) fn size(levels: &[Level]) -> usize {
    levels.iter().map(|level| level.children.len().pow(2)).sum()
}

/// Takes next the variable that leaves the cheapest cut, and among equals the one that has waited
/// longest.
fn build<M: Mask>(
    polarised: &Polarised,
    masks: &[M],
    cost: Cost,
    to_beat: usize,
    effort: &mut Effort,
) -> Result<Option<Vec<Level>>, Limit> {
    let mut left = Vec::new();
    for bits in polarised.levels() {
        effort.spend(masks.len())?;
        let holders = masks.iter().filter(|g| g.contains(bits.start)).collect_vec();
        left.push(Variable { bits: M::interval(bits), holders, met_at: usize::MAX });
    }
    let mut cut = Cut { before: M::default(), crossing: Vec::new(), untouched: masks.len() };
    let (mut levels, mut ideals) = (Vec::new(), vec![masks.iter().cloned().sorted().collect_vec()]);
    let mut rows = FxHashMap::default();
    while !left.is_empty() {
        let mut best = ((isize::MAX, 0), 0, 0);
        for (position, variable) in left.iter().enumerate() {
            let generators = cut.crossing.len() + variable.holders.len();
            effort.spend(64 + 12 * generators * polarised.words)?;
            let wider = cut.with(variable);
            let cost = cost(wider.kinds(&mut rows) as isize, wider.crossing.len() as isize);
            best = best.min((cost, variable.met_at, position));
        }
        let variable = left.swap_remove(best.2);
        cut = cut.with(&variable);
        let near = variable.holders.iter().fold(M::default(), |near, g| near.union(g));
        for other in left.iter_mut().filter(|other| other.bits.meets(&near)) {
            other.met_at = other.met_at.min(levels.len());
        }
        for bit in variable.bits.elements() {
            let children = decide(&mut ideals, bit, effort)?;
            let weight = polarised.weight(bit);
            levels.push(Level { weight, children, inclusions: Inclusions::default() });
            if ideals.len() > WIDEST || size(&levels) >= to_beat {
                return Ok(None);
            }
        }
    }
    Ok(Some(levels))
}

/// Replaces the ideals with those that they become, and says which becomes which.
fn decide<M: Mask>(
    ideals: &mut Vec<Vec<M>>,
    bit: usize,
    effort: &mut Effort,
) -> Result<Vec<[Option<Node>; 2]>, Limit> {
    let bytes = |ideal: &Vec<M>| 64 + ideal.len() as u64 * ideal.last().map_or(0, M::bytes);
    effort.reserve(4 * ideals.iter().map(bytes).sum::<u64>())?;
    let (mut numbers, mut children) = (FxHashMap::default(), Vec::new());
    for mut ideal in ideals.drain(..) {
        let holders = ideal.iter().filter(|g| g.contains(bit) && g.size() > 2).count();
        effort.spend(200 + (24 + holders / 2) * bytes(&ideal) as usize / 8)?;
        let colon = quotient(&ideal, &M::of([bit]), &mut effort.meter)?;
        ideal.retain(|g| !g.contains(bit));
        children.push([Some(ideal), colon].map(|child| {
            let next = numbers.len() as Node;
            Some(*numbers.entry(child?).or_insert(next))
        }));
    }
    ideals.resize(numbers.len(), Vec::new());
    numbers.into_iter().for_each(|(ideal, number)| ideals[usize::from(number)] = ideal);
    Ok(children)
}

struct Variable<'a, M> {
    bits: M,
    holders: Vec<&'a M>,
    /// When it first shared a generator with a chosen one.
    met_at: usize,
}

/// The variables chosen so far, against the others.
struct Cut<'a, M> {
    before: M,
    /// The generators with bits on both sides.
    crossing: Vec<&'a M>,
    /// How many lie wholly after it.
    untouched: usize,
}

impl<'a, M: Mask> Cut<'a, M> {
    fn with(&self, variable: &Variable<'a, M>) -> Self {
        let before = self.before.union(&variable.bits);
        let mut crossing = self.crossing.clone();
        crossing.extend(variable.holders.iter().filter(|g| !g.meets(&self.before)));
        let untouched = self.untouched - (crossing.len() - self.crossing.len());
        crossing.retain(|g| !g.is_subset(&before));
        Self { before, crossing, untouched }
    }

    /// The number of beginnings of generators, counting as one those that have the same endings.
    /// A collision of hashes could only make the order worse.
    fn kinds(&self, rows: &mut FxHashMap<M, u64>) -> usize {
        for g in &self.crossing {
            let hash = FxBuildHasher.hash_one(g.minus(&self.before));
            let endings = rows.entry(g.intersection(&self.before)).or_default();
            *endings = endings.wrapping_add(hash.wrapping_mul(hash >> 29 | 1));
        }
        let endings = rows.drain().map(|row| row.1).sorted_unstable();
        endings.dedup().count() + usize::from(self.untouched > 0)
    }
}
