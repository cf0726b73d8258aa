//! An lcm lattice on at most 6 generators as one word: bit S says whether the set S is closed.
//! Twin of `closed_sets.wgsl`.
//!
//! The sets with one closure are a *fibre*, whose chain complex gives the Betti numbers of that
//! multidegree. What a matching leaves of it is its homology over every field, if each such set has
//! either no face in the fibre, or no such set one size below it.

use super::keys::UNDECIDED;
use super::truth_table::{ODD, WORD_ELEMENTS};
use crate::ideals::ones;

/// Where the fields of a lattice's key begin and end: the projective dimension, the regularity, the
/// number of variables, the Scarf number, and the total Betti numbers.
pub const FIELDS: [u32; 6] = [3, 6, 11, 16, 19, 32];

/// The sets of each size.
const OF_SIZE: [u64; WORD_ELEMENTS + 1] = {
    let (mut words, mut set) = ([0; WORD_ELEMENTS + 1], 0usize);
    while set < 64 {
        words[set.count_ones() as usize] |= 1 << set;
        set += 1;
    }
    words
};

/// The sets that lack a generator.
#[inline(always)]
pub fn lacking(g: usize) -> u64 {
    const LACKING: [u64; WORD_ELEMENTS] = {
        let (mut words, mut g) = ([0; WORD_ELEMENTS], 0);
        while g < WORD_ELEMENTS {
            (words[g], g) = (u64::MAX / ((1 << (1 << g)) + 1), g + 1);
        }
        words
    };
    LACKING[g]
}

/// For each generator, the sets whose closure lacks it. Then the closed sets, other than the whole,
/// that are no intersection of larger ones: each is a greatest one without some generator.
#[inline(always)]
pub fn outside_and_irreducible(closed: u64, generators: usize) -> ([u64; WORD_ELEMENTS], u64) {
    let (mut outside, mut irreducible) = ([0; WORD_ELEMENTS], 0);
    for (g, below) in outside.iter_mut().enumerate() {
        let mut strictly = 0;
        *below = closed & lacking(g);
        for h in (0..WORD_ELEMENTS).filter(|&h| h != g) {
            let smaller = *below >> (1 << h) & lacking(h);
            (*below, strictly) = (*below | smaller, strictly | smaller);
        }
        irreducible |= if g < generators { *below & !strictly } else { 0 };
    }
    (outside, irreducible)
}

/// What stays when each set without h that is among `lower` is paired with itself and h.
#[inline(always)]
fn unmatched(sets: u64, h: usize, lower: u64) -> u64 {
    let lower = sets & lower & lacking(h) & sets >> (1 << h);
    sets & !(lower | lower << (1 << h))
}

/// The key of the ideal that has a variable for each irreducible set. Without `has_regularity`,
/// that field is 0.
#[inline(always)]
pub fn key_of(closed: u64, generators: usize, has_regularity: bool) -> u32 {
    let all = u64::MAX >> (64 - (1 << generators));
    let (outside, irreducible) = outside_and_irreducible(closed, generators);
    let (mut critical, mut alone) = (all, all);
    for (h, outside) in outside.into_iter().enumerate() {
        (critical, alone) = (unmatched(critical, h, !outside), alone & unmatched(all, h, !outside));
    }
    let mut doubtful = critical & !alone & ODD;
    while let Some(set) = ones(doubtful).next() {
        let agreeing = |sets: &u64| sets ^ (sets >> set & 1).wrapping_sub(1);
        let fibre = outside.iter().fold(all, |fibre, sets| fibre & agreeing(sets));
        doubtful &= !fibre;
        let left = critical & fibre;
        if left & !ODD != 0 {
            let with_face =
                (0..WORD_ELEMENTS).fold(0, |sets, h| sets | (fibre & lacking(h)) << (1 << h));
            if OF_SIZE
                .array_windows()
                .any(|[below, own]| left & below != 0 && left & with_face & own != 0)
            {
                return UNDECIDED;
            }
        }
    }
    let totals = OF_SIZE.map(|sets| (critical & sets).count_ones());
    let length = totals.iter().filter(|&&total| total > 0).count() as u32 - 1;
    // The variables of an lcm are the irreducible sets that do not hold all its generators.
    let row = |set: usize| {
        let holding = (0..WORD_ELEMENTS).fold(irreducible, |sets, g| {
            sets & if set >> g & 1 == 1 { !lacking(g) } else { u64::MAX }
        });
        (irreducible ^ holding).count_ones().wrapping_sub(set.count_ones())
    };
    let regularity = if has_regularity { ones(critical).map(row).max().unwrap_or(0) } else { 0 };
    let scarf_number =
        OF_SIZE.iter().position(|sets| sets & all & !closed != 0).unwrap_or(0) as u32;
    // With the length and the alternating sum, three of the totals give the others.
    let (variables, totals) =
        (irreducible.count_ones(), totals[2] | totals[4] << 4 | totals[5] << 8);
    let fields = [length, regularity, variables, scarf_number, totals].into_iter().zip(FIELDS);
    fields.fold(if variables < 32 { 0 } else { UNDECIDED }, |key, (value, shift)| {
        key | value << shift
    })
}
