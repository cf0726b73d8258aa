//! Every graph up to isomorphism, by McKay's canonical augmentation.
//!
//! A graph is the child of the graph without its canonical last vertex, which has the greatest
//! degree. So the graphs form a tree, and the children of one parent differ only in that vertex,
//! which is what the Betti numbers of siblings want.

mod children;
mod symmetry;

use std::ops::{Range, RangeInclusive};

use super::sampler::Sampler;
use super::source::{Stock, Walk};
use super::words::Member;
use crate::base::error::Result;
use crate::ideals::compact::{Compact, Parent};
use crate::ideals::{SmallGraph, Subject};
use crate::{Budget, Limit};

const MOST_VERTICES: usize = 16;

impl Parent {
    #[inline(always)]
    fn with_vertex(&self, neighbours: u16) -> Self {
        let (own, edges) = (1 << self.order, self.edges + neighbours.count_ones() as usize);
        // Each row is written whole and alike, so that this is a few vector operations.
        const BITS: [u16; MOST_VERTICES] = {
            let (mut bits, mut v) = ([0; MOST_VERTICES], 0);
            while v < MOST_VERTICES {
                (bits[v], v) = (1 << v, v + 1);
            }
            bits
        };
        let mut rows = self.rows;
        for (row, bit) in rows.iter_mut().zip(BITS) {
            *row |= if neighbours & bit != 0 { own } else { 0 }
                | if bit == own { neighbours } else { 0 };
        }
        Self { order: self.order + 1, edges, rows }
    }
}

pub(super) fn check(member: &Member) -> Result<()> {
    if member.variables > MOST_VERTICES {
        return Err(Limit::TooLarge(format!(
            "listing graphs has the limit of {MOST_VERTICES} vertices"
        ))
        .into());
    }
    Ok(())
}

/// Which graphs are wanted.
#[derive(Clone)]
struct Goal {
    order: usize,
    edges: RangeInclusive<usize>,
    connected: bool,
}

impl Goal {
    /// Appends the neighbourhoods that give the children which can lead to a graph that is wanted.
    fn children(&self, parent: &Parent, out: &mut Vec<u16>) {
        // A last vertex has at least the mean degree, and at most all the others as neighbours.
        let (mut least, mut most) = (*self.edges.start(), *self.edges.end());
        for order in (parent.order + 2..=self.order).rev() {
            (least, most) = (least.saturating_sub(order - 1), most - (2 * most).div_ceil(order));
        }
        if let Some(most) = most.checked_sub(parent.edges) {
            let must_connect = self.connected && parent.order + 1 == self.order;
            children::of(parent, least.saturating_sub(parent.edges)..=most, must_connect, out);
        }
    }
}

/// Goes through the tree down to the graphs whose descendants are one task each.
pub(super) struct Ancestors {
    goal: Goal,
    /// Each graph on the way down, its children, and how many of them have been taken.
    frames: Vec<(Parent, Vec<u16>, usize)>,
    /// The order of those graphs, and the order at which the parts take turns.
    orders: (usize, usize),
    turn: u64,
    part: (u64, u64),
}

impl Ancestors {
    pub fn new(member: &Member) -> Self {
        let order = member.variables;
        let edges = member.generators.clone().unwrap_or(0..=order * order);
        let least = (*edges.start()).max(if member.connected { order - 1 } else { 0 });
        let goal = Goal { order, edges: least..=*edges.end(), connected: member.connected };
        // Below that there are too few tasks, and above it one would take too much memory.
        let last = if (10..=12).contains(&order) { order - 2 } else { order - 1 };
        let mut walk = Self {
            goal,
            frames: Vec::new(),
            orders: (last, last.min(10)),
            turn: 0,
            part: member.part,
        };
        walk.enter(Parent::default());
        walk
    }

    fn enter(&mut self, graph: Parent) {
        let mut children = Vec::new();
        self.goal.children(&graph, &mut children);
        self.frames.push((graph, children, 0));
    }

    fn next_ancestor(&mut self) -> Option<Parent> {
        if self.orders.0 == 0 {
            return self.frames.pop().map(|frame| frame.0).filter(|_| self.part.0 == 0);
        }
        loop {
            let (parent, children, taken) = self.frames.last_mut()?;
            let Some(graph) =
                children.get(*taken).map(|&neighbours| parent.with_vertex(neighbours))
            else {
                self.frames.pop();
                continue;
            };
            *taken += 1;
            if graph.order == self.orders.1 {
                self.turn += 1;
                if (self.turn - 1) % self.part.1 != self.part.0 {
                    continue;
                }
            }
            if graph.order == self.orders.0 {
                return Some(graph);
            }
            self.enter(graph);
        }
    }
}

impl Walk for Ancestors {
    type Stock = Graphs;

    fn next(&mut self, scale: usize, _: &mut Sampler) -> Result<Option<Graphs>> {
        let order = self.goal.order;
        let count = if self.orders.0 + 2 == order {
            1 << (26 - 2 * order)
        } else {
            (1 << 17 >> order).min(256)
        };
        let ancestors: Vec<_> =
            std::iter::from_fn(|| self.next_ancestor()).take(count * scale).collect();
        let (goal, parents, neighbourhoods) = (self.goal.clone(), Vec::new(), Vec::new());
        Ok((!ancestors.is_empty()).then_some(Graphs { goal, ancestors, parents, neighbourhoods }))
    }

    fn place(&self) -> Vec<u64> {
        [self.turn].into_iter().chain(self.frames.iter().map(|frame| frame.2 as u64)).collect()
    }

    fn go_to(&mut self, place: &[u64]) -> Option<()> {
        let [turn, way @ .., last] = place else { return None };
        (way.len() < self.orders.0.max(1)).then_some(())?;
        for &count in way {
            let (parent, children, taken) = self.frames.last_mut()?;
            *taken = count.try_into().ok()?;
            let graph = parent.with_vertex(*children.get(taken.checked_sub(1)?)?);
            self.enter(graph);
        }
        (self.turn, self.frames.last_mut()?.2) = (*turn, (*last).try_into().ok()?);
        Some(())
    }
}

pub(super) struct Graphs {
    goal: Goal,
    ancestors: Vec<Parent>,
    /// Each with where its children end.
    parents: Vec<(Parent, usize)>,
    neighbourhoods: Vec<u16>,
}

#[derive(Default)]
pub(super) struct Cursor {
    parent: usize,
    subject: Subject,
    /// The graph6 string of a parent with an isolated vertex, and the parent's number plus 1.
    text: ([u8; 32], usize),
}

impl Graphs {
    #[inline(always)]
    fn parent(&self, position: usize, cursor: &mut Cursor) -> &Parent {
        while self.parents[cursor.parent].1 <= position {
            cursor.parent += 1;
        }
        &self.parents[cursor.parent].0
    }
}

impl Stock for Graphs {
    type Cursor = Cursor;

    fn make(&mut self) -> usize {
        let mut between = Vec::new();
        for ancestor in std::mem::take(&mut self.ancestors) {
            let is_parent = ancestor.order + 1 == self.goal.order;
            between.clear();
            if !is_parent {
                self.goal.children(&ancestor, &mut between);
            }
            for parent in between
                .iter()
                .map(|&neighbours| ancestor.with_vertex(neighbours))
                .chain(is_parent.then_some(ancestor))
            {
                self.goal.children(&parent, &mut self.neighbourhoods);
                self.parents.push((parent, self.neighbourhoods.len()));
            }
        }
        self.neighbourhoods.len()
    }

    #[inline(always)]
    fn ideal<'a>(
        &'a self,
        position: usize,
        cursor: &'a mut Cursor,
        _: &Budget,
    ) -> Result<&'a Subject, Limit> {
        let child = self.parent(position, cursor).with_vertex(self.neighbourhoods[position]);
        if let Subject::Graph(SmallGraph { order, edge_count, neighbours }) = &mut cursor.subject {
            (*order, *edge_count) = (child.order, child.edges);
            neighbours.iter_mut().zip(child.rows).for_each(|(wide, row)| *wide = row.into());
        }
        Ok(&cursor.subject)
    }

    fn compact(&self, positions: Range<usize>) -> Option<Compact<'_>> {
        let (mut start, mut families) = (positions.start, Vec::new());
        for (parent, end) in
            &self.parents[self.parents.partition_point(|parent| parent.1 <= start)..]
        {
            let children = &self.neighbourhoods[start..positions.end.min(*end)];
            families.extend((!children.is_empty()).then_some((parent, children)));
            start += children.len();
            if start == positions.end {
                break;
            }
        }
        Some(Compact::Siblings(families))
    }

    /// Its graph6 string: the earlier neighbours of each vertex, six bits to a character.
    #[inline(always)]
    fn name(&self, position: usize, cursor: &mut Cursor, _: (&str, u64), out: &mut Vec<u8>) {
        let parent = self.parent(position, cursor);
        let digit = |bits: u32| (bits as u8).reverse_bits() >> 2;
        let pairs = |order: usize| order * order.saturating_sub(1) / 2;
        if cursor.text.1 != cursor.parent + 1 {
            let bits = (0..parent.order)
                .fold(0, |bits, v| bits | u128::from(parent.rows[v] & ((1 << v) - 1)) << pairs(v));
            let mut text = [63 + self.goal.order as u8; 32];
            (0..21).for_each(|k| text[k + 1] = 63 + digit((bits >> (6 * k)) as u32));
            cursor.text = (text, cursor.parent + 1);
        }
        let (start, before) = (out.len(), pairs(parent.order));
        out.extend_from_slice(&cursor.text.0);
        let bits = (u32::from(self.neighbourhoods[position]) << (before % 6)).reverse_bits();
        for (k, character) in out[start + 1 + before / 6..][..4].iter_mut().enumerate() {
            *character = character.wrapping_add((bits >> (26 - 6 * k)) as u8 % 64);
        }
        out.truncate(start + 1 + pairs(self.goal.order).div_ceil(6));
    }
}
