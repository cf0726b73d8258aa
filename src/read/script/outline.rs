//! The shape of one line: how it starts and ends, and which brackets it leaves open.

use crate::read::evaluation::System;
use crate::read::syntax::{Bracket, Function, Gap, Lexer, Sign, Token, TokenKind};

/// Words that begin a statement which holds other statements.
const CONTROL: [&str; 22] = [
    "for", "while", "if", "else", "elif", "try", "with", "def", "class", "function", "macro",
    "begin", "let", "struct", "proc", "static", "example", "For", "Foreach", "While", "If",
    "Define",
];
/// Words of Macaulay2 after which a statement goes on.
const LINKS: [&str; 9] = ["do", "list", "then", "else", "and", "or", "in", "to", "when"];

pub(super) fn is_control(word: &str) -> bool {
    CONTROL.contains(&word)
}

/// How a statement that holds others shows where it ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Block {
    /// Macaulay2 and Singular.
    Brackets,
    /// Python.
    Indentation,
    /// Julia's `end`, and CoCoA's `EndFor`.
    Words,
}

impl Block {
    /// Of a statement that begins with a word of control.
    pub fn of(statement: &str, system: System) -> Self {
        let line = statement.lines().next().unwrap_or_default().trim();
        let mut outer =
            Lexer::of(line).with_depths().filter(|(depth, _)| *depth <= 0).map(|(_, token)| token);
        match system {
            System::Macaulay2 | System::Singular => Self::Brackets,
            System::Sage => Self::Indentation,
            System::Oscar | System::Cocoa => Self::Words,
            _ if line.starts_with(char::is_uppercase) => Self::Words,
            _ if outer.clone().any(|token| {
                matches!(token.word(), Some("do" | "list" | "then" | "from" | "proc" | "example"))
            }) =>
            {
                Self::Brackets
            }
            _ if outer.clone().any(|token| {
                token.is(Sign::Colon) && !line[token.span.end..].starts_with(char::is_alphanumeric)
            }) =>
            {
                Self::Indentation
            }
            _ if outer.nth(1).is_some_and(|token| token.depth_change() > 0)
                || line.starts_with("def ") =>
            {
                Self::Brackets
            }
            _ => Self::Words,
        }
    }
}

/// The brackets that are open, `<` among them where it cannot be a comparison.
#[derive(Clone, Copy, Default)]
pub(super) struct Depth {
    pub all: i64,
    angles: i64,
    after_operand: bool,
}

impl Depth {
    fn follow(&mut self, token: &Token) -> i64 {
        let angle = match token.sign() {
            Some(Sign::Less) if !self.after_operand && self.all == self.angles => 1,
            Some(Sign::Greater) if self.angles > 0 => -1,
            _ => 0,
        };
        // `<<` prints, and `<-` assigns.
        self.after_operand =
            token.sign().is_none() || token.depth_change() < 0 || token.is(Sign::Less);
        self.angles += angle;
        self.all = (self.all + angle + token.depth_change()).max(0);
        angle + token.depth_change()
    }
}

#[derive(Default)]
pub(super) struct Outline {
    pub indentation: usize,
    pub first: Option<Sign>,
    pub last: Option<Sign>,
    /// The brackets that it opens, less those that it closes.
    pub opened: i64,
    /// Those that are open after it.
    pub depth: Depth,
    pub assigns: bool,
    pub has_label: bool,
    /// It begins as an ideal does, whatever came before.
    pub has_keyword: bool,
    /// Where a statement of control begins.
    pub control: Option<usize>,
    pub has_arrow: bool,
    /// It ends in `do` or the like, or in a backslash.
    pub ends_in_link: bool,
    /// It belongs to the statement of control before it, as `else` and `end` do.
    pub resumes: bool,
    /// The blocks that its words open, less those that they close.
    pub blocks: i64,
    /// Whether its last statement, if one begins in it, goes on up to a semicolon.
    pub needs_semicolon: Option<bool>,
    pub has_semicolon: bool,
}

impl Outline {
    pub fn of(line: &str, depth: Depth) -> Self {
        let code = line.trim_start();
        let mut outline = Self { indentation: line.len() - code.len(), depth, ..Self::default() };
        outline.has_keyword = code.starts_with('$') || code.starts_with("(monomial-ideal");
        outline.depth.after_operand |= code.starts_with("<<") || code.starts_with("< \"");
        let (mut starts_statement, mut is_first) = (true, true);
        for token in Lexer::of(line) {
            let is_outer = outline.opened <= 0;
            outline.opened += outline.depth.follow(&token);
            outline.ends_in_link =
                token.kind == TokenKind::Unknown && &line[token.span.clone()] == "\\";
            if let Some(word) = token.word().filter(|word| word.len() > 1 && is_outer) {
                outline.read_word(word, &token, line, starts_statement, is_first);
            } else if starts_statement {
                outline.needs_semicolon = Some(false);
            }
            match token.sign() {
                Some(Sign::Assign | Sign::Define | Sign::Update) if is_outer => {
                    outline.assigns = true
                }
                Some(Sign::Colon) if is_outer && !is_first => outline.has_label = true,
                Some(Sign::Arrow) => outline.has_arrow = true,
                Some(Sign::Semicolon) => {
                    (outline.needs_semicolon, outline.has_semicolon) = (Some(false), true)
                }
                _ => {}
            }
            if std::mem::take(&mut is_first) {
                outline.first = token.sign();
                outline.resumes |= token.is(Sign::Open(Bracket::Curly));
            }
            outline.last = token.sign();
            starts_statement = token.is(Sign::Semicolon) && outline.opened <= 0;
        }
        outline
    }

    fn read_word(
        &mut self,
        word: &str,
        token: &Token,
        line: &str,
        starts_statement: bool,
        is_first: bool,
    ) {
        let after = &line[token.span.end..];
        let is_name = after.trim_start().starts_with(['=', '*', '^', ',']);
        let ends_block = word == "end" || word.starts_with("End");
        if starts_statement {
            self.needs_semicolon =
                Some(matches!(word, "ideal" | "ring" | "vars") && after.starts_with(' '));
            self.control =
                self.control.or((is_control(word) && !is_name).then_some(token.span.start));
        }
        if is_first {
            self.has_keyword |= token.function() == Some(Function::Ideal) || word == "vars";
            self.resumes = ends_block
                || matches!(word, "else" | "elif" | "elseif" | "except" | "catch" | "finally");
        }
        let opens_block =
            is_control(word) && word != "else" || matches!(word, "do" | "module" | "quote");
        self.blocks += i64::from(opens_block && (token.gap > Gap::None || starts_statement))
            - i64::from(ends_block);
        self.ends_in_link = LINKS.contains(&word);
    }

    /// Whether it gives something a name, so that it cannot be the rest of a list.
    pub fn is_named(&self) -> bool {
        (self.assigns || self.has_label) && self.opened >= 0
    }

    /// Whether it ends where no expression can.
    pub fn breaks_off(&self) -> bool {
        use Sign::*;
        matches!(
            self.last,
            Some(
                Comma
                    | Open(_)
                    | Less
                    | Times
                    | Plus
                    | Caret
                    | Assign
                    | Define
                    | Colon
                    | Intersection
                    | Arrow
                    | Option
            )
        )
    }
}
