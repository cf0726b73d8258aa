//! An ideal as text that reads back as the same ideal.

use std::fmt;

use itertools::Itertools;

use super::reading::{is_one_atom, loose_name};
use crate::ideal::{Ideal, display_monomial};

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
            names.iter().all(|name| is_one_atom(name))
                && names.iter().map(|name| loose_name(name)).all_unique()
        };
        if !(names.iter().all(is_simple) || are_distinct_atoms()) {
            return false;
        }
        // Beside `x`, `x2` might be a square.
        let is_digit = |c: char| c.is_ascii_digit();
        let is_indexed_as_well = |bare: &String| {
            names.iter().any(|name| name != bare && name.trim_end_matches(is_digit) == bare)
        };
        if names
            .iter()
            .filter(|name| !name.ends_with(is_digit) && !name.contains(['_', '(', '[']))
            .any(is_indexed_as_well)
        {
            return false;
        }
        if self.generators().any(|generator| generator.len() != 1 || generator[0].exponent > 1) {
            return true;
        }
        // In a list of bare variables, nothing need show that `x2` is no square.
        let list =
            self.generators().map(|generator| &names[generator[0].variable as usize]).join(", ");
        let spelling = super::reading::Spelling::Detect;
        super::text::ideal(
            &list,
            None,
            spelling,
            crate::Characteristic::ZERO,
            &crate::Budget::default(),
        )
        .is_ok()
            && super::graph6::parse(list.as_bytes()).is_err()
    }
}
