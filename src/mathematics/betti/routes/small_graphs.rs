//! Graphs whose table is one tile, of which the next graph can reuse a part.

use std::cell::Cell;

use fearless_simd::{dispatch, prelude::*, u16x16, u32x16};

use super::graph_table::{Exceptions, TABLE, add_to_tally, settle};
use super::siblings::{self, Parent, Strands, load};
use crate::ideals::{SmallGraph, compact};
use crate::kernels::graph_table::{self, DEGREES, LANE_VERTICES, Tile};
use crate::kernels::keys::UNDECIDED;
use crate::kernels::{sibling_extents, with_native_instructions};
use crate::mathematics::betti::table::corners::{Census, Corners};
use crate::mathematics::betti::table::tally::Tally;
use crate::mathematics::betti::table::{BettiNumbers, BettiTable, Entry};
use crate::{Budget, Characteristic, Limit};

pub(crate) const MAX_ORDER: usize = 17;
/// From this order on, a good order of the vertices saves more than it costs.
const REORDERED: usize = 11;
/// A parent's formula pays for itself after this many graphs.
const FAMILY: usize = 3;

pub(crate) fn betti_numbers(graph: &SmallGraph, budget: &Budget) -> Result<BettiNumbers, Limit> {
    with_table(|table| {
        dispatch!(crate::kernels::level(), simd => match table.by_formula(simd, graph, budget)? {
            Some(rows) => {
                let mut places = u16x16::splat(simd, 0);
                for (k, row) in rows.iter().enumerate() {
                    places = load(simd, row).simd_eq(0).select(places, places | 1 << k);
                }
                let places = u128::from_le_bytes(places.to_array().map(|degrees| degrees as u8));
                Ok(free(places, |i, k| rows[k % DEGREES][i % 16].into()))
            }
            None => table.betti_numbers(graph, budget),
        })
    })
}

pub(crate) fn census(
    graph: &SmallGraph,
    field: Characteristic,
    budget: &Budget,
) -> Result<Census, Limit> {
    with_table(|table| {
        dispatch!(crate::kernels::level(), simd => match table.by_formula(simd, graph, budget)? {
            Some(rows) => Ok(Census { corners: corners(simd, &rows), torsion: Box::default() }),
            None => Ok(Census::of(&table.betti_numbers(graph, budget)?, field)),
        })
    })
}

/// Appends the key of each child. `None` if they are too large, or a limit is reached.
pub(crate) fn keys_of_siblings(
    families: &[(&compact::Parent, &[u16])],
    keys: &mut Vec<u32>,
    budget: &Budget,
) -> Option<()> {
    let order = families.first()?.0.order;
    (LANE_VERTICES..siblings::MAX_ORDER).contains(&order).then_some(())?;
    let (mut graph, mut extremal) = (SmallGraph::edgeless(order), Vec::new());
    let mut add = |table: &mut Table, parent: &compact::Parent, children: &[u16]| {
        graph.neighbours.iter_mut().zip(parent.rows).for_each(|(wide, row)| *wide = row.into());
        (table.given, table.is_prepared, table.family) = (None, false, (0, 0));
        table.fill(&graph, order, budget)?;
        if !table.exceptions.is_empty() {
            keys.resize(keys.len() + children.len(), UNDECIDED);
            return Ok(());
        }
        with_native_instructions(
            #[inline(always)]
            || {
                let counts = &table.counts[order][..=order];
                let table =
                    sibling_extents::Table::new(parent, &table.entries, counts, &mut extremal);
                for &neighbours in children {
                    keys.push(table.key_of_child(neighbours));
                }
            },
        );
        Ok(())
    };
    with_table(|table| {
        families.iter().try_for_each(|(parent, children)| add(table, parent, children))
    })
    .ok()
}

/// After a failure the table is half written, and is dropped.
#[inline(always)]
fn with_table<T>(work: impl FnOnce(&mut Table) -> Result<T, Limit>) -> Result<T, Limit> {
    thread_local!(static PREVIOUS: Cell<Option<Box<Table>>> = const { Cell::new(None) });
    let mut table = PREVIOUS.take().unwrap_or_else(Table::new);
    let outcome = work(&mut table);
    PREVIOUS.set(outcome.is_ok().then_some(table));
    outcome
}

#[inline(always)]
fn corners<S: Simd>(simd: S, rows: &Strands) -> Corners {
    let (mut columns, mut used_rows) = (0, 0u32);
    for (k, row) in rows.iter().enumerate() {
        let used = !load(simd, row).simd_eq(0).to_bitmask() as u16;
        (columns, used_rows) = (columns | used, used_rows | u32::from(used != 0) << k);
    }
    Corners { projective_dimension: columns.ilog2() as usize, regularity: used_rows.ilog2().into() }
}

/// The Betti numbers without torsion that have `value(i, k)` as β_{i,i+k}. It is not 0 just where
/// `places` has bit 8i + k.
#[inline(always)]
fn free(mut places: u128, value: impl Fn(usize, usize) -> u64) -> BettiNumbers {
    let entries = (0..places.count_ones()).map(|_| {
        let place = places.trailing_zeros() as usize;
        let (i, k) = (place / DEGREES, place % DEGREES);
        places &= places.wrapping_sub(1);
        Entry { homological: i, degree: (i + k) as u128, value: value(i, k).into() }
    });
    BettiNumbers { generic: BettiTable::from_sorted(entries.collect()), exceptional: Vec::new() }
}

/// How many first vertices induce the same graph in both, up to `most`.
#[inline(always)]
fn shared_vertices(a: &SmallGraph, b: &SmallGraph, most: usize) -> usize {
    let differing = dispatch!(crate::kernels::level(), simd => differing_vertices(simd, a, b));
    (differing.trailing_zeros() as usize).min(most)
}

/// Those whose earlier neighbours differ, and all from the seventeenth on.
#[inline(always)]
fn differing_vertices<S: Simd>(simd: S, a: &SmallGraph, b: &SmallGraph) -> u32 {
    let [a, b] = [a, b].map(
        #[inline(always)]
        |graph| u32x16::from_slice(simd, &graph.neighbours[..16]),
    );
    let earlier = u32x16::from_fn(simd, |v| (1 << v) - 1);
    !((a ^ b) & earlier).simd_eq(0).to_bitmask() as u32
}

struct Table {
    /// The entries are those of its first `filled` vertices.
    graph: SmallGraph,
    filled: usize,
    entries: Vec<u64>,
    exceptions: Exceptions,
    /// For each n, the counts over the subsets of the first n vertices.
    counts: [[[u64; DEGREES]; MAX_ORDER + 1]; MAX_ORDER + 1],
    /// The last graph as it was given, if the table has it in another order.
    given: Option<SmallGraph>,
    parent: Parent,
    is_prepared: bool,
    /// The order and the number of the graphs with the last parent, and that number for the one
    /// before.
    family: (usize, usize),
    earlier_family: usize,
}

impl Table {
    fn new() -> Box<Self> {
        Box::new(Self {
            graph: SmallGraph::edgeless(0),
            filled: 0,
            entries: Vec::new(),
            exceptions: Exceptions::default(),
            counts: Default::default(),
            given: None,
            parent: Parent::default(),
            is_prepared: false,
            family: (0, 0),
            earlier_family: 0,
        })
    }

    #[inline(always)]
    fn by_formula<S: Simd>(
        &mut self,
        simd: S,
        graph: &SmallGraph,
        budget: &Budget,
    ) -> Result<Option<Strands>, Limit> {
        if !(LANE_VERTICES + 1..=siblings::MAX_ORDER).contains(&graph.order) {
            self.family = (0, 0);
            return Ok(None);
        }
        let last = graph.order - 1;
        budget.reserve(48 << last, TABLE)?;
        let previous = self.given.as_ref().unwrap_or(&self.graph);
        if self.family.0 != graph.order
            || differing_vertices(simd, graph, previous) & ((1 << last) - 1) != 0
        {
            self.earlier_family = std::mem::replace(&mut self.family, (graph.order, 0)).1;
            self.is_prepared = false;
        }
        self.family.1 += 1;
        if !self.is_prepared && !self.prepare(graph, budget)? {
            return Ok(None);
        }
        Ok(self.parent.with_vertex(simd, graph.neighbours[last] as usize, &self.entries))
    }

    /// Whether the formula is worth having, and holds.
    #[inline(never)]
    fn prepare(&mut self, graph: &SmallGraph, budget: &Budget) -> Result<bool, Limit> {
        let last = graph.order - 1;
        // With 4 vertices that miss the last, the formula begins to fail; with 6 it mostly does.
        let is_likely = last - graph.neighbours[last].count_ones() as usize <= 5;
        if is_likely && self.family.1.max(self.earlier_family) >= FAMILY {
            self.given = None;
            self.fill(graph, last, budget)?;
            if self.exceptions.is_empty() {
                self.parent.prepare(graph, last, &self.entries, &self.counts[last][..=last]);
                self.is_prepared = true;
            }
        }
        Ok(self.is_prepared)
    }

    #[inline(never)]
    fn betti_numbers(
        &mut self,
        graph: &SmallGraph,
        budget: &Budget,
    ) -> Result<BettiNumbers, Limit> {
        let order = graph.order.max(LANE_VERTICES);
        let previous = self.given.take();
        let shared = shared_vertices(graph, previous.as_ref().unwrap_or(&self.graph), order);
        if order >= REORDERED && shared + 3 < order {
            self.fill(&graph.by_increasing_degree(), order, budget)?;
            self.given = Some(graph.clone());
        } else {
            self.fill(graph, order, budget)?;
        }
        let counts = &self.counts[order];
        if self.exceptions.is_empty() && graph.order <= 16 {
            let mut places = 0;
            for (size, row) in counts[..=graph.order].iter().enumerate() {
                for (k, &count) in row.iter().enumerate().take(size / 2 + 1) {
                    places |=
                        u128::from(count != 0).wrapping_shl((DEGREES * (size - k) + k) as u32);
                }
            }
            return Ok(free(places, |i, k| counts[i + k][k]));
        }
        let mut tally = Tally::new(graph.order, graph.order as u128);
        add_to_tally(&counts[..=graph.order], &self.exceptions, &mut tally);
        tally.finish(budget)
    }

    /// Makes the entries those of the first `order` vertices of `graph`.
    fn fill(&mut self, graph: &SmallGraph, order: usize, budget: &Budget) -> Result<(), Limit> {
        let shared = shared_vertices(graph, &self.graph, self.filled.min(order));
        let shared = if shared < LANE_VERTICES { 0 } else { shared };
        (self.graph, self.filled) = (graph.clone(), order);
        if !self.exceptions.is_empty() {
            self.exceptions.retain(|&set, _| set >> shared == 0);
        }
        let budget = budget.beside(8 << order, TABLE)?;
        if self.entries.len() < 1 << order {
            self.entries.resize(1 << order, 0);
        }
        let mut meter = budget.meter();
        for vertices in (shared + 1).max(LANE_VERTICES)..=order {
            let (before, from_here) = self.counts.split_at_mut(vertices);
            let counts = &mut from_here[0][..=vertices];
            let start = if vertices == LANE_VERTICES { 0 } else { 1 << (vertices - 1) };
            // The rows past a prefix's own order are never written, and neither is prefix 2.
            counts.copy_from_slice(&before[vertices - 1][..=vertices]);
            let exceptions = &mut self.exceptions;
            let mut settle = |entries: &[u64], set| {
                let (entry, exception) =
                    settle(graph, set, |set| entries[set], |set| &exceptions[&set], &mut meter)?;
                if let Some(homology) = exception {
                    exceptions.insert(set, homology);
                }
                Ok(entry)
            };
            let mut tile = Tile { graph, base: 0, entries: &mut self.entries, earlier: &[] };
            graph_table::fill(&mut tile, start..1 << vertices, counts, &mut settle)?;
        }
        Ok(())
    }
}
