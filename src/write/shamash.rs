//! The parts of [`Shamash`] that take or give polynomials as text.

use std::fmt;

use super::Notation;
use crate::base::error::Result;
use crate::mathematics::resolution::Assembly;
use crate::read;
use crate::{Budget, Characteristic, Ideal, Kind, Regularity, Shamash};

impl Shamash {
    /// Builds the resolution up to degree `length`. The sequence is text such as `x^2 + y*z, z^3`,
    /// and the kind is one that [`crate::DgAlgebra::new`] takes.
    pub fn new(
        ideal: &Ideal,
        kind: &Kind,
        sequence: &str,
        length: usize,
        field: Characteristic,
        regularity: Regularity,
        budget: &Budget,
    ) -> Result<Self> {
        let (ring, sequence) = read::polynomials::sequence(sequence, ideal.ring(), false, field)?;
        Self::assemble(
            &ideal.extended_to(ring),
            kind,
            sequence,
            length,
            regularity,
            &Assembly::on_cpu(field, budget),
        )
    }

    /// The differential of a basis element: rows, and entries that show as `x^2 - 3/2*y`.
    ///
    /// # Panics
    /// If there is no such element.
    pub fn boundary(&self, degree: usize, position: usize) -> Vec<(usize, impl fmt::Display)> {
        let notation = Notation::plain(self.complex.ideal.ring());
        let below = degree.checked_sub(1).map_or(&[][..], |below| &self.modules[below]);
        self.column(&self.modules[degree], below, position)
            .map(|(row, entry)| (row, notation.polynomial(entry)))
            .collect()
    }
}
