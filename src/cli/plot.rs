//! `monores plot`

use std::path::PathBuf;

use super::destination::Destination;
use super::say;
use crate::base::error::{Error, Result};
use crate::query::split_list;
use crate::read::Source;
use crate::statistics::chart::Chart;

const EXAMPLES: &str = "\
Examples:
  monores plot graphs8.csv --x generators --y pdim --by reg -o pdim.svg
  monores plot graphs8.csv --x pdim --y reg --grid -o census.svg
  monores sweep graphs.g6 --count-by generators --mean reg --max reg -o counts.csv
  monores plot counts.csv --x generators --y 'mean(reg),max(reg)' -o reg.svg";

/// Draw the mean of one column of a table against another, as SVG
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A table from sweep, of rows or of counts, or - for standard input
    #[arg(default_value = "-")]
    file: PathBuf,

    /// The column along the bottom
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    x: String,

    /// The column whose mean is drawn; several give a line each
    #[arg(long, value_name = "B", required = true, allow_hyphen_values = true)]
    y: Vec<String>,

    /// Draw a line for each value of this column
    #[arg(long, value_name = "C")]
    by: Option<String>,

    /// Draw how many ideals have each pair of values
    #[arg(long, conflicts_with = "by")]
    grid: bool,

    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let source = Source::from_path(&self.file)?;
        self.destination.spare(&source)?;
        let ys: Vec<_> =
            self.y.iter().flat_map(|list| split_list(list)).map(String::from).collect();
        if self.grid && ys.len() > 1 {
            return Err(Error::Invalid("--grid takes one column for --y".into()));
        }
        let (svg, note) = Chart { x: &self.x, ys: &ys, by: self.by.as_deref(), is_grid: self.grid }
            .draw(&source)?;
        self.destination.write("svg", |out| out.write_all(svg.as_bytes()))?;
        note.inspect(|note| say(format_args!("note: {note}")));
        Ok(())
    }
}
