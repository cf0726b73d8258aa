//! Seeded mutations of the cases. `MONORES_FUZZ=seed,rounds` makes a long run.

use std::time::Instant;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::ideals::Ring;
use crate::testing::seeded;

const SPLICES: &str = "( ) [ ] { } < > , ; : = := => -> \" ' \\ ^ _ .. ... | é ₁ ² √ 0 1 2 9 65536 \
                       99999999999999999999 # -- /* -* // % $ ~ \u{0} + * / . I J R x n end for ideal \
                       dual graph vars gens ^{(2)} \\cap \\ldots";

#[test]
fn mutated_input_never_panics_or_hangs() {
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
        let (text, started) = (String::from_utf8_lossy(&bytes), Instant::now());
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            _ = polynomials::sequence(&text, &Ring::numbered(2), false, Characteristic::ZERO);
            read_source(Source::Text(bytes.clone()), &options, Duration::from_millis(50))
        }));
        assert!(outcome.is_ok(), "{:?} panics on {text:?}", options.format);
        assert!(
            started.elapsed() < Duration::from_secs(60),
            "{:?} hangs on {text:?}",
            options.format
        );
    }
}
