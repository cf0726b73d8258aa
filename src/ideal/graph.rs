//! Graphs small enough for a vertex set to be one word.

use std::sync::Arc;

use fearless_simd::{dispatch, prelude::*, u32x16};

use super::{Ideal, Monomials, Ring, ones};

/// A simple graph, standing for its edge ideal with the edges in lexicographic order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SmallGraph {
    pub order: usize,
    pub edge_count: usize,
    /// Symmetric, without loops, and zero from `order` on.
    pub neighbours: [u32; Self::MAX_ORDER],
}

impl SmallGraph {
    pub const MAX_ORDER: usize = 32;

    pub fn edgeless(order: usize) -> Self {
        assert!(order <= Self::MAX_ORDER);
        Self { order, edge_count: 0, neighbours: [0; Self::MAX_ORDER] }
    }

    /// `earlier(v)` gives the neighbours of v that come before it, for v = 1, 2, … in turn.
    #[inline(always)]
    pub fn from_earlier_neighbours(order: usize, mut earlier: impl FnMut(usize) -> u32) -> Self {
        let mut graph = Self::edgeless(order);
        dispatch!(crate::kernels::level(), simd => {
            let vertices = [0, 16].map(|first| u32x16::from_fn(simd, |lane| 1 << (first + lane)));
            let mut rows = [u32x16::splat(simd, 0); 2];
            for v in 1..order {
                let set = earlier(v);
                graph.edge_count += set.count_ones() as usize;
                for (rows, vertices) in rows.iter_mut().zip(vertices) {
                    let joined = (vertices & set).simd_eq(0).select(*rows, *rows | (1u32 << v));
                    *rows = vertices.simd_eq(1u32 << v).select(u32x16::splat(simd, set), joined);
                }
            }
            graph.neighbours = bytemuck::cast([rows[0].to_array(), rows[1].to_array()]);
        });
        graph
    }

    pub fn join(&mut self, u: usize, v: usize) {
        self.edge_count += usize::from(self.neighbours[u] >> v & 1 == 0);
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

    pub fn edge_ideal(&self) -> Ideal {
        let mut generators = Monomials::default();
        self.edges().for_each(|(u, v)| generators.push_squarefree([u, v]));
        Ideal::from_minimal(Arc::new(Ring::numbered(self.order)), generators)
    }
}
