//! Joins the tables of several runs into the one that a single run would have given.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use csv::StringRecord;
use itertools::Itertools;

use super::summary::Counts;
use super::writer::doubt_about_kept;
use crate::Listener;
use crate::base::error::{Error, Result};
use crate::base::files::replace;
use crate::base::fingerprint::{Digest, Fingerprint};
use crate::base::setting::advice;
use crate::query::mentions;
use crate::sweep::groups::{Figures, Group, Groups};
use crate::sweep::run_record::{CHECKPOINT, Options, RECORD, RunRecord, beside};
use crate::sweep::table_file::Lock;
use crate::write::cells::write_cells;

struct Finished {
    path: PathBuf,
    record: RunRecord,
    /// What its indices are short of those in the merged table.
    offset: u64,
}

pub(super) struct Merge<'a> {
    parts: Vec<Finished>,
    pub record: RunRecord,
    listener: &'a mut dyn Listener,
}

impl Finished {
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

    /// The digests of the inputs behind it. Empty ones are left out, since a split may give several,
    /// and an iterator has none.
    fn inputs(&self) -> Vec<Digest> {
        let input = &self.record.input;
        if input.parts.is_empty() && input.digest != Digest::default() {
            vec![input.digest]
        } else {
            input.parts.clone()
        }
    }

    fn rows(&self) -> io::Result<csv::StringRecordsIntoIter<File>> {
        Ok(csv::Reader::from_path(&self.path)?.into_records())
    }
}

impl<'a> Merge<'a> {
    pub fn check(paths: &[impl AsRef<Path>], listener: &'a mut dyn Listener) -> Result<Self> {
        let mut parts: Vec<Finished> =
            paths.iter().map(|path| Finished::open(path.as_ref())).try_collect()?;
        let first =
            parts.first().ok_or_else(|| Error::Invalid("there is no table to merge".into()))?;
        parts
            .iter()
            .find_map(|part| doubt_about_kept(&first.record.options, &part.record.options))
            .inspect(|doubt| listener.warning(doubt));
        let whole = |part: &Finished| part.record.options.unsharded();
        let shards = |part: &Finished| part.record.options.shard().map(|shard| shard.of);
        // Under a limit of rows, each shard may have read another share of the input.
        let is_limited = first.record.options.get::<u64>("limit").is_some();
        let is_other_input =
            |Finished { record: RunRecord { input, .. }, .. }: &Finished| match is_limited {
                true => input.files != first.record.input.files,
                false => {
                    (input.records, input.digest)
                        != (first.record.input.records, first.record.input.digest)
                }
            };
        let refuse = |a: &Finished, b: &Finished, why: &str| {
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
            if shards(first).is_some() && is_other_input(part) {
                return refuse(first, part, "do not match: they are shards of different inputs");
            }
        }
        let number = |part: &Finished| part.record.options.shard().map(|shard| shard.number);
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
            require_all("shards", count, parts.iter().filter_map(number))?;
        } else {
            record.input = Default::default();
            order_parts_of_families(&mut parts)?;
            for part in &mut parts {
                part.offset = record.input.records;
                record.input.records += part.record.input.records;
                record.input.digest =
                    Digest(record.input.digest.0.rotate_left(1) ^ part.record.input.digest.0);
                record.input.parts.extend(part.inputs());
                record.input.sources.push(part.path.display().to_string());
            }
        }
        if parts.iter().any(|part| part.offset > 0)
            && let Some(text) = depends_on_index(&record.options)
        {
            return Err(Error::Invalid(format!(
                "these tables cannot be merged: `{text}` depends on the index, which began at 1 in each \
                 of them, and would not in one run; shards of one input share their indices"
            )));
        }
        record.version = parts.iter().map(|part| &part.record.version).unique().join(", ");
        for part in &parts {
            record.statuses.add(part.record.statuses);
            record.seconds += part.record.seconds;
            part.record.backends.iter().for_each(|backend| record.note_backend(backend.clone()));
        }
        Ok(Self { parts, record, listener })
    }

    pub fn write(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let (options, mut reader) =
            (&self.record.options, csv::Reader::from_path(&self.parts[0].path)?);
        let (header, columns) = (reader.headers()?, options.list("columns"));
        if columns.is_empty() {
            let counts = Counts::stored(options, header.iter().map(String::from).collect());
            self.record.counts = counts.write(self.groups(&counts)?, out, self.listener)?;
            return Ok(());
        }
        // Shards of filtered rows may have been given a first column for their indices.
        let added = header.len().saturating_sub(columns.len());
        write_cells(out, header.iter().skip(added))?;
        let indices = columns.iter().positions(|column| is_index(column)).collect_vec();
        let mut rows_left = options.get("limit").unwrap_or(u64::MAX);
        let mut write = |row: &StringRecord, offset: u64| {
            let mut cells = row.iter().skip(added).map(Cow::from).collect_vec();
            for &column in indices.iter().filter(|_| offset > 0) {
                cells[column] = (number(row, column)? + offset).to_string().into();
            }
            rows_left = rows_left.saturating_sub(1);
            write_cells(out, cells.iter().map(|cell| cell.as_bytes())).map(|()| rows_left > 0)
        };
        if self.parts[0].record.options.shard().is_some() {
            return self
                .interleave(if added > 0 { Some(0) } else { indices.first().copied() }, |row| {
                    write(row, 0)
                });
        }
        for part in &self.parts {
            for row in part.rows()? {
                if !write(&row?, part.offset)? {
                    return Ok(());
                }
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

    fn groups(&self, counts: &Counts) -> io::Result<Groups> {
        let (keys, mut all) = (self.record.options.list("count-by"), Groups::default());
        for part in &self.parts {
            let mut groups = Vec::from(part.record.counts.clone());
            if groups.is_empty() {
                for row in part.rows()? {
                    let row = row?;
                    let (count, first) = (number(&row, keys.len())?, number(&row, keys.len() + 1)?);
                    let cells = row.iter().take(keys.len()).map(String::from).collect();
                    groups.push(Group {
                        cells,
                        failed: None,
                        figures: Figures { count, first, ..Figures::default() },
                    });
                }
            }
            for group in &mut groups {
                group.figures.move_on(part.offset);
                for (cell, _) in group.cells.iter_mut().zip(&keys).filter(|(_, key)| is_index(key))
                {
                    _ = cell.parse().map(|index: u64| *cell = (index + part.offset).to_string());
                }
            }
            all.absorb(groups.into(), &counts.layout);
        }
        Ok(all)
    }

    /// `write` returns whether it wants more.
    fn interleave(
        &self,
        index: Option<usize>,
        mut write: impl FnMut(&StringRecord) -> io::Result<bool>,
    ) -> io::Result<()> {
        let mut shards: Vec<_> = self.parts.iter().map(Finished::rows).try_collect()?;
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
        while let Some(Reverse((place, shard))) = order.pop()
            && write(&waiting[shard])?
        {
            order.extend(advance(shard, place + 1, &mut waiting)?);
        }
        Ok(())
    }
}

fn require_all(what: &str, count: u64, numbers: impl Iterator<Item = u64>) -> Result<()> {
    let present: HashSet<u64> = numbers.collect();
    let missing = (0..count)
        .filter(|k| !present.contains(k))
        .take(10)
        .map(|k| format!("{k}/{count}"))
        .join(", ");
    if missing.is_empty() {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "{} of {count} {what} are missing: {missing}",
        count - present.len() as u64
    )))
}

/// The parts of a family must all be there. They follow one another where the first of them stands.
fn order_parts_of_families(tables: &mut Vec<Finished>) -> Result<()> {
    let family =
        |table: &Finished| table.record.input.part.clone().map(|part| (part.family, part.of));
    let number = |table: &Finished| table.record.input.part.as_ref().map(|part| part.number);
    let families = tables.iter().map(family).collect_vec();
    if let Some((name, _)) =
        families.iter().flatten().unique().duplicates_by(|family| &family.0).next()
    {
        return Err(Error::Invalid(format!("the tables of `{name}` are not parts K/N for one N")));
    }
    for own in families.iter().flatten().unique() {
        let parts = tables.iter().filter(|table| family(table).as_ref() == Some(own));
        require_all(&format!("parts of `{}`", own.0), own.1, parts.filter_map(number))?;
    }
    let place = |own: usize| {
        families.iter().position(|other| other.is_some() && *other == families[own]).unwrap_or(own)
    };
    let numbered = std::mem::take(tables).into_iter().enumerate();
    *tables = numbered
        .sorted_by_cached_key(|(own, table)| (place(*own), number(table)))
        .map(|(_, table)| table)
        .collect();
    Ok(())
}

fn is_index(column: &str) -> bool {
    column.split(" as ").next() == Some("index")
}

/// The first condition or column whose value would change with the index, other than that itself.
fn depends_on_index(options: &Options) -> Option<String> {
    let shown = ["columns", "count-by"]
        .into_iter()
        .flat_map(|name| options.list(name))
        .filter(|column| !is_index(column));
    let others = ["where", "min", "max", "mean"].into_iter().flat_map(|name| options.list(name));
    let kept = options.kept().unwrap_or_default();
    others.chain(shown).find(|text| {
        !kept.contains(text) && mentions(text.split(" as ").next().unwrap_or(text), "index")
    })
}

fn number(row: &StringRecord, column: usize) -> io::Result<u64> {
    row.get(column)
        .and_then(|cell| cell.parse().ok())
        .ok_or_else(|| io::Error::other("a table does not have the columns that its record names"))
}
