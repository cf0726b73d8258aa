//! Files with a graph6 or sparse6 string on each line.

use fearless_simd::{dispatch, prelude::*, u8x32};

use crate::base::instructions::level;
use crate::read::chunk::Sink;
use crate::read::lines::Lines;
use crate::read::plain::ending_length;

/// Passes on the lines at hand that hold a string and nothing else, and returns whether there were
/// any.
pub(crate) fn cut(lines: &mut Lines, sink: &mut Sink) -> bool {
    sink.record_run(lines, |text, run| {
        dispatch!(level(), simd => {
            let (blocks, mut next) = (text.as_chunks::<32>().0, 0);
            for (number, block) in blocks.iter().enumerate() {
                let mut others = !((u8x32::from_slice(simd, block) - 63).simd_le(63).to_bitmask() as u32);
                while others != 0 {
                    let (start, at) = (run.bytes, 32 * number + others.trailing_zeros() as usize);
                    others &= others - 1;
                    if at < next || at == start && text[at] == b':' {
                        continue;
                    }
                    // Three of the characters make a Markdown fence.
                    match ending_length(&text[at..]).filter(|_| at > start && !text[start..].starts_with(b"```")) {
                        Some(ending) if !run.is_full() => run.push(at - start, ending),
                        _ => return,
                    }
                    next = run.bytes;
                }
            }
        })
    })
}
