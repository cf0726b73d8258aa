//! What the user sees of a running sweep, and how they stop it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::{flag_for, say};
use crate::base::error::{Error, Result};
use crate::{Cancel, Failure, Listener, Progress};

/// The length of the bar.
const WHOLE: u64 = 1 << 30;

pub struct Terminal {
    bar: ProgressBar,
    /// The number of ideals, if the user has given it.
    expected: Option<u64>,
    /// When the first records were seen, and how many; a resumed run does not start at 0.
    first: Option<(Instant, u64)>,
    signal: Arc<AtomicUsize>,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid")
}

impl Terminal {
    /// The bar is drawn only on a terminal.
    pub fn new(expected: Option<u64>, shows_bar: bool) -> Self {
        let bar = if shows_bar { ProgressBar::no_length() } else { ProgressBar::hidden() };
        bar.set_style(style("{spinner} {msg}  {elapsed} (--expect N shows the time left)"));
        Self { bar, expected, first: None, signal: Arc::default() }
    }

    /// From now on a signal sets this flag, so that the sweep can save its work.
    pub fn catch_signals(&self) -> Result<Cancel> {
        let flag = Arc::<AtomicBool>::default();
        for number in [SIGINT, SIGTERM] {
            signal_hook::flag::register_usize(number, self.signal.clone(), number as usize)
                .and_then(|_| signal_hook::flag::register(number, flag.clone()))
                .map_err(Error::io("cannot handle signals"))?;
        }
        Ok(flag.into())
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    /// Dies of the signal that was caught, so that a calling script stops too.
    pub fn pass_on_signal(&self) {
        _ = signal_hook::low_level::emulate_default_handler(
            self.signal.load(Ordering::SeqCst) as i32
        );
    }
}

impl Listener for Terminal {
    fn warning(&mut self, message: &str) {
        self.bar.suspend(|| say(format_args!("warning: {message}")));
    }

    fn failure(&mut self, failure: &Failure) {
        // The place and the cause come first; a further line may show the record.
        let (message, index) = (failure.to_string(), failure.index);
        let (first, further) = message.split_at(message.find('\n').unwrap_or(message.len()));
        let hint = failure.limit.as_ref().map_or("", flag_for);
        self.bar.suspend(|| say(format_args!("{first}{hint} (index {index}){further}")));
    }

    fn progress(&mut self, progress: &Progress) -> Result<()> {
        let ideals = progress.ideals();
        let (since, at_first) = *self.first.get_or_insert_with(|| (Instant::now(), ideals));
        if self.bar.is_hidden() || since.elapsed() < Duration::from_millis(200) {
            return Ok(());
        }
        let rate = (ideals - at_first) as f64 / since.elapsed().as_secs_f64();
        self.bar.set_message(format!(
            "{} ideals, {}/s",
            HumanCount(ideals),
            HumanCount(rate as u64)
        ));
        if let Some(share) =
            self.expected.map(|all| ideals as f64 / all as f64).or(progress.share())
        {
            self.bar.set_position((share.min(1.0) * WHOLE as f64) as u64);
            if self.bar.length().is_none() {
                self.bar.set_length(WHOLE);
                self.bar.set_style(style("{wide_bar} {percent}%  {msg}  {eta} left"));
                self.bar.reset_eta();
            }
        }
        Ok(())
    }
}
