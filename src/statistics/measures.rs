//! The columns of a table that hold a number or a yes or no, and their series of powers.

use itertools::Itertools;

use super::sweep_table::{SweepTable, column};
use super::values::{boolean, number};
use crate::invariants::{Expression, Head};
use crate::{Column, Parameters, Type};

/// The kinds of power, as they are written, and their operations.
pub(super) const POWERS: [(&str, &str); 3] = [
    ("I^k", "power"),
    ("symbolic(I,k)", "symbolic"),
    ("squarefree_power(I,k)", "squarefree_power"),
];
/// Their numbers only point to something.
const LABELS: [&str; 5] = ["index", "name", "ideal", "pivot", "full_pivot"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Number,
    Boolean,
    /// It counts as yes if there is one.
    Order,
}

pub(super) struct Measure {
    pub name: String,
    /// `None` if the header is a name of the user's, so that only the cells tell what they are.
    pub column: Option<Column>,
    kind: Option<Kind>,
    /// Set once a cell is seen that is not of its kind.
    pub is_foreign: bool,
}

impl Measure {
    /// `None` if the header shows that it is none.
    pub fn new(header: &str) -> Option<Self> {
        let column = column(header);
        let kind = match column.as_ref().map(Column::value_type) {
            None => None,
            Some(Type::Boolean) => Some(Kind::Boolean),
            Some(Type::Order) => Some(Kind::Order),
            Some(kind) => Some(kind.is_number().then_some(Kind::Number)?),
        };
        let name = column.as_ref().map_or(header.trim(), Column::name).into();
        Some(Self { name, column, kind, is_foreign: false })
    }

    /// Each with its place. Those that summarise a group are not of its ideals one by one.
    pub fn among(table: &SweepTable) -> Vec<(usize, Self)> {
        let all = table
            .headers_of_ideals()
            .iter()
            .enumerate()
            .filter_map(|(place, header)| Some((place, Self::new(header)?)));
        all.filter(|(_, measure)| !(measure.name.is_empty() || LABELS.contains(&&measure.name[..])))
            .collect()
    }

    pub fn is_in_full_table(&self) -> bool {
        Column::selection(true, &Parameters::default()).any(|column| column.name() == self.name)
    }

    pub fn is_boolean(&self) -> bool {
        self.kind != Some(Kind::Number)
    }

    /// Yes is 1 and no is 0. An empty cell has no value, nor has one that floating point cannot hold.
    pub fn read(&mut self, text: &str) -> Option<f64> {
        (!text.is_empty()).then_some(())?;
        let is_whole =
            self.column.as_ref().is_some_and(|column| column.value_type() == Type::Integer);
        let value = match self.kind.get_or_insert(if number(text).is_some() {
            Kind::Number
        } else {
            Kind::Boolean
        }) {
            Kind::Number => number(text).filter(|value| !(is_whole && value.fract().abs() > 0.0)),
            Kind::Boolean => boolean(text).map(f64::from),
            Kind::Order if text.eq_ignore_ascii_case("none") => Some(0.0),
            Kind::Order => {
                text.bytes().all(|byte| byte.is_ascii_digit() || byte == b' ').then_some(1.0)
            }
        };
        self.is_foreign |= value.is_none();
        value.filter(|value| value.abs() < 1e270)
    }

    /// The name of its invariant, and the ideal that it is of.
    pub fn invariant(&self) -> Option<(&'static str, &Expression)> {
        self.column
            .as_ref()?
            .expression
            .as_invariant()
            .map(|(invariant, ideal)| (invariant.name, ideal))
    }

    /// The k for which this is a column of the k-th power of that kind.
    fn exponent(&self, kind: usize) -> Option<u64> {
        let ideal = self.invariant()?.1;
        match (&ideal.head, &ideal.operands[..]) {
            (Head::Own, _) => Some(1),
            (Head::Operation(operation), [of, k])
                if operation.name() == POWERS[kind].1 && *of == Expression::OWN =>
            {
                k.as_natural()
            }
            _ => None,
        }
    }
}

/// For each of [`POWERS`], some exponents, increasing, each with what was measured at it.
pub(super) type Growth<T> = [Vec<(u64, T)>; POWERS.len()];

/// The invariants that were measured at several powers, each by one of its measures.
pub(super) fn growths<'a, T: Copy>(measured: &[(&'a Measure, T)]) -> Vec<(&'a Measure, Growth<T>)> {
    let name = |measure: &Measure| measure.invariant().map(|invariant| invariant.0);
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
