//! Betti tables as polynomials in s, for the homological degree, and t, for the degree.

use std::ops::Add;

use itertools::Itertools;

use crate::Limit;
use crate::base::budget::Meter;
use crate::base::natural::Natural;
use crate::mathematics::betti::table::{BettiNumbers, BettiTable, Entry};

/// The monomial s^i t^j, packed so that products are sums.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bidegree(u128);

impl Bidegree {
    /// No degree passes 2^63 for each of 2^16 variables.
    const DEGREE_BITS: u32 = 80;

    pub fn new(homological: usize, degree: u128) -> Self {
        Self((homological as u128) << Self::DEGREE_BITS | degree)
    }

    fn entry(self, value: Natural) -> Entry {
        let homological = (self.0 >> Self::DEGREE_BITS) as usize;
        Entry { homological, degree: self.0 % (1 << Self::DEGREE_BITS), value }
    }
}

impl Add for Bidegree {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

/// A polynomial with positive coefficients, by increasing monomial.
#[derive(Clone, Debug, Default)]
pub(super) struct BigradedRanks(Vec<(Bidegree, Natural)>);

impl BigradedRanks {
    pub fn term(place: Bidegree, count: u64) -> Self {
        Self(vec![(place, count.into())])
    }

    pub fn bytes(&self) -> u64 {
        let digits = |term: &(_, Natural)| match &term.1 {
            Natural::Small(_) => 0,
            Natural::Big(value) => 64 + value.bits() / 8,
        };
        (self.0.capacity() * size_of::<(Bidegree, Natural)>()) as u64
            + self.0.iter().map(digits).sum::<u64>()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Adds `factor · shift · other`.
    pub fn add(
        &mut self,
        other: &Self,
        shift: Bidegree,
        factor: &Natural,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let bytes = self.bytes() + other.bytes();
        meter.spend(bytes as usize)?;
        meter.budget.reserve(3 * bytes, "the Betti table")?;
        let mut sum = Vec::with_capacity(self.len() + other.len());
        let mut own = std::mem::take(&mut self.0).into_iter();
        for (place, value) in &other.0 {
            let (place, mut value) = (*place + shift, value * factor);
            let earlier = own.as_slice().iter().take_while(|term| term.0 < place).count();
            sum.extend(own.by_ref().take(earlier));
            if let Some(same) = own.as_slice().first().filter(|term| term.0 == place) {
                value += &same.1;
                own.next();
            }
            sum.push((place, value));
        }
        sum.extend(own);
        sum.shrink_to_fit();
        self.0 = sum;
        Ok(())
    }

    fn add_product(&mut self, a: &Self, b: &Self, meter: &mut Meter) -> Result<(), Limit> {
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        short.0.iter().try_for_each(|(shift, factor)| self.add(long, *shift, factor, meter))
    }

    /// Multiplies by 1 + s·t^degree, as a generator does that shares no variable with the others.
    pub fn adjoin(&mut self, degree: u128, meter: &mut Meter) -> Result<(), Limit> {
        self.add(&self.clone(), Bidegree::new(1, degree), &Natural::ONE, meter)
    }
}

/// A polynomial for each characteristic.
#[derive(Clone, Debug, Default)]
pub(super) struct Series {
    generic: BigradedRanks,
    /// By increasing prime. Each is larger than the generic one, so sums and products are too.
    exceptional: Vec<(u64, BigradedRanks)>,
}

impl Series {
    pub fn term(place: Bidegree) -> Self {
        BigradedRanks::term(place, 1).into()
    }

    /// These counts in the characteristic of one prime, and 0 in all others.
    pub fn only_in(prime: u64, counts: BigradedRanks) -> Self {
        Self { generic: BigradedRanks::default(), exceptional: vec![(prime, counts)] }
    }

    pub fn bytes(&self) -> u64 {
        self.exceptional.iter().map(|table| table.1.bytes()).sum::<u64>() + self.generic.bytes()
    }

    fn in_characteristic(&self, p: u64) -> &BigradedRanks {
        self.exceptional.iter().find(|table| table.0 == p).map_or(&self.generic, |table| &table.1)
    }

    fn tables(&mut self) -> impl Iterator<Item = (u64, &mut BigradedRanks)> {
        let exceptional = self.exceptional.iter_mut().map(|(prime, counts)| (*prime, counts));
        exceptional.chain([(0, &mut self.generic)])
    }

    pub fn add_product(&mut self, a: &Self, b: &Self, meter: &mut Meter) -> Result<(), Limit> {
        for &(prime, _) in a.exceptional.iter().chain(&b.exceptional) {
            if let Err(at) = self.exceptional.binary_search_by_key(&prime, |table| table.0) {
                self.exceptional.insert(at, (prime, self.generic.clone()));
            }
        }
        self.tables().try_for_each(|(p, sum)| {
            sum.add_product(a.in_characteristic(p), b.in_characteristic(p), meter)
        })
    }

    pub fn times(&self, other: &Self, meter: &mut Meter) -> Result<Self, Limit> {
        let mut product = Self::default();
        product.add_product(self, other, meter)?;
        Ok(product)
    }

    /// The series of a quotient ring, without its first term 1.
    pub fn positive_part(mut self) -> Self {
        self.tables().for_each(|(_, counts)| drop(counts.0.remove(0)));
        self
    }
}

impl From<BigradedRanks> for Series {
    fn from(generic: BigradedRanks) -> Self {
        Self { generic, exceptional: Vec::new() }
    }
}

impl From<BettiNumbers> for Series {
    fn from(betti: BettiNumbers) -> Self {
        let counts = |table: &BettiTable| {
            let term = |e: &Entry| (Bidegree::new(e.homological, e.degree), e.value.clone());
            BigradedRanks(table.entries.iter().map(term).collect())
        };
        let exceptional = betti.exceptional.iter().map(|(p, table)| (*p, counts(table)));
        Self { generic: counts(&betti.generic), exceptional: exceptional.collect() }
    }
}

impl From<Series> for BettiNumbers {
    fn from(series: Series) -> Self {
        let table = |counts: BigradedRanks| {
            BettiTable::from_sorted(
                counts.0.into_iter().map(|(place, value)| place.entry(value)).collect(),
            )
        };
        let exceptional = series.exceptional.into_iter().map(|(p, counts)| (p, table(counts)));
        Self { generic: table(series.generic), exceptional: exceptional.collect_vec() }
    }
}
