//! The differential of a Morse complex: signed counts of gradient paths.
//!
//! Cells are sets under the simplicial boundary. Monomials play no part, because the coefficient
//! of a path is fixed by the multidegrees at its ends.

use rustc_hash::FxHashMap;

use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::Mask;

/// What a matching does with a cell.
pub(crate) enum Fate {
    /// Unmatched, with this position among the critical cells of its size.
    Critical(u32),
    /// Matched with the cell that has this element added.
    Up(usize),
    /// Matched with a smaller cell, or no cell at all.
    Gone,
}

/// Remembers where cells flow under one acyclic matching.
#[derive(Default)]
pub(crate) struct Gradient<M> {
    flows: FxHashMap<M, (usize, usize)>,
    terms: Vec<(u32, i64)>,
    /// The cells that are waiting for the flows of their partner's faces.
    path: Vec<Step<M>>,
    sums: Vec<(u32, i64)>,
}

struct Step<M> {
    /// The upper cell of a matched pair, or the critical cell where the paths start.
    upper: M,
    /// The element by which the path came up, if it did.
    added: Option<usize>,
    unvisited: M,
    /// Where this step's terms begin in `sums`.
    start: usize,
}

impl<M: Mask> Gradient<M> {
    /// The Morse boundary of a critical cell, by increasing row.
    #[inline(always)]
    pub fn boundary(
        &mut self,
        cell: &M,
        fate: impl Fn(&M) -> Fate,
        meter: &mut Meter,
    ) -> Result<&[(u32, i64)], Limit> {
        self.sums.clear();
        self.path.clear();
        let mut step = Step { upper: cell.clone(), added: None, unvisited: cell.clone(), start: 0 };
        loop {
            let next = step.unvisited.elements().next();
            let Some(element) = next else {
                meter.spend(64 + 8 * (self.sums.len() - step.start))?;
                collect_terms(&mut self.sums, step.start)?;
                let (Some(added), Some(previous)) = (step.added, self.path.pop()) else {
                    return Ok(&self.sums);
                };
                let (from, sign) = (self.terms.len(), -incidence(&step.upper, added));
                self.terms.extend(self.sums.drain(step.start..).map(|(row, c)| (row, sign * c)));
                self.flows.insert(step.upper.without(added), (from, self.terms.len()));
                let bytes = 32 * self.terms.len() as u64 + 128 * self.flows.len() as u64;
                meter.budget.reserve(bytes, "the gradient paths")?;
                step = previous;
                continue;
            };
            let face = step.upper.without(element);
            match fate(&face) {
                Fate::Gone => {}
                Fate::Critical(row) => self.sums.push((row, incidence(&step.upper, element))),
                Fate::Up(added) => {
                    let Some(&(from, to)) = self.flows.get(&face) else {
                        // Come back to this face once its flow is known.
                        let (upper, start) = (face.with(added), self.sums.len());
                        let deeper = Step { upper, added: Some(added), unvisited: face, start };
                        self.path.push(std::mem::replace(&mut step, deeper));
                        continue;
                    };
                    let sign = incidence(&step.upper, element);
                    self.sums.extend(self.terms[from..to].iter().map(|&(row, c)| (row, sign * c)));
                }
            }
            step.unvisited.remove(element);
        }
    }
}

/// The sign of `cell` less `element` in the boundary of `cell`.
#[inline(always)]
pub(crate) fn incidence<M: Mask>(cell: &M, element: usize) -> i64 {
    1 - 2 * (cell.size_below(element) % 2) as i64
}

/// Sorts `terms[start..]`, adds up equal rows and drops zeros.
#[inline(always)]
fn collect_terms(terms: &mut Vec<(u32, i64)>, start: usize) -> Result<(), Limit> {
    if terms.len() < start + 2 {
        return Ok(());
    }
    terms[start..].sort_unstable_by_key(|term| term.0);
    let mut kept = start;
    for index in start..terms.len() {
        let (row, count) = terms[index];
        if kept > start && terms[kept - 1].0 == row {
            let sum = terms[kept - 1].1.checked_add(count).filter(|&sum| sum != i64::MIN);
            let too_many = || Limit::TooLarge("a count of gradient paths passes 2^63".into());
            terms[kept - 1].1 = sum.ok_or_else(too_many)?;
            kept -= usize::from(terms[kept - 1].1 == 0);
        } else {
            terms[kept] = (row, count);
            kept += 1;
        }
    }
    terms.truncate(kept);
    Ok(())
}
