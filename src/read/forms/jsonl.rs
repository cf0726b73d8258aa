//! JSON Lines of exponent vectors: `{"name":"a","generators":[[2,1,0],[0,1,1]]}`.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::four_ti_two::{exponent, powers, ring_of_vectors};
use crate::ideals::{Monomials, check_variables};
use crate::read::evaluation::Declared;
use crate::read::fault::{Fault, Parsed, span_in};
use crate::{Budget, Ideal};

#[derive(Default, Deserialize)]
pub(crate) struct Object<'a> {
    name: Option<serde_json::Value>,
    variables: Option<Vec<String>>,
    /// As text, so that no exponent passes through floating point.
    #[serde(borrow)]
    generators: Vec<Vec<&'a RawValue>>,
}

impl<'a> Object<'a> {
    pub fn parse(text: &'a str) -> Parsed<Self> {
        let text = text.trim_end().trim_end_matches(',');
        let parsed = if text.trim_start().starts_with('[') {
            serde_json::from_str(text).map(|generators| Self { generators, ..Self::default() })
        } else {
            serde_json::from_str(text)
        };
        parsed.map_err(|error| {
            // The library adds its own place to the message.
            let message = error.to_string();
            Fault::at(
                error.column().saturating_sub(1),
                message.split(" at line ").next().unwrap_or_default(),
            )
        })
    }

    pub fn name(&self) -> String {
        match &self.name {
            Some(serde_json::Value::String(name)) => name.clone(),
            other => other.as_ref().map(ToString::to_string).unwrap_or_default(),
        }
    }

    pub fn ideal(&self, text: &str, declared: Option<&Declared>, budget: &Budget) -> Parsed<Ideal> {
        let named = self.variables.as_ref().map(|names| Declared::from_list(&names.join(",")));
        let named = named.transpose().map_err(|fault| fault.within("in \"variables\"".into()))?;
        let names = declared.or(named.as_ref());
        let length = self
            .generators
            .first()
            .map_or(names.map_or(0, |names| names.ring.variables().len()), Vec::len);
        check_variables(length)?;
        let mut meter = budget.meter();
        let mut generators = Monomials::default();
        for (number, vector) in (1..).zip(&self.generators) {
            meter.spend(16 * length)?;
            let place = |entry: &RawValue| span_in(text, entry.get()).start;
            if vector.len() != length {
                let message = format!(
                    "generator {number} has {} exponents, and the first has {length}",
                    vector.len()
                );
                return Err(Fault::at(vector.first().map_or(0, |entry| place(entry)), message));
            }
            let read = |entry: &&RawValue| {
                exponent(whole(entry.get())).map_err(|fault| fault.moved(place(entry)))
            };
            generators.push(powers(vector.iter().map(read).collect::<Parsed<_>>()?));
        }
        Ok(Ideal::minimised(ring_of_vectors(names, length)?, generators, budget)?)
    }
}

/// Arrays of floats write 2 as `2.0`. With at most 15 digits, nothing was rounded on the way.
fn whole(number: &str) -> &str {
    number.strip_suffix(".0").filter(|digits| digits.len() <= 15).unwrap_or(number)
}

/// Whether the input is one JSON document that spans lines or lists objects.
pub(crate) fn is_document(line: &str, next: &str) -> bool {
    let start: String =
        line.chars().chain(next.chars()).filter(|c| !c.is_whitespace()).take(3).collect();
    start.starts_with("[{") && !start.ends_with(|c: char| c.is_ascii_digit())
        || (line == "{" && start.starts_with("{\""))
}
