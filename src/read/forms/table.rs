//! CSV and TSV with an `ideal` or a `graph6` column.

use std::io;

use itertools::Itertools;

use super::{Verdict, graph6_lines};
use crate::ideals::Subject;
use crate::read::chunk::Sink;
use crate::read::detect::Sample;
use crate::read::evaluation::OwnRing;
use crate::read::evaluation::spelling::is_english;
use crate::read::fault::{Fault, Parsed};
use crate::read::graph6;
use crate::read::lines::{Lines, MAX_RECORD_BYTES, decode};
use crate::read::parser::Job;
use crate::read::script::fields::characteristic;
use crate::read::syntax::Lexer;
use crate::read::syntax::dialect::is_among;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// Splits lines into fields. Building one is costly, so it is kept from line to line.
#[derive(Default)]
pub(crate) struct Splitter(Option<(u8, csv_core::Reader)>);

impl Splitter {
    /// Each field, trimmed, with the offset at which it begins.
    pub fn fields(&mut self, text: &str, delimiter: u8) -> Vec<(usize, String)> {
        self.0.take_if(|kept| kept.0 != delimiter);
        let build = || (delimiter, csv_core::ReaderBuilder::new().delimiter(delimiter).build());
        let reader = &mut self.0.get_or_insert_with(build).1;
        reader.reset();
        let (mut fields, mut buffer) = (Vec::new(), vec![0; text.len() + 1]);
        let (mut offset, mut start, mut length) = (0, 0, 0);
        loop {
            // A quote after `, ` opens a quoted field too, as people type it.
            let rest = &text.as_bytes()[offset..];
            let spaces = if offset == start {
                rest.iter().take_while(|&&byte| byte == b' ').count()
            } else {
                0
            };
            let (result, read, written) = reader.read_field(&rest[spaces..], &mut buffer[length..]);
            if offset == start {
                start += spaces + usize::from(rest.get(spaces) == Some(&b'"'));
            }
            (offset, length) = (offset + spaces + read, length + written);
            match result {
                csv_core::ReadFieldResult::Field { .. } => {
                    fields.push((start, decode(&buffer[..length]).trim().to_owned()));
                    (start, length) = (offset, 0);
                }
                csv_core::ReadFieldResult::InputEmpty => {}
                _ => return fields,
            }
        }
    }
}

/// How a header is matched: whatever its case, spaces and hyphens.
pub(crate) fn header_key(name: &str) -> String {
    name.trim().to_lowercase().replace([' ', '-', '\u{a0}'], "_")
}

/// The delimiter and the keys of a header that has one of the `wanted` columns.
pub(crate) fn header(line: &str, wanted: &[&str]) -> Option<(u8, Vec<String>)> {
    let lower = header_key(line);
    wanted.iter().any(|name| lower.contains(name)).then_some(())?;
    let (delimiter, headers) =
        header_with(line, |header| wanted.contains(&&header_key(header)[..]))?;
    Some((delimiter, headers.iter().map(|header| header_key(header)).collect()))
}

/// The delimiter and the cells of a header in which some cell `is_wanted`.
pub(crate) fn header_with(
    line: &str,
    is_wanted: impl Fn(&str) -> bool,
) -> Option<(u8, Vec<String>)> {
    let split =
        |delimiter| Splitter::default().fields(line, delimiter).into_iter().map(|field| field.1);
    let headers = DELIMITERS.iter().rev().map(|&delimiter| (delimiter, split(delimiter).collect()));
    let has_column = |header: &(u8, Vec<String>)| header.1.iter().any(|cell| is_wanted(cell));
    headers.filter(has_column).max_by_key(|header| header.1.len())
}

/// A header has a cell `ideal` or `graph6` that no bracket holds, as one would in `QQ[x, ideal]`.
pub(super) fn sniff(sample: &mut Sample) -> Verdict {
    let is_cell = |layout: &Layout| {
        let before = layout.keys[..layout.subject].concat();
        before.matches(['(', '[']).count() <= before.matches([')', ']']).count()
    };
    sample.found.layout = Layout::from_header(sample.full.trim()).filter(is_cell);
    Verdict::from(sample.found.layout.is_some())
}

/// The rows under any other header must not pass for ideals.
pub(super) fn sniff_other(sample: &mut Sample) -> Verdict {
    let is_usual = |cell: &str| {
        is_english(cell) || is_among("name id gens label index key no", &header_key(cell))
    };
    let is_header = |cells: &[String]| {
        cells.len() > 1 && cells.iter().all(|cell| !cell.contains(['*', '^', '(', '=', ':']))
    };
    let Some((delimiter, cells)) =
        header_with(sample.line(), is_usual).filter(|header| is_header(&header.1))
    else {
        return Verdict::NotMine;
    };
    let is_named = |cell: &String| {
        is_among("name id gens generators monomials label index", &header_key(cell))
    };
    let row = Splitter::default().fields(&sample.next_if(true), delimiter);
    match row.len() == cells.len()
        && (cells.iter().all(|cell| is_usual(cell)) || cells.iter().any(is_named))
        || row.len() > cells.len() && cells.iter().all(is_named)
    {
        true => Verdict::Refused(
            "this is the header of a table, but no column is called `ideal` or `graph6`; give that name to the one with the ideals",
        ),
        false => Verdict::NotMine,
    }
}

pub(super) fn cut(lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
    sink.context().layout.clone().expect("a table has its layout").cut(lines, sink)
}

pub(super) fn parse(job: &mut Job) -> Parsed<Subject> {
    let layout = job.context.layout.as_ref().expect("a table has its layout");
    let TableLine { name, kept, subject } = layout.row(job.text, &mut job.parser.splitter);
    (job.name, job.kept) = (name, kept);
    let (start, cell) = subject?;
    let subject = if layout.holds_graphs {
        job.name = if job.name.is_empty() { cell.clone() } else { std::mem::take(&mut job.name) };
        graph6_lines::of_string(
            job,
            &cell[cell.len() - graph6::without_header(cell.as_bytes()).len()..],
        )
    } else {
        job.parser.cell(&cell, job.budget)
    };
    subject.map_err(|fault| fault.moved(start))
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    delimiter: u8,
    keys: Vec<String>,
    subject: usize,
    pub holds_graphs: bool,
    name: Option<usize>,
    kept: Vec<usize>,
}

struct TableLine {
    name: String,
    kept: Vec<String>,
    /// The cell with the ideal or graph, and its offset.
    subject: Parsed<(usize, String)>,
}

impl Layout {
    pub fn from_header(line: &str) -> Option<Self> {
        let (delimiter, keys) = header(line, &["ideal", "graph6", "sparse6"])?;
        let find =
            |names: &[&str]| names.iter().find_map(|name| keys.iter().position(|key| key == name));
        let (subject, name) = (find(&["ideal", "graph6", "sparse6"])?, find(&["name"]));
        Some(Self {
            delimiter,
            subject,
            holds_graphs: keys[subject] != "ideal",
            name,
            kept: Vec::new(),
            keys,
        })
    }

    pub fn header(&self) -> String {
        self.keys.join(",")
    }

    /// Whether a line has a cell for each of several columns.
    pub fn fits(&self, line: &str) -> bool {
        let cells = Splitter::default().fields(line, self.delimiter);
        self.keys.len() > 1 && cells.len() == self.keys.len() && !cells[self.subject].1.is_empty()
    }

    pub fn keep(&mut self, columns: &[String]) -> Result<(), String> {
        for wanted in
            columns.iter().map(|column| header_key(column)).chain([self.keys[self.subject].clone()])
        {
            let mut places = (0..self.keys.len()).filter(|&place| self.keys[place] == wanted);
            match (places.next(), places.next()) {
                (Some(place), None) => self.kept.push(place),
                (None, _) => {
                    return Err(format!(
                        "there is no column `{wanted}` to keep; the columns are {}",
                        self.keys.join(", ")
                    ));
                }
                _ => return Err(format!("the header has two columns called `{wanted}`")),
            }
        }
        self.kept.pop();
        Ok(())
    }

    fn cut(&self, lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
        let number = lines.number;
        let Some(mut text) = lines.peek_text(0)? else { return Ok(false) };
        // A quoted cell may span lines, but a quote that never closes costs only its own line.
        let quotes = |line: &str| line.matches('"').count();
        let mut spanned = 0;
        if self.ends_in_quotes(&text) {
            let mut joined = text.clone();
            for distance in 1..=10_000 {
                let Some(line) =
                    lines.peek_text(distance)?.filter(|_| joined.len() <= MAX_RECORD_BYTES)
                else {
                    break;
                };
                joined.extend(["\n", &line]);
                if quotes(&line) > 0 && !self.ends_in_quotes(&joined) {
                    let starts_a_cell = line.split('"').next().is_some_and(|before| {
                        before.is_empty() || before.ends_with(self.delimiter as char)
                    });
                    if !(starts_a_cell && quotes(&line) % 2 == 0) {
                        (text, spanned) = (joined, distance);
                    }
                    break;
                }
            }
        }
        (0..=spanned).for_each(|_| lines.advance());
        let is_empty =
            text.chars().all(|c| c.is_whitespace() || c == '"' || c == self.delimiter as char)
                || self.delimiter == b'|' && text.chars().all(|c| "|-: ".contains(c));
        // `#N/A` is a spreadsheet's error, and `# 1` may be a name.
        let is_comment = text.starts_with('#')
            && !self.fits(&text)
            && !crate::read::syntax::is_spreadsheet_error(&text)
            && (self.keys.len() > 1 || text.starts_with("# "));
        let is_header = || Self::from_header(&text).is_some_and(|again| again.keys == self.keys);
        if !(is_empty || is_comment || is_header()) {
            if !self.holds_graphs && (text.contains('[') || text.contains("Ring in")) {
                self.note_field(&text, number, sink);
            }
            sink.record(text.as_bytes(), number);
        }
        Ok(true)
    }

    /// Warns if the ideal is followed by a ring whose field is not the chosen one.
    fn note_field(&self, text: &str, line: u64, sink: &mut Sink) {
        if let Ok((_, cell)) = self.row(text, &mut sink.splitter).subject
            && let Ok(Some((_, ring))) =
                OwnRing::after(&cell, &Lexer::of(&cell).take(1 << 18).collect_vec())
        {
            sink.note_characteristic(characteristic(&cell[ring.field]), line);
        }
    }

    /// Whether a quoted cell is still open. A quote in the middle of a cell is only a character.
    fn ends_in_quotes(&self, text: &str) -> bool {
        let (mut open, mut may_open) = (false, true);
        for byte in text.bytes() {
            if byte == b'"' && (open || may_open) {
                (open, may_open) = (!open, true);
            } else {
                may_open = byte == self.delimiter || (may_open && byte == b' ');
            }
        }
        open
    }

    fn row(&self, text: &str, splitter: &mut Splitter) -> TableLine {
        let mut fields = splitter.fields(text, self.delimiter);
        if self.keys.len() == 1 && fields.len() > 1 {
            fields = vec![(0, text.into())];
        }
        let cell =
            |place: usize| fields.get(place).map(|field| field.1.clone()).unwrap_or_default();
        let filled =
            fields.iter().rposition(|field| !field.1.is_empty()).map_or(0, |last| last + 1);
        let named = self.keys.iter().rposition(|key| !key.is_empty()).map_or(0, |last| last + 1);
        let subject = if self.ends_in_quotes(text) {
            Err(Fault::at(text.rfind('"').unwrap_or(0), "this quote is never closed"))
        } else if filled > named || fields.len() < named {
            let advice = if filled > named { "; a cell with commas needs quotes" } else { "" };
            Err(Fault::at(
                0,
                format!("this row has {} cells and the header has {named}{advice}", fields.len()),
            ))
        } else if matches!(&fields[self.subject].1[..], "NA" | "NaN" | "nan") {
            Err(Fault::at(fields[self.subject].0, "this cell holds the mark of a missing value"))
        } else {
            Ok(fields[self.subject].clone())
        };
        TableLine {
            name: self.name.map(cell).unwrap_or_default(),
            kept: self.kept.iter().copied().map(cell).collect(),
            subject,
        }
    }
}
