//! From a tree to an expression whose names are known and whose types fit.

use itertools::Itertools;

use super::Names;
use super::syntax::{Node, Tree};
use super::tokens::Token;
use crate::base::rational::Rational;
use crate::invariants::{
    Arithmetic, Cell, Expression, Field, Fold, Head, Integer, MAXIMAL_IDEAL, Operation,
};
use crate::read::fault::{Fault, Parsed};
use crate::read::quoted;
use crate::{Column, Type};

#[derive(Clone)]
pub(super) struct Typed {
    pub expression: Expression,
    pub kind: Type,
    /// Of the entries, if it is a list.
    pub entries: Type,
    /// Whether it is known not to be negative.
    pub is_natural: bool,
}

impl Typed {
    pub fn new(expression: Expression, kind: Type) -> Self {
        Self { expression, kind, entries: Type::Integer, is_natural: false }
    }

    pub fn of(head: Head, operands: impl IntoIterator<Item = Self>, kind: Type) -> Self {
        let operands = operands.into_iter().map(|operand| operand.expression).collect_vec();
        Self::new(Expression::new(head, operands), kind)
    }

    pub fn natural(self, is_natural: bool) -> Self {
        Self { is_natural, ..self }
    }

    pub fn is_kept(&self) -> bool {
        matches!(self.expression.as_field(), Some(Field::Kept(_)))
    }

    pub fn is_constant(&self) -> bool {
        let varies =
            |part: &Expression| matches!(part.head, Head::Own | Head::Field(_) | Head::Variable(_));
        !self.expression.parts().any(varies)
    }
}

impl From<Column> for Typed {
    fn from(column: Column) -> Self {
        Self::new(column.expression, column.value_type).natural(column.value_type != Type::Integers)
    }
}

impl Type {
    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Rational | Self::Decimal)
    }

    pub(super) fn is_list(self) -> bool {
        use Type::*;
        matches!(self, Ranks | Integers | Generators | Order | Primes | List)
    }

    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Integer => "a whole number",
            Self::Rational | Self::Decimal => "a number that need not be whole",
            Self::Boolean => "true or false",
            Self::Graded | Self::Multigraded => "a Betti table",
            Self::Ideal => "an ideal",
            Self::Text => "text",
            Self::Status => "a status",
            _ => "a list",
        }
    }
}

pub(super) struct Checker<'a> {
    text: &'a str,
    pub names: &'a Names,
    /// Those of the ranges round the part in hand, each with whether it is natural.
    pub variables: Vec<(&'a str, bool)>,
    pub warnings: Vec<String>,
}

impl<'a> Checker<'a> {
    pub fn new(text: &'a str, names: &'a Names) -> Self {
        Self { text, names, variables: Vec::new(), warnings: Vec::new() }
    }

    pub fn source(&self, tree: &Tree) -> &'a str {
        &self.text[tree.span.clone()]
    }

    /// A mistake, in a message that begins with the part that has it.
    pub fn blame<T>(&self, tree: &Tree, why: impl std::fmt::Display) -> Parsed<T> {
        Err(Fault::over(&tree.span, format!("{} {why}", quoted(self.source(tree)))))
    }

    pub fn check(&mut self, tree: &Tree<'a>) -> Parsed<Typed> {
        self.wanting(tree, false)
    }

    /// Where an ideal is wanted, `I` and `m` are ideals even if kept columns have those names.
    fn wanting(&mut self, tree: &Tree<'a>, is_ideal: bool) -> Parsed<Typed> {
        match &tree.node {
            Node::Number(digits) => {
                let Some(number) = Rational::parse(digits) else {
                    return self.blame(tree, "has too large an exponent");
                };
                let (cell, kind) = match number.to_integer() {
                    Some(whole) => (whole.into(), Type::Integer),
                    None => (Cell::Decimal(number), Type::Decimal),
                };
                Ok(Typed::new(Expression::constant(cell), kind).natural(true))
            }
            Node::Text(text) => {
                let cell = Cell::Text(text.as_bytes().to_vec().into());
                Ok(Typed::new(Expression::constant(cell), Type::Text))
            }
            Node::Word(word) => self.word(word, tree, is_ideal),
            Node::Brackets(inner) => self.wanting(inner, is_ideal),
            Node::List(items) => self.fold(Fold::List, items, tree),
            Node::Call(name, arguments) => self.call(name, arguments, tree),
            Node::Index(whole, places) => self.entry(whole, places, tree),
            Node::Power(sides) => self.power(&sides[0], &sides[1], is_ideal),
            Node::Prefix(Token::Sign("+"), inner) => self.number(inner),
            Node::Prefix(Token::Sign(_), inner) => {
                let zero = Typed::new(Expression::constant(Integer::ZERO), Type::Integer);
                Ok(arithmetic(vec![Arithmetic::Minus], vec![zero, self.number(inner)?]))
            }
            Node::Prefix(_, inner) => {
                Ok(Typed::of(Head::Not, [self.condition(inner)?], Type::Boolean))
            }
            Node::Chain(first, rest) => self.chain(first, rest, is_ideal),
            Node::For(..) => self.blame(tree, "must stand alone in [ ], sum, min, max, all or any"),
        }
    }

    fn word(&self, word: &str, tree: &Tree, is_ideal: bool) -> Parsed<Typed> {
        if let Some(depth) = self.variables.iter().rposition(|variable| variable.0 == word) {
            let variable = Typed::of(Head::Variable(depth), [], Type::Integer);
            return Ok(variable.natural(self.variables[depth].1));
        }
        let (own, constant) = (Typed::new(Expression::OWN, Type::Ideal), Expression::constant);
        Ok(match (word, self.names.find(word)) {
            (_, Some(column)) if !(is_ideal && matches!(word, "I" | "m")) => column.into(),
            ("I", _) => own,
            ("m", _) => Typed::of(Head::Operation(&MAXIMAL_IDEAL), [own], Type::Ideal),
            _ => match &word.to_lowercase()[..] {
                "inf" => Typed::new(constant(Cell::Infinity), Type::Integer).natural(true),
                truth @ ("true" | "false") => {
                    Typed::new(constant((truth == "true").into()), Type::Boolean)
                }
                _ if is_ideal => {
                    return self.blame(tree, "is no ideal; that of the row is called I");
                }
                _ => return Err(Fault::over(&tree.span, self.names.unknown(word))),
            },
        })
    }

    pub fn condition(&mut self, tree: &Tree<'a>) -> Parsed<Typed> {
        let typed = self.check(tree)?;
        if typed.kind != Type::Boolean {
            return self
                .blame(tree, "is neither true nor false; compare it, with one of = != < <= > >=");
        }
        Ok(typed)
    }

    pub fn number(&mut self, tree: &Tree<'a>) -> Parsed<Typed> {
        let typed = self.check(tree)?;
        self.as_number(typed, tree)
    }

    pub fn as_number(&self, typed: Typed, tree: &Tree) -> Parsed<Typed> {
        match typed.kind {
            _ if typed.is_kept() => Ok(Typed::of(Head::NumberIn, [typed], Type::Rational)),
            kind if kind.is_number() => Ok(typed),
            kind if kind.is_list() => self
                .blame(tree, "is a list, and arithmetic takes whole numbers and fractions; take an entry, as in betti[2], or its sum"),
            kind => self.blame(tree, format_args!("is {}, and no number", kind.description())),
        }
    }

    pub fn whole_number(&mut self, tree: &Tree<'a>) -> Parsed<Typed> {
        let typed = self.number(tree)?;
        if typed.kind != Type::Integer {
            return self.blame(tree, "is no whole number, or need not be; floor and ceil make one");
        }
        Ok(typed)
    }

    pub fn ideal(&mut self, tree: &Tree<'a>) -> Parsed<Typed> {
        let typed = self.wanting(tree, true)?;
        self.as_ideal(typed, tree)
    }

    /// `ideal(J)` is J.
    pub fn as_ideal(&self, typed: Typed, tree: &Tree) -> Parsed<Typed> {
        match typed.expression.as_invariant() {
            _ if typed.kind != Type::Ideal => {
                self.blame(tree, "is no ideal; that of the row is called I")
            }
            Some((_, ideal)) => Ok(Typed::new(ideal.clone(), Type::Ideal)),
            None => Ok(typed),
        }
    }

    /// The number that an operation on ideals takes.
    pub fn exponent(&mut self, tree: &Tree<'a>) -> Parsed<Typed> {
        let typed = self.whole_number(tree)?;
        let is_literal = matches!(tree.node, Node::Number(_) | Node::Word(_) | Node::Prefix(..));
        if is_literal && typed.is_constant() && typed.expression.as_natural().is_none() {
            return self.blame(tree, "is no whole number from 0 to 2^64 - 1");
        }
        Ok(typed)
    }

    pub fn require_same_ring(&self, left: &Typed, right: &Typed, tree: &Tree) -> Parsed<()> {
        if left.expression.ring() == right.expression.ring() {
            return Ok(());
        }
        let why = "polarize gives an ideal of another ring, so it cannot be combined with this one";
        Err(Fault::over(&tree.span, why))
    }

    pub fn combined(
        &mut self,
        operation: &'static Operation,
        left: Typed,
        right: &Tree<'a>,
    ) -> Parsed<Typed> {
        let second = self.ideal(right)?;
        self.require_same_ring(&left, &second, right)?;
        Ok(Typed::of(Head::Operation(operation), [left, second], Type::Ideal))
    }

    fn power(&mut self, base: &Tree<'a>, exponent: &Tree<'a>, is_ideal: bool) -> Parsed<Typed> {
        let typed = self.wanting(base, is_ideal)?;
        if typed.kind != Type::Ideal {
            let sides = vec![self.as_number(typed, base)?, self.whole_number(exponent)?];
            return Ok(arithmetic(vec![Arithmetic::Power], sides));
        }
        if let Node::Brackets(inner) = &exponent.node {
            let (ideal, k) = (self.source(base), self.source(inner));
            let doubt = format!(
                "{ideal}^({k}) is the symbolic power in papers, and the ordinary one in algebra systems"
            );
            // Round a sum, the brackets cannot be left out.
            if !matches!(inner.node, Node::Chain(..)) {
                let message = format!("{doubt}; write symbolic({ideal},{k}) or {ideal}^{k}");
                return Err(Fault::over(&exponent.span, message));
            }
            self.warnings.push(format!(
                "{doubt} and here; power({ideal},{k}) and symbolic({ideal},{k}) leave no doubt"
            ));
        }
        let operands = [self.as_ideal(typed, base)?, self.exponent(exponent)?];
        Ok(Typed::of(Head::Operation(Operation::named("power")), operands, Type::Ideal))
    }

    fn chain(
        &mut self,
        first: &Tree<'a>,
        rest: &[(Token, Tree<'a>)],
        is_ideal: bool,
    ) -> Parsed<Typed> {
        let parts = [first].into_iter().chain(rest.iter().map(|part| &part.1));
        let connected = |fold, mut parts: Vec<Typed>| match parts.len() {
            1 => parts.remove(0),
            _ => {
                let parts = parts.into_iter().map(|part| part.expression).collect();
                Typed::new(Expression::connected(fold, parts), Type::Boolean)
            }
        };
        if let Token::Word(word) = rest[0].0 {
            let fold = if word == "and" { Fold::All } else { Fold::Any };
            return Ok(connected(fold, parts.map(|part| self.condition(part)).try_collect()?));
        }
        if let Token::Relation(_) = rest[0].0 {
            // `1 < reg < 4` means both.
            let comparisons = parts.zip(rest).filter_map(|(left, (sign, right))| {
                let Token::Relation(relation) = sign else { return None };
                Some(self.comparison(left, *relation, right))
            });
            return Ok(connected(Fold::All, { comparisons }.try_collect()?));
        }
        let left = self.wanting(first, is_ideal)?;
        if left.kind == Type::Ideal {
            return rest.iter().try_fold(self.as_ideal(left, first)?, |left, (sign, right)| {
                let name = match sign {
                    Token::Sign("+") => "sum",
                    Token::Sign("*") => "product",
                    Token::Sign(":") => "colon",
                    Token::Sign("∩") => "intersect",
                    _ => {
                        return Err(Fault::over(
                            &right.span,
                            "the signs between ideals are +, * and :",
                        ));
                    }
                };
                self.combined(Operation::named(name), left, right)
            });
        }
        let (mut signs, mut terms) = (Vec::new(), vec![self.as_number(left, first)?]);
        for (sign, term) in rest {
            signs.push(match sign {
                Token::Sign("+") => Arithmetic::Plus,
                Token::Sign("-") => Arithmetic::Minus,
                Token::Sign("*") => Arithmetic::Times,
                Token::Sign("/") => Arithmetic::Over,
                _ => {
                    return Err(Fault::over(
                        &term.span,
                        "the signs between numbers are + - * / and ^",
                    ));
                }
            });
            terms.push(self.number(term)?);
        }
        Ok(arithmetic(signs, terms))
    }

    fn entry(&mut self, whole: &Tree<'a>, places: &[Tree<'a>], tree: &Tree) -> Parsed<Typed> {
        let typed = self.check(whole)?;
        match (typed.kind, places) {
            (Type::Graded, [_, _]) => {}
            (Type::Graded, _) => {
                return self.blame(tree, "needs two degrees, as in graded_betti[1,2]");
            }
            (kind, [_]) if kind.is_list() => {}
            (kind, _) if kind.is_list() => {
                return self.blame(tree, "needs one position, as in betti[2]");
            }
            _ => return self.blame(whole, "is no list, so it has no entries"),
        }
        if places.iter().any(|place| matches!(place.node, Node::Prefix(Token::Sign("-"), _))) {
            let text = self.source(tree);
            self.warnings.push(format!(
                "in {text}, a negative position gives 0; it does not count from the end"
            ));
        }
        let (kind, is_natural) = (typed.entries, typed.is_natural);
        let places: Vec<_> = places.iter().map(|place| self.whole_number(place)).try_collect()?;
        Ok(Typed::of(Head::Entry, [typed].into_iter().chain(places), kind).natural(is_natural))
    }
}

pub(super) fn arithmetic(signs: Vec<Arithmetic>, terms: Vec<Typed>) -> Typed {
    let is_whole = terms.iter().all(|term| term.kind == Type::Integer)
        && !signs.contains(&Arithmetic::Over)
        && (signs != [Arithmetic::Power] || terms[1].is_natural);
    let is_natural =
        terms.iter().all(|term| term.is_natural) && !signs.contains(&Arithmetic::Minus);
    let kind = if is_whole { Type::Integer } else { Type::Rational };
    Typed::of(Head::Arithmetic(signs), terms, kind).natural(is_natural)
}
