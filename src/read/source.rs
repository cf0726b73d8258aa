//! Where input comes from.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::lines::Stream;
use crate::base::error::{Error, Result};

#[derive(Clone)]
pub(crate) enum Source {
    StandardInput,
    File(PathBuf),
    Text(Vec<u8>),
    /// A name, and a stream that can be opened once.
    Stream(String, Arc<std::sync::Mutex<Option<Stream>>>),
}

impl Source {
    /// A file that can be read, or standard input for `-`.
    pub fn from_path(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::StandardInput);
        }
        let source = Self::File(path.into());
        match std::fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => Err(source.unreadable("it is a directory")),
            // Opening a named pipe twice would lose its writer.
            Ok(metadata) if metadata.is_file() => source.open().map(|_| source.clone()),
            Ok(_) => Ok(source),
            Err(error) if path.to_string_lossy().contains([',', '^']) => {
                Err(source.unreadable(format_args!(
                    "{error}. If this is an ideal, give it to `show`, or on standard input"
                )))
            }
            Err(error) => Err(source.unreadable(error)),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::StandardInput => "<stdin>".into(),
            Self::File(path) => path.display().to_string(),
            Self::Text(_) => "<argument>".into(),
            Self::Stream(name, _) => name.clone(),
        }
    }

    /// The size of a regular file.
    pub fn size(&self) -> Option<u64> {
        let Self::File(path) = self else { return None };
        std::fs::metadata(path)
            .ok()
            .filter(std::fs::Metadata::is_file)
            .map(|metadata| metadata.len())
    }

    /// Whether this is the regular file at `path`, under whatever name.
    pub fn is_file(&self, path: &Path) -> bool {
        let own = match self {
            Self::StandardInput => same_file::Handle::stdin(),
            Self::File(own) if own.is_file() => same_file::Handle::from_path(own),
            _ => return false,
        };
        path.is_file()
            && own
                .is_ok_and(|own| same_file::Handle::from_path(path).is_ok_and(|other| own == other))
    }

    pub fn open(&self) -> Result<Stream> {
        Ok(match self {
            Self::StandardInput => Box::new(io::stdin()),
            Self::File(path) => Box::new(File::open(path).map_err(|error| self.unreadable(error))?),
            Self::Text(text) => Box::new(io::Cursor::new(text.clone())),
            Self::Stream(_, stream) => (stream.lock().ok().and_then(|mut stream| stream.take()))
                .ok_or_else(|| self.unreadable("it has been read already"))?,
        })
    }

    pub fn unreadable(&self, cause: impl std::fmt::Display) -> Error {
        Error::Invalid(format!("cannot read {}: {cause}", self.name()))
    }
}
