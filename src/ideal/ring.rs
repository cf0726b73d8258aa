//! Polynomial rings, of which only the names of the variables matter.

/// The variables of a polynomial ring, in order, under the user's names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ring {
    names: Vec<String>,
}

impl Ring {
    /// The names must be distinct.
    pub(crate) fn new(names: Vec<String>) -> Self {
        Self { names }
    }

    /// The ring in `x1`, …, `xn`.
    pub(crate) fn numbered(n: usize) -> Self {
        Self::new((1..=n).map(|i| format!("x{i}")).collect())
    }

    /// The names of the variables.
    pub fn variables(&self) -> &[String] {
        &self.names
    }
}
