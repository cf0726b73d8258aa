//! A growing list of monomials that sheds its redundant members and accounts for its memory.

use super::arithmetic::Arithmetic;
use super::{MAX_GENERATORS, Monomials, check_generators};
use crate::base::budget::Meter;
use crate::base::sorting;
use crate::{Budget, Limit};

const WHAT: &str = "the generators";
/// A shorter list is not worth minimising before it is complete.
const SHORT: usize = 1 << 16;
/// The members of a block, in the tree of gcds.
const FAN: usize = 8;

/// Each monomial has a tag. Of equal monomials, the one with the least tag stays.
pub(super) struct GeneratingSet<'a, A: Arithmetic> {
    arithmetic: &'a A,
    pub members: Vec<(A::Monomial, u64)>,
    heap_bytes: usize,
}

impl<'a, A: Arithmetic> GeneratingSet<'a, A> {
    pub fn new(arithmetic: &'a A) -> Self {
        Self { arithmetic, members: Vec::new(), heap_bytes: 0 }
    }

    /// Tagged with their positions.
    pub fn of(arithmetic: &'a A, monomials: &Monomials, budget: &Budget) -> Result<Self, Limit> {
        let (mut set, mut meter) = (Self::new(arithmetic), budget.meter());
        set.make_room(monomials.len(), budget)?;
        for (position, monomial) in (0..).zip(monomials.iter()) {
            set.push(arithmetic.pack(monomial), position, &mut meter)?;
        }
        Ok(set)
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn monomials(&self) -> impl Iterator<Item = &A::Monomial> + Clone {
        self.members.iter().map(|member| &member.0)
    }

    /// With the tree that minimising builds, which takes less than a third as much.
    fn bytes_with_room_for(&self, members: usize) -> u64 {
        let bytes = members * size_of::<(A::Monomial, u64)>() + self.heap_bytes;
        (bytes + bytes / 3) as u64
    }

    /// What is left while this set is held.
    pub fn beside(&self, budget: &Budget) -> Result<Budget, Limit> {
        budget.beside(self.bytes_with_room_for(self.members.capacity()), WHAT)
    }

    fn make_room(&mut self, more: usize, budget: &Budget) -> Result<(), Limit> {
        // The old allocation lives until the new one is filled.
        budget.reserve(self.bytes_with_room_for(2 * self.len() + more), WHAT)?;
        self.members.reserve_exact(more);
        Ok(())
    }

    #[inline(always)]
    pub fn push(
        &mut self,
        monomial: A::Monomial,
        tag: u64,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        if self.len() == self.members.capacity() {
            self.grow(meter)?;
        }
        let bytes = self.arithmetic.heap_bytes(&monomial);
        meter.spend(8 + bytes)?;
        if bytes > 0 {
            self.heap_bytes += bytes;
            self.beside(meter.budget)?;
        }
        self.members.push((monomial, tag));
        Ok(())
    }

    #[cold]
    fn grow(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        if self.len() >= SHORT {
            self.minimise(meter)?;
            // Later members may still make some of these redundant.
            if self.len() > 4 * MAX_GENERATORS {
                check_generators(self.len())?;
            }
        }
        let more = self.len().max(60);
        if self.len() + more > self.members.capacity() {
            self.make_room(more, meter.budget)?;
        }
        Ok(())
    }

    /// Keeps the members for which `keep` holds, in their order.
    pub fn retain(&mut self, mut keep: impl FnMut(&A::Monomial) -> bool) {
        self.members.retain(|member| keep(&member.0));
        self.count_heap_bytes();
    }

    fn count_heap_bytes(&mut self) {
        self.heap_bytes = self.monomials().map(|m| self.arithmetic.heap_bytes(m)).sum();
    }

    /// Drops repeated and redundant members, and leaves the rest increasing.
    pub fn minimise(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        let arithmetic = self.arithmetic;
        sorting::sort_by(&mut self.members, |a, b| a.0.cmp(&b.0), meter)?;
        self.members.dedup_by(|later, first| {
            let same = later.0 == first.0;
            first.1 = if same { first.1.min(later.1) } else { first.1 };
            same
        });
        let least_degree = self.monomials().map(|m| arithmetic.degree(m)).min();
        if self.monomials().any(|m| Some(arithmetic.degree(m)) != least_degree) {
            let (mut tree, mut kept) = (GcdTree { arithmetic, levels: Vec::new() }, 0);
            for next in 0..self.len() {
                if !tree.has_divisor(&self.members[..kept], &self.members[next].0, meter)? {
                    self.members.swap(kept, next);
                    kept += 1;
                    tree.extend_to(&self.members[..kept]);
                }
            }
            self.members.truncate(kept);
        }
        self.count_heap_bytes();
        Ok(())
    }

    /// The minimal members, in the order of their tags.
    pub fn minimise_by_tag(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        self.minimise(meter)?;
        sorting::sort_by(&mut self.members, |a, b| a.1.cmp(&b.1), meter)
    }

    pub fn unpack(&self, budget: &Budget) -> Result<Monomials, Limit> {
        // Unpacking needs room for a power of each variable, beyond those that it keeps.
        const SPARE: usize = 128;
        check_generators(self.len())?;
        let count: usize = self.monomials().map(|m| self.arithmetic.support_size(m)).sum();
        self.beside(budget)?.reserve(Monomials::bytes_for(self.len(), count), WHAT)?;
        let (mut powers, mut ends) =
            (Vec::with_capacity(count + SPARE), Vec::with_capacity(self.len()));
        let mut meter = budget.meter();
        for monomial in self.monomials() {
            meter.spend(64 + self.arithmetic.heap_bytes(monomial))?;
            self.arithmetic.unpack(monomial, &mut powers);
            ends.push(powers.len());
        }
        powers.shrink_to_fit();
        Ok(Monomials::from_parts(powers, ends))
    }
}

/// The gcd and least degree of each whole block of an increasing list, of each block of those,
/// and so on. Neighbours share their first exponents, so most blocks are ruled out at once.
struct GcdTree<'a, A: Arithmetic> {
    arithmetic: &'a A,
    levels: Vec<Vec<(A::Monomial, u128)>>,
}

impl<A: Arithmetic> GcdTree<'_, A> {
    /// Call after each new member.
    fn extend_to(&mut self, members: &[(A::Monomial, u64)]) {
        let arithmetic = self.arithmetic;
        if !members.len().is_multiple_of(FAN) {
            return;
        }
        let join = |a: (A::Monomial, u128), b: (A::Monomial, u128)| {
            (arithmetic.gcd(&a.0, &b.0), a.1.min(b.1))
        };
        let last = members[members.len() - FAN..].iter();
        let mut block = last.map(|(m, _)| (m.clone(), arithmetic.degree(m))).reduce(join);
        for level in &mut self.levels {
            level.extend(block);
            if !level.len().is_multiple_of(FAN) {
                return;
            }
            block = level[level.len() - FAN..].iter().cloned().reduce(join);
        }
        self.levels.push(block.into_iter().collect());
    }

    /// Whether a member divides `monomial`, which is none of them. The nearest are tried first.
    fn has_divisor(
        &self,
        members: &[(A::Monomial, u64)],
        monomial: &A::Monomial,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let wanted = (monomial, self.arithmetic.degree(monomial));
        let lengths = std::iter::once(members.len()).chain(self.levels.iter().map(Vec::len));
        let mut blocks = 0;
        let found = lengths.enumerate().any(|(height, length)| {
            self.search(members, height, length / FAN * FAN..length, wanted, &mut blocks)
        });
        meter.spend(blocks * (4 * FAN + self.arithmetic.heap_bytes(monomial)))?;
        Ok(found)
    }

    fn search(
        &self,
        members: &[(A::Monomial, u64)],
        height: usize,
        nodes: std::ops::Range<usize>,
        wanted: (&A::Monomial, u128),
        blocks: &mut usize,
    ) -> bool {
        *blocks += 1;
        let divides = |divisor| self.arithmetic.divides(divisor, wanted.0);
        let Some(below) = height.checked_sub(1) else {
            return members[nodes].iter().any(|member| divides(&member.0));
        };
        nodes.rev().any(|node| {
            let (gcd, least_degree) = &self.levels[below][node];
            *least_degree < wanted.1
                && divides(gcd)
                && self.search(members, below, FAN * node..FAN * (node + 1), wanted, blocks)
        })
    }
}

impl Monomials {
    pub(crate) fn bytes_for(monomials: usize, powers: usize) -> u64 {
        (monomials * size_of::<usize>() + powers * size_of::<super::Power>()) as u64
    }

    /// The bytes that the list fills, without any room to grow.
    pub(crate) fn filled_bytes(&self) -> u64 {
        Self::bytes_for(self.len(), self.powers().len())
    }

    /// Those at these positions, with no room to spare.
    pub(crate) fn select(&self, positions: impl Iterator<Item = usize> + Clone) -> Self {
        let count = positions.clone().map(|position| self.get(position).len()).sum();
        let mut powers = Vec::with_capacity(count);
        let ends = positions.map(|position| {
            powers.extend_from_slice(self.get(position));
            powers.len()
        });
        let ends = ends.collect();
        Self::from_parts(powers, ends)
    }
}
