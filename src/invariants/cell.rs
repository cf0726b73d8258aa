//! The value of one column in one row, borrowed from what is known of the ideal.

use std::borrow::Cow;
use std::cmp::Ordering;

use itertools::Itertools;
use smallvec::SmallVec;

use super::{Integer, Query, Status};
use crate::base::natural::Natural;
use crate::ideals::Subject;
use crate::mathematics::quotient::MultigradedEntry;
use crate::{BettiTable, Limit, Ring};

/// A sweep makes millions of these a second, so they borrow; [`super::Value`] is the owned form.
#[derive(Clone, Debug, Default)]
pub(crate) enum Cell<'a> {
    /// Not finished, or not defined.
    #[default]
    Empty,
    Integer(Integer),
    Infinity,
    Boolean(bool),
    Ranks(&'a [Natural]),
    /// Ranks that many rows share, so that a writer can keep their text.
    CommonRanks(&'static [Natural]),
    /// The total Betti numbers of a table.
    Totals(&'a BettiTable),
    Integers(Cow<'a, [Integer]>),
    /// Counted from 0 here, and from 1 wherever they are shown.
    Generators(Cow<'a, [usize]>),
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

impl<'a> Cell<'a> {
    /// Puts what `compute` gives into this cell, which owns no memory.
    #[inline(always)]
    pub fn fill<'b>(
        &mut self,
        query: &Query<'a, 'b>,
        compute: impl FnOnce(&Query<'a, 'b>) -> Result<Self, Limit>,
    ) -> Result<(), Limit> {
        self.put(compute(query)?);
        Ok(())
    }

    /// Assigns to a cell that owns no memory, without the call that would drop it.
    #[inline(always)]
    pub fn put(&mut self, value: Self) {
        debug_assert!(!self.owns_memory());
        std::mem::forget(std::mem::replace(self, value));
    }

    #[inline(always)]
    pub fn owns_memory(&self) -> bool {
        matches!(
            self,
            Self::Integer(Integer::Big(_))
                | Self::Integers(Cow::Owned(_))
                | Self::Generators(Cow::Owned(_))
                | Self::Primes(Cow::Owned(_))
                | Self::Graded(Cow::Owned(_))
                | Self::Text(Cow::Owned(_))
        )
    }

    /// A generator, which is counted from 0.
    pub fn generator(index: usize) -> Self {
        (index + 1).into()
    }

    /// The same cell, without copying a list.
    pub fn borrowed(&self) -> Cell<'_> {
        match self {
            Self::Integers(entries) => Cell::Integers(entries[..].into()),
            Self::Graded(table) => Cell::Graded(Cow::Borrowed(table)),
            Self::Text(text) => Cell::Text(text[..].into()),
            other => other.clone(),
        }
    }

    /// The entries, if this is a list of numbers.
    pub fn entries(&self) -> Option<SmallVec<[Integer; 16]>> {
        Some(match self {
            Self::Ranks(ranks) | Self::CommonRanks(ranks) => ranks.iter().map_into().collect(),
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
            Self::Ranks(ranks) => ranks.is_empty(),
            Self::Integers(entries) => entries.is_empty(),
            Self::Generators(generators) => generators.is_empty(),
            Self::Text(text) => text.is_empty(),
            _ => false,
        }
    }

    /// `None` if neither is less, and they differ. Lists are bounds, so one is less than another
    /// only if no entry is greater.
    #[inline]
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let same = |is_same: bool| is_same.then_some(Ordering::Equal);
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(b)),
            (Self::Integer(_), Self::Infinity) => Some(Ordering::Less),
            (Self::Infinity, Self::Integer(_)) => Some(Ordering::Greater),
            (Self::Infinity, Self::Infinity) | (Self::NoOrder, Self::NoOrder) => same(true),
            (Self::Boolean(a), Self::Boolean(b)) => same(a == b),
            (Self::Status(a), Self::Status(b)) => same(a == b),
            (Self::Primes(a), Self::Primes(b)) => same(a == b),
            (Self::Graded(a), Self::Graded(b)) => same(a == b),
            _ => entry_by_entry(&self.entries()?, &other.entries()?),
        }
    }
}

fn entry_by_entry(left: &[Integer], right: &[Integer]) -> Option<Ordering> {
    let pairs = left.iter().zip_longest(right).map(|pair| pair.or(&Integer::ZERO, &Integer::ZERO));
    let mut differences = pairs.map(|(a, b)| a.cmp(b)).filter(|order| order.is_ne());
    let first = differences.next().unwrap_or(Ordering::Equal);
    differences.all(|order| order == first).then_some(first)
}

impl<T: Into<Integer>> From<T> for Cell<'_> {
    #[inline]
    fn from(number: T) -> Self {
        Self::Integer(number.into())
    }
}

impl From<bool> for Cell<'_> {
    #[inline]
    fn from(holds: bool) -> Self {
        Self::Boolean(holds)
    }
}
