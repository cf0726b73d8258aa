//! Cuts text into records, and follows the ring declarations between them.
//!
//! A record goes on to the next line only where a line visibly breaks off, so a lost bracket
//! costs one record and not the rest of the file.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use super::chunk::Sink;
use super::declaration::{self, Declared, Statement};
use super::fault::{Fault, offset_in};
use super::lines::{Lines, MAX_RECORD_BYTES};
use super::text::split_label;

const DISPLAY: &str = "this looks like a Macaulay2 display, with exponents or subscripts on lines \
                       of their own; paste the output of `toString I` instead";

/// A ring, or why its declaration failed.
pub(crate) type Scope = Result<Arc<Declared>, Fault>;

#[derive(Default)]
pub(crate) struct Statements {
    rings: HashMap<String, Scope>,
    /// A failed declaration, its line and the number of records before it.
    unreported: Option<(Fault, u64, u64)>,
    comment_ends_with: Option<&'static str>,
}

/// The line without its comment.
pub(crate) fn code(line: &str) -> &str {
    let starts_comment = |&(at, c): &(usize, char)| {
        let (before, rest) = line.split_at(at);
        match c {
            // `graph #3: …` is a name.
            '#' => {
                before.trim().is_empty()
                    || !(rest[1..].starts_with(|c: char| c.is_ascii_digit())
                        && rest.contains(':')
                        && !before.contains([':', '*', ',']))
            }
            '%' => before.trim().is_empty() || before.ends_with(' '),
            '-' => rest.starts_with("--") && !before.ends_with(char::is_alphanumeric),
            '/' => rest.starts_with("//"),
            _ => false,
        }
    };
    line[..line.char_indices().find(starts_comment).map_or(line.len(), |found| found.0)].trim_end()
}

/// A whole record that needs none of the care below.
#[inline]
fn is_plain(line: &[u8]) -> bool {
    let plain = |b: u8| {
        (b | 32).wrapping_sub(b'a') < 26
            || b.wrapping_sub(b'0') <= 10
            || matches!(b, b'*' | b'^' | b',' | b' ' | b'_')
    };
    line.last().is_some_and(u8::is_ascii_alphanumeric)
        && line.iter().fold(true, |all, &b| all & plain(b))
        && line
            .iter()
            .find(|b| matches!(b, b' ' | b'*' | b':' | b',' | b'^'))
            .is_some_and(|&b| b != b' ')
}

fn depth_change(c: char) -> i64 {
    i64::from("([{⟨〈".contains(c)) - i64::from(")]}⟩〉".contains(c))
}

fn depth_of(text: &str) -> i64 {
    let count = |token| text.matches(token).count() as i64;
    let angles = if text.contains("=>") { 0 } else { count("<") - count(">") };
    text.chars().map(depth_change).sum::<i64>() + count("\\langle") - count("\\rangle") + angles
}

/// The `i1 : `, `o1 = ` or `o1 : ` of a Macaulay2 transcript, and what follows it.
fn prompt(line: &str) -> Option<(&str, &str)> {
    let after = line.strip_prefix(['i', 'o'])?;
    let rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_prompt = rest.len() < after.len()
        && (rest.starts_with(" :") && !rest.starts_with(" :=")
            || rest.starts_with(" =") && line.starts_with('o'));
    is_prompt.then(|| line.split_at(offset_in(line, rest) + 2))
}

/// The index in Singular's `i[2]=yz`.
fn entry_number(line: &str) -> Option<u64> {
    let (name, index) = line.split_once("]=")?.0.split_once('[')?;
    name.trim().chars().all(|c| c.is_alphanumeric() || c == '_').then(|| index.parse().ok())?
}

fn starts_a_record(line: &str) -> bool {
    let line = line.trim_start();
    let keywords = ["ideal", "Ideal", "monomialIdeal", "vars ", "(monomial-ideal", "$"];
    split_label(line).0.is_some()
        || line.replace("=>", "").contains('=')
        || keywords.iter().any(|word| line.starts_with(word))
}

fn is_row_of_numbers(line: &str) -> bool {
    !line.trim().is_empty()
        && line.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || c == ',')
        && !line.contains(", ")
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The lines of one record, or of several statements that share lines.
struct Group {
    text: String,
    fault: Option<Fault>,
}

impl Statements {
    /// Passes on the records of the next group of lines. Returns false at the end of the input.
    pub fn next(&mut self, lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
        let number = lines.number;
        let Some(line) = lines.peek(0)? else {
            self.report_unused_failure(sink);
            return Ok(false);
        };
        if self.comment_ends_with.is_none() && (line.len() > MAX_RECORD_BYTES || is_plain(line)) {
            sink.record(line, number, 0);
            lines.advance();
            return Ok(true);
        }
        let Some(first) = self.take_code(lines)?.filter(|code| !code.trim().is_empty()) else {
            return Ok(true);
        };
        let group = self.gather(first, lines, sink)?;
        match group.fault {
            Some(fault) => sink.fault(&group.text, number, fault),
            None => self.split(&group.text, number, sink),
        }
        Ok(true)
    }

    /// Takes the next line, with its comments and prompts blanked.
    fn take_code(&mut self, lines: &mut Lines) -> io::Result<Option<String>> {
        let Some(mut line) = lines.peek_text(0)? else { return Ok(None) };
        lines.advance();
        let mut from = 0;
        loop {
            if let Some(closer) = self.comment_ends_with {
                let end = line[from..].find(closer).map(|at| from + at + closer.len());
                self.comment_ends_with = self.comment_ends_with.filter(|_| end.is_none());
                let end = end.unwrap_or(line.len());
                line.replace_range(from..end, &" ".repeat(end - from));
                from = end;
            }
            let opened = [("/*", "*/"), ("-*", "*-")].into_iter().find_map(|(opener, closer)| {
                let at = from + line[from..].find(opener)?;
                (code(&line[..at]).len() == line[..at].trim_end().len()).then_some((at, closer))
            });
            let Some((at, closer)) = opened else { break };
            line.replace_range(at..at + 2, "  ");
            (from, self.comment_ends_with) = (at, Some(closer));
        }
        Ok(Some(match prompt(&line) {
            Some((prompt, _)) if prompt.starts_with('o') && prompt.ends_with(':') => String::new(),
            Some((prompt, rest)) => " ".repeat(prompt.len()) + code(rest),
            None => code(&line).into(),
        }))
    }

    /// The next line that holds any code, and its distance.
    fn peek_code(lines: &mut Lines) -> io::Result<Option<(usize, String)>> {
        for distance in 0..100 {
            let Some(line) = lines.peek_text(distance)? else { break };
            if !code(&line).trim().is_empty() {
                return Ok(Some((distance, code(&line).into())));
            }
        }
        Ok(None)
    }

    fn gather(&mut self, first: String, lines: &mut Lines, sink: &mut Sink) -> io::Result<Group> {
        let mut depth = depth_of(split_label(&first).1);
        let mut group = Group { text: first.clone(), fault: None };
        let head = first.trim_start();
        let is_display = is_row_of_numbers(&first) && !matches!(head, "0" | "1");
        let mut last = first.clone();
        loop {
            let statement = last.rsplit(';').next().unwrap_or_default().trim_start();
            let breaks_off = last
                .ends_with([',', '(', '[', '{', '<', '⟨', '*', '·', '=', '\\', ':'])
                || last.ends_with("\\langle")
                || last.ends_with("\\cdot");
            let may_have_subscripts = head.contains("deal") && !last.ends_with(';');
            let is_listing = head == "Ideal generated by" || entry_number(head).is_some();
            if !(depth > 0 || breaks_off || is_display || may_have_subscripts || is_listing)
                || group.text.len() > MAX_RECORD_BYTES
            {
                return Ok(group);
            }
            let Some((distance, next)) = Self::peek_code(lines)? else { return Ok(group) };
            let start = next.trim_start();
            let is_indented = indentation(&next) > indentation(&first);
            let goes_on = if is_display && group.fault.is_none() {
                let above_an_ideal =
                    first.contains(' ') || start.contains("deal") || prompt(&next).is_some();
                group.fault = above_an_ideal.then(|| Fault::ambiguous(0, DISPLAY));
                above_an_ideal && distance == 0
            } else if depth <= 0
                && !breaks_off
                && next.starts_with(' ')
                && is_row_of_numbers(&next)
                && distance == 0
            {
                group.fault = Some(Fault::ambiguous(0, DISPLAY));
                true
            } else if group.fault.is_some() && is_display {
                // A long display is folded at rows of dashes, which read as comments.
                distance == 1 && lines.peek(0)?.is_some_and(|line| line.ends_with(b"----"))
                    || (distance == 0 && next.starts_with(' '))
            } else if is_listing {
                entry_number(&next)
                    .map_or(is_indented && entry_number(head).is_none(), |index| index > 1)
            } else if depth <= 0 && last.ends_with(['=', ':']) {
                !start.contains('=') && split_label(start).0.is_none()
            } else if starts_a_record(&next) {
                false
            } else if depth > 0 {
                breaks_off
                    || head.starts_with("(monomial-ideal")
                    || start.starts_with([')', ']', '}', '>', '⟩', ',', '*', '\\'])
                    || is_indented
            } else if !breaks_off {
                false
            } else if ["ideal ", "ring ", "vars "]
                .iter()
                .any(|word| statement.starts_with(word) || head.starts_with(word))
                || !last.ends_with(',')
            {
                true
            } else {
                return self.after_trailing_comma(group, &next, is_indented, lines, sink);
            };
            if !goes_on {
                return Ok(group);
            }
            for _ in 0..=distance {
                last = self.take_code(lines)?.unwrap_or_default();
                group.text.extend(["\n", &last]);
            }
            depth += depth_of(&last);
        }
    }

    /// A list without brackets ends in a comma, and an unnamed line follows.
    fn after_trailing_comma(
        &mut self,
        mut group: Group,
        next: &str,
        is_indented: bool,
        lines: &mut Lines,
        sink: &mut Sink,
    ) -> io::Result<Group> {
        let list = group.text.trim_end_matches(',');
        if list.ends_with([')', ']', '}', '>', '⟩', '$'])
            && depth_of(next) == 0
            && next.contains(['(', '[', '{', '<', '⟨'])
        {
            return Ok(group);
        }
        let advice = "put brackets round an ideal that spans lines, or give --format lines for one ideal a line";
        if sink.is_one_a_line() {
            return Ok(group);
        }
        if list.contains(',') && !is_indented {
            let line = lines.number - 1;
            sink.note_once(
                "comma",
                line,
                &format!("the line ends in a comma, and the next is read as a new ideal; {advice}"),
            );
            return Ok(group);
        }
        let message = format!(
            "after this comma the next line may go on with the ideal or start another; {advice}"
        );
        group.fault = Some(Fault::ambiguous(list.len(), message));
        while let Some(line) = self.take_code(lines)? {
            if !(line.trim().is_empty() || line.ends_with(',')) {
                break;
            }
        }
        Ok(group)
    }

    /// Handles each statement between semicolons.
    fn split(&mut self, text: &str, first_line: u64, sink: &mut Sink) {
        let label_end = offset_in(text, split_label(text).1);
        let (mut depth, mut previous) = (0, ' ');
        let ends =
            text.char_indices().skip_while(|&(at, _)| at < label_end).filter_map(|(at, c)| {
                depth += depth_change(c);
                (std::mem::replace(&mut previous, c) != '\\' && c == ';' && depth <= 0)
                    .then_some(at)
            });
        let parts = ends
            .chain([text.len()])
            .scan(0, |start, end| Some(&text[std::mem::replace(start, end + 1)..end]));
        let parts: Vec<_> = parts.map(str::trim).filter(|part| !part.is_empty()).collect();
        let is_bare = |part: &&str| {
            !(part.contains(['=', '(', '[', '{', '<', '"'])
                || declaration::statement(part).is_some())
        };
        if let Some(second) = parts.iter().copied().filter(is_bare).nth(1) {
            let message = "a semicolon may part generators or ideals; use commas for generators, and a line for each ideal";
            return sink.fault(
                text,
                first_line,
                Fault::ambiguous(offset_in(text, second), message),
            );
        }
        let (mut line, mut column, mut reached) = (first_line, 0, 0);
        for part in parts {
            let start = offset_in(text, part);
            for c in text[std::mem::replace(&mut reached, start)..start].chars() {
                (line, column) = if c == '\n' { (line + 1, 0) } else { (line, column + 1) };
            }
            match declaration::statement(part).filter(|_| start >= label_end) {
                Some(statement) => self.follow(statement, part, line, sink),
                None if self.rings.contains_key(part) && indentation(text) > 0 => {}
                None => sink.record(part.as_bytes(), line, column),
            }
        }
    }

    fn follow(&mut self, statement: Statement, text: &str, line: u64, sink: &mut Sink) {
        let mut name = "";
        let scope = match statement {
            Statement::Idle => return,
            Statement::Ring { name: given, ring, characteristic } => {
                name = given;
                sink.note_characteristic(characteristic, line);
                ring.map(Arc::new)
            }
            Statement::NoVariables => Declared::new(Vec::new()).map(Arc::new),
            Statement::Names(names) => match sink.scope() {
                Some(Ok(ring)) => names.and_then(|names| ring.shown_as(names)).map(Arc::new),
                _ => return,
            },
            Statement::Use(name) => self
                .rings
                .get(name)
                .cloned()
                .unwrap_or_else(|| Err(Fault::at(0, "no ring of this name was declared"))),
        };
        self.report_unused_failure(sink);
        let scope = scope.map_err(|fault| {
            let (lines, column) = fault.position(text);
            let fault = fault.within(format!(
                "in the ring declared at line {}, column {}",
                line + lines,
                column + 1
            ));
            self.unreported = Some((fault.clone(), line, sink.records()));
            fault
        });
        if self.rings.len() > 1000 {
            self.rings.clear();
        }
        self.rings.insert(name.into(), scope.clone());
        sink.set_scope(scope);
    }

    /// A failed declaration fails the ideals in its ring. If there were none, it gets a row itself.
    fn report_unused_failure(&mut self, sink: &mut Sink) {
        if let Some((fault, line, _)) =
            self.unreported.take().filter(|failure| failure.2 == sink.records())
        {
            sink.fault("", line, fault);
        }
    }
}
