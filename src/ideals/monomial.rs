//! Monomials as sparse exponent vectors: slices of powers, by increasing variable.

use std::fmt;

use super::Mask;
use crate::Limit;

/// The largest exponent, 2^63 − 1.
pub const MAX_EXPONENT: u64 = i64::MAX as u64;

/// One factor of a monomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Power {
    /// The position of the variable in its ring, from 0.
    pub variable: u32,
    /// From 1 to [`MAX_EXPONENT`].
    pub exponent: u64,
}

pub(crate) fn degree(monomial: &[Power]) -> u128 {
    monomial.iter().map(|power| u128::from(power.exponent)).sum()
}

pub(crate) fn divides(divisor: &[Power], multiple: &[Power]) -> bool {
    let mut rest = multiple.iter();
    divisor.iter().all(|d| {
        rest.find(|m| m.variable >= d.variable)
            .is_some_and(|m| m.variable == d.variable && m.exponent >= d.exponent)
    })
}

pub(crate) fn support<M: Mask>(monomial: &[Power]) -> M {
    M::of(monomial.iter().map(|power| power.variable as usize))
}

/// A sum or product of exponents, if it is within the limit.
pub(crate) fn checked_exponent(exponent: Option<u64>) -> Result<u64, Limit> {
    exponent.filter(|&exponent| exponent <= MAX_EXPONENT).ok_or_else(|| {
        Limit::TooLarge(format!("an exponent is past the limit of 2^63 - 1 = {MAX_EXPONENT}"))
    })
}

/// Turns any list of powers into the monomial that is their product.
pub(crate) fn multiply_out(powers: &mut Vec<Power>) -> Result<(), Limit> {
    powers.retain(|power| power.exponent > 0);
    powers.sort_unstable();
    let mut outcome = Ok(());
    powers.dedup_by(|later, first| {
        let same = later.variable == first.variable;
        if same {
            match checked_exponent(first.exponent.checked_add(later.exponent)) {
                Ok(sum) => first.exponent = sum,
                Err(limit) => outcome = Err(limit),
            }
        }
        same
    });
    outcome
}

/// Shows a monomial as `x^2*y`, or `1`.
pub(crate) fn display_monomial<'a>(
    names: &'a [String],
    monomial: &'a [Power],
) -> impl fmt::Display + 'a {
    fmt::from_fn(move |f| {
        if monomial.is_empty() {
            return f.write_str("1");
        }
        for (position, power) in monomial.iter().enumerate() {
            if position > 0 {
                f.write_str("*")?;
            }
            f.write_str(&names[power.variable as usize])?;
            if power.exponent > 1 {
                write!(f, "^{}", power.exponent)?;
            }
        }
        Ok(())
    })
}

/// A list of monomials in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Monomials {
    powers: Vec<Power>,
    ends: Vec<usize>,
}

impl Monomials {
    /// The powers must come by increasing variable, with positive exponents.
    pub fn push(&mut self, monomial: impl IntoIterator<Item = Power>) {
        self.powers.extend(monomial);
        self.ends.push(self.powers.len());
    }

    /// The same for the first so many of these powers.
    #[inline(always)]
    pub fn push_first(&mut self, count: usize, powers: impl Iterator<Item = Power>) {
        let end = self.powers.len() + count;
        self.powers.extend(powers);
        self.powers.truncate(end);
        self.ends.push(end);
    }

    /// Monomial i is `powers[ends[i − 1]..ends[i]]`.
    pub fn from_parts(powers: Vec<Power>, ends: Vec<usize>) -> Self {
        Self { powers, ends }
    }

    /// Like [`Self::from_parts`], in the memory that this list has.
    #[inline]
    pub fn assign(
        &mut self,
        powers: impl IntoIterator<Item = Power>,
        ends: impl IntoIterator<Item = usize>,
    ) {
        self.powers.clear();
        self.powers.extend(powers);
        self.ends.clear();
        self.ends.extend(ends);
    }

    pub fn into_parts(self) -> (Vec<Power>, Vec<usize>) {
        (self.powers, self.ends)
    }

    pub fn push_squarefree(&mut self, variables: impl IntoIterator<Item = usize>) {
        self.push(variables.into_iter().map(|v| Power { variable: v as u32, exponent: 1 }));
    }

    /// The factors of all the monomials.
    pub fn powers(&self) -> &[Power] {
        &self.powers
    }

    /// Where each monomial ends among the factors.
    pub fn ends(&self) -> &[usize] {
        &self.ends
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[Power] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.powers[start..self.ends[index]]
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Power]> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }
}
