//! A table as the user asks for it.

use std::path::PathBuf;

use itertools::Itertools;

use crate::base::error::Result;
use crate::query::{Names, split_list};
use crate::read::{self, Source};
use crate::sweep::run_record::Options;
use crate::{Column, Sweep};

#[derive(Default)]
pub(crate) struct Request {
    pub sweep: Sweep,
    pub input: read::Options,
    pub sources: Vec<Source>,
    /// `None` is standard output.
    pub output: Option<PathBuf>,
    pub resume: bool,
    /// Whether rows are counted by their columns, rather than listed.
    pub is_counting: bool,
    /// A shard of filtered rows needs their indices to be merged, so it may get a column for them.
    pub has_added_index: bool,
}

impl Request {
    /// Sets the columns and conditions. Each of `lists` may hold several columns.
    pub fn ask(&mut self, lists: &[String], conditions: &[String]) -> Result<()> {
        let (sweep, names) = (&mut self.sweep, Names::keeping(&self.input.keep));
        let asked = lists.iter().flat_map(|list| split_list(list));
        sweep.columns = names.columns(asked, &sweep.parameters)?;
        sweep.columns = sweep.effective_columns();
        sweep.conditions = conditions.iter().map(|text| names.condition(text)).try_collect()?;
        if self.is_counting {
            return Ok(());
        }
        let lacks = |name: &str| sweep.columns.iter().all(|column| column.name() != name);
        self.has_added_index = sweep.shard.is_some() && !conditions.is_empty() && lacks("index");
        let kept = names.kept.into_iter().filter(|column| lacks(column.name())).collect_vec();
        sweep.columns.extend(kept);
        sweep.columns.splice(..0, self.has_added_index.then(|| Column::named("index")));
        Ok(())
    }

    pub(super) fn header(&self) -> Vec<String> {
        self.sweep.columns.iter().map(Column::to_string).collect()
    }

    /// What the record of the run keeps of this.
    pub(super) fn options(&self) -> Options {
        let Self { sweep, input, .. } = self;
        let names = self.header().split_off(usize::from(self.has_added_index));
        let (columns, count_by) =
            if self.is_counting { (Vec::new(), names) } else { (names, Vec::new()) };
        Options {
            columns,
            count_by,
            r#where: sweep.conditions.iter().map(ToString::to_string).collect(),
            char: sweep.parameters.characteristic.get(),
            format: input.format.map(|format| format.to_string()),
            encoding: input.encoding.map(|encoding| encoding.name().to_lowercase()),
            variables: input.variables.as_ref().map(|declared| declared.ring.variables().to_vec()),
            r#as: input.construction.map(|construction| construction.to_string()),
            power: input.power,
            codim: sweep.parameters.codimension,
            length: sweep.parameters.length,
            timeout: sweep.timeout.map(|timeout| timeout.as_secs_f64().to_string()),
            max_memory: sweep.max_memory,
            shard: sweep.shard,
        }
    }
}
