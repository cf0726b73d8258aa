//! Packs graphs for `graph_table.wgsl`.

use super::betti::Route;
use crate::backends::gpu::records::{GraphPass, Ideal};
use crate::backends::gpu::{Groups, Load, Shader};
use crate::ideals::SmallGraph;
use crate::ideals::batch::Flat;
use crate::kernels::with_native_instructions;

const MOST_ORDER: usize = 24;
/// Up to this order a graph is one tile, and is packed as it comes. It then has no torsion, and a
/// vertex set that stays open is so rare that the host can have it.
const ONE_TILE: usize = 10;
const TILE_VERTICES: usize = 8;
/// The shader takes two vertices at a time.
const LEAST_ORDER: usize = 2;
/// The scratch words for the tables of one order: all that the lists leave.
const TABLE_WORDS: usize = 31 << 20;

#[derive(Default)]
pub(super) struct Graphs {
    /// The texels of the graphs of each order.
    by_order: [Vec<u32>; MOST_ORDER + 1],
    directory: Vec<[u32; 4]>,
    /// Of the tables that have several tiles.
    tiled_words: u64,
    is_full: bool,
}

/// The graph whose edge ideal this is.
fn as_graph(ideal: Flat) -> Option<SmallGraph> {
    let mut graph = SmallGraph::edgeless(ideal.variable_count().min(SmallGraph::MAX_ORDER));
    match ideal {
        Flat::Graph { neighbours, edge_count, .. } => {
            graph.neighbours[..neighbours.len()].copy_from_slice(neighbours);
            graph.edge_count = edge_count;
        }
        Flat::Ideal { powers, ends, .. } => {
            let are_pairs = powers.len() == 2 * ends.len()
                && (2u16..).step_by(2).zip(ends).all(|(end, &own)| own == end);
            let vertex = |power: u16| usize::from(power.wrapping_sub(1 << 8));
            (are_pairs && powers.iter().all(|&power| vertex(power) < graph.order)).then_some(())?;
            powers.as_chunks().0.iter().for_each(|&[u, v]| graph.join(vertex(u), vertex(v)));
        }
        Flat::Large(_) => return None,
    }
    Some(graph)
}

/// The order of the graph, and a new number for each vertex. The shader tries the last vertex of a
/// set first, and one of high degree seldom fails. A few isolated vertices stay, since each order
/// takes passes of its own.
#[inline(always)]
fn by_degree(graph: &SmallGraph) -> (usize, [u16; SmallGraph::MAX_ORDER]) {
    let ratings: [u16; SmallGraph::MAX_ORDER] =
        std::array::from_fn(|v| (graph.neighbours[v].count_ones() << 8) as u16 | v as u16);
    let used = used_vertices(graph);
    let order = if graph.order <= MOST_ORDER.min(used + 2) { graph.order } else { used };
    let mut numbers = [order as u16; SmallGraph::MAX_ORDER];
    for other in ratings {
        for (number, own) in numbers.iter_mut().zip(ratings) {
            *number = number.saturating_sub(u16::from(other >= own));
        }
    }
    (order, numbers)
}

fn used_vertices(graph: &SmallGraph) -> usize {
    graph.neighbours.iter().fold(0, |all, row| all | row).count_ones() as usize
}

impl Graphs {
    /// Whether it is a graph whose vertices have fewer subsets, by a margin, than its edges.
    #[inline]
    pub fn takes(ideal: Flat) -> bool {
        matches!(ideal, Flat::Graph { order: ..=ONE_TILE, .. })
            || as_graph(ideal)
                .is_some_and(|graph| used_vertices(&graph) <= MOST_ORDER.min(graph.edge_count + 3))
    }

    /// The record of the ideal, the neighbours of its vertices, and then room for so many edges.
    #[inline]
    fn push(&mut self, load: &mut Load, order: usize, neighbours: &[u32], edges: usize) {
        let (rows, number) = (order as u32 / 2 + 1, self.count());
        let (places, clause_texels) = (order as u32 * rows, edges.div_ceil(4) as u32);
        let (table, tops) = (load.output(1 + places) + 1, (1 << order) - 1);
        let clauses =
            load.next_texel() + (size_of::<Ideal>().div_ceil(16) + neighbours.len() / 4) as u32;
        let texel = load.push(Ideal { table, rows, places, number, tops, clauses, clause_texels });
        load.push_words(neighbours);
        load.spend(1 << order);
        self.tiled_words += u64::from(order > ONE_TILE) << order;
        self.by_order[order].push(texel);
        self.is_full |= (self.by_order[order].len() + 1) << order > TABLE_WORDS;
        self.directory.push([texel, 0, 0, 0]);
    }
}

impl Route for Graphs {
    fn clear(&mut self) {
        self.by_order.iter_mut().for_each(Vec::clear);
        self.directory.clear();
        (self.tiled_words, self.is_full) = (0, false);
    }

    #[inline]
    fn add(&mut self, load: &mut Load, ideal: Flat, most_steps: u64) -> bool {
        if let Flat::Graph { order: order @ ..=ONE_TILE, neighbours, .. } = ideal {
            return (1 << order < most_steps)
                .then(|| self.push(load, order.max(LEAST_ORDER), &neighbours[..12], 0))
                .is_some();
        }
        let Some(graph) = as_graph(ideal) else { return false };
        with_native_instructions(
            #[inline(always)]
            || {
                let (order, numbers) = by_degree(&graph);
                if 1 << order >= most_steps {
                    return false;
                }
                let (mut neighbours, mut count) = ([0; SmallGraph::MAX_ORDER], 0);
                let mut edges = [0; MOST_ORDER * (MOST_ORDER - 1) / 2];
                graph.edges().for_each(|(u, v)| {
                    let [u, v] = [u, v].map(|end| usize::from(numbers[end]));
                    neighbours[u] |= 1 << v;
                    neighbours[v] |= 1 << u;
                    (edges[count], count) = (1 << u | 1 << v, count + 1);
                });
                self.push(load, order.max(LEAST_ORDER), &neighbours[..MOST_ORDER], count);
                load.push_words(&edges[..count]);
                true
            },
        )
    }

    fn count(&self) -> u32 {
        self.directory.len() as u32
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.is_full
    }

    fn close(&mut self, _: &mut Load) -> u64 {
        self.tiled_words
    }

    /// The tables of each order in turn take the same scratch.
    fn add_passes(&mut self, load: &mut Load, tables: u32) -> u32 {
        for (order, texels) in
            self.by_order.iter().enumerate().filter(|(_, texels)| !texels.is_empty())
        {
            let (graphs, count) = (load.push_words(texels), texels.len() as u32);
            load.need_scratch(tables + (count << order));
            let tile_vertices = if order <= ONE_TILE { order } else { TILE_VERTICES } as u32;
            let later = order as u32 - tile_vertices;
            for later_vertices in 0..=later {
                let tiles = num_integer::binomial(later, later_vertices);
                let order = order as u32;
                let pass = GraphPass {
                    graphs,
                    order,
                    tile_vertices,
                    later_vertices,
                    tiles,
                    count,
                    tables,
                };
                load.pass(Shader::GraphTable, Groups::for_invocations(tiles * count), pass);
            }
        }
        load.push_words(self.directory.as_flattened())
    }
}
