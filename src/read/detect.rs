//! Which reader a file goes to. Each is asked about the first lines in turn, and no more lines are
//! waited for than it takes.

use std::io;
use std::sync::Arc;

use itertools::Itertools;

use super::Options;
use super::evaluation::{Body, System};
use super::form::{Form, Format};
use super::forms::graph_files::GraphFile;
use super::forms::table::Layout;
use super::forms::{Verdict, adjacency, dot, edges, facets, four_ti_two, jsonl};
use super::lines::{Lines, MAX_RECORD_BYTES};
use super::parser::read_alone;
use super::script::comments::code;
use super::script::{declares, shows_script};
use super::syntax::{Gap, Lexer, Sign};
use crate::base::setting::advice;
use crate::ideals::construction::Construction;
use crate::read::graph6;

/// So many lines are searched for one that shows the form.
const HEAD_LINES: usize = 50;
/// So many lines of numbers or names are weighed.
const SAMPLE_LINES: usize = 1000;
const FORMS: &str = "one ideal a line (`x*y, y*z`), paper style or LaTeX, Macaulay2, Singular, \
                     Sage, OSCAR, CoCoA, Gfan, monos, newmonos, 4ti2, graph6, sparse6, lists of \
                     edges, adjacency matrices and lists, DIMACS, DOT, GML, Pajek, facet lists, CSV \
                     or TSV with an `ideal` or `graph6` column, and JSON Lines, each with or \
                     without gzip";
/// How a file begins, and why it is refused.
const REFUSED: [(&str, &str); 5] = [
    ("<?xml", XML),
    ("<graphml", XML),
    ("<gexf", XML),
    (">>digraph6<<", graph6::DIGRAPH6),
    (
        "%%MatrixMarket",
        "Matrix Market is not read; convert it with NetworkX's `write_graph6`, after `from_scipy_sparse_array`",
    ),
];
const XML: &str = "GraphML and other XML are not read; convert the graph with NetworkX, as in \
                   `write_graph6(read_graphml(\"in.graphml\"), \"out.g6\")`";

pub(super) struct Detected {
    pub form: Form,
    /// The system, if the text is a program.
    pub script: Option<System>,
    /// Whether the text is sure to list ideals, and so holds no graph or complex.
    pub lists_ideals: bool,
    /// A line that shows digits to be indices, and the letters that bear them.
    pub indexed_from: Option<(u64, Arc<str>)>,
    pub warnings: Vec<(&'static str, u64)>,
}

/// The outer error is the stream's, and the inner says why the file is refused.
type Detection<T> = io::Result<Result<T, String>>;

struct Detector<'a> {
    lines: &'a mut Lines,
    options: &'a Options,
    extension: &'a str,
    /// Of the line at hand from the first one that is kept.
    distance: usize,
    found: Detected,
}

/// A table's title and header are consumed, and so is a title above a graph.
pub(super) fn detect(lines: &mut Lines, options: &Options, name: &str) -> Detection<Detected> {
    let found = Detected {
        form: Form::Text,
        script: None,
        lists_ideals: false,
        indexed_from: None,
        warnings: Vec::new(),
    };
    let extension = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |split| split.1);
    let mut detector = Detector { lines, options, extension, distance: 0, found };
    let form = match options.format {
        Some(Format::Graph6 | Format::Sparse6) => Ok(Form::Graph6),
        Some(Format::Facets) => Ok(Form::Facets),
        Some(Format::FourTiTwo) => Ok(Form::FourTiTwo),
        Some(Format::Jsonl) => Ok(Form::JsonLines),
        Some(Format::Dimacs) => Ok(Form::Graphs(GraphFile::Dimacs)),
        Some(Format::Dot) => Ok(Form::Graphs(GraphFile::Dot)),
        Some(Format::Edges) => Ok(detector.one_a_line_or(GraphFile::Edges)?),
        Some(Format::Adjacency) => Ok(detector.one_a_line_or(GraphFile::Adjacency)?),
        _ => detector.search()?,
    };
    Ok(form.map(|form| Detected { form, ..detector.found }))
}

/// Whether a line has spaces between words, and nothing that a monomial would have.
fn is_prose(line: &str) -> bool {
    let is_spaced = Lexer::of(line).take(100).tuple_windows().any(|(before, token)| {
        let is_long = token.word().is_some_and(|word| word.chars().count() > 1);
        before.word().is_some() && token.gap > Gap::None && is_long
    });
    is_spaced && !line.contains(|c: char| c.is_ascii_digit())
}

impl Detector<'_> {
    fn number(&self) -> u64 {
        self.lines.number + self.distance as u64
    }

    /// The lines with any code from the one at hand on: as long as `is_alike` holds, and one more.
    /// Also whether the file ends there.
    fn sample(
        &mut self,
        most: usize,
        is_alike: impl Fn(usize, &str) -> bool,
    ) -> io::Result<(Vec<String>, bool)> {
        let (mut sample, mut bytes) = (Vec::new(), 0);
        for distance in self.distance..self.distance + 4 * SAMPLE_LINES {
            let Some(line) = self.lines.peek_text(distance)? else { return Ok((sample, true)) };
            bytes += line.len();
            if !code(&line).trim().is_empty()
                || sample.is_empty() && !line.trim().is_empty() && self.distance > 0
            {
                let goes_on = is_alike(sample.len(), &line);
                sample.push(line);
                if !goes_on || sample.len() == most || bytes > 1 << 22 {
                    break;
                }
            }
        }
        Ok((sample, false))
    }

    /// Graphs in brackets go to the grammar.
    fn one_a_line_or(&mut self, file: GraphFile) -> io::Result<Form> {
        let start = self.sample(2, |_, line| code(line).ends_with(['[', '{', '=']))?.0.concat();
        let bare: String = start.chars().filter(|c| !c.is_whitespace()).collect();
        let is_nested =
            ["[(", "[[", "{{", "{(", "((", "[{", ":["].iter().any(|opening| bare.contains(opening))
                || matches!(&bare[..], "[]" | "{}");
        let is_printed =
            file == GraphFile::Adjacency && !(bare.starts_with('{') || bare.contains(','));
        Ok(
            if is_nested
                && !is_printed
                && (bare.starts_with(['[', '{', '('])
                    || !bare.contains(":[")
                    || bare.contains(":[("))
            {
                Form::Facets
            } else {
                Form::Graphs(file)
            },
        )
    }

    fn search(&mut self) -> Detection<Form> {
        let asked = self.options.format;
        let wants_table = matches!(asked, Some(Format::Csv | Format::Tsv));
        let (mut seen, mut could_be_text, mut is_binary, mut has_signs) =
            (0, asked.is_some(), false, false);
        while seen < HEAD_LINES
            && let Some(full) = self.lines.peek_text(self.distance)?
        {
            if full.len() > MAX_RECORD_BYTES {
                return Ok(Ok(Form::Text));
            }
            if let Some((_, reason)) =
                REFUSED.iter().find(|entry| seen == 0 && full.trim_start().starts_with(entry.0))
            {
                return Ok(Err((*reason).into()));
            }
            if self.distance == 0 && self.drop_block_comment(&full)? {
                continue;
            }
            is_binary |= full.bytes().any(|byte| byte < 9);
            let line = code(&full).trim();
            // A spreadsheet may name its delimiter first.
            let names_delimiter = matches!(
                full.trim_end_matches(' ').as_bytes(),
                [b's', b'e', b'p', b'=', b',' | b';' | b'\t' | b'|']
            );
            if line.is_empty() || names_delimiter && self.distance == 0 {
                // Any number of comments may come first, and they need not be kept.
                if self.distance == 0 && full != "#=" {
                    self.lines.advance()
                } else {
                    self.distance += 1
                }
                seen += usize::from(self.distance > 10 * HEAD_LINES);
                continue;
            }
            if let Some(layout) = self.table(&full, line)? {
                return Ok(Ok(Form::Table(layout)));
            }
            if line.starts_with(['[', '{'])
                && jsonl::is_document(line, &self.next_if(line.len() == 1)?)
            {
                return Ok(Err("this is one JSON document; JSON Lines has an object on each line, as `jq -c '.[]'` writes them".into()));
            }
            if !(wants_table || is_binary) {
                // Numbers under a list in brackets are its subscripts, not the size of a matrix.
                let may_be_subscripts =
                    could_be_text && has_signs && full.starts_with(' ') && line.contains(' ');
                if asked.is_none()
                    && !may_be_subscripts
                    && let Some(form) = self.other_than_text(&full, line, seen < 4 && !has_signs)?
                {
                    return Ok(form);
                }
                if self.shows_text(line) {
                    return Ok(Ok(Form::Text));
                }
                has_signs |= line.contains(['*', '^', '=', '(', '|', '{']);
                let list = line.split_once(':').map_or(line, |(_, list)| list);
                could_be_text |= has_signs
                    || line.contains(['_', '+'])
                    || !is_prose(list) && (line.len() > 1 << 16 || Body::parse(list, 0, 4).is_ok());
            }
            (seen, self.distance) = (seen + 1, self.distance + 1);
        }
        self.found.lists_ideals = !has_signs;
        Ok(if seen > 0 && wants_table {
            Err("no header with an `ideal` or `graph6` column was found".into())
        } else if could_be_text && !is_binary || seen == 0 {
            Ok(Form::Text)
        } else {
            Err(format!("this is in no known form. The forms are: {FORMS}"))
        })
    }

    /// Whether the next lines were one comment in `/* */`, with nothing beside it.
    fn drop_block_comment(&mut self, first: &str) -> io::Result<bool> {
        for distance in (0..SAMPLE_LINES).take_while(|_| first.trim_start().starts_with("/*")) {
            let Some(line) = self.lines.peek_text(distance)? else { break };
            let inside = if distance == 0 { &line.trim_start()[2..] } else { &line };
            if let Some((_, after)) = inside.split_once("*/") {
                let is_alone = after.trim().is_empty();
                (0..=distance).filter(|_| is_alone).for_each(|_| self.lines.advance());
                return Ok(is_alone);
            }
        }
        Ok(false)
    }

    /// The line after the one at hand, if it is worth waiting for.
    fn next_if(&mut self, is_needed: bool) -> io::Result<String> {
        let next = is_needed.then(|| self.lines.peek_text(self.distance + 1)).transpose()?;
        Ok(code(&next.flatten().unwrap_or_default()).into())
    }

    fn table(&mut self, full: &str, line: &str) -> io::Result<Option<Layout>> {
        let is_ideal = || {
            line.contains(['=', '*'])
                || Body::parse(line, 0, 4).is_ok_and(|body| body.ring.is_some())
        };
        let Some(layout) = Layout::from_header(full.trim()).filter(|_| !is_ideal()) else {
            return Ok(None);
        };
        for _ in 0..self.distance {
            let title = self.lines.peek_text(0)?.unwrap_or_default();
            let title = code(&title);
            if layout.fits(title)
                || title.trim_end_matches([',', ' ']).contains(',')
                    && !is_prose(title.split(',').next().unwrap_or_default())
            {
                self.found.warnings.push((
                    "this line stands above the table's header, and is skipped as a title",
                    self.lines.number,
                ));
            }
            self.lines.advance();
        }
        self.lines.advance();
        Ok(Some(layout))
    }

    /// `is_early` if no more than a title has come before.
    fn other_than_text(
        &mut self,
        full: &str,
        line: &str,
        is_early: bool,
    ) -> io::Result<Option<Result<Form, String>>> {
        let graph = graph6::without_header(full.trim().as_bytes());
        if graph.len() < full.trim().len() || graph6::parse(graph).is_ok() {
            return Ok(Some(Ok(Form::Graph6)));
        }
        if graph.starts_with(b"&")
            && graph.len() > 1
            && graph[1..].iter().all(|byte| (63..=126).contains(byte))
        {
            return Ok(Some(Err(graph6::DIGRAPH6.into())));
        }
        if line.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
            && !line.contains("\":[\"") | line.contains("\"generators\"")
        {
            return Ok(Some(Ok(Form::JsonLines)));
        }
        let start = format!("{line}{}", self.next_if(line.ends_with(['[', '{', '=', '>']))?);
        // NumPy prints a matrix in brackets, without commas.
        if facets::opening(&start).is_some() && (line.contains(',') || !adjacency::is_row(line)) {
            return Ok(Some(Ok(Form::Facets)));
        }
        let verdicts = [Self::marked_graph, Self::matrix, Self::adjacency, Self::edges];
        for (position, verdict) in verdicts.into_iter().enumerate() {
            let (form, verdict) =
                if is_early || position == 1 { verdict(self, line)? } else { continue };
            match verdict {
                Verdict::NotMine => continue,
                Verdict::Mine => {}
                Verdict::Likely(warning) => self.found.warnings.push((warning, self.number())),
                Verdict::Refused(reason) => return Ok(Some(Err(reason.into()))),
            }
            if matches!(form, Form::Graphs(_)) {
                self.skip_titles()?;
            }
            return Ok(Some(Ok(form)));
        }
        let is_row = four_ti_two::numbers(line).is_some_and(|row| row.len() > 2);
        let reason = advice!(
            "these rows of numbers may be exponent vectors, facets or neighbours. Put the \
             numbers of rows and columns above exponent vectors, as in 4ti2; write facets as \
             `{{{{1,2,3}},{{2,4}}}}`; or give {}",
            "format adjacency"
        );
        Ok((is_row && self.distance == 0 && !self.next_if(true)?.contains(char::is_alphabetic))
            .then(|| Err(reason.into())))
    }

    fn skip_titles(&mut self) -> io::Result<()> {
        for _ in 0..std::mem::take(&mut self.distance) {
            let line = self.lines.peek_text(0)?.unwrap_or_default();
            // A number counts the vertices.
            if code(&line).trim().parse::<u64>().is_ok() {
                break;
            }
            if !code(&line).trim().is_empty() {
                self.found.warnings.push((
                    "this line stands above a graph, and is skipped as a title",
                    self.lines.number,
                ));
            }
            self.lines.advance();
        }
        Ok(())
    }

    fn wants_graphs(&self) -> bool {
        matches!(self.options.construction, Some(Construction::OfGraph(_)))
            || matches!(self.extension, "edges" | "edgelist")
    }

    /// The forms that say what they are.
    fn marked_graph(&mut self, line: &str) -> io::Result<(Form, Verdict)> {
        let first = line.split([' ', '\t', '[', '{']).next().unwrap_or_default().to_lowercase();
        let mine = |is_mine| if is_mine { Verdict::Mine } else { Verdict::NotMine };
        let (file, verdict) = match &first[..] {
            "c" | "p" => {
                let (sample, _) = self
                    .sample(SAMPLE_LINES, |_, line| line.split_whitespace().next() == Some("c"))?;
                (
                    GraphFile::Dimacs,
                    mine(sample.last().is_some_and(|line| GraphFile::Dimacs.starts_at(line))),
                )
            }
            "*vertices" | "*network" => (GraphFile::Pajek, Verdict::Mine),
            "graph" | "digraph" | "strict" | "creator" | "version" => {
                let start =
                    self.sample(8, |_, line| !line.contains([']', '}', '*', '^']))?.0.join("\n");
                let is_gml = start.lines().any(|line| GraphFile::Gml.starts_at(line))
                    && ["node", "directed"].iter().any(|key| start.contains(key));
                match dot::verdict(&start) {
                    Verdict::NotMine => (GraphFile::Gml, mine(is_gml)),
                    verdict => (GraphFile::Dot, verdict),
                }
            }
            _ => (GraphFile::Dot, Verdict::NotMine),
        };
        Ok((Form::Graphs(file), verdict))
    }

    fn matrix(&mut self, line: &str) -> io::Result<(Form, Verdict)> {
        let row = four_ti_two::numbers(line);
        // The zero and the unit ideal are not worth waiting for another line.
        if row.as_ref().map_or(line != "42 ring", |row| {
            matches!(row[..], [0]) || row.len() != 2 && self.distance > 0
        }) || self.wants_graphs()
        {
            return Ok((Form::FourTiTwo, Verdict::NotMine));
        }
        if matches!(self.extension, "4ti2" | "mat") {
            return Ok((Form::FourTiTwo, Verdict::Mine));
        }
        let opens_with_pair = row.is_some_and(|row| row.len() == 2);
        let is_alike = |_, line: &str| {
            four_ti_two::numbers(line).is_some_and(|row| row.len() == 2 || !opens_with_pair)
        };
        let (mut sample, mut is_whole) = self.sample(SAMPLE_LINES, is_alike)?;
        // Rows that are wrapped after two numbers.
        if opens_with_pair
            && sample.len() > 2
            && sample
                .last()
                .is_some_and(|last| four_ti_two::numbers(last).is_some_and(|row| row.len() != 2))
        {
            (sample, is_whole) =
                self.sample(SAMPLE_LINES, |_, line| four_ti_two::numbers(line).is_some())?;
        }
        let is_adjacency = matches!(adjacency::verdict(&sample, false), Verdict::Mine)
            && sample[0].trim_start().starts_with('0');
        Ok((
            Form::FourTiTwo,
            if is_adjacency { Verdict::NotMine } else { four_ti_two::verdict(&sample, is_whole) },
        ))
    }

    fn adjacency(&mut self, line: &str) -> io::Result<(Form, Verdict)> {
        let form = Form::Graphs(GraphFile::Adjacency);
        if line.contains(['*', '^', '=', '(', '{'])
            || !line.contains([' ', '\t', ',', ';', ':']) && !adjacency::is_row(line)
        {
            return Ok((form, Verdict::NotMine));
        }
        let (sample, _) =
            self.sample(HEAD_LINES, |position, line| position == 0 || adjacency::is_row(line))?;
        let verdict = adjacency::verdict(&sample, self.wants_graphs());
        self.note_other_reading(&verdict, adjacency::other_reading(&sample));
        Ok((form, verdict))
    }

    fn edges(&mut self, line: &str) -> io::Result<(Form, Verdict)> {
        let form = Form::Graphs(GraphFile::Edges);
        if line.contains(['*', '^', '=']) {
            return Ok((form, Verdict::NotMine));
        }
        let most =
            if line.starts_with(|c: char| c.is_ascii_digit()) { SAMPLE_LINES } else { HEAD_LINES };
        let (sample, _) = self.sample(most, |_, line| edges::pair(line).is_some())?;
        let verdict = edges::verdict(&sample, self.wants_graphs());
        self.note_other_reading(&verdict, edges::other_reading(&sample));
        Ok((form, verdict))
    }

    fn note_other_reading(&mut self, verdict: &Verdict, warning: Option<&'static str>) {
        let warning = warning
            .filter(|_| matches!(verdict, Verdict::NotMine) && self.options.variables.is_none());
        self.found.warnings.extend(warning.map(|warning| (warning, self.number())));
    }

    /// Whether a line can only be text. What else it shows is noted.
    fn shows_text(&mut self, line: &str) -> bool {
        if let Some(system) = shows_script(line) {
            self.found.script = Some(match (system, self.extension) {
                (System::Unknown, "m2") => System::Macaulay2,
                (System::Unknown, "sing") => System::Singular,
                (System::Unknown, "sage" | "py") => System::Sage,
                (System::Unknown | System::Macaulay2, "jl") => System::Oscar,
                _ => system,
            });
            return true;
        }
        if declares(line) {
            return true;
        }
        // Only a flat list is read here, since nothing limits the time that it takes.
        let start = line
            .get(..1 << 12)
            .and_then(|start| start.rsplit_once(','))
            .map_or(line, |split| split.0);
        let (mut brackets, mut is_flat) = (0, start.len() <= 1 << 12);
        for token in Lexer::of(start).take(1 << 12) {
            let is_list = token.depth_change() > 0
                && !start[..token.span.start].ends_with(['_', '^'])
                || token.is(Sign::Less);
            brackets += usize::from(is_list);
            let is_raised = matches!(token.sign(), Some(Sign::Close(_) | Sign::Greater))
                && start[token.span.end..]
                    .trim_start()
                    .starts_with(['^', '*', '²', '³', '¹', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹']);
            is_flat &= brackets < 2
                && !(is_raised && brackets > 0)
                && token.function().is_none()
                && !matches!(token.sign(), Some(Sign::Range | Sign::Ellipsis));
        }
        let is_bracketed = line.contains("= (") || line.starts_with("| ");
        if !is_flat {
            return (line.contains(['*', '^'])
                || line.contains(',') && (line.contains('(') || !is_prose(line)))
                && line.len() < 1 << 16
                && Body::parse(line, line.find('=').map_or(0, |at| at + 1), 4).is_ok();
        }
        let Some(ideal) = (is_bracketed || line.contains(['*', '^', '_']))
            .then(|| read_alone(start).ok())
            .flatten()
        else {
            return is_bracketed && line.ends_with([')', '|']);
        };
        let is_indexed =
            |name: &&String| name.ends_with(|c: char| c.is_ascii_digit()) && !name.contains('_');
        let letters: String = ideal
            .ring()
            .variables()
            .iter()
            .filter(is_indexed)
            .filter_map(|name| name.chars().next())
            .collect();
        self.found.indexed_from =
            (!(letters.is_empty() || is_bracketed)).then(|| (self.number(), letters.into()));
        self.found.lists_ideals = !line.contains('=');
        true
    }
}
