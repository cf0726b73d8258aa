//! How text is told from the other forms. `script` reads it.

use itertools::Itertools;

use super::{Verdict, adjacency, table};
use crate::Budget;
use crate::ideals::Subject;
use crate::read::detect::Sample;
use crate::read::evaluation::Scope;
use crate::read::fault::Parsed;
use crate::read::parser::Job;
use crate::read::script::{self, alone};
use crate::read::syntax::{Gap, Lexer};

/// Whether a line has spaces between words, and nothing that a monomial would have.
pub(crate) fn is_prose(line: &str) -> bool {
    let is_spaced = Lexer::of(line).take(100).tuple_windows().any(|(before, token)| {
        let is_long = token.word().is_some_and(|word| word.chars().count() > 1);
        before.word().is_some() && token.gap > Gap::None && is_long
    });
    is_spaced && !line.contains(|c: char| c.is_ascii_digit())
}

/// Whether graphs or facets that an option names are written in brackets, and so are text.
pub(crate) fn is_nested(sample: &mut Sample) -> bool {
    let (lines, _) = sample.lines_while(|line| line.trim_end().ends_with(['[', '{', '=']));
    let start: String = lines.concat().split_whitespace().collect();
    let has_lists =
        ["[(", "[[", "{{", "{(", "((", "[{", ":[("].iter().any(|opening| start.contains(opening))
            || start.starts_with('{') && start.contains(":[")
            || ["[]", "{}"]
                .iter()
                .any(|empty| start.ends_with(empty) && !start.starts_with(char::is_numeric));
    match sample.options.format {
        Some(crate::read::Format::Facets) => {
            !start.chars().all(|c| c.is_alphanumeric() || ",;_#".contains(c))
        }
        // NumPy prints a matrix in brackets, without commas.
        Some(crate::read::Format::Adjacency) => {
            has_lists && (start.starts_with('{') || start.contains(','))
        }
        _ => has_lists,
    }
}

pub(super) fn sniff_sets(sample: &mut Sample) -> Verdict {
    let line = sample.line().to_owned();
    let start = format!("{line}{}", sample.next_if(line.ends_with(['[', '{', '=', '>'])));
    Verdict::from(script::opens_sets(&start) && (line.contains(',') || !adjacency::is_row(&line)))
}

/// Whether a line can only be text. What else it shows is noted.
pub(super) fn sniff(sample: &mut Sample) -> Verdict {
    let line = sample.line();
    // A damaged graph6 string may look like a monomial.
    let is_one_word = line.bytes().all(|byte| (63..=126).contains(&byte))
        && line.contains(['?', '@', '`', '~', '|', '\\']);
    if script::is_statement(line) && !is_one_word {
        return Verdict::Mine;
    }
    let start = line
        .get(..1 << 12)
        .map_or(line, |start| start.rsplit_once(',').map_or(start, |split| split.0));
    let is_bracketed = line.contains("= (") || line.starts_with("| ");
    let has_signs = is_bracketed || line.contains(['*', '^', '_']) && !is_one_word;
    let object = has_signs
        .then(|| alone::read(start, &Scope::default(), &Budget::default().with_memory(1 << 24)));
    let Some(Ok(object)) = object else {
        return if is_bracketed && line.ends_with([')', '|']) {
            Verdict::Mine
        } else {
            table::sniff_other(sample)
        };
    };
    let is_indexed =
        |name: &&String| name.ends_with(|c: char| c.is_ascii_digit()) && !name.contains('_');
    let names = object.ring.iter().filter(|_| !is_bracketed).flat_map(|ring| ring.variables());
    let letters: String = names.filter(is_indexed).filter_map(|name| name.chars().next()).collect();
    sample.found.lists_ideals = !line.contains('=');
    sample.found.indexed_from = (!letters.is_empty()).then(|| (sample.number(), letters.into()));
    Verdict::Mine
}

pub(super) fn parse(job: &mut Job) -> Parsed<Subject> {
    job.parser.cell(job.text, job.budget)
}
