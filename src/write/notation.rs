//! Monomials and polynomials, spelled for one reader.

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::ideals::polynomial::Polynomial;
use crate::ideals::{Power, Ring};

#[derive(Clone, Copy)]
pub(crate) enum Scalar<'a> {
    Integer(i64),
    Rational(&'a BigRational),
}

impl Scalar<'_> {
    pub fn is_negative(self) -> bool {
        match self {
            Self::Integer(n) => n < 0,
            Self::Rational(n) => n.is_negative(),
        }
    }

    pub fn write(self, out: &mut String) {
        match self {
            Self::Integer(n) => *out += itoa::Buffer::new().format(n),
            Self::Rational(n) => *out += &n.to_string(),
        }
    }
}

pub(crate) struct Notation {
    pub names: Vec<String>,
    pub is_latex: bool,
}

impl Notation {
    pub fn plain(ring: &Ring) -> Self {
        Self::with_names(ring.variables().to_vec())
    }

    pub fn with_names(names: Vec<String>) -> Self {
        Self { names, is_latex: false }
    }

    fn times(&self) -> char {
        if self.is_latex { ' ' } else { '*' }
    }

    pub fn write_monomial(&self, monomial: &[Power], out: &mut String) {
        if monomial.is_empty() {
            out.push('1');
        }
        for (position, power) in monomial.iter().enumerate() {
            out.extend((position > 0).then_some(self.times()));
            *out += &self.names[power.variable as usize];
            if power.exponent > 1 {
                let [open, close] = if self.is_latex { ["^{", "}"] } else { ["^", ""] };
                out.extend([open, itoa::Buffer::new().format(power.exponent), close]);
            }
        }
    }

    pub fn monomial(&self, monomial: &[Power]) -> String {
        let mut text = String::new();
        self.write_monomial(monomial, &mut text);
        text
    }

    /// Appends a term to a sum, leaving out factors of 1. `basis` is a last factor, or empty.
    pub fn write_term(&self, scalar: Scalar, monomial: &[Power], basis: &str, sum: &mut String) {
        *sum += [["", "-"], [" + ", " - "]][usize::from(!sum.is_empty())]
            [usize::from(scalar.is_negative())];
        let size = match scalar {
            Scalar::Integer(n) => (n.abs() != 1).then(|| n.abs().to_string()),
            Scalar::Rational(n) if self.is_latex && !n.is_integer() => {
                Some(format!("\\tfrac{{{}}}{{{}}}", n.numer().abs(), n.denom()))
            }
            Scalar::Rational(n) => (!n.abs().is_one()).then(|| n.abs().to_string()),
        };
        let start = sum.len();
        *sum += size.as_deref().unwrap_or_default();
        if !monomial.is_empty() || (size.is_none() && basis.is_empty()) {
            sum.extend((sum.len() > start).then_some(self.times()));
            self.write_monomial(monomial, sum);
        }
        if !basis.is_empty() {
            *sum += if sum.len() == start {
                ""
            } else if self.is_latex {
                "\\,"
            } else {
                " "
            };
            *sum += basis;
        }
    }

    pub fn sum<'a>(&self, terms: impl IntoIterator<Item = (Scalar<'a>, &'a [Power])>) -> String {
        let mut sum = String::new();
        terms
            .into_iter()
            .for_each(|(scalar, monomial)| self.write_term(scalar, monomial, "", &mut sum));
        or_zero(sum)
    }

    pub fn polynomial(&self, polynomial: &Polynomial) -> String {
        self.sum(
            polynomial
                .sorted_terms()
                .into_iter()
                .map(|(coefficient, monomial)| (Scalar::Rational(coefficient), monomial)),
        )
    }

    pub fn generators(&self, ideal: &crate::Ideal) -> String {
        or_zero(ideal.generators().map(|generator| self.monomial(generator)).join(", "))
    }
}

pub(crate) fn or_zero(sum: String) -> String {
    if sum.is_empty() { "0".into() } else { sum }
}

/// The stem and the numbers of a name such as `x_1`, `x_(1,2)`, `x(1)(2)` or `x[1]`.
pub(crate) fn split_indices(name: &str) -> Option<(&str, Vec<&str>)> {
    let (stem, rest) = name.split_at(name.find(['_', '(', '['])?);
    let indices =
        rest.split(['_', '(', ')', '[', ']', ',']).filter(|part| !part.is_empty()).collect_vec();
    let is_number =
        |index: &&str| index.parse::<u16>().is_ok_and(|number| number.to_string() == **index);
    (!indices.is_empty() && indices.iter().all(is_number)).then_some((stem, indices))
}

/// New names for the variables; but numbered ones if two of them would coincide.
pub(crate) fn renamed(
    ring: &Ring,
    rename: impl Fn(&str) -> String,
    numbered: impl Fn(usize) -> String,
) -> Vec<String> {
    let names = ring.variables().iter().map(|name| rename(name)).collect_vec();
    if names.iter().all_unique() { names } else { (1..=names.len()).map(numbered).collect() }
}
