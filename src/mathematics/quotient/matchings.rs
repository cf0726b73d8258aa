//! The most generators with disjoint supports, and the most whose product no other one divides.

use std::marker::PhantomData;

use super::clutter::{self, Item};
use super::minimum::{Problem, least_cost};
use super::{blossom, graph_up_to, graphs, polarised, supports};
use crate::base::budget::Meter;
use crate::ideals::{Mask, Subject, with_masks};
use crate::{Budget, Limit};

#[inline]
pub(crate) fn matching_number(subject: &Subject, budget: &Budget) -> Result<usize, Limit> {
    if let Some(graph) = graph_up_to(graphs::COUNTED_ORDER, subject) {
        return Ok(graphs::matching_number(graph));
    }
    let (supports, budget) = &supports(subject, budget)?;
    with_masks!(supports, masks => {
        if masks.iter().any(|mask| mask.size() > 2) {
            return largest_packing(masks, false, budget);
        }
        let edges = masks.iter().filter(|mask| mask.size() == 2);
        let variables = masks.len() - edges.clone().count();
        let ends = edges.map(|edge| (edge.elements().next().unwrap_or(0), edge.end() - 1));
        Ok(variables + blossom::matching_number(supports.bits.len(), ends, budget)?)
    })
}

#[inline]
pub(crate) fn induced_matching_number(subject: &Subject, budget: &Budget) -> Result<usize, Limit> {
    if let Some(graph) = graph_up_to(graphs::SEARCHED_ORDER, subject) {
        return Ok(graphs::induced_matching_number(graph));
    }
    let (polarised, budget) = &polarised(subject, budget)?;
    with_masks!(polarised, masks => largest_packing(masks, true, budget))
}

fn largest_packing<M: Mask>(
    masks: &[M],
    is_induced: bool,
    budget: &Budget,
) -> Result<usize, Limit> {
    let members = masks.iter().cloned().map(Member::Candidate).collect();
    Ok(-least_cost(&Packing { is_induced, mask: PhantomData }, members, budget)? as usize)
}

/// Each chosen generator costs −1.
struct Packing<M> {
    is_induced: bool,
    mask: PhantomData<M>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Member<M> {
    Candidate(M),
    /// What is left of a generator that meets a chosen one. It must not divide the rest.
    Forbidden(M),
}

impl<M: Mask> Item for Member<M> {
    type Mask = M;

    fn mask(&self) -> &M {
        let (Self::Candidate(mask) | Self::Forbidden(mask)) = self;
        mask
    }
}

/// In a sorted list, they come first.
fn candidates<M: Mask>(members: &[Member<M>]) -> impl Iterator<Item = &M> + Clone {
    members.iter().take_while(|member| matches!(member, Member::Candidate(_))).map(Item::mask)
}

enum Decision<M> {
    Take(M),
    Avoid(usize),
}

impl<M: Mask> Problem for Packing<M> {
    type Item = Member<M>;
    type Choice = Decision<M>;

    fn lower_bound(&self, part: &[Member<M>]) -> i64 {
        let smallest = candidates(part).map(M::size).min().unwrap_or(1);
        -(part.len().min(clutter::union(candidates(part)).size() / smallest) as i64)
    }

    fn choices(&self, part: &[Member<M>], meter: &mut Meter) -> Result<Vec<Decision<M>>, Limit> {
        let degrees = clutter::degrees(candidates(part), meter)?;
        let used = (0..degrees.len()).filter(|&v| degrees[v] > 0);
        let rarest = used.min_by_key(|&v| degrees[v]).expect("a part has a candidate");
        let holders = candidates(part).filter(|mask| mask.contains(rarest));
        Ok(holders.cloned().map(Decision::Take).chain([Decision::Avoid(rarest)]).collect())
    }

    fn apply(
        &self,
        part: &[Member<M>],
        choice: &Decision<M>,
        meter: &mut Meter,
    ) -> Result<(i64, Vec<Member<M>>), Limit> {
        let (cost, gone) = match choice {
            Decision::Take(chosen) => (-1, chosen.clone()),
            Decision::Avoid(v) => (0, M::of([*v])),
        };
        let mut rest: Vec<_> = part.iter().filter(|m| !m.mask().meets(&gone)).cloned().collect();
        if !self.is_induced {
            return Ok((cost, rest));
        }
        if cost < 0 {
            let touched = part.iter().map(Item::mask).filter(|m| m.meets(&gone) && **m != gone);
            let remains: Vec<M> = touched.map(|mask| mask.minus(&gone)).collect();
            meter.spend(remains.len() * rest.len() * gone.steps())?;
            rest.retain(|member| !remains.iter().any(|remains| remains.is_subset(member.mask())));
            rest.extend(remains.into_iter().map(Member::Forbidden));
        }
        let reach = clutter::union(candidates(&rest));
        rest.retain(|member| member.mask().is_subset(&reach));
        let mut rest = clutter::sorted(rest, meter)?;
        rest.dedup();
        Ok((cost, rest))
    }
}
