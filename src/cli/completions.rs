//! `monores completions`

use clap::CommandFactory;

use super::destination::Destination;
use crate::base::error::Result;

/// Write the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  monores completions bash -o monores.bash")]
pub struct Arguments {
    shell: clap_complete::Shell,

    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        // The generator panics if it cannot write, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut super::Cli::command(), "monores", &mut script);
        self.destination.write("txt", |out| out.write_all(&script))
    }
}
