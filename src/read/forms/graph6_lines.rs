//! Files with a graph6, sparse6 or digraph6 string on each line.

use std::io;

use fearless_simd::{dispatch, prelude::*, u8x32};

use super::{Verdict, cut_line};
use crate::base::instructions::level;
use crate::ideals::Subject;
use crate::ideals::construction::Construction;
use crate::read::chunk::Sink;
use crate::read::detect::Sample;
use crate::read::evaluation::{Made, Sets};
use crate::read::fault::Parsed;
use crate::read::graph6;
use crate::read::lines::Lines;
use crate::read::parser::Job;
use crate::read::plain::ending_length;

pub(super) fn sniff(sample: &mut Sample) -> Verdict {
    let line = sample.full.trim().as_bytes();
    let is_oriented = sample.options.construction == Some(Construction::Oriented);
    match graph6::without_header(line) {
        string @ [b'&', _, ..] if graph6::arcs(string).is_ok() => {
            if is_oriented {
                Verdict::Mine
            } else {
                Verdict::Refused(graph6::digraph6_advice())
            }
        }
        string => Verdict::from(string.len() < line.len() || graph6::parse(string).is_ok()),
    }
}

pub(super) fn cut(lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
    Ok(cut_run(lines, sink) || cut_line(lines, sink)?)
}

pub(super) fn parse(job: &mut Job) -> Parsed<Subject> {
    let subject = of_string(job, job.text)?;
    job.name = job.text.into();
    Ok(subject)
}

pub(super) fn of_string(job: &mut Job, text: &str) -> Parsed<Subject> {
    // A bit of a long string may be an edge of 16 bytes, and then a generator.
    job.budget.reserve(96 * text.len().min(1 << 18) as u64, "the graph")?;
    if text.starts_with('&') && job.options.construction == Some(Construction::Oriented) {
        let ((order, mut arcs), mut sets) = (graph6::arcs(text.as_bytes())?, Sets::default());
        sets.numbered(0, order, &(0..0))?;
        arcs.try_for_each(|arc| sets.join(arc, &(0..0)))?;
        sets.directed = Some(0..0);
        return job.graph(|_, _| Ok(sets));
    }
    match graph6::parse(text.as_bytes())? {
        graph6::Graph::Small(graph) if job.options.construction.is_none() => {
            Ok(Subject::Graph(graph))
        }
        graph => Made::Graph(graph.into_graph().into()).subject(job.options, job.budget),
    }
}

/// Passes on the lines at hand that hold a string and nothing else, and returns whether there were
/// any.
fn cut_run(lines: &mut Lines, sink: &mut Sink) -> bool {
    sink.record_run(lines, |text, run| {
        dispatch!(level(), simd => {
            let (blocks, mut next) = (text.as_chunks::<32>().0, 0);
            for (number, block) in blocks.iter().enumerate() {
                let mut others = !((u8x32::from_slice(simd, block) - 63).simd_le(63).to_bitmask() as u32);
                while others != 0 {
                    let (start, at) = (run.bytes, 32 * number + others.trailing_zeros() as usize);
                    others &= others - 1;
                    if at < next || at == start && text[at] == b':' {
                        continue;
                    }
                    // Three of the characters make a Markdown fence.
                    match ending_length(&text[at..]).filter(|_| at > start && !text[start..].starts_with(b"```")) {
                        Some(ending) if !run.is_full() => run.push(at - start, ending),
                        _ => return,
                    }
                    next = run.bytes;
                }
            }
        })
    })
}
