//! Depth and regularity from Takayama's formula for local cohomology.
//!
//! For exponents a below the highest, the *degree complex* has the sets F for which x^a stays
//! outside I when the variables of F are set to 1. Let the link of G in it have homology made of
//! k-vertex faces, with a = 0 on G. The depth is the least |G| + k, and the regularity is the
//! greatest |a| + k. All these lie in the complex of the radical, which for a power has far fewer
//! faces than a Koszul complex has cells. They are matched four words of exponents at a time, and only
//! where x^a is outside I.

use std::array::from_fn;

use itertools::Itertools;

use super::multidegree_box::{Axis, Layout, MultidegreeBox};
use crate::base::budget::Meter;
use crate::ideals::{Mask, Polarised, ones};
use crate::kernels::with_native_instructions;
use crate::mathematics::betti::Corners;
use crate::mathematics::betti::homology::family;
use crate::{Budget, Characteristic, Limit};

const TABLE: &str = "the table of standard monomials";

/// The words of so many levels of the first outer axis are taken together.
const RUN: usize = 4;
type Run = [u64; RUN];

/// A set of axes, the inner ones first, and where the table has them at their highest levels.
#[derive(Clone, Copy)]
struct Face {
    set: u64,
    word: usize,
    shift: usize,
    /// The lanes with the level 0 on its inner axes, and no highest level on the others.
    lanes: u64,
}

/// A face of a link.
struct Cell {
    face: Face,
    /// The cell without its last vertex, and that vertex.
    parent: usize,
    last: usize,
    /// A factor that copies the level 0 of its inner axes to all their levels.
    spread: u64,
}

struct Search<'a> {
    polarised: &'a Polarised,
    layout: &'a Layout,
    standard: &'a [u64],
    field: Characteristic,
    /// The bounds so far.
    depth: usize,
    regularity: u64,
    /// The face whose link is searched, and the cells that a matching tries to pair, in its order.
    apex: Face,
    cells: Vec<Cell>,
    pairs: Vec<[usize; 2]>,
    /// The most that the other inner axes add to |a|, in each lane.
    lane_degrees: [u64; 64],
    /// For each axis, the words from its level, or the first of a run, to its highest.
    distances: [usize; 64],
    /// For each cell: its word, the lanes that have it, and those in which it is unmatched.
    places: Vec<usize>,
    present: Vec<Run>,
    critical: Vec<Run>,
    /// Entry k + 1 has the lanes with a critical cell of k vertices.
    by_size: Vec<Run>,
}

/// `None` if it would take more than about `most_steps`, were no monomial in I.
pub(crate) fn corners<M: Mask>(
    shape: &MultidegreeBox,
    masks: &[M],
    field: Characteristic,
    most_steps: usize,
    budget: &Budget,
) -> Result<Option<Corners>, Limit> {
    let (polarised, layout) = (shape.polarised, &Layout::new(shape.polarised, &shape.variables));
    let budget = &budget.beside(8 * layout.words as u64, TABLE)?;
    let (mut standard, meter) = (vec![0; layout.words + RUN], &mut budget.meter());
    with_native_instructions(
        #[inline(always)]
        || layout.mark_standard_monomials(masks, &mut standard[..layout.words], meter),
    )?;
    let Some(faces) = faces(layout, &standard, most_steps) else { return Ok(None) };
    budget.reserve(faces.len() as u64 * (192 + 16 * shape.variables.len() as u64), TABLE)?;
    let (cells, pairs, places, present, critical, by_size) = Default::default();
    let (depth, regularity, apex, lane_degrees, distances) =
        (shape.variables.len(), 0, faces[0], [0; 64], [0; 64]);
    let mut search = Search {
        polarised,
        layout,
        standard: &standard,
        field,
        depth,
        regularity,
        apex,
        cells,
        pairs,
        lane_degrees,
        distances,
        places,
        present,
        critical,
        by_size,
    };
    // The links of large faces are the cheapest, and their bounds spare work on the others.
    for &apex in faces.iter().rev() {
        meter.spend(8 * faces.len())?;
        search.prepare(apex, &faces);
        search.visit(layout.outer.len(), apex.word, 0, meter)?;
    }
    Ok(Some(Corners {
        projective_dimension: shape.variables.len() - search.depth,
        regularity: search.regularity.into(),
    }))
}

fn level(axis: &Axis, lane: usize) -> usize {
    lane / axis.stride % axis.radix()
}

/// Those of the radical's complex, by increasing sets.
fn faces(layout: &Layout, standard: &[u64], most_steps: usize) -> Option<Vec<Face>> {
    let lanes_with = |test: &dyn Fn(usize) -> bool| {
        (0..64).rfold(0, |lanes, lane| lanes << 1 | u64::from(test(lane)))
    };
    let used: usize = layout.inner.iter().map(Axis::radix).product();
    let lanes = lanes_with(&|lane| {
        lane < used && layout.inner.iter().all(|axis| level(axis, lane) < axis.bits.len())
    });
    let runs = |(at, axis): (usize, &Axis)| axis.bits.len().div_ceil(if at == 0 { RUN } else { 1 });
    let words: usize = layout.outer.iter().enumerate().map(runs).product();
    // With each face go the runs that are visited for it, in the links of all its subsets.
    let (mut faces, mut steps) = (vec![(Face { set: 0, word: 0, shift: 0, lanes }, words)], words);
    for (v, axis) in layout.inner.iter().chain(&layout.outer).enumerate() {
        let (is_inner, levels) = (v < layout.inner.len(), axis.bits.len());
        let lowest = if is_inner { lanes_with(&|lane| level(axis, lane) == 0) } else { u64::MAX };
        for at in 0..faces.len() {
            let (mut face, visits) = faces[at];
            (face.set, face.lanes) = (face.set | 1 << v, face.lanes & lowest);
            *if is_inner { &mut face.shift } else { &mut face.word } += levels * axis.stride;
            if standard[face.word] >> face.shift & 1 == 1 {
                let visits = visits
                    + visits / v.checked_sub(layout.inner.len()).map_or(1, |at| runs((at, axis)));
                steps =
                    steps.saturating_add(visits + faces.len() / 4 + 50 + (8 << face.set.size()));
                (steps <= most_steps).then_some(())?;
                faces.push((face, visits));
            }
        }
    }
    Some(faces.into_iter().map(|own| own.0).collect())
}

impl Search<'_> {
    /// The greatest exponent that has this level.
    fn exponent(&self, axis: &Axis, level: usize) -> u64 {
        self.polarised.bits[axis.bits.start + level].exponent - 1
    }

    fn prepare(&mut self, apex: Face, faces: &[Face]) {
        let (inner, link) =
            (&self.layout.inner, faces.iter().filter(|face| face.set & apex.set == apex.set));
        self.apex = apex;
        self.cells.clear();
        self.cells.extend(link.map(|&face| Cell {
            face: Face { set: face.set ^ apex.set, ..face },
            parent: 0,
            last: 63,
            spread: 1,
        }));
        self.pairs.clear();
        for v in ones(self.cells.iter().fold(0, |all, cell| all | cell.face.set)) {
            let copies = inner.get(v).map_or(1, |axis| {
                (0..axis.bits.len()).map(|level| 1 << (level * axis.stride)).sum()
            });
            let mut lower = 0;
            for upper in 0..self.cells.len() {
                if self.cells[upper].face.set >> v & 1 == 1 {
                    while self.cells[lower].face.set != self.cells[upper].face.set ^ 1 << v {
                        lower += 1;
                    }
                    self.pairs.push([lower, upper]);
                    let cell = &mut self.cells[upper];
                    (cell.parent, cell.last, cell.spread) = (lower, v, cell.spread * copies);
                }
            }
        }
        for lane in ones(apex.lanes) {
            let free = inner.iter().enumerate().filter(|(v, _)| apex.set >> v & 1 == 0);
            self.lane_degrees[lane] =
                free.map(|(_, axis)| self.exponent(axis, level(axis, lane))).sum();
        }
        self.by_size.resize(
            3 + self.cells.iter().map(|cell| cell.face.set.size()).max().unwrap_or(0),
            [0; RUN],
        );
        self.places.resize(self.cells.len(), 0);
        self.present.resize(self.cells.len(), [0; RUN]);
        self.critical.resize(self.cells.len(), [0; RUN]);
    }

    /// Goes through the levels of so many outer axes. The others lead to `word`, and add `degree`.
    fn visit(
        &mut self,
        axes: usize,
        word: usize,
        degree: u64,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let Some(last) = axes.checked_sub(1) else { return self.settle(word, &[degree], meter) };
        let (axis, v) = (&self.layout.outer[last], self.layout.inner.len() + last);
        if self.apex.set >> v & 1 == 1 {
            return self.visit(last, word, degree, meter);
        }
        for level in (0..axis.bits.len()).step_by(if last == 0 { RUN } else { 1 }).rev() {
            let word = word + level * axis.stride;
            if self.standard[word] >> self.apex.shift & 1 == 0 {
                continue;
            }
            self.distances[v] = (axis.bits.len() - level) * axis.stride;
            if last > 0 {
                self.visit(last, word, degree + self.exponent(axis, level), meter)?;
            } else {
                let count = RUN.min(axis.bits.len() - level);
                let degrees: Run =
                    from_fn(|at| degree + self.exponent(axis, level + at.min(count - 1)));
                self.settle(word, &degrees[..count], meter)?;
            }
        }
        Ok(())
    }

    /// Takes the links of the words from this one on, to which the outer axes add these `degrees`.
    fn settle(&mut self, word: usize, degrees: &[u64], meter: &mut Meter) -> Result<(), Limit> {
        meter.spend(8 * self.cells.len() + 2 * self.pairs.len())?;
        with_native_instructions(
            #[inline(always)]
            || self.match_cells(word),
        );
        for k in 0..self.by_size.len() - 2 {
            let [below, own, above] = from_fn(|at| self.by_size[k + at]);
            for (at, degree) in degrees.iter().enumerate() {
                for lane in ones(own[at]) {
                    let (depth, regularity) =
                        (self.apex.set.size() + k, degree + self.lane_degrees[lane] + k as u64);
                    let is_alone = (below[at] | above[at]) >> lane & 1 == 0;
                    if (depth < self.depth || regularity > self.regularity)
                        && (is_alone || self.has_homology((at, lane), k, meter)?)
                    {
                        (self.depth, self.regularity) =
                            (self.depth.min(depth), self.regularity.max(regularity));
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn match_cells(&mut self, word: usize) {
        let by_size = &mut self.by_size[..];
        by_size.fill([0; RUN]);
        let count = self.cells.len();
        let (places, present, critical) =
            (&mut self.places[..count], &mut self.present[..count], &mut self.critical[..count]);
        let (standard, first_outer) = (self.standard, 1 << self.layout.inner.len());
        places[0] = word;
        for (at, Cell { face, parent, last, spread }) in self.cells.iter().enumerate() {
            places[at] = places[*parent].wrapping_add(self.distances[last % 64]);
            let words: Run = match face.set & first_outer {
                0 => *standard[places[at]..].first_chunk().expect("the table is padded"),
                _ => [standard[places[at]]; RUN],
            };
            let lanes = words.map(|word| word.wrapping_shr(face.shift as u32) & face.lanes);
            present[at] =
                if *spread == 1 { lanes } else { lanes.map(|lanes| lanes.wrapping_mul(*spread)) };
            critical[at] = present[at];
        }
        for &[lower, upper] in &self.pairs {
            let (below, above) = (critical[lower], critical[upper]);
            critical[lower] = from_fn(|at| below[at] & !above[at]);
            critical[upper] = from_fn(|at| above[at] & !below[at]);
        }
        for (cell, lanes) in self.cells.iter().zip(&*critical) {
            let all = &mut by_size[cell.face.set.size() + 1];
            *all = from_fn(|at| all[at] | lanes[at]);
        }
    }

    fn has_homology(
        &self,
        (at, lane): (usize, usize),
        k: usize,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let has = |own: &(&Cell, &Run)| {
            own.1[at] >> lane & 1 == 1 && own.0.face.set.size().abs_diff(k) <= 1
        };
        let sets = self
            .cells
            .iter()
            .zip(&self.present)
            .filter(has)
            .map(|own| own.0.face.set)
            .collect_vec();
        meter.spend(64 * self.cells.len())?;
        Ok(match family::surviving(&sets) {
            Some(positions) => ones(positions).any(|at| sets[at].size() == k),
            None => family::homology(&sets, meter)?.dimension(k, self.field.get()) > 0,
        })
    }
}
