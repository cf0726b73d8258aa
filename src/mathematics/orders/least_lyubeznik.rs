//! The order whose Lyubeznik resolution is smallest, by branch and bound over prefixes.
//!
//! After a prefix, an element of the lcm lattice is *waiting* if no placed generator divides it,
//! and its *weight* is the number of ways in which a face with that lcm extends into the prefix.
//! The next generator serves the waiting elements that it divides, and the total rank exceeds its
//! lower bound by the sum of their weights times its [`Regrets`], over all steps.

use std::collections::VecDeque;
use std::sync::Mutex;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lyubeznik::Regrets;
use super::rounds;
use super::symmetry::Symmetry;
use crate::base::budget::Meter;
use crate::base::parallel;
use crate::ideals::{Mask, ones};
use crate::{Budget, Limit};

/// The regret of some generators in this order.
type Ordered = (u64, Vec<usize>);

/// So many floors are kept for one set of generators.
const FLOORS: usize = 16;

/// A regret that no order beats when the waiting elements have these weights.
struct Floor {
    weights: Box<[u64]>,
    regret: u64,
}

struct Solver<'a> {
    regrets: &'a Regrets,
    weights: Vec<u64>,
    /// By the set of generators that are left, so that prefixes that agree as sets share them.
    floors: FxHashMap<u64, VecDeque<Floor>>,
    bytes: u64,
}

/// `likely` is the answer unless another order is better.
pub(super) fn best_order<M: Mask>(
    masks: &[M],
    likely: Vec<usize>,
    budget: &Budget,
) -> Result<Vec<usize>, Limit> {
    let meter = &mut budget.meter();
    let regrets = &Regrets::new(masks, meter)?;
    let budget = &budget.beside(regrets.bytes(), "the lcm lattice")?;
    let waiting = &elements_that_matter(regrets, meter)?;
    let mut solver = Solver::new(regrets);
    let to_beat = solver.start(&likely, waiting, meter)?.0;
    let prefixes = solver.prefixes(masks, waiting, to_beat, meter)?;

    // Of two equally good orders, that of the earlier task wins, whichever is found first.
    let best = Mutex::new((to_beat, None, likely));
    let lock = || best.lock().expect("nothing panics under this lock");
    let search = |solver: &mut Solver, task: usize, budget: &Budget| {
        let meter = &mut budget.meter();
        let (spent, waiting) = solver.start(&prefixes[task], waiting, meter)?;
        let cap = {
            let best = lock();
            best.0 + u64::from(Some(task) < best.1)
        };
        if spent < cap
            && let Some((regret, rest)) = solver.solve(waiting, cap - spent, meter)?
        {
            let found = (spent + regret, Some(task), [&prefixes[task][..], &rest].concat());
            let mut best = lock();
            *best = found.min(best.clone());
        }
        Ok(())
    };
    parallel::share_with_memory(prefixes.len(), budget, || Solver::new(regrets), search)?;
    let order = std::mem::take(&mut lock().2);
    Ok(order.into_iter().chain(0..masks.len()).unique().collect())
}

/// Those with a regret, and their multiples, from which they get their weights.
fn elements_that_matter(regrets: &Regrets, meter: &mut Meter) -> Result<Vec<u32>, Limit> {
    let lattice = &regrets.lattice;
    let mut matters = regrets.regretted.iter().map(|&generators| generators != 0).collect_vec();
    for &element in &lattice.ascending {
        meter.spend(lattice.generators)?;
        if matters[element as usize] {
            (0..lattice.generators).for_each(|g| matters[lattice.join(element as usize, g)] = true);
        }
    }
    Ok(lattice.ascending.iter().copied().filter(|&element| matters[element as usize]).collect())
}

impl<'a> Solver<'a> {
    fn new(regrets: &'a Regrets) -> Self {
        Self { regrets, weights: Vec::new(), floors: FxHashMap::default(), bytes: 0 }
    }

    fn divisors(&self, element: u32) -> u64 {
        self.regrets.lattice.divisors[element as usize]
    }

    fn generators(&self, elements: &[u32]) -> u64 {
        elements.iter().fold(0, |all, &element| all | self.divisors(element))
    }

    /// Starts afresh with a prefix. Returns its regret, and the elements that still wait.
    fn start(
        &mut self,
        prefix: &[usize],
        waiting: &[u32],
        meter: &mut Meter,
    ) -> Result<(u64, Vec<u32>), Limit> {
        // The weights, and the lists of waiting elements down one branch.
        let lattice = &self.regrets.lattice;
        meter.budget.reserve(lattice.bytes(), "the search for an order")?;
        self.weights = vec![1; lattice.len()];
        let (mut regret, mut waiting) = (0, waiting.to_vec());
        for &g in prefix {
            meter.spend(8 * waiting.len())?;
            regret += self.regrets_of_next(&waiting)[g];
            let left = self.generators(&waiting);
            waiting.retain(|&element| !self.divisors(element).contains(g));
            self.pass_weights(&waiting, g, left, u64::wrapping_add);
        }
        Ok((regret, waiting))
    }

    /// Prefixes, no two of them symmetric, of which one starts a best order if that beats `cap`.
    /// Only large ideals have several, for the threads to share.
    fn prefixes<M: Mask>(
        &mut self,
        masks: &[M],
        waiting: &[u32],
        cap: u64,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<usize>>, Limit> {
        let q = self.generators(waiting).size();
        let mut prefixes = vec![Vec::new()];
        let enough =
            if rounds::all_are_hard() { 8 } else { 1 << (q.saturating_sub(10) / 2).min(6) };
        for _ in 0..q / 3 {
            if prefixes.len() >= enough {
                break;
            }
            let mut open = Vec::new();
            for prefix in &prefixes {
                let (spent, waiting) = self.start(prefix, waiting, meter)?;
                if waiting.is_empty() {
                    return Ok(prefixes);
                }
                let next = self.candidates(&waiting).into_iter();
                let next = next.filter(|&(regret, _)| spent + regret < cap).map(|(_, g)| g);
                open.push((prefix.clone(), next.collect()));
            }
            prefixes = Symmetry::new(masks, |_| 0, meter)?.extensions(open, meter)?;
        }
        Ok(prefixes)
    }

    fn regrets_of_next(&self, waiting: &[u32]) -> [u64; 64] {
        let mut sums = [0; 64];
        for element in waiting.iter().map(|&element| element as usize) {
            for g in ones(self.regrets.regretted[element]) {
                sums[g] += self.weights[element] * self.regrets.at(element, g);
            }
        }
        sums
    }

    /// The generators that can come next, by their regrets.
    fn candidates(&self, waiting: &[u32]) -> Vec<(u64, usize)> {
        let regrets = self.regrets_of_next(waiting);
        ones(self.generators(waiting)).map(|g| (regrets[g], g)).sorted_unstable().collect()
    }

    /// Gives each element that still waits after `g` the weight of its lcm with `g`, if that was
    /// waiting among the generators `left`; or takes it back.
    fn pass_weights(
        &mut self,
        waiting: &[u32],
        g: usize,
        left: u64,
        pass: impl Fn(u64, u64) -> u64,
    ) {
        let lattice = &self.regrets.lattice;
        for element in waiting.iter().map(|&element| element as usize) {
            let above = lattice.join(element, g);
            if lattice.divisors[above].is_subset(&left) {
                self.weights[element] = pass(self.weights[element], self.weights[above]);
            }
        }
    }

    /// A regret is a sum of weights times numbers that depend on the order alone, so it grows at
    /// least as the weight that has grown least.
    fn floor(&self, waiting: &[u32], left: u64) -> u64 {
        let mut best = 0;
        'floors: for floor in self.floors.get(&left).into_iter().flatten() {
            let (regret, mut least) = (u128::from(floor.regret), u128::from(u64::MAX));
            for (&element, &then) in waiting.iter().zip(&floor.weights) {
                let (now, then) = (u128::from(self.weights[element as usize]), u128::from(then));
                if regret * now <= u128::from(best) * then {
                    continue 'floors;
                }
                if regret * now <= (least - 1) * then {
                    least = (regret * now).div_ceil(then);
                }
            }
            best = least as u64;
        }
        best
    }

    /// Groups of elements that share no generator, each with its generators.
    fn groups(&self, mut waiting: Vec<u32>) -> Vec<(Vec<u32>, u64)> {
        let mut groups = Vec::new();
        while let Some(&last) = waiting.last() {
            let (mut before, mut group) = (0, self.divisors(last));
            while before != group {
                before = group;
                let sets = waiting.iter().rev().map(|&element| self.divisors(element));
                group = sets.fold(group, |all, set| if all.meets(&set) { all | set } else { all });
            }
            let others = waiting.extract_if(.., |e| !self.divisors(*e).meets(&group)).collect();
            groups.push((std::mem::replace(&mut waiting, others), group));
        }
        groups
    }

    /// The first order with the least regret, if that is below `cap`. Generators that divide no
    /// waiting element together have no effect on each other, so they are ordered apart.
    fn solve(
        &mut self,
        waiting: Vec<u32>,
        cap: u64,
        meter: &mut Meter,
    ) -> Result<Option<Ordered>, Limit> {
        meter.spend(256 + 4 * FLOORS * waiting.len())?;
        let groups = self.groups(waiting);
        let floors =
            groups.iter().map(|(elements, left)| self.floor(elements, *left)).collect_vec();
        let (mut regret, mut order) = (floors.iter().sum::<u64>(), Vec::new());
        for ((elements, _), floor) in groups.into_iter().zip(floors) {
            if regret >= cap {
                return Ok(None);
            }
            regret -= floor;
            let Some(best) = self.solve_connected(&elements, floor, cap - regret, meter)? else {
                return Ok(None);
            };
            regret += best.0;
            order.extend(best.1);
        }
        Ok(Some((regret, order)))
    }

    fn solve_connected(
        &mut self,
        waiting: &[u32],
        floor: u64,
        mut cap: u64,
        meter: &mut Meter,
    ) -> Result<Option<Ordered>, Limit> {
        let (left, mut best) = (self.generators(waiting), None);
        meter.spend(256 + waiting.len() * left.size())?;
        for (regret, g) in self.candidates(waiting) {
            if regret.max(floor) >= cap {
                break;
            }
            let rest =
                waiting.iter().copied().filter(|&e| !self.divisors(e).contains(g)).collect_vec();
            self.pass_weights(&rest, g, left, u64::wrapping_add);
            if let Some((later, mut order)) = self.solve(rest.clone(), cap - regret, meter)? {
                cap = regret + later;
                order.insert(0, g);
                best = Some((cap, order));
            }
            self.pass_weights(&rest, g, left, u64::wrapping_sub);
        }
        // The floors only save time, so without room for them the search goes on.
        let bytes = 200 + 8 * waiting.len() as u64;
        let needed = self.regrets.lattice.bytes() + self.bytes + bytes;
        if meter.budget.reserve(needed, "the search for an order").is_ok() {
            let weights = waiting.iter().map(|&element| self.weights[element as usize]).collect();
            let floors = self.floors.entry(left).or_default();
            self.bytes += if floors.len() < FLOORS { bytes } else { 0 };
            floors.truncate(FLOORS - 1);
            floors.push_front(Floor { weights, regret: cap });
        }
        Ok(best)
    }
}
