//! Random ideals.
//!
//! A seed gives the same ideals on every platform and in every release, so all sampling is done
//! here, from the raw words of ChaCha8.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::shape::{Numbered, Shape};
use super::source::{Stock, Walk};
use super::words::Member;
use crate::base::error::{Error, Result};
use crate::ideals::compact::{self, Compact};
use crate::ideals::{
    Monomials, Power, Subject, check_generators, divides, minimal_generators, ones,
};
use crate::kernels::with_native_instructions;
use crate::{Budget, Limit};

/// Draws in a row that may be thrown away before an ideal is begun again, and such fresh starts.
const MOST_REJECTIONS: usize = 1000;
const MOST_STARTS: usize = 100;

/// About so many words are drawn for one block.
const BLOCK_WORDS: usize = 1 << 16;

pub(super) fn check(member: &Member) -> Result<()> {
    let available = member.shape().count();
    let count = member.generator_count().unwrap_or(available);
    check_generators(count)?;
    if count > available {
        return Err(Error::Invalid(format!(
            "there are only {available} such monomials, fewer than --generators {count}"
        )));
    }
    Ok(())
}

/// A bound to draw below, with what spares dividing by it.
#[derive(Clone, Copy)]
struct Bound {
    bound: u64,
    reciprocal: u64,
}

impl Bound {
    fn new(bound: usize) -> Self {
        Self { bound: bound as u64, reciprocal: u64::MAX / bound as u64 }
    }

    /// Whether the word is below the greatest multiple of the bound.
    #[inline(always)]
    fn admits(self, word: u64) -> bool {
        word < self.reciprocal.wrapping_mul(self.bound)
    }

    #[inline(always)]
    fn remainder(self, word: u64) -> u64 {
        // This quotient is the true one, or 1 less.
        let quotient = (u128::from(word).wrapping_mul(self.reciprocal.into()) >> 64) as u64;
        let rest = word.wrapping_sub(quotient.wrapping_mul(self.bound));
        rest.min(rest.wrapping_sub(self.bound))
    }
}

const BUFFERED: usize = 512;

#[derive(Clone)]
pub(super) struct Sampler {
    stream: ChaCha8Rng,
    /// Those from `next` on have left the stream, and are not yet drawn.
    words: Box<[u64; BUFFERED]>,
    next: usize,
}

impl Sampler {
    pub fn new(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self { stream: ChaCha8Rng::from_seed(key), words: Box::new([0; BUFFERED]), next: BUFFERED }
    }

    /// The words drawn so far.
    pub fn position(&self) -> u64 {
        (self.stream.get_word_pos() / 2) as u64 - (BUFFERED - self.next) as u64
    }

    pub fn go_to(&mut self, position: u64) {
        self.stream.set_word_pos(2 * u128::from(position));
        self.next = BUFFERED;
    }

    /// The next words, without drawing them.
    #[inline(always)]
    fn peek(&mut self, count: usize) -> &[u64] {
        if self.next + count > BUFFERED {
            self.refill();
        }
        &self.words[self.next..][..count]
    }

    #[inline(never)]
    fn refill(&mut self) {
        self.words.copy_within(self.next.., 0);
        let fresh = &mut self.words[BUFFERED - std::mem::take(&mut self.next)..];
        self.stream.fill_bytes(bytemuck::cast_slice_mut(fresh));
        fresh.iter_mut().for_each(|word| *word = u64::from_le(*word));
    }

    #[inline(always)]
    fn word(&mut self) -> u64 {
        (self.peek(1)[0], self.next += 1).0
    }

    /// The remainder of the first word that the bound admits.
    fn below(&mut self, bound: Bound) -> usize {
        loop {
            let word = self.word();
            if bound.admits(word) {
                return bound.remainder(word) as usize;
            }
        }
    }

    /// A uniform degree, and then a uniform monomial of that degree by Floyd's sampling.
    fn monomial(&mut self, shape: &Shape) -> Vec<Power> {
        let degrees = shape.possible_degrees();
        let degree = degrees.start() + self.below(Bound::new(degrees.end() - degrees.start() + 1));
        let (places, mut chosen) = (shape.places(degree), BTreeSet::new());
        for last in places - degree..places {
            if !chosen.insert(self.below(Bound::new(last + 1))) {
                chosen.insert(last);
            }
        }
        shape.monomial_of(chosen)
    }

    /// Exactly `count` minimal generators, in the order drawn. A monomial that divides an earlier
    /// one, or is divided by it, is thrown away.
    fn with_generators(&mut self, shape: &Shape, count: usize) -> Result<Monomials> {
        let is_one_degree = shape.has_one_degree();
        for _ in 0..MOST_STARTS {
            let (mut generators, mut seen, mut rejections) =
                (Monomials::default(), HashSet::new(), 0);
            while generators.len() < count && (is_one_degree || rejections < MOST_REJECTIONS) {
                let monomial = self.monomial(shape);
                let is_comparable = || {
                    generators
                        .iter()
                        .any(|other| divides(other, &monomial) || divides(&monomial, other))
                };
                rejections += 1;
                if if is_one_degree { seen.insert(monomial.clone()) } else { !is_comparable() } {
                    generators.push(monomial);
                    rejections = 0;
                }
            }
            if generators.len() == count {
                return Ok(generators);
            }
        }
        Err(Error::Invalid(format!(
            "no {count} monomials were found of which none divides another; ask for fewer, or for \
             one degree"
        )))
    }

    /// The same from the same words, for one degree and at most 64 places. It appends each
    /// monomial as the set of its places, which has `bounds` for the steps of Floyd's sampling.
    #[inline(always)]
    fn with_places(&mut self, bounds: &[Bound], count: usize, sets: &mut Vec<u64>) {
        let step = |set: u64, bound: &Bound, place: u64| {
            let [drawn, last] =
                [place, bound.bound.wrapping_sub(1)].map(|place| 1u64.wrapping_shl(place as u32));
            set | std::hint::select_unpredictable(set & drawn == 0, drawn, last)
        };
        let (start, one_degree) = (sets.len(), Bound { bound: 1, reciprocal: u64::MAX });
        // A bit for a hash of each monomial so far spares most searches.
        let mut seen = [0u64; 16];
        while sets.len() < start + count {
            let words = self.peek(1 + bounds.len());
            let (mut set, mut are_admitted) = (0, one_degree.admits(words[0]));
            for (bound, &word) in bounds.iter().zip(&words[1..]) {
                (set, are_admitted) =
                    (step(set, bound, bound.remainder(word)), are_admitted & bound.admits(word));
            }
            if are_admitted {
                self.next += 1 + bounds.len();
            } else {
                self.below(one_degree);
                set =
                    bounds.iter().fold(0, |set, bound| step(set, bound, self.below(*bound) as u64));
            }
            let hash = (set.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54) as usize;
            if seen[hash / 64] >> (hash % 64) & 1 == 0 || !sets[start..].contains(&set) {
                seen[hash / 64] |= 1 << (hash % 64);
                sets.push(set);
            }
        }
    }
}

enum Model {
    Places(Vec<Bound>, usize),
    Generators(usize),
    /// Each of these monomials on its own with this probability: the Erdős–Rényi model.
    Each(Arc<Monomials>, f64),
}

pub(super) struct Draws {
    shape: Shape,
    model: Model,
    /// The ideals that are still to be drawn.
    left: u64,
    /// It waits until the ideals before it are handed out.
    failure: Option<Error>,
}

impl Draws {
    pub fn new(member: &Member) -> Result<Self> {
        let shape = member.shape();
        let degree = *shape.degrees.start();
        let model = match (member.generator_count(), shape.places(degree)) {
            (Some(count @ ..=1024), places @ ..=64) if shape.has_one_degree() => {
                Model::Places((places - degree + 1..=places).map(Bound::new).collect(), count)
            }
            (Some(count), _) => Model::Generators(count),
            (None, _) => Model::Each(
                shape.monomials()?.into(),
                member.probability.as_ref().map_or(0.0, |p| p.0),
            ),
        };
        Ok(Self { shape, model, left: member.count, failure: None })
    }
}

impl Walk for Draws {
    type Stock = Drawn;

    fn next(&mut self, scale: usize, sampler: &mut Sampler) -> Result<Option<Drawn>> {
        self.failure.take().map_or(Ok(()), Err)?;
        let words = match &self.model {
            Model::Places(_, count) | Model::Generators(count) => {
                count * (1 + self.shape.degrees.end())
            }
            Model::Each(monomials, _) => monomials.len(),
        };
        let count = self.left.min((scale * BLOCK_WORDS).div_ceil(words.max(16)) as u64) as usize;
        self.left -= count as u64;
        let generators = match &self.model {
            &Model::Places(ref bounds, size) => with_native_instructions(
                #[inline(always)]
                || {
                    let mut sets = Vec::with_capacity(count * size);
                    for _ in 0..count {
                        sampler.with_places(bounds, size, &mut sets);
                    }
                    Generators::Places(sets, size)
                },
            ),
            Model::Generators(size) => {
                let drawn = (0..count).map(|_| sampler.with_generators(&self.shape, *size));
                Generators::Lists(
                    drawn
                        .map_while(|list| list.map_err(|error| self.failure = Some(error)).ok())
                        .collect(),
                )
            }
            // These take a known number of words, so any thread can draw them.
            Model::Each(monomials, probability) => {
                let own = Box::new(sampler.clone());
                sampler.go_to(sampler.position() + (count * words) as u64);
                Generators::Undrawn(own, monomials.clone(), *probability, count)
            }
        };
        Ok((count > 0).then(|| Drawn { shape: self.shape.clone(), generators }))
    }

    fn place(&self) -> Vec<u64> {
        vec![self.left]
    }

    fn go_to(&mut self, place: &[u64]) -> Option<()> {
        place.first().map(|&left| self.left = left.min(self.left))
    }
}

enum Generators {
    /// With how many each ideal has.
    Places(Vec<u64>, usize),
    Lists(Vec<Monomials>),
    Undrawn(Box<Sampler>, Arc<Monomials>, f64, usize),
    /// These need not be minimal.
    Chosen(Vec<Monomials>),
}

pub(super) struct Drawn {
    shape: Shape,
    generators: Generators,
}

impl Stock for Drawn {
    type Cursor = Numbered;

    fn make(&mut self) -> usize {
        match &mut self.generators {
            Generators::Places(sets, size) => sets.len() / *size,
            Generators::Lists(lists) | Generators::Chosen(lists) => lists.len(),
            &mut Generators::Undrawn(ref mut sampler, ref monomials, probability, count) => {
                let draw = |_| {
                    let mut chosen = Monomials::default();
                    let is_drawn = |_: &&[Power]| {
                        ((sampler.word() >> 11) as f64) < probability * (1u64 << 53) as f64
                    };
                    monomials
                        .iter()
                        .filter(is_drawn)
                        .for_each(|monomial| chosen.push(monomial.iter().copied()));
                    chosen
                };
                self.generators = Generators::Chosen((0..count).map(draw).collect());
                count
            }
        }
    }

    fn compact(&self, positions: Range<usize>) -> Option<Compact<'_>> {
        let Generators::Places(ref sets, generators) = self.generators else { return None };
        let Shape { variables, squarefree, .. } = self.shape;
        let places = &sets[positions.start * generators..positions.end * generators];
        Some(Compact::Monomials(compact::Drawn { variables, generators, squarefree, places }))
    }

    #[inline]
    fn ideal<'a>(
        &'a self,
        position: usize,
        cursor: &'a mut Numbered,
        budget: &Budget,
    ) -> Result<&'a Subject, Limit> {
        let Shape { variables, squarefree, .. } = self.shape;
        let list = match &self.generators {
            Generators::Places(sets, size) => {
                let sets = &sets[position * size..][..*size];
                return Ok(with_native_instructions(
                    #[inline(always)]
                    || {
                        cursor.refill(
                            variables,
                            #[inline(always)]
                            |generators| {
                                for &set in sets {
                                    match squarefree {
                                        true => generators.push_squarefree(ones(set)),
                                        false => push_runs(generators, set, variables),
                                    }
                                }
                            },
                        )
                    },
                ));
            }
            Generators::Lists(lists) => lists[position].clone(),
            Generators::Chosen(lists) => minimal_generators(lists[position].clone(), budget)?,
            Generators::Undrawn(..) => unreachable!("a stock is made before it is read"),
        };
        Ok(cursor.refill(variables, |generators| *generators = list))
    }
}

/// Each run of stars is a power of the variable that the bars before it count.
#[inline(always)]
fn push_runs(generators: &mut Monomials, stars: u64, variables: usize) {
    let mut starts = stars & !(stars << 1);
    let count = starts.count_ones() as usize;
    // As many are made for each monomial of the family, so that the end of this loop is foreseen.
    let powers = (0..variables.min(stars.count_ones() as usize)).map(|_| {
        let start = starts.trailing_zeros();
        starts &= starts.wrapping_sub(1);
        let variable = (!stars & !u64::MAX.wrapping_shl(start)).count_ones();
        Power { variable, exponent: stars.wrapping_shr(start).trailing_ones().into() }
    });
    generators.push_first(count, powers);
}
