//! A family as lines of text.

use std::io::Write;
use std::sync::LazyLock;

use rayon::prelude::*;

use super::source::Lines;
use super::{Family, FamilySource};
use crate::base::error::{Error, Result};
use crate::base::natural::ShortText;
use crate::ideals::{Power, Subject};

impl Family {
    /// Hands the lines of `generate` to `write`, in order. All threads make them.
    pub(crate) fn write(&self, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (mut source, at_once) =
            (FamilySource::new(self, None, 1)?, 4 * rayon::current_num_threads());
        let (mut blocks, mut texts) =
            (Vec::<(Box<dyn Lines>, usize)>::new(), Vec::<Vec<u8>>::new());
        let (mut ending, mut spare) = (None, Vec::new());
        // While some blocks are opened, the ones before them become text, and the text before that
        // is written.
        while ending.is_none() || !blocks.is_empty() || !texts.is_empty() {
            let mut next = Vec::new();
            while ending.is_none() && next.len() < at_once {
                match source.next_lines() {
                    Ok(Some(block)) => next.push(block),
                    outcome => ending = Some(outcome.map(drop)),
                }
            }
            spare.resize_with(blocks.len(), Vec::new);
            let (mut counts, mut rendered) = (Ok(Vec::new()), Ok(()));
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| {
                    counts = next.par_iter_mut().with_max_len(1).map(|block| block.open()).collect()
                });
                scope.spawn(|_| {
                    rendered = blocks.par_iter().zip(&mut spare).with_max_len(1).try_for_each(
                        |((block, count), text)| {
                            text.clear();
                            block.write(*count, text)
                        },
                    );
                });
                texts.iter().try_for_each(|text| write(text))
            })?;
            rendered.map_err(Error::from)?;
            std::mem::swap(&mut texts, &mut spare);
            next.iter_mut().for_each(|block| block.number(0));
            blocks = next.into_iter().zip(counts?).collect();
        }
        ending.unwrap_or(Ok(()))
    }
}

/// As its `Display` does, for an ideal in `x1`, …, `xn`.
#[inline]
pub(super) fn write_ideal(subject: &Subject, out: &mut Vec<u8>) {
    /// For each variable and each exponent, the power within a generator and at its end.
    static POWERS: LazyLock<[[[ShortText; 2]; 16]; 64]> = LazyLock::new(|| {
        let number = |n: usize| ShortText::decimal(n).expect("it is short");
        std::array::from_fn(|v| {
            let variable = ShortText::from(b'x').then(number(v + 1));
            std::array::from_fn(|e| {
                let power = if e == 1 { variable } else { variable.then(b'^').then(number(e)) };
                [power.then(b'*'), power.then(b',').then(b' ')]
            })
        })
    });
    let (ideal, powers) = match subject {
        Subject::Ideal(ideal) => (ideal, &*POWERS),
        Subject::Graph(graph) => return write_ideal(&Subject::Ideal(graph.edge_ideal()), out),
    };
    let (factors, ends) = (ideal.monomials().powers(), ideal.monomials().ends());
    // A list of bare variables may need its ring to be read back.
    if factors.len() <= ends.len() {
        _ = write!(out, "{ideal}");
        return;
    }
    // One loop for all generators, since the end of each would be a branch that none can foresee.
    let mut generator = 0;
    for (count, &Power { variable, exponent }) in (1..).zip(factors) {
        let is_last = usize::from(ends[generator] == count);
        generator += is_last;
        match powers
            .get(variable as usize)
            .and_then(|texts| texts.get(usize::try_from(exponent).ok()?))
        {
            Some(texts) => texts[is_last].write(out),
            None if exponent == 1 => _ = write!(out, "x{}{}", variable + 1, ["*", ", "][is_last]),
            None => _ = write!(out, "x{}^{exponent}{}", variable + 1, ["*", ", "][is_last]),
        }
    }
    out.truncate(out.len() - 2);
}
