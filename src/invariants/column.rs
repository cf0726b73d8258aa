//! A column: an expression with a header.

use std::fmt;

use super::{
    Content, Derivations, Evaluator, Expression, Field, Head, INVARIANTS, Invariant, Parameters,
    RowIdeals, Selection, Type,
};
use crate::base::error::{Error, Result};
use crate::base::setting::setting;
use crate::ideals::Subject;
use crate::{Budget, Ideal, Status, Value};

/// A column of a sweep: an invariant of the row's ideal, or any expression in such invariants.
///
/// It is parsed from text, as in `"reg".parse()`, `"depth(I^2)".parse()` or
/// `"sum(pivot_ranks)/sum(betti) as excess".parse()`.
#[derive(Clone)]
pub struct Column {
    pub(crate) header: String,
    /// The text of its expression, if the header is a name that was given to that.
    pub(crate) formula: Option<String>,
    pub(crate) expression: Expression,
    pub(crate) value_type: Type,
    /// Of other readings that the text has; a sweep passes them on.
    pub(crate) warnings: Vec<String>,
}

impl Column {
    /// Every invariant that there is, as a column of the row's own ideal.
    pub fn all() -> impl Iterator<Item = Self> {
        INVARIANTS.iter().map(|invariant| {
            let expression = match invariant.content {
                Content::Field(field) => Expression::new(Head::Field(field), []),
                Content::Computed { .. } => {
                    Expression::new(Head::Invariant(invariant), [Expression::OWN])
                }
            };
            Self::new(invariant.name, expression, invariant.value_type)
        })
    }

    pub(crate) fn new(header: &str, expression: Expression, value_type: Type) -> Self {
        Self { header: header.into(), formula: None, expression, value_type, warnings: Vec::new() }
    }

    /// The name must be in the registry.
    pub(crate) fn named(name: &str) -> Self {
        Self::all().find(|column| column.header == name).expect("the registry has this column")
    }

    pub(crate) fn kept(header: &str, position: usize) -> Self {
        Self::new(header, Expression::new(Head::Field(Field::Kept(position)), []), Type::Text)
    }

    /// The columns of a sweep that asks for none, or with `all` for all.
    pub(crate) fn selection(all: bool, parameters: &Parameters) -> impl Iterator<Item = Self> {
        Self::all().filter(move |column| match column.entry().map(|entry| entry.selection) {
            Some(Selection::Default) => column.check(parameters).is_ok(),
            Some(Selection::All) => all,
            _ => false,
        })
    }

    /// The entry of the registry, if the column is just that, of whatever ideal.
    pub(crate) fn entry(&self) -> Option<&'static Invariant> {
        match self.expression.head {
            Head::Invariant(invariant) => Some(invariant),
            Head::Field(field) => INVARIANTS
                .iter()
                .find(|entry| matches!(entry.content, Content::Field(own) if own == field)),
            _ => None,
        }
    }

    /// The text that it is parsed from.
    pub(crate) fn definition(&self) -> String {
        self.formula.as_ref().map_or(self.to_string(), |formula| format!("{formula} as {self}"))
    }

    /// The header of the column in a table.
    pub fn name(&self) -> &str {
        &self.header
    }

    /// What the invariant is, in a line.
    pub fn meaning(&self) -> &'static str {
        match (self.entry(), self.expression.as_field()) {
            (Some(entry), _) => entry.meaning,
            (_, Some(_)) => "a column of the input",
            _ => "an expression",
        }
    }

    /// What its values are, apart from [`Value::Empty`].
    pub fn value_type(&self) -> Type {
        self.value_type
    }

    /// False if it has `index`, `name`, `status` or anything else that belongs to a row.
    pub fn is_invariant(&self) -> bool {
        self.expression.fields().next().is_none()
    }

    /// The value for one ideal, computed on the CPU.
    pub fn value(&self, ideal: &Ideal, parameters: &Parameters, budget: &Budget) -> Result<Value> {
        self.check(parameters)?;
        if self.expression.as_field() == Some(Field::Status) {
            return Ok(Value::Status(if ideal.is_unit() { Status::Unit } else { Status::Ok }));
        }
        let derivations = Derivations::new(*parameters, [&self.expression]);
        let ideals = RowIdeals::new(Subject::Ideal(ideal.clone()));
        Ok((&Evaluator::new(&ideals, None, &derivations, budget).value(&self.expression)?).into())
    }

    pub(crate) fn check(&self, parameters: &Parameters) -> Result<()> {
        self.expression.check(parameters)
    }
}

impl Expression {
    /// Refuses an invariant that lacks a parameter.
    pub fn check(&self, parameters: &Parameters) -> Result<()> {
        let is_given = |name: &&str| match *name {
            "codim" => parameters.codimension.is_some(),
            _ => parameters.length.is_some(),
        };
        let mut invariants = self.invariants().map(|(invariant, _)| invariant);
        invariants.find(|invariant| !invariant.parameters.iter().all(is_given)).map_or(
            Ok(()),
            |lacking| {
                let options =
                    itertools::join(lacking.parameters.iter().map(|name| setting(*name)), " and ");
                Err(Error::Invalid(format!("the column {} needs {options}", lacking.name)))
            },
        )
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
