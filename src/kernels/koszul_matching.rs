//! Morse matchings on the Koszul complexes of 512 multidegrees at once, one in each bit.
//! Twin of `koszul_matching.wgsl`.
//!
//! The lower Koszul complex of b has the faces c ⊆ supp b with x^(b − supp b + c) outside the
//! ideal, and its homology on k-vertex faces is β in homological degree |supp b| − k. Each such c
//! is a face of one complex, the *frame*, so one list of faces serves every b. A multidegree whose
//! critical faces have no two adjacent sizes is settled over every field.

use fearless_simd::{dispatch, prelude::*, u64x8};

use super::truth_table::{Block, is_zero};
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

    fn pair_count(&self) -> usize {
        self.vertices.iter().map(|&v| self.pairs[v].len()).sum()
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
    /// For each polarised bit, the lanes that have it.
    pub having: &'a [Block],
    /// For each variable, its first polarised bit.
    pub first_bits: &'a [usize],
    /// The generators that the frame does not already account for.
    pub generators: &'a [&'a [Factor]],
}

#[derive(Default)]
pub struct Tables {
    faces: Vec<Block>,
    unmatched: Vec<Block>,
    critical: Vec<Block>,
    partial_products: Vec<(u32, Block)>,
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
        mark_faces(simd, frame, lanes, tables, meter)?;
        let open = match_in_several_orders(simd, frame, lanes.used, tables, meter)?;
        count_critical(simd, frame, &tables.critical, visit);
        Ok(open)
    })
}

#[inline(always)]
fn mark_faces<S: Simd>(
    simd: S,
    frame: &Frame,
    lanes: &Lanes,
    tables: &mut Tables,
    meter: &mut Meter,
) -> Result<(), Limit> {
    let Tables { faces, partial_products: products, .. } = tables;
    faces.resize(frame.faces.len(), Block::default());
    faces[0] = lanes.used;
    for &v in &frame.vertices {
        let supported = lanes.having[lanes.first_bits[v]].load(simd);
        for &[without, with] in &frame.pairs[v][..frame.last_in[v]] {
            let inherited = faces[without as usize].load(simd);
            faces[with as usize].store(inherited & supported);
        }
    }
    if lanes.generators.is_empty() {
        return Ok(());
    }
    // A generator divides x^(b − supp b + c) where b reaches it on c and passes it elsewhere.
    for &factors in lanes.generators {
        let mut divides = lanes.used.load(simd);
        factors.iter().for_each(|factor| divides &= lanes.having[factor.reached].load(simd));
        if is_zero(divides) {
            continue;
        }
        products.clear();
        products.push((0, Block(divides.to_array())));
        for factor in factors {
            let extension = &frame.extensions[factor.variable];
            let passed = factor.passed.map(|bit| lanes.having[bit].load(simd));
            for index in 0..products.len() {
                let (face, product) = products[index];
                let extended = if face == ABSENT { ABSENT } else { extension[face as usize] };
                if let Some(passed) = passed {
                    products[index].1.store(product.load(simd) & passed);
                    if extended != ABSENT {
                        products.push((extended, product));
                    }
                } else {
                    products[index].0 = extended;
                }
            }
        }
        meter.spend(4 * products.len())?;
        for (face, product) in products.iter().filter(|(face, _)| *face != ABSENT) {
            let face = &mut faces[*face as usize];
            face.store(face.load(simd) & !product.load(simd));
        }
    }
    for &v in &frame.vertices {
        for &[without, with] in &frame.pairs[v] {
            let both = faces[without as usize].load(simd) & faces[with as usize].load(simd);
            faces[with as usize].store(both);
        }
    }
    Ok(())
}

#[inline(always)]
fn match_in_several_orders<S: Simd>(
    simd: S,
    frame: &Frame,
    used: Block,
    tables: &mut Tables,
    meter: &mut Meter,
) -> Result<Block, Limit> {
    /// A lane left open costs about as much as matching this many pairs.
    const PAIRS_PER_OPEN_LANE: usize = 600;
    let Tables { faces, unmatched, critical, .. } = tables;
    critical.clear();
    critical.resize(faces.len(), Block::default());
    let zero = u64x8::splat(simd, 0);
    let mut open = used.load(simd);
    let (n, pair_count) = (frame.vertices.len(), frame.pair_count());
    for round in 0..=2 * n {
        meter.spend(2 * pair_count + 64)?;
        unmatched.clone_from(faces);
        for step in 0..n {
            // Rotations of the order, forwards and backwards in turn.
            let step = if round % 2 == 0 { step } else { n - 1 - step };
            for &[without, with] in &frame.pairs[frame.vertices[(step + round / 2 * 3) % n]] {
                let lower = unmatched[without as usize].load(simd);
                let upper = unmatched[with as usize].load(simd);
                unmatched[without as usize].store(lower & !upper);
                unmatched[with as usize].store(upper & !lower);
            }
        }
        let mut sizes = [zero; MAX_VARIABLES + 2];
        for (face, lanes) in frame.faces.iter().zip(&*unmatched) {
            sizes[face.count_ones() as usize] |= lanes.load(simd);
        }
        let adjacent = sizes[..=n].windows(2).fold(zero, |all, pair| all | pair[0] & pair[1]);
        let settled = open & !adjacent;
        open &= adjacent;
        for (critical, unmatched) in critical.iter_mut().zip(&*unmatched) {
            critical.store(critical.load(simd) | unmatched.load(simd) & settled);
        }
        let gain = settled.count_ones().reduce_sum().min(open.count_ones().reduce_sum());
        if gain as usize * PAIRS_PER_OPEN_LANE <= pair_count {
            break;
        }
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
