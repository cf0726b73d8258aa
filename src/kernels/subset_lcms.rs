//! The polarised lcms of a list of subsets.

use fearless_simd::{dispatch, prelude::*, u64x8};

use crate::Limit;
use crate::base::parallel;
use crate::ideals::{Mask, Polarised, WideMask};

const SUBSETS_PER_TASK: usize = 1 << 14;

/// One mask of `polarised.words` words for each subset, one after another.
pub fn lcms(polarised: &Polarised, subsets: &[WideMask]) -> Result<Vec<u64>, Limit> {
    let tasks: Vec<_> = subsets.chunks(SUBSETS_PER_TASK).collect();
    let parts = parallel::share(tasks.len(), Vec::new, |done, task| {
        done.push((task, dispatch!(super::level(), simd => of_task(simd, polarised, tasks[task]))));
        Ok(())
    })?;
    let mut parts = parts.concat();
    parts.sort_unstable_by_key(|&(task, _)| task);
    Ok(parts.into_iter().flat_map(|(_, lcms)| lcms).collect())
}

/// One subset in each lane.
#[inline(always)]
fn of_task<S: Simd>(simd: S, polarised: &Polarised, subsets: &[WideMask]) -> Vec<u64> {
    let words = polarised.words;
    let mut lcms = vec![0; words * subsets.len()];
    let zero = u64x8::splat(simd, 0);
    for (subsets, lcms) in subsets.chunks(8).zip(lcms.chunks_mut(8 * words)) {
        for (part, masks) in polarised.masks.chunks(64 * words).enumerate() {
            let mut members = [0; 8];
            for (lane, subset) in members.iter_mut().zip(subsets) {
                *lane = subset.words().nth(part).unwrap_or(0);
            }
            let present = members.iter().fold(0, |all, lane| all | lane);
            let members = u64x8::load_array(simd, members);
            for word in 0..words {
                let mut lcm = zero;
                for g in present.elements() {
                    let mask = u64x8::splat(simd, masks[g * words + word]);
                    lcm |= (members & (1u64 << g)).simd_eq(0).select(zero, mask);
                }
                for (out, lane) in lcms.chunks_exact_mut(words).zip(lcm.to_array()) {
                    out[word] |= lane;
                }
            }
        }
    }
    lcms
}
