//! Means and standard deviations whose digits do not depend on the order of their terms.
//!
//! Whole numbers are summed exactly. The denominator of an exact sum of fractions can grow with
//! every term, so each fraction is first cut off at a binary place far below its own denominator.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Num, One};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::base::rational::{Rational, power_of_ten};
use crate::invariants::{Cell, Number, SIGNIFICANT_DIGITS};

const GUARD_BITS: u64 = 192;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Moments {
    count: u64,
    /// Of the terms times 2^`places`, and of their squares.
    sums: [Hexadecimal; 2],
    places: u64,
    /// The fewest binary places that a fraction was cut off at.
    precision: Option<u64>,
    /// Whether −∞ is among the terms, and whether ∞ is.
    infinities: [bool; 2],
    /// These two hold terms until they are [settled](Self::settle).
    #[serde(skip)]
    small_sums: [i128; 2],
    #[serde(skip)]
    others: FxHashMap<Rational, u64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
struct Hexadecimal(BigInt);

impl From<Hexadecimal> for String {
    fn from(number: Hexadecimal) -> Self {
        number.0.to_str_radix(16)
    }
}

impl TryFrom<String> for Hexadecimal {
    type Error = num_bigint::ParseBigIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        BigInt::from_str_radix(&text, 16).map(Self)
    }
}

impl Moments {
    #[inline]
    pub fn add_small(&mut self, term: i32, times: u32) {
        let (all, [sum, squares]) =
            (i128::from(i64::from(term) * i64::from(times)), &mut self.small_sums);
        (*sum, *squares) =
            (sum.wrapping_add(all), squares.wrapping_add(all.wrapping_mul(term.into())));
        self.count += u64::from(times);
    }

    /// An empty cell is left out.
    pub fn add(&mut self, term: &Cell, times: u32) {
        match term.number() {
            None => return,
            Some(Number::Finite(number)) => {
                *self.others.entry(number).or_default() += u64::from(times)
            }
            Some(infinite) => self.infinities[usize::from(infinite == Number::Greatest)] = true,
        }
        self.count += u64::from(times);
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.others.keys().map(|term| 64 + term.bits() as usize / 8).sum::<usize>()
    }

    fn add_sums(&mut self, sums: [BigInt; 2], places: u64) {
        let most = places.max(self.places);
        for (power, (own, more)) in (1..).zip(self.sums.iter_mut().zip(sums)) {
            own.0 <<= power * (most - self.places);
            own.0 += more << (power * (most - places));
        }
        self.places = most;
    }

    pub fn settle(&mut self) {
        let small = std::mem::take(&mut self.small_sums).map(BigInt::from);
        self.add_sums(small, 0);
        for (term, times) in std::mem::take(&mut self.others) {
            let (numerator, denominator) = term.to_big().into_raw();
            let places = (!denominator.is_one()).then(|| GUARD_BITS + denominator.bits());
            let scaled = (numerator << places.unwrap_or(0)) / denominator;
            self.add_sums([&scaled * times, &scaled * &scaled * times], places.unwrap_or(0));
            self.precision = self.precision.into_iter().chain(places).min();
        }
    }

    pub fn absorb(&mut self, mut other: Self) {
        other.settle();
        self.add_sums(other.sums.map(|sum| sum.0), other.places);
        self.count += other.count;
        self.precision = self.precision.into_iter().chain(other.precision).min();
        self.infinities = [0, 1].map(|sign| self.infinities[sign] || other.infinities[sign]);
    }

    /// The mean and the sample's standard deviation of the terms, which must be settled.
    pub fn cells(&self) -> [Cell<'static>; 2] {
        let ([sum, squares], count) =
            (self.sums.each_ref().map(|sum| &sum.0), BigInt::from(self.count));
        let mean = match (self.count, self.infinities) {
            (0, _) | (_, [true, true]) => Cell::Empty,
            (_, [true, _]) => Cell::NegativeInfinity,
            (_, [_, true]) => Cell::Infinity,
            _ => self.decimal(sum.clone(), count.clone()),
        };
        if self.count < 2 || self.infinities.contains(&true) {
            return [mean, Cell::Empty];
        }
        let scale = BigInt::from(10).pow(60);
        let variance = (&count * squares - sum * sum) * &scale * &scale / (&count * (&count - 1));
        [mean, self.decimal(BigInt::sqrt(&variance), scale)]
    }

    fn decimal(&self, numerator: BigInt, denominator: BigInt) -> Cell<'static> {
        let mut number = BigRational::new(numerator, denominator << self.places);
        // What was cut off must not turn 0 into a tiny number, or tip a tie.
        if let Some(bits) = self.precision {
            let unit = power_of_ten(-((bits - 32) as i32 * 3 / 10));
            number = (number / &unit).round() * unit;
        }
        Cell::Decimal(Rational::from(number).rounded(SIGNIFICANT_DIGITS))
    }
}
