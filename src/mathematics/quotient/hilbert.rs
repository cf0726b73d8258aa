//! The Hilbert series of Q/I, as h(t)/(1 − t)^dim.
//!
//! Its numerator over (1 − t)^n follows from K(I) = K(I + p) + t^(deg p) K(I : p), where the pivot
//! p is a middle power of the busiest variable (Bigatti).

use itertools::{EitherOrBoth, Itertools};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use smallvec::SmallVec;

use super::clutter::{self, Recursion};
use super::primes::bits_of_variable;
use super::{graph_up_to, graphs, polarised};
use crate::base::budget::Meter;
use crate::base::integer::Integer;
use crate::ideals::{Grading, Mask, Polarised, Subject, with_masks};
use crate::{Budget, Limit};

const WHAT: &str = "the Hilbert series";
const MAX_H_VECTOR: u128 = 10_000_000;
/// Below this degree, listing the h-vector is the quickest way to everything.
const SHORT: u128 = 1 << 10;
/// Up to this many generators, the numerator is summed over their subsets.
const FEW: usize = 4;

/// The nonzero terms, by increasing degree.
type Polynomial = Vec<(u128, Integer)>;

pub(crate) enum HilbertSeries {
    /// The h-vector of a small graph, and its degree.
    OfGraph([i32; 16], usize),
    Listed(Vec<Integer>),
    /// Exponents may be far too large for a list.
    Sparse {
        numerator: Polynomial,
        height: usize,
        multiplicity: Integer,
    },
}

impl HilbertSeries {
    #[inline]
    pub fn new(subject: &Subject, budget: &Budget) -> Result<Self, Limit> {
        if let Some(graph) = graph_up_to(graphs::COUNTED_ORDER, subject) {
            let h = graphs::h_vector(graph);
            let nonzero = (0..h.len()).fold(1u32, |all, k| all | u32::from(h[k] != 0) << k);
            return Ok(Self::OfGraph(h, nonzero.ilog2() as usize));
        }
        let (polarised, budget) = &polarised(subject, budget)?;
        let numerator = with_masks!(polarised, masks => {
            let grading = Grading::new(polarised);
            let recursion = &mut Recursion::new(budget);
            let masks = clutter::sorted(masks.to_vec(), &mut recursion.meter)?;
            Pivots { polarised, grading }.of_list(masks, recursion)?
        });
        if degree(&numerator) < SHORT {
            return Ok(Self::Listed(divide_out(&numerator, budget)?));
        }
        let (height, multiplicity) = order_at_one(&numerator, budget)?;
        Ok(Self::Sparse { numerator, height, multiplicity })
    }

    pub fn h_vector(&self, budget: &Budget) -> Result<Vec<Integer>, Limit> {
        match self {
            Self::OfGraph(h, degree) => {
                Ok(h[..=*degree].iter().map(|&entry| Integer::Small(entry.into())).collect())
            }
            Self::Listed(h) => Ok(h.clone()),
            Self::Sparse { .. } if self.h_degree() >= MAX_H_VECTOR => Err(Limit::TooLarge(
                format!("the h-vector has more entries than the limit of {MAX_H_VECTOR}"),
            )),
            Self::Sparse { numerator, .. } => divide_out(numerator, budget),
        }
    }

    #[inline]
    pub fn h_degree(&self) -> u128 {
        match self {
            Self::OfGraph(_, degree) => *degree as u128,
            Self::Listed(h) => h.len() as u128 - 1,
            Self::Sparse { numerator, height, .. } => degree(numerator) - *height as u128,
        }
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> u64 {
        match self {
            Self::OfGraph(..) => 0,
            Self::Listed(h) => h.iter().map(|entry| 16 + entry.bits() / 8).sum(),
            Self::Sparse { numerator, .. } => bytes(numerator),
        }
    }

    pub fn multiplicity(&self) -> Integer {
        match self {
            Self::OfGraph(h, _) => Integer::Small(h.iter().sum::<i32>().into()),
            Self::Listed(h) => h.iter().fold(Integer::ZERO, |sum, entry| sum.plus(entry)),
            Self::Sparse { multiplicity, .. } => multiplicity.clone(),
        }
    }
}

fn degree(polynomial: &Polynomial) -> u128 {
    polynomial.last().map_or(0, |term| term.0)
}

fn bytes(polynomial: &Polynomial) -> u64 {
    let digits = |term: &(u128, Integer)| match &term.1 {
        Integer::Small(_) => 0,
        Integer::Big(number) => 64 + number.bits() / 8,
    };
    (polynomial.capacity() * size_of::<(u128, Integer)>()) as u64
        + polynomial.iter().map(digits).sum::<u64>()
}

/// Divides by 1 − t as often as possible, which is by partial sums.
fn divide_out(numerator: &Polynomial, budget: &Budget) -> Result<Vec<Integer>, Limit> {
    let (length, mut meter) = (degree(numerator) as usize + 1, budget.meter());
    let budget = budget.beside((length * size_of::<Integer>()) as u64 + bytes(numerator), WHAT)?;
    let mut h = vec![Integer::ZERO; length];
    numerator.iter().for_each(|(degree, number)| h[*degree as usize] = number.clone());
    while h.iter().fold(Integer::ZERO, |sum, entry| sum.plus(entry)) == Integer::ZERO {
        h.pop();
        let mut big_bytes = 0;
        for k in 1..h.len() {
            meter.spend(32)?;
            h[k] = h[k].plus(&h[k - 1]);
            if let Integer::Big(number) = &h[k] {
                big_bytes += 64 + number.bits() / 8;
                budget.reserve(big_bytes, WHAT)?;
            }
        }
    }
    Ok(h)
}

/// The order of the zero at t = 1, and the size of the first Taylor coefficient there.
fn order_at_one(numerator: &Polynomial, budget: &Budget) -> Result<(usize, Integer), Limit> {
    let mut meter = budget.meter();
    let mut terms = numerator.iter().map(|term| term.1.to_big()).collect_vec();
    for order in 0usize.. {
        let coefficient: BigInt = terms.iter().sum();
        if !coefficient.is_zero() {
            return Ok((order, coefficient.abs().into()));
        }
        budget.reserve(2 * bytes(numerator) + (terms.len() * (80 + 16 * order)) as u64, WHAT)?;
        for (term, (degree, _)) in terms.iter_mut().zip(numerator) {
            meter.spend(256 + term.bits() as usize)?;
            *term = &*term * degree.saturating_sub(order as u128) / (order + 1);
        }
    }
    unreachable!("the numerator of a proper ideal is not 0")
}

/// a + factor · t^shift · b.
fn add_multiple(
    a: Polynomial,
    (shift, factor): &(u128, Integer),
    b: &Polynomial,
    meter: &mut Meter,
) -> Result<Polynomial, Limit> {
    meter.spend(64 * (a.len() + b.len()))?;
    let mut sum = Vec::with_capacity(a.len() + b.len());
    let b = b.iter().map(|(degree, number)| (degree + shift, number.times(factor)));
    for pair in a.into_iter().merge_join_by(b, |a, b| a.0.cmp(&b.0)) {
        match pair {
            EitherOrBoth::Left(term) | EitherOrBoth::Right(term) => sum.push(term),
            EitherOrBoth::Both(a, b) => {
                sum.extend(Some((a.0, a.1.plus(&b.1))).filter(|term| term.1 != Integer::ZERO));
            }
        }
    }
    Ok(sum)
}

struct Pivots<'a, M> {
    polarised: &'a Polarised,
    grading: Grading<M>,
}

impl<M: Mask> Pivots<'_, M> {
    fn of_list(
        &self,
        masks: Vec<M>,
        recursion: &mut Recursion<M, Polynomial>,
    ) -> Result<Polynomial, Limit> {
        if masks.len() <= FEW {
            return Ok(self.by_subsets(&masks));
        }
        let mut product = Polynomial::new();
        for part in clutter::components(masks, &mut recursion.meter)? {
            let factor = self.of_part(part, bytes(&product), recursion)?;
            if product.is_empty() {
                product = factor;
                continue;
            }
            let mut factors = [std::mem::take(&mut product), factor];
            factors.sort_by_key(Vec::len);
            let given = bytes(&factors[0]) + 4 * bytes(&factors[1]);
            for term in &factors[0] {
                recursion.reserve(given + 2 * bytes(&product))?;
                product = add_multiple(product, term, &factors[1], &mut recursion.meter)?;
            }
        }
        Ok(product)
    }

    /// The caller holds `held` bytes meanwhile.
    fn of_part(
        &self,
        part: Vec<M>,
        held: u64,
        recursion: &mut Recursion<M, Polynomial>,
    ) -> Result<Polynomial, Limit> {
        if part.len() <= FEW {
            return Ok(self.by_subsets(&part));
        }
        if let Some(numerator) = recursion.recall(&part) {
            return Ok(numerator.clone());
        }
        let held = held + 4 * clutter::bytes(&part);
        let pivot = self.pivot(&part, &mut recursion.meter)?;
        let quotient = clutter::colon(&part, &pivot, &mut recursion.meter)?;
        let quotient = recursion.holding(held, |recursion| self.of_list(quotient, recursion))?;

        let shift = (self.grading.degree(&pivot), Integer::Small(1));
        let mut sum = part.iter().filter(|mask| !pivot.is_subset(mask)).cloned().collect_vec();
        sum.insert(sum.partition_point(|mask| *mask < pivot), pivot);
        let sum =
            recursion.holding(held + bytes(&quotient), |recursion| self.of_list(sum, recursion))?;

        recursion.reserve(3 * (bytes(&sum) + bytes(&quotient)))?;
        let numerator = add_multiple(sum, &shift, &quotient, &mut recursion.meter)?;
        recursion.remember(part, numerator.clone(), bytes(&numerator))?;
        Ok(numerator)
    }

    /// It divides two generators, so it is not in the ideal. Of equally busy variables the middle
    /// one is taken, which tends to cut a long ideal in half.
    fn pivot(&self, part: &[M], meter: &mut Meter) -> Result<M, Limit> {
        let degrees = clutter::degrees(part.iter(), meter)?;
        let most = degrees.iter().copied().max().unwrap_or(0);
        let mut busiest = (0..degrees.len()).filter(|&bit| degrees[bit] == most);
        let bit = busiest.nth(busiest.clone().count() / 2).expect("a part is not empty");
        let is_common = |bit: &usize| degrees.get(*bit).is_some_and(|&d| d >= (most / 2).max(2));
        Ok(M::of(bits_of_variable(self.polarised, bit).filter(is_common)))
    }

    /// The alternating sum over the Taylor complex.
    fn by_subsets(&self, masks: &[M]) -> Polynomial {
        let mut lcms: SmallVec<[(M, i64); 1 << FEW]> = smallvec::smallvec![(M::default(), 1)];
        for mask in masks {
            (0..lcms.len()).for_each(|k| lcms.push((lcms[k].0.union(mask), -lcms[k].1)));
        }
        let mut terms: SmallVec<[(u128, i64); 1 << FEW]> =
            lcms.iter().map(|(lcm, sign)| (self.grading.degree(lcm), *sign)).collect();
        terms.sort_unstable_by_key(|term| term.0);
        let sums = terms.chunk_by(|a, b| a.0 == b.0).filter_map(|terms| {
            let sum: i64 = terms.iter().map(|term| term.1).sum();
            (sum != 0).then_some((terms[0].0, Integer::Small(sum)))
        });
        sums.collect()
    }
}
