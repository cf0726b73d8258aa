//! `monores report`

use std::path::PathBuf;

use super::destination::Destination;
use super::say;
use crate::base::error::{Error, Result};
use crate::read::Source;
use crate::statistics::report;
use crate::statistics::summary::Statistics;

const EXAMPLES: &str = "\
Examples:
  monores report graphs8.csv -o graphs8.html
  monores report graphs8.csv -o graphs8.html --plots figures";

/// Turn a sweep's table into one self-contained HTML page with plots
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A table from sweep, or - for standard input
    #[arg(default_value = "-")]
    file: PathBuf,

    /// The heading of the page [default: the name of the file]
    #[arg(long)]
    title: Option<String>,

    /// Give a section for each value of these columns
    #[arg(long, value_name = "A,B")]
    by: Vec<String>,

    /// Also save each plot as an SVG file in this directory
    #[arg(long, value_name = "DIRECTORY")]
    plots: Option<PathBuf>,

    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let source = Source::from_path(&self.file)?;
        self.destination.spare(&source)?;
        let summary = Statistics::gather(&source, &self.by)?;
        let file_name = self
            .file
            .file_name()
            .filter(|&name| name != "-")
            .map(|name| name.to_string_lossy().into_owned());
        let report =
            report::render(&summary, &self.title.or(file_name).unwrap_or("Betti bounds".into()))?;
        self.destination.write("html", |out| out.write_all(report.html.as_bytes()))?;
        if let Some(directory) = &self.plots {
            std::fs::create_dir_all(directory)
                .map_err(Error::io(format!("cannot make {}", directory.display())))?;
            for (name, svg) in &report.plots {
                Destination::file(directory.join(name))
                    .write("svg", |out| out.write_all(svg.as_bytes()))?;
            }
        }
        summary.advice.inspect(|advice| say(format_args!("note: {advice}")));
        Ok(())
    }
}
