//! Calls: of invariants, of operations on ideals, and of functions of numbers and lists.

use itertools::Itertools;

use super::Names;
use super::checker::{Checker, Typed, arithmetic};
use super::syntax::{Node, Tree};
use crate::Type;
use crate::invariants::{
    Arithmetic, Expression, Fold, Head, MAXIMAL_IDEAL, OPERATIONS, Operation, Rounding, Takes,
    Terms,
};
use crate::read::fault::{Fault, Parsed};

#[derive(Clone, Copy)]
enum Function {
    Rounding(Rounding),
    Binomial,
    Length,
    Fold(Fold),
}

/// Each with an example of its arguments.
const FUNCTIONS: [(&str, Function, &str); 11] = [
    ("abs", Function::Rounding(Rounding::Abs), "reg-pdim"),
    ("floor", Function::Rounding(Rounding::Floor), "variables/2"),
    ("ceil", Function::Rounding(Rounding::Ceil), "variables/2"),
    ("decimal", Function::Rounding(Rounding::Decimal), "2/3"),
    ("binomial", Function::Binomial, "height,2"),
    ("length", Function::Length, "betti"),
    ("sum", Function::Fold(Fold::Sum), "betti"),
    ("min", Function::Fold(Fold::Min), "reg,pdim"),
    ("max", Function::Fold(Fold::Max), "betti"),
    ("all", Function::Fold(Fold::All), "linear(I^k) for k in 1..3"),
    ("any", Function::Fold(Fold::Any), "linear(I^k) for k in 1..3"),
];

/// The names of all that takes arguments and is no invariant.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|function| function.0).chain(OPERATIONS.iter().map(Operation::name))
}

/// How the function of this name is used.
pub(super) fn usage(name: &str) -> Option<String> {
    let function = FUNCTIONS.iter().find(|function| function.0 == name);
    let usage =
        function.map(|(_, _, example)| format!("{name} is a function, as in {name}({example})"));
    usage.or_else(|| Operation::find(name).map(Operation::usage))
}

impl<'a> Checker<'a> {
    pub fn call(&mut self, name: &str, arguments: &[Tree<'a>], tree: &Tree) -> Parsed<Typed> {
        let mistake = |why: String| Err(Fault::over(&tree.span, why));
        let function =
            FUNCTIONS.iter().find(|function| function.0 == name).map(|function| function.1);
        if let Some(operation) = Operation::find(name) {
            // `sum` is of ideals only if it is given one.
            if function.is_none()
                || arguments.first().is_some_and(|first| self.starts_with_ideal(first))
            {
                return self.operation(operation, arguments, tree);
            }
        }
        match (function, arguments) {
            (Some(Function::Fold(fold)), [_, ..]) => self.fold(fold, arguments, tree),
            (Some(Function::Rounding(rounding)), [number]) => {
                let number = self.number(number)?;
                let kind = match rounding {
                    Rounding::Decimal => Type::Decimal,
                    Rounding::Abs if number.kind != Type::Integer => Type::Rational,
                    _ => Type::Integer,
                };
                let is_natural = number.is_natural || rounding == Rounding::Abs;
                Ok(Typed::of(Head::Rounding(rounding), [number], kind).natural(is_natural))
            }
            (Some(Function::Binomial), [n, k]) => {
                let terms = vec![self.whole_number(n)?, self.whole_number(k)?];
                Ok(arithmetic(vec![Arithmetic::Binomial], terms))
            }
            (Some(Function::Length), [list]) => match self.check(list)? {
                typed if typed.kind.is_list() => {
                    Ok(Typed::of(Head::Length, [typed], Type::Integer).natural(true))
                }
                _ => self.blame(list, "is no list, so it has no length"),
            },
            (Some(_), _) => mistake(usage(name).unwrap_or_default()),
            (None, _) => {
                let ours = Names::default();
                let Some(column) = ours.find(name) else { return mistake(ours.unknown(name)) };
                match arguments {
                    _ if !column.is_invariant() => {
                        mistake(format!("{column} belongs to the row, and takes no ideal"))
                    }
                    [ideal] => {
                        let mut typed = Typed::from(column);
                        typed.expression.operands = vec![self.ideal(ideal)?.expression];
                        Ok(typed)
                    }
                    _ => mistake(format!("{column} takes one ideal, as in {column}(I^2)")),
                }
            }
        }
    }

    /// An ideal stands first in any expression that gives one.
    fn starts_with_ideal(&self, tree: &Tree) -> bool {
        match &tree.node {
            Node::Brackets(first) | Node::Chain(first, _) => self.starts_with_ideal(first),
            Node::Power(sides) => self.starts_with_ideal(&sides[0]),
            Node::Call("sum", arguments) => {
                arguments.first().is_some_and(|first| self.starts_with_ideal(first))
            }
            Node::Call(name, _) => *name == "ideal" || Operation::find(name).is_some(),
            Node::Word(word) => {
                matches!(*word, "I" | "m" | "ideal")
                    && self.variables.iter().all(|variable| variable.0 != *word)
            }
            _ => false,
        }
    }

    fn operation(
        &mut self,
        operation: &'static Operation,
        arguments: &[Tree<'a>],
        tree: &Tree,
    ) -> Parsed<Typed> {
        let numbers = usize::from(operation.takes == Takes::Number).min(arguments.len());
        if !operation.accepts(arguments.len() - numbers, numbers) {
            return Err(Fault::over(&tree.span, operation.usage()));
        }
        let of = |operation, operands| Typed::of(Head::Operation(operation), operands, Type::Ideal);
        let first = self.ideal(&arguments[0])?;
        match (operation.takes, &arguments[1..]) {
            (Takes::Nothing, _) => Ok(of(operation, vec![first])),
            (Takes::Number, [number]) => Ok(of(operation, vec![first, self.exponent(number)?])),
            (Takes::OptionalIdeal, []) => {
                Ok(of(operation, vec![first.clone(), of(&MAXIMAL_IDEAL, vec![first])]))
            }
            (_, rest) => {
                rest.iter().try_fold(first, |left, right| self.combined(operation, left, right))
            }
        }
    }

    pub fn fold(&mut self, fold: Fold, arguments: &[Tree<'a>], tree: &Tree) -> Parsed<Typed> {
        let (terms, mut operands, parts) = match arguments {
            [Tree { node: Node::For(term, ranges), .. }] => {
                let outer = self.variables.len();
                let outcome =
                    self.ranges(ranges).and_then(|ends| Ok((ends, self.term(fold, term)?)));
                self.variables.truncate(outer);
                let (ends, term) = outcome?;
                (Terms::Ranges, ends, vec![term])
            }
            [only] if fold != Fold::List => {
                let list = self.check(only)?;
                if !list.kind.is_list() {
                    return self.blame(only, "is no list; give a list, several terms, or a range such as `for k in 1..3`");
                }
                let entry = Typed::new(Expression::OWN, list.entries).natural(list.is_natural);
                let entry = self.fitting(fold, entry, only)?;
                (Terms::Entries, Vec::new(), vec![Typed { expression: list.expression, ..entry }])
            }
            _ => (
                Terms::Operands,
                Vec::new(),
                arguments.iter().map(|term| self.term(fold, term)).try_collect()?,
            ),
        };
        let kinds = parts.iter().map(|part| part.kind).unique().collect_vec();
        let common = match kinds[..] {
            [] => Type::Integer,
            [Type::Boolean] if fold == Fold::Sum => Type::Integer,
            [Type::Decimal] if fold == Fold::Sum => Type::Rational,
            [only] => only,
            _ if kinds.contains(&Type::Boolean) => {
                return self.blame(tree, "mixes numbers with true and false");
            }
            _ => Type::Rational,
        };
        let is_natural = parts.iter().all(|part| part.is_natural);
        operands.extend(parts);
        let kind = match (fold, common) {
            (Fold::List, Type::Integer) => Type::Integers,
            (Fold::List, _) => Type::List,
            _ => common,
        };
        Ok(Typed {
            entries: common,
            is_natural,
            ..Typed::of(Head::Fold(fold, terms), operands, kind)
        })
    }

    /// Gives the ends of the ranges, and brings their variables into scope.
    fn ranges(&mut self, ranges: &[(&'a str, [Tree<'a>; 2])]) -> Parsed<Vec<Typed>> {
        let mut ends = Vec::new();
        for (variable, [from, to]) in ranges {
            let (from, to) = (self.whole_number(from)?, self.whole_number(to)?);
            self.variables.push((variable, from.is_natural));
            ends.extend([from, to]);
        }
        Ok(ends)
    }

    fn term(&mut self, fold: Fold, tree: &Tree<'a>) -> Parsed<Typed> {
        let term = self.check(tree)?;
        self.fitting(fold, term, tree)
    }

    /// A sum counts the terms that are true.
    fn fitting(&self, fold: Fold, term: Typed, tree: &Tree) -> Parsed<Typed> {
        match (fold, term.kind) {
            (Fold::All | Fold::Any | Fold::Sum | Fold::List, Type::Boolean) => Ok(term),
            (Fold::All | Fold::Any, _) => self
                .blame(tree, "is neither true nor false; compare it, with one of = != < <= > >="),
            _ => self.as_number(term, tree),
        }
    }
}
