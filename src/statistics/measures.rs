//! The further columns of a table that hold a number or a yes or no, and their series of powers.

use itertools::Itertools;

use super::values::{boolean, is_infinite, whole};
use crate::invariants::{Expression, Operation, Selection};
use crate::{Column, Type};

/// The kinds of power, as they are written.
pub(super) const POWERS: [&str; 3] = ["I^k", "symbolic(I,k)", "squarefree_power(I,k)"];

pub(super) struct Measure {
    pub column: Column,
    /// Set once a cell is seen that no sweep writes: a column kept from the input may have this name.
    pub is_foreign: bool,
}

impl Measure {
    /// Those that are asked for by name or are of other ideals, and the same invariants of I.
    pub fn among(columns: &[Column]) -> Vec<Self> {
        let is_further = |column: &Column| {
            column.invariant.selection == Selection::ByName || column.ideal != Expression::Own
        };
        let is_measured = |column: &&Column| {
            matches!(column.value_type(), Type::Integer | Type::Boolean)
                && (columns.iter())
                    .any(|other| other.invariant.name == column.invariant.name && is_further(other))
        };
        let measure = |column: &Column| Self { column: column.clone(), is_foreign: false };
        columns.iter().filter(is_measured).map(measure).collect()
    }

    pub fn is_boolean(&self) -> bool {
        self.column.value_type() == Type::Boolean
    }

    /// Yes is 1 and no is 0. An empty cell has no value, nor has one that floating point cannot hold.
    pub fn read(&mut self, text: &str) -> Option<f64> {
        let value = match whole(text) {
            "" => return None,
            text if self.is_boolean() => boolean(text).map(f64::from),
            text if is_infinite(text) => return None,
            text => text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit())),
        };
        self.is_foreign |= value.is_none();
        value.filter(|value| *value < 1e270)
    }

    /// The k for which this is a column of the k-th power of that kind.
    fn exponent(&self, kind: usize) -> Option<u64> {
        match (&self.column.ideal, kind) {
            (Expression::Own, _) => Some(1),
            (Expression::Apply(Operation::Power(k), of), 0)
            | (Expression::Apply(Operation::Symbolic(k), of), 1)
            | (Expression::Apply(Operation::SquarefreePower(k), of), 2) => {
                Some(*k).filter(|_| of[0] == Expression::Own)
            }
            _ => None,
        }
    }
}

/// For each of [`POWERS`], some exponents, increasing, each with what was measured at it.
pub(super) type Growth<T> = [Vec<(u64, T)>; POWERS.len()];

/// The invariants that were measured at several powers, each by one of its measures.
pub(super) fn growths<'a, T: Copy>(measured: &[(&'a Measure, T)]) -> Vec<(&'a Measure, Growth<T>)> {
    let name = |measure: &Measure| measure.column.invariant.name;
    let growth = |first: &'a Measure| {
        let series = |kind| {
            let same = measured.iter().filter(|entry| name(entry.0) == name(first));
            let points = same.filter_map(|entry| Some((entry.0.exponent(kind)?, entry.1)));
            let points = points.sorted_by_key(|point| point.0).dedup_by(|a, b| a.0 == b.0);
            Some(points.collect_vec()).filter(|points| points.len() > 1).unwrap_or_default()
        };
        (first, std::array::from_fn(series))
    };
    let all = measured.iter().map(|entry| entry.0).unique_by(|measure| name(measure)).map(growth);
    all.filter(|(_, growth): &(_, Growth<T>)| growth.iter().any(|series| !series.is_empty()))
        .collect()
}
