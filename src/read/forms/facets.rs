//! Lists of lists of numbers. The grammar reads them; this tells them from other text.

use itertools::Itertools;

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
