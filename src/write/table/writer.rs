//! The sink behind a table: it writes the parts in order, and keeps the checkpoint.

use std::fs::File;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::Target;
use crate::base::error::{Error, Result};
use crate::query::Names;
use crate::sweep::run_record::{Options, RunRecord};
use crate::sweep::table_file::TableFile;
use crate::sweep::{Ready, Resume};
use crate::{
    BatchSink, Completion, Failure, Item, Limit, Listener, Part, Progress, Status, kernels,
};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(2);
/// Where checkpoints are slow, they come so much less often that they stay cheap.
const WORK_PER_CHECKPOINT: u32 = 20;

/// What a table is made of: lines, or groups.
pub(super) trait Content {
    type Part: Part;

    fn empty_part(&self) -> Self::Part;
    fn take(
        &mut self,
        part: Self::Part,
        record: &mut RunRecord,
        out: &mut dyn Write,
    ) -> io::Result<()>;
    fn finish(
        &mut self,
        record: &mut RunRecord,
        out: &mut dyn Write,
        listener: &mut dyn Listener,
    ) -> io::Result<()>;
}

enum Output<'a> {
    Stream(Box<dyn Write + 'a>),
    File(Box<TableFile>),
}

pub(super) struct Writer<'a, C> {
    content: C,
    output: Output<'a>,
    name: String,
    record: RunRecord,
    listener: &'a mut dyn Listener,
    /// Set by a failure to write, after which the last checkpoint must stand.
    is_broken: bool,
    /// The time that the record accounts for ends here.
    since: Instant,
    /// When the next is due, and the records at the last.
    checkpoint: (Instant, u64),
    /// How many there were, and what they took.
    checkpoints: (u32, Duration),
}

impl<'a, C: Content> Writer<'a, C> {
    pub fn run<I: Iterator<Item: Into<Item>>>(
        target: Target<'a>,
        resumes: bool,
        mut fresh: RunRecord,
        content: C,
        sweep: Ready<I>,
        listener: &'a mut dyn Listener,
    ) -> Result<Completion> {
        let (name, options) = (
            if let Target::File(path) = &target {
                path.display().to_string()
            } else {
                "the output".into()
            },
            fresh.options.clone(),
        );
        let (output, mut record) = match target {
            Target::Stream(stream) => (Output::Stream(stream), fresh),
            // A device or a named pipe can be neither renamed nor resumed.
            Target::File(path) if path.metadata().is_ok_and(|metadata| !metadata.is_file()) => {
                let stream =
                    File::create(path).map_err(Error::io(format!("cannot write {name}")))?;
                (Output::Stream(Box::new(stream)), fresh)
            }
            Target::File(path) => {
                fresh.input.files = sweep.input.fingerprints()?;
                let (file, record) = TableFile::open(&path, fresh, resumes)?;
                (Output::File(Box::new(file)), record)
            }
        };
        doubt_about_kept(&record.options, &options).inspect(|doubt| listener.warning(doubt));
        if let unfinished @ 1.. =
            record.statuses.count(Status::Timeout) + record.statuses.count(Status::TooLarge)
        {
            listener.warning(&format!(
                "the earlier run left {unfinished} ideals at a limit, and they are not tried again"
            ));
        }
        record.note_backend(format!("CPU [{}]", kernels::instruction_set()));
        let resume = matches!(output, Output::File(_))
            .then(|| Resume { done: record.mark(), is_all: record.finished });
        let (since, run) = (Instant::now(), sweep.start(content.empty_part(), resume));
        let checkpoint = (since + CHECKPOINT_INTERVAL / 4, record.input.records);
        let mut writer = Self {
            content,
            output,
            name,
            record,
            listener,
            is_broken: false,
            since,
            checkpoint,
            checkpoints: Default::default(),
        };
        let ending = run.and_then(|run| run.drain(&mut writer));
        writer.close(ending)
    }

    fn write(
        &mut self,
        write: impl FnOnce(&mut C, &mut RunRecord, &mut dyn Write, &mut dyn Listener) -> io::Result<()>,
    ) -> Result<()> {
        let out: &mut dyn Write = match &mut self.output {
            Output::Stream(stream) => stream,
            Output::File(file) => file,
        };
        let outcome = write(&mut self.content, &mut self.record, out, self.listener)
            .and_then(|()| out.flush());
        self.is_broken = outcome.is_err();
        outcome.map_err(|error| Error::io(format!("cannot write {}", self.name))(error))
    }

    fn make_checkpoint(&mut self) -> Result<()> {
        let Output::File(file) = &mut self.output else { return Ok(()) };
        let started = Instant::now();
        self.record.seconds +=
            (started - std::mem::replace(&mut self.since, started)).as_secs_f64();
        file.checkpoint(&mut self.record).inspect_err(|_| self.is_broken = true)?;
        let time = started.elapsed();
        self.checkpoints = (self.checkpoints.0 + 1, self.checkpoints.1 + time);
        self.checkpoint = (
            Instant::now() + CHECKPOINT_INTERVAL.max(WORK_PER_CHECKPOINT * time),
            self.record.input.records,
        );
        Ok(())
    }

    fn close(mut self, ending: Result<Completion>) -> Result<Completion> {
        let mut completion = match ending {
            Ok(completion) => completion,
            Err(error) if self.is_broken => return Err(error),
            Err(error)
                if self.record.input.records > 0
                    || matches!(error, Error::Limit(Limit::Cancelled)) =>
            {
                return self.make_checkpoint().and(Err(error));
            }
            Err(error) => {
                if let Output::File(file) = self.output {
                    file.abandon();
                }
                return Err(error);
            }
        };
        if let (count @ 1.., time) = self.checkpoints {
            completion
                .details
                .insert(0, format!("checkpoints: {count} in {:.3} s", time.as_secs_f64()));
        }
        if !self.record.finished {
            self.write(C::finish)?;
            self.record.seconds += self.since.elapsed().as_secs_f64();
            if let Output::File(file) = self.output {
                file.finish(&mut self.record)?;
            }
        }
        Ok(completion)
    }
}

/// A record that does not say which columns were kept may have computed one that the other kept.
pub(super) fn doubt_about_kept(one: &Options, other: &Options) -> Option<String> {
    let kept = one.kept().xor(other.kept())?;
    let name = kept.iter().find(|name| Names::hides(name))?;
    Some(format!(
        "the earlier run did not record whether `{name}` was kept from the input, as it is now, or computed"
    ))
}

impl<C: Content> Listener for Writer<'_, C> {
    fn warning(&mut self, message: &str) {
        self.listener.warning(message);
    }

    fn failure(&mut self, failure: &Failure) {
        self.listener.failure(failure);
    }

    fn progress(&mut self, progress: &Progress) -> Result<()> {
        self.record.set_mark(progress.mark.clone());
        progress.devices.iter().for_each(|device| self.record.note_backend(device.clone()));
        if Instant::now() >= self.checkpoint.0 && self.checkpoint.1 < progress.ideals() {
            self.make_checkpoint()?;
        }
        self.listener.progress(progress)
    }
}

impl<C: Content> BatchSink for Writer<'_, C> {
    type Part = C::Part;

    fn empty_part(&self) -> C::Part {
        self.content.empty_part()
    }

    fn take(&mut self, part: C::Part) -> Result<()> {
        self.write(|content, record, out, _| content.take(part, record, out))
    }
}
