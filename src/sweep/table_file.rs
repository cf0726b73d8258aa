//! A table under `-o`, which survives being killed at any moment.
//!
//! Rows go to `T.partial`. `T.checkpoint` is replaced atomically, and names only rows that are
//! already on disk. At the end the checkpoint says so, the rows become `T`, and the checkpoint
//! becomes `T.run.json`. `T.lock` keeps a second process out.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::run_record::{CHECKPOINT, RECORD, RunRecord, beside};
use crate::base::error::{Error, Result};
use crate::base::files::{inherit_permissions, is_unsupported, sync};
use crate::base::fingerprint::Fingerprint;
use crate::base::setting::setting;

/// An unfinished run that took longer than this is not thrown away without being asked.
const PRECIOUS_SECONDS: f64 = 60.0;

pub(crate) struct Lock(PathBuf, #[expect(dead_code, reason = "closing it unlocks")] File);

impl Lock {
    pub fn take(table: &Path) -> Result<Self> {
        let path = beside(table, "lock");
        let cannot = || Error::io(format!("cannot write {}", table.display()));
        loop {
            let file = OpenOptions::new()
                .append(true)
                .read(true)
                .create(true)
                .open(&path)
                .map_err(cannot())?;
            match file.try_lock() {
                Err(fs::TryLockError::WouldBlock) => {
                    return Err(Error::Failed(format!(
                        "another process is writing {}",
                        table.display()
                    )));
                }
                Err(fs::TryLockError::Error(error)) if is_unsupported(&error) => {}
                locked => locked.map_err(|error| {
                    Error::io(format!("cannot lock {}", path.display()))(error.into())
                })?,
            }
            // The last holder may have removed this very file between our open and our lock.
            let held = file.try_clone().and_then(same_file::Handle::from_file).map_err(cannot())?;
            if same_file::Handle::from_path(&path).is_ok_and(|current| current == held) {
                return Ok(Self(path, file));
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

pub(crate) struct TableFile {
    path: PathBuf,
    /// `None` if the table was finished already.
    partial: Option<File>,
    written: Fingerprint,
    _lock: Lock,
}

impl TableFile {
    /// Returns the record to go on from: `fresh`, or under `resume` that of the earlier run.
    pub fn open(path: &Path, fresh: RunRecord, resume: bool) -> Result<(Self, RunRecord)> {
        let path = if path.is_symlink() {
            fs::canonicalize(path).unwrap_or_else(|_| path.into())
        } else {
            path.into()
        };
        let mut file = Self {
            _lock: Lock::take(&path)?,
            path,
            partial: None,
            written: Fingerprint::default(),
        };
        let (checkpoint, partial) = (beside(&file.path, CHECKPOINT), beside(&file.path, "partial"));
        let cannot_write = || Error::io(format!("cannot write {}", partial.display()));
        let mut earlier = if resume {
            RunRecord::read(&checkpoint)?
        } else {
            RunRecord::read(&checkpoint).unwrap_or(None)
        };
        if earlier.take_if(|record| record.finished).is_some() {
            file.move_into_place()?;
        }
        if earlier.is_none() && resume && file.path.exists() {
            earlier = RunRecord::read(&beside(&file.path, RECORD))?;
        }
        let Some(mut record) = earlier.clone().filter(|_| resume) else {
            if let Some(earlier) = earlier.filter(|earlier| earlier.seconds > PRECIOUS_SECONDS) {
                return Err(Error::Invalid(format!(
                    "{} holds {:.0} seconds of unfinished work; go on with {}, or delete it to \
                     start again",
                    checkpoint.display(),
                    earlier.seconds,
                    setting("resume")
                )));
            }
            fresh.write(&checkpoint)?;
            file.partial = Some(File::create(&partial).map_err(cannot_write())?);
            return Ok((file, fresh));
        };

        let refuse = |why: String| {
            Err(Error::Invalid(format!(
                "cannot resume {}: {why}; to start again, delete any {} and leave out {}",
                file.path.display(),
                checkpoint.display(),
                setting("resume")
            )))
        };
        if let Some(option) = record.options.difference(&fresh.options) {
            return refuse(format!("the earlier run had other options: {option}"));
        }
        if let Some(option) = record.options.lowered_limit(&fresh.options) {
            return refuse(format!("a limit may be raised, but not lowered: {option}"));
        }
        if record
            .input
            .files
            .as_ref()
            .zip(fresh.input.files.as_ref())
            .is_some_and(|(then, now)| then != now)
        {
            return refuse("this is not the input of the earlier run".into());
        }
        if record.finished {
            return if record.table.matches(&file.path) {
                Ok((file, record))
            } else {
                refuse("the table was changed after it was finished".into())
            };
        }
        let mut rows = OpenOptions::new()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&partial)
            .map_err(cannot_write())?;
        let written = Fingerprint::of(Read::by_ref(&mut rows).take(record.table.bytes))
            .map_err(cannot_write())?;
        if written.extent() != record.table {
            return refuse(format!(
                "{} does not hold the rows that its checkpoint names",
                partial.display()
            ));
        }
        rows.set_len(record.table.bytes)
            .and_then(|()| rows.seek(SeekFrom::End(0)))
            .map_err(cannot_write())?;
        if !record.version.ends_with(&fresh.version) {
            record.version += &format!(", then {}", fresh.version);
        }
        // An option that the earlier run did not record stays unknown.
        let kept = record.options.kept();
        record.options = fresh.options.with([("keep", serde_json::json!(kept))]);
        (file.partial, file.written) = (Some(rows), written);
        Ok((file, record))
    }

    pub fn checkpoint(&mut self, record: &mut RunRecord) -> Result<()> {
        let Some(rows) = &self.partial else { return Ok(()) };
        sync(rows).map_err(Error::io(format!("cannot write {}", self.path.display())))?;
        record.table = self.written.extent();
        record.write(&beside(&self.path, CHECKPOINT))
    }

    pub fn finish(mut self, record: &mut RunRecord) -> Result<()> {
        record.finished = true;
        self.checkpoint(record)?;
        self.partial.take().map_or(Ok(()), |rows| {
            drop(rows);
            self.move_into_place()
        })
    }

    /// Clears away a run that ended before its first record.
    pub fn abandon(mut self) {
        if self.partial.take().is_some() {
            ["partial", CHECKPOINT]
                .iter()
                .for_each(|extension| _ = fs::remove_file(beside(&self.path, extension)));
        }
    }

    /// Safe to repeat after a kill between the two renames.
    fn move_into_place(&self) -> Result<()> {
        let partial = beside(&self.path, "partial");
        inherit_permissions(&self.path, &partial);
        let moved = if partial.exists() { fs::rename(partial, &self.path) } else { Ok(()) };
        let moved = moved
            .and_then(|()| fs::rename(beside(&self.path, CHECKPOINT), beside(&self.path, RECORD)));
        moved.map_err(Error::io(format!("cannot write {}", self.path.display())))
    }
}

impl Write for TableFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self
            .partial
            .as_mut()
            .ok_or_else(|| io::Error::other("the table is finished"))?
            .write(bytes)?;
        self.written.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
