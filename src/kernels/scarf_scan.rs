//! Gap tests on the sets of one size, in lexicographic order. Twin of `scarf_scan.wgsl`.

use fearless_simd::{dispatch, prelude::*, u64x8};
use smallvec::SmallVec;

pub type Generators = SmallVec<[usize; 8]>;

pub enum Scan {
    Found(Generators),
    NoGap,
    OutOfSteps,
}

/// The first set of `size` generators with a gap, given that no smaller set has one.
///
/// Each set tested takes one of `steps`.
pub fn first_with_gap(masks: &[u64], size: usize, steps: &mut usize) -> Scan {
    dispatch!(super::level(), simd => scan(simd, masks, size, steps))
}

#[inline(always)]
fn scan<S: Simd>(simd: S, masks: &[u64], size: usize, steps: &mut usize) -> Scan {
    let q = masks.len();
    if size >= q {
        return Scan::NoGap;
    }
    let mut set: Generators = (0..size).collect();
    loop {
        let prefix = set[..size - 1].iter().fold(0, |lcm, &g| lcm | masks[g]);
        for last in set[size - 1]..q {
            let Some(left) = steps.checked_sub(1) else { return Scan::OutOfSteps };
            *steps = left;
            // The members divide the lcm; one more divisor is a gap.
            if count_divisors(simd, masks, prefix | masks[last]) > size {
                set[size - 1] = last;
                return Scan::Found(set);
            }
        }
        let Some(moved) = (0..size - 1).rfind(|&i| set[i] + size - i < q) else {
            return Scan::NoGap;
        };
        let next = set[moved] + 1;
        set[moved..].iter_mut().zip(next..).for_each(|(member, g)| *member = g);
    }
}

#[inline(always)]
fn count_divisors<S: Simd>(simd: S, masks: &[u64], lcm: u64) -> usize {
    let (vectors, rest) = masks.as_chunks::<8>();
    let mut count = rest.iter().filter(|&&mask| mask & !lcm == 0).count();
    for vector in vectors {
        let divides = (u64x8::load_array_ref(simd, vector) & !lcm).simd_eq(0);
        count += divides.to_bitmask().count_ones() as usize;
    }
    count
}
