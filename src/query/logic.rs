//! From a parsed `not linear and reg(I^2) > reg + 2` to its test.

use itertools::Itertools;

use super::comparison::{self, by_value};
use super::derived::Question;
use crate::invariants::{Cell, Integer};
use crate::read::quoted;
use crate::read::syntax::{Bracket, Expr, Node, Operator};
use crate::sweep::condition::{Arithmetic, Operand, Relation, Term, Test};
use crate::{Column, Type};

fn relation(operator: Operator) -> Option<Relation> {
    Some(match operator {
        Operator::Equal => Relation::EQUAL,
        Operator::NotEqual => Relation::UNEQUAL,
        Operator::Less => Relation::LESS,
        Operator::LessOrEqual => Relation::AT_MOST,
        Operator::Greater => Relation::GREATER,
        Operator::GreaterOrEqual => Relation::AT_LEAST,
        _ => return None,
    })
}

impl Question<'_> {
    pub fn test(&self, expr: &Expr, warnings: &mut Vec<String>) -> Result<Test<Column>, String> {
        if let Some(inner) = expr.only_item(Bracket::Round) {
            return self.test(inner, warnings);
        }
        match &expr.node {
            Node::Prefix(Operator::Not, inner) => Ok(self.test(inner, warnings)?.negated()),
            Node::Chain(first, rest) => {
                let parts = [&**first].into_iter().chain(rest.iter().map(|part| &part.1));
                let mut tests =
                    || parts.clone().map(|part| self.test(part, warnings)).try_collect();
                match rest[0].0 {
                    Operator::And => tests().map(Test::All),
                    Operator::Or => tests().map(Test::Any),
                    // `1 < reg < 4` means both.
                    _ => (parts.zip(rest))
                        .map(|(left, (sign, right))| {
                            let relation =
                                relation(*sign).ok_or_else(|| self.no_condition(expr))?;
                            self.comparison(left, relation, right, warnings)
                        })
                        .try_collect()
                        .map(Test::All),
                }
            }
            _ => match self.column(expr)? {
                Some(column) if column.value_type() == Type::Boolean => {
                    let (column, truth) = (Operand::Column(column), Operand::Constant(true.into()));
                    Ok(Test::Cells(column, Relation::EQUAL, truth, by_value))
                }
                None if matches!(expr.node, Node::Word(_)) => {
                    Err(self.names.unknown(self.source(expr)))
                }
                _ => Err(self.no_condition(expr)),
            },
        }
    }

    fn no_condition(&self, expr: &Expr) -> String {
        let text = quoted(self.source(expr));
        format!("{text} is neither true nor false; compare it, with one of = != < <= > >=")
    }

    fn comparison(
        &self,
        left: &Expr,
        relation: Relation,
        right: &Expr,
        warnings: &mut Vec<String>,
    ) -> Result<Test<Column>, String> {
        let takes_as_value = |column: &Column, other: &Expr| {
            column.value_type() != Type::Integer || matches!(other.node, Node::Text(_))
        };
        let (column, relation, value) = match (self.column(left)?, self.column(right)?) {
            (Some(left), Some(right)) => return comparison::of_columns(left, relation, right),
            (Some(column), None) if takes_as_value(&column, right) => (column, relation, right),
            (None, Some(column)) if takes_as_value(&column, left) => {
                (column, relation.mirrored(), left)
            }
            _ => return Ok(Test::Numbers(self.term(left)?, relation, self.term(right)?)),
        };
        let (text, is_quoted) = match value.node {
            Node::Text(text) => (text, true),
            Node::Chain(..) if self.term(value).is_ok_and(|term| !term.columns().is_empty()) => {
                return Err(no_number(&column));
            }
            _ => (self.source(value), false),
        };
        let cell = comparison::constant(&column, text).map_err(|why| match value.node {
            Node::Word(_) => format!("{why}, and {}", self.names.unknown(text)),
            _ => why.into(),
        })?;
        comparison::with_value(column, relation, cell, is_quoted, warnings)
    }

    fn term(&self, expr: &Expr) -> Result<Term<Column>, String> {
        let constant = |cell| Term::Operand(Operand::Constant(cell));
        let apply = |sign, left, right| Term::Apply(sign, Box::new([left, right]));
        let no_term = || format!("{} is no whole number", quoted(self.source(expr)));
        if let Some(column) = self.column(expr)? {
            if column.value_type() != Type::Integer {
                return Err(no_number(&column));
            }
            return Ok(Term::Operand(Operand::Column(column)));
        }
        match &expr.node {
            Node::Number(digits) => {
                Ok(constant(comparison::integer(digits).ok_or_else(no_term)?.into()))
            }
            Node::Word(word) if word.eq_ignore_ascii_case("inf") => Ok(constant(Cell::Infinity)),
            Node::Word(word) => Err(self.names.unknown(word)),
            Node::Prefix(Operator::Plus, inner) => self.term(inner),
            Node::Prefix(Operator::Minus, inner) => {
                Ok(apply(Arithmetic::Minus, constant(Integer::ZERO.into()), self.term(inner)?))
            }
            Node::Chain(first, rest) => {
                rest.iter().try_fold(self.term(first)?, |left, (sign, right)| {
                    let sign = match sign {
                        Operator::Plus => Arithmetic::Plus,
                        Operator::Minus => Arithmetic::Minus,
                        Operator::Times => Arithmetic::Times,
                        _ => {
                            return Err(format!(
                                "{}; the signs between numbers are +, - and *",
                                no_term()
                            ));
                        }
                    };
                    Ok(apply(sign, left, self.term(right)?))
                })
            }
            _ => self.term(expr.only_item(Bracket::Round).ok_or_else(no_term)?),
        }
    }
}

fn no_number(column: &Column) -> String {
    format!("arithmetic takes columns of whole numbers, and {column} is none")
}
