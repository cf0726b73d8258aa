//! The figures of one group of rows.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_traits::ToPrimitive;

use super::distribution::{Distribution, Witness};
use super::values::{COMPLEXES, NUMBERS, Values, altered};
use crate::invariants::Integer;

pub(super) const BOUNDS: usize = COMPLEXES.len() - 1;
/// Past this, a sum of ranks could overflow floating point.
const MOST_BITS: u64 = 900;

/// How far one bound is above the Betti numbers.
#[derive(Default)]
pub(super) struct Overshoot {
    pub excess: Distribution,
    /// Over the ideals whose Betti number is not 0.
    pub ratio: Distribution,
}

#[derive(Default)]
pub(super) struct Comparison {
    /// The ideals for which it is known whether the complex is minimal, and those for which it is.
    pub minimal: (u64, u64),
    pub total: Overshoot,
    /// Each over the ideals whose bound reaches that degree.
    pub by_degree: Vec<Overshoot>,
    /// 1 − total rank / Taylor's total rank.
    pub saving: Distribution,
    pub rank_sums: Vec<f64>,
    /// By the number of generators: ideals, and the sum of the logarithms of their ratios.
    pub tightness: BTreeMap<u128, (u64, f64)>,
}

#[derive(Default)]
pub(super) struct Group {
    /// Rows by their status. A table without that column has `incomplete` for one with an empty cell.
    pub statuses: BTreeMap<&'static str, u64>,
    /// Finished rows with ranks too large for floating point, which the figures on ranks leave out.
    pub out_of_range: u64,
    /// The other finished rows, of proper ideals.
    pub ideals: u64,
    /// `u128::MAX` stands for ∞.
    pub scarf_numbers: BTreeMap<u128, u64>,
    pub complexes: [Comparison; COMPLEXES.len()],
    pub betti_sums: Vec<f64>,
    pub pdim_and_reg: BTreeMap<(u128, u128), u64>,
    /// The greatest finite value of each of [`NUMBERS`].
    pub greatest: [Option<(u128, Rc<Witness>)>; NUMBERS.len()],
    /// For each of the summary's measures.
    pub measured: Vec<Distribution>,
}

fn float(n: &Integer) -> f64 {
    match n {
        Integer::Small(n) => *n as f64,
        Integer::Big(n) => n.to_f64().expect("it has at most MOST_BITS bits"),
    }
}

fn total(ranks: &[Integer]) -> Integer {
    ranks.iter().fold(Integer::ZERO, |sum, rank| sum.plus(rank))
}

fn add_entrywise(sums: &mut Vec<f64>, ranks: &[Integer], times: u64) {
    sums.resize(sums.len().max(ranks.len()), 0.0);
    sums.iter_mut().zip(ranks).for_each(|(sum, rank)| *sum += float(rank) * times as f64);
}

impl Overshoot {
    fn add(&mut self, bound: &Integer, betti: &Integer, times: u64, witness: &Rc<Witness>) {
        self.excess.add(float(&bound.minus(betti)), times, witness);
        if *betti != Integer::ZERO {
            self.ratio.add(float(bound) / float(betti), times, witness);
        }
    }
}

impl Group {
    /// All rows; those that are ok, unit and unfinished; and why some were left out of the figures.
    pub fn row_counts(&self) -> Vec<(&'static str, u64)> {
        let [ok, unit] = ["ok", "unit"].map(|name| self.statuses.get(name).copied().unwrap_or(0));
        let all = self.statuses.values().sum();
        let reasons = self
            .statuses
            .iter()
            .map(|(&name, &count)| (name, count))
            .filter(|count| !matches!(count.0, "ok" | "unit"));
        let reasons =
            reasons.chain([("out-of-range", self.out_of_range)]).filter(|count| count.1 > 0);
        [("all", all), ("ok", ok), ("unit", unit), ("unfinished", all - ok - unit)]
            .into_iter()
            .chain(reasons)
            .collect()
    }

    pub fn add(
        &mut self,
        values: &Values,
        times: u64,
        witness: &Rc<Witness>,
    ) -> Result<(), String> {
        *self.statuses.entry(values.status).or_default() += times;
        if values.status != "ok" {
            return Ok(());
        }
        let [scarf_number, generators, pdim, reg] = values.numbers[..] else {
            unreachable!("there are four")
        };
        scarf_number.inspect(|&l| *self.scarf_numbers.entry(l).or_default() += times);
        pdim.zip(reg).inspect(|&place| *self.pdim_and_reg.entry(place).or_default() += times);
        for (greatest, number) in self.greatest.iter_mut().zip(&values.numbers) {
            if let Some(number) = number.filter(|&n| {
                n < u128::MAX && greatest.as_ref().is_none_or(|greatest| n > greatest.0)
            }) {
                *greatest = Some((number, witness.clone()));
            }
        }
        if values
            .ranks
            .iter()
            .chain([&values.betti])
            .flatten()
            .flatten()
            .any(|rank| matches!(rank, Integer::Big(rank) if rank.bits() > MOST_BITS))
        {
            self.out_of_range += times;
            return Ok(());
        }
        self.ideals += times;
        values.betti.as_ref().inspect(|betti| add_entrywise(&mut self.betti_sums, betti, times));
        let taylor = values.ranks[0].as_deref().map(total);
        for (number, comparison) in self.complexes.iter_mut().enumerate() {
            let pair = values.ranks[number].as_ref().zip(values.betti.as_ref());
            if let Some(is_minimal) =
                pair.map(|(ranks, betti)| ranks == betti).or(values.minimal[number])
            {
                comparison.minimal = (
                    comparison.minimal.0 + times,
                    comparison.minimal.1 + times * u64::from(is_minimal),
                );
            }
            let Some(ranks) = values.ranks[number].as_ref().filter(|_| number < BOUNDS) else {
                continue;
            };
            add_entrywise(&mut comparison.rank_sums, ranks, times);
            let rank = total(ranks);
            if let Some(taylor) = taylor.as_ref().filter(|&taylor| number > 0 && *taylor >= rank) {
                comparison.saving.add(float(&taylor.minus(&rank)) / float(taylor), times, witness);
            }
            let Some(betti) = &values.betti else { continue };
            if betti.len() > ranks.len()
                || betti.iter().zip(ranks).any(|(betti, rank)| betti > rank)
            {
                let stem = COMPLEXES[number].0;
                return Err(altered(&format!(
                    "{stem}_ranks is below betti, which no sweep writes"
                )));
            }
            comparison.total.add(&rank, &total(betti), times, witness);
            comparison
                .by_degree
                .resize_with(comparison.by_degree.len().max(ranks.len()), Overshoot::default);
            for (degree, (overshoot, rank)) in
                comparison.by_degree.iter_mut().zip(ranks).enumerate()
            {
                overshoot.add(rank, betti.get(degree).unwrap_or(&Integer::ZERO), times, witness);
            }
            if let Some(q) = generators {
                let sums = comparison.tightness.entry(q).or_default();
                *sums = (
                    sums.0 + times,
                    sums.1 + times as f64 * (float(&rank) / float(&total(betti))).log10(),
                );
            }
        }
        Ok(())
    }

    /// Each with whether it is of total ranks, which matter more than single degrees.
    pub fn distributions(&mut self) -> impl Iterator<Item = (bool, &mut Distribution)> {
        let of_bounds = self.complexes.iter_mut().flat_map(
            |Comparison { total, by_degree, saving, .. }| {
                let of_degrees = by_degree
                    .iter_mut()
                    .flat_map(|overshoot| [&mut overshoot.excess, &mut overshoot.ratio]);
                let of_totals =
                    [&mut total.excess, &mut total.ratio, saving].map(|whole| (true, whole));
                of_degrees.map(|part| (false, part)).chain(of_totals)
            },
        );
        of_bounds.chain(self.measured.iter_mut().map(|measured| (true, measured)))
    }
}
