//! The one queue that the source fills, every worker draws on, and the sink drains in order.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Bookmark;
use super::worker::Report;
use crate::base::error::{Error, Result};
use crate::ideals::source::Block;

/// Consecutive records of a block that is open.
#[derive(Clone)]
pub(super) struct Piece {
    pub block: Arc<dyn Block>,
    /// The number of records before the block.
    pub first_record: u64,
    pub positions: Range<usize>,
    /// For one record that needs the large part of the memory: the time that it has left.
    pub put_off: Option<Duration>,
}

impl Piece {
    /// Keeps at most so many records, and returns the rest.
    fn split_off(&mut self, most: usize) -> Option<Self> {
        let end = self.positions.end;
        self.positions.end = end.min(self.positions.start + most);
        let positions = self.positions.end..end;
        (!positions.is_empty()).then(|| Self { positions, put_off: None, ..self.clone() })
    }

    pub fn start(&self) -> u64 {
        self.first_record + self.positions.start as u64
    }
}

/// What a piece gave.
pub(super) struct Done<P> {
    pub part: P,
    pub report: Report,
    pub digest: u64,
    pub bookmark: Option<Bookmark>,
    pub share_of_input: Option<f64>,
    /// Its records, if they may have to be done again to end at a limit of rows.
    pub piece: Option<Piece>,
}

pub(super) enum Draw {
    Work(Piece),
    /// With its turn.
    Open(u64, Box<dyn Block>),
    NothingYet,
    Closed,
}

pub(super) enum Delivery<P> {
    Next(Box<Done<P>>),
    NothingYet,
    /// Everything has been delivered; with the error that ended the input, if one did.
    End(Option<Error>),
}

/// A block with the number of its records.
type Opened = Result<(Box<dyn Block>, usize)>;

struct State<P> {
    /// Each with its turn.
    unopened: VecDeque<(u64, Box<dyn Block>)>,
    /// These wait for those before them, without which they have no numbers.
    opened: BTreeMap<u64, Opened>,
    /// The turns of the blocks that have been offered, and are not yet pieces.
    turns: Range<u64>,
    /// Before the first of those.
    records: u64,
    /// By their first record.
    pieces: BTreeMap<u64, Piece>,
    /// By their first record, each with its size.
    finished: BTreeMap<u64, (Box<Done<P>>, usize)>,
    /// The size of those, and of the one that the sink has in hand.
    backlog: (usize, usize),
    /// The first record that has not been delivered.
    delivered: u64,
    /// Set once no more blocks come.
    end: Option<Option<Error>>,
    is_closed: bool,
}

impl<P> State<P> {
    fn waiting(&self) -> usize {
        self.pieces.len() + (self.turns.end - self.turns.start) as usize
    }

    fn add(&mut self, piece: Piece) {
        self.pieces.insert(piece.start(), piece);
    }
}

pub(super) struct Queue<P> {
    state: Mutex<State<P>>,
    most_waiting: usize,
    /// Finished work may wait behind a slow ideal until it takes this much memory.
    most_backlog: usize,
    for_source: Condvar,
    for_workers: Condvar,
    for_sink: Condvar,
}

impl<P> Queue<P> {
    pub fn new(workers: usize, memory: u64, first_record: u64) -> Self {
        let (for_source, for_workers, for_sink, unopened, opened, pieces, finished) =
            Default::default();
        let state = State {
            unopened,
            opened,
            turns: 0..0,
            records: first_record,
            pieces,
            finished,
            backlog: (0, 0),
            delivered: first_record,
            end: None,
            is_closed: false,
        };
        let (most_waiting, most_backlog) =
            (2 + 2 * workers.min(64), (memory / 8).min(48 << 20) as usize);
        Self {
            state: Mutex::new(state),
            most_waiting,
            most_backlog,
            for_source,
            for_workers,
            for_sink,
        }
    }

    fn lock(&self) -> MutexGuard<'_, State<P>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether [`Self::offer`] would return at once.
    pub fn has_room(&self) -> bool {
        self.lock().waiting() < self.most_waiting
    }

    /// Waits for room. Returns false if no more blocks are wanted.
    pub fn offer(&self, block: Box<dyn Block>) -> bool {
        let is_wanted = |state: &State<P>| !state.is_closed && state.end.is_none();
        let is_full =
            |state: &mut State<P>| state.waiting() >= self.most_waiting && is_wanted(state);
        let waited = self.for_source.wait_while(self.lock(), is_full);
        let Some(mut state) = waited.ok().filter(|state| is_wanted(state)) else { return false };
        let turn = state.turns.end;
        state.unopened.push_back((turn, block));
        state.turns.end += 1;
        self.for_workers.notify_one();
        true
    }

    /// Makes these records the next to be delivered: again, or as the first of a resumed run.
    pub fn go_on_from(&self, piece: Piece) {
        let mut state = self.lock();
        state.records = state.records.max(piece.start() + piece.positions.len() as u64);
        state.delivered = piece.start();
        state.add(piece);
        self.for_workers.notify_all();
    }

    pub fn end_input(&self, error: Option<Error>) {
        self.lock().end.get_or_insert(error);
        self.for_sink.notify_one();
    }

    /// At most `most` records from the front, or else a block to open, unless neither comes
    /// within `wait`.
    pub fn draw(&self, most: usize, takes_large: bool, wait: Duration) -> Draw {
        let next = |state: &State<P>| {
            let (&start, _) =
                state.pieces.iter().find(|(_, piece)| takes_large || piece.put_off.is_none())?;
            let has_room = state.backlog.0 + state.backlog.1 < self.most_backlog;
            (has_room || start == state.delivered && state.backlog.1 < self.most_backlog)
                .then_some(start)
        };
        let is_idle = |state: &mut State<P>| {
            next(state).is_none() && state.unopened.is_empty() && !state.is_closed
        };
        let waited = self.for_workers.wait_timeout_while(self.lock(), wait, is_idle);
        let Some(mut state) = waited.ok().map(|waited| waited.0).filter(|state| !state.is_closed)
        else {
            return Draw::Closed;
        };
        let Some(mut piece) = next(&state).and_then(|start| state.pieces.remove(&start)) else {
            return state
                .unopened
                .pop_front()
                .map_or(Draw::NothingYet, |(turn, block)| Draw::Open(turn, block));
        };
        match piece.split_off(most) {
            Some(rest) => state.add(rest),
            // Waking the source for every block would cost more than a small block does.
            None if state.waiting() <= self.most_waiting / 2 => self.for_source.notify_one(),
            None => {}
        }
        Draw::Work(piece)
    }

    pub fn hand_in_block(&self, turn: u64, opened: Opened) {
        let state = &mut *self.lock();
        state.opened.extend(state.turns.contains(&turn).then_some((turn, opened)));
        while let Some(opened) = state.opened.remove(&state.turns.start) {
            state.turns.start += 1;
            match opened {
                Ok((_, 0)) => self.for_source.notify_one(),
                Ok((mut block, count)) => {
                    let first_record = state.records;
                    block.number(first_record);
                    state.records += count as u64;
                    state.add(Piece {
                        block: block.into(),
                        first_record,
                        positions: 0..count,
                        put_off: None,
                    });
                }
                Err(error) => {
                    (state.end, state.turns.end) = (Some(Some(error)), state.turns.start);
                    state.unopened.clear();
                    state.opened.clear();
                }
            }
        }
        self.for_workers.notify_all();
        if state.end.is_some() {
            self.for_sink.notify_one();
        }
    }

    /// Takes back whatever part of the piece is not done. `bytes` is the size of what is.
    pub fn hand_in(&self, done: Done<P>, bytes: usize, mut piece: Piece) {
        let Report { records, failures, warnings, put_off, .. } = &done.report;
        let bytes = size_of::<Done<P>>() + bytes + 256 * (failures.len() + warnings.len());
        let start = records.start;
        piece.positions.start += (records.end - start) as usize;
        let mut state = self.lock();
        if !piece.positions.is_empty() {
            piece.put_off = *put_off;
            let rest = put_off.and_then(|_| piece.split_off(1));
            rest.into_iter().chain([piece]).for_each(|piece| state.add(piece));
            self.for_workers.notify_all();
        }
        if records.is_empty() {
            return;
        }
        if start == state.delivered {
            self.for_sink.notify_one();
        }
        state.backlog.0 += bytes;
        state.finished.insert(start, (Box::new(done), bytes));
    }

    pub fn deliver(&self, wait: Duration) -> Delivery<P> {
        let has_ended = |state: &State<P>| {
            state.end.is_some() && state.turns.is_empty() && state.records <= state.delivered
        };
        let waiting = |state: &mut State<P>| {
            !(state.finished.contains_key(&state.delivered) || has_ended(state))
        };
        let mut state = self.lock();
        if state.backlog.0 + std::mem::take(&mut state.backlog.1) >= self.most_backlog {
            self.for_workers.notify_all();
        }
        let (mut state, _) = self
            .for_sink
            .wait_timeout_while(state, wait, waiting)
            .unwrap_or_else(PoisonError::into_inner);
        let next = state.delivered;
        if let Some((done, bytes)) = state.finished.remove(&next) {
            (state.delivered, state.backlog) =
                (done.report.records.end, (state.backlog.0 - bytes, bytes));
            return Delivery::Next(done);
        }
        match has_ended(&state) {
            true => Delivery::End(state.end.as_mut().and_then(Option::take)),
            false => Delivery::NothingYet,
        }
    }

    pub fn close(&self) {
        self.lock().is_closed = true;
        self.for_source.notify_all();
        self.for_workers.notify_all();
    }
}
