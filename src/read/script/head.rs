//! What stands before the expression of a statement: `name:`, `J =`, or Singular's `ideal j =`.

use itertools::Itertools;

use crate::base::setting::advice;
use crate::read::evaluation::spelling::{is_english, letters};
use crate::read::evaluation::{Binding, Kind, Scope};
use crate::read::fault::{Fault, span_in};
use crate::read::syntax::{
    Bracket, Dialect, Expr, Function, Gap, Lexer, Node, Sign, Span, Token, TokenKind, Tokens,
};

/// A name is no longer than this.
const MOST_TOKENS: usize = 1000;
fn colon_advice() -> &'static str {
    advice!(
        "what stands before `:` may be a name or an ideal; write a colon ideal with brackets, as \
     `(x^2*y) : x`, or give {} for a name",
        "format lines"
    )
}
/// Words that may precede the name in a declaration of Singular, Julia or CoCoA.
const TYPES: [&str; 20] = [
    "ideal",
    "int",
    "bigint",
    "poly",
    "list",
    "def",
    "number",
    "intvec",
    "intmat",
    "matrix",
    "module",
    "vector",
    "resolution",
    "map",
    "string",
    "link",
    "const",
    "global",
    "local",
    "time",
];

#[derive(Default)]
pub(crate) struct Head {
    /// The name of the row.
    pub name: Span,
    pub has_label: bool,
    /// All that stands before the sign of assignment.
    pub left: Option<Span>,
    /// The variable that is assigned, if it is a single one.
    pub target: Option<String>,
    pub type_name: Option<&'static str>,
    /// Where the expression begins.
    pub body: usize,
    pub fault: Option<Fault>,
    pub warning: Option<&'static str>,
}

/// What the decision between a name and a colon ideal rests on.
pub(crate) struct Setting<'a> {
    /// The scope of a part of the text.
    pub scope_of: &'a dyn Fn(Span) -> Scope,
    pub prefers_names: bool,
    /// Then `I` is a name like any other, and so are Lutz's `6,2,`.
    pub holds_facets: bool,
}

enum Colon {
    Name,
    /// A name, though it could be an ideal.
    LikelyName,
    Operator,
    Either,
}

fn outer_tokens(text: &str, from: usize) -> impl Iterator<Item = Token<'_>> {
    let tokens = Lexer::new(text, from).with_depths();
    tokens.filter(|(depth, _)| *depth <= 0).map(|(_, token)| token).take(MOST_TOKENS)
}

fn trimmed(text: &str, span: Span) -> Span {
    span_in(text, text[span].trim())
}

impl Head {
    pub fn of(text: &str, setting: &Setting) -> Self {
        let mut head = Self::default();
        let first_line = text.lines().next().unwrap_or_default();
        let is_colon = |token: &Token| token.is(Sign::Colon) && token.span.len() == 1;
        if let Some(colon) =
            first_line.contains(':').then(|| outer_tokens(first_line, 0).find(is_colon)).flatten()
        {
            let reading = read_colon(text, &colon, setting);
            head.warning = matches!(reading, Colon::LikelyName)
                .then_some(colon_advice())
                .filter(|_| !setting.prefers_names);
            if matches!(reading, Colon::Either) && !setting.prefers_names {
                head.fault = Some(Fault::over(&colon.span, colon_advice()));
            }
            if !matches!(reading, Colon::Operator) {
                (head.name, head.has_label, head.body) =
                    (trimmed(text, 0..colon.span.start), true, colon.span.end);
            }
        }
        let is_sign = |token: &Token| {
            matches!(token.sign(), Some(Sign::Assign | Sign::Define | Sign::Option))
        };
        let last_sign =
            text.rfind('=').filter(|&at| at >= head.body).map(|at| text.ceil_char_boundary(at + 2));
        if let Some(sign) =
            last_sign.and_then(|end| outer_tokens(&text[..end], head.body).find(is_sign))
        {
            head.read_left(text, sign, setting);
        } else if setting.holds_facets && !head.has_label {
            let prefix = text[..text.find(['[', '{']).unwrap_or(0)].trim_end();
            if let Some(name) = prefix.strip_suffix(',').filter(|name| !name.contains('(')) {
                (head.name, head.body) = (trimmed(text, 0..name.len()), prefix.len());
            }
        }
        head
    }

    fn read_left(&mut self, text: &str, sign: Token, setting: &Setting) {
        let left = trimmed(text, self.body..sign.span.start);
        let name = text[left.clone()]
            .trim_start_matches(['$', ' '])
            .trim_start_matches("\\(")
            .trim_start_matches("\\[");
        let mut name = name.trim_matches([' ', '&']);
        let tokens = Lexer::of(name).take(3).collect_vec();
        let type_name =
            tokens.first().and_then(|first| TYPES.iter().find(|&&name| first.word() == Some(name)));
        let type_name =
            type_name.filter(|_| tokens.get(1).is_some_and(|second| second.gap > Gap::None));
        if sign.is(Sign::Option)
            && !(tokens.len() == 1 && text[sign.span.end..].trim_start().starts_with(['{', '[']))
        {
            return;
        }
        self.left = Some(left);
        // What looks like generators is not passed over as a name.
        if !setting.holds_facets
            && (name.contains(['*', '\n'])
                || name.contains(',') && !name.contains(['{', '('])
                || name.starts_with('('))
        {
            return;
        }
        if let [word] = &tokens[usize::from(type_name.is_some())..] {
            self.target = word.word().filter(|_| !sign.is(Sign::Option)).map(String::from);
        }
        (self.type_name, self.body) = (type_name.copied(), sign.span.end);
        if matches!(self.type_name, Some("ideal" | "def" | "const" | "global" | "local" | "time")) {
            name = &name[tokens[1].span.start..];
        }
        // The customary `I` is no name, and neither is the first of Singular's numbered lines.
        if !self.has_label
            && (setting.holds_facets || !(matches!(name, "I" | "i") || name.ends_with("[1]")))
        {
            self.name = span_in(text, name);
        }
    }
}

/// Whether a colon ends a name or divides an ideal.
fn read_colon(text: &str, colon: &Token, setting: &Setting) -> Colon {
    let (before, after) = (&text[..colon.span.start], &text[colon.span.end..]);
    let assignment =
        outer_tokens(before, 0).find(|token| token.is(Sign::Assign) || token.is(Sign::Define));
    let (is_assigned, is_spaced) = (assignment.is_some(), colon.gap > Gap::None);
    let start = assignment.map_or(0, |sign| sign.span.end);
    let scope = (setting.scope_of)(start..before.len());
    let mut tokens = Tokens::new(before, start, &Dialect::IDEALS);
    tokens.most_items = 64;
    let (first, left) = (tokens.next.clone(), Lexer::new(before, start));
    let has = |sign| left.clone().any(|token| token.is(sign));
    let is_statement = scope.is_script
        && is_assigned
        && (is_spaced || before.contains('(') || !after.contains(char::is_alphabetic));
    let Some(items) = tokens.items().ok().filter(|items| tokens.at_end() && !items.is_empty())
    else {
        return if is_statement { Colon::Operator } else { Colon::Name };
    };
    let is_lone_word = matches!(items[..], [Expr { node: Node::Word(_), .. }]);
    let kind =
        scope.kind(&Expr { span: start..before.len(), node: Node::List(Bracket::None, items) });
    let divides_a_list = outer_tokens(after, 0).any(|token| token.is(Sign::Comma));
    let unless_doubtful =
        |is_doubtful| if is_doubtful || divides_a_list { Colon::Either } else { Colon::Operator };
    let has_signs = has(Sign::Times)
        || has(Sign::Caret)
        || left.clone().any(|token| matches!(token.kind, TokenKind::Exponent(_)));
    let has_variables =
        left.clone().any(|token| token.word().is_some() && token.function().is_none());
    let has_names = scope.names.values().any(|binding| binding.kind() != Kind::Number);
    let is_bracketed = match first.function() {
        Some(function) => {
            before.contains(['(', '{', '"'])
                && (function == Function::Ideal || has_signs || has(Sign::Comma) && is_spaced)
        }
        None => {
            matches!(first.sign(), Some(Sign::Open(Bracket::Round | Bracket::Angle) | Sign::Less))
        }
    };
    if has_names && kind == Kind::Ideal {
        return unless_doubtful(is_lone_word && !(is_spaced || is_assigned || scope.is_script));
    }
    if has_names
        && is_spaced
        && scope.names.values().any(|binding| matches!(binding, Binding::Doubtful { .. }))
    {
        return Colon::Either;
    }
    if is_statement || has_names && scope.is_script && is_spaced && !divides_a_list {
        return Colon::Operator;
    }
    if !has_variables && !before.contains('"') {
        return Colon::Name;
    }
    if is_bracketed && matches!(kind, Kind::Ideal | Kind::Monomial) {
        return unless_doubtful(
            !(is_assigned
                || has_signs
                || has(Sign::Comma)
                || is_spaced && first.function().is_some()),
        );
    }
    if is_assigned {
        let is_ideals_name = is_lone_word
            && first.word().is_some_and(|word| {
                word == "i" || word.len() == 1 && word.starts_with(char::is_uppercase)
            });
        return if has_variables && (has_signs || has(Sign::Plus) || is_ideals_name) {
            Colon::Either
        } else {
            Colon::Name
        };
    }
    let variables = |tokens: Lexer| {
        let words = tokens
            .take(MOST_TOKENS)
            .filter_map(|token| token.word().filter(|word| word.len() < 64).map(String::from));
        words
            .filter(|word| !is_english(word))
            .flat_map(|word| letters(&word).map(String::from).collect_vec())
            .collect_vec()
    };
    let shares_variables = || {
        let divisors = variables(Lexer::of(after));
        variables(left.clone()).iter().any(|variable| divisors.contains(variable))
    };
    match kind {
        Kind::Ideal if has_signs => Colon::Either,
        Kind::Monomial if has_signs && shares_variables() => Colon::Either,
        Kind::Monomial if has_signs && is_spaced => Colon::LikelyName,
        Kind::Monomial | Kind::Ideal if is_spaced && !divides_a_list && shares_variables() => {
            Colon::LikelyName
        }
        _ => Colon::Name,
    }
}
