//! Reads a sweep's table back, also after a spreadsheet has saved it again.

use std::io;
use std::ops::Range;

use csv_core::ReadFieldResult;
use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::setting::advice;
use crate::invariants::Cost;
use crate::read::lines::{Lines, MAX_RECORD_BYTES};
use crate::read::{Source, table};
use crate::sweep::run_record::{RECORD, RunRecord, beside};
use crate::{Column, Type};

/// A title may take so many lines above the header.
const TITLE_LINES: usize = 20;

#[derive(Default)]
pub(super) struct TableRow {
    /// The number of its first line.
    pub line: u64,
    bytes: Vec<u8>,
    cells: Vec<Range<usize>>,
}

impl TableRow {
    #[inline]
    pub fn cell(&self, place: usize) -> &[u8] {
        &self.bytes[self.cells[place].clone()]
    }
}

/// The column of the registry that a header names, whatever a spreadsheet did to its case.
fn column(header: &str) -> Option<Column> {
    let lower = header.to_lowercase();
    let words = lower.split_inclusive(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let is_ideal = |word: &str| word.trim_end_matches(|c: char| !c.is_alphanumeric()) == "i";
    words
        .map(|word| if is_ideal(word) { word.to_uppercase() } else { word.into() })
        .collect::<String>()
        .parse()
        .ok()
}

fn as_written(header: &str) -> String {
    match column(header) {
        Some(ours) if ours.name().contains(',') => format!("\"{ours}\""),
        Some(ours) => ours.to_string(),
        None => table::header_key(header),
    }
}

pub(super) struct SweepTable {
    name: String,
    headers: Vec<String>,
    /// The headers up to the last that is not empty.
    width: usize,
    lines: Lines,
    delimiter: u8,
    quoted_rows: csv_core::Reader,
    is_resaved: bool,
    /// Whether the last row so far ends in a word that cannot be the start of another.
    last_row_is_whole: bool,
    rows: u64,
    expected_rows: Option<u64>,
}

impl SweepTable {
    pub fn open(source: &Source) -> Result<Self> {
        let name = source.name();
        let invalid = |why: &str| Error::Invalid(format!("{name} {why}"));
        let (mut expected_rows, mut is_shorter) = (None, false);
        if let Source::File(path) = source {
            if path.extension().is_some_and(|extension| extension == "partial") {
                return Err(invalid(advice!(
                    "is cut short: it is an unfinished table; finish its sweep with {}",
                    "resume"
                )));
            }
            // The record speaks for this file only if the file has not been replaced by a longer one.
            let is_of_it =
                |record: &RunRecord| source.size().is_some_and(|size| size < record.table.bytes);
            let record = RunRecord::read(&beside(path, RECORD)).unwrap_or(None).filter(is_of_it);
            is_shorter = record.is_some();
            expected_rows = record
                .filter(|record| !record.options.filters())
                .map(|record| record.statuses.counts().iter().map(|count| count.1).sum());
        }
        let mut lines = Lines::new(source.open()?).map_err(|error| source.unreadable(error))?;
        let mut is_empty = true;
        for _ in 0..TITLE_LINES {
            let Some(line) = lines.peek_text(0).map_err(|error| source.unreadable(error))? else {
                break;
            };
            lines.advance();
            is_empty &= line.trim().is_empty();
            let is_ours =
                |header: &str| column(header).is_some_and(|ours| ours.cost().0 > Cost::Read);
            let Some((delimiter, headers)) = table::header_with(&line, is_ours) else { continue };
            let keys: Vec<_> = headers.iter().map(|header| table::header_key(header)).collect();
            if keys.ends_with(&["count".into(), "first".into()]) {
                return Err(invalid(advice!(
                    "holds counts from {}; this needs a table with a row for each ideal",
                    "count-by"
                )));
            }
            let is_resaved = line != headers.iter().map(|header| as_written(header)).join(",")
                || lines.has_carriage_returns;
            if is_shorter && !is_resaved && expected_rows.is_none() {
                return Err(invalid(
                    "is cut short: it is smaller than its sweep wrote it; if it was edited on \
                     purpose, save it under another name",
                ));
            }
            return Ok(Self {
                name,
                width: headers
                    .iter()
                    .rposition(|header| !header.is_empty())
                    .map_or(0, |last| last + 1),
                headers,
                lines,
                delimiter,
                quoted_rows: csv_core::ReaderBuilder::new().delimiter(delimiter).build(),
                is_resaved,
                last_row_is_whole: true,
                rows: 0,
                expected_rows,
            });
        }
        Err(invalid(if is_empty {
            "is empty"
        } else {
            "is not a sweep's table: it has no header with a column such as scarf_number or betti"
        }))
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.headers.iter().position(|header| as_written(header) == as_written(name))
    }

    pub fn known_columns(&self) -> Vec<Column> {
        self.headers.iter().filter_map(|header| column(header)).collect()
    }

    /// Splits the next line that is not empty. Most hold no quote, and are cut at each delimiter.
    #[inline]
    fn split(&mut self, row: &mut TableRow) -> io::Result<bool> {
        row.bytes.clear();
        row.cells.clear();
        while row.bytes.is_empty() {
            row.line = self.lines.number;
            let Some(line) = self.lines.peek(0)? else { return Ok(false) };
            row.bytes.extend_from_slice(line);
            self.lines.advance();
        }
        if memchr::memchr(b'"', &row.bytes).is_some() {
            return self.split_quoted(row).map(|()| true);
        }
        let mut start = 0;
        for end in memchr::memchr_iter(self.delimiter, &row.bytes).chain([row.bytes.len()]) {
            row.cells.push(std::mem::replace(&mut start, end + 1)..end);
        }
        Ok(true)
    }

    /// A quoted cell may go on over further lines.
    fn split_quoted(&mut self, row: &mut TableRow) -> io::Result<()> {
        let (mut line, mut read, mut written) = (std::mem::take(&mut row.bytes), 0, 0);
        line.push(b'\n');
        self.quoted_rows.reset();
        loop {
            row.bytes.resize(line.len() + 1, 0);
            let (result, taken, given) =
                self.quoted_rows.read_field(&line[read..], &mut row.bytes[written..]);
            (read, written) = (read + taken, written + given);
            if let ReadFieldResult::Field { .. } = result {
                row.cells.push(row.cells.last().map_or(0, |cell| cell.end)..written);
            }
            match result {
                ReadFieldResult::Field { record_end: true } | ReadFieldResult::End => return Ok(()),
                ReadFieldResult::InputEmpty => {
                    let more = self.lines.peek(0)?.filter(|_| line.len() <= MAX_RECORD_BYTES);
                    let why = || {
                        io::Error::other(format!("a quote on line {} is never closed", row.line))
                    };
                    line.extend(more.ok_or_else(why)?.iter().chain(b"\n"));
                    self.lines.advance();
                }
                _ => {}
            }
        }
    }

    pub fn invalid(&self, line: u64, why: impl std::fmt::Display) -> Error {
        Error::Invalid(format!("{}:{line}: {why}", self.name))
    }

    /// Returns false at the end of a table that shows no sign of being cut short.
    pub fn read(&mut self, row: &mut TableRow) -> Result<bool> {
        while self.split(row).map_err(|error| {
            Error::Invalid(format!("{} is damaged or cut short: {error}", self.name))
        })? {
            let (cells, width) = (row.cells.len(), self.width);
            let last = (0..cells).rfind(|&place| !row.cell(place).trim_ascii().is_empty());
            let Some(last) = last.or((cells == 1 && width == 1).then_some(0)) else { continue };
            if cells < width || last >= width {
                let why = if last < width { "cut short or damaged" } else { "damaged" };
                let why = format!(
                    "the table is {why}: this row has {cells} cells and the header has {width}"
                );
                return Err(self.invalid(row.line, why));
            }
            if self.lines.ends_abruptly {
                let is_word =
                    |ours: Column| matches!(ours.value_type(), Type::Status | Type::Boolean);
                self.last_row_is_whole = self.is_resaved
                    || (last + 1 == width && column(&self.headers[last]).is_some_and(is_word));
            }
            self.rows += 1;
            return Ok(true);
        }
        let refuse = |why: String| Err(Error::Invalid(format!("{} {why}", self.name)));
        match self.expected_rows {
            Some(expected) if self.rows < expected => refuse(format!(
                "is cut short: it has {} rows, and its sweep wrote {expected}; if rows were \
                 removed on purpose, save it under another name",
                self.rows
            )),
            _ if !self.last_row_is_whole => refuse(
                "seems cut short: its last line has no line ending, and its last cell may lack \
                 digits"
                    .into(),
            ),
            _ if self.rows == 0 => refuse("is empty: it has a header and no rows".into()),
            _ => Ok(false),
        }
    }
}
