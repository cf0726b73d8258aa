//! Drawing monomials. A seed gives the same ones on every platform and in every release, so all
//! sampling is done here, from the raw words of ChaCha8.

use std::collections::{BTreeSet, HashSet};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::shape::Shape;
use crate::base::error::{Error, Result};
use crate::ideals::{Monomials, Power, divides};

/// Draws in a row that may be thrown away before an ideal is begun again, and such fresh starts.
const MOST_REJECTIONS: usize = 1000;
const MOST_STARTS: usize = 100;

/// A bound to draw below, with what spares dividing by it.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    bound: u64,
    reciprocal: u64,
}

impl Bound {
    pub fn new(bound: usize) -> Self {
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
    pub fn word(&mut self) -> u64 {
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
    pub fn with_generators(&mut self, shape: &Shape, count: usize) -> Result<Monomials> {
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
    pub fn with_places(&mut self, bounds: &[Bound], count: usize, sets: &mut Vec<u64>) {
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
