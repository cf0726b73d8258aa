//! The rows that share the values of some columns: how many they are, which is the first, and the
//! extremes and means of other columns among them.

use std::cmp::Ordering;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Batch;
use super::moments::Moments;
use crate::Status;
use crate::ideals::Subject;
use crate::invariants::Cell;
use crate::invariants::cell_text::cell_text;

/// Ends each cell of a key. No UTF-8 text holds it, or the next.
const SEPARATOR: u8 = 0xff;
/// Ends the key of rows that failed, so that no name is taken for a status.
const FAILED: u8 = 0xfe;

/// Which columns of a batch are summarised, and how.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// The first so many columns tell the groups apart.
    pub keys: usize,
    pub has_example: bool,
    /// Each with how a better value compares to a worse.
    pub extremes: Vec<(usize, Ordering)>,
    pub means: Vec<usize>,
}

/// An ideal, which becomes text only if it is still wanted when it is stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub(crate) enum Witness {
    Ideal(Arc<Subject>),
    Text(String),
}

impl From<String> for Witness {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Witness> for String {
    fn from(witness: Witness) -> Self {
        match witness {
            Witness::Ideal(subject) => cell_text(&Cell::Ideal(&subject)),
            Witness::Text(text) => text,
        }
    }
}

impl Witness {
    fn of(batch: &Batch, row: usize) -> Self {
        batch
            .flat(row)
            .map_or(Self::Text(String::new()), |flat| Self::Ideal(flat.to_subject().into()))
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Ideal(subject) => size_of::<Subject>() + subject.bytes() as usize,
            Self::Text(text) => text.len(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct StoredNumber(pub Cell<'static>);

impl TryFrom<String> for StoredNumber {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Cell::from_text(&text).map(Self).ok_or("an extreme is no number")
    }
}

impl From<StoredNumber> for String {
    fn from(number: StoredNumber) -> Self {
        cell_text(&number.0)
    }
}

/// The best value so far, and the first ideal that has it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Extreme {
    pub value: StoredNumber,
    pub index: u64,
    pub witness: Witness,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Figures {
    pub count: u64,
    pub first: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub example: Option<Witness>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub extremes: Vec<Option<Extreme>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub means: Vec<Moments>,
}

/// A group as it is stored.
#[derive(Serialize, Deserialize)]
pub(crate) struct Group {
    /// At least one. Rows that failed have their status in place of every value.
    pub cells: Vec<String>,
    /// Where it is not stated, the cells tell.
    #[serde(default)]
    pub failed: Option<bool>,
    #[serde(flatten)]
    pub figures: Figures,
}

impl Group {
    pub fn looks_failed(&self) -> bool {
        let mut failures = Status::ALL.into_iter().filter(|status| status.is_failure());
        failures.any(|status| self.cells.iter().all(|cell| cell == status.name()))
    }

    pub fn has_failed(&self) -> bool {
        self.failed.unwrap_or_else(|| self.looks_failed())
    }

    fn key(&self) -> Vec<u8> {
        let cells = self.cells.iter().flat_map(|cell| cell.bytes().chain([SEPARATOR]));
        cells.chain(self.has_failed().then_some(FAILED)).collect()
    }
}

/// Keyed by the text of the cells, since checkpoints store them so.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Group>", into = "Vec<Group>")]
pub(crate) struct Groups(FxHashMap<Vec<u8>, Figures>);

impl Groups {
    /// `protect` may change a cell that holds text from the input, from the given byte on.
    pub fn add(&mut self, batch: &Batch, layout: &Layout, protect: fn(&mut Vec<u8>, usize)) {
        let (keys, mut key) = (&batch.columns[..layout.keys], Vec::with_capacity(256));
        let is_plain = layout.extremes.is_empty() && layout.means.is_empty();
        for (row, status) in batch.statuses.iter().enumerate() {
            key.clear();
            if status.is_failure() || keys.is_empty() {
                let name = if status.is_failure() { status.name() } else { "" };
                (0..keys.len().max(1)).for_each(|_| key.extend(name.bytes().chain([SEPARATOR])));
                key.extend(status.is_failure().then_some(FAILED));
            } else {
                for cells in keys {
                    let start = key.len();
                    if cells.write(row, &mut key) {
                        protect(&mut key, start);
                    }
                    key.push(SEPARATOR);
                }
            }
            let figures = match self.0.get_mut(&key[..]) {
                Some(figures) => figures,
                None => {
                    self.0.entry(key.clone()).or_insert(Figures::starting_with(batch, row, layout))
                }
            };
            figures.count += u64::from(batch.weights[row]);
            if !(is_plain || status.is_failure()) {
                figures.measure(batch, row, layout);
            }
        }
    }

    pub fn absorb(&mut self, other: Self, layout: &Layout) {
        for (key, figures) in other.0 {
            self.0.entry(key).or_default().absorb(figures, layout);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|(key, figures)| 128 + key.len() + figures.bytes()).sum()
    }
}

impl Figures {
    fn starting_with(batch: &Batch, row: usize, layout: &Layout) -> Self {
        Self {
            count: 0,
            first: batch.indices[row],
            example: layout.has_example.then(|| Witness::of(batch, row)),
            extremes: vec![None; layout.extremes.len()],
            means: vec![Moments::default(); layout.means.len()],
        }
    }

    #[inline]
    fn measure(&mut self, batch: &Batch, row: usize, layout: &Layout) {
        for (best, &(column, better)) in self.extremes.iter_mut().zip(&layout.extremes) {
            let cell = batch.columns[column].cell(row);
            if best
                .as_ref()
                .map_or(!cell.is_empty(), |best| cell.compare(&best.value.0) == Some(better))
            {
                let (value, witness) = (StoredNumber(cell.single()), Witness::of(batch, row));
                *best = Some(Extreme { value, index: batch.indices[row], witness });
            }
        }
        for (moments, &column) in self.means.iter_mut().zip(&layout.means) {
            let cells = &batch.columns[column];
            match cells
                .integer(row)
                .and_then(|n| n.try_into().ok())
                .or(cells.boolean(row).map(i32::from))
            {
                Some(small) => moments.add_small(small, batch.weights[row]),
                None => moments.add(&cells.cell(row), batch.weights[row]),
            }
        }
    }

    /// The other rows may come before these, after them or between them.
    fn absorb(&mut self, other: Self, layout: &Layout) {
        if self.count == 0 || other.first < self.first {
            (self.first, self.example) = (other.first, other.example);
        }
        self.count += other.count;
        self.extremes.resize(layout.extremes.len(), None);
        for ((best, other), &(_, better)) in
            self.extremes.iter_mut().zip(other.extremes).zip(&layout.extremes)
        {
            let wins = |other: &Extreme| {
                best.as_ref().is_none_or(|best| match other.value.0.compare(&best.value.0) {
                    Some(Ordering::Equal) => other.index < best.index,
                    order => order == Some(better),
                })
            };
            *best = other.filter(wins).or(best.take());
        }
        self.means.resize_with(layout.means.len(), Moments::default);
        self.means.iter_mut().zip(other.means).for_each(|(own, other)| own.absorb(other));
    }

    /// For rows that come after so many others.
    pub fn move_on(&mut self, records: u64) {
        self.first += records;
        self.extremes.iter_mut().flatten().for_each(|extreme| extreme.index += records);
    }

    fn bytes(&self) -> usize {
        let witnesses =
            self.extremes.iter().flatten().map(|extreme| &extreme.witness).chain(&self.example);
        witnesses.map(Witness::bytes).chain(self.means.iter().map(Moments::bytes)).sum()
    }
}

impl From<Groups> for Vec<Group> {
    fn from(groups: Groups) -> Self {
        let group = |(key, figures): (Vec<u8>, _)| {
            let mut cells = key.split(|&byte| byte == SEPARATOR).collect_vec();
            let failed = cells.pop().map(|last| last == [FAILED]);
            let cells =
                cells.into_iter().map(|cell| String::from_utf8_lossy(cell).into()).collect();
            Group { cells, failed, figures }
        };
        groups.0.into_iter().map(group).collect()
    }
}

impl From<Vec<Group>> for Groups {
    fn from(groups: Vec<Group>) -> Self {
        Self(groups.into_iter().map(|group| (group.key(), group.figures)).collect())
    }
}
