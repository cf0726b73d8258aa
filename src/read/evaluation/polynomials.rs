//! The sequence of a complete intersection.

use std::sync::Arc;

use super::operators::{check_beside, division_by_zero, rational, vanishes};
use super::spelling::{Powers, Words, read_extending};
use super::{Declared, Evaluator, Scope, Word};
use crate::base::error::{Error, Result};
use crate::ideals::Ring;
use crate::ideals::polynomial::Polynomial;
use crate::read::Options;
use crate::read::fault::{Cause, Fault, Parsed};
use crate::read::syntax::{Bracket, Expr, Function, Gap, Lexer, Node, Operator, Parser};
use crate::{Budget, Characteristic, Limit};

/// The polynomials, none of them constant, and the ring with any new variables at its end.
pub(crate) fn sequence(
    text: &str,
    ring: &Ring,
    is_declared: bool,
    field: Characteristic,
) -> Result<(Arc<Ring>, Vec<Polynomial>)> {
    parse(text, ring, is_declared, field).map_err(|fault| {
        let position = text[..text.floor_char_boundary(fault.offset)].chars().count() + 1;
        let message = format!("in the sequence, at position {position}: {}", fault.message());
        match fault.cause {
            Cause::Limit(_) => Limit::TooLarge(message).into(),
            Cause::Invalid(_) => Error::Invalid(message),
        }
    })
}

fn parse(
    text: &str,
    ring: &Ring,
    is_declared: bool,
    field: Characteristic,
) -> Parsed<(Arc<Ring>, Vec<Polynomial>)> {
    let tokens: Vec<_> = Lexer::of(text).collect();
    let mut tokens = Parser::new(text, &tokens);
    tokens.brackets_multiply = true;
    let items = Some(tokens.items()?).filter(|items| !items.is_empty());
    let items = items.ok_or_else(|| tokens.expected("a term"))?;
    tokens.expect_end("a sign, a comma or the end")?;
    let items = match &items[..] {
        [Expr { node: Node::List(Bracket::Round, inner), .. }] if !inner.is_empty() => inner,
        [Expr { node: Node::Call { name, arguments, is_method: false }, .. }]
            if Function::named(name) == Some(Function::Ideal) && !arguments.is_empty() =>
        {
            arguments
        }
        _ => &items,
    };
    let scope =
        Scope { options: Options { field, ..Options::default() }.into(), ..Scope::default() };
    let (mut evaluator, mut words) =
        (Evaluator::new(text, &scope, &Budget::default()), Words::default());
    items.iter().try_for_each(|item| evaluator.gather(item, &mut words))?;
    let (ring, powers) =
        read_extending(&words, &Declared::new(ring.variables().to_vec())?, is_declared)?;
    let (mut powers, mut sequence) = (powers.iter(), Vec::new());
    for (s, item) in (1..).zip(items) {
        let polynomial = evaluator.polynomial(item, &mut powers)?;
        if polynomial.terms().all(|term| term.1.is_empty()) {
            let what = if polynomial.is_zero() { "zero" } else { "constant" };
            return Err(Fault::over(
                &item.span,
                format!("a{s} is {what}, so it is in no regular sequence"),
            ));
        }
        sequence.push(polynomial);
    }
    Ok((ring, sequence))
}

impl Evaluator<'_> {
    /// Lists the words from left to right, as `polynomial` meets them.
    fn gather(&mut self, expr: &Expr, words: &mut Words) -> Parsed<()> {
        match &expr.node {
            _ if expr.stem().is_some() => {
                let (base, exponent) = match &expr.node {
                    Node::Power(base, exponent) => (&**base, Some(self.exponent(exponent)?)),
                    _ => (expr, None),
                };
                words.list.push(Word {
                    text: self.name(base)?.into(),
                    span: base.span.clone(),
                    exponent,
                    ..Word::default()
                });
            }
            Node::List(Bracket::Round, items) if items.len() == 1 => {
                self.gather(&items[0], words)?
            }
            Node::Power(inner, _) | Node::Prefix(_, inner) => self.gather(inner, words)?,
            Node::Chain(first, rest) => {
                let mut before = &**first;
                self.gather(first, words)?;
                for (operator, next) in rest {
                    let count = words.list.len();
                    self.gather(next, words)?;
                    let follows_word = before.unsigned().stem().is_some();
                    words.has_times |= *operator == Operator::Times && follows_word;
                    if let Operator::Beside(gap) = *operator {
                        check_beside(before, gap, next)?;
                        if gap > Gap::None && follows_word && next.stem().is_some() {
                            words.list[count].after_space = true;
                        }
                    }
                    before = next;
                }
            }
            Node::Number(_) => {}
            _ => return Err(Fault::over(&expr.span, "expected a term")),
        }
        Ok(())
    }

    fn polynomial(
        &mut self,
        expr: &Expr,
        words: &mut std::slice::Iter<Powers>,
    ) -> Parsed<Polynomial> {
        let (field, limit) = (self.scope.options.field, Fault::limit(expr.span.start));
        let sign = |operator: &Operator| {
            Polynomial::signed_monomial(
                field,
                if *operator == Operator::Minus { -1 } else { 1 },
                &[],
            )
        };
        match &expr.node {
            // Multiplying puts the powers of a word in order.
            _ if expr.stem().is_some() => {
                let powers = words.next().expect("`gather` listed this word");
                Polynomial::signed_monomial(field, 1, powers)
                    .times(&sign(&Operator::Plus))
                    .map_err(limit)
            }
            Node::Number(digits) => {
                let number = rational(digits, &expr.span)?;
                vanishes(&number, field, &expr.span).map(|_| Polynomial::term(field, number, &[]))
            }
            Node::List(_, items) => self.polynomial(&items[0], words),
            Node::Power(base, exponent) => {
                self.polynomial(base, words)?.power(self.exponent(exponent)?).map_err(limit)
            }
            Node::Prefix(operator, inner) => {
                self.polynomial(inner, words)?.times(&sign(operator)).map_err(limit)
            }
            Node::Chain(first, rest) => {
                let mut left = self.polynomial(first, words)?;
                for (operator, next) in rest {
                    let right = self.polynomial(next, words)?;
                    match (operator, right.terms().collect::<Vec<_>>().as_slice()) {
                        (Operator::Plus | Operator::Minus, _) => {
                            left.add_product(&right, &sign(operator)).map_err(&limit)?
                        }
                        (Operator::Times | Operator::Beside(_), _) => {
                            left = left.times(&right).map_err(&limit)?
                        }
                        (Operator::Divide, []) => return Err(division_by_zero(field, &next.span)),
                        (Operator::Divide, [(number, [])]) => {
                            left = left
                                .times(&Polynomial::term(field, number.recip(), &[]))
                                .map_err(&limit)?;
                        }
                        _ => return Err(self.not_understood(&expr.span)),
                    }
                }
                Ok(left)
            }
            _ => Err(self.not_understood(&expr.span)),
        }
    }
}
