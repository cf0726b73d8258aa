//! Records on their way out. A graph, or a list or monomial with a name, gives a row only if no
//! later statement makes an ideal of it, so it waits here, and all that follow it wait too.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::read::chunk::{Content, Sink};
use crate::read::evaluation::{RingScope, Statement};
use crate::read::fault::Fault;

/// A row waits for so many later ones at most, and for so many bytes of them.
const MOST_WAITING: usize = 10_000;
const MOST_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    Certain,
    UnlessUsed,
    /// Nor does it give a row in a script that makes its ideals with functions such as `ideal`.
    UnlessSaidOtherwise,
}

pub(super) struct PendingRow {
    pub statement: Arc<Statement>,
    /// Characters before it on its first line.
    pub column: usize,
    /// As the file declares it.
    pub ring: Option<RingScope>,
    pub fault: Option<Fault>,
    pub claim: Claim,
    /// For when it does give a row.
    pub warning: Option<&'static str>,
}

#[derive(Default)]
pub(super) struct Rows {
    waiting: VecDeque<PendingRow>,
    bytes: usize,
    /// Whether the file has called a function that makes an ideal, a graph or a complex.
    pub has_constructors: bool,
    /// How many statements gave nothing, and the line of the first.
    pub skipped: Option<(u64, u64)>,
    /// How many were offered.
    pub count: u64,
}

impl Rows {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn skip(&mut self, line: u64) {
        let (count, first) = self.skipped.get_or_insert((0, line));
        (*count, *first) = (*count + 1, line.min(*first));
    }

    pub fn push(&mut self, row: PendingRow, sink: &mut Sink) {
        (self.bytes, self.count) = (self.bytes + row.statement.text.len(), self.count + 1);
        self.waiting.push_back(row);
        self.release(sink, false);
    }

    pub fn release(&mut self, sink: &mut Sink, is_over: bool) {
        loop {
            let is_full = is_over || self.waiting.len() > MOST_WAITING || self.bytes > MOST_BYTES;
            let is_settled = |row: &mut PendingRow| {
                is_full || row.claim == Claim::Certain || row.statement.is_used.load(Relaxed)
            };
            let Some(mut row) = self.waiting.pop_front_if(is_settled) else { return };
            let statement = row.statement;
            self.bytes -= statement.text.len();
            match (row.claim, statement.changed_at.load(Relaxed)) {
                (Claim::Certain, _) => {}
                _ if statement.is_used.load(Relaxed) => continue,
                (Claim::UnlessSaidOtherwise, _) if self.has_constructors => {
                    self.skip(statement.line);
                    continue;
                }
                (_, 0) => {}
                (_, line) => {
                    let message = format!(
                        "the statement at line {line} was skipped, and may have changed this"
                    );
                    row.fault = Some(Fault::over(&(0..statement.body), message));
                }
            }
            if let Some(warning) = row.warning {
                sink.warn_once(warning, statement.line);
            }
            sink.set_ring(&row.ring);
            let content = Content::Statement(statement.clone(), row.fault);
            sink.record_with(statement.text.as_bytes(), statement.line, row.column, content);
        }
    }
}
