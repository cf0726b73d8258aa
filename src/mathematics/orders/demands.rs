//! What the Barile–Macchia matching demands of the rest of an order, once a prefix is placed.
//!
//! A set is a target exactly when some larger set has the added generator as its least bridge,
//! since the least such generator gives a set that is no target. So the matching can be made one
//! generator at a time. The sets still undecided fall into *parts*, by their lcm and by their
//! members in the prefix, and the parts develop independently. When g is placed:
//!
//! - a set with the bridge g is matched with itself less g, if that is still undecided;
//! - if not, its proposal is lost, and it is critical;
//! - the other sets make two parts: those with g, and those without.
//!
//! A part leaves at least as many critical sets as the absolute value of its Euler
//! characteristic. The *loss* of a step is how much it raises that bound, and the steps in one
//! lcm may lose what its Betti number leaves room for. In a bridge-friendly order, the loss is the
//! number of lost proposals, and there is no room.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::diagrams::{Diagrams, Family};
use super::lattice::Lattice;
use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Mask, keep_minimal, ones};

/// Parts on up to this many generators are tried in every order as soon as they appear.
const EXAMINED: usize = 6;

/// Equal demands have one number, from whatever prefix or lcm they come.
pub(super) type Demand = u32;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Content {
    /// Undecided sets, less their placed members, which may lose nothing. Such a set keeps its lcm
    /// as long as it meets every clause.
    Part { sets: Family, clauses: SmallVec<[u64; 4]> },
    /// Parts that may lose `room` between them.
    Pool { parts: SmallVec<[Demand; 8]>, room: u64 },
}

#[derive(Clone)]
struct Entry {
    content: Content,
    /// Where its steps start, one for each generator that concerns it.
    steps: usize,
    /// What it loses at least, in any order.
    least_loss: u64,
    /// Whether it is known to lose nothing in any order.
    is_idle: bool,
}

#[derive(Clone)]
struct Step {
    loss: u64,
    /// In `Demands::successors`.
    next: Range<u32>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Concern {
    /// Placing any other generator leaves the demand as it is.
    pub generators: u64,
    /// Those that are known to break it if they come first.
    pub refused: u64,
}

#[derive(Clone)]
pub(super) struct Demands {
    is_friendly: bool,
    diagrams: Diagrams,
    numbers: FxHashMap<Content, Demand>,
    entries: Vec<Entry>,
    concerns: Vec<Concern>,
    steps: Vec<Option<Step>>,
    successors: Vec<Demand>,
    /// The demands before anything is placed, from the small lcms up.
    pub initial: Vec<Demand>,
}

impl Demands {
    /// `betti` gives the total Betti number at the lcm of some generators. Without it, the demands
    /// are those of a bridge-friendly order.
    pub fn new(
        lattice: &Lattice,
        mut betti: Option<&mut dyn FnMut(u64) -> Result<u64, Limit>>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let mut this = Self {
            is_friendly: betti.is_none(),
            diagrams: Diagrams::new(),
            numbers: FxHashMap::default(),
            entries: Vec::new(),
            concerns: Vec::new(),
            steps: Vec::new(),
            successors: Vec::new(),
            initial: Vec::new(),
        };
        let mut seen = FxHashSet::default();
        for &element in &lattice.ascending {
            meter.spend(64 + 8 * lattice.columns.len())?;
            let divisors = lattice.divisors[element as usize];
            let mut clauses: Vec<u64> = lattice.columns.iter().map(|c| c & divisors).collect();
            clauses.retain(|&clause| clause != 0);
            let forced = forced(&clauses);
            clauses.retain(|clause| !clause.meets(&forced));
            let mut sets = this.diagrams.subsets(divisors & !forced);
            keep_minimal(&mut clauses, 0, meter)?;
            for &clause in &clauses {
                sets = this.diagrams.meeting(sets, clause, meter)?;
            }
            let Some(part) = this.part(sets, clauses, meter)? else { continue };
            if seen.insert(part) {
                let bound = this.diagrams.get(sets).euler.unsigned_abs();
                let room = betti.as_mut().map_or(Ok(bound), |betti| betti(divisors))? - bound;
                let demands = this.pool([part].into_iter().collect(), room, meter)?;
                this.initial.extend(demands);
            }
        }
        Ok(this)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn bytes(&self) -> u64 {
        self.diagrams.bytes()
    }

    /// Counts memory that the caller holds along with the demands.
    pub fn hold(&mut self, bytes: usize, meter: &Meter) -> Result<(), Limit> {
        self.diagrams.other_bytes += bytes as u64;
        meter.budget.reserve(self.bytes(), "the search for an order")
    }

    /// A measure of the time spent so far, which does not depend on the machine.
    pub fn work(&self) -> u64 {
        8 * self.diagrams.work + 8 * self.steps.len() as u64
    }

    #[inline(always)]
    pub fn concern(&self, demand: Demand) -> Concern {
        self.concerns[demand as usize]
    }

    /// What is demanded after a generator that concerns the demand, or `None` if that breaks it.
    #[inline(always)]
    pub fn after(
        &mut self,
        demand: Demand,
        g: usize,
        meter: &mut Meter,
    ) -> Result<Option<&[Demand]>, Limit> {
        let step = self.step(demand, g, meter)?;
        Ok((!self.concern(demand).refused.contains(g)).then(|| self.next(&step)))
    }

    #[inline(always)]
    fn next(&self, step: &Step) -> &[Demand] {
        &self.successors[step.next.start as usize..step.next.end as usize]
    }

    fn least_loss(&self, parts: &[Demand]) -> u64 {
        parts.iter().map(|&part| self.entries[part as usize].least_loss).sum()
    }

    #[inline(always)]
    fn step(&mut self, demand: Demand, g: usize, meter: &mut Meter) -> Result<Step, Limit> {
        let earlier = self.concern(demand).generators.size_below(g);
        let place = self.entries[demand as usize].steps + earlier;
        if let Some(step) = &self.steps[place] {
            return Ok(step.clone());
        }
        let step = self.take_step(demand, g, meter)?;
        self.steps[place] = Some(step.clone());
        Ok(step)
    }

    fn take_step(&mut self, demand: Demand, g: usize, meter: &mut Meter) -> Result<Step, Limit> {
        meter.spend(256)?;
        let (loss, next) = match self.entries[demand as usize].content.clone() {
            Content::Part { sets, clauses } => self.split_part(sets, &clauses, g, meter)?,
            // A pool itself may lose nothing, so any loss says that it is broken.
            Content::Pool { parts, room } => {
                let (mut loss, mut next) = (0, SmallVec::new());
                for part in parts {
                    if self.concern(part).generators.contains(g) {
                        let step = self.step(part, g, meter)?;
                        loss += step.loss;
                        next.extend_from_slice(self.next(&step));
                    } else {
                        next.push(part);
                    }
                }
                match loss + self.least_loss(&next) > room {
                    true => (1, SmallVec::new()),
                    false => (0, self.pool(next, room - loss, meter)?),
                }
            }
        };
        if loss + self.least_loss(&next) > 0 {
            self.concerns[demand as usize].refused.insert(g);
        }
        self.hold(8 * next.len(), meter)?;
        let start = self.successors.len();
        self.successors.extend(next);
        let end = narrow(self.successors.len())?;
        Ok(Step { loss, next: start as u32..end })
    }

    fn split_part(
        &mut self,
        sets: Family,
        clauses: &[u64],
        g: usize,
        meter: &mut Meter,
    ) -> Result<(u64, SmallVec<[Demand; 8]>), Limit> {
        let diagrams = &mut self.diagrams;
        let [lacking, holding] = diagrams.split(sets, g, meter)?;
        let mut bridged = holding;
        for clause in clauses.iter().filter(|clause| clause.contains(g)) {
            bridged = diagrams.meeting(bridged, *clause, meter)?;
        }
        let with = diagrams.minus(holding, bridged, meter)?;
        let without = diagrams.minus(lacking, bridged, meter)?;
        let members = |family| diagrams.get(family).members;
        let bound = |family| diagrams.get(family).euler.unsigned_abs();
        let lost = members(bridged) - (members(lacking) - members(without));
        let loss = match self.is_friendly {
            true => lost,
            false => lost + bound(with) + bound(without) - bound(sets),
        };
        let unmet = clauses.iter().copied().filter(|clause| !clause.contains(g)).collect();
        let parts = [self.part(with, unmet, meter)?, self.part(without, clauses.to_vec(), meter)?];
        Ok((loss, parts.into_iter().flatten().collect()))
    }

    /// `None` for a part that demands nothing.
    fn part(
        &mut self,
        mut sets: Family,
        mut clauses: Vec<u64>,
        meter: &mut Meter,
    ) -> Result<Option<Demand>, Limit> {
        let node = self.diagrams.get(sets);
        if node.members <= u64::from(!self.is_friendly) {
            return Ok(None);
        }
        clauses.iter_mut().for_each(|clause| *clause &= node.support);
        // A generator that is alone in a clause is in every set and never a bridge.
        let forced = forced(&clauses);
        clauses.retain(|clause| !clause.meets(&forced));
        for g in ones(forced) {
            sets = self.diagrams.split(sets, g, meter)?[1];
        }
        if sets == Family::UNIT {
            return Ok(None);
        }
        keep_minimal(&mut clauses, 0, meter)?;
        clauses.sort_unstable();
        let generators = node.support & !forced;
        let (part, is_new) =
            self.number(Content::Part { sets, clauses: clauses.into() }, generators, meter)?;
        if is_new && generators.size() <= EXAMINED {
            let (mut least_loss, mut is_idle) = (u64::MAX, true);
            for g in ones(generators) {
                let step = self.step(part, g, meter)?;
                least_loss = least_loss.min(step.loss + self.least_loss(self.next(&step)));
                is_idle &= step.loss == 0 && step.next.is_empty();
            }
            let entry = &mut self.entries[part as usize];
            (entry.least_loss, entry.is_idle) = (least_loss, is_idle);
        }
        Ok((!self.entries[part as usize].is_idle).then_some(part))
    }

    /// With no room to share, each part is a demand of its own.
    fn pool(
        &mut self,
        mut parts: SmallVec<[Demand; 8]>,
        room: u64,
        meter: &mut Meter,
    ) -> Result<SmallVec<[Demand; 8]>, Limit> {
        if room == 0 || parts.is_empty() {
            return Ok(parts);
        }
        meter.spend(16 * parts.len())?;
        parts.sort_unstable();
        let generators = parts.iter().fold(0, |all, &part| all | self.concern(part).generators);
        let (pool, _) = self.number(Content::Pool { parts, room }, generators, meter)?;
        Ok([pool].into_iter().collect())
    }

    /// The number of a demand, and whether it is new.
    fn number(
        &mut self,
        content: Content,
        generators: u64,
        meter: &mut Meter,
    ) -> Result<(Demand, bool), Limit> {
        if let Some(&known) = self.numbers.get(&content) {
            return Ok((known, false));
        }
        let listed = match &content {
            Content::Part { clauses, .. } => clauses.len(),
            Content::Pool { parts, .. } => parts.len(),
        };
        self.hold(400 + 16 * listed + 48 * generators.size(), meter)?;
        let demand = narrow(self.len())?;
        self.numbers.insert(content.clone(), demand);
        self.entries.push(Entry {
            content,
            steps: self.steps.len(),
            least_loss: 0,
            is_idle: false,
        });
        self.concerns.push(Concern { generators, refused: 0 });
        self.steps.resize(self.steps.len() + generators.size(), None);
        Ok((demand, true))
    }
}

/// The generators that are alone in a clause.
fn forced(clauses: &[u64]) -> u64 {
    clauses.iter().filter(|clause| clause.is_power_of_two()).fold(0, |all, clause| all | clause)
}

fn narrow(count: usize) -> Result<u32, Limit> {
    let refusal = |_| Limit::TooLarge("the search for an order needs over 2^32 steps".into());
    count.try_into().map_err(refusal)
}
