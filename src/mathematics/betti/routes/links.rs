//! Depth and regularity from the links of a simplicial complex, by Hochster's formula for local
//! cohomology.
//!
//! Let the link of F have homology made of k-vertex faces. The depth is the least |F| + k, and the
//! regularity is the greatest k. So the cost follows the number of faces, however many vertices
//! there are, and only small faces can matter.

use rustc_hash::FxHashSet;

use crate::ideals::{Mask, once_and_twice};
use crate::mathematics::betti::homology::listed_complex::{self, COMPLEX, Morse, bytes_for};
use crate::mathematics::betti::table::corners::Corners;
use crate::{Budget, Characteristic, Limit};

/// For the squarefree ideal of `masks`. `None` if its complex has over `most_faces`.
pub(crate) fn corners<M: Mask>(
    masks: &[M],
    field: Characteristic,
    most_faces: usize,
    budget: &Budget,
) -> Result<Option<Corners>, Limit> {
    let mut meter = budget.meter();
    let vertices = listed_complex::rarest_first(masks, &mut meter)?;
    let Some(faces) = listed_complex::independent_sets(masks, &vertices, most_faces, &mut meter)?
    else {
        return Ok(None);
    };
    // A facet has the link {∅}, and a generator is a sphere.
    let mut extendable = FxHashSet::default();
    for face in &faces {
        meter.spend(32 * face.size())?;
        extendable.extend(face.elements().map(|v| face.without(v)));
    }
    let facets = faces.iter().filter(|face| !extendable.contains(face));
    let depth = facets.map(M::size).min().unwrap_or(0);
    drop(extendable);
    let regularity = masks.iter().map(M::size).max().map_or(0, |size| size - 1);
    let mut search = Search { vertices: &vertices, field, depth, regularity };
    search.visit(0, 0, faces, budget)?;
    let (projective_dimension, regularity) = (vertices.len() - search.depth, search.regularity);
    Ok(Some(Corners { projective_dimension, regularity: regularity as u128 }))
}

/// The bounds so far.
struct Search<'a> {
    vertices: &'a [usize],
    field: Characteristic,
    depth: usize,
    regularity: usize,
}

impl Search<'_> {
    /// Takes the link of a face of `size` vertices, and then the faces that add vertices from
    /// position `next` on.
    fn visit<M: Mask>(
        &mut self,
        size: usize,
        next: usize,
        mut link: Vec<M>,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let budget =
            &budget.beside(link.len() as u64 * link.last().map_or(0, M::bytes), COMPLEX)?;
        budget.check()?;
        let top = link.iter().map(M::size).max().unwrap_or(0);
        let matters_for_depth = |search: &Self, size: usize| size + 1 < search.depth;
        let is_high = top > self.regularity;
        if !is_high {
            if !matters_for_depth(self, size) {
                return Ok(());
            }
            link.retain(|face| size + face.size() <= self.depth);
        }
        let used = once_and_twice(&link).0;
        let vertices: Vec<usize> =
            self.vertices.iter().copied().filter(|&v| used.contains(v)).collect();
        budget.reserve(link.len() as u64 * bytes_for(&used), COMPLEX)?;
        let morse = Morse::new(link.clone(), &vertices, budget)?;
        for k in (self.regularity + 1..=top).rev() {
            if morse.has_homology(k, self.field, budget)? {
                self.regularity = k;
                break;
            }
        }
        for k in 1..self.depth.saturating_sub(size) {
            if morse.has_homology(k, self.field, budget)? {
                self.depth = size + k;
                break;
            }
        }
        drop(morse);
        let mut meter = budget.meter();
        for (position, &v) in self.vertices.iter().enumerate().skip(next) {
            if used.contains(v) && (top > self.regularity + 1 || matters_for_depth(self, size + 1))
            {
                meter.spend(link.len())?;
                let faces = link.iter().filter(|face| face.contains(v)).map(|face| face.without(v));
                self.visit(size + 1, position + 1, faces.collect(), budget)?;
            }
        }
        Ok(())
    }
}
