//! CSV cells that hold a user's text, which must stay text in a spreadsheet.

use std::io::{self, Write};

/// Puts `'` before the cell `out[start..]` if a spreadsheet would run it as a formula.
///
/// A lone `@`, the one graph6 string that begins like a formula, is none; nor is a number.
#[inline]
pub(crate) fn defuse(out: &mut Vec<u8>, start: usize) {
    let cell = out[start..].trim_ascii_start();
    let is_number =
        || str::from_utf8(cell).is_ok_and(|text| text.parse::<f64>().is_ok_and(f64::is_finite));
    if matches!(cell, [b'=' | b'+' | b'-' | b'@', _, ..]) && !is_number() {
        out.insert(start, b'\'');
    }
}

/// Quotes the cell `out[start..]` if CSV needs that. Semicolons and tabs count, since some
/// spreadsheets split at them, and what follows could be a formula.
#[inline]
pub(crate) fn quote(out: &mut Vec<u8>, start: usize) {
    if out[start..].iter().fold(false, |found, byte| {
        found | matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t')
    }) {
        let cell = out.split_off(start);
        out.push(b'"');
        out.extend(
            cell.iter()
                .flat_map(|byte| std::iter::repeat_n(byte, if *byte == b'"' { 2 } else { 1 })),
        );
        out.push(b'"');
    }
}

/// Ends the line that began at `start`. One empty cell is written `""`, or readers would skip it.
#[inline]
pub(crate) fn end_line(out: &mut Vec<u8>, start: usize) {
    if out.len() == start {
        out.extend(b"\"\"");
    }
    out.push(b'\n');
}

/// For cells that may hold a user's text.
pub(crate) fn write_line<C: AsRef<[u8]>>(
    out: &mut dyn Write,
    cells: impl IntoIterator<Item = C>,
) -> io::Result<()> {
    write_cells(
        out,
        cells.into_iter().map(|cell| {
            let mut cell = cell.as_ref().to_vec();
            defuse(&mut cell, 0);
            cell
        }),
    )
}

/// For cells that are ours, as `-1/2` is, or have been defused.
pub(crate) fn write_cells<C: AsRef<[u8]>>(
    out: &mut dyn Write,
    cells: impl IntoIterator<Item = C>,
) -> io::Result<()> {
    let mut line = Vec::new();
    for (position, cell) in cells.into_iter().enumerate() {
        line.extend((position > 0).then_some(b','));
        let start = line.len();
        line.extend(cell.as_ref());
        quote(&mut line, start);
    }
    end_line(&mut line, 0);
    out.write_all(&line)
}
