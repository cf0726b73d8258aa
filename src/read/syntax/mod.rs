//! The one grammar: of ideals in files, and of polynomials.
//!
//! `lexer` makes tokens and `parser` makes a tree of them. Neither knows what anything means, not
//! even which variables a word such as `x2y` holds. A [`Dialect`] is data that both consult.

mod dialect;
mod lexer;
mod parser;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ops::Range;

pub(crate) use dialect::{Dialect, Function};
pub(crate) use lexer::{Gap, Lexer, Sign, Token, TokenKind, is_letter};
pub(crate) use parser::{MAX_NESTING, Tokens};

/// Bytes of the text that was parsed.
pub(crate) type Span = Range<usize>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Expr<'a> {
    pub span: Span,
    pub node: Node<'a>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Node<'a> {
    /// Any number of digits, perhaps with a decimal point among them.
    Number(Cow<'a, str>),
    /// With subscripts spelled as Macaulay2 does: `x₁` and `x_{1}` as `x_1`.
    Word(Cow<'a, str>),
    /// What stands between quotes, or Julia's `:x`.
    Text(&'a str),
    /// Brackets stay in the tree even round one item, so `I^(2)` differs from `I^2`.
    List(Bracket, Vec<Expr<'a>>),
    /// In a method, what stands before the dot is the first argument.
    Call {
        name: Cow<'a, str>,
        arguments: Vec<Expr<'a>>,
        is_method: bool,
    },
    /// `x(1)`, `L[0]`, or with [`Bracket::None`] `x_(i+1)` and `L#0`.
    Index(Box<Expr<'a>>, Bracket, Vec<Expr<'a>>),
    Power(Box<Expr<'a>>, Box<Expr<'a>>),
    /// `-` or `+`.
    Prefix(Operator, Box<Expr<'a>>),
    /// Operators of one precedence, from left to right. It is flat, so that the depth of a tree
    /// is bounded by that of its brackets.
    Chain(Box<Expr<'a>>, Vec<(Operator, Expr<'a>)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bracket {
    None,
    Round,
    Square,
    Curly,
    Angle,
    /// A matrix, which Macaulay2 prints as `| x2y yz |`.
    Bars,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Equal,
    NotEqual,
    /// An option and its value: `Degrees => …`, or `order = …` within brackets.
    Option,
    Colon,
    Join,
    Range,
    Plus,
    Minus,
    Intersection,
    Times,
    Divide,
    /// Two factors with no sign between them, and perhaps a space.
    Beside(Gap),
}

impl Expr<'_> {
    /// The word that it is, but for indices and an exponent: `x` for `x(1)^2`.
    pub fn stem(&self) -> Option<&str> {
        match &self.node {
            Node::Word(word) => Some(word),
            Node::Index(base, ..) | Node::Power(base, _) => base.stem(),
            _ => None,
        }
    }

    /// What it is without its signs.
    pub fn unsigned(&self) -> &Self {
        match &self.node {
            Node::Prefix(Operator::Plus | Operator::Minus, inner) => inner.unsigned(),
            _ => self,
        }
    }

    /// The one item, if it is a list of one in these brackets.
    pub fn only_item(&self, bracket: Bracket) -> Option<&Self> {
        match &self.node {
            Node::List(own, items) if *own == bracket && items.len() == 1 => items.first(),
            _ => None,
        }
    }

    pub fn leading_operator(&self) -> Option<Operator> {
        if let Node::Chain(_, rest) = &self.node { Some(rest[0].0) } else { None }
    }
}

impl Operator {
    /// The higher binds the tighter. The order is Macaulay2's.
    fn precedence(self) -> u8 {
        match self {
            Self::Option => 1,
            Self::Equal | Self::NotEqual => 5,
            Self::Colon => 6,
            Self::Join => 7,
            Self::Range => 8,
            Self::Plus | Self::Minus => 9,
            Self::Intersection => 10,
            Self::Times | Self::Divide | Self::Beside(_) => 11,
        }
    }
}
