//! The thread that runs a table's sweep: it writes rows in order, and keeps the checkpoint.

use std::fs::File;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::encoder::Csv;
use super::{Request, counts};
use crate::base::error::{Error, Result};
use crate::read::Source;
use crate::read::records::TextSource;
use crate::sweep::run_record::{Digest, Fingerprint, Input, RunRecord};
use crate::sweep::table_file::TableFile;
use crate::sweep::{Failure, Pipeline, Progress, Resume, Routes};
use crate::write::cells::write_line;
use crate::{Status, Statuses, kernels};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(2);
/// Where checkpoints are slow, they come so much less often that they stay cheap.
const WORK_PER_CHECKPOINT: u32 = 20;

/// The user's side of a running sweep.
pub(crate) trait Observer {
    fn warning(&mut self, message: &str);
    fn failure(&mut self, index: u64, failure: &Failure);
    /// The records done, and about how many bytes of input they took.
    fn progress(&mut self, records: u64, bytes: u64);
    fn is_interrupted(&self) -> bool;
}

pub(crate) struct Outcome {
    pub is_finished: bool,
    pub statuses: Statuses,
    pub routes: Routes,
    /// Where the work was done, and what the checkpoints cost.
    pub details: Vec<String>,
}

enum Target {
    Stream(Box<dyn Write>),
    File(Box<TableFile>),
}

struct Writer<'a> {
    request: &'a Request,
    target: Target,
    name: String,
    record: RunRecord,
    routes: Routes,
    needs_header: bool,
    since: Instant,
    checkpoints: (u32, Duration),
}

impl Request {
    pub fn run(&self, observer: &mut dyn Observer) -> Result<Outcome> {
        self.run_on(Pipeline::new(&self.sweep, Csv::new(self.is_counting))?, observer)
    }

    pub(super) fn run_on(
        &self,
        mut pipeline: Pipeline<Csv>,
        observer: &mut dyn Observer,
    ) -> Result<Outcome> {
        let (target, record) = self.open()?;
        if let unfinished @ 1.. =
            record.statuses.count(Status::Timeout) + record.statuses.count(Status::TooLarge)
        {
            observer.warning(&format!(
                "the earlier run left {unfinished} ideals at a limit, and they are not tried again"
            ));
        }
        let done = Progress { records: record.input.records, digest: record.input.digest.0 };
        let source = TextSource::new(self.sources.clone(), self.input.clone());
        pipeline.read(Box::new(source), Resume { done, is_all: record.finished });
        pipeline.start(matches!(target, Target::File(_)));
        let mut writer = Writer {
            request: self,
            target,
            name: self
                .output
                .as_ref()
                .map_or("the output".into(), |path| path.display().to_string()),
            needs_header: record.table.bytes == 0 && !self.is_counting,
            record,
            routes: Routes::default(),
            since: Instant::now(),
            checkpoints: Default::default(),
        };
        let ending = writer.drain(&pipeline, observer);
        pipeline.take_warnings().iter().for_each(|warning| observer.warning(warning));
        let mut details = writer.routes.report();
        details.extend(pipeline.devices().iter().flat_map(|device| device.report()));
        if let (count @ 1.., time) = writer.checkpoints {
            details.push(format!("checkpoints: {count} in {:.3} s", time.as_secs_f64()));
        }
        let (statuses, routes) = (writer.record.statuses, writer.routes.clone());
        let is_finished = writer.close(ending)?;
        Ok(Outcome { is_finished, statuses, routes, details })
    }

    fn open(&self) -> Result<(Target, RunRecord)> {
        let mut input =
            Input { sources: self.sources.iter().map(Source::name).collect(), ..Input::default() };
        let fresh = |input| RunRecord::new(self.options(), input);
        let Some(path) = &self.output else {
            return Ok((Target::Stream(Box::new(io::stdout())), fresh(input)));
        };
        // A device or a named pipe can be neither renamed nor resumed.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            let stream = File::create(path)
                .map_err(Error::io(format!("cannot write {}", path.display())))?;
            return Ok((Target::Stream(Box::new(stream)), fresh(input)));
        }
        if self.sources.iter().all(|source| source.size().is_some()) {
            let extent = |source: &Source| {
                Ok(Fingerprint::of(source.open()?)
                    .map_err(|error| source.unreadable(error))?
                    .extent())
            };
            input.files = Some(self.sources.iter().map(extent).collect::<Result<_>>()?);
        }
        let (file, record) = TableFile::open(path, fresh(input), self.resume)?;
        Ok((Target::File(Box::new(file)), record))
    }
}

impl Writer<'_> {
    /// The inner result is how the input ended, or `None` if the user ended the run. The outer
    /// error is a failure to write, after which the last checkpoint must stand.
    fn drain(
        &mut self,
        pipeline: &Pipeline<Csv>,
        observer: &mut dyn Observer,
    ) -> Result<Option<Result<()>>> {
        let mut next_checkpoint = Instant::now() + CHECKPOINT_INTERVAL / 4;
        let mut checkpointed = self.record.input.records;
        self.record.note_backend(format!("CPU [{}]", kernels::instruction_set()));
        loop {
            let delivery = pipeline.next(Duration::from_millis(50));
            // Ctrl-C also kills whatever feeds a pipe, so what comes after it may be cut short.
            if observer.is_interrupted() {
                return Ok(None);
            }
            pipeline.take_warnings().iter().for_each(|warning| observer.warning(warning));
            pipeline
                .devices()
                .iter()
                .for_each(|device| self.record.note_backend(device.name().into()));
            match delivery {
                None => return Ok(Some(Ok(()))),
                Some(Err(error)) => return Ok(Some(Err(error))),
                Some(Ok(None)) => {}
                Some(Ok(Some(done))) => {
                    let (rows, report) = (done.rows, done.report);
                    report.warnings.iter().for_each(|warning| observer.warning(warning));
                    report.failures.iter().for_each(|(index, why)| observer.failure(*index, why));
                    self.write(|out| out.write_all(&rows.lines))?;
                    let input = &mut self.record.input;
                    input.records = report.records.end;
                    input.digest = Digest(input.digest.0.wrapping_add(report.digest));
                    self.record.statuses.add(report.statuses);
                    self.record.counts.absorb(rows.counts);
                    self.routes.add(&report.routes);
                }
            }
            let records = self.record.input.records;
            observer.progress(records, pipeline.bytes_of(records));
            if Instant::now() >= next_checkpoint
                && std::mem::replace(&mut checkpointed, records) < records
            {
                let time = self.checkpoint()?;
                next_checkpoint =
                    Instant::now() + CHECKPOINT_INTERVAL.max(WORK_PER_CHECKPOINT * time);
            }
        }
    }

    /// The header waits for the first content, so that unreadable input gives no table at all.
    fn write(&mut self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let out: &mut dyn Write = match &mut self.target {
            Target::Stream(stream) => stream,
            Target::File(file) => file,
        };
        let header = if std::mem::take(&mut self.needs_header) {
            write_line(out, self.request.header())
        } else {
            Ok(())
        };
        header
            .and_then(|()| content(out))
            .and_then(|()| out.flush())
            .map_err(|error| Error::io(format!("cannot write {}", self.name))(error))
    }

    fn checkpoint(&mut self) -> Result<Duration> {
        let Target::File(file) = &mut self.target else { return Ok(Duration::ZERO) };
        let started = Instant::now();
        self.record.seconds +=
            (started - std::mem::replace(&mut self.since, started)).as_secs_f64();
        file.checkpoint(&mut self.record)?;
        self.checkpoints = (self.checkpoints.0 + 1, self.checkpoints.1 + started.elapsed());
        Ok(started.elapsed())
    }

    /// Whether the table is finished.
    fn close(mut self, ending: Result<Option<Result<()>>>) -> Result<bool> {
        match ending? {
            Some(Ok(())) if self.record.finished => Ok(true),
            Some(Ok(())) => {
                let (counts, request) = (std::mem::take(&mut self.record.counts), self.request);
                self.write(|out| {
                    let mut out = io::BufWriter::new(out);
                    if request.is_counting {
                        counts::write(counts, &request.header(), &mut out)?;
                    }
                    out.flush()
                })?;
                self.record.seconds += self.since.elapsed().as_secs_f64();
                if let Target::File(file) = self.target {
                    file.finish(&mut self.record)?;
                }
                Ok(true)
            }
            Some(Err(error)) if self.record.input.records == 0 => {
                if let Target::File(file) = self.target {
                    file.abandon();
                }
                Err(error)
            }
            ending => self.checkpoint().and(ending.unwrap_or(Ok(()))).map(|()| false),
        }
    }
}
