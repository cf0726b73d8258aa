//! Minimal generators.

use smallvec::SmallVec;

use super::arithmetic::{top_exponent, with_arithmetic};
use super::generating_set::GeneratingSet;
use super::{Monomials, Power, divides};
use crate::{Budget, Limit};

/// Up to this many monomials, comparing all pairs is quicker than packing and sorting.
const FEW: usize = 48;

/// Four bits for each variable modulo 16, filled up to its exponent. The signature of a divisor
/// is a subset, so most pairs are told apart by one AND.
#[inline]
fn signature(monomial: &[Power]) -> u64 {
    let bits = |power: &Power| ((1 << power.exponent.min(4)) - 1) << (power.variable % 16 * 4);
    monomial.iter().fold(0, |all, power| all | bits(power))
}

/// For each variable modulo 256: a hash in the high half, and its degree 1 in the low half.
static WEIGHTS: [u64; 256] = {
    let (mut weights, mut variable) = ([0; 256], 0);
    while variable < 256 {
        let key = (variable as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        weights[variable] = (key ^ key >> 32).wrapping_mul(key) & !0xffff_ffff | 1;
        variable += 1;
    }
    weights
};

/// The usual case, in one pass: monomials of one degree, of which no two have the same hash.
fn is_plainly_minimal(given: &Monomials) -> bool {
    const MOST: usize = 256;
    const SLOTS: usize = 1 << 14;
    const MOST_FACTORS: usize = 511;
    if given.len() > MOST || given.powers().len() > MOST_FACTORS {
        return false;
    }
    // Running sums of a hash and of the exponents, so that no branch depends on a monomial.
    let (mut sums, mut sum, mut all) = ([0u64; MOST_FACTORS + 1], 0u64, 0);
    for (after, power) in sums[1..].iter_mut().zip(given.powers()) {
        sum = sum.wrapping_add(WEIGHTS[power.variable as usize % 256].wrapping_mul(power.exponent));
        (*after, all) = (sum, all | power.exponent);
    }
    let first = given.ends().first().map_or(0, |&end| sums[end] as u32);
    let (mut hashes, mut differences, mut before) = ([0u32; MOST], 0, 0);
    for (hash, &end) in hashes.iter_mut().zip(given.ends()) {
        let own = sums[end].wrapping_sub(std::mem::replace(&mut before, sums[end]));
        (*hash, differences) = ((own >> 32) as u32, differences | own as u32 ^ first);
    }
    // With smaller exponents, no degree has reached the hash.
    if differences != 0 || all >> 20 != 0 {
        return false;
    }
    let (hashes, mut seen) = (&hashes[..given.len()], [0u64; SLOTS / 64]);
    hashes.iter().enumerate().all(|(position, hash)| {
        let (word, bit) = (&mut seen[*hash as usize % SLOTS / 64], 1 << (hash % 64));
        std::mem::replace(word, *word | bit) & bit == 0 || !hashes[..position].contains(hash)
    })
}

/// Drops repeated and redundant monomials, keeping first occurrences. The caller accounts for
/// the memory of those that it gives.
pub(crate) fn minimal_generators(given: Monomials, budget: &Budget) -> Result<Monomials, Limit> {
    if is_plainly_minimal(&given) {
        return Ok(given);
    }
    let mut meter = budget.meter();
    if given.len() <= FEW {
        meter.spend(given.len() * given.powers().len())?;
        let signatures: SmallVec<[u64; FEW]> = given.iter().map(signature).collect();
        let is_redundant = |g: usize| {
            signatures.iter().enumerate().any(|(h, &bits)| {
                bits & !signatures[g] == 0
                    && h != g
                    && divides(given.get(h), given.get(g))
                    && (h < g || given.get(h) != given.get(g))
            })
        };
        let kept: SmallVec<[usize; FEW]> = (0..given.len()).filter(|&g| !is_redundant(g)).collect();
        if kept.len() == given.len() {
            return Ok(given);
        }
        budget.reserve(given.filled_bytes(), "the generators")?;
        return Ok(given.select(kept.iter().copied()));
    }
    with_arithmetic!(&[&given], top_exponent(&given), arithmetic => {
        let mut set = GeneratingSet::of(arithmetic, &given, budget)?;
        set.minimise_by_tag(&mut meter)?;
        if set.len() == given.len() { Ok(given) } else { set.unpack(budget) }
    })
}
