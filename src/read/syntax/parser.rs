//! From tokens to a tree, by precedence climbing.

use super::{
    Bracket, Expr, Function, Gap, Name, Node, Operator, Sign, Token, TokenKind, is_letter,
};
use crate::Limit;
use crate::read::fault::{Fault, Parsed, quoted};

pub(crate) const MAX_NESTING: usize = 32;

/// A place among the tokens of a text, from which expressions or single tokens can be taken.
pub(crate) struct Parser<'a> {
    text: &'a str,
    pub rest: &'a [Token],
    /// In a matrix a space ends an entry.
    pub spaces_separate: bool,
    /// Whether `x(y + z)` is a product. Otherwise it is an index, as `x(1)` always is.
    pub brackets_multiply: bool,
    /// Of the token that was taken last.
    end: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, rest: &'a [Token]) -> Self {
        let end = rest.first().map_or(text.len(), |first| first.span.start);
        Self { text, rest, spaces_separate: false, brackets_multiply: false, end, depth: 0 }
    }

    fn kind(&self) -> Option<&'a TokenKind> {
        Some(&self.rest.first()?.kind)
    }

    fn sign(&self) -> Option<Sign> {
        self.rest.first()?.sign()
    }

    pub fn gap(&self) -> Gap {
        self.rest.first().map_or(Gap::Line, |next| next.gap)
    }

    /// Of the next token.
    pub fn span(&self) -> super::Span {
        self.rest.first().map_or(self.end..self.end, |next| next.span.clone())
    }

    pub fn advance(&mut self) {
        self.end = self.span().end;
        self.rest.split_off_first();
    }

    pub fn eat(&mut self, sign: Sign) -> bool {
        (self.sign() == Some(sign)).then(|| self.advance()).is_some()
    }

    pub fn expect_end(&self, what: &str) -> Parsed<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&self, what: &str) -> Fault {
        let line = self.rest.first().and_then(|next| self.text[next.span.start..].lines().next());
        let found = line.map_or("the end".into(), quoted);
        Fault::over(&self.span(), format!("expected {what}, found {found}"))
    }

    fn since(&self, start: usize, node: Node) -> Expr {
        Expr { span: start..self.end, node }
    }

    /// Call for each level that the tree grows by. `operand` takes them back.
    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        let limit = format!("brackets and calls are nested past the limit of {MAX_NESTING}");
        Err(Fault::limit(self.span().start)(Limit::TooLarge(limit)))
    }

    /// Expressions with commas between them, up to whatever cannot go on with the list.
    pub fn items(&mut self) -> Parsed<Vec<Expr>> {
        let mut items = Vec::new();
        while !self.ends_list() {
            items.push(self.expression()?);
            if !(self.eat(Sign::Comma) || self.spaces_separate && self.gap() > Gap::None) {
                break;
            }
        }
        Ok(items)
    }

    fn ends_list(&self) -> bool {
        match self.sign() {
            Some(Sign::Close(_) | Sign::Dot | Sign::Semicolon) => true,
            Some(Sign::Bar) => self.spaces_separate,
            _ => self.rest.is_empty(),
        }
    }

    pub fn expression(&mut self) -> Parsed<Expr> {
        self.chain(0)
    }

    /// An expression whose operators all bind tighter than `floor`.
    fn chain(&mut self, floor: u8) -> Parsed<Expr> {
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
                rest.push((operator, self.chain(level)?));
            }
            left = self.since(left.span.start, Node::Chain(Box::new(left), rest));
        }
        Ok(left)
    }

    /// The operator that the next token is, or implies.
    fn operator(&self) -> Option<Operator> {
        let gap = self.gap();
        if self.spaces_separate && gap > Gap::None {
            return None;
        }
        Some(match self.kind()? {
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
                Sign::Comparison => Operator::Comparison,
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
        self.rest.get(1).is_some_and(|second| second.is(Sign::Ellipsis))
    }

    /// A factor, with its signs, indices and exponent.
    pub fn operand(&mut self) -> Parsed<Expr> {
        let (start, depth) = (self.span().start, self.depth);
        let prefix = match self.sign() {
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

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span().start;
        let symbol = self.rest.get(1).filter(|_| self.depth > 0).and_then(Token::word);
        let node = match (self.kind(), self.sign(), symbol) {
            (Some(TokenKind::Word(word)), ..) => {
                self.advance();
                self.word_or_call(word.clone())?
            }
            (Some(TokenKind::Number(digits)), ..) => self.taken(1, Node::Number(digits.clone())),
            (Some(TokenKind::Text(text)), ..) => self.taken(1, Node::Text(text.clone())),
            (_, Some(Sign::Colon), Some(symbol)) => self.taken(2, Node::Text(symbol.into())),
            (_, Some(Sign::Open(bracket)), _) => Node::List(bracket, self.bracketed()?),
            (_, Some(Sign::Bar), _) => Node::List(Bracket::Bars, self.bracketed()?),
            _ if self.brackets_multiply => return Err(self.expected("a term")),
            _ => return Err(self.expected("a monomial")),
        };
        Ok(self.since(start, node))
    }

    fn taken<T>(&mut self, tokens: usize, meaning: T) -> T {
        (0..tokens).for_each(|_| self.advance());
        meaning
    }

    /// The items within the bracket that is next.
    fn bracketed(&mut self) -> Parsed<Vec<Expr>> {
        self.descend()?;
        let (closer, shown) = match self.taken(1, self.sign()) {
            Some(Sign::Open(bracket @ Bracket::Round)) => (Sign::Close(bracket), ')'),
            Some(Sign::Open(bracket @ Bracket::Square)) => (Sign::Close(bracket), ']'),
            Some(Sign::Open(bracket @ Bracket::Curly)) => (Sign::Close(bracket), '}'),
            Some(Sign::Open(bracket)) => (Sign::Close(bracket), '>'),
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
    fn word_or_call(&mut self, name: Name) -> Parsed<Node> {
        let has_brackets = self.sign() == Some(Sign::Open(Bracket::Round));
        let has_operand = match self.kind() {
            Some(TokenKind::Sign(sign)) => matches!(sign, Sign::Open(_) | Sign::Bar),
            kind => kind
                .is_some_and(|kind| !matches!(kind, TokenKind::Exponent(_) | TokenKind::Unknown)),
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

    /// Takes the indices and methods that follow. Only a subscript may stand apart.
    fn indexed(&mut self, mut base: Expr) -> Parsed<Expr> {
        while self.gap() == Gap::None
            || matches!(self.sign(), Some(Sign::Subscript | Sign::Hash)) && self.gap() < Gap::Line
        {
            let (start, is_name) =
                (base.span.start, matches!(base.node, Node::Word(_) | Node::Index(..)));
            let node = match self.sign() {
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
                    let name = self.taken(1, self.text[self.span()].into());
                    let mut arguments = vec![base];
                    if self.sign() == Some(Sign::Open(Bracket::Round)) {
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
        self.rest.len() > 1 && self.text[self.span().end..].starts_with(is_letter)
    }

    fn opens_an_index(&self) -> bool {
        let inside = &self.text[self.span().end..];
        let after = inside.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',' || c == ' ');
        !self.brackets_multiply || after.starts_with(')')
    }

    fn subscripts(&mut self) -> Parsed<Vec<Expr>> {
        match self.kind() {
            Some(TokenKind::Sign(Sign::Open(Bracket::Round | Bracket::Curly))) => self.bracketed(),
            Some(TokenKind::Word(_) | TokenKind::Number(_)) => Ok(vec![self.primary()?]),
            _ => Err(self.expected("a subscript")),
        }
    }

    fn raised(&mut self, mut base: Expr) -> Parsed<Expr> {
        let start = base.span.start;
        let exponent = if let Some(TokenKind::Exponent(digits)) = self.kind() {
            self.taken(1, Expr { span: self.span(), node: Node::Number(digits.clone()) })
        } else if self.eat(Sign::Caret) {
            if !matches!(
                self.kind(),
                Some(TokenKind::Number(_) | TokenKind::Word(_) | TokenKind::Sign(Sign::Open(_)))
            ) {
                return Err(self.expected("an exponent, a whole number from 0"));
            }
            self.primary()?
        } else {
            return Ok(base);
        };
        // LaTeX may put the subscript last, as in `x^2_1`.
        if matches!(&base.node, Node::Word(word) if word.ends_with(is_letter))
            && self.gap() == Gap::None
            && self.eat(Sign::Subscript)
        {
            let node = Node::Index(Box::new(base), Bracket::None, self.subscripts()?);
            base = self.since(start, node);
        }
        if self.sign() == Some(Sign::Caret) {
            let message = "the systems differ on a power of a power; add brackets";
            return Err(Fault::over(&self.span(), message));
        }
        Ok(self.since(start, Node::Power(Box::new(base), Box::new(exponent))))
    }
}
