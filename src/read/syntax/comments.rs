//! Where a comment begins and ends. Files mix the marks of all systems, so each is taken, except
//! where the system at hand has another use for it.

use super::dialect::SYSTEMS;
use super::{Bracket, Dialect, Gap, Lexer, Sign};

/// So many bytes on each side of a mark are looked at.
const NEAR: usize = 200;

/// Whether a text begins with what a spreadsheet puts in a cell that it cannot compute.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    let marks = ["#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#ERROR!"];
    text.starts_with('#') && marks.iter().any(|mark| text.starts_with(mark))
}

impl Lexer<'_> {
    /// Takes as much of a comment as this line has.
    #[inline]
    pub(super) fn takes_comment(&mut self, gap: Gap) -> bool {
        let may_begin = self.rest().starts_with(['#', '%', '-', '/', '"', '\'']);
        let Some(dialect) = self.dialect.filter(|_| may_begin || self.state.comment.is_some())
        else {
            return false;
        };
        if self.state.comment.is_none()
            && let Some([opener, closer]) = self.long_comment(dialect)
        {
            (self.offset, self.state.comment) = (self.offset + opener.len(), Some(closer));
        }
        let length = match self.state.comment {
            Some(closer) => self.rest().find(closer).map(|at| at + closer.len()),
            None if self.begins_comment(dialect, gap) => None,
            None => return false,
        };
        self.state.comment.take_if(|_| length.is_some());
        self.offset = length.map_or(self.text.len(), |length| self.offset + length);
        true
    }

    fn long_comment(&self, dialect: &Dialect) -> Option<[&'static str; 2]> {
        let (rest, is_first) = (self.rest(), self.text[..self.offset].trim_start().is_empty());
        let own = dialect.long_comments.iter().chain(&[["/*", "*/"]]);
        let mut own = own.filter(|marks| marks[0] != "///" || !is_first);
        let mut foreign = SYSTEMS.iter().flat_map(|system| system.long_comments);
        let is_plain = |marks: &&[&str; 2]| match (marks[0], rest.strip_prefix(marks[0])) {
            ("///", _) | (_, None) => false,
            ("#=", Some(after)) => is_first && after.trim().is_empty(),
            ("-*", Some(after)) => after.is_empty() || after.starts_with(' '),
            _ => is_first,
        };
        own.find(|marks| rest.starts_with(marks[0])).or_else(|| foreign.find(is_plain)).copied()
    }

    fn begins_comment(&self, dialect: &Dialect, gap: Gap) -> bool {
        let (before, rest) = self.text.split_at(self.offset);
        let mark = ["#", "%", "--", "//"].into_iter().find(|mark| rest.starts_with(mark));
        let Some(mark) = mark.filter(|_| !is_spreadsheet_error(rest)) else { return false };
        if dialect.comments.contains(&mark) {
            return true;
        }
        let before = &before[before.floor_char_boundary(before.len().saturating_sub(NEAR))..];
        let after = rest[..rest.floor_char_boundary(NEAR)].trim_start_matches(['#', '%', '-', '/']);
        let (is_first, is_apart) = (before.trim().is_empty(), !after.starts_with(|c| c != ' '));
        let is_word = |word: &&str| word.len() > 1 && word.chars().all(char::is_alphabetic);
        let is_prose = after.split_whitespace().take(2).filter(is_word).count() == 2;
        let is_number = after.trim_start().starts_with(|c: char| c.is_ascii_digit());
        if dialect.operators.contains(&mark) {
            let is_whole = self.state.depth == 0 && gap > Gap::None && is_apart;
            let is_short = after.split_whitespace().next().is_some_and(|word| word.len() < 2);
            return match self.state.last {
                // Sage's `%time I = …` is a statement.
                None => !rest.starts_with("%time "),
                Some(Some(Sign::Semicolon)) => true,
                Some(Some(Sign::Comma | Sign::Open(_))) => mark != "#" || is_apart,
                Some(Some(Sign::Close(Bracket::Round | Bracket::Square))) if is_whole => {
                    !(is_number || is_short)
                        || after.split_whitespace().filter(is_word).nth(1).is_some()
                }
                Some(None) if mark == "#" => {
                    is_apart
                        && (is_prose
                            || self.state.depth == 0
                                && !before.contains('=')
                                && before.contains([',', '*', '^'])
                                && !(is_number || is_short))
                }
                _ => is_apart && is_prose && (is_whole || is_first),
            };
        }
        // In `graph #3: x*y` the sign is part of a name.
        let is_in_name = after.split_once(':').is_some_and(|(name, list)| {
            ![before, name].iter().any(|part| part.contains(['*', '^', '(', '=', ':']))
                && list.contains(['*', '^'])
        });
        let divides = is_number && before.contains('=') && !before.contains([',', ';', ')']);
        is_first
            || !is_in_name
                && match mark {
                    "#" => true,
                    "--" => !before.ends_with(char::is_alphanumeric),
                    "%" => gap > Gap::None && !divides,
                    _ => !(before.ends_with(':') || divides),
                }
    }
}
