//! The cells of one row that the figures on bounds come from.

use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::Status;
use crate::base::rational::Rational;
use crate::invariants::Integer;
use crate::read::quoted;

/// The stems of their columns, and their names in prose. The last is no upper bound.
pub(super) const COMPLEXES: [(&str, &str); 7] = [
    ("taylor", "Taylor"),
    ("pivot", "pivot"),
    ("full_pivot", "full pivot"),
    ("lyubeznik", "Lyubeznik"),
    ("barile_macchia", "Barile–Macchia"),
    ("best_lyubeznik", "best Lyubeznik"),
    ("scarf", "Scarf"),
];
pub(super) const NUMBERS: [&str; 4] = ["scarf_number", "generators", "pdim", "reg"];

/// The name of a column and its trimmed text, which is `None` if the table lacks it.
pub(super) type NamedCell<'a> = (&'a str, Option<&'a str>);

/// In the order in which [`Values::parse`] takes them.
pub(super) fn columns() -> Vec<String> {
    let of_complexes = ["ranks", "minimal"]
        .into_iter()
        .cartesian_product(COMPLEXES)
        .map(|(suffix, complex)| format!("{}_{suffix}", complex.0));
    ["status", "betti"].into_iter().chain(NUMBERS).map(String::from).chain(of_complexes).collect()
}

pub(super) struct Values {
    pub status: &'static str,
    pub betti: Option<Vec<Integer>>,
    /// `u128::MAX` stands for ∞.
    pub numbers: Vec<Option<u128>>,
    pub ranks: Vec<Option<Vec<Integer>>>,
    pub minimal: Vec<Option<bool>>,
}

impl Values {
    /// Those of a group of rows that failed.
    pub fn none(status: &'static str) -> Self {
        Self { status, betti: None, numbers: Vec::new(), ranks: Vec::new(), minimal: Vec::new() }
    }

    pub fn parse(cells: &[NamedCell]) -> Result<Self, String> {
        let (numbers, rest) = cells[2..].split_at(NUMBERS.len());
        let (ranks, minimal) = rest.split_at(COMPLEXES.len());
        let blank = cells.iter().find(|cell| cell.1 == Some(""));
        let status = |text: &str| {
            Status::ALL.map(Status::name).into_iter().find(|name| name.eq_ignore_ascii_case(text))
        };
        let status = match read(&cells[0], status)? {
            Some(status) => status,
            None if cells[0].1.is_some() => return Err(altered("the status is missing")),
            // Without that column, an empty cell is all that shows a row to be unfinished.
            None if blank.is_some() => "incomplete",
            None => "ok",
        };
        if let Some((name, _)) = blank.filter(|_| status == "ok") {
            return Err(altered(&format!("{name} is empty in a finished row")));
        }
        let number =
            |text: &str| if is_infinite(text) { Some(u128::MAX) } else { whole(text).parse().ok() };
        Ok(Self {
            status,
            betti: read(&cells[1], list)?,
            numbers: numbers.iter().map(|cell| read(cell, number)).try_collect()?,
            ranks: ranks.iter().map(|cell| read(cell, list)).try_collect()?,
            minimal: minimal.iter().map(|cell| read(cell, boolean)).try_collect()?,
        })
    }
}

pub(super) fn altered(sign: &str) -> String {
    format!("{sign}; the table is cut short or was altered")
}

fn read<T>(
    &(name, text): &NamedCell,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>, String> {
    let bad = |text| altered(&format!("{} is no value of {name}", quoted(text)));
    text.filter(|text| !text.is_empty())
        .map(|text| parse(text).ok_or_else(|| bad(text)))
        .transpose()
}

/// Spreadsheets and pandas may write a whole number as 2.0 or 2,00.
pub(super) fn whole(text: &str) -> &str {
    let rest = text.trim_end_matches('0');
    rest.strip_suffix(['.', ',']).filter(|_| text.len() - rest.len() < 3).unwrap_or(text)
}

fn is_infinite(text: &str) -> bool {
    ["inf", "infinity", "∞"].iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// A whole number, a fraction or a decimal, whose point a spreadsheet may have made a comma.
pub(super) fn number(text: &str) -> Option<f64> {
    let text = text.strip_prefix('\'').unwrap_or(text);
    let (sign, size) = text.strip_prefix('-').map_or((1.0, text), |size| (-1.0, size));
    if is_infinite(size) {
        return Some(sign * f64::INFINITY);
    }
    Rational::parse(&text.replacen(',', ".", 1))?.to_big().to_f64()
}

pub(super) fn boolean(text: &str) -> Option<bool> {
    let words =
        [["false", "0", "falsch", "faux", "falso"], ["true", "1", "wahr", "vrai", "verdadero"]];
    let is_among = |words: &[&str; 5]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    words.iter().position(is_among).map(|value| value == 1)
}

fn list(text: &str) -> Option<Vec<Integer>> {
    let mut list = Vec::with_capacity(32);
    for entry in whole(text).split_whitespace() {
        let big =
            |_| entry.parse::<num_bigint::BigUint>().map(|n| num_bigint::BigInt::from(n).into());
        list.push(entry.parse::<u64>().map(Integer::from).or_else(big).ok()?);
    }
    (list.first() == Some(&Integer::Small(1))).then_some(list)
}
