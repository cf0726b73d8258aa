//! The names of columns.

use super::derived::Question;
use crate::base::error::{Error, Result};
use crate::invariants::{Content, Selection};
use crate::read::quoted;
use crate::read::table::header_key;
use crate::{Column, Parameters};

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

    pub(super) fn unknown(&self, name: &str) -> String {
        let names: Vec<_> = self.all().map(|column| column.to_string()).collect();
        let nearest = nearest(name, names.iter().map(String::as_str));
        format!("there is no column {}; the nearest is `{nearest}`", quoted(name.trim()))
    }

    pub fn column(&self, text: &str) -> Result<Column> {
        if let Some(column) = self.find(text) {
            return Ok(column);
        }
        if !text.contains('(') {
            return Err(Error::Invalid(self.unknown(text)));
        }
        let question = Question { text, names: self };
        let column = question.parse().and_then(|expr| {
            question.column(&expr)?.ok_or("expected a name and an ideal, such as reg(I^2)".into())
        });
        column.map_err(|why| Error::Invalid(format!("in the column {}: {why}", quoted(text))))
    }

    pub fn columns(
        &self,
        names: impl IntoIterator<Item: AsRef<str>>,
        parameters: &Parameters,
    ) -> Result<Vec<Column>> {
        let mut columns = Vec::new();
        for name in names {
            match name.as_ref().trim() {
                "all" => columns.extend(Column::selection(true, parameters)),
                name => columns.push(self.column(name)?),
            }
        }
        Ok(columns)
    }
}

pub(super) fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> &'a str {
    let key = header_key(&name.chars().take(64).collect::<String>());
    // One slip of the fingers goes before any likeness, which says little of short words.
    let likeness = |other: &str| {
        let other = header_key(other);
        f64::from(strsim::osa_distance(&key, &other) <= 1) + strsim::jaro_winkler(&key, &other)
    };
    known.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}

/// Whether `all` or the keeping of an input's column gives it.
pub(super) fn is_in_full_table(column: &Column) -> bool {
    let invariant = &column.invariant;
    matches!(invariant.content, Content::Kept(_))
        || (invariant.selection != Selection::ByName && column.name() == invariant.name)
}

/// Splits at the commas that stand in no brackets.
pub(crate) fn split_list(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0usize;
    list.split(move |character| {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0
    })
}
