//! What else a list of lists of numbers could be.

use itertools::Itertools;

use crate::base::setting::advice;
use crate::read::evaluation::{Item, Value};
use crate::read::syntax::Bracket;

/// A warning, if the facets could well be something else.
pub(super) fn other_reading(value: &Value) -> Option<&'static str> {
    let number =
        |item: &Item| if let Value::Number(number) = item.value { Some(number) } else { None };
    let numbers = |set: &Item| match &set.value {
        Value::List(Bracket::Square | Bracket::Curly, items) => items.iter().map(number).collect(),
        _ => None,
    };
    let rows: Vec<Vec<_>> = value.items()?.iter().map(numbers).collect::<Option<_>>()?;
    // Facets tend to be increasing.
    let may_be_exponents =
        rows.iter().any(|row| row.contains(&0)) && !rows.iter().all(|row| row.is_sorted());
    match (rows.iter().map(Vec::len).all_equal_value().ok()?, may_be_exponents) {
        (2, false) => Some(advice!(
            "these pairs are read as the facets of a complex; for the edges of a graph give {}, or else {}",
            "as edge",
            "as stanley-reisner"
        )),
        (_, true) => Some(advice!(
            "these lists are read as the facets of a complex; pairs are edges under {}, and \
             exponent vectors go in JSON Lines, as {{\"generators\":[[2,0],[0,3]]}}",
            "as edge"
        )),
        _ => None,
    }
}
