//! From tokens to a tree, by precedence climbing.

use std::borrow::Cow;

use super::{
    Bracket, Dialect, Expr, Function, Gap, Lexer, Node, Operator, Sign, Token, TokenKind, is_letter,
};
use crate::Limit;
use crate::read::fault::{Fault, Parsed, quoted};

pub(crate) const MAX_NESTING: usize = 32;

/// A place in a text, from which expressions or single tokens can be taken.
#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    pub text: &'a str,
    pub next: Token<'a>,
    /// In a matrix a space ends an entry.
    pub spaces_separate: bool,
    /// Lists and chains keep only so many items. That is enough to tell what a huge statement is.
    pub most_items: usize,
    lexer: Lexer<'a>,
    dialect: &'static Dialect,
    /// Of the token before `next`.
    end: usize,
    depth: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, offset: usize, dialect: &'static Dialect) -> Self {
        let mut lexer = Lexer::new(text, offset);
        let (next, most_items) = (lexer.token(), usize::MAX);
        Self {
            text,
            next,
            spaces_separate: false,
            most_items,
            lexer,
            dialect,
            end: offset,
            depth: 0,
        }
    }

    pub fn advance(&mut self) -> Token<'a> {
        self.end = self.next.span.end;
        std::mem::replace(&mut self.next, self.lexer.token())
    }

    fn second(&self) -> Token<'a> {
        self.lexer.clone().token()
    }

    pub fn eat(&mut self, sign: Sign) -> bool {
        self.next.is(sign).then(|| self.advance()).is_some()
    }

    pub fn at_end(&self) -> bool {
        self.next.kind == TokenKind::End
    }

    pub fn expect_end(&self, what: &str) -> Parsed<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&self, what: &str) -> Fault {
        let found = match self.text[self.next.span.start..].lines().next() {
            Some(rest) => quoted(rest),
            None => "the end".into(),
        };
        Fault::over(&self.next.span, format!("expected {what}, found {found}"))
    }

    fn since(&self, start: usize, node: Node<'a>) -> Expr<'a> {
        Expr { span: start..self.end, node }
    }

    /// Call for each level that the tree grows by. `operand` takes them back.
    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        let limit = format!("brackets and calls are nested past the limit of {MAX_NESTING}");
        Err(Fault::limit(self.next.span.start)(Limit::TooLarge(limit)))
    }

    /// Expressions with commas between them, up to whatever cannot go on with the list.
    pub fn items(&mut self) -> Parsed<Vec<Expr<'a>>> {
        let mut items = Vec::new();
        while !self.ends_list() {
            let item = self.expression()?;
            if items.len() < self.most_items {
                items.push(item);
            }
            if !(self.eat(Sign::Comma) || self.spaces_separate && self.next.gap > Gap::None) {
                break;
            }
        }
        Ok(items)
    }

    fn ends_list(&self) -> bool {
        match self.next.sign() {
            Some(Sign::Close(_) | Sign::Greater | Sign::Dot | Sign::Semicolon) => true,
            Some(Sign::Bar) => self.spaces_separate,
            _ => self.at_end(),
        }
    }

    pub fn expression(&mut self) -> Parsed<Expr<'a>> {
        self.chain(0)
    }

    /// An expression whose operators all bind tighter than `floor`.
    fn chain(&mut self, floor: u8) -> Parsed<Expr<'a>> {
        let mut left = self.operand()?;
        while let Some(level) = self.operator().map(Operator::precedence).filter(|&p| p > floor) {
            let mut rest = Vec::new();
            while let Some(operator) = self.operator().filter(|o| o.precedence() == level) {
                if self.eat(Sign::Comma) {
                    self.advance();
                    if !self.eat(Sign::Comma) {
                        return Err(self.expected("a comma after the dots"));
                    }
                } else if !matches!(operator, Operator::Beside(_)) {
                    self.advance();
                }
                let right = self.chain(level)?;
                if rest.len() < self.most_items {
                    rest.push((operator, right));
                }
            }
            left = self.since(left.span.start, Node::Chain(Box::new(left), rest));
        }
        Ok(left)
    }

    /// The operator that the next token is, or implies.
    fn operator(&self) -> Option<Operator> {
        let gap = self.next.gap;
        if self.spaces_separate && gap > Gap::None {
            return None;
        }
        Some(match &self.next.kind {
            // A new line without a sign is more likely a lost comma than a product.
            TokenKind::Word(_) | TokenKind::Sign(Sign::Open(Bracket::Round | Bracket::Angle))
                if gap < Gap::Line =>
            {
                Operator::Beside(gap)
            }
            TokenKind::Sign(sign) => match sign {
                Sign::Times => Operator::Times,
                Sign::Plus => Operator::Plus,
                Sign::Minus => Operator::Minus,
                Sign::Colon => Operator::Colon,
                Sign::Equal => Operator::Equal,
                Sign::NotEqual => Operator::NotEqual,
                Sign::Divide => Operator::Divide,
                Sign::Intersection => Operator::Intersection,
                Sign::Range => Operator::Range,
                Sign::Comma if self.dots_follow() => Operator::Range,
                Sign::Bar if !self.spaces_separate => Operator::Join,
                Sign::Option => Operator::Option,
                Sign::Assign if self.depth > 0 => Operator::Option,
                _ => return None,
            },
            _ => return None,
        })
    }

    /// Whether the next comma is that of `x_1, \ldots, x_9`.
    fn dots_follow(&self) -> bool {
        let rest = self.text[self.next.span.end..].trim_start();
        rest.starts_with(['.', '\\', '…']) && self.second().is(Sign::Ellipsis)
    }

    /// A factor, with its signs, indices and exponent.
    pub fn operand(&mut self) -> Parsed<Expr<'a>> {
        let (start, depth) = (self.next.span.start, self.depth);
        let prefix = match self.next.sign() {
            Some(Sign::Minus) => Some(Operator::Minus),
            Some(Sign::Plus) => Some(Operator::Plus),
            _ => None,
        };
        let operand = match prefix {
            Some(operator) => {
                self.descend()?;
                self.advance();
                let inner = self.operand()?;
                self.since(start, Node::Prefix(operator, Box::new(inner)))
            }
            None => {
                let base = self.primary()?;
                let base = self.indexed(base)?;
                self.raised(base)?
            }
        };
        self.depth = depth;
        Ok(operand)
    }

    fn primary(&mut self) -> Parsed<Expr<'a>> {
        let start = self.next.span.start;
        let node = match self.next.kind.clone() {
            TokenKind::Word(word) => {
                self.advance();
                self.word_or_call(word)?
            }
            TokenKind::Number(digits) => {
                self.advance();
                Node::Number(digits.into())
            }
            TokenKind::Text(text) => {
                self.advance();
                Node::Text(text)
            }
            TokenKind::Sign(Sign::Colon) if self.depth > 0 && self.second().word().is_some() => {
                self.advance();
                Node::Text(&self.text[self.advance().span])
            }
            TokenKind::Sign(Sign::Open(bracket)) => Node::List(bracket, self.bracketed()?),
            TokenKind::Sign(Sign::Less) => Node::List(Bracket::Angle, self.bracketed()?),
            TokenKind::Sign(Sign::Bar) => Node::List(Bracket::Bars, self.bracketed()?),
            _ if self.dialect.brackets_multiply => return Err(self.expected("a term")),
            _ => return Err(self.expected("a monomial")),
        };
        Ok(self.since(start, node))
    }

    /// The items within the bracket that is next.
    fn bracketed(&mut self) -> Parsed<Vec<Expr<'a>>> {
        self.descend()?;
        let (closer, shown) = match self.advance().sign() {
            Some(Sign::Less) => (Sign::Greater, '>'),
            Some(Sign::Open(bracket @ Bracket::Round)) => (Sign::Close(bracket), ')'),
            Some(Sign::Open(bracket @ Bracket::Square)) => (Sign::Close(bracket), ']'),
            Some(Sign::Open(bracket @ Bracket::Curly)) => (Sign::Close(bracket), '}'),
            Some(Sign::Open(bracket)) => (Sign::Close(bracket), '⟩'),
            _ => (Sign::Bar, '|'),
        };
        let outer = std::mem::replace(&mut self.spaces_separate, closer == Sign::Bar);
        let items = self.items()?;
        (self.spaces_separate, self.depth) = (outer, self.depth - 1);
        if self.eat(closer) {
            Ok(items)
        } else {
            Err(self.expected(&format!("a comma or `{shown}`")))
        }
    }

    /// Macaulay2 needs no brackets round one argument, as in `ideal vars R`.
    fn word_or_call(&mut self, name: Cow<'a, str>) -> Parsed<Node<'a>> {
        let has_brackets = self.next.is(Sign::Open(Bracket::Round));
        let has_operand = match self.next.kind {
            TokenKind::Word(_) | TokenKind::Number(_) | TokenKind::Text(_) => true,
            TokenKind::Sign(sign) => matches!(sign, Sign::Open(_) | Sign::Bar | Sign::Less),
            _ => false,
        };
        let is_call = has_operand && !self.spaces_separate && Function::named(&name).is_some();
        let arguments = match (is_call, has_brackets) {
            (false, _) => return Ok(Node::Word(name)),
            (true, true) => self.bracketed()?,
            // A root reaches as far as its bar, so an exponent stays outside.
            (true, false) if name == "√" => {
                self.descend().and_then(|()| self.primary()).map(|e| vec![e])?
            }
            (true, false) => self.descend().and_then(|()| self.operand()).map(|e| vec![e])?,
        };
        Ok(Node::Call { name, arguments, is_method: false })
    }

    /// Takes the indices and methods that follow without a gap.
    fn indexed(&mut self, mut base: Expr<'a>) -> Parsed<Expr<'a>> {
        while self.next.gap == Gap::None {
            let (start, is_name) =
                (base.span.start, matches!(base.node, Node::Word(_) | Node::Index(..)));
            let node = match self.next.sign() {
                Some(Sign::Open(bracket @ Bracket::Round)) if is_name && self.opens_an_index() => {
                    Node::Index(Box::new(base), bracket, self.bracketed()?)
                }
                Some(Sign::Open(bracket @ Bracket::Square)) => {
                    Node::Index(Box::new(base), bracket, self.bracketed()?)
                }
                Some(Sign::Subscript | Sign::Hash) => {
                    self.advance();
                    Node::Index(Box::new(base), Bracket::None, self.subscripts()?)
                }
                Some(Sign::Dot) if self.method_follows() => {
                    self.advance();
                    let name = self.text[self.advance().span].into();
                    let mut arguments = vec![base];
                    if self.next.is(Sign::Open(Bracket::Round)) {
                        arguments.append(&mut self.bracketed()?);
                    }
                    Node::Call { name, arguments, is_method: true }
                }
                _ => break,
            };
            self.descend()?;
            base = self.since(start, node);
        }
        Ok(base)
    }

    fn method_follows(&self) -> bool {
        self.text[self.next.span.end..].starts_with(is_letter)
    }

    fn opens_an_index(&self) -> bool {
        let inside = &self.text[self.next.span.end..];
        let after = inside.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',' || c == ' ');
        !self.dialect.brackets_multiply || after.starts_with(')')
    }

    fn subscripts(&mut self) -> Parsed<Vec<Expr<'a>>> {
        match self.next.kind {
            TokenKind::Sign(Sign::Open(Bracket::Round | Bracket::Curly)) => self.bracketed(),
            TokenKind::Word(_) | TokenKind::Number(_) => Ok(vec![self.primary()?]),
            _ => Err(self.expected("a subscript")),
        }
    }

    fn raised(&mut self, mut base: Expr<'a>) -> Parsed<Expr<'a>> {
        let start = base.span.start;
        let exponent = if let TokenKind::Exponent(digits) = &self.next.kind {
            let node = Node::Number(digits.clone().into());
            Expr { span: self.advance().span, node }
        } else if self.eat(Sign::Caret) {
            if !matches!(
                self.next.kind,
                TokenKind::Number(_) | TokenKind::Word(_) | TokenKind::Sign(Sign::Open(_))
            ) {
                return Err(self.expected("an exponent, a whole number from 0"));
            }
            self.primary()?
        } else {
            return Ok(base);
        };
        // LaTeX may put the subscript last, as in `x^2_1`.
        if matches!(&base.node, Node::Word(word) if word.ends_with(is_letter))
            && self.next.gap == Gap::None
            && self.eat(Sign::Subscript)
        {
            let node = Node::Index(Box::new(base), Bracket::None, self.subscripts()?);
            base = self.since(start, node);
        }
        if self.next.is(Sign::Caret) {
            let message = "the systems differ on a power of a power; add brackets";
            return Err(Fault::over(&self.next.span, message));
        }
        Ok(self.since(start, Node::Power(Box::new(base), Box::new(exponent))))
    }
}
