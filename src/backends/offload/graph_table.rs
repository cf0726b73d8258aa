//! Packs graphs for `graph_table.wgsl`.

use super::betti::{Ticket, push_ideal};
use super::incidence::Incidence;
use crate::backends::gpu::records::GraphPass;
use crate::backends::gpu::{Groups, Load, Shader};
use crate::ideals::{SmallGraph, ones};

pub(super) const MOST_ORDER: usize = 24;
/// Up to this order a graph is one tile, and is packed as it comes. It then has no torsion, and a
/// vertex set that stays open is so rare that the host can have it.
pub(super) const ONE_TILE: usize = 10;
const TILE_VERTICES: usize = 8;
/// The shader takes two vertices at a time.
const LEAST_ORDER: usize = 2;

#[derive(Default)]
pub(super) struct Graphs {
    /// The texels of the graphs of each order.
    by_order: [Vec<u32>; MOST_ORDER + 1],
}

/// The graph whose edge ideal this is, without isolated vertices.
pub(super) fn as_graph(incidence: &Incidence) -> Option<SmallGraph> {
    let order = incidence.exponents.len();
    if order > MOST_ORDER
        || incidence.generators().any(|corners| corners.len() != 2)
        || incidence.exponents.iter().any(|&exponent| exponent != 1)
    {
        return None;
    }
    let mut graph = SmallGraph::edgeless(order);
    incidence.generators().for_each(|edge| graph.join(edge[0].into(), edge[1].into()));
    Some(graph)
}

/// The shader tries the last vertex of a set first, and one of high degree seldom fails.
fn by_degree(neighbours: &[u32]) -> SmallGraph {
    let mut vertices: [usize; MOST_ORDER] = std::array::from_fn(|v| v);
    let vertices = &mut vertices[..neighbours.len()];
    vertices.sort_by_key(|&v| neighbours[v].count_ones());
    let mut numbers = [0; MOST_ORDER];
    vertices.iter().enumerate().for_each(|(number, &v)| numbers[v] = number);
    let mut sorted = SmallGraph::edgeless(neighbours.len());
    for (row, &v) in sorted.neighbours.iter_mut().zip(&*vertices) {
        *row = ones(neighbours[v].into()).fold(0, |row, u| row | 1 << numbers[u]);
    }
    sorted.edge_count = neighbours.iter().map(|row| row.count_ones() as usize).sum::<usize>() / 2;
    sorted
}

impl Graphs {
    pub fn clear(&mut self) {
        self.by_order.iter_mut().for_each(Vec::clear);
    }

    /// For the table of a graph of this order, in words of scratch and in steps.
    #[inline]
    pub fn cost(order: usize) -> u32 {
        1 << order.max(LEAST_ORDER)
    }

    /// The order is at most [`MOST_ORDER`].
    #[inline]
    pub fn add(&mut self, load: &mut Load, order: usize, neighbours: &[u32]) -> Ticket {
        let order = order.max(LEAST_ORDER);
        let shape = [order as u32, order as u32 / 2 + 1];
        let ticket = if order <= ONE_TILE {
            let ticket = push_ideal(load, shape, (1 << order) - 1, [3, 0]);
            load.push_words(&neighbours[..12]);
            ticket
        } else {
            let graph = by_degree(&neighbours[..order]);
            let edge_texels = graph.edge_count.div_ceil(4) as u32;
            let ticket =
                push_ideal(load, shape, (1 << order) - 1, [MOST_ORDER as u32 / 4, edge_texels]);
            load.push_words(&graph.neighbours[..MOST_ORDER]);
            for (word, (u, v)) in load.blank(graph.edge_count).iter_mut().zip(graph.edges()) {
                *word = 1 << u | 1 << v;
            }
            ticket
        };
        self.by_order[order].push(ticket.ideal);
        ticket
    }

    /// The tables of each order in turn take the scratch from `tables` on.
    pub fn add_passes(&self, load: &mut Load, tables: u32) {
        for (order, texels) in
            self.by_order.iter().enumerate().filter(|(_, texels)| !texels.is_empty())
        {
            let (graphs, count) = (load.push_words(texels), texels.len() as u32);
            load.need_scratch(tables + (count << order));
            let tile_vertices = if order <= ONE_TILE { order } else { TILE_VERTICES } as u32;
            let later = order as u32 - tile_vertices;
            for later_vertices in 0..=later {
                let tiles = num_integer::binomial(later, later_vertices);
                let (order, invocations) = (order as u32, tiles * count);
                load.pass(
                    Shader::GraphTable,
                    Groups::for_invocations(invocations),
                    GraphPass {
                        graphs,
                        order,
                        tile_vertices,
                        later_vertices,
                        tiles,
                        invocations,
                        tables,
                    },
                );
            }
        }
    }
}
