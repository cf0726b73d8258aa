//! The words and signs of a column or a condition.

use std::ops::Range;

use crate::invariants::Relation;

pub(super) type Span = Range<usize>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    Number(&'a str),
    /// Raised digits, as in `I²`.
    Raised(&'a str),
    /// What stands between quotes.
    Text(&'a str),
    Relation(Relation),
    /// In its plain spelling, if it has one.
    Sign(&'a str),
    End,
}

pub(super) const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// Where one begins another, the longer comes first.
pub(super) const RELATIONS: [(&str, Relation); 10] = [
    ("!=", Relation::Unequal),
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("==", Relation::Equal),
    ("=", Relation::Equal),
    ("<", Relation::Less),
    (">", Relation::Greater),
    ("≠", Relation::Unequal),
    ("≤", Relation::AtMost),
    ("≥", Relation::AtLeast),
];

const SPELLINGS: [(&str, &str); 15] = [
    ("**", "^"),
    ("..", ".."),
    ("·", "*"),
    ("⋅", "*"),
    ("×", "*"),
    ("∗", "*"),
    ("∙", "*"),
    ("•", "*"),
    ("\\cdot", "*"),
    ("\\times", "*"),
    ("\\colon", ":"),
    ("\\cap", "∩"),
    ("−", "-"),
    ("–", "-"),
    ("，", ","),
];

fn is_in_word(c: char) -> bool {
    (c.is_alphanumeric() || c == '_') && !RAISED.contains(c)
}

/// It never fails: what it does not know is a sign. The last token is the end.
pub(super) fn tokens(text: &str) -> Vec<(Token<'_>, Span)> {
    let (mut all, mut end) = (Vec::new(), 0);
    loop {
        let rest = text[end..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let start = text.len() - rest.len();
        let (token, length) = first_token(rest, text[..start].ends_with(is_in_word));
        end = start + length;
        all.push((token, start..end));
        if token == Token::End {
            return all;
        }
    }
}

/// A quote straight after a word is an apostrophe.
fn first_token(text: &str, follows_word: bool) -> (Token<'_>, usize) {
    let Some(first) = text.chars().next() else { return (Token::End, 0) };
    let run = |from: usize, accept: fn(char) -> bool| {
        text.len() - text[from..].trim_start_matches(accept).len()
    };
    let digits = |from| run(from, |c| c.is_ascii_digit());
    if first.is_ascii_digit() {
        let mut end = digits(0);
        if let [b'.', b'0'..=b'9', ..] = text.as_bytes()[end..] {
            end = digits(end + 1);
        }
        match text.as_bytes()[end..] {
            [b'e' | b'E', b'0'..=b'9', ..] => end = digits(end + 1),
            [b'e' | b'E', b'-' | b'+', b'0'..=b'9', ..] => end = digits(end + 2),
            _ => {}
        }
        return (Token::Number(&text[..end]), end);
    }
    if let end @ 1.. = run(0, is_in_word) {
        return (Token::Word(&text[..end]), end);
    }
    if let end @ 1.. = run(0, |c| RAISED.contains(c)) {
        return (Token::Raised(&text[..end]), end);
    }
    if matches!(first, '"' | '\'')
        && !follows_word
        && let Some(length) = text[1..].find(first)
    {
        return (Token::Text(&text[1..=length]), length + 2);
    }
    if let Some((sign, relation)) = RELATIONS.iter().find(|entry| text.starts_with(entry.0)) {
        return (Token::Relation(*relation), sign.len());
    }
    let single = &text[..first.len_utf8()];
    let spelled = SPELLINGS.into_iter().find(|entry| text.starts_with(entry.0));
    let (given, plain) = spelled.unwrap_or((single, single));
    (Token::Sign(plain), given.len())
}

/// The text without the spaces that it can do without.
pub(super) fn compact(text: &str) -> String {
    let mut all = String::new();
    for (_, span) in tokens(text) {
        let part = &text[span];
        if all.ends_with(is_in_word) && part.starts_with(|c| is_in_word(c) || c == '"' || c == '\'')
        {
            all.push(' ');
        }
        all += part;
    }
    all
}

/// Splits at the commas that stand in no brackets or quotes.
pub(crate) fn split_list(list: &str) -> Vec<&str> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0usize);
    for (token, span) in tokens(list) {
        match token {
            Token::Sign("(" | "[") => depth += 1,
            Token::Sign(")" | "]") => depth = depth.saturating_sub(1),
            Token::Sign(",") if depth > 0 => {}
            Token::Sign(",") | Token::End => {
                items.push(&list[std::mem::replace(&mut start, span.end)..span.start]);
            }
            _ => {}
        }
    }
    items
}

/// Whether the word stands in the text outside quotes, in either case.
pub(crate) fn mentions(text: &str, word: &str) -> bool {
    let is_it = |token: &Token| matches!(token, Token::Word(own) if own.eq_ignore_ascii_case(word));
    tokens(text).iter().any(|(token, _)| is_it(token))
}
