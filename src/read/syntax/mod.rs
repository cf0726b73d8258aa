//! The one grammar: of ideals in files, and of polynomials.
//!
//! `lexer` makes tokens, each with its depth in brackets, and `code` gathers those of some lines.
//! `parser` makes a tree of them. None of these knows what anything means, not even which variables
//! a word such as `x2y` holds. They consult two tables: of dialects, and of functions.

mod code;
mod comments;
pub(crate) mod dialect;
mod effects;
mod functions;
mod lexer;
mod parser;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use code::{Code, code, outer, span_of};
pub(crate) use comments::is_spreadsheet_error;
pub(crate) use dialect::Dialect;
pub(crate) use effects::Effects;
pub(crate) use functions::Function;
pub(crate) use lexer::{Gap, Lexer, Sign, Token, TokenKind, is_letter};
pub(crate) use parser::{MAX_NESTING, Parser};

/// Bytes of the text that was parsed.
pub(crate) type Span = Range<usize>;
/// Nearly all words are short enough to need no allocation.
pub(crate) type Name = compact_str::CompactString;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Expr {
    pub span: Span,
    pub node: Node,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    /// Any number of digits, perhaps with a decimal point among them.
    Number(Name),
    /// With subscripts spelled as Macaulay2 does: `x₁` and `x_{1}` as `x_1`.
    Word(Name),
    /// What stands between quotes, or Julia's `:x`.
    Text(Name),
    /// Brackets stay in the tree even round one item, so `I^(2)` differs from `I^2`.
    List(Bracket, Vec<Expr>),
    /// In a method, what stands before the dot is the first argument.
    Call {
        name: Name,
        arguments: Vec<Expr>,
        is_method: bool,
    },
    /// `x(1)`, `L[0]`, or with [`Bracket::None`] `x_(i+1)` and `L#0`.
    Index(Box<Expr>, Bracket, Vec<Expr>),
    Power(Box<Expr>, Box<Expr>),
    /// `-` or `+`.
    Prefix(Operator, Box<Expr>),
    /// Operators of one precedence, from left to right. It is flat, so that the depth of a tree
    /// is bounded by that of its brackets.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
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
    Comparison,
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

impl Expr {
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
            Self::Comparison => 5,
            Self::Colon => 6,
            Self::Join => 7,
            Self::Range => 8,
            Self::Plus | Self::Minus => 9,
            Self::Intersection => 10,
            Self::Times | Self::Divide | Self::Beside(_) => 11,
        }
    }
}
