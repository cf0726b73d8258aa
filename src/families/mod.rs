//! The families of ideals that `generate` writes.

pub(crate) mod random;
pub(crate) mod up_to_renaming;

use std::ops::RangeInclusive;

use itertools::Itertools;

use crate::Limit;
use crate::ideals::{MAX_GENERATORS, Monomials, Power, check_generators, check_variables};

/// The monomials that generators are taken from.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub variables: usize,
    /// From 1 up.
    pub degrees: RangeInclusive<usize>,
    pub squarefree: bool,
}

/// The monomial with these factors, which must be sorted.
fn product(factors: impl IntoIterator<Item = usize>) -> Vec<Power> {
    factors
        .into_iter()
        .dedup_with_count()
        .map(|(count, v)| Power { variable: v as u32, exponent: count as u64 })
        .collect()
}

impl Shape {
    pub const MAX_DEGREE: usize = 10_000;

    /// The degrees that have any monomials.
    fn possible_degrees(&self) -> RangeInclusive<usize> {
        *self.degrees.start()..=if self.squarefree {
            self.variables.min(*self.degrees.end())
        } else {
            *self.degrees.end()
        }
    }

    /// A monomial of degree d is a choice of d out of this many places: its variables, or its
    /// stars among the bars.
    fn places(&self, degree: usize) -> usize {
        if self.squarefree { self.variables } else { self.variables + degree - 1 }
    }

    fn monomial_of(&self, places: impl IntoIterator<Item = usize>) -> Vec<Power> {
        product(
            places
                .into_iter()
                .enumerate()
                .map(|(stars, place)| if self.squarefree { place } else { place - stars }),
        )
    }

    /// The number of monomials, or some number past the limit on generators.
    fn count(&self) -> usize {
        let of_degree = |degree: usize| {
            let (n, k) = (self.places(degree), degree.min(self.places(degree) - degree));
            (0..k).try_fold(1, |count, i| {
                Some(count * (n - i) / (i + 1)).filter(|&count| count <= MAX_GENERATORS)
            })
        };
        self.possible_degrees().map(|degree| of_degree(degree).unwrap_or(MAX_GENERATORS + 1)).sum()
    }

    /// By degree, and then lexicographically.
    pub fn monomials(&self) -> Result<Monomials, Limit> {
        check_variables(self.variables)?;
        check_generators(self.count())?;
        let mut monomials = Monomials::default();
        for degree in self.possible_degrees() {
            (0..self.places(degree))
                .combinations(degree)
                .for_each(|places| monomials.push(self.monomial_of(places)));
        }
        Ok(monomials)
    }
}
