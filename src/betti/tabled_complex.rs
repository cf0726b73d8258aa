//! The homology of the transversals of a small matrix, held as a truth table.
//!
//! Matching along one vertex after another takes shifts and ANDs. Linear algebra is needed only
//! if critical sets of adjacent sizes remain, and then only on those.

use super::gradient::{Fate, Gradient};
use super::homology::Homology;
use super::smith::Elimination;
use crate::Limit;
use crate::budget::Meter;
use crate::ideal::{Mask, first_bits, ones};
use crate::kernels::truth_table::{MEETING, WORD_ELEMENTS};
use crate::kernels::with_native_instructions;

#[derive(Default)]
pub(crate) struct Workspace {
    clauses: Vec<u64>,
    unmatched: Vec<u64>,
    /// For each vertex in turn, a table of the sets that were matched by adding it.
    matched_up: Vec<u64>,
    any_matched_up: Vec<u64>,
    critical: Vec<Vec<u64>>,
    gradient: Gradient<u64>,
    elimination: Elimination,
}

impl Workspace {
    pub fn is_small(&self) -> bool {
        self.unmatched.capacity() <= 1 << 10
    }

    /// The matrix must have at most 32 rows or at most 32 columns, and none of them empty.
    pub fn homology<M: Mask>(
        &mut self,
        rows: &[M],
        columns: &M,
        meter: &mut Meter,
    ) -> Result<Homology, Limit> {
        with_native_instructions(
            #[inline(always)]
            || {
                let vertices = self.take_smaller_side(rows, columns);
                self.tabulate(vertices, meter)?;
                self.match_vertices(vertices, meter)?;
                self.morse_homology(vertices, meter)
            },
        )
    }

    #[inline(always)]
    fn take_smaller_side<M: Mask>(&mut self, rows: &[M], columns: &M) -> usize {
        self.clauses.clear();
        if rows.len() < columns.size() {
            for column in columns.elements() {
                let holders =
                    rows.iter().rfold(0, |set, row| set << 1 | u64::from(row.contains(column)));
                self.clauses.push(holders);
            }
            rows.len()
        } else {
            self.clauses.resize(rows.len(), 0);
            for column in columns.elements() {
                for (clause, row) in self.clauses.iter_mut().zip(rows) {
                    *clause = *clause << 1 | u64::from(row.contains(column));
                }
            }
            columns.size()
        }
    }

    #[inline(always)]
    fn tabulate(&mut self, vertices: usize, meter: &mut Meter) -> Result<(), Limit> {
        let words = 1usize << vertices.saturating_sub(WORD_ELEMENTS);
        meter.budget.reserve((8 * words * (vertices + 2)) as u64, "a Koszul complex")?;
        self.unmatched.clear();
        self.unmatched.resize(words, first_bits(1 << vertices));
        for &clause in &self.clauses {
            let (within, outside) =
                (MEETING[clause as usize % 64], clause as usize >> WORD_ELEMENTS);
            // Visit the words whose own number misses the clause.
            let free = (words - 1) & !outside;
            meter.spend(1 << free.count_ones())?;
            let mut word = free;
            loop {
                self.unmatched[word] &= within;
                if word == 0 {
                    break;
                }
                word = (word - 1) & free;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn match_vertices(&mut self, vertices: usize, meter: &mut Meter) -> Result<(), Limit> {
        let words = self.unmatched.len();
        self.matched_up.clear();
        self.matched_up.resize(vertices * words, 0);
        for v in (0..vertices).rev() {
            meter.spend(words)?;
            let matched = &mut self.matched_up[v * words..][..words];
            if v < WORD_ELEMENTS {
                let (having, step) = (MEETING[1 << v], 1 << v);
                for (sets, pairs) in self.unmatched.iter_mut().zip(matched) {
                    *pairs = *sets & ((*sets & having) >> step);
                    *sets ^= *pairs | *pairs << step;
                }
            } else {
                let step = 1 << (v - WORD_ELEMENTS);
                for (sets, pairs) in
                    self.unmatched.chunks_mut(2 * step).zip(matched.chunks_mut(2 * step))
                {
                    let (without, with) = sets.split_at_mut(step);
                    for ((without, with), pairs) in without.iter_mut().zip(with).zip(pairs) {
                        *pairs = *without & *with;
                        *without ^= *pairs;
                        *with ^= *pairs;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn morse_homology(&mut self, vertices: usize, meter: &mut Meter) -> Result<Homology, Limit> {
        if self.critical.len() <= vertices {
            self.critical.resize(vertices + 1, Vec::new());
        }
        let critical = &mut self.critical[..=vertices];
        critical.iter_mut().for_each(Vec::clear);
        let (mut sizes, mut count) = (0u64, 0);
        for (word, &sets) in self.unmatched.iter().enumerate() {
            count += sets.size() as u64;
            meter.budget.reserve(16 * count, "a Morse complex")?;
            for set in ones(sets).map(|bit| (64 * word + bit) as u64) {
                critical[set.size()].push(set);
                sizes |= 1 << set.size();
            }
        }
        if sizes & sizes >> 1 == 0 {
            return Ok(Homology::free(critical.iter().map(|sets| sets.len() as u64)));
        }

        let words = self.unmatched.len();
        self.any_matched_up.clear();
        self.any_matched_up.resize(words, 0);
        for matched in self.matched_up.chunks_exact(words) {
            self.any_matched_up.iter_mut().zip(matched).for_each(|(any, sets)| *any |= sets);
        }
        let critical = &*critical;
        let fate = |&set: &u64| {
            let (word, bit) = (set as usize / 64, set as usize % 64);
            if self.any_matched_up[word].contains(bit) {
                let v = (0..vertices).rfind(|v| self.matched_up[v * words + word].contains(bit));
                Fate::Up(v.expect("the set was matched along some vertex"))
            } else if self.unmatched[word].contains(bit) {
                Fate::Critical(critical[set.size()].partition_point(|&other| other < set) as u32)
            } else {
                Fate::Gone
            }
        };
        self.gradient.homology(critical, fate, &mut self.elimination, meter)
    }
}
