//! What else a list of lists of numbers could be.

use itertools::Itertools;

use crate::base::setting::advice;

/// A warning, if the facets could well be something else.
pub(super) fn other_reading(list: &str) -> Option<&'static str> {
    let numbers = |list: &str| {
        list.split(|c: char| !c.is_ascii_digit())
            .filter_map(|n| n.parse::<u64>().ok())
            .collect_vec()
    };
    let rows = || list.split([']', '}']).map(numbers).filter(|row| !row.is_empty());
    let length =
        rows().map(|row| row.len()).all_equal_value().ok().filter(|_| !list.contains('('))?;
    // Facets tend to be increasing.
    let may_be_exponents = rows().any(|row| row.contains(&0)) && !rows().all(|row| row.is_sorted());
    match (length, may_be_exponents) {
        (2, true) => Some(advice!(
            "these pairs are read as the facets of a complex; for the edges of a graph give {}, \
             and exponent vectors go in JSON Lines, as {{\"generators\":[[2,0],[0,3]]}}",
            "as edge"
        )),
        (2, false) => Some(advice!(
            "these pairs are read as the facets of a complex; for the edges of a graph give {}, \
             or else {}",
            "as edge",
            "as stanley-reisner"
        )),
        (_, true) => Some(
            "these lists are read as the facets of a complex; exponent vectors go in JSON Lines, as \
             {\"generators\":[[2,0],[0,3]]}",
        ),
        _ => None,
    }
}
