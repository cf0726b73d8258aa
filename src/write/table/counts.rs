//! The table of counts.

use std::cmp::Ordering;
use std::io::{self, Write};

use itertools::Itertools;

use crate::Status;
use crate::invariants::cell_text::natural_order;
use crate::sweep::counts::{Counts, Group};
use crate::write::cells::write_line;

/// Sorted by value, with the rows that failed last.
pub(super) fn write(counts: Counts, columns: &[String], out: &mut dyn Write) -> io::Result<()> {
    write_line(out, columns.iter().map(String::as_str).chain(["count", "first"]))?;
    let is_failure = |group: &Group| {
        let mut failures = Status::ALL.into_iter().filter(|status| status.is_failure());
        failures.any(|status| group.cells.iter().all(|cell| cell == status.name()))
    };
    let by_value = |a: &Group, b: &Group| {
        let pairs = a.cells.iter().zip(&b.cells);
        let mut orders = pairs.map(|(a, b)| natural_order(a.as_bytes(), b.as_bytes()));
        let by_cells = || orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal);
        is_failure(a).cmp(&is_failure(b)).then_with(by_cells)
    };
    for group in Vec::from(counts).into_iter().sorted_by(by_value) {
        let numbers = [group.count, group.first].map(|number| number.to_string());
        write_line(out, group.cells.into_iter().chain(numbers))?;
    }
    Ok(())
}
