//! Statements, and the names that they were written among.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::spelling::Spelling;
use super::{Declared, Evaluator, Kind, Value};
use crate::ideals::Subject;
use crate::read::Options;
use crate::read::fault::{Fault, Parsed};
use crate::read::syntax::Span;
use crate::{Budget, Characteristic};

/// So many statements may build on one another in a row.
const MAX_DEPTH: usize = 1000;

/// The language of a script, once something in it has shown that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum System {
    #[default]
    Unknown,
    Macaulay2,
    Singular,
    Sage,
    Oscar,
    Cocoa,
    Gfan,
}

/// A ring, or why its declaration failed.
pub(crate) type RingScope = Parsed<Arc<Declared>>;

#[derive(Clone)]
pub(crate) enum Binding {
    Value(Arc<Statement>),
    Ring(RingScope),
    Field,
    /// A skipped statement may have set it. It is taken to be of the kind that it was.
    Unknown {
        line: u64,
        kind: Kind,
    },
    /// It may as well be a variable.
    Doubtful {
        line: u64,
    },
    /// It was set too long ago, or in another ring of Singular.
    Forgotten,
}

#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub ring: Option<RingScope>,
    pub system: System,
    /// Whether this is a program, rather than a list of ideals.
    pub is_script: bool,
    pub spelling: Spelling,
    /// Only those that the statement uses.
    pub names: FxHashMap<Box<str>, Binding>,
}

impl Scope {
    /// The statements that it names.
    pub fn sources(&self) -> impl Iterator<Item = &Arc<Statement>> {
        self.names.values().filter_map(|binding| match binding {
            Binding::Value(statement) => Some(statement),
            _ => None,
        })
    }
}

/// One statement, with all that its value depends on.
#[derive(Default)]
pub(crate) struct Statement {
    pub text: String,
    pub line: u64,
    /// The name of its row.
    pub name: Span,
    /// Where its expression begins.
    pub body: usize,
    /// Whether it was declared to be an ideal, so that a list or a monomial stands for one.
    pub is_typed: bool,
    pub kind: Kind,
    pub scope: Scope,
    /// Of the statements that it builds on; 0 if there are none.
    pub digest: u64,
    /// The length of the longest chain of those.
    pub depth: usize,
    /// Whether a later statement has made something of it.
    pub is_used: AtomicBool,
    /// The line of a skipped statement that may have changed it in place, or 0.
    pub changed_at: AtomicU64,
    /// Kept once a later statement needs it. A limit is no value, so it is not kept.
    value: OnceLock<Parsed<Value>>,
}

impl Statement {
    pub fn new(text: &str, line: u64, body: usize, scope: Scope) -> Self {
        let mut statement = Self { text: text.into(), line, body, scope, ..Self::default() };
        statement.depth =
            statement.scope.sources().map(|source| source.depth + 1).max().unwrap_or(0);
        if statement.depth > MAX_DEPTH {
            let limit = format!("statements build on each other past the limit of {MAX_DEPTH}");
            statement.scope.names.clear();
            statement.value = Err(Fault::too_large(body, limit)).into();
            statement.depth = 0;
        }
        statement
    }

    /// The ideal of its row.
    pub fn subject(
        &self,
        options: &Options,
        lists_are_sets: bool,
        budget: &Budget,
    ) -> Parsed<Subject> {
        if let Some(Err(fault)) = self.value.get() {
            return Err(fault.clone());
        }
        let mut evaluator = Evaluator::new(&self.text, &self.scope, options.field, budget);
        let item = evaluator.typed_body(self.body, self.is_typed)?;
        evaluator.subject(item, options, lists_are_sets)
    }

    /// Its value, for a later statement.
    pub(super) fn value(&self, field: Characteristic, budget: &Budget) -> Parsed<&Value> {
        // What it builds on comes first, by a loop, since the chain may be long.
        let mut pending = vec![self];
        while let Some(&statement) = pending.last() {
            let count = pending.len();
            if statement.value.get().is_none() {
                let sources = statement.scope.sources().map(|source| &**source);
                pending.extend(sources.filter(|source| source.value.get().is_none()));
                if pending.len() == count {
                    statement.evaluate(field, budget)?;
                }
            }
            if pending.len() == count {
                pending.pop();
            }
        }
        let value = self.value.get().expect("the loop has set it");
        value.as_ref().map_err(|fault| match self.depth {
            0 => fault
                .clone()
                .within(format!("at line {}", self.line + fault.position(&self.text).0)),
            _ => fault.clone(),
        })
    }

    fn evaluate(&self, field: Characteristic, budget: &Budget) -> Parsed<()> {
        budget.check()?;
        let mut evaluator = Evaluator::new(&self.text, &self.scope, field, budget);
        match evaluator.typed_body(self.body, self.is_typed) {
            Err(fault) if fault.depends_on_budget() => return Err(fault),
            outcome => _ = self.value.set(outcome.map(|item| item.value)),
        }
        Ok(())
    }
}

/// Notes that a value of this kind is made of the names of a scope. A graph or a complex is used
/// up only by an ideal, however many steps lie between.
pub(crate) fn mark_used(scope: &Scope, kind: Kind) {
    let mut pending: Vec<_> = scope.sources().collect();
    while let Some(source) = pending.pop() {
        let is_used = kind == Kind::Ideal || !matches!(source.kind, Kind::Graph | Kind::Complex);
        if is_used && !source.is_used.swap(true, Relaxed) && kind == Kind::Ideal {
            pending.extend(source.scope.sources());
        }
    }
}
