//! `monores stats`

use std::path::PathBuf;

use super::destination::Destination;
use super::say;
use crate::base::error::Result;
use crate::read::Source;
use crate::statistics::summary::Statistics;
use crate::statistics::summary_csv;

const EXAMPLES: &str = "\
Examples:
  monores stats graphs8.csv
  monores sweep ideals.txt --columns all | monores stats - --by generators";

/// Summarise a sweep's table as CSV: its invariants, and how good its bounds are
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A table from sweep, or - for standard input
    #[arg(default_value = "-")]
    file: PathBuf,

    /// Give the figures for each value of these columns
    #[arg(long, value_name = "A,B")]
    by: Vec<String>,

    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let source = Source::from_path(&self.file)?;
        self.destination.spare(&source)?;
        let summary = Statistics::gather(&source, &self.by)?;
        self.destination.write("csv", |out| summary_csv::write(&summary, out))?;
        summary.advice.inspect(|advice| say(format_args!("note: {advice}")));
        Ok(())
    }
}
