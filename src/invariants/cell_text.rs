//! The text of a cell, before any quoting. This is the one place where values become text.

use std::cmp::Ordering;
use std::io::Write;

use crate::base::budget::Meter;
use crate::base::natural::{Natural, ShortText, write_decimal};
use crate::ideals::{Subject, display_monomial};
use crate::invariants::{Cell, Integer};
use crate::{Budget, Limit};

/// Huge numbers and long lists take time to write, so that counts against the ideal's.
#[inline]
pub(crate) fn write_cell(cell: &Cell, out: &mut Vec<u8>, meter: &mut Meter) -> Result<(), Limit> {
    match cell {
        Cell::Empty => {}
        Cell::Integer(number) => write_integer(out, number),
        Cell::Infinity => out.extend(b"inf"),
        Cell::Boolean(true) => out.extend(b"true"),
        Cell::Boolean(false) => out.extend(b"false"),
        Cell::Ranks(ranks) | Cell::CommonRanks(ranks) => list(out, meter, *ranks, write_natural)?,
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
            match ShortText::decimal(entry.homological).zip(ShortText::decimal(entry.degree)) {
                Some((i, j)) => i.then(b':').then(j).then(b'=').write(out),
                None => _ = write!(out, "{}:{}=", entry.homological, entry.degree),
            }
            entry.value.write(out);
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
fn write_natural(out: &mut Vec<u8>, number: &Natural) {
    number.write(out);
}

#[inline(always)]
fn write_integer(out: &mut Vec<u8>, number: &Integer) {
    match number {
        Integer::Small(number @ 0..) => write_decimal(out, *number as u64),
        _ => _ = write!(out, "{}", number.to_big()),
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
