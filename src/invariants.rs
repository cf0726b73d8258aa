//! The invariants of an ideal, as the library offers them.

use num_bigint::BigUint;

use crate::bounds::scarf_number;
use crate::error::{Error, Result};
use crate::ideal::{Monomials, Polarised, Power, Ring, checked_exponent};
use crate::natural::Natural;
use crate::resolution::Choice;
use crate::{BettiNumbers, Budget, Ideal, Kind, Pivot, betti};

impl Ideal {
    /// The ideal in `x1`, …, `xn` that has these exponent vectors, each of length n, as generators.
    pub fn from_exponents(
        variables: usize,
        generators: impl IntoIterator<Item = impl AsRef<[u64]>>,
    ) -> Result<Self> {
        crate::ideal::check_variables(variables)?;
        let mut monomials = Monomials::default();
        for (number, vector) in (1..).zip(generators) {
            let vector = vector.as_ref();
            if vector.len() != variables {
                return Err(Error::Invalid(format!(
                    "generator {number} has {} exponents, not {variables}",
                    vector.len()
                )));
            }
            checked_exponent(Some(vector.iter().copied().max().unwrap_or(0)))?;
            monomials.push(
                (0..)
                    .zip(vector)
                    .filter(|entry| *entry.1 > 0)
                    .map(|(variable, &exponent)| Power { variable, exponent }),
            );
        }
        Ok(Self::minimised(Ring::numbered(variables).into(), monomials, &Budget::default())?)
    }

    fn polarised(&self, budget: &Budget) -> Result<Polarised> {
        self.require_proper()?;
        Ok(Polarised::new(self, budget)?)
    }

    /// The canonical pivot set, whose size is the Scarf number; `None` if that is ∞.
    pub fn pivot(&self, budget: &Budget) -> Result<Option<Pivot>> {
        Ok(scarf_number::of_ideal(&self.polarised(budget)?, budget)?)
    }

    /// The graded Betti numbers of Q/I, over every field.
    pub fn betti_numbers(&self, budget: &Budget) -> Result<BettiNumbers> {
        Ok(betti::of_ideal(&self.polarised(budget)?, budget)?)
    }

    /// The ranks of a complex, without building it. Those of [`Kind::Minimal`] depend on the field,
    /// and come from [`Ideal::betti_numbers`]; those of [`Kind::Morse`] come from its [`crate::Complex`].
    pub fn ranks(&self, kind: &Kind, budget: &Budget) -> Result<Vec<BigUint>> {
        let polarised = self.polarised(budget)?;
        let ranks = Choice::new(kind, self, &polarised, budget)?.ranks(self, &polarised, budget)?;
        let ranks = ranks.ok_or_else(|| {
            Error::Invalid(
                "the ranks of this kind come from betti_numbers or from the complex".into(),
            )
        })?;
        Ok(ranks.iter().map(Natural::to_big).collect())
    }
}
