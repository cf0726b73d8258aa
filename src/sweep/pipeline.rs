//! The threads of a sweep: one for the source, a pool of workers, and further workers for each GPU.
//!
//! All of them have ended once the pipeline is dropped, except one that is blocked on a pipe.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::allowance::Memory;
use super::pace::{Pace, Rate};
use super::plan::Plan;
use super::queue::{Done, Draw, Piece, Queue};
use super::worker::{Report, Worker};
use super::{Bookmark, Part, Resume, Sweep};
use crate::Cancel;
use crate::backends::{Device, Discovery, Engine, Processor};
use crate::base::error::{Error, Result};
use crate::base::{machine, parallel};
use crate::ideals::source::Source;

/// Two threads let one upload while the other computes.
const THREADS_PER_GPU: usize = 2;
/// A piece should take about this long: enough to hide the queue, too little to unbalance it. Under
/// `auto`, several of a GPU's must fit in the time over which its worth is measured.
const CPU_PIECE: Duration = Duration::from_millis(4);
const GPU_PIECE: Duration = Duration::from_millis(400);
const PACED_PIECE: Duration = Duration::from_millis(40);
const PAUSE: Duration = Duration::from_millis(1);
/// What the block of a piece is taken to hold.
const BLOCK_BYTES: usize = 1 << 18;

pub(super) struct Shared<P> {
    pub plan: Plan,
    pub queue: Queue<P>,
    /// Until the limit of rows, as far as they have been delivered.
    pub rows_left: AtomicU64,
    empty_part: P,
    /// Whether the pieces say what input they stand for.
    takes_digests: bool,
    memory: Memory,
    /// Set when the pipeline is dropped, so that no thread goes on with a hard ideal.
    is_over: Cancel,
    warnings: Mutex<Vec<String>>,
    devices: Mutex<Vec<Arc<dyn Device>>>,
    threads: Mutex<Vec<JoinHandle<()>>>,
    /// Only under `auto`.
    pace: Option<Mutex<Pace>>,
    /// By the name of the device, which for the CPU threads is empty.
    rates: Mutex<BTreeMap<String, Rate>>,
}

pub(super) struct Pipeline<P> {
    pub shared: Arc<Shared<P>>,
    pool: Option<rayon::ThreadPool>,
    /// A forked child has none of the threads.
    process: u32,
}

impl<P: Part> Pipeline<P> {
    /// Starts the workers.
    pub fn new(
        sweep: &Sweep,
        plan: Plan,
        engine: Engine,
        empty_part: P,
        resume: Option<&Resume>,
    ) -> Result<Self> {
        let (is_over, mut threads) = (Cancel::default(), Vec::new());
        let pool = is_over.threads(sweep.threads, &mut threads)?;
        let (workers, memory) =
            (pool.current_num_threads(), sweep.max_memory.unwrap_or_else(machine::default_memory));
        let done = resume.map(|resume| resume.done.clone()).unwrap_or_default();
        let shared = Arc::new(Shared {
            plan,
            queue: Queue::new(workers, memory, done.records),
            rows_left: sweep.limit.map_or(u64::MAX, |limit| limit.saturating_sub(done.rows)).into(),
            empty_part,
            takes_digests: resume.is_some(),
            memory: Memory::new(memory, workers),
            is_over,
            warnings: Mutex::default(),
            devices: Mutex::default(),
            threads: Mutex::new(threads),
            pace: matches!(engine, Engine::Auto(_))
                .then(|| Pace::new(THREADS_PER_GPU + workers).into()),
            rates: Mutex::default(),
        });
        let device = match engine {
            Engine::Gpu(device, warning) => {
                shared.warn(warning);
                Some(shared.enlist(device))
            }
            Engine::Auto(discover) if !shared.plan.needs.is_empty() => {
                shared.spawn(true, move |shared| shared.add_gpus(discover));
                None
            }
            Engine::Cpu | Engine::Auto(_) => None,
        };
        let own = shared.clone();
        pool.spawn_broadcast(move |thread| {
            if let Some(device) = &device {
                own.work(Some(device.clone().processor()), || true);
            }
            own.work_in_pool(thread.index());
        });
        Ok(Self { shared, pool: Some(pool), process: std::process::id() })
    }

    /// Has a thread of its own feed the workers.
    pub fn read(&self, source: Box<dyn Source>, resume: Resume) {
        self.shared.spawn(!source.description().may_block, move |shared| {
            let read = AssertUnwindSafe(|| shared.read(source, &resume));
            shared.queue.end_input(catch_unwind(read).unwrap_or_else(|_| Err(own_fault())).err());
        });
    }

    /// Those of the source and of the GPUs; each report has those of its own records.
    pub fn take_warnings(&self) -> Vec<String> {
        let own = self.shared.warnings.lock().map(|mut warnings| std::mem::take(&mut *warnings));
        let faults = self.devices().into_iter().filter_map(|device| device.take_warning());
        own.unwrap_or_default().into_iter().chain(faults).collect()
    }

    pub fn devices(&self) -> Vec<Arc<dyn Device>> {
        self.shared.devices.lock().map(|devices| devices.clone()).unwrap_or_default()
    }

    /// A line for each device that has worked, and last for the CPU.
    pub fn rates(&self) -> Vec<String> {
        let line = |(name, rate): (&String, &Rate)| {
            rate.line(if name.is_empty() { "the CPU threads" } else { name })
        };
        self.shared
            .rates
            .lock()
            .map(|rates| rates.iter().rev().map(line).collect())
            .unwrap_or_default()
    }

    pub fn is_in_forked_child(&self) -> bool {
        self.process != std::process::id()
    }
}

impl<P> Drop for Pipeline<P> {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            return;
        }
        self.shared.is_over.cancel();
        self.shared.queue.close();
        self.pool = None;
        while let Some(thread) = self.shared.threads.lock().ok().and_then(|mut all| all.pop()) {
            thread.thread().unpark();
            _ = thread.join();
        }
        _ = self.shared.devices.lock().map(|mut devices| devices.clear());
    }
}

fn own_fault() -> Error {
    Error::Failed("a fault in monores itself stopped the sweep; please report the input".into())
}

impl<P: Part> Shared<P> {
    fn spawn(self: &Arc<Self>, is_joined: bool, work: impl FnOnce(&Arc<Self>) + Send + 'static) {
        let own = self.clone();
        let started =
            std::thread::Builder::new().stack_size(machine::STACK_BYTES).spawn(move || {
                own.is_over.watch_on_this_thread();
                work(&own);
            });
        match started {
            Ok(thread) => {
                _ = self.threads.lock().map(|mut all| all.extend(is_joined.then_some(thread)))
            }
            Err(error) => self.queue.end_input(Some(Error::io("cannot start a thread")(error))),
        }
    }

    fn read(&self, mut source: Box<dyn Source>, Resume { done, is_all }: &Resume) -> Result<()> {
        let other_input =
            || Error::Invalid("cannot resume: this is not the input of the earlier run".into());
        let sought = done.bookmark.as_ref().filter(|bookmark| source.seek(&bookmark.place));
        let (mut records, mut digest) = (sought.map_or(0, |bookmark| bookmark.records), 0u64);
        let mut warnings = Vec::new();
        while !self.is_over.is_cancelled()
            && let Some(mut block) = source.next_block(&mut warnings)?
        {
            self.warn(warnings.drain(..));
            if self.devices.lock().is_ok_and(|devices| !devices.is_empty()) {
                source.enlarge_blocks();
            }
            if records >= done.records && !is_all {
                if self.queue.offer(block) { continue } else { break }
            }
            // The earlier run did some or all of this block.
            let (first_record, count) = (records, block.open()?);
            block.number(first_record);
            let passed = done.records.saturating_sub(records).min(count as u64) as usize;
            (records, digest) =
                (records + count as u64, digest.wrapping_add(block.digest(0..passed)));
            if records >= done.records
                && (sought.is_none() && digest != done.digest || *is_all && passed < count)
            {
                return Err(other_input());
            }
            if passed < count {
                self.queue.go_on_from(Piece {
                    block: block.into(),
                    first_record,
                    positions: passed..count,
                    put_off: None,
                });
            }
        }
        if records >= done.records { Ok(()) } else { Err(other_input()) }
    }

    pub fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        _ = self.warnings.lock().map(|mut all| all.extend(warnings));
    }

    fn enlist(&self, device: Arc<dyn Device>) -> Arc<dyn Device> {
        _ = self.devices.lock().map(|mut devices| devices.push(device.clone()));
        device
    }

    fn add_gpus(self: &Arc<Self>, discover: Discovery) {
        for opened in discover(&|| self.is_over.is_cancelled()) {
            match opened.map(|device| self.enlist(device)) {
                Ok(device) => (0..THREADS_PER_GPU).for_each(|feeder| {
                    let processor = device.clone().processor();
                    self.spawn(true, move |shared| {
                        _ = parallel::alone(|| {
                            shared.work(Some(processor), || shared.waits_for_turn(feeder))
                        })
                    });
                }),
                Err(error) => self.warn([error.to_string()]),
            }
        }
    }

    /// For each device: first its own threads, and then those of the pool.
    fn feeders(&self) -> usize {
        self.pace.as_ref().and_then(|pace| pace.lock().ok()).map_or(0, |pace| pace.feeders)
    }

    /// Returns false if the sweep ends first.
    fn waits_for_turn(&self, feeder: usize) -> bool {
        while self.feeders() <= feeder && !self.is_over.is_cancelled() {
            std::thread::park_timeout(10 * PAUSE);
        }
        !self.is_over.is_cancelled()
    }

    fn note_work(&self, device: Option<&dyn Device>, started: Instant, ideals: u64) {
        let (now, name) = (Instant::now(), device.map_or("", Device::name));
        if let Some(Ok(mut pace)) = self.pace.as_ref().map(Mutex::lock) {
            pace.note(now, ideals, device.is_some() && ideals > 0);
        }
        if let Ok(mut rates) = self.rates.lock() {
            rates.entry(name.into()).or_default().note([started, now], ideals);
        }
    }

    /// Computes on the CPU, or feeds a GPU for as long as that wants this thread.
    fn work_in_pool(&self, thread: usize) {
        let gpu = || {
            let devices = self.devices.lock().ok()?;
            let device = &devices[thread.checked_rem(devices.len())?];
            let is_wanted = THREADS_PER_GPU + thread / devices.len() < self.feeders();
            (is_wanted && !device.has_failed()).then(|| device.clone())
        };
        while match gpu() {
            Some(device) => self.work(Some(device.processor()), || gpu().is_some()),
            None => self.work(None, || gpu().is_none()),
        } {}
    }

    /// Works until the processor's GPU fails or the thread is wanted elsewhere. Returns false once
    /// the sweep is over.
    fn work(&self, processor: Option<Box<dyn Processor>>, goes_on: impl Fn() -> bool) -> bool {
        let mut records_per_piece = if processor.is_some() { 64 } else { 1 };
        let aim = match (&processor, &self.pace) {
            (None, _) => CPU_PIECE,
            (_, None) => GPU_PIECE,
            _ => PACED_PIECE,
        };
        let mut worker = Worker::new(&self.plan, &self.memory, processor, aim, P::WRITES_TEXT);
        let (mut idle, takes_large) = (0, rayon::current_thread_index() == Some(0));
        while goes_on() && !worker.device().is_some_and(Device::has_failed) {
            // Nothing wakes a thread to help with a hard ideal, so it looks, ever less often.
            match self.queue.draw(records_per_piece, takes_large, PAUSE * (1 + idle / 16).min(20)) {
                Draw::Closed => return false,
                Draw::NothingYet => {
                    let has_helped = rayon::yield_now() == Some(rayon::Yield::Executed);
                    idle = if has_helped { 0 } else { (idle + 1).min(1000) };
                }
                Draw::Open(turn, mut block) => {
                    let started = Instant::now();
                    let count = catch_unwind(AssertUnwindSafe(|| block.open()))
                        .unwrap_or_else(|_| Err(own_fault()));
                    self.note_work(worker.device(), started, 0);
                    self.queue.hand_in_block(turn, count.map(|count| (block, count)));
                }
                Draw::Work(piece) => {
                    let started = Instant::now();
                    let Some(count) = self.work_on(piece, &mut worker) else { return false };
                    let in_aim = count as f64 * aim.div_duration_f64(started.elapsed());
                    (records_per_piece, idle) =
                        ((in_aim as usize).clamp(1, (4 * records_per_piece).min(1 << 20)), 0);
                }
            }
        }
        true
    }

    /// Returns how many of its records are done, or `None` after a panic.
    fn work_on(&self, piece: Piece, worker: &mut Worker) -> Option<usize> {
        let started = Instant::now();
        let (mut part, rows_left) =
            (self.empty_part.clone(), self.rows_left.load(Ordering::Relaxed));
        let outcome = catch_unwind(AssertUnwindSafe(|| worker.run(&piece, rows_left, &mut part)));
        let is_sound = outcome.is_ok();
        let mut report = outcome.unwrap_or_else(|_| Report {
            records: piece.start()..piece.start() + 1,
            fatal: Some(own_fault()),
            ..Report::default()
        });
        let count = (report.records.end - report.records.start) as usize;
        self.note_work(
            worker.device(),
            started,
            report.statuses.counts().iter().map(|count| count.1).sum(),
        );
        if count == 0 {
            self.warn(report.warnings.drain(..));
        }
        let (block, positions) =
            (&piece.block, piece.positions.start..piece.positions.start + count);
        let again = (rows_left < u64::MAX && report.rows > 0)
            .then(|| Piece { positions: positions.clone(), ..piece.clone() });
        let bytes = part.bytes() + if again.is_some() { BLOCK_BYTES } else { 0 };
        let done = Done {
            part,
            report,
            digest: if self.takes_digests { block.digest(positions) } else { 0 },
            bookmark: block.bookmark().map(|place| Bookmark { records: piece.first_record, place }),
            share_of_input: block.share_of_input(),
            piece: again,
        };
        self.queue.hand_in(done, bytes, piece);
        is_sound.then_some(count)
    }
}
