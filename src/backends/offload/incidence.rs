//! An ideal in the form from which the scans, counts and trials are packed, in vectors that are used again.
//!
//! The bits are those of [`crate::ideals::Polarised`]: one for each variable and each distinct
//! exponent that it has. A generator is the list of its *corners*, its highest bit in each variable.

use std::convert::identity;
use std::ops::Range;

use crate::ideals::batch::{Flat, MOST_POWERS};
use crate::ideals::{Monomials, Power, ones};
use crate::kernels::{for_each_in_fours, with_native_instructions};

const MOST_VARIABLES: usize = 1024;

#[derive(Default)]
pub(super) struct Incidence {
    /// For each bit.
    pub exponents: Vec<u64>,
    /// Those that occur.
    pub variables: Vec<Variable>,
    corners: Vec<u16>,
    given: Monomials,
    /// For each variable of the ring.
    marks: Vec<Marks>,
    large: Vec<Power>,
    holders: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    first_bit: u16,
    /// The number of its bits.
    pub levels: u16,
}

impl Variable {
    #[inline]
    pub fn bits(self) -> Range<usize> {
        usize::from(self.first_bit)..usize::from(self.first_bit) + usize::from(self.levels)
    }
}

#[derive(Clone, Copy, Default)]
struct Marks {
    /// The exponents below 64.
    small: u64,
    occurs: bool,
    first_bit: u16,
}

impl Incidence {
    /// `None` if the ideal is too large for any shader.
    pub fn read(&mut self, ideal: Flat) -> Option<()> {
        let is_large =
            matches!(ideal, Flat::Large(own) if own.monomials().powers().len() > MOST_POWERS);
        if is_large || ideal.variable_count() > MOST_VARIABLES {
            return None;
        }
        with_native_instructions(
            #[inline(always)]
            || {
                ideal.unpack(&mut self.given);
                self.fill(ideal.variable_count());
            },
        );
        Some(())
    }

    #[inline(always)]
    fn fill(&mut self, variables: usize) {
        let powers = self.given.powers();
        self.marks.clear();
        self.marks.resize(variables, Marks::default());
        self.large.clear();
        let marks = &mut self.marks[..];
        let mut all = 0;
        for_each_in_fours(powers, identity, |power| {
            let marks = &mut marks[power.variable as usize];
            marks.occurs = true;
            marks.small |= u64::from(power.exponent < 64) << (power.exponent % 64);
            all |= power.exponent;
        });
        if all >= 64 {
            self.large.extend(powers.iter().filter(|power| power.exponent >= 64));
        }
        self.large.sort_unstable();
        self.large.dedup();

        self.exponents.clear();
        self.variables.clear();
        let mut large = self.large.iter().peekable();
        for (variable, marks) in (0..).zip(&mut *marks).filter(|(_, marks)| marks.occurs) {
            marks.first_bit = self.exponents.len() as u16;
            self.exponents.extend(ones(marks.small).map(|exponent| exponent as u64));
            while let Some(power) = large.next_if(|power| power.variable == variable) {
                self.exponents.push(power.exponent);
            }
            let first_bit = marks.first_bit;
            self.variables
                .push(Variable { first_bit, levels: self.exponents.len() as u16 - first_bit });
        }

        let (marks, exponents) = (&*marks, &self.exponents[..]);
        self.corners.resize(powers.len(), 0);
        for (corner, power) in self.corners.iter_mut().zip(powers) {
            let Marks { small, first_bit, .. } = marks[power.variable as usize];
            let is_below = |exponent: &&u64| **exponent != power.exponent;
            *corner = first_bit.wrapping_add(match power.exponent {
                ..64 => (small & !(u64::MAX << power.exponent)).count_ones() as u16,
                _ => exponents[first_bit.into()..].iter().take_while(is_below).count() as u16,
            });
        }
    }

    /// The corners of each generator.
    #[inline]
    pub fn generators(&self) -> impl Iterator<Item = &[u16]> {
        let mut start = 0;
        self.given
            .ends()
            .iter()
            .map(move |&end| &self.corners[std::mem::replace(&mut start, end)..end])
    }

    /// Finds [`Self::holders`], for at most 32 generators.
    pub fn find_holders(&mut self) {
        let mut holders = std::mem::take(&mut self.holders);
        holders.clear();
        holders.resize(self.exponents.len(), 0);
        for (g, corners) in self.generators().enumerate() {
            corners.iter().for_each(|&bit| holders[usize::from(bit)] |= 1 << g);
        }
        for variable in &self.variables {
            variable.bits().skip(1).rev().for_each(|bit| holders[bit - 1] |= holders[bit]);
        }
        self.holders = holders;
    }

    /// For each bit, the generators that have it.
    #[inline]
    pub fn holders(&self) -> &[u32] {
        &self.holders
    }

    /// Appends the clauses of generator h: a set among `among` covers h if it meets them all. The
    /// last is repeated to fill a texel. Returns their union; or `None`, with nothing appended, if
    /// no such set covers h.
    #[inline]
    pub fn push_clauses(
        &self,
        (h, corners): (usize, &[u16]),
        among: u32,
        texels: &mut Vec<[u32; 4]>,
    ) -> Option<u32> {
        let clause = |bit: u16| self.holders[usize::from(bit)] & among & !(1 << h);
        let union = corners
            .iter()
            .try_fold(0, |union, &bit| (clause(bit) != 0).then(|| union | clause(bit)))?;
        let texel = |four: &[u16]| std::array::from_fn(|k| clause(four[k.min(four.len() - 1)]));
        texels.extend(corners.chunks(4).map(texel));
        Some(union)
    }
}
