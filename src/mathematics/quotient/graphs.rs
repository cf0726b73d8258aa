//! Edge ideals of small graphs, in words and without allocation.
//!
//! The complex of Q/I is that of the independent sets. The orders here keep every search short.

use crate::base::instructions::with_native_instructions;
use crate::ideals::{SmallGraph, first_bits, ones};

/// For the searches through independent sets and induced matchings.
pub(super) const SEARCHED_ORDER: usize = 20;
/// For the count of all independent sets, and the search through all matchings.
pub(super) const COUNTED_ORDER: usize = 13;

type Neighbours = [u32; SmallGraph::MAX_ORDER];

#[inline(always)]
fn all(graph: &SmallGraph) -> u32 {
    first_bits(graph.order) as u32
}

#[inline(always)]
fn open(neighbours: &Neighbours, v: usize) -> u32 {
    neighbours[v % SmallGraph::MAX_ORDER]
}

#[inline(always)]
fn closed(neighbours: &Neighbours, v: usize) -> u32 {
    open(neighbours, v) | 1u32.wrapping_shl(v as u32)
}

/// The first vertex of `set` that has neighbours in it, and those.
#[inline(always)]
fn first_star(neighbours: &Neighbours, set: u32) -> Option<(usize, u32)> {
    ones(set.into()).map(|v| (v, open(neighbours, v) & set)).find(|star| star.1 != 0)
}

/// Whether `holds` accepts every maximal independent set. This is the search of Bron
/// and Kerbosch, with the first pivot that comes to hand.
pub(super) fn all_facets(graph: &SmallGraph, mut holds: impl FnMut(u32) -> bool) -> bool {
    fn extend(
        neighbours: &Neighbours,
        face: u32,
        (mut allowed, mut barred): (u32, u32),
        holds: &mut impl FnMut(u32) -> bool,
    ) -> bool {
        let pivot = if barred != 0 { barred } else { allowed }.trailing_zeros() as usize;
        for v in ones((allowed & closed(neighbours, pivot)).into()) {
            let free = !closed(neighbours, v);
            let goes_on = match (allowed & free, barred & free) {
                (0, 0) => holds(face | 1 << v),
                (0, _) => true,
                rest => extend(neighbours, face | 1 << v, rest, holds),
            };
            if !goes_on {
                return false;
            }
            (allowed, barred) = (allowed ^ 1 << v, barred | 1 << v);
        }
        true
    }
    if graph.order == 0 {
        holds(0)
    } else {
        extend(&graph.neighbours, 0, (all(graph), 0), &mut holds)
    }
}

pub(super) fn height(graph: &SmallGraph) -> usize {
    let mut largest = 0;
    all_facets(graph, |facet| {
        largest = largest.max(facet.count_ones() as usize);
        true
    });
    graph.order - largest
}

/// The one size of all minimal vertex covers, if there is only one.
pub(super) fn unmixed_height(graph: &SmallGraph) -> Option<usize> {
    let mut common = None;
    all_facets(graph, |facet| *common.get_or_insert(facet.count_ones()) == facet.count_ones())
        .then(|| graph.order - common.unwrap_or(0) as usize)
}

/// The h-vector, padded with zeros. Each independent set of the later vertices is joined to a
/// table of the independence polynomials of all sets of the first five.
#[inline]
pub(super) fn h_vector(graph: &SmallGraph) -> [i32; 16] {
    const FIRST: usize = 5;
    /// A coefficient of a sum is at most C(5, 2) C(8, 4) = 700.
    const DIGITS: usize = 10;
    let neighbours = &graph.neighbours;
    with_native_instructions(
        #[inline(always)]
        || {
            let mut polynomials = [1u64; 1 << FIRST];
            for v in 0..FIRST {
                let shift = if v < graph.order { DIGITS as u32 } else { u64::BITS };
                for set in 0..1 << v {
                    let with_v = polynomials[set & !neighbours[v] as usize].unbounded_shl(shift);
                    polynomials[1 << v | set] = polynomials[set].wrapping_add(with_v);
                }
            }
            // The neighbours of each set, and in the high half its size.
            let (mut sets, mut count) = ([0u32; 1 << (COUNTED_ORDER - FIRST)], 1usize);
            for (v, &adjacent) in neighbours[..graph.order].iter().enumerate().skip(FIRST) {
                let without_v = 0..count;
                for earlier in without_v {
                    let set = sets[earlier % sets.len()];
                    sets[count % sets.len()] = (set | adjacent).wrapping_add(1 << 16);
                    count = count.wrapping_add(!set as usize >> v & 1);
                }
            }
            let mut sums = [0u64; 16];
            for &set in &sets[..count] {
                let sum = &mut sums[(set >> 16) as usize % 16];
                *sum = sum.wrapping_add(polynomials[!set as usize % polynomials.len()]);
            }

            // The faces of each size come out of the sums one digit at a time, and
            // h(t) = Σ f_k t^k (1 − t)^(dim − k) follows by Horner's rule.
            let (mut h, mut digits) = ([0i32; 16], 0u128);
            for (size, sum) in sums.into_iter().enumerate() {
                let (faces, rest) = (digits as u32 & 0xffff, digits >> 16);
                let faces = faces.wrapping_add(sum as u32 & ((1 << DIGITS) - 1));
                if faces == 0 {
                    break;
                }
                let spread = |k: usize| u128::from(sum >> (DIGITS * (k + 1)) & ((1 << DIGITS) - 1));
                digits = (0..FIRST).fold(rest, |all, k| all.wrapping_add(spread(k) << (16 * k)));
                h = std::array::from_fn(|k| {
                    let own = if k == size { faces as i32 } else { 0 };
                    h[k].wrapping_sub(if k > 0 { h[k - 1] } else { 0 }).wrapping_add(own)
                });
            }
            h
        },
    )
}

/// The fewest independent vertices that leave no edge outside their closed neighbourhood.
pub(super) fn v_number(graph: &SmallGraph) -> usize {
    fn suffice(neighbours: &Neighbours, count: usize, rest: u32, mut allowed: u32) -> bool {
        let Some((u, adjacent)) = first_star(neighbours, rest) else { return true };
        let near = open(neighbours, u) | open(neighbours, adjacent.trailing_zeros() as usize);
        let mut choices = ones((near & rest & allowed).into());
        match count {
            0 => false,
            1 => choices.any(|v| first_star(neighbours, rest & !closed(neighbours, v)).is_none()),
            _ => choices.any(|v| {
                allowed ^= 1 << v;
                suffice(neighbours, count - 1, rest & !closed(neighbours, v), allowed)
            }),
        }
    }
    let least = usize::from(graph.edge_count > 0);
    (least..).take_while(|&k| !suffice(&graph.neighbours, k, all(graph), u32::MAX)).count() + least
}

/// Some largest matching covers any given vertex that has a neighbour.
pub(super) fn matching_number(graph: &SmallGraph) -> usize {
    fn largest(neighbours: &Neighbours, rest: u32, size: usize) -> usize {
        let Some((u, adjacent)) = first_star(neighbours, rest) else { return 0 };
        let isolated = rest & !(u32::MAX << u);
        let size = if isolated == 0 { size } else { size - isolated.count_ones() as usize };
        let mut best = 0;
        for v in ones(adjacent.into()) {
            best = best.max(1 + largest(neighbours, rest ^ isolated ^ 1 << u ^ 1 << v, size - 2));
            if best == size / 2 {
                break;
            }
        }
        best
    }
    largest(&graph.neighbours, all(graph), graph.order)
}

pub(super) fn induced_matching_number(graph: &SmallGraph) -> usize {
    fn largest(neighbours: &Neighbours, mut rest: u32) -> usize {
        let mut best = 0;
        while let Some((u, adjacent)) = first_star(neighbours, rest) {
            rest &= !1 << u;
            best = best.max(1);
            for v in ones(adjacent.into()) {
                let far = rest & !adjacent & !open(neighbours, v);
                if far & far.wrapping_sub(1) != 0 {
                    best = best.max(1 + largest(neighbours, far));
                }
            }
        }
        best
    }
    largest(&graph.neighbours, all(graph))
}
