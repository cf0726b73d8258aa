//! How many threads feed each GPU, which the measured rate of the whole sweep decides.

use std::time::{Duration, Instant};

/// A rate is measured over at least so long, and so many ideals.
const WINDOW: (Duration, u64) = (Duration::from_millis(200), 64);
/// More threads must gain this factor, and fewer may lose this one.
const MARGINS: (f64, f64) = (1.05, 1.02);
/// The windows between two trials, which double while trials change nothing.
const WAITS: (u32, u32) = (12, 384);

/// Now and then it tries more feeders or fewer for one window, and keeps the better number.
pub(super) struct Pace {
    pub feeders: usize,
    step: usize,
    most: usize,
    /// When the window began, and the ideals that were finished since.
    window: Option<(Instant, u64)>,
    /// During a trial, the feeders and the rate before it.
    before: Option<(usize, f64)>,
    tries_more: bool,
    /// The windows until the next trial, and until the one after that.
    waits: (u32, u32),
}

impl Pace {
    /// A device starts with a few threads, and the first trial is without them.
    pub fn new(most: usize) -> Self {
        let step = (most / 8).max(1);
        Self {
            feeders: step,
            step,
            most,
            window: None,
            before: None,
            tries_more: false,
            waits: (0, 0),
        }
    }

    /// Takes a finished piece. The first of a GPU starts the clock, since it compiles the shaders.
    pub fn note(&mut self, now: Instant, ideals: u64, is_of_gpu: bool) {
        let Some((start, count)) = &mut self.window else {
            self.window = is_of_gpu.then_some((now, 0));
            return;
        };
        *count += ideals;
        let time = now.saturating_duration_since(*start);
        if time >= WINDOW.0 && *count >= WINDOW.1 {
            let rate = *count as f64 / time.as_secs_f64();
            self.window = Some((now, 0));
            self.decide(rate);
        }
    }

    fn decide(&mut self, rate: f64) {
        if let Some((feeders, earlier)) = self.before.take() {
            let gains = if self.tries_more {
                rate > earlier * MARGINS.0
            } else {
                rate * MARGINS.1 >= earlier
            };
            if gains && self.next().is_some() {
                self.waits = (0, WAITS.0);
            } else {
                self.feeders = if gains { self.feeders } else { feeders };
                let wait = if gains { WAITS.0 } else { self.waits.1 };
                (self.tries_more, self.waits) =
                    (!self.tries_more, (wait, (2 * wait).clamp(WAITS.0, WAITS.1)));
            }
        }
        if self.waits.0 > 0 {
            self.waits.0 -= 1;
            return;
        }
        self.tries_more ^= self.next().is_none();
        if let Some(feeders) = self.next() {
            self.before = Some((std::mem::replace(&mut self.feeders, feeders), rate));
        }
    }

    fn next(&self) -> Option<usize> {
        let more = Some(self.feeders + self.step).filter(|&more| more <= self.most);
        if self.tries_more { more } else { self.feeders.checked_sub(self.step) }
    }
}

/// The ideals that the CPU threads or one device finished, and the time that any was at work.
#[derive(Default)]
pub(super) struct Rate {
    ideals: u64,
    time: Duration,
    /// Up to here the time is counted.
    counted: Option<Instant>,
}

impl Rate {
    pub fn note(&mut self, [start, end]: [Instant; 2], ideals: u64) {
        self.time +=
            end.saturating_duration_since(self.counted.map_or(start, |counted| counted.max(start)));
        (self.ideals, self.counted) = (self.ideals + ideals, self.counted.max(Some(end)));
    }

    pub fn line(&self, name: &str) -> String {
        let seconds = self.time.as_secs_f64();
        let rate = self.ideals as f64 / seconds.max(1e-9);
        format!("rate of {name}: {rate:.0} ideals a second, from {} in {seconds:.3} s", self.ideals)
    }
}

/// The feeders in each window of a sweep whose rate depends on them and on the time.
#[cfg(test)]
fn simulated(most: usize, rate: impl Fn(usize, u32) -> u64) -> Vec<usize> {
    let (mut pace, start) = (Pace::new(most), Instant::now());
    let window = |number| {
        pace.note(start + WINDOW.0 * number, rate(pace.feeders, number), true);
        pace.feeders
    };
    (0..1000).map(window).collect()
}

#[test]
fn a_device_has_threads_only_while_the_sweep_gains() {
    let share = |windows: &[usize], feeders| {
        windows.iter().filter(|&&own| own == feeders).count() * 100 / windows.len()
    };
    let harmful = simulated(4, |feeders, _| 1000 - 200 * feeders as u64);
    assert!(share(&harmful[..15], 0) >= 85 && share(&harmful, 0) >= 99, "{harmful:?}");
    assert!(harmful[200..].contains(&1));
    let saturated =
        simulated(34, |feeders, _| 3200 + 500 * feeders.min(12) as u64 - 100 * feeders as u64);
    assert!(share(&saturated, 12) >= 95, "{saturated:?}");
    // The ideals change, and with them what the device is worth.
    let changing = simulated(
        4,
        |feeders, time| if time < 100 { 1000 - 100 * feeders } else { 1000 + 500 * feeders } as u64,
    );
    assert!(share(&changing[..100], 0) >= 90 && share(&changing[250..], 4) >= 98, "{changing:?}");
}
