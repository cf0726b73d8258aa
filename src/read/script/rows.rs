//! Records on their way out. A graph, or a list or monomial with a name, gives a row only if no
//! later statement makes an ideal of it, so it waits here, and all that follow it wait too.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::read::chunk::{Detail, Sink};
use crate::read::evaluation::{Mark, Object, RingScope};

/// A row waits for so many certain ones at most, and for so many bytes of any. Those are more
/// rows than the names that are remembered.
const MOST_WAITING: usize = 10_000;
const MOST_BYTES: usize = 64 << 20;
const BYTES_OF_ROW: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    Certain,
    UnlessUsed,
    /// Nor does it give a row in a script that makes its ideals with functions such as `ideal`.
    UnlessSaidOtherwise,
}

pub(super) struct PendingRow {
    pub text: String,
    pub line: u64,
    pub detail: Detail,
    /// As the file declares it.
    pub ring: Option<RingScope>,
    pub claim: Claim,
    /// What says whether it has been used.
    pub object: Arc<Object>,
    /// For when it does give a row.
    pub warning: Option<&'static str>,
}

#[derive(Default)]
pub(super) struct Rows {
    waiting: VecDeque<PendingRow>,
    /// The bytes of those, and how many are certain.
    load: (usize, usize),
    /// Whether the file has called a function that makes an ideal, a graph or a complex.
    pub has_constructors: bool,
    /// How many statements gave nothing, and the line of the first.
    pub skipped: Option<(u64, u64)>,
    /// How many were offered.
    pub count: u64,
}

impl PendingRow {
    fn load(&self) -> (usize, usize) {
        (BYTES_OF_ROW + self.text.len(), usize::from(self.claim == Claim::Certain))
    }
}

impl Rows {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn skip(&mut self, line: u64) {
        let (count, first) = self.skipped.get_or_insert((0, line));
        (*count, *first) = (*count + 1, line.min(*first));
    }

    pub fn push(&mut self, row: PendingRow) {
        (self.load, self.count) =
            ((self.load.0 + row.load().0, self.load.1 + row.load().1), self.count + 1);
        self.waiting.push_back(row);
    }

    pub fn release(&mut self, sink: &mut Sink, is_over: bool) {
        loop {
            let is_full = is_over || self.load.0 > MOST_BYTES || self.load.1 >= MOST_WAITING;
            let is_denied =
                |row: &PendingRow| row.claim == Claim::UnlessSaidOtherwise && self.has_constructors;
            let is_settled = |row: &mut PendingRow| {
                is_full || row.claim == Claim::Certain || row.object.is(Mark::Used)
            };
            let Some(row) = self.waiting.pop_front_if(is_settled) else { return };
            self.load = (self.load.0 - row.load().0, self.load.1 - row.load().1);
            if row.claim != Claim::Certain && row.object.is(Mark::Used) {
                continue;
            } else if is_denied(&row) {
                self.skip(row.line);
                continue;
            }
            row.warning.into_iter().for_each(|warning| sink.warn_once(warning, row.line));
            sink.set_ring(&row.ring);
            sink.record_with(row.text.as_bytes(), row.line, row.detail);
        }
    }
}
