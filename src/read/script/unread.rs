//! What the tokens of a statement show, where it cannot be evaluated.

use super::Statement;
use super::head::is_labelled;
use super::names::Names;
use crate::read::evaluation::spelling::{is_english, require_product};
use crate::read::evaluation::{Scope, Value};
use crate::read::fault::{Fault, quoted};
use crate::read::syntax::dialect::{OSCAR, SAGE, is_among, is_control};
use crate::read::syntax::{Dialect, Function, Gap, Sign, Token, TokenKind, outer};

/// The name of the function that a statement defines, and its code.
pub(super) fn defined_function<'t>(
    tokens: &'t [Token],
    dialect: &Dialect,
) -> Option<(&'t str, &'t [Token])> {
    let tokens = &tokens[usize::from(tokens.first()?.word() == Some("static"))..];
    let (first, second) = (tokens.first()?.word().filter(|_| dialect.is_system())?, tokens.get(1)?);
    // Singular's `example` follows a procedure, and is not run with it.
    let is_keyword = is_among("def function proc macro Define example", first)
        || first == "class" && *dialect == SAGE;
    if is_keyword && dialect.begins_block(tokens) && !is_labelled(tokens, dialect) {
        return Some((second.word().unwrap_or(first), &tokens[2..]));
    }
    let (sign, _) =
        outer(tokens).take(8).find(|(_, token)| token.assigns()).filter(|_| !is_control(first))?;
    // `f = x -> …` defines a function, but `L / (x -> …)` and `apply L, x -> …` call one.
    let code = &tokens[sign + 1..];
    let is_function = *dialect == OSCAR
        && second.opens()
        && tokens[sign - 1].is(Sign::Close(crate::read::syntax::Bracket::Round))
        || outer(code)
            .take(3)
            .any(|(_, token)| token.is(Sign::Arrow) || token.word() == Some("lambda"));
    is_function.then_some((first, code))
}

/// Whether these tokens may make an ideal, a graph or a complex, other than a power or the radical
/// of one that has a name. Even those count if they are the value `of_statement`.
pub(super) fn constructs(tokens: &[Token], names: &Names, of_statement: bool) -> bool {
    let binding = |token: &Token| names.get(token.word()?);
    let is_object = |token: &Token| binding(token).is_some_and(|own| own.has_objects());
    let has_objects = tokens.iter().any(is_object);
    let combines =
        |token: &Token| matches!(token.sign(), Some(Sign::Plus | Sign::Times | Sign::Intersection));
    let first = tokens.iter().position(|token| !token.opens()).filter(|_| of_statement);
    tokens.iter().enumerate().any(|(at, token)| {
        let (before, rest) = (at.checked_sub(1).map(|at| &tokens[at]), &tokens[at + 1..]);
        let (next, is_method) = (rest.first(), before.is_some_and(|before| before.is(Sign::Dot)));
        let takes_object = || match rest.iter().take(8).find(|next| !next.opens()) {
            Some(next) if next.word().is_some() => is_object(next) || is_method && has_objects,
            _ => has_objects,
        };
        let own = binding(token).filter(|_| !is_method);
        match (token.function(), own.as_ref().and_then(|own| own.value())) {
            (_, Some(Value::Ring(_))) => next.is_some_and(|next| next.is(Sign::Divide)),
            (_, Some(value)) if value.kind().is_some() || first == Some(at) && is_object(token) => {
                // What follows its exponent, if it has one.
                let is_raised = next.is_some_and(|next| next.is(Sign::Caret));
                let length = if rest.get(1).is_some_and(Token::opens) { 4 } else { 3 };
                let after = outer(&tokens[at..])
                    .nth(if is_raised { length } else { 1 })
                    .map(|(_, after)| after);
                let is_argument = before
                    .and_then(Token::word)
                    .is_some_and(|word| !is_among("do list then else in return", word));
                let divides = |sign: &Token| {
                    sign.is(Sign::Colon)
                        && rest.last().is_some_and(|last| !std::ptr::eq(last, sign))
                        && rest.get(1).is_none_or(|next| next.gap < Gap::Line)
                };
                let is_asked = after.is_some_and(|after| {
                    matches!(after.sign(), Some(Sign::Dot | Sign::Subscript | Sign::Hash))
                        || after.opens()
                });
                first == Some(at) && is_raised
                    || !is_argument && after.is_some_and(|after| combines(after) || divides(after))
                    || before.is_some_and(combines) && !is_asked
            }
            (_, Some(_)) | (None, _) => false,
            (Some(Function::Operation(operation)), _) => match operation.name() {
                "radical" | "symbolic" | "power" => {
                    first == Some(at) || !has_objects && operation.name() != "power"
                }
                "sum" | "product" | "dual" | "shift" | "colon" => takes_object(),
                _ => true,
            },
            (Some(Function::Complement), _) => takes_object(),
            (Some(function), _) if function.constructs() && own.is_none() => {
                let is_type = token.word().is_some_and(|word| word.starts_with(char::is_uppercase))
                    && next.is_none_or(|next| next.sign().is_some() && !next.opens());
                // Singular's `ideal j = i^2;`, or the parameter `ideal i`.
                let declares = next.is_some_and(|next| next.word().is_some())
                    && rest.get(1).is_some_and(Token::assigns);
                let mut value = rest.iter().skip(2).take_while(|token| !token.is(Sign::Semicolon));
                let is_parameter = at > 0
                    && tokens[..at].iter().all(|token| token.depth > 0 || token.opens())
                    && !of_statement
                    && rest.get(1).is_some_and(|own| own.closes() || own.is(Sign::Comma))
                    && next.is_some_and(|next| next.word().is_some());
                let repeats = declares
                    && value.clone().any(is_object)
                    && !value.any(|token| token.is(Sign::Comma));
                !(is_type
                    || repeats
                    || is_parameter
                    || before
                        .and_then(Token::word)
                        .is_some_and(|word| is_among("help viewHelp methods import", word)))
            }
            _ => false,
        }
    })
}

/// Whether it begins as a list of monomials does.
pub(super) fn looks_like_record(body: &[Token], names: &Names, scope: &Scope) -> bool {
    let Some(at) = body.iter().position(|token| !token.opens()) else { return true };
    let next = body.get(at + 1).and_then(Token::sign);
    let is_variable = |word: &str| match &scope.ring {
        Some(Ok(ring)) => {
            ring.variable(word).is_some()
                || require_product(word, ring).is_ok()
                    && next.is_some_and(|sign| !matches!(sign, Sign::Open(_)))
        }
        _ => {
            word.len() < 3
                || !is_english(word)
                    && matches!(next, Some(Sign::Times | Sign::Caret | Sign::Comma))
        }
    };
    let is_asked = |token: &Token| {
        matches!(token.sign(), Some(Sign::Arrow | Sign::Comparison | Sign::Update))
            && token.span.len() > 1
    };
    let has_names = body.iter().filter_map(Token::word).any(|word| names.get(word).is_some());
    let is_first = match body[at].word() {
        Some(word) => {
            body[at].function().is_none() && names.get(word).is_none() && is_variable(word)
        }
        None => matches!(
            body[at].sign(),
            Some(Sign::Plus | Sign::Bar | Sign::Times | Sign::Comma | Sign::Caret)
        ),
    };
    is_first
        && !body.iter().any(is_asked)
        && (!has_names || body.iter().any(|token| token.is(Sign::Comma) && token.depth <= 1))
}

/// Whether it has anything that a program would, and a damaged record would not.
pub(super) fn is_program(own: &Statement, names: &Names, scope: &Scope) -> bool {
    let bindings = || {
        own.tokens
            .iter()
            .skip(usize::from(own.tokens.get(1).is_some_and(Token::assigns)))
            .filter_map(|token| names.get(token.word()?))
    };
    let is_sign = |token: &Token| {
        token.is_text()
            || token.function().is_some()
            || matches!(
                token.sign(),
                Some(Sign::Arrow | Sign::Less | Sign::Update | Sign::Comparison)
            )
    };
    let is_variable =
        |word: &str| scope.ring.iter().flatten().any(|ring| ring.variable(word).is_some());
    // Such as `setRandomSeed 1`, `gbTrace = 3` or a decorator.
    let is_command = || match own.tokens {
        [first, second, ..] if first.word().is_some() => {
            (second.sign().is_none() || second.opens() || second.assigns())
                && !own.tokens[1..].iter().filter_map(Token::word).any(is_variable)
        }
        [first, ..] => first.kind == TokenKind::Unknown && own.text.starts_with('@'),
        [] => false,
    };
    match scope.is_program {
        true => {
            own.is_block
                || bindings().next().is_some()
                || own.tokens.iter().any(is_sign)
                || scope.dialect.is_system() && is_command()
        }
        false => {
            bindings().any(|own| own.has_objects()) && !bindings().any(|own| own.value().is_none())
        }
    }
}

pub(super) fn needs_interpreter(own: &Statement, names: &Names, scope: &Scope) -> Fault {
    let is_cause = |token: &&Token| {
        token
            .word()
            .is_some_and(|word| is_control(word) || is_among("apply scan select map table", word))
    };
    let cause = own
        .tokens
        .iter()
        .find(is_cause)
        .or_else(|| {
            own.tokens.iter().find(|token| token.is(Sign::Arrow) || names.is_function(token))
        })
        .unwrap_or(&own.tokens[0]);
    let what = quoted(&own.text[cause.span.clone()]);
    Fault::over(
        &cause.span,
        format!(
            "this statement may make an ideal, but {what} needs an interpreter{}",
            scope.referral()
        ),
    )
}
