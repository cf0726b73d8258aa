//! Iyengar's resolution (*Free resolutions and change of rings*, 1997).
//!
//! A is the Taylor resolution of Q/I, and X a DG algebra resolution of Q/J. The basis is the words
//! [a_1|…|a_p]x. Each is a basis element x of X, or a letter a before a shorter word w, and then
//!
//! ```text
//! ∂([a]w) = −[∂a]w − (−1)^|a| [a]∂w − { φ(a) ⋆ x            if w = x
//!                                     { (−1)^|a| [a·b]w′    if w = [b]w′
//! ```
//!
//! So each column is made from an earlier one.

use itertools::Itertools;
use num_bigint::BigInt;

use super::super::{Assembly, Complex, DgAlgebra, Kind, poincare};
use super::Admission;
use super::graded::{GradedModule, product, reaches, steps};
use crate::Ideal;
use crate::base::error::Result;
use crate::base::natural::Natural;
use crate::ideals::{Mask, WideMask};
use crate::mathematics::betti::gradient::incidence;

/// [a_1|…|a_p]x
pub(crate) struct Word<'a> {
    pub letters: Vec<&'a WideMask>,
    pub end: &'a WideMask,
}

/// One of the two algebras, with as much of its complex as the words need.
#[derive(Clone, Debug)]
pub(super) struct Factor {
    pub algebra: DgAlgebra,
    pub start: Complex,
}

impl Factor {
    pub fn sets(&self, degree: usize) -> &[WideMask] {
        self.start.modules.get(degree).map_or(&[], |module| &module.sets)
    }

    fn position(&self, set: &WideMask) -> usize {
        self.start.modules[set.size()].position(set)
    }
}

/// The basis of each degree: that of X, and then the words by their first letter, the smaller sets
/// first, and by the rest.
#[derive(Clone, Debug)]
pub(super) struct Words {
    pub a: Factor,
    pub x: Factor,
    /// For each generator of I, the one of J that it is sent to.
    pub first_divisors: Vec<usize>,
    ranks: Vec<usize>,
}

/// A basis element of A or of the resolution: its degree and its position.
type Place = (usize, usize);

impl Words {
    /// For each size of a first letter: the degree of the rest, and the number of such words.
    fn groups(&self, degree: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        (1..degree.min(self.a.start.modules.len())).map(move |size| {
            let rest = degree - size - 1;
            (size, rest, self.a.sets(size).len() * self.ranks[rest])
        })
    }

    /// The position of the first word in this degree that starts with this letter.
    fn first_with(&self, degree: usize, (size, letter): Place) -> usize {
        let before: usize = self.groups(degree).take(size - 1).map(|group| group.2).sum();
        self.x.sets(degree).len() + before + letter * self.ranks[degree - size - 1]
    }

    /// The first letter and the rest, unless the word has no letter.
    fn split(&self, (degree, position): Place) -> Option<(Place, Place)> {
        let mut left = position.checked_sub(self.x.sets(degree).len())?;
        self.groups(degree).find_map(|(size, rest, count)| {
            let found = ((size, left / self.ranks[rest]), (rest, left % self.ranks[rest]));
            let is_here = left < count;
            left = left.saturating_sub(count);
            is_here.then_some(found)
        })
    }

    pub fn spell(&self, degree: usize, position: usize) -> Word<'_> {
        let (mut letters, mut rest) = (Vec::new(), (degree, position));
        while let Some(((size, letter), shorter)) = self.split(rest) {
            letters.push(&self.a.sets(size)[letter]);
            rest = shorter;
        }
        Word { letters, end: &self.x.sets(rest.0)[rest.1] }
    }

    /// The signs and sets of φ(a) ⋆ x.
    pub fn act(&self, a: &WideMask, x: &WideMask) -> Vec<(i64, WideMask)> {
        // Each image is multiplied on from the left, the last first.
        let (mut sign, mut image) = (1, WideMask::default());
        for j in a.elements().map(|i| self.first_divisors[i]).collect_vec().into_iter().rev() {
            if image.contains(j) {
                return Vec::new();
            }
            sign *= incidence(&image, j);
            image.insert(j);
        }
        let terms = self.x.algebra.signs(&image, x);
        terms.into_iter().map(|(other, set)| (sign * other, set)).collect()
    }

    /// The terms of ∂([a]w) but for [a]∂w, before they are reduced modulo I.
    fn new_terms(&self, (size, letter): Place, rest: Place) -> Vec<(usize, i64)> {
        let (a, below) = (&self.a.sets(size)[letter], size + rest.0);
        let faces = self.a.start.modules[size].column(letter).iter().filter(|_| size > 1);
        let lowered = |&(face, scalar): &(u32, i64)| {
            (self.first_with(below, (size - 1, face as usize)) + rest.1, -scalar)
        };
        let mut terms = faces.map(lowered).collect_vec();
        match self.split(rest) {
            None => {
                let image = self.act(a, &self.x.sets(rest.0)[rest.1]);
                terms.extend(image.iter().map(|(sign, set)| (self.x.position(set), -sign)));
            }
            Some((b, (_, shorter))) => {
                for (sign, set) in self.a.algebra.signs(a, &self.a.sets(b.0)[b.1]) {
                    let first = self.first_with(below, (set.size(), self.a.position(&set)));
                    terms.push((first + shorter, -parity(size) * sign));
                }
            }
        }
        terms
    }
}

fn parity(size: usize) -> i64 {
    1 - 2 * (size as i64 % 2)
}

pub(super) fn resolve(
    algebra: DgAlgebra,
    over: &Ideal,
    first_divisors: Vec<usize>,
    length: usize,
    assembly: &Assembly,
) -> Result<(Words, Vec<GradedModule>)> {
    let budget = assembly.budget;
    let taylor = DgAlgebra::new(over, &Kind::Taylor, budget)?;
    let series = |algebra: &DgAlgebra| {
        algebra.ranks(budget).map(|ranks| ranks.into_iter().map(|n| BigInt::from(n.to_big())))
    };
    let mut admission = Admission::new(&algebra.ideal, over, assembly);
    let denominator = poincare::of_words(series(&taylor)?);
    let admit = |rank: &Natural| admission.admit(rank);
    let ranks = poincare::expand(series(&algebra)?, &denominator, length, budget, admit)?;
    let small = |rank: &Natural| usize::try_from(rank.to_big()).expect("it was admitted");
    let ranks = ranks.iter().map(small).collect_vec();

    // Each basis element of these is a word too, so they were admitted with the words.
    let factor = |algebra: DgAlgebra, length| {
        assembly.start_of(&algebra, length).map(|start| Factor { algebra, start })
    };
    let (a, x) = (factor(taylor, length.saturating_sub(1))?, factor(algebra, length)?);
    let words = Words { a, x, first_divisors, ranks };

    let (mut modules, mut meter) = (Vec::<GradedModule>::new(), budget.meter());
    for (degree, &rank) in words.ranks.iter().enumerate() {
        let mut module = GradedModule::default();
        for position in 0..rank {
            let (multidegree, terms, mut column) = match words.split((degree, position)) {
                None => {
                    let terms = words.x.start.modules[degree].column(position).iter();
                    let terms = terms.map(|&(row, scalar)| (row as usize, scalar)).collect();
                    (words.x.start.multidegree(degree, position), terms, Vec::new())
                }
                Some((letter, rest)) => {
                    let shorter = &modules[rest.0];
                    let own = words.a.start.multidegree(letter.0, letter.1);
                    let inherited = shorter.column(rest.1).iter().map(|&(row, scalar)| {
                        let first = words.first_with(degree - 1, letter) as u32;
                        (first + row, -parity(letter.0) * scalar)
                    });
                    let multidegree = product(&own, shorter.multidegree(rest.1))?;
                    (multidegree, words.new_terms(letter, rest), inherited.collect())
                }
            };
            meter.spend(512 + 32 * column.len() + terms.len() * steps(&multidegree, over))?;
            for (row, scalar) in terms {
                if reaches(modules[degree - 1].multidegree(row), &multidegree, over) {
                    column.push((row as u32, scalar));
                }
            }
            column.sort_unstable();
            module.push(&multidegree, column);
        }
        modules.push(module);
    }
    Ok((words, modules))
}
