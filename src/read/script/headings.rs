//! Titles and record numbers: lines that could be read as a monomial, but are not meant as one.

use std::io;

use itertools::Itertools;

use super::grouping::has_gap_in_ideal;
use super::transcript::prompt;
use crate::base::setting::advice;
use crate::read::evaluation::spelling::is_english;
use crate::read::graph6;
use crate::read::lines::Lines;
use crate::read::syntax::dialect::is_among;
use crate::read::syntax::{Function, code};

/// So many lines are searched for the next record number.
const MOST_AHEAD: usize = 12;

pub(super) enum Heading {
    /// With the warning that says so.
    Skipped(&'static str),
    /// It is read as an ideal, with this warning.
    Kept(&'static str),
}

#[derive(Default)]
pub(super) struct Headings {
    /// Whether any line has been read as an ideal.
    pub has_records: bool,
    /// The last line was blank or a comment, as before the title of a section.
    pub after_blank: bool,
    has_titles: bool,
    last_number: Option<u64>,
}

/// `17`, `17.`, `17)` or `ideal 17`.
fn number(line: &str) -> Option<u64> {
    let digits =
        line.strip_prefix("ideal ").unwrap_or(line).trim_end().trim_end_matches(['.', ')']);
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The lines with any code that follow the next.
fn following(lines: &mut Lines, count: usize) -> io::Result<Vec<String>> {
    let mut found = Vec::new();
    for distance in 1..=4 * MOST_AHEAD {
        let Some(line) =
            (found.len() < count).then(|| lines.peek_text(distance)).transpose()?.flatten()
        else {
            break;
        };
        found.extend(Some(code(&line).to_owned()).filter(|line| !line.is_empty()));
    }
    Ok(found)
}

impl Headings {
    /// What the next line is, which holds `line`, if it may be a heading.
    pub fn read(
        &mut self,
        line: &str,
        lines: &mut Lines,
        allows_titles: bool,
    ) -> io::Result<Option<Heading>> {
        match number(line) {
            Some(number) => self.number(number, lines),
            None if allows_titles => self.title(line.trim(), lines),
            None => Ok(None),
        }
    }

    fn number(&mut self, own: u64, lines: &mut Lines) -> io::Result<Option<Heading>> {
        let is_first = !self.has_records && self.last_number.is_none();
        // Elsewhere 0 and 1 are just the zero and the unit ideal, and no line is waited for.
        if own < 2 && !(is_first || self.last_number == Some(0) && own == 1) {
            return Ok(None);
        }
        let next = following(lines, 1)?.pop();
        let is_exponent = |next: &str| prompt(next, true).is_some() || has_gap_in_ideal(next);
        if next.as_deref().is_some_and(is_exponent) {
            return Ok(None);
        }
        let is_heading = next.is_some_and(|next| number(&next).is_none())
            && (own > 1 && is_first || self.last_number.is_some() || {
                let later = following(lines, MOST_AHEAD)?;
                let counts = own + 1..own.saturating_add(2).max(3);
                later.iter().filter_map(|line| number(line)).take(counts.clone().count()).eq(counts)
            });
        if is_heading {
            self.last_number = Some(own);
            return Ok(Some(Heading::Skipped(
                "a number on a line of its own is skipped, as the number of a record",
            )));
        }
        Ok((own > 1).then_some(Heading::Kept(
            "this number is read as the unit ideal; if it is the number of a record, write `17: x*y`",
        )))
    }

    fn title(&mut self, line: &str, lines: &mut Lines) -> io::Result<Option<Heading>> {
        let is_text = line.len() < 400
            && line.starts_with(char::is_alphabetic)
            && line.chars().all(|c| {
                c.is_alphanumeric() && !matches!(c, '²' | '³' | '¹' | '⁰'..='₉')
                    || " .'-!?".contains(c)
            });
        // A record, or what stands in for a lost one.
        let first = line.split([' ', '.', '!']).next().unwrap_or_default();
        let is_record = first.starts_with(char::is_lowercase)
            && Function::named(first) == Some(Function::Ideal)
            || is_among("error failed killed nan none null timeout", &first.to_lowercase());
        if !is_text || is_record || graph6::parse(line.as_bytes()).is_ok() {
            return Ok(None);
        }
        let words =
            line.split([' ', '.', '-', '!', '?']).filter(|word| !word.is_empty()).collect_vec();
        let letters =
            |word: &str| word.chars().take_while(|c| c.is_alphabetic()).collect::<String>();
        if words.iter().all(|word| letters(word).len() < 3)
            && !words.iter().skip(1).any(|word| number(word).is_some())
        {
            return Ok(None);
        }
        let Some(next) = following(lines, 1)?.pop() else { return Ok(None) };
        let is_word = |word: &&str| {
            let letters = letters(word);
            // A file that writes its products with `*` would have written this one so.
            let is_apart = letters.len() > 3
                && next.contains('*')
                && letters.contains(['a', 'e', 'i', 'o', 'u'])
                && 2 * letters.chars().filter(|&c| next.contains(c)).count() < letters.len();
            is_english(word)
                || is_apart
                || letters.len() > 2 && !letters.chars().all_unique()
                || !letters.is_ascii() && letters.chars().count() > 3
                || number(word).is_some()
        };
        let begins_section =
            self.after_blank && lines.peek(1)?.is_some_and(|next| !next.trim_ascii().is_empty());
        if words.iter().any(is_word) && (!self.has_records || self.has_titles || begins_section) {
            self.has_titles = true;
            return Ok(Some(Heading::Skipped(advice!(
                "this line is skipped as a title; for a monomial, write `*` or give {}",
                "format paper"
            ))));
        }
        Ok((next.contains('*') && !words.iter().any(is_word)).then_some(Heading::Kept(
            "this word is read as a product of its letters; if it is a title, put `#` before it",
        )))
    }
}
