//! Running a sweep from a program: its rows as values, drawn one by one or pushed to a sink.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::input::{Input, Item, Items, Origin};
use super::{Encoder, Pipeline, Resume, RowCells, Sweep};
use crate::base::error::Result;
use crate::{Budget, Limit, Status, Statuses, Value};

/// The longest silence of a running sweep.
const WAIT: Duration = Duration::from_millis(50);
/// The longest that workers, or finished rows, wait for a caller's iterator to be drawn on.
const TURN: Duration = Duration::from_millis(2);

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
        use std::io::Write;
        _ = writeln!(std::io::stderr(), "warning: {message}");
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
        let mut pipeline = Pipeline::new(self, Rows::default())?;
        pipeline.start(false);
        let ideals = match input.0 {
            Origin::Iterator(ideals) => Some(ideals),
            Origin::Source(source) => {
                pipeline.read(source, Resume::default());
                None
            }
        };
        let (ready, statuses) = Default::default();
        Ok(Events { pipeline: Some(pipeline), ideals, offered: 0, done: 0, ready, statuses })
    }
}

/// A running sweep. An error is its last item.
pub struct Events<I> {
    pipeline: Option<Pipeline<Rows>>,
    /// `None` once they have ended, or if a thread reads the input.
    ideals: Option<I>,
    offered: u64,
    done: u64,
    ready: VecDeque<Result<Event>>,
    statuses: Statuses,
}

impl<I: Iterator<Item: Into<Item>>> Events<I> {
    /// How the ideals so far have ended.
    pub fn statuses(&self) -> Statuses {
        self.statuses
    }

    /// Hands the workers more of the caller's ideals if they have room, and says how long they
    /// can then be left alone.
    fn feed(&mut self, pipeline: &Pipeline<Rows>) -> Duration {
        let Some(ideals) = &mut self.ideals else { return WAIT };
        if !pipeline.has_room() {
            return TURN;
        }
        let (most, started) = (self.offered.clamp(16, 2048) as usize, Instant::now());
        let (mut items, mut bytes) = (Vec::new(), 0);
        while items.len() < most && bytes < 1 << 21 {
            let Some(item) = ideals.next().map(Into::into) else {
                self.ideals = None;
                break;
            };
            bytes += item.bytes();
            items.push(item);
            if items.len().is_power_of_two() && started.elapsed() > TURN {
                break;
            }
        }
        let count = items.len() as u64;
        if count > 0 {
            pipeline.offer(Box::new(Items::new(self.offered, items)));
        }
        self.offered += count;
        if self.ideals.is_none() {
            pipeline.end_input(self.offered);
        }
        Duration::ZERO
    }
}

impl<I: Iterator<Item: Into<Item>>> Iterator for Events<I> {
    type Item = Result<Event>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty()
            && let Some(pipeline) = self.pipeline.take()
        {
            let delivery = pipeline.next(self.feed(&pipeline));
            let warning = |message| Ok(Event::Warning(message));
            self.ready.extend(pipeline.take_warnings().into_iter().map(warning));
            match delivery {
                None => {}
                Some(Err(error)) => self.ready.push_back(Err(error)),
                Some(Ok(done)) => {
                    if let Some(done) = done {
                        self.ready.extend(done.report.warnings.into_iter().map(warning));
                        self.ready.extend(done.rows.into_iter().map(|row| Ok(Event::Row(row))));
                        self.statuses.add(done.report.statuses);
                        self.done = done.report.records.end;
                    }
                    self.ready.push_back(Ok(Event::Progress(self.done)));
                    self.pipeline = Some(pipeline);
                }
            }
        }
        self.ready.pop_front()
    }
}

#[derive(Clone, Default)]
struct Rows(Vec<Row>);

impl Encoder for Rows {
    type Output = Vec<Row>;

    fn add(&mut self, row: &RowCells, _: &Budget) -> Result<(), (usize, Limit)> {
        self.0.push(Row {
            index: row.index,
            values: row.cells.iter().map(Value::from).collect(),
            status: row.status,
            failure: row.failure.map(|failure| failure.message.clone()),
        });
        Ok(())
    }

    fn take(&mut self) -> (Vec<Row>, usize) {
        let values = self.0.iter().flat_map(|row| &row.values);
        let bytes = size_of_val(&self.0[..]) + values.map(Value::bytes).sum::<usize>();
        (std::mem::take(&mut self.0), bytes)
    }
}
