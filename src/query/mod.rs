//! Columns and conditions as users write them.

mod column;
mod comparison;
mod derived;
mod logic;

use std::str::FromStr;

use column::is_in_full_table;
pub(crate) use column::{Names, split_list};
use derived::Question;

use crate::base::error::{Error, Result};
use crate::{Column, Condition, Sweep, Type};

impl FromStr for Column {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Names::default().column(text)
    }
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Names::default().condition(text)
    }
}

impl Names {
    /// A condition has two forms: one comparison whose value is all the rest of the text, and an
    /// expression. Where text may be either, the first holds, with a warning.
    pub fn condition(&self, text: &str) -> Result<Condition> {
        let (question, mut warnings) = (Question { text, names: self }, Vec::new());
        let tree = question.parse();
        let test = tree.clone().and_then(|tree| question.test(&tree, &mut warnings));
        let expression = test.map(|test| Condition { text: text.trim().into(), test, warnings });
        let is_quoted = text.split_once(['\'', '"']).is_some_and(|(before, rest)| {
            before.trim_end().ends_with(['=', '<', '>'])
                && rest.find(['\'', '"']) == Some(rest.trim_end().len().wrapping_sub(1))
        });
        let has_logic =
            !is_quoted && text.split_whitespace().any(|word| ["and", "or", "not"].contains(&word));
        let invalid = |why| Error::Invalid(format!("in the condition '{text}': {why}"));
        let mut plain = match comparison::plain(text, self) {
            Ok(plain) => plain,
            Err(why) if tree.is_err() && !has_logic && !text.contains('(') => {
                return Err(invalid(why));
            }
            Err(_) => return expression.map_err(invalid),
        };
        let columns = plain.test.columns();
        let names_more =
            expression.as_ref().is_ok_and(|other| other.test.columns().len() > columns.len());
        let left = columns[0];
        if !is_in_full_table(left) {
            return if expression.is_ok() || has_logic {
                expression.map_err(invalid)
            } else {
                Ok(plain)
            };
        }
        // No ideal is written like a condition, but a name may be.
        if names_more && left.value_type() == Type::Ideal {
            return expression.map_err(invalid);
        }
        if names_more || has_logic {
            let warning = format!(
                "the condition is read as {plain}, with the value as text; put brackets round the \
                 whole condition to have it read as an expression, or quotes round the value"
            );
            plain.warnings.push(warning);
        }
        Ok(plain)
    }
}

impl Sweep {
    /// A sweep of these columns, such as `reg(I^2)`; `all` stands for the full table.
    pub fn new(columns: impl IntoIterator<Item: AsRef<str>>) -> Result<Self> {
        let mut sweep = Self::default();
        sweep.columns = Names::default().columns(columns, &sweep.parameters)?;
        Ok(sweep)
    }

    /// Adds a condition, such as `not linear and reg > 2`.
    pub fn filter(mut self, condition: &str) -> Result<Self> {
        self.conditions.push(condition.parse()?);
        Ok(self)
    }
}
