//! Sorting that a time limit can interrupt.

use std::cmp::Ordering;

use super::budget::Meter;
use crate::Limit;

/// An unstable sort in place, which splits at the median until the pieces are short.
pub(crate) fn sort_by<T>(
    items: &mut [T],
    compare: impl Fn(&T, &T) -> Ordering + Copy,
    meter: &mut Meter,
) -> Result<(), Limit> {
    meter.spend(16 * items.len())?;
    if items.len() <= 1 << 15 {
        items.sort_unstable_by(compare);
        return Ok(());
    }
    let (lower, _, upper) = items.select_nth_unstable_by(items.len() / 2, compare);
    sort_by(lower, compare, meter)?;
    sort_by(upper, compare, meter)
}
