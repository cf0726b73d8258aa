//! The `-o` flag of the commands that write their result in one go.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};

use super::say;
use crate::Table;
use crate::base::error::{Error, Result};
use crate::base::files::{buffered, replace};
use crate::read::Source;

/// Those that a user may expect of an extension. Plain text may have any other.
const FORMATS: [(&str, &[&str]); 20] = [
    ("CSV", &["csv"]),
    ("TSV", &["tsv", "tab"]),
    ("JSON", &["json", "jsonl", "ndjson"]),
    ("Parquet", &["parquet", "pq"]),
    ("Arrow", &["arrow", "feather", "ipc"]),
    ("a spreadsheet", &["xlsx", "xls", "ods"]),
    ("a database", &["db", "sqlite", "sqlite3", "duckdb", "h5", "hdf5"]),
    ("a binary table", &["pkl", "pickle", "npy", "npz", "rds", "rdata", "mat"]),
    ("an archive", &["zip", "xz", "zst", "bz2", "7z", "lz4", "tar", "tgz"]),
    ("HTML", &["html", "htm"]),
    ("XML", &["xml"]),
    ("YAML", &["yaml", "yml"]),
    ("Markdown", &["md"]),
    ("LaTeX", &["tex"]),
    ("PDF", &["pdf", "eps", "ps"]),
    ("SVG", &["svg"]),
    ("a bitmap", &["png", "jpg", "jpeg", "gif"]),
    ("Macaulay2", &["m2"]),
    ("Singular", &["sing"]),
    ("graph6", &["g6"]),
];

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

    /// Warns if the extension names a format other than the one that has this extension.
    fn expect(&self, written: &str) {
        let extension =
            self.path().and_then(Path::extension).map(|own| own.to_string_lossy().to_lowercase());
        let format = |extension: &str| FORMATS.iter().find(|format| format.1.contains(&extension));
        if let (Some(named), Some(path)) = (extension.as_deref().and_then(format), self.path())
            && !named.1.contains(&written)
        {
            let own = format(written).map_or("plain text", |format| format.0);
            say(format_args!(
                "warning: {} is written as {own}, though its name says {}",
                path.display(),
                named.0
            ));
        }
    }

    pub fn table(&self) -> Table<'static> {
        self.expect("csv");
        self.path().map_or_else(|| Table::stream(io::stdout()), Table::file)
    }

    /// `kind` is the usual extension of what is written.
    pub fn write(
        &self,
        kind: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.expect(kind);
        match self.path() {
            None => {
                buffered(io::stdout().lock(), content).map_err(Error::io("cannot write the output"))
            }
            Some(path) => replace(path, content)
                .map_err(Error::io(format!("cannot write {}", path.display()))),
        }
    }
}
