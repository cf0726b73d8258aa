//! The plots of the report, as SVG.
//!
//! Series take the colours of Okabe and Ito, and differ in their markers too. The heat map goes
//! from light to dark in one hue, and prints its numbers.

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::distribution::Distribution;
use super::group::{BOUNDS, Group};
use super::measures::{self, Growth, Measure, POWERS};
use super::summary_csv::scarf_label;
use super::values::COMPLEXES;

const SIZE: (u32, u32) = (640, 420);
const FONT: (&str, u32) = ("sans-serif", 17);
const COLOURS: [RGBColor; BOUNDS + 1] = [
    RGBColor(230, 159, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(213, 94, 0),
    BLACK,
];
const GRID: RGBColor = RGBColor(228, 228, 228);
/// An axis of categories with more values than this puts neighbouring ones together.
const MOST_CATEGORIES: usize = 14;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

#[derive(serde::Serialize)]
pub(super) struct Plot {
    pub file: String,
    title: String,
    caption: String,
    pub svg: String,
}

/// The plots that the table has the columns for.
pub(super) fn all(
    group: &Group,
    measured: &[(&Measure, &Distribution)],
) -> Result<Vec<Plot>, String> {
    let mean = |sums: &[f64]| {
        (0u32..)
            .zip(sums)
            .map(|(degree, sum)| (degree.into(), (sum / group.ideals as f64).log10()))
            .collect_vec()
    };
    let of_bounds = |points: &dyn Fn(usize) -> Vec<(f64, f64)>| {
        (0..BOUNDS).map(|number| (number, points(number))).collect_vec()
    };
    let mut ranks = of_bounds(&|number| mean(&group.complexes[number].rank_sums));
    ranks.push((BOUNDS, mean(&group.betti_sums)));
    let tightness = of_bounds(&|number| {
        group.complexes[number]
            .tightness
            .iter()
            .map(|(&q, &(count, sum))| (q as f64, sum / count as f64))
            .collect()
    });
    let has_points = |series: &[(usize, Vec<_>)]| series.iter().any(|line| !line.1.is_empty());

    let mut plots = Vec::new();
    let mut add = |is_possible: bool, texts: [&str; 3], draw: &dyn Fn(&Area) -> Drawn| {
        if is_possible {
            let mut svg = String::new();
            let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            area.fill(&WHITE)
                .and_then(|()| draw(&area))
                .and_then(|()| area.present())
                .map_err(|error| error.to_string())?;
            drop(area);
            let [file, title, caption] = texts.map(String::from);
            plots.push(Plot { file, title, caption, svg });
        }
        Ok::<_, String>(())
    };
    let texts = [
        "scarf-numbers",
        "Scarf numbers",
        "The least size l of a set of generators with a gap. The pivot resolution saves 1 part in \
         2^l of the Taylor resolution.",
    ];
    add(!group.scarf_numbers.is_empty(), texts, &|area| scarf_numbers(area, group))?;
    let texts = [
        "ranks",
        "Ranks against Betti numbers",
        "The mean rank in each homological degree, over all ideals.",
    ];
    add(has_points(&ranks), texts, &|area| {
        log_lines(area, &ranks, ["homological degree", "mean rank (log scale)"])
    })?;
    let texts = [
        "tightness",
        "Tightness",
        "The total rank divided by the total Betti number, as a geometric mean. At 1 the bound is \
         exact.",
    ];
    add(has_points(&tightness), texts, &|area| {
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
    add(!group.pdim_and_reg.is_empty(), texts, &|area| heat_map(area, group))?;
    for (measure, growth) in measures::growths(measured) {
        let name = measure.column.invariant.name;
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

fn frame<'a, 'b>(area: &'a Area<'b>) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(16).x_label_area_size(48).y_label_area_size(76);
    builder
}

/// At most six characters.
fn compact(count: f64) -> String {
    if count < 1e6 { format!("{count:.0}") } else { format!("{count:.1e}") }
}

fn centred(colour: &RGBColor, size: u32, vertical: VPos) -> TextStyle<'_> {
    (FONT.0, size).into_font().color(colour).pos(Pos::new(HPos::Center, vertical))
}

/// The values along an axis, as runs of one or more. ∞ is always a run of its own.
struct Categories(Vec<(u128, u128)>);

impl Categories {
    fn of(values: impl Iterator<Item = u128>) -> Self {
        let (finite, infinite): (Vec<_>, Vec<_>) = values.partition(|&value| value < u128::MAX);
        let runs =
            finite.into_iter().minmax().into_option().into_iter().flat_map(|(least, greatest)| {
                let width = (greatest - least) / MOST_CATEGORIES as u128 + 1;
                (0..=(greatest - least) / width).map(move |run| {
                    (
                        least + run * width,
                        (least + run * width).saturating_add(width - 1).min(greatest),
                    )
                })
            });
        Self(runs.chain(infinite.first().map(|&value| (value, value))).collect())
    }

    fn position(&self, value: u128) -> usize {
        self.0.partition_point(|run| run.1 < value)
    }

    fn range(&self) -> std::ops::Range<f64> {
        -0.5..self.0.len() as f64 - 0.5
    }

    fn label(&self, position: f64) -> String {
        match self
            .0
            .get(position.round() as usize)
            .filter(|_| (position - position.round()).abs() < 0.01)
        {
            Some(&(from, to)) if from == to => scarf_label(from).replace("inf", "∞"),
            Some(&(from, _)) => format!("{}+", compact(from as f64)),
            None => String::new(),
        }
    }
}

fn scarf_numbers(area: &Area, group: &Group) -> Drawn {
    let axis = Categories::of(group.scarf_numbers.keys().copied());
    let mut counts = vec![0.0; axis.0.len()];
    group
        .scarf_numbers
        .iter()
        .for_each(|(&number, &count)| counts[axis.position(number)] += count as f64);
    let top = counts.iter().copied().fold(4.0, f64::max) * 1.1;
    let mut chart = frame(area).build_cartesian_2d(axis.range(), 0.0..top)?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_x_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID)
        .label_style(FONT)
        .x_desc("Scarf number")
        .y_desc("ideals");
    mesh.x_labels(counts.len() + 1)
        .y_labels(5)
        .x_label_formatter(&|x| axis.label(*x))
        .y_label_formatter(&|y| compact(*y))
        .draw()?;
    let bars = || (0u32..).map(f64::from).zip(counts.iter().copied()).filter(|bar| bar.1 > 0.0);
    chart.draw_series(bars().map(|(x, count)| {
        Rectangle::new([(x - 0.35, 0.0), (x + 0.35, count)], COLOURS[1].filled())
    }))?;
    chart.draw_series(bars().map(|(x, count)| {
        Text::new(compact(count), (x, count + top / 100.0), centred(&BLACK, 15, VPos::Bottom))
    }))?;
    Ok(())
}

/// A small polygon with as many corners as tell this series from the others.
fn marker(series: usize) -> Vec<(i32, i32)> {
    let (corners, turn) = [(3, 0.0), (4, 0.5), (4, 0.0), (3, 0.5), (5, 0.0), (12, 0.0)][series];
    let corner =
        |k: i32| (std::f64::consts::TAU * (f64::from(k) + turn) / f64::from(corners)).sin_cos();
    let radius = if corners > 4 { 4.0 } else { 5.5 };
    (0..corners)
        .map(corner)
        .map(|(x, y)| ((radius * x).round() as i32, (-radius * y).round() as i32))
        .collect()
}

/// The points hold the logarithms of what is plotted.
fn log_lines(
    area: &Area,
    series: &[(usize, Vec<(f64, f64)>)],
    [x_name, y_name]: [&str; 2],
) -> Drawn {
    let points = || series.iter().flat_map(|line| &line.1);
    let span = |values: &mut dyn Iterator<Item = f64>| {
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    };
    let ((left, right), (bottom, top)) =
        (span(&mut points().map(|point| point.0)), span(&mut points().map(|point| point.1)));
    let (bottom, top) = (bottom.floor(), top.ceil().max(bottom.floor() + 1.0));
    let power = |y: &f64| match y.round() as i32 {
        _ if !is_whole(*y) => String::new(),
        exponent @ -3..=4 => format!("{:.*}", (-exponent).max(0) as usize, 10f64.powi(exponent)),
        exponent => format!("1e{exponent}"),
    };
    let (legend, area) = area.split_vertically(34);
    let margin = (top - bottom) / 40.0;
    let mut chart =
        frame(&area).build_cartesian_2d(left - 0.5..right + 0.5, bottom - margin..top + margin)?;
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0).bold_line_style(GRID).label_style(FONT).x_desc(x_name).y_desc(y_name);
    mesh.x_labels(((right - left) as usize + 2).min(13))
        .y_labels(((top - bottom) as usize + 1).min(10))
        .y_label_formatter(&power);
    mesh.x_label_formatter(&if_whole).draw()?;
    let mut x = 24;
    for (number, line) in series.iter().filter(|line| !line.1.is_empty()) {
        let name = if *number == BOUNDS { "Betti" } else { COMPLEXES[*number].1 };
        draw_line(&mut chart, *number, line)?;
        x = draw_legend(&legend, x, *number, name)?;
    }
    Ok(())
}

/// Draws one entry, and returns where the next begins.
fn draw_legend(legend: &Area, x: i32, series: usize, name: &str) -> Drawn<i32> {
    let style = (FONT.0, 16).into_font().color(&BLACK).pos(Pos::new(HPos::Left, VPos::Center));
    legend.draw(
        &(EmptyElement::at((x, 24))
            + Polygon::new(marker(series), COLOURS[series].filled())
            + Text::new(name.to_owned(), (10, 0), style)),
    )?;
    Ok(x + 38 + 7 * name.chars().count() as i32)
}

fn draw_line(chart: &mut Chart, series: usize, points: &[(f64, f64)]) -> Drawn {
    let colour = COLOURS[series];
    chart.draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(2)))?;
    let marked = points.iter().step_by(points.len().div_ceil(50));
    chart
        .draw_series(marked.map(|&point| {
            EmptyElement::at(point) + Polygon::new(marker(series), colour.filled())
        }))?;
    Ok(())
}

fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() < 1e-6
}

fn if_whole(value: &f64) -> String {
    if is_whole(*value) { compact(value.abs()) } else { String::new() }
}

fn growth_lines(area: &Area, growth: &Growth<&Distribution>, name: &str, has_bars: bool) -> Drawn {
    let span = |values: &Distribution| {
        [&values.least, &values.greatest].map(|end| end.as_ref().map_or(0.0, |end| end.0))
    };
    let points = || growth.iter().flatten();
    let (left, right) =
        points().map(|point| point.0 as f64).minmax().into_option().unwrap_or_default();
    let top = points().map(|point| span(point.1)[1]).fold(1.0, f64::max);
    let (legend, area) = area.split_vertically(34);
    let mut chart =
        frame(&area).build_cartesian_2d(left - 0.5..right + 0.5, -top / 40.0..top * 1.05)?;
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0).bold_line_style(GRID).label_style(FONT).x_desc("power k").y_desc(name);
    if has_bars {
        mesh.y_labels((top.min(8.0) as usize) + 2).y_label_formatter(&if_whole);
    }
    mesh.x_labels((right - left).min(11.0) as usize + 2).x_label_formatter(&if_whole).draw()?;
    let drawn = growth.iter().enumerate().filter(|(_, points)| !points.is_empty()).collect_vec();
    let mut x = 24;
    for (number, &(kind, points)) in drawn.iter().enumerate() {
        // Series often agree, so they stand a little apart.
        let at = |k: u64| k as f64 + 0.08 * (number as f64 - (drawn.len() - 1) as f64 / 2.0);
        let bar = |&(k, values): &(u64, _)| {
            PathElement::new(span(values).map(|y| (at(k), y)), COLOURS[kind])
        };
        chart.draw_series(points.iter().filter(|_| has_bars).map(bar))?;
        draw_line(
            &mut chart,
            kind,
            &points.iter().map(|(k, values)| (at(*k), values.mean())).collect_vec(),
        )?;
        x = draw_legend(&legend, x, kind, POWERS[kind])?;
    }
    Ok(())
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
    let cells = cells.into_grouping_map().sum().into_iter().sorted().collect_vec();
    let most = cells.iter().map(|cell| cell.1).max().unwrap_or(1) as f64;
    let mut chart = frame(area).build_cartesian_2d(across.range(), up.range())?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh()
        .label_style(FONT)
        .x_desc("projective dimension")
        .y_desc("regularity")
        .x_labels(across.0.len() + 1)
        .y_labels(up.0.len() + 1);
    mesh.x_label_formatter(&|x| across.label(*x)).y_label_formatter(&|y| up.label(*y)).draw()?;
    for ((x, y), count) in cells {
        let (x, y, depth) = (x as f64, y as f64, (count as f64).ln_1p() / most.ln_1p());
        let mix = |light: f64, dark: f64| (light + (dark - light) * depth) as u8;
        let colour = RGBColor(mix(235.0, 8.0), mix(243.0, 60.0), mix(251.0, 130.0));
        chart.draw_series([Rectangle::new(
            [(x - 0.48, y - 0.48), (x + 0.48, y + 0.48)],
            colour.filled(),
        )])?;
        let style = centred(
            if depth > 0.55 { &WHITE } else { &BLACK },
            if across.0.len() > 10 { 12 } else { 15 },
            VPos::Center,
        );
        chart.draw_series([Text::new(compact(count as f64), (x, y), style)])?;
    }
    Ok(())
}
