//! The Taylor and pivot ranks. A sweep asks for the same few again and again, so they are kept
//! for good, with their sum and their text.

use std::ops::Deref;
use std::sync::OnceLock;

use super::Cell;
use super::cell_text::cell_text;
use crate::base::natural::Natural;
use crate::mathematics::bounds::{Ranks, binomial};
use crate::{Budget, Limit};

#[derive(Debug)]
pub(crate) struct CommonRanks {
    pub ranks: Ranks,
    /// The same, if they all fit.
    pub words: Option<Vec<i64>>,
    pub sum: Natural,
    pub text: String,
}

pub(crate) enum BinomialRanks {
    Common(&'static CommonRanks),
    Own(Ranks),
}

impl BinomialRanks {
    /// For `q` generators and a pivot set of this size, or none.
    #[inline]
    pub fn new(q: usize, pivot_size: Option<usize>, budget: &Budget) -> Result<Self, Limit> {
        static KNOWN: [[OnceLock<CommonRanks>; 6]; 257] =
            [const { [const { OnceLock::new() }; 6] }; 257];
        let place = KNOWN.get(q).and_then(|row| row.get(pivot_size.unwrap_or(0)));
        match place.and_then(OnceLock::get) {
            Some(common) => Ok(Self::Common(common)),
            None => Ok(Self::kept_in(place, binomial::pivot_ranks(q, pivot_size, budget)?)),
        }
    }

    fn kept_in(place: Option<&'static OnceLock<CommonRanks>>, ranks: Ranks) -> Self {
        let Some(place) = place else { return Self::Own(ranks) };
        Self::Common(place.get_or_init(|| CommonRanks {
            words: ranks.iter().map(Natural::to_word).collect(),
            sum: Natural::sum(ranks.iter()),
            text: cell_text(&Cell::Ranks(&ranks)),
            ranks,
        }))
    }

    #[inline(always)]
    pub fn cell(&self) -> Cell<'_> {
        match self {
            Self::Common(common) => Cell::CommonRanks(common),
            Self::Own(own) => Cell::Ranks(own),
        }
    }
}

impl Deref for BinomialRanks {
    type Target = [Natural];

    #[inline]
    fn deref(&self) -> &[Natural] {
        match self {
            Self::Common(common) => &common.ranks,
            Self::Own(own) => own,
        }
    }
}
