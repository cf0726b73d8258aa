//! The table with a row for each group of ideals.

use std::cmp::Ordering;
use std::io::{self, Write};
use std::sync::Arc;

use itertools::Itertools;
use serde_json::{Value, json};

use super::writer::Content;
use crate::base::error::{Error, Result};
use crate::base::setting::setting;
use crate::invariants::cell_text::{GroupKey, cell_text};
use crate::invariants::{Expression, Field, Head};
use crate::sweep::groups::{Figures, Group, Groups, Layout};
use crate::sweep::run_record::{Options, RunRecord};
use crate::write::cells::{defuse, write_cells, write_line};
use crate::{Batch, Column, Listener, Part, Sweep, Type};

/// What a table says of each group, after its `count` and its `first` index. The columns are
/// numbers, or yes or no, and their empty cells are left out.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// Adds `example`, the first ideal.
    pub example: bool,
    /// Each adds `min(E)`, and `argmin(E)`: the first ideal that attains it.
    pub min: Vec<Column>,
    /// Each adds `max(E)` and `argmax(E)`.
    pub max: Vec<Column>,
    /// Each adds `mean(E)` and `sd(E)`, the sample's standard deviation, to six digits.
    pub mean: Vec<Column>,
}

impl Summary {
    pub(super) fn options(
        &self,
        definitions: impl Fn(&[Column]) -> Value,
    ) -> [(&'static str, Value); 4] {
        let Self { example, min, max, mean } = self;
        [
            ("example", json!(example)),
            ("min", definitions(min)),
            ("max", definitions(max)),
            ("mean", definitions(mean)),
        ]
    }

    /// Adds to the sweep the columns that are measured, and takes over its limit.
    pub(super) fn plan(&self, sweep: &mut Sweep) -> Result<Counts> {
        let mut layout =
            Layout { keys: sweep.columns.len(), has_example: self.example, ..Layout::default() };
        let mut header = sweep.columns.iter().map(Column::to_string).collect_vec();
        header.extend(
            ["count", "first"]
                .into_iter()
                .chain(self.example.then_some("example"))
                .map(String::from),
        );
        for (names, columns, better) in [
            (["min", "argmin"], &self.min, Some(Ordering::Less)),
            (["max", "argmax"], &self.max, Some(Ordering::Greater)),
            (["mean", "sd"], &self.mean, None),
        ] {
            for column in columns {
                let (expression, own_header) =
                    (measured(column, names[0])?, format!("{}({column})", names[0]));
                header.extend(names.map(|name| format!("{name}({column})")));
                let place = sweep.columns.iter().position(|known| known.expression == expression);
                let place = place.unwrap_or_else(|| {
                    sweep.columns.push(Column { header: own_header, expression, ..column.clone() });
                    sweep.columns.len() - 1
                });
                match better {
                    Some(better) => layout.extremes.push((place, better)),
                    None => layout.means.push(place),
                }
            }
        }
        if let Some(name) = header.iter().duplicates().next() {
            return Err(Error::Invalid(format!("the column `{name}` is asked for twice")));
        }
        // No columns at all would mean the default ones.
        sweep.columns.extend(sweep.columns.is_empty().then(|| Column::named("index")));
        Ok(Counts { layout: Arc::new(layout), header, limit: sweep.limit.take() })
    }
}

fn measured(column: &Column, option: &str) -> Result<Expression> {
    match column.value_type() {
        kind if kind.is_number() || kind == Type::Boolean => Ok(column.expression.clone()),
        _ if matches!(column.expression.as_field(), Some(Field::Kept(_))) => {
            Ok(Expression::new(Head::NumberIn, [column.expression.clone()]))
        }
        kind => Err(Error::Invalid(format!(
            "{} takes a number, or a yes or no, and {column} is {}",
            setting(option),
            kind.description()
        ))),
    }
}

/// The shape of a table of groups.
pub(super) struct Counts {
    pub layout: Arc<Layout>,
    header: Vec<String>,
    limit: Option<u64>,
}

impl Counts {
    /// That of a table which was made with these options, and has this header.
    pub fn stored(options: &Options, mut header: Vec<String>) -> Self {
        let count = |name| options.list(name).len();
        let extremes = [("min", Ordering::Less), ("max", Ordering::Greater)];
        let layout = Layout {
            keys: count("count-by"),
            has_example: options.get("example").unwrap_or(false),
            extremes: extremes
                .into_iter()
                .flat_map(|(name, better)| vec![(0, better); count(name)])
                .collect(),
            means: vec![0; count("mean")],
        };
        header.drain(
            ..usize::from(layout.keys == 0 && header.first().is_some_and(|name| name == "status")),
        );
        Self { layout: Arc::new(layout), header, limit: options.get("limit") }
    }

    /// Sorted by value, with the rows that failed last. Returns the groups if merging cannot
    /// take them from the text.
    pub fn write(
        &self,
        groups: Groups,
        out: &mut dyn Write,
        listener: &mut dyn Listener,
    ) -> io::Result<Groups> {
        let mut groups = Vec::from(groups);
        groups.sort_by_cached_key(|group| {
            (group.has_failed(), group.cells.iter().map(|cell| GroupKey::of(cell)).collect_vec())
        });
        let sound = groups.partition_point(|group| !group.has_failed());
        if let Some(limit) = self.limit.filter(|&limit| limit < sound as u64) {
            listener.warning(&format!(
                "{} leaves out the last {} of {sound} groups",
                setting("limit"),
                sound as u64 - limit
            ));
            groups.drain(limit as usize..sound);
        }
        // Where nothing else tells the groups apart, their status must.
        let adds_status = self.layout.keys == 0 && groups.iter().any(Group::has_failed);
        write_line(
            out,
            adds_status
                .then_some("status")
                .into_iter()
                .chain(self.header.iter().map(String::as_str)),
        )?;
        for Group { cells, figures, .. } in &groups {
            let status = adds_status
                .then(|| if cells[0].is_empty() { "ok".into() } else { cells[0].clone() });
            let cells = status.into_iter().chain(cells[..self.layout.keys].iter().cloned());
            write_cells(out, cells.chain(cells_of(figures)))?;
        }
        let is_plain = self.layout.keys > 0 && self.header.len() == self.layout.keys + 2;
        let is_told_by_text =
            is_plain && groups.iter().all(|group| group.looks_failed() == group.has_failed());
        Ok(if is_told_by_text { Groups::default() } else { groups.into() })
    }
}

fn cells_of(figures: &Figures) -> impl Iterator<Item = String> {
    let extremes = figures.extremes.iter().cloned().flat_map(|extreme| {
        extreme.map(|extreme| [extreme.value.into(), extreme.witness.into()]).unwrap_or_default()
    });
    let means =
        figures.means.iter().flat_map(|moments| moments.cells()).map(|cell| cell_text(&cell));
    let counts = [figures.count, figures.first].map(|number| number.to_string());
    counts.into_iter().chain(figures.example.clone().map(String::from)).chain(extremes).chain(means)
}

#[derive(Clone)]
pub(super) struct PartialCounts(Groups, Arc<Layout>);

impl Part for PartialCounts {
    const WRITES_TEXT: bool = true;

    fn add(&mut self, batch: &Batch) {
        self.0.add(batch, &self.1, defuse);
    }

    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

impl Content for Counts {
    type Part = PartialCounts;

    fn empty_part(&self) -> PartialCounts {
        PartialCounts(Groups::default(), self.layout.clone())
    }

    fn take(
        &mut self,
        part: PartialCounts,
        record: &mut RunRecord,
        _: &mut dyn Write,
    ) -> io::Result<()> {
        record.counts.absorb(part.0, &self.layout);
        Ok(())
    }

    fn finish(
        &mut self,
        record: &mut RunRecord,
        out: &mut dyn Write,
        listener: &mut dyn Listener,
    ) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        record.counts = self.write(std::mem::take(&mut record.counts), &mut out, listener)?;
        out.flush()
    }
}
