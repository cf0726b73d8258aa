//! Graded Betti tables.

pub(crate) mod corners;
pub(crate) mod tally;

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use crate::base::budget::Meter;
use crate::base::natural::Natural;
use crate::base::sorting;
use crate::{Characteristic, Limit};

pub(crate) const TABLE: &str = "the Betti table";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub homological: usize,
    pub degree: u128,
    pub value: Natural,
}

/// The graded Betti numbers of Q/I over one field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BettiTable {
    /// Nonzero, by homological degree and then by degree.
    pub(crate) entries: Vec<Entry>,
}

impl BettiTable {
    pub(crate) fn from_sorted(entries: Vec<Entry>) -> Self {
        Self { entries }
    }

    /// The inverse of [`Self::graded`].
    pub(crate) fn from_graded(graded: Vec<(usize, u128, BigUint)>) -> Self {
        let entry = |(homological, degree, value): (_, _, BigUint)| Entry {
            homological,
            degree,
            value: value.into(),
        };
        Self::from_sorted(graded.into_iter().map(entry).collect())
    }

    /// Sorts the entries and adds up those in one place.
    pub(crate) fn sum(
        given: impl Iterator<Item = Entry>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let mut entries = Vec::with_capacity(given.size_hint().0);
        for entry in given {
            meter.spend(16)?;
            entries.push(entry);
        }
        let place = |entry: &Entry| (entry.homological, entry.degree);
        sorting::sort_by(&mut entries, |a, b| place(a).cmp(&place(b)), meter)?;
        entries.dedup_by(|later, first| {
            let same = place(later) == place(first);
            if same {
                first.value += &later.value;
            }
            same
        });
        Ok(Self { entries })
    }

    /// The nonzero (i, j, β_ij), by i and then by j.
    pub fn graded(&self) -> impl Iterator<Item = (usize, u128, BigUint)> {
        self.entries.iter().map(|entry| (entry.homological, entry.degree, entry.value.to_big()))
    }

    /// The total Betti numbers β_0, …, β_pdim.
    pub fn totals(&self) -> Vec<BigUint> {
        self.ranks().map(|rank| rank.to_big()).collect()
    }

    #[inline]
    pub(crate) fn ranks(&self) -> impl Iterator<Item = Natural> {
        self.entries
            .chunk_by(|a, b| a.homological == b.homological)
            .map(|column| Natural::sum(column.iter().map(|entry| &entry.value)))
    }

    /// β_i, or `None` past the projective dimension.
    pub(crate) fn rank(&self, i: usize) -> Option<Natural> {
        let rest = &self.entries[self.entries.partition_point(|entry| entry.homological < i)..];
        let column = rest.iter().take_while(|entry| entry.homological == i);
        (!rest.is_empty()).then(|| Natural::sum(column.map(|entry| &entry.value)))
    }

    /// β_ij, unless it is 0.
    pub(crate) fn get(&self, i: usize, j: u128) -> Option<&Natural> {
        let place =
            self.entries.binary_search_by_key(&(i, j), |entry| (entry.homological, entry.degree));
        place.ok().map(|place| &self.entries[place].value)
    }

    /// For each i, the least and the greatest j with β_ij ≠ 0.
    pub(crate) fn shifts(&self) -> impl Iterator<Item = [u128; 2]> {
        let columns = self.entries.chunk_by(|a, b| a.homological == b.homological);
        columns.map(|column| [column[0].degree, column[column.len() - 1].degree])
    }

    /// The projective dimension of Q/I.
    pub fn projective_dimension(&self) -> usize {
        self.entries.last().map_or(0, |entry| entry.homological)
    }

    /// The Castelnuovo–Mumford regularity of Q/I.
    pub fn regularity(&self) -> u128 {
        self.entries.iter().map(|entry| entry.degree - entry.homological as u128).max().unwrap_or(0)
    }

    /// The table of a sum of two ideals that share no variable.
    fn tensor(&self, other: &Self, meter: &mut Meter) -> Result<Self, Limit> {
        let mut sums = BTreeMap::new();
        for a in &self.entries {
            // No entry has more binary digits than twice the length of the resolution.
            let bytes = 200 + (self.projective_dimension() + other.projective_dimension()) as u64;
            meter.budget.reserve(bytes * (sums.len() + other.entries.len()) as u64, TABLE)?;
            for b in &other.entries {
                meter.spend(bytes as usize)?;
                let place = (a.homological + b.homological, a.degree + b.degree);
                *sums.entry(place).or_insert(Natural::ZERO) += &(&a.value * &b.value);
            }
        }
        let entry = |((homological, degree), value)| Entry { homological, degree, value };
        Self::sum(sums.into_iter().map(entry), meter)
    }
}

/// The graded Betti numbers of Q/I over every field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BettiNumbers {
    pub(crate) generic: BettiTable,
    /// By increasing prime.
    pub(crate) exceptional: Vec<(u64, BettiTable)>,
}

impl BettiNumbers {
    /// The table over the fields of this characteristic.
    pub fn table(&self, characteristic: Characteristic) -> &BettiTable {
        self.in_characteristic(characteristic.get())
    }

    fn in_characteristic(&self, p: u64) -> &BettiTable {
        self.exceptional.iter().find(|entry| entry.0 == p).map_or(&self.generic, |entry| &entry.1)
    }

    /// The primes in which the table differs from characteristic 0, increasing.
    pub fn torsion(&self) -> impl ExactSizeIterator<Item = u64> {
        self.exceptional.iter().map(|entry| entry.0)
    }

    pub(crate) fn bytes(&self) -> u64 {
        let tables = self.exceptional.iter().map(|entry| &entry.1).chain([&self.generic]);
        tables.map(|table| size_of_val(&table.entries[..]) as u64).sum()
    }

    pub(crate) fn tensor(&self, other: &Self, meter: &mut Meter) -> Result<Self, Limit> {
        let generic = self.generic.tensor(&other.generic, meter)?;
        let mut product = Self { generic, exceptional: Vec::new() };
        for p in self.torsion().chain(other.torsion()).collect::<BTreeSet<u64>>() {
            let budget = meter.budget.beside(product.bytes(), TABLE)?;
            let table =
                self.in_characteristic(p).tensor(other.in_characteristic(p), &mut budget.meter());
            product.exceptional.push((p, table?));
        }
        Ok(product)
    }
}
