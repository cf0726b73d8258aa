//! Rows to lines of CSV, or to counts, on the thread that computed them.

use rustc_hash::FxHashMap;

use crate::invariants::Cell;
use crate::invariants::cell_text::{cell_text, write_cell};
use crate::sweep::counts::{Counts, SEPARATOR};
use crate::sweep::{Encoder, RowCells};
use crate::write::cells::{defuse, end_line, quote};
use crate::{Budget, Limit};

#[derive(Clone, Default)]
pub(super) struct Encoded {
    pub lines: Vec<u8>,
    pub counts: Counts,
}

#[derive(Clone, Default)]
pub(super) struct Csv {
    is_counting: bool,
    encoded: Encoded,
    /// The text of common ranks, by their address.
    common: FxHashMap<usize, String>,
}

impl Csv {
    pub fn new(is_counting: bool) -> Self {
        Self { is_counting, ..Self::default() }
    }
}

impl Encoder for Csv {
    type Output = Encoded;

    #[inline]
    fn add(&mut self, row: &RowCells, budget: &Budget) -> Result<(), (usize, Limit)> {
        let (Encoded { lines: out, counts }, meter) = (&mut self.encoded, &mut budget.meter());
        let (line, status) = (out.len(), Cell::Status(row.status));
        // Rows that failed are counted apart, with their status in place of every value.
        let is_counted_apart = self.is_counting && row.status.is_failure();
        for (position, cell) in row.cells.iter().enumerate() {
            let (start, cell) = (out.len(), if is_counted_apart { &status } else { cell });
            if let Cell::CommonRanks(ranks) = cell {
                let text =
                    self.common.entry(ranks.as_ptr().addr()).or_insert_with(|| cell_text(cell));
                out.extend_from_slice(text.as_bytes());
            } else if let Err(limit) = write_cell(cell, out, meter) {
                out.truncate(line);
                return Err((position, limit));
            }
            // These hold the user's own text.
            if let Cell::Text(_) | Cell::Ideal(_) | Cell::Multigraded(..) = cell {
                defuse(out, start);
                if !self.is_counting {
                    quote(out, start);
                }
            }
            out.push(if self.is_counting { SEPARATOR } else { b',' });
        }
        out.pop();
        if self.is_counting {
            counts.add(out, 1, row.index);
            out.clear();
        } else {
            end_line(out, line);
        }
        Ok(())
    }

    fn take(&mut self) -> (Encoded, usize) {
        let lines = Vec::with_capacity(self.encoded.lines.len().min(1 << 20));
        let encoded = std::mem::replace(&mut self.encoded, Encoded { lines, ..Encoded::default() });
        let bytes = encoded.lines.capacity() + encoded.counts.bytes();
        (encoded, bytes)
    }
}
