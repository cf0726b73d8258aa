//! Reading ideals.
//!
//! One thread cuts the input into [`Chunk`]s of raw records, which is cheap and sequential. Any
//! number of [`Parser`]s then turn records into ideals.
//!
//! `lines` decodes, and `detect` chooses a reader. Text of any dialect takes one path: `script` cuts
//! it into statements and follows their names, `syntax` makes a tree of each, and `evaluation`
//! gives that a value. Each form that is no expression has a small reader in `forms`.

mod chunk;
mod detect;
mod evaluation;
pub(crate) mod fault;
mod form;
mod forms;
pub(crate) mod generator_sets;
mod graph6;
mod library;
pub(crate) mod lines;
mod parser;
mod plain;
mod records;
mod script;
mod source;
mod spelling_out;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

pub(crate) use chunk::Chunk;
use chunk::{Context, Sink};
use detect::Detected;
use encoding_rs::{Encoding, WINDOWS_1252};
use evaluation::spelling::Spelling;
pub(crate) use evaluation::{Declared, polynomials};
pub(crate) use fault::quoted;
use form::Form;
pub(crate) use form::Format;
pub(crate) use forms::table;
use forms::{four_ti_two, graph6_lines};
pub use library::ReadOptions;
use lines::{Lines, Stream};
pub(crate) use parser::{Parser, Record};
use script::Script;
pub(crate) use source::Source;

use crate::base::error::{Error, Result};
use crate::base::setting::{advice, setting};
use crate::ideals::construction::Construction;
use crate::{Budget, Characteristic, Ideal};

#[derive(Clone)]
pub(crate) struct Options {
    pub format: Option<Format>,
    /// The code page of text that is neither UTF-8 nor UTF-16.
    pub encoding: Option<&'static Encoding>,
    pub variables: Option<Arc<Declared>>,
    pub construction: Option<Construction>,
    pub power: u64,
    /// It decides which coefficients are 0.
    pub field: Characteristic,
    /// Columns of a table to carry along.
    pub keep: Vec<String>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            format: None,
            encoding: None,
            variables: None,
            construction: None,
            power: 1,
            field: Characteristic::ZERO,
            keep: Vec::new(),
        }
    }
}

/// The code page of this name, such as `windows-1251`, `gbk` or `shift_jis`.
pub(crate) fn encoding(name: &str) -> Result<&'static Encoding, String> {
    let known = |name: &str| Encoding::for_label_no_replacement(name.as_bytes());
    let found = match &name.to_lowercase()[..] {
        "cp932" => known("shift_jis"),
        "cp936" => known("gbk"),
        "cp949" => known("euc-kr"),
        "cp950" => known("big5"),
        name => known(name).or_else(|| known(&name.replace(['-', '_'], ""))),
    };
    found.ok_or_else(|| {
        format!("there is no encoding {}; some are windows-1251, gbk and shift_jis", quoted(name))
    })
}

impl Options {
    /// Whether they say what lists of lists are.
    fn takes_lists_as_sets(&self) -> bool {
        matches!(self.format, Some(Format::Facets | Format::Edges | Format::Adjacency))
            || self.construction.is_some()
    }

    /// Refuses options that this form would silently ignore. A script may hold anything, so there
    /// each record answers for itself.
    fn fit(&self, detected: &mut Detected) -> Result<(), String> {
        let (holds_graphs, holds_facets) = match &mut detected.form {
            Form::Table(layout) => {
                layout.keep(&self.keep).map(|()| (layout.holds_graphs, false))?
            }
            _ if !self.keep.is_empty() => {
                return Err(advice!("{} needs a CSV or TSV table", "keep").into());
            }
            Form::Text if !detected.lists_ideals => return Ok(()),
            Form::Facets => (true, true),
            form => (matches!(form, Form::Graph6 | Form::Graphs(_)), false),
        };
        match self.construction {
            Some(kind @ Construction::OfGraph(_)) if !holds_graphs => {
                Err(format!("{} needs graphs", setting(format!("as {kind}"))))
            }
            Some(kind @ (Construction::Facet | Construction::StanleyReisner)) if !holds_facets => {
                Err(format!("{} needs facet lists", setting(format!("as {kind}"))))
            }
            _ if self.variables.is_some() && holds_graphs => Err(advice!(
                "{} does not apply to graphs or complexes, whose vertices are the variables; if \
                 this is a list of monomials, give {}",
                "variables",
                "format lines"
            )
            .into()),
            _ => Ok(()),
        }
    }
}

struct Counted(Stream, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}

/// Cuts one source after another into chunks.
pub(crate) struct Reader {
    options: Options,
    sources: VecDeque<Source>,
    current: Option<Box<Cutter>>,
    records: u64,
    /// An error that waits until the records before it are handed out.
    failure: Option<Error>,
    bytes: Arc<AtomicU64>,
}

struct Cutter {
    name: String,
    lines: Lines,
    form: Form,
    script: Script,
    sink: Sink,
}

impl Reader {
    pub fn new(sources: Vec<Source>, options: Options) -> Self {
        Self {
            options,
            sources: sources.into(),
            current: None,
            records: 0,
            failure: None,
            bytes: Arc::default(),
        }
    }

    /// Of the sources as they are stored.
    pub fn bytes_read(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }

    /// Has the source at hand give chunks of about this size, if it can without waiting.
    pub fn enlarge_chunks(&mut self, bytes: usize) {
        self.current.iter_mut().for_each(|cutter| cutter.lines.read_bytes = bytes);
    }

    /// A chunk ends early where the next line would have to be waited for.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        loop {
            self.failure.take().map_or(Ok(()), Err)?;
            let mut cutter = match self.current.take() {
                Some(cutter) => cutter,
                None => match self.sources.pop_front() {
                    Some(source) => self.open(&source)?.into(),
                    None => return Ok(None),
                },
            };
            let outcome = cutter.fill();
            self.records = cutter.sink.records();
            let chunk = (!cutter.sink.is_empty()).then(|| cutter.sink.take());
            match outcome {
                Ok(goes_on) => self.current = goes_on.then_some(cutter),
                Err(error) => {
                    self.failure = Some(Error::io(format!(
                        "cannot read {} past line {}",
                        cutter.name,
                        cutter.lines.number - 1
                    ))(error))
                }
            }
            if chunk.is_some() {
                return Ok(chunk);
            }
        }
    }

    fn open(&self, source: &Source) -> Result<Cutter> {
        let (name, options) = (source.name(), &self.options);
        let invalid = |message: String| Error::Invalid(format!("{name}: {message}"));
        let stream = Box::new(Counted(source.open()?, self.bytes.clone()));
        // A string has been decoded already.
        let code_page = options.encoding.filter(|_| !matches!(source, Source::Text(_)));
        let mut lines =
            Lines::in_code_page(stream, code_page).map_err(|error| source.unreadable(error))?;
        let detected =
            detect::detect(&mut lines, options, &name).map_err(|error| source.unreadable(error))?;
        let mut detected = detected.map_err(invalid)?;
        if detected.form != Form::Text || lines.peek(0).map_or(true, |line| line.is_some()) {
            options.fit(&mut detected).map_err(invalid)?;
        }
        let Detected { form, script, indexed_from, warnings, .. } = detected;
        let spelling = options.format.map_or(Spelling::Detect, Format::spelling);
        let context = Context {
            source: name.as_str().into(),
            form: form.clone(),
            spelling,
            indexed_from,
            ring: None,
        };
        let mut sink = Sink::new(context, self.records, options.clone());
        warnings.into_iter().for_each(|(warning, line)| sink.warn_once(warning, line));
        let script = Script::new(options.format, script, form == Form::Facets);
        Ok(Cutter { name, lines, form, script, sink })
    }
}

impl Cutter {
    /// Returns false at the end of the source.
    fn fill(&mut self) -> io::Result<bool> {
        let (lines, sink, mut goes_on) = (&mut self.lines, &mut self.sink, true);
        while goes_on && !sink.is_full() && (lines.is_ready() || sink.is_empty()) {
            goes_on = match &self.form {
                Form::Text | Form::Facets => self.script.next(lines, sink)?,
                Form::Graph6 => graph6_lines::cut(lines, sink) || cut_line(lines, sink)?,
                Form::JsonLines => cut_line(lines, sink)?,
                Form::Graphs(file) => file.cut(lines, sink)?,
                Form::FourTiTwo => four_ti_two::cut(lines, sink)?,
                Form::Table(layout) => layout.cut(lines, sink)?,
            };
        }
        if let Some((line, guess)) = lines.not_utf8 {
            let advice = match guess == WINDOWS_1252 {
                true => advice!("for another code page, give {}", "encoding").into(),
                false => format!(
                    "if names are garbled, try {}",
                    setting(format!("encoding {}", guess.name().to_lowercase()))
                ),
            };
            sink.warn_once_about(
                "encoding",
                &format!("this is not UTF-8, and is read as Windows-1252; {advice}"),
                line,
            );
        }
        Ok(goes_on)
    }
}

/// For the forms in which a line is a record.
fn cut_line(lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
    let number = lines.number;
    let Some(line) = lines.peek_text(0)? else { return Ok(false) };
    let is_bare = |end: Option<&u8>| end.is_some_and(|byte| (63..=126).contains(byte));
    let record = match lines.peek(0)? {
        Some(raw) if is_bare(raw.first()) && is_bare(raw.last()) => raw,
        _ => graph6::without_header(line.trim().as_bytes()),
    };
    if !(record.is_empty() || record.starts_with(b"#")) {
        let column = line.trim_end().len().saturating_sub(record.len());
        match column {
            0 => sink.record(record, number),
            _ => sink.record_with(record, number, column, chunk::Content::Text),
        }
    }
    lines.advance();
    Ok(true)
}

/// One ideal of an input.
pub(crate) struct Given {
    pub ideal: Ideal,
    pub name: String,
    /// Whether the input settles that `x2`, beside a variable `x`, is its square.
    pub digits_are_exponents: bool,
    /// For the input to come, which counts against no limit of time.
    pub waited: Duration,
}

/// The ideal with this index, from 1, or else the only one; and remarks on the input.
pub(crate) fn read_one(
    source: Source,
    options: &Options,
    index: Option<u64>,
    budget: &Budget,
) -> Result<(Given, Vec<String>)> {
    let invalid = |message: String| Error::Invalid(format!("{}: {message}", source.name()));
    let mut reader = Reader::new(vec![source.clone()], options.clone());
    let (mut found, mut notes, mut count) = (None, Vec::new(), 0);
    let mut waited = Duration::ZERO;
    while index.is_none() || found.is_none() {
        let (started, chunk) = (Instant::now(), reader.next_chunk()?);
        waited += started.elapsed();
        let Some(mut chunk) = chunk else { break };
        notes.append(&mut chunk.notes);
        for raw in &chunk.records {
            count += 1;
            if index.is_none() || index == Some(count) {
                let record = Parser::new(options).parse(&chunk, raw, &budget.after_waiting(waited));
                let context = chunk.context(raw);
                let given = Given {
                    ideal: record.subject?.into_ideal(),
                    name: lines::decode(&record.name).into_owned(),
                    digits_are_exponents: options.variables.is_some()
                        || context.ring.is_some()
                        || context.spelling == Spelling::Short,
                    waited,
                };
                if found.replace(given).is_some() {
                    return Err(invalid(
                        advice!("there is more than one ideal; choose one with {}", "index N")
                            .into(),
                    ));
                }
            }
        }
    }
    let given = found.ok_or_else(|| match index {
        Some(index) => invalid(format!("there is no ideal {index}, only {count}")),
        None => invalid(
            notes
                .iter()
                .fold("there is no ideal; the zero ideal is written 0".into(), |all, note| {
                    all + "\n" + note
                }),
        ),
    })?;
    Ok((Given { waited, ..given }, notes))
}
