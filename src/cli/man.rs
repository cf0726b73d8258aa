//! `monores man`

use std::path::PathBuf;

use clap::CommandFactory;

use super::destination::Destination;
use crate::base::error::{Error, Result};

/// Write the man page, or those of all commands
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  monores man -o monores.1\n  monores man --directory man1")]
pub struct Arguments {
    /// Write monores.1 and a page for each command into this directory
    #[arg(long, conflicts_with = "output")]
    directory: Option<PathBuf>,

    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let command = super::Cli::command().disable_help_subcommand(true);
        let Some(directory) = self.directory else {
            return self.destination.write("txt", |out| clap_mangen::Man::new(command).render(out));
        };
        let written = std::fs::create_dir_all(&directory)
            .and_then(|()| clap_mangen::generate_to(command, &directory));
        written.map_err(Error::io(format!("cannot write to {}", directory.display())))
    }
}
