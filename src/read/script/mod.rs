//! Cuts text into records: lists of ideals, papers, scripts and transcripts alike.
//!
//! A line passes through these in turn:
//!
//! - `transcript` drops replies, and `headings` drops titles;
//! - `comments` blanks what is no input, and `grouping` joins lines by their `outline`;
//! - `statements` decides what each statement comes to, with `rings` for declarations, `head` for
//!   names, and `effects` for what a skipped one may do to the `names`;
//! - `rows` hands the records on.
//!
//! No ideal is computed here. A record takes along the statements that it names.

pub(super) mod comments;
mod effects;
mod facet_lists;
pub(super) mod fields;
mod grouping;
pub(super) mod head;
mod headings;
mod names;
mod outline;
mod rings;
mod rows;
mod statements;
mod transcript;

use crate::base::setting::advice;
use std::io;

use rustc_hash::FxHashSet;

use super::Format;
use super::chunk::Sink;
use super::evaluation::{RingScope, Scope, System};
use super::fault::{Fault, span_in};
use super::lines::{Lines, MAX_RECORD_BYTES};
use super::plain;
use super::syntax::{Bracket, Lexer, Sign, TokenKind};
use comments::Comments;
use grouping::{Group, Grouper};
use headings::{Heading, Headings};
use names::Names;
use outline::{Block, Depth, Outline, is_control};
use rows::Rows;
use transcript::{Prompt, Reply, is_printed_ideal, is_row_of_numbers, prompt, shows_an_ideal};

#[derive(Default)]
pub(super) struct Script {
    comments: Comments,
    names: Names,
    rows: Rows,
    headings: Headings,
    /// As the file declares it.
    ring: Option<RingScope>,
    /// In a program, what is not understood is skipped. In a list of ideals it is an error.
    is_script: bool,
    is_one_a_line: bool,
    holds_facets: bool,
    /// An option has named the system.
    system_is_fixed: bool,
    reply: Option<Reply>,
    /// Digests of the expressions that were made of names.
    derived: FxHashSet<u64>,
    /// A failed declaration: its text, line, column and fault, and the rows before it.
    unreported: Option<(String, u64, usize, Fault, u64)>,
    /// The line after the last list without brackets that started at the margin.
    after_bare_list: u64,
}

/// One statement of a group of lines.
#[derive(Default)]
struct Part<'a> {
    text: &'a str,
    line: u64,
    column: usize,
    is_control: bool,
    /// By a semicolon.
    is_terminated: bool,
    /// For a reply: the name of what was asked for.
    name: Option<String>,
}

enum LineUse {
    Understood,
    /// It only shows something again.
    Echo,
    /// With the name of its value, if it has one.
    Skipped(Option<String>),
}

/// The system of a script, if this line can only belong to one. It may still be `Unknown`.
pub(super) fn shows_script(line: &str) -> Option<System> {
    if let Some((Prompt::Input(system), _)) = prompt(line, false) {
        return Some(system).filter(|system| *system != System::Singular || line.ends_with(';'));
    }
    let first = line.split(';').next().unwrap_or_default().trim();
    let outline = Outline::of(line, Depth::default());
    match rings::declaration(first, &Names::default(), &Scope::default()) {
        Some((rings::Declaration::Ring { .. }, System::Unknown)) => None,
        Some((_, system)) => Some(system),
        _ if outline.has_label && line.contains(['*', '^']) && !line.contains("deal") => None,
        _ if outline.has_arrow && outline.assigns => Some(System::Macaulay2),
        _ if first.starts_with("proc ") => Some(System::Singular),
        _ if first.starts_with("def ") && line.ends_with(':') => Some(System::Sage),
        _ => (statements::has_constructor(line)
            || outline.control.is_some() && line.contains(['(', '=', ':']))
        .then_some(System::Unknown),
    }
}

/// Whether a line declares a ring, in a script or on paper.
pub(super) fn declares(line: &str) -> bool {
    let first = line.split(';').next().unwrap_or_default().trim();
    prompt(line, false).is_some()
        || rings::declaration(first, &Names::default(), &Scope::default()).is_some()
}

fn is_bare_list(text: &str) -> bool {
    let is_part = |kind: TokenKind| match kind {
        TokenKind::Sign(sign) => matches!(
            sign,
            Sign::Times | Sign::Caret | Sign::Comma | Sign::Colon | Sign::Minus | Sign::Plus
        ),
        other => !matches!(other, TokenKind::Text(_)),
    };
    Lexer::of(text).take(100).all(|token| token.function().is_none() && is_part(token.kind))
}

impl Script {
    /// `script` is the system, if the first lines have shown that this is a program.
    pub fn new(format: Option<Format>, script: Option<System>, holds_facets: bool) -> Self {
        let asked = format.map_or(System::Unknown, Format::system);
        let mut new =
            Self { is_one_a_line: format == Some(Format::Lines), holds_facets, ..Self::default() };
        (new.comments.system, new.system_is_fixed) = (asked, asked != System::Unknown);
        script.into_iter().for_each(|system| new.learn(system, false));
        new.is_script = script.is_some();
        new
    }

    fn system(&self) -> System {
        self.comments.system
    }

    /// A declaration tells the system more surely than anything else, but for a prompt.
    fn learn(&mut self, system: System, is_sure: bool) {
        let may_change =
            self.system() == System::Unknown || is_sure && !self.comments.is_transcript;
        if system != System::Unknown && may_change && !self.system_is_fixed {
            self.comments.system = system;
        }
        self.is_script |= !matches!(system, System::Unknown | System::Gfan);
    }

    fn scope(&self, line: u64, sink: &Sink) -> Scope {
        Scope {
            ring: sink.options.variables.clone().map(Ok).or_else(|| self.ring.clone()),
            system: self.system(),
            is_script: self.is_script,
            spelling: sink.context().spelling_at(line),
            names: Default::default(),
        }
    }

    /// Passes on the records of the next lines. Returns false at the end of the input.
    pub fn next(&mut self, lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
        if self.comments.open.is_none()
            && self.reply.is_none()
            && self.rows.is_empty()
            && !self.holds_facets
        {
            // The short cut sees only what is at hand.
            lines.peek(0)?;
            sink.set_ring(&self.ring);
            let doubts_digits = self.ring.is_none() && sink.context().indexed_from.is_some();
            if plain::cut(lines, sink, |line| !self.names.may_occur_in(line), doubts_digits) {
                (self.after_bare_list, self.headings.has_records, self.headings.after_blank) =
                    (lines.number, true, false);
                return Ok(true);
            }
        }
        let number = lines.number;
        let Some(line) = lines.peek_text(0)? else {
            self.finish(sink);
            return Ok(false);
        };
        if line.len() > MAX_RECORD_BYTES {
            self.fail(
                &Part { line: number, ..Part::default() },
                0..0,
                super::chunk::too_long(),
                sink,
            );
            lines.advance();
            return Ok(true);
        }
        let is_live = self.comments.open.is_none();
        let prompt = prompt(&line, self.comments.is_transcript).filter(|_| is_live);
        let mut name = None;
        let mut replier = match self.reply.take() {
            Some(mut reply) if reply.holds(&line) => {
                let is_above_ideal = reply.is_wanted
                    && is_row_of_numbers(&line)
                    && lines.peek_text(1)?.is_some_and(|next| shows_an_ideal(&next));
                if !(reply.is_wanted && shows_an_ideal(&line) || is_above_ideal) {
                    reply.after_blank |= line.trim().is_empty();
                    self.reply = Some(reply);
                    lines.advance();
                    return Ok(true);
                }
                name = reply.name.take();
                self.reply = Some(Reply { is_wanted: false, ..reply });
                None
            }
            // A further line of the same input.
            Some(Reply { system: System::Macaulay2, after_blank: false, .. }) => {
                Some(System::Macaulay2)
            }
            _ => None,
        };
        if let Some((Prompt::Input(system), _)) = prompt {
            // A quotation in Markdown begins as Singular's prompt does.
            replier = Some(system).filter(|system| *system != System::Singular || self.is_script);
            replier.into_iter().for_each(|system| self.learn(system, true));
            self.comments.is_transcript |= replier.is_some();
        } else if is_live && prompt.is_none() && self.is_heading(&line, lines, sink)? {
            lines.advance();
            return Ok(true);
        }
        let mut grouper = Grouper {
            comments: &mut self.comments,
            lines,
            is_script: self.is_script,
            is_one_a_line: self.is_one_a_line,
        };
        let group = grouper.next(prompt)?;
        self.headings.after_blank = group.text.is_empty();
        self.warn_of_lines(
            &group,
            number..lines.number,
            prompt.is_none() && line.starts_with([' ', '\t']),
            sink,
        );
        if let Some((outcome, is_silent)) = self.group(group, number, name, sink) {
            self.await_reply(outcome, replier, is_silent);
        }
        Ok(true)
    }

    fn is_heading(&mut self, line: &str, lines: &mut Lines, sink: &mut Sink) -> io::Result<bool> {
        let (line, number) = (comments::code(line), lines.number);
        let is_undeclared = self.ring.is_none() && sink.options.variables.is_none();
        let allows_titles = is_undeclared
            && sink.options.format.is_none_or(|format| format == Format::Facets)
            && line.starts_with(char::is_alphabetic)
            && !(line.contains(['*', '^', '=', '(', ','])
                || declares(line)
                || is_printed_ideal(line))
            && !Lexer::of(line).any(|token| {
                token.word().is_some_and(|word| {
                    self.names.get(word).is_some() || self.is_script && is_control(word)
                })
            });
        match self.headings.read(line, lines, allows_titles)? {
            Some(Heading::Skipped(warning)) => {
                sink.warn_once(warning, number);
                return Ok(true);
            }
            Some(Heading::Kept(warning)) if !self.is_script => sink.warn_once(warning, number),
            _ => {}
        }
        Ok(false)
    }

    fn warn_of_lines(
        &mut self,
        group: &Group,
        lines: std::ops::Range<u64>,
        is_indented: bool,
        sink: &mut Sink,
    ) {
        if let Some(warning) = &group.warning {
            sink.warn_once_about("comma", warning, lines.end - 1);
        }
        if group.text.is_empty() || group.fault.is_some() || !is_bare_list(&group.text) {
            return;
        }
        if is_indented && self.after_bare_list == lines.start && !group.text.contains(':') {
            let warning = "this indented line is read as a new ideal; put brackets round an ideal that spans lines";
            sink.warn_once(warning, lines.start);
        }
        self.after_bare_list = if is_indented { 0 } else { lines.end };
        if self.ring.is_none()
            && sink.options.variables.is_none()
            && sink.context().doubts_digits(&group.text, lines.start)
        {
            let warning = advice!(
                "digits are read as indices here, as in the lines above; for exponents, write \
                 `^` or give {}",
                "format singular"
            );
            sink.warn_once(warning, lines.start);
        }
    }

    /// Handles each statement. Returns what the last came to, and whether it prints nothing.
    fn group(
        &mut self,
        group: Group,
        first_line: u64,
        name: Option<String>,
        sink: &mut Sink,
    ) -> Option<(LineUse, bool)> {
        let text = &group.text;
        let whole = Part { text, line: first_line, ..Part::default() };
        let parts = self.split(text, group.control);
        let is_stray = |[before, part]: &&[Part; 2]| {
            let is_named = |word: &str| {
                self.names.get(word).is_some()
                    || before.text.contains('=') && text.starts_with(word)
            };
            let mentions_name =
                Lexer::of(part.text).take(100).any(|token| token.word().is_some_and(is_named));
            let is_program = |part: &Part| {
                part.is_control || shows_script(part.text).is_some() || declares(part.text)
            };
            is_bare_list(part.text)
                && !mentions_name
                && !is_program(part)
                && !is_program(before)
                && (!self.is_script
                    || is_bare_list(before.text) && part.text.contains(['*', '^', ',']))
        };
        let stray = parts.array_windows().find(is_stray).map(|[_, part]| {
            let message = "a semicolon may part generators or ideals; use commas for generators, and a line for each ideal";
            Fault::over(&span_in(text, part.text), message)
        });
        if let Some(fault) =
            group.fault.or(stray).or((text.len() > MAX_RECORD_BYTES).then(super::chunk::too_long))
        {
            let label = text
                .lines()
                .next()
                .and_then(|line| line.split_once(':'))
                .filter(|_| group.control.is_none());
            self.fail(
                &whole,
                label.map_or(0..0, |(label, _)| span_in(text, label.trim())),
                fault,
                sink,
            );
            return Some((LineUse::Understood, false));
        }
        let (mut line, mut column, mut reached, mut last) = (first_line, 0, 0, None);
        for part in parts {
            let start = span_in(text, part.text).start;
            for c in text[std::mem::replace(&mut reached, start)..start].chars() {
                (line, column) = if c == '\n' { (line + 1, 0) } else { (line, column + 1) };
            }
            let is_silent = part.text.contains('=') && !part.text.contains("==");
            last = Some((
                self.statement(&Part { line, column, name: name.clone(), ..part }, sink),
                is_silent,
            ));
        }
        self.rows.release(sink, false);
        last
    }

    /// The statements of a group, which semicolons part. Gfan's list of ideals gives one for each.
    fn split<'a>(&self, text: &'a str, control: Option<(usize, Block)>) -> Vec<Part<'a>> {
        let mut bounds = Vec::new();
        let is_nested = |text: &str| {
            text.trim_start()
                .strip_prefix('{')
                .is_some_and(|rest| rest.trim_start().starts_with('{'))
        };
        if self.system() == System::Gfan && is_nested(text) && text.ends_with('}') {
            let mut start = text.find('{').map_or(0, |at| at + 1);
            for (_, comma) in Lexer::of(text)
                .with_depths()
                .filter(|(depth, token)| *depth == 1 && token.is(Sign::Comma))
            {
                bounds
                    .push((std::mem::replace(&mut start, comma.span.end)..comma.span.start, false));
            }
            bounds.push((start..text.len() - 1, false));
        } else {
            // A block that words or indentation end takes the rest, and a name may hold a semicolon.
            let end = control
                .filter(|control| control.1 != Block::Brackets)
                .map_or(text.len(), |control| control.0);
            let name = text.split_once(':').filter(|(name, _)| {
                !self.is_script
                    && !name.contains(['\n', '*', '^', '(', '['])
                    && !name.split(';').next().is_some_and(|first| first.contains('='))
            });
            let mut start = 0;
            let is_singular_block = control.is_some() && self.system() == System::Singular;
            let has_marks = is_singular_block || text[..end].trim_end_matches(';').contains(';');
            for (depth, token) in Lexer::of(if has_marks { &text[..end] } else { "" }).with_depths()
            {
                let goes_on = || text[token.span.end..].trim_start().starts_with("else");
                if depth > 0 || token.span.start < name.map_or(0, |(name, _)| name.len()) {
                    continue;
                } else if token.is(Sign::Semicolon) {
                    bounds.push((
                        std::mem::replace(&mut start, token.span.end)..token.span.start,
                        true,
                    ));
                } else if is_singular_block && token.is(Sign::Close(Bracket::Curly)) && !goes_on() {
                    bounds.push((
                        std::mem::replace(&mut start, token.span.end)..token.span.end,
                        true,
                    ));
                }
            }
            let last = text[start..].strip_suffix(';').filter(|rest| !rest.ends_with('\\'));
            bounds.push((
                start
                    ..start
                        + last.map_or(text.len() - start, |last| last.trim_end_matches(';').len()),
                last.is_some(),
            ));
        }
        let part = |(span, is_terminated): (std::ops::Range<usize>, bool)| {
            let mut text = text[span].trim();
            for timer in
                ["time ", "elapsedTime ", "@time ", "%time "].iter().filter(|_| self.is_script)
            {
                text = text
                    .strip_prefix(timer)
                    .filter(|rest| !rest.trim_start().starts_with('='))
                    .map_or(text, str::trim_start);
            }
            let outline = control
                .map(|_| Outline::of(text.lines().next().unwrap_or_default(), Depth::default()));
            let is_control = outline.is_some_and(|outline| {
                outline.control.is_some()
                    || effects::defined_function(text, self.system()).is_some()
            });
            Part { text, is_control, is_terminated, ..Part::default() }
        };
        bounds.into_iter().map(part).filter(|part| !part.text.is_empty()).collect()
    }

    fn await_reply(&mut self, outcome: LineUse, replier: Option<System>, is_silent: bool) {
        let system = match (replier, &outcome) {
            (Some(System::Singular | System::Sage), _)
                if is_silent && !matches!(outcome, LineUse::Skipped(_)) =>
            {
                return;
            }
            (Some(system), _) => system,
            (None, LineUse::Echo) if self.reply.is_none() => System::Unknown,
            (None, _) => return,
        };
        let (is_wanted, name) =
            if let LineUse::Skipped(name) = outcome { (true, name) } else { (false, None) };
        self.reply = Some(Reply { system, is_wanted, name, after_blank: false });
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.report_unused_failure(sink);
        if let Some((closer, line)) = self.comments.open.take() {
            let fault =
                Fault::at(0, format!("a comment opens on this line, and no `{closer}` closes it"));
            self.fail(&Part { line, ..Part::default() }, 0..0, fault, sink);
        }
        self.rows.release(sink, true);
        if let Some((count, line)) = self.rows.skipped.take() {
            let warning = match count {
                1 => "1 statement is skipped, as no monomial ideal is known to come of it".into(),
                _ => format!(
                    "{count} statements are skipped, as no monomial ideal is known to come of them; this is the first"
                ),
            };
            sink.warn_once_about("skipped", &warning, line);
        }
    }
}
