//! Branch and bound for a cost that adds up over the parts of an ideal that share no variable.
//!
//! Parts are remembered, so an ideal that few variables cut apart takes polynomial time.

use super::clutter::{self, Item, Recursion};
use crate::base::budget::Meter;
use crate::{Budget, Limit};

/// The empty list costs 0. The lists given here are connected and sorted.
pub(super) trait Problem {
    type Item: Item;
    type Choice;

    fn lower_bound(&self, part: &[Self::Item]) -> i64;
    /// The best solution starts with one of these. The likeliest come first.
    fn choices(&self, part: &[Self::Item], meter: &mut Meter) -> Result<Vec<Self::Choice>, Limit>;
    /// What the choice costs, and the sorted list that it leaves.
    fn apply(
        &self,
        part: &[Self::Item],
        choice: &Self::Choice,
        meter: &mut Meter,
    ) -> Result<(i64, Vec<Self::Item>), Limit>;
}

#[derive(Clone, Copy)]
enum Cost {
    Exactly(i64),
    AtLeast(i64),
}

type Search<'a, P> = Recursion<'a, <P as Problem>::Item, Cost>;

pub(super) fn least_cost<P: Problem>(
    problem: &P,
    items: Vec<P::Item>,
    budget: &Budget,
) -> Result<i64, Limit> {
    let search = &mut Search::<P>::new(budget);
    let items = clutter::sorted(items, &mut search.meter)?;
    of_list(problem, items, i64::MAX / 2, search)
}

/// The least cost if that is below `limit`, and otherwise a lower bound of at least `limit`.
fn of_list<P: Problem>(
    problem: &P,
    items: Vec<P::Item>,
    limit: i64,
    search: &mut Search<P>,
) -> Result<i64, Limit> {
    let parts = clutter::components(items, &mut search.meter)?;
    let mut total: i64 = parts.iter().map(|part| problem.lower_bound(part)).sum();
    for part in parts {
        if total >= limit {
            break;
        }
        let bound = problem.lower_bound(&part);
        total -= bound;
        total += of_part(problem, part, bound, limit - total, search)?;
    }
    Ok(total)
}

fn of_part<P: Problem>(
    problem: &P,
    part: Vec<P::Item>,
    bound: i64,
    limit: i64,
    search: &mut Search<P>,
) -> Result<i64, Limit> {
    let bound = match search.recall(&part) {
        Some(&Cost::Exactly(cost)) => return Ok(cost),
        Some(&Cost::AtLeast(cost)) if cost >= limit => return Ok(cost),
        Some(&Cost::AtLeast(cost)) => cost.max(bound),
        None => bound,
    };
    // The part, its choices, what one leaves, and the parts of that.
    let bytes = clutter::bytes(&part);
    let best = search.holding(5 * bytes, |search| {
        let mut best = limit;
        for choice in problem.choices(&part, &mut search.meter)? {
            search.meter.spend(bytes as usize)?;
            let (cost, rest) = problem.apply(&part, &choice, &mut search.meter)?;
            best = best.min(cost + of_list(problem, rest, best - cost, search)?);
            if best <= bound {
                break;
            }
        }
        Ok(best)
    })?;
    if part.len() > 2 {
        let cost = if best < limit { Cost::Exactly(best) } else { Cost::AtLeast(best) };
        search.remember(part, cost, 0)?;
    }
    Ok(best)
}
