//! The registry as a table: every column with its type, cost and meaning.

use std::io::{self, Write};

use itertools::Itertools;

use crate::ideals::Subject;
use crate::invariants::cell_text::cell_text;
use crate::invariants::{Derivations, Evaluator, RowIdeals, Selection};
use crate::write::cells::write_line;
use crate::{Budget, Column, Ideal, Parameters};

const EXAMPLE: &str = "w*x, x*y, y*z, w*z";

/// Name, selection, type, cost, meaning, and the value for [`EXAMPLE`].
pub(crate) type Line = [String; 6];

/// For a column that a user wrote. It gets no example, since that might take any time.
pub(crate) fn line(column: &Column) -> Line {
    let kind = format!("{:?}", column.value_type()).to_lowercase();
    let cost = column.expression.cost().0.name();
    [column.name(), "by name", &kind, cost, column.meaning(), ""].map(Into::into)
}

pub(crate) fn registry() -> Vec<Line> {
    let parameters = Parameters { codimension: Some(1), length: Some(4), ..Parameters::default() };
    let derivations = Derivations::new(parameters, []);
    let ideal: Ideal = EXAMPLE.parse().expect("the example is an ideal");
    let ideals = RowIdeals::new(Subject::Ideal(ideal));
    let row = |column: Column| {
        let invariant = column.entry().expect("these are the entries");
        let selection = match invariant.selection {
            Selection::Default => "default",
            Selection::All => "all",
            Selection::ByName => "by name",
        };
        let flags = invariant.parameters.iter().map(|name| format!("--{name}")).join(" and ");
        let with = if flags.is_empty() { flags } else { format!(", with {flags}") };
        let budget = &Budget::default();
        let cell = Evaluator::new(&ideals, None, &derivations, budget).value(&column.expression);
        let mut line = line(&column);
        line[1] = format!("{selection}{with}");
        line[5] = cell_text(&cell.expect("there is no limit to run into"));
        line
    };
    Column::all().map(row).collect()
}

pub(crate) fn write_text(rows: &[Line], out: &mut dyn Write) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let (names, types) = (width(0), width(2));
    for [name, selection, value_type, _, meaning, _] in rows {
        let star = if selection.starts_with("default") { '*' } else { ' ' };
        let with =
            selection.split_once(", ").map_or(String::new(), |(_, with)| format!(" ({with})"));
        writeln!(out, "{star} {name:names$}  {value_type:types$}  {meaning}{with}")?;
    }
    writeln!(out, "\n* is a default column. Most columns also take an ideal, as in reg(I^2).")
}

pub(crate) fn write_csv(rows: &[Line], out: &mut dyn Write) -> io::Result<()> {
    write_line(out, ["name", "selection", "type", "cost", "meaning", "example"])?;
    rows.iter().try_for_each(|row| write_line(out, row))
}

pub(crate) fn write_markdown(rows: &[Line], out: &mut dyn Write) -> io::Result<()> {
    const LONGEST_EXAMPLE: usize = 32;
    writeln!(out, "| column | in | cost | meaning | for `{EXAMPLE}` |\n|---|---|---|---|---|")?;
    for [name, selection, _, cost, meaning, example] in rows {
        let example = match example.char_indices().nth(LONGEST_EXAMPLE) {
            Some((end, _)) => {
                format!("`{} …`", example[..end].rsplit_once(' ').unwrap_or_default().0)
            }
            None if example.is_empty() => String::new(),
            None => format!("`{example}`"),
        };
        writeln!(out, "| `{name}` | {selection} | {cost} | {meaning} | {example} |")?;
    }
    Ok(())
}
