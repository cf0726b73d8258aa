//! Multigraded free modules over R = Q/I.
//!
//! As over Q, only the scalars of a map are stored: the monomial of an entry is the quotient of
//! the multidegrees at its ends. An entry whose monomial lies in I is left out.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::super::complex::FreeModule;
use super::super::echelon::{Vector, new_cycles};
use crate::base::budget::Meter;
use crate::ideals::{Power, divides, multiply_out};
use crate::{Characteristic, Ideal, Limit};

pub(super) fn product(a: &[Power], b: &[Power]) -> Result<Vec<Power>, Limit> {
    let mut powers = [a, b].concat();
    multiply_out(&mut powers).map(|()| powers)
}

/// `None` if the division leaves a denominator.
pub(crate) fn quotient(multiple: &[Power], divisor: &[Power]) -> Option<SmallVec<[Power; 8]>> {
    let (mut rest, mut divisor) = (SmallVec::new(), divisor.iter().peekable());
    for power in multiple {
        let taken = divisor.next_if(|other| other.variable == power.variable);
        let exponent = power.exponent.checked_sub(taken.map_or(0, |taken| taken.exponent))?;
        rest.extend((exponent > 0).then_some(Power { exponent, ..*power }));
    }
    divisor.next().is_none().then_some(rest)
}

/// Whether a basis element of multidegree `lower` has a multiple of multidegree `upper` over Q/I.
pub(super) fn reaches(lower: &[Power], upper: &[Power], over: &Ideal) -> bool {
    quotient(upper, lower)
        .is_some_and(|monomial| !over.generators().any(|relation| divides(relation, &monomial)))
}

/// What one call of [`reaches`] costs.
pub(super) fn steps(upper: &[Power], over: &Ideal) -> usize {
    (4 + over.generators().len()) * (4 + upper.len())
}

/// A free module, with the differential that leaves it.
#[derive(Clone, Debug, Default)]
pub(super) struct GradedModule {
    pub matrix: FreeModule,
    /// Each multidegree, with the basis elements that have it.
    classes: Vec<(Vec<Power>, Vec<u32>)>,
    numbers: FxHashMap<Vec<Power>, u32>,
    class_of: Vec<u32>,
}

impl GradedModule {
    pub fn rank(&self) -> usize {
        self.class_of.len()
    }

    pub fn column(&self, position: usize) -> &[(u32, i64)] {
        self.matrix.column(position)
    }

    pub fn multidegree(&self, position: usize) -> &[Power] {
        &self.classes[self.class_of[position] as usize].0
    }

    pub fn multidegrees(&self) -> impl ExactSizeIterator<Item = &[Power]> {
        self.classes.iter().map(|class| &class.0[..])
    }

    /// Each multidegree, with the number of basis elements that have it.
    pub fn betti_numbers(&self) -> impl Iterator<Item = (&[Power], usize)> + Clone {
        self.classes.iter().map(|class| (&class.0[..], class.1.len()))
    }

    pub fn bytes(&self) -> u64 {
        let factors = self.classes.last().map_or(0, |class| class.0.len());
        self.matrix.bytes() + (16 * self.rank() + self.classes.len() * (200 + 32 * factors)) as u64
    }

    pub fn push(&mut self, multidegree: &[Power], column: impl IntoIterator<Item = (u32, i64)>) {
        let class = self.numbers.get(multidegree).copied().unwrap_or_else(|| {
            self.numbers.insert(multidegree.to_vec(), self.classes.len() as u32);
            self.classes.push((multidegree.to_vec(), Vec::new()));
            self.classes.len() as u32 - 1
        });
        self.classes[class as usize].1.push(self.class_of.len() as u32);
        self.class_of.push(class);
        self.matrix.push_column(column);
    }
}

/// The part of a module in one multidegree, a vector space with a part of its basis.
struct Strand<'a> {
    module: &'a GradedModule,
    has_class: Vec<bool>,
}

impl<'a> Strand<'a> {
    fn new(module: &'a GradedModule, multidegree: &[Power], over: &Ideal) -> Self {
        let has_class = module.multidegrees().map(|own| reaches(own, multidegree, over)).collect();
        Self { module, has_class }
    }

    /// The basis, increasing, with the images in the strand below.
    fn columns(
        &self,
        below: &Self,
    ) -> impl Iterator<Item = (usize, impl Iterator<Item = (u32, i64)>)> {
        let classes = self.module.classes.iter().zip(&self.has_class).filter(|class| *class.1);
        let basis = classes.flat_map(|(class, _)| &class.1).sorted_unstable();
        basis.map(move |&position| {
            let survives = move |entry: &(u32, i64)| {
                below.has_class[below.module.class_of[entry.0 as usize] as usize]
            };
            let column = self.module.column(position as usize);
            (position as usize, column.iter().copied().filter(survives))
        })
    }
}

/// Up to `most` cycles of the middle module in one multidegree, independent modulo the boundaries.
pub(super) fn homology(
    modules: [&GradedModule; 3],
    multidegree: &[Power],
    most: usize,
    over: &Ideal,
    field: Characteristic,
    meter: &mut Meter,
) -> Result<Vec<Vector>, Limit> {
    let classes: usize = modules.iter().map(|module| module.classes.len()).sum();
    meter.spend(classes * steps(multidegree, over))?;
    let [below, middle, above] = modules.map(|module| Strand::new(module, multidegree, over));
    let boundaries = above.columns(&middle).map(|column| column.1);
    new_cycles(boundaries, middle.columns(&below), middle.module.rank(), most, field, meter)
}
