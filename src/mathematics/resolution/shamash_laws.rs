//! Checks a system of higher homotopies and its Eisenbud–Shamash complex, in exact arithmetic.

use std::collections::BTreeMap;

use super::exactness::failure;
use super::{Block, Shamash, Summand, Verified, show_set};
use crate::base::error::Result;
use crate::ideals::polynomial::Polynomial;
use crate::{Budget, Characteristic, Limit};

/// A column of a matrix, being added up.
struct Sum(Characteristic, BTreeMap<usize, Polynomial>);

impl Sum {
    fn add(&mut self, row: usize, a: &Polynomial, b: &Polynomial) -> Result<(), Limit> {
        self.1.entry(row).or_insert_with(|| Polynomial::zero(self.0)).add_product(a, b)
    }

    /// Adds a column of `second` after `first`. There is no `second` only where `first` is zero.
    fn add_composite(
        &mut self,
        first: &[(usize, Polynomial)],
        second: Option<&Block>,
    ) -> Result<(), Limit> {
        for ((middle, a), second) in first.iter().zip(std::iter::repeat(second).flatten()) {
            second[*middle].iter().try_for_each(|(row, b)| self.add(*row, a, b))?;
        }
        Ok(())
    }

    fn equals<'a>(self, expected: impl IntoIterator<Item = (usize, &'a Polynomial)>) -> bool {
        let nonzero =
            self.1.iter().filter(|entry| !entry.1.is_zero()).map(|(&row, entry)| (row, entry));
        nonzero.eq(BTreeMap::from_iter(expected))
    }
}

impl Shamash {
    /// Checks the resolution over Q, the identities of the homotopies, and δ² = 0 modulo the
    /// sequence. Exactness over R follows from these when the sequence is regular.
    pub fn verify(&self, budget: &Budget) -> Result<Verified> {
        let mut verified = self.complex.verify(budget)?;
        for (degree, module) in self.complex.modules.iter().enumerate() {
            for position in 0..module.rank() {
                budget.check()?;
                self.check_homotopies(degree, position)?;
            }
        }
        let cells = self.complex.ranks().iter().sum();
        verified.all(
            "d s_s + s_s d = a_s, s_s^2 = 0 and s_s s_t + s_t s_s = 0",
            cells,
            "basis elements over Q",
        );
        for (degree, modules) in (2..).zip(self.modules.array_windows()) {
            self.check_square(modules, degree, budget)?;
        }
        verified.all(
            "delta^2 = 0 modulo the sequence",
            self.ranks().iter().sum(),
            "basis elements over R",
        );
        if let Some((start, tail)) = self.periodic_tail() {
            self.check_square(&tail, start + 2, budget)?;
            // A one-sided inverse of a square matrix over a domain is two-sided.
            if self.rank_of(&tail[0]) != self.rank_of(&tail[1]) {
                return Err(failure("the matrix factorisation is not square"));
            }
            verified.all("the matrix factorisation", self.rank_of(&tail[0]), "columns");
        }
        Ok(verified)
    }

    fn check_homotopies(&self, degree: usize, position: usize) -> Result<()> {
        let set = || show_set(&self.complex.modules[degree].sets[position]);
        for (s, sigma) in self.homotopies.iter().enumerate() {
            let mut sum = Sum(self.complex.field, BTreeMap::new());
            sum.add_composite(&sigma[degree][position], self.differentials.get(degree + 1))?;
            sum.add_composite(
                &self.differentials[degree][position],
                degree.checked_sub(1).map(|below| &sigma[below]),
            )?;
            if !sum.equals([(position, &self.sequence[s])]) {
                return Err(failure(format!(
                    "d s_{0} + s_{0} d is not a_{0} on {1}",
                    s + 1,
                    set()
                )));
            }
            for (t, other) in self.homotopies[..=s].iter().enumerate() {
                let mut sum = Sum(self.complex.field, BTreeMap::new());
                sum.add_composite(&sigma[degree][position], other.get(degree + 1))?;
                if t < s {
                    sum.add_composite(&other[degree][position], sigma.get(degree + 1))?;
                }
                if !sum.equals([]) {
                    return Err(failure(format!(
                        "s_{} and s_{} do not anticommute on {}",
                        t + 1,
                        s + 1,
                        set()
                    )));
                }
            }
        }
        Ok(())
    }

    /// Over Q, δ² must be exactly Σ a_s t_s, which needs no division by the sequence to see.
    fn check_square(
        &self,
        [lowest, middle, highest]: &[Vec<Summand>; 3],
        degree: usize,
        budget: &Budget,
    ) -> Result<()> {
        for position in 0..self.rank_of(highest) {
            budget.check()?;
            let mut sum = Sum(self.complex.field, BTreeMap::new());
            for (row, a) in self.column(highest, middle, position) {
                self.column(middle, lowest, row).try_for_each(|(row, b)| sum.add(row, a, b))?;
            }
            let (summand, within) = Self::locate(highest, position);
            let expected = self.sequence.iter().enumerate().filter_map(|(s, a)| {
                let mut lower = summand.divided_powers.clone();
                lower[s] = lower[s].checked_sub(1)?;
                Some((Self::find(lowest, &lower)?.offset + within, a))
            });
            if !sum.equals(expected) {
                return Err(failure(format!(
                    "delta^2 is not 0 modulo the sequence in degree {degree}, column {}",
                    position + 1
                )));
            }
        }
        Ok(())
    }
}
