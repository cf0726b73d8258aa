//! The rank and the torsion of a dense integer matrix.
//!
//! Unit pivots run in machine words. For what is left, elimination without fractions gives the
//! rank and some minors of that size, and only the primes of their gcd can lower the rank.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::Limit;
use crate::base::budget::Meter;
use crate::kernels::with_native_instructions;

pub(crate) const MATRIX: &str = "an integer matrix";
/// While all entries are smaller than this, a step of elimination stays within a word.
pub(crate) const WORD_LIMIT: u64 = 1 << 31;

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Diagonal {
    /// The rank in characteristic 0.
    pub rank: u64,
    /// Each prime as often as it lowers the rank.
    pub primes: Vec<u64>,
}

/// `entries` holds the columns one after another.
pub(crate) fn diagonal(
    mut entries: Vec<i64>,
    mut rows: usize,
    meter: &mut Meter,
) -> Result<Diagonal, Limit> {
    let units = with_native_instructions(
        #[inline(always)]
        || cancel_units(&mut entries, &mut rows, meter),
    )?;
    let mut diagonal = Diagonal { rank: units, primes: Vec::new() };
    if entries.is_empty() {
        return Ok(diagonal);
    }
    if rows == 1 || entries.len() == rows {
        let order = entries.iter().fold(0, |gcd, entry| entry.unsigned_abs().gcd(&gcd));
        return Ok(Diagonal { rank: units + 1, primes: primes_of(&order.into(), meter)? });
    }
    let budget = meter.budget.beside(8 * entries.capacity() as u64, MATRIX)?;
    let meter = &mut budget.meter();
    let (rank, minors) = rank_and_minors(widened(&entries, rows, meter)?, meter)?;
    diagonal.rank += rank;
    let mut moduli = vec![minors];
    while let Some(modulus) = moduli.pop() {
        if modulus.is_one() {
            continue;
        }
        match rank_modulo(widened(&entries, rows, meter)?, &modulus, meter)? {
            Ok(lower) if lower == rank => {}
            Ok(lower) => {
                for prime in primes_of(&modulus, meter)? {
                    if !diagonal.primes.contains(&prime) {
                        diagonal.primes.extend((lower..rank).map(|_| prime));
                    }
                }
            }
            Err(factor) => {
                let mut rest = modulus;
                while rest.is_multiple_of(&factor) {
                    rest /= &factor;
                }
                moduli.extend([rest, factor]);
            }
        }
    }
    Ok(diagonal)
}

/// Takes unit pivots while there are any, and drops the columns that become 0.
#[inline(always)]
fn cancel_units(entries: &mut Vec<i64>, rows: &mut usize, meter: &mut Meter) -> Result<u64, Limit> {
    let (mut row_weights, mut pivot) = (Vec::new(), Vec::new());
    let weight = |entry: &i64| entry.unsigned_abs().min(WORD_LIMIT);
    for units in 0.. {
        let height = *rows;
        row_weights.clear();
        row_weights.resize(height, 0u64);
        // The lightest column that has a unit, and its lightest row, keep the entries small.
        let (mut kept, mut largest, mut lightest) = (0, 0, None);
        for start in (0..entries.len()).step_by(height.max(1)) {
            meter.spend(height)?;
            let (mut total, mut has_unit) = (0u64, false);
            for (entry, sum) in entries[start..][..height].iter().zip(&mut row_weights) {
                *sum = sum.wrapping_add(weight(entry));
                total = total.wrapping_add(weight(entry));
                largest |= weight(entry);
                has_unit |= weight(entry) == 1;
            }
            if has_unit && lightest.is_none_or(|(least, _)| total < least) {
                lightest = Some((total, kept));
            }
            if total > 0 {
                entries.copy_within(start..start + height, kept);
                kept += height;
            }
        }
        entries.truncate(kept);
        let Some((_, start)) = lightest.filter(|_| largest < WORD_LIMIT) else { return Ok(units) };
        pivot.clear();
        pivot.extend(entries.drain(start..start + height));
        let row = (0..height).filter(|&row| weight(&pivot[row]) == 1);
        let row = row.min_by_key(|&row| row_weights[row]).expect("the column has a unit");
        let sign = pivot.swap_remove(row);
        *rows -= 1;
        let columns = entries.len() / height;
        for column in 0..columns {
            meter.spend(height)?;
            let (from, to) = (column * height, column * *rows);
            let factor = sign * entries[from + row];
            entries[from + row] = entries[from + *rows];
            entries.copy_within(from..from + *rows, to);
            if factor != 0 {
                for (entry, &value) in entries[to..][..*rows].iter_mut().zip(&pivot) {
                    // Both factors fit in 32 bits, which vectors can multiply.
                    let product = i64::from(factor as i32).wrapping_mul(i64::from(value as i32));
                    *entry = entry.wrapping_sub(product);
                }
            }
        }
        entries.truncate(columns * *rows);
    }
    unreachable!("each pivot takes a row")
}

fn widened(entries: &[i64], rows: usize, meter: &mut Meter) -> Result<Vec<Vec<BigInt>>, Limit> {
    meter.budget.reserve(64 * entries.len() as u64, MATRIX)?;
    let widen = |column: &[i64]| {
        meter.spend(16 * rows)?;
        Ok(column.iter().map(|&entry| entry.into()).collect())
    };
    entries.chunks_exact(rows).map(widen).collect()
}

/// Removes the column of the least nonzero entry, and returns it with that entry's row.
fn take_pivot(columns: &mut Vec<Vec<BigInt>>) -> Option<(Vec<BigInt>, usize)> {
    columns.retain(|column| !column.iter().all(Zero::is_zero));
    let (column, row, _) = (columns.iter().enumerate())
        .flat_map(|(c, column)| column.iter().enumerate().map(move |(r, entry)| (c, r, entry)))
        .filter(|place| !place.2.is_zero())
        .min_by_key(|place| place.2.magnitude())?;
    Some((columns.swap_remove(column), row))
}

/// Call before a step on `columns` whose numbers are about as long as `pivot`. Returns the steps
/// that one column takes.
fn allow(columns: &[Vec<BigInt>], pivot: &[BigInt], meter: &Meter) -> Result<usize, Limit> {
    let words = pivot.iter().map(BigInt::bits).max().unwrap_or(0) / 64 + 2;
    meter.budget.reserve((columns.len() * pivot.len()) as u64 * (48 + 16 * words), MATRIX)?;
    Ok(pivot.len() * (64 + words * words) as usize)
}

/// The rank, and the gcd of some minors of that size. In Bareiss's elimination, the entries before
/// step r are minors of size r.
fn rank_and_minors(
    mut columns: Vec<Vec<BigInt>>,
    meter: &mut Meter,
) -> Result<(u64, BigInt), Limit> {
    let (mut rank, mut previous, mut minors) = (0, BigInt::one(), Vec::new());
    while let Some((mut others, row)) = take_pivot(&mut columns) {
        let steps = allow(&columns, &others, meter)?;
        let pivot = others.swap_remove(row);
        minors.clone_from(&others);
        for column in &mut columns {
            meter.spend(steps)?;
            let factor = column.swap_remove(row);
            for (entry, other) in column.iter_mut().zip(&others) {
                *entry = (&*entry * &pivot - &factor * other) / &previous;
            }
            minors.push(factor);
        }
        (rank, previous) = (rank + 1, pivot);
    }
    let mut gcd = previous.abs();
    for minor in minors {
        meter.spend(minor.bits() as usize * 16)?;
        gcd = (minor % &gcd).gcd(&gcd);
    }
    Ok((rank, gcd))
}

/// The rank that all primes of `modulus` give, or else a proper factor of it.
fn rank_modulo(
    mut columns: Vec<Vec<BigInt>>,
    modulus: &BigInt,
    meter: &mut Meter,
) -> Result<Result<u64, BigInt>, Limit> {
    columns.iter_mut().flatten().for_each(|entry| *entry %= modulus);
    let mut rank = 0;
    while let Some((mut others, row)) = take_pivot(&mut columns) {
        let steps = allow(&columns, &others, meter)?;
        let pivot = others.swap_remove(row);
        let common = pivot.gcd(modulus);
        if !common.is_one() {
            return Ok(Err(common));
        }
        for column in &mut columns {
            meter.spend(steps)?;
            let factor = column.swap_remove(row);
            for (entry, other) in column.iter_mut().zip(&others).filter(|_| !factor.is_zero()) {
                *entry = (&*entry * &pivot - &factor * other) % modulus;
            }
        }
        rank += 1;
    }
    Ok(Ok(rank))
}

fn primes_of(order: &BigInt, meter: &mut Meter) -> Result<Vec<u64>, Limit> {
    /// Factoring cannot be interrupted, and is quick only up to this many bits.
    const QUICK_BITS: u64 = 80;
    let (mut primes, mut rest) = (Vec::new(), order.clone());
    for divisor in 2..1u64 << 20 {
        if rest.bits() <= QUICK_BITS {
            break;
        }
        meter.spend(rest.bits() as usize)?;
        primes.extend((&rest % divisor).is_zero().then_some(divisor));
        while (&rest % divisor).is_zero() {
            rest /= divisor;
        }
    }
    let too_large =
        || Limit::TooLarge("the order of the torsion has a factor of 2^64 or more".into());
    let rest = rest.to_u128().filter(|_| rest.bits() <= QUICK_BITS).ok_or_else(too_large)?;
    for prime in num_prime::nt_funcs::factorize128(rest).into_keys() {
        let prime = u64::try_from(prime).map_err(|_| too_large())?;
        if prime > 1 && !primes.contains(&prime) {
            primes.push(prime);
        }
    }
    Ok(primes)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::Budget;
    use crate::testing::seeded;

    fn of_columns(columns: &[impl AsRef<[i64]>]) -> Diagonal {
        let entries = columns.iter().flat_map(AsRef::as_ref).copied().collect();
        let rows = columns[0].as_ref().len();
        let mut found = diagonal(entries, rows, &mut Budget::default().meter()).unwrap();
        found.primes.sort_unstable();
        found
    }

    #[test]
    fn finds_the_primes_that_lower_the_rank() {
        assert_eq!(of_columns(&[[2, 0], [3, 0]]), Diagonal { rank: 1, primes: vec![] });
        // The entries have gcd 2 and the determinant is −24, so the Smith form is (2, 12).
        assert_eq!(of_columns(&[[4, 6], [8, 6]]), Diagonal { rank: 2, primes: vec![2, 2, 3] });
    }

    #[test]
    fn a_reduction_that_passes_64_bits_stays_exact() {
        // The determinant of the first two columns is −2^80, which wraps to 0.
        let columns = [[1, 1 << 40], [1 << 40, 0], [0, 6]];
        assert_eq!(of_columns(&columns), Diagonal { rank: 2, primes: vec![2] });
    }

    #[test]
    fn row_and_column_operations_hide_no_prime() {
        let random = &mut seeded(7);
        for steps in (0..200).map(|round| round % 50) {
            let mut columns = [[0; 7]; 8];
            [1, 1, 4, 6, 10_007 * 9].into_iter().enumerate().for_each(|(k, d)| columns[k][k] = d);
            for _ in 0..steps {
                let (a, factor) = (random.random_range(0..7), random.random_range(-1..=1));
                let b = (a + random.random_range(1..7)) % 7;
                columns.iter_mut().for_each(|column| column[a] += factor * column[b]);
                columns[b + 1] =
                    std::array::from_fn(|row| columns[b + 1][row] + columns[a + 1][row]);
                columns.swap(0, a);
            }
            let primes = vec![2, 2, 3, 3, 10_007];
            assert_eq!(of_columns(&columns), Diagonal { rank: 5, primes }, "{columns:?}");
        }
    }
}
