//! From a tree to its value: a number, a monomial, a list, a ring, an ideal, a graph or a complex.
//!
//! The one thread that reads does this, so nothing here may take long. An ideal, a graph or a
//! complex is an [`Object`]: a recipe, which a worker follows under the limits of its row. Monomials
//! stay as they were written until they are gathered in an ideal, since only then can `spelling`
//! tell which variables their words hold.

mod body;
mod functions;
mod generators;
mod graphs;
mod object;
mod operators;
pub(crate) mod polynomials;
mod scope;
pub(super) mod spelling;
mod value;
mod variables;
mod vertices;

use std::sync::Arc;

pub(super) use body::{OwnRing, numbered_entry};
pub(super) use graphs::graph_of_matrix;
pub(super) use object::{Kind, Made, Mark, Object};
pub(super) use scope::{Binding, Meaning, RingScope, Scope};
pub(super) use value::{Item, Value};
use value::{Term, Word};
pub(crate) use variables::Declared;
pub(super) use variables::QUOTIENT;
pub(super) use vertices::Sets;

use super::fault::{Fault, Parsed, quoted};
use super::syntax::dialect::MACAULAY2;
use super::syntax::{Bracket, Expr, Function, MAX_NESTING, Name, Node, Operator, Span};
use crate::Budget;
use crate::ideals::{Ring, check_generators};

/// What the tokens, the tree and the values take for each byte of a statement, at most.
pub(super) const BYTES_PER_BYTE: u64 = 192;
/// So many factors and items may be copied out of named values for one statement.
const MAX_COPIED: usize = 4_000_000;

pub(super) struct Evaluator<'a> {
    text: &'a str,
    scope: &'a Scope,
    /// The ring that words are read in. It is the scope's, unless the statement names another.
    pub ring: Option<RingScope>,
    /// That other ring, or else an earlier one whose variables the statement has used.
    pub own_ring: Option<Arc<Declared>>,
    /// What is left beside the values so far.
    budget: Budget,
    /// Whether digits are exponents here, as in `ideal"a2b"`.
    is_short: bool,
    /// Whether the ring follows the ideal, so that its variables hide any names.
    hides_names: bool,
    /// The rings of the ideals so far, whose variables need no second thought.
    known: Vec<Arc<Ring>>,
    copied: usize,
    steps: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(text: &'a str, scope: &'a Scope, budget: &Budget) -> Self {
        let (ring, budget) = (scope.ring.clone(), budget.clone());
        let (own_ring, is_short, hides_names, known, copied, steps) = Default::default();
        Self { text, scope, ring, own_ring, budget, is_short, hides_names, known, copied, steps }
    }

    fn hold(&mut self, bytes: u64, what: &'static str) -> Parsed<()> {
        self.budget = self.budget.beside(bytes, what)?;
        Ok(())
    }

    pub fn item(&mut self, expr: &Expr) -> Parsed<Item> {
        Ok(Item { span: expr.span.clone(), value: self.value(expr)? })
    }

    fn value(&mut self, expr: &Expr) -> Parsed<Value> {
        self.steps += 1;
        if self.steps.is_multiple_of(1 << 10) {
            self.budget.check()?;
        }
        let span = &expr.span;
        match &expr.node {
            Node::Number(digits) => self.number(digits, span),
            Node::Text(text) => Ok(Value::Text(text.clone())),
            Node::Word(word) => self.word(word, span),
            Node::List(bracket, items) => self.list(*bracket, items),
            Node::Call { name, arguments, is_method } => {
                self.call(name, arguments, *is_method, span)
            }
            Node::Index(base, bracket, indices) => self.index(expr, base, *bracket, indices),
            Node::Power(base, exponent) => self.power(base, exponent),
            Node::Prefix(operator, inner) => self.signed(*operator, inner, span),
            Node::Chain(first, rest) => self.chain(first, rest, span),
        }
    }

    pub fn integer(&mut self, expr: &Expr) -> Parsed<i128> {
        match (self.value(expr)?, &expr.node) {
            (Value::Number(number), _) => Ok(number),
            (_, Node::List(Bracket::Curly, items)) if items.len() == 1 => self.integer(&items[0]),
            // It is past every limit, and so is this.
            (_, Node::Number(digits)) if !digits.contains('.') => Ok(i128::MAX),
            _ => {
                let found = quoted(&self.text[expr.span.clone()]);
                let message = format!("expected a whole number, or a name for one, found {found}");
                Err(Fault::over(&expr.span, message))
            }
        }
    }

    fn word(&mut self, word: &str, span: &Span) -> Parsed<Value> {
        if let Some(binding) = self.binding(word) {
            return self.named(binding, span);
        }
        // Macaulay2's `L_0` is lexed as one word, as the variable `x_0` is.
        if let Some((stem, index)) = word.rsplit_once('_').filter(|_| !self.is_variable(word))
            && let Some(binding) = self.binding(stem)
        {
            let node = match index.bytes().all(|byte| byte.is_ascii_digit()) {
                true => Node::Number(index.into()),
                false => Node::Word(index.into()),
            };
            let list = self.named(binding, span)?;
            return self.element(list, Bracket::None, &[Expr { span: span.clone(), node }], span);
        }
        if self.scope.is_program && !self.is_variable(word) && Function::named(word).is_some() {
            return Err(self.not_understood(span));
        }
        let name = self.with_number_for_subscript(word, span)?;
        self.monomial(name, span)
    }

    fn is_variable(&self, word: &str) -> bool {
        matches!(&self.ring, Some(Ok(ring)) if ring.variable(word).is_some())
    }

    fn binding(&self, name: &str) -> Option<&'a Binding> {
        let binding = self.scope.names.get(name)?;
        // A ring may bear the name of one of its variables.
        let is_ring = matches!(binding.meaning, Meaning::Value(Value::Ring(_)));
        let yields = is_ring || self.hides_names || !self.scope.is_program;
        (!(yields && self.is_variable(name))).then_some(binding)
    }

    fn monomial(&mut self, text: Name, span: &Span) -> Parsed<Value> {
        let mut ring = self.ring.clone().transpose()?;
        if let Some(own) = ring.as_ref().filter(|own| own.variable(&text).is_none()) {
            let mut earlier = self.scope.earlier_rings.iter().rev().filter(|_| !self.hides_names);
            match earlier.find(|other| other.variable(&text).is_some()) {
                Some(other) => (ring, self.own_ring) = (Some(other.clone()), Some(other.clone())),
                None => {
                    spelling::require_product(&text, own).map_err(|fault| fault.placed(span))?
                }
            }
        }
        let words = vec![Word { text, span: span.clone(), ..Word::default() }];
        Ok(Value::Monomial(Term { words, ring, is_short: self.is_short, ..Term::default() }))
    }

    fn named(&mut self, binding: &Binding, span: &Span) -> Parsed<Value> {
        let value = match (&binding.meaning, &self.scope.options.variables) {
            (Meaning::Value(Value::Ring(_)), Some(given)) => return Ok(Value::Ring(given.clone())),
            (Meaning::Value(value), _) => value,
            (Meaning::Unknown(why), _) => return Err(why.clone().placed(span)),
            (Meaning::Function(_), _) => return Err(self.not_understood(span)),
        };
        let (parts, depth) = value.size();
        self.copied += parts;
        if self.copied > MAX_COPIED || depth > MAX_NESTING {
            let limit = format!(
                "named values are past the limit of {MAX_COPIED} parts, nested {MAX_NESTING} deep"
            );
            return Err(Fault::too_large(span.start, limit));
        }
        self.hold(BYTES_PER_BYTE * parts as u64, "the named values")?;
        if let Value::Object(object) = value {
            object.rings().into_iter().for_each(|ring| self.learn(ring));
        }
        Ok(value.placed(span))
    }

    fn learn(&mut self, ring: &Arc<Ring>) {
        if self.ring.is_none() && self.known.len() < MAX_NESTING && !self.known.contains(ring) {
            self.known.push(ring.clone());
        }
    }

    fn list(&mut self, bracket: Bracket, exprs: &[Expr]) -> Parsed<Value> {
        if let (Bracket::None | Bracket::Round, [only]) = (bracket, exprs) {
            return Ok(match self.value(only)? {
                Value::List(Bracket::None, range) => Value::List(bracket, range),
                value => value,
            });
        }
        if bracket == Bracket::Curly
            && let Some(graph) = self.dictionary(exprs)?
        {
            return Ok(graph);
        }
        let outer = self.is_short;
        self.is_short |= bracket == Bracket::Bars;
        // In Macaulay2 a range is one item of its list.
        let items = match *self.scope.dialect == MACAULAY2 && bracket == Bracket::Curly {
            true => exprs.iter().map(|expr| self.item(expr)).collect(),
            false => self.generator_list(exprs),
        };
        self.is_short = outer;
        Ok(Value::List(bracket, items?))
    }

    /// Items among which a colon would leave open how far it reaches.
    fn generator_list(&mut self, exprs: &[Expr]) -> Parsed<Vec<Item>> {
        match exprs.iter().find(|expr| expr.leading_operator() == Some(Operator::Colon)) {
            Some(colon) if exprs.len() > 1 => Err(Fault::over(
                &colon.span,
                "the colon may apply to one item or to the list; write `(x*y, y*z) : x`",
            )),
            _ => self.items(exprs),
        }
    }

    /// A range gives all its items.
    fn items(&mut self, exprs: &[Expr]) -> Parsed<Vec<Item>> {
        let mut items: Vec<Item> = Vec::with_capacity(exprs.len());
        for expr in exprs {
            match self.item(expr)? {
                Item { value: Value::List(Bracket::None, range), span } => {
                    let names = [items.last(), range.first()].map(|item| item?.value.name());
                    if let [Some(before), Some(first)] = names {
                        variables::check_step(before, first, &self.text[span.clone()])
                            .map_err(|fault| fault.placed(&span))?;
                    }
                    items.extend(range);
                }
                item => items.push(item),
            }
            check_generators(items.len()).map_err(Fault::limit(expr.span.start))?;
        }
        Ok(items)
    }

    /// An item of a list, or else a variable such as `x(1)`, or the range `x(1..4)`.
    fn index(
        &mut self,
        whole: &Expr,
        base: &Expr,
        bracket: Bracket,
        indices: &[Expr],
    ) -> Parsed<Value> {
        match whole.stem() {
            Some(stem) if self.binding(stem).is_none() => {
                let names = self.names(whole)?;
                match &names[..] {
                    [only] => self.monomial(only.into(), &whole.span),
                    _ => self.variables(&names, &whole.span),
                }
            }
            _ => match self.value(base)? {
                // Macaulay2's `1_R`.
                constant @ Value::Number(_) if bracket == Bracket::None => Ok(constant),
                list => self.element(list, bracket, indices, &whole.span),
            },
        }
    }

    fn variables(&mut self, names: &[String], span: &Span) -> Parsed<Value> {
        self.range(names.len(), span, |this, at| this.monomial(Name::from(&names[at]), span))
    }

    fn range(
        &mut self,
        count: usize,
        span: &Span,
        value: impl Fn(&mut Self, usize) -> Parsed<Value>,
    ) -> Parsed<Value> {
        self.copied = self.copied.saturating_add(count);
        if self.copied > MAX_COPIED {
            let limit = format!("ranges are past the limit of {MAX_COPIED} items");
            return Err(Fault::too_large(span.start, limit));
        }
        self.hold(BYTES_PER_BYTE * count as u64, "the range")?;
        let item = |position| Ok(Item { span: span.clone(), value: value(self, position)? });
        Ok(Value::List(Bracket::None, (0..count).map(item).collect::<Parsed<_>>()?))
    }

    fn element(
        &mut self,
        list: Value,
        bracket: Bracket,
        indices: &[Expr],
        span: &Span,
    ) -> Parsed<Value> {
        let first = match bracket {
            // Macaulay2's `L_{0}` is a list again.
            Bracket::None => Some(0).filter(|_| !self.text[span.clone()].contains('{')),
            Bracket::Square => self.scope.dialect.first_index,
            _ => None,
        };
        let list = match list {
            Value::Ring(ring) => self.generators_of(&ring, span)?,
            other => other,
        };
        let (Value::List(kind, mut items), Some(first), [index]) = (list, first, indices) else {
            return Err(self.not_understood(span));
        };
        let position =
            self.integer(index)?.checked_sub(first).and_then(|at| usize::try_from(at).ok());
        match position.filter(|&at| at < items.len() && kind != Bracket::Bars) {
            Some(at) => Ok(items.swap_remove(at).value),
            None => Err(Fault::over(&index.span, "the list has no such item")),
        }
    }

    fn not_understood(&self, span: &Span) -> Fault {
        let what = quoted(&self.text[span.clone()]);
        Fault::over(span, format!("{what} is not computed here{}", self.scope.referral()))
    }
}
