//! Scores many orders of one ideal, each on truth tables of all subsets.
//! Twin of `order_trials.wgsl`.
//!
//! The orders are a fixed list, so a device needs only the ideal, and gives back one number.

use std::sync::LazyLock;

use fearless_simd::{dispatch, prelude::*, u64x8};

use super::truth_table::{BLOCK_ELEMENTS, Block, Covers, SlicedClause, meeting_all};
use crate::base::budget::Meter;
use crate::ideals::{Mask, first_bits};
use crate::{Budget, Limit};

/// One workgroup spans the subsets of so many generators.
pub const MAX_GENERATORS: usize = 14;
pub const TRIALS: usize = 256;

/// What is counted for each order. Less is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Score {
    /// The total rank of the Lyubeznik resolution.
    #[default]
    LyubeznikRank,
    /// The total rank of the Barile–Macchia resolution.
    BarileMacchiaRank,
    /// The Barile–Macchia proposals that lose to another.
    LostProposals,
}

/// The first of the orders with the least score.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Winner {
    pub score: u32,
    pub trial: u32,
}

/// The generators of a trial come by increasing key. Trial 0 is the order of the input.
fn key(trial: u32, g: u32) -> u32 {
    let mut hash = (16 * trial + g).wrapping_mul(0x9e37_79b9);
    hash = (hash ^ hash >> 15).wrapping_mul(0x85eb_ca6b);
    hash ^= hash >> 13;
    if trial == 0 { g } else { hash.wrapping_mul(0xc2b2_ae35) & !15 | g }
}

/// The order of `q` generators that has this number.
pub fn order(trial: u32, q: usize) -> impl Iterator<Item = usize> {
    static ORDERS: LazyLock<[[u8; MAX_GENERATORS]; TRIALS]> = LazyLock::new(|| {
        std::array::from_fn(|trial| {
            let mut order = std::array::from_fn(|g| g as u8);
            order.sort_unstable_by_key(|&g| key(trial as u32, g.into()));
            order
        })
    });
    ORDERS[trial as usize].into_iter().map(usize::from).filter(move |&g| g < q)
}

/// No order may score below `floor`: the trials end at the first that reaches it.
pub fn winner(covers: &Covers, score: Score, floor: u64, budget: &Budget) -> Result<Winner, Limit> {
    assert!(covers.len() <= MAX_GENERATORS);
    let blocks = 1 << covers.len().saturating_sub(BLOCK_ELEMENTS);
    budget.reserve((64 * blocks * (covers.len() + 2)) as u64, "the table of subsets")?;
    let meter = &mut budget.meter();
    dispatch!(super::level(), simd => try_orders(simd, covers, blocks, score, floor, meter))
}

#[inline(always)]
fn try_orders<S: Simd>(
    simd: S,
    covers: &Covers,
    blocks: usize,
    score: Score,
    floor: u64,
    meter: &mut Meter,
) -> Result<Winner, Limit> {
    let q = covers.len();
    let all = Block::first(1 << q.min(BLOCK_ELEMENTS));
    let steps = blocks * (0..q).map(|h| 4 + covers.clauses(h).len()).sum::<usize>();
    let bridged =
        if score == Score::LyubeznikRank { Vec::new() } else { bridged(simd, covers, blocks) };
    let (mut left, mut targets) = (vec![all; blocks], vec![all; blocks]);
    let mut clauses = Vec::new();
    let mut best = Winner { score: u32::MAX, trial: 0 };
    for trial in 0..TRIALS as u32 {
        meter.spend(steps)?;
        left.fill(all);
        let score = if score == Score::LyubeznikRank {
            let mut later = first_bits(q);
            for h in order(trial, q) {
                later.remove(h);
                if covers.covered(h, later) {
                    clauses.clear();
                    clauses.extend(covers.clauses(h).iter().map(|c| SlicedClause::new(c & later)));
                    for (block, faces) in (0..).zip(&mut left) {
                        faces.store(faces.load(simd) & !meeting_all(simd, &clauses, block));
                    }
                }
            }
            count(simd, &left)
        } else {
            targets.fill(Block::default());
            for h in order(trial, q) {
                propose(simd, h, &bridged[h * blocks..][..blocks], &mut left, &mut targets);
            }
            let matched = count(simd, &targets);
            if score == Score::BarileMacchiaRank {
                (1 << q) - 2 * matched
            } else {
                // The sets that propose are those with a bridge that are no target.
                for (silent, targets) in left.iter_mut().zip(&targets) {
                    silent.store(silent.load(simd) | targets.load(simd));
                }
                (1 << q) - count(simd, &left) - matched
            }
        };
        best = best.min(Winner { score, trial });
        if u64::from(score) <= floor {
            break;
        }
    }
    Ok(best)
}

/// For each generator, the table of the sets of which it is a bridge.
#[inline(always)]
fn bridged<S: Simd>(simd: S, covers: &Covers, blocks: usize) -> Vec<Block> {
    let mut tables = vec![Block::default(); covers.len() * blocks];
    for (h, table) in tables.chunks_exact_mut(blocks).enumerate() {
        let clauses = covers.clauses(h).iter().copied().chain([1 << h]);
        let clauses: Vec<_> = clauses.map(SlicedClause::new).collect();
        for (block, sets) in (0..).zip(table) {
            sets.store(meeting_all(simd, &clauses, block));
        }
    }
    tables
}

/// Takes the sets whose least bridge is `h` from those `left`, and marks them, less `h`, as
/// targets. A set that is a target itself makes no proposal, but then a smaller bridge makes one
/// to the same set, so nothing has to be skipped.
#[inline(always)]
fn propose<S: Simd>(
    simd: S,
    h: usize,
    bridged: &[Block],
    left: &mut [Block],
    targets: &mut [Block],
) {
    macro_rules! each_block {
        ($step:expr, $sets:ident => $less_h:expr) => {
            for (block, (bridged, left)) in bridged.iter().zip(left).enumerate() {
                let $sets = left.load(simd) & bridged.load(simd);
                left.store(left.load(simd) ^ $sets);
                let targets = &mut targets[block & !$step];
                targets.store(targets.load(simd) | $less_h);
            }
        };
    }
    match h {
        ..6 => each_block!(0, sets => sets >> (1u32 << h)),
        6 => each_block!(0, sets => sets.shift_elements_left::<1>(0)),
        7 => each_block!(0, sets => sets.shift_elements_left::<2>(0)),
        8 => each_block!(0, sets => sets.shift_elements_left::<4>(0)),
        _ => each_block!((1 << (h - BLOCK_ELEMENTS)), sets => sets),
    }
}

#[inline(always)]
fn count<S: Simd>(simd: S, table: &[Block]) -> u32 {
    let mut counts = u64x8::splat(simd, 0);
    for sets in table {
        counts += sets.load(simd).count_ones();
    }
    counts.reduce_sum() as u32
}
