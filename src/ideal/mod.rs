//! Monomial ideals by their minimal generators, and the graphs and complexes that give them.

mod graph;
mod monomial;
mod ring;

use std::sync::Arc;

pub(crate) use graph::SmallGraph;
pub use monomial::{MAX_EXPONENT, Power};
pub(crate) use monomial::{Monomials, degree, display_monomial, divides};
pub use ring::Ring;

/// A monomial ideal, held as its minimal generators in input order.
///
/// The library numbers generators from 0; the command line and all messages number them from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ideal {
    ring: Arc<Ring>,
    generators: Monomials,
}

impl Ideal {
    /// Drops repeated and redundant generators, keeping first occurrences.
    pub(crate) fn minimised(ring: Arc<Ring>, given: &Monomials) -> Self {
        let mut generators = Monomials::default();
        for (i, m) in given.iter().enumerate() {
            let redundant = |(j, d): (usize, &[Power])| divides(d, m) && (j < i || d != m);
            if !given.iter().enumerate().any(redundant) {
                generators.push(m.iter().copied());
            }
        }
        Self { ring, generators }
    }

    /// No generator may divide another.
    pub(crate) fn from_minimal(ring: Arc<Ring>, generators: Monomials) -> Self {
        Self { ring, generators }
    }

    /// The ring that the ideal lives in.
    pub fn ring(&self) -> &Ring {
        &self.ring
    }

    /// The minimal generators, each by increasing variable.
    pub fn generators(&self) -> impl ExactSizeIterator<Item = &[Power]> + Clone {
        self.generators.iter()
    }

    pub(crate) fn generator(&self, index: usize) -> &[Power] {
        self.generators.get(index)
    }

    /// Whether this is the whole ring, so that the quotient is zero.
    pub fn is_unit(&self) -> bool {
        self.generators().next().is_some_and(<[Power]>::is_empty)
    }
}

/// What a record of input stands for. Edge ideals stay graphs, which need no allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Graph(SmallGraph),
    Ideal(Ideal),
}

impl Subject {
    pub fn into_ideal(self) -> Ideal {
        match self {
            Self::Graph(graph) => graph.edge_ideal(),
            Self::Ideal(ideal) => ideal,
        }
    }
}

/// The positions of the set bits, increasing.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}
