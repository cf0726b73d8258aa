//! Sets of generators as users write them, numbered from 1, and files of matched pairs.

use itertools::Itertools;

use super::lines::Lines;
use super::syntax::code;
use super::{Source, quoted};
use crate::base::error::{Error, Result};

/// Reads `1,2`, `{1 2}` or `{}`, keeping the order, and numbers from 0.
pub(crate) fn indices(text: &str) -> Result<Vec<usize>, String> {
    let inside =
        text.trim().trim_start_matches(['{', '[', '(', '∅']).trim_end_matches(['}', ']', ')']);
    let index = |word: &str| {
        let index = word.parse::<usize>().ok().and_then(|index| index.checked_sub(1));
        index.ok_or_else(|| {
            format!("{} is no number of a generator; they count from 1", quoted(word))
        })
    };
    inside
        .split(|c: char| c == ',' || c.is_whitespace())
        .filter(|word| !word.is_empty())
        .map(index)
        .collect()
}

/// Each line holds a pair, as `{1 2 3} -> {1 3}`, `1,2,3 -> 1,3` or `[[1,2,3],[1,3]]`.
pub(crate) fn matching(source: &Source) -> Result<Vec<[Vec<usize>; 2]>> {
    let mut lines = Lines::new(source.open()?).map_err(|error| source.unreadable(error))?;
    let mut pairs = Vec::new();
    while let Some(line) = lines.peek_text(0).map_err(|error| source.unreadable(error))? {
        let invalid =
            |message| Error::Invalid(format!("{}:{}: {message}", source.name(), lines.number));
        let line = code(&line).replace("->", ";").replace('→', ";");
        let is_bracket = |c| "{}[]()".contains(c);
        let is_punctuation =
            |part: &&str| part.chars().all(|c| c.is_whitespace() || ",;\".".contains(c));
        let sets = line
            .split(is_bracket)
            .flat_map(|part| part.split(';'))
            .filter(|part| !is_punctuation(part));
        let sets: Vec<_> =
            sets.map(|set| indices(&set.replace('"', ""))).try_collect().map_err(invalid)?;
        if sets.len() % 2 == 1 {
            return Err(invalid(
                "expected two sets that are not empty, such as {1 2 3} -> {1 3}".into(),
            ));
        }
        pairs.extend(sets.into_iter().tuples().map(|(a, b)| [a, b]));
        lines.advance();
    }
    Ok(pairs)
}
