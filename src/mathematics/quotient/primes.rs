//! The associated primes: the least height among them, their number, and whether they agree.

use std::marker::PhantomData;

use super::minimum::{Problem, least_cost};
use super::{clutter, graph_up_to, graphs, polarised, supports, unless_squarefree};
use crate::base::budget::Meter;
use crate::base::natural::Natural;
use crate::ideals::transversals::for_each_cover;
use crate::ideals::{
    Mask, Monomials, Polarised, Power, Subject, once_and_twice, operations, with_masks,
};
use crate::mathematics::bounds::set_cover::packing_bound;
use crate::{Budget, Ideal, Limit};

#[inline]
pub(crate) fn height(subject: &Subject, budget: &Budget) -> Result<usize, Limit> {
    if let Some(graph) = graph_up_to(graphs::SEARCHED_ORDER, subject) {
        return Ok(graphs::height(graph));
    }
    let (supports, budget) = &supports(subject, budget)?;
    Ok(with_masks!(supports, masks => least_cost(&Cover(PhantomData), masks.to_vec(), budget))?
        as usize)
}

/// The fewest variables that meet every generator.
struct Cover<M>(PhantomData<M>);

enum Decision<M> {
    Take(usize),
    Leave(M),
}

impl<M: Mask> Problem for Cover<M> {
    type Item = M;
    type Choice = Decision<M>;

    fn lower_bound(&self, part: &[M]) -> i64 {
        packing_bound(part) as i64
    }

    fn choices(&self, part: &[M], meter: &mut Meter) -> Result<Vec<Decision<M>>, Limit> {
        let (once, twice) = once_and_twice(part);
        // A variable of a single generator is no better than one that this shares.
        if part.len() > 1 && once != twice {
            return Ok(vec![Decision::Leave(once.minus(&twice))]);
        }
        let degrees = clutter::degrees(part.iter(), meter)?;
        let busiest = once.elements().max_by_key(|&v| degrees[v]).expect("no generator is 1");
        let leave = (part.len() > 1).then(|| Decision::Leave(M::of([busiest])));
        Ok([Decision::Take(busiest)].into_iter().chain(leave).collect())
    }

    fn apply(
        &self,
        part: &[M],
        choice: &Decision<M>,
        meter: &mut Meter,
    ) -> Result<(i64, Vec<M>), Limit> {
        Ok(match choice {
            Decision::Take(v) => (1, part.iter().filter(|m| !m.contains(*v)).cloned().collect()),
            Decision::Leave(variables) => (0, clutter::colon(part, variables, meter)?),
        })
    }
}

/// How many there are. Those of a sum of ideals in separate variables are the sums of theirs.
#[inline]
pub(crate) fn associated_primes(subject: &Subject, budget: &Budget) -> Result<Natural, Limit> {
    let mut count = 0;
    if let Some(graph) = graph_up_to(graphs::SEARCHED_ORDER, subject) {
        graphs::all_facets(graph, |_| {
            count += 1;
            true
        });
        return Ok(count.into());
    }
    let (polarised, budget) = &polarised(subject, budget)?;
    let mut product = Natural::ONE;
    with_masks!(polarised, masks => {
        for part in clutter::components(masks.to_vec(), &mut budget.meter())? {
            count = 0;
            all_primes(unless_squarefree(subject), polarised, &part, budget, &mut |_| {
                count += 1;
                true
            })?;
            product = &product * &count.into();
        }
    });
    Ok(product)
}

#[inline]
pub(crate) fn is_unmixed(subject: &Subject, budget: &Budget) -> Result<bool, Limit> {
    if let Some(graph) = graph_up_to(graphs::SEARCHED_ORDER, subject) {
        return Ok(graphs::unmixed_height(graph).is_some());
    }
    let ideal = unless_squarefree(subject);
    if ideal.is_some() && is_plainly_mixed(subject, budget)? {
        return Ok(false);
    }
    let (polarised, budget) = &polarised(subject, budget)?;
    Ok(!has_mixed_part(ideal, polarised, usize::MAX, budget)?)
}

/// Whether the first few primes differ in height. A polarisation has primes of the same heights,
/// and they come one at a time; but if it is very wide, only the minimal primes are tried.
pub(super) fn is_plainly_mixed(subject: &Subject, budget: &Budget) -> Result<bool, Limit> {
    const FEW: usize = 256;
    let mut squarefree = polarised(subject, budget)?;
    if squarefree.0.words > 2 {
        squarefree = supports(subject, budget)?;
    }
    has_mixed_part(None, &squarefree.0, FEW, &squarefree.1)
}

/// Looks at so many primes of each part, and stops at the first that differs.
fn has_mixed_part(
    ideal: Option<&Ideal>,
    polarised: &Polarised,
    most: usize,
    budget: &Budget,
) -> Result<bool, Limit> {
    with_masks!(polarised, masks => {
        for part in clutter::components(masks.to_vec(), &mut budget.meter())? {
            let (mut common, mut is_mixed, mut seen) = (None, false, 0);
            if ideal.is_none() && greedy_covers_differ(&part, &mut budget.meter())? {
                return Ok(true);
            }
            all_primes(ideal, polarised, &part, budget, &mut |height| {
                is_mixed = *common.get_or_insert(height) != height;
                seen += 1;
                !is_mixed && seen < most
            })?;
            if is_mixed {
                return Ok(true);
            }
        }
    });
    Ok(false)
}

/// For a large part, the search may take long to find even one minimal cover. These two are at hand:
/// they leave out variables while they can, the rarest first or the busiest first.
fn greedy_covers_differ<M: Mask>(part: &[M], meter: &mut Meter) -> Result<bool, Limit> {
    const SMALL: usize = 32;
    if part.len() <= SMALL {
        return Ok(false);
    }
    let degrees = clutter::degrees(part.iter(), meter)?;
    let mut order: Vec<usize> = clutter::union(part).elements().collect();
    order.sort_by_key(|&v| degrees[v]);
    let mut sizes = [0; 2];
    for size in &mut sizes {
        let mut left_out = M::default();
        for &v in &order {
            let more = left_out.with(v);
            meter.spend(part.len() * more.steps())?;
            if !part.iter().any(|mask| mask.is_subset(&more)) {
                left_out = more;
            }
        }
        *size = left_out.size();
        order.reverse();
    }
    Ok(sizes[0] != sizes[1])
}

/// Shows `visit` the height of each associated prime of a part, until it says to stop. Without
/// the ideal, the masks are taken as squarefree.
fn all_primes<M: Mask>(
    ideal: Option<&Ideal>,
    polarised: &Polarised,
    part: &[M],
    budget: &Budget,
    visit: &mut dyn FnMut(usize) -> bool,
) -> Result<bool, Limit> {
    budget.check()?;
    let Some(ideal) = ideal else {
        return for_each_cover(part, 1, budget, &mut |prime, _, _| Ok(visit(prime.size())));
    };
    let (mut primes, budget) = irreducible_components(ideal, polarised, part, budget)?;
    let meter = &mut budget.meter();
    for prime in &mut primes {
        meter.spend(32 * prime.size())?;
        *prime = M::of(prime.elements().map(|bit| bits_of_variable(polarised, bit).start));
    }
    let mut primes = clutter::sorted(primes, meter)?;
    primes.dedup();
    Ok(primes.iter().all(|prime| visit(prime.size())))
}

/// All the bits of the variable that `bit` belongs to.
pub(super) fn bits_of_variable(polarised: &Polarised, bit: usize) -> std::ops::Range<usize> {
    let (bits, variable) = (&polarised.bits, polarised.bits[bit].variable);
    bits.partition_point(|b| b.variable < variable)
        ..bits.partition_point(|b| b.variable <= variable)
}

/// Those of a part of the ideal, each as the bits of its generators; and what is left beside them.
pub(super) fn irreducible_components<M: Mask>(
    ideal: &Ideal,
    polarised: &Polarised,
    part: &[M],
    budget: &Budget,
) -> Result<(Vec<M>, Budget), Limit> {
    const WHAT: &str = "the irreducible components";
    let left = budget.beside(2 * ideal.generator_bytes(), WHAT)?;
    let mut generators = Monomials::default();
    part.iter().for_each(|mask| generators.push(polarised.monomial(mask.elements())));
    let ideal = &ideal.with_generators(generators);
    let (dual, top) = (operations::dual(ideal, &left)?, ideal.top_exponents());
    let bytes = dual.generators().len() as u64 * (16 + clutter::union(part).bytes());
    left.reserve(bytes + dual.generator_bytes(), WHAT)?;
    let bit = |power: &Power| {
        let exponent = top[power.variable as usize] + 1 - power.exponent;
        polarised.bits.partition_point(|bit| *bit < Power { exponent, ..*power })
    };
    let components = dual.generators().map(|powers| M::of(powers.iter().map(bit))).collect();
    Ok((components, budget.beside(bytes, WHAT)?))
}
