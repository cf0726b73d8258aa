//! Statements about rings, in each system's words.

use itertools::Itertools;

use super::fields::{characteristic, check_degrees, is_field};
use super::names::Names;
use crate::read::evaluation::{
    Binding, Body, Declared, Evaluator, Kind, OwnRing, QUOTIENT, Scope, System, mark_used,
};
use crate::read::fault::{Fault, Parsed, span_in};
use crate::read::syntax::{
    Bracket, Expr, Function, Gap, Lexer, Node, Operator, Sign, Span, Token, TokenKind,
};
use crate::{Budget, Characteristic};

const CONSTRUCTORS: [(&str, System); 3] = [
    ("PolynomialRing", System::Sage),
    ("polynomial_ring", System::Oscar),
    ("graded_polynomial_ring", System::Oscar),
];
/// Statements that begin so have no bearing on any ideal.
const IDLE: [(&str, System); 9] = [
    ("needsPackage", System::Macaulay2),
    ("loadPackage", System::Macaulay2),
    ("restart", System::Macaulay2),
    ("LIB", System::Singular),
    ("using", System::Oscar),
    ("import", System::Unknown),
    ("quit", System::Unknown),
    ("exit", System::Unknown),
    ("end", System::Unknown),
];

pub(super) enum Declaration {
    Ring {
        name: Option<String>,
        ring: Parsed<Declared>,
        characteristic: Option<u64>,
    },
    /// In Macaulay2 and Singular it takes the place of the current ring.
    Quotient {
        name: String,
        is_current: bool,
    },
    /// CoCoA's `Names := […]`, as Frobby writes it.
    Names(Parsed<Declared>),
    /// Frobby's way to give Singular a ring without variables.
    NoVariables,
    Use(String),
    /// A coefficient field under a name, with its characteristic.
    Field(String, Option<u64>),
    Idle,
}

struct Reader<'a> {
    text: &'a str,
    names: &'a Names,
    scope: &'a Scope,
    /// The first tokens that no bracket holds.
    outer: Vec<Token<'a>>,
}

/// What a statement declares, if anything, and the system that writes it so.
pub(super) fn declaration(
    text: &str,
    names: &Names,
    scope: &Scope,
) -> Option<(Declaration, System)> {
    // What a declaration is shows early, but its list of variables may be long.
    let start = &text[..text.floor_char_boundary(400)];
    let outer =
        Lexer::of(start).with_depths().filter(|(depth, _)| *depth <= 0).map(|(_, token)| token);
    let reader = Reader { text, names, scope, outer: outer.take(32).collect() };
    reader.by_keyword().or_else(|| match reader.sign() {
        Some(sign) => reader.assigned(sign),
        None => reader.unnamed(),
    })
}

fn ring(name: Option<&str>, ring: Parsed<Declared>, field: &str) -> Declaration {
    Declaration::Ring { name: name.map(String::from), ring, characteristic: characteristic(field) }
}

impl Reader<'_> {
    fn sign(&self) -> Option<usize> {
        self.outer.iter().position(|token| token.is(Sign::Assign) || token.is(Sign::Define))
    }

    fn evaluate<T>(&self, work: impl FnOnce(&mut Evaluator) -> Parsed<T>) -> Parsed<T> {
        let scope = Scope { ring: None, is_script: true, ..self.scope.clone() };
        let scope = self.names.all_in(self.text, 0..self.text.len(), scope);
        mark_used(&scope, Kind::Ring);
        // The reader has no budget of its own, and no ring needs more than this.
        work(&mut Evaluator::new(
            self.text,
            &scope,
            Characteristic::ZERO,
            &Budget::default().with_memory(1 << 28),
        ))
    }

    fn declared(&self, list: Span) -> Parsed<Declared> {
        self.evaluate(|evaluator| evaluator.declared(list))
    }

    fn is_ring(&self, token: &Token) -> bool {
        token.word().is_some_and(|word| matches!(self.names.get(word), Some(Binding::Ring(_))))
    }

    fn by_keyword(&self) -> Option<(Declaration, System)> {
        let (text, outer) = (self.text, &self.outer[..]);
        if let Some(list) = text.strip_prefix("(lex-order") {
            return Some((
                ring(None, self.declared(span_in(text, list.trim_end_matches(')'))), ""),
                System::Unknown,
            ));
        }
        let (first, second) = (outer.first()?, outer.get(1));
        let is_applied = second.is_none_or(|second| {
            second.gap > Gap::None && second.word().is_some()
                || second.is_text()
                || second.is(Sign::Open(Bracket::Round))
        });
        let is_labelled =
            outer.iter().any(|token| token.is(Sign::Colon)) && text.contains(['*', '^']);
        let keyword = first.word().filter(|_| !is_labelled)?;
        let rest = first.span.end..text.len();
        let declaration = match (keyword, &outer[1..]) {
            (_, [dot, method, ..])
                if dot.is(Sign::Dot) && method.word() == Some("inject_variables") =>
            {
                Declaration::Use(keyword.into())
            }
            _ if !is_applied => return None,
            ("vars", [ring, ..])
                if self.scope.system == System::Macaulay2
                    && (self.is_ring(ring)
                        || ring.function().is_some()
                        || ring.depth_change() > 0) =>
            {
                return None;
            }
            ("vars", _) if self.sign().is_none() => ring(None, self.declared(rest), ""),
            ("int", _) if text[rest.clone()].replace(' ', "") == "noVars=1" => {
                Declaration::NoVariables
            }
            ("from", [_, ..]) if text.contains(" import ") => Declaration::Idle,
            ("ring", [name])
                if self.scope.system != System::Macaulay2
                    && self.names.get(name.word()?).is_none() =>
            {
                return Some((
                    ring(name.word(), Declared::from_list("x,y,z"), "32003"),
                    System::Singular,
                ));
            }
            ("use" | "Use" | "setring", [_, ..]) if self.sign().is_none() => {
                match text.contains('[') {
                    true => self.bracketed(None, rest.start),
                    false => Declaration::Use(text[rest].trim_matches([' ', '(', ')']).into()),
                }
            }
            _ => {
                return IDLE
                    .iter()
                    .find(|entry| entry.0 == keyword)
                    .map(|entry| (Declaration::Idle, entry.1));
            }
        };
        Some((declaration, System::Unknown))
    }

    /// `QQ[x,y]` on its own, as Gfan writes `Q[x,y]`.
    fn unnamed(&self) -> Option<(Declaration, System)> {
        let first = self.outer.first()?.word()?;
        let is_field =
            first.starts_with(char::is_uppercase) && first.len() < 3 || matches!(first, "k" | "kk");
        let system = if matches!(first, "Q" | "Z") { System::Gfan } else { self.system_of(0) };
        (is_field && self.is_bracketed_ring(0)).then(|| (self.bracketed(None, 0), system))
    }

    fn assigned(&self, sign: usize) -> Option<(Declaration, System)> {
        let (text, (left, right)) = (self.text, (&self.outer[..sign], &self.outer[sign + 1..]));
        let (first, start) = (right.first()?, self.outer[sign].span.end);
        let keyword = left
            .first()?
            .word()
            .filter(|_| left.get(1).is_some_and(|second| second.word().is_some()));
        let mut words =
            Lexer::of(&text[..self.outer[sign].span.start]).filter(|token| token.word().is_some());
        let name = words.nth(usize::from(keyword.is_some()));
        let name = name.as_ref().and_then(Token::word);
        if left.iter().any(|token| token.is(Sign::Colon)) {
            return None;
        }
        let quotient = |is_current| Some(Declaration::Quotient { name: name?.into(), is_current });
        let method = right.get(2).and_then(Token::word).filter(|_| right[1].is(Sign::Dot));
        let names_variables = left.iter().any(|token| token.is(Sign::Less));
        let declaration = match (keyword, first.word()) {
            (Some("ring"), _) if !self.is_bracketed_ring(sign + 1) => {
                return Some((self.singular(name, right), System::Singular));
            }
            (Some("qring"), _) => quotient(true)?,
            (_, Some("quo")) => quotient(false)?,
            _ if self.is_ring(first)
                && right.get(1).is_some_and(|next| {
                    next.is(Sign::Divide) || next.is(Sign::Caret) && next.span.len() == 2
                }) =>
            {
                quotient(names_variables || self.scope.system != System::Sage)?
            }
            _ if self.is_ring(first) && method.is_some_and(|method| method.starts_with("quo")) => {
                quotient(names_variables)?
            }
            _ if self.takes_the_variables(sign) => Declaration::Idle,
            (None, _) if name == Some("Names") && first.is(Sign::Open(Bracket::Square)) => {
                Declaration::Names(self.declared(start..text.len()))
            }
            (_, Some(word))
                if let Some(&(_, system)) = CONSTRUCTORS.iter().find(|entry| entry.0 == word) =>
            {
                let system = if left.iter().any(|token| token.is(Sign::Comma)) && !names_variables {
                    System::Oscar
                } else {
                    system
                };
                let declared = check_degrees(text, start, word.starts_with("graded"))
                    .and_then(|()| self.constructed(sign));
                return Some((ring(name, declared, &text[first.span.end..]), system));
            }
            _ if self.is_bracketed_ring(sign + 1) => {
                let (mut declaration, mut system) =
                    (self.bracketed(name, start), self.system_of(sign + 1));
                if let (Some(list), Declaration::Ring { ring: ring @ Ok(_), .. }) =
                    (self.variables_on_the_left(sign), &mut declaration)
                {
                    *ring = self.declared(list);
                }
                system = match &text[start..] {
                    _ if keyword == Some("ring") => System::Singular,
                    _ if self.outer[sign].span.len() == 3 => System::Cocoa,
                    _ if names_variables => System::Sage,
                    _ if left.iter().any(|token| token.is(Sign::Comma))
                        && self.scope.system != System::Sage =>
                    {
                        System::Oscar
                    }
                    right if right.contains("['") || right.contains("[\"") => System::Sage,
                    _ => system,
                };
                return Some((declaration, system));
            }
            _ if left.len() == 1 && is_field(text[start..].trim()) => {
                Declaration::Field(name?.into(), characteristic(&text[start..]))
            }
            _ => return None,
        };
        Some((declaration, System::Unknown))
    }

    /// Macaulay2, unless the ring is written as in a paper.
    fn system_of(&self, field: usize) -> System {
        let is_named = |word: &str| matches!(self.names.get(word), Some(Binding::Field));
        match self.outer[field].word() {
            _ if self.text.contains('\\') || self.scope.system == System::Sage => System::Unknown,
            Some(word)
                if matches!(word, "QQ" | "ZZ" | "RR" | "CC" | "GF" | "kk") || is_named(word) =>
            {
                System::Macaulay2
            }
            _ => System::Unknown,
        }
    }

    /// Sage's `x, y = R.gens()`, where those are the names that the variables have.
    fn takes_the_variables(&self, sign: usize) -> bool {
        let right = Lexer::new(self.text, self.outer[sign].span.end)
            .take(8)
            .filter(|token| token.word().is_some());
        let right = right.collect_vec();
        let ring = right.iter().find_map(|token| match self.names.get(token.word()?) {
            Some(Binding::Ring(Ok(ring))) => Some(ring),
            _ => None,
        });
        let left = || {
            Lexer::of(&self.text[..self.outer[sign].span.start])
                .filter_map(|token| token.word().map(String::from))
        };
        right.len() == 2
            && right.iter().any(|token| token.function() == Some(Function::Generators))
            && ring.is_some_and(|ring| left().eq(ring.ring.variables().iter().cloned()))
    }

    /// Whether the tokens from this one on are like `QQ[x…`, `ZZ/2[x…` or `k[x…`, as opposed to the
    /// variable `x[1]` or the item `L[i]`.
    fn is_bracketed_ring(&self, from: usize) -> bool {
        let tokens = &self.outer[from..];
        let Some(open) = tokens
            .iter()
            .position(|token| token.is(Sign::Open(Bracket::Square)))
            .filter(|&at| at > 0)
        else {
            return false;
        };
        let is_part_of_field = |token: &Token| match &token.kind {
            TokenKind::Word(word) => word != "in" && token.function().is_none(),
            TokenKind::Sign(sign) => {
                matches!(sign, Sign::Divide | Sign::Subscript | Sign::Open(_) | Sign::Close(_))
            }
            _ => !token.is_text(),
        };
        let mut inside = Lexer::new(self.text, tokens[open].span.end);
        let (first, second) = (inside.token(), inside.token());
        let is_one_item = second.is(Sign::Close(Bracket::Square))
            || matches!(second.sign(), Some(Sign::Plus | Sign::Minus | Sign::Colon));
        let field = tokens[0].word().unwrap_or_default();
        let is_known = matches!(
            field,
            "" | "QQ" | "ZZ" | "RR" | "CC" | "GF" | "frac" | "toField" | "FiniteField"
        );
        let is_index = match self.names.get(field) {
            Some(Binding::Field | Binding::Ring(_)) => false,
            Some(Binding::Unknown { .. }) => is_one_item,
            Some(_) => true,
            None if is_known => false,
            None => {
                is_one_item && first.word().is_some_and(|word| self.names.get(word).is_some())
                    || tokens[1].is(Sign::Open(Bracket::Round)) && field.len() > 2
            }
        };
        let goes_on_as_a_product = tokens.get(open + 2).is_some_and(|next| {
            next.word().is_some()
                || next.is(Sign::Times)
                || next.is(Sign::Caret) && next.span.len() == 1
        });
        tokens[..open].iter().all(is_part_of_field)
            && !(is_index
                || goes_on_as_a_product
                || matches!(first.kind, TokenKind::Number(_))
                || first.depth_change() > 0 && first.is(Sign::Open(Bracket::Square))
                || first.is(Sign::Minus))
    }

    fn bracketed(&self, name: Option<&str>, start: usize) -> Declaration {
        let text = self.text;
        let mut outer = Lexer::new(text, start).with_depths().filter(|(depth, _)| *depth == 0);
        let is_quotient = outer.any(|(_, token)| token.is(Sign::Close(Bracket::Square)))
            && outer.next().is_some_and(|(_, token)| token.is(Sign::Divide));
        if is_quotient {
            return Declaration::Quotient {
                name: name.unwrap_or_default().into(),
                is_current: true,
            };
        }
        let declared = OwnRing::bracketed(text, start).and_then(|OwnRing { variables, .. }| {
            // The options of Macaulay2 follow the variables.
            let inside = Lexer::new(&text[..variables.end], variables.start).with_depths();
            let option = inside
                .tuple_windows()
                .find(|(_, (depth, sign))| *depth == 0 && sign.is(Sign::Option));
            let end = option.map_or(variables.end, |((_, name), _)| name.span.start);
            super::fields::check_options(&text[..variables.end], end)?;
            self.declared(variables.start..end)
        });
        ring(name, declared, &text[start..])
    }

    /// `0, (x,y,z), dp`
    fn singular(&self, name: Option<&str>, right: &[Token]) -> Declaration {
        let (text, start) = (self.text, right[0].span.start);
        let outer = Lexer::new(text, start).with_depths();
        let mut commas = outer
            .filter(|(depth, token)| *depth == 0 && token.is(Sign::Comma))
            .map(|(_, token)| token.span);
        let declared = match (commas.next(), commas.next()) {
            (Some(first), second) => {
                let end = second.map_or(text.len(), |comma| comma.start);
                check_degrees(text, end, false).and_then(|()| self.declared(first.end..end))
            }
            _ => Err(Fault::at(start, "expected a ring such as `ring r = 0, (x,y,z), dp;`")),
        };
        ring(name, declared, &text[start..])
    }

    /// Sage's `R.<x,y> =` and OSCAR's `R, (x,y) =`.
    fn variables_on_the_left(&self, sign: usize) -> Option<Span> {
        let left = &self.text[..self.outer[sign].span.start];
        let between = |open, close| Some(left.rsplit_once(open)?.1.split_once(close)?.0);
        between('<', '>')
            .or_else(|| {
                between('(', ')').filter(|_| {
                    left.split('(').next_back() != Some(left)
                        && left.rsplit_once('(').is_some_and(|(before, _)| before.contains(','))
                })
            })
            .map(|list| span_in(self.text, list))
    }

    /// `PolynomialRing(QQ, 'x,y')`, `PolynomialRing(QQ, 3, 'x')` or `polynomial_ring(QQ, :x => 1:3)`.
    fn constructed(&self, sign: usize) -> Parsed<Declared> {
        let (text, start) = (self.text, self.outer[sign].span.end);
        if let Some((_, after)) =
            Lexer::new(text, start).with_depths().filter(|(depth, _)| *depth == 0).nth(3)
        {
            return Err(Fault::over(&(after.span.start..text.len()), QUOTIENT));
        }
        if let Some(list) = self.variables_on_the_left(sign) {
            return self.declared(list);
        }
        let vectors = self.outer[1..sign].iter().filter_map(Token::word).collect_vec();
        let call = Body::parse(text, start, 1 << 17)?.expr;
        let Some(Expr { node: Node::Index(_, _, arguments), .. }) = call.only_item(Bracket::None)
        else {
            return Err(Fault::at(start, "expected the field and the variables in brackets"));
        };
        let names = self.evaluate(|evaluator| {
            let (mut names, mut count, mut blocks) = (Vec::new(), None, vectors.iter());
            for argument in arguments.iter().skip(1) {
                match &argument.node {
                    Node::Chain(left, rest) if rest[0].0 == Operator::Option => {
                        match (&left.node, &rest[0].1) {
                            (Node::Text(stem), ranges) => {
                                let stem = blocks.next().copied().unwrap_or(stem);
                                names.extend(evaluator.block_of_variables(stem, ranges)?);
                            }
                            (Node::Word(option), list) if option == "names" => {
                                names = evaluator.variable_list(list.span.clone())?
                            }
                            (Node::Word(option), _) if option == "var_array" => {
                                return Err(Fault::over(
                                    &left.span,
                                    "name the variables in a list",
                                ));
                            }
                            _ => {}
                        }
                    }
                    Node::Text(_) | Node::List(..) if names.is_empty() => {
                        names = evaluator.variable_list(argument.span.clone())?
                    }
                    Node::Text(_) | Node::List(..) => {}
                    _ if count.is_none() => {
                        count = Some(
                            usize::try_from(evaluator.integer(argument)?).unwrap_or(usize::MAX),
                        )
                    }
                    _ => return Err(Fault::over(&argument.span, "name the variables in a list")),
                }
            }
            let Some(count) = count else { return Ok(names) };
            crate::ideals::check_variables(count)?;
            Ok(match (vectors.first(), &names[..]) {
                (Some(vector), _) => (1..=count).map(|i| format!("{vector}[{i}]")).collect(),
                (None, [letters]) if count > 1 && letters.chars().count() == count => {
                    letters.chars().map(String::from).collect()
                }
                (None, [stem]) if count > 1 => (0..count).map(|i| format!("{stem}{i}")).collect(),
                _ => names,
            })
        })?;
        Declared::new(names).map_err(|fault| fault.moved(start))
    }
}
