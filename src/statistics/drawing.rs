//! Lines, bars and heat maps, as SVG.
//!
//! Lines take the colours of Okabe and Ito, and differ in their markers too. The heat map goes
//! from light to dark in one hue, and prints its numbers.

use std::ops::Range;

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::summary_csv::{figure, scarf_label};
use crate::base::error::{Error, Result};

const SIZE: (u32, u32) = (640, 420);
const FONT: (&str, u32) = ("sans-serif", 17);
const COLOURS: [RGBColor; 7] = [
    RGBColor(230, 159, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(213, 94, 0),
    RGBColor(86, 180, 233),
    BLACK,
];
const GRID: RGBColor = RGBColor(228, 228, 228);
/// An axis of whole numbers with more values than this puts neighbouring ones together.
const MOST_CATEGORIES: usize = 14;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
type Frame<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub(super) fn svg(draw: impl FnOnce(&Area) -> Drawn) -> Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present());
    drop(area);
    drawn.map(|()| svg).map_err(|error| Error::Failed(format!("cannot draw a plot: {error}")))
}

/// At most six characters.
fn compact(count: f64) -> String {
    if count < 1e6 { format!("{count:.0}") } else { format!("{count:.1e}") }
}

fn text(size: u32, colour: &RGBColor, anchor: (HPos, VPos)) -> TextStyle<'_> {
    (FONT.0, size).into_font().color(colour).pos(Pos::new(anchor.0, anchor.1))
}

/// Whole numbers along an axis, as runs of one or more. ∞ is always a run of its own.
pub(super) struct Categories(Vec<(u128, u128)>);

impl Categories {
    pub fn of(values: impl Iterator<Item = u128>) -> Self {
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

    pub fn position(&self, value: u128) -> usize {
        self.0.partition_point(|run| run.1 < value)
    }

    pub fn labels(&self) -> Vec<String> {
        let label = |&(from, to): &(u128, u128)| match from == to {
            true => scarf_label(from).replace("inf", "∞"),
            false => format!("{}+", compact(from as f64)),
        };
        self.0.iter().map(label).collect()
    }
}

/// What the coordinates along an axis stand for.
pub(super) enum Axis {
    Numbers,
    /// Each is the logarithm of a number.
    Logarithms,
    /// Each is the position of a label.
    Labels(Vec<String>),
}

/// The ends of an axis, and its marks.
struct Scale(Range<f64>, Vec<(f64, String)>);

impl Axis {
    fn scale(&self, values: impl Iterator<Item = f64> + Clone) -> Scale {
        let (mut low, mut high) = values.clone().minmax().into_option().unwrap_or_default();
        if let Self::Labels(labels) = self {
            let longest = labels.iter().map(|label| label.chars().count()).max().unwrap_or(1);
            let marks = (0u32..).map(f64::from).zip(labels.iter().cloned());
            return Scale(
                -0.5..labels.len() as f64 - 0.5,
                marks.step_by((labels.len() * (longest + 1)).div_ceil(64).max(1)).collect(),
            );
        }
        let is_logarithmic = matches!(self, Self::Logarithms);
        if is_logarithmic {
            (low, high) = (low.floor(), high.ceil().max(low.floor() + 1.0));
        } else if high - low <= high.abs() * 1e-5 {
            let room = (high.abs() / 10.0).max(if high.fract() == 0.0 { 1.0 } else { 0.0 });
            (low, high) = (low - room, high + room);
        }
        let is_whole = is_logarithmic || { values }.all(|value| value.fract() == 0.0);
        let rough = ((high - low) / if is_whole && high.abs() < 1e3 { 12.0 } else { 7.0 })
            .max(if is_whole { 1.0 } else { 0.0 });
        let unit = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|times| times * unit)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * unit);
        let label = |value: f64| match value.round() as i32 {
            _ if !is_logarithmic => figure(format!("{value:.5e}").parse().unwrap_or(value))
                .replace("00000e", "e")
                .replace(".e", "e"),
            exponent @ -3..=4 => {
                format!("{:.*}", (-exponent).max(0) as usize, 10f64.powi(exponent))
            }
            exponent => format!("1e{exponent}"),
        };
        let (low, high) = (low - (high - low) / 25.0, high + (high - low) / 25.0);
        let marks = ((low / step).ceil() as i64..=(high / step).floor() as i64)
            .map(|times| times as f64 * step);
        Scale(low..high, marks.map(|value| (value, label(value))).collect())
    }
}

/// Draws two axes with their names, and any lines across from their marks.
fn frame<'a, 'b>(
    area: &'a Area<'b>,
    [(x_name, x), (y_name, y)]: [(&str, Scale); 2],
    has_grid: [bool; 2],
) -> Drawn<Frame<'a, 'b>> {
    let widest = y.1.iter().map(|mark| mark.1.chars().count() as u32).max().unwrap_or(0).min(24);
    let mut builder = ChartBuilder::on(area);
    builder.margin(16).x_label_area_size(48).y_label_area_size(44 + 8 * widest);
    let mut frame = builder.build_cartesian_2d(x.0.clone(), y.0.clone())?;
    frame
        .configure_mesh()
        .disable_mesh()
        .x_labels(0)
        .y_labels(0)
        .label_style(FONT)
        .x_desc(x_name)
        .y_desc(y_name)
        .draw()?;
    for (axis, marks) in [&x.1, &y.1].into_iter().enumerate() {
        for (at, label) in marks {
            let (ends, tick, anchor) = match axis {
                0 => ([(*at, y.0.start), (*at, y.0.end)], (0, 5), (HPos::Center, VPos::Top)),
                _ => ([(x.0.start, *at), (x.0.end, *at)], (-5, 0), (HPos::Right, VPos::Center)),
            };
            frame.draw_series(has_grid[axis].then(|| PathElement::new(ends, GRID)))?;
            // The frame would clip a mark, so it goes on the area round that.
            let (foot, corner) = (frame.backend_coord(&ends[0]), area.get_base_pixel());
            let mark = EmptyElement::at((foot.0 - corner.0, foot.1 - corner.1))
                + PathElement::new([(0, 0), tick], BLACK)
                + Text::new(label.clone(), (2 * tick.0, 2 * tick.1), text(FONT.1, &BLACK, anchor));
            area.draw(&mark)?;
        }
    }
    Ok(frame)
}

pub(super) fn bars(
    area: &Area,
    counts: &[u64],
    labels: Vec<String>,
    [x_name, y_name]: [&str; 2],
) -> Drawn {
    let top = (counts.iter().copied().fold(4, u64::max) as f64 * 1.06).ceil();
    let mut up = Axis::Numbers.scale([0.0, top].into_iter());
    up.0.start = 0.0;
    let mut frame = frame(
        area,
        [(x_name, Axis::Labels(labels).scale([].into_iter())), (y_name, up)],
        [false, true],
    )?;
    for (x, count) in (0u32..)
        .map(f64::from)
        .zip(counts.iter().map(|&count| count as f64))
        .filter(|bar| bar.1 > 0.0)
    {
        frame.draw_series([Rectangle::new(
            [(x - 0.35, 0.0), (x + 0.35, count)],
            COLOURS[1].filled(),
        )])?;
        frame.draw_series([Text::new(
            compact(count),
            (x, count + top / 100.0),
            text(15, &BLACK, (HPos::Center, VPos::Bottom)),
        )])?;
    }
    Ok(())
}

pub(super) struct Line {
    /// For the legend, unless it is empty.
    pub name: String,
    pub style: usize,
    pub points: Vec<(f64, f64)>,
}

/// A small polygon with as many corners as tell this line from the others.
fn marker(style: usize) -> Polygon<(i32, i32)> {
    let shapes = [(3, 0.0), (4, 0.5), (4, 0.0), (3, 0.5), (5, 0.0), (3, 0.75), (12, 0.0)];
    let (corners, turn) = shapes[(style + style / COLOURS.len()) % shapes.len()];
    let corner =
        |k: i32| (std::f64::consts::TAU * (f64::from(k) + turn) / f64::from(corners)).sin_cos();
    let radius = if corners > 4 { 4.0 } else { 5.5 };
    let outline = (0..corners)
        .map(corner)
        .map(|(x, y)| ((radius * x).round() as i32, (-radius * y).round() as i32));
    Polygon::new(outline.collect_vec(), COLOURS[style % COLOURS.len()].filled())
}

/// Lines that share a style and have no name are drawn thin and bare, as error bars are.
pub(super) fn lines(
    area: &Area,
    lines: &[Line],
    [(x_name, x), (y_name, y)]: [(&str, &Axis); 2],
) -> Drawn {
    let (mut left, mut top) = (24, 0);
    for line in lines.iter().filter(|line| !(line.name.is_empty() || line.points.is_empty())) {
        let width = 34 + 7 * line.name.chars().count() as i32;
        if top == 0 || left + width > SIZE.0 as i32 {
            (left, top) = (24, top + 20);
        }
        let name =
            Text::new(line.name.clone(), (10, 0), text(16, &BLACK, (HPos::Left, VPos::Center)));
        area.draw(&(EmptyElement::at((left, top)) + marker(line.style) + name))?;
        left += width;
    }
    let (points, area) = (lines.iter().flat_map(|line| &line.points), area.split_vertically(top).1);
    let scales = [
        (x_name, x.scale(points.clone().map(|point| point.0))),
        (y_name, y.scale(points.map(|point| point.1))),
    ];
    let mut frame = frame(&area, scales, [true; 2])?;
    for line in lines.iter().filter(|line| !line.points.is_empty()) {
        let is_bar = line.name.is_empty() && lines.len() > 1;
        let stroke = COLOURS[line.style % COLOURS.len()].stroke_width(if is_bar { 1 } else { 2 });
        frame.draw_series(LineSeries::new(line.points.iter().copied(), stroke))?;
        let marked = line.points.iter().step_by(line.points.len().div_ceil(50)).filter(|_| !is_bar);
        frame.draw_series(marked.map(|&point| EmptyElement::at(point) + marker(line.style)))?;
    }
    Ok(())
}

/// Each cell is at the positions of two labels. Counts for one place are added up.
pub(super) fn heat_map(
    area: &Area,
    cells: impl Iterator<Item = ((usize, usize), u64)>,
    axes: [(&str, &Vec<String>); 2],
) -> Drawn {
    let cells = cells.into_grouping_map().sum().into_iter().sorted().collect_vec();
    let (most, columns) =
        (cells.iter().map(|cell| cell.1).max().unwrap_or(1) as f64, axes[0].1.len());
    let mut frame = frame(
        area,
        axes.map(|(name, labels)| (name, Axis::Labels(labels.clone()).scale([].into_iter()))),
        [false; 2],
    )?;
    for ((x, y), count) in cells {
        let (x, y, depth) = (x as f64, y as f64, (count as f64).ln_1p() / most.ln_1p());
        let mix = |light: f64, dark: f64| (light + (dark - light) * depth) as u8;
        let colour = RGBColor(mix(235.0, 8.0), mix(243.0, 60.0), mix(251.0, 130.0));
        frame.draw_series([Rectangle::new(
            [(x - 0.48, y - 0.48), (x + 0.48, y + 0.48)],
            colour.filled(),
        )])?;
        let style = text(
            (170 / columns as u32).clamp(6, 15),
            if depth > 0.55 { &WHITE } else { &BLACK },
            (HPos::Center, VPos::Center),
        );
        frame.draw_series([Text::new(compact(count as f64), (x, y), style)])?;
    }
    Ok(())
}
