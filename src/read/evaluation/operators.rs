//! Numbers, signs and operators.

use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::spelling::Spelling;
use super::{Evaluator, Item, System, Term, Value, variables};
use crate::Characteristic;
use crate::base::setting::advice;
use crate::ideals::{checked_exponent, operations};
use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::syntax::{Bracket, Expr, Function, Gap, Node, Operator, Span};

const MAX_DIGITS: usize = 1000;

/// `3` or `0.25`.
pub(super) fn rational(digits: &str, span: &Span) -> Parsed<BigRational> {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.len() + fraction.len() > MAX_DIGITS {
        let limit = format!("a number has more digits than the limit of {MAX_DIGITS}");
        return Err(Fault::too_large(span.start, limit));
    }
    let numerator: BigInt = format!("{whole}{fraction}").parse().expect("these are digits");
    Ok(BigRational::new(numerator, BigInt::from(10).pow(fraction.len() as u32)))
}

/// Whether a coefficient is 0 in the field; an error if it has no value there.
pub(super) fn vanishes(number: &BigRational, field: Characteristic, span: &Span) -> Parsed<bool> {
    let is_multiple = |n: &BigInt| n.is_zero() || (field.get() > 0 && (n % field.get()).is_zero());
    if is_multiple(number.denom()) {
        return Err(division_by_zero(field, span));
    }
    Ok(is_multiple(number.numer()))
}

pub(super) fn division_by_zero(field: Characteristic, span: &Span) -> Fault {
    Fault::over(span, format!("this coefficient divides by 0 in characteristic {field}"))
}

/// Refuses two factors without a sign between them, where they may not be meant as a product.
pub(super) fn check_beside(left: &Expr, gap: Gap, right: &Expr) -> Parsed<()> {
    let (Node::Number(digits), Some(word)) = (&left.unsigned().node, right.stem()) else {
        return Ok(());
    };
    let is_row = gap == Gap::Wide || gap == Gap::Space && matches!(&digits[..], "0" | "1");
    let message = match word.as_bytes() {
        _ if is_row => {
            "this may be a coefficient or the number of a row; write `*` after a coefficient, and \
             `:` after a name"
        }
        [b'e' | b'E', b'0'..=b'9', ..] if gap == Gap::None => {
            "this may be scientific notation or a variable; write out the number, or put `*` after it"
        }
        _ => return Ok(()),
    };
    Err(Fault::over(&left.span, message))
}

fn constant(is_zero: bool) -> Value {
    Value::Monomial(Term { is_zero, ..Term::default() })
}

impl Evaluator<'_> {
    pub(super) fn number(&self, digits: &str, span: &Span) -> Parsed<Value> {
        match digits.parse() {
            Ok(number) => Ok(Value::Number(number)),
            Err(_) => Ok(constant(vanishes(&rational(digits, span)?, self.field, span)?)),
        }
    }

    /// A number or a monomial as a term, or else the value itself.
    pub(super) fn term(&self, value: Value) -> Result<Term, Value> {
        match value {
            Value::Monomial(term) => Ok(term),
            Value::Number(number) => {
                let residue = number.checked_rem(self.field.get().into()).unwrap_or(number);
                Ok(Term { is_zero: residue == 0, ..Term::default() })
            }
            other => Err(other),
        }
    }

    pub(super) fn signed(&mut self, sign: Operator, inner: &Expr, span: &Span) -> Parsed<Value> {
        match self.value(inner)? {
            Value::Number(number) if sign == Operator::Minus => {
                Ok(Value::Number(number.saturating_neg()))
            }
            value @ (Value::Number(_) | Value::Monomial(_)) => Ok(value),
            _ => Err(self.not_understood(span)),
        }
    }

    pub(super) fn chain(
        &mut self,
        first: &Expr,
        rest: &[(Operator, Expr)],
        span: &Span,
    ) -> Parsed<Value> {
        match rest {
            [(Operator::Plus | Operator::Minus, _), ..] => self.sum(first, rest),
            [(Operator::Times | Operator::Divide | Operator::Beside(_), _), ..] => {
                self.product(first, rest)
            }
            [(Operator::Range, last)] => self.between(first, last, span),
            [(Operator::Colon, divisor)] => {
                let items = vec![self.item(first)?, self.item(divisor)?];
                self.fold(items, operations::colon).map(Value::from)
            }
            [(Operator::Colon, _), ..] => {
                Err(Fault::over(span, "the systems differ on a chain of colons; add brackets"))
            }
            [(Operator::Intersection, _), ..] => {
                let items = self.operands(first, rest)?;
                self.fold(items, operations::intersection).map(Value::from)
            }
            [(Operator::Join, _), ..] => {
                let items = self.operands(first, rest)?;
                joined(items, Bracket::Curly).map_err(|_| self.not_understood(span))
            }
            _ => Err(self.not_understood(span)),
        }
    }

    fn operands(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Parsed<Vec<Item>> {
        let mut items = Vec::new();
        for expr in std::iter::once(first).chain(rest.iter().map(|(_, expr)| expr)) {
            let item = self.item(expr)?;
            self.hold(item.value.table_bytes(), "the list of ideals")?;
            items.push(item);
        }
        Ok(items)
    }

    fn between(&mut self, first: &Expr, last: &Expr, span: &Span) -> Parsed<Value> {
        if first.stem().is_some_and(|stem| self.binding(stem).is_none()) {
            let (first, last) = (self.name(first)?, self.name(last)?);
            let names = variables::expand(&first, &last).map_err(|fault| fault.placed(span))?;
            return self
                .range(names.len(), span, |this, at| this.monomial(names[at].clone(), span));
        }
        let (first, last) = (self.integer(first)?, self.integer(last)?);
        let count = last.saturating_sub(first).saturating_add(1).max(0).try_into();
        self.range(count.unwrap_or(usize::MAX), span, |_, at| Ok(Value::Number(first + at as i128)))
    }

    fn sum(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Parsed<Value> {
        let items = self.operands(first, rest)?;
        let signs = || std::iter::once(Operator::Plus).chain(rest.iter().map(|(sign, _)| *sign));
        let total = items.iter().zip(signs()).try_fold(0i128, |total, pair| match pair {
            (Item { value: Value::Number(number), .. }, Operator::Plus) => {
                total.checked_add(*number)
            }
            (Item { value: Value::Number(number), .. }, _) => total.checked_sub(*number),
            _ => None,
        });
        if let Some(total) = total {
            return Ok(Value::Number(total));
        }
        let after = &self.text[first.span.end..];
        let sign = self.text.len() - after.trim_start().len();
        let refusal = Fault::over(&(sign..sign + 1), "a sum of terms is not a monomial");
        if signs().any(|sign| sign == Operator::Minus) {
            return Err(refusal);
        }
        if items.iter().any(|item| item.value.is_ideal()) {
            return self.fold(items, operations::sum).map(Value::from);
        }
        // Python joins lists by a sum, and Julia adds their items.
        joined(items, Bracket::Square)
            .ok()
            .filter(|_| self.scope.system == System::Sage)
            .ok_or(refusal)
    }

    fn product(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Parsed<Value> {
        let (mut left, mut previous) = (self.item(first)?, first);
        for (operator, expr) in rest {
            let right = self.item(expr)?;
            let span = left.span.start..right.span.end;
            let value = match operator {
                Operator::Divide => self.divide(left, right)?,
                _ => self.multiply(left, (previous, *operator, expr), right)?,
            };
            (left, previous) = (Item { span, value }, expr);
        }
        Ok(left.value)
    }

    fn divide(&mut self, left: Item, right: Item) -> Parsed<Value> {
        if let (&Value::Number(a), &Value::Number(b)) = (&left.value, &right.value)
            && a.checked_rem(b) == Some(0)
        {
            return Ok(Value::Number(a / b));
        }
        match (self.term(left.value), self.term(right.value)) {
            (Ok(_), Ok(divisor)) if divisor.is_zero => {
                Err(division_by_zero(self.field, &right.span))
            }
            (Ok(term), Ok(divisor)) if divisor.words.is_empty() => Ok(Value::Monomial(term)),
            _ => Err(Fault::over(
                &right.span,
                "only a monomial can be divided, and only by a number",
            )),
        }
    }

    /// `written` holds the two factors that meet, and what stands between them.
    fn multiply(
        &mut self,
        left: Item,
        written: (&Expr, Operator, &Expr),
        right: Item,
    ) -> Parsed<Value> {
        let (before, operator, after) = written;
        let is_term = |item: &Item| matches!(item.value, Value::Number(_) | Value::Monomial(_));
        let gap = if let Operator::Beside(gap) = operator { Some(gap) } else { None };
        if let Some(gap) = gap {
            check_beside(before, gap, after)?;
            let is_doubtful = match is_term(&left) && is_term(&right) {
                true => before.stem().is_some() && after.stem().is_none(),
                false => gap > Gap::None,
            };
            if is_doubtful {
                let found = quoted(&self.text[after.span.clone()]);
                return Err(Fault::over(
                    &after.span,
                    format!("expected `*` or a comma before {found}"),
                ));
            }
        }
        match (&left.value, &right.value) {
            (Value::Number(a), Value::Number(b)) if a.checked_mul(*b).is_some() => {
                return Ok(Value::Number(a * b));
            }
            // Sage's `R * (x, y)`.
            (Value::Ring(_), _) => return self.ideal_of(vec![right]).map(Value::from),
            (_, Value::Ring(_)) => return self.ideal_of(vec![left]).map(Value::from),
            _ if is_term(&left) && is_term(&right) => {}
            _ => return self.fold(vec![left, right], operations::product).map(Value::from),
        }
        let (Ok(mut term), Ok(mut factor)) = (self.term(left.value), self.term(right.value)) else {
            unreachable!("both are terms");
        };
        if let Some(word) = factor.words.first_mut() {
            word.after_space = gap > Some(Gap::None) && before.stem().is_some();
            if term.words.is_empty() {
                term.ring = factor.ring;
            } else {
                super::generators::check_same_ring(&term.ring, &factor.ring, &right.span)?;
            }
        }
        // The sign after a coefficient says nothing of how variables are multiplied.
        term.has_times |= factor.has_times || gap.is_none() && !term.words.is_empty();
        (term.is_zero, term.is_short) =
            (term.is_zero | factor.is_zero, term.is_short | factor.is_short);
        term.words.append(&mut factor.words);
        Ok(Value::Monomial(term))
    }

    pub(super) fn exponent(&mut self, expr: &Expr) -> Parsed<u64> {
        let exponent = self.integer(expr)?;
        if exponent < 0 {
            return Err(Fault::over(&expr.span, "expected an exponent, a whole number from 0"));
        }
        checked_exponent(exponent.try_into().ok()).map_err(Fault::limit(expr.span.start))
    }

    pub(super) fn power(&mut self, base: &Expr, exponent: &Expr) -> Parsed<Value> {
        let span = base.span.start..exponent.span.end;
        if let Node::Call { name, arguments, is_method: false } = &base.node
            && let (Some(Function::Operation(operation)), [inner]) =
                (Function::named(name), &arguments[..])
            && operation.takes != crate::invariants::Takes::Ideals
            && name != "√"
        {
            match self.scope.system {
                System::Macaulay2 => {
                    let value = self.power(inner, exponent)?;
                    return self.apply(name, vec![Item { span: span.clone(), value }], &span);
                }
                System::Unknown => {
                    let message = format!(
                        "Macaulay2 takes this power first, and other systems last; write \
                         `{name}(I^2)` or `({name}(I))^2`"
                    );
                    return Err(Fault::over(&span, message));
                }
                _ => {}
            }
        }
        let item = self.item(base)?;
        let in_braces = exponent.only_item(Bracket::Curly);
        let is_dual =
            matches!(&in_braces.unwrap_or(exponent).node, Node::Word(word) if word == "∨");
        let is_symbolic = in_braces.is_some_and(|inner| inner.only_item(Bracket::Round).is_some());
        let is_principal = (is_dual || is_symbolic) && base.only_item(Bracket::Round).is_some();
        if item.value.is_ideal() || is_principal {
            let ideal = self.operand(item)?;
            let raised = match is_dual {
                true => operations::dual(&ideal, &self.budget),
                false if is_symbolic || self.is_symbolic(exponent)? => {
                    let exponent = self.exponent(exponent)?;
                    operations::symbolic_power(&ideal, exponent, &self.budget)
                }
                false => {
                    let exponent = self.exponent(exponent)?;
                    operations::power(&ideal, exponent, &self.budget)
                }
            };
            return raised.map(Value::from).map_err(Fault::limit(span.start));
        }
        let power = self.exponent(exponent)?;
        if let Value::Number(number) = item.value
            && let Some(raised) = power.try_into().ok().and_then(|power| number.checked_pow(power))
        {
            return Ok(Value::Number(raised));
        }
        let mut term = self
            .term(item.value)
            .ok()
            .filter(|_| !is_symbolic)
            .ok_or_else(|| self.not_understood(&span))?;
        term.is_zero &= power > 0;
        match &mut term.words[..] {
            [word] if base.stem().is_some_and(|stem| self.is_unbound(stem)) => {
                word.exponent = Some(power)
            }
            words => {
                for word in words {
                    let product = word.outer_exponent.unwrap_or(1).checked_mul(power);
                    word.outer_exponent =
                        Some(checked_exponent(product).map_err(Fault::limit(span.start))?);
                }
            }
        }
        Ok(Value::Monomial(term))
    }

    /// Whether a word is written out, rather than a name for a monomial or, as `L_0`, for an item.
    fn is_unbound(&self, word: &str) -> bool {
        let list = word.rsplit_once('_').filter(|_| !self.is_variable(word));
        self.binding(word).or_else(|| self.binding(list?.0)).is_none()
    }

    /// Whether `I^(k)` is the symbolic power of papers, or the ordinary one of the systems.
    fn is_symbolic(&self, exponent: &Expr) -> Parsed<bool> {
        let is_paper = self.scope.spelling == Spelling::Letters;
        let is_program = self.scope.is_script || self.scope.system != System::Unknown;
        match exponent.only_item(Bracket::Round) {
            Some(_) if !(is_paper || is_program) => Err(Fault::over(
                &exponent.span,
                advice!(
                    "this may be a symbolic or an ordinary power; write `symbolic(I, 2)` or `I^2`, \
                 or choose with {} (symbolic) or {}",
                    "format paper",
                    "format m2"
                ),
            )),
            bracketed => Ok(bracketed.is_some() && is_paper),
        }
    }
}

/// The items of several lists in these brackets, one after another.
fn joined(lists: Vec<Item>, bracket: Bracket) -> Result<Value, ()> {
    let items = lists.into_iter().map(|list| match list.value {
        Value::List(own, items) if own == bracket => Ok(items),
        _ => Err(()),
    });
    Ok(Value::List(bracket, items.flatten_ok().try_collect()?))
}
