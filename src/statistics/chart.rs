//! A plot of any columns of a table against one another.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::drawing::{self, Axis, Categories, Line};
use super::measures::Measure;
use super::sweep_table::{SweepTable, TableRow};
use super::values::number;
use crate::base::error::{Error, Result};
use crate::base::setting::setting;
use crate::invariants::cell_text::GroupKey;
use crate::read::lines::decode;
use crate::read::{Source, quoted};

const MOST_LINES: usize = 24;
const MOST_LABELS: usize = 40;
const MOST_POINTS: usize = 100_000;

pub(crate) struct Chart<'a> {
    pub x: &'a str,
    pub ys: &'a [String],
    pub by: Option<&'a str>,
    pub is_grid: bool,
}

/// A cell that sorts as groups do.
type Label = (Vec<GroupKey>, String);

/// The ideals at one point, and the mean, the least and the greatest of their values.
#[derive(Clone, Copy)]
struct Point(u64, [f64; 3]);

impl Chart<'_> {
    /// The SVG, and a note on any ideals that it leaves out.
    pub fn draw(&self, source: &Source) -> Result<(String, Option<String>)> {
        let mut table = SweepTable::open(source, Some(self.x))?;
        let place = |name: &str| {
            table
                .column(name)
                .or_else(|| table.column(&format!("mean({name})")))
                .ok_or_else(|| table.lacks(name))
        };
        let (x, by) = (place(self.x)?, self.by.map(place).transpose()?);
        let ys: Vec<_> = self.ys.iter().map(|y| place(y)).try_collect()?;
        let names = ys.iter().map(|&y| table.header(y).to_owned()).collect_vec();
        let no_number = |name: &str| {
            Error::Invalid(format!(
                "{} takes a column of numbers, or of yes or no, and {name} is none",
                setting("y")
            ))
        };
        let mut measures: Vec<_> = (names.iter().filter(|_| !self.is_grid))
            .map(|name| {
                Measure::new(if table.is_summary(name) { "" } else { name })
                    .ok_or_else(|| no_number(name))
            })
            .try_collect()?;

        // By the value of `by`, or in a grid that of y; by the number of y; and by the value of x.
        let mut points = BTreeMap::<(String, usize, String), Point>::new();
        let (mut row, mut all, mut left_out) = (TableRow::default(), 0, 0);
        while table.read(&mut row)? {
            let cell = |place| decode(row.cell(place)).trim().to_owned();
            let mut is_whole = true;
            for (number, &y) in ys.iter().enumerate() {
                let is_sound =
                    table.status(&row).is_none_or(|status| status == "ok") && !cell(x).is_empty();
                let (line, value) = match measures.get_mut(number) {
                    _ if !is_sound => (String::new(), None),
                    Some(measure) => (by.map(cell).unwrap_or_default(), measure.read(&cell(y))),
                    None => (cell(y), (!cell(y).is_empty()).then_some(0.0)),
                };
                if measures.get(number).is_some_and(|measure| measure.is_foreign) {
                    return Err(table.invalid(
                        row.line,
                        format!("{} holds {}, which is no number", names[number], quoted(&cell(y))),
                    ));
                }
                is_whole &= value.is_some();
                let Some(value) = value else { continue };
                let Point(count, [mean, least, greatest]) =
                    points.entry((line, number, cell(x))).or_insert(Point(0, [value; 3]));
                *count += row.weight;
                *mean += (value - *mean) * (row.weight as f64 / *count as f64);
                (*least, *greatest) = (least.min(value), greatest.max(value));
            }
            (all, left_out) = (all + row.weight, left_out + if is_whole { 0 } else { row.weight });
            require_at_most(points.len(), MOST_POINTS, "points")?;
        }
        if points.is_empty() {
            return Err(Error::Invalid(format!(
                "there is nothing to draw: no finished row of {} has all these values",
                source.name()
            )));
        }
        let svg = match self.is_grid {
            true => grid(&points, [table.header(x), &names[0]]),
            false => self.lines(&points, &table, x, &names),
        };
        let note = format!(
            "{left_out} of {all} ideals are left out, since they failed, or a value is empty or infinite"
        );
        Ok((svg?, (left_out > 0).then_some(note)))
    }

    fn lines(
        &self,
        points: &BTreeMap<(String, usize, String), Point>,
        table: &SweepTable,
        x: usize,
        names: &[String],
    ) -> Result<String> {
        let values = labels(points.keys().map(|key| &key.2));
        let is_numeric =
            values.iter().all(|value| number(value).is_some_and(|value| value.abs() < 1e270));
        require_at_most(
            if is_numeric { 0 } else { values.len() },
            MOST_LABELS,
            "values of x that are no finite numbers",
        )?;
        let position = |text: &String| match is_numeric {
            true => number(text).unwrap_or_default(),
            false => values.iter().position(|value| value == text).unwrap_or_default() as f64,
        };
        // The extremes of several groups have an extreme, where other columns have a mean.
        let kinds = names.iter().map(|name| {
            ["min(", "max("]
                .iter()
                .position(|start| table.is_summary(name) && name.starts_with(start))
        });
        let kinds = kinds.map(|extreme| extreme.map_or(0, |extreme| 1 + extreme)).collect_vec();
        let titles = names
            .iter()
            .map(
                |name| {
                    if table.is_summary(name) { name.clone() } else { format!("mean of {name}") }
                },
            )
            .collect_vec();
        let mut lines = Vec::new();
        for (group, y) in
            labels(points.keys().map(|key| &key.0)).into_iter().cartesian_product(0..names.len())
        {
            let own = points.iter().filter(|(key, _)| (&key.0, key.1) == (&group, y));
            let points = own
                .map(|(key, point)| (position(&key.2), point.1[kinds[y]]))
                .sorted_by(|a, b| a.0.total_cmp(&b.0));
            let of_group = self.by.map(|by| format!("{by} = {group}"));
            let name =
                (names.len() > 1).then(|| titles[y].clone()).into_iter().chain(of_group).join(", ");
            lines.push(Line { name, style: lines.len(), points: points.collect() });
            require_at_most(lines.len(), MOST_LINES, "lines")?;
        }
        let across = if is_numeric { Axis::Numbers } else { Axis::Labels(values) };
        let y_name = if let [only] = &titles[..] { only } else { "" };
        drawing::svg(|area| {
            drawing::lines(area, &lines, [(table.header(x), &across), (y_name, &Axis::Numbers)])
        })
    }
}

fn require_at_most(count: usize, most: usize, what: &str) -> Result<()> {
    if count > most {
        Err(Error::Invalid(format!("the plot has more {what} than the limit of {most}")))
    } else {
        Ok(())
    }
}

/// The distinct ones, in the order of groups.
fn labels<'a>(cells: impl Iterator<Item = &'a String>) -> Vec<String> {
    cells
        .unique()
        .map(|cell| -> Label { (GroupKey::of(cell), cell.clone()) })
        .sorted()
        .map(|label| label.1)
        .collect()
}

fn grid(points: &BTreeMap<(String, usize, String), Point>, names: [&str; 2]) -> Result<String> {
    // An axis of whole numbers has no gaps, and puts neighbours together if it must.
    let axis = |values: Vec<String>| -> Result<(Vec<String>, BTreeMap<String, usize>)> {
        let whole =
            |value: &String| if value == "inf" { Some(u128::MAX) } else { value.parse().ok() };
        let Some(numbers) = values.iter().map(whole).collect::<Option<Vec<_>>>() else {
            require_at_most(values.len(), MOST_LABELS, "values on an axis")?;
            return Ok((values.clone(), values.into_iter().zip(0..).collect()));
        };
        let runs = Categories::of(numbers.iter().copied());
        Ok((
            runs.labels(),
            values.into_iter().zip(numbers.iter().map(|&number| runs.position(number))).collect(),
        ))
    };
    let (across, up) = (
        axis(labels(points.keys().map(|key| &key.2)))?,
        axis(labels(points.keys().map(|key| &key.0)))?,
    );
    let cells = points.iter().map(|(key, point)| ((across.1[&key.2], up.1[&key.0]), point.0));
    drawing::svg(|area| drawing::heat_map(area, cells, [(names[0], &across.0), (names[1], &up.0)]))
}
