//! What an entry of the registry is, and a column: an entry applied to an ideal.

use std::fmt;

use super::{Cell, Derivations, Expression, INVARIANTS, Needs, Parameters, Query, RowIdeals, Type};
use crate::base::error::{Error, Result};
use crate::base::setting::setting;
use crate::ideals::Subject;
use crate::{Budget, Ideal, Limit, Status, Value};

/// From the cheapest to the dearest. Conditions are tested, and cells computed, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cost {
    /// Known once the record is read, even for the unit ideal.
    Read,
    /// A pass over the generators, or a closed formula.
    Formula,
    /// A search for small covers or packings.
    Covers,
    /// A count of faces, or a decomposition of the ideal.
    Faces,
    /// The Betti numbers of the ideal, which all such columns share.
    Betti,
    /// Several resolutions, or a search that needs one.
    Search,
}

impl Cost {
    pub fn name(self) -> &'static str {
        ["read", "formula", "covers", "faces", "betti", "search"][self as usize]
    }
}

/// The narrowest selection of columns that holds an invariant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selection {
    Default,
    All,
    ByName,
}

/// Where the cells of a column come from.
#[derive(Clone, Copy)]
pub(crate) enum Content {
    Index,
    Name,
    Status,
    /// A column of the input, by its position among those that are kept.
    Kept(usize),
    /// Fills an empty cell. Returning one would cost more than most columns do.
    Computed(for<'a> fn(&Query<'a, '_>, &mut Cell<'a>) -> Result<(), Limit>),
}

/// An entry of the registry.
#[derive(Clone, Copy)]
pub(crate) struct Invariant {
    pub name: &'static str,
    pub meaning: &'static str,
    pub selection: Selection,
    pub value_type: Type,
    pub cost: Cost,
    /// What it always asks for, of the results that a back end can prepare.
    pub needs: Needs,
    /// Of the [`Parameters`] that have no default, those that it depends on.
    pub parameters: &'static [&'static str],
    pub content: Content,
}

/// A column of a sweep: an invariant of the row's ideal, or of an ideal made from that.
///
/// It is parsed from its name, as in `"reg".parse()` or `"depth(I^2)".parse()`.
#[derive(Clone)]
pub struct Column {
    header: String,
    pub(crate) invariant: Invariant,
    pub(crate) ideal: Expression,
}

impl Column {
    /// Every invariant that there is, as a column of the row's own ideal.
    pub fn all() -> impl Iterator<Item = Self> {
        INVARIANTS.iter().map(|invariant| Self::new(invariant.name, *invariant, Expression::Own))
    }

    pub(crate) fn new(header: &str, invariant: Invariant, ideal: Expression) -> Self {
        Self { header: header.into(), invariant, ideal }
    }

    /// The name must be in the registry.
    pub(crate) fn named(name: &str) -> Self {
        Self::all().find(|column| column.header == name).expect("the registry has this column")
    }

    pub(crate) fn kept(header: &str, position: usize) -> Self {
        let invariant = Invariant {
            name: "",
            meaning: "a column of the input",
            content: Content::Kept(position),
            ..Self::named("name").invariant
        };
        Self::new(header, invariant, Expression::Own)
    }

    /// The columns of a sweep that asks for none, or with `all` for all.
    pub(crate) fn selection(all: bool, parameters: &Parameters) -> impl Iterator<Item = Self> {
        Self::all().filter(move |column| match column.invariant.selection {
            Selection::Default => column.check(parameters).is_ok(),
            Selection::All => all,
            Selection::ByName => false,
        })
    }

    /// The header of the column in a table.
    pub fn name(&self) -> &str {
        &self.header
    }

    /// What the invariant is, in a line.
    pub fn meaning(&self) -> &'static str {
        self.invariant.meaning
    }

    /// What its values are, apart from [`Value::Empty`].
    pub fn value_type(&self) -> Type {
        self.invariant.value_type
    }

    /// False for `index`, `name` and `status`, which belong to a row.
    pub fn is_invariant(&self) -> bool {
        matches!(self.invariant.content, Content::Computed(_))
    }

    /// The value for one ideal, computed on the CPU.
    pub fn value(&self, ideal: &Ideal, parameters: &Parameters, budget: &Budget) -> Result<Value> {
        self.check(parameters)?;
        match self.invariant.content {
            Content::Computed(_) => {}
            Content::Status if ideal.is_unit() => return Ok(Value::Status(Status::Unit)),
            Content::Status => return Ok(Value::Status(Status::Ok)),
            _ => return Ok(Value::Empty),
        }
        let mut derivations = Derivations::new(*parameters);
        let slot = derivations.add(&self.ideal, self.invariant.needs);
        let ideals = RowIdeals::new(Subject::Ideal(ideal.clone()), &derivations);
        Ok((&ideals.cell(slot, &self.invariant, &derivations, budget)?).into())
    }

    /// Refuses a column that lacks a parameter.
    pub(crate) fn check(&self, parameters: &Parameters) -> Result<()> {
        let needed = self.invariant.parameters;
        let is_given = |name: &&str| match *name {
            "codim" => parameters.codimension.is_some(),
            _ => parameters.length.is_some(),
        };
        if needed.iter().all(is_given) {
            return Ok(());
        }
        let options = needed.iter().map(|name| setting(*name));
        Err(Error::Invalid(format!(
            "the column {self} needs {}",
            itertools::join(options, " and ")
        )))
    }

    /// A key that sorts columns from the cheapest up.
    pub(crate) fn cost(&self) -> (Cost, u64) {
        (self.invariant.cost.max(self.ideal.cost()), self.ideal.growth())
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.header)
    }
}

impl fmt::Debug for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Column").field(&self.header).finish()
    }
}

/// Declares the entries of the registry.
macro_rules! invariants {
    ($(
        $name:ident $(($($parameter:ident),*))?: $type:ident, $cost:ident, $selection:ident
        $([$($need:ident),*])?, $meaning:literal $(in $row:ident)? $(= $compute:expr)?;
    )*) => {
        &[$(Invariant {
            name: stringify!($name),
            meaning: $meaning,
            selection: Selection::$selection,
            value_type: Type::$type,
            cost: Cost::$cost,
            needs: Needs::of(&[$($(Need::$need),*)?]),
            parameters: &[$($(stringify!($parameter)),*)?],
            content: $(Content::$row)? $(Content::Computed(|query, place| place.fill(query, $compute)))?,
        }),*]
    };
}
pub(super) use invariants;
