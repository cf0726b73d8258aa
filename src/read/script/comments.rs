//! What is not input in a line of text: comments, long strings, prompts, and LaTeX displays.

use super::transcript::{Prompt, prompt};
use crate::read::evaluation::System;

/// The line without its comment, in a file of no particular system.
pub(crate) fn code(line: &str) -> &str {
    match Comments::default().next_mark(line, 0) {
        Some((at, Mark::Line)) => line[..at].trim_end(),
        _ => line.trim_end(),
    }
}

#[derive(Clone, Copy)]
enum Mark {
    /// The rest of the line is a comment.
    Line,
    /// The length of what opens a block, and what closes it.
    Block(usize, &'static str),
}

/// Follows block comments from line to line. The marks of every system are taken, since files mix
/// them, except where the system at hand has another use for one.
#[derive(Clone, Default)]
pub(super) struct Comments {
    pub system: System,
    /// Whether an input prompt has been seen.
    pub is_transcript: bool,
    /// What closes the open comment, and the line that opened it.
    pub open: Option<(&'static str, u64)>,
}

impl Comments {
    /// The line with spaces for all that is not input, so that columns keep their numbers.
    pub fn blank(&mut self, line: &str, number: u64) -> String {
        let (mut kept, mut at) = (String::new(), 0);
        let skip = |kept: &mut String, text: &str| kept.extend(text.chars().map(|_| ' '));
        if self.open.is_none() {
            let display = line.trim();
            let is_environment =
                ["\\begin{", "\\end{"].iter().any(|start| display.starts_with(start))
                    && display.find('}') == Some(display.len() - 1);
            match prompt(line, self.is_transcript) {
                _ if is_environment || matches!(display, "\\[" | "\\]" | "$$") => return kept,
                Some((Prompt::Type, _)) => return kept,
                Some((_, length)) => (kept, at) = (" ".repeat(length), length),
                None => {}
            }
        }
        let line = &line[std::mem::take(&mut at)..];
        loop {
            if let Some((closer, _)) = self.open {
                let Some(length) = line[at..].find(closer) else { break };
                skip(&mut kept, &line[at..at + length + closer.len()]);
                (at, self.open) = (at + length + closer.len(), None);
            }
            let mark = self.next_mark(line, at);
            kept += &line[at..mark.map_or(line.len(), |mark| mark.0)];
            let Some((start, Mark::Block(length, closer))) = mark else { break };
            skip(&mut kept, &line[start..start + length]);
            (at, self.open) = (start + length, Some((closer, number)));
        }
        kept.truncate(kept.trim_end().len());
        kept
    }

    fn next_mark(&self, line: &str, from: usize) -> Option<(usize, Mark)> {
        let (mut at, mut doubts) = (from, 0);
        loop {
            at += line.as_bytes()[at..].iter().position(|byte| b"#%-/\"'".contains(byte))?;
            let (before, rest) = line.split_at(at);
            let is_m2 = self.system == System::Macaulay2;
            let opens = |mark| {
                rest.strip_prefix(mark)
                    .is_some_and(|after| after.is_empty() || after.starts_with(' '))
            };
            let mark = match rest.as_bytes() {
                [b'/', b'*', ..] => Mark::Block(2, "*/"),
                [b'-', b'*', ..] if is_m2 || opens("-*") => Mark::Block(2, "*-"),
                [b'#', b'=', ..] if self.system == System::Oscar && opens("#=") => {
                    Mark::Block(2, "=#")
                }
                [b'/', b'/', b'/', ..] if is_m2 && !before.trim_start().is_empty() => {
                    Mark::Block(3, "///")
                }
                [b'"', b'"', b'"', ..] if self.system != System::Unknown || at == 0 => {
                    Mark::Block(3, "\"\"\"")
                }
                [b'\'', b'\'', b'\'', ..]
                    if !before.ends_with(|c: char| c.is_alphanumeric() || c == '\'') =>
                {
                    Mark::Block(3, "'''")
                }
                [quote @ (b'"' | b'\''), ..]
                    if *quote == b'"' || !before.ends_with(char::is_alphanumeric) =>
                {
                    match string_length(rest.as_bytes()) {
                        None if *quote == b'"' && self.system == System::Singular => {
                            Mark::Block(1, "\"")
                        }
                        length => {
                            doubts += usize::from(length.is_none());
                            at += length.unwrap_or(1);
                            (doubts < 100).then_some(())?;
                            continue;
                        }
                    }
                }
                [b'#' | b'%', ..] | [b'-', b'-', ..] | [b'/', b'/', ..]
                    if doubts < 100 && self.is_comment(before, rest) =>
                {
                    Mark::Line
                }
                // Each doubt costs a look at the whole line, so there may not be many.
                other => {
                    doubts += usize::from(matches!(
                        other,
                        [b'#' | b'%', ..] | [b'-', b'-', ..] | [b'/', b'/', ..]
                    ));
                    at += 1;
                    continue;
                }
            };
            return Some((at, mark));
        }
    }

    /// Whether `rest`, which starts with `#`, `%`, `--` or `//`, is a comment.
    fn is_comment(&self, before: &str, rest: &str) -> bool {
        let (code, after) = (before.trim_end(), rest.trim_start_matches(['#', '%', '-', '/']));
        if code.is_empty() {
            // Sage's `%time I = …` is a statement.
            return !(self.system == System::Sage
                && rest.starts_with('%')
                && after.starts_with(char::is_alphabetic));
        }
        // In `graph #3: x*y` the sign is part of a name.
        let is_in_name = rest.split_once(':').is_some_and(|(name, list)| {
            ![before, name].iter().any(|part| part.contains(['*', '^', '(', '=', ':']))
                && list.contains(['*', '^'])
        });
        let is_spaced = code.len() < before.len();
        let is_program = self.system == System::Unknown
            && (code.contains("->")
                || ["for ", "if ", "while "].iter().any(|word| code.starts_with(word)));
        match rest.as_bytes()[0] {
            _ if is_in_name && self.system == System::Unknown && !is_program => false,
            // Macaulay2 counts with `#L` and indexes with `L#0`.
            b'#' if self.system == System::Macaulay2 || is_program => {
                let is_apart = after.is_empty() || after.starts_with(' ');
                code.ends_with(';')
                    || is_spaced
                        && (code.ends_with(')')
                            || is_apart
                                && !code.ends_with(['=', '(', '*', '+', '-', '^', '<', '>']))
            }
            b'#' => true,
            b'-' => self.system == System::Macaulay2 || !before.ends_with(char::is_alphanumeric),
            b'%' => is_spaced && !self.divides(code, after, is_program),
            _ => !before.ends_with(':') && !self.divides(code, after, is_program),
        }
    }

    /// Whether `//` or `%` between these is a quotient or a remainder.
    fn divides(&self, code: &str, after: &str, is_program: bool) -> bool {
        let is_prose = after
            .split_whitespace()
            .take(2)
            .filter(|word| word.chars().all(char::is_alphabetic))
            .count()
            == 2;
        let is_whole_ideal =
            code.contains("deal") && code.matches('(').count() == code.matches(')').count();
        let is_open = code.matches('(').count() > code.matches(')').count();
        !(code.ends_with([';', ',', '(', '[', '{', ']']) || is_whole_ideal || is_prose && !is_open)
            && match self.system {
                System::Macaulay2 | System::Sage | System::Oscar => true,
                System::Unknown => {
                    let is_number = after.trim_start().starts_with(|c: char| c.is_ascii_digit());
                    is_program
                        || code.contains('=')
                            && !code.contains(',')
                            && (is_number || !code.contains(['*', '^', '(']))
                }
                _ => false,
            }
    }
}

/// With its quotes, if it closes on this line.
fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    while *text.get(at)? != text[0] {
        at += 1 + usize::from(text[at] == b'\\');
    }
    Some(at + 1)
}
