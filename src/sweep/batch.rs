//! Finished rows, column by column.

use std::fmt;

use crate::ideals::batch::Flat;
use crate::ideals::source::Records;
use crate::{Cells, Ideal, Limit, Status};

/// The first thing that went wrong with a row.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The position of the ideal in the input, from 1.
    pub index: u64,
    /// The place and the cause. Further lines may show the record.
    pub message: String,
    /// The limit that it ran into, unless it is an error.
    pub limit: Option<Limit>,
}

impl Failure {
    /// The status that it gives its row.
    pub fn status(&self) -> Status {
        self.limit.as_ref().map_or(Status::Error, Status::of_limit)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.status(), self.message)
    }
}

/// Some rows of a sweep, in input order. Rows are numbered from 0 within their batch.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// All that was read, of which the conditions select the rows.
    pub(super) records: Records,
    pub(super) selection: Vec<u32>,
    pub(super) indices: Vec<u64>,
    /// How many ideals each row stands for. Only a summary gets any but 1.
    pub(super) weights: Vec<u32>,
    pub(super) statuses: Vec<Status>,
    pub(super) failures: Vec<Failure>,
    pub(super) columns: Vec<Cells>,
}

impl Batch {
    /// The position of each row's ideal in the input, from 1.
    pub fn indices(&self) -> &[u64] {
        &self.indices
    }

    /// How the work on each row ended.
    pub fn statuses(&self) -> &[Status] {
        &self.statuses
    }

    /// Those of the sweep, in its order.
    pub fn columns(&self) -> &[Cells] {
        &self.columns
    }

    /// Where and why a row failed, if it did.
    pub fn failure(&self, row: usize) -> Option<&Failure> {
        let place = self.failures.binary_search_by_key(&self.indices[row], |failure| failure.index);
        place.ok().map(|place| &self.failures[place])
    }

    /// The ideal of a row, unless its record could not be read.
    pub fn ideal(&self, row: usize) -> Option<Ideal> {
        Some(self.flat(row)?.to_subject().into_ideal())
    }

    pub(super) fn flat(&self, row: usize) -> Option<Flat<'_>> {
        self.records.ideals.get(self.selection[row] as usize)
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        let cells: usize = self.columns.iter().map(Cells::bytes).sum();
        self.records.bytes() + 16 * self.indices.len() + 256 * self.failures.len() + cells
    }

    pub(super) fn clear(&mut self) {
        self.records.clear();
        self.selection.clear();
        self.indices.clear();
        self.weights.clear();
        self.statuses.clear();
        self.failures.clear();
        self.columns.iter_mut().for_each(Cells::clear);
    }
}
