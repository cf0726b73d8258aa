//! From text to tokens. It never fails: what it does not know is a token too, so that a statement
//! in any language can be measured and skipped.

use std::borrow::Cow;

use super::{Bracket, Function, Span};
use crate::ideals::GREEK;

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";
/// LaTeX that leaves no mark on an ideal.
const SPACING: [&str; 21] = [
    "{}\\left", "\\,", "\\;", "\\!", "\\ ", "\\quad", "\\qquad", "\\left", "\\right", "\\bigl",
    "\\bigr", "\\big", "\\\\", "\\(", "\\)", "\\[", "\\]", "&", "$", "~", "\u{200b}",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Open(Bracket),
    Close(Bracket),
    Comma,
    Semicolon,
    Colon,
    Dot,
    /// `..`
    Range,
    /// `...` or `\ldots`
    Ellipsis,
    Plus,
    Minus,
    Times,
    Divide,
    Caret,
    Subscript,
    Hash,
    Bar,
    Intersection,
    /// Between an ideal and its ring.
    Subset,
    /// `=`
    Assign,
    /// `:=`, or CoCoA's `::=`
    Define,
    /// `+=`, `++` and their like
    Update,
    /// `=>`
    Option,
    /// `->`
    Arrow,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// Where one sign begins another, the longer comes first.
const SIGNS: &[(&str, Sign)] = {
    use {Bracket::*, Sign::*};
    &[
        (",", Comma),
        ("**", Caret),
        ("*=", Update),
        ("*", Times),
        ("^=", Update),
        ("^", Caret),
        ("(", Open(Round)),
        (")", Close(Round)),
        ("{", Open(Curly)),
        ("}", Close(Curly)),
        ("[", Open(Square)),
        ("]", Close(Square)),
        (";", Semicolon),
        ("==", Equal),
        ("=>", Option),
        ("=", Assign),
        ("::=", Define),
        (":=", Define),
        (":", Colon),
        ("...", Ellipsis),
        ("..", Range),
        (".", Dot),
        ("++", Update),
        ("+=", Update),
        ("+", Plus),
        ("->", Arrow),
        ("-=", Update),
        ("-", Minus),
        ("/=", Update),
        ("/", Divide),
        ("_", Subscript),
        ("#", Hash),
        ("|=", Update),
        ("|", Bar),
        ("!=", NotEqual),
        ("<=", LessOrEqual),
        ("<", Less),
        (">=", GreaterOrEqual),
        (">", Greater),
        ("\\{", Open(Curly)),
        ("\\}", Close(Curly)),
        ("\\langle", Open(Angle)),
        ("\\rangle", Close(Angle)),
        ("\\cdot", Times),
        ("\\times", Times),
        ("\\cap", Intersection),
        ("\\colon", Colon),
        ("\\ldots", Ellipsis),
        ("\\cdots", Ellipsis),
        ("\\dots", Ellipsis),
        ("\\subseteq", Subset),
        ("\\subset", Subset),
        ("\\in", Subset),
        ("⟨", Open(Angle)),
        ("⟩", Close(Angle)),
        ("\u{2329}", Open(Angle)),
        ("\u{232a}", Close(Angle)),
        ("\u{3008}", Open(Angle)),
        ("\u{3009}", Close(Angle)),
        ("，", Comma),
        ("·", Times),
        ("⋅", Times),
        ("×", Times),
        ("∗", Times),
        ("∙", Times),
        ("•", Times),
        ("−", Minus),
        ("–", Minus),
        ("∩", Intersection),
        ("…", Ellipsis),
        ("⊆", Subset),
        ("⊂", Subset),
        ("≤", LessOrEqual),
        ("≥", GreaterOrEqual),
        ("≠", NotEqual),
    ]
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind<'a> {
    Word(Cow<'a, str>),
    Number(&'a str),
    /// Raised digits, as plain ones.
    Exponent(String),
    Text(&'a str),
    Sign(Sign),
    Unknown,
    End,
}

/// The white space before a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    None,
    Space,
    /// A tab or several spaces, as between the columns of a table.
    Wide,
    Line,
}

#[derive(Clone, Debug)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind<'a>,
    pub span: Span,
    pub gap: Gap,
}

impl Token<'_> {
    pub fn is(&self, sign: Sign) -> bool {
        self.sign() == Some(sign)
    }

    pub fn sign(&self) -> Option<Sign> {
        if let TokenKind::Sign(sign) = self.kind { Some(sign) } else { None }
    }

    pub fn word(&self) -> Option<&str> {
        if let TokenKind::Word(word) = &self.kind { Some(word) } else { None }
    }

    pub fn is_text(&self) -> bool {
        matches!(self.kind, TokenKind::Text(_))
    }

    pub fn function(&self) -> Option<Function> {
        Function::named(self.word()?)
    }

    /// What it adds to the number of open brackets.
    pub fn depth_change(&self) -> i64 {
        match self.sign() {
            Some(Sign::Open(_)) => 1,
            Some(Sign::Close(_)) => -1,
            _ => 0,
        }
    }
}

/// Latin, Greek and Cyrillic letters without accents. Raised and lowered letters are not among
/// them, so `xⁿ` is no product, and neither is the `Â²` of a file decoded twice.
pub(crate) fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || (matches!(c, 'Α'..='ϵ' | 'А'..='я' | 'µ' | 'ℓ') && c.is_alphabetic())
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    /// Up to here there is no closing quote, so that a line of open ones is searched only once.
    unquoted_until: [usize; 2],
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        Some(self.token()).filter(|token| token.kind != TokenKind::End)
    }
}

impl<'a> Lexer<'a> {
    /// Spans count from the start of `text`, though reading begins at `offset`.
    pub fn new(text: &'a str, offset: usize) -> Self {
        Self { text, offset, unquoted_until: [0; 2] }
    }

    pub fn of(text: &'a str) -> Self {
        Self::new(text, 0)
    }

    /// The tokens, each with the number of brackets round it. A bracket is not within itself.
    pub fn with_depths(self) -> impl Iterator<Item = (i64, Token<'a>)> + Clone {
        self.scan(0, |depth, token| {
            let before = std::mem::replace(depth, *depth + token.depth_change());
            Some((before.min(*depth), token))
        })
    }

    pub fn token(&mut self) -> Token<'a> {
        let gap = self.gap();
        let start = self.offset;
        let kind = self.kind();
        Token { kind, span: start..self.offset, gap }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn run_of(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !accept(c)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    /// Takes `token` if it stands right here. A command of LaTeX must end where the token does.
    fn eat(&mut self, token: &str) -> bool {
        let is_whole = |after: &str| !(token.ends_with(is_letter) && after.starts_with(is_letter));
        let found = self.rest().strip_prefix(token).is_some_and(is_whole);
        self.offset += if found { token.len() } else { 0 };
        found
    }

    fn gap(&mut self) -> Gap {
        let mut gap = Gap::None;
        loop {
            gap = gap.max(match self.run_of(|c| c.is_whitespace() || c == '\u{feff}') {
                "" => Gap::None,
                space if space.contains('\n') => Gap::Line,
                space if space == "\t" || space.chars().nth(1).is_some() => Gap::Wide,
                _ => Gap::Space,
            });
            let may_be_spacing = self.rest().starts_with(['\\', '&', '{', '$', '~', '\u{200b}']);
            if !may_be_spacing || !SPACING.iter().any(|s| self.eat(s)) {
                return gap;
            }
            gap = gap.max(Gap::Space);
        }
    }

    fn kind(&mut self) -> TokenKind<'a> {
        let Some(first) = self.rest().chars().next() else { return TokenKind::End };
        if first.is_ascii_digit() {
            return self.number();
        }
        if is_letter(first) {
            return TokenKind::Word(self.word(Cow::Borrowed("")));
        }
        let lead = self.rest().as_bytes()[0];
        let mut signs = SIGNS.iter().filter(|entry| entry.0.as_bytes()[0] == lead);
        if let Some(&(_, sign)) = signs.find(|entry| self.eat(entry.0)) {
            return TokenKind::Sign(sign);
        }
        let exponent = self.script_digits(SUPERSCRIPTS);
        if !exponent.is_empty() {
            return TokenKind::Exponent(exponent);
        }
        self.offset += first.len_utf8();
        match first {
            '"' | '\'' => self.text_until(first as u8),
            '\\' => self.command(),
            '√' => TokenKind::Word("√".into()),
            '∨' => TokenKind::Word("∨".into()),
            _ => TokenKind::Unknown,
        }
    }

    fn number(&mut self) -> TokenKind<'a> {
        let start = self.offset;
        self.run_of(|c| c.is_ascii_digit());
        if let [b'.', b'0'..=b'9', ..] = self.rest().as_bytes() {
            self.offset += 1;
            self.run_of(|c| c.is_ascii_digit());
        }
        TokenKind::Number(&self.text[start..self.offset])
    }

    /// A string must close on its line.
    fn text_until(&mut self, quote: u8) -> TokenKind<'a> {
        let (rest, mut length) = (self.rest(), 0);
        let searched = &mut self.unquoted_until[usize::from(quote == b'"')];
        if self.offset < *searched {
            return TokenKind::Unknown;
        }
        while let Some(&byte) = rest.as_bytes().get(length).filter(|&&byte| byte != b'\n') {
            if byte == quote {
                self.offset += length + 1;
                return TokenKind::Text(&rest[..length]);
            }
            length += 1 + usize::from(byte == b'\\');
        }
        *searched = self.offset + length;
        TokenKind::Unknown
    }

    /// What follows a backslash.
    fn command(&mut self) -> TokenKind<'a> {
        let name = self.run_of(|c| c.is_ascii_alphabetic());
        if let Some(&(_, letter)) = GREEK.iter().find(|entry| entry.0 == name) {
            return TokenKind::Word(self.word(letter.to_string().into()));
        }
        let mut ahead = self.clone();
        match name {
            "sqrt" => TokenKind::Word("√".into()),
            "vee" => TokenKind::Word("∨".into()),
            "texttt" | "operatorname" | "mathrm" if ahead.eat("{") => {
                let function = ahead.run_of(|c| c.is_ascii_alphabetic());
                if !(ahead.eat("}") && Function::named(function).is_some()) {
                    return TokenKind::Unknown;
                }
                *self = ahead;
                TokenKind::Word(function.into())
            }
            _ => TokenKind::Unknown,
        }
    }

    /// Letters, digits and subscripts without a break. It may hold several variables.
    fn word(&mut self, stem: Cow<'a, str>) -> Cow<'a, str> {
        let start = self.offset;
        let is_inner = |c: char| is_letter(c) || c.is_ascii_digit() || c == '\'';
        self.run_of(is_inner);
        while self.rest().strip_prefix('_').is_some_and(|rest| rest.starts_with(is_inner)) {
            self.offset += 1;
            self.run_of(is_inner);
        }
        let word = stem + &self.text[start..self.offset];
        match self.subscript() {
            Some(indices) if indices.contains(',') => format!("{word}_({indices})").into(),
            Some(index) => format!("{word}_{index}").into(),
            None => word,
        }
    }

    /// The numbers of `₁₂`, `₁,₂`, `_{1,2}` or `_(1,2)`, if that stands right here.
    fn subscript(&mut self) -> Option<String> {
        let Some(rest) = self.rest().strip_prefix('_') else {
            let mut indices = Some(self.script_digits(SUBSCRIPTS)).filter(|d| !d.is_empty())?;
            let is_lowered = |rest: &str| rest.starts_with(|c| SUBSCRIPTS.contains(c));
            while self.rest().strip_prefix(',').is_some_and(is_lowered) {
                self.offset += 1;
                indices.extend([",", &self.script_digits(SUBSCRIPTS)]);
            }
            return Some(indices);
        };
        let (inside, close) = [('{', '}'), ('(', ')')]
            .into_iter()
            .find_map(|(open, close)| Some((rest.strip_prefix(open)?, close)))?;
        let length = inside.find(|c: char| !(c.is_ascii_digit() || c == ',' || c == ' '))?;
        let numbers: Vec<_> = inside[..length].split(',').map(str::trim).collect();
        let well_formed = numbers.iter().all(|number| !number.is_empty() && !number.contains(' '));
        (well_formed && inside[length..].starts_with(close)).then(|| {
            self.offset += length + 3;
            numbers.join(",")
        })
    }

    /// Raised or lowered digits, as plain ones.
    fn script_digits(&mut self, alphabet: &str) -> String {
        let plain =
            |c| alphabet.chars().position(|digit| digit == c).map(|d| (b'0' + d as u8) as char);
        self.run_of(|c| !c.is_ascii() && plain(c).is_some()).chars().filter_map(plain).collect()
    }
}
