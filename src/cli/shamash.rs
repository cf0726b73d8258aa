//! `monores shamash`

use super::construction::{AlgebraKind, Construction};
use crate::base::error::Result;
use crate::read::{Given, polynomials};
use crate::write::document::Document;
use crate::{Regularity, Shamash};

const EXAMPLES: &str = "\
Examples:
  monores shamash 'w*x, x*y, y*z' --ci 'w^2*x^2 + y^2*z^2' --length 5 --verify
  monores shamash 'x^2, y^2, z^2, x*y*z' --ci 'x^3 - 1/2*y^3, z^2' --length 4 --homotopies";

/// Resolve R/I over a complete intersection R, by higher homotopies
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The regular sequence: polynomials in the ideal, with integer or rational coefficients
    #[arg(long, value_name = "A1, A2", allow_hyphen_values = true)]
    ci: String,

    /// The last homological degree
    #[arg(long, value_name = "N")]
    length: usize,

    /// The resolution over the polynomial ring
    #[arg(long, default_value = "pivot")]
    kind: AlgebraKind,

    /// Also write the coefficients a_sj and the matrices of the homotopies
    #[arg(long)]
    homotopies: bool,

    /// Go on if the sequence can be shown neither regular nor not regular
    #[arg(long)]
    assume_regular: bool,

    #[command(flatten)]
    construction: Construction,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let construction = &self.construction;
        let kind = construction.algebra_kind(self.kind)?;
        let regularity = if self.assume_regular { Regularity::Assume } else { Regularity::Prove };
        construction.with_ideal(|Given { ideal, name, digits_are_exponents, .. }, assembly| {
            let (ring, sequence) = polynomials::sequence(
                &self.ci,
                ideal.ring(),
                digits_are_exponents,
                assembly.field,
            )?;
            let shamash = Shamash::assemble(
                &ideal.extended_to(ring),
                &kind,
                sequence,
                self.length,
                regularity,
                assembly,
            )?;
            let tail = shamash.periodic_tail();
            let document = Document::of_shamash(&shamash, tail.as_ref(), &name, self.homotopies);
            construction.publish(&document, assembly.budget, || shamash.verify(assembly.budget))
        })
    }
}
