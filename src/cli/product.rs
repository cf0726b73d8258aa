//! `monores product`

use num_bigint::BigUint;

use super::construction::{AlgebraKind, Construction, Indices};
use crate::DgAlgebra;
use crate::base::error::Result;
use crate::mathematics::bounds::total;
use crate::read::Given;
use crate::write::document::{Document, Products};

const EXAMPLES: &str = "\
Examples:
  monores product 'w*x, x*y, y*z' --format csv --verify
  monores product 'x^2, y^2, z^2, x*y*z' --left 1,2 --right 3";

/// Write the multiplication table of the DG algebra, or one product
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The resolution
    #[arg(long, default_value = "pivot")]
    kind: AlgebraKind,

    /// The left factor: a set such as 1,2, or {} for the unit
    #[arg(long, value_name = "SET", requires = "right")]
    left: Option<Indices>,

    /// The right factor
    #[arg(long, value_name = "SET", requires = "left")]
    right: Option<Indices>,

    #[command(flatten)]
    construction: Construction,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let construction = &self.construction;
        let kind = construction.algebra_kind(self.kind)?;
        construction.with_ideal(|Given { ideal, name, .. }, assembly| {
            let algebra = DgAlgebra::new(&ideal, &kind, assembly.budget)?;
            let factors = match self.left.as_ref().zip(self.right.as_ref()) {
                Some((left, right)) => Some([
                    algebra.basis_element(&left.0, "--left")?,
                    algebra.basis_element(&right.0, "--right")?,
                ]),
                None => {
                    // Only disjoint sets have a nonzero product.
                    let pairs = total(&algebra.ranks(assembly.budget)?).to_big().pow(2);
                    let disjoint = BigUint::from(3u32).pow(ideal.generators().len() as u32);
                    assembly.admit(&pairs.min(disjoint).into(), "products at most")?;
                    None
                }
            };
            let needs_complex =
                factors.is_none() || construction.format().is_script() || construction.verifies();
            let complex = needs_complex.then(|| algebra.complex(assembly)).transpose()?;
            let built = || complex.as_ref().expect("it is built wherever it is needed");
            let products = factors.as_ref().map_or_else(
                || Products::Table(&algebra, built()),
                |factors| Products::One(&algebra, factors),
            );
            let document = Document::of_products(
                products,
                construction.format().is_script().then(built),
                &name,
                assembly.field,
            );
            construction
                .publish(&document, assembly.budget, || algebra.verify_on(built(), assembly.budget))
        })
    }
}
