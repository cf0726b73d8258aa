//! An ideal as a sum of ideals that share no variable.

use std::sync::Arc;

use crate::base::budget::Meter;
use crate::ideals::{Mask, Monomials, Polarised, Ring, with_masks};
use crate::{Budget, Ideal, Limit};

/// Calls `visit` on each part. An ideal with few generators may be left whole.
#[inline(always)]
pub(super) fn for_each(
    polarised: &Polarised,
    budget: &Budget,
    mut visit: impl FnMut(&Polarised) -> Result<(), Limit>,
) -> Result<(), Limit> {
    if polarised.len() <= 8 || with_masks!(polarised, masks => is_plainly_connected(masks)) {
        return visit(polarised);
    }
    let components = with_masks!(polarised, masks => components(masks, &mut budget.meter()))?;
    if components.len() == 1 {
        return visit(polarised);
    }
    components.iter().try_for_each(|generators| {
        budget.check()?;
        visit(&restrict(polarised, generators, budget)?)
    })
}

/// Whether two passes suffice to reach every generator from the first.
fn is_plainly_connected<M: Mask>(masks: &[M]) -> bool {
    let grow =
        |reached: M, mask: &M| if mask.meets(&reached) { reached.union(mask) } else { reached };
    let reached = masks.iter().fold(masks[0].clone(), grow);
    masks.iter().all(|mask| mask.meets(&reached))
}

/// The generators, grouped so that no two groups share a variable.
fn components<M: Mask>(masks: &[M], meter: &mut Meter) -> Result<Vec<Vec<usize>>, Limit> {
    let mut groups: Vec<(M, Vec<usize>)> = Vec::new();
    let mut seen = M::default();
    for (g, mask) in masks.iter().enumerate() {
        let mut merged = (mask.clone(), Vec::new());
        if mask.meets(&seen) {
            meter.spend(groups.len() * mask.steps())?;
            for (bits, mut members) in groups.extract_if(.., |group| group.0.meets(mask)) {
                members.append(&mut merged.1);
                merged = (merged.0.union(&bits), members);
            }
        }
        seen = seen.union(mask);
        merged.1.push(g);
        groups.push(merged);
    }
    Ok(groups.into_iter().map(|group| group.1).collect())
}

/// The ideal of some generators, in the variables that they use.
fn restrict(
    polarised: &Polarised,
    generators: &[usize],
    budget: &Budget,
) -> Result<Polarised, Limit> {
    let mut monomials = Monomials::default();
    let mut numbers = std::collections::HashMap::new();
    let mut meter = budget.meter();
    for &g in generators {
        let mut monomial = polarised.monomial(polarised.generator(g).elements());
        for power in &mut monomial {
            let next = numbers.len() as u32;
            power.variable = *numbers.entry(power.variable).or_insert(next);
        }
        monomial.sort_unstable();
        meter.spend(polarised.words + 32 * monomial.len())?;
        monomials.push(monomial);
        budget.reserve(2 * size_of_val(monomials.powers()) as u64, "a part of the ideal")?;
    }
    Polarised::new(&Ideal::from_minimal(Arc::new(Ring::numbered(numbers.len())), monomials), budget)
}
