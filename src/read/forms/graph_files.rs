//! DIMACS, GML and Pajek.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::dot::{Token, Tokens};
use super::{Verdict, edges};
use crate::Budget;
use crate::read::detect::Sample;
use crate::read::evaluation::Sets;
use crate::read::fault::{Fault, Parsed, quoted, span_in};
use crate::read::parser::Job;

pub(super) fn starts_dimacs(line: &str) -> bool {
    let is_size = |[kind, count]: [&str; 2]| {
        kind.starts_with(char::is_alphabetic) && count.parse::<u64>().is_ok()
    };
    let mut words = line.split_whitespace();
    words.next() == Some("p") && words.next_array().is_some_and(is_size)
}

pub(super) fn starts_gml(line: &str) -> bool {
    let rest = line.trim_start().strip_prefix("graph").map(str::trim);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
}

pub(super) fn starts_pajek(line: &str) -> bool {
    line.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("*vertices"))
}

pub(super) fn sniff_dimacs(sample: &mut Sample) -> Verdict {
    let (lines, _) = sample.lines_while(|line| line.split_whitespace().next() == Some("c"));
    Verdict::from(lines.last().is_some_and(|line| starts_dimacs(line)))
}

pub(super) fn sniff_gml(sample: &mut Sample) -> Verdict {
    let start = sample.opening_of_graph();
    Verdict::from(
        start.lines().any(starts_gml) && ["node", "directed"].iter().any(|key| start.contains(key)),
    )
}

pub(super) fn sniff_pajek(sample: &mut Sample) -> Verdict {
    Verdict::from(
        starts_pajek(sample.line()) || sample.line().to_lowercase().starts_with("*network"),
    )
}

pub(super) fn count(text: &str, word: &str) -> Parsed<usize> {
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

fn join(sets: &mut Sets, text: &str, [u, v]: [&str; 2], weight: Option<&&str>) -> Parsed<()> {
    let order = sets.vertex_count();
    sets.join([vertex(text, u, order)?, vertex(text, v, order)?], &span_in(text, v))?;
    weight.into_iter().for_each(|weight| sets.weigh_edge(weight, &span_in(text, weight)));
    Ok(())
}

/// `p edge 5 4`, and then lines `e 1 2`.
pub(super) fn dimacs(&mut Job { text, .. }: &mut Job, budget: &Budget) -> Parsed<Sets> {
    let (mut sets, mut stated, mut meter) = (Sets::default(), None, budget.meter());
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
            ["e", u, v, ref weight @ ..] | [u, v, ref weight @ ..]
                if stated.is_some() && weight.len() < 2 =>
            {
                join(&mut sets, text, [u, v], weight.first())?;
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
    // Some files list each edge from both ends, and count it once.
    let listed = sets.edge_count();
    if listed != stated && sets.clone().into_graph(false)?.edges().len() != stated {
        return Err(Fault::over(
            &span,
            format!("{stated} edges are announced here, and {listed} are listed"),
        ));
    }
    Ok(sets)
}

/// `*Vertices 4`, perhaps their labels, and then `*Edges` or `*Edgeslist`.
pub(super) fn pajek(&mut Job { text, .. }: &mut Job, budget: &Budget) -> Parsed<Sets> {
    let (mut sets, mut section, mut meter) = (Sets::default(), String::new(), budget.meter());
    let mut labels = FxHashMap::default();
    for line in text.lines() {
        meter.spend(64 * line.len())?;
        let (span, words) =
            (span_in(text, line.trim()), edges::code(line).split_whitespace().collect_vec());
        let before = sets.edge_count();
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
            ("*edges" | "*arcs", [u, v, more @ ..]) => join(
                &mut sets,
                text,
                [u, v],
                more.first().filter(|word| !word.starts_with(char::is_alphabetic)),
            )?,
            ("*edgeslist" | "*arcslist", [u, others @ ..]) => {
                others.iter().try_for_each(|v| join(&mut sets, text, [u, v], None))?
            }
            _ => {
                return Err(Fault::over(
                    &span,
                    "of Pajek's sections, `*Vertices`, `*Edges`, `*Arcs` and their lists are read",
                ));
            }
        }
        if section.starts_with("*arcs") && sets.edge_count() > before {
            sets.directed.get_or_insert(span);
        }
    }
    sets.relabel(&labels);
    Ok(sets)
}

/// `graph [ node [ id 0 ] … edge [ source 0 target 1 ] ]`
pub(super) fn gml(&mut Job { text, .. }: &mut Job, budget: &Budget) -> Parsed<Sets> {
    let (mut tokens, mut sets, mut meter) = (Tokens::new(text), Sets::default(), budget.meter());
    let (mut path, mut fields) = (Vec::<Token>::new(), FxHashMap::<String, Token>::default());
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
            // Newman's files call it the value.
            let weight = fields.get("weight").or_else(|| fields.get("value")).cloned();
            match closed {
                Some(node) if node.is("node") => {
                    let id = field("id", &node)?;
                    let vertex = sets.vertex(&id.text, &id.span)?;
                    labels.extend(fields.get("label").map(|label| (vertex, label.text.clone())));
                    fields
                        .get("weight")
                        .into_iter()
                        .for_each(|own| sets.weigh_vertex(vertex, &own.text, &own.span));
                }
                Some(edge) if edge.is("edge") => {
                    edges.push((field("source", &edge)?, field("target", &edge)?, weight))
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
        tokens.eat("+");
        let mut value = tokens.name()?;
        // `+1` and `01` are the id 1.
        value.text = value
            .text
            .parse::<i64>()
            .ok()
            .filter(|_| !value.is_quoted)
            .map_or(value.text, |own| own.to_string().into());
        match path.len() {
            1 if key.is("directed") && !value.is("0") => sets.directed = Some(key.span),
            2 => _ = fields.insert(key.text.into(), value),
            _ => {}
        }
    }
    for (u, v, weight) in edges {
        if let Some(end) = [&u, &v].into_iter().find(|end| !sets.has_vertex(&end.text)) {
            return Err(Fault::over(&end.span, "no node has this id"));
        }
        sets.edge([&u.text, &v.text], &v.span)?;
        weight.iter().for_each(|own| sets.weigh_edge(&own.text, &own.span));
    }
    sets.relabel(&labels);
    Ok(sets)
}
