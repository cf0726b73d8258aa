//! Batches to lines of CSV, on the thread that computed them.

use std::io::{self, Write};

use super::writer::Content;
use crate::sweep::run_record::RunRecord;
use crate::write::cells::{defuse, end_line, quote, write_line};
use crate::{Batch, Column, Listener, Part};

#[derive(Clone, Default)]
pub(super) struct Lines(Vec<u8>);

impl Lines {
    pub fn header(columns: &[Column]) -> Self {
        let mut line = Vec::new();
        _ = write_line(&mut line, columns.iter().map(Column::name));
        Self(line)
    }
}

impl Part for Lines {
    const WRITES_TEXT: bool = true;

    fn add(&mut self, batch: &Batch) {
        let out = &mut self.0;
        for row in 0..batch.indices().len() {
            let line = out.len();
            for cells in batch.columns() {
                let start = out.len();
                if cells.write(row, out) {
                    defuse(out, start);
                    quote(out, start);
                }
                out.push(b',');
            }
            out.pop();
            end_line(out, line);
        }
    }

    fn bytes(&self) -> usize {
        self.0.capacity()
    }
}

/// It holds the header, which waits for the first part, so that unreadable input gives no table.
impl Content for Lines {
    type Part = Self;

    fn empty_part(&self) -> Self {
        Self::default()
    }

    fn take(&mut self, part: Self, record: &mut RunRecord, out: &mut dyn Write) -> io::Result<()> {
        let header = std::mem::take(&mut self.0);
        out.write_all(if record.table.bytes == 0 { &header } else { &[] })?;
        out.write_all(&part.0)
    }

    fn finish(
        &mut self,
        record: &mut RunRecord,
        out: &mut dyn Write,
        _: &mut dyn Listener,
    ) -> io::Result<()> {
        self.take(Self::default(), record, out)
    }
}
