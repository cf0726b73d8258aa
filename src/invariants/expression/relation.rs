//! Comparisons of two cells.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;

use crate::base::rational::Rational;
use crate::invariants::cell_text::{cell_text, natural_order};
use crate::invariants::{Cell, Integer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    /// The relation with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            symmetric => symmetric,
        }
    }

    pub fn is_order(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal)
    }

    /// `None` is for two values that differ, though neither is less.
    #[inline]
    pub fn accepts(self, order: Option<Ordering>) -> bool {
        order.map_or(self == Self::Unequal, |order| match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        })
    }

    /// An empty cell equals only another, and whether it is less or greater is undefined.
    #[inline]
    pub fn between(self, left: &Cell, right: &Cell, order: Order) -> Cell<'static> {
        match [left.is_empty(), right.is_empty()] {
            [false, false] => self.accepts(order.of(left, right)).into(),
            _ if self.is_order() => Cell::Empty,
            [left, right] => self.accepts((left == right).then_some(Ordering::Equal)).into(),
        }
    }
}

/// How two cells that are not empty compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    ByValue,
    /// Only the same text is equal.
    AsText,
    /// A kept column may hold numbers with signs or fractions.
    AsNumbers,
    /// A kept column beside a list.
    AsLists,
}

impl Order {
    #[inline]
    fn of(self, left: &Cell, right: &Cell) -> Option<Ordering> {
        match self {
            Self::ByValue => left.compare(right),
            Self::AsText => Some(natural_order(&text_of(left), &text_of(right))),
            Self::AsNumbers => as_numbers(left, right).or_else(|| Self::AsText.of(left, right)),
            Self::AsLists => as_lists(left, right),
        }
    }
}

fn text_of<'a>(cell: &'a Cell) -> Cow<'a, [u8]> {
    if let Cell::Text(text) = cell { text[..].into() } else { cell_text(cell).into_bytes().into() }
}

/// Plain digits are left to compare as text, in which `007` is not `7`.
fn as_numbers(left: &Cell, right: &Cell) -> Option<Ordering> {
    let texts = [left, right].map(cell_text);
    let is_more = |text: &String| text.contains(['.', '/', '-']);
    texts.iter().any(is_more).then_some(())?;
    Some(Rational::parse(&texts[0])?.cmp(&Rational::parse(&texts[1])?))
}

fn as_lists(left: &Cell, right: &Cell) -> Option<Ordering> {
    let [left, right] = [left, right].map(cell_text);
    let integer = |word: &str| word.parse::<BigInt>().ok().map(Integer::from);
    let list = |text: &str| text.split(' ').map(integer).collect::<Option<_>>().map(Cell::Integers);
    if left == right { Some(Ordering::Equal) } else { list(&left)?.compare(&list(&right)?) }
}
