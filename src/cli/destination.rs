//! The `-o` flag of the commands that write their result in one go.

use std::io::{self, Write};
use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::output::{buffered, replace};

#[derive(clap::Args)]
pub struct Destination {
    /// Write to FILE instead of standard output; an earlier FILE is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Destination {
    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        match &self.output {
            None => {
                buffered(io::stdout().lock(), content).map_err(Error::io("cannot write the output"))
            }
            Some(path) => replace(path, content)
                .map_err(Error::io(format!("cannot write {}", path.display()))),
        }
    }
}
