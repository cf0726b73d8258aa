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
fn rows() -> Vec<[String; 6]> {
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
        [
            invariant.name.into(),
            format!("{selection}{with}"),
            format!("{:?}", invariant.value_type).to_lowercase(),
            invariant.cost.name().into(),
            invariant.meaning.into(),
            cell_text(&cell.expect("there is no limit to run into")),
        ]
    };
    Column::all().map(row).collect()
}

pub(crate) fn write_text(out: &mut dyn Write) -> io::Result<()> {
    let rows = rows();
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let (names, types) = (width(0), width(2));
    for [name, selection, value_type, _, meaning, _] in &rows {
        let star = if selection.starts_with("default") { '*' } else { ' ' };
        let with =
            selection.split_once(", ").map_or(String::new(), |(_, with)| format!(" ({with})"));
        writeln!(out, "{star} {name:names$}  {value_type:types$}  {meaning}{with}")?;
    }
    writeln!(out, "\n* is a default column. Most columns also take an ideal, as in reg(I^2).")
}

pub(crate) fn write_csv(out: &mut dyn Write) -> io::Result<()> {
    write_line(out, ["name", "selection", "type", "cost", "meaning", "example"])?;
    rows().into_iter().try_for_each(|row| write_line(out, row))
}

pub(crate) fn write_markdown(out: &mut dyn Write) -> io::Result<()> {
    const LONGEST_EXAMPLE: usize = 32;
    writeln!(out, "| column | in | cost | meaning | for `{EXAMPLE}` |\n|---|---|---|---|---|")?;
    for [name, selection, _, cost, meaning, example] in rows() {
        let example = match example.char_indices().nth(LONGEST_EXAMPLE) {
            Some((end, _)) => {
                format!("`{} …`", example[..end].rsplit_once(' ').unwrap_or_default().0)
            }
            None if example.is_empty() => example,
            None => format!("`{example}`"),
        };
        writeln!(out, "| `{name}` | {selection} | {cost} | {meaning} | {example} |")?;
    }
    Ok(())
}
