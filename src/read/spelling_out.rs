//! An ideal as text that reads back as the same ideal.

use std::fmt;

use itertools::Itertools;

use super::evaluation::Scope;
use super::evaluation::spelling::{letters, loose_name};
use crate::Budget;
use crate::ideals::{Ideal, Power, display_monomial};

/// Shows the minimal generators as `x^2*y, y*z`. Names that would not read back alone, such as
/// `ab`, get their ring with them: `(ab*c) in QQ[ab, c]`.
impl fmt::Display for Ideal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.generators().len() == 0 {
            return f.write_str("0");
        }
        let names = self.ring().variables();
        let list =
            self.generators().map(|generator| display_monomial(names, generator)).format(", ");
        if self.reads_back_alone() {
            list.fmt(f)
        } else {
            write!(f, "({list}) in QQ[{}]", names.join(", "))
        }
    }
}

impl Ideal {
    fn reads_back_alone(&self) -> bool {
        let names = self.ring().variables();
        let is_simple = |name: &String| name.as_bytes()[1..].iter().all(u8::is_ascii_digit);
        let are_distinct_atoms = || {
            names.iter().all(|name| letters(name).len() == 1)
                && names.iter().map(|name| loose_name(name)).all_unique()
        };
        if !(names.iter().all(is_simple) || are_distinct_atoms()) {
            return false;
        }
        // Among letters without digits, or in a list of bare variables, `x2` might be a square.
        let is_mixed =
            !names.iter().map(|name| name.ends_with(|c: char| c.is_ascii_digit())).all_equal();
        let is_product = |generator: &[Power]| generator.len() != 1 || generator[0].exponent > 1;
        if !is_mixed && self.generators().any(is_product) {
            return true;
        }
        let list = self.generators().map(|generator| display_monomial(names, generator)).join(", ");
        super::script::alone::read(&list, &Scope::default(), &Budget::default()).is_ok()
    }
}
