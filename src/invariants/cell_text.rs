//! The text of a cell, before any quoting. This is the one place where values become text.

use std::cmp::Ordering;
use std::io::Write;

use crate::base::budget::Meter;
use crate::base::natural::{Natural, ShortText, write_decimal};
use crate::ideals::{Subject, display_monomial};
use crate::invariants::{Cell, Integer, Number};
use crate::{Budget, Limit};

/// Huge numbers and long lists take time to write, so that counts against the ideal's.
pub(crate) fn write_cell(cell: &Cell, out: &mut Vec<u8>, meter: &mut Meter) -> Result<(), Limit> {
    match cell {
        Cell::Empty => {}
        Cell::Integer(number) => write_integer(out, number),
        Cell::Fraction(number) => _ = write!(out, "{number}"),
        Cell::Decimal(number) => out.extend(number.decimal_text().bytes()),
        Cell::Infinity => out.extend(b"inf"),
        Cell::NegativeInfinity => out.extend(b"-inf"),
        Cell::Boolean(true) => out.extend(b"true"),
        Cell::Boolean(false) => out.extend(b"false"),
        Cell::Ranks(ranks) => list(out, meter, *ranks, |out, rank| rank.write(out))?,
        Cell::CommonRanks(common) => out.extend_from_slice(common.text.as_bytes()),
        Cell::List(entries) => {
            list(out, meter, entries, |out, entry| out.extend(cell_text(entry).bytes()))?;
        }
        Cell::Totals(table) => list(out, meter, table.ranks(), |out, rank| rank.write(out))?,
        Cell::Integers(entries) => list(out, meter, &entries[..], write_integer)?,
        Cell::Generators(generators) => {
            list(out, meter, &generators[..], |out, &g| write_decimal(out, g as u64 + 1))?;
        }
        Cell::Primes(primes) if !primes.is_empty() => {
            list(out, meter, primes.iter().copied(), write_decimal)?;
        }
        Cell::Primes(_) | Cell::NoOrder => out.extend(b"none"),
        Cell::Graded(table) => list(out, meter, &table.entries, |out, entry| {
            write_graded_entry(out, entry.homological, entry.degree, &entry.value);
        })?,
        Cell::Multigraded(ring, entries) => list(out, meter, *entries, |out, (i, b, number)| {
            _ = write!(out, "{i}:{}={number}", display_monomial(ring.variables(), b));
        })?,
        Cell::Ideal(Subject::Ideal(ideal)) => _ = write!(out, "{ideal}"),
        Cell::Ideal(Subject::Graph(graph)) => _ = write!(out, "{}", graph.edge_ideal()),
        Cell::Text(text) => out.extend_from_slice(text),
        Cell::Status(status) => out.extend_from_slice(status.name().as_bytes()),
    }
    Ok(())
}

pub(crate) fn cell_text(cell: &Cell) -> String {
    let mut text = Vec::new();
    Budget::unlimited(|meter| write_cell(cell, &mut text, meter));
    String::from_utf8_lossy(&text).into()
}

#[inline(always)]
pub(super) fn write_graded_entry(out: &mut Vec<u8>, i: usize, j: u128, number: &Natural) {
    match ShortText::decimal(i).zip(ShortText::decimal(j)) {
        Some((i, j)) => i.then(b':').then(j).then(b'=').write(out),
        None => _ = write!(out, "{i}:{j}="),
    }
    number.write(out);
}

#[inline(always)]
pub(super) fn write_word(out: &mut Vec<u8>, number: i64) {
    if number < 0 {
        out.push(b'-');
    }
    write_decimal(out, number.unsigned_abs());
}

fn write_integer(out: &mut Vec<u8>, number: &Integer) {
    match number {
        Integer::Small(number) => write_word(out, *number),
        Integer::Big(number) => _ = write!(out, "{number}"),
    }
}

#[inline(always)]
fn list<T>(
    out: &mut Vec<u8>,
    meter: &mut Meter,
    items: impl IntoIterator<Item = T>,
    write: impl Fn(&mut Vec<u8>, T),
) -> Result<(), Limit> {
    let (start, mut counted) = (out.len(), out.len());
    for item in items {
        write(out, item);
        out.push(b' ');
        if out.len().wrapping_sub(counted) > 4096 {
            meter.spend(32 * (out.len() - std::mem::replace(&mut counted, out.len())))?;
            meter.budget.reserve(3 * (out.len() - start) as u64, "the text of a cell")?;
        }
    }
    out.truncate(start.max(out.len().saturating_sub(1)));
    Ok(())
}

/// Runs of digits compare as numbers of any size, and come before words such as `inf`.
pub(crate) fn natural_order(left: &[u8], right: &[u8]) -> Ordering {
    fn runs(cell: &[u8]) -> impl Iterator<Item = (bool, usize, &[u8])> {
        let runs = cell.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(
            |run| if run[0].is_ascii_digit() { (false, run.len(), run) } else { (true, 0, run) },
        )
    }
    runs(left).cmp(runs(right))
}

/// Where a cell sorts among groups: the empty one, then numbers by value, then all other text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct GroupKey(Place, Naturally);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Empty,
    Number(Number),
    Text,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Naturally(String);

impl Ord for Naturally {
    fn cmp(&self, other: &Self) -> Ordering {
        natural_order(self.0.as_bytes(), other.0.as_bytes())
    }
}

impl PartialOrd for Naturally {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl GroupKey {
    fn of_word(text: &str) -> Self {
        let place = match Cell::from_text(text) {
            Some(Cell::Empty) => Place::Empty,
            Some(Cell::Boolean(_)) | None => Place::Text,
            Some(cell) => cell.number().map_or(Place::Text, Place::Number),
        };
        Self(place, Naturally(text.into()))
    }

    /// Lists sort entry by entry.
    pub fn of(text: &str) -> Vec<Self> {
        text.split(' ').map(Self::of_word).collect()
    }
}
