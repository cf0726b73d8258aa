//! Graphs small enough for a vertex set to be one word.

use std::sync::Arc;

use super::{Ideal, Monomials, Ring, ones};

/// A simple graph, standing for its edge ideal with the edges in lexicographic order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SmallGraph {
    pub order: usize,
    /// Symmetric, without loops, and zero from `order` on.
    pub neighbours: [u32; Self::MAX_ORDER],
}

impl SmallGraph {
    pub const MAX_ORDER: usize = 32;

    pub fn edgeless(order: usize) -> Self {
        assert!(order <= Self::MAX_ORDER);
        Self { order, neighbours: [0; Self::MAX_ORDER] }
    }

    pub fn join(&mut self, u: usize, v: usize) {
        self.neighbours[u] |= 1 << v;
        self.neighbours[v] |= 1 << u;
    }

    /// The neighbours of `u` that come after it.
    pub fn later_neighbours(&self, u: usize) -> u32 {
        self.neighbours[u] & (!1 << u)
    }

    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.order).flat_map(|u| ones(self.later_neighbours(u).into()).map(move |v| (u, v)))
    }

    pub fn edge_count(&self) -> usize {
        self.neighbours.iter().map(|row| row.count_ones()).sum::<u32>() as usize / 2
    }

    pub fn edge_ideal(&self) -> Ideal {
        let mut generators = Monomials::default();
        self.edges().for_each(|(u, v)| generators.push_squarefree([u, v]));
        Ideal::from_minimal(Arc::new(Ring::numbered(self.order)), generators)
    }
}
