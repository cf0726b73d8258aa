//! A quick verdict on whether a complex is sequentially Cohen–Macaulay, over every field.
//!
//! It is if it has a shelling, which is built greedily. It is not if, for some size, the facets that
//! are at least so large leave a link of positive dimension disconnected.

use std::cmp::Reverse;

use smallvec::SmallVec;

use crate::ideals::Mask;
use crate::kernels::with_native_instructions;

/// The time is at worst cubic in their number.
pub(super) const MOST_FACETS: usize = 200;

/// `None` if the shelling gets stuck without a witness.
pub(super) fn verdict(facets: &mut [u64]) -> Option<bool> {
    with_native_instructions(
        #[inline(always)]
        || {
            facets.sort_unstable_by_key(|facet| Reverse(facet.count_ones()));
            // For each later facet, the vertices opposite the ridges that it shares with those placed.
            let mut opposite = SmallVec::<[u64; 32]>::from_elem(0, facets.len());
            let opposite = &mut opposite[..];
            for placed in 1..facets.len() {
                let last = facets[placed - 1];
                for (facet, opposite) in facets[placed..].iter().zip(&mut opposite[placed..]) {
                    let new = facet & !last;
                    *opposite |= if new & new.wrapping_sub(1) == 0 { new } else { 0 };
                }
                let size = facets[placed].size();
                let mut largest =
                    (placed..facets.len()).take_while(|&at| facets[at].size() == size);
                // Then it meets the earlier facets only within those ridges.
                let fits = |&at: &usize| {
                    facets[..placed].iter().all(|earlier| opposite[at] & !earlier != 0)
                };
                let Some(next) = largest.clone().find(fits) else {
                    let large = &facets[..facets.partition_point(|facet| facet.size() >= size)];
                    let is_witness = |at: usize| {
                        let mut apart =
                            facets[..placed].iter().filter(|&earlier| opposite[at] & !earlier == 0);
                        apart.any(|&earlier| are_apart(large, facets[at], earlier))
                    };
                    return largest.any(is_witness).then_some(false);
                };
                facets.swap(placed, next);
                opposite.swap(placed, next);
            }
            Some(true)
        },
    )
}

/// Whether two facets lie in different components of the link of their intersection.
#[inline(always)]
fn are_apart(facets: &[u64], first: u64, second: u64) -> bool {
    let (face, mut reached) = (first & second, first & !second);
    loop {
        let joins = |reached: u64, facet: &u64| {
            if facet & face == face && facet & reached != 0 {
                reached | facet & !face
            } else {
                reached
            }
        };
        let before = reached;
        reached = facets.iter().fold(reached, joins);
        if reached == before || reached & second != 0 {
            return reached & second == 0;
        }
    }
}
