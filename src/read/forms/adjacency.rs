//! Adjacency matrices and lists, with a blank line between graphs.

use std::io;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Verdict;
use super::edges::{Labels, code};
use crate::Budget;
use crate::base::setting::advice;
use crate::read::chunk::Sink;
use crate::read::detect::Sample;
use crate::read::evaluation::{Sets, graph_of_matrix};
use crate::read::fault::{Fault, Parsed, quoted, span_in};
use crate::read::lines::{Lines, MAX_RECORD_BYTES};
use crate::read::parser::Job;

fn words(line: &str) -> impl Iterator<Item = &str> + Clone {
    code(line)
        .split(|c: char| c.is_whitespace() || ",;|[]\"'".contains(c))
        .filter(|word| !word.is_empty())
}

fn bit(word: &str) -> Option<bool> {
    match word {
        "0" | "0." | "0.0" => Some(false),
        "1" | "1." | "1.0" => Some(true),
        _ => None,
    }
}

/// The entries of `0 1 0` or `010`.
fn bits(line: &str) -> Option<Vec<bool>> {
    match words(line).exactly_one() {
        Ok(word) if bit(word).is_none() => {
            word.chars().map(|c| matches!(c, '0' | '1').then_some(c == '1')).collect()
        }
        _ => words(line).map(bit).collect::<Option<Vec<_>>>().filter(|row| !row.is_empty()),
    }
}

/// The last `order` entries of a row, which may begin with the name of its vertex.
fn labelled_bits(line: &str, order: usize) -> Option<Vec<bool>> {
    let extra = words(line).count().checked_sub(order).filter(|&extra| extra < 2)?;
    words(line).skip(extra).map(bit).collect()
}

/// Whether the first line names the vertices of a matrix whose first row is the second.
fn names_columns(line: &str, row: &str) -> bool {
    let order = words(line).count();
    let are_names = words(line)
        .all(|word| word.starts_with(char::is_alphabetic) && !word.contains(['*', '^', ':']));
    let is_corner = line.starts_with([',', ';', '\t']) && words(row).count() > order;
    order > 1 && (are_names && order > 2 || is_corner) && labelled_bits(row, order).is_some()
}

/// `1: 2 4`
fn list(line: &str) -> Option<(&str, impl Iterator<Item = &str> + Clone)> {
    let (vertex, neighbours) = code(line).split_once(':')?;
    let is_vertex = |word: &str| word.chars().all(|c| c.is_alphanumeric() || c == '_');
    let vertex = words(vertex).exactly_one().ok().filter(|vertex| is_vertex(vertex))?;
    words(neighbours).all(is_vertex).then(|| (vertex, words(neighbours)))
}

/// What nauty's `showg` prints above each graph.
pub(super) fn is_title(line: &str) -> bool {
    line.starts_with("Graph ") && line.contains(", order ")
}

pub(crate) fn is_row(line: &str) -> bool {
    list(line).is_some() || bits(line).is_some_and(|row| row.len() > 1)
}

pub(super) fn sniff(sample: &mut Sample) -> Verdict {
    let (line, mut is_first) = (sample.line(), true);
    if line.contains(['*', '^', '=', '(', '{'])
        || !line.contains([' ', '\t', ',', ';', ':']) && !is_row(line)
    {
        return Verdict::NotMine;
    }
    let (lines, _) = sample.lines_while(|line| std::mem::take(&mut is_first) || is_row(line));
    sample.unless_mine(verdict(&lines, sample.wants_graphs()), other_reading(&lines))
}

/// `sample` holds the first lines with any code, for as long as they are rows, and one more.
pub(crate) fn verdict(sample: &[String], wants_graphs: bool) -> Verdict {
    let rows = sample.iter().map_while(|line| bits(line)).collect_vec();
    let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let mut lists = sample.iter().map_while(|line| list(line)).collect_vec();
    // Words after numbered vertices are the properties of the graph.
    if let Some(end @ 2..) = lists.iter().position(|list| !is_number(list.0)) {
        lists.truncate(end);
    }
    if is_title(&sample[0]) || sample.get(1).is_some_and(|row| names_columns(&sample[0], row)) {
        return Verdict::Mine;
    }
    match &rows[..] {
        [first, second, ..] if first.len() > 2 && second.len() == first.len() => {
            return Verdict::Mine;
        }
        [first, second, rest @ ..]
            if *first == [false, true]
                && *second == [true, false]
                && rest.len() + 2 == sample.len() =>
        {
            return Verdict::Mine;
        }
        _ => {}
    }
    if lists.len() < 2 || sample.get(lists.len()).is_some_and(|line| line.contains(['*', '^'])) {
        return Verdict::NotMine;
    }
    let vertices: FxHashSet<_> = lists.iter().map(|list| list.0).collect();
    let neighbours = || lists.iter().flat_map(|list| list.1.clone());
    let is_closed = neighbours().all(|word| vertices.contains(word));
    let has_loop = lists.iter().any(|(vertex, neighbours)| neighbours.clone().contains(vertex));
    if neighbours().all(is_number) {
        // `1: 0` and `2: 1` may be the zero and the unit ideal, under numbers.
        let are_ideals =
            lists.iter().all(|list| matches!(list.1.clone().exactly_one(), Ok("0" | "1")));
        return if are_ideals && (has_loop || !is_closed) {
            Verdict::NotMine
        } else {
            Verdict::Mine
        };
    }
    let has_commas = sample.iter().any(|line| line.contains(','));
    let is_linked = neighbours().any(|word| vertices.contains(word)) && !has_loop;
    match wants_graphs
        || is_linked && !has_commas && (is_closed || neighbours().count() > lists.len())
    {
        true if wants_graphs => Verdict::Mine,
        true => Verdict::Likely(advice!(
            "these lines are read as the neighbours of each vertex; for a named ideal on each \
             line, give {}",
            "format lines"
        )),
        false => Verdict::NotMine,
    }
}

/// A warning for lines that are read as named ideals, though they could be lists of neighbours.
fn other_reading(sample: &[String]) -> Option<&'static str> {
    let lists = sample.iter().map_while(|line| list(line)).collect_vec();
    let is_vertex = |word: &str| lists.iter().any(|list| list.0 == word);
    lists
        .iter()
        .any(|(vertex, neighbours)| {
            neighbours.clone().any(|word| word != *vertex && is_vertex(word))
        })
        .then_some(advice!(
            "each of these lines is read as an ideal; for the neighbours of each vertex, give {}",
            "format adjacency"
        ))
}

/// A matrix ends with its last row, and lists end where a vertex comes again. So a blank line ends
/// a graph only if what follows cannot complete it.
pub(crate) fn cut(lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
    let (mut text, mut number, mut after_blank) = (String::new(), lines.number, false);
    let (mut missing_rows, mut listed, mut awaited) =
        (None::<usize>, FxHashSet::default(), FxHashSet::default());
    while let Some(line) = lines.peek_text(0)? {
        let is_count =
            missing_rows.is_none() && listed.is_empty() && code(&line).parse::<u32>().is_ok() && {
                let next = lines.peek_text(1)?.unwrap_or_default();
                bits(&next).is_some_and(|row| row.len().to_string() == code(&line) && row.len() > 1)
                    || list(&next).is_some()
            };
        let is_started = missing_rows.is_some() || !listed.is_empty();
        // Such as `Girth: 4`, which the House of Graphs lists after each graph.
        let word = code(&line)
            .split(|c: char| !c.is_alphabetic())
            .find(|word| !word.is_empty())
            .unwrap_or_default();
        let is_property = sink.has_numbers
            && missing_rows.is_none()
            && word.len() > 2
            && !is_title(&line)
            && code(&line).starts_with(char::is_alphanumeric)
            && (after_blank || !is_started || word.starts_with(char::is_uppercase));
        if is_property {
            sink.warn_once(
                "words among numbered vertices are skipped, as the properties of a graph",
                lines.number,
            );
        } else if !is_started && !is_title(&line) && !code(&line).is_empty() {
            sink.has_numbers = word.is_empty();
        }
        if code(&line).is_empty() || is_count || is_title(&line) || is_property {
            if is_started && is_title(&line) {
                break;
            }
            after_blank |= line.trim().is_empty();
            if is_started {
                text.push('\n')
            } else {
                number += 1
            }
            lines.advance();
            continue;
        }
        if let Some(missing) = &mut missing_rows {
            let mut block = 0;
            while after_blank
                && block <= *missing
                && lines.peek_text(block)?.is_some_and(|line| !code(&line).is_empty())
            {
                block += 1;
            }
            if block > *missing {
                break;
            }
            *missing -= 1;
        } else if let Some(row) = bits(&line).filter(|row| {
            !is_started
                && (row.len() > 2
                    || row.first() == Some(&false) && words(&line).count() != 2
                    || lines.peek_text(1).is_ok_and(|next| {
                        next.and_then(|next| bits(&next))
                            .is_some_and(|next| next.len() == row.len())
                    }))
        }) {
            missing_rows = Some(row.len() - 1);
        } else if !is_started && lines.peek_text(1)?.is_some_and(|row| names_columns(&line, &row)) {
            missing_rows = Some(words(&line).count());
        } else {
            let mut words =
                words(&line).flat_map(|word| word.split(':')).filter(|word| !word.is_empty());
            let vertex = words.next().unwrap_or_default();
            if listed.contains(vertex) || is_started && after_blank && !awaited.contains(vertex) {
                break;
            }
            if text.len() <= MAX_RECORD_BYTES {
                listed.insert(vertex.to_owned());
                awaited.extend(words.map(String::from));
            }
        }
        if text.len() <= MAX_RECORD_BYTES {
            text.extend([&line[..], "\n"]);
        }
        lines.advance();
        after_blank = false;
        if missing_rows == Some(0) {
            break;
        }
    }
    if !text.is_empty() {
        sink.record(text.trim_end().as_bytes(), number);
    }
    Ok(!text.is_empty())
}

pub(super) fn graph(job: &mut Job, budget: &Budget) -> Parsed<Sets> {
    let (text, mut labels) = (job.text, Labels::default());
    let lines = text.lines().filter(|line| !code(line).is_empty()).collect_vec();
    let span = |line: &str| span_in(text, line.trim());
    let (mut sets, mut meter) = (Sets::default(), budget.meter());
    let names = lines
        .get(1)
        .filter(|row| names_columns(lines[0], row))
        .map(|_| words(lines[0]).collect_vec());
    let is_matrix = |first: Vec<bool>| {
        first.len() > 2
            || first.len() == lines.len()
                && lines.iter().all(|line| bits(line).is_some_and(|row| row.len() == first.len()))
    };
    if names.is_none() && !lines.first().and_then(|first| bits(first)).is_some_and(is_matrix) {
        for line in lines {
            meter.spend(64 * line.len())?;
            let listed = list(line).map(|(vertex, neighbours)| {
                std::iter::once(vertex).chain(neighbours).collect_vec()
            });
            let listed = listed.unwrap_or_else(|| words(line).collect());
            if listed.iter().any(|word| word.contains([':', '*', '^', '>', '{', '('])) {
                return Err(Fault::over(
                    &span(line),
                    "expected a vertex and its neighbours, as in `1: 2 4`",
                ));
            }
            listed.iter().try_for_each(|word| labels.note(word, span_in(text, word)))?;
            if let [vertex, neighbours @ ..] = &listed[..] {
                sets.vertex(vertex, &span(line))?;
                neighbours
                    .iter()
                    .try_for_each(|other| sets.edge([vertex, other], &span_in(text, other)))?;
            }
        }
        sets.may_be_directed = true;
        return labels.check().map(|()| sets);
    }
    let row = |line: &&str| {
        meter.spend(16 * line.len())?;
        let entries =
            names.as_ref().map_or_else(|| bits(line), |names| labelled_bits(line, names.len()));
        Ok((
            span(line),
            entries.ok_or_else(|| {
                Fault::over(&span(line), "a row of an adjacency matrix holds only 0 and 1")
            })?,
        ))
    };
    let graph = graph_of_matrix(
        &lines[usize::from(names.is_some())..].iter().map(row).collect::<Parsed<Vec<_>>>()?,
    )?;
    sets.numbered(1, if names.is_some() { 0 } else { lines.len() }, &(0..0))?;
    let names = names.unwrap_or_default();
    for (at, (name, line)) in names.iter().zip(&lines[1..]).enumerate() {
        let is_same = words(line).count() == names.len() || words(line).next() == Some(name);
        if sets.vertex(name, &span(lines[0]))? != at || !is_same {
            return Err(Fault::over(
                &span(line),
                format!("expected the one row of {}", quoted(name)),
            ));
        }
    }
    graph.edges().iter().try_for_each(|&(u, v)| sets.push(vec![u, v]))?;
    Ok(sets)
}
