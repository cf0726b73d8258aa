//! Lists the faces of a complex one by one, pruning at the first set that is no face.

use super::faces::{Core, Family};
use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Mask, coverable, once_and_twice};

pub(super) fn count_scarf<M: Mask>(masks: &[M], meter: &mut Meter) -> Result<Core, Limit> {
    let contested = once_and_twice(coverable(masks).map(|h| &masks[h])).0;
    meter.budget.reserve(masks.iter().map(Mask::bytes).sum(), "the search for faces")?;
    let relevant: Vec<M> = masks.iter().filter(|mask| mask.meets(&contested)).cloned().collect();
    let mut counts = vec![0; relevant.len() + 1];
    // The search counts its steps as if each mask were a word.
    let (mut wide, further_words) =
        (meter.budget.meter(), relevant.iter().map(Mask::steps).sum::<usize>() - relevant.len());
    let count = |face: &[usize]| {
        counts[face.len()] += 1;
        wide.spend(further_words * relevant.len())
    };
    search_complex(relevant.len(), |set| is_face(&relevant, Family::Scarf, set), count, meter)?;
    Ok(Core::from_counts(counts, masks.len()))
}

/// Whether a set, in increasing order, is a face of the family.
pub(crate) fn is_face<M: Mask>(masks: &[M], family: Family, set: &[usize]) -> bool {
    let lcm = |members: &mut dyn Iterator<Item = &usize>| {
        members.fold(M::default(), |lcm, &g| lcm.union(&masks[g]))
    };
    match family {
        Family::FullPivot(h) => !masks[h].is_subset(&lcm(&mut set.iter().filter(|&&g| g != h))),
        Family::Lyubeznik => {
            let mut later = M::default();
            set.iter().rev().all(|&g| {
                later = later.union(&masks[g]);
                !masks[..g].iter().any(|mask| mask.is_subset(&later))
            })
        }
        Family::Scarf => {
            let (once, twice) = once_and_twice(set.iter().map(|&g| &masks[g]));
            set.iter().all(|&g| !masks[g].is_subset(&twice))
                && masks.iter().filter(|mask| mask.is_subset(&once)).count() == set.len()
        }
    }
}

/// Visits the faces of any simplicial complex on `0..q` in lexicographic order.
pub(crate) fn search_complex(
    q: usize,
    is_face: impl Fn(&[usize]) -> bool,
    mut visit: impl FnMut(&[usize]) -> Result<(), Limit>,
    meter: &mut Meter,
) -> Result<(), Limit> {
    let mut face = Vec::new();
    // For each prefix of the face, the vertices that may yet extend it, the least last.
    let mut extensions: Vec<Vec<usize>> = Vec::new();
    let mut candidates: Vec<usize> = (0..q).rev().collect();
    loop {
        visit(&face)?;
        let mut extending = Vec::new();
        for vertex in candidates {
            meter.spend(16 + q + q * q / 256)?;
            face.push(vertex);
            extending.extend(is_face(&face).then_some(vertex));
            face.pop();
        }
        meter.budget.reserve(8 * (extensions.len() * q) as u64, "the search for faces")?;
        extensions.push(extending);
        candidates = loop {
            let Some(left) = extensions.last_mut() else { return Ok(()) };
            if let Some(vertex) = left.pop() {
                face.push(vertex);
                break left.clone();
            }
            extensions.pop();
            face.pop();
        };
    }
}
