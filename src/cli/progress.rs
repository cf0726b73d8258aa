//! What the user sees of a running sweep, and how they stop it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::{flag_for, say};
use crate::base::error::{Error, Result};
use crate::sweep::Failure;
use crate::write::table::Observer;

/// What is known of the size of the input.
pub enum Total {
    Records(u64),
    Bytes(u64),
    Unknown,
}

pub struct Terminal {
    bar: ProgressBar,
    counts_bytes: bool,
    /// When the first records were seen, and how many; a resumed run does not start at 0.
    first: Option<(Instant, u64)>,
    signal: Arc<AtomicUsize>,
}

impl Terminal {
    /// The bar is drawn only on a terminal. With `catches_signals`, a signal lets the sweep save its work.
    pub fn new(total: &Total, shows_bar: bool, catches_signals: bool) -> Result<Self> {
        let (bar, template) = match *total {
            Total::Records(length) | Total::Bytes(length) => {
                (ProgressBar::new(length), "{wide_bar} {percent}%  {msg}  {eta} left")
            }
            Total::Unknown => (
                ProgressBar::no_length(),
                "{spinner} {msg}  {elapsed} (--expect N shows the time left)",
            ),
        };
        let bar = if shows_bar {
            bar.with_style(ProgressStyle::with_template(template).expect("the template is valid"))
        } else {
            ProgressBar::hidden()
        };
        let signal = Arc::default();
        for number in [SIGINT, SIGTERM].into_iter().filter(|_| catches_signals) {
            signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)
                .map_err(Error::io("cannot handle signals"))?;
        }
        Ok(Self { bar, counts_bytes: matches!(total, Total::Bytes(_)), first: None, signal })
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

impl Observer for Terminal {
    fn warning(&mut self, message: &str) {
        self.bar.suspend(|| say(format_args!("warning: {message}")));
    }

    fn failure(&mut self, index: u64, failure: &Failure) {
        // The place and the cause come first; a further line may show the record.
        let message = failure.to_string();
        let (first, further) = message.split_at(message.find('\n').unwrap_or(message.len()));
        let hint = failure.limit.as_ref().map_or("", flag_for);
        self.bar.suspend(|| say(format_args!("{first}{hint} (index {index}){further}")));
    }

    fn progress(&mut self, records: u64, bytes: u64) {
        let (since, at_first) = *self.first.get_or_insert_with(|| (Instant::now(), records));
        if self.bar.is_hidden() || since.elapsed() < Duration::from_millis(200) {
            return;
        }
        let is_new = self.bar.position() == 0;
        let rate = (records - at_first) as f64 / since.elapsed().as_secs_f64();
        self.bar.set_position(if self.counts_bytes { bytes } else { records });
        self.bar.set_message(format!(
            "{} ideals, {}/s",
            HumanCount(records),
            HumanCount(rate as u64)
        ));
        if is_new {
            self.bar.reset_eta();
        }
    }

    fn is_interrupted(&self) -> bool {
        self.signal.load(Ordering::SeqCst) != 0
    }
}
