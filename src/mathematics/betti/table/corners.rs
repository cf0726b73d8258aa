//! The projective dimension and the regularity, which need less than the whole table.

use super::{BettiNumbers, BettiTable};
use crate::Characteristic;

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
}

impl Corners {
    #[inline]
    pub fn of(table: &BettiTable) -> Self {
        Self { projective_dimension: table.projective_dimension(), regularity: table.regularity() }
    }
}
