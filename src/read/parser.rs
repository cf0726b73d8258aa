//! From the text of one record to its ideal.

use std::borrow::Cow;
use std::cell::Cell;

use super::Options;
use super::chunk::{Chunk, Content, Context, RawRecord};
use super::evaluation::spelling::Spelling;
use super::evaluation::{Kind, Scope, Statement, System};
use super::fault::{Cause, Fault, Parsed};
use super::form::{Form, Format};
use super::forms::graph_files::GraphFile;
use super::forms::table::Splitter;
use super::forms::{dot, four_ti_two, jsonl};
use super::lines::decode;
use super::plain::{self, PlainReader};
use super::script::head::{Head, Setting};
use crate::base::setting::advice;
use crate::ideals::construction::{Construction, OfGraph};
use crate::ideals::source::Rejection;
use crate::ideals::{SmallGraph, Subject, operations};
use crate::read::graph6;
use crate::{Budget, Error, Graph, Ideal, Limit};

pub(crate) struct Record<'a> {
    /// In UTF-8.
    pub name: Cow<'a, [u8]>,
    /// The cells that were asked to be kept.
    pub kept: Vec<String>,
    pub subject: Result<Subject, Box<Rejection>>,
}

impl From<Box<Rejection>> for Error {
    fn from(rejection: Box<Rejection>) -> Self {
        match rejection.limit {
            Some(Limit::TooLarge(_)) => Limit::TooLarge(rejection.message).into(),
            Some(limit) => limit.into(),
            None => Self::Invalid(rejection.message),
        }
    }
}

thread_local! {
    /// Parsers come and go with each piece of work, and hand on what the short cut has learnt.
    static IDLE_READER: Cell<Option<Box<PlainReader>>> = const { Cell::new(None) };
}

/// One for each thread: it keeps tables from record to record.
pub(crate) struct Parser<'a> {
    options: &'a Options,
    /// Whether a graph stands for its edge ideal, and nothing more is to be done.
    keeps_graphs: bool,
    plain: Option<Box<PlainReader>>,
    splitter: Splitter,
}

impl Drop for Parser<'_> {
    fn drop(&mut self) {
        _ = IDLE_READER.try_with(|idle| idle.set(self.plain.take()));
    }
}

impl<'o> Parser<'o> {
    pub fn new(options: &'o Options) -> Self {
        let keeps_graphs = options.power == 1 && options.graph_ideal() == OfGraph::Edge;
        Self { options, keeps_graphs, plain: IDLE_READER.take(), splitter: Splitter::default() }
    }

    /// The short cut for most graph6 strings, whose name is their text.
    #[inline(always)]
    pub fn parse_tiny_graph(&self, chunk: &Chunk, raw: &RawRecord, graph: &mut SmallGraph) -> bool {
        self.keeps_graphs
            && matches!(chunk.context(raw).form, Form::Graph6)
            && graph6::read_tiny(chunk.text(raw), graph).is_some()
    }

    /// Whether the record is a list of monomials whose ring is only that of their variables.
    #[inline]
    pub fn infers_ring(&self, chunk: &Chunk, raw: &RawRecord) -> bool {
        let context = chunk.context(raw);
        let is_list = match (&context.form, chunk.detail(raw).map(|detail| &detail.content)) {
            (Form::Text, Some(Content::Statement(statement, _))) => {
                statement.scope.ring.is_none()
                    && !matches!(statement.kind, Kind::Graph | Kind::Complex | Kind::Sets)
            }
            (Form::Table(layout), _) => !layout.holds_graphs,
            (form, _) => *form == Form::Text,
        };
        is_list && context.ring.is_none() && self.options.variables.is_none()
    }

    /// Lets the next plain line use the memory of an ideal that is done with.
    #[inline]
    pub fn recycle(&mut self, old: Subject) {
        if let (Subject::Ideal(ideal), Some(plain)) = (old, &mut self.plain) {
            plain.spare = ideal.into_generators();
        }
    }

    #[inline(never)]
    pub fn parse<'a>(&mut self, chunk: &'a Chunk, raw: &RawRecord, budget: &Budget) -> Record<'a> {
        let (bytes, context) = (chunk.text(raw), chunk.context(raw));
        let (mut name, mut kept) = (Cow::Borrowed(&b""[..]), Vec::new());
        let subject = match (chunk.detail(raw).map(|detail| &detail.content), &context.form) {
            (Some(Content::Fault(fault)), _) => Err(fault.clone()),
            (Some(Content::Statement(statement, fault)), form) => {
                name = statement.text.as_bytes()[statement.name.clone()].into();
                fault
                    .clone()
                    .map_or_else(|| self.statement(statement, *form == Form::Facets, budget), Err)
            }
            (_, Form::Graph6) => self.graph6(bytes, budget).inspect(|_| name = bytes.into()),
            // Only plain lines come without a statement, and their names are beyond doubt.
            (_, Form::Text | Form::Facets) => {
                let colon = memchr::memchr(b':', bytes);
                name = bytes[..colon.unwrap_or(0)].into();
                self.plain_line(bytes, colon.map_or(0, |at| at + 1), context, raw.line, budget)
            }
            _ => self.other(&decode(bytes), context, raw.line, (&mut name, &mut kept), budget),
        };
        let subject = match (subject, self.options.power) {
            (Ok(subject), exponent @ (0 | 2..)) => {
                operations::power(&subject.into_ideal(), exponent, budget)
                    .map(Subject::Ideal)
                    .map_err(Fault::from)
            }
            (subject, _) => subject,
        };
        Record { name, kept, subject: subject.map_err(|fault| reject(chunk, raw, &fault)) }
    }

    /// The short cut for a text that is a graph6 string or a plain list, and so its own record.
    pub fn parse_short(&mut self, text: &str, budget: &Budget) -> Option<(Subject, String)> {
        let Options { format, encoding: None, variables: None, keep, .. } = self.options else {
            return None;
        };
        (self.keeps_graphs && keep.is_empty()).then_some(())?;
        if let (None | Some(Format::Graph6), Ok(graph6::Graph::Small(graph))) =
            (format, graph6::parse(text.as_bytes()))
        {
            return (!text.starts_with("```")).then(|| (Subject::Graph(graph), text.into()));
        }
        let is_line = format.is_none() && !text.contains(['\n', '\r']);
        let subject =
            is_line.then(|| self.short_cut(text.as_bytes(), &Scope::default(), budget))??;
        Some((subject.ok()?, String::new()))
    }

    fn other(
        &mut self,
        text: &str,
        context: &Context,
        line: u64,
        (name, kept): (&mut Cow<[u8]>, &mut Vec<String>),
        budget: &Budget,
    ) -> Parsed<Subject> {
        let mut call = |given: &str| *name = given.as_bytes().to_vec().into();
        let variables = self.options.variables.as_deref();
        match &context.form {
            Form::Graphs(file) => {
                call(if *file == GraphFile::Dot { dot::name(text) } else { "" });
                self.graph(file.graph(text, budget)?, budget)
            }
            Form::JsonLines => {
                budget.reserve(32 * text.len() as u64, "the text of the ideal")?;
                let object = jsonl::Object::parse(text)?;
                call(&object.name());
                object.ideal(text, variables, budget).map(Subject::Ideal)
            }
            Form::Table(layout) => {
                let row = layout.row(text, &mut self.splitter);
                *kept = row.kept;
                call(&row.name);
                let (start, cell) = row.subject?;
                let subject = if layout.holds_graphs {
                    call(if row.name.is_empty() { &cell } else { &row.name });
                    self.graph6(graph6::without_header(cell.as_bytes()), budget)
                } else {
                    self.cell(&cell, self.scope(context, line), budget)
                };
                subject.map_err(|fault| fault.moved(start))
            }
            _ => four_ti_two::ideal(text, variables, budget).map(Subject::Ideal),
        }
    }

    fn scope(&self, context: &Context, line: u64) -> Scope {
        Scope {
            ring: self.options.variables.clone().map(Ok).or_else(|| context.ring.clone()),
            system: self.options.format.map_or(System::Unknown, Format::system),
            spelling: context.spelling_at(line),
            ..Scope::default()
        }
    }

    fn plain_line(
        &mut self,
        line: &[u8],
        body: usize,
        context: &Context,
        number: u64,
        budget: &Budget,
    ) -> Parsed<Subject> {
        let scope = self.scope(context, number);
        match self.short_cut(&line[body..], &scope, budget) {
            Some(subject) => subject,
            None => {
                self.evaluated(&Statement::new(&decode(line), number, body, scope), false, budget)
            }
        }
    }

    /// An ideal that stands alone, with or without a name.
    fn cell(&mut self, text: &str, scope: Scope, budget: &Budget) -> Parsed<Subject> {
        if let Some(subject) = self.short_cut(text.as_bytes(), &scope, budget) {
            return subject;
        }
        let head = Head::of(
            text,
            &Setting { scope_of: &|_| scope.clone(), prefers_names: false, holds_facets: false },
        );
        head.fault.map_or_else(
            || self.statement(&Statement::new(text, 0, head.body, scope), false, budget),
            Err,
        )
    }

    fn statement(
        &mut self,
        statement: &Statement,
        holds_facets: bool,
        budget: &Budget,
    ) -> Parsed<Subject> {
        let list = plain::unwrapped(&statement.text[statement.body..]);
        // Singular's numbered lines have exponents without a sign.
        let is_plain = statement.scope.names.is_empty()
            && !holds_facets
            && !statement.text[..statement.body].contains('[');
        match is_plain.then(|| self.short_cut(list.as_bytes(), &statement.scope, budget)).flatten()
        {
            Some(subject) => subject,
            None => self.evaluated(statement, holds_facets, budget),
        }
    }

    #[inline]
    fn short_cut(
        &mut self,
        list: &[u8],
        scope: &Scope,
        budget: &Budget,
    ) -> Option<Parsed<Subject>> {
        let ring = scope.ring.as_ref().map(Result::as_ref).transpose().ok()?;
        if ring.is_none() && scope.spelling == Spelling::Short
            || self.options.construction.is_some()
        {
            return None;
        }
        if let Err(limit) = budget.reserve(16 * list.len() as u64, "the generators") {
            return Some(Err(limit.into()));
        }
        let (ring, generators) = self.plain.get_or_insert_default().read(list, ring)?;
        Some(Ideal::minimised(ring, generators, budget).map(Subject::Ideal).map_err(Fault::from))
    }

    fn evaluated(
        &self,
        statement: &Statement,
        holds_facets: bool,
        budget: &Budget,
    ) -> Parsed<Subject> {
        let (text, scope) = (&statement.text, &statement.scope);
        let is_open =
            scope.ring.is_none() && scope.names.is_empty() && self.options.format.is_none();
        if is_open && !text.contains(['^', '_']) && graph6::parse(text.as_bytes()).is_ok() {
            let message = advice!(
                "this may be a monomial or a graph6 string; keep graphs in a file or a column of \
                 their own, or give {}",
                "format lines"
            );
            return Err(Fault::over(&(0..text.len()), message));
        }
        statement.subject(self.options, holds_facets, budget)
    }

    fn graph6(&self, text: &[u8], budget: &Budget) -> Parsed<Subject> {
        // A bit of a long string may be an edge of 16 bytes, and then a generator.
        budget.reserve(96 * text.len().min(1 << 18) as u64, "the graph")?;
        match graph6::parse(text)? {
            graph6::Graph::Small(graph) if self.options.graph_ideal() == OfGraph::Edge => {
                Ok(Subject::Graph(graph))
            }
            graph => self.graph(graph.into_graph(), budget),
        }
    }

    fn graph(&self, graph: Graph, budget: &Budget) -> Parsed<Subject> {
        Ok(graph.subject(self.options.graph_ideal(), budget)?)
    }
}

impl Options {
    fn graph_ideal(&self) -> OfGraph {
        if let Some(Construction::OfGraph(kind)) = self.construction { kind } else { OfGraph::Edge }
    }
}

/// One line of text, with nothing else to go by.
pub(super) fn read_alone(text: &str) -> Parsed<Ideal> {
    let options = Options::default();
    let head = Head::of(
        text,
        &Setting { scope_of: &|_| Scope::default(), prefers_names: false, holds_facets: false },
    );
    let statement = Statement::new(text, 0, head.body, Scope::default());
    let subject = head.fault.map_or_else(
        || Parser::new(&options).evaluated(&statement, false, &Budget::default()),
        Err,
    );
    subject.map(Subject::into_ideal)
}

#[cold]
fn reject(chunk: &Chunk, raw: &RawRecord, fault: &Fault) -> Box<Rejection> {
    let text = decode(chunk.text(raw));
    let (lines, characters) = fault.position(&text);
    let indentation = chunk.detail(raw).filter(|_| lines == 0).map_or(0, |detail| detail.column);
    let (source, line) = (&chunk.context(raw).source, raw.line + lines);
    let mut message =
        format!("{source}:{line}:{}: {}", 1 + indentation + characters, fault.message());
    let limit = if let Cause::Limit(limit) = &fault.cause { Some(limit.clone()) } else { None };
    // A limit that the whole record runs into has no place to show.
    if !(text.is_empty() || limit.is_some() && fault.offset == 0) {
        message.extend(["\n", &fault.underlined(&text, line)]);
    }
    Box::new(Rejection { message, limit })
}
