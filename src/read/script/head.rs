//! What stands before the expression of a statement: `name:`, `J =`, or Singular's `ideal j =`.

use super::names::Names;
use crate::base::setting::advice;
use crate::read::evaluation::Scope;
use crate::read::evaluation::spelling::{is_english, letters};
use crate::read::fault::{Fault, span_in};
use crate::read::syntax::dialect::{Block, SINGULAR, is_among};
use crate::read::syntax::{
    Bracket, Dialect, Function, Gap, Sign, Span, Token, TokenKind, outer, span_of,
};

/// A name is no longer than this.
const MOST_TOKENS: usize = 1000;
/// Words that may precede the name in a declaration of Singular, Julia or CoCoA.
pub(super) const TYPES: &str = "ideal int bigint poly list def number intvec intmat matrix module vector \
                     resolution map string link ring qring const global local use Use";

#[derive(Default)]
pub(crate) struct Head<'a> {
    /// The name of the row.
    pub name: Span,
    pub has_label: bool,
    pub type_name: &'a str,
    /// What is assigned to, and by which sign.
    pub left: &'a [Token],
    pub sign: Option<&'a Token>,
    pub body: &'a [Token],
    pub fault: Option<Fault>,
    pub warning: Option<&'static str>,
}

enum Colon {
    Name,
    /// A name, though it could be an ideal.
    LikelyName,
    Operator,
    Either,
}

/// The first colon of the first line that no bracket holds.
fn first_colon(tokens: &[Token]) -> Option<usize> {
    let mut line = outer(&tokens[..tokens.len().min(MOST_TOKENS)])
        .take_while(|(at, token)| *at == 0 || token.gap < Gap::Line);
    line.find(|(_, token)| token.is(Sign::Colon) && token.span.len() == 1).map(|(at, _)| at)
}

fn has_signs(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| {
        token.is(Sign::Times)
            || token.is(Sign::Caret)
            || matches!(token.kind, TokenKind::Exponent(_))
    })
}

/// Whether a colon makes a name of words that would otherwise begin a program, as in `for n=3: x*y`.
pub(super) fn is_labelled(tokens: &[Token], dialect: &Dialect) -> bool {
    let list = first_colon(tokens).map_or(&[][..], |at| &tokens[at + 1..]);
    dialect.blocks == Block::Brackets
        && list
            .first()
            .is_some_and(|first| first.gap > Gap::None || first.word().is_some() && has_signs(list))
        && !list.iter().any(|token| {
            token.assigns() || matches!(token.function(), Some(Function::Show | Function::Query))
        })
}

impl<'a> Head<'a> {
    pub fn of(text: &str, tokens: &'a [Token], scope: &Scope, names: &Names) -> Self {
        let mut head = Self { body: tokens, ..Self::default() };
        let prefers_names = scope.options.format == Some(crate::read::Format::Lines);
        if let Some(at) = first_colon(tokens) {
            let advice = advice!(
                "what stands before `:` may be a name or an ideal; write a colon ideal with \
                 brackets, as `(x^2*y) : x`, or give {} for a name",
                "format lines"
            );
            let reading = read_colon(&tokens[..at], &tokens[at..], scope, names);
            match reading {
                Colon::LikelyName if !prefers_names => head.warning = Some(advice),
                Colon::Either if !prefers_names => {
                    head.fault = Some(Fault::over(&tokens[at].span, advice))
                }
                _ => {}
            }
            if !matches!(reading, Colon::Operator) {
                head.name = span_in(text, text[..tokens[at].span.start].trim());
                (head.has_label, head.body) = (true, &tokens[at + 1..]);
            }
        }
        let body = head.body;
        // `17 => {{1,2},{2,3}}` names a complex.
        let is_sign = |&(at, token): &(usize, &Token)| {
            token.assigns()
                || token.is(Sign::Option) && at == 1 && body.get(2).is_some_and(Token::opens)
        };
        let sign = outer(&body[..body.len().min(MOST_TOKENS)]).find(is_sign).map(|(at, _)| at);
        // As in Lutz's `6,2,{{…}}`.
        let comma = || {
            body.iter()
                .position(Token::opens)?
                .checked_sub(1)
                .filter(|&at| body[at].is(Sign::Comma))
        };
        let Some(at) = sign.or_else(|| comma().filter(|_| scope.lists_are_sets)) else {
            // Singular's `ideal j;` declares the zero ideal.
            if let [own, name] = body
                && *scope.dialect == SINGULAR
                && own.word() == Some("ideal")
                && name.word().is_some()
            {
                (head.type_name, head.left, head.body) = ("ideal", &body[1..], &[]);
            }
            return head;
        };
        (head.left, head.sign, head.body) = (&body[..at], Some(&body[at]), &body[at + 1..]);
        if at == 0 && !head.has_label {
            head.fault = Some(Fault::over(&body[0].span, "expected a name before this"));
        }
        if let [own, name, ..] = head.left
            && name.word().is_some()
            && let Some(own) = own.word().filter(|own| is_among(TYPES, own))
        {
            (head.type_name, head.left) = (own, &head.left[1..]);
        }
        // The customary `I` is no name, and neither is the first of Singular's numbered lines.
        let is_ring = head.left.get(2).is_some_and(|third| third.is(Sign::Open(Bracket::Angle)));
        let name = span_of(if is_ring { &head.left[..1] } else { head.left });
        let is_customary =
            matches!(&text[name.clone()], "I" | "i") || text[name.clone()].ends_with("[1]");
        if !head.has_label && (scope.lists_are_sets || !is_customary) {
            head.name = name;
        }
        head
    }

    /// The name that is assigned, if it is a single one.
    pub fn target(&self) -> Option<&'a str> {
        let [only] = self.left else { return None };
        only.word().filter(|_| self.sign.is_none_or(Token::assigns))
    }
}

/// Whether the colon that `after` begins with ends a name or divides an ideal.
fn read_colon(before: &[Token], after: &[Token], scope: &Scope, names: &Names) -> Colon {
    let sign = outer(before).find(|(_, token)| token.assigns()).map(|(at, _)| at);
    let (is_assigned, is_spaced) = (sign.is_some(), after[0].gap > Gap::None);
    let (left, right) = (&before[sign.map_or(0, |at| at + 1)..], &after[1..]);
    let has = |sign| left.iter().any(|token| token.is(sign));
    fn words(tokens: &[Token]) -> impl Iterator<Item = &str> {
        tokens
            .iter()
            .take(MOST_TOKENS)
            .filter(|token| token.function().is_none())
            .filter_map(Token::word)
    }
    let divides_a_list = outer(right).any(|(_, token)| token.is(Sign::Comma));
    let unless =
        |is_doubtful| if is_doubtful || divides_a_list { Colon::Either } else { Colon::Operator };
    let is_lone = left.len() == 1 && !is_spaced && !is_assigned;
    let has_names = words(left).any(|word| names.get(word).is_some());
    let is_ideal = words(left).any(|word| names.get(word).is_some_and(|own| own.has_objects()));
    if is_ideal
        && (is_spaced || is_assigned || left.len() == 1 || has_signs(left) || left[0].opens())
    {
        return unless(is_lone && !scope.is_program);
    }
    if scope.is_program
        && is_assigned
        && (is_spaced
            || left.iter().any(|own| own.opens() || own.function().is_some())
            || words(right).next().is_none())
    {
        return unless(false);
    }
    if has_names && is_spaced {
        return unless(!scope.is_program);
    }
    if words(left).next().is_none() && !left.iter().any(Token::is_text) {
        return Colon::Name;
    }
    let is_made = |token: &Token| token.function().is_some_and(Function::constructs);
    let is_bracketed = match left[0].function() {
        Some(function) => {
            left.get(1).is_some_and(|next| next.opens() || next.is_text())
                && (function == Function::Ideal || has_signs(left) || has(Sign::Comma) && is_spaced)
        }
        None => matches!(left[0].sign(), Some(Sign::Open(Bracket::Round | Bracket::Angle))),
    };
    if is_bracketed && !words(left).any(is_english) {
        return unless(
            !(is_assigned || has_signs(left) || has(Sign::Comma) || is_spaced && is_made(&left[0])),
        );
    }
    let variables = |tokens| {
        words(tokens).filter(|word| word.len() < 64 && !is_english(word)).flat_map(letters)
    };
    let shares_variables = || variables(left).any(|own| variables(right).any(|other| own == other));
    let is_capital = left.len() == 1
        && left[0].word().is_some_and(|word| word == "i" || word.len() == 1 && word < "a");
    match has_signs(left) {
        has_signs if is_assigned => {
            if has_signs || has(Sign::Plus) || is_capital {
                Colon::Either
            } else {
                Colon::Name
            }
        }
        true if has(Sign::Comma) || left.iter().any(is_made) || shares_variables() => Colon::Either,
        has_signs if is_spaced && (has_signs || !divides_a_list && shares_variables()) => {
            Colon::LikelyName
        }
        _ => Colon::Name,
    }
}
