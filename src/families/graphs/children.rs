//! The children of a graph: one neighbourhood from each orbit, for which the new vertex is the
//! canonical last one.
//!
//! That vertex has the greatest degree, among those the greatest sum of its neighbours' degrees,
//! and then the most triangles. A vector decides that for 32 neighbourhoods at once. Only ties, and
//! parents with symmetries, go on to [`super::symmetry`].

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use fearless_simd::{dispatch, mask16x32, prelude::*, u16x16, u16x32};
use smallvec::SmallVec;

use super::symmetry::{self, Renaming, Twins};
use super::{MOST_VERTICES, Parent};
use crate::ideals::ones;

const LANES: usize = 32;
/// In a vertex's key, a triangle counts 2, and a neighbour's edge counts this.
const EDGE: u16 = 256;

/// The subsets of so many vertices, by their size. Each list has room for a whole last vector.
fn subsets(order: usize) -> &'static [Vec<u16>] {
    static KNOWN: [OnceLock<Vec<Vec<u16>>>; MOST_VERTICES] =
        [const { OnceLock::new() }; MOST_VERTICES];
    KNOWN[order].get_or_init(|| {
        let of_size = |size| {
            (0..1 << order)
                .filter(move |set: &u16| set.count_ones() == size)
                .chain([0; LANES])
                .collect()
        };
        (0..=order as u32).map(of_size).collect()
    })
}

/// Appends them by increasing size.
pub(super) fn of(
    parent: &Parent,
    sizes: RangeInclusive<usize>,
    must_connect: bool,
    out: &mut Vec<u16>,
) {
    dispatch!(crate::kernels::level(), simd => {
        let (degrees, keys) = degrees_and_keys(simd, parent);
        let greatest = usize::from(degrees.reduce_max());
        let sizes = greatest.max(*sizes.start())..=parent.order.min(*sizes.end());
        if sizes.is_empty() {
            return;
        }
        let twins = Twins::of(simd, parent);
        let renamings = symmetry::renamings(simd, parent, &twins, degrees, keys);
        // Each is some vertices, and what a neighbourhood must not have of them.
        let mut bans: SmallVec<[(u16, u16); 32]> = twins.pairs().map(|(first, next)| (first | next, next)).collect();
        if must_connect {
            bans.extend(components(parent).map(|component| (component, 0)));
        }
        let with_degree = |degree: usize| degrees.simd_eq(degree as u16).to_bitmask() as u16 & ((1 << parent.order) - 1);
        for size in sizes {
            let (start, full) = (out.len(), with_degree(size));
            select(simd, &subsets(parent.order)[size], full, &bans, out);
            if !renamings.is_empty() {
                keep_one_of_each_orbit(out, start, &renamings, &twins, parent.order);
            }
            let rivals = [full, with_degree(size.wrapping_sub(1))];
            if rivals != [0; 2] {
                keep_canonical(simd, parent, [degrees.to_array(), keys.to_array()], rivals, size as u16, out, start);
            }
        }
    });
}

#[inline(always)]
pub(super) fn degrees_and_keys<S: Simd>(simd: S, graph: &Parent) -> (u16x16<S>, u16x16<S>) {
    let rows = u16x16::load_array_ref(simd, &graph.rows);
    let (degrees, mut keys) = (rows.count_ones(), u16x16::splat(simd, 0));
    for (v, &row) in graph.rows[..graph.order].iter().enumerate() {
        let more = (rows & row).count_ones() + (row.count_ones() as u16).wrapping_mul(EDGE);
        keys = (rows & 1u16.wrapping_shl(v as u32)).simd_eq(0).select(keys, keys + more);
    }
    (degrees, keys)
}

#[inline(always)]
fn components(graph: &Parent) -> impl Iterator<Item = u16> {
    let mut left: u16 = (1 << graph.order) - 1;
    std::iter::from_fn(move || {
        let (mut reached, mut done) = (left & left.wrapping_neg(), 0);
        while let Some(v) = ones((reached & !done).into()).next() {
            (reached, done) = (reached | graph.rows[v % MOST_VERTICES], done | 1 << v);
        }
        left &= !reached;
        (reached != 0).then_some(reached)
    })
}

#[inline(always)]
fn first_lanes(count: usize) -> u64 {
    (1 << count.min(LANES)) - 1
}

/// Writes the lanes in `kept` from `end` on, where a whole vector must fit, and returns their end.
#[inline(always)]
fn store_kept<S: Simd>(simd: S, sets: u16x32<S>, kept: u64, out: &mut [u16], end: usize) -> usize {
    sets.compress(mask16x32::from_bitmask(simd, kept)).store_slice(&mut out[end..][..LANES]);
    end + kept.count_ones() as usize
}

/// Appends the sets that miss `full`, whose degrees could not take another edge, and obey the bans.
#[inline(always)]
fn select<S: Simd>(simd: S, padded: &[u16], full: u16, bans: &[(u16, u16)], out: &mut Vec<u16>) {
    let (count, mut end) = (padded.len() - LANES, out.len());
    out.resize(end + padded.len(), 0);
    for start in (0..count).step_by(LANES) {
        let sets = u16x32::from_slice(simd, &padded[start..][..LANES]);
        let mut kept = (sets & full).simd_eq(0).to_bitmask() & first_lanes(count - start);
        for &(vertices, banned) in bans {
            kept &= !(sets & vertices).simd_eq(banned).to_bitmask();
        }
        end = store_kept(simd, sets, kept, out, end);
    }
    out.truncate(end);
}

#[inline(always)]
fn keep_one_of_each_orbit(
    out: &mut Vec<u16>,
    start: usize,
    renamings: &[Renaming],
    twins: &Twins,
    order: usize,
) {
    let (mut seen, mut waiting) = (
        SmallVec::<[u64; 32]>::from_elem(0, (1usize << order).div_ceil(64)),
        SmallVec::<[u16; 32]>::new(),
    );
    let mut is_new = |set: u16| {
        let (word, bit) = (&mut seen[usize::from(set / 64)], 1 << (set % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    };
    let mut end = start;
    for place in start..out.len() {
        if is_new(out[place]) {
            (out[end], end) = (out[place], end + 1);
            waiting.push(out[place]);
        }
        while let Some(set) = waiting.pop() {
            for renaming in renamings {
                let image = twins.earliest_image(renaming.image(set));
                waiting.extend(is_new(image).then_some(image));
            }
        }
    }
    out.truncate(end);
}

/// `rivals` are the vertices that have the degree of the new one, and those that do once they are
/// joined to it.
#[inline(always)]
fn keep_canonical<S: Simd>(
    simd: S,
    parent: &Parent,
    [degrees, keys]: [[u16; MOST_VERTICES]; 2],
    rivals: [u16; 2],
    size: u16,
    out: &mut Vec<u16>,
    start: usize,
) {
    let (count, mut end) = (out.len(), start);
    out.extend_from_slice(&[0; LANES]);
    let mut sets = u16x32::from_slice(simd, &out[start..][..LANES]);
    for first in (start..count).step_by(LANES) {
        let mut own = u16x32::splat(simd, 0);
        for (v, degree) in degrees[..parent.order % MOST_VERTICES].iter().enumerate() {
            let more =
                (sets & parent.rows[v]).count_ones() + degree.wrapping_add(1).wrapping_mul(EDGE);
            own = (sets & 1u16.wrapping_shl(v as u32)).simd_eq(0).select(own, own + more);
        }
        let (mut kept, mut tied) = (first_lanes(count - first), 0);
        for v in ones((rivals[0] | rivals[1]).into()).map(|v| v % MOST_VERTICES) {
            let (common, bit) = ((sets & parent.rows[v]).count_ones(), 1 << v);
            let (key, is_rival) = match rivals[0] & bit {
                0 => (
                    common * (EDGE + 2) + keys[v].wrapping_add(size * EDGE),
                    !(sets & bit).simd_eq(0).to_bitmask(),
                ),
                _ => (common * EDGE + keys[v], u64::MAX),
            };
            // A twin of the new vertex is as good as itself.
            let is_twin = (sets & !bit).simd_eq(parent.rows[v]).to_bitmask();
            kept &= !(is_rival & key.simd_gt(own).to_bitmask());
            tied |= is_rival & key.simd_eq(own).to_bitmask() & !is_twin;
        }
        for lane in ones(tied & kept) {
            if !symmetry::ends_canonically(simd, &parent.with_vertex(sets.as_slice()[lane])) {
                kept ^= 1 << lane;
            }
        }
        // What is stored may reach into the next vector.
        let next = u16x32::from_slice(simd, &out[(first + LANES).min(count)..][..LANES]);
        (end, sets) = (store_kept(simd, sets, kept, out, end), next);
    }
    out.truncate(end);
}
