//! Lists of lists of numbers. The grammar reads them; this tells them from other text, and warns of
//! what else they could be.

use itertools::Itertools;

use crate::base::setting::advice;
use crate::read::evaluation::Scope;
use crate::read::script::head::{Head, Setting};

/// The two brackets that a line opens its list with, if the list has only numbers.
pub(crate) fn opening(line: &str) -> Option<[char; 2]> {
    let setting =
        Setting { scope_of: &|_| Scope::default(), prefers_names: true, holds_facets: true };
    let list = line[Head::of(line, &setting).body..].trim_start();
    let list = list.strip_prefix("SimplicialComplex(").unwrap_or(list);
    let brackets = list.chars().filter(|c| !c.is_whitespace()).next_array()?;
    (matches!(brackets, ['{' | '[' | '(', '{' | '[' | '(']) && !list.contains(char::is_alphabetic))
        .then_some(brackets)
}

/// A warning, if the facets could well be something else.
pub(crate) fn other_reading(list: &str) -> Option<&'static str> {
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
