//! What an expression can stand for.

use std::sync::Arc;

use super::{Declared, Kind, Object};
use crate::read::syntax::{Bracket, Name, Span};

#[derive(Clone)]
pub(crate) enum Value {
    Number(i128),
    Monomial(Term),
    Text(Name),
    /// A range has [`Bracket::None`], and a matrix [`Bracket::Bars`].
    List(Bracket, Vec<Item>),
    Field,
    Ring(Arc<Declared>),
    /// A ring modulo this ideal.
    Quotient(Arc<Object>),
    Object(Arc<Object>),
    /// What a query gives, of which nothing is known but what it asked about.
    Answer(Vec<Item>),
}

#[derive(Clone)]
pub(crate) struct Item {
    pub span: Span,
    pub value: Value,
}

/// A monomial as it was written. Of its coefficient, only whether it is 0 matters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Term {
    pub words: Vec<Word>,
    pub ring: Option<Arc<Declared>>,
    pub is_zero: bool,
    /// Whether any product of variables has a sign.
    pub has_times: bool,
    /// Whether its digits are exponents.
    pub is_short: bool,
}

/// Letters and digits without a break, which may hold several variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Word {
    pub text: Name,
    pub span: Span,
    /// That of `xy^2`, which belongs to the last variable.
    pub exponent: Option<u64>,
    /// That of `(xy)^2`.
    pub outer_exponent: Option<u64>,
    /// Whether only a space parts it from the word before.
    pub after_space: bool,
    /// Words of one monomial have the same number.
    pub term: usize,
}

impl Value {
    pub fn description(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Monomial(_) => "a monomial",
            Self::Text(_) => "a string",
            Self::List(Bracket::Bars, _) => "a matrix",
            Self::List(..) => "a list",
            Self::Field | Self::Ring(_) | Self::Quotient(_) => "a ring",
            Self::Object(object) => object.kind.description(),
            Self::Answer(_) => "the answer to a query",
        }
    }

    pub fn kind(&self) -> Option<Kind> {
        if let Self::Object(object) = self { Some(object.kind) } else { None }
    }

    /// Whether it is an ideal, or generators in the brackets that make one on paper.
    pub fn is_ideal(&self) -> bool {
        self.kind() == Some(Kind::Ideal)
            || matches!(self, Self::List(Bracket::Round | Bracket::Angle, _))
    }

    pub fn is_term(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Monomial(_))
    }

    pub fn items(&self) -> Option<&[Item]> {
        if let Self::List(_, items) = self { Some(items) } else { None }
    }

    /// The ideals, graphs and complexes in it, at any depth.
    pub fn objects(&self) -> Vec<&Arc<Object>> {
        match self {
            Self::Object(object) | Self::Quotient(object) => vec![object],
            Self::List(_, items) | Self::Answer(items) => {
                items.iter().flat_map(|item| item.value.objects()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// That of a monomial.
    pub fn ring(&self) -> Option<Arc<Declared>> {
        if let Self::Monomial(term) = self { term.ring.clone() } else { None }
    }

    /// The word, if it is a single one without an exponent.
    pub fn name(&self) -> Option<&str> {
        let Self::Monomial(term) = self else { return None };
        let [word] = &term.words[..] else { return None };
        (word.exponent.or(word.outer_exponent).is_none() && !term.is_zero).then_some(&word.text)
    }

    /// The parts that a copy has, and how deep its lists are nested.
    pub fn size(&self) -> (usize, usize) {
        match self {
            Self::Monomial(term) => (term.words.iter().map(|w| 1 + w.text.len() / 64).sum(), 0),
            Self::Text(text) => (1 + text.len() / 64, 0),
            Self::List(_, items) | Self::Answer(items) => {
                items.iter().fold((1, 1), |(parts, depth), item| {
                    let inner = item.value.size();
                    (parts + inner.0.max(1), depth.max(inner.1 + 1))
                })
            }
            _ => (1, 0),
        }
    }

    /// A copy whose faults are shown at `span`, where its name stands.
    pub fn placed(&self, span: &Span) -> Self {
        match self {
            Self::Monomial(term) => {
                let mut term = term.clone();
                term.words.iter_mut().for_each(|word| word.span = span.clone());
                Self::Monomial(term)
            }
            Self::List(bracket, items) => {
                let placed =
                    |item: &Item| Item { span: span.clone(), value: item.value.placed(span) };
                Self::List(*bracket, items.iter().map(placed).collect())
            }
            other => other.clone(),
        }
    }
}
