//! The functions of the algebra systems.

use std::sync::Arc;

use super::generators::mismatch;
use super::{Declared, Evaluator, Item, Term, Value};
use crate::ideals::construction::OfGraph;
use crate::ideals::{checked_exponent, operations};
use crate::invariants::{Operation, Takes};
use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::syntax::{Bracket, Expr, Function, Node, Operator, Span};
use crate::{Budget, Ideal};

/// Options, and one constant of OSCAR's, that do not change what a function gives.
const HARMLESS: [&str; 7] =
    ["Strategy", "name", "immutable", "multiedges", "loops", "sparse", "Undirected"];

impl Evaluator<'_> {
    pub(super) fn call(
        &mut self,
        name: &str,
        arguments: &[Expr],
        is_method: bool,
        span: &Span,
    ) -> Parsed<Value> {
        let is_harmless = |expr: &&Expr| match &expr.node {
            Node::Chain(option, rest) if rest[0].0 == Operator::Option => {
                option.stem().is_some_and(|name| HARMLESS.contains(&name))
            }
            node => matches!(node, Node::Word(word) if word == "Undirected"),
        };
        let options = arguments.iter().rev().take_while(is_harmless).count();
        let mut arguments = &arguments[..arguments.len() - options];
        if arguments.first().as_ref().is_some_and(is_harmless) {
            arguments = &arguments[1..];
        }
        let Some(function) = Function::named(name) else { return Err(self.not_understood(span)) };
        // The script has a function of its own by this name.
        if let Some(own @ super::Binding::Unknown { .. }) =
            self.binding(name).filter(|_| !is_method)
        {
            return self.named(name, own, span);
        }

        // `R.ideal(x)`, `ideal(R, [x])` and `graph(R, {…})` name their ring, declared or not.
        let outer = self.ring.clone();
        if let [Expr { node: Node::Word(first), span }, rest @ ..] = arguments
            && matches!(function, Function::Ideal | Function::Graph | Function::Hypergraph)
        {
            let has_list = matches!(rest, [Expr { node: Node::List(Bracket::Square, _), .. }]);
            match self.scope.names.get(&first[..]) {
                Some(super::Binding::Ring(ring))
                    if is_method || !rest.is_empty() && self.binding(first).is_some() =>
                {
                    self.ring = Some(Ok(ring.clone().map_err(|fault| fault.placed(span))?));
                    arguments = rest;
                }
                None if function == Function::Ideal && (is_method || has_list) => arguments = rest,
                _ => {}
            }
        }
        let items = match function {
            Function::Ideal => self.generator_list(arguments),
            _ => self.items(arguments),
        };
        let value = items.and_then(|items| self.apply(name, items, span));
        self.ring = outer;
        value
    }

    pub(super) fn apply(&mut self, name: &str, mut items: Vec<Item>, span: &Span) -> Parsed<Value> {
        let function = Function::named(name).ok_or_else(|| self.not_understood(span))?;
        let limit = Fault::limit(span.start);
        let values: Vec<&Value> = items.iter().take(3).map(|item| &item.value).collect();
        let ideal = match (function, &values[..]) {
            (Function::Ideal | Function::StanleyReisnerIdeal, [Value::Complex(complex)]) => {
                complex.non_faces(&self.budget)
            }
            (Function::Ideal | Function::DefiningIdeal, [Value::Quotient(ideal)])
            | (Function::EdgeIdeal, [Value::Hypergraph(ideal)]) => {
                return Ok(Value::Ideal(ideal.clone()));
            }
            (Function::Ideal, _) => Ok(self.ideal_of(items)?),
            (Function::StanleyReisnerRing, [Value::Complex(complex)]) => {
                return Ok(Value::Quotient(complex.non_faces(&self.budget).map_err(limit)?.into()));
            }
            (Function::Same | Function::Tidy, [_]) | (Function::Generators, [Value::Ideal(_)]) => {
                return Ok(items.remove(0).value);
            }
            (Function::Generators, [Value::Ring(ring)]) => {
                return self.generators_of(&ring.clone(), span);
            }
            (Function::Matrix, [Value::List(..)]) => {
                let Value::List(_, rows) = items.remove(0).value else {
                    unreachable!("it was matched")
                };
                return Ok(Value::List(Bracket::Bars, rows));
            }
            (Function::RingOf, [Value::Ideal(ideal)]) => {
                return Ok(Value::Ring(Declared::new(ideal.ring().variables().to_vec())?.into()));
            }
            (Function::MaximalIdeal, [Value::Ring(ring)]) => Ok(Ideal::maximal(ring.ring.clone())),
            (Function::MaximalIdeal, [Value::Number(_)]) => {
                let ring =
                    self.ring.clone().ok_or_else(|| Fault::over(span, "no ring is declared"))??;
                operations::power(
                    &Ideal::maximal(ring.ring.clone()),
                    self.count(&items[0])?,
                    &self.budget,
                )
            }
            (Function::Operation(dual), [Value::Complex(complex)]) if dual.name() == "dual" => {
                return Ok(Value::Complex(
                    complex.alexander_dual(&self.budget).map_err(limit)?.into(),
                ));
            }
            (Function::Operation(operation), [_, ..]) if operation.takes == Takes::Ideals => {
                return self.of_several(operation, items, span);
            }
            (Function::Operation(operation), [_, _]) if operation.accepts(2, 0) => {
                return self.fold_by(operation, items);
            }
            (Function::Operation(operation), [_, Value::Number(_)]) if operation.accepts(1, 1) => {
                let (number, ideal) = (self.count(&items[1])?, self.operand(items.remove(0))?);
                operation.of(&[&ideal], number, self.field, &self.budget)
            }
            (Function::Operation(operation), [_]) if operation.accepts(1, 0) => {
                // The braces of `\sqrt{I}` only group.
                let ideal = match name {
                    "√" => self.flat_or_sole(items.remove(0))?,
                    _ => self.operand(items.remove(0))?,
                };
                operation.of(&[&ideal], 0, self.field, &self.budget)
            }
            (Function::EdgeIdeal, [Value::Graph(graph)]) => {
                graph.ideal(OfGraph::Edge, &self.budget)
            }
            (Function::CoverIdeal, [Value::Graph(graph)]) => {
                graph.ideal(OfGraph::Cover, &self.budget)
            }
            (Function::CoverIdeal, [Value::Hypergraph(edges)]) => {
                operations::dual(edges, &self.budget)
            }
            (Function::Complement, [Value::Graph(graph)]) => {
                return Ok(Value::Graph(graph.complement(&self.budget).map_err(limit)?.into()));
            }
            (Function::Graph, [_] | [_, _]) => return self.graph(name, items, span),
            (Function::Cycle | Function::CompleteGraph, [_] | [_, _]) => {
                return self.family(function, items, span);
            }
            (Function::Hypergraph | Function::Complex, [_]) => {
                return self.set_system(function, items.remove(0));
            }
            _ => {
                let given =
                    itertools::join(values.iter().map(|value| value.description()), " and ");
                let given = if given.is_empty() { "nothing" } else { &given };
                return Err(Fault::over(
                    span,
                    format!("{} is not computed for {given}", quoted(name)),
                ));
            }
        };
        ideal.map(Value::from).map_err(limit)
    }

    fn flat_or_sole(&mut self, item: Item) -> Parsed<Arc<Ideal>> {
        match item.value {
            Value::List(Bracket::Curly, mut items) if items.len() == 1 => {
                self.operand(items.remove(0))
            }
            _ => self.operand(item),
        }
    }

    pub(super) fn count(&self, item: &Item) -> Parsed<u64> {
        match item.value {
            Value::Number(number @ 0..) => {
                checked_exponent(number.try_into().ok()).map_err(Fault::limit(item.span.start))
            }
            ref other => Err(mismatch("a whole number from 0", other, &item.span)),
        }
    }

    /// `sum`, `product` or `intersect`, of several arguments or of one list.
    fn of_several(
        &mut self,
        operation: &Operation,
        mut items: Vec<Item>,
        span: &Span,
    ) -> Parsed<Value> {
        // Macaulay2's `sum(L, f)` applies a function.
        let are_operands =
            operation.name() == "intersect" || items.iter().all(|item| item.value.is_ideal());
        match &mut items[..] {
            [Item { value: Value::List(_, inner), .. }] => items = std::mem::take(inner),
            [_, _, ..] if are_operands => {}
            _ => return Err(self.not_understood(span)),
        }
        let has_ideals = items.iter().any(|item| item.value.is_ideal());
        match operation.name() {
            "intersect" if !items.is_empty() => self.fold_by(operation, items),
            _ if has_ideals => self.fold_by(operation, items),
            "product" => self.product_of_terms(items),
            _ => Err(self.not_understood(span)),
        }
    }

    fn fold_by(&mut self, operation: &Operation, items: Vec<Item>) -> Parsed<Value> {
        let field = self.field;
        let apply = |left: &Ideal, right: &Ideal, budget: &Budget| {
            operation.of(&[left, right], 0, field, budget)
        };
        self.fold(items, apply).map(Value::from)
    }

    fn product_of_terms(&self, items: Vec<Item>) -> Parsed<Value> {
        let mut product = Term::default();
        for Item { span, value } in items {
            let mut factor =
                self.term(value).map_err(|other| mismatch("a monomial", &other, &span))?;
            if product.words.is_empty() {
                product.ring = factor.ring;
            } else if !factor.words.is_empty() {
                super::generators::check_same_ring(&product.ring, &factor.ring, &span)?;
                product.has_times = true;
            }
            product.is_zero |= factor.is_zero;
            product.words.append(&mut factor.words);
        }
        Ok(Value::Monomial(product))
    }

    /// The variables of a ring, as a list.
    pub(super) fn generators_of(&mut self, ring: &Arc<Declared>, span: &Span) -> Parsed<Value> {
        let (names, outer) = (ring.ring.variables(), self.ring.replace(Ok(ring.clone())));
        let range =
            self.range(names.len(), span, |this, at| this.monomial(names[at].clone(), span));
        self.ring = outer;
        let Value::List(_, items) = range? else { unreachable!("a range is a list") };
        Ok(Value::List(Bracket::Curly, items))
    }
}
