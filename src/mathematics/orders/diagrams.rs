//! Families of sets of generators as zero-suppressed decision diagrams (Minato). Equal families
//! are equal numbers, and each knows its size and its Euler characteristic.

use rustc_hash::FxHashMap;

use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Mask, ones};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Family(u32);

impl Family {
    pub const EMPTY: Self = Self(0);
    /// The family whose one member is the empty set.
    pub const UNIT: Self = Self(1);
}

/// A family, split at the least generator of its support.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    without: Family,
    with: Family,
    /// The union of the members.
    pub support: u64,
    pub members: u64,
    /// The members of even size less those of odd size.
    pub euler: i64,
}

impl Node {
    fn top(&self) -> usize {
        self.support.trailing_zeros() as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Split(Family, u8),
    Minus(Family, Family),
    Meeting(Family, u64),
}

#[derive(Clone)]
pub(super) struct Diagrams {
    nodes: Vec<Node>,
    numbers: FxHashMap<(u8, Family, Family), Family>,
    /// Recent results; a new one replaces whatever has its place.
    results: Vec<Option<(Operation, [Family; 2])>>,
    /// The operations that had to be carried out.
    pub work: u64,
    /// What the owner holds beside the diagrams, so that one check covers both.
    pub other_bytes: u64,
}

impl Diagrams {
    const MOST_RESULTS: usize = 1 << 16;

    pub fn new() -> Self {
        Self {
            nodes: vec![Node::default(), Node { members: 1, euler: 1, ..Node::default() }],
            numbers: FxHashMap::default(),
            results: vec![None; 256],
            work: 0,
            other_bytes: 0,
        }
    }

    /// With the room that growing tables take.
    pub fn bytes(&self) -> u64 {
        (128 * self.nodes.len() + 32 * self.results.len()) as u64 + self.other_bytes
    }

    #[inline(always)]
    pub fn get(&self, family: Family) -> Node {
        self.nodes[family.0 as usize]
    }

    fn node(&mut self, top: usize, without: Family, with: Family) -> Family {
        if with == Family::EMPTY {
            return without;
        }
        let (a, b) = (self.get(without), self.get(with));
        *self.numbers.entry((top as u8, without, with)).or_insert_with(|| {
            let support = (a.support | b.support).with(top);
            let (members, euler) = (a.members + b.members, a.euler - b.euler);
            self.nodes.push(Node { without, with, support, members, euler });
            Family(self.nodes.len() as u32 - 1)
        })
    }

    #[inline(always)]
    fn remembered(
        &mut self,
        operation: Operation,
        meter: &mut Meter,
        work: impl FnOnce(&mut Self, &mut Meter) -> Result<[Family; 2], Limit>,
    ) -> Result<[Family; 2], Limit> {
        let hash = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, operation) as usize;
        if let Some((known, result)) = self.results[hash & (self.results.len() - 1)]
            && known == operation
        {
            return Ok(result);
        }
        self.work += 1;
        if self.work.is_multiple_of(128) {
            self.take_stock(meter)?;
        }
        let result = work(self, meter)?;
        let place = hash & (self.results.len() - 1);
        self.results[place] = Some((operation, result));
        Ok(result)
    }

    #[cold]
    fn take_stock(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        if self.nodes.len() > i32::MAX as usize {
            return Err(Limit::TooLarge("the search for an order needs over 2^31 nodes".into()));
        }
        meter.spend(128 * 64)?;
        meter.budget.reserve(self.bytes(), "the search for an order")?;
        if self.results.len() < self.nodes.len().min(Self::MOST_RESULTS) {
            self.results = vec![None; 4 * self.results.len()];
        }
        Ok(())
    }

    pub fn subsets(&mut self, set: u64) -> Family {
        let descending = ones(set.reverse_bits()).map(|bit| 63 - bit);
        descending.fold(Family::UNIT, |rest, g| self.node(g, rest, rest))
    }

    /// The members without `g`, and those with `g`, from which it is taken out.
    pub fn split(&mut self, of: Family, g: usize, meter: &mut Meter) -> Result<[Family; 2], Limit> {
        let node = self.get(of);
        if !node.support.contains(g) {
            return Ok([of, Family::EMPTY]);
        }
        if node.top() == g {
            return Ok([node.without, node.with]);
        }
        self.remembered(Operation::Split(of, g as u8), meter, |this, meter| {
            let (a, b) = (this.split(node.without, g, meter)?, this.split(node.with, g, meter)?);
            Ok([this.node(node.top(), a[0], b[0]), this.node(node.top(), a[1], b[1])])
        })
    }

    pub fn minus(&mut self, of: Family, other: Family, meter: &mut Meter) -> Result<Family, Limit> {
        if of == other || of == Family::EMPTY {
            return Ok(Family::EMPTY);
        }
        if other == Family::EMPTY {
            return Ok(of);
        }
        let (a, b) = (self.get(of), self.get(other));
        if b.top() < a.top() {
            return self.minus(of, b.without, meter);
        }
        let b = if b.top() == a.top() { [b.without, b.with] } else { [other, Family::EMPTY] };
        let [result, _] = self.remembered(Operation::Minus(of, other), meter, |this, meter| {
            let without = this.minus(a.without, b[0], meter)?;
            let with = this.minus(a.with, b[1], meter)?;
            Ok([this.node(a.top(), without, with); 2])
        })?;
        Ok(result)
    }

    /// The members that meet a set.
    pub fn meeting(&mut self, of: Family, set: u64, meter: &mut Meter) -> Result<Family, Limit> {
        let node = self.get(of);
        let set = set & node.support;
        if set == 0 {
            return Ok(Family::EMPTY);
        }
        let [result, _] = self.remembered(Operation::Meeting(of, set), meter, |this, meter| {
            let without = this.meeting(node.without, set, meter)?;
            let met = set.contains(node.top());
            let with = if met { node.with } else { this.meeting(node.with, set, meter)? };
            Ok([this.node(node.top(), without, with); 2])
        })?;
        Ok(result)
    }
}
