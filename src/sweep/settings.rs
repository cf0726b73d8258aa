//! What a sweep computes, and what it may use.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::invariants::Expression;
use crate::{Backend, Cancel, Column, Error, Parameters};

/// The columns, conditions, limits and back end of a sweep. Each run has threads of its own, so
/// any number can go on at once.
///
/// ```
/// use monores::{Graph, Input, Sweep, Value};
///
/// let cycles = (3..10).map(|n| Graph::new(n, (0..n).map(|v| (v, (v + 1) % n))).unwrap());
/// let sweep = Sweep::new(["variables", "pdim"])?.filter("reg = 3")?;
/// let mut rows = Vec::new();
/// sweep.run(Input::ideals(cycles), &mut |row| rows.push(row))?;
/// assert_eq!(rows[0].values, [8, 5].map(|n| Value::Integer(n.into())));
/// # Ok::<(), monores::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// The values of a row. If there are none, those of a default table.
    pub columns: Vec<Column>,
    /// A row is kept if all of these hold, or if it failed before that was known.
    pub conditions: Vec<Condition>,
    /// The field, and what else some columns depend on.
    pub parameters: Parameters,
    /// The time for each ideal; a minute by default.
    pub timeout: Option<Duration>,
    /// The bytes for the ideals and working tables of all threads; by default half of what the
    /// machine, the container or the Slurm job has.
    pub max_memory: Option<u64>,
    /// CPU threads; by default all that the process was given.
    pub threads: Option<usize>,
    /// Where the kernels run.
    pub backend: Backend,
    /// The GPU to use: its number among the devices, or a part of its name.
    pub adapter: Option<String>,
    /// A clone of this stops the sweep from another thread.
    pub cancel: Cancel,
    /// The sweep ends with the ideal that gives it so many rows.
    pub limit: Option<u64>,
    /// Takes only these of the ideals.
    pub shard: Option<Shard>,
    /// The share of the ideals to recompute by other routes. A disagreement ends the sweep.
    pub cross_check: f64,
}

impl Default for Sweep {
    fn default() -> Self {
        Self {
            columns: Vec::new(),
            conditions: Vec::new(),
            parameters: Parameters::default(),
            timeout: Some(Duration::from_secs(60)),
            max_memory: None,
            threads: None,
            backend: Backend::Auto,
            adapter: None,
            cancel: Cancel::default(),
            limit: None,
            shard: None,
            cross_check: 0.0,
        }
    }
}

impl Sweep {
    /// The columns that a run has: those given, or else the default ones.
    pub fn effective_columns(&self) -> Vec<Column> {
        if self.columns.is_empty() {
            return Column::selection(false, &self.parameters).collect();
        }
        self.columns.clone()
    }
}

/// What a row must satisfy to be kept. It is parsed from text such as `not linear and reg > 2`.
#[derive(Clone)]
pub struct Condition {
    /// As a run's record keeps it.
    pub(crate) text: String,
    pub(crate) test: Expression,
    /// Of other readings that the text has; a sweep passes them on.
    pub(crate) warnings: Vec<String>,
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Condition").field(&self.text).finish()
    }
}

/// Every N-th ideal, starting with the one after the first K. It is parsed from `K/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub(crate) number: u64,
    pub(crate) of: u64,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let shard = text.split_once('/').and_then(|(number, of)| {
            Some(Self { number: number.parse().ok()?, of: of.parse().ok()? })
        });
        shard
            .filter(|shard| shard.number < shard.of)
            .ok_or(Error::Invalid("a shard is K/N with 0 <= K < N".into()))
    }
}

impl Shard {
    /// How many records to pass over from this one, counted from 0, and the step from then on.
    pub(super) fn turns(self, record: u64) -> (usize, usize) {
        let ahead = self
            .number
            .checked_sub(record % self.of)
            .unwrap_or_else(|| self.of - record % self.of + self.number);
        (ahead.try_into().unwrap_or(usize::MAX), self.of.try_into().unwrap_or(usize::MAX))
    }
}
