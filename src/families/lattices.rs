//! One squarefree ideal for each lcm lattice with up to six generators.
//!
//! A lattice is its family of closed sets of generators. Those always include the empty set, the
//! single generators and the whole; the items are the others, by increasing size.

use std::io::Write;

use itertools::Itertools;

use super::orderly::{Rule, Set, Top, Tree};
use super::shape::Numbered;
use super::words::Member;
use crate::Limit;
use crate::base::error::Result;
use crate::ideals::compact::Compact;
use crate::ideals::{Subject, ones};
use crate::kernels::closed_sets::{lacking, outside_and_irreducible};
use crate::kernels::truth_table::WORD_ELEMENTS;

/// For the progress bar alone.
pub(super) const KNOWN_COUNTS: [u32; 6] = [1, 1, 4, 50, 7443, 95_239_971];

pub(super) fn check(member: &Member) -> Result<()> {
    if member.generator_count() > Some(WORD_ELEMENTS) {
        return Err(Limit::TooLarge(format!(
            "listing lcm lattices has the limit of {} generators",
            WORD_ELEMENTS
        ))
        .into());
    }
    Ok(())
}

pub(super) fn walk(member: &Member) -> Top<ClosedSets> {
    let q = member.generator_count().unwrap_or(1);
    let whole = (1usize << q) - 1;
    let sets = (0..whole)
        .filter(|set| set.count_ones() > 1)
        .sorted_by_key(|set| set.count_ones())
        .collect_vec();
    let item = |set: usize| sets.iter().position(|&own| own == set);
    let exchange = |g: usize| {
        let exchanged = |&set: &usize| {
            if (set >> g ^ set >> (g - 1)) & 1 == 1 { set ^ 3 << (g - 1) } else { set }
        };
        sets.iter().map(exchanged).filter_map(item).map(|item| item as u32).collect()
    };
    let (mut within, mut meeting) = ([0; 64], vec![[0; 64]; 64]);
    for [(a, first), (b, second)] in sets.iter().enumerate().array_combinations() {
        if let Some(common) = item(first & second).filter(|&common| common != a) {
            (within[a], meeting[a][common]) =
                (within[a] | 1 << common, meeting[a][common] | 1 << b);
        }
    }
    let always = (0..q).fold(1 | 1 << whole, |word, g| word | 1 << (1 << g));
    let words = (0..8).map(|byte| {
        std::array::from_fn(|items| {
            ones((items as u64) << (8 * byte))
                .filter_map(|item| sets.get(item))
                .fold(always, |word, set| word | 1 << set)
        })
    });
    let rule = ClosedSets {
        generators: q,
        items: (1 << sets.len()) - 1,
        within,
        meeting,
        words: words.collect(),
    };
    Top::new(
        Tree::new(rule, sets.len() as u32, &(1..q).map(exchange).collect_vec(), None),
        true,
        member.part,
    )
}

pub(super) struct ClosedSets {
    generators: usize,
    /// All of them.
    items: u64,
    /// For each item, those that are its intersection with a later one.
    within: [u64; 64],
    /// For each item and each of those, the later ones that meet it in just that.
    meeting: Vec<[u64; 64]>,
    /// For each byte of a set of items, the closed sets that it stands for.
    words: Vec<[u64; 256]>,
}

impl ClosedSets {
    #[inline(always)]
    fn word(&self, items: u64) -> u64 {
        self.words
            .iter()
            .zip(items.to_le_bytes())
            .fold(0, |word, (table, byte)| word | table[usize::from(byte)])
    }
}

impl Rule for ClosedSets {
    type Set = u64;
    /// The items whose intersection with one of the set is not closed.
    type Note = u64;
    type Cursor = Numbered;
    const SLACK: u64 = 64;

    #[inline(always)]
    fn note(&self, earlier: u64, set: &u64, last: u32) -> u64 {
        let (last, meeting) = (last as usize % 64, &self.meeting[last as usize]);
        (self.within[last] & !set)
            .items()
            .fold(earlier, |barred, missing| barred | meeting[missing as usize % 64])
    }

    #[inline(always)]
    fn next(&self, barred: u64, _: &u64, from: u32) -> Option<u32> {
        (self.items & !barred & u64::MAX.wrapping_shl(from)).items().next()
    }

    /// It has a variable for each irreducible set, which divides the generators outside that.
    #[inline]
    fn ideal<'a>(&self, set: &u64, cursor: &'a mut Numbered) -> &'a Subject {
        crate::kernels::with_native_instructions(
            #[inline(always)]
            || {
                let sets = outside_and_irreducible(self.word(*set), self.generators).1;
                cursor.refill(
                    sets.count_ones() as usize,
                    #[inline(always)]
                    |generators| {
                        for g in 0..self.generators {
                            let variable = |set: usize| {
                                (sets & !u64::MAX.wrapping_shl(set as u32)).count_ones() as usize
                            };
                            generators.push_squarefree(ones(sets & lacking(g)).map(variable));
                        }
                    },
                )
            },
        )
    }

    fn compact(&self, sets: &[u64]) -> Option<Compact<'static>> {
        let closed = sets.iter().map(|&set| self.word(set)).collect();
        Some(Compact::Lattices { generators: self.generators, closed })
    }

    /// The word of its closed sets, in hexadecimal.
    fn name(&self, set: &u64, out: &mut Vec<u8>) -> bool {
        write!(out, "{:x}", self.word(*set)).is_ok()
    }
}
