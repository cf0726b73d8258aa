//! A sweep's table as CSV: writing it, resuming it, and merging its shards.

mod lines;
pub(crate) mod listing;
mod merge;
mod summary;
#[cfg(all(test, feature = "gpu"))]
mod tests;
mod writer;

use std::io::Write;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::json;
pub use summary::Summary;

use crate::base::error::{Error, Result};
use crate::base::setting::setting;
use crate::invariants::Field;
use crate::query::Names;
use crate::sweep::run_record::{RecordedInput, RunRecord};
use crate::{Column, Completion, Input, Item, Listener, Statuses, Sweep};
use lines::Lines;
use writer::Writer;

/// A CSV table, with a row for each ideal or for each group of them. It is what the command writes.
///
/// ```
/// use monores::{Input, ReadOptions, Summary, Sweep, Table};
///
/// let input = Input::reader("ideals", &b"x*y\nx^3\nw*z, y*z\n"[..], &ReadOptions::default());
/// let mut summary = Summary::default();
/// summary.max.push("sum(betti)".parse()?);
/// let mut csv = Vec::new();
/// Table::stream(&mut csv).summary(summary).sweep(&Sweep::new(["reg"])?, input, &mut ())?;
/// let expected = "reg,count,first,max(sum(betti)),argmax(sum(betti))\n\
///                 1,2,1,4,\"w*z, y*z\"\n\
///                 2,1,2,2,x^3\n";
/// assert_eq!(String::from_utf8_lossy(&csv), expected);
/// # Ok::<(), monores::Error>(())
/// ```
pub struct Table<'a> {
    target: Target<'a>,
    resumes: bool,
    summary: Option<Summary>,
}

enum Target<'a> {
    Stream(Box<dyn Write + 'a>),
    File(PathBuf),
}

impl<'a> Table<'a> {
    /// A table that appears at `path` only when it is whole. Until then it keeps a checkpoint
    /// beside that, and afterwards a record of its run.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { target: Target::File(path.into()), resumes: false, summary: None }
    }

    /// A table that is written as its rows come.
    pub fn stream(out: impl Write + 'a) -> Self {
        Self { target: Target::Stream(Box::new(out)), resumes: false, summary: None }
    }

    /// Goes on from the checkpoint of a file, if there is one. A finished table stays as it is.
    #[must_use]
    pub fn resume(self, resumes: bool) -> Self {
        Self { resumes, ..self }
    }

    /// Writes a row for each distinct value of the sweep's columns, or one for all if it has none.
    /// A [limit](Sweep::limit) then counts those rows.
    #[must_use]
    pub fn summary(self, summary: Summary) -> Self {
        Self { summary: Some(summary), ..self }
    }

    /// Runs the sweep into the table. If that is cancelled, a file keeps what is done for a
    /// later run to resume.
    pub fn sweep<I: Iterator<Item: Into<Item>>>(
        self,
        sweep: &Sweep,
        input: Input<I>,
        listener: &mut impl Listener,
    ) -> Result<Completion> {
        if self.resumes && input.is_iterator() {
            return Err(Error::Invalid(format!(
                "{} needs files, a stream or a family, and no iterator",
                setting("resume")
            )));
        }
        let description = input.description();
        let (mut sweep, kept) = (sweep.clone(), Names::keeping(&description.kept).kept);
        // The input's field is nearly always the sweep's, and is recorded only where it is not.
        let is_news =
            |entry: &(_, _)| *entry != ("input-char", json!(sweep.parameters.characteristic.get()));
        let options = sweep.options().with(description.settings.into_iter().filter(is_news));
        let definitions =
            |columns: &[Column]| json!(columns.iter().map(Column::definition).collect_vec());
        let recorded = RecordedInput {
            sources: description.names,
            part: description.part,
            ..RecordedInput::default()
        };
        let Some(summary) = self.summary else {
            sweep.columns = sweep.effective_columns();
            let lacks =
                |kept: &Column| sweep.columns.iter().all(|column| column.name() != kept.name());
            sweep.columns.extend(kept.into_iter().filter(lacks).collect_vec());
            let options = options.with([("columns", definitions(&sweep.columns))]);
            // A shard of filtered rows needs their indices to be merged.
            let has_index = sweep
                .columns
                .iter()
                .any(|column| column.expression.as_field() == Some(Field::Index));
            if sweep.shard.is_some() && options.filters() && !has_index {
                sweep.columns.insert(0, Column::named("index"));
            }
            let (lines, record) =
                (Lines::header(&sweep.columns), RunRecord::new(options, recorded));
            return Writer::run(
                self.target,
                self.resumes,
                record,
                lines,
                sweep.ready(input, false)?,
                listener,
            );
        };
        let options = options
            .with([("count-by", definitions(&sweep.columns))])
            .with(summary.options(definitions));
        let counts = summary.plan(&mut sweep)?;
        Writer::run(
            self.target,
            self.resumes,
            RunRecord::new(options, recorded),
            counts,
            sweep.ready(input, true)?,
            listener,
        )
    }

    /// Joins finished files into the table that one run would have given. They are all the shards
    /// of one input, or all the parts of one family, or else runs over different inputs, which
    /// count as read one after another.
    pub fn merge(
        self,
        tables: &[impl AsRef<Path>],
        listener: &mut impl Listener,
    ) -> Result<Statuses> {
        let mut merge = merge::Merge::check(tables, listener)?;
        match self.target {
            Target::File(path) => merge.write_to(&path)?,
            Target::Stream(out) => crate::base::files::buffered(out, |out| merge.write(out))
                .map_err(Error::io("cannot write the output"))?,
        }
        Ok(merge.record.statuses)
    }
}
