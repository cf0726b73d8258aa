//! One comparison: of a column with another, or with a value as the column would write it.

use std::borrow::Cow;
use std::cmp::Ordering;

use itertools::Itertools;
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::Names;
use super::column::is_in_full_table;
use crate::invariants::cell_text::{cell_text, natural_order};
use crate::invariants::{Cell, Content, Integer};
use crate::mathematics::betti::BettiTable;
use crate::sweep::condition::{Operand, Order, Relation, Test};
use crate::{Column, Condition, Status, Type};

/// Longer signs first.
const SIGNS: [(&str, Relation); 7] = [
    ("!=", Relation::UNEQUAL),
    ("<=", Relation::AT_MOST),
    (">=", Relation::AT_LEAST),
    ("==", Relation::EQUAL),
    ("=", Relation::EQUAL),
    ("<", Relation::LESS),
    (">", Relation::GREATER),
];

/// `COLUMN OP VALUE`, where the value is all the rest of the text, and needs no quotes.
pub(super) fn plain(text: &str, names: &Names) -> Result<Condition, String> {
    let (left, rest) = text.split_at(text.find(['=', '!', '<', '>']).unwrap_or(text.len()));
    let (sign, relation) = SIGNS
        .into_iter()
        .find(|sign| rest.starts_with(sign.0))
        .ok_or("expected COLUMN OP VALUE, with one of = != < <= > >=")?;
    let left = names.column(left).map_err(|error| error.to_string())?;
    let (value, sign) = (rest[sign.len()..].trim(), sign.replace("==", "="));
    if value.starts_with(['<', '>', '=']) {
        return Err("OP is one of = != < <= > >=; put quotes round a value that starts with such \
                    a sign"
            .into());
    }
    // Text may be any word, so a column that is added later must not change what it means.
    let is_meant = |right: &Column| left.value_type() != Type::Text || is_in_full_table(right);
    let mut warnings = Vec::new();
    let (text, test) = match names.find(value).filter(is_meant) {
        Some(right) => (format!("{left} {sign} {right}"), of_columns(left, relation, right)?),
        None => {
            let unquoted = ['"', '\'']
                .iter()
                .find_map(|&quote| value.strip_prefix(quote)?.strip_suffix(quote));
            let cell = constant(&left, unquoted.unwrap_or(value))?;
            let text = format!("{left} {sign} '{}'", cell_text(&cell));
            (text, with_value(left, relation, cell, unquoted.is_some(), &mut warnings)?)
        }
    };
    Ok(Condition { text, test, warnings })
}

fn is_kept(column: &Column) -> bool {
    matches!(column.invariant.content, Content::Kept(_))
}

/// Columns compare if they have one of these in common.
fn family(column: &Column) -> Type {
    match column.value_type() {
        Type::Integers | Type::Generators | Type::Order => Type::Ranks,
        Type::Primes | Type::Multigraded | Type::Status => Type::Graded,
        Type::Ideal => Type::Text,
        other => other,
    }
}

fn check_relation(column: &Column, relation: Relation) -> Result<(), String> {
    let has_no_order = matches!(family(column), Type::Boolean | Type::Graded);
    if relation.is_order() && has_no_order {
        return Err(format!("{column} takes only = and !="));
    }
    Ok(())
}

pub(super) fn of_columns(
    left: Column,
    relation: Relation,
    right: Column,
) -> Result<Test<Column>, String> {
    let types = [&left, &right].map(Column::value_type);
    let order: Order = match types {
        _ if is_kept(&left) || is_kept(&right) => {
            let is_text = |column| !is_kept(column) && family(column) == Type::Text;
            match [&left, &right] {
                sides if sides.into_iter().any(is_text) => as_text,
                sides if sides.map(family).contains(&Type::Ranks) => as_lists,
                _ => as_decimals,
            }
        }
        _ if family(&left) != family(&right) => {
            return Err(format!("{left} and {right} cannot be compared"));
        }
        [Type::Ideal, Type::Ideal] if !relation.is_order() => as_ideals,
        [Type::Text | Type::Ideal | Type::Multigraded, _] => as_text,
        _ => by_value,
    };
    check_relation(&left, relation)?;
    Ok(Test::Cells(Operand::Column(left), relation, Operand::Column(right), order))
}

pub(super) fn with_value(
    column: Column,
    relation: Relation,
    value: Cell<'static>,
    is_quoted: bool,
    warnings: &mut Vec<String>,
) -> Result<Test<Column>, String> {
    check_relation(&column, relation)?;
    let order: Order = match &value {
        Cell::Text(_) if is_kept(&column) && (relation.is_order() || !is_quoted) => {
            let text = cell_text(&value);
            if !relation.is_order() && text.contains('.') && decimal(&text).is_some() {
                warnings.push(format!(
                    "{column} is compared with {text} as a number, which {text}0 equals too; put \
                     quotes round the value to compare text"
                ));
            }
            as_decimals
        }
        Cell::Text(_) => as_text,
        _ => by_value,
    };
    Ok(Test::Cells(Operand::Column(column), relation, Operand::Constant(value), order))
}

/// A value that the column never could have is a mistake, not an empty result.
pub(super) fn constant(column: &Column, value: &str) -> Result<Cell<'static>, &'static str> {
    let words = || value.split([' ', ',']).filter(|word| !word.is_empty());
    let text = |text: String| Ok(Cell::Text(text.into_bytes().into()));
    let lower = value.to_lowercase();
    match column.value_type() {
        Type::Ideal => text(value.split(',').map(str::trim).join(", ")),
        Type::Text => text(value.into()),
        _ if value.is_empty() => Ok(Cell::Empty),
        Type::Integer if lower == "inf" => Ok(Cell::Infinity),
        Type::Integer => integer(value)
            .map(Cell::Integer)
            .ok_or("the value must be a whole number, inf or a column"),
        Type::Ranks if integer(value).is_some_and(|number| number != Integer::Small(1)) => Err(
            "this column is a list of ranks, and compares entry by entry with one such as `1 5 5 1`",
        ),
        Type::Order if lower == "none" => Ok(Cell::NoOrder),
        Type::Ranks | Type::Integers | Type::Generators | Type::Order => {
            let entries = words().map(integer).collect::<Option<Cow<_>>>();
            entries
                .map(Cell::Integers)
                .ok_or("the value must be a list of whole numbers, or a column")
        }
        Type::Boolean => {
            lower.parse().map(Cell::Boolean).or(Err("the value must be true, false or a column"))
        }
        Type::Status => (Status::ALL.into_iter().find(|status| status.name() == lower))
            .map(Cell::Status)
            .ok_or("a status is ok, unit, timeout, too-large or error"),
        Type::Primes if lower == "none" => Ok(Cell::Primes(Cow::default())),
        Type::Primes => (words().map(|word| word.parse().ok()).collect::<Option<Cow<_>>>())
            .map(Cell::Primes)
            .ok_or("torsion is none, or a list of primes"),
        Type::Graded => {
            let entry = |word: &str| {
                let (i, j, number) = word.split([':', '=']).collect_tuple()?;
                Some((i.parse().ok()?, j.parse().ok()?, number.parse::<BigUint>().ok()?))
            };
            let entries = words().map(entry).collect::<Option<Vec<_>>>();
            let table = entries.map(BettiTable::from_graded);
            table
                .map(Cow::Owned)
                .map(Cell::Graded)
                .ok_or("the value must be a list of entries i:j=b")
        }
        Type::Multigraded => text(words().join(" ")),
    }
}

pub(super) fn integer(word: &str) -> Option<Integer> {
    word.parse::<BigInt>().ok().map(Integer::from)
}

pub(super) fn by_value(left: &Cell, right: &Cell) -> Option<Ordering> {
    left.compare(right)
}

fn text_of<'a>(cell: &'a Cell) -> Cow<'a, [u8]> {
    if let Cell::Text(text) = cell { text[..].into() } else { cell_text(cell).into_bytes().into() }
}

/// Only the same text is equal.
fn as_text(left: &Cell, right: &Cell) -> Option<Ordering> {
    Some(natural_order(&text_of(left), &text_of(right)))
}

/// A kept column may hold numbers with signs or fractions.
fn as_decimals(left: &Cell, right: &Cell) -> Option<Ordering> {
    let texts = [left, right].map(cell_text);
    let is_decimal = |text: &String| text.contains('.') || text.starts_with('-');
    let by_number = || Some(decimal(&texts[0])?.cmp(&decimal(&texts[1])?));
    texts.iter().any(is_decimal).then(by_number).flatten().or_else(|| as_text(left, right))
}

/// The exact value of a number such as `-1.25e3`.
fn decimal(text: &str) -> Option<BigRational> {
    text.parse::<f64>().ok()?;
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - i32::try_from(fraction.len()).ok()?;
    let number = BigRational::from_integer(format!("{whole}{fraction}").parse().ok()?);
    Some(number * BigRational::from_integer(10.into()).pow(exponent))
}

/// A kept column beside a list.
fn as_lists(left: &Cell, right: &Cell) -> Option<Ordering> {
    let [left, right] = [left, right].map(cell_text);
    let list = |text: &str| text.split(' ').map(integer).collect::<Option<_>>().map(Cell::Integers);
    if left == right { Some(Ordering::Equal) } else { list(&left)?.compare(&list(&right)?) }
}

/// The order of the generators does not matter.
fn as_ideals(left: &Cell, right: &Cell) -> Option<Ordering> {
    let (Cell::Ideal(left), Cell::Ideal(right)) = (left, right) else { return None };
    let ideals = [left, right].map(|&subject| subject.clone().into_ideal());
    let [left, right] =
        ideals.each_ref().map(|ideal| (ideal.ring(), ideal.generators().sorted().collect_vec()));
    (left == right).then_some(Ordering::Equal)
}
