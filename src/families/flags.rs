//! The flags among the words of a family.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::words::{KINDS, Kind};
use crate::base::error::{Error, Result};

pub(super) const MOST_MEMBERS: usize = 1_000_000;

pub(super) type Span = RangeInclusive<usize>;

/// The long name of each flag, and its letter, which is its short name if it is one of the first four.
const FLAGS: [(&str, char); 10] = [
    ("variables", 'n'),
    ("degree", 'd'),
    ("generators", 'q'),
    ("probability", 'p'),
    ("vertices", 'n'),
    ("squarefree", 's'),
    ("connected", 'c'),
    ("count", 'K'),
    ("seed", 'S'),
    ("part", 'P'),
];

pub(super) fn invalid<T>(why: impl Into<String>) -> Result<T> {
    Err(Error::Invalid(why.into()))
}

pub(super) fn long_name(letter: char) -> &'static str {
    FLAGS.iter().find(|flag| flag.1 == letter).map_or("", |flag| flag.0)
}

/// The flags by their letters, with their values.
pub(super) struct Flags<'a>(pub Vec<(char, &'a str)>);

impl<'a> Flags<'a> {
    /// Also gives the one word that is no flag.
    pub fn read(text: &'a str) -> Result<(Option<&'a str>, Self)> {
        let (mut words, mut flags, mut name) = (text.split_whitespace(), Vec::new(), None);
        while let Some(word) = words.next() {
            let (flag, value) = match (word.strip_prefix("--"), word.strip_prefix('-')) {
                (Some(long), _) => {
                    let (long, value) = long
                        .split_once('=')
                        .map_or((long, None), |(long, value)| (long, Some(value)));
                    (FLAGS.iter().find(|flag| flag.0 == long), value)
                }
                (_, Some(short)) => {
                    let value = short
                        .get(1..)
                        .map(|value| value.trim_start_matches('='))
                        .filter(|value| !value.is_empty());
                    (FLAGS[..4].iter().find(|flag| short.starts_with(flag.1)), value)
                }
                _ if name.replace(word).is_none() => continue,
                _ => {
                    return invalid(format!(
                        "unexpected word `{word}` in the family; a list has no spaces, as in 6,8"
                    ));
                }
            };
            let Some(&(long, letter)) = flag else {
                return invalid(format!("a family has no flag {word}"));
            };
            let value = match (matches!(letter, 's' | 'c'), value) {
                (true, Some(_)) => return invalid(format!("--{long} takes no value")),
                (true, None) => Some(""),
                (false, value) => value.or_else(|| words.next()),
            };
            let Some(value) = value else { return invalid(format!("--{long} needs a value")) };
            if flags.iter().any(|given: &(char, _)| given.0 == letter) {
                return invalid(format!("--{long} is given twice"));
            }
            flags.push((letter, value));
        }
        flags.sort_by_key(|given| FLAGS.iter().position(|flag| flag.1 == given.0));
        Ok((name, Self(flags)))
    }

    pub fn has(&self, letter: char) -> bool {
        self.0.iter().any(|given| given.0 == letter)
    }

    pub fn value<T>(
        &self,
        letter: char,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let refusal = |text| {
            Error::Invalid(format!(
                "invalid value '{text}' for --{}: expected {expected}",
                long_name(letter)
            ))
        };
        let given = self.0.iter().find(|given| given.0 == letter);
        given.map(|&(_, text)| parse(text).ok_or_else(|| refusal(text))).transpose()
    }

    /// Each item of a list, or one `None` if the flag is not given.
    pub fn list<T>(
        &self,
        letter: char,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Vec<Option<T>>> {
        let list = self.value(letter, expected, |text| {
            text.split(',').map(|item| parse(item).map(Some)).collect()
        })?;
        Ok(list.unwrap_or(vec![None]))
    }

    /// With `splits`, each number of a range comes on its own.
    pub fn spans(&self, letter: char, within: Span, splits: bool) -> Result<Vec<Option<Span>>> {
        let expected = format!(
            "a number, a range A..B or a list, from {} to the limit of {}",
            within.start(),
            within.end()
        );
        let spans = self.list(letter, &expected, |text| {
            let (from, to) = text.split_once("..").unwrap_or((text, text));
            Some(from.parse().ok()?..=to.parse().ok()?).filter(|span| {
                within.contains(span.start()) && within.contains(span.end()) && !span.is_empty()
            })
        })?;
        let split = |span: Option<Span>| match span {
            Some(span) if splits => {
                span.take(MOST_MEMBERS + 1).map(|number| Some(number..=number)).collect()
            }
            span => vec![span],
        };
        Ok(spans.into_iter().flat_map(split).take(MOST_MEMBERS + 1).collect())
    }

    pub fn fit(
        &self,
        (kind, name, _, [taken, needed]): (Kind, &str, &str, [&str; 2]),
    ) -> Result<()> {
        if let Some(&(letter, _)) = self.0.iter().find(|given| !taken.contains(given.0)) {
            let others = KINDS
                .iter()
                .filter(|other| other.3[0].contains(letter))
                .map(|other| other.1)
                .join(", ");
            return invalid(format!(
                "{name} takes no --{}, so leave it out; it goes only with {others}",
                long_name(letter)
            ));
        }
        let lacks_degree = kind == Kind::All && !self.has('s') && !self.has('d');
        if let Some(letter) =
            needed.chars().find(|&letter| !self.has(letter)).or(lacks_degree.then_some('d'))
        {
            return invalid(format!("this family needs --{}", long_name(letter)));
        }
        if kind == Kind::Random && self.has('q') == self.has('p') {
            return invalid("random needs --generators or --probability, and not both");
        }
        Ok(())
    }
}
