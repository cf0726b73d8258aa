//! Joins the tables of several runs into the one that a single run would have given.
//!
//! The runs are either all the shards of one input, or whole runs over different inputs, which
//! count as read one after another.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use csv::StringRecord;
use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::files::replace;
use crate::base::setting::advice;
use crate::sweep::counts::{Counts, Group};
use crate::sweep::run_record::{
    CHECKPOINT, Digest, Fingerprint, Options, RECORD, RunRecord, beside,
};
use crate::sweep::table_file::Lock;
use crate::write::cells::write_line;

struct Part {
    path: PathBuf,
    record: RunRecord,
    /// What its indices are short of those in the merged table.
    offset: u64,
}

pub(crate) struct Merge {
    parts: Vec<Part>,
    pub record: RunRecord,
}

impl Part {
    fn open(path: &Path) -> Result<Self> {
        let refuse = |why: String| Err(Error::Invalid(format!("{} {why}", path.display())));
        let real = std::fs::canonicalize(path).unwrap_or_else(|_| path.into());
        if beside(&real, CHECKPOINT).exists() {
            return refuse(advice!("is unfinished; finish its sweep with {}", "resume").into());
        }
        if !path.exists() {
            return refuse("is missing".into());
        }
        let Some(record) = RunRecord::read(&beside(&real, RECORD))? else {
            return refuse(format!(
                "has no record {} to show that it is whole; a sweep writes one beside its output file",
                beside(path, RECORD).display()
            ));
        };
        if !(record.finished && record.table.matches(path)) {
            return refuse(
                "is not the table that its sweep finished: it was changed or cut short".into(),
            );
        }
        Ok(Self { path: path.into(), record, offset: 0 })
    }

    /// The digests of the inputs behind it. Empty ones are left out, since a split may give several.
    fn inputs(&self) -> Vec<Digest> {
        let input = &self.record.input;
        if input.parts.is_empty() && input.records > 0 {
            vec![input.digest]
        } else {
            input.parts.clone()
        }
    }

    fn rows(&self) -> io::Result<csv::StringRecordsIntoIter<File>> {
        Ok(csv::Reader::from_path(&self.path)?.into_records())
    }
}

impl Merge {
    pub fn check(paths: &[PathBuf]) -> Result<Self> {
        let mut parts: Vec<Part> = paths.iter().map(|path| Part::open(path)).try_collect()?;
        let first = &parts[0];
        let whole = |part: &Part| part.record.options.unsharded();
        let shards = |part: &Part| part.record.options.shard.map(|shard| shard.of);
        let input = |part: &Part| (part.record.input.records, part.record.input.digest);
        let refuse = |a: &Part, b: &Part, why: &str| {
            Err(Error::Invalid(format!("{} and {} {why}", a.path.display(), b.path.display())))
        };
        for part in &parts {
            if let Some(option) = whole(first).difference(&whole(part)) {
                return refuse(
                    first,
                    part,
                    &format!("do not match: they were made with different options, {option}"),
                );
            }
            if shards(first) != shards(part) {
                return refuse(first, part, "do not match: they are not shards K/N for one N");
            }
            if shards(first).is_some() && input(first) != input(part) {
                return refuse(first, part, "do not match: they are shards of different inputs");
            }
        }
        let number = |part: &Part| part.record.options.shard.map(|shard| shard.number);
        let mut seen = HashMap::new();
        for part in &parts {
            let digests =
                if number(part).is_some() { vec![Digest::default()] } else { part.inputs() };
            if let Some(earlier) =
                digests.into_iter().find_map(|digest| seen.insert((number(part), digest), part))
            {
                return refuse(earlier, part, "hold the same part, repeated");
            }
        }

        let mut record = RunRecord::new(whole(first), first.record.input.clone());
        if let Some(count) = shards(first) {
            parts.sort_by_key(number);
            let is_missing = |&k: &u64| parts.binary_search_by_key(&Some(k), number).is_err();
            let missing =
                (0..count).filter(is_missing).take(10).map(|k| format!("{k}/{count}")).join(", ");
            if !missing.is_empty() {
                return Err(Error::Invalid(format!(
                    "{} of {count} shards are missing: {missing}",
                    count - parts.len() as u64
                )));
            }
        } else {
            record.input = Default::default();
            for part in &mut parts {
                part.offset = record.input.records;
                record.input.records += part.record.input.records;
                record.input.digest =
                    Digest(record.input.digest.0.rotate_left(1) ^ part.record.input.digest.0);
                record.input.parts.extend(part.inputs());
                record.input.sources.push(part.path.display().to_string());
            }
        }
        record.version = parts.iter().map(|part| &part.record.version).unique().join(", ");
        for part in &parts {
            record.statuses.add(part.record.statuses);
            record.seconds += part.record.seconds;
            part.record.backends.iter().for_each(|backend| record.note_backend(backend.clone()));
        }
        Ok(Self { parts, record })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Options { columns, count_by, .. } = &self.record.options;
        if !count_by.is_empty() {
            return super::counts::write(self.counts()?, count_by, out);
        }
        write_line(out, columns)?;
        let index = columns.iter().position(|column| column == "index");
        if self.parts[0].record.options.shard.is_some() {
            return self.interleave(index, out);
        }
        for part in &self.parts {
            for row in part.rows()? {
                let row = row?;
                let moved = index
                    .map(|column| number(&row, column))
                    .transpose()?
                    .map(|index| (index + part.offset).to_string());
                write_line(
                    out,
                    row.iter().enumerate().map(|(column, cell)| {
                        moved.as_deref().filter(|_| Some(column) == index).unwrap_or(cell)
                    }),
                )?;
            }
        }
        Ok(())
    }

    /// Writes the table with a record of its own, so that it can be merged again.
    pub fn write_to(&mut self, path: &Path) -> Result<()> {
        let cannot = || Error::io(format!("cannot write {}", path.display()));
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return replace(path, |out| self.write(out)).map_err(cannot());
        }
        let _lock = Lock::take(path)?;
        replace(path, |out| self.write(out)).map_err(cannot())?;
        self.record.table = File::open(path).and_then(Fingerprint::of).map_err(cannot())?.extent();
        self.record.finished = true;
        self.record.write(&beside(path, RECORD))
    }

    fn counts(&self) -> io::Result<Counts> {
        let names = &self.record.options.count_by;
        let mut counts = Counts::default();
        for part in &self.parts {
            for row in part.rows()? {
                let row = row?;
                let moved = |(name, cell): (&String, &str)| match cell.parse::<u64>() {
                    Ok(index) if name == "index" => (index + part.offset).to_string(),
                    _ => cell.into(),
                };
                let (count, first) =
                    (number(&row, names.len())?, number(&row, names.len() + 1)? + part.offset);
                counts.add_group(&Group {
                    cells: names.iter().zip(&row).map(moved).collect(),
                    count,
                    first,
                });
            }
        }
        Ok(counts)
    }

    fn interleave(&self, index: Option<usize>, out: &mut dyn Write) -> io::Result<()> {
        let added = usize::from(index.is_none() && self.record.options.filters());
        let index = index.or((added == 1).then_some(0));
        let mut shards: Vec<_> = self.parts.iter().map(Part::rows).try_collect()?;
        let mut waiting = vec![StringRecord::new(); shards.len()];
        // Without a filter, the shards take turns.
        let mut advance =
            |shard: usize, turn: u64, waiting: &mut [StringRecord]| -> io::Result<_> {
                let Some(row) = shards[shard].next().transpose()? else { return Ok(None) };
                let place = index.map_or(Ok(turn), |column| number(&row, column))?;
                waiting[shard] = row;
                Ok(Some(Reverse((place, shard))))
            };
        let mut order = BinaryHeap::new();
        for shard in 0..waiting.len() {
            order.extend(advance(shard, 0, &mut waiting)?);
        }
        while let Some(Reverse((place, shard))) = order.pop() {
            write_line(out, waiting[shard].iter().skip(added))?;
            order.extend(advance(shard, place + 1, &mut waiting)?);
        }
        Ok(())
    }
}

fn number(row: &StringRecord, column: usize) -> io::Result<u64> {
    row.get(column)
        .and_then(|cell| cell.parse().ok())
        .ok_or_else(|| io::Error::other("a table does not have the columns that its record names"))
}
