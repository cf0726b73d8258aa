//! Complexes of cyclic modules Q/J, whose maps are integers times the natural surjections.
//!
//! Every step is a change of basis over ℤ or removes an exact summand, so it keeps the homology
//! over every field, whatever the complex is later tensored with.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::diagram::{Inclusions, Level, Node};
use super::scan::Effort;
use crate::Limit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Cell {
    degree: u16,
    ideal: Node,
}

/// A connected complex that starts in degree 0, in a form that isomorphic ones usually share.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Summand {
    cells: Box<[Cell]>,
    /// From, to, and the integer.
    arrows: Box<[(u16, u16, i32)]>,
}

impl Summand {
    /// Twice as many can still be numbered.
    const MOST_CELLS: usize = 1 << 12;

    /// Q/I itself.
    pub fn whole() -> Self {
        Self { cells: [Cell { degree: 0, ideal: 0 }].into(), arrows: [].into() }
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(&*self.cells) + size_of_val(&*self.arrows)) as u64
    }
}

type Arrows = SmallVec<[(u16, i32); 7]>;

/// A complex that is being simplified.
#[derive(Default)]
pub(super) struct Workspace {
    /// `None` once it is removed.
    cells: Vec<Option<Cell>>,
    outgoing: Vec<Arrows>,
    incoming: Vec<Arrows>,
}

/// The sum of `scalar` and a product.
fn plus(scalar: i32, a: i32, b: i32) -> Result<i32, Limit> {
    let sum = i64::from(scalar) + i64::from(a) * i64::from(b);
    i32::try_from(sum).ok().filter(|&sum| sum != i32::MIN).ok_or_else(Effort::exhausted)
}

/// How many more arrows there are after adding `factor` times the others.
fn growth(arrows: &Arrows, others: &Arrows, factor: i32) -> isize {
    let change = |&(cell, scalar): &(u16, i32)| match arrows.iter().find(|own| own.0 == cell) {
        Some(own) => -isize::from(i64::from(own.1) == -i64::from(factor) * i64::from(scalar)),
        None => 1,
    };
    others.iter().map(change).sum()
}

impl Workspace {
    /// The part of the Koszul complex on the level's bit in which that bit has degree 0, or else
    /// the part in which it has degree 1: the cone of the map from the bit at 0 to the bit at 1.
    pub fn load(&mut self, summand: &Summand, level: &Level, with_bit: bool) -> Result<(), Limit> {
        let count = summand.cells.len() as u16;
        self.cells.clear();
        for value in 0..=usize::from(with_bit) {
            self.cells.extend(summand.cells.iter().map(|cell| {
                let degree = cell.degree + u16::from(with_bit && value == 0);
                Some(Cell { degree, ideal: level.children[usize::from(cell.ideal)][value]? })
            }));
        }
        for arrows in [&mut self.outgoing, &mut self.incoming] {
            arrows.clear();
            arrows.resize(self.cells.len(), Arrows::new());
        }
        summand.arrows.iter().try_for_each(|&(from, to, scalar)| self.add(from, to, scalar, -1))?;
        if with_bit {
            let mut lower = summand.arrows.iter();
            lower.try_for_each(|&(from, to, scalar)| {
                self.add(count + from, count + to, scalar, 1)
            })?;
            (0..count).try_for_each(|cell| self.add(cell, count + cell, 1, 1))?;
        }
        Ok(())
    }

    fn cell(&self, cell: u16) -> Cell {
        self.cells[usize::from(cell)].expect("arrows join cells that are there")
    }

    fn living(&self) -> impl Iterator<Item = u16> {
        self.cells.iter().positions(Option::is_some).map(|cell| cell as u16)
    }

    /// Adds a · b to an arrow, unless it ends in the zero module.
    #[inline]
    fn add(&mut self, from: u16, to: u16, a: i32, b: i32) -> Result<(), Limit> {
        if self.cells[usize::from(to)].is_none() {
            return Ok(());
        }
        let ends = [
            (&mut self.outgoing[usize::from(from)], to),
            (&mut self.incoming[usize::from(to)], from),
        ];
        for (arrows, other) in ends {
            let known = arrows.iter().position(|arrow| arrow.0 == other);
            let scalar = plus(known.map_or(0, |at| arrows.swap_remove(at).1), a, b)?;
            if scalar != 0 {
                arrows.push((other, scalar));
            }
        }
        Ok(())
    }

    fn remove(&mut self, cell: u16) {
        let at = usize::from(cell);
        for (to, _) in std::mem::take(&mut self.outgoing[at]) {
            self.incoming[usize::from(to)].retain(|arrow| arrow.0 != cell);
        }
        for (from, _) in std::mem::take(&mut self.incoming[at]) {
            self.outgoing[usize::from(from)].retain(|arrow| arrow.0 != cell);
        }
        self.cells[at] = None;
    }

    /// Gaussian elimination of the arrows that are isomorphisms.
    pub fn cancel(&mut self, effort: &mut Effort) -> Result<(), Limit> {
        for from in 0..self.cells.len() as u16 {
            let is_invertible = |&&(to, scalar): &&(u16, i32)| {
                scalar.abs() == 1 && self.cell(to).ideal == self.cell(from).ideal
            };
            let fill = |arrow: &&(u16, i32)| self.incoming[usize::from(arrow.0)].len();
            let targets = &self.outgoing[usize::from(from)];
            effort.spend(40 + 30 * targets.len())?;
            let Some(&(to, unit)) = targets.iter().filter(is_invertible).min_by_key(fill) else {
                continue;
            };
            let (targets, sources) = (targets.clone(), self.incoming[usize::from(to)].clone());
            self.remove(from);
            self.remove(to);
            for &(source, a) in sources.iter().filter(|arrow| arrow.0 != from) {
                effort.spend(targets.len() * (20 + targets.len()))?;
                targets
                    .iter()
                    .try_for_each(|&(target, b)| self.add(source, target, -unit * a, b))?;
            }
        }
        Ok(())
    }

    /// Takes a + factor · b for the basis element a. The ideal of a must lie in that of b.
    fn shear(&mut self, a: u16, b: u16, factor: i32) -> Result<(), Limit> {
        for (to, scalar) in self.outgoing[usize::from(b)].clone() {
            self.add(a, to, factor, scalar)?;
        }
        for (from, scalar) in self.incoming[usize::from(a)].clone() {
            self.add(from, b, -factor, scalar)?;
        }
        Ok(())
    }

    /// Changes the basis while that leaves fewer arrows, so that the complex may fall apart.
    pub fn loosen(&mut self, inclusions: &Inclusions, effort: &mut Effort) -> Result<(), Limit> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for a in 0..self.cells.len() as u16 {
                while let Some((b, factor)) = self.better_basis(a, inclusions, effort)? {
                    self.shear(a, b, factor)?;
                    has_changed = true;
                }
            }
        }
        Ok(())
    }

    fn better_basis(
        &self,
        a: u16,
        inclusions: &Inclusions,
        effort: &mut Effort,
    ) -> Result<Option<(u16, i32)>, Limit> {
        let (out, into) = (&self.outgoing[usize::from(a)], &self.incoming[usize::from(a)]);
        // An arrow can vanish only where a and b have a target or a source in common.
        for (own, others, sign) in [(out, &self.incoming, -1), (into, &self.outgoing, 1)] {
            for &(shared, x) in own {
                let others = &others[usize::from(shared)];
                effort.spend(others.len() * (4 + own.len()))?;
                for &(b, y) in others.iter().filter(|arrow| arrow.0 != a) {
                    let (factor, at) = (sign * x.signum() * y.signum(), usize::from(b));
                    if inclusions.holds(self.cell(a).ideal, self.cell(b).ideal)
                        && growth(out, &self.outgoing[at], factor)
                            + growth(&self.incoming[at], into, -factor)
                            < 0
                    {
                        return Ok(Some((b, factor)));
                    }
                }
            }
        }
        Ok(None)
    }

    fn arrows_at(&self, cell: u16) -> impl Iterator<Item = &(u16, i32)> {
        self.outgoing[usize::from(cell)].iter().chain(&self.incoming[usize::from(cell)])
    }

    /// The connected parts, each with its least degree.
    pub fn summands(&self, effort: &mut Effort) -> Result<Vec<(usize, Summand)>, Limit> {
        let (mut summands, mut places) = (Vec::new(), vec![0; self.cells.len()]);
        // The sign that each basis element gets; 0 until it is reached.
        let mut signs = vec![0; self.cells.len()];
        let ordered = self.living().map(|cell| (self.cell(cell), self.surroundings(cell), cell));
        let ordered = ordered.sorted_unstable().map(|key| key.2).collect_vec();
        ordered.iter().zip(0..).for_each(|(&cell, place)| places[usize::from(cell)] = place);
        for &first in &ordered {
            if signs[usize::from(first)] != 0 {
                continue;
            }
            // A search in that order numbers the cells, and makes the arrows that it takes positive.
            signs[usize::from(first)] = 1;
            let (mut members, mut done) = (vec![first], 0);
            while let Some(&cell) = members.get(done) {
                let known = members.len();
                for &(other, scalar) in self.arrows_at(cell) {
                    if signs[usize::from(other)] == 0 {
                        signs[usize::from(other)] = signs[usize::from(cell)] * scalar.signum();
                        members.push(other);
                    }
                }
                members[known..].sort_unstable_by_key(|&cell| places[usize::from(cell)]);
                done += 1;
            }
            if members.len() > Summand::MOST_CELLS {
                return Err(Effort::exhausted());
            }
            members.iter().zip(0..).for_each(|(&cell, place)| places[usize::from(cell)] = place);
            let mut arrows = Vec::new();
            for from in members.iter().map(|&cell| usize::from(cell)) {
                let known = arrows.len();
                arrows.extend(self.outgoing[from].iter().map(|&(to, scalar)| {
                    let to = usize::from(to);
                    (places[from], places[to], signs[from] * signs[to] * scalar)
                }));
                arrows[known..].sort_unstable();
            }
            effort.spend(200 + 60 * members.len() + 30 * arrows.len())?;
            let least = self.cell(first).degree;
            let lowered = |cell: Cell| Cell { degree: cell.degree - least, ..cell };
            let cells = members.iter().map(|&cell| lowered(self.cell(cell))).collect();
            summands.push((least.into(), Summand { cells, arrows: arrows.into() }));
        }
        Ok(summands)
    }

    /// Tells apart most cells with the same degree and ideal.
    fn surroundings(&self, cell: u16) -> u64 {
        let hash = |arrow: &(u16, i32)| FxBuildHasher.hash_one(self.cell(arrow.0).ideal);
        self.arrows_at(cell)
            .map(hash)
            .fold(0, |sum, hash| sum.wrapping_add(hash.wrapping_mul(hash)))
    }

    /// For a summand whose ideals are all zero: the degree of each ℤ in its homology, with the
    /// order 0, and of each finite cyclic group, with its order.
    pub fn homology(
        &mut self,
        summand: &Summand,
        effort: &mut Effort,
    ) -> Result<Vec<(usize, u64)>, Limit> {
        let level =
            Level { weight: 0, children: vec![[Some(0); 2]], inclusions: Default::default() };
        self.load(summand, &level, false)?;
        let (mut groups, mut pivot) = (Vec::new(), None);
        // Euclid's algorithm: the least arrow leaves only smaller ones beside it, or none.
        while let Some((from, (to, least))) = (self.living())
            .flat_map(|from| {
                self.outgoing[usize::from(from)].iter().map(move |&arrow| (from, arrow))
            })
            .min_by_key(|&(from, (to, scalar))| (scalar.abs(), pivot != Some((from, to))))
        {
            pivot = Some((from, to));
            effort.spend(8 * self.cells.len().pow(2))?;
            let is_other = |own: u16| move |arrow: &&(u16, i32)| arrow.0 != own;
            let source = self.incoming[usize::from(to)].iter().find(is_other(from));
            let target = self.outgoing[usize::from(from)].iter().find(is_other(to));
            match (source, target) {
                (Some(&(other, scalar)), _) => self.shear(other, from, -(scalar / least))?,
                (_, Some(&(other, scalar))) => self.shear(to, other, scalar / least)?,
                (None, None) => {
                    groups.push((self.cell(to).degree.into(), least.unsigned_abs().into()));
                    self.remove(from);
                    self.remove(to);
                }
            }
        }
        groups.extend(self.living().map(|cell| (self.cell(cell).degree.into(), 0)));
        Ok(groups)
    }
}
