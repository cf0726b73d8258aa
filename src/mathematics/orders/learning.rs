//! The search for an order that meets all [`Demands`], which learns from each dead end.
//!
//! A prefix that cannot be completed has a *conflict*: some of its demands that no order meets
//! together. Only the generators that concern the conflict have to be tried to prove that. The
//! search jumps back over every choice that had no part in it, and refuses any later prefix that
//! makes the same demands.

use std::cmp::Reverse;

use super::demands::{Demand, Demands};
use super::lattice::Lattice;
use super::rounds::{self, Search, Verdict};
use crate::base::budget::Meter;
use crate::ideals::{Mask, ones};
use crate::{Budget, Limit};

/// The search starts again after 1, 2, 1, 4, 1, 2, 1, 8, … times so many dead ends.
const RESTART: u64 = 100;
/// So many of the largest restrictions are searched before a hard ideal itself.
const RESTRICTIONS: usize = 16;

#[derive(Clone)]
pub(super) struct Learning {
    demands: Demands,
    /// Those of the [`Lattice`], from the smallest up.
    columns: Vec<u64>,
    order: Vec<usize>,
    /// The generators, in the order in which they are tried.
    preferred: Vec<usize>,
    /// How much each generator had to do with the latest conflicts.
    activity: [u64; 64],
    conflicts: Vec<Box<[Demand]>>,
    /// For each demand, the conflicts to look at when it is made. Each conflict is in one list.
    watched: Vec<Vec<u32>>,
    /// Where `marks` equals `mark`, the demand is in the list that was last marked.
    marks: Vec<u64>,
    mark: u64,
    work: u64,
    most_work: u64,
    dead_ends_left: u64,
}

enum Propagation {
    Met,
    Conflict(Vec<Demand>),
    Interrupted,
}

enum Placement {
    /// The demands after a generator, which are marked, and the demand that each comes from.
    Made {
        next: Vec<Demand>,
        sources: Vec<Demand>,
    },
    Breaks(Demand),
}

impl Search for Learning {
    fn bytes(&self) -> u64 {
        self.demands.bytes()
    }

    fn complete(
        &mut self,
        prefix: &[usize],
        effort: u64,
        budget: &Budget,
    ) -> Result<Verdict, Limit> {
        let meter = &mut budget.meter();
        let mut live = self.demands.initial.clone();
        for &g in prefix {
            match self.place(&live, g, meter)? {
                Placement::Made { next, .. } => live = next,
                Placement::Breaks(_) => return Ok(Verdict::Impossible),
            }
        }
        self.meet(&live, prefix, effort, meter)
    }
}

impl Learning {
    /// `betti` is that of [`Demands::new`], and `likely` the order that is tried first.
    pub fn new<M: Mask>(
        masks: &[M],
        betti: Option<&mut dyn FnMut(u64) -> Result<u64, Limit>>,
        likely: Vec<usize>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let lattice = Lattice::new(masks, &mut budget.meter())?;
        let budget = budget.beside(lattice.bytes(), "the lcm lattice")?;
        let mut columns = lattice.columns.clone();
        columns.sort_by_key(Mask::size);
        Ok(Self {
            demands: Demands::new(&lattice, betti, &mut budget.meter())?,
            columns,
            order: Vec::new(),
            preferred: likely,
            activity: [0; 64],
            conflicts: Vec::new(),
            watched: Vec::new(),
            marks: Vec::new(),
            mark: 0,
            work: 0,
            most_work: 0,
            dead_ends_left: 0,
        })
    }

    /// A good order, or `None` if there is none.
    pub fn decide<M: Mask>(
        mut self,
        masks: &[M],
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Limit> {
        let effort = rounds::first_effort();
        match self.complete(&[], effort / 32, budget)? {
            Verdict::Found(order) => return Ok(Some(order)),
            Verdict::Impossible => return Ok(None),
            Verdict::Open(_) => {}
        }
        // The largest restrictions each leave out one bit. What is learnt there holds here too.
        let (columns, meter) = (std::mem::take(&mut self.columns), &mut budget.meter());
        for column in columns.iter().take(RESTRICTIONS) {
            let mut live = self.demands.initial.clone();
            live.retain(|&demand| !self.demands.concern(demand).generators.meets(column));
            if matches!(self.meet(&live, &[], effort / 4, meter)?, Verdict::Impossible) {
                return Ok(None);
            }
        }
        rounds::decide(self, masks, |_| 0, budget)
    }

    /// Completes a prefix so that it meets `live`.
    fn meet(
        &mut self,
        live: &[Demand],
        prefix: &[usize],
        effort: u64,
        meter: &mut Meter,
    ) -> Result<Verdict, Limit> {
        self.most_work = effort.saturating_add(self.work + self.demands.work());
        for restart in 1u64.. {
            self.dead_ends_left = RESTART << restart.trailing_zeros();
            self.order = prefix.to_vec();
            self.mark_all(live);
            match self.solve(live, meter)? {
                Propagation::Met => {
                    let placed = u64::of(self.order.iter().copied());
                    self.order.extend(self.preferred.iter().filter(|&&g| !placed.contains(g)));
                    return Ok(Verdict::Found(self.order.clone()));
                }
                Propagation::Conflict(_) => return Ok(Verdict::Impossible),
                Propagation::Interrupted if self.is_spent() => break,
                Propagation::Interrupted => {
                    self.preferred.sort_by_key(|&g| Reverse(self.activity[g]))
                }
            }
        }
        Ok(Verdict::Open(ones(self.generators(live) & !self.refused(live)).collect()))
    }

    fn is_spent(&self) -> bool {
        self.work + self.demands.work() > self.most_work
    }

    fn generators(&self, demands: &[Demand]) -> u64 {
        demands.iter().fold(0, |all, &demand| all | self.demands.concern(demand).generators)
    }

    fn refused(&self, demands: &[Demand]) -> u64 {
        demands.iter().fold(0, |all, &demand| all | self.demands.concern(demand).refused)
    }

    fn mark_all(&mut self, demands: &[Demand]) {
        self.mark += 1;
        self.marks.resize(self.demands.len(), 0);
        demands.iter().for_each(|&demand| self.marks[demand as usize] = self.mark);
    }

    fn is_marked(&self, demand: Demand) -> bool {
        self.marks[demand as usize] == self.mark
    }

    fn place(&mut self, live: &[Demand], g: usize, meter: &mut Meter) -> Result<Placement, Limit> {
        self.work += 32 + live.len() as u64;
        let is_concerned =
            |demands: &Demands, demand| demands.concern(demand).generators.contains(g);
        let mut next = Vec::with_capacity(live.len() + 16);
        for &demand in live {
            if !is_concerned(&self.demands, demand) {
                next.push(demand);
            } else if self.demands.after(demand, g, meter)?.is_none() {
                return Ok(Placement::Breaks(demand));
            }
        }
        let mut sources = next.clone();
        self.mark_all(&next);
        for &demand in live {
            if !is_concerned(&self.demands, demand) {
                continue;
            }
            for &made in self.demands.after(demand, g, meter)?.unwrap_or_default() {
                if std::mem::replace(&mut self.marks[made as usize], self.mark) != self.mark {
                    next.push(made);
                    sources.push(demand);
                }
            }
        }
        Ok(Placement::Made { next, sources })
    }

    /// A conflict that was learnt before, among the marked demands.
    fn known_conflict(&mut self, live: &[Demand]) -> Option<Vec<Demand>> {
        self.watched.resize(self.demands.len(), Vec::new());
        for &demand in live {
            while let Some(&number) = self.watched[demand as usize].last() {
                self.work += 2;
                let conflict = &self.conflicts[number as usize];
                let Some(&absent) = conflict.iter().find(|&&other| !self.is_marked(other)) else {
                    return Some(conflict.to_vec());
                };
                self.watched[demand as usize].pop();
                self.watched[absent as usize].push(number);
            }
        }
        None
    }

    /// Of the demands that are known to refuse `g`, the one that brings the fewest generators
    /// beyond `known` into a conflict.
    fn refusal(&self, live: &[Demand], g: usize, known: u64) -> Option<Demand> {
        let concerns = live.iter().map(|&demand| (demand, self.demands.concern(demand)));
        let refusing = concerns.filter(|(_, concern)| concern.refused.contains(g));
        Some(refusing.min_by_key(|(_, concern)| (concern.generators & !known).size())?.0)
    }

    /// Extends the order so that it meets `live`, which must be marked.
    fn solve(&mut self, live: &[Demand], meter: &mut Meter) -> Result<Propagation, Limit> {
        if live.is_empty() {
            return Ok(Propagation::Met);
        }
        if let Some(conflict) = self.known_conflict(live) {
            return Ok(Propagation::Conflict(conflict));
        }
        // No order that meets `conflict` starts with a generator that is `tried`.
        let (mut conflict, mut tried) = (Vec::new(), 0);
        loop {
            if self.dead_ends_left == 0 || self.is_spent() {
                return Ok(Propagation::Interrupted);
            }
            meter.spend(256 + 32 * live.len())?;
            tried |= self.refused(&conflict);
            let untried =
                self.generators(if conflict.is_empty() { live } else { &conflict }) & !tried;
            let Some(&g) = self.preferred.iter().find(|&&g| untried.contains(g)) else { break };
            tried.insert(g);
            let placement = match self.refusal(live, g, self.generators(&conflict)) {
                Some(demand) => Placement::Breaks(demand),
                None => self.place(live, g, meter)?,
            };
            let (next, sources) = match placement {
                Placement::Made { next, sources } => (next, sources),
                Placement::Breaks(demand) => {
                    conflict.push(demand);
                    continue;
                }
            };
            self.order.push(g);
            let later = match self.solve(&next, meter)? {
                Propagation::Conflict(later) => later,
                outcome => return Ok(outcome),
            };
            self.order.pop();
            self.mark_all(&later);
            let blamed = next.iter().zip(sources).filter(|(made, _)| self.is_marked(**made));
            let blamed: Vec<Demand> = blamed.map(|(_, source)| source).collect();
            if !self.generators(&blamed).contains(g) {
                return Ok(Propagation::Conflict(later));
            }
            conflict.extend(blamed);
            conflict.sort_unstable();
            conflict.dedup();
        }
        self.learn(conflict, meter).map(Propagation::Conflict)
    }

    fn learn(&mut self, mut conflict: Vec<Demand>, meter: &Meter) -> Result<Vec<Demand>, Limit> {
        // The newest demands are the rarest, and so the best to watch.
        conflict.sort_unstable_by_key(|&demand| Reverse(demand));
        conflict.dedup();
        self.dead_ends_left -= 1;
        let generators = self.generators(&conflict);
        self.activity.iter_mut().for_each(|activity| *activity -= *activity / 128);
        ones(generators).for_each(|g| self.activity[g] += (1 << 20) / generators.size() as u64);
        self.demands.hold(64 + 4 * conflict.len(), meter)?;
        if let Ok(number) = u32::try_from(self.conflicts.len()) {
            self.watched[conflict[0] as usize].push(number);
            self.conflicts.push(conflict.as_slice().into());
        }
        Ok(conflict)
    }
}
