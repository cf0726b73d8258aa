//! The plots of the report.

use itertools::Itertools;

use super::distribution::Distribution;
use super::drawing::{self, Area, Axis, Categories, Drawn, Line};
use super::group::{BOUNDS, Group};
use super::measures::{self, Growth, Measure, POWERS};
use super::values::COMPLEXES;
use crate::base::error::Result;

#[derive(serde::Serialize)]
pub(super) struct Plot {
    pub file: String,
    title: String,
    caption: String,
    pub svg: String,
}

/// The plots that the table has the columns for, and that have more than one bar or value of x.
pub(super) fn all(group: &Group, measured: &[(&Measure, &Distribution)]) -> Result<Vec<Plot>> {
    let mean = |sums: &[f64]| {
        (0u32..)
            .zip(sums)
            .map(|(degree, sum)| (degree.into(), (sum / group.ideals as f64).log10()))
            .collect_vec()
    };
    let of_bounds = |points: &dyn Fn(usize) -> Vec<(f64, f64)>| {
        (0..BOUNDS)
            .map(|style| Line { name: COMPLEXES[style].1.into(), style, points: points(style) })
            .collect_vec()
    };
    let mut ranks = of_bounds(&|number| mean(&group.complexes[number].rank_sums));
    ranks.push(Line { name: "Betti".into(), style: BOUNDS, points: mean(&group.betti_sums) });
    let tightness = of_bounds(&|number| {
        group.complexes[number]
            .tightness
            .iter()
            .map(|(&q, &(count, sum))| (q as f64, sum / count as f64))
            .collect()
    });
    let spreads = |lines: &[Line]| {
        !lines.iter().flat_map(|line| &line.points).map(|point| point.0).all_equal()
    };
    let log_lines = |area: &Area, lines, [x, y]: [&str; 2]| {
        drawing::lines(area, lines, [(x, &Axis::Numbers), (y, &Axis::Logarithms)])
    };

    let mut plots = Vec::new();
    let mut add =
        |is_telling: bool, texts: [&str; 3], draw: &dyn Fn(&Area) -> Drawn| -> Result<()> {
            let [file, title, caption] = texts.map(String::from);
            plots.extend(is_telling.then(|| drawing::svg(draw)).transpose()?.map(|svg| Plot {
                file,
                title,
                caption,
                svg,
            }));
            Ok(())
        };
    let texts = [
        "scarf-numbers",
        "Scarf numbers",
        "The least size l of a set of generators with a gap. The pivot resolution saves 1 part in \
         2^l of the Taylor resolution.",
    ];
    add(group.scarf_numbers.len() > 1, texts, &|area| scarf_numbers(area, group))?;
    let texts = [
        "ranks",
        "Ranks against Betti numbers",
        "The mean rank in each homological degree, over all ideals.",
    ];
    add(spreads(&ranks), texts, &|area| {
        log_lines(area, &ranks, ["homological degree", "mean rank (log scale)"])
    })?;
    let texts = [
        "tightness",
        "Tightness",
        "The total rank divided by the total Betti number, as a geometric mean. At 1 the bound is \
         exact.",
    ];
    add(spreads(&tightness), texts, &|area| {
        log_lines(
            area,
            &tightness,
            ["number of generators", "total rank / total Betti (log scale)"],
        )
    })?;
    let texts = [
        "pdim-reg",
        "Projective dimension and regularity",
        "The number of ideals with each pair of values for Q/I. The shading is logarithmic.",
    ];
    add(!group.pdim_and_reg.keys().map(|place| place.0).all_equal(), texts, &|area| {
        heat_map(area, group)
    })?;
    for (measure, growth) in measures::growths(measured) {
        let name = measure.invariant().map_or("", |invariant| invariant.0);
        let (axis, caption) = match measure.is_boolean() {
            true => {
                (format!("share with {name}"), "The share of the ideals whose k-th power has it.")
            }
            false => (
                name.into(),
                "The mean over all ideals. A bar spans the least and the greatest value.",
            ),
        };
        let texts = [&format!("growth-{name}"), &format!("{name} against the power"), caption];
        add(true, texts, &|area| growth_lines(area, &growth, &axis, !measure.is_boolean()))?;
    }
    Ok(plots)
}

fn scarf_numbers(area: &Area, group: &Group) -> Drawn {
    let axis = Categories::of(group.scarf_numbers.keys().copied());
    let mut counts = vec![0; axis.labels().len()];
    group.scarf_numbers.iter().for_each(|(&number, &count)| counts[axis.position(number)] += count);
    drawing::bars(area, &counts, axis.labels(), ["Scarf number", "ideals"])
}

fn growth_lines(area: &Area, growth: &Growth<&Distribution>, name: &str, has_bars: bool) -> Drawn {
    let drawn = growth.iter().enumerate().filter(|(_, points)| !points.is_empty()).collect_vec();
    let powers = growth.iter().flatten().map(|point| point.0).sorted().dedup().collect_vec();
    let mut lines = Vec::new();
    for (number, &(style, points)) in drawn.iter().enumerate() {
        // Series often agree, so they stand a little apart.
        let at = |k: &u64| {
            powers.partition_point(|other| other < k) as f64
                + 0.06 * (number as f64 - (drawn.len() - 1) as f64 / 2.0)
        };
        for (k, values) in points.iter().filter(|_| has_bars) {
            let ends = [&values.least, &values.greatest].into_iter().flatten();
            lines.push(Line {
                name: String::new(),
                style,
                points: ends.map(|end| (at(k), end.0)).collect(),
            });
        }
        let points = points.iter().map(|(k, values)| (at(k), values.mean())).collect();
        lines.push(Line { name: POWERS[style].0.into(), style, points });
    }
    drawing::lines(
        area,
        &lines,
        [
            ("power k", &Axis::Labels(powers.iter().map(u64::to_string).collect())),
            (name, &Axis::Numbers),
        ],
    )
}

fn heat_map(area: &Area, group: &Group) -> Drawn {
    let places = || group.pdim_and_reg.keys();
    let (across, up) = (
        Categories::of(places().map(|place| place.0)),
        Categories::of(places().map(|place| place.1)),
    );
    let cells = group
        .pdim_and_reg
        .iter()
        .map(|(&(pdim, reg), &count)| ((across.position(pdim), up.position(reg)), count));
    drawing::heat_map(
        area,
        cells,
        [("projective dimension", &across.labels()), ("regularity", &up.labels())],
    )
}
