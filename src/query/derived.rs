//! From a parsed `reg(I^2)` to its column.

use itertools::Itertools;

use super::Names;
use super::column::nearest;
use crate::Column;
use crate::invariants::{Expression, Operation};
use crate::read::quoted;
use crate::read::syntax::{self, Bracket, Expr, Node, Operator};

/// Sums and lists become trees as deep as they are long.
const MOST_BYTES: usize = 4096;

enum Function {
    OfOne(Operation),
    OfMany(Operation),
    WithNumber(fn(u64) -> Operation),
}

const FUNCTIONS: [(&str, Function); 7] = [
    ("radical", Function::OfOne(Operation::Radical)),
    ("dual", Function::OfOne(Operation::Dual)),
    ("polarize", Function::OfOne(Operation::Polarize)),
    ("intersect", Function::OfMany(Operation::Intersection)),
    ("symbolic", Function::WithNumber(Operation::Symbolic)),
    ("squarefree_power", Function::WithNumber(Operation::SquarefreePower)),
    ("shift", Function::WithNumber(Operation::Shift)),
];

/// A column or a condition as it was written, with the names that it may use.
pub(super) struct Question<'a> {
    pub text: &'a str,
    pub names: &'a Names,
}

impl<'a> Question<'a> {
    pub fn parse(&self) -> Result<Expr<'a>, String> {
        if self.text.len() > MOST_BYTES {
            return Err(format!("it is longer than the limit of {MOST_BYTES} bytes"));
        }
        let items = syntax::parse_columns(self.text).map_err(|fault| {
            let before = &self.text[..self.text.floor_char_boundary(fault.offset)];
            format!("at character {}: {}", before.chars().count() + 1, fault.message())
        })?;
        items
            .into_iter()
            .exactly_one()
            .or(Err("expected one item; put quotes round a value with commas".into()))
    }

    pub fn source(&self, expr: &Expr) -> &'a str {
        &self.text[expr.span.clone()]
    }

    /// `None` if it neither is the name of a column nor has the form of one.
    pub fn column(&self, expr: &Expr) -> Result<Option<Column>, String> {
        let (name, arguments) = match &expr.node {
            Node::Word(name) => return Ok(self.names.find(name)),
            Node::Call { name, arguments, .. } => (name, arguments),
            _ => {
                return expr.only_item(Bracket::Round).map_or(Ok(None), |inner| self.column(inner));
            }
        };
        let (source, ours) = (self.source(expr), Names::default());
        let Some(column) = ours.find(name) else {
            if FUNCTIONS.iter().any(|function| function.0 == name) {
                return Err(format!(
                    "{source} is an ideal; ask for a column of it, such as ideal({source})"
                ));
            }
            return Err(ours.unknown(name));
        };
        match &arguments[..] {
            _ if !column.is_invariant() => {
                Err(format!("{column} belongs to the row, and takes no ideal"))
            }
            [ideal] => {
                let header: String = source.split_whitespace().collect();
                Ok(Some(Column::new(&header, column.invariant, self.ideal(ideal)?)))
            }
            _ => Err(format!("{column} takes one ideal, as in {column}(I^2)")),
        }
    }

    fn ideal(&self, expr: &Expr) -> Result<Expression, String> {
        let no_ideal =
            || format!("{} is no ideal; that of the row is called I", quoted(self.source(expr)));
        match &expr.node {
            Node::Word(name) if name == "I" => Ok(Expression::Own),
            Node::Power(base, exponent) => {
                let ideal = self.ideal(base)?;
                if let Some(k) = exponent.only_item(Bracket::Round) {
                    let (base, k) = (self.source(base), self.source(k));
                    return Err(format!(
                        "{base}^({k}) is the symbolic power in papers, and the ordinary one in \
                         algebra systems; write symbolic({base},{k}) or {base}^{k}"
                    ));
                }
                Ok(match self.number(exponent)? {
                    1 => ideal,
                    k => Expression::Apply(Operation::Power(k), vec![ideal]),
                })
            }
            Node::Chain(first, rest) => {
                rest.iter().try_fold(self.ideal(first)?, |left, (sign, right)| {
                    let operation = match sign {
                        Operator::Plus => Operation::Sum,
                        Operator::Times => Operation::Product,
                        Operator::Colon => Operation::Colon,
                        Operator::Intersection => Operation::Intersection,
                        _ => return Err("the signs between ideals are +, * and :".into()),
                    };
                    combined(operation, left, self.ideal(right)?)
                })
            }
            Node::Call { name, arguments, .. } => self.call(name, arguments),
            _ => self.ideal(expr.only_item(Bracket::Round).ok_or_else(no_ideal)?),
        }
    }

    fn call(&self, name: &str, arguments: &[Expr]) -> Result<Expression, String> {
        let Some((_, function)) = FUNCTIONS.iter().find(|function| function.0 == name) else {
            let nearest = nearest(name, FUNCTIONS.iter().map(|function| function.0));
            return Err(format!(
                "{} makes no ideal; the nearest that does is `{nearest}`",
                quoted(name)
            ));
        };
        let of = |operation, ideal| Ok(Expression::Apply(operation, vec![self.ideal(ideal)?]));
        match (function, arguments) {
            (Function::OfOne(operation), [ideal]) => of(*operation, ideal),
            (Function::WithNumber(operation), [ideal, k]) => of(operation(self.number(k)?), ideal),
            (Function::OfMany(operation), [first, rest @ ..]) => {
                rest.iter().try_fold(self.ideal(first)?, |left, right| {
                    combined(*operation, left, self.ideal(right)?)
                })
            }
            (Function::WithNumber(_), _) => {
                Err(format!("{name} takes an ideal and a number, as in {name}(I,2)"))
            }
            _ => Err(format!("{name} takes an ideal, as in {name}(I)")),
        }
    }

    fn number(&self, expr: &Expr) -> Result<u64, String> {
        let digits = if let Node::Number(digits) = &expr.node { &digits[..] } else { "" };
        let why = || format!("{} is no whole number from 0 to 2^64 - 1", quoted(self.source(expr)));
        digits.parse().map_err(|_| why())
    }
}

fn combined(
    operation: Operation,
    left: Expression,
    right: Expression,
) -> Result<Expression, String> {
    if left.ring() != right.ring() {
        return Err(
            "polarize gives an ideal of another ring, so it cannot be combined with this one"
                .into(),
        );
    }
    Ok(Expression::Apply(operation, vec![left, right]))
}
