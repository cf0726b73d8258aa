//! The functions of the algebra systems.

use std::sync::Arc;

use super::generators::mismatch;
use super::{Declared, Evaluator, Item, Term, Value};
use crate::ideals::construction::{OfGraph, squarefree};
use crate::ideals::{MAX_EXPONENT, Monomials, Power, checked_exponent, operations};
use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::syntax::{Bracket, Expr, Function, Node, Operator, Span};
use crate::{Budget, Ideal, Limit};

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
            (Function::MaximalIdeal, [Value::Ring(ring)]) => Ok(maximal_ideal(ring)),
            (Function::MaximalIdeal, [Value::Number(_)]) => {
                let ring =
                    self.ring.clone().ok_or_else(|| Fault::over(span, "no ring is declared"))??;
                operations::power(&maximal_ideal(&ring), self.count(&items[0])?, &self.budget)
            }
            (Function::Sum | Function::Product | Function::Intersection, [_, ..]) => {
                return self.of_several(function, items, span);
            }
            (Function::Colon, [_, _]) => Ok(self.fold(items, operations::colon)?),
            (Function::Saturation, [_, _]) => Ok(self.fold(items, saturation)?),
            (Function::Saturation, [Value::Ideal(ideal)]) => {
                let variables = squarefree((0..ideal.ring().variables().len()).map(|v| [v]));
                saturation(
                    ideal,
                    &Ideal::from_minimal(ideal.shared_ring().clone(), variables),
                    &self.budget,
                )
            }
            (Function::Power | Function::SymbolicPower, [_, Value::Number(_)]) => {
                let (exponent, ideal) = (self.count(&items[1])?, self.operand(items.remove(0))?);
                match function {
                    Function::Power => operations::power(&ideal, exponent, &self.budget),
                    _ => operations::symbolic_power(&ideal, exponent, &self.budget),
                }
            }
            (Function::Dual, [Value::Complex(complex)]) => {
                return Ok(Value::Complex(
                    complex.alexander_dual(&self.budget).map_err(limit)?.into(),
                ));
            }
            (Function::Radical | Function::Dual | Function::Polarization, [_]) => {
                // The braces of `\sqrt{I}` only group.
                let ideal = match name {
                    "√" => self.flat_or_sole(items.remove(0))?,
                    _ => self.operand(items.remove(0))?,
                };
                match function {
                    Function::Radical => operations::radical(&ideal, &self.budget),
                    Function::Dual => operations::dual(&ideal, &self.budget),
                    _ => operations::polarization(&ideal, &self.budget),
                }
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
        function: Function,
        mut items: Vec<Item>,
        span: &Span,
    ) -> Parsed<Value> {
        // Macaulay2's `sum(L, f)` applies a function.
        let are_operands =
            function == Function::Intersection || items.iter().all(|item| item.value.is_ideal());
        match &mut items[..] {
            [Item { value: Value::List(_, inner), .. }] => items = std::mem::take(inner),
            [_, _, ..] if are_operands => {}
            _ => return Err(self.not_understood(span)),
        }
        let has_ideals = items.iter().any(|item| item.value.is_ideal());
        let operation = match function {
            Function::Intersection if !items.is_empty() => operations::intersection,
            Function::Sum if has_ideals => operations::sum,
            Function::Product if has_ideals => operations::product,
            Function::Product => return self.product_of_terms(items),
            _ => return Err(self.not_understood(span)),
        };
        self.fold(items, operation).map(Value::from)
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

fn maximal_ideal(ring: &Declared) -> Ideal {
    Ideal::from_minimal(
        ring.ring.clone(),
        squarefree((0..ring.ring.variables().len()).map(|v| [v])),
    )
}

/// I : J^∞ is the colon by powers of the generators of J that are higher than any in I.
fn saturation(ideal: &Ideal, by: &Ideal, budget: &Budget) -> Result<Ideal, Limit> {
    let mut highest = Monomials::default();
    for generator in by.generators() {
        highest.push(generator.iter().map(|power| Power { exponent: MAX_EXPONENT, ..*power }));
    }
    operations::colon(ideal, &Ideal::minimised(by.shared_ring().clone(), highest, budget)?, budget)
}
