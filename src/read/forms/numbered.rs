//! Lines of bare vertices: what nauty's programs and plantri write as text, and one facet a line.

use std::io;

use itertools::Itertools;

use super::edges::{Labels, code, whole};
use super::four_ti_two::numbers;
use super::graph_files::count;
use super::{Verdict, adjacency, cut_until};
use crate::Budget;
use crate::base::setting::advice;
use crate::ideals::Subject;
use crate::read::chunk::Sink;
use crate::read::detect::Sample;
use crate::read::evaluation::{Made, Sets};
use crate::read::fault::{Fault, Parsed, span_in};
use crate::read::lines::Lines;
use crate::read::parser::Job;

/// The numbers of vertices and edges, and then the edges, with two spaces before some of them.
pub(super) fn sniff_counted(sample: &mut Sample) -> Verdict {
    let line = sample.line().to_owned();
    let is_title = adjacency::is_title(&line);
    let next = sample.next_if(is_title || numbers(&line).is_some_and(|row| row.len() == 2));
    let sizes = numbers(if is_title { &next } else { &line }).unwrap_or_default();
    let [order @ (1..), size, ref rest @ ..] = sizes[..] else { return Verdict::NotMine };
    let is_pair = |text: &str| {
        text.split(' ').count() == 2
            && numbers(text).is_some_and(|ends| ends.iter().all(|&end| end <= order))
    };
    let fits = |colours: usize, width: usize| {
        size.checked_mul(width).and_then(|own| own.checked_add(colours)) == Some(rest.len())
    };
    match rest {
        [] if is_title => {
            Verdict::from(line.ends_with(&format!("order {order}.")) && order > size.min(1))
        }
        [] => Verdict::from(
            next.contains("  ")
                && next.trim_end().split("  ").all(is_pair)
                && next.split_whitespace().count() <= size.saturating_mul(2)
                && order != 2,
        ),
        _ if is_title || line.matches("  ").count() != 1 => Verdict::NotMine,
        _ if fits(0, 3) || fits(order, 2) => Verdict::Refused(advice!(
            "this may be what nauty's multig or vcolg writes, or a 4ti2 matrix; choose with {}, {} or {}",
            "format multig",
            "format vcolg",
            "format 4ti2"
        )),
        _ => Verdict::from(fits(0, 2) && order != 2),
    }
}

pub(super) fn cut_counted(lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
    while lines
        .peek_text(0)?
        .is_some_and(|line| code(&line).is_empty() || adjacency::is_title(&line))
    {
        lines.advance();
    }
    let mut missing = None::<usize>;
    cut_until(lines, sink, |line| {
        let ends = missing == Some(0) || adjacency::is_title(line);
        let size =
            line.split_whitespace().nth(1).and_then(|word| word.parse::<usize>().ok()).unwrap_or(0);
        missing = Some(
            missing
                .unwrap_or(size.saturating_add(1).saturating_mul(2))
                .saturating_sub(code(line).split_whitespace().count()),
        );
        ends
    })
}

/// The numbers of vertices and edges, so many colours for each vertex, and then for each edge its
/// ends and perhaps its multiplicity.
pub(super) fn counted<const COLOURS: usize, const WIDTH: usize>(
    &mut Job { text, .. }: &mut Job,
    budget: &Budget,
) -> Parsed<Sets> {
    let words =
        text.lines().flat_map(|line| code(line).split_whitespace()).map(whole).collect_vec();
    let [order, size, rest @ ..] = &words[..] else {
        return Err(Fault::at(0, "expected the numbers of vertices and edges"));
    };
    let (order, size, mut sets) = (count(text, order)?, count(text, size)?, Sets::default());
    sets.numbered(0, order, &(0..0))?;
    let needed = size.saturating_mul(WIDTH).saturating_add(COLOURS * order);
    if rest.len() != needed {
        return Err(Fault::at(
            0,
            format!(
                "{order} vertices and {size} edges take {needed} more numbers, not {}",
                rest.len()
            ),
        ));
    }
    let (colours, edges) = rest.split_at(COLOURS * order);
    for (vertex, colour) in colours.iter().enumerate() {
        sets.weigh_vertex(
            vertex,
            &count(text, colour)?.saturating_add(1).to_string(),
            &span_in(text, colour),
        );
    }
    // `showg -o1` counts from 1.
    let first = usize::from(WIDTH + COLOURS == 2 && edges.contains(&&order.to_string()[..]));
    let vertex = |word: &&str| {
        let refusal =
            || Fault::over(&span_in(text, word), format!("there are only {order} vertices"));
        count(text, word)?.checked_sub(first).filter(|&vertex| vertex < order).ok_or_else(refusal)
    };
    for edge in edges.chunks(WIDTH) {
        budget.check()?;
        sets.join([vertex(&edge[0])?, vertex(&edge[1])?], &span_in(text, edge[1]))?;
        edge.get(2).into_iter().for_each(|weight| sets.weigh_edge(weight, &span_in(text, weight)));
    }
    sets.may_be_directed = COLOURS > 0 || WIDTH == 2 && !text.contains('\n');
    Ok(sets)
}

/// The number of vertices, and the neighbours of each as letters.
fn rotation_system(line: &str) -> Option<Vec<&str>> {
    let (order, lists) = line.split_once(' ')?;
    let lists = lists.split(',').collect_vec();
    let is_list = |list: &&str| {
        list.bytes()
            .all(|byte| (usize::from(b'a')..usize::from(b'a') + lists.len()).contains(&byte.into()))
    };
    (order.parse() == Ok(lists.len())
        && lists.len() > 1
        && line.is_ascii()
        && lists.iter().all(is_list))
    .then_some(lists)
}

pub(super) fn sniff_planar(sample: &mut Sample) -> Verdict {
    Verdict::from(planar_edges(sample.line()).is_ok())
}

pub(super) fn planar(job: &mut Job, _: &Budget) -> Parsed<Sets> {
    planar_edges(job.text)
}

fn planar_edges(text: &str) -> Parsed<Sets> {
    let lists = rotation_system(text)
        .ok_or_else(|| Fault::at(0, "expected a graph such as `3 bc,ca,ab`"))?;
    let mut sets = Sets::default();
    sets.numbered(1, lists.len(), &(0..0))?;
    for (u, list) in lists.iter().enumerate() {
        for v in list.bytes().map(|letter| usize::from(letter - b'a')) {
            if !lists[v].bytes().any(|letter| usize::from(letter - b'a') == u) {
                return Err(Fault::over(
                    &span_in(text, list),
                    "one of these neighbours does not list this vertex",
                ));
            }
            sets.join([u, v], &span_in(text, list))?;
        }
    }
    Ok(sets)
}

/// Rows of numbers that no other form has taken are facets only if an option says so.
pub(super) fn sniff_facets(sample: &mut Sample) -> Verdict {
    let is_row = numbers(sample.line()).is_some_and(|row| row.len() > 2);
    match is_row && sample.is_first() && !sample.next_if(true).contains(char::is_alphabetic) {
        true => Verdict::Refused(advice!(
            "these rows of numbers may be exponent vectors, facets, neighbours or edges with weights. Put the numbers \
             of rows and columns above exponent vectors, as in 4ti2; or give {}, {} or {}",
            "format facets",
            "format adjacency",
            "as weighted"
        )),
        false => Verdict::NotMine,
    }
}

/// The whole file is one complex.
pub(super) fn facets(job: &mut Job) -> Parsed<Subject> {
    let (text, mut sets, mut labels) = (job.text, Sets::default(), Labels::default());
    let budget = &job.budget.beside(32 * text.len() as u64, "the text of the complex")?;
    let blocks = text.trim().lines().chunk_by(|line| line.trim().is_empty());
    let sizes = blocks
        .into_iter()
        .map(|(_, block)| block.filter(|line| !code(line).is_empty()).count())
        .filter(|&size| size > 0)
        .collect_vec();
    if sizes.len() > 1 && sizes.iter().any(|&size| size > 1) {
        return Err(Fault::at(
            0,
            "a blank line may part two complexes or not; delete it, or write each complex as {{1,2,3},{2,4}}",
        ));
    }
    for line in text.lines().map(code).filter(|line| !line.is_empty()) {
        budget.check()?;
        let vertex = |word: &str| match word.chars().all(|c| c.is_alphanumeric() || c == '_') {
            true => labels
                .note(word, span_in(text, word))
                .and_then(|()| sets.vertex(word, &span_in(text, word))),
            false => {
                Err(Fault::over(&span_in(text, word), "expected a vertex: a number or a name"))
            }
        };
        let facet: Vec<_> = line
            .split([' ', '\t', ',', ';'])
            .filter(|word| !word.is_empty())
            .map(whole)
            .map(vertex)
            .try_collect()?;
        if !facet.iter().all_unique() {
            return Err(Fault::over(&span_in(text, line), "a vertex of this facet is repeated"));
        }
        sets.push(facet)?;
    }
    labels.check()?;
    Made::Complex(sets.into_complex()?.into()).subject(job.options, budget)
}
