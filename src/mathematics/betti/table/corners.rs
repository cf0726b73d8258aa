//! The projective dimension and the regularity, which need less than the whole table.

use super::{BettiNumbers, BettiTable};
use crate::ideals::{Polarised, SmallGraph};
use crate::mathematics::betti::routes::small_graphs;
use crate::mathematics::betti::{Route, of_graph, route};
use crate::{Budget, Characteristic, Limit};

/// The extent of a Betti table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Corners {
    pub projective_dimension: usize,
    pub regularity: u128,
}

/// All that a count by `pdim`, `reg` and `torsion` needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Census {
    pub corners: Corners,
    pub torsion: Box<[u64]>,
}

impl Census {
    pub fn of(betti: &BettiNumbers, field: Characteristic) -> Self {
        Self { corners: Corners::of(betti.table(field)), torsion: betti.torsion().collect() }
    }

    #[inline]
    pub fn of_graph(
        graph: &SmallGraph,
        field: Characteristic,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        if graph.order <= small_graphs::MAX_ORDER && Route::GraphTable.is_on() {
            return Route::GraphTable.took(small_graphs::census(graph, field, budget));
        }
        Ok(Self::of(&of_graph(graph, budget)?, field))
    }
}

impl Corners {
    #[inline]
    pub fn of(table: &BettiTable) -> Self {
        Self { projective_dimension: table.projective_dimension(), regularity: table.regularity() }
    }

    #[inline]
    pub fn of_graph(
        graph: &SmallGraph,
        field: Characteristic,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        if graph.order <= small_graphs::MAX_ORDER {
            return Ok(Census::of_graph(graph, field, budget)?.corners);
        }
        Self::of_ideal(&Polarised::of_graph(graph), field, budget)
    }

    /// The ideal must be proper.
    pub fn of_ideal(
        polarised: &Polarised,
        field: Characteristic,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        route::corners(polarised, field, budget)
    }
}
