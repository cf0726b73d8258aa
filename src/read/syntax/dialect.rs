//! The one table of what differs between the systems.

use super::{Bracket, Sign, Token};

pub(crate) struct Dialect {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    pub prompts: &'static [&'static str],
    /// Words that begin a statement only here.
    pub openers: &'static [&'static str],
    /// Of the marks `#`, `%`, `--` and `//`: those that always begin a comment, and those that are
    /// operators. Files mix systems, so any other begins one too.
    pub comments: &'static [&'static str],
    pub operators: &'static [&'static str],
    /// What opens and closes a comment or a string of several lines, beside `/*` and `*/`.
    pub long_comments: &'static [[&'static str; 2]],
    pub has_long_strings: bool,
    pub blocks: Block,
    pub needs_semicolons: bool,
    /// That of `L[i]`.
    pub first_index: Option<i128>,
    pub power: Reach,
    /// Whether the variables of earlier rings stay in use. If not, neither do any other names.
    pub keeps_variables: bool,
    /// Whether a name that a function sets is its own.
    pub has_local_names: bool,
}

/// How a statement that holds others shows where it ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Block {
    Brackets,
    Indentation,
    /// Julia's `end`, and CoCoA's `EndFor`.
    Words,
}

/// What `^` raises.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// The last variable of `xy^2`, and the value of `f(I)^2`.
    Factor,
    /// All of `xy`. Operators also go through the items of `(x, y)` one by one.
    Word,
    /// The argument of `f(I)^2`.
    Argument,
}

const ON_PAPER: Dialect = Dialect {
    name: "lists of monomials",
    extensions: &[],
    prompts: &[],
    openers: &[],
    comments: &[],
    operators: &[],
    long_comments: &[],
    has_long_strings: false,
    blocks: Block::Brackets,
    needs_semicolons: false,
    first_index: None,
    power: Reach::Factor,
    keeps_variables: true,
    has_local_names: false,
};

/// Text of no system.
pub(crate) static PAPER: Dialect = ON_PAPER;
/// The same, but `{{…}, {…}}` lists ideals.
pub(crate) static GFAN: Dialect = Dialect { name: "Gfan", ..ON_PAPER };
pub(crate) static MACAULAY2: Dialect = Dialect {
    name: "Macaulay2",
    extensions: &["m2"],
    openers: &["needsPackage", "loadPackage", "installPackage", "restart"],
    comments: &["--"],
    operators: &["#", "%", "//"],
    long_comments: &[["-*", "*-"], ["///", "///"]],
    power: Reach::Argument,
    ..ON_PAPER
};
pub(crate) static SINGULAR: Dialect = Dialect {
    name: "Singular",
    extensions: &["sing", "singular"],
    prompts: &["> "],
    openers: &["LIB", "proc", "setring", "qring"],
    comments: &["//"],
    operators: &["#", "%", "--"],
    has_long_strings: true,
    needs_semicolons: true,
    first_index: Some(1),
    power: Reach::Word,
    keeps_variables: false,
    ..ON_PAPER
};
pub(crate) static SAGE: Dialect = Dialect {
    name: "Sage",
    extensions: &["sage", "py"],
    prompts: &["sage: ", ">>> "],
    openers: &["import"],
    comments: &["#"],
    operators: &["%", "//"],
    long_comments: &[["\"\"\""; 2], ["'''"; 2]],
    blocks: Block::Indentation,
    first_index: Some(0),
    has_local_names: true,
    ..ON_PAPER
};
pub(crate) static OSCAR: Dialect = Dialect {
    name: "OSCAR",
    extensions: &["jl"],
    prompts: &["julia> "],
    openers: &["using", "function"],
    comments: &["#"],
    operators: &["%", "//"],
    long_comments: &[["#=", "=#"], ["\"\"\""; 2]],
    blocks: Block::Words,
    first_index: Some(1),
    has_local_names: true,
    ..ON_PAPER
};
pub(crate) static COCOA: Dialect = Dialect {
    name: "CoCoA",
    extensions: &["cocoa", "cocoa4", "cocoa5", "coc"],
    openers: &["Define"],
    comments: &["--", "//"],
    blocks: Block::Words,
    needs_semicolons: true,
    first_index: Some(1),
    has_local_names: true,
    ..ON_PAPER
};
pub(crate) static SYSTEMS: [&Dialect; 5] = [&MACAULAY2, &SINGULAR, &SAGE, &OSCAR, &COCOA];

/// Words that begin a statement which holds other statements.
const CONTROL: &str = "for while if else elif try except finally with def class function macro \
                       begin let struct proc static example For Foreach While If Define";

pub(crate) fn is_among(list: &str, word: &str) -> bool {
    word.len() > 1 && list.split(' ').any(|own| own == word)
}

pub(crate) fn is_control(word: &str) -> bool {
    is_among(CONTROL, word)
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Default for &Dialect {
    fn default() -> Self {
        &PAPER
    }
}

impl Dialect {
    pub fn is_system(&self) -> bool {
        *self != PAPER && *self != GFAN
    }

    /// Whether these tokens begin a loop, a branch or a definition.
    pub fn begins_block(&self, tokens: &[Token]) -> bool {
        let is_name = |next: &Token| {
            next.assigns() || matches!(next.sign(), Some(Sign::Times | Sign::Caret | Sign::Comma))
        };
        // Singular's `def j = …` names a value.
        let is_typed = tokens.get(2).is_some_and(Token::assigns) && tokens[0].word() == Some("def");
        tokens.first().and_then(Token::word).is_some_and(is_control)
            && !(tokens.get(1).is_some_and(is_name) || is_typed)
    }

    /// The system in which alone a statement can begin so. A ring shows its system as it is read.
    pub fn shown_by(tokens: &[Token]) -> Option<&'static Self> {
        let (first, second) = (tokens.first()?.word()?, tokens.get(1));
        let has = |sign| tokens.iter().any(|token| token.is(sign));
        let has_word =
            |list| tokens.iter().filter_map(Token::word).any(|word| is_among(list, word));
        let is_applied = second.is_none_or(|next| next.sign().is_none() || next.opens());
        let declares = tokens.get(2).is_some_and(|third| third.is(Sign::Assign));
        let own = SYSTEMS.into_iter().find(|system| system.openers.contains(&first) && is_applied);
        let is_block =
            PAPER.begins_block(tokens) && tokens.iter().any(|token| token.sign().is_some());
        own.or(Some(match first {
            "ring" | "ideal" | "poly" | "int" if declares && second?.word().is_some() => &SINGULAR,
            "from" if has_word("import") => &SAGE,
            _ if !is_block => (has(Sign::Arrow) && second?.assigns()).then_some(&MACAULAY2)?,
            _ if first.starts_with(char::is_uppercase) => &COCOA,
            _ if has_word("do list then from") => &MACAULAY2,
            _ if tokens.last()?.is(Sign::Colon) || first == "def" => &SAGE,
            _ if second?.is(Sign::Open(Bracket::Round)) => &SINGULAR,
            _ => &OSCAR,
        }))
    }
}
