//! All ideals of a shape up to renaming the variables, by Read's orderly generation.
//!
//! An ideal is a sorted list of monomials, and it is written only if no renaming gives an earlier
//! list. Such a list stays the earliest when its last member is dropped, so nothing is stored.

use std::collections::HashMap;
use std::io;

use itertools::Itertools;

use super::Shape;
use crate::Limit;
use crate::ideals::{Monomials, Power, divides};

const MAX_VARIABLES: usize = 8;
const MAX_TABLE: usize = 20_000_000;

pub(crate) struct Orbits {
    monomials: Monomials,
    /// For each renaming, the position that each monomial moves to.
    renamings: Vec<Vec<u32>>,
}

impl Orbits {
    pub fn new(shape: &Shape) -> Result<Self, Limit> {
        let n = shape.variables;
        if n > MAX_VARIABLES || (1..=n).product::<usize>() * shape.count() > MAX_TABLE {
            return Err(Limit::TooLarge(format!(
                "listing ideals up to renaming has the limits of {MAX_VARIABLES} variables, and \
                 {MAX_TABLE} pairs of a monomial and a renaming"
            )));
        }
        let monomials = shape.monomials()?;
        let positions: HashMap<&[Power], u32> = monomials.iter().zip(0..).collect();
        let renamed = |renaming: &[u32], monomial: &[Power]| {
            let powers = monomial
                .iter()
                .map(|power| Power { variable: renaming[power.variable as usize], ..*power });
            positions[&powers.sorted().collect_vec()[..]]
        };
        let table = |renaming: Vec<u32>| {
            monomials.iter().map(|monomial| renamed(&renaming, monomial)).collect()
        };
        Ok(Self { renamings: (0..n as u32).permutations(n).map(table).collect(), monomials })
    }

    /// Visits the nonzero ideals, or only those with this many generators.
    pub fn for_each(
        &self,
        generators: Option<usize>,
        mut visit: impl FnMut(Monomials) -> io::Result<()>,
    ) -> io::Result<()> {
        let (mut list, mut image): (Vec<u32>, Vec<u32>) = Default::default();
        let mut next = 0;
        loop {
            let still_needed = generators.map_or(1, |count| count - list.len());
            if still_needed == 0 || next as usize + still_needed > self.monomials.len() {
                let Some(last) = list.pop() else { return Ok(()) };
                next = last + 1;
                continue;
            }
            let monomial = |position: &u32| self.monomials.get(*position as usize);
            // Degrees never fall along the list, so only an earlier monomial can divide this one.
            let is_minimal =
                !list.iter().any(|earlier| divides(monomial(earlier), monomial(&next)));
            list.push(next);
            next += 1;
            let comes_earlier = |renaming: &Vec<u32>| {
                image.clear();
                image.extend(list.iter().map(|&position| renaming[position as usize]));
                image.sort_unstable();
                image < list
            };
            if !is_minimal || self.renamings.iter().any(comes_earlier) {
                list.pop();
            } else if generators.is_none_or(|count| count == list.len()) {
                let mut ideal = Monomials::default();
                list.iter().for_each(|position| ideal.push(monomial(position).iter().copied()));
                visit(ideal)?;
            }
        }
    }
}
