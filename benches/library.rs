//! Timings inside the library, for `scripts/benchmark`. Reads ideals, one a line, from a file.
//!
//!     cargo bench --bench library -- faces FILE    # seconds: plain loop, vector count
//!     cargo bench --bench library -- taylor FILE   # seconds to build the first Taylor resolution

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use monores::{BigUint, Budget, Characteristic, Complex, Ideal, Kind};

/// Scarf, Lyubeznik and each full pivot's faces by size, one subset at a time.
fn plain_counts(masks: &[u64]) -> Vec<Vec<u64>> {
    let q = masks.len();
    let mut counts = vec![vec![0; q + 1]; q + 2];
    for set in 0..1u64 << q {
        let (mut once, mut twice, mut is_lyubeznik) = (0, 0, true);
        for h in (0..q).rev() {
            is_lyubeznik &= masks[h] & !once != 0;
            let member = masks[h] * (set >> h & 1);
            (once, twice) = (once | member, twice | once & member);
        }
        let (size, mut is_scarf) = (set.count_ones() as usize, true);
        for h in 0..q {
            let is_covered = masks[h] & !(if set >> h & 1 == 1 { twice } else { once }) == 0;
            is_scarf &= !is_covered;
            counts[2 + h][size] += u64::from(!is_covered);
        }
        counts[0][size] += u64::from(is_scarf);
        counts[1][size] += u64::from(is_lyubeznik);
    }
    counts
}

/// The ideals must be squarefree, in at most 64 variables.
fn faces(ideals: &[Ideal]) -> Result<(), Box<dyn Error>> {
    let mut seconds = [0.0; 2];
    for ideal in ideals {
        let masks: Vec<u64> =
            ideal.generators().map(|m| m.iter().map(|power| 1 << power.variable).sum()).collect();
        let started = Instant::now();
        let plain = plain_counts(black_box(&masks));
        seconds[0] += started.elapsed().as_secs_f64();

        let kinds = [Kind::Scarf, Kind::Lyubeznik(None)]
            .into_iter()
            .chain((0..masks.len()).map(|h| Kind::FullPivot(Some(h))));
        let started = Instant::now();
        let ranks = kinds
            .map(|kind| ideal.ranks(&kind, &Budget::default()))
            .collect::<Result<Vec<_>, _>>()?;
        seconds[1] += started.elapsed().as_secs_f64();
        for (plain, ranks) in plain.into_iter().zip(ranks) {
            assert!(
                plain.into_iter().filter(|&count| count > 0).map(BigUint::from).eq(ranks),
                "{ideal}"
            );
        }
    }
    println!("{} {}", seconds[0], seconds[1]);
    Ok(())
}

fn taylor(ideal: &Ideal) -> Result<(), Box<dyn Error>> {
    const REPEATS: u32 = 50;
    let started = Instant::now();
    for _ in 0..REPEATS {
        let complex = Complex::new(ideal, &Kind::Taylor, Characteristic::ZERO, &Budget::default())?;
        // The monomials of the entries are made on demand, so they are asked for.
        for (degree, rank) in complex.ranks().into_iter().enumerate() {
            (0..rank).for_each(|position| drop(black_box(complex.boundary(degree, position))));
        }
    }
    println!("{}", (started.elapsed() / REPEATS).as_secs_f64());
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [what, file] = &arguments[..] else {
        eprintln!("run this through scripts/benchmark");
        return Ok(());
    };
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let ideals = std::fs::read_to_string(file)?
        .lines()
        .map(str::parse)
        .collect::<Result<Vec<Ideal>, _>>()?;
    if what == "faces" { faces(&ideals) } else { taylor(&ideals[0]) }
}
