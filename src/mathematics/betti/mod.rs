//! Exact graded Betti numbers, over every field from one pass.
//!
//! Each route settles nearly all multidegrees by an argument that holds over every field, and
//! hands the rest to [`multidegree`], which takes integer homology.

mod candidates;
mod corners;
mod elimination;
mod family;
mod few_generators;
mod few_subsets;
mod few_variables;
pub(crate) mod gradient;
pub(crate) mod graphs;
mod homology;
mod koszul_round;
mod links;
mod listed_complex;
mod multidegree;
mod multidegree_box;
mod parts;
mod restrictions;
mod siblings;
mod small_graphs;
mod smith;
mod splitting;
mod table;
mod tabled_complex;
mod tally;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod tree;
mod vertex_by_vertex;

pub(crate) use corners::{Census, Corners};
pub(crate) use homology::Homology;
pub(crate) use multidegree::Solver;
pub(crate) use multidegree_box::MultidegreeBox;
pub(crate) use small_graphs::keys_of_siblings;
#[cfg(feature = "gpu")]
pub(crate) use table::Entry;
pub use table::{BettiNumbers, BettiTable};
pub(crate) use tally::Tally;

use crate::base::sorting;
use crate::ideals::{Grading, Mask, Polarised, SmallGraph, with_masks};
use crate::{Budget, Limit};

/// Past this many generators, a truth table of all subsets is too far out of cache.
const TAYLOR_GENERATORS: usize = 28;
/// A larger box could not be laid out between two looks at the clock.
const BOX_WORDS: usize = 1 << 27;
/// Up to this order, the table of induced subgraphs is small whatever the graph.
const ALWAYS_TABLED: usize = 20;
/// A table of this many bits is quicker than trying a tree first.
const CHEAP_TABLE: usize = 1 << 22;

pub(crate) fn of_graph(graph: &SmallGraph, budget: &Budget) -> Result<BettiNumbers, Limit> {
    if graph.order <= ALWAYS_TABLED {
        return graphs::betti_numbers(graph, budget);
    }
    of_ideal(&Polarised::of_graph(graph), budget)
}

/// The ideal must be proper.
pub(crate) fn of_ideal(polarised: &Polarised, budget: &Budget) -> Result<BettiNumbers, Limit> {
    if let Some(betti) = few_subsets::betti_numbers(polarised, budget) {
        return betti;
    }
    let mut product: Option<BettiNumbers> = None;
    parts::for_each(polarised, budget, |part| {
        let held = product.as_ref().map_or(0, BettiNumbers::bytes);
        let budget = &budget.beside(held, table::TABLE)?;
        let factor = of_connected(part, budget)?;
        product = Some(match product.take() {
            Some(all) => {
                all.tensor(&factor, &mut budget.beside(factor.bytes(), table::TABLE)?.meter())?
            }
            None => factor,
        });
        Ok(())
    })?;
    Ok(product.expect("there is at least one part"))
}

fn of_connected(polarised: &Polarised, budget: &Budget) -> Result<BettiNumbers, Limit> {
    splitting::betti_numbers(polarised, budget, by_tables)
}

fn by_tables(polarised: &Polarised, budget: &Budget) -> Result<BettiNumbers, Limit> {
    let q = polarised.len();
    // A large graph with hardly more edges than vertices has far fewer Betti numbers than subgraphs.
    if let Some(graph) = as_graph(polarised)
        && (graph.order <= ALWAYS_TABLED || q > graph.order + 2)
    {
        return graphs::betti_numbers(&graph, budget);
    }
    let shape = MultidegreeBox::new(polarised);
    // Either table takes about the same time for each of its bits.
    let multidegrees = shape.as_ref().map(MultidegreeBox::table_bits);
    let multidegrees = multidegrees.filter(|&bits| bits / 64 <= BOX_WORDS).unwrap_or(usize::MAX);
    let subsets = if q <= TAYLOR_GENERATORS { 1 << q } else { usize::MAX };
    let bits = multidegrees.min(subsets);
    with_masks!(polarised, masks => {
        // The size of a tree cannot be foreseen, so it gets a fraction of what a table would take.
        if bits > CHEAP_TABLE && let Some(betti) = by_tree(polarised, masks, bits / 16, budget)? {
            return Ok(betti);
        }
        match shape.filter(|_| multidegrees <= subsets) {
            Some(shape) => few_variables::betti_numbers(&shape, masks, budget),
            None => few_generators::betti_numbers(polarised, masks, budget),
        }
    })
}

/// The graph of an ideal that polarises to an edge ideal on few enough vertices.
pub(crate) fn as_graph(polarised: &Polarised) -> Option<SmallGraph> {
    let order = polarised.bits.len();
    if order > SmallGraph::MAX_ORDER
        || polarised.masks.iter().any(|mask| mask.size() != 2)
        || !polarised.counts_bits()
    {
        return None;
    }
    let mut graph = SmallGraph::edgeless(order);
    polarised
        .masks
        .iter()
        .for_each(|edge| graph.join(edge.trailing_zeros() as usize, edge.end() - 1));
    Some(graph)
}

/// `None` if the tree takes more than `most_steps`.
fn by_tree<M: Mask>(
    polarised: &Polarised,
    masks: &[M],
    most_steps: usize,
    budget: &Budget,
) -> Result<Option<BettiNumbers>, Limit> {
    let grading = Grading::new(polarised);
    // In this order many ideals have linear quotients, and then the tree is minimal.
    let bytes = masks.iter().map(|mask| 32 + 2 * mask.bytes()).sum();
    let budget = &budget.beside(bytes, "the sorted generators")?;
    let mut keyed: Vec<_> = masks.iter().map(|mask| (grading.degree(mask), mask.clone())).collect();
    sorting::sort_by(&mut keyed, Ord::cmp, &mut budget.meter())?;
    let masks: Vec<M> = keyed.into_iter().map(|(_, mask)| mask).collect();
    let Some(cells) = tree::basis(&masks, most_steps, budget)? else { return Ok(None) };
    let mut tally = Tally::for_ideal(polarised);
    tally.add(0, 0, 1);
    candidates::count(&masks, &grading, cells, &mut tally, budget)?;
    tally.finish(budget).map(Some)
}

/// Each nonzero multidegree with its Betti numbers, by increasing mask.
///
/// This is the plain route: a tree lists the multidegrees, and each is solved from a list of
/// faces. It shares no kernel with the others, which makes it their cross-check.
pub(crate) fn multigraded<M: Mask>(
    polarised: &Polarised,
    masks: &[M],
    budget: &Budget,
) -> Result<Vec<(M, Homology)>, Limit> {
    let cells = tree::basis(masks, usize::MAX, budget)?.expect("the tree has no limit of steps");
    let mut meter = budget.meter();
    let mut multidegrees = std::collections::BTreeSet::new();
    for cell in cells {
        meter.spend(128)?;
        multidegrees.insert(cell.multidegree);
    }
    let bytes = multidegrees.len() as u64 * multidegrees.last().map_or(0, |last| 2 * last.bytes());
    let budget = &budget.beside(bytes, "the list of multidegrees")?;
    let mut meter = budget.meter();
    let (grading, mut solver) = (Grading::new(polarised), Solver::without_truth_tables());
    let mut found = Vec::new();
    for multidegree in multidegrees {
        let homology = solver.betti(masks, &grading, &multidegree, &mut meter)?;
        if homology != Homology::default() {
            budget.reserve(
                found.len() as u64 * 2 * size_of::<(M, Homology)>() as u64,
                "the list of multidegrees",
            )?;
            found.push((multidegree, homology));
        }
    }
    Ok(found)
}

pub(crate) fn by_plain_route(
    polarised: &Polarised,
    budget: &Budget,
) -> Result<BettiNumbers, Limit> {
    let mut tally = Tally::for_ideal(polarised);
    tally.add(0, 0, 1);
    let mut meter = budget.meter();
    with_masks!(polarised, masks => {
        let grading = Grading::new(polarised);
        for (multidegree, homology) in multigraded(polarised, masks, budget)? {
            tally.add_homology(&homology, grading.degree(&multidegree));
            meter.spend(64)?;
            tally.reserve(budget)?;
        }
    });
    tally.finish(budget)
}
