//! Checks that a product makes a resolution a graded-commutative DG algebra.
//!
//! Once every product is seen to be multigraded, monomials take care of themselves, and the
//! other laws are identities between scalars.

use std::collections::BTreeMap;

use itertools::iproduct;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::exactness::failure;
use super::{Assembly, Complex, DgAlgebra, ProductTerm, Verified, show_set};
use crate::base::error::Result;
use crate::ideals::{Mask, Power, WideMask};
use crate::{Budget, Characteristic};

const MOST_PAIRS: usize = 1 << 18;
const MOST_TRIPLES: usize = 1 << 21;
const SAMPLES: usize = 20_000;

/// Scalars on basis elements, without zeros.
pub(super) type Chain = BTreeMap<WideMask, i64>;

pub(super) fn sum(terms: impl IntoIterator<Item = (WideMask, i64)>) -> Chain {
    let mut chain = Chain::new();
    terms.into_iter().for_each(|(set, scalar)| *chain.entry(set).or_default() += scalar);
    chain.retain(|_, scalar| *scalar != 0);
    chain
}

pub(super) fn scaled(chain: Chain, by: i64) -> impl Iterator<Item = (WideMask, i64)> {
    chain.into_iter().map(move |(set, scalar)| (set, by * scalar))
}

fn parity(n: usize) -> i64 {
    if n.is_multiple_of(2) { 1 } else { -1 }
}

impl Complex {
    pub(super) fn boundary_chain(&self, set: &WideMask) -> Chain {
        let modules = &self.modules;
        let column = modules[set.size()].column(modules[set.size()].position(set));
        sum(column
            .iter()
            .map(|&(row, scalar)| (modules[set.size() - 1].sets[row as usize].clone(), scalar)))
    }
}

impl DgAlgebra {
    /// Checks the resolution, then the unit, graded commutativity, odd squares, associativity and
    /// the Leibniz rule.
    pub fn verify(&self, budget: &Budget) -> Result<Verified> {
        self.verify_on(&self.complex(&Assembly::on_cpu(Characteristic::ZERO, budget))?, budget)
    }

    pub(crate) fn verify_on(&self, complex: &Complex, budget: &Budget) -> Result<Verified> {
        Laws { algebra: self, complex, product: &|a, b| self.multiply(a, b) }.check(budget)
    }
}

pub(super) struct Laws<'a> {
    pub algebra: &'a DgAlgebra,
    pub complex: &'a Complex,
    pub product: &'a dyn Fn(&WideMask, &WideMask) -> Vec<ProductTerm>,
}

impl Laws<'_> {
    pub fn check(&self, budget: &Budget) -> Result<Verified> {
        let mut verified = self.complex.verify(budget)?;
        let mut meter = budget.meter();
        let cells: usize = self.complex.ranks().iter().sum();
        let cases = cells.saturating_pow(2).min(MOST_PAIRS) as u64;
        let lists = 16 * cells as u64 + cases * 2 * size_of::<WideMask>() as u64;
        self.complex.held_in(budget)?.reserve(lists, "the pairs of basis elements")?;
        let basis: Vec<&WideMask> =
            self.complex.modules.iter().flat_map(|module| &module.sets).collect();
        let one = WideMask::default();
        for &a in &basis {
            meter.spend(1024)?;
            if [self.times(&one, a), self.times(a, &one)]
                .iter()
                .any(|product| *product != Chain::from([(a.clone(), 1)]))
            {
                return Err(failure(format!("{{}} is no unit for {}", show_set(a))));
            }
            if a.size() % 2 == 1 && !self.times(a, a).is_empty() {
                return Err(failure(format!("the square of {} is not 0", show_set(a))));
            }
        }
        verified.all("the unit and odd squares", basis.len(), "basis elements");

        let all_pairs = basis.len().saturating_pow(2) <= MOST_PAIRS;
        let pairs = if all_pairs {
            iproduct!(&basis, &basis).map(|(&a, &b)| [a.clone(), b.clone()]).collect()
        } else {
            self.sample(&basis)
        };
        for [a, b] in &pairs {
            meter.spend(4096)?;
            self.check_pair(a, b)?;
        }
        verified.some("graded commutativity and the Leibniz rule", pairs.len(), "pairs", all_pairs);

        let mut triples = 0;
        let mut associates = |[a, b, c]: [&WideMask; 3]| {
            meter.spend(256)?;
            triples += 1;
            let left = sum(self
                .times(a, b)
                .into_iter()
                .flat_map(|(ab, scalar)| scaled(self.times(&ab, c), scalar)));
            let right = sum(self
                .times(b, c)
                .into_iter()
                .flat_map(|(bc, scalar)| scaled(self.times(a, &bc), scalar)));
            if left == right {
                Ok(())
            } else {
                Err(failure(format!(
                    "associativity fails for {}, {}, {}",
                    show_set(a),
                    show_set(b),
                    show_set(c)
                )))
            }
        };
        let all_triples = basis.len().saturating_pow(3) <= MOST_TRIPLES;
        if all_triples {
            iproduct!(&basis, &basis, &basis).try_for_each(|(a, b, c)| associates([a, b, c]))?;
        } else {
            self.sample(&basis).iter().try_for_each(|triple| associates(triple.each_ref()))?;
        }
        verified.some("associativity", triples, "triples", all_triples);
        Ok(verified)
    }

    fn check_pair(&self, a: &WideMask, b: &WideMask) -> Result<()> {
        let fails = |law: &str| {
            Err(failure(format!("{law} fails for {} and {}", show_set(a), show_set(b))))
        };
        let multidegree = |set: &WideMask| self.algebra.multidegree(set);
        let total = |monomials: [&[Power]; 2]| {
            let mut exponents: BTreeMap<u32, u128> = BTreeMap::new();
            monomials.concat().iter().for_each(|power| {
                *exponents.entry(power.variable).or_default() += u128::from(power.exponent)
            });
            exponents
        };
        for term in (self.product)(a, b) {
            let set = WideMask::of(term.set);
            if !self.algebra.is_basis(&set)
                || set.size() != a.size() + b.size()
                || total([&term.monomial, &multidegree(&set)])
                    != total([&multidegree(a), &multidegree(b)])
            {
                return fails("the multigrading");
            }
        }
        let product = self.times(a, b);
        if product != sum(scaled(self.times(b, a), parity(a.size() * b.size()))) {
            return fails("graded commutativity");
        }
        let of_product =
            sum(product.into_iter().flat_map(|(set, scalar)| scaled(self.boundary(&set), scalar)));
        let first = self
            .boundary(a)
            .into_iter()
            .flat_map(|(face, scalar)| scaled(self.times(&face, b), scalar));
        let second = self
            .boundary(b)
            .into_iter()
            .flat_map(|(face, scalar)| scaled(self.times(a, &face), parity(a.size()) * scalar));
        if of_product == sum(first.chain(second)) { Ok(()) } else { fails("the Leibniz rule") }
    }

    fn times(&self, a: &WideMask, b: &WideMask) -> Chain {
        sum((self.product)(a, b).into_iter().map(|term| (WideMask::of(term.set), term.sign)))
    }

    /// From the matrices of the complex, so that the product is checked against what is written.
    fn boundary(&self, set: &WideMask) -> Chain {
        self.complex.boundary_chain(set)
    }

    /// Random basis elements nearly always meet and multiply to 0. So factors are cut from one
    /// basis element and a few more generators, which also reaches the sets that were dropped.
    fn sample<const N: usize>(&self, basis: &[&WideMask]) -> Vec<[WideMask; N]> {
        let mut random = ChaCha8Rng::seed_from_u64(N as u64);
        let q = self.algebra.polarised.len();
        let draw = || {
            let whole = basis.choose(&mut random).expect("the basis holds the empty set");
            let extra: Vec<_> =
                (0..random.random_range(0..3)).map(|_| random.random_range(0..q)).collect();
            let mut factors = std::array::from_fn(|_| WideMask::default());
            whole
                .elements()
                .chain(extra)
                .for_each(|g| factors[random.random_range(0..N)].insert(g));
            factors
        };
        let in_basis =
            |factors: &[WideMask; N]| factors.iter().all(|factor| self.algebra.is_basis(factor));
        std::iter::repeat_with(draw).filter(in_basis).take(SAMPLES).collect()
    }
}
