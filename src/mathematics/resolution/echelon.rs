//! Sparse column reduction over ℚ or a prime field, without fractions.

use itertools::{EitherOrBoth, Itertools};
use num_integer::Integer;
use rustc_hash::FxHashMap;

use crate::base::budget::Meter;
use crate::{Characteristic, Limit};

/// Rows, increasing, and nonzero scalars.
pub(super) type Vector = Vec<(u32, i64)>;

/// Independent vectors, each with a last row of its own.
pub(super) struct Echelon {
    field: Characteristic,
    by_last_row: FxHashMap<u32, Vector>,
    entries: u64,
}

/// Up to `most` cycles that are independent modulo the boundaries.
///
/// `columns` has the positions of a basis, increasing and below `rank`, with their images.
pub(super) fn new_cycles(
    boundaries: impl Iterator<Item = impl Iterator<Item = (u32, i64)>>,
    columns: impl Iterator<Item = (usize, impl Iterator<Item = (u32, i64)>)>,
    rank: usize,
    most: usize,
    field: Characteristic,
    meter: &mut Meter,
) -> Result<Vec<Vector>, Limit> {
    let mut known = Echelon::new(field);
    for boundary in boundaries {
        known.add(boundary, meter)?;
    }
    // The first rows record which combination a vector is, and the later ones its image.
    let (mut images, mut cycles, offset) = (known.beside(), Vec::new(), rank as u32);
    // A cycle that ends where a boundary does is that boundary plus an earlier cycle.
    for (position, image) in columns.filter(|column| !known.has_pivot(column.0)) {
        let image = image.map(|(row, scalar)| (row + offset, scalar));
        let reduced = images.reduce([(position as u32, 1)].into_iter().chain(image), meter)?;
        if reduced.last().is_some_and(|entry| entry.0 >= offset) {
            images.keep(reduced, meter)?;
            continue;
        }
        images.count(&reduced, meter)?;
        let sign = reduced.last().map_or(1, |entry| entry.1.signum());
        cycles.push(reduced.into_iter().map(|(row, scalar)| (row, sign * scalar)).collect());
        if cycles.len() == most {
            break;
        }
    }
    Ok(cycles)
}

impl Echelon {
    pub fn new(field: Characteristic) -> Self {
        Self { field, by_last_row: FxHashMap::default(), entries: 0 }
    }

    /// An empty one that shares the memory with this.
    pub fn beside(&self) -> Self {
        let own = self.by_last_row.values().map(|vector| 4 + vector.len() as u64).sum();
        Self { entries: own, ..Self::new(self.field) }
    }

    pub fn rank(&self) -> usize {
        self.by_last_row.len()
    }

    pub fn has_pivot(&self, row: usize) -> bool {
        self.by_last_row.contains_key(&(row as u32))
    }

    /// A nonzero multiple of the vector, plus earlier vectors, that ends in no pivot row.
    pub fn reduce(
        &self,
        vector: impl IntoIterator<Item = (u32, i64)>,
        meter: &mut Meter,
    ) -> Result<Vector, Limit> {
        let mut vector =
            self.normalised(vector.into_iter().map(|(row, x)| (row, x.into())).collect(), false)?;
        meter.spend(64 + 16 * vector.len())?;
        while let Some(&(row, last)) = vector.last()
            && let Some(pivot) = self.by_last_row.get(&row)
        {
            meter.spend(16 * (vector.len() + pivot.len()))?;
            let (scale, factor) = (i128::from(pivot[pivot.len() - 1].1), i128::from(last));
            let combine = |both: EitherOrBoth<&(u32, i64)>| {
                let row = both.as_ref().reduce(|a, _| a).0;
                let (x, y) = both.map_any(|x| x.1, |y| y.1).or(0, 0);
                (row, scale * i128::from(x) - factor * i128::from(y))
            };
            let sum =
                vector.iter().merge_join_by(pivot, |a, b| a.0.cmp(&b.0)).map(combine).collect();
            vector = self.normalised(sum, scale.abs() > 1)?;
        }
        Ok(vector)
    }

    fn normalised(&self, vector: Vec<(u32, i128)>, was_scaled: bool) -> Result<Vector, Limit> {
        let divides = was_scaled && self.field == Characteristic::ZERO;
        let content =
            if divides { vector.iter().fold(0, |gcd, entry| entry.1.gcd(&gcd)) } else { 1 };
        let smaller = |(row, x): (u32, i128)| {
            (row, self.field.reduce(if content > 1 { x / content } else { x }))
        };
        let narrow =
            |(row, x): (u32, i128)| Some((row, i64::try_from(x).ok().filter(|&x| x != i64::MIN)?));
        let vector: Option<_> =
            vector.into_iter().map(smaller).filter(|entry| entry.1 != 0).map(narrow).collect();
        vector.ok_or_else(|| {
            Limit::TooLarge(
                "a coefficient of the elimination passes 2^63; a prime characteristic avoids this"
                    .into(),
            )
        })
    }

    /// Takes a vector that [`Self::reduce`] returned.
    pub fn keep(&mut self, reduced: Vector, meter: &Meter) -> Result<(), Limit> {
        self.count(&reduced, meter)?;
        if let Some(&(row, _)) = reduced.last() {
            self.by_last_row.insert(row, reduced);
        }
        Ok(())
    }

    fn count(&mut self, vector: &Vector, meter: &Meter) -> Result<(), Limit> {
        self.entries += 4 + vector.len() as u64;
        meter.budget.reserve(32 * self.entries, "a matrix")
    }

    pub fn add(
        &mut self,
        vector: impl IntoIterator<Item = (u32, i64)>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let reduced = self.reduce(vector, meter)?;
        self.keep(reduced, meter)
    }
}
