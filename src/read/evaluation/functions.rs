//! The functions of the algebra systems.

use std::sync::Arc;

use itertools::Itertools;

use super::generators::{check_same_ring, mismatch};
use super::graphs::supports;
use super::{Declared, Evaluator, Item, Kind, Made, Mark, Object, QUOTIENT, Sets, Term, Value};
use crate::ideals::construction::OfGraph;
use crate::ideals::{checked_exponent, operations};
use crate::invariants::{Operation, Takes};
use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::syntax::dialect::{MACAULAY2, SAGE, is_among};
use crate::read::syntax::{Bracket, Expr, Function, Node, Operator, Span};
use crate::{Budget, Ideal, SimplicialComplex};

/// Options, and one constant of OSCAR's, that do not change what a function gives.
const HARMLESS: &str = "Strategy name names immutable multiedges loops sparse weighted Undirected";

type Rule = fn(&Made, &Budget) -> Parsed<Made>;

/// The functions that make one object of another: what each gives, and how.
fn rule(function: Function, takes: Kind) -> Option<(Kind, Rule)> {
    use Function as F;
    Some(match (function, takes) {
        (F::Ideal | F::StanleyReisnerRing, Kind::Complex) => {
            (Kind::Ideal, |own, budget| Ok(own.complex().non_faces(budget)?.into()))
        }
        (F::EdgeIdeal, Kind::Graph) => (Kind::Ideal, |own, _| Ok(own.graph().edge_ideal().into())),
        (F::EdgeIdeal, Kind::Hypergraph) => (Kind::Ideal, |own, _| Ok(own.clone())),
        (F::CoverIdeal, Kind::Graph) => {
            (Kind::Ideal, |own, budget| Ok(own.graph().ideal(OfGraph::Cover, budget)?.into()))
        }
        (F::CoverIdeal, Kind::Hypergraph) => {
            (Kind::Ideal, |own, budget| Ok(operations::dual(own.ideal(), budget)?.into()))
        }
        (F::Complement, Kind::Graph) => {
            (Kind::Graph, |own, budget| Ok(Made::Graph(own.graph().complement(budget)?.into())))
        }
        (F::Graph, Kind::Ideal) => (Kind::Graph, |own, _| {
            let mut sets = Sets::in_ring(own.ideal().shared_ring().clone());
            for edge in supports(own.ideal().generators(), &(0..0))? {
                let ends = edge
                    .try_into()
                    .map_err(|_| Fault::at(0, "the ideal of a graph is made of quadrics"))?;
                sets.join(ends, &(0..0))?;
            }
            Ok(Made::Graph(sets.into_graph(false)?.into()))
        }),
        (F::Hypergraph, Kind::Ideal) => (Kind::Hypergraph, |own, _| {
            supports(own.ideal().generators(), &(0..0)).map(|_| own.clone())
        }),
        (F::Complex, Kind::Ideal) => (Kind::Complex, |own, budget| {
            supports(own.ideal().generators(), &(0..0))?;
            Ok(Made::Complex(SimplicialComplex::with_non_faces(own.ideal(), budget)?.into()))
        }),
        (F::Operation(dual), Kind::Complex) if dual.name() == "dual" => {
            (Kind::Complex, |own, budget| {
                Ok(Made::Complex(own.complex().alexander_dual(budget)?.into()))
            })
        }
        _ => return None,
    })
}

impl Evaluator<'_> {
    pub(super) fn call(
        &mut self,
        name: &str,
        arguments: &[Expr],
        is_method: bool,
        span: &Span,
    ) -> Parsed<Value> {
        // The script may have a function of its own by this name.
        let function = Function::named(name).filter(|_| is_method || self.binding(name).is_none());
        let Some(function) = function.filter(|&function| function != Function::Uncomputed) else {
            let start = self.text[span.clone()].find(name).map_or(span.start, |at| span.start + at);
            return Err(self.not_understood(
                &(start..self.text.ceil_char_boundary(span.end.min(start + name.len()))),
            ));
        };
        let matters = |expr: &&Expr| match &expr.node {
            Node::Chain(option, rest) if rest[0].0 == Operator::Option => {
                function != Function::Query
                    && !option.stem().is_some_and(|name| is_among(HARMLESS, name))
            }
            node => !matches!(node, Node::Word(word) if word == "Undirected"),
        };
        let first = arguments.iter().position(|expr| matters(&expr)).unwrap_or(0);
        let mut arguments = &arguments
            [first..arguments.iter().rposition(|expr| matters(&expr)).map_or(0, |last| last + 1)];

        // `R.ideal(x)`, `ideal(R, [x])` and `graph(R, {…})` name their ring, declared or not.
        let (outer, mut named) = (self.ring.clone(), None);
        if let [Expr { node: Node::Word(first), span }, rest @ ..] = arguments {
            let has_list = matches!(rest, [Expr { node: Node::List(Bracket::Square, _), .. }]);
            let is_quotient = function == Function::QuotientRing || name == "quotient";
            let takes_ring = is_quotient
                || matches!(function, Function::Ideal | Function::Graph | Function::Hypergraph);
            let binding = if is_method {
                self.scope.names.get(first).map(|own| &**own)
            } else {
                self.binding(first)
            };
            match binding
                .filter(|_| takes_ring && (is_method || !rest.is_empty()))
                .map(|own| self.named(own, span))
                .transpose()?
            {
                Some(Value::Ring(ring)) => {
                    (self.ring, self.own_ring, named) =
                        (Some(Ok(ring.clone())), Some(ring.clone()), Some(ring));
                    arguments = if is_quotient { arguments } else { rest };
                }
                Some(Value::Quotient(_)) if name == "ideal" => {
                    return Err(Fault::over(span, QUOTIENT));
                }
                None if name == "ideal" && (is_method || has_list) && !self.is_variable(first) => {
                    arguments = rest
                }
                _ => {}
            }
        }
        let value = match function {
            Function::Ideal => self.generator_list(arguments),
            _ => self.items(arguments),
        };
        let value = value.and_then(|items| match (function, named) {
            (Function::Ideal, ring @ Some(_)) => self.ideal_in(ring, items),
            _ => self.apply(function, name, items, span),
        });
        self.ring = outer;
        value
    }

    fn apply(
        &mut self,
        function: Function,
        name: &str,
        mut items: Vec<Item>,
        span: &Span,
    ) -> Parsed<Value> {
        use Function as F;
        if let [Item { value: Value::Object(input), .. }] = &items[..]
            && let Some((kind, rule)) = rule(function, input.kind)
        {
            // The packages differ on whether a variable that is on no edge is a vertex.
            let is_doubtful = function == F::Complement
                && *self.scope.dialect == MACAULAY2
                && self.scope.package.is_empty();
            let made = Object::derived(
                kind,
                (name, 0),
                vec![input.clone()],
                move |made, budget| {
                    if is_doubtful && made[0].graph().has_isolated_vertex() {
                        let message = "EdgeIdeals takes all variables as vertices, and Graphs only those on edges; load one with `needsPackage`";
                        return Err(Fault::at(0, message));
                    }
                    rule(&made[0], budget)
                },
            );
            return made.map(if function == F::StanleyReisnerRing {
                Value::Quotient
            } else {
                Value::Object
            });
        }
        let values = items.iter().take(3).map(|item| &item.value).collect_vec();
        let has_objects = || !values[0].objects().is_empty();
        let matrix = |value| Value::List(Bracket::Bars, vec![Item { span: span.clone(), value }]);
        match (function, &values[..]) {
            (F::Ideal, [Value::Quotient(ideal)]) => Ok(Value::Object(ideal.clone())),
            (F::Ideal, _) => self.ideal_of(items).map(Value::Object),
            (F::Same, [_]) | (F::Show, [Value::Object(_)]) => Ok(items.remove(0).value),
            (F::Query | F::Show, _) => Ok(Value::Answer(items)),
            // The generators of an ideal are not known yet, so they stay together.
            (F::Generators, [ideal]) if ideal.kind() == Some(Kind::Ideal) => {
                Ok(matrix(items.remove(0).value))
            }
            (F::Entries | F::Flatten, [Value::List(Bracket::Bars, _)]) if has_objects() => {
                Ok(items.remove(0).value)
            }
            (F::Generators, [Value::Ring(ring)]) => self.generators_of(&ring.clone(), span),
            (F::Variables, [Value::Ring(ring)]) => {
                self.generators_of(&ring.clone(), span).map(matrix)
            }
            (F::Matrix, [Value::List(_, rows)]) => Ok(Value::List(Bracket::Bars, rows.clone())),
            (F::Entries, [Value::List(Bracket::Bars, rows)]) => {
                Ok(Value::List(Bracket::Curly, rows.clone()))
            }
            (F::Flatten, [Value::List(bracket, lists)]) => {
                let inner = lists
                    .iter()
                    .flat_map(|list| list.value.items().unwrap_or(std::slice::from_ref(list)));
                Ok(Value::List(*bracket, inner.cloned().collect()))
            }
            (F::RingOf, [Value::Object(ideal)]) if let Some(ring) = &ideal.ring => {
                Ok(Value::Ring(Declared::new(ring.variables().to_vec())?.into()))
            }
            (F::MaximalIdeal, [Value::Ring(ring)]) => Ok(Value::Object(maximal(ring))),
            (F::MaximalIdeal, [Value::Number(_)]) => {
                let ring =
                    self.ring.clone().ok_or_else(|| Fault::over(span, "no ring is declared"))??;
                let base = Item { span: span.clone(), value: Value::Object(maximal(&ring)) };
                self.operate(Operation::named("power"), vec![base], self.count(&items[0])?)
            }
            (F::QuotientRing | F::Operation(_), [Value::Ring(_), _, ..])
                if name.starts_with(['q', 'Q']) =>
            {
                let ring = items.remove(0);
                self.quotient(ring, items)
            }
            (F::Operation(operation), [_, ..]) if operation.takes == Takes::Ideals => {
                self.of_several(operation, items, span)
            }
            (F::Operation(operation), [_, Value::Number(_)]) if operation.accepts(1, 1) => {
                let number = self.count(&items.remove(1))?;
                self.operate(operation, items, number)
            }
            // The braces of `\sqrt{I}` only group.
            (F::Operation(operation), [Value::List(Bracket::Curly, inner)])
                if name == "√" && inner.len() == 1 =>
            {
                self.operate(operation, inner.clone(), 0)
            }
            (F::Operation(operation), [_, ..]) if operation.accepts(items.len(), 0) => {
                let ideal = Item { span: span.clone(), value: self.operate(operation, items, 0)? };
                // Sage gives the exponent too.
                let is_pair = name == "saturation" && *self.scope.dialect == SAGE;
                let exponent = Item { span: span.clone(), value: Value::Answer(Vec::new()) };
                Ok(if is_pair {
                    Value::List(Bracket::Square, vec![ideal, exponent])
                } else {
                    ideal.value
                })
            }
            (F::Graph, [_] | [_, _]) => self.graph(name, items, span),
            (F::Cycle | F::CompleteGraph, [_] | [_, _]) => self.family(function, items, span),
            (F::Hypergraph | F::Complex, [_]) => self.set_system(function, items.remove(0)),
            _ => {
                let given = values.iter().map(|value| value.description()).join(" and ");
                let given = if given.is_empty() { "nothing" } else { &given };
                Err(Fault::over(
                    span,
                    format!(
                        "{} is not computed for {given}{}",
                        quoted(name),
                        self.scope.referral()
                    ),
                ))
            }
        }
    }

    /// A ring or a module, modulo what these generate.
    pub(super) fn quotient(&mut self, whole: Item, generators: Vec<Item>) -> Parsed<Value> {
        let span = whole.span.clone();
        match &whole.value {
            Value::Ring(ring) => match self.ideal_in(Some(ring.clone()), generators)? {
                Value::Object(ideal) => Ok(Value::Quotient(ideal)),
                _ => Err(self.not_understood(&span)),
            },
            Value::Answer(_)
                if generators
                    .iter()
                    .all(|item| matches!(item.value, Value::Number(_) | Value::Answer(_))) =>
            {
                Ok(Value::Answer([vec![whole], generators].concat()))
            }
            Value::Answer(_) => Ok(Value::Answer(vec![
                whole,
                Item { span, value: self.ideal_in(None, generators)? },
            ])),
            _ => Err(Fault::over(&span, QUOTIENT)),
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
        operation: &'static Operation,
        mut items: Vec<Item>,
        span: &Span,
    ) -> Parsed<Value> {
        // Macaulay2's `sum(L, f)` applies a function.
        let are_operands =
            operation.name() == "intersect" || items.iter().all(|item| item.value.is_ideal());
        match &mut items[..] {
            [Item { value: Value::List(bracket, inner), .. }] if *bracket != Bracket::Bars => {
                items = std::mem::take(inner);
                items
                    .iter()
                    .flat_map(|item| item.value.objects())
                    .for_each(|ideal| ideal.mark(Mark::Used));
            }
            [_, _, ..] if are_operands => {}
            _ => return Err(self.not_understood(span)),
        }
        match (operation.name(), &items[..]) {
            ("intersect", [_, ..]) => self.operate(operation, items, 0),
            ("sum", [a, b, ..]) if a.value.is_term() && b.value.is_term() => {
                Err(self.not_understood(span))
            }
            _ if items.iter().any(|item| item.value.is_ideal()) => {
                self.operate(operation, items, 0)
            }
            ("product", _) => self.product_of_terms(items),
            _ => Err(self.not_understood(span)),
        }
    }

    fn product_of_terms(&self, items: Vec<Item>) -> Parsed<Value> {
        let mut product = Term::default();
        for Item { span, value } in items {
            let mut factor =
                self.term(value).map_err(|other| mismatch("a monomial", &other, &span))?;
            if product.words.is_empty() {
                product.ring = factor.ring;
            } else if !factor.words.is_empty() {
                check_same_ring(&product.ring, &factor.ring, &span)?;
                product.has_times = true;
            }
            product.is_zero |= factor.is_zero;
            product.words.append(&mut factor.words);
        }
        Ok(Value::Monomial(product))
    }

    /// The variables of a ring, as a list.
    pub(super) fn generators_of(&mut self, ring: &Arc<Declared>, span: &Span) -> Parsed<Value> {
        let outer = self.ring.replace(Ok(ring.clone()));
        let range = self.variables(ring.ring.variables(), span);
        self.ring = outer;
        let Value::List(_, items) = range? else { unreachable!("a range is a list") };
        Ok(Value::List(Bracket::Curly, items))
    }
}

fn maximal(declared: &Declared) -> Arc<Object> {
    let ring = declared.ring.clone();
    Object::given(Kind::Ideal, Some((0, ring.clone())), move |_| {
        Ok(Ideal::maximal(ring.clone()).into())
    })
}
