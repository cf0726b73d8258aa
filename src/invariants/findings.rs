//! The facts that a back end can prepare, for a whole batch: a column of each kind.

use std::cell::OnceCell;
use std::mem::swap;

use super::Facts;
use crate::kernels::order_trials::Winner;
use crate::mathematics::betti::{BettiNumbers, Census, Corners};
use crate::mathematics::bounds::Ranks;
use crate::mathematics::bounds::faces::FullPivot;
use crate::mathematics::bounds::scarf_number::Pivot;

/// One fact for some of the rows. It takes no memory until it has one.
pub(crate) struct Found<T>(Vec<OnceCell<T>>);

impl<T> Default for Found<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Found<T> {
    #[inline]
    pub fn place(&mut self, row: usize) -> &mut OnceCell<T> {
        if row >= self.0.len() {
            self.0.resize_with(row + 256, OnceCell::new);
        }
        &mut self.0[row]
    }

    #[inline]
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    pub fn set(&mut self, row: usize, value: T) {
        self.place(row).get_or_init(|| value);
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<&T> {
        self.0.get(row)?.get()
    }

    #[inline(always)]
    fn exchange(&mut self, row: usize, fact: &mut OnceCell<T>) {
        if fact.get().is_some() || self.get(row).is_some() {
            swap(self.place(row), fact);
        }
    }
}

macro_rules! findings {
    (common { $($name:ident: $type:ty,)* } rare { $($rare:ident: $rare_type:ty,)* }) => {
        #[derive(Default)]
        pub(crate) struct Findings {
            $(pub $name: Found<$type>,)*
            $(pub $rare: Found<$rare_type>,)*
        }

        impl Findings {
            /// Moves what was found for a row into its facts, or from there back. So what the CPU
            /// finds for a condition lands in the same columns.
            #[inline]
            pub fn exchange(&mut self, row: usize, facts: &mut Facts) {
                $(self.$name.exchange(row, &mut facts.$name);)*
                if $(self.$rare.get(row).is_some())||* {
                    facts.rare();
                }
                if let Some(rare) = facts.rare.get_mut() {
                    $(self.$rare.exchange(row, &mut rare.$rare);)*
                }
            }

            pub fn clear(&mut self) {
                $(self.$name.0.clear();)*
                $(self.$rare.0.clear();)*
            }
        }
    };
}

findings! {
    common {
        pivot: Option<Pivot>,
        betti: BettiNumbers,
        census: Census,
        corners: Corners,
    }
    rare {
        full_pivot: FullPivot,
        lyubeznik_ranks: Ranks,
        scarf_ranks: Ranks,
        order_trials: [OnceCell<Winner>; 3],
    }
}
