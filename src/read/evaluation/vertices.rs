//! Edges, arcs or facets whose vertices have labels, and the variables that those become.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::spelling::natural_order;
use super::variables::check_name;
use crate::base::setting::advice;
use crate::ideals::construction::{Construction, OfGraph};
use crate::ideals::{
    MAX_EXPONENT, Monomials, Power, Ring, Subject, check_generators, check_variables,
};
use crate::read::Options;
use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::syntax::{Lexer, Span};
use crate::{Budget, Graph, Ideal, SimplicialComplex};

/// Vertices are numbered as they come, and put in order at the end.
#[derive(Clone, Default)]
pub(crate) struct Sets {
    numbers: FxHashMap<Box<str>, usize>,
    /// If the vertices are the variables of a declared ring.
    ring: Option<Arc<Ring>>,
    sets: Vec<Vec<usize>>,
    /// By the positions of the edges, and by the numbers of the vertices. A bad one is a fault only
    /// if it is used.
    edge_weights: FxHashMap<usize, Parsed<u64>>,
    vertex_weights: FxHashMap<usize, Parsed<u64>>,
    /// Where the input says that its edges are arcs.
    pub directed: Option<Span>,
    /// Whether it lists them in a way that could mean arcs.
    pub may_be_directed: bool,
}

/// A spreadsheet may write 2 as `2.0`.
fn weight(text: &str, span: &Span) -> Parsed<u64> {
    let digits = text
        .split_once('.')
        .filter(|split| split.1.bytes().all(|byte| byte == b'0'))
        .map_or(text, |split| split.0);
    digits.parse().ok().filter(|weight| (1..=MAX_EXPONENT).contains(weight)).ok_or_else(|| {
        Fault::over(
            span,
            format!("a weight is a whole number from 1 to 2^63 - 1, and {} is none", quoted(text)),
        )
    })
}

impl Sets {
    pub fn in_ring(ring: Arc<Ring>) -> Self {
        Self { ring: Some(ring), ..Self::default() }
    }

    pub fn vertex(&mut self, label: &str, span: &Span) -> Parsed<usize> {
        if let Some(&number) = self.numbers.get(label) {
            return Ok(number);
        }
        check_name(label, span)?;
        check_variables(self.numbers.len() + 1).map_err(Fault::limit(span.start))?;
        self.numbers.insert(label.into(), self.numbers.len());
        Ok(self.numbers.len() - 1)
    }

    /// The vertices 1, …, `count`, or from 0.
    pub fn numbered(&mut self, first: usize, count: usize, span: &Span) -> Parsed<()> {
        check_variables(count).map_err(Fault::limit(span.start))?;
        (first..first + count).try_for_each(|label| self.vertex(&label.to_string(), span).map(drop))
    }

    pub fn vertex_count(&self) -> usize {
        self.numbers.len()
    }

    pub fn has_vertex(&self, label: &str) -> bool {
        self.numbers.contains_key(label)
    }

    /// Gives the vertices other labels, if there is a different one for each.
    pub fn relabel(&mut self, labels: &FxHashMap<usize, Cow<str>>) {
        let numbers: FxHashMap<_, _> =
            labels.iter().map(|(&number, label)| (label[..].into(), number)).collect();
        if numbers.len() == self.numbers.len()
            && labels.values().all(|label| check_name(label, &(0..0)).is_ok())
        {
            self.numbers = numbers;
        }
    }

    pub fn push(&mut self, set: Vec<usize>) -> Parsed<()> {
        self.sets.push(set);
        // An edge may be listed from both its ends.
        Ok(check_generators(self.sets.len() / 2)?)
    }

    pub fn edge(&mut self, ends: [&str; 2], span: &Span) -> Parsed<()> {
        let ends = [self.vertex(ends[0], span)?, self.vertex(ends[1], span)?];
        self.join(ends, span)
    }

    pub fn join(&mut self, [u, v]: [usize; 2], span: &Span) -> Parsed<()> {
        if u == v {
            Err(Fault::over(span, "this is a loop; graphs must be simple"))
        } else {
            self.push(vec![u, v])
        }
    }

    /// For the last edge.
    pub fn weigh_edge(&mut self, text: &str, span: &Span) {
        self.edge_weights.insert(self.sets.len() - 1, weight(text, span));
    }

    pub fn weigh_vertex(&mut self, vertex: usize, text: &str, span: &Span) {
        self.vertex_weights.insert(vertex, weight(text, span));
    }

    pub fn edge_count(&self) -> usize {
        self.sets.len()
    }

    /// The ideal that the options ask of these edges, and a warning if that ignores any weights.
    pub fn into_subject(
        mut self,
        options: &Options,
        budget: &Budget,
    ) -> Parsed<(Subject, Option<&'static str>)> {
        let (kind, is_oriented) =
            (options.graph_ideal(), options.construction == Some(Construction::Oriented));
        let matter = |weights: &FxHashMap<_, _>| weights.values().any(|weight| *weight != Ok(1));
        let is_unused = matter(&self.edge_weights) && kind != OfGraph::Weighted
            || matter(&self.vertex_weights) && !is_oriented;
        let warning = is_unused.then_some(advice!(
            "weights are given, but not used; {} uses those of the edges, and {} those of the vertices",
            "as weighted",
            "as oriented"
        ));
        let is_missing =
            kind == OfGraph::Weighted && self.edge_weights.is_empty() && !self.sets.is_empty();
        let warning = warning
            .or(is_missing
                .then_some("no edge of this graph has a weight, so each has the weight 1"));
        let subject = match self.directed.take() {
            own if is_oriented && (own.is_some() || self.may_be_directed) => {
                Subject::Ideal(self.into_oriented_ideal(budget)?)
            }
            Some(span) => {
                let message = advice!(
                    "this graph is directed; make it undirected, or give {}",
                    "as oriented"
                );
                return Err(Fault::over(&span, message));
            }
            None => super::Made::Graph(self.into_graph(kind == OfGraph::Weighted)?.into())
                .subject(options, budget)?,
        };
        Ok((subject, warning))
    }

    /// Every set must be a pair.
    pub fn into_graph(mut self, is_weighted: bool) -> Parsed<Graph> {
        let ring = self.put_in_order();
        let edge = |(position, ends): (usize, &Vec<usize>)| {
            let weight = self.edge_weights.get(&position).filter(|_| is_weighted).cloned();
            Ok(((ends[0].min(ends[1]), ends[0].max(ends[1])), weight.unwrap_or(Ok(1))?))
        };
        let edges: Vec<_> = self.sets.iter().enumerate().map(edge).collect::<Parsed<_>>()?;
        let (edges, weights): (Vec<_>, Vec<_>) =
            edges.into_iter().sorted_unstable().dedup().unzip();
        check_generators(edges.len())?;
        if let Some([(u, v), _]) = edges.array_windows().find(|[a, b]| a == b) {
            let [u, v] = [u, v].map(|&end| quoted(&ring.variables()[end]));
            return Err(Fault::at(
                0,
                format!("the edge of {u} and {v} is listed with two weights"),
            ));
        }
        Ok(Graph::in_ring(ring, edges).with_weights(weights))
    }

    fn into_oriented_ideal(mut self, budget: &Budget) -> Parsed<Ideal> {
        self.vertex_weights
            .values()
            .filter_map(|weight| weight.clone().err())
            .min_by_key(|fault| fault.offset)
            .map_or(Ok(()), Err)?;
        let weight = |arc: &Vec<usize>| self.vertex_weights.get(&arc[1]).cloned().unwrap_or(Ok(1));
        let (weights, ring): (Vec<_>, _) =
            (self.sets.iter().map(weight).collect::<Parsed<_>>()?, self.put_in_order());
        let power = |vertex: usize, exponent| Power { variable: vertex as u32, exponent };
        let arcs = self
            .sets
            .iter()
            .zip(weights)
            .map(|(arc, weight)| [power(arc[0], 1), power(arc[1], weight)]);
        let arcs = arcs
            .map(|[u, v]| [u.min(v), u.max(v)])
            .sorted_by_key(|[u, v]| (u.variable, v.variable, v.exponent, u.exponent));
        let mut generators = Monomials::default();
        arcs.for_each(|arc| generators.push(arc));
        Ok(Ideal::minimised(ring, generators, budget)?)
    }

    pub fn into_complex(mut self) -> Parsed<SimplicialComplex> {
        let ring = self.put_in_order();
        self.sets.iter_mut().for_each(|set| set.sort_unstable());
        let faces = self.sets.into_iter().unique().collect_vec();
        check_generators(faces.len())?;
        Ok(SimplicialComplex::in_ring(ring, faces))
    }

    /// Gives the vertices the numbers of their variables.
    fn put_in_order(&mut self) -> Arc<Ring> {
        self.ring.take().unwrap_or_else(|| {
            let labels = self.numbers.iter().sorted_by_cached_key(|entry| natural_order(entry.0));
            let (labels, numbers): (Vec<&str>, Vec<usize>) =
                labels.map(|(label, &n)| (&**label, n)).unzip();
            let mut positions = vec![0; numbers.len()];
            numbers
                .into_iter()
                .enumerate()
                .for_each(|(position, number)| positions[number] = position);
            self.sets.iter_mut().flatten().for_each(|vertex| *vertex = positions[*vertex]);
            Arc::new(variables(&labels).map_or_else(|| Ring::numbered(labels.len()), Ring::new))
        })
    }
}

/// Vertex k is `xk`, or `x(k+1)` if there is a vertex 0, and a name is itself. `None` if some label
/// cannot be a variable.
fn variables(labels: &[&str]) -> Option<Vec<String>> {
    let number = |label: &str| label.parse::<u32>().ok().map(u64::from);
    let shift = u64::from(labels.iter().any(|label| number(label) == Some(0)));
    let variable = |&label: &&str| match number(label) {
        Some(number) => Some(format!("x{}", number + shift)),
        None => (Lexer::of(label).next()?.word() == Some(label) && label != "√" && label != "∨")
            .then(|| label.into()),
    };
    labels
        .iter()
        .map(variable)
        .collect::<Option<Vec<_>>>()
        .filter(|names| names.iter().all_unique())
}
