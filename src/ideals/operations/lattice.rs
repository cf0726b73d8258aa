//! Sums, intersections, colons and radicals.

use std::cmp::Ordering;

use itertools::Itertools;

use crate::ideals::arithmetic::{Arithmetic, top_exponent, with_arithmetic};
use crate::ideals::generating_set::GeneratingSet;
use crate::ideals::{MAX_EXPONENT, Monomials, Power};
use crate::{Budget, Ideal, Limit};

/// The generators of the first come first.
pub(crate) fn sum(left: &Ideal, right: &Ideal, budget: &Budget) -> Result<Ideal, Limit> {
    let bytes = left.generator_bytes() + right.generator_bytes();
    let budget = &budget.beside(bytes, "the generators")?;
    let powers = [left.generators.powers(), right.generators.powers()].concat();
    let mut end = 0;
    let ends = left.generators().chain(right.generators()).map(|generator| {
        end += generator.len();
        end
    });
    left.generated_by(Monomials::from_parts(powers, ends.collect()), budget)
}

pub(crate) fn radical(ideal: &Ideal, budget: &Budget) -> Result<Ideal, Limit> {
    ideal.image(|power| Some(Power { exponent: 1, ..power }), budget)
}

/// The generators decrease lexicographically.
pub(crate) fn intersection(left: &Ideal, right: &Ideal, budget: &Budget) -> Result<Ideal, Limit> {
    let (a, b) = (&left.generators, &right.generators);
    with_arithmetic!(&[a, b], top_exponent(a).max(top_exponent(b)), arithmetic => {
        let a = GeneratingSet::of(arithmetic, a, budget)?;
        let b = GeneratingSet::of(arithmetic, b, &a.beside(budget)?)?;
        let mut common = intersect(arithmetic, a, b, budget)?;
        common.members.reverse();
        Ok(left.with_generators(common.unpack(budget)?))
    })
}

/// The generators decrease lexicographically.
pub(crate) fn colon(ideal: &Ideal, divisor: &Ideal, budget: &Budget) -> Result<Ideal, Limit> {
    let (a, b) = (&ideal.generators, &divisor.generators);
    with_arithmetic!(&[a, b], top_exponent(a).max(top_exponent(b)), arithmetic => {
        let mut common = GeneratingSet::of(arithmetic, &ideal.unit_ideal().generators, budget)?;
        for n in b.iter() {
            let (n, left) = (arithmetic.pack(n), &common.beside(budget)?);
            let mut quotients = GeneratingSet::of(arithmetic, a, left)?;
            quotients.members.iter_mut().for_each(|(m, _)| *m = arithmetic.quotient(m, &n));
            quotients.minimise(&mut left.meter())?;
            common = intersect(arithmetic, common, quotients, budget)?;
            budget.check()?;
        }
        common.members.reverse();
        Ok(ideal.with_generators(common.unpack(budget)?))
    })
}

/// Minimal, and increasing. A member of one set that lies in the other ideal takes no lcms.
fn intersect<'a, A: Arithmetic>(
    arithmetic: &'a A,
    a: GeneratingSet<'a, A>,
    b: GeneratingSet<'a, A>,
    budget: &Budget,
) -> Result<GeneratingSet<'a, A>, Limit> {
    let budget = a.beside(&b.beside(budget)?)?;
    let budget = &budget.beside(16 * b.len() as u64, "the generators")?;
    let (mut common, mut meter) = (GeneratingSet::new(arithmetic), budget.meter());
    let mut outside = Vec::new();
    for n in b.monomials() {
        meter.spend(a.len() * (4 + arithmetic.heap_bytes(n)))?;
        if a.monomials().any(|m| arithmetic.divides(m, n)) {
            common.push(n.clone(), 0, &mut meter)?;
        } else {
            outside.push(n);
        }
    }
    for m in a.monomials() {
        meter.spend(b.len() * (4 + arithmetic.heap_bytes(m)))?;
        if b.monomials().any(|n| arithmetic.divides(n, m)) {
            common.push(m.clone(), 0, &mut meter)?;
        } else {
            outside.iter().try_for_each(|n| common.push(arithmetic.lcm(m, n), 0, &mut meter))?;
        }
    }
    common.minimise(&mut meter)?;
    Ok(common)
}

/// I : J^∞ is the colon by powers of the generators of J that are higher than any in I.
pub(crate) fn saturation(ideal: &Ideal, by: &Ideal, budget: &Budget) -> Result<Ideal, Limit> {
    let highest = by.image(|power| Some(Power { exponent: MAX_EXPONENT, ..power }), budget)?;
    colon(ideal, &highest, budget)
}

/// The order of the generators does not matter.
pub(crate) fn are_equal(left: &Ideal, right: &Ideal) -> bool {
    left.generators().len() == right.generators().len()
        && left.ring() == right.ring()
        && left.generators().sorted().eq(right.generators().sorted())
}

/// Less if `left` lies properly within `right`, and `None` if neither lies within the other.
pub(crate) fn containment(
    left: &Ideal,
    right: &Ideal,
    budget: &Budget,
) -> Result<Option<Ordering>, Limit> {
    let both = sum(left, right, budget)?;
    Ok(match [left, right].map(|ideal| are_equal(ideal, &both)) {
        [true, true] => Some(Ordering::Equal),
        [true, false] => Some(Ordering::Greater),
        [false, true] => Some(Ordering::Less),
        [false, false] => None,
    })
}
