//! Minimal covers of a hypergraph: the generators of an Alexander dual, and of its symbolic powers.
//!
//! A k-cover gives each vertex a weight, so that each edge has weight at least k. It is minimal if
//! each vertex that has weight lies on an edge of weight exactly k. The search extends that of
//! Murakami and Uno: add weight to one light edge in every possible way, and give up once all the
//! edges at some chosen vertex are too heavy.

use smallvec::SmallVec;

use super::{Mask, WideMask, check_generators, once_and_twice, ones};
use crate::base::sorting;
use crate::{Budget, Limit};

const WHAT: &str = "the search for covers";
/// So many light edges are compared, for the one with the fewest choices.
const EDGES_COMPARED: usize = 48;

/// Takes the vertices of a cover, the weights of all vertices, and what the search leaves of the
/// budget. Says whether the search is to go on.
pub(crate) type Visitor<'a, V> = dyn FnMut(&V, &[u64], &Budget) -> Result<bool, Limit> + 'a;

/// Visits each minimal k-cover once, for k ≥ 1. False if the visitor stopped the search.
pub(crate) fn for_each_cover<V: Mask>(
    edges: &[V],
    k: u64,
    budget: &Budget,
    visit: &mut Visitor<V>,
) -> Result<bool, Limit> {
    if edges.len() <= 64 {
        search::<V, true>(edges, k, budget, visit)
    } else {
        search::<V, false>(edges, k, budget, visit)
    }
}

#[derive(Default)]
struct Node<V> {
    chosen: V,
    allowed: V,
    /// The vertices that are still to be tried on the edge that is gaining weight.
    branches: V,
    /// The vertex whose weight the next node has raised.
    raised: usize,
}

fn search<V: Mask, const ONE_WORD: bool>(
    edges: &[V],
    k: u64,
    budget: &Budget,
    visit: &mut Visitor<V>,
) -> Result<bool, Limit> {
    let words = if ONE_WORD { 1 } else { edges.len().div_ceil(64) };
    let vertices = once_and_twice(edges).0;
    let budget = &budget.beside(8 * (vertices.end() * (words + 1)) as u64, WHAT)?;
    let mut meter = budget.meter();
    let mut incident: SmallVec<[u64; 32]> = SmallVec::from_elem(0, vertices.end() * words);
    let mut weights: SmallVec<[u64; 32]> = SmallVec::from_elem(0, vertices.end());
    let (incident, weights) = (&mut incident[..], &mut weights[..]);
    for (e, edge) in edges.iter().enumerate() {
        meter.spend(8 * edge.size() + edge.steps())?;
        edge.elements().for_each(|v| incident[v * words + e / 64] |= 1 << (e % 64));
    }
    let incident = |v: usize| &incident[v * words..][..words];

    // Each node has sets of edges: those of weight below k, those of weight at most k, and the
    // binary digits of counters that overflow at weight k.
    let digits = (u64::BITS - (k - 1).leading_zeros()) as usize;
    let stride = (2 + digits) * words;
    let all = |w: usize| super::first_bits(edges.len() - 64 * w);
    let digit = |d: usize| if k.wrapping_neg() >> d & 1 == 1 { u64::MAX } else { 0 };
    let mut sets: Vec<u64> = Vec::with_capacity(if ONE_WORD { 16 * stride } else { stride });
    sets.extend((0..2 * words).map(|w| all(w % words)));
    sets.extend((0..digits * words).map(|w| digit(w / words)));
    let node_bytes = 3 * (8 * stride as u64 + 4 * vertices.bytes());

    let mut path: SmallVec<[Node<V>; 16]> = SmallVec::new();
    let (mut node, mut left) = (Node { allowed: vertices, ..Node::default() }, budget.clone());
    loop {
        let light = sets[path.len() * stride..][..words].iter().enumerate();
        let mut light = light.flat_map(|(w, &word)| ones(word).map(move |e| &edges[64 * w + e]));
        meter.spend(words + 64 * node.allowed.steps())?;
        if let Some(first) = light.next() {
            let mut fewest = first.intersection(&node.allowed);
            let mut size = fewest.size();
            for edge in light.take(EDGES_COMPARED) {
                if size <= 1 {
                    break;
                }
                let choices = edge.intersection(&node.allowed);
                if choices.size() < size {
                    (size, fewest) = (choices.size(), choices);
                }
            }
            node.allowed = node.allowed.minus(&fewest);
            node.branches = fewest;
        } else if !visit(&node.chosen, weights, &left)? {
            return Ok(false);
        }
        if sets.len() < (path.len() + 2) * stride {
            left = budget.beside((path.len() as u64 + 2) * node_bytes, WHAT)?;
            sets.resize((path.len() + 2) * stride, 0);
        }

        node = loop {
            let Some(vertex) = node.branches.elements().next() else {
                let Some(parent) = path.pop() else { return Ok(true) };
                weights[parent.raised] -= 1;
                node = parent;
                continue;
            };
            node.branches.remove(vertex);
            node.allowed.insert(vertex);
            let (old, new) = sets[path.len() * stride..][..2 * stride].split_at_mut(stride);
            for (w, &at_vertex) in incident(vertex).iter().enumerate() {
                new[words + w] = old[words + w] & (old[w] | !at_vertex);
            }
            meter.spend(16 + stride + words * path.len())?;
            let is_needed =
                |v| incident(v).iter().zip(&new[words..]).any(|(edges, exact)| edges & exact != 0);
            if !node.chosen.elements().all(is_needed) {
                continue;
            }
            for (w, &at_vertex) in incident(vertex).iter().enumerate() {
                let mut carry = at_vertex;
                for place in (2..2 + digits).map(|d| d * words + w) {
                    (new[place], carry) = (old[place] ^ carry, old[place] & carry);
                }
                new[w] = old[w] & !carry;
            }
            weights[vertex] += 1;
            node.raised = vertex;
            let (chosen, allowed) = (node.chosen.with(vertex), node.allowed.clone());
            path.push(node);
            break Node { chosen, allowed, ..Node::default() };
        };
    }
}

/// In lexicographic order, each as an increasing list.
pub(crate) fn minimal_transversals(
    edges: &[WideMask],
    budget: &Budget,
) -> Result<Vec<Vec<usize>>, Limit> {
    fn listed<V: Mask>(edges: &[V], budget: &Budget) -> Result<Vec<Vec<usize>>, Limit> {
        let (mut found, mut bytes) = (Vec::new(), 0);
        for_each_cover(edges, 1, budget, &mut |cover, _, budget| {
            // With the monomial that the caller makes of it, and room for both lists to grow.
            bytes += 96 + 48 * cover.size() as u64;
            budget.reserve(bytes, "the generators")?;
            found.push(cover.elements().collect::<Vec<_>>());
            check_generators(found.len()).map(|()| true)
        })?;
        sorting::sort_by(&mut found, Ord::cmp, &mut budget.meter())?;
        Ok(found)
    }
    if edges.iter().any(|edge| edge.steps() > 1) {
        return listed(edges, budget);
    }
    let budget = &budget.beside(8 * edges.len() as u64, WHAT)?;
    listed(&edges.iter().map(|edge| edge.words().sum()).collect::<Vec<u64>>(), budget)
}
