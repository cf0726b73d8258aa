//! The names of columns.

use super::functions;
use crate::Column;
use crate::invariants::{Field, Selection};
use crate::read::quoted;
use crate::read::table::header_key;

/// The columns that can be named: those of the registry, and those kept from the input.
#[derive(Default)]
pub(crate) struct Names {
    pub kept: Vec<Column>,
}

impl Names {
    /// A kept column that is called like one of a full table gets a prefix. It hides a column that
    /// is only asked for by name, so that adding such a column changes no existing table.
    pub fn keeping(names: &[String]) -> Self {
        let column = |(position, name): (usize, &String)| {
            let key = header_key(name);
            let is_taken = ["count", "first"].contains(&&key[..])
                || Column::all().any(|ours| ours.name() == key && is_in_full_table(&ours));
            Column::kept(&if is_taken { format!("input_{key}") } else { name.clone() }, position)
        };
        Self { kept: names.iter().enumerate().map(column).collect() }
    }

    fn all(&self) -> impl Iterator<Item = Column> {
        self.kept.iter().cloned().chain(Column::all())
    }

    /// Case does not matter, and a space or a hyphen may stand for `_`.
    pub(super) fn find(&self, name: &str) -> Option<Column> {
        let key = header_key(name);
        self.all().find(|column| header_key(column.name()) == key)
    }

    /// Whether a kept column of this name hides one of ours.
    pub fn hides(name: &str) -> bool {
        Self::default().find(name).is_some_and(|ours| !is_in_full_table(&ours))
    }

    pub(super) fn unknown(&self, name: &str) -> String {
        let columns: Vec<_> = self.all().map(|column| column.to_string()).collect();
        let known =
            columns.iter().map(String::as_str).chain(functions::names().map(|name| name as &str));
        let hint = nearest(name, known).map(|nearest| format!("; the nearest is `{nearest}`"));
        functions::usage(name).unwrap_or_else(|| {
            format!("there is no column {}{}", quoted(name.trim()), hint.unwrap_or_default())
        })
    }
}

/// `None` if none is near.
fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const NEAR: f64 = 0.85;
    let key = header_key(&name.chars().take(64).collect::<String>());
    // One slip of the fingers goes before any likeness, which says little of short words.
    let likeness = |other: &str| {
        let other = header_key(other);
        let shorter = key.len().min(other.len());
        let is_slip = shorter >= 2 && strsim::osa_distance(&key, &other) <= 1;
        let is_start = shorter >= 3 && (key.starts_with(&other) || other.starts_with(&key));
        let is_close = key.len().max(other.len()) >= 5 && strsim::osa_distance(&key, &other) <= 2;
        f64::from(is_slip)
            + 0.1 * f64::from(is_start || is_close)
            + strsim::jaro_winkler(&key, &other)
    };
    let scored = known.map(|other| (likeness(other), other)).filter(|scored| scored.0 >= NEAR);
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|scored| scored.1)
}

/// Whether `all` or the keeping of an input's column gives it.
pub(super) fn is_in_full_table(column: &Column) -> bool {
    matches!(column.expression.as_field(), Some(Field::Kept(_)))
        || column.entry().is_some_and(|entry| {
            entry.selection != Selection::ByName && column.name() == entry.name
        })
}
