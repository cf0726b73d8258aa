//! About how large a family is, for a progress bar.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::lattices;
use super::shape::Shape;
use super::up_to_renaming::moved;
use super::words::{Kind, Member};

/// That of the connected graphs is taken to be that of all, of which they are nearly all.
pub(super) fn size(member: &Member) -> Option<f64> {
    let (shape, sizes) = (member.shape(), member.generators.clone());
    match member.kind {
        Kind::Random => Some(member.count as f64),
        Kind::Lattices => Some(lattices::KNOWN_COUNTS[member.generator_count()? - 1].into()),
        Kind::Graphs => orbits(&shape, sizes.unwrap_or(0..=usize::MAX)),
        Kind::All if shape.has_one_degree() => orbits(&shape, sizes.unwrap_or(1..=usize::MAX)),
        Kind::All => None,
        _ => Some(1.0),
    }
}

/// The sets of so many monomials up to renaming, by Burnside's lemma. Renamings with the same
/// lengths of cycles fix equally many.
fn orbits(shape: &Shape, sizes: RangeInclusive<usize>) -> Option<f64> {
    let monomials = (shape.count() <= 512).then(|| shape.monomials().ok())??;
    let positions: HashMap<_, _> = monomials.iter().zip(0..).collect();
    let fixed_share = |lengths: &Vec<u32>| {
        let (mut renaming, mut share) = (Vec::new(), 1.0);
        for (place, &length) in lengths.iter().enumerate() {
            let start = renaming.len() as u32;
            renaming.extend((1..=length).map(|step| start + step % length));
            share /= f64::from(length)
                * lengths[..=place].iter().filter(|&&other| other == length).count() as f64;
        }
        let (images, mut fixed) =
            (moved(&monomials, &positions, &renaming), vec![0.0; monomials.len() + 1]);
        fixed[0] = share;
        for first in 0..images.len() as u32 {
            let cycle = || {
                std::iter::successors(Some(first), |&at| {
                    Some(images[at as usize]).filter(|&next| next != first)
                })
            };
            if cycle().all(|at| at >= first) {
                let length = cycle().count();
                (length..fixed.len()).rev().for_each(|size| fixed[size] += fixed[size - length]);
            }
        }
        (0..fixed.len()).filter(|size| sizes.contains(size)).map(|size| fixed[size]).sum::<f64>()
    };
    Some(partitions(shape.variables as u32, u32::MAX).iter().map(fixed_share).sum())
}

fn partitions(total: u32, largest: u32) -> Vec<Vec<u32>> {
    let with = |part| {
        partitions(total - part, part).into_iter().map(move |rest| [rest, vec![part]].concat())
    };
    if total == 0 { vec![Vec::new()] } else { (1..=total.min(largest)).flat_map(with).collect() }
}
