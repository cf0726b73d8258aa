//! The memory that each kind of fact holds while its row is under way.

use std::cell::OnceCell;

use super::common_ranks::BinomialRanks;
use super::{Facts, Integer};
use crate::Ideal;
use crate::base::natural::Natural;
use crate::ideals::Polarised;
use crate::kernels::order_trials::Winner;
use crate::mathematics::betti::{BettiNumbers, Census, Corners};
use crate::mathematics::bounds::faces::FullPivot;
use crate::mathematics::bounds::scarf_number::Pivot;
use crate::mathematics::quotient::{HilbertSeries, MultigradedEntry};

pub(crate) trait Held {
    /// Beyond its own size.
    #[inline(always)]
    fn held(&self) -> u64 {
        0
    }
}

impl Held for usize {}
impl Held for Pivot {}
impl Held for Census {}
impl Held for Corners {}
impl Held for [OnceCell<Winner>; 3] {}
/// A derived ideal counts for itself.
impl Held for Facts {}

macro_rules! held {
    ($($type:ty => |$value:ident| $bytes:expr;)*) => {$(
        impl Held for $type {
            #[inline]
            fn held(&self) -> u64 {
                let $value = self;
                $bytes
            }
        }
    )*};
}

held! {
    Natural => |n| if let Natural::Big(n) = n { 48 + n.bits() / 8 } else { 0 };
    Integer => |n| if let Integer::Big(n) = n { 48 + n.bits() / 8 } else { 0 };
    Ideal => |ideal| ideal.bytes();
    Polarised => |all| (size_of_val(&all.bits[..]) + size_of_val(&all.masks[..])) as u64;
    BettiNumbers => |betti| betti.bytes();
    HilbertSeries => |series| series.bytes();
    FullPivot => |full_pivot| full_pivot.ranks.held();
    BinomialRanks => |ranks| if let BinomialRanks::Own(own) = ranks { own.held() } else { 0 };
    MultigradedEntry => |entry| size_of_val(&entry.1[..]) as u64 + 16;
}

impl<T: Held> Held for Vec<T> {
    fn held(&self) -> u64 {
        size_of_val(&self[..]) as u64 + self.iter().map(T::held).sum::<u64>()
    }
}

impl<T: Held> Held for Option<T> {
    #[inline(always)]
    fn held(&self) -> u64 {
        self.as_ref().map_or(0, T::held)
    }
}
