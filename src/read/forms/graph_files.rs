//! Files in which a graph takes many lines: which there are, and DIMACS, GML and Pajek.

use std::io;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::dot::{self, DIRECTED, Token, Tokens};
use super::{adjacency, cut_until, edges};
use crate::read::chunk::Sink;
use crate::read::evaluation::Sets;
use crate::read::fault::{Fault, Parsed, quoted, span_in};
use crate::read::lines::Lines;
use crate::{Budget, Graph};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GraphFile {
    Edges,
    Adjacency,
    Dimacs,
    Dot,
    Gml,
    Pajek,
}

impl GraphFile {
    /// What checkpoints know it by.
    pub fn name(self) -> &'static str {
        match self {
            Self::Edges => "edges",
            Self::Adjacency => "adjacency",
            Self::Dimacs => "dimacs",
            Self::Dot => "dot",
            Self::Gml => "gml",
            Self::Pajek => "pajek",
        }
    }

    /// Whether a graph begins on this line, in the forms that mark that.
    pub fn starts_at(self, line: &str) -> bool {
        let mut words = line.split_whitespace();
        match self {
            Self::Edges | Self::Adjacency => false,
            Self::Dimacs => {
                matches!(words.next_array(), Some(["p", kind, count]) if kind.starts_with(char::is_alphabetic) && count.parse::<u64>().is_ok())
            }
            Self::Dot => dot::starts_a_graph(line),
            Self::Gml => line
                .trim_start()
                .strip_prefix("graph")
                .is_some_and(|rest| rest.trim().is_empty() || rest.trim_start().starts_with('[')),
            Self::Pajek => words.next().is_some_and(|word| word.eq_ignore_ascii_case("*vertices")),
        }
    }

    pub fn cut(self, lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
        let mut starts = 0;
        match self {
            Self::Edges => edges::cut(lines, sink),
            Self::Adjacency => adjacency::cut(lines, sink),
            _ => cut_until(lines, sink, |line| {
                starts += usize::from(self.starts_at(line));
                starts > 1
            }),
        }
    }

    pub fn graph(self, text: &str, budget: &Budget) -> Parsed<Graph> {
        let budget = &budget.beside(32 * text.len() as u64, "the text of the graph")?;
        match self {
            Self::Edges => edges::graph(text, budget),
            Self::Adjacency => adjacency::graph(text, budget),
            Self::Dimacs => dimacs(text, budget),
            Self::Dot => dot::graph(text, budget),
            Self::Gml => gml(text, budget),
            Self::Pajek => pajek(text, budget),
        }
    }
}

fn count(text: &str, word: &str) -> Parsed<usize> {
    let is_number = word.bytes().all(|byte| byte.is_ascii_digit());
    let refusal = || {
        Fault::over(
            &span_in(text, word),
            format!("expected a whole number, found {}", quoted(word)),
        )
    };
    is_number.then(|| word.parse().unwrap_or(usize::MAX)).ok_or_else(refusal)
}

/// One of the vertices 1, …, `order`, numbered from 0.
fn vertex(text: &str, word: &str, order: usize) -> Parsed<usize> {
    let refusal = || Fault::over(&span_in(text, word), format!("the vertices are 1 to {order}"));
    count(text, word)?.checked_sub(1).filter(|&vertex| vertex < order).ok_or_else(refusal)
}

fn join(sets: &mut Sets, text: &str, ends: [&str; 2]) -> Parsed<()> {
    let order = sets.vertex_count();
    match [vertex(text, ends[0], order)?, vertex(text, ends[1], order)?] {
        [u, v] if u == v => {
            Err(Fault::over(&span_in(text, ends[1]), "this is a loop; graphs must be simple"))
        }
        edge => sets.push(edge.into()),
    }
}

/// `p edge 5 4`, and then lines `e 1 2`.
fn dimacs(text: &str, budget: &Budget) -> Parsed<Graph> {
    let (mut sets, mut stated, mut listed, mut meter) = (Sets::default(), None, 0, budget.meter());
    for line in text.lines() {
        meter.spend(64 * line.len())?;
        let span = span_in(text, line.trim());
        match edges::code(line).split_whitespace().take(5).collect_vec()[..] {
            [] | ["c" | "n" | "v" | "d" | "x", ..] => {}
            ["p", "edge" | "edges" | "col" | "clq" | "graph" | "tw" | "td" | "ds", order, size] => {
                sets.numbered(1, count(text, order)?, &span)?;
                stated = Some((count(text, size)?, span));
            }
            ["p", ..] => {
                return Err(Fault::over(&span, "expected an undirected graph, as in `p edge 5 4`"));
            }
            ["e", u, v] | ["e", u, v, _] | [u, v] if stated.is_some() => {
                join(&mut sets, text, [u, v])?;
                listed += 1;
            }
            _ => {
                return Err(Fault::over(
                    &span,
                    "expected `p edge 5 4`, and after it edges such as `e 1 2`",
                ));
            }
        }
    }
    let (stated, span) =
        stated.ok_or_else(|| Fault::at(0, "expected a line such as `p edge 5 4`"))?;
    let graph = sets.into_graph()?;
    // Some files list each edge from both ends, and count it once.
    if ![listed, graph.edges().len()].contains(&stated) {
        return Err(Fault::over(
            &span,
            format!("{stated} edges are announced here, and {listed} are listed"),
        ));
    }
    Ok(graph)
}

/// `*Vertices 4`, perhaps their labels, and then `*Edges` or `*Edgeslist`.
fn pajek(text: &str, budget: &Budget) -> Parsed<Graph> {
    let (mut sets, mut section, mut meter) = (Sets::default(), String::new(), budget.meter());
    let mut labels = FxHashMap::default();
    for line in text.lines() {
        meter.spend(64 * line.len())?;
        let (span, words) =
            (span_in(text, line.trim()), edges::code(line).split_whitespace().collect_vec());
        match (&section[..], &words[..]) {
            (_, []) => {}
            (_, [name, rest @ ..]) if name.starts_with('*') => {
                section = name.to_lowercase();
                if let ("*vertices", [order, ..]) = (&section[..], rest) {
                    sets.numbered(1, count(text, order)?, &span)?;
                }
            }
            ("*vertices", [number, rest @ ..]) => {
                let label = rest.first().map(|label| {
                    Tokens::new(&text[span_in(text, label).start..span.end]).next.text
                });
                labels.extend(Some(vertex(text, number, sets.vertex_count())?).zip(label));
            }
            ("*edges", [u, v, ..]) => join(&mut sets, text, [u, v])?,
            ("*edgeslist", [u, others @ ..]) => {
                others.iter().try_for_each(|v| join(&mut sets, text, [u, v]))?
            }
            ("*arcs" | "*arcslist", _) => return Err(Fault::over(&span, DIRECTED)),
            _ => {
                return Err(Fault::over(
                    &span,
                    "of Pajek's sections, `*Vertices`, `*Edges` and `*Edgeslist` are read",
                ));
            }
        }
    }
    sets.relabel(&labels);
    sets.into_graph()
}

/// `graph [ node [ id 0 ] … edge [ source 0 target 1 ] ]`
fn gml(text: &str, budget: &Budget) -> Parsed<Graph> {
    let (mut tokens, mut sets, mut meter) = (Tokens::new(text), Sets::default(), budget.meter());
    let (mut path, mut fields) = (Vec::<Token>::new(), FxHashMap::<&str, Token>::default());
    let (mut labels, mut edges) = (FxHashMap::default(), Vec::new());
    while !(tokens.next.is("") && path.is_empty()) {
        meter.spend(256)?;
        if !path.is_empty() && tokens.eat("]") {
            let closed = path.pop().filter(|_| path.len() == 1);
            let field = |key, list: &Token| {
                fields
                    .get(key)
                    .cloned()
                    .ok_or_else(|| Fault::over(&list.span, format!("this has no `{key}`")))
            };
            match closed {
                Some(node) if node.is("node") => {
                    let id = field("id", &node)?;
                    labels.extend(
                        Some(sets.vertex(id.text, &id.span)?)
                            .zip(fields.get("label").map(|label| label.text)),
                    );
                }
                Some(edge) if edge.is("edge") => {
                    edges.push([field("source", &edge)?, field("target", &edge)?])
                }
                _ => {}
            }
            continue;
        }
        let key = tokens.name()?;
        if tokens.eat("[") {
            if path.len() == 1 {
                fields.clear();
            }
            path.push(key);
            continue;
        }
        let value = tokens.name()?;
        // The sign in `1.0E+3` or `1e-05`.
        if tokens.eat("+") || value.text.ends_with(['e', 'E']) && tokens.next.text.starts_with('-')
        {
            tokens.name()?;
        }
        match path.len() {
            1 if key.is("directed") && !value.is("0") => {
                return Err(Fault::over(&key.span, DIRECTED));
            }
            2 => _ = fields.insert(key.text, value),
            _ => {}
        }
    }
    for [u, v] in edges {
        if let Some(end) = [&u, &v].into_iter().find(|end| !sets.has_vertex(end.text)) {
            return Err(Fault::over(&end.span, "no node has this id"));
        }
        sets.edge([u.text, v.text], &v.span)?;
    }
    sets.relabel(&labels);
    sets.into_graph()
}
