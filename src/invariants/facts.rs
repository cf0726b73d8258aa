//! How intermediate results are computed once for an ideal, and shared between its columns.

use std::cell::{OnceCell, RefCell};

use super::sizes::Held;
use super::{Cell, Facts, Needs};
use crate::{Budget, Characteristic, Limit};

/// What some invariants depend on, apart from the ideal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameters {
    /// Of the ground field.
    pub characteristic: Characteristic,
    /// Of the complete intersection for `shamash_ranks`.
    pub codimension: Option<usize>,
    /// The last homological degree, for the ranks of infinite resolutions.
    pub length: Option<usize>,
}

/// An ideal with the means to learn more of it. The registry gives it a method for each fact.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a, 'b> {
    pub facts: &'a Facts,
    pub budget: &'b Budget,
    pub parameters: &'b Parameters,
    /// All that the row will ask of this ideal.
    pub wanted: Needs,
}

/// What is known of the work on an ideal, apart from its facts.
#[derive(Default)]
pub(crate) struct Notes {
    /// What ran into a limit, so that the next column that wants it does not try again.
    failures: RefCell<Vec<Failure>>,
    /// Invariants that an expression may ask for again.
    cells: RefCell<Vec<(&'static str, Cell<'static>)>>,
    /// The memory of the facts and of the finished cells.
    pub bytes: std::cell::Cell<u64>,
}

struct Failure {
    /// The name of a fact, or the number of a derived ideal.
    what: (&'static str, usize),
    limit: Limit,
}

impl Notes {
    /// The value in `place`, which is computed if need be.
    #[inline(always)]
    pub fn once<'a, T: Held>(
        &self,
        place: &'a OnceCell<T>,
        what: (&'static str, usize),
        compute: impl FnOnce() -> Result<T, Limit>,
    ) -> Result<&'a T, Limit> {
        if let Some(value) = place.get() {
            return Ok(value);
        }
        if !self.failures.borrow().is_empty() {
            self.recall(what)?;
        }
        match compute() {
            Ok(value) => {
                self.bytes.set(self.bytes.get().wrapping_add(value.held()));
                Ok(place.get_or_init(|| value))
            }
            Err(limit) => Err(self.remember(what, limit)),
        }
    }

    #[cold]
    fn recall(&self, what: (&'static str, usize)) -> Result<(), Limit> {
        let failures = self.failures.borrow();
        failures
            .iter()
            .find(|failure| failure.what == what)
            .map_or(Ok(()), |failure| Err(failure.limit.clone()))
    }

    #[cold]
    fn remember(&self, what: (&'static str, usize), limit: Limit) -> Limit {
        self.failures.borrow_mut().push(Failure { what, limit: limit.clone() });
        limit
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        if !(self.failures.get_mut().is_empty() && self.cells.get_mut().is_empty()) {
            self.failures.get_mut().clear();
            self.cells.get_mut().clear();
        }
        self.bytes.set(0);
    }

    pub fn cell(&self, invariant: &str) -> Option<Cell<'static>> {
        self.cells.borrow().iter().find(|noted| noted.0 == invariant).map(|noted| noted.1.clone())
    }

    pub fn note_cell(&self, invariant: &'static str, cell: Cell<'static>) {
        self.cells.borrow_mut().push((invariant, cell));
    }

    /// Before a try with more time.
    pub fn forget_timeouts(&self) {
        self.failures.borrow_mut().retain(|failure| failure.limit != Limit::Timeout);
    }
}

/// Declares `Facts` with a place for each fact, and gives `Query` the method that fills it.
macro_rules! facts {
    (
        common { $($(#[$doc:meta])* $name:ident: $type:ty = $compute:expr;)* }
        rare { $($(#[$rare_doc:meta])* $rare:ident: $rare_type:ty = $rare_compute:expr;)* }
    ) => {
        /// An ideal, and what has been computed of it.
        pub(crate) struct Facts {
            pub subject: $crate::ideals::Subject,
            pub notes: $crate::invariants::facts::Notes,
            $($(#[$doc])* pub $name: std::cell::OnceCell<$type>,)*
            pub rare: std::cell::OnceCell<Box<RareFacts>>,
        }

        #[derive(Default)]
        pub(crate) struct RareFacts {
            $($(#[$rare_doc])* pub $rare: std::cell::OnceCell<$rare_type>,)*
        }

        impl Facts {
            #[inline(always)]
            pub fn new(subject: $crate::ideals::Subject) -> Self {
                let (notes, rare) = Default::default();
                Self { subject, notes, $($name: Default::default(),)* rare }
            }

            /// Makes the place ready for another ideal, which may reuse the memory of this one.
            #[inline(always)]
            pub fn clear(&mut self) {
                self.notes.clear();
                $(if self.$name.get().is_some() {
                    self.$name = Default::default();
                })*
                if self.rare.get().is_some() {
                    self.rare = Default::default();
                }
            }

            /// The memory that the ideal, its facts and its finished cells take.
            #[inline(always)]
            pub fn bytes(&self) -> u64 {
                self.subject.bytes().wrapping_add(self.notes.bytes.get())
            }

            #[inline]
            pub fn rare(&self) -> &RareFacts {
                self.rare.get_or_init(Box::default)
            }
        }

        impl<'a> Query<'a, '_> {
            $($crate::invariants::facts::facts!(@method $name, $type, $compute, |facts| &facts.$name);)*
            $($crate::invariants::facts::facts!(@method $rare, $rare_type, $rare_compute, |facts| &facts.rare().$rare);)*
        }
    };
    (@method $name:ident, $type:ty, $compute:expr, |$facts:ident| $place:expr) => {
        #[inline]
        pub fn $name(&self) -> Result<&'a $type, Limit> {
            let ($facts, what) = (self.facts, (stringify!($name), 0));
            let compute: fn(&Query) -> Result<$type, Limit> = $compute;
            $facts.notes.once($place, what, || compute(self))
        }
    };
}
pub(super) use facts;
