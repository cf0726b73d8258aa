//! How a table was made. The same JSON is the checkpoint of a run and the record of a finished one.
//!
//! Every later release must read it. Fields may be added with defaults; any other change needs a
//! new [`FORMAT`] and a migration in [`RunRecord::read`].

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::groups::Groups;
use super::{Bookmark, Mark, Shard, Sweep};
use crate::base::error::{Error, Result};
use crate::base::files::replace;
use crate::base::fingerprint::{Digest, Extent, Fingerprint};
use crate::base::machine;
use crate::base::setting::setting;
use crate::ideals::source::PartOfFamily;
use crate::{Parameters, Statuses};

const FORMAT: u64 = 1;

/// The settings that the bytes of a table depend on, by the names of their options. One that is
/// not set may be missing, so that adding an option changes no record.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Options(BTreeMap<String, Value>);

impl Sweep {
    /// All but the columns, which a table records in its own way. No `..` stands in the patterns,
    /// so a new setting does not compile until it is recorded here, or passed over on purpose.
    pub(crate) fn options(&self) -> Options {
        let Self {
            columns: _,
            conditions,
            parameters: Parameters { characteristic, codimension, length },
            timeout,
            max_memory,
            limit,
            shard,
            threads: _,
            backend: _,
            adapter: _,
            cancel: _,
            cross_check: _,
        } = self;
        Options::default().with([
            ("where", json!(conditions.iter().map(ToString::to_string).collect_vec())),
            ("char", json!(characteristic.get())),
            ("codim", json!(codimension)),
            ("length", json!(length)),
            ("timeout", json!(timeout.map(|timeout| timeout.as_secs_f64().to_string()))),
            ("max-memory", json!(max_memory)),
            ("limit", json!(limit)),
            ("shard", json!(shard)),
        ])
    }
}

impl Options {
    pub fn with(mut self, more: impl IntoIterator<Item = (&'static str, Value)>) -> Self {
        self.0.extend(more.into_iter().map(|(name, value)| (name.into(), value)));
        self
    }

    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        T::deserialize(self.0.get(name)?).ok()
    }

    pub fn list(&self, name: &str) -> Vec<String> {
        self.get(name).unwrap_or_default()
    }

    pub fn shard(&self) -> Option<Shard> {
        self.get("shard")
    }

    pub fn unsharded(&self) -> Self {
        self.clone().with([("shard", Value::Null)])
    }

    pub fn filters(&self) -> bool {
        !self.list("where").is_empty()
    }

    /// `None` in a record from before the kept columns were recorded.
    pub fn kept(&self) -> Option<Vec<String>> {
        self.get("keep")
    }

    /// The first option that differs, with its two values. The limits of time and memory do not
    /// count, since they change no value; nor does the order of the conditions.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let counts = |name: &&String| match &name[..] {
            "timeout" | "max-memory" => false,
            "keep" => self.kept().is_some() && other.kept().is_some(),
            _ => true,
        };
        let value = |options: &Self, name: &str| match options.0.get(name) {
            Some(Value::Array(list)) if list.is_empty() => Value::Null,
            Some(Value::Array(_)) if name == "where" => {
                options.list(name).into_iter().sorted().collect()
            }
            None | Some(Value::Bool(false)) => Value::Null,
            Some(value) => value.clone(),
        };
        self.0.keys().chain(other.0.keys()).filter(counts).find_map(|name| {
            let values = [self, other].map(|options| value(options, name));
            (values[0] != values[1]).then(|| contrast(name, values.map(|value| value.to_string())))
        })
    }

    /// The first limit that is lower in `later`, with its two values.
    pub fn lowered_limit(&self, later: &Self) -> Option<String> {
        let timeout = |options: &Self| options.get::<String>("timeout").unwrap_or_default();
        let seconds = |options| timeout(options).parse().unwrap_or(f64::INFINITY);
        let bytes =
            |options: &Self| options.get("max-memory").unwrap_or_else(machine::default_memory);
        if seconds(later) < seconds(self) {
            return Some(contrast("timeout", [self, later].map(timeout)));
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
pub(crate) struct RecordedInput {
    pub sources: Vec<String>,
    /// The whole of each source, if all are regular files.
    pub files: Option<Vec<Extent>>,
    /// The records that the table accounts for, those of other shards included, and their digest.
    pub records: u64,
    pub digest: Digest,
    /// In a table that was merged from different inputs, their digests.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Digest>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<PartOfFamily>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bookmark: Option<Bookmark>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RunRecord {
    format: u64,
    pub version: String,
    pub finished: bool,
    pub options: Options,
    pub input: RecordedInput,
    pub table: Extent,
    pub backends: Vec<String>,
    pub statuses: Statuses,
    pub seconds: f64,
    /// Those that the conditions kept, which only a limit of rows needs.
    #[serde(default)]
    pub rows: u64,
    /// Until the table is written, and after that if merging needs more than the table says.
    #[serde(default, skip_serializing_if = "Groups::is_empty")]
    pub counts: Groups,
}

/// `table` with a further extension.
pub(crate) fn beside(table: &Path, extension: &str) -> PathBuf {
    table.with_added_extension(extension)
}

pub(crate) const RECORD: &str = "run.json";
pub(crate) const CHECKPOINT: &str = "checkpoint";

impl RunRecord {
    pub fn new(options: Options, input: RecordedInput) -> Self {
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
            rows: 0,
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

    pub fn mark(&self) -> Mark {
        let RecordedInput { records, digest, bookmark, .. } = self.input.clone();
        Mark { records, digest: digest.0, rows: self.rows, statuses: self.statuses, bookmark }
    }

    pub fn set_mark(&mut self, Mark { records, digest, rows, statuses, bookmark }: Mark) {
        (self.input.records, self.input.digest, self.input.bookmark) =
            (records, Digest(digest), bookmark);
        (self.rows, self.statuses) = (rows, statuses);
    }

    pub fn note_backend(&mut self, backend: String) {
        if !self.backends.contains(&backend) {
            self.backends.push(backend);
        }
    }
}
