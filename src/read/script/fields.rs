//! What a declaration says beside its variables. A field is never used, but one that differs from
//! the chosen characteristic gets a warning. A grading must give each variable the degree 1.

use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::syntax::dialect::is_among;
use crate::read::syntax::{Sign, Token, TokenKind, outer};

/// The options of a Macaulay2 ring that change neither the algebra nor the total degree.
const HARMLESS: &str = "MonomialOrder MonomialSize Global Weights Heft DegreeRank Join";

/// The prime in `ZZ/101[…`, `GF(7)` or Singular's `32003, …`. It is `None` for ℤ and for a finite
/// field without a number, such as `ZZ/p`; otherwise 0.
pub(crate) fn characteristic(declaration: &str) -> Option<u64> {
    let field = declaration.split([',', '[', ';', '"', '\t']).next().unwrap_or_default().trim();
    if let Some(number) = field.split(|c: char| !c.is_ascii_digit()).find(|run| !run.is_empty()) {
        return number.parse().ok();
    }
    let is_integers = field.ends_with("ZZ") || field.starts_with("Integer") || field == "integer";
    let is_finite =
        ["/", "GF", "Finite", "_p", "_q", "_{p", "_{q"].iter().any(|s| field.contains(s));
    (!(is_integers || is_finite || field == "p")).then_some(0)
}

/// Whether this is a coefficient ring and no more, as in `kk = ZZ/2`.
pub(super) fn is_field(text: &str) -> bool {
    let starts = ["ZZ/", "ZZ /", "GF(", "GF ", "FiniteField(", "finite_field("];
    matches!(text, "QQ" | "ZZ")
        || starts.iter().any(|start| text.starts_with(start)) && !text.contains('[')
}

/// The variables of a Macaulay2 ring, without the options that follow them.
pub(super) fn without_options(list: &[Token]) -> Parsed<&[Token]> {
    let options =
        outer(list).filter(|(at, sign)| *at > 0 && sign.is(Sign::Option)).map(|(at, _)| at);
    for (name, value) in options.clone().map(|at| (&list[at - 1], &list[at + 1..])) {
        match name.word().unwrap_or_default() {
            "Degrees" => check_weights(value, name)?,
            option if !is_among(HARMLESS, option) => {
                let message = format!(
                    "the ring option {} is not supported: rings here are commutative, with \
                     variables of degree 1",
                    quoted(option)
                );
                return Err(Fault::over(&name.span, message));
            }
            _ => {}
        }
    }
    Ok(&list[..{ options }.next().map_or(list.len(), |at| at - 1)])
}

/// The weights of Singular's `wp(1,2,3)` and their like in Sage and OSCAR. In a graded ring of
/// OSCAR they may follow the variables without a name.
pub(super) fn check_degrees(tokens: &[Token], is_graded: bool) -> Parsed<()> {
    let mut commas = 0;
    for (at, token) in tokens.iter().enumerate() {
        let rest = &tokens[at + 1..];
        let is_comma = token.depth == 1 && token.is(Sign::Comma);
        commas += usize::from(is_comma);
        let has_weights = match &token.kind {
            TokenKind::Word(word) => is_among("wp Wp ws Ws weights", word),
            TokenKind::Text(order) => order.contains("wdeg"),
            _ => is_graded && is_comma && commas == 2 && rest.first().is_some_and(Token::opens),
        };
        if has_weights {
            let is_sign = rest.first().is_some_and(|next| next.is(Sign::Comma) || next.assigns());
            check_weights(&rest[usize::from(is_sign)..], token)?;
        }
    }
    Ok(())
}

/// Accepts the first expression if it lists ones, or vectors with a single 1 among zeros, as a fine
/// grading does.
fn check_weights(tokens: &[Token], place: &Token) -> Parsed<()> {
    let ends =
        |(_, token): &(usize, &Token)| token.is(Sign::Comma) || token.depth < tokens[0].depth;
    let tokens = &tokens[..outer(tokens).find(ends).map_or(tokens.len(), |(at, _)| at)];
    let (mut is_standard, mut ones, mut is_identity) = (true, 0, false);
    for (at, token) in tokens.iter().enumerate() {
        let depth = token.depth - tokens[0].depth;
        match &token.kind {
            // `4:1` repeats the 1.
            _ if token.sign().is_none()
                && tokens.get(at + 1).is_some_and(|next| next.is(Sign::Colon)) => {}
            TokenKind::Word(word) if word.starts_with("id") => is_identity = true,
            TokenKind::Word(word) if is_among("entries toList splice", word) => {}
            _ if is_identity => {
                is_standard &= !matches!(token.sign(), Some(Sign::Times | Sign::Plus | Sign::Minus))
            }
            TokenKind::Number(digits) if digits == "1" => ones += 1,
            TokenKind::Number(digits) if digits == "0" => is_standard &= depth > 1,
            TokenKind::Sign(Sign::Open(_)) => ones = 0,
            TokenKind::Sign(Sign::Close(_)) => is_standard &= depth != 1 || ones == 1,
            TokenKind::Sign(Sign::Comma | Sign::Colon) => {}
            _ => is_standard = false,
        }
    }
    let of = place.word().map_or(String::new(), |word| format!(" of {}", quoted(word)));
    let message = format!("the weights{of} are not supported: variables here have degree 1");
    if is_standard { Ok(()) } else { Err(Fault::over(&place.span, message)) }
}
