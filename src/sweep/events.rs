//! A sweep row by row: an adapter that turns batches into values, drawn or pushed to a sink.

use std::collections::VecDeque;

use super::{Batch, BatchSink, Input, Item, Listener, Part, Progress, Run, Sweep};
use crate::base::error::Result;
use crate::{Status, Statuses, Value};

/// One ideal's row of a sweep.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The position of the ideal in the input, from 1.
    pub index: u64,
    /// One for each column.
    pub values: Vec<Value>,
    /// Whether they are all there.
    pub status: Status,
    /// If the row failed, where and why.
    pub failure: Option<String>,
}

/// What a running sweep reports.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The next row, in input order.
    Row(Row),
    /// A remark on the input, or a GPU fault that cost no row.
    Warning(String),
    /// The number of ideals done. It comes many times a second, even while it stays the same.
    Progress(u64),
}

/// Takes what a sweep reports. A closure that takes a [`Row`] is one; it prints any warnings.
pub trait Sink {
    /// Takes the next row. An error ends the sweep.
    fn row(&mut self, row: Row) -> Result<()>;

    /// See [`Event::Warning`].
    fn warning(&mut self, message: &str);

    /// See [`Event::Progress`].
    fn progress(&mut self, _ideals: u64) {}
}

impl<F: FnMut(Row)> Sink for F {
    fn row(&mut self, row: Row) -> Result<()> {
        self(row);
        Ok(())
    }

    fn warning(&mut self, message: &str) {
        ().warning(message);
    }
}

impl Sweep {
    /// Sweeps the input into the sink, on this thread, and counts how the ideals ended.
    pub fn run<I: Iterator<Item: Into<Item>>>(
        &self,
        input: Input<I>,
        sink: &mut impl Sink,
    ) -> Result<Statuses> {
        let mut events = self.events(input)?;
        for event in &mut events {
            match event? {
                Event::Row(row) => sink.row(row)?,
                Event::Warning(message) => sink.warning(&message),
                Event::Progress(ideals) => sink.progress(ideals),
            }
        }
        Ok(events.statuses())
    }

    /// Starts the sweep. It runs a bounded way ahead of the events that are drawn, and stops
    /// when they are dropped.
    pub fn events<I: Iterator<Item: Into<Item>>>(&self, input: Input<I>) -> Result<Events<I>> {
        let run = Some(self.ready(input, false)?.start(Vec::new(), None)?);
        Ok(Events { run, ready: Waiting::default(), statuses: Statuses::default() })
    }
}

/// A running sweep. An error is its last item.
pub struct Events<I> {
    run: Option<Run<Vec<Row>, I>>,
    ready: Waiting,
    statuses: Statuses,
}

impl<I: Iterator<Item: Into<Item>>> Events<I> {
    /// How the ideals so far have ended.
    pub fn statuses(&self) -> Statuses {
        self.statuses
    }
}

impl<I: Iterator<Item: Into<Item>>> Iterator for Events<I> {
    type Item = Result<Event>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.0.is_empty()
            && let Some(mut run) = self.run.take()
        {
            let outcome = run.step(&mut self.ready);
            self.statuses = run.statuses();
            match outcome {
                Ok(goes_on) => self.run = goes_on.then_some(run),
                Err(error) => self.ready.0.push_back(Err(error)),
            }
        }
        self.ready.0.pop_front()
    }
}

#[derive(Default)]
struct Waiting(VecDeque<Result<Event>>);

impl Listener for Waiting {
    fn warning(&mut self, message: &str) {
        self.0.push_back(Ok(Event::Warning(message.into())));
    }

    fn progress(&mut self, progress: &Progress) -> Result<()> {
        self.0.push_back(Ok(Event::Progress(progress.ideals())));
        Ok(())
    }
}

impl BatchSink for Waiting {
    type Part = Vec<Row>;

    fn empty_part(&self) -> Vec<Row> {
        Vec::new()
    }

    fn take(&mut self, rows: Vec<Row>) -> Result<()> {
        self.0.extend(rows.into_iter().map(|row| Ok(Event::Row(row))));
        Ok(())
    }
}

impl Part for Vec<Row> {
    fn add(&mut self, batch: &Batch) {
        self.extend((0..batch.indices.len()).map(|row| Row {
            index: batch.indices[row],
            values: batch.columns.iter().map(|cells| cells.value(row)).collect(),
            status: batch.statuses[row],
            failure: batch.failure(row).map(|failure| failure.message.clone()),
        }));
    }

    fn bytes(&self) -> usize {
        size_of_val(&self[..])
            + self.iter().flat_map(|row| &row.values).map(Value::bytes).sum::<usize>()
    }
}
