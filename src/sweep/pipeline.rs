//! The threads of a sweep: a reader, a pool of workers, and further workers for each extra GPU.
//!
//! The caller's thread takes the rows. None of the others is joined: a reader may be blocked on a
//! pipe, and a GPU may still be starting, when the answer is complete.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::allowance::Memory;
use super::plan::Plan;
use super::queue::{Delivery, Done, Draw, Piece, Queue};
use super::source::{Chunk, Source};
use super::worker::{Report, Worker};
use super::{Cancel, Encoder, Sweep};
use crate::Limit;
use crate::backends::{Cpu, Device, Discovery, Engine, Processor};
use crate::base::error::{Error, Result};
use crate::base::machine;
use crate::base::parallel;

/// Two threads let one upload while the other computes.
const THREADS_PER_GPU: usize = 2;
/// A batch comes from one chunk. For the CPU that should stay in cache, but a GPU wants more.
const GPU_CHUNK_BYTES: usize = 2 << 20;
const PAUSE: Duration = Duration::from_millis(1);

/// `None` after waiting in vain.
type Awaited<T> = Option<Box<Done<T>>>;

/// How far an input has been read, and the digest of that part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Progress {
    pub records: u64,
    pub digest: u64,
}

/// What an earlier run did. The input must start with those records, and if `is_all`, end there.
#[derive(Clone, Copy, Default)]
pub(crate) struct Resume {
    pub done: Progress,
    pub is_all: bool,
}

struct Shared<E: Encoder> {
    plan: Plan,
    encoder: E,
    queue: Queue<E::Output>,
    memory: Memory,
    /// Set when the pipeline is dropped, so that no thread goes on with a hard ideal.
    is_over: Cancel,
    bytes_read: AtomicU64,
    records_read: AtomicU64,
    warnings: Mutex<Vec<String>>,
    devices: Mutex<Vec<Arc<dyn Device>>>,
}

/// A sweep that has been checked, and has its back end and its threads.
pub(crate) struct Pipeline<E: Encoder> {
    shared: Arc<Shared<E>>,
    engine: Option<Engine>,
    pool: rayon::ThreadPool,
    cancel: Cancel,
}

impl<E: Encoder> Pipeline<E> {
    pub fn new(sweep: &Sweep, encoder: E) -> Result<Self> {
        Self::on(|| Engine::new(sweep.backend, sweep.adapter.as_deref()), sweep, encoder)
    }

    pub fn on(engine: impl FnOnce() -> Result<Engine>, sweep: &Sweep, encoder: E) -> Result<Self> {
        let (plan, engine) = (Plan::new(sweep)?, Some(engine()?));
        let (is_over, bytes_read, records_read, devices): (Cancel, _, _, _) = Default::default();
        let warnings = sweep.conditions.iter().flat_map(|condition| condition.warnings.clone());
        let warnings = Mutex::new(warnings.collect());
        let pool = is_over.threads(sweep.threads)?;
        let workers = pool.current_num_threads();
        let memory = Memory::new(sweep.max_memory.unwrap_or_else(machine::default_memory), workers);
        let queue = Queue::new(workers);
        let shared = Shared {
            plan,
            encoder,
            queue,
            memory,
            is_over,
            bytes_read,
            records_read,
            warnings,
            devices,
        };
        Ok(Self { shared: Arc::new(shared), engine, pool, cancel: sweep.cancel.clone() })
    }

    /// Starts the workers. With `digests`, their reports say what input they stand for.
    pub fn start(&mut self, digests: bool) {
        let device = match self.engine.take() {
            Some(Engine::Gpu(device)) => Some(self.shared.enlist(device)),
            Some(Engine::Auto(discover)) if !self.shared.plan.needs.is_empty() => {
                spawn(&self.shared, move |shared| shared.add_gpus(discover, digests));
                None
            }
            Some(Engine::Cpu | Engine::Auto(_)) => None,
            None => return,
        };
        let shared = self.shared.clone();
        self.pool.spawn_broadcast(move |thread| {
            if let Some(device) = &device {
                shared.work(device.clone().processor(), digests, || true);
            }
            shared.work_in_pool(thread.index(), digests);
        });
    }

    /// Has a thread of its own feed the workers.
    pub fn read(&self, source: Box<dyn Source>, resume: Resume) {
        self.shared.queue.skip_to(resume.done.records);
        spawn(&self.shared, move |shared| {
            let mut records = 0;
            let read = AssertUnwindSafe(|| shared.read(source, resume, &mut records));
            let outcome = catch_unwind(read).unwrap_or_else(|_| Err(own_fault()));
            shared.queue.end_input(records, outcome.err());
        });
    }

    /// For a caller that feeds the workers itself: whether [`Self::offer`] would return at once.
    pub(super) fn has_room(&self) -> bool {
        self.shared.queue.has_room()
    }

    pub(super) fn offer(&self, chunk: Box<dyn Chunk>) {
        let positions = 0..(chunk.records().end - chunk.records().start) as usize;
        self.shared.queue.offer(Piece::new(chunk.into(), positions));
    }

    pub(super) fn end_input(&self, records: u64) {
        self.shared.queue.end_input(records, None);
    }

    /// The next rows in input order, or `None` at the end.
    pub fn next(&self, wait: Duration) -> Option<Result<Awaited<E::Output>>> {
        let delivery = self.shared.queue.deliver(wait);
        if self.cancel.is_cancelled() {
            return Some(Err(Limit::Cancelled.into()));
        }
        match delivery {
            Delivery::Next(mut done) => Some(done.report.fatal.take().map_or(Ok(Some(done)), Err)),
            Delivery::NothingYet => Some(Ok(None)),
            Delivery::End(error) => error.map(Err),
        }
    }

    /// Those of the reader and of the GPUs; each report has those of its own records.
    pub fn take_warnings(&self) -> Vec<String> {
        let own = self.shared.warnings.lock().map(|mut warnings| std::mem::take(&mut *warnings));
        let faults = self.devices().into_iter().filter_map(|device| device.take_warning());
        own.unwrap_or_default().into_iter().chain(faults).collect()
    }

    pub fn devices(&self) -> Vec<Arc<dyn Device>> {
        self.shared.devices.lock().map(|devices| devices.clone()).unwrap_or_default()
    }

    /// Roughly the bytes of input that this many records take.
    pub fn bytes_of(&self, records: u64) -> u64 {
        let [bytes, read] = [&self.shared.bytes_read, &self.shared.records_read]
            .map(|count| count.load(Ordering::Relaxed) as f64);
        (bytes * (records as f64 / read.max(1.0)).min(1.0)) as u64
    }
}

impl<E: Encoder> Drop for Pipeline<E> {
    fn drop(&mut self) {
        self.shared.is_over.cancel();
        self.shared.queue.close();
    }
}

fn spawn<E: Encoder>(shared: &Arc<Shared<E>>, work: impl FnOnce(&Arc<Shared<E>>) + Send + 'static) {
    let own = shared.clone();
    let started = std::thread::Builder::new().stack_size(machine::STACK_BYTES).spawn(move || {
        own.is_over.watch_on_this_thread();
        work(&own);
    });
    if let Err(error) = started {
        shared.queue.end_input(0, Some(Error::io("cannot start a thread")(error)));
    }
}

fn own_fault() -> Error {
    Error::Failed("a fault in monores itself stopped the sweep; please report the input".into())
}

impl<E: Encoder> Shared<E> {
    /// `offered` is the end of the records that were queued.
    fn read(&self, mut source: Box<dyn Source>, resume: Resume, offered: &mut u64) -> Result<()> {
        let other_input =
            || Error::Invalid("cannot resume: this is not the input of the earlier run".into());
        let (done, mut passed, mut warnings) = (resume.done, Progress::default(), Vec::new());
        while let Some(chunk) = source.next_chunk(&mut warnings)? {
            let records = chunk.records();
            self.bytes_read.store(source.bytes_read(), Ordering::Relaxed);
            self.records_read.store(records.end, Ordering::Relaxed);
            self.warn(warnings.drain(..));
            if self.devices.lock().is_ok_and(|devices| !devices.is_empty()) {
                source.enlarge_chunks(GPU_CHUNK_BYTES);
            }
            let count = (records.end - records.start) as usize;
            let skipped = (done.records - passed.records).min(count as u64) as usize;
            passed = Progress {
                records: passed.records + skipped as u64,
                digest: passed.digest.wrapping_add(chunk.digest(0..skipped)),
            };
            if skipped < count {
                if passed != done || resume.is_all {
                    return Err(other_input());
                }
                *offered = records.end;
                if !self.queue.offer(Piece::new(chunk.into(), skipped..count)) {
                    break;
                }
            }
        }
        if passed == done { Ok(()) } else { Err(other_input()) }
    }

    fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        _ = self.warnings.lock().map(|mut all| all.extend(warnings));
    }

    fn enlist(&self, device: Arc<dyn Device>) -> Arc<dyn Device> {
        _ = self.devices.lock().map(|mut devices| devices.push(device.clone()));
        device
    }

    fn add_gpus(self: &Arc<Self>, discover: Discovery, digests: bool) {
        for opened in discover(&|| self.is_over.is_cancelled()) {
            match opened.map(|device| self.enlist(device)) {
                Ok(device) => std::iter::repeat_n(device, THREADS_PER_GPU).for_each(|device| {
                    let processor = device.processor();
                    spawn(self, move |shared| {
                        _ = parallel::alone(|| shared.work(processor, digests, || true))
                    });
                }),
                Err(error) => self.warn([error.to_string()]),
            }
        }
    }

    /// Computes on the CPU, or feeds a GPU for as long as that wants this thread.
    fn work_in_pool(&self, thread: usize, digests: bool) {
        let gpu = || {
            let devices = self.devices.lock().ok()?;
            let device = &devices[thread.checked_rem(devices.len())?];
            (thread / devices.len() < device.threads_wanted()).then(|| device.clone())
        };
        while match gpu() {
            Some(device) => self.work(device.processor(), digests, || gpu().is_some()),
            None => self.work(Box::new(Cpu), digests, || gpu().is_none()),
        } {}
    }

    /// Works until the processor's GPU fails or the thread is wanted elsewhere. Returns false once
    /// the sweep is over.
    fn work(
        &self,
        processor: Box<dyn Processor>,
        digests: bool,
        goes_on: impl Fn() -> bool,
    ) -> bool {
        let mut records_per_piece = if processor.device().is_some() { 64 } else { 1 };
        let mut worker = Worker::new(&self.plan, &self.memory, processor, self.encoder.clone());
        let (mut idle, takes_large) = (0, rayon::current_thread_index() == Some(0));
        while goes_on() && !worker.processor.device().is_some_and(Device::has_failed) {
            // Nothing wakes a thread to help with a hard ideal, so it looks, ever less often.
            let piece = match self.queue.draw(
                records_per_piece,
                takes_large,
                PAUSE * (1 + idle / 16).min(20),
            ) {
                Draw::Work(piece) => piece,
                Draw::Closed => return false,
                Draw::NothingYet => {
                    let has_helped = rayon::yield_now() == Some(rayon::Yield::Executed);
                    idle = if has_helped { 0 } else { (idle + 1).min(1000) };
                    continue;
                }
            };
            let (started, first) = (Instant::now(), piece.positions.start);
            let run = AssertUnwindSafe(|| worker.run(&piece));
            let mut report = catch_unwind(run).unwrap_or_else(|_| Report {
                records: piece.start()..piece.start() + 1,
                fatal: Some(own_fault()),
                ..Report::default()
            });
            let count = (report.records.end - report.records.start) as usize;
            if digests {
                report.digest = piece.chunk.digest(first..first + count);
            }
            let in_aim = count as f64 * worker.aim_for_piece().div_duration_f64(started.elapsed());
            records_per_piece = (in_aim as usize).clamp(1, (4 * records_per_piece).min(1 << 13));
            idle = 0;
            if count == 0 {
                self.warn(report.warnings.drain(..));
            }
            let (rows, bytes) = worker.encoder.take();
            self.queue.hand_in(Done { rows, report }, bytes, piece);
        }
        true
    }
}
