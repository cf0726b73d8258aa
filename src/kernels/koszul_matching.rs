//! Morse matchings on the Koszul complexes of 512 multidegrees at once, one in each bit.
//! Twin of `koszul_matching.wgsl`.
//!
//! The lower Koszul complex of b has the faces c ⊆ supp b with x^(b − supp b + c) outside the
//! ideal, and its homology on k-vertex faces is β in homological degree |supp b| − k. Each such c
//! is a face of one complex, the *frame*, so one list of faces serves every b. A multidegree whose
//! critical faces have no two adjacent sizes is settled over every field.

use fearless_simd::{dispatch, prelude::*, u64x8};
use smallvec::SmallVec;

use super::truth_table::Block;
use crate::Limit;
use crate::budget::Meter;
use crate::ideal::ones;

pub const MAX_VARIABLES: usize = 30;
const ABSENT: u32 = u32::MAX;

/// A simplicial complex with its faces numbered, the empty one first.
#[derive(Default)]
pub struct Frame {
    vertices: Vec<usize>,
    faces: Vec<u32>,
    /// For each vertex v, the pairs of faces (c, c ∪ v). Those with v last come first.
    pairs: Vec<Vec<[u32; 2]>>,
    /// For each vertex v and each face c on earlier vertices, the face c ∪ v or `ABSENT`.
    extensions: Vec<Vec<u32>>,
    /// For each vertex, the number of faces that it is the last of.
    last_in: Vec<usize>,
    /// Faces, each with polarised bits: it is missing from the multidegrees that have them all.
    exclusions: Vec<(u32, u64)>,
}

impl Frame {
    /// Becomes the complex on `vertices` with these minimal non-faces.
    pub fn rebuild(
        &mut self,
        vertices: u32,
        non_faces: &[u32],
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        self.vertices.clear();
        self.exclusions.clear();
        self.faces.clear();
        self.faces.push(0);
        self.pairs.resize_with(MAX_VARIABLES, Vec::new);
        self.extensions.resize_with(MAX_VARIABLES, Vec::new);
        self.last_in.resize(MAX_VARIABLES, 0);
        for v in ones(vertices.into()) {
            let before = self.faces.len();
            meter.spend(before * non_faces.len() / 8)?;
            meter
                .budget
                .reserve(2 * before as u64 * (200 + 8 * v as u64), "the Koszul complexes")?;
            let extension = &mut self.extensions[v];
            extension.clear();
            extension.resize(before, 0);
            for non_face in non_faces.iter().filter(|&&set| set >> v == 1 && set & !vertices == 0) {
                let rest = non_face ^ (1 << v);
                for (slot, face) in extension.iter_mut().zip(&self.faces) {
                    *slot |= if rest & !face == 0 { ABSENT } else { 0 };
                }
            }
            // Here and below, write always and advance sometimes: a branch would be a coin toss.
            let pairs = &mut self.pairs[v];
            pairs.resize(before, [0; 2]);
            self.faces.resize(2 * before, 0);
            let mut added = 0;
            for (face, slot) in extension.iter_mut().enumerate() {
                *slot |= (before + added) as u32;
                self.faces[before + added] = self.faces[face] | 1 << v;
                pairs[added] = [face as u32, *slot];
                added += usize::from(*slot != ABSENT);
            }
            pairs.truncate(added);
            self.faces.truncate(before + added);
            self.last_in[v] = added;
            for &u in &self.vertices {
                let pairs = &mut self.pairs[u];
                let known = pairs.len();
                pairs.resize(2 * known, [0; 2]);
                let (old, new) = pairs.split_at_mut(known);
                let mut added = 0;
                for pair in old {
                    new[added] = pair.map(|face| extension[face as usize]);
                    added += usize::from(new[added][1] != ABSENT);
                }
                pairs.truncate(known + added);
            }
            self.vertices.push(v);
        }
        Ok(())
    }

    /// The number of faces.
    pub fn len(&self) -> usize {
        self.faces.len()
    }

    /// Notes that a generator divides x^(b − supp b + c) where b reaches it on c and passes it
    /// elsewhere. Larger faces follow from the subsets c of its support.
    #[inline]
    pub fn exclude(
        &mut self,
        factors: impl Iterator<Item = Factor>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let start = self.exclusions.len();
        self.exclusions.push((0, 0));
        for factor in factors {
            let extension = &self.extensions[factor.variable];
            let end = self.exclusions.len();
            self.exclusions.resize(2 * end - start, (0, 0));
            let subsets = &mut self.exclusions[start..];
            // Where the exponent cannot be passed, only the faces with this variable remain.
            let (mut kept, passed) = factor.passed.map_or((0, 0), |bit| (end - start, 1 << bit));
            for index in 0..end - start {
                let (face, bits) = subsets[index];
                subsets[index].1 = bits | passed;
                subsets[kept] = (extension[face as usize], bits | 1 << factor.reached);
                kept += usize::from(extension[face as usize] != ABSENT);
            }
            self.exclusions.truncate(start + kept);
        }
        meter.budget.reserve(48 * self.exclusions.len() as u64, "the Koszul complexes")?;
        meter.spend(4 * (self.exclusions.len() - start))
    }

    /// The pairs along `v` among the first `faces` faces.
    fn pairs_among(&self, v: usize, faces: usize) -> &[[u32; 2]] {
        &self.pairs[v][..self.pairs[v].partition_point(|pair| (pair[1] as usize) < faces)]
    }
}

/// One factor of a generator, as the polarised bits at which a multidegree reaches and passes it.
#[derive(Clone, Copy)]
pub struct Factor {
    pub variable: usize,
    pub reached: usize,
    pub passed: Option<usize>,
}

/// 512 multidegrees, and the ideal as their complexes see it.
pub struct Lanes<'a> {
    pub used: Block,
    /// For each polarised bit, the lanes that have it; and last, all lanes.
    pub having: &'a [Block; 65],
    /// For each variable, its first polarised bit.
    pub first_bits: &'a [usize],
}

/// For each polarised bit, which of at most 512 multidegrees have it.
pub fn transpose(multidegrees: &[u64], having: &mut [Block]) {
    let mut padded = [0; 512];
    padded[..multidegrees.len()].copy_from_slice(multidegrees);
    dispatch!(super::level(), simd => {
        for (word, lanes) in padded.as_chunks::<8>().0.chunks(8).enumerate() {
            for (bit, block) in having.iter_mut().enumerate() {
                block.0[word] = 0;
                for (part, lanes) in lanes.iter().enumerate() {
                    let have = (u64x8::load_array_ref(simd, lanes) & (1u64 << bit)).simd_ne(0);
                    block.0[word] |= have.to_bitmask() << (8 * part);
                }
            }
        }
    });
}

#[derive(Default)]
pub struct Tables {
    faces: Vec<Block>,
    unmatched: Vec<Block>,
    critical: Vec<Block>,
}

/// Calls `visit(lane, k, count)` with the critical k-vertex faces of the lanes that it settles,
/// possibly in several instalments, and returns the other lanes.
pub fn settle(
    frame: &Frame,
    lanes: &Lanes,
    tables: &mut Tables,
    meter: &mut Meter,
    visit: impl FnMut(usize, usize, u64),
) -> Result<Block, Limit> {
    dispatch!(super::level(), simd => {
        // Later vertices are fixed within a block more often than not, and may be absent.
        let occurs = |&v: &usize| lanes.having[lanes.first_bits[v]].0 != [0; 8];
        let vertices = &frame.vertices[..frame.vertices.iter().rposition(occurs).map_or(0, |last| last + 1)];
        mark_faces(simd, frame, vertices, lanes, &mut tables.faces);
        meter.spend(4 * frame.exclusions.len())?;
        let others = match_last_vertex(simd, frame, vertices, &mut tables.faces);
        let open = match_in_several_orders(simd, frame, others, lanes.used, tables, meter)?;
        count_critical(simd, frame, &tables.critical, visit);
        Ok(open)
    })
}

/// For each face on these first vertices, the lanes whose complex has it.
#[inline(always)]
fn mark_faces<S: Simd>(
    simd: S,
    frame: &Frame,
    vertices: &[usize],
    lanes: &Lanes,
    faces: &mut Vec<Block>,
) {
    faces.resize(1 + vertices.iter().map(|&v| frame.last_in[v]).sum::<usize>(), Block::default());
    faces[0] = lanes.used;
    for &v in vertices {
        let supported = lanes.having[lanes.first_bits[v]].load(simd);
        for &[without, with] in &frame.pairs[v][..frame.last_in[v]] {
            let inherited = faces[without as usize].load(simd);
            faces[with as usize].store(inherited & supported);
        }
    }
    if frame.exclusions.is_empty() {
        return;
    }
    for &(face, bits) in &frame.exclusions {
        let Some(face) = faces.get_mut(face as usize) else { continue };
        let mut excluded = face.load(simd);
        // Four bits at a time, whether or not there are so many, keeps the loop predictable.
        let mut rest = bits;
        while rest != 0 {
            for _ in 0..4 {
                excluded &= lanes.having[rest.trailing_zeros() as usize].load(simd);
                rest &= rest.wrapping_sub(1);
            }
        }
        face.store(face.load(simd) ^ excluded);
    }
    for &v in vertices {
        for &[without, with] in frame.pairs_among(v, faces.len()) {
            let both = faces[without as usize].load(simd) & faces[with as usize].load(simd);
            faces[with as usize].store(both);
        }
    }
}

/// In a simplicial complex the first matching takes every face that has its vertex. Done once,
/// it leaves the later orders a shorter list. Returns the other vertices.
#[inline(always)]
fn match_last_vertex<'a, S: Simd>(
    simd: S,
    frame: &Frame,
    vertices: &'a [usize],
    faces: &mut Vec<Block>,
) -> &'a [usize] {
    let Some((&last, others)) = vertices.split_last() else { return vertices };
    for &[without, with] in &frame.pairs[last][..frame.last_in[last]] {
        let left = faces[without as usize].load(simd) & !faces[with as usize].load(simd);
        faces[without as usize].store(left);
    }
    faces.truncate(faces.len() - frame.last_in[last]);
    others
}

#[inline(always)]
fn match_in_several_orders<S: Simd>(
    simd: S,
    frame: &Frame,
    vertices: &[usize],
    used: Block,
    tables: &mut Tables,
    meter: &mut Meter,
) -> Result<Block, Limit> {
    /// A lane left open costs about as much as matching this many pairs.
    const PAIRS_PER_OPEN_LANE: usize = 400;
    let Tables { faces, unmatched, critical } = tables;
    critical.clear();
    critical.resize(faces.len(), Block::default());
    let zero = u64x8::splat(simd, 0);
    let mut open = used.load(simd);
    let mut order: SmallVec<[_; 16]> =
        vertices.iter().map(|&v| frame.pairs_among(v, faces.len())).collect();
    order.sort_by_key(|pairs| std::cmp::Reverse(pairs.len()));
    let (n, pair_count) = (order.len(), order.iter().map(|pairs| pairs.len()).sum::<usize>());
    for round in 0..=2 * n {
        meter.spend(2 * pair_count + 64)?;
        unmatched.clone_from(faces);
        let unmatched = &mut unmatched[..];
        for pairs in &order {
            for &[without, with] in *pairs {
                let lower = unmatched[without as usize].load(simd);
                let upper = unmatched[with as usize].load(simd);
                unmatched[without as usize].store(lower & !upper);
                unmatched[with as usize].store(upper & !lower);
            }
        }
        let mut sizes = [zero; MAX_VARIABLES + 2];
        for (face, lanes) in frame.faces.iter().zip(&*unmatched) {
            sizes[face.count_ones() as usize % 32] |= lanes.load(simd);
        }
        let adjacent = sizes[..=n].windows(2).fold(zero, |all, pair| all | pair[0] & pair[1]);
        let settled = open & !adjacent;
        open &= adjacent;
        for (critical, unmatched) in critical.iter_mut().zip(&*unmatched) {
            critical.store(critical.load(simd) | unmatched.load(simd) & settled);
        }
        let gain = settled.count_ones().reduce_sum().min(open.count_ones().reduce_sum());
        if gain as usize * PAIRS_PER_OPEN_LANE <= pair_count + faces.len() {
            break;
        }
        // The first few vertices matter most, so the next order brings others to the front.
        if round % 2 == 0 { order.reverse() } else { order.rotate_left(n / 3 + 1) }
    }
    Ok(Block(open.to_array()))
}

/// Counts faces lane by lane in binary counters, one block for each digit.
#[inline(always)]
fn count_critical<S: Simd>(
    simd: S,
    frame: &Frame,
    critical: &[Block],
    mut visit: impl FnMut(usize, usize, u64),
) {
    const DIGITS: usize = 4;
    let mut counters = [[Block::default(); DIGITS]; MAX_VARIABLES + 1];
    for (face, lanes) in frame.faces.iter().zip(critical) {
        let size = face.count_ones() as usize;
        let mut carry = lanes.load(simd);
        for digit in &mut counters[size] {
            let before = digit.load(simd);
            digit.store(before ^ carry);
            carry &= before;
        }
        for_each_lane(carry, |lane| visit(lane, size, 1 << DIGITS));
    }
    for (size, digits) in counters[..=frame.vertices.len()].iter().enumerate() {
        for (digit, lanes) in digits.iter().enumerate() {
            for_each_lane(lanes.load(simd), |lane| visit(lane, size, 1 << digit));
        }
    }
}

#[inline(always)]
fn for_each_lane<S: Simd>(lanes: u64x8<S>, mut visit: impl FnMut(usize)) {
    for word in ones(lanes.simd_ne(0).to_bitmask()) {
        for bit in ones(lanes[word]) {
            visit(64 * word + bit);
        }
    }
}
