//! What differs between the things that are parsed, and the names that the systems give to
//! functions.

pub(crate) struct Dialect {
    /// Words are plain identifiers, `<` compares, and there are `and`, `or` and `not`. Otherwise
    /// there are subscripts, LaTeX, `<x, y>`, and products without a sign.
    pub is_for_conditions: bool,
    /// Whether `x(y + z)` is a product. Otherwise it is an index, as `x(1)` always is.
    pub brackets_multiply: bool,
}

impl Dialect {
    pub const IDEALS: Self = Self { is_for_conditions: false, brackets_multiply: false };
    pub const POLYNOMIALS: Self = Self { is_for_conditions: false, brackets_multiply: true };
    pub const COLUMNS: Self = Self { is_for_conditions: true, brackets_multiply: false };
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
    Sum,
    Product,
    Power,
    Colon,
    Saturation,
    Intersection,
    Radical,
    Dual,
    SymbolicPower,
    Polarization,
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
            "sum" => Self::Sum,
            "product" | "prod" => Self::Product,
            "power" => Self::Power,
            "quotient" | "colon" | "Colon" => Self::Colon,
            "saturate" => Self::Saturation,
            "intersect" | "intersection" | "Intersection" => Self::Intersection,
            "radical" | "Radical" | "√" => Self::Radical,
            "dual" | "alexander_dual" => Self::Dual,
            "symbolicPower" | "symbolic_power" | "symbolic" => Self::SymbolicPower,
            "polarize" => Self::Polarization,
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
            _ => return None,
        })
    }
}
