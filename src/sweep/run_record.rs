//! How a table was made. The same JSON is the checkpoint of a run and the record of a finished one.
//!
//! Every later release must read it. Fields may be added with defaults; any other change needs a
//! new [`FORMAT`] and a migration in [`RunRecord::read`].

use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Shard;
use super::counts::Counts;
use crate::Statuses;
use crate::base::error::{Error, Result};
use crate::base::files::replace;
pub(crate) use crate::base::fingerprint::{Digest, Extent, Fingerprint};
use crate::base::machine;
use crate::base::setting::setting;

const FORMAT: u64 = 1;

/// The options that the bytes of a table depend on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Options {
    pub columns: Vec<String>,
    pub count_by: Vec<String>,
    pub r#where: Vec<String>,
    pub char: u64,
    pub format: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    pub variables: Option<Vec<String>>,
    pub r#as: Option<String>,
    pub power: u64,
    pub codim: Option<usize>,
    pub length: Option<usize>,
    pub timeout: Option<String>,
    pub max_memory: Option<u64>,
    pub shard: Option<Shard>,
}

impl Options {
    pub fn unsharded(&self) -> Self {
        Self { shard: None, ..self.clone() }
    }

    pub fn filters(&self) -> bool {
        !self.r#where.is_empty()
    }

    /// The first option that differs, with its two values. The limits do not count, since they
    /// change no value; nor does the order of the conditions.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let [own, other] = [self, other].map(|options| {
            let mut options = Self { timeout: None, max_memory: None, ..options.clone() };
            options.r#where.sort();
            serde_json::to_value(options).expect("options are plain data")
        });
        let mut names = own.as_object()?.keys().chain(other.as_object()?.keys());
        let name = names.find(|&name| own[name] != other[name])?;
        Some(contrast(name, [&own[name], &other[name]].map(ToString::to_string)))
    }

    /// The first limit that is lower in `later`, with its two values.
    pub fn lowered_limit(&self, later: &Self) -> Option<String> {
        let seconds = |options: &Self| {
            options.timeout.as_ref().and_then(|text| text.parse().ok()).unwrap_or(f64::INFINITY)
        };
        let bytes = |options: &Self| options.max_memory.unwrap_or_else(machine::default_memory);
        if seconds(later) < seconds(self) {
            return Some(contrast(
                "timeout",
                [self, later].map(|o| o.timeout.clone().unwrap_or_default()),
            ));
        }
        (bytes(later) < bytes(self)).then(|| {
            contrast("max-memory", [self, later].map(|options| bytes(options).to_string()))
        })
    }
}

fn contrast(option: &str, values: [String; 2]) -> String {
    let [own, other] = values
        .map(|value| value.replace(['"', '[', ']'], "").replace("null", ""))
        .map(|text| if text.is_empty() { "none".into() } else { text });
    format!("{} ({own} against {other})", setting(option))
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Input {
    pub sources: Vec<String>,
    /// The whole of each source, if all are regular files.
    pub files: Option<Vec<Extent>>,
    /// The records that the table accounts for, those of other shards included, and their digest.
    pub records: u64,
    pub digest: Digest,
    /// In a table that was merged from different inputs, their digests.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Digest>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RunRecord {
    format: u64,
    pub version: String,
    pub finished: bool,
    pub options: Options,
    pub input: Input,
    pub table: Extent,
    pub backends: Vec<String>,
    pub statuses: Statuses,
    pub seconds: f64,
    /// Until the table is written.
    #[serde(default, skip_serializing_if = "Counts::is_empty")]
    pub counts: Counts,
}

/// `table` with a further extension.
pub(crate) fn beside(table: &Path, extension: &str) -> PathBuf {
    table.with_added_extension(extension)
}

pub(crate) const RECORD: &str = "run.json";
pub(crate) const CHECKPOINT: &str = "checkpoint";

impl RunRecord {
    pub fn new(options: Options, input: Input) -> Self {
        let (backends, statuses, counts) = Default::default();
        let (version, table) = (env!("CARGO_PKG_VERSION").into(), Fingerprint::default().extent());
        Self {
            format: FORMAT,
            version,
            finished: false,
            options,
            input,
            table,
            backends,
            statuses,
            seconds: 0.0,
            counts,
        }
    }

    /// `None` if there is no such file.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u64,
        }
        let bytes = match std::fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            read => read.map_err(Error::io(format!("cannot read {}", path.display())))?,
        };
        let damaged = |error| Error::Invalid(format!("{} is damaged: {error}", path.display()));
        match serde_json::from_slice::<Versioned>(&bytes).map_err(damaged)?.format {
            FORMAT => serde_json::from_slice(&bytes).map(Some).map_err(damaged),
            other => Err(Error::Invalid(format!(
                "{} has format version {other}, and this monores reads version {FORMAT}; a later \
                 release is needed",
                path.display()
            ))),
        }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let content = |out: &mut dyn io::Write| {
            serde_json::to_writer_pretty(&mut *out, self)?;
            writeln!(out)
        };
        replace(path, content).map_err(Error::io(format!("cannot write {}", path.display())))
    }

    pub fn note_backend(&mut self, backend: String) {
        if !self.backends.contains(&backend) {
            self.backends.push(backend);
        }
    }
}
