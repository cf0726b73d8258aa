//! Betti numbers of ideals with up to eight generators, whose Taylor complex is a few words.
//!
//! The sets with one lcm are a *fibre*, and its chain complex gives the Betti numbers of that
//! multidegree. Matching along each generator in turn leaves critical sets. If those of a fibre are
//! all odd or all even, they are its homology over every field.

use fearless_simd::{dispatch, prelude::*, u64x8};
use smallvec::SmallVec;

use super::candidates::solve_each;
use crate::ideals::{Grading, Polarised, ones};
use crate::kernels::truth_table::{MEETING, ODD, WORD_ELEMENTS};
use crate::mathematics::betti::table::tally::Tally;
use crate::mathematics::betti::table::{BettiNumbers, BettiTable, Entry};
use crate::{Budget, Limit};

/// `None` if the ideal is too large for this route.
#[inline]
pub(crate) fn betti_numbers(
    polarised: &Polarised,
    budget: &Budget,
) -> Option<Result<BettiNumbers, Limit>> {
    Some(match (polarised.words, polarised.len()) {
        (1, ..=6) => in_words::<1>(polarised, budget),
        (1, 7) => in_words::<2>(polarised, budget),
        (1, 8) => in_words::<4>(polarised, budget),
        _ => return None,
    })
}

/// Bit S stands for the set S of generators.
#[derive(Clone, Copy)]
struct Sets<const W: usize>([u64; W]);

impl<const W: usize> Sets<W> {
    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|word| combine(self.0[word], other.0[word])))
    }

    #[inline(always)]
    fn odd(self) -> Self {
        Self(std::array::from_fn(|word| {
            self.0[word] & if word.count_ones() % 2 == 0 { ODD } else { !ODD }
        }))
    }

    #[inline(always)]
    fn is_mixed(self) -> bool {
        self.odd().0 != [0; W] && self.odd().0 != self.0
    }

    /// Those without h that are among `lower`, and are still here with h; and those with h.
    #[inline(always)]
    fn pairs(self, h: usize, lower: Self) -> Self {
        Self(std::array::from_fn(|word| match h.checked_sub(WORD_ELEMENTS) {
            None => {
                let lower =
                    self.0[word] & lower.0[word] & !MEETING[1 << h] & self.0[word] >> (1 << h);
                lower | lower << (1 << h)
            }
            Some(digit) => {
                let [without, with] = [word & !(1 << digit), (word | 1 << digit) % W];
                self.0[without] & lower.0[without] & self.0[with]
            }
        }))
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        self.zip(other, |own, other| own & !other)
    }

    #[inline(always)]
    fn for_each(self, mut visit: impl FnMut(usize)) {
        for (word, &sets) in self.0.iter().enumerate() {
            ones(sets).for_each(|set| visit(64 * word + set % 64));
        }
    }
}

/// The sets whose lcm passes a test.
#[inline(always)]
fn select<S: Simd, const W: usize>(
    lcms: &[[u64x8<S>; 8]; W],
    test: impl Fn(u64x8<S>) -> u64,
) -> Sets<W> {
    let mut sets = [0; W];
    for (word, lcms) in sets.iter_mut().zip(lcms) {
        for (byte, &lcms) in lcms.iter().enumerate() {
            *word |= test(lcms) << (8 * byte);
        }
    }
    Sets(sets)
}

fn in_words<const W: usize>(polarised: &Polarised, budget: &Budget) -> Result<BettiNumbers, Limit> {
    budget.reserve(512 * W as u64, "the lcms of the sets of generators")?;
    let (masks, q) = (&polarised.masks[..], polarised.len());
    let mut open = SmallVec::<[u64; 8]>::new();
    let top_degree = polarised.top_degree();
    dispatch!(crate::kernels::level(), simd => {
        let padded: [u64; 8] = std::array::from_fn(|g| masks.get(g).copied().unwrap_or(0));
        let lcm_of = |set: usize, first: usize| (0..3).fold(0, |lcm, k| lcm | if set >> k & 1 == 1 { padded[(first + k) % 8] } else { 0 });
        let mut lcms = [[u64x8::from_fn(simd, |set| lcm_of(set, 0)); 8]; W];
        for (word, lcms) in lcms.iter_mut().enumerate() {
            for (byte, lcms) in lcms.iter_mut().enumerate() {
                *lcms |= lcm_of(byte, 3) | lcm_of(word, 6);
            }
        }
        let lcm = |set: usize| lcms[set / 64 % W][set / 8 % 8].as_slice()[set % 8];

        let all = Sets([u64::MAX >> (64 - (1 << q.min(WORD_ELEMENTS))); W]);
        let (mut critical, mut alone) = (all, all);
        for (h, &mask) in masks.iter().enumerate() {
            let covering = select(&lcms, #[inline(always)] |lcms| (lcms & mask).simd_eq(mask).to_bitmask());
            (critical, alone) = (critical.without(critical.pairs(h, covering)), alone.without(all.pairs(h, covering)));
        }
        let mut doubtful = critical.without(alone).odd();
        while let Some(word) = doubtful.0.iter().position(|&sets| sets != 0) {
            let multidegree = lcm(64 * word + doubtful.0[word].trailing_zeros() as usize);
            let fibre = select(&lcms, #[inline(always)] |lcms| lcms.simd_eq(multidegree).to_bitmask()).zip(all, |a, b| a & b);
            doubtful = doubtful.without(fibre);
            if critical.zip(fibre, |a, b| a & b).is_mixed() {
                // Another order of the generators mostly does better.
                let matched = |last: usize| (0..=last).rev().chain((last + 1..q).rev()).fold(fibre, |left, h| left.without(left.pairs(h, all)));
                let left = (0..q).rev().map(matched).find(|left| !left.is_mixed());
                open.extend(left.is_none().then_some(multidegree));
                critical = critical.without(fibre).zip(left.unwrap_or(Sets([0; W])), |a, b| a | b);
            }
        }
        let grading = || Grading::<u64>::new(polarised);
        if open.is_empty() && top_degree < 64 {
            return Ok(match top_degree == polarised.bits.len() as u128 {
                true => table_of(critical, #[inline(always)] |set| lcm(set).count_ones()),
                false => {
                    let grading = grading();
                    table_of(critical, #[inline(always)] |set| grading.degree(&lcm(set)) as u32)
                }
            });
        }
        let (grading, mut tally) = (grading(), Tally::for_ideal(polarised));
        critical.for_each(|set| tally.add(set.count_ones() as usize, grading.degree(&lcm(set)), 1));
        solve_each(&open, masks, &grading, &mut tally, budget)?;
        tally.finish(budget)
    })
}

/// The table with a class for each of these sets, whose degrees are below 64.
#[inline(always)]
fn table_of<const W: usize>(sets: Sets<W>, degree: impl Fn(usize) -> u32) -> BettiNumbers {
    // At most 70 sets have one size.
    let (mut counts, mut degrees) = ([[0u8; 64]; 9], [0u64; 9]);
    sets.for_each(
        #[inline(always)]
        |set| {
            let (i, j) = (set.count_ones().min(8) as usize, degree(set) as usize % 64);
            (counts[i][j], degrees[i]) = (counts[i][j].wrapping_add(1), degrees[i] | 1 << j);
        },
    );
    let mut i = 0;
    let entries = (0..degrees.iter().map(|row| row.count_ones()).sum()).map(|_: u32| {
        // No homological degree is skipped.
        i += usize::from(degrees[i] == 0);
        let j = degrees[i].trailing_zeros() as usize % 64;
        degrees[i] &= degrees[i].wrapping_sub(1);
        Entry { homological: i, degree: j as u128, value: u64::from(counts[i][j]).into() }
    });
    BettiNumbers { generic: BettiTable::from_sorted(entries.collect()), exceptional: Vec::new() }
}
