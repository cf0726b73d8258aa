//! The homology of the independence complex of every induced subgraph.
//! Twin of `graph_table.wgsl`.
//!
//! An entry is a word whose byte k counts the homology classes made of k-vertex faces. For a
//! vertex v of W, the sets W∖v and W∖N[v] come earlier in the table. Where their homology shares
//! no degree, the long exact sequence splits over every field, and the entry of W is the first
//! plus the second shifted by one degree.

use fearless_simd::{dispatch, prelude::*};

use crate::Limit;
use crate::ideal::{SmallGraph, ones};

/// The degrees that an entry can hold.
pub const DEGREES: usize = 8;
/// The largest count that a byte can hold: its top bit guards against overflow.
pub const MAX_COUNT: u64 = 127;
/// Stands for homology that is kept elsewhere: it has torsion, or does not fit.
pub const EXCEPTIONAL: u64 = u64::MAX;
/// Vertex sets of up to this many vertices can share a vector.
pub const LANE_VERTICES: usize = 3;

const GUARDS: u64 = 0x8080_8080_8080_8080;
const EVEN_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
/// So many counts of at most `MAX_COUNT` add up within 16 bits.
const SPAN: usize = 512;

/// Homology classes by the size of the vertex set, then by degree.
pub type Counts = [[u64; DEGREES]];

/// The entry of W from those of W∖v and W∖N[v], if they determine it and it fits.
#[inline(always)]
pub fn split(deletion: u64, link: u64) -> Option<u64> {
    let sum = deletion.wrapping_add(link << 8);
    let shared = deletion.wrapping_add(!GUARDS) & link.wrapping_add(!GUARDS);
    ((shared | deletion | link | sum) & GUARDS | link >> 56 == 0).then_some(sum)
}

/// The part of the table whose sets agree outside the first few vertices.
pub struct Tile<'a> {
    pub graph: &'a SmallGraph,
    /// The least vertex set in the tile.
    pub base: usize,
    /// A power of two of them, and at least `1 << LANE_VERTICES`.
    pub entries: &'a mut [u64],
    /// For each vertex v, the tiles that hold W∖v and W∖N[v], where that is not this one.
    pub earlier: &'a [[Option<&'a [u64]>; 2]],
}

/// Fills the entries in `range`, which is an aligned power of two, and adds them to `counts`.
///
/// `settle` is given the entries so far and a vertex set that no vector step decided.
pub fn fill(
    tile: &mut Tile,
    range: std::ops::Range<usize>,
    counts: &mut Counts,
    settle: &mut impl FnMut(&[u64], usize) -> Result<u64, Limit>,
) -> Result<(), Limit> {
    dispatch!(super::level(), simd => {
        for start in range.clone().step_by(SPAN) {
            let span = start..range.end.min(start + SPAN);
            for offset in span.clone().step_by(lanes(simd)) {
                fill_vector(simd, tile, offset, settle)?;
            }
            let smallest = (tile.base | start).count_ones() as usize;
            add_by_size(simd, &tile.entries[span], &mut counts[smallest..]);
        }
        Ok(())
    })
}

#[inline(always)]
fn lanes<S: Simd>(_: S) -> usize {
    S::u64s::LEN
}

#[inline(always)]
fn fill_vector<S: Simd>(
    simd: S,
    tile: &mut Tile,
    offset: usize,
    settle: &mut impl FnMut(&[u64], usize) -> Result<u64, Limit>,
) -> Result<(), Limit> {
    let lanes = S::u64s::LEN;
    let set = tile.base | offset;
    let sets = S::u64s::from_fn(simd, |lane| lane as u64) | set as u64;
    let bytes = S::u8s::from_fn(simd, |byte| byte as u8);
    let exceptional = S::u64s::splat(simd, EXCEPTIONAL);
    let mut entries = exceptional;
    // The last vertex is tried first, and usually leaves little for the others.
    let mut untried = set;
    while untried != 0 {
        let v = untried.ilog2() as usize;
        untried ^= 1 << v;
        let neighbours = tile.graph.neighbours[v] as usize;
        let [deletions, links] = tile.earlier.get(v).copied().unwrap_or_default();
        let deleted = offset & !(1 << v);
        let linked = deleted & !neighbours;
        let deletion = &deletions.unwrap_or(tile.entries)[deleted..deleted + lanes];
        let link = &links.unwrap_or(tile.entries)[linked..linked + lanes];
        let deletion = S::u64s::from_slice(simd, deletion);
        let link = S::u64s::from_slice(simd, link).swizzle_dyn(
            (bytes & !((neighbours % lanes * 8) as u8)).bitcast::<<S::u64s as Bytes>::Bytes>(),
        );

        let sum = deletion + (link << 8);
        let shared = (deletion + !GUARDS) & (link + !GUARDS);
        let splits = ((shared | deletion | link | sum) & GUARDS | link >> 56).simd_eq(0);
        let is_cone = (sets & neighbours as u64).simd_eq(0);
        entries = is_cone.select(S::u64s::splat(simd, 0), splits.select(sum, entries));
        if !entries.simd_eq(exceptional).any_true() {
            break;
        }
    }
    entries.store_slice(&mut tile.entries[offset..offset + lanes]);
    for lane in ones(entries.simd_eq(exceptional).to_bitmask()) {
        tile.entries[offset + lane] = settle(tile.entries, set + lane)?;
    }
    Ok(())
}

/// Adds each entry to the row for the number of ones in its position.
#[inline(always)]
fn add_by_size<S: Simd>(simd: S, entries: &[u64], counts: &mut Counts) {
    const SIZES: usize = SPAN.ilog2() as usize + 1;
    let zero = S::u64s::splat(simd, 0);
    let mut by_vector = [[zero; 2]; SIZES];
    for (position, vector) in entries.chunks_exact(S::u64s::LEN).enumerate() {
        let vector = S::u64s::from_slice(simd, vector);
        let vector = vector.simd_eq(EXCEPTIONAL).select(zero, vector);
        let [even, odd] = &mut by_vector[position.count_ones() as usize];
        *even += vector & EVEN_BYTES;
        *odd += (vector >> 8) & EVEN_BYTES;
    }
    let mut by_size = [[0u64; 2]; SIZES + LANE_VERTICES];
    let vector_sizes = (entries.len() / S::u64s::LEN).ilog2() as usize + 1;
    for (size, [even, odd]) in by_vector[..vector_sizes].iter().enumerate() {
        for lane in 0..S::u64s::LEN {
            let sums = &mut by_size[size + lane.count_ones() as usize];
            *sums = [sums[0].wrapping_add(even[lane]), sums[1].wrapping_add(odd[lane])];
        }
    }
    for (row, sums) in counts.iter_mut().zip(&by_size[..=entries.len().ilog2() as usize]) {
        for (degree, count) in row.iter_mut().enumerate() {
            // Fewer than 2^32 entries of at most 127 cannot wrap.
            *count = count.wrapping_add(sums[degree % 2] >> (16 * (degree / 2)) & 0xffff);
        }
    }
}
