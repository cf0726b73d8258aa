//! Seeded mutations of the cases. `MONORES_FUZZ=seed,rounds` makes a long run.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::ideals::Ring;
use crate::testing::seeded;

const SPLICES: &str = "( ) [ ] { } < > , ; : = := => -> \" ' \\ ^ _ .. ... | é ₁ ² √ 0 1 2 9 65536 \
                       99999999999999999999 # -- /* -* // % $ ~ \u{0} + * / . I J R x n end for ideal \
                       dual graph vars gens ^{(2)} \\cap \\ldots";

/// The input that `work` announced last, if it then panics or is silent for too long.
fn watch(patience: Duration, work: fn(Sender<String>)) -> Option<String> {
    let ((sender, inputs), mut last) = (channel(), String::new());
    let worker = std::thread::spawn(move || work(sender));
    loop {
        match inputs.recv_timeout(patience) {
            Ok(input) => last = input,
            Err(RecvTimeoutError::Timeout) => return Some(format!("a hang on {last}")),
            Err(_) => return worker.join().err().map(|_| format!("a panic on {last}")),
        }
    }
}

#[test]
fn the_watchdog_names_the_input_of_a_hang() {
    let hang = |announce: Sender<String>| {
        announce.send("x".into()).unwrap();
        loop {
            std::thread::park();
        }
    };
    assert_eq!(watch(Duration::from_secs(1), hang).unwrap(), "a hang on x");
}

#[test]
fn mutated_input_never_panics_or_hangs() {
    assert_eq!(watch(Duration::from_secs(30), read_mutations), None);
}

fn read_mutations(announce: Sender<String>) {
    let setting = std::env::var("MONORES_FUZZ").unwrap_or("4,20000".into());
    let [seed, rounds] = setting.split(',').map(|n| n.parse().unwrap()).collect_array().unwrap();
    let (random, cases) = (&mut seeded(seed), cases::all());
    let splices = SPLICES.split(' ').chain([" ", "\n", "\n\n", "\t"]).collect_vec();
    for case in cases.iter().cycle().take(rounds as usize) {
        let mut bytes = case.text.as_bytes().to_vec();
        for _ in 0..random.random_range(1..5) {
            let start = random.random_range(0..=bytes.len());
            let end = (start + random.random_range(0..4)).min(bytes.len());
            let other = &cases.choose(random).unwrap().text;
            let insert = match random.random_range(0..8) {
                0 => vec![random.random()],
                1 => other.bytes().skip(random.random_range(0..other.len())).take(12).collect(),
                2 => format!("\n{}\n", other.lines().collect_vec().choose(random).unwrap()).into(),
                3 => bytes[start..]
                    .iter()
                    .copied()
                    .take(random.random_range(1..20))
                    .collect_vec()
                    .repeat(random.random_range(0..50)),
                _ => splices.choose(random).unwrap().as_bytes().to_vec(),
            };
            bytes.splice(start..end, insert);
        }
        let mut options = case.options.clone();
        if random.random_bool(0.2) {
            options.format = Format::NAMES.choose(random).map(|entry| entry.0);
        }
        let text = String::from_utf8_lossy(&bytes);
        announce.send(format!("{text:?} as {:?}", options.format)).unwrap();
        _ = polynomials::sequence(&text, &Ring::numbered(2), false, Characteristic::ZERO);
        read_source(Source::Text(bytes.clone()), &options, Duration::from_millis(50));
    }
}
