//! `monores columns`

use super::destination::Destination;
use crate::base::error::Result;
use crate::write::table::listing;

/// List every column that a sweep can write, with its meaning
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  monores columns\n  monores columns --format csv 'sum(betti)/2^height'"
)]
pub struct Arguments {
    /// List only these columns or expressions, which checks them and gives their types
    #[arg(value_name = "COLUMN")]
    columns: Vec<String>,

    /// The output format; csv and markdown also give each column's cost and an example
    #[arg(long, default_value = "text")]
    format: Format,

    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Csv,
    Markdown,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let rows = match &self.columns[..] {
            [] => listing::registry(),
            given => {
                given.iter().map(|text| Ok(listing::line(&text.parse()?))).collect::<Result<_>>()?
            }
        };
        let Self { format, destination, .. } = self;
        match format {
            Format::Text => destination.write("txt", |out| listing::write_text(&rows, out)),
            Format::Csv => destination.write("csv", |out| listing::write_csv(&rows, out)),
            Format::Markdown => destination.write("md", |out| listing::write_markdown(&rows, out)),
        }
    }
}
