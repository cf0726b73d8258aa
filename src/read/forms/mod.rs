//! The one table of the forms of input: how each is known, cut into records, and parsed.

mod adjacency;
mod dot;
mod edges;
mod four_ti_two;
mod graph6_lines;
mod graph_files;
mod jsonl;
mod numbered;
pub(crate) mod table;
mod text;

use std::io;

pub(super) use text::{is_nested, is_prose};

use super::chunk::{Detail, Sink};
use super::detect::Sample;
use super::fault::Parsed;
use super::lines::{Lines, MAX_RECORD_BYTES};
use super::parser::Job;
use super::syntax::is_spreadsheet_error;
use super::{Format, graph6};
use crate::ideals::Subject;

/// Passes on the next records. Returns false at the end of the input.
type Cut = fn(&mut Lines, &mut Sink) -> io::Result<bool>;

pub(super) struct Form {
    pub name: &'static str,
    /// What checkpoints know it by.
    pub key: &'static str,
    /// Those that ask for it.
    pub formats: &'static [Format],
    pub holds: Holds,
    pub sniff: fn(&mut Sample) -> Verdict,
    /// `None` for text, which `script` cuts.
    pub cut: Option<Cut>,
    pub parse: fn(&mut Job) -> Parsed<Subject>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Ideals,
    /// One on each line, or else one in several lines, above which a title may stand.
    Graphs {
        span_lines: bool,
    },
    /// Edges or facets.
    Sets,
    Anything,
}

/// What a form makes of the first lines of a file.
pub(super) enum Verdict {
    NotMine,
    Mine,
    /// With a warning that names the other reading.
    Likely(&'static str),
    /// It is to be refused, for this reason.
    Refused(&'static str),
}

impl From<bool> for Verdict {
    fn from(is_mine: bool) -> Self {
        if is_mine { Self::Mine } else { Self::NotMine }
    }
}

impl PartialEq for Form {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

macro_rules! forms {
    ($($form:ident: $name:literal, $key:literal, [$($format:ident),*], $holds:expr, $sniff:expr, $cut:expr, $parse:expr;)*) => {
        $(pub(super) static $form: Form = Form {
            name: $name, key: $key, formats: &[$(Format::$format),*], holds: $holds, sniff: $sniff, cut: $cut, parse: $parse,
        };)*
        /// In the order in which they are asked about a line.
        pub(super) static FORMS: &[&Form] = &[$(&$form),*];
    };
}

const ONE_A_LINE: Holds = Holds::Graphs { span_lines: false };
const GRAPHS: Holds = Holds::Graphs { span_lines: true };

forms! {
    TABLE: "a table", "", [Csv, Tsv], Holds::Ideals, table::sniff, Some(table::cut), table::parse;
    GRAPH6: "graph6 or sparse6", "graph6", [Graph6, Sparse6], ONE_A_LINE,
        graph6_lines::sniff, Some(graph6_lines::cut), graph6_lines::parse;
    JSON_LINES: "JSON Lines", "jsonl", [Jsonl], Holds::Ideals, jsonl::sniff, Some(cut_line), jsonl::parse;
    SETS: "lists of facets or edges", "facets", [], Holds::Sets, text::sniff_sets, None, text::parse;
    DIMACS: "DIMACS", "dimacs", [Dimacs], GRAPHS, graph_files::sniff_dimacs,
        Some(|lines, sink| cut_at(graph_files::starts_dimacs, lines, sink)), |job| job.graph(graph_files::dimacs);
    PAJEK: "Pajek", "pajek", [], GRAPHS, graph_files::sniff_pajek,
        Some(|lines, sink| cut_at(graph_files::starts_pajek, lines, sink)), |job| job.graph(graph_files::pajek);
    DOT: "DOT", "dot", [Dot], GRAPHS, dot::sniff,
        Some(|lines, sink| cut_at(dot::starts_a_graph, lines, sink)), |job| job.graph(dot::graph);
    GML: "GML", "gml", [], GRAPHS, graph_files::sniff_gml,
        Some(|lines, sink| cut_at(graph_files::starts_gml, lines, sink)), |job| job.graph(graph_files::gml);
    PLANAR: "plantri's ASCII code", "planar", [], ONE_A_LINE,
        numbered::sniff_planar, Some(cut_line), |job| job.graph(numbered::planar);
    SHOWG: "the edges of showg or directg", "showg", [], ONE_A_LINE,
        numbered::sniff_counted, Some(numbered::cut_counted), |job| job.graph(numbered::counted::<0, 2>);
    MULTIG: "multig's text", "multig", [Multig], ONE_A_LINE,
        |_| Verdict::NotMine, Some(cut_line), |job| job.graph(numbered::counted::<0, 3>);
    VCOLG: "vcolg's text", "vcolg", [Vcolg], ONE_A_LINE,
        |_| Verdict::NotMine, Some(cut_line), |job| job.graph(numbered::counted::<1, 2>);
    FOUR_TI_TWO: "4ti2 matrices", "4ti2", [FourTiTwo], Holds::Ideals, four_ti_two::sniff, Some(four_ti_two::cut),
        |job| four_ti_two::ideal(job.text, job.options.variables.as_deref(), job.budget).map(Subject::Ideal);
    ADJACENCY: "adjacency matrices or lists", "adjacency", [Adjacency], GRAPHS,
        adjacency::sniff, Some(adjacency::cut), |job| job.graph(adjacency::graph);
    EDGES: "a list of edges", "edges", [Edges], GRAPHS, edges::sniff, Some(edges::cut), |job| job.graph(edges::graph);
    FACETS: "one facet a line", "facet lines", [Facets], Holds::Sets, numbered::sniff_facets,
        Some(|lines, sink| cut_until(lines, sink, |_| false)), numbered::facets;
    TEXT: "text", "text", [], Holds::Anything, text::sniff, None, text::parse;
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

/// For the forms that mark where a graph starts.
fn cut_at(starts: fn(&str) -> bool, lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
    let mut has_started = false;
    cut_until(lines, sink, |line| starts(line) && std::mem::replace(&mut has_started, true))
}

/// For the forms in which a line is a record.
fn cut_line(lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
    let number = lines.number;
    let Some(line) = lines.peek_text(0)? else { return Ok(false) };
    let record = graph6::without_header(line.trim().as_bytes());
    if !(record.is_empty() || record.starts_with(b"#") && !is_spreadsheet_error(line.trim())) {
        match line.trim_end().len() - record.len() {
            0 => sink.record(record, number),
            column => sink.record_with(record, number, Detail { column, ..Detail::default() }),
        }
    }
    lines.advance();
    Ok(true)
}
