//! `monores columns`

use super::destination::Destination;
use crate::base::error::Result;
use crate::write::table::listing;

/// List every column that a sweep can write, with its meaning
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  monores columns\n  monores columns --format csv")]
pub struct Arguments {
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
        match self.format {
            Format::Text => self.destination.write("txt", listing::write_text),
            Format::Csv => self.destination.write("csv", listing::write_csv),
            Format::Markdown => self.destination.write("md", listing::write_markdown),
        }
    }
}
