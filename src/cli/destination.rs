//! The `-o` flag of the commands that write their result in one go.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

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

fn buffered(
    sink: impl Write,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, sink);
    content(&mut sink)?;
    sink.flush()
}

/// Writes beside `path` and renames, so that `path` never holds half a result.
pub fn replace(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // Renaming would destroy a device or a named pipe.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return buffered(File::create(path)?, content);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let draft = tempfile::Builder::new()
        .prefix(".monores")
        .make_in(path.parent().unwrap_or(&path), |name| File::create_new(name))?;
    buffered(draft.as_file(), content)?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}
