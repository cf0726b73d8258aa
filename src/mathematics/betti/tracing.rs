//! The names of the routes, a count of their use, and a switch for each.
//!
//! The counts and the switches belong to the process, so only the command sets them.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU16, AtomicU64};

use crate::Limit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    FewSubsets,
    GraphTable,
    LinearQuotients,
    Peeling,
    Scan,
    Tree,
    KoszulMatching,
    VertexByVertex,
    TaylorMatching,
    Links,
    DegreeComplexes,
}

static OFF: AtomicU16 = AtomicU16::new(0);
static IS_COUNTING: AtomicBool = AtomicBool::new(false);
static COUNTS: [AtomicU64; 11] = [const { AtomicU64::new(0) }; 11];

impl Route {
    #[inline(always)]
    pub fn is_on(self) -> bool {
        OFF.load(Relaxed) >> self as u16 & 1 == 0
    }

    #[inline(always)]
    pub fn count(self, ideals: usize) {
        if IS_COUNTING.load(Relaxed) {
            COUNTS[self as usize].fetch_add(ideals as u64, Relaxed);
        }
    }

    /// `None` if the route is off, or gives up.
    #[inline(always)]
    pub fn attempt<T>(
        self,
        work: impl FnOnce() -> Result<Option<T>, Limit>,
    ) -> Result<Option<T>, Limit> {
        let outcome = if self.is_on() { work()? } else { None };
        Ok(outcome.inspect(|_| self.count(1)))
    }

    /// For a route that is chosen, and cannot give up.
    #[inline(always)]
    pub fn took<T>(self, outcome: Result<T, Limit>) -> Result<T, Limit> {
        outcome.inspect(|_| self.count(1))
    }
}

#[cfg(feature = "cli")]
impl Route {
    /// In the order of the variants.
    pub const NAMES: [&str; 11] = [
        "few-subsets",
        "graph-table",
        "linear-quotients",
        "peeling",
        "scan",
        "tree",
        "koszul-matching",
        "vertex-by-vertex",
        "taylor-matching",
        "links",
        "degree-complexes",
    ];

    /// The tree is still taken where no other route is left.
    pub fn set_up(off: &[String], is_counting: bool) {
        let is_off = |name: &&str| off.iter().any(|own| own == name);
        OFF.store(
            Self::NAMES.iter().rfold(0, |set, name| set << 1 | u16::from(is_off(name))),
            Relaxed,
        );
        IS_COUNTING.store(is_counting, Relaxed);
    }

    /// The routes that were taken, and how often.
    pub fn counts() -> impl Iterator<Item = (&'static str, u64)> {
        Self::NAMES
            .into_iter()
            .zip(&COUNTS)
            .map(|(name, count)| (name, count.load(Relaxed)))
            .filter(|own| own.1 > 0)
    }
}
