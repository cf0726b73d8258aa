//! Ideals made from graphs and from simplicial complexes.

use std::fmt;
use std::str::FromStr;

use super::Monomials;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OfGraph {
    Edge,
    Cover,
    /// Paths on this many vertices.
    Path(usize),
    ClosedNeighbourhood,
    /// Each edge, raised to its weight.
    Weighted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Construction {
    OfGraph(OfGraph),
    /// Of a directed graph whose vertices have weights.
    Oriented,
    StanleyReisner,
    Facet,
}

const NAMES: [(&str, Construction); 8] = [
    ("edge", Construction::OfGraph(OfGraph::Edge)),
    ("cover", Construction::OfGraph(OfGraph::Cover)),
    ("closed-neighbourhood", Construction::OfGraph(OfGraph::ClosedNeighbourhood)),
    ("closed-neighborhood", Construction::OfGraph(OfGraph::ClosedNeighbourhood)),
    ("weighted", Construction::OfGraph(OfGraph::Weighted)),
    ("oriented", Construction::Oriented),
    ("stanley-reisner", Construction::StanleyReisner),
    ("facet", Construction::Facet),
];

impl Construction {
    /// What it makes an ideal of, for a message.
    pub fn needs(self) -> &'static str {
        match self {
            Self::OfGraph(_) => "graphs",
            Self::Oriented => "directed graphs",
            Self::StanleyReisner | Self::Facet => "facet lists",
        }
    }
}

impl FromStr for Construction {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Some(vertices) = text.strip_prefix("path:") {
            let vertices = vertices.parse().ok().filter(|&k| k > 0);
            return Ok(Self::OfGraph(OfGraph::Path(
                vertices.ok_or("K in path:K counts vertices, from 1")?,
            )));
        }
        let known = NAMES.iter().find(|entry| entry.0 == text).map(|entry| entry.1);
        known.ok_or(
            "graphs take edge, cover, path:K, closed-neighbourhood, weighted or oriented; \
             complexes take stanley-reisner or facet",
        )
    }
}

impl fmt::Display for Construction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OfGraph(OfGraph::Path(vertices)) => write!(f, "path:{vertices}"),
            _ => {
                f.write_str(NAMES.iter().find(|entry| entry.1 == *self).map_or("", |entry| entry.0))
            }
        }
    }
}

/// Each set must be increasing.
pub(crate) fn squarefree<S: IntoIterator<Item = usize>>(
    sets: impl IntoIterator<Item = S>,
) -> Monomials {
    let mut monomials = Monomials::default();
    sets.into_iter().for_each(|set| monomials.push_squarefree(set));
    monomials
}
