//! Edges or facets whose vertices have labels, and the variables that those become.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::spelling::natural_order;
use super::variables::check_name;
use crate::ideals::{Ring, check_generators, check_variables};
use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::syntax::{Lexer, Span};
use crate::{Graph, SimplicialComplex};

/// Vertices are numbered as they come, and put in order at the end.
#[derive(Default)]
pub(crate) struct Sets {
    numbers: FxHashMap<Box<str>, usize>,
    /// If the vertices are the variables of a declared ring.
    ring: Option<Arc<Ring>>,
    sets: Vec<Vec<usize>>,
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
    pub fn relabel(&mut self, labels: &FxHashMap<usize, &str>) {
        let numbers: FxHashMap<_, _> =
            labels.iter().map(|(&number, &label)| (label.into(), number)).collect();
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
        if ends[0] == ends[1] {
            let message = format!("vertex {} has a loop; graphs must be simple", quoted(ends[0]));
            return Err(Fault::over(span, message));
        }
        let set = vec![self.vertex(ends[0], span)?, self.vertex(ends[1], span)?];
        self.push(set)
    }

    /// Every set must be a pair.
    pub fn into_graph(self) -> Parsed<Graph> {
        let (ring, sets) = self.ordered();
        let edges = sets.iter().map(|set| (set[0], set[1])).sorted_unstable().dedup().collect_vec();
        check_generators(edges.len())?;
        Ok(Graph::in_ring(ring, edges))
    }

    pub fn into_complex(self) -> Parsed<SimplicialComplex> {
        let (ring, sets) = self.ordered();
        let faces = sets.into_iter().unique().collect_vec();
        check_generators(faces.len())?;
        Ok(SimplicialComplex::in_ring(ring, faces))
    }

    /// The ring, and the sets of its variables, each increasing.
    fn ordered(mut self) -> (Arc<Ring>, Vec<Vec<usize>>) {
        let ring = self.ring.unwrap_or_else(|| {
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
        });
        self.sets.iter_mut().for_each(|set| set.sort_unstable());
        (ring, self.sets)
    }
}

/// Vertex k is `xk`, or `x(k+1)` if there is a vertex 0, and a name is itself. `None` if some label
/// cannot be a variable.
fn variables(labels: &[&str]) -> Option<Vec<String>> {
    let number = |label: &str| label.parse::<u32>().ok().map(u64::from);
    let shift = u64::from(labels.iter().any(|label| number(label) == Some(0)));
    let variable = |&label: &&str| match number(label) {
        Some(number) => Some(format!("x{}", number + shift)),
        None => (Lexer::of(label).token().word() == Some(label) && label != "√" && label != "∨")
            .then(|| label.into()),
    };
    labels
        .iter()
        .map(variable)
        .collect::<Option<Vec<_>>>()
        .filter(|names| names.iter().all_unique())
}
