//! Random ideals.

use std::ops::Range;
use std::sync::Arc;

use super::sampler::{Bound, Sampler};
use super::shape::{Numbered, Shape};
use super::source::{Stock, Walk};
use super::words::Member;
use crate::base::error::{Error, Result};
use crate::ideals::compact::{self, Compact};
use crate::ideals::{Monomials, Power, Subject, check_generators, minimal_generators, ones};
use crate::kernels::with_native_instructions;
use crate::{Budget, Limit};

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
