//! Reads a sweep's table back, also after a spreadsheet has saved it again.

use std::io;
use std::ops::Range;

use csv_core::ReadFieldResult;
use itertools::Itertools;

use super::values::whole;
use crate::base::error::{Error, Result};
use crate::base::setting::advice;
use crate::invariants::Cost;
use crate::read::lines::{Lines, MAX_RECORD_BYTES};
use crate::read::{Source, table};
use crate::sweep::run_record::{RECORD, RunRecord, beside};
use crate::write::cells::write_line;
use crate::{Column, Status, Type};

/// A title may take so many lines above the header.
const TITLE_LINES: usize = 20;

#[derive(Default)]
pub(super) struct TableRow {
    /// The number of its first line.
    pub line: u64,
    /// The ideals that it stands for.
    pub weight: u64,
    bytes: Vec<u8>,
    cells: Vec<Range<usize>>,
}

impl TableRow {
    #[inline]
    pub fn cell(&self, place: usize) -> &[u8] {
        &self.bytes[self.cells[place].clone()]
    }
}

/// The column of ours that a header names, whatever a spreadsheet did to its case.
pub(super) fn column(header: &str) -> Option<Column> {
    let lower = header.trim_start_matches('\'').to_lowercase();
    let words = lower.split_inclusive(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let is_ideal = |word: &str| word.trim_end_matches(|c: char| !c.is_alphanumeric()) == "i";
    let restored: String =
        words.map(|word| if is_ideal(word) { word.to_uppercase() } else { word.into() }).collect();
    let names_a_column = |column: &Column| {
        column.entry().is_some() || column.expression.invariants().next().is_some()
    };
    header
        .trim_start_matches('\'')
        .parse()
        .or_else(|_| restored.parse())
        .ok()
        .filter(names_a_column)
}

/// Headers with one key name the same column.
fn key(header: &str) -> String {
    let plain = || header.trim_start_matches('\'').split_whitespace().collect::<String>();
    table::header_key(&column(header).map_or_else(plain, |ours| ours.to_string()))
}

/// The line that a sweep would have written for these headers.
fn as_written(headers: &[String]) -> String {
    let mut line = Vec::new();
    _ = write_line(
        &mut line,
        headers.iter().map(|header| column(header).map_or(header.clone(), |ours| ours.to_string())),
    );
    String::from_utf8_lossy(&line).trim_end().into()
}

pub(super) struct SweepTable {
    name: String,
    headers: Vec<String>,
    /// The headers up to the last that is not empty.
    width: usize,
    /// In a table of counts, the place of `count`. `first` and any summaries follow it.
    count: Option<usize>,
    status: Option<usize>,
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
    /// The header is the first line with a column that only a sweep has, or with the `wanted` one.
    pub fn open(source: &Source, wanted: Option<&str>) -> Result<Self> {
        let name = source.name();
        let invalid = |why: &str| Error::Invalid(format!("{name} {why}"));
        let (mut expected_rows, mut is_shorter, mut is_recorded) = (None, false, false);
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
            let record = RunRecord::read(&beside(path, RECORD)).unwrap_or(None);
            is_recorded =
                record.as_ref().is_some_and(|record| source.size() == Some(record.table.bytes));
            let record = record.filter(is_of_it);
            is_shorter = record.is_some();
            expected_rows = record
                .filter(|record| {
                    !record.options.filters() && record.options.get::<u64>("limit").is_none()
                })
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
            let is_ours = |header: &str| {
                is_recorded
                    || wanted.is_some_and(|wanted| key(wanted) == key(header))
                    || ["index", "status", "first"].contains(&&key(header)[..])
                    || column(header).is_some_and(|ours| ours.expression.cost().0 > Cost::Read)
            };
            let Some((delimiter, headers)) = table::header_with(&line, is_ours) else { continue };
            let keys = headers.iter().map(|header| key(header)).collect_vec();
            let count = keys.windows(2).rposition(|pair| pair == ["count", "first"]);
            let has = |header| keys.iter().any(|key| key == header);
            if count.is_none()
                && has("count")
                && has("first")
                && !has("index")
                && expected_rows.is_none()
            {
                return Err(Error::Invalid(format!(
                    "{name} seems a table of counts whose columns were moved; put the groups first, \
                     and then count and first"
                )));
            }
            let is_resaved = line != as_written(&headers) || lines.has_carriage_returns;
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
                count,
                status: keys.iter().position(|key| key == "status"),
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
        let wanted = key(name);
        self.headers.iter().position(|header| key(header) == wanted)
    }

    pub fn lacks(&self, name: &str) -> Error {
        let all = self.headers.iter().take(40).join(", ");
        Error::Invalid(format!("{} has no column `{name}`; it has {all}", self.name))
    }

    pub fn header(&self, place: usize) -> &str {
        self.headers[place].trim_start_matches('\'')
    }

    /// Those whose cells hold for each ideal of their row.
    pub fn headers_of_ideals(&self) -> &[String] {
        &self.headers[..self.count.unwrap_or(self.width)]
    }

    /// Whether this column says something of a whole group.
    pub fn is_summary(&self, name: &str) -> bool {
        self.column(name).is_some_and(|place| place >= self.headers_of_ideals().len())
    }

    /// The places of a row's first index, its name and its ideal.
    pub fn labels(&self) -> [Option<usize>; 3] {
        let index = self.count.map(|count| count + 1).or(self.column("index"));
        [
            index,
            self.column("name"),
            self.column("ideal").or(self.count.and(self.column("example"))),
        ]
    }

    pub fn has_counts(&self) -> bool {
        self.count.is_some()
    }

    /// `None` if the row does not say. A group that failed has its status in place of every value.
    pub fn status(&self, row: &TableRow) -> Option<&'static str> {
        let is_in = |place: usize, status: Status| {
            row.cell(place).trim_ascii().eq_ignore_ascii_case(status.name().as_bytes())
        };
        let found = Status::ALL.into_iter().find(|&status| match (self.status, self.count) {
            (Some(place), _) => is_in(place, status),
            (_, Some(count @ 1..)) => {
                status.is_failure() && (0..count).all(|place| is_in(place, status))
            }
            _ => false,
        });
        found.map(Status::name)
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
            let count = |place| {
                str::from_utf8(row.cell(place))
                    .ok()
                    .and_then(|text| whole(text.trim()).parse().ok())
            };
            let weight = self
                .count
                .map_or(Some(1), count)
                .filter(|&weight| weight > 0 && self.rows.checked_add(weight).is_some());
            row.weight = weight.ok_or_else(|| {
                self.invalid(row.line, "the table is damaged: its count is no whole number from 1")
            })?;
            self.rows += row.weight;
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
