//! Morse matchings on the Taylor complex (section 2.1 of the paper, after Batzies and Welker).

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::kind::{checked_set, show_set};
use crate::base::error::{Error, Result};
use crate::ideals::{Mask, Polarised, WideMask, display_monomial};
use crate::{Budget, Ideal};

/// A homogeneous acyclic matching on the sets of generators of one ideal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MorseMatching {
    pub(super) ideal: Ideal,
    /// For the smaller set of each pair, the generator that the larger one adds.
    added: FxHashMap<WideMask, usize>,
    larger: FxHashSet<WideMask>,
}

impl MorseMatching {
    /// Checks pairs of sets of generators, each pair in either order. An error says which
    /// condition fails, and where.
    pub fn new(ideal: &Ideal, pairs: impl IntoIterator<Item = [Vec<usize>; 2]>) -> Result<Self> {
        let polarised = Polarised::new(ideal, &Budget::default())?;
        let masks: Vec<WideMask> = polarised.masks_as();
        let lcm = |set: &WideMask| {
            set.elements().fold(WideMask::default(), |lcm, g| lcm.union(&masks[g]))
        };
        let mut matching = Self {
            ideal: ideal.clone(),
            added: FxHashMap::default(),
            larger: FxHashSet::default(),
        };
        let mut pair_of = FxHashMap::default();
        let mut smaller_sets = Vec::new();
        for (number, pair) in (1..).zip(pairs) {
            let [a, b] = pair.map(|set| {
                checked_set(&set, masks.len(), &format!("pair {number} of the matching"))
            });
            let (a, b) = (a?, b?);
            let (smaller, larger) = if a < b { (a, b) } else { (b, a) };
            let refuse = |why: String| {
                let (from, to) = (show_set(&larger), show_set(&smaller));
                Error::Invalid(format!(
                    "not a Morse matching: pair {number}, {from} -> {to}, {why}"
                ))
            };
            let Some(added) =
                larger.minus(&smaller).elements().next().filter(|&g| smaller.with(g) == larger)
            else {
                return Err(refuse(
                    "is no edge: one set must be the other with one more generator".into(),
                ));
            };
            for set in [&larger, &smaller] {
                if let Some(other) = pair_of.insert(set.clone(), number) {
                    return Err(refuse(format!(
                        "shares {} with pair {other} (condition 1: no set is matched twice)",
                        show_set(set)
                    )));
                }
            }
            if lcm(&smaller) != lcm(&larger) {
                let show = |set| {
                    display_monomial(
                        ideal.ring().variables(),
                        &polarised.monomial(lcm(set).elements()),
                    )
                    .to_string()
                };
                return Err(refuse(format!(
                    "joins the lcms {} and {} (condition 2: homogeneous, with equal lcms)",
                    show(&larger),
                    show(&smaller)
                )));
            }
            smaller_sets.push(smaller.clone());
            matching.added.insert(smaller, added);
            matching.larger.insert(larger);
        }
        match matching.cycle(&smaller_sets) {
            None => Ok(matching),
            Some(cycle) => {
                let path = cycle
                    .iter()
                    .flat_map(|set| [show_set(set), show_set(&set.with(matching.added[set]))])
                    .join(" -> ");
                Err(Error::Invalid(format!(
                    "not a Morse matching: {path} -> {} is a directed cycle (condition 3: acyclic)",
                    show_set(&cycle[0])
                )))
            }
        }
    }

    /// The smaller sets along a closed gradient path, if there is one.
    fn cycle(&self, starts: &[WideMask]) -> Option<Vec<WideMask>> {
        // True while a set is on the path, false once all paths from it have ended.
        let mut on_path: FxHashMap<WideMask, bool> = FxHashMap::default();
        for start in starts {
            let mut path: Vec<(WideMask, WideMask)> = Vec::new();
            let mut next = Some(start.clone());
            loop {
                if let Some(set) = next.filter(|set| self.added.contains_key(set)) {
                    match on_path.get(&set) {
                        Some(true) => {
                            return Some(
                                path.into_iter()
                                    .map(|step| step.0)
                                    .skip_while(|step| *step != set)
                                    .collect(),
                            );
                        }
                        Some(false) => {}
                        None => {
                            on_path.insert(set.clone(), true);
                            path.push((set.clone(), set));
                        }
                    }
                }
                let Some((set, untried)) = path.last_mut() else { break };
                let dropped = untried.elements().next();
                next = dropped.map(|g| set.with(self.added[set]).without(g));
                match dropped {
                    Some(g) => untried.remove(g),
                    None => on_path.extend(path.pop().map(|step| (step.0, false))),
                }
            }
        }
        None
    }

    /// The number of pairs.
    pub(crate) fn len(&self) -> usize {
        self.added.len()
    }

    pub(super) fn added_to(&self, set: &WideMask) -> Option<usize> {
        self.added.get(set).copied()
    }

    pub(super) fn matches(&self, set: &WideMask) -> bool {
        self.added.contains_key(set) || self.larger.contains(set)
    }
}
