//! One comparison: of two expressions, or of a column with a value as the column would write it.

use std::borrow::Cow;

use itertools::Itertools;
use num_bigint::{BigInt, BigUint};

use super::checker::{Checker, Typed};
use super::syntax::{Node, Tree};
use super::tokens::{Span, Token, tokens};
use crate::base::rational::Rational;
use crate::invariants::cell_text::cell_text;
use crate::invariants::{Cell, Expression, Head, Integer, Order, Relation};
use crate::mathematics::betti::BettiTable;
use crate::read::fault::{Fault, Parsed};
use crate::{Status, Type};

/// Expressions compare if they have one of these in common.
fn family(kind: Type) -> Type {
    match kind {
        Type::Rational | Type::Decimal => Type::Integer,
        Type::Integers | Type::Generators | Type::Order | Type::List => Type::Ranks,
        Type::Primes | Type::Multigraded | Type::Status => Type::Graded,
        Type::Ideal => Type::Text,
        other => other,
    }
}

fn compared(relation: Relation, order: Order, sides: [Typed; 2]) -> Typed {
    Typed::of(Head::Compare(relation, order), sides, Type::Boolean)
}

/// One side of a comparison, and what messages call it.
pub(super) struct Side<'a> {
    pub typed: Typed,
    pub text: &'a str,
    pub span: Span,
}

impl Side<'_> {
    fn require_order(&self, relation: Relation) -> Parsed<()> {
        let refuse = |why: &str| Err(Fault::over(&self.span, format!("{} {why}", self.text)));
        match (self.typed.kind, family(self.typed.kind)) {
            _ if !relation.is_order() => Ok(()),
            (Type::Ideal, _) => refuse("is less or greater only beside an ideal, as in I^2 <= I"),
            (_, Type::Boolean | Type::Graded) => refuse("takes only = and !="),
            _ => Ok(()),
        }
    }
}

impl<'a> Checker<'a> {
    pub fn comparison(
        &mut self,
        left: &Tree<'a>,
        relation: Relation,
        right: &Tree<'a>,
    ) -> Parsed<Typed> {
        let (trees, sides) = ([left, right], [self.check(left), self.check(right)]);
        let side = |this: &Self, typed, tree: &Tree| Side {
            typed,
            text: this.source(tree),
            span: tree.span.clone(),
        };
        for (own, other, relation) in [(0, 1, relation), (1, 0, relation.mirrored())] {
            let Some(column) = sides[own].as_ref().ok().filter(|column| !column.is_constant())
            else {
                continue;
            };
            if self.is_value_for(column, relation, trees[other], &sides[other]) {
                let (text, is_quoted) = match trees[other].node {
                    Node::Text(text) => (text, true),
                    _ => (self.source(trees[other]), false),
                };
                let cell = constant(column.kind, text).map_err(|why| {
                    match (&trees[other].node, &sides[other]) {
                        (Node::Word(_), Err(fault)) => Fault::over(
                            &trees[other].span,
                            format!("{why}, and {}", fault.message()),
                        ),
                        (_, Err(fault)) => fault.clone(),
                        _ => Fault::over(&trees[other].span, why),
                    }
                })?;
                return self.with_value(
                    side(self, column.clone(), trees[own]),
                    relation,
                    cell,
                    is_quoted,
                );
            }
        }
        let [first, second] = sides;
        self.of_sides(side(self, first?, left), relation, side(self, second?, right))
    }

    /// Whether a tree stands for its own text, as `too-large` does beside `status`.
    fn is_value_for(
        &self,
        column: &Typed,
        relation: Relation,
        tree: &Tree,
        typed: &Parsed<Typed>,
    ) -> bool {
        let is_named = |other: &Typed| {
            other.expression.as_invariant().is_some() || other.expression.as_field().is_some()
        };
        let is_word = matches!(tree.without_brackets().node, Node::Word(_));
        match (&tree.without_brackets().node, typed) {
            (Node::Text(_), _) => true,
            _ if column.kind.is_number() => false,
            (Node::Call(..), Err(_)) => false,
            (_, Err(_)) => {
                !(column.kind == Type::Ideal
                    && (relation.is_order() || speaks_of_own_ideal(self.source(tree))))
            }
            (_, Ok(other)) if is_named(other) => false,
            (_, Ok(other)) => match column.kind {
                Type::Text => {
                    other.is_constant() && (is_word || !column.is_kept() || is_literal(tree))
                        || other.kind == Type::Ideal
                }
                // The input may have a variable called m.
                Type::Ideal if other.kind == Type::Ideal => {
                    is_named(column)
                        && !relation.is_order()
                        && !speaks_of_own_ideal(self.source(tree))
                }
                kind => other.is_constant() && family(kind) != family(other.kind),
            },
        }
    }

    pub fn of_sides(&self, left: Side, relation: Relation, right: Side) -> Parsed<Typed> {
        let (kinds, span) = ([left.typed.kind, right.typed.kind], left.span.start..right.span.end);
        if kinds == [Type::Ideal; 2] {
            let whole = Tree { span, node: Node::Text("") };
            let ideals = [self.as_ideal(left.typed, &whole)?, self.as_ideal(right.typed, &whole)?];
            if relation.is_order() {
                self.require_same_ring(&ideals[0], &ideals[1], &whole)?;
            }
            return Ok(Typed::of(Head::Containment(relation), ideals, Type::Boolean));
        }
        let sides = [&left.typed, &right.typed];
        let order = match kinds {
            _ if sides.iter().any(|side| side.is_kept()) => match kinds.map(family) {
                _ if sides
                    .iter()
                    .any(|side| !side.is_kept() && family(side.kind) == Type::Text) =>
                {
                    Order::AsText
                }
                families if families.contains(&Type::Ranks) => Order::AsLists,
                _ => Order::AsNumbers,
            },
            [Type::Primes, Type::Integers] | [Type::Integers, Type::Primes] => Order::ByValue,
            _ if family(kinds[0]) != family(kinds[1]) => {
                let [first, second] = kinds.map(Type::description);
                let why = format!(
                    "{} and {} cannot be compared: they are {first} and {second}",
                    left.text, right.text
                );
                return Err(Fault::over(&span, why));
            }
            [Type::Text | Type::Ideal | Type::Multigraded, _] => Order::AsText,
            _ => Order::ByValue,
        };
        left.require_order(relation)?;
        right.require_order(relation)?;
        Ok(compared(relation, order, [left.typed, right.typed]))
    }

    pub fn with_value(
        &mut self,
        column: Side,
        relation: Relation,
        value: Cell<'static>,
        is_quoted: bool,
    ) -> Parsed<Typed> {
        column.require_order(relation)?;
        let (name, text) = (column.text, cell_text(&value));
        if relation.is_order() && value.is_empty() {
            let why = format!(
                "{name} is compared with no value, and nothing is less or greater than that"
            );
            return Err(Fault::over(&column.span, why));
        }
        if column.typed.kind == Type::Ideal && !is_quoted && text.split('^').next() == Some("m") {
            self.warnings.push(format!(
                "{name} is compared with the text {text}; for the ideal of all variables, leave out `ideal`, as in I = m"
            ));
        }
        let order = match &value {
            Cell::Text(_) if column.typed.is_kept() && (relation.is_order() || !is_quoted) => {
                if !relation.is_order() && text.contains('.') && Rational::parse(&text).is_some() {
                    self.warnings.push(format!(
                        "{name} is compared with {text} as a number, which {text}0 equals too; put \
                         quotes round the value to compare text"
                    ));
                }
                Order::AsNumbers
            }
            Cell::Text(_) => Order::AsText,
            _ => Order::ByValue,
        };
        let value = Typed::new(Expression::constant(value), column.typed.kind);
        Ok(compared(relation, order, [column.typed, value]))
    }
}

/// Whether it is only digits and signs, as a cell of an input might be.
fn is_literal(tree: &Tree) -> bool {
    match &tree.node {
        Node::Prefix(_, inner) => is_literal(inner),
        Node::Chain(first, rest) => {
            is_literal(first) && rest.iter().all(|part| is_literal(&part.1))
        }
        node => matches!(node, Node::Number(_)),
    }
}

pub(super) fn speaks_of_own_ideal(text: &str) -> bool {
    tokens(text).iter().any(|(token, _)| *token == Token::Word("I"))
}

/// A value that the column never could have is a mistake, not an empty result.
pub(super) fn constant(kind: Type, value: &str) -> Result<Cell<'static>, &'static str> {
    let words = || value.split([' ', ',']).filter(|word| !word.is_empty());
    let text = |text: String| Ok(Cell::Text(text.into_bytes().into()));
    let integer = |word: &str| word.parse::<BigInt>().ok().map(Integer::from);
    let lower = value.to_lowercase();
    match kind {
        Type::Ideal => text(value.split(',').map(str::trim).join(", ")),
        Type::Text => text(value.into()),
        _ if value.is_empty() => Ok(Cell::Empty),
        Type::Integer if lower == "inf" => Ok(Cell::Infinity),
        Type::Integer => integer(value)
            .map(Cell::Integer)
            .ok_or("the value must be a whole number, inf or a column"),
        Type::Rational | Type::Decimal => {
            Cell::from_text(&lower).ok_or("the value must be a number or a column")
        }
        Type::List => (words().map(Cell::from_text).collect::<Option<_>>())
            .map(Cell::List)
            .ok_or("the value must be a list, or a column"),
        Type::Ranks if integer(value).is_some_and(|number| number != Integer::Small(1)) => Err(
            "this column is a list of ranks, and compares entry by entry with one such as `1 5 5 1`",
        ),
        Type::Order if lower == "none" => Ok(Cell::NoOrder),
        Type::Ranks | Type::Integers | Type::Generators | Type::Order => {
            let entries = words().map(integer).collect::<Option<Cow<_>>>();
            entries
                .map(Cell::Integers)
                .ok_or("the value must be a list of whole numbers, or a column")
        }
        Type::Boolean => {
            lower.parse().map(Cell::Boolean).or(Err("the value must be true, false or a column"))
        }
        Type::Status => (Status::ALL.into_iter().find(|status| status.name() == lower))
            .map(Cell::Status)
            .ok_or("a status is ok, unit, timeout, too-large or error"),
        Type::Primes if lower == "none" => Ok(Cell::Primes(Cow::default())),
        Type::Primes => (words().map(|word| word.parse().ok()).collect::<Option<Cow<_>>>())
            .map(Cell::Primes)
            .ok_or("torsion is none, or a list of primes"),
        Type::Graded => {
            let entry = |word: &str| {
                let (i, j, number) = word.split([':', '=']).collect_tuple()?;
                Some((i.parse().ok()?, j.parse().ok()?, number.parse::<BigUint>().ok()?))
            };
            let entries = words().map(entry).collect::<Option<Vec<_>>>();
            let table = entries.map(BettiTable::from_graded);
            table
                .map(Cow::Owned)
                .map(Cell::Graded)
                .ok_or("the value must be a list of entries i:j=b")
        }
        Type::Multigraded => text(words().join(" ")),
    }
}
