//! The condition `COLUMN OP VALUE`, where the value is all the rest of the text and needs no quotes.

use super::Names;
use super::checker::Checker;
use super::comparison::{Side, constant, speaks_of_own_ideal};
use super::names::is_in_full_table;
use super::tokens::RELATIONS;
use crate::invariants::Expression;
use crate::invariants::cell_text::cell_text;
use crate::read::fault::{Fault, Parsed, span_in};
use crate::{Column, Condition, Type};

/// The invariants of a proper ideal I that are sometimes undefined.
const MAY_BE_EMPTY: [&str; 5] =
    ["pivot", "full_pivot", "min_degree", "max_degree", "shamash_ranks"];

/// The condition, and the column on its left.
pub(super) fn condition(text: &str, names: &Names) -> Parsed<(Condition, Column)> {
    let (name, rest) = text.split_at(text.find(['=', '!', '<', '>']).unwrap_or(text.len()));
    let mistake = |part: &str, why: &str| Fault::over(&span_in(text, part), why);
    let no_form = || mistake(text, "expected COLUMN OP VALUE, with one of = != < <= > >=");
    let (sign, relation) =
        RELATIONS.into_iter().find(|sign| rest.starts_with(sign.0)).ok_or_else(no_form)?;
    let left = names.parse_column(name)?;
    let is_named = left.entry().is_some() || left.expression.as_field().is_some();
    if left.formula.is_some() || !(is_named || left.value_type.is_list()) {
        return Err(no_form());
    }
    let (value, sign) = (rest[sign.len()..].trim(), sign.replace("==", "="));
    if value.starts_with(['<', '>', '=']) {
        let why =
            "OP is one of = != < <= > >=; put quotes round a value that starts with such a sign";
        return Err(mistake(value, why));
    }
    if left.value_type == Type::Ideal
        && speaks_of_own_ideal(value)
        && !value.starts_with(['"', '\''])
    {
        return Err(no_form());
    }
    let mut checker = Checker::new(text, names);
    checker.warnings.clone_from(&left.warnings);
    // That is what an unset variable of the shell leaves.
    if value.is_empty() {
        let (lack, quoted) =
            (format!("there is no value after {sign}"), format!("{left} {sign} ''"));
        match relation.is_order() {
            true => return Err(mistake(rest, &lack)),
            false if may_be_empty(&left) => {
                checker.warnings.push(format!("{lack}, so the condition is read as {quoted}"))
            }
            false => {
                return Err(mistake(
                    rest,
                    &format!("{lack}; an empty cell is asked for as {quoted}"),
                ));
            }
        }
    }
    let side = |column: &Column, part| Side {
        typed: column.clone().into(),
        text: part,
        span: span_in(text, part),
    };
    // Text may be any word, so a column that is added later must not change what it means.
    let is_meant = |right: &Column| left.value_type != Type::Text || is_in_full_table(right);
    let (shown, test) = match names.find(value).filter(is_meant) {
        Some(right) => (
            right.to_string(),
            checker.of_sides(side(&left, name.trim()), relation, side(&right, value))?,
        ),
        None => {
            let unquoted = ['"', '\'']
                .iter()
                .find_map(|&quote| value.strip_prefix(quote)?.strip_suffix(quote));
            let cell = constant(left.value_type, unquoted.unwrap_or(value))
                .map_err(|why| mistake(value, why))?;
            let shown = format!("'{}'", cell_text(&cell));
            (
                shown,
                checker.with_value(side(&left, name.trim()), relation, cell, unquoted.is_some())?,
            )
        }
    };
    let text = format!("{left} {sign} {shown}");
    Ok((Condition { text, test: test.expression, warnings: checker.warnings }, left))
}

fn may_be_empty(column: &Column) -> bool {
    column.expression.as_invariant().is_none_or(|(invariant, ideal)| {
        *ideal != Expression::OWN
            || matches!(invariant.value_type, Type::Generators | Type::Order)
            || MAY_BE_EMPTY.contains(&invariant.name)
    })
}
