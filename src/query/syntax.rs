//! From tokens to a tree, by precedence climbing. Nothing here knows what a name means.

use super::tokens::{RAISED, Span, Token, tokens};
use crate::read::fault::{Fault, Parsed};
use crate::read::quoted;

/// A chain of operations on ideals becomes a tree as deep as it is long.
const MOST_BYTES: usize = 4096;
const MOST_NESTING: usize = 32;
const COMPARISON: u8 = 4;

#[derive(Debug)]
pub(super) struct Tree<'a> {
    pub span: Span,
    pub node: Node<'a>,
}

#[derive(Debug)]
pub(super) enum Node<'a> {
    Number(String),
    Word(&'a str),
    Text(&'a str),
    /// They stay in the tree, so that `I^(2)` differs from `I^2`.
    Brackets(Box<Tree<'a>>),
    List(Vec<Tree<'a>>),
    Call(&'a str, Vec<Tree<'a>>),
    Index(Box<Tree<'a>>, Vec<Tree<'a>>),
    Power(Box<[Tree<'a>; 2]>),
    /// `-`, `+` or `not`.
    Prefix(Token<'a>, Box<Tree<'a>>),
    /// Signs of one precedence, from left to right.
    Chain(Box<Tree<'a>>, Vec<(Token<'a>, Tree<'a>)>),
    /// A term, and the variable and the ends of each range.
    For(Box<Tree<'a>>, Vec<(&'a str, [Tree<'a>; 2])>),
}

impl Tree<'_> {
    pub fn without_brackets(&self) -> &Self {
        if let Node::Brackets(inner) = &self.node { inner.without_brackets() } else { self }
    }
}

/// The higher binds the tighter. The order is Macaulay2's.
fn precedence(token: Token) -> Option<u8> {
    Some(match token {
        Token::Word("or") => 1,
        Token::Word("and") => 2,
        Token::Relation(_) => COMPARISON,
        Token::Sign(":") => 5,
        Token::Sign("+" | "-") => 6,
        Token::Sign("∩") => 7,
        Token::Sign("*" | "/") => 8,
        _ => return None,
    })
}

/// The tree, and the name after any `as`.
pub(super) fn parse(text: &str) -> Parsed<(Tree<'_>, Option<&str>)> {
    if text.len() > MOST_BYTES {
        return Err(Fault::at(
            MOST_BYTES,
            format!("it is longer than the limit of {MOST_BYTES} bytes"),
        ));
    }
    let mut parser = Parser { text, tokens: tokens(text), position: 0, depth: 0 };
    let tree = parser.chain(0)?;
    if !parser.eat(Token::Word("as")) {
        return parser.expect(Token::End, "an operator or the end").map(|()| (tree, None));
    }
    match parser.tokens[parser.position..] {
        [(Token::End | Token::Text(""), _), ..] => Err(parser.expected("a name for the column")),
        [(Token::Text(name), _), (Token::End, _)] => Ok((tree, Some(name))),
        _ => Ok((tree, Some(text[parser.span().start..].trim_end()))),
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token<'a>, Span)>,
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn next(&self) -> Token<'a> {
        self.tokens[self.position].0
    }

    fn span(&self) -> Span {
        self.tokens[self.position].1.clone()
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.next();
        self.position += usize::from(token != Token::End);
        token
    }

    fn eat(&mut self, token: Token) -> bool {
        (self.next() == token).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, token: Token, what: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(what)) }
    }

    fn expected(&self, what: &str) -> Fault {
        let (before, rest) = self.text.split_at(self.span().start);
        let found = if rest.is_empty() { "the end".into() } else { quoted(rest) };
        let place = before.chars().count() + 1;
        Fault::over(&self.span(), format!("at character {place}: expected {what}, found {found}"))
    }

    fn since(&self, start: usize, node: Node<'a>) -> Tree<'a> {
        Tree { span: start..self.tokens[self.position - 1].1.end, node }
    }

    /// An expression whose signs all bind tighter than `floor`.
    fn chain(&mut self, floor: u8) -> Parsed<Tree<'a>> {
        let mut left = self.operand()?;
        while let Some(level) = precedence(self.next()).filter(|&level| level > floor) {
            let mut rest = Vec::new();
            while precedence(self.next()) == Some(level) {
                rest.push((self.advance(), self.chain(level)?));
            }
            left = self.since(left.span.start, Node::Chain(Box::new(left), rest));
        }
        Ok(left)
    }

    /// A factor, with its sign, its indices and its exponent.
    fn operand(&mut self) -> Parsed<Tree<'a>> {
        let (start, outer) = (self.span().start, self.depth);
        self.descend()?;
        let mut operand = match self.next() {
            Token::Sign("-" | "+") | Token::Word("not") => {
                let sign = self.advance();
                let inner = match sign {
                    Token::Word(_) => self.chain(COMPARISON - 1)?,
                    _ => self.operand()?,
                };
                self.since(start, Node::Prefix(sign, Box::new(inner)))
            }
            _ => self.indexed()?,
        };
        let exponent = match self.next() {
            Token::Raised(digits) => {
                let plain = |c| RAISED.chars().position(|own| own == c).map(|d| d.to_string());
                let (span, _) = (self.span(), self.advance());
                Some(Tree { span, node: Node::Number(digits.chars().filter_map(plain).collect()) })
            }
            Token::Sign("^") => Some(match (self.advance(), self.next()) {
                (_, Token::Sign("-")) => self.operand()?,
                _ => self.indexed()?,
            }),
            _ => None,
        };
        if let Some(exponent) = exponent {
            operand = self.since(start, Node::Power(Box::new([operand, exponent])));
        }
        if self.next() == Token::Sign("^") {
            return Err(Fault::over(
                &self.span(),
                "the systems differ on a power of a power; add brackets",
            ));
        }
        self.depth = outer;
        Ok(operand)
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        let refusal = || format!("brackets and calls are nested past the limit of {MOST_NESTING}");
        if self.depth > MOST_NESTING + 1 {
            Err(Fault::over(&self.span(), refusal()))
        } else {
            Ok(())
        }
    }

    fn indexed(&mut self) -> Parsed<Tree<'a>> {
        let (start, token) = (self.span().start, self.next());
        if !matches!(
            token,
            Token::Number(_) | Token::Text(_) | Token::Word(_) | Token::Sign("(" | "[")
        ) {
            return Err(self.expected("a column, a number or a string"));
        }
        let node = match self.advance() {
            Token::Number(digits) => Node::Number(digits.into()),
            Token::Text(text) => Node::Text(text),
            Token::Word(name) if self.eat(Token::Sign("(")) => Node::Call(name, self.items(")")?),
            Token::Word(word) => Node::Word(word),
            Token::Sign("[") => Node::List(self.items("]")?),
            _ => {
                let inner = self.chain(0)?;
                self.expect(Token::Sign(")"), "an operator or `)`")?;
                Node::Brackets(Box::new(inner))
            }
        };
        let mut tree = self.since(start, node);
        while self.eat(Token::Sign("[")) {
            self.descend()?;
            let places = self.items("]")?;
            tree = self.since(start, Node::Index(Box::new(tree), places));
        }
        Ok(tree)
    }

    /// Up to and with the bracket that closes them.
    fn items(&mut self, closer: &str) -> Parsed<Vec<Tree<'a>>> {
        let mut items = Vec::new();
        while !self.eat(Token::Sign(closer)) {
            items.push(self.item()?);
            if !self.eat(Token::Sign(",")) && self.next() != Token::Sign(closer) {
                return Err(self.expected(&format!("a comma or `{closer}`")));
            }
        }
        Ok(items)
    }

    fn item(&mut self) -> Parsed<Tree<'a>> {
        let (term, mut ranges, outer) = (self.chain(0)?, Vec::new(), self.depth);
        while self.eat(Token::Word("for")) {
            self.descend()?;
            let Token::Word(variable) = self.next() else {
                return Err(self.expected("a variable, as in `for k in 1..3`"));
            };
            self.advance();
            self.expect(Token::Word("in"), "`in`")?;
            let from = self.chain(COMPARISON)?;
            self.expect(Token::Sign(".."), "`..`, as in `1..3`")?;
            ranges.push((variable, [from, self.chain(COMPARISON)?]));
        }
        self.depth = outer;
        if ranges.is_empty() {
            return Ok(term);
        }
        Ok(self.since(term.span.start, Node::For(Box::new(term), ranges)))
    }
}
