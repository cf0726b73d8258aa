//! The projective dimension and the regularity, which need less than the whole table.

use super::table::{BettiNumbers, BettiTable};
use super::{links, of_connected, of_graph, parts, small_graphs};
use crate::ideals::{Polarised, SmallGraph, with_masks};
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
        if graph.order <= small_graphs::MAX_ORDER {
            return small_graphs::census(graph, field, budget);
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
            return Ok(small_graphs::census(graph, field, budget)?.corners);
        }
        Self::of_ideal(&Polarised::of_graph(graph), field, budget)
    }

    /// The ideal must be proper.
    pub fn of_ideal(
        polarised: &Polarised,
        field: Characteristic,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        if let Some(betti) = super::few_subsets::betti_numbers(polarised, budget) {
            return Ok(Self::of(betti?.table(field)));
        }
        let mut sum = Self::default();
        parts::for_each(polarised, budget, |part| {
            let corners = Self::of_connected(part, field, budget)?;
            sum.projective_dimension += corners.projective_dimension;
            sum.regularity += corners.regularity;
            Ok(())
        })?;
        Ok(sum)
    }

    fn of_connected(
        polarised: &Polarised,
        field: Characteristic,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        /// Listing so many in vain takes a fraction of a second.
        const FIRST_TRY: usize = 1 << 22;
        const WORTH_A_TRY: usize = 1 << 10;
        let by_links = |most_faces| {
            if most_faces < WORTH_A_TRY || !polarised.counts_bits() {
                return Ok(None);
            }
            with_masks!(polarised, masks => links::corners(masks, field, most_faces, budget))
        };
        // A face costs about as much as this many places of the smallest table.
        let places = if super::as_graph(polarised).is_some() { 1 << 11 } else { 1 << 7 };
        let subsets = 2usize.saturating_pow(polarised.len() as u32);
        let most_faces = polarised.multidegrees().min(subsets) / places;
        match by_links(most_faces.min(FIRST_TRY)) {
            Ok(Some(corners)) => return Ok(corners),
            Ok(None) | Err(Limit::Memory { .. } | Limit::TooLarge(_)) => {}
            Err(limit) => return Err(limit),
        }
        match of_connected(polarised, budget) {
            Err(limit @ (Limit::Memory { .. } | Limit::TooLarge(_))) => {
                by_links(most_faces)?.ok_or(limit)
            }
            betti => Ok(Self::of(betti?.table(field))),
        }
    }
}
