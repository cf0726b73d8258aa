//! The invariants of an ideal, as the library offers them.

use num_bigint::BigUint;

use crate::base::error::{Error, Result};
use crate::base::natural::Natural;
use crate::ideals::Polarised;
use crate::mathematics::betti;
use crate::mathematics::bounds::scarf_number;
use crate::mathematics::resolution::Choice;
use crate::{BettiNumbers, Budget, Ideal, Kind, Pivot};

impl Ideal {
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
