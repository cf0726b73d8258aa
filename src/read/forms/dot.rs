//! Graphviz's DOT language, and the tokens that GML shares with it.

use super::Verdict;
use crate::read::evaluation::Sets;
use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::syntax::{MAX_NESTING, Span};
use crate::{Budget, Graph};

pub(super) const DIRECTED: &str =
    "this graph is directed, and has no edge ideal; make it undirected first";

#[derive(Clone)]
pub(super) struct Token<'a> {
    /// Without its quotes. It is empty at the end.
    pub text: &'a str,
    pub span: Span,
    pub is_quoted: bool,
}

impl Token<'_> {
    pub fn is(&self, word: &str) -> bool {
        !self.is_quoted && self.text.eq_ignore_ascii_case(word)
    }

    fn is_name(&self) -> bool {
        self.is_quoted || self.text.ends_with(|c: char| c.is_alphanumeric() || c == '_' || c == '.')
    }
}

pub(super) struct Tokens<'a> {
    text: &'a str,
    pub next: Token<'a>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut tokens = Self { text, next: Token { text: "", span: 0..0, is_quoted: false } };
        tokens.advance();
        tokens
    }

    pub fn advance(&mut self) -> Token<'a> {
        let mut rest = self.text[self.next.span.end..].trim_start();
        while let Some((_, closer)) =
            [("//", "\n"), ("#", "\n"), ("/*", "*/")].iter().find(|marks| rest.starts_with(marks.0))
        {
            rest = rest.split_once(closer).map_or("", |split| split.1).trim_start();
        }
        let is_inner = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
        let (mut escaped, mut depth) = (false, 0);
        let closing = match rest.as_bytes() {
            [b'"', ..] => Some(
                rest[1..]
                    .find(|c| (c == '"' && !escaped, escaped = c == '\\' && !escaped).0)
                    .map(|at| at + 1),
            ),
            [b'<', ..] => Some(
                rest.find(|c| (depth += i32::from(c == '<') - i32::from(c == '>'), depth == 0).1),
            ),
            _ => None,
        };
        let length = match (closing, rest.chars().next()) {
            // An open quote takes the rest, and is no name.
            (Some(closing), _) => closing.map_or(rest.len(), |at| at + 1),
            _ if rest.starts_with("--") || rest.starts_with("->") => 2,
            (_, Some(first)) if is_inner(first) || first == '-' => {
                rest.len() - rest[first.len_utf8()..].trim_start_matches(is_inner).len()
            }
            (_, first) => first.map_or(0, char::len_utf8),
        };
        let (start, is_quoted) = (self.text.len() - rest.len(), closing.flatten().is_some());
        let text = if is_quoted {
            &rest[1..length - 1]
        } else if closing.is_some() {
            &rest[..1]
        } else {
            &rest[..length]
        };
        std::mem::replace(&mut self.next, Token { text, span: start..start + length, is_quoted })
    }

    pub fn eat(&mut self, word: &str) -> bool {
        self.next.is(word).then(|| self.advance()).is_some()
    }

    pub fn expected(&self, what: &str) -> Fault {
        let found = if self.next.is("") { "the end".into() } else { quoted(self.next.text) };
        Fault::over(&self.next.span, format!("expected {what}, found {found}"))
    }

    pub fn name(&mut self) -> Parsed<Token<'a>> {
        if self.next.is_name() { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    /// Takes `strict graph name`, and returns the name and whether the graph is directed.
    fn header(&mut self) -> Option<(&'a str, bool)> {
        self.eat("strict");
        let is_directed = self.next.is("digraph");
        (self.eat("graph") || self.eat("digraph"))
            .then(|| (self.name().map_or("", |name| name.text), is_directed))
    }
}

pub(super) fn starts_a_graph(line: &str) -> bool {
    let mut tokens = Tokens::new(line);
    tokens.header().is_some() && (tokens.next.is("{") || tokens.next.is(""))
}

/// `start` holds the first lines. Macaulay2's `graph {{a,b}}` and `graph {a*b}` begin alike.
pub(crate) fn verdict(start: &str) -> Verdict {
    let mut tokens = Tokens::new(start);
    let Some((name, is_directed)) = tokens.header().filter(|_| tokens.eat("{")) else {
        return Verdict::NotMine;
    };
    let is_script = name.is_empty()
        && !is_directed
        && !start.contains("--")
        && (tokens.next.is("{") || start.contains('*'));
    if is_script || tokens.eat("{") && tokens.name().is_ok() && tokens.next.is(",") {
        Verdict::NotMine
    } else {
        Verdict::Mine
    }
}

pub(crate) fn name(text: &str) -> &str {
    Tokens::new(text).header().map_or("", |header| header.0)
}

pub(crate) fn graph(text: &str, budget: &Budget) -> Parsed<Graph> {
    let mut reader = Reader { tokens: Tokens::new(text), sets: Sets::default(), budget, listed: 0 };
    let first = reader.tokens.next.span.clone();
    match reader.tokens.header() {
        None => return Err(reader.tokens.expected("`graph`")),
        Some((_, true)) => return Err(Fault::over(&first, DIRECTED)),
        Some(_) => reader.block(0)?,
    };
    reader.tokens.eat(";");
    if reader.tokens.next.is("") {
        reader.sets.into_graph()
    } else {
        Err(reader.tokens.expected("the end of the graph"))
    }
}

struct Reader<'a> {
    tokens: Tokens<'a>,
    sets: Sets,
    budget: &'a Budget,
    /// Edges so far, of which one short statement can make very many.
    listed: u64,
}

impl<'a> Reader<'a> {
    /// Reads statements in braces, and returns the vertices that they name.
    fn block(&mut self, depth: usize) -> Parsed<Vec<Token<'a>>> {
        if depth == MAX_NESTING {
            let limit = format!("subgraphs are nested past the limit of {MAX_NESTING}");
            return Err(Fault::too_large(self.tokens.next.span.start, limit));
        }
        if !self.tokens.eat("{") {
            return Err(self.tokens.expected("`{`"));
        }
        let mut named = Vec::new();
        while !self.tokens.eat("}") {
            if !["graph", "node", "edge"].iter().any(|word| self.tokens.eat(word)) {
                let mut left = self.ends(depth)?;
                while self.tokens.eat("--") {
                    let right = self.ends(depth)?;
                    self.join(&left, &right)?;
                    named.append(&mut std::mem::replace(&mut left, right));
                }
                named.append(&mut left);
            }
            if self.tokens.next.is("->") {
                return Err(Fault::over(&self.tokens.next.span, DIRECTED));
            }
            while self.tokens.eat("[") {
                while !self.tokens.eat("]") {
                    if self.tokens.advance().is("") {
                        return Err(self.tokens.expected("`]`"));
                    }
                }
            }
            self.tokens.eat(";");
        }
        Ok(named)
    }

    fn join(&mut self, left: &[Token], right: &[Token]) -> Parsed<()> {
        self.listed += (left.len() * right.len()) as u64;
        self.budget.reserve(96 * self.listed, "the edges")?;
        self.budget.check()?;
        itertools::iproduct!(left, right)
            .try_for_each(|(u, v)| self.sets.edge([u.text, v.text], &(u.span.start..v.span.end)))
    }

    /// Vertices or a subgraph. A setting such as `layout = neato` has none.
    fn ends(&mut self, depth: usize) -> Parsed<Vec<Token<'a>>> {
        if self.tokens.eat("subgraph") || self.tokens.next.is("{") {
            _ = self.tokens.name();
            return self.block(depth + 1);
        }
        let mut vertices = Vec::new();
        while vertices.is_empty() || self.tokens.eat(",") {
            let vertex = self.tokens.name()?;
            if self.tokens.eat("=") {
                return self.tokens.name().map(|_| vertices);
            }
            // A port says where an edge is drawn to.
            while self.tokens.eat(":") {
                self.tokens.name()?;
            }
            self.sets.vertex(vertex.text, &vertex.span)?;
            vertices.push(vertex);
        }
        Ok(vertices)
    }
}
