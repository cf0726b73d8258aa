//! From text to tokens. It never fails: what it does not know is a token too, so that a statement
//! in any language can be measured and skipped.

use std::cmp::Reverse;
use std::sync::LazyLock;

use compact_str::format_compact;
use itertools::Itertools;

use super::{Bracket, Dialect, Function, Name, Span};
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
    /// `==`, `<=` and their like
    Comparison,
    Less,
}

/// The spellings of each sign. Of those that fit, the longest counts.
const SIGNS: [(Sign, &str); 31] = {
    use {Bracket::*, Sign::*};
    [
        (Comma, ", ，"),
        (Times, r"* \cdot \times · ⋅ × ∗ ∙ •"),
        (Caret, "^ **"),
        (Open(Round), "("),
        (Close(Round), ")"),
        (Open(Curly), r"{ \{"),
        (Close(Curly), r"} \}"),
        (Open(Square), "["),
        (Close(Square), "]"),
        (Open(Angle), "\\langle ⟨ \u{2329} \u{3008}"),
        (Close(Angle), "\\rangle ⟩ \u{232a} \u{3009}"),
        (Semicolon, ";"),
        (Colon, r": \colon"),
        (Dot, "."),
        (Range, ".."),
        (Ellipsis, r"... \ldots \cdots \dots …"),
        (Plus, "+"),
        (Minus, "- − –"),
        (Divide, "/"),
        (Subscript, "_"),
        (Hash, "#"),
        (Bar, "|"),
        (Intersection, r"\cap ∩"),
        (Subset, r"\subseteq \subset \in ⊆ ⊂"),
        (Assign, "="),
        (Define, ":= ::="),
        (Update, "*= ^= ++ -- += -= /= |= <-"),
        (Option, "=>"),
        (Arrow, "->"),
        (Comparison, "== === != =!= <= >= > ≤ ≥ ≠"),
        (Less, "< <<"),
    ]
};

/// The same by their first bytes, with the longest first.
static SPELLINGS: LazyLock<[Vec<(&str, Sign)>; 256]> = LazyLock::new(|| {
    let mut table = std::array::from_fn(|_| Vec::new());
    let all = SIGNS.iter().flat_map(|&(sign, list)| list.split(' ').map(move |text| (text, sign)));
    for entry in all.sorted_by_key(|entry| Reverse(entry.0.len())) {
        table[usize::from(entry.0.as_bytes()[0])].push(entry);
    }
    table
});

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Word(Name),
    Number(Name),
    /// Raised digits, as plain ones.
    Exponent(Name),
    Text(Name),
    Sign(Sign),
    Comment,
    /// Stands for the middle of a statement that is too long to keep.
    Elided,
    Unknown,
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
pub(crate) struct Token {
    pub kind: TokenKind,
    pub span: Span,
    pub gap: Gap,
    /// The number of brackets round it. A bracket is not within itself.
    pub depth: u32,
}

impl Token {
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

    pub fn opens(&self) -> bool {
        matches!(self.sign(), Some(Sign::Open(_)))
    }

    pub fn closes(&self) -> bool {
        matches!(self.sign(), Some(Sign::Close(_)))
    }

    pub fn assigns(&self) -> bool {
        matches!(self.sign(), Some(Sign::Assign | Sign::Define | Sign::Update))
    }
}

/// Latin, Greek and Cyrillic letters without accents. Raised and lowered letters are not among
/// them, so `xⁿ` is no product, and neither is the `Â²` of a file decoded twice.
pub(crate) fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || (matches!(c, 'Α'..='ϵ' | 'А'..='я' | 'µ' | 'ℓ') && c.is_alphabetic())
}

/// What one line leaves to the next.
#[derive(Clone, Copy, Default)]
pub(crate) struct State {
    pub depth: u32,
    /// The open brackets that were written `<`.
    pub angles: u32,
    /// Once there has been a token: the last one's sign, if it has any.
    pub last: Option<Option<Sign>>,
    /// What closes the open comment.
    pub comment: Option<&'static str>,
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
    pub(super) state: State,
    /// Without one, nothing is a comment.
    pub(super) dialect: Option<&'static Dialect>,
    /// Up to here there is no closing quote, so that a line of open ones is searched only once.
    unquoted_until: [usize; 2],
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    #[inline]
    fn next(&mut self) -> Option<Token> {
        let gap = if self.state.comment.is_some() { Gap::Space } else { self.gap() };
        let (start, first) = (self.offset, self.rest().chars().next()?);
        let kind = if self.takes_comment(gap) { TokenKind::Comment } else { self.kind(first) };
        let mut token = Token { kind, span: start..self.offset, gap, depth: self.state.depth };
        if token.closes() {
            token.depth = token.depth.saturating_sub(1);
        }
        if token.kind != TokenKind::Comment {
            self.state.depth = token.depth + u32::from(token.opens());
            self.state.last = Some(token.sign());
        }
        Some(token)
    }
}

impl<'a> Lexer<'a> {
    pub fn of(text: &'a str) -> Self {
        Self { text, offset: 0, state: State::default(), dialect: None, unquoted_until: [0; 2] }
    }

    /// For a line of a file, from an offset on.
    pub(super) fn of_line(
        line: &'a str,
        offset: usize,
        state: State,
        dialect: &'static Dialect,
    ) -> Self {
        Self { offset, state, dialect: Some(dialect), ..Self::of(line) }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    #[inline]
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

    #[inline]
    fn gap(&mut self) -> Gap {
        let mut gap = Gap::None;
        while !matches!(self.rest().as_bytes(), [] | [b'\''..=b'[' | b']'..=b'z', ..]) {
            gap = gap.max(match self.run_of(|c| c.is_whitespace() || c == '\u{feff}') {
                "" => Gap::None,
                " " => Gap::Space,
                space if space.contains('\n') => Gap::Line,
                space if space == "\t" || space.chars().nth(1).is_some() => Gap::Wide,
                _ => Gap::Space,
            });
            let may_be_spacing = self.rest().starts_with(['\\', '&', '{', '$', '~', '\u{200b}']);
            // Python goes on in the next line after a backslash.
            let ends_line = matches!(self.rest().as_bytes(), [b'\\'] | [b'\\', b'\n', ..]);
            if !(may_be_spacing && SPACING.iter().any(|s| self.eat(s)) || ends_line) {
                break;
            }
            (self.offset, gap) = (self.offset + usize::from(ends_line), gap.max(Gap::Space));
        }
        gap
    }

    /// `<` opens a bracket where it cannot compare, print or read a file.
    fn angle(&mut self) -> Option<Sign> {
        let (state, rest) = (&mut self.state, &self.text[self.offset..]);
        let after_operand = matches!(state.last, Some(None | Some(Sign::Close(_))))
            && !self.text[..self.offset].ends_with('>');
        let sign = match rest.as_bytes() {
            [b'>', ..] if state.angles > 0 => Sign::Close(Bracket::Angle),
            [b'<', b'<' | b'=' | b'-', ..] => return None,
            [b'<', ..] if !after_operand && !rest[1..].trim_start().starts_with('"') => {
                Sign::Open(Bracket::Angle)
            }
            _ => return None,
        };
        state.angles = if rest.starts_with('<') { state.angles + 1 } else { state.angles - 1 };
        self.offset += 1;
        Some(sign)
    }

    #[inline]
    fn kind(&mut self, first: char) -> TokenKind {
        if first.is_ascii_digit() {
            return self.number();
        }
        if is_letter(first) {
            return TokenKind::Word(self.word(None));
        }
        let mut spellings = SPELLINGS[usize::from(self.rest().as_bytes()[0])].iter();
        let angle = matches!(first, '<' | '>').then(|| self.angle()).flatten();
        if let Some(sign) = angle.or_else(|| Some(spellings.find(|entry| self.eat(entry.0))?.1)) {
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

    fn number(&mut self) -> TokenKind {
        let start = self.offset;
        self.run_of(|c| c.is_ascii_digit());
        if let [b'.', b'0'..=b'9', ..] = self.rest().as_bytes() {
            self.offset += 1;
            self.run_of(|c| c.is_ascii_digit());
        }
        TokenKind::Number(self.text[start..self.offset].into())
    }

    /// Of a string that spans lines, nothing is kept.
    fn text_until(&mut self, quote: u8) -> TokenKind {
        let (rest, mut length) = (self.rest(), 0);
        let searched = &mut self.unquoted_until[usize::from(quote == b'"')];
        if self.offset < *searched {
            return TokenKind::Unknown;
        }
        while let Some(&byte) = rest.as_bytes().get(length).filter(|&&byte| byte != b'\n') {
            if byte == quote {
                self.offset += length + 1;
                return TokenKind::Text(rest[..length].into());
            }
            length += 1 + usize::from(byte == b'\\');
        }
        *searched = self.offset + length;
        // A stray quote among generators must not take the statements after it.
        let is_stray = self.text.trim_start().starts_with("ideal ");
        if quote == b'"'
            && !is_stray
            && self.dialect.is_some_and(|dialect| dialect.has_long_strings)
        {
            (self.offset, self.state.comment) = (self.text.len(), Some("\""));
            return TokenKind::Text("…".into());
        }
        TokenKind::Unknown
    }

    /// What follows a backslash.
    fn command(&mut self) -> TokenKind {
        let name = self.run_of(|c| c.is_ascii_alphabetic());
        if let Some(&(_, letter)) = GREEK.iter().find(|entry| entry.0 == name) {
            return TokenKind::Word(self.word(Some(letter)));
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
    #[inline]
    fn word(&mut self, greek: Option<char>) -> Name {
        let start = self.offset;
        let is_inner = |c: char| is_letter(c) || c.is_ascii_digit() || c == '\'';
        self.run_of(is_inner);
        while self.rest().strip_prefix('_').is_some_and(|rest| rest.starts_with(is_inner)) {
            self.offset += 1;
            self.run_of(is_inner);
        }
        let mut word = Name::from(&self.text[start..self.offset]);
        greek.into_iter().for_each(|letter| word.insert(0, letter));
        match self.rest().starts_with(|c| c == '_' || c > '~').then(|| self.subscript()).flatten() {
            Some(indices) if indices.contains(',') => format_compact!("{word}_({indices})"),
            Some(index) => format_compact!("{word}_{index}"),
            None => word,
        }
    }

    /// The numbers of `₁₂`, `₁,₂`, `_{1,2}` or `_(1,2)`, if that stands right here.
    fn subscript(&mut self) -> Option<Name> {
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
            numbers.join(",").into()
        })
    }

    /// Raised or lowered digits, as plain ones.
    fn script_digits(&mut self, alphabet: &str) -> Name {
        let plain =
            |c| alphabet.chars().position(|digit| digit == c).map(|d| (b'0' + d as u8) as char);
        self.run_of(|c| !c.is_ascii() && plain(c).is_some()).chars().filter_map(plain).collect()
    }
}
