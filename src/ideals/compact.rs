//! The ideals of a family in the few words that it makes them from, and classes of them.

/// A graph on at most 16 vertices, whose children each have one vertex more.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Parent {
    pub order: usize,
    pub edges: usize,
    pub rows: [u16; 16],
}

/// Consecutive records of a block.
pub(crate) enum Compact<'a> {
    /// Parents of one order, each with the neighbours of the last vertex in each of its children.
    Siblings(Vec<(&'a Parent, &'a [u16])>),
    /// Bit S of a word says whether the set S of generators is closed.
    Lattices { generators: usize, closed: Vec<u64> },
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    Monomials(Drawn<'a>),
}

/// So many monomials of one degree for each ideal. A monomial is its variables if it is squarefree,
/// and else its stars among the bars between the variables.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "gpu"), allow(dead_code))]
pub(crate) struct Drawn<'a> {
    pub variables: usize,
    pub generators: usize,
    pub squarefree: bool,
    pub places: &'a [u64],
}

/// Records that agree in all that a sweep asks of them. The first can stand for the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Class {
    /// Its position among the records in hand.
    pub first: u32,
    pub count: u32,
}

/// Each of the records in hand is in one class.
#[derive(Default)]
pub(crate) struct Classes {
    pub classes: Vec<Class>,
    /// The records whose keys a GPU found.
    pub on_gpu: u64,
}
