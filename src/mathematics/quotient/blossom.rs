//! The matching number of a graph of any size, by Edmonds's algorithm.

use crate::base::budget::Meter;
use crate::{Budget, Limit};

pub(super) fn matching_number(
    order: usize,
    edges: impl Iterator<Item = (usize, usize)> + Clone,
    budget: &Budget,
) -> Result<usize, Limit> {
    budget.reserve((160 * order + 32 * edges.clone().count()) as u64, "the graph")?;
    let (mut neighbours, mut mates) = (vec![Vec::new(); order], vec![None; order]);
    for (u, v) in edges {
        neighbours[u].push(v);
        neighbours[v].push(u);
        if mates[u].is_none() && mates[v].is_none() {
            (mates[u], mates[v]) = (Some(v), Some(u));
        }
    }
    let meter = &mut budget.meter();
    for root in 0..order {
        if mates[root].is_none() {
            meter.spend(8 * order)?;
            Tree::new(root, &mut mates).augment(&neighbours, meter)?;
        }
    }
    Ok(mates.iter().flatten().count() / 2)
}

/// The alternating paths from one unmatched vertex.
struct Tree<'a> {
    mates: &'a mut [Option<usize>],
    /// The vertex before, on a path from the root that arrives by an unmatched edge.
    before: Vec<Option<usize>>,
    /// Where the outermost blossom around each vertex is entered.
    bases: Vec<usize>,
    /// Whether a path of even length is known.
    is_even: Vec<bool>,
    pending: Vec<usize>,
}

impl<'a> Tree<'a> {
    fn new(root: usize, mates: &'a mut [Option<usize>]) -> Self {
        let order = mates.len();
        let is_even = (0..order).map(|v| v == root).collect();
        let (before, bases) = (vec![None; order], (0..order).collect());
        Self { mates, before, bases, is_even, pending: vec![root] }
    }

    /// Matches the root, if some path leads to another unmatched vertex.
    fn augment(mut self, neighbours: &[Vec<usize>], meter: &mut Meter) -> Result<(), Limit> {
        while let Some(u) = self.pending.pop() {
            meter.spend(8 * neighbours[u].len())?;
            for &v in &neighbours[u] {
                if self.bases[u] == self.bases[v] {
                    continue;
                }
                if self.is_even[v] {
                    meter.spend(16 * neighbours.len())?;
                    self.shrink_blossom(u, v);
                } else if self.before[v].is_none() {
                    self.before[v] = Some(u);
                    let Some(mate) = self.mates[v] else {
                        self.flip_path_to(v);
                        return Ok(());
                    };
                    self.make_even(mate);
                }
            }
        }
        Ok(())
    }

    fn make_even(&mut self, v: usize) {
        if !std::mem::replace(&mut self.is_even[v], true) {
            self.pending.push(v);
        }
    }

    /// The mate of an even vertex, and the vertex before that; `None` at the root.
    fn step_back(&self, v: usize) -> Option<(usize, usize)> {
        self.mates[v].and_then(|mate| Some((mate, self.before[mate]?)))
    }

    /// The edge joins two even vertices, and so closes an odd cycle.
    fn shrink_blossom(&mut self, u: usize, v: usize) {
        let to_root = |from: usize| {
            let next = |&base: &usize| self.step_back(base).map(|step| self.bases[step.1]);
            std::iter::successors(Some(self.bases[from]), next)
        };
        let mut marked = vec![false; self.mates.len()];
        to_root(u).for_each(|base| marked[base] = true);
        let base = to_root(v).find(|&base| marked[base]).expect("both paths end at the root");
        marked.fill(false);
        for (mut walker, mut across) in [(u, v), (v, u)] {
            while self.bases[walker] != base {
                let (mate, next) = self.step_back(walker).expect("the base is on the way");
                (marked[self.bases[walker]], marked[self.bases[mate]]) = (true, true);
                self.before[walker] = Some(across);
                (walker, across) = (next, mate);
            }
        }
        for w in 0..marked.len() {
            if marked[self.bases[w]] {
                self.bases[w] = base;
                self.make_even(w);
            }
        }
    }

    fn flip_path_to(&mut self, end: usize) {
        let mut unmatched = Some(end);
        while let Some(v) = unmatched {
            let u = self.before[v].expect("the vertex is on a path from the root");
            self.mates[v] = Some(u);
            unmatched = self.mates[u].replace(v);
        }
    }
}
