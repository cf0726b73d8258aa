//! From a tree to its value: a number, a monomial, a list, a ring, an ideal, a graph or a complex.
//!
//! A [`Statement`] carries all that its value depends on, so any thread can evaluate it. Monomials
//! stay as they were written until they are gathered in an ideal, since only then can `spelling`
//! tell which variables their words hold.

mod body;
mod functions;
mod generators;
mod graphs;
mod kind;
mod operators;
pub(crate) mod polynomials;
mod scope;
pub(super) mod spelling;
mod value;
mod variables;
mod vertices;

use std::sync::Arc;

pub(super) use body::{Body, OwnRing, numbered_entry};
pub(crate) use graphs::graph_of_matrix;
pub(super) use kind::Kind;
pub(super) use scope::{Binding, RingScope, Scope, Statement, System, mark_used};
use value::{Item, Term, Value, Word};
pub(crate) use variables::Declared;
pub(super) use variables::QUOTIENT;
pub(super) use vertices::Sets;

use super::fault::{Fault, Parsed, quoted};
use super::syntax::{Bracket, Expr, MAX_NESTING, Node, Operator, Span};
use crate::base::setting::setting;
use crate::ideals::{Ring, check_generators};
use crate::{Budget, Characteristic};

/// What the tree and the values take for each byte of a statement, at most.
const BYTES_PER_BYTE: u64 = 128;
/// So many factors and items may be copied out of named values for one statement.
const MAX_COPIED: usize = 4_000_000;

pub(super) struct Evaluator<'a> {
    text: &'a str,
    scope: &'a Scope,
    /// The ring that words are read in. It is the scope's, unless the statement names another.
    ring: Option<RingScope>,
    field: Characteristic,
    /// What is left beside the values so far.
    budget: Budget,
    /// Whether digits are exponents here, as in `ideal"a2b"`.
    is_short: bool,
    /// The rings of the ideals so far, whose variables need no second thought.
    known: Vec<Arc<Ring>>,
    copied: usize,
    steps: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(text: &'a str, scope: &'a Scope, field: Characteristic, budget: &Budget) -> Self {
        let (ring, budget) = (scope.ring.clone(), budget.clone());
        Self {
            text,
            scope,
            ring,
            field,
            budget,
            is_short: false,
            known: vec![],
            copied: 0,
            steps: 0,
        }
    }

    /// The value of the text from `start` on.
    fn body(&mut self, start: usize) -> Parsed<Item> {
        self.hold(BYTES_PER_BYTE * self.text.len() as u64, "the text of the ideal")?;
        let body = Body::parse(self.text, start, usize::MAX)?;
        if let Some(own) = &body.ring {
            self.ring = Some(Ok(Arc::new(self.declared(own.variables.clone())?)));
        }
        self.is_short = body.is_short;
        self.item(&body.expr)
    }

    fn hold(&mut self, bytes: u64, what: &'static str) -> Parsed<()> {
        self.budget = self.budget.beside(bytes, what)?;
        Ok(())
    }

    fn item(&mut self, expr: &Expr) -> Parsed<Item> {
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
            Node::Text(text) => Ok(Value::Text((*text).into())),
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
            return self.named(word, binding, span);
        }
        // Macaulay2's `L_0` is lexed as one word, as the variable `x_0` is.
        if let Some((stem, index)) = word.rsplit_once('_').filter(|_| !self.is_variable(word))
            && let Some(binding) = self.binding(stem)
        {
            let node = match index.bytes().all(|byte| byte.is_ascii_digit()) {
                true => Node::Number(index.into()),
                false => Node::Word(index.into()),
            };
            let list = self.named(stem, binding, span)?;
            return self.element(list, Bracket::None, &[Expr { span: span.clone(), node }], span);
        }
        let name = self.with_number_for_subscript(word, span)?;
        self.monomial(name, span)
    }

    fn is_variable(&self, word: &str) -> bool {
        matches!(&self.ring, Some(Ok(ring)) if ring.variable(word).is_some())
    }

    fn binding(&self, name: &str) -> Option<&'a Binding> {
        // A ring may bear the name of one of its variables.
        let is_hidden =
            |found: &&Binding| matches!(found, Binding::Ring(_)) && self.is_variable(name);
        self.scope.names.get(name).filter(|found| !is_hidden(found))
    }

    fn monomial(&self, text: String, span: &Span) -> Parsed<Value> {
        let ring = self.ring.clone().transpose()?;
        let word = Word { text, span: span.clone(), ..Word::default() };
        Ok(Value::Monomial(Term {
            words: vec![word],
            ring,
            is_short: self.is_short,
            ..Term::default()
        }))
    }

    fn named(&mut self, name: &str, binding: &Binding, span: &Span) -> Parsed<Value> {
        let name = quoted(name);
        let statement = match binding {
            Binding::Value(statement) => statement,
            Binding::Ring(ring) => {
                return ring.clone().map(Value::Ring).map_err(|f| f.placed(span));
            }
            Binding::Field => return Err(Fault::over(span, format!("{name} is a field"))),
            Binding::Unknown { line, .. } => {
                let message = format!(
                    "{name} is not known: the statement at line {line} was skipped, and may have \
                     set it"
                );
                return Err(Fault::over(span, message));
            }
            Binding::Forgotten => {
                let message =
                    format!("{name} is not known: it was set in another ring, or too long ago");
                return Err(Fault::over(span, message));
            }
            Binding::Doubtful { line } => {
                let message = format!(
                    "{name} may be a variable, or what line {line} gave that name; for the \
                     variable, declare the ring or give {}, and for the ideal, write `I = (…)` \
                     with a capital letter",
                    setting("variables")
                );
                return Err(Fault::over(span, message));
            }
        };
        let value =
            statement.value(self.field, &self.budget).map_err(|fault| fault.placed(span))?;
        let (parts, depth) = value.size();
        self.copied += parts;
        if self.copied > MAX_COPIED || depth > MAX_NESTING {
            let limit = format!(
                "named values are past the limit of {MAX_COPIED} parts, nested {MAX_NESTING} deep"
            );
            return Err(Fault::too_large(span.start, limit));
        }
        self.hold(2 * BYTES_PER_BYTE * parts as u64, "the named values")?;
        if let Value::Ideal(ideal) = value {
            self.learn(ideal.shared_ring());
        }
        let item = Item { span: span.clone(), value: value.placed(span) };
        // On paper, a list in round brackets is an ideal.
        match statement.kind == Kind::Ideal && self.scope.system == System::Unknown {
            true => self.operand(item).map(Value::Ideal),
            false => Ok(item.value),
        }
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
        let items = self.generator_list(exprs);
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
                item => {
                    self.hold(item.value.table_bytes(), "the list of ideals")?;
                    items.push(item);
                }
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
                self.variables(names, &whole.span)
            }
            _ => match self.value(base)? {
                // Macaulay2's `1_R`.
                constant @ Value::Number(_) if bracket == Bracket::None => Ok(constant),
                list => self.element(list, bracket, indices, &whole.span),
            },
        }
    }

    fn variables(&mut self, mut names: Vec<String>, span: &Span) -> Parsed<Value> {
        if names.len() == 1 {
            return self.monomial(names.remove(0), span);
        }
        self.range(names.len(), span, |this, position| this.monomial(names[position].clone(), span))
    }

    fn range(
        &mut self,
        count: usize,
        span: &Span,
        value: impl Fn(&Self, usize) -> Parsed<Value>,
    ) -> Parsed<Value> {
        self.copied = self.copied.saturating_add(count);
        if self.copied > MAX_COPIED {
            let limit = format!("ranges are past the limit of {MAX_COPIED} items");
            return Err(Fault::too_large(span.start, limit));
        }
        self.hold(4 * BYTES_PER_BYTE * count as u64, "the range")?;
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
        let first = match (bracket, self.scope.system) {
            (Bracket::None, _) | (Bracket::Square, System::Sage) => Some(0),
            (Bracket::Square, System::Singular | System::Oscar | System::Cocoa) => Some(1),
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
        Fault::over(
            span,
            format!("{} is not something that is computed here", quoted(&self.text[span.clone()])),
        )
    }
}
