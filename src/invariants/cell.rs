//! The value of one column in one row, borrowed from what is known of the ideal.

use std::borrow::Cow;
use std::cmp::Ordering;

use itertools::Itertools;
use smallvec::SmallVec;

use super::common_ranks::CommonRanks;
use super::{Integer, Status};
use crate::base::natural::Natural;
use crate::base::rational::Rational;
use crate::ideals::Subject;
use crate::mathematics::quotient::MultigradedEntry;
use crate::{BettiTable, Ring};

/// A sweep makes millions of these a second, so they borrow; [`super::Value`] is the owned form.
#[derive(Clone, Debug, Default)]
pub(crate) enum Cell<'a> {
    /// Not finished, or not defined.
    #[default]
    Empty,
    Integer(Integer),
    /// Never a whole number.
    Fraction(Rational),
    /// A number that has finitely many digits, and is written with them.
    Decimal(Rational),
    Infinity,
    NegativeInfinity,
    Boolean(bool),
    Ranks(&'a [Natural]),
    CommonRanks(&'static CommonRanks),
    /// The total Betti numbers of a table.
    Totals(&'a BettiTable),
    Integers(Cow<'a, [Integer]>),
    /// Counted from 0 here, and from 1 wherever they are shown.
    Generators(Cow<'a, [usize]>),
    /// Of single values, which are not all whole numbers.
    List(Vec<Cell<'static>>),
    /// It is proved that no order has the property.
    NoOrder,
    Primes(Cow<'a, [u64]>),
    Graded(Cow<'a, BettiTable>),
    Multigraded(&'a Ring, &'a [MultigradedEntry]),
    Ideal(&'a Subject),
    /// In UTF-8.
    Text(Cow<'a, [u8]>),
    Status(Status),
}

impl Cell<'_> {
    /// A generator, which is counted from 0.
    pub fn generator(index: usize) -> Self {
        (index + 1).into()
    }

    /// The same cell, without copying a list.
    #[inline]
    pub fn borrowed(&self) -> Cell<'_> {
        match self {
            Self::Integers(entries) => Cell::Integers(entries[..].into()),
            Self::Graded(table) => Cell::Graded(Cow::Borrowed(table)),
            Self::Text(text) => Cell::Text(text[..].into()),
            other => other.clone(),
        }
    }

    /// A copy of a number or of a yes or no. Anything else gives an empty cell.
    #[inline]
    pub fn single(&self) -> Cell<'static> {
        match self {
            Self::Integer(number) => Cell::Integer(number.clone()),
            Self::Fraction(number) => Cell::Fraction(number.clone()),
            Self::Decimal(number) => Cell::Decimal(number.clone()),
            Self::Infinity => Cell::Infinity,
            Self::NegativeInfinity => Cell::NegativeInfinity,
            Self::Boolean(holds) => Cell::Boolean(*holds),
            _ => Cell::Empty,
        }
    }

    /// The number of entries, if this is a list.
    #[inline]
    pub fn length(&self) -> Option<usize> {
        Some(match self {
            Self::Ranks(ranks) => ranks.len(),
            Self::CommonRanks(common) => common.ranks.len(),
            Self::Totals(table) => table.projective_dimension() + 1,
            Self::Integers(entries) => entries.len(),
            Self::Generators(generators) => generators.len(),
            Self::List(entries) => entries.len(),
            Self::Primes(primes) => primes.len(),
            _ => return None,
        })
    }

    /// `None` past the end of a list.
    #[inline]
    pub fn entry(&self, position: usize) -> Option<Cell<'static>> {
        Some(match self {
            Self::Ranks(ranks) => ranks.get(position)?.into(),
            Self::CommonRanks(common) => common.ranks.get(position)?.into(),
            Self::Totals(table) => (&table.rank(position)?).into(),
            Self::Integers(entries) => entries.get(position)?.clone().into(),
            Self::Generators(generators) => Cell::generator(*generators.get(position)?),
            Self::List(entries) => entries.get(position)?.clone(),
            Self::Primes(primes) => (*primes.get(position)?).into(),
            _ => return None,
        })
    }

    /// The entries, if this is a list of whole numbers.
    pub fn integers(&self) -> Option<SmallVec<[Integer; 16]>> {
        Some(match self {
            Self::Ranks(ranks) => ranks.iter().map_into().collect(),
            Self::CommonRanks(common) => common.ranks.iter().map_into().collect(),
            Self::Totals(table) => table.ranks().map(|rank| (&rank).into()).collect(),
            Self::Integers(entries) => entries.iter().cloned().collect(),
            Self::Generators(generators) => generators.iter().map(|g| (g + 1).into()).collect(),
            Self::Primes(primes) => primes.iter().copied().map_into().collect(),
            _ => return None,
        })
    }

    /// Whether a table has nothing in this place.
    #[inline]
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Empty => true,
            Self::Ranks(_) | Self::Integers(_) | Self::Generators(_) => self.length() == Some(0),
            Self::Text(text) => text.is_empty(),
            _ => false,
        }
    }

    #[inline]
    pub fn is_true(&self) -> bool {
        matches!(self, Self::Boolean(true))
    }

    /// `None` if neither is less, and they differ. Lists are bounds, so one is less than another
    /// only if no entry is greater.
    #[inline]
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let same = |is_same: bool| is_same.then_some(Ordering::Equal);
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(b)),
            (Self::NoOrder, Self::NoOrder) => same(true),
            (Self::Status(a), Self::Status(b)) => same(a == b),
            (Self::Primes(a), Self::Primes(b)) => same(a == b),
            (Self::Graded(a), Self::Graded(b)) => same(a == b),
            _ if self.length().is_some() => self.entry_by_entry(other),
            _ => Some(self.number()?.cmp(&other.number()?)),
        }
    }

    fn entry_by_entry(&self, other: &Self) -> Option<Ordering> {
        let mut outcome = Ordering::Equal;
        for position in 0..self.length()?.max(other.length()?) {
            let entry = |list: &Self| list.entry(position).unwrap_or(Integer::ZERO.into());
            match entry(self).compare(&entry(other))? {
                Ordering::Equal => {}
                order if order == outcome.reverse() => return None,
                order => outcome = order,
            }
        }
        Some(outcome)
    }
}

impl<T: Into<Integer>> From<T> for Cell<'_> {
    #[inline(always)]
    fn from(number: T) -> Self {
        Self::Integer(number.into())
    }
}

impl From<Rational> for Cell<'_> {
    #[inline]
    fn from(number: Rational) -> Self {
        number.to_integer().map_or(Self::Fraction(number), Self::Integer)
    }
}

impl From<bool> for Cell<'_> {
    #[inline]
    fn from(holds: bool) -> Self {
        Self::Boolean(holds)
    }
}
