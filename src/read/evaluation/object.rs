//! An ideal, a graph or a complex that is not computed yet: a rule, and the objects that it takes.

use std::hash::BuildHasher;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64};
use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use crate::base::setting::setting;
use crate::ideals::construction::Construction;
use crate::ideals::{Ring, Subject};
use crate::read::Options;
use crate::read::fault::{Fault, Parsed};
use crate::read::syntax::MAX_NESTING;
use crate::{Budget, Graph, Ideal, SimplicialComplex};

/// So many operations may build on one another in a row.
const MAX_DEPTH: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Ideal,
    Graph,
    /// It is computed as its edge ideal.
    Hypergraph,
    Complex,
}

impl Kind {
    pub fn description(self) -> &'static str {
        ["an ideal", "a graph", "a hypergraph", "a complex"][self as usize]
    }
}

#[derive(Clone)]
pub(crate) enum Made {
    Ideal(Arc<Ideal>),
    Graph(Arc<Graph>),
    Complex(Arc<SimplicialComplex>),
}

/// A rule is given only the kinds that it takes.
impl Made {
    pub fn ideal(&self) -> &Arc<Ideal> {
        if let Self::Ideal(ideal) = self { ideal } else { unreachable!("it is an ideal") }
    }

    pub fn graph(&self) -> &Graph {
        if let Self::Graph(graph) = self { graph } else { unreachable!("it is a graph") }
    }

    pub fn complex(&self) -> &SimplicialComplex {
        if let Self::Complex(complex) = self { complex } else { unreachable!("it is a complex") }
    }

    /// The ideal that the options ask of it.
    pub fn subject(self, options: &Options, budget: &Budget) -> Parsed<Subject> {
        let ideal = match (self, options.construction) {
            (Self::Graph(graph), None | Some(Construction::OfGraph(_))) => {
                return Ok(graph.subject(options.graph_ideal(), budget)?);
            }
            (Self::Complex(complex), None | Some(Construction::StanleyReisner)) => {
                complex.non_faces(budget)?
            }
            (Self::Complex(complex), Some(Construction::Facet)) => complex.facets(budget)?,
            (Self::Ideal(ideal), None) => Arc::unwrap_or_clone(ideal),
            (made, Some(kind)) => {
                let what = match made {
                    Self::Ideal(_) => "an ideal",
                    Self::Graph(_) => "an undirected graph",
                    Self::Complex(_) => "a complex",
                };
                return Err(Fault::at(
                    0,
                    format!("{} does not apply to {what}", setting(format!("as {kind}"))),
                ));
            }
        };
        Ok(Subject::Ideal(ideal))
    }
}

impl From<Ideal> for Made {
    fn from(ideal: Ideal) -> Self {
        Self::Ideal(ideal.into())
    }
}

/// What the thread that reads notes of an object.
#[derive(Clone, Copy)]
pub(crate) enum Mark {
    HasRow = 1,
    /// A later statement has made an ideal of it.
    Used = 2,
    /// It stands for what could not be read.
    Failed = 4,
}

type Rule = Box<dyn Fn(&[Made], &Budget) -> Parsed<Made> + Send + Sync>;

pub(crate) struct Object {
    pub kind: Kind,
    /// Equal for objects that are made in the same way of the same things.
    pub key: u64,
    /// Whether anything with a name went into it.
    pub is_derived: bool,
    /// Whether it is a power or the radical of its input.
    is_power: bool,
    /// Where it is known without computing.
    pub ring: Option<Arc<Ring>>,
    inputs: Vec<Arc<Self>>,
    rule: Rule,
    depth: usize,
    marks: AtomicU8,
    /// When it was first given a name, or 0.
    named_at: AtomicU64,
    /// What has a name is computed only once. A limit is no value, so it is not kept.
    kept: OnceLock<Parsed<Made>>,
}

impl Object {
    fn new(kind: Kind, key: u64, rule: Rule) -> Self {
        let (is_derived, is_power, ring, inputs, depth, marks, named_at, kept) = Default::default();
        Self { kind, key, is_derived, is_power, ring, inputs, rule, depth, marks, named_at, kept }
    }

    /// A list of generators has a key and a ring. Nothing else is equal to another.
    pub fn given(
        kind: Kind,
        list: Option<(u64, Arc<Ring>)>,
        rule: impl Fn(&Budget) -> Parsed<Made> + Send + Sync + 'static,
    ) -> Arc<Self> {
        static COUNT: AtomicU64 = AtomicU64::new(1);
        let (key, ring) = list.unzip();
        let key = key.unwrap_or_else(|| COUNT.fetch_add(1, Relaxed));
        Arc::new(Self { ring, ..Self::new(kind, key, Box::new(move |_, budget| rule(budget))) })
    }

    /// It has a row, which is an error or out of date, and whatever is made of it fails.
    pub fn failed(kind: Kind, fault: Fault) -> Arc<Self> {
        let object = Self::given(kind, None, move |_| Err(fault.clone()));
        object.marks.store(Mark::HasRow as u8 | Mark::Failed as u8, Relaxed);
        object
    }

    /// `step` names the rule, with any number that it takes.
    pub fn derived(
        kind: Kind,
        step: (&str, u64),
        inputs: Vec<Arc<Self>>,
        rule: impl Fn(&[Made], &Budget) -> Parsed<Made> + Send + Sync + 'static,
    ) -> Parsed<Arc<Self>> {
        let depth = 1 + inputs.iter().map(|input| input.depth).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Err(Fault::too_large(
                0,
                format!("operations build on each other past the limit of {MAX_DEPTH}"),
            ));
        }
        // A graph or a complex is used up only by an ideal, however many steps lie between.
        let mut sources = if kind == Kind::Ideal { inputs.iter().collect() } else { Vec::new() };
        while let Some(source) = sources.pop() {
            if source.kind != Kind::Ideal && !source.is(Mark::Used) {
                source.mark(Mark::Used);
                sources.extend(&source.inputs);
            }
        }
        let identities: Vec<_> =
            inputs.iter().map(|input| (input.key, input.named_at.load(Relaxed))).collect();
        let is_derived =
            inputs.iter().any(|input| input.is_derived || input.named_at.load(Relaxed) > 0);
        let key = rustc_hash::FxBuildHasher.hash_one((step, identities));
        let is_power = matches!(step.0, "power" | "symbolic" | "radical");
        let ring = inputs
            .iter()
            .map(|input| input.ring.clone())
            .all_equal_value()
            .ok()
            .flatten()
            .filter(|_| step.0 != "polarize");
        Ok(Arc::new(Self {
            is_derived,
            is_power,
            ring,
            inputs,
            depth,
            ..Self::new(kind, key, Box::new(rule))
        }))
    }

    pub fn mark(&self, mark: Mark) {
        self.marks.fetch_or(mark as u8, Relaxed);
    }

    pub fn is(&self, mark: Mark) -> bool {
        self.marks.load(Relaxed) & mark as u8 != 0
    }

    pub fn name_at(&self, time: u64) {
        _ = self.named_at.compare_exchange(0, time, Relaxed, Relaxed);
    }

    /// Whether a query may ask about it without a further row.
    pub fn is_accounted_for(&self) -> bool {
        self.is(Mark::HasRow) || self.is_power && self.inputs[0].is_accounted_for()
    }

    /// Those of the first few lists of generators that it is made of.
    pub fn rings(&self) -> Vec<&Arc<Ring>> {
        let (mut all, mut next) = (vec![self], 0);
        while let Some(&object) = all.get(next).filter(|_| all.len() < MAX_NESTING) {
            all.extend(object.inputs.iter().take(MAX_NESTING).map(|input| &**input));
            next += 1;
        }
        all.into_iter().filter_map(|object| object.ring.as_ref()).collect()
    }

    pub fn make(&self, budget: &Budget) -> Parsed<Made> {
        let (mut budget, mut made) = (budget.clone(), Vec::new());
        for input in &self.inputs {
            budget.check()?;
            let own = input.kept.get().cloned().unwrap_or_else(|| input.make(&budget));
            if input.named_at.load(Relaxed) > 0
                && !own.as_ref().is_err_and(Fault::depends_on_budget)
            {
                _ = input.kept.set(own.clone());
            }
            // Its place is in the text of another statement.
            made.push(own.map_err(|fault| fault.placed(&(0..0)))?);
            if let Some(Made::Ideal(ideal)) = made.last() {
                budget = budget.beside(ideal.bytes(), "the list of ideals")?;
            }
        }
        (self.rule)(&made, &budget)
    }
}
