//! The `-o` flag of the commands that write their result in one go.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::base::error::{Error, Result};
use crate::base::files::{buffered, replace};
use crate::read::Source;

#[derive(clap::Args)]
pub struct Destination {
    /// Write to FILE instead of standard output; an earlier FILE is replaced only on success
    #[arg(short, long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(uncompressed))]
    output: Option<PathBuf>,
}

fn uncompressed(path: PathBuf) -> Result<PathBuf, &'static str> {
    if path.extension().is_some_and(|extension| extension == "gz") {
        return Err(
            "output is not compressed; pipe it through gzip, or compress the file afterwards",
        );
    }
    Ok(path)
}

impl Destination {
    pub fn file(path: PathBuf) -> Self {
        Self { output: Some(path) }
    }

    /// `None` is standard output, under any of its names.
    pub fn path(&self) -> Option<&Path> {
        self.output
            .as_deref()
            .filter(|path| !matches!(path.to_str(), Some("-" | "/dev/stdout" | "/dev/fd/1")))
    }

    /// Refuses to write over what is being read.
    pub fn spare(&self, source: &Source) -> Result<()> {
        match self.path().filter(|path| source.is_file(path)) {
            Some(path) => Err(Error::Invalid(format!(
                "{} is an input, so it cannot be the output",
                path.display()
            ))),
            None => Ok(()),
        }
    }

    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        match self.path() {
            None => {
                buffered(io::stdout().lock(), content).map_err(Error::io("cannot write the output"))
            }
            Some(path) => replace(path, content)
                .map_err(Error::io(format!("cannot write {}", path.display()))),
        }
    }
}
