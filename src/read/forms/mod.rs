//! The forms that are no expressions, and the short cut for plain lines. Each has a small reader,
//! which also says whether a file could be its own.

pub(super) mod adjacency;
pub(super) mod dot;
pub(super) mod edges;
pub(super) mod facets;
pub(super) mod four_ti_two;
pub(super) mod graph6_lines;
pub(super) mod graph_files;
pub(super) mod jsonl;
pub(crate) mod table;

use std::io;

use super::chunk::Sink;
use super::lines::{Lines, MAX_RECORD_BYTES};

/// What a reader makes of the first lines of a file.
pub(super) enum Verdict {
    NotMine,
    Mine,
    /// With a warning that names the other reading.
    Likely(&'static str),
    /// It is to be refused, for this reason.
    Refused(&'static str),
}

/// Passes on the next line and those after it, up to one that `ends` says is not of this record.
fn cut_until(
    lines: &mut Lines,
    sink: &mut Sink,
    mut ends: impl FnMut(&str) -> bool,
) -> io::Result<bool> {
    let (number, mut text) = (lines.number, String::new());
    while let Some(line) = lines.peek_text(0)?.filter(|line| !ends(line)) {
        if text.len() <= MAX_RECORD_BYTES {
            text.extend([&line[..], "\n"]);
        }
        lines.advance();
    }
    if !text.trim().is_empty() {
        sink.record(text.trim_end().as_bytes(), number);
    }
    Ok(lines.peek(0)?.is_some())
}
