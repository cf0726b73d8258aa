//! The homology of a family of sets that is a complex under the simplicial boundary.

use super::Homology;
use super::elimination::{self, SparseColumn};
use super::gradient::incidence;
use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Mask, first_bits};

/// The positions of cells that have the sizes of a basis of the homology, which is then free.
///
/// This reduces the boundaries as masks of signs. It gives up on over 64 `cells`, which are
/// increasing, and on any coefficient but ±1.
#[inline(always)]
pub(crate) fn surviving(cells: &[u64]) -> Option<u64> {
    if cells.len() > 64 {
        return None;
    }
    // For each cell that ends a reduced boundary: that boundary's cells, and its negative ones.
    let (mut pivots, mut unpaired) = ([(0u64, 0u64); 64], first_bits(cells.len()));
    for (position, &cell) in cells.iter().enumerate() {
        let (mut faces, mut negative) = (0u64, 0u64);
        for &earlier in cells[..position].iter().rev() {
            let below = (cell ^ earlier).wrapping_sub(1);
            faces = faces << 1 | u64::from((cell ^ earlier) & below == 0);
            negative = negative << 1 | u64::from((cell & below).count_ones() % 2);
        }
        while let Some(last) = faces.checked_ilog2() {
            let (others, signs) = pivots[last as usize];
            if others == 0 {
                pivots[last as usize] = (faces, negative);
                unpaired ^= 1 << last | 1 << position;
                break;
            }
            // The sign that makes the last cell cancel.
            let signs = signs ^ (!(signs ^ negative) >> last & 1).wrapping_neg();
            if faces & others & !(signs ^ negative) != 0 {
                return None;
            }
            (faces, negative) = (faces ^ others, negative & faces | signs & !faces);
        }
    }
    Some(unpaired)
}

/// By the size of the `cells`, which are increasing.
#[inline(never)]
pub(crate) fn homology(cells: &[u64], meter: &mut Meter) -> Result<Homology, Limit> {
    let mut by_size = vec![Vec::new(); cells.iter().map(|cell| cell.size() + 1).max().unwrap_or(0)];
    cells.iter().for_each(|&cell| by_size[cell.size()].push(cell));
    let mut boundary = |size: usize, position: usize, column: &mut SparseColumn, _: &mut Meter| {
        let cell: u64 = by_size[size][position];
        for v in cell.elements() {
            let face = by_size[size - 1].binary_search(&cell.without(v)).ok();
            column.extend(face.map(|row| (row as u32, incidence(&cell, v))));
        }
        column.reverse();
        Ok(())
    };
    elimination::homology(&by_size.iter().map(Vec::len).collect::<Vec<_>>(), &mut boundary, meter)
}
