//! `monores iyengar`

use std::path::Path;

use super::construction::{AlgebraKind, Construction};
use crate::base::error::{Error, Result};
use crate::ideals::Monomials;
use crate::read::{Given, polynomials};
use crate::write::document::Document;
use crate::{Budget, Characteristic, Ideal, Iyengar};

const EXAMPLES: &str = "\
Examples:
  monores iyengar 'w*x, x*y, y*z' --over 'w^2*x^2, x*y^2' --length 6 --verify
  monores iyengar 'x, y, z' --over 'x^2, x*y, y^2' --length 5 --kind minimal -o k.m2";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Taylor,
    Pivot,
    FullPivot,
    Minimal,
}

/// Resolve Q/J over Q/I, for monomial ideals I inside J
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The ideal I, as text or a file; the other ideal is J
    #[arg(long, value_name = "I", allow_hyphen_values = true)]
    over: String,

    /// The last homological degree
    #[arg(long, value_name = "N")]
    length: usize,

    /// The resolution of Q/J over the polynomial ring; or the minimal one over Q/I
    #[arg(long, default_value = "pivot")]
    kind: Kind,

    #[command(flatten)]
    construction: Construction,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let construction = &self.construction;
        let algebra = match self.kind {
            Kind::Taylor => Some(AlgebraKind::Taylor),
            Kind::Pivot => Some(AlgebraKind::Pivot),
            Kind::FullPivot => Some(AlgebraKind::FullPivot),
            Kind::Minimal => None,
        };
        let kind = construction.kind(algebra)?.unwrap_or(crate::Kind::Minimal);
        construction.with_ideal(|given, assembly| {
            let over =
                self.read_over(&given, assembly.field, assembly.budget).map_err(|error| {
                    let Error::Invalid(message) = error else { return error };
                    Error::Invalid(format!("--over: {}", message.replace("in the sequence, ", "")))
                })?;
            let iyengar = Iyengar::assemble(&given.ideal, &over, &kind, self.length, assembly)?;
            let document = Document::of_iyengar(&iyengar, &given.name);
            construction.publish(&document, assembly.budget, || iyengar.verify(assembly.budget))
        })
    }

    /// A list of monomials is read in the ring of J, which decides how its words split. Any other
    /// input stands for itself.
    fn read_over(&self, given: &Given, field: Characteristic, budget: &Budget) -> Result<Ideal> {
        let Construction { input, destination, .. } = &self.construction;
        let is_monomial = |text: &str| {
            text.contains(char::is_alphabetic)
                && text.chars().all(|c| c.is_alphanumeric() || "_^* ".contains(c))
        };
        let ring = given.ideal.ring();
        match polynomials::sequence(&self.over, ring, given.digits_are_exponents, field) {
            _ if Path::new(&self.over).exists() => {}
            Ok((ring, sequence)) if sequence.iter().all(|a| a.terms().len() == 1) => {
                let mut monomials = Monomials::default();
                let terms = sequence.iter().flat_map(|a| a.terms());
                terms.for_each(|term| monomials.push(term.1.iter().copied()));
                return Ok(Ideal::minimised(ring, monomials, budget)?);
            }
            Err(error) if self.over.split(',').all(is_monomial) => return Err(error),
            _ => {}
        }
        Ok(input.second(&self.over).read(destination, budget)?.ideal)
    }
}
