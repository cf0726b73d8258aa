//! All that the value of a statement depends on, beside its text.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use rustc_hash::FxHashMap;

use super::spelling::Spelling;
use super::{Declared, Object, Value};
use crate::read::Options;
use crate::read::fault::{Fault, Parsed};
use crate::read::syntax::dialect::{MACAULAY2, SAGE};
use crate::read::syntax::{Dialect, Effects, Name};

/// A ring, or why its declaration failed.
pub(crate) type RingScope = Parsed<Arc<Declared>>;

pub(crate) enum Meaning {
    Value(Value),
    /// With the reason.
    Unknown(Fault),
    Function(Effects),
}

/// What a name stands for. Other names for the same thing share it.
pub(crate) struct Binding {
    pub meaning: Meaning,
    pub line: u64,
    /// Of the statement that set it, and of all that this built on.
    pub digest: u64,
    /// The ring at that time.
    pub ring: Option<Arc<Declared>>,
    /// The row of a monomial or a list, which it loses if a later statement uses it.
    pub row: Option<Arc<Object>>,
    /// The line of a statement that may have changed it in place, or 0.
    pub changed_at: AtomicU64,
}

impl Binding {
    pub fn new(meaning: Meaning, line: u64) -> Self {
        Self { meaning, line, digest: 0, ring: None, row: None, changed_at: 0.into() }
    }

    pub fn value(&self) -> Option<&Value> {
        if let Meaning::Value(value) = &self.meaning { Some(value) } else { None }
    }

    /// Whether it is an ideal, a graph or a complex, or a list with any.
    pub fn has_objects(&self) -> bool {
        self.value().is_some_and(|value| {
            !matches!(value, Value::Quotient(_)) && !value.objects().is_empty()
        })
    }
}

#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub options: Arc<Options>,
    pub dialect: &'static Dialect,
    pub ring: Option<RingScope>,
    /// Those whose variables are still in use, with the latest last.
    pub earlier_rings: Arc<Vec<Arc<Declared>>>,
    /// Whether the text is in a system's words, or has called a function that makes an ideal.
    pub is_program: bool,
    /// Whether every list is one of facets or edges.
    pub lists_are_sets: bool,
    pub spelling: Spelling,
    /// The package of Macaulay2 that says what a graph is.
    pub package: &'static str,
    /// Only those that the statement uses.
    pub names: FxHashMap<Name, Arc<Binding>>,
}

impl Scope {
    /// What to tell a user whose script needs a real interpreter.
    pub fn referral(&self) -> &'static str {
        match self.dialect {
            _ if !self.is_program => "",
            dialect if *dialect == MACAULAY2 => {
                "; run the script in Macaulay2, and give its ideals to the package Monores, or print them with `toString`"
            }
            dialect if *dialect == SAGE => {
                "; run the script in Sage, and give its ideals to the Python package monores"
            }
            _ => {
                "; have the script print its ideals, or use the Macaulay2 or Python package of monores"
            }
        }
    }
}
