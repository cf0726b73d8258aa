//! Random ideals.
//!
//! A seed gives the same ideals on every platform and in every release, so all sampling is done
//! here, from the raw words of ChaCha8.

use std::collections::{BTreeSet, HashSet};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Shape;
use crate::base::error::{Error, Result};
use crate::base::setting::setting;
use crate::ideals::{Monomials, Power, check_generators, divides};

/// Draws in a row that may be thrown away before an ideal is begun again, and such fresh starts.
const MOST_REJECTIONS: usize = 1000;
const MOST_STARTS: usize = 100;

pub(crate) struct Sampler(ChaCha8Rng);

impl Sampler {
    pub fn new(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    /// Uniform in `0..bound`.
    fn below(&mut self, bound: usize) -> usize {
        let bound = bound as u64;
        loop {
            let word = self.0.next_u64();
            if word < u64::MAX - u64::MAX % bound {
                return (word % bound) as usize;
            }
        }
    }

    /// A uniform degree, and then a uniform monomial of that degree by Floyd's sampling.
    fn monomial(&mut self, shape: &Shape) -> Vec<Power> {
        let degrees = shape.possible_degrees();
        let degree = degrees.start() + self.below(degrees.end() - degrees.start() + 1);
        let (places, mut chosen) = (shape.places(degree), BTreeSet::new());
        for last in places - degree..places {
            if !chosen.insert(self.below(last + 1)) {
                chosen.insert(last);
            }
        }
        shape.monomial_of(chosen)
    }

    /// Exactly `count` minimal generators, in the order drawn. A monomial that divides an earlier
    /// one, or is divided by it, is thrown away.
    pub fn with_generators(&mut self, shape: &Shape, count: usize) -> Result<Monomials> {
        check_generators(count)?;
        let available = shape.count();
        if count > available {
            return Err(Error::Invalid(format!(
                "there are only {available} such monomials, fewer than {}",
                setting(format!("generators {count}"))
            )));
        }
        let is_one_degree = shape.possible_degrees().count() == 1;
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

    /// Each monomial on its own with this probability: the Erdős–Rényi model.
    pub fn each_with(&mut self, monomials: &Monomials, probability: f64) -> Monomials {
        let mut chosen = Monomials::default();
        for monomial in monomials.iter() {
            if ((self.0.next_u64() >> 11) as f64) < probability * (1u64 << 53) as f64 {
                chosen.push(monomial.iter().copied());
            }
        }
        chosen
    }
}
