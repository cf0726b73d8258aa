//! A summary as a long table: one figure a row.

use std::io::{self, Write};

use super::distribution::{Distribution, Witness};
use super::group::Group;
use super::measures::Measure;
use super::summary::Statistics;
use super::values::{COMPLEXES, number};
use crate::write::cells::{defuse, write_cells, write_line};

/// A whole number as it is, and any other to six significant digits.
pub(super) fn figure(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 2f64.powi(53) {
        return (value + 0.0).to_string();
    }
    let rounded = format!("{value:.5e}");
    if (1e-4..1e6).contains(&value.abs()) {
        rounded.parse::<f64>().map_or(rounded, |plain| plain.to_string())
    } else {
        rounded
    }
}

pub(super) fn scarf_label(number: u128) -> String {
    if number == u128::MAX { "inf".into() } else { number.to_string() }
}

pub(crate) fn write(summary: &Statistics, out: &mut dyn Write) -> io::Result<()> {
    let columns = [
        "statistic",
        "of",
        "degree",
        "value",
        "ideals",
        "worst_index",
        "worst_name",
        "worst_ideal",
    ];
    write_line(out, summary.by.iter().map(String::as_str).chain(columns))?;
    for (key, group) in &summary.groups {
        let mut rows = Rows { key, out };
        rows.write_group(group)?;
        for (measure, values) in summary.measured(group) {
            rows.write_measure(measure, values)?;
        }
    }
    Ok(())
}

struct Rows<'a> {
    key: &'a [String],
    out: &'a mut dyn Write,
}

impl Rows<'_> {
    fn write(
        &mut self,
        [statistic, of, degree]: [&str; 3],
        value: f64,
        ideals: u64,
        witness: Option<&Witness>,
    ) -> io::Result<()> {
        let (value, ideals, none) = (figure(value), ideals.to_string(), Witness::default());
        let Witness { index, name, ideal } = witness.unwrap_or(&none);
        // A group such as -1/2 is a number, and no formula.
        let mut cells = self
            .key
            .iter()
            .map(String::as_str)
            .chain([statistic, of, degree, &value, &ideals, index, name, ideal])
            .map(Vec::from)
            .collect::<Vec<_>>();
        cells
            .iter_mut()
            .filter(|cell| str::from_utf8(cell).ok().and_then(number).is_none())
            .for_each(|cell| defuse(cell, 0));
        write_cells(self.out, cells)
    }

    fn write_group(&mut self, group: &Group) -> io::Result<()> {
        let counts = group.row_counts();
        counts.iter().try_for_each(|&(name, count)| {
            self.write(["rows", name, ""], count as f64, counts[0].1, None)
        })?;
        let finished = group.ideals + group.out_of_range;
        for (&number, &count) in &group.scarf_numbers {
            self.write(
                ["scarf_number_count", &scarf_label(number), ""],
                count as f64,
                finished,
                None,
            )?;
            self.write(
                ["scarf_number_share", &scarf_label(number), ""],
                count as f64 / finished as f64,
                finished,
                None,
            )?;
        }
        for ((name, _), comparison) in COMPLEXES.iter().zip(&group.complexes) {
            if let (known @ 1.., minimal) = comparison.minimal {
                self.write(
                    ["minimal_share", name, ""],
                    minimal as f64 / known as f64,
                    known,
                    None,
                )?;
            }
            self.write_distribution(["saving", name, "total"], &comparison.saving, None)?;
            let degrees = comparison
                .by_degree
                .iter()
                .enumerate()
                .map(|(degree, overshoot)| (degree.to_string(), overshoot));
            for (degree, overshoot) in
                [("total".to_owned(), &comparison.total)].into_iter().chain(degrees)
            {
                for (quantity, distribution) in
                    [("excess", &overshoot.excess), ("ratio", &overshoot.ratio)]
                {
                    let worst =
                        distribution.greatest.as_ref().map(|greatest| (greatest.0, &*greatest.1));
                    self.write_distribution([quantity, name, &degree], distribution, worst)?;
                }
            }
        }
        Ok(())
    }

    fn write_measure(&mut self, measure: &Measure, values: &Distribution) -> io::Result<()> {
        let (of, ideals) = (&measure.name[..], values.count);
        if measure.is_boolean() {
            let count = values.times(1.0) as f64;
            let first = values.greatest.as_ref().filter(|_| count > 0.0).map(|first| &*first.1);
            self.write(["true_count", of, ""], count, ideals, first)?;
            return self.write(["true_share", of, ""], count / ideals as f64, ideals, None);
        }
        self.write_distribution(["value", of, ""], values, None)?;
        for (name, extreme) in
            [("value_least", &values.least), ("value_greatest", &values.greatest)]
        {
            if let Some((value, witness)) = extreme {
                self.write([name, of, ""], *value, ideals, Some(witness))?;
            }
        }
        Ok(())
    }

    fn write_distribution(
        &mut self,
        [quantity, of, degree]: [&str; 3],
        distribution: &Distribution,
        worst: Option<(f64, &Witness)>,
    ) -> io::Result<()> {
        if distribution.count == 0 {
            return Ok(());
        }
        let median = distribution.median();
        let median = match distribution.is_exact() {
            true => ("median", median, None),
            false => {
                ("median_approximate", format!("{median:.2e}").parse().unwrap_or(median), None)
            }
        };
        let figures = [("mean", distribution.mean(), None), median];
        for (name, value, witness) in
            figures.into_iter().chain(worst.map(|(value, witness)| ("worst", value, Some(witness))))
        {
            self.write(
                [&format!("{quantity}_{name}"), of, degree],
                value,
                distribution.count,
                witness,
            )?;
        }
        Ok(())
    }
}
