//! The intermediate results that a back end can compute for a whole batch, ahead of the columns.

use super::{Facts, Findings};
use crate::kernels::order_trials::Score;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    Pivot,
    FullPivot,
    LyubeznikRanks,
    ScarfRanks,
    /// The projective dimension and the regularity, over one field.
    Corners,
    /// Those and the torsion.
    Census,
    BettiNumbers,
    /// The best of a fixed list of orders, from which a search starts.
    LyubeznikTrials,
    BarileMacchiaTrials,
    BridgeFriendlyTrials,
}

impl Need {
    pub const ALL: [Self; 10] = [
        Self::Pivot,
        Self::FullPivot,
        Self::LyubeznikRanks,
        Self::ScarfRanks,
        Self::Corners,
        Self::Census,
        Self::BettiNumbers,
        Self::LyubeznikTrials,
        Self::BarileMacchiaTrials,
        Self::BridgeFriendlyTrials,
    ];

    /// What the trials of orders count.
    pub fn score(self) -> Option<Score> {
        match self {
            Self::LyubeznikTrials => Some(Score::LyubeznikRank),
            Self::BarileMacchiaTrials => Some(Score::BarileMacchiaRank),
            Self::BridgeFriendlyTrials => Some(Score::LostProposals),
            _ => None,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Pivot => "Scarf numbers",
            Self::FullPivot => "full pivot ranks",
            Self::LyubeznikRanks => "Lyubeznik ranks",
            Self::ScarfRanks => "Scarf ranks",
            Self::Corners | Self::Census | Self::BettiNumbers => "Betti numbers",
            Self::LyubeznikTrials | Self::BarileMacchiaTrials | Self::BridgeFriendlyTrials => {
                "trials of orders"
            }
        }
    }

    #[inline]
    pub fn is_among(self, found: &Findings, row: usize) -> bool {
        match self {
            Self::Pivot => found.pivot.get(row).is_some(),
            Self::FullPivot => found.full_pivot.get(row).is_some(),
            Self::LyubeznikRanks => found.lyubeznik_ranks.get(row).is_some(),
            Self::ScarfRanks => found.scarf_ranks.get(row).is_some(),
            Self::Corners => found.corners.get(row).is_some() || Self::Census.is_among(found, row),
            Self::Census => found.census.get(row).is_some() || found.betti.get(row).is_some(),
            Self::BettiNumbers => found.betti.get(row).is_some(),
            Self::LyubeznikTrials | Self::BarileMacchiaTrials | Self::BridgeFriendlyTrials => {
                let winners = found.order_trials.get(row).zip(self.score());
                winners.is_some_and(|(winners, score)| winners[score as usize].get().is_some())
            }
        }
    }

    #[inline]
    pub fn is_met_by(self, facts: &Facts) -> bool {
        let rare = facts.rare.get();
        match self {
            Self::Pivot => facts.pivot.get().is_some(),
            Self::FullPivot => rare.is_some_and(|rare| rare.full_pivot.get().is_some()),
            Self::LyubeznikRanks => rare.is_some_and(|rare| rare.lyubeznik_ranks.get().is_some()),
            Self::ScarfRanks => rare.is_some_and(|rare| rare.scarf_ranks.get().is_some()),
            Self::Corners => facts.corners.get().is_some() || Self::Census.is_met_by(facts),
            Self::Census => facts.census.get().is_some() || facts.betti.get().is_some(),
            Self::BettiNumbers => facts.betti.get().is_some(),
            Self::LyubeznikTrials | Self::BarileMacchiaTrials | Self::BridgeFriendlyTrials => {
                let winners = rare.and_then(|rare| rare.order_trials.get()).zip(self.score());
                winners.is_some_and(|(winners, score)| winners[score as usize].get().is_some())
            }
        }
    }
}

/// A set of [`Need`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Needs(u32);

impl Needs {
    pub const fn of(mut needs: &[Need]) -> Self {
        let mut bits = 0;
        while let [first, rest @ ..] = needs {
            (bits, needs) = (bits | 1 << *first as u32, rest);
        }
        Self(bits)
    }

    #[inline]
    pub fn contains(self, need: Need) -> bool {
        self.0 >> need as u32 & 1 == 1
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// What to compute for these needs, given `all` that will be asked of the ideal: the Betti
    /// numbers are found once, in the greatest detail that any column wants.
    pub fn within(self, all: Self) -> impl Iterator<Item = Need> {
        const DETAILS: [Need; 3] = [Need::BettiNumbers, Need::Census, Need::Corners];
        let wants_betti = DETAILS.iter().any(|&detail| self.contains(detail));
        let detail = DETAILS.into_iter().find(|&detail| wants_betti && all.contains(detail));
        let others = Need::ALL
            .into_iter()
            .filter(move |need| self.contains(*need) && !DETAILS.contains(need));
        others.chain(detail)
    }
}
