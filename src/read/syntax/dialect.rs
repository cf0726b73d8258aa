//! What differs between the things that are parsed, and the names that the systems give to
//! functions.

use crate::invariants::Operation;

pub(crate) struct Dialect {
    /// Whether `x(y + z)` is a product. Otherwise it is an index, as `x(1)` always is.
    pub brackets_multiply: bool,
}

impl Dialect {
    pub const IDEALS: Self = Self { brackets_multiply: false };
    pub const POLYNOMIALS: Self = Self { brackets_multiply: true };
}

/// What a name in a script computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Ideal,
    /// The same ideal by other generators.
    Tidy,
    /// Its argument, shown or in another container.
    Same,
    Generators,
    Matrix,
    RingOf,
    MaximalIdeal,
    Operation(&'static Operation),
    Graph,
    Hypergraph,
    Cycle,
    CompleteGraph,
    Complement,
    Complex,
    EdgeIdeal,
    CoverIdeal,
    StanleyReisnerIdeal,
    StanleyReisnerRing,
    DefiningIdeal,
}

impl Function {
    /// The names of Macaulay2, Singular, Sage, OSCAR and CoCoA, none of which clash.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "ideal" | "Ideal" | "monomialIdeal" | "monomial_ideal" | "MonomialIdeal" => Self::Ideal,
            "trim" | "std" | "groebner" | "interred" | "minbase" | "Minimalized" => Self::Tidy,
            "print" | "println" | "show" | "toString" | "toExternalString" | "toList"
            | "toSequence" | "flatten" | "entries" => Self::Same,
            "gens" | "generators" | "mingens" | "vars" => Self::Generators,
            "matrix" | "Matrix" => Self::Matrix,
            "ring" | "base_ring" => Self::RingOf,
            "maxideal" | "irrelevant_ideal" => Self::MaximalIdeal,
            "graph" | "Graph" | "graph_from_edges" => Self::Graph,
            "hyperGraph" => Self::Hypergraph,
            "cycle" => Self::Cycle,
            "completeGraph" => Self::CompleteGraph,
            "complementGraph" | "complement" => Self::Complement,
            "simplicialComplex" | "SimplicialComplex" | "simplicial_complex" => Self::Complex,
            "edgeIdeal" | "edge_ideal" => Self::EdgeIdeal,
            "coverIdeal" | "cover_ideal" => Self::CoverIdeal,
            "stanley_reisner_ideal" => Self::StanleyReisnerIdeal,
            "stanley_reisner_ring" => Self::StanleyReisnerRing,
            "defining_ideal" => Self::DefiningIdeal,
            _ => Self::Operation(Operation::find(name)?),
        })
    }
}
