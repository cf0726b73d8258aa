//! What a declaration says beside its variables. A field is never used, but one that differs from
//! the chosen characteristic gets a warning. A grading must give each variable the degree 1.

use itertools::Itertools;

use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::syntax::{Lexer, Sign, Token, TokenKind};

/// The options of a Macaulay2 ring that change neither the algebra nor the total degree.
const HARMLESS: [&str; 7] =
    ["MonomialOrder", "MonomialSize", "Global", "Weights", "Heft", "DegreeRank", "Join"];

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

/// The options of a Macaulay2 ring, from `start` to the end of the text.
pub(super) fn check_options(text: &str, start: usize) -> Parsed<()> {
    let tokens = Lexer::new(text, start).with_depths();
    for ((_, name), (depth, sign)) in tokens.tuple_windows() {
        match name.word().filter(|_| depth == 0 && sign.is(Sign::Option)) {
            Some("Degrees") => check_weights(text, sign.span.end, &name)?,
            Some(option) if !HARMLESS.contains(&option) => {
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
    Ok(())
}

/// The weights of Singular's `wp(1,2,3)` and their like in Sage and OSCAR, from `start` on. In a
/// graded ring of OSCAR they may follow the variables without a name.
pub(super) fn check_degrees(text: &str, start: usize, is_graded: bool) -> Parsed<()> {
    let mut commas = 0;
    for (depth, token) in Lexer::new(text, start).with_depths() {
        let rest = text[token.span.end..].trim_start();
        let after_sign = text.len() - rest.trim_start_matches([',', '=']).len();
        commas += usize::from(depth == 1 && token.is(Sign::Comma));
        match &token.kind {
            TokenKind::Word(word) if matches!(&word[..], "wp" | "Wp" | "ws" | "Ws" | "weights") => {
                check_weights(text, after_sign, &token)?
            }
            TokenKind::Text(order) if order.contains("wdeg") => {
                check_weights(text, after_sign, &token)?
            }
            TokenKind::Sign(Sign::Comma)
                if is_graded && depth == 1 && commas == 2 && rest.starts_with('[') =>
            {
                check_weights(text, token.span.end, &token)?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// Accepts the one expression from `start` on if it lists ones, or vectors with a single 1 among
/// zeros, as a fine grading does.
fn check_weights(text: &str, start: usize, place: &Token) -> Parsed<()> {
    let tokens = Lexer::new(text, start).with_depths();
    let mut tokens = tokens
        .take_while(|(depth, token)| *depth > 0 || *depth == 0 && !token.is(Sign::Comma))
        .peekable();
    let (mut is_standard, mut ones, mut is_identity) = (true, 0, false);
    while let Some((depth, token)) = tokens.next() {
        match &token.kind {
            // `4:1` repeats the 1.
            _ if tokens.next_if(|(_, next)| next.is(Sign::Colon)).is_some()
                && token.sign().is_none() => {}
            TokenKind::Word(word) if word.starts_with("id") => is_identity = true,
            TokenKind::Word(word) if matches!(&word[..], "entries" | "toList" | "splice") => {}
            _ if is_identity => {
                is_standard &= !matches!(token.sign(), Some(Sign::Times | Sign::Plus | Sign::Minus))
            }
            TokenKind::Number("1") => ones += 1,
            TokenKind::Number("0") => is_standard &= depth > 1,
            TokenKind::Sign(Sign::Open(_)) => ones = 0,
            TokenKind::Sign(Sign::Close(_)) => is_standard &= depth != 1 || ones == 1,
            TokenKind::Sign(Sign::Comma) => {}
            _ => is_standard = false,
        }
    }
    let message = format!(
        "the weights of {} are not supported: variables here have degree 1",
        quoted(&text[place.span.clone()])
    );
    if is_standard { Ok(()) } else { Err(Fault::over(&place.span, message)) }
}
