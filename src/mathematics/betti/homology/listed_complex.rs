//! The homology of the transversals of a large matrix, through a complex with few faces.
//!
//! The complements of the transversals are the sets that contain no clause, and the sets that are
//! no transversals are the subsets of the clauses' complements. These two simplicial complexes
//! are Alexander dual, so whichever is smaller will do.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Homology;
use super::elimination::{self, SparseColumn};
use super::gradient::{Fate, Gradient};
use crate::base::budget::Meter;
use crate::base::sorting;
use crate::ideals::{Mask, once_and_twice};
use crate::{Budget, Characteristic, Limit};

pub(crate) const COMPLEX: &str = "a simplicial complex";

/// The vertices are those in the clauses. Gives up if both complexes have over `most_faces`.
pub(crate) fn homology<M: Mask>(
    clauses: &[M],
    most_faces: usize,
    meter: &mut Meter,
) -> Result<Option<Homology>, Limit> {
    let all = once_and_twice(clauses).0;
    let vertices = rarest_first(clauses, meter)?;
    let subsets = |clause: &M| 1usize.checked_shl((all.size() - clause.size()) as u32);
    let dual_bound =
        clauses.iter().try_fold(0usize, |sum, clause| sum.checked_add(subsets(clause)?));
    let dual_bound = dual_bound.filter(|&bound| bound <= most_faces);
    let budget = meter.budget;
    let of_faces = |faces| Morse::new(faces, &vertices, budget)?.homology(0..usize::MAX, budget);

    if let Some(faces) =
        independent_sets(clauses, &vertices, dual_bound.unwrap_or(most_faces), meter)?
    {
        return Ok(Some(of_faces(faces)?.reflected(vertices.len())));
    }
    if dual_bound.is_none() {
        return Ok(None);
    }
    let mut faces: FxHashSet<M> = FxHashSet::default();
    let mut pending: Vec<M> = clauses.iter().map(|clause| all.minus(clause)).collect();
    while let Some(face) = pending.pop() {
        if faces.insert(face.clone()) {
            reserve(&face, faces.len(), meter)?;
            pending.extend(face.elements().map(|v| face.without(v)));
        }
    }
    Ok(Some(of_faces(faces.into_iter().collect())?.shifted(1)))
}

/// The vertices of the clauses. The first matching leaves fewest faces at one that is in few.
pub(crate) fn rarest_first<M: Mask>(clauses: &[M], meter: &mut Meter) -> Result<Vec<usize>, Limit> {
    let all = once_and_twice(clauses).0;
    let mut uses = vec![0usize; all.end()];
    for clause in clauses {
        meter.spend(clause.steps() + 4 * clause.size())?;
        clause.elements().for_each(|v| uses[v] += 1);
    }
    let mut vertices: Vec<usize> = all.elements().collect();
    vertices.sort_by_key(|&v| uses[v]);
    Ok(vertices)
}

/// A face is held in a list and in two hash tables.
pub(crate) fn bytes_for<M: Mask>(face: &M) -> u64 {
    64 + 6 * face.bytes()
}

fn reserve<M: Mask>(face: &M, faces: usize, meter: &mut Meter) -> Result<(), Limit> {
    meter.spend(64)?;
    meter.budget.reserve(faces as u64 * bytes_for(face), COMPLEX)
}

/// The sets of `vertices` that contain no clause, unless there are over `most_faces`.
pub(crate) fn independent_sets<M: Mask>(
    clauses: &[M],
    vertices: &[usize],
    most_faces: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<M>>, Limit> {
    /// Up to this many clauses, trying each is quicker than looking up the facets.
    const FEW: usize = 32;
    let mut faces = vec![M::default()];
    let mut seen = M::default();
    for &v in vertices {
        seen.insert(v);
        meter.spend(clauses.len() * seen.steps())?;
        let ending_here = clauses.iter().filter(|c| c.contains(v) && c.is_subset(&seen));
        let forbidden: Vec<M> = ending_here.map(|clause| clause.without(v)).collect();
        // The faces that cannot take v. Each face comes after its facets.
        let mut refused: FxHashSet<M> = FxHashSet::default();
        refused.extend(forbidden.iter().filter(|_| forbidden.len() > FEW).cloned());
        for index in 0..faces.len() {
            let face = &faces[index];
            meter.spend(FEW)?;
            let is_refused = if refused.is_empty() {
                forbidden.iter().any(|clause| clause.is_subset(face))
            } else {
                face.elements().any(|u| refused.contains(&face.without(u)))
                    && refused.insert(face.clone())
                    || refused.contains(face)
            };
            if !is_refused {
                if faces.len() >= most_faces {
                    return Ok(None);
                }
                reserve(face, faces.len(), meter)?;
                faces.push(face.with(v));
            }
        }
    }
    Ok(Some(faces))
}

/// A complex after matching along each vertex in turn.
pub(crate) struct Morse<M> {
    /// By size, and then increasing.
    critical: Vec<Vec<M>>,
    matched_up: FxHashMap<M, usize>,
    bytes: u64,
}

impl<M: Mask> Morse<M> {
    /// The memory for the faces has been asked for.
    pub fn new(mut faces: Vec<M>, vertices: &[usize], budget: &Budget) -> Result<Self, Limit> {
        let bytes = faces.len() as u64 * faces.last().map_or(0, bytes_for) / 2;
        let meter = &mut budget.meter();
        let mut unmatched = FxHashSet::default();
        unmatched.reserve(faces.len());
        for face in &faces {
            meter.spend(16)?;
            unmatched.insert(face.clone());
        }
        let mut matched_up = FxHashMap::default();
        for &v in vertices {
            let before = unmatched.len();
            for face in faces.iter().filter(|face| face.contains(v)) {
                meter.spend(32)?;
                if unmatched.contains(face) && unmatched.remove(&face.without(v)) {
                    unmatched.remove(face);
                    matched_up.insert(face.without(v), v);
                }
            }
            meter.spend(faces.len())?;
            if unmatched.len() < before && 4 * unmatched.len() < 3 * faces.len() {
                faces.retain(|face| unmatched.contains(face));
            }
        }
        faces.retain(|face| unmatched.contains(face));
        sorting::sort_by(&mut faces, M::cmp, meter)?;
        let mut critical =
            vec![Vec::new(); faces.iter().map(M::size).max().map_or(0, |top| top + 1)];
        faces.into_iter().for_each(|face| critical[face.size()].push(face));
        Ok(Self { critical, matched_up, bytes })
    }

    /// The homology, by the number of vertices in a face, of the critical cells of these sizes.
    fn homology(&self, sizes: Range<usize>, budget: &Budget) -> Result<Homology, Limit> {
        let critical = &self.critical;
        let fate = |face: &M| match self.matched_up.get(face) {
            Some(&v) => Fate::Up(v),
            None => critical[face.size()]
                .binary_search(face)
                .map_or(Fate::Gone, |i| Fate::Critical(i as u32)),
        };
        // The paths and the matrices grow side by side.
        let half = budget.beside(self.bytes, COMPLEX)?.part_of_memory(2);
        let (mut gradient, mut path_meter) = (Gradient::default(), half.meter());
        let mut boundary = |size: usize,
                            position: usize,
                            column: &mut SparseColumn,
                            _: &mut Meter| {
            column.extend(gradient.boundary(&critical[size][position], fate, &mut path_meter)?);
            Ok(())
        };
        let count = |size| if sizes.contains(&size) { self.cells(size) } else { 0 };
        let cells: Vec<usize> = (0..critical.len()).map(count).collect();
        elimination::homology(&cells, &mut boundary, &mut half.meter())
    }

    fn cells(&self, size: usize) -> usize {
        self.critical.get(size).map_or(0, Vec::len)
    }

    /// Whether there is homology made of faces of this size, which is positive.
    pub fn has_homology(
        &self,
        size: usize,
        field: Characteristic,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        if self.cells(size) == 0 || self.cells(size) > self.cells(size - 1) + self.cells(size + 1) {
            return Ok(self.cells(size) > 0);
        }
        Ok(self.homology(size - 1..size + 2, budget)?.dimension(size, field.get()) > 0)
    }
}
