//! Resolutions of Q/J over R = Q/I, for monomial ideals I ⊆ J: Iyengar's, from the DG structure of
//! a resolution of Q/J over Q, and the minimal one.

mod graded;
mod laws;
mod minimal;
#[cfg(test)]
mod tests;
mod words;

use std::collections::HashMap;
use std::sync::Arc;

use graded::GradedModule;
pub(super) use graded::quotient;
use itertools::Itertools;
pub(crate) use words::Word;
use words::Words;

use super::{Assembly, Choice, DgAlgebra, Kind, MatrixEntry};
use crate::base::error::{Error, Result};
use crate::base::natural::Natural;
use crate::base::setting::advice;
use crate::ideals::{Mask, Monomials, Power, Ring, check_variables, display_monomial, divides};
use crate::{Budget, Characteristic, Ideal, Limit};

/// The start of a free resolution of Q/J over R = Q/I, for monomial ideals I ⊆ J.
///
/// A basis element is addressed by its homological degree and its position.
///
/// ```
/// use monores::{Budget, Characteristic, Ideal, Iyengar, Kind};
///
/// let (ideal, over): (Ideal, Ideal) = ("x, y, z".parse()?, "x^2, x*y, y^2".parse()?);
/// let budget = Budget::default();
/// let build = |kind| Iyengar::new(&ideal, &over, kind, 5, Characteristic::ZERO, &budget);
/// assert_eq!(build(&Kind::PIVOT)?.ranks(), [1, 3, 6, 13, 28, 60]);
/// assert_eq!(build(&Kind::Minimal)?.ranks(), [1, 3, 6, 12, 24, 48]);
/// # Ok::<(), monores::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Iyengar {
    /// J and I, in one ring.
    pub(crate) ideal: Ideal,
    pub(crate) over: Ideal,
    pub(crate) field: Characteristic,
    pub(crate) choice: Choice,
    /// The last degree that was asked for.
    pub(crate) length: usize,
    /// The names of the basis; a minimal resolution has none.
    words: Option<Words>,
    /// None of them is zero.
    modules: Vec<GradedModule>,
}

impl Iyengar {
    /// Resolves Q/`ideal` over Q/`over` up to degree `length`. Variables are matched by name. The
    /// kind is [`Kind::Minimal`], or one that [`DgAlgebra::new`] takes.
    pub fn new(
        ideal: &Ideal,
        over: &Ideal,
        kind: &Kind,
        length: usize,
        field: Characteristic,
        budget: &Budget,
    ) -> Result<Self> {
        Self::assemble(ideal, over, kind, length, &Assembly::on_cpu(field, budget))
    }

    pub(crate) fn assemble(
        ideal: &Ideal,
        over: &Ideal,
        kind: &Kind,
        length: usize,
        assembly: &Assembly,
    ) -> Result<Self> {
        ideal.require_proper()?;
        let (ideal, over) = in_one_ring(ideal, over, assembly.budget)?;
        let first_divisors = first_divisors(&ideal, &over, assembly.budget)?;
        let (choice, words, modules) = if *kind == Kind::Minimal {
            (Choice::Minimal, None, minimal::resolve(&ideal, &over, length, assembly)?)
        } else {
            let algebra = DgAlgebra::new(&ideal, kind, assembly.budget)?;
            let choice = algebra.choice.clone();
            let (words, modules) =
                words::resolve(algebra, &over, first_divisors, length, assembly)?;
            (choice, Some(words), modules)
        };
        Ok(Self { ideal, over, field: assembly.field, choice, length, words, modules })
    }

    /// Q, with the variables of J and then those that only I has.
    pub fn ring(&self) -> &Ring {
        self.ideal.ring()
    }

    /// The ranks in homological degrees 0 to the length, or to where the resolution ends.
    pub fn ranks(&self) -> Vec<usize> {
        self.modules.iter().map(GradedModule::rank).collect()
    }

    /// Whether no entry up to the length is a unit of the ground field.
    pub fn is_minimal(&self) -> bool {
        self.modules.array_windows().all(|[below, module]| {
            (0..module.rank()).all(|position| {
                module.column(position).iter().all(|&(row, scalar)| {
                    module.multidegree(position) != below.multidegree(row as usize)
                        || self.field.reduce(scalar.into()) == 0
                })
            })
        })
    }

    /// The name \[a_1|…|a_p\]x of a basis element: the sets a_r of generators of I, and the set x of
    /// generators of J. `None` in a minimal resolution, or if there is no such element.
    pub fn basis_word(
        &self,
        degree: usize,
        position: usize,
    ) -> Option<(Vec<Vec<usize>>, Vec<usize>)> {
        let exists = self.modules.get(degree).is_some_and(|module| position < module.rank());
        let Word { letters, end } = exists.then(|| self.word(degree, position))??;
        let letters = letters.iter().map(|set| set.elements().collect()).collect();
        Some((letters, end.elements().collect()))
    }

    pub(crate) fn word(&self, degree: usize, position: usize) -> Option<Word<'_>> {
        Some(self.words.as_ref()?.spell(degree, position))
    }

    /// The multidegree of a basis element.
    ///
    /// # Panics
    /// If there is no such element.
    pub fn multidegree(&self, degree: usize, position: usize) -> Vec<Power> {
        self.modules[degree].multidegree(position).to_vec()
    }

    /// The differential of a basis element, by increasing row. No monomial of it lies in I.
    ///
    /// # Panics
    /// If there is no such element.
    pub fn boundary(&self, degree: usize, position: usize) -> Vec<MatrixEntry> {
        let module = &self.modules[degree];
        let entry = |&(row, coefficient): &(u32, i64)| {
            let below = self.modules[degree - 1].multidegree(row as usize);
            let monomial = quotient(module.multidegree(position), below).expect("maps are graded");
            MatrixEntry { row: row as usize, coefficient, monomial: monomial.into_vec() }
        };
        module.column(position).iter().map(entry).collect()
    }
}

fn in_one_ring(ideal: &Ideal, over: &Ideal, budget: &Budget) -> Result<(Ideal, Ideal), Limit> {
    let factors = ideal.generators().chain(over.generators()).map(|generator| 1 + generator.len());
    budget.reserve(64 * factors.sum::<usize>() as u64, "the generators")?;
    let both = ideal.ring().variables().iter().chain(over.ring().variables());
    let names = both.unique().collect_vec();
    check_variables(names.len())?;
    let numbers: HashMap<&String, u32> = names.iter().copied().zip(0..).collect();
    let renamed = |power: &Power| Power {
        variable: numbers[&over.ring().variables()[power.variable as usize]],
        ..*power
    };
    let mut relations = Monomials::default();
    over.generators().for_each(|generator| relations.push(generator.iter().map(renamed).sorted()));
    let ring = Arc::new(Ring::new(names.into_iter().cloned().collect()));
    Ok((ideal.extended_to(ring.clone()), Ideal::from_minimal(ring, relations)))
}

/// For each generator of I, the first of J that divides it.
fn first_divisors(ideal: &Ideal, over: &Ideal, budget: &Budget) -> Result<Vec<usize>> {
    let mut meter = budget.meter();
    let first = |(number, relation): (usize, &[Power])| {
        meter.spend(8 * ideal.generators().len() * relation.len())?;
        ideal.generators().position(|generator| divides(generator, relation)).ok_or_else(|| {
            let monomial = display_monomial(ideal.ring().variables(), relation);
            Error::Invalid(format!(
                "I is not inside J, so Q/J is no module over Q/I: no generator of J divides \
                 {monomial}, generator {number} of I"
            ))
        })
    };
    (1..).zip(over.generators()).map(first).collect()
}

/// What a module takes however small it is: its own vectors, and those that write it out.
const DEGREE_BYTES: u64 = 1000;

/// Adds up the ranks as they become known, and refuses the first that is too much.
struct Admission<'a> {
    assembly: &'a Assembly<'a>,
    /// The most variables in a multidegree.
    variables: u64,
    degree: u64,
    last_rank: u64,
    cells: Natural,
    bytes: u64,
}

impl<'a> Admission<'a> {
    fn new(ideal: &Ideal, over: &Ideal, assembly: &'a Assembly) -> Self {
        let powers = ideal.generators().chain(over.generators()).flatten();
        let variables = powers.map(|power| power.variable).unique().count() as u64;
        Self { assembly, variables, degree: 0, last_rank: 0, cells: Natural::ZERO, bytes: 0 }
    }

    fn admit(&mut self, rank: &Natural) -> Result<(), Limit> {
        let degree = self.degree;
        self.degree += 1;
        self.cells += rank;
        let admitted =
            self.assembly.admit(&self.cells, &format!("basis elements up to degree {degree}"));
        let outcome = admitted.and_then(|()| {
            let Natural::Small(rank) = *rank else { unreachable!("it was admitted") };
            // Each has a multidegree and a column. Names are held for one module at a time.
            let entries = std::mem::replace(&mut self.last_rank, rank).min(3 * degree);
            let each = 200 + 32 * self.variables + 16 * entries;
            self.bytes =
                self.bytes.saturating_add(rank.saturating_mul(each)).saturating_add(DEGREE_BYTES);
            let names = rank.saturating_mul(8 * degree);
            self.assembly.budget.reserve(self.bytes.saturating_add(names), "the resolution")
        });
        outcome.map_err(|limit| {
            let advice = match limit {
                Limit::Memory { .. } => advice!("; {} sets that", "max-memory"),
                _ => "",
            };
            Limit::TooLarge(match degree.checked_sub(1) {
                Some(last) => format!("the greatest length that fits is {last}: {limit}{advice}"),
                None => format!("no length fits: {limit}{advice}"),
            })
        })
    }
}
