//! Higher homotopies, and the Eisenbud–Shamash resolution over a complete intersection.
//!
//! With a_s = Σ a_sj m_j, the homotopy σ_s is multiplication by Σ a_sj ε_j. The resolution has the
//! basis y^(u) ⊗ ε_A in degree 2|u| + |A|, and the differential δ = ∂ + Σ t_s σ_s.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_rational::BigRational;
use smallvec::SmallVec;

use super::iyengar::quotient;
use super::regularity::{self, Verdict};
use super::{Assembly, Complex, DgAlgebra, Kind};
use crate::base::budget::Meter;
use crate::base::error::{Error, Result};
use crate::base::natural::Natural;
use crate::base::setting::advice;
use crate::ideals::polynomial::Polynomial;
use crate::ideals::{Mask, Power, WideMask, display_monomial, divides};
use crate::mathematics::bounds::{binomial, total};
use crate::{Characteristic, Ideal, Limit};

/// Rows, increasing, and their entries.
type Boundary = Vec<(usize, Polynomial)>;
/// A matrix of polynomials.
pub(crate) type Block = Vec<Boundary>;

/// What to do when regularity of the sequence is neither proved nor disproved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Regularity {
    /// Refuse the sequence.
    Prove,
    /// Go on. A sequence that is shown not to be regular is still refused.
    Assume,
}

/// The part y^(u) ⊗ F_i of a free module.
#[derive(Clone, Debug)]
pub(crate) struct Summand {
    pub divided_powers: Vec<usize>,
    pub degree: usize,
    /// The position of its first basis element.
    pub offset: usize,
}

/// The start of the Eisenbud–Shamash resolution of R/I over R = Q/(a_1, …, a_r).
#[derive(Clone, Debug)]
pub struct Shamash {
    pub(crate) complex: Complex,
    pub(crate) sequence: Vec<Polynomial>,
    /// Why the sequence is regular.
    pub(crate) regularity: &'static str,
    /// The a_sj.
    pub(crate) coefficients: Vec<Vec<Polynomial>>,
    /// ∂ from each F_i.
    pub(crate) differentials: Vec<Block>,
    /// For each s, σ_s from each F_i.
    pub(crate) homotopies: Vec<Vec<Block>>,
    /// The summands in each homological degree, by |u| and then by falling u.
    pub(crate) modules: Vec<Vec<Summand>>,
}

impl Shamash {
    pub(crate) fn assemble(
        ideal: &Ideal,
        kind: &Kind,
        sequence: Vec<Polynomial>,
        length: usize,
        regularity: Regularity,
        assembly: &Assembly,
    ) -> Result<Self> {
        let (field, budget) = (assembly.field, assembly.budget);
        let algebra = DgAlgebra::new(ideal, kind, budget)?;
        let places = (sequence.len() * ideal.generators().len()) as u64;
        let budget = &budget.beside(64 * places, "the coefficients of the sequence")?;
        let mut meter = budget.meter();
        let coefficients: Vec<_> = sequence
            .iter()
            .zip(1..)
            .map(|(a, s)| in_terms_of_generators(a, s, ideal, field, &mut meter))
            .try_collect()?;
        let regularity =
            match (regularity::decide(&sequence, ideal.ring(), field, budget)?, regularity) {
                (Verdict::Regular(why), _) => why,
                (Verdict::NotRegular(why), _) => {
                    return Err(Error::Invalid(format!("the sequence is not regular: {why}")));
                }
                (Verdict::Unknown, Regularity::Assume) => "assumed, not proved",
                (Verdict::Unknown, Regularity::Prove) => {
                    let message = advice!(
                        "the sequence was shown neither to be regular nor not to be; if you know \
                         that it is, give {}",
                        "assume-regular"
                    );
                    return Err(Error::Invalid(message.into()));
                }
            };
        // Every degree has a basis element, so the length can be refused before the ranks are known.
        assembly.admit(&Natural::from(length as u64), "or more basis elements")?;
        let over_q = algebra.ranks(budget)?;
        let ranks = binomial::shamash_ranks(&over_q, sequence.len(), length, budget)?;
        assembly.admit(&total(&ranks), "basis elements")?;

        assembly.admit(&total(&over_q), "basis elements over the polynomial ring")?;
        // The summands are as many as the basis elements would be if each F_i had rank 1.
        let ones = vec![Natural::ONE; over_q.len()];
        let count = total(&binomial::shamash_ranks(&ones, sequence.len(), length, budget)?);
        let count = u64::try_from(count.to_big()).expect("there are more basis elements");
        let bytes = 700 * (length as u64 + 1) + count * (100 + 8 * sequence.len() as u64);
        let budget = &budget.beside(bytes, "the resolution")?;
        let complex = algebra.complex(&Assembly { budget, ..*assembly })?;
        let budget = complex.held_in(budget)?;
        let mut blocks = Blocks { complex: &complex, bytes: 0, meter: budget.meter() };
        let differentials = blocks.of(|degree, position, _| {
            let entry = |(row, sign, monomial): (_, _, SmallVec<_>)| {
                (row, Polynomial::signed_monomial(field, sign, &monomial))
            };
            Ok(complex.entries(degree, position).map(entry).collect())
        })?;
        let mut homotopies = Vec::new();
        for a in &coefficients {
            homotopies.push(blocks.of(|degree, position, meter| {
                homotopy(&algebra, &complex, a, &complex.modules[degree].sets[position], meter)
            })?);
        }
        let modules = (0..=length)
            .map(|degree| budget.check().map(|()| summands(&complex, sequence.len(), degree)))
            .try_collect()?;
        Ok(Self { complex, sequence, regularity, coefficients, differentials, homotopies, modules })
    }

    /// The ranks in homological degrees 0 to the length.
    pub fn ranks(&self) -> Vec<usize> {
        self.modules.iter().map(|summands| self.rank_of(summands)).collect()
    }

    pub(crate) fn rank_of(&self, summands: &[Summand]) -> usize {
        summands.last().map_or(0, |last| last.offset + self.complex.modules[last.degree].rank())
    }

    /// Whether no entry has a constant term, in any degree of the whole infinite resolution.
    pub fn is_minimal(&self) -> bool {
        let blocks = self.homotopies.iter().chain([&self.differentials]).flatten();
        !blocks.flatten().flatten().any(|entry| entry.1.has_constant_term())
    }

    /// The summand that holds a basis element, and the element's position in its F_i.
    pub(crate) fn locate(summands: &[Summand], position: usize) -> (&Summand, usize) {
        let summand = &summands[summands.partition_point(|summand| summand.offset <= position) - 1];
        (summand, position - summand.offset)
    }

    pub(crate) fn find<'a>(
        summands: &'a [Summand],
        divided_powers: &[usize],
    ) -> Option<&'a Summand> {
        let key = |u| (<[usize]>::iter(u).sum::<usize>(), std::cmp::Reverse(u));
        summands
            .binary_search_by_key(&key(divided_powers), |summand| key(&summand.divided_powers))
            .ok()
            .map(|at| &summands[at])
    }

    /// A column of δ from `source` to the module one degree lower, by increasing row.
    pub(crate) fn column(
        &self,
        source: &[Summand],
        target: &[Summand],
        position: usize,
    ) -> impl Iterator<Item = (usize, &Polynomial)> + use<'_> {
        let (summand, position) = Self::locate(source, position);
        let u = &summand.divided_powers;
        let lowered = (0..u.len()).rev().filter(|&s| u[s] > 0).map(|s| {
            let mut lower = u.clone();
            lower[s] -= 1;
            (Self::find(target, &lower), &self.homotopies[s])
        });
        let parts = lowered.chain([(Self::find(target, u), &self.differentials)]);
        let parts = parts
            .filter_map(|(to, blocks)| Some((to?.offset, &blocks[summand.degree][position])))
            .collect_vec();
        parts.into_iter().flat_map(|(offset, column)| {
            column.iter().map(move |(row, entry)| (offset + row, entry))
        })
    }

    /// For r = 1, three consecutive modules from the first even degree of the periodic tail.
    /// The maps between them are a matrix factorisation of a.
    pub(crate) fn periodic_tail(&self) -> Option<(usize, [Vec<Summand>; 3])> {
        let start = (self.complex.modules.len() - 1) / 2 * 2;
        (self.sequence.len() == 1)
            .then(|| (start, [0, 1, 2].map(|step| summands(&self.complex, 1, start + step))))
    }
}

/// The a_sj: each term goes to the first generator that divides it.
fn in_terms_of_generators(
    a: &Polynomial,
    s: usize,
    ideal: &Ideal,
    field: Characteristic,
    meter: &mut Meter,
) -> Result<Vec<Polynomial>> {
    let mut coefficients = vec![Polynomial::zero(field); ideal.generators().len()];
    for (coefficient, monomial) in a.sorted_terms() {
        meter.spend(512 + 8 * coefficients.len())?;
        let Some((j, generator)) =
            ideal.generators().find_position(|generator| divides(generator, monomial))
        else {
            let term = display_monomial(ideal.ring().variables(), monomial);
            return Err(Error::Invalid(format!(
                "the term {term} of a{s} is not in the ideal: no generator divides it"
            )));
        };
        let rest = quotient(monomial, generator).expect("it divides");
        coefficients[j].add_term(coefficient.clone(), rest.into_vec());
    }
    Ok(coefficients)
}

/// Makes maps that leave each module of a complex, and keeps account of them.
struct Blocks<'a> {
    complex: &'a Complex,
    bytes: u64,
    meter: Meter<'a>,
}

impl Blocks<'_> {
    fn of(
        &mut self,
        column: impl Fn(usize, usize, &mut Meter) -> Result<Boundary, Limit>,
    ) -> Result<Vec<Block>, Limit> {
        let mut blocks = Vec::new();
        for (degree, rank) in self.complex.ranks().into_iter().enumerate() {
            let mut block = Block::with_capacity(rank);
            for position in 0..rank {
                let column = column(degree, position, &mut self.meter)?;
                let bytes = 24 + column.iter().map(|entry| bytes(&entry.1)).sum::<u64>();
                self.bytes += bytes;
                self.meter.spend(bytes as usize)?;
                self.meter.budget.reserve(self.bytes, "the homotopies")?;
                block.push(column);
            }
            blocks.push(block);
        }
        Ok(blocks)
    }
}

/// Even one term takes a whole node of a tree.
fn bytes(polynomial: &Polynomial) -> u64 {
    let term = |(scalar, monomial): (&BigRational, &[Power])| {
        250 + (scalar.numer().bits() + scalar.denom().bits()) / 8 + 32 * monomial.len() as u64
    };
    900 + polynomial.terms().map(term).sum::<u64>()
}

/// The product of Σ a_j ε_j with one basis element.
fn homotopy(
    algebra: &DgAlgebra,
    complex: &Complex,
    coefficients: &[Polynomial],
    set: &WideMask,
    meter: &mut Meter,
) -> Result<Boundary, Limit> {
    let mut entries = BTreeMap::new();
    for (j, a) in coefficients.iter().enumerate().filter(|entry| !entry.1.is_zero()) {
        meter.spend(1024 * a.terms().len())?;
        for term in algebra.multiply(&WideMask::of([j]), set) {
            let row = complex.modules[term.set.len()].position(&WideMask::of(term.set));
            let factor = Polynomial::signed_monomial(complex.field, term.sign, &term.monomial);
            entries
                .entry(row)
                .or_insert_with(|| Polynomial::zero(complex.field))
                .add_product(a, &factor)?;
        }
    }
    Ok(entries.into_iter().filter(|entry| !entry.1.is_zero()).collect())
}

fn summands(complex: &Complex, r: usize, degree: usize) -> Vec<Summand> {
    let (mut summands, mut offset) = (Vec::new(), 0);
    let fewest = (degree + 1).saturating_sub(complex.modules.len()).div_ceil(2);
    for weight in fewest..=degree / 2 {
        // The compositions of `weight` into r parts, falling lexicographically.
        let mut u = vec![0; r];
        u[0] = weight;
        loop {
            summands.push(Summand {
                divided_powers: u.clone(),
                degree: degree - 2 * weight,
                offset,
            });
            offset += complex.modules[degree - 2 * weight].rank();
            let Some(s) = u[..r - 1].iter().rposition(|&part| part > 0) else { break };
            u[s] -= 1;
            u[s + 1] = std::mem::take(&mut u[r - 1]) + 1;
        }
    }
    summands
}
