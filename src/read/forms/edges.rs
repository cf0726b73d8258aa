//! One edge a line, by numbers or names, perhaps under a header such as `source,target`.

use std::io;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::table::{Splitter, header, header_key};
use super::{Verdict, cut_until};
use crate::base::setting::advice;
use crate::read::chunk::Sink;
use crate::read::evaluation::Sets;
use crate::read::evaluation::spelling::letters;
use crate::read::fault::{Fault, Parsed, span_in};
use crate::read::lines::Lines;
use crate::{Budget, Graph};

const COLUMNS: [[&str; 2]; 10] = [
    ["source", "target"],
    ["source", "destination"],
    ["src", "dst"],
    ["from", "to"],
    ["tail", "head"],
    ["start", "end"],
    ["node1", "node2"],
    ["node_1", "node_2"],
    ["vertex1", "vertex2"],
    ["vertex_1", "vertex_2"],
];
fn counts_advice() -> &'static str {
    advice!(
        "the first line may be an edge, or the numbers of vertices and edges; delete it, or give {} \
     to read it as an edge",
        "format edges"
    )
}

/// The line without its comment. Within a line, `--` joins two vertices.
pub(super) fn code(line: &str) -> &str {
    let line = line.trim();
    let marks = ["# ", " #", "\t#", " %", " //"].iter().filter_map(|mark| line.find(mark));
    let is_comment = ["#", "%", "--", "//"].iter().any(|mark| line.starts_with(mark));
    line[..if is_comment { 0 } else { marks.min().unwrap_or(line.len()) }].trim_end()
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// A spreadsheet may write the vertex 2 as `2.0`.
pub(super) fn whole(word: &str) -> &str {
    word.split_once('.')
        .filter(|(whole, zeros)| is_number(whole) && zeros.bytes().all(|byte| byte == b'0'))
        .map_or(word, |split| split.0)
}

/// The words of a line, without the attributes that NetworkX writes in braces.
fn words(line: &str) -> Vec<&str> {
    let line = code(line);
    let line = line.find('{').filter(|&at| at > 0).map_or(line, |at| &line[..at]);
    let is_sign = |c: char| c.is_whitespace() || ",;|()[]{}".contains(c);
    // What stands between quotes is one word.
    let parts = line.split('"').enumerate();
    let mut words =
        parts.flat_map(|(at, part)| part.split(move |c| at % 2 == 0 && is_sign(c))).collect_vec();
    words.retain(|word| !matches!(*word, "" | "-" | "--" | "–" | "~"));
    if let [only] = words[..]
        && let Some((u, v)) = only
            .split_once("--")
            .or_else(|| only.split_once('-'))
            .filter(|(u, v)| !u.is_empty() && !v.is_empty())
    {
        words = vec![u, v];
    }
    words.into_iter().map(|word| whole(word.trim_matches('\''))).collect()
}

/// The delimiter and the two columns, if this is a header.
fn columns(line: &str) -> Option<(Option<u8>, [usize; 2])> {
    let find = |keys: &[String]| {
        let position = |name: &str| keys.iter().position(|key| key == name);
        COLUMNS.iter().find_map(|[u, v]| Some([position(u)?, position(v)?]))
    };
    let delimited = header(line, &COLUMNS.map(|pair| pair[0]))
        .and_then(|(delimiter, keys)| Some((Some(delimiter), find(&keys)?)));
    delimited.or_else(|| {
        Some((
            None,
            find(&line.split_whitespace().take(4).map(header_key).collect_vec())
                .filter(|found| *found == [0, 1])?,
        ))
    })
}

/// The two ends of the edge that a line plainly is.
pub(crate) fn pair(line: &str) -> Option<[&str; 2]> {
    let is_vertex = |word: &str| {
        word.chars().all(|c| {
            c.is_alphanumeric() && !"²³¹".contains(c) && !('⁰'..='⁹').contains(&c) || c == '_'
        })
    };
    let ends = match words(line.get(..line.len().min(1000))?)[..] {
        [u, v] => [u, v],
        // Three whole numbers are more likely a face.
        [u, v, weight]
            if weight.parse::<f64>().is_ok() && (code(line).contains('.') || !is_number(u)) =>
        {
            [u, v]
        }
        _ => return None,
    };
    let is_ideal = line.contains(['(', '[', '|']) && !is_number(ends[0])
        || line.trim_start().starts_with('{') && !is_number(ends[0]);
    (ends.iter().all(|end| is_vertex(end)) && !is_ideal).then_some(ends)
}

/// Whether the first of these pairs could be the numbers of vertices and edges instead.
fn opens_with_counts(pairs: &[[&str; 2]]) -> bool {
    let numbers: Option<Vec<u64>> = pairs.iter().flatten().map(|word| word.parse().ok()).collect();
    let Some([vertices, edges, rest @ ..]) = numbers.as_deref() else { return false };
    let (least, most) = rest.iter().minmax().into_option().unwrap_or((&0, &u64::MAX));
    *edges == pairs.len() as u64 - 1 && (most < vertices || most == vertices && *least > 0)
}

/// `sample` holds the first lines with any code, for as long as they are pairs, and one more.
pub(crate) fn verdict(sample: &[String], wants_graphs: bool) -> Verdict {
    if columns(&sample[0]).is_some() {
        return Verdict::Mine;
    }
    let pairs = sample.iter().map_while(|line| pair(line)).collect_vec();
    let (is_whole, ends) = (pairs.len() == sample.len(), || pairs.iter().flatten());
    let has_marks = || {
        sample.iter().all(|line| {
            code(line).contains('-') || code(line).ends_with('}') && !code(line).starts_with('{')
        })
    };
    if pairs.is_empty() {
        Verdict::NotMine
    } else if ends().all(|end| is_number(end)) {
        match pairs.len() {
            _ if is_whole && opens_with_counts(&pairs) => Verdict::Refused(counts_advice()),
            1 if !(wants_graphs
                || is_whole && (has_marks() || !sample[0].contains([',', '|']))) =>
            {
                Verdict::NotMine
            }
            _ if !is_whole && sample[pairs.len()].contains(['*', '^']) => Verdict::NotMine,
            _ => Verdict::Mine,
        }
    } else if wants_graphs || pairs.len() > 2 && ends().skip(2).all(|end| is_number(end)) {
        Verdict::Mine
    } else if !is_whole || pairs.len() < 2 {
        Verdict::NotMine
    } else if has_marks() && !ends().all_unique() {
        Verdict::Mine
    } else if sample.iter().any(|line| code(line).contains(','))
        && ends().all(|end| letters(end).len() <= 3)
    {
        Verdict::NotMine
    } else if ends().all(|end| letters(end).len() == 1) || !ends().all_unique() {
        Verdict::Likely(advice!(
            "these lines are read as the edges of one graph; for an ideal on each line, give {}",
            "format lines"
        ))
    } else {
        Verdict::NotMine
    }
}

/// A warning for lines that are read as ideals, though they could be edges.
pub(crate) fn other_reading(sample: &[String]) -> Option<&'static str> {
    let pairs = sample.iter().map_while(|line| pair(line)).collect_vec();
    let ends = || pairs.iter().flatten();
    let has_signs = sample.get(pairs.len()).is_some_and(|line| line.contains(['*', '^', '=']));
    (pairs.len() > 1
        && !has_signs
        && !ends().all_unique()
        && ends().all(|end| letters(end).len() == 1))
    .then_some(advice!(
        "each of these lines is read as an ideal; for the edges of one graph, give {}",
        "format edges"
    ))
}

/// The whole file is one graph.
pub(crate) fn cut(lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
    let (mut number, mut first) = (lines.number, None);
    let (mut has_header, mut after_blank, mut gap, mut has_weights) = (false, false, None, false);
    cut_until(lines, sink, |line| {
        if !code(line).is_empty() {
            gap = gap.or((after_blank && first.is_some()).then_some(number));
            has_header |= first.is_none() && columns(line).is_some();
            has_weights |= first.is_none()
                && words(line).get(2).is_some_and(|word| word.parse::<f64>().is_ok());
            first.get_or_insert(number);
        }
        (after_blank, number) =
            (line.trim().is_empty() || after_blank && code(line).is_empty(), number + 1);
        false
    })?;
    if let Some(line) = gap.filter(|_| !has_header) {
        sink.warn_once("a blank line does not end a list of edges; write several graphs one a line, as [(1,2),(2,3)]", line);
    }
    if let Some(line) = first.filter(|_| has_weights && !has_header) {
        sink.warn_once("only the first two columns are read, as the ends of an edge", line);
    }
    Ok(false)
}

pub(crate) fn graph(text: &str, budget: &Budget) -> Parsed<Graph> {
    let mut lines = text.lines().filter(|line| !code(line).is_empty()).peekable();
    let header = lines.peek().and_then(|first| columns(first));
    // Names above numbers are a header too, and a number alone counts the vertices.
    let is_numbers = |line: &str| words(line).iter().take(2).all(|word| is_number(word));
    let has_title =
        lines.clone().next().is_some_and(|first| !words(first).iter().any(|word| is_number(word)))
            && lines.clone().nth(1).is_some()
            && lines.clone().skip(1).all(is_numbers);
    let title = lines.next_if(|_| header.is_some() || has_title);
    let count = lines.next_if(|line| is_number(code(line)));
    let (mut sets, mut splitter, mut meter) =
        (Sets::default(), Splitter::default(), budget.meter());
    let (mut blocks, mut block, mut end) = (FxHashMap::default(), 0, 0);
    for line in lines.filter(|line| Some(*line) != title) {
        meter.spend(64 * line.len())?;
        let span = span_in(text, line.trim());
        block += usize::from(
            text[std::mem::replace(&mut end, span.end)..span.start]
                .split('\n')
                .skip(1)
                .collect_vec()
                .split_last()
                .is_some_and(|(_, between)| between.iter().any(|line| line.trim().is_empty())),
        );
        let cells = header.and_then(|(delimiter, _)| Some(splitter.fields(line, delimiter?)));
        let ends = match (&cells, header) {
            (Some(cells), Some((_, columns))) => columns
                .iter()
                .filter_map(|&at| Some(whole(&cells.get(at)?.1)))
                .filter(|cell| !cell.is_empty())
                .collect(),
            _ => words(line),
        };
        if cells.is_none() && ends.iter().take(2).any(|end| end.contains(['*', '^', '>', ':', '=']))
        {
            return Err(Fault::over(&span, "expected the two ends of an undirected edge"));
        }
        match ends[..] {
            [] => {}
            [vertex] => _ = sets.vertex(vertex, &span)?,
            [_, _, weight, ..]
                if header.is_none() && (ends.len() > 3 || weight.parse::<f64>().is_err()) =>
            {
                return Err(Fault::over(&span, "an edge has two ends, and perhaps a weight"));
            }
            [u, v, ..] => {
                sets.edge([u, v], &span)?;
                let edge = [sets.vertex(u, &span)?, sets.vertex(v, &span)?];
                if header.is_none() && *blocks.entry(edge).or_insert(block) != block {
                    let message = "this edge stands before a blank line too, so these may be several graphs; write those one a line, as [(1,2),(2,3)]";
                    return Err(Fault::over(&span, message));
                }
            }
        }
    }
    if let Some(line) = count {
        let (span, count) = (span_in(text, line), code(line).parse().unwrap_or(usize::MAX));
        sets.numbered(usize::from(!sets.has_vertex("0")), count, &span)?;
        if sets.vertex_count() != count {
            return Err(Fault::over(
                &span,
                "a number on the first line counts the vertices, but the edges have others",
            ));
        }
    }
    sets.into_graph()
}
