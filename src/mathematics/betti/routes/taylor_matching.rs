//! Betti numbers from a matching on the whole Taylor complex.

use super::candidates::solve_each;
use super::candidates::{self, Candidate};
use crate::ideals::{Grading, Mask, Polarised, once_and_twice};
use crate::kernels::taylor_matching::{Critical, LIST};
use crate::kernels::with_native_instructions;
use crate::mathematics::betti::table::BettiNumbers;
use crate::mathematics::betti::table::tally::Tally;
use crate::{Budget, Limit};

/// With fewer subsets than this for each critical one, those are compared in the table. Otherwise
/// they are listed.
const CROWDED: u64 = 64;

pub(crate) fn betti_numbers<M: Mask>(
    polarised: &Polarised,
    masks: &[M],
    budget: &Budget,
) -> Result<BettiNumbers, Limit> {
    let (grading, mut tally) = (Grading::new(polarised), Tally::for_ideal(polarised));
    let (ordered, mask_bytes) = (easily_covered_last(masks), once_and_twice(masks).0.bytes());
    let mut critical = Critical::new(&ordered, budget)?;
    let rest = &budget.beside(critical.bytes(), LIST)?;
    let count = critical.count();
    if count * CROWDED < 1 << masks.len() {
        // Beside the list there are a filter, and copies of the cells that do not pass it.
        rest.reserve(count * (48 + 3 * mask_bytes), LIST)?;
        let mut cells = Vec::with_capacity(count as usize);
        critical.for_each(rest, |multidegree, homological| {
            cells.push(Candidate { multidegree, homological });
            Ok(())
        })?;
        drop(critical);
        candidates::count(masks, &grading, cells, &mut tally, budget)?;
        return tally.finish(budget);
    }
    let open = critical.take_unsettled(rest)?;
    let rest = &rest.beside(2 * open.len() as u64 * mask_bytes, LIST)?;
    match tally.dense().filter(|_| grading.counts_bits()) {
        Some(mut dense) => critical.for_each(
            rest,
            #[inline(always)]
            |multidegree, homological| {
                dense.add(homological, multidegree.size(), 1);
                Ok(())
            },
        ),
        None => critical.for_each(
            rest,
            #[inline(always)]
            |multidegree, homological| {
                tally.add(homological, grading.degree(&multidegree), 1);
                tally.reserve(rest)
            },
        ),
    }?;
    solve_each(&open, masks, &grading, &mut tally, rest)?;
    tally.finish(rest)
}

/// Such generators match the most sets, so taking them first empties the table soonest.
fn easily_covered_last<M: Mask>(masks: &[M]) -> Vec<M> {
    // `held[k]`: the bits that more than k generators hold.
    let mut held: [M; 6] = Default::default();
    for mask in masks {
        for k in (1..held.len()).rev() {
            held[k] = held[k].union(&held[k - 1].intersection(mask));
        }
        held[0] = held[0].union(mask);
    }
    let rarity = |mask: &M| {
        (1..held.len()).map(|k| mask.minus(&held[k]).size() << (held.len() - k)).sum::<usize>()
    };
    let mut ordered = masks.to_vec();
    with_native_instructions(
        #[inline(always)]
        || ordered.sort_by_cached_key(|mask| std::cmp::Reverse(rarity(mask))),
    );
    ordered
}
