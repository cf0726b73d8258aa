//! One pass over a sweep's table, gathering all that `stats` and `report` say.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::distribution::{Distribution, Witness};
use super::group::Group;
use super::measures::Measure;
use super::sweep_table::{SweepTable, TableRow};
use super::values::{self, COMPLEXES, NUMBERS, Values};
use crate::Status;
use crate::base::error::{Error, Result};
use crate::base::setting::setting;
use crate::invariants::cell_text::GroupKey;
use crate::query::split_list;
use crate::read::Source;
use crate::read::lines::decode;

/// Rows that agree in every column that matters are counted together, up to this many bytes.
const PENDING_BYTES: usize = 48 << 20;
/// Past this many distinct values in all, the largest distributions are coarsened.
const MOST_VALUES: usize = 2_000_000;
const FEW_VALUES: usize = 64;
const MOST_GROUPS: usize = 2000;
/// Ends a cell in a key. It ends a line too, so no cell holds it.
const END_OF_CELL: u8 = b'\r';

pub(crate) struct Statistics {
    pub(super) by: Vec<String>,
    /// Sorted by their values in the `by` columns.
    pub(super) groups: Vec<(Vec<String>, Group)>,
    measures: Vec<Measure>,
    /// What the figures lack, and how to get it.
    pub advice: Option<String>,
}

struct Pending {
    line: u64,
    /// In a table of counts, the index of its first ideal.
    first: u64,
    times: u64,
    witness: Rc<Witness>,
}

struct Gathering {
    table: SweepTable,
    by: usize,
    names: Vec<String>,
    measures: Vec<Measure>,
    /// Of the `by` columns, of `names`, and of the measures.
    places: Vec<Option<usize>>,
    pending: FxHashMap<Vec<u8>, Pending>,
    groups: FxHashMap<Vec<String>, Group>,
    /// The first line with a name that is not UTF-8.
    not_utf8: Option<u64>,
}

impl Gathering {
    fn run(&mut self) -> Result<()> {
        let labels = self.table.labels();
        let places = self.places.iter().flatten().copied().collect_vec();
        let (mut row, mut key, mut bytes, mut rows) = (TableRow::default(), Vec::new(), 0, 0u64);
        while self.table.read(&mut row)? {
            rows += 1;
            key.clear();
            for &place in &places {
                key.extend_from_slice(row.cell(place));
                key.push(END_OF_CELL);
            }
            let first = labels[0]
                .filter(|_| self.table.has_counts())
                .and_then(|place| values::whole(decode(row.cell(place)).trim()).parse().ok());
            let (first, mut times) = (first.unwrap_or(rows), row.weight);
            if let Some(status) = self.table.has_counts().then(|| self.table.status(&row)).flatten()
            {
                key.extend(status.bytes());
            }
            if let Some(pending) = self.pending.get_mut(&key) {
                pending.times += times;
                if pending.first <= first {
                    continue;
                }
                times = pending.times;
            }
            if labels[1].is_some_and(|name| str::from_utf8(row.cell(name)).is_err()) {
                self.not_utf8.get_or_insert(row.line);
            }
            let [index, name, ideal] =
                labels.map(|place| place.map(|place| decode(row.cell(place)).trim().to_owned()));
            let witness = Rc::new(Witness {
                index: index.unwrap_or_else(|| format!("row {rows}")),
                name: name.unwrap_or_default(),
                ideal: ideal.unwrap_or_default(),
            });
            bytes += 256 + key.len() + witness.name.len() + witness.ideal.len();
            self.pending.insert(key.clone(), Pending { line: row.line, first, times, witness });
            if bytes > PENDING_BYTES {
                bytes = 0;
                self.flush()?;
            }
        }
        self.flush()
    }

    fn flush(&mut self) -> Result<()> {
        for (key, Pending { line, times, witness, .. }) in
            self.pending.drain().sorted_unstable_by_key(|entry| entry.1.first)
        {
            let key = decode(&key);
            let mut cells = key.split(char::from(END_OF_CELL)).map(str::trim);
            let group = cells.by_ref().take(self.by).map(String::from).collect();
            let group = self.groups.entry(group).or_default();
            let named = (self.names.iter().zip(&self.places[self.by..]))
                .map(|(name, place)| (&name[..], place.and_then(|_| cells.next())));
            let named = named.collect_vec();
            let failure = Status::ALL
                .into_iter()
                .find(|status| status.is_failure() && key.ends_with(status.name()));
            let values = failure
                .map_or_else(|| Values::parse(&named), |status| Ok(Values::none(status.name())))
                .and_then(|values| group.add(&values, times, &witness).map(|()| values))
                .map_err(|why| self.table.invalid(line, why))?;
            group.measured.resize_with(self.measures.len(), Distribution::default);
            for ((measure, measured), cell) in self
                .measures
                .iter_mut()
                .zip(&mut group.measured)
                .zip(cells)
                .filter(|_| failure.is_none())
            {
                if let Some(value) = measure.read(cell).filter(|_| values.status == "ok") {
                    measured.add(value, times, &witness);
                }
            }
            if self.groups.len() > MOST_GROUPS {
                return Err(Error::Invalid(format!(
                    "{} gives more groups than the limit of {MOST_GROUPS}",
                    setting("by")
                )));
            }
        }
        let mut distributions =
            self.groups.values_mut().flat_map(Group::distributions).collect_vec();
        let mut values: usize = distributions.iter().map(|entry| entry.1.distinct_values()).sum();
        distributions.sort_by_key(|entry| (entry.0, std::cmp::Reverse(entry.1.distinct_values())));
        for (_, distribution) in distributions {
            let before = distribution.distinct_values();
            if values > MOST_VALUES && before > FEW_VALUES {
                distribution.coarsen(FEW_VALUES.max(before / 8));
                values -= before - distribution.distinct_values();
            }
        }
        Ok(())
    }
}

impl Statistics {
    /// Each of `by` may list several columns.
    pub fn gather(source: &Source, by: &[String]) -> Result<Self> {
        let by = by
            .iter()
            .flat_map(|list| split_list(list))
            .map(|name| name.trim().to_owned())
            .collect_vec();
        let (table, names) = (SweepTable::open(source, None)?, values::columns());
        if let Some(name) = by.iter().find(|name| table.column(name).is_none()) {
            return Err(Error::Invalid(format!(
                "{} has no column `{name}` to group by",
                source.name()
            )));
        }
        let (measured, measures): (Vec<_>, _) = Measure::among(&table).into_iter().unzip();
        let named = by.iter().chain(&names).map(|name| table.column(name));
        let places = named.chain(measured.into_iter().map(Some)).collect();
        let (pending, groups, not_utf8) = Default::default();
        let mut gathering =
            Gathering { table, by: by.len(), names, measures, places, pending, groups, not_utf8 };
        gathering.run()?;
        let Gathering { table, measures, groups, not_utf8, .. } = gathering;
        let by_value = |(cells, _): &(Vec<String>, _)| {
            cells.iter().map(|cell| GroupKey::of(cell)).collect_vec()
        };
        Ok(Self {
            by,
            groups: groups.into_iter().sorted_by_cached_key(by_value).collect(),
            advice: advice(&table, &measures, not_utf8),
            measures,
        })
    }

    /// The measures that have values in a group.
    pub(super) fn measured<'a>(&'a self, group: &'a Group) -> Vec<(&'a Measure, &'a Distribution)> {
        let all = self.measures.iter().zip(&group.measured);
        all.filter(|(measure, values)| !measure.is_foreign && values.count > 0).collect()
    }
}

fn advice(table: &SweepTable, measures: &[Measure], not_utf8: Option<u64>) -> Option<String> {
    let foreign = measures
        .iter()
        .filter(|measure| measure.is_foreign && measure.column.is_some())
        .map(|measure| {
            format!(
                "{} is left out, since it holds values that no sweep writes there",
                measure.name
            )
        });
    let bounds = COMPLEXES.map(|complex| format!("{}_ranks", complex.0));
    let in_full_table = bounds.iter().map(String::as_str).filter(|name| !name.starts_with("best"));
    let useful = ["betti", "status"].into_iter().chain(NUMBERS).chain(in_full_table);
    let useful = useful.filter(|name| *name != "status" || !table.has_counts());
    let missing = useful.filter(|name| table.column(name).is_none()).join(",");
    // A table of other invariants was not made for the bounds.
    let is_about_bounds = measures.iter().all(Measure::is_in_full_table)
        || bounds.iter().any(|name| table.column(name).is_some());
    let missing = (is_about_bounds && !missing.is_empty()).then(|| {
        let hint = format!("for the figures that are missing, add {missing} to");
        match table.has_counts() {
            true => format!("{hint} {}", setting("count-by")),
            false => {
                format!("{hint} {}, or sweep with {}", setting("columns"), setting("columns all"))
            }
        }
    });
    let garbled = not_utf8.map(|line| {
        format!("line {line} is not UTF-8, so names may be garbled; save the table as UTF-8")
    });
    Some(foreign.chain(missing).chain(garbled).join("; ")).filter(|advice| !advice.is_empty())
}
