//! Graphviz's DOT language, and the tokens that GML shares with it.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Verdict;
use crate::Budget;
use crate::read::detect::Sample;
use crate::read::evaluation::Sets;
use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::parser::Job;
use crate::read::syntax::{MAX_NESTING, Span};

#[derive(Clone)]
pub(super) struct Token<'a> {
    /// Without its quotes. It is empty at the end.
    pub text: Cow<'a, str>,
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
        let mut tokens =
            Self { text, next: Token { text: "".into(), span: 0..0, is_quoted: false } };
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
        // A number may have signs, as in `+1.5E-3`.
        let is_number = rest
            .trim_start_matches(['+', '-'])
            .starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let mut previous = ' ';
        let is_inner = |c: char| {
            let is_sign =
                is_number && "+-".contains(c) && "eE".contains(std::mem::replace(&mut previous, c));
            previous = c;
            c.is_alphanumeric() || c == '_' || c == '.' || is_sign
        };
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
            (_, Some(first)) if first.is_alphanumeric() || "_.-".contains(first) || is_number => {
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
        // A backslash goes on with a string in the next line.
        let text =
            if text.contains("\\\n") { text.replace("\\\n", "").into() } else { text.into() };
        std::mem::replace(&mut self.next, Token { text, span: start..start + length, is_quoted })
    }

    pub fn eat(&mut self, word: &str) -> bool {
        self.next.is(word).then(|| self.advance()).is_some()
    }

    pub fn expected(&self, what: &str) -> Fault {
        let found = if self.next.is("") { "the end".into() } else { quoted(&self.next.text) };
        Fault::over(&self.next.span, format!("expected {what}, found {found}"))
    }

    /// `"a" + "b"` is one name.
    pub fn name(&mut self) -> Parsed<Token<'a>> {
        let mut name =
            if self.next.is_name() { self.advance() } else { return Err(self.expected("a name")) };
        while name.is_quoted && self.eat("+") {
            let more = if self.next.is_quoted {
                self.advance()
            } else {
                return Err(self.expected("a string"));
            };
            name.text.to_mut().push_str(&more.text);
            name.span.end = more.span.end;
        }
        Ok(name)
    }

    /// Takes `strict graph name`, and returns the name and whether the graph is directed.
    fn header(&mut self) -> Option<(Cow<'a, str>, bool)> {
        self.eat("strict");
        let is_directed = self.next.is("digraph");
        (self.eat("graph") || self.eat("digraph"))
            .then(|| (self.name().map_or("".into(), |name| name.text), is_directed))
    }
}

pub(super) fn starts_a_graph(line: &str) -> bool {
    let mut tokens = Tokens::new(line);
    tokens.header().is_some() && (tokens.next.is("{") || tokens.next.is(""))
}

/// Macaulay2's `graph {{a,b}}` and `graph {a*b}` begin alike.
pub(super) fn sniff(sample: &mut Sample) -> Verdict {
    let start = &sample.opening_of_graph();
    let mut tokens = Tokens::new(start);
    let Some((name, is_directed)) = tokens.header().filter(|_| tokens.eat("{")) else {
        return Verdict::NotMine;
    };
    let is_script = name.is_empty()
        && !is_directed
        && !start.contains("--")
        && (tokens.next.is("{") || start.contains('*'));
    Verdict::from(!(is_script || tokens.eat("{") && tokens.name().is_ok() && tokens.next.is(",")))
}

pub(super) fn graph(job: &mut Job, budget: &Budget) -> Parsed<Sets> {
    let (sets, subgraphs, steps) = Default::default();
    let mut reader = Reader { tokens: Tokens::new(job.text), sets, subgraphs, budget, steps };
    let first = reader.tokens.next.span.clone();
    let (name, is_directed) =
        reader.tokens.header().ok_or_else(|| reader.tokens.expected("`graph`"))?;
    (job.name, reader.sets.directed) = (name.into(), is_directed.then_some(first));
    reader.block(0, Defaults::default())?;
    reader.tokens.eat(";");
    if reader.tokens.next.is("") {
        Ok(reader.sets)
    } else {
        Err(reader.tokens.expected("the end of the graph"))
    }
}

struct Reader<'a> {
    tokens: Tokens<'a>,
    sets: Sets,
    /// The vertices of each that has a name. It may be opened again, and stands for them all.
    subgraphs: FxHashMap<Cow<'a, str>, Vec<usize>>,
    budget: &'a Budget,
    /// The edges and vertices listed so far, of which one short statement can make very many.
    steps: u64,
}

/// The weights of new vertices and of new edges, as `node […]` and `edge […]` set them.
type Defaults<'a> = [Option<Token<'a>>; 2];

impl<'a> Reader<'a> {
    /// Reads statements in braces, and returns the vertices that they name.
    fn block(&mut self, depth: usize, mut defaults: Defaults<'a>) -> Parsed<Vec<usize>> {
        if depth == MAX_NESTING {
            let limit = format!("subgraphs are nested past the limit of {MAX_NESTING}");
            return Err(Fault::too_large(self.tokens.next.span.start, limit));
        }
        if !self.tokens.eat("{") {
            return Err(self.tokens.expected("`{`"));
        }
        let (mut named, sign) =
            (Vec::new(), if self.sets.directed.is_some() { "->" } else { "--" });
        while !self.tokens.eat("}") {
            if let Some(kind) =
                ["node", "edge", "graph"].iter().position(|word| self.tokens.eat(word))
            {
                let weight = self.weight()?;
                defaults
                    .get_mut(kind)
                    .into_iter()
                    .for_each(|own| *own = weight.clone().or(own.take()));
            } else {
                let (start, mut ends) =
                    (self.tokens.next.span.start, vec![self.ends(depth, &defaults)?]);
                while self.tokens.eat(sign) {
                    ends.push(self.ends(depth, &defaults)?);
                }
                let (span, weight) = (start..self.tokens.next.span.start, self.weight()?);
                if let ([vertices], Some(weight)) = (&ends[..], &weight) {
                    vertices
                        .iter()
                        .for_each(|&v| self.sets.weigh_vertex(v, &weight.text, &weight.span));
                }
                for [left, right] in ends.array_windows() {
                    self.spend(left.len() * right.len())?;
                    for (&u, &v) in itertools::iproduct!(left, right) {
                        self.sets.join([u, v], &span)?;
                        weight
                            .iter()
                            .chain(&defaults[1])
                            .take(1)
                            .for_each(|own| self.sets.weigh_edge(&own.text, &own.span));
                    }
                }
                named.extend(ends.into_iter().flatten());
            }
            if self.tokens.next.is("->") {
                return Err(Fault::over(
                    &self.tokens.next.span,
                    "this edge is directed, and its graph is not",
                ));
            }
            self.tokens.eat(";");
        }
        Ok(named)
    }

    fn spend(&mut self, steps: usize) -> Parsed<()> {
        self.steps += steps as u64;
        self.budget.reserve(96 * self.steps, "the edges")?;
        Ok(self.budget.check()?)
    }

    /// Takes any lists of attributes, of which only this one matters.
    fn weight(&mut self) -> Parsed<Option<Token<'a>>> {
        let mut weight = None;
        while self.tokens.eat("[") {
            while !self.tokens.eat("]") {
                let token = self.tokens.advance();
                if token.is("") {
                    return Err(self.tokens.expected("`]`"));
                } else if token.text == "weight" && self.tokens.eat("=") {
                    weight = Some(self.tokens.name()?);
                }
            }
        }
        Ok(weight)
    }

    /// Vertices or a subgraph. A setting such as `layout = neato` has none.
    fn ends(&mut self, depth: usize, defaults: &Defaults<'a>) -> Parsed<Vec<usize>> {
        if self.tokens.eat("subgraph") || self.tokens.next.is("{") {
            let name = self.tokens.name().ok();
            let has_body = name.is_none() || self.tokens.next.is("{");
            let mut vertices =
                if has_body { self.block(depth + 1, defaults.clone())? } else { Vec::new() };
            vertices.extend(
                name.as_ref().and_then(|name| self.subgraphs.get(&name.text)).into_iter().flatten(),
            );
            vertices.sort_unstable();
            vertices.dedup();
            self.subgraphs.extend(name.map(|name| (name.text, vertices.clone())));
            return self.spend(vertices.len()).map(|()| vertices);
        }
        let mut vertices = Vec::new();
        while vertices.is_empty() || self.tokens.eat(",") {
            let (name, known) = (self.tokens.name()?, self.sets.vertex_count());
            if self.tokens.eat("=") {
                return self.tokens.name().map(|_| vertices);
            }
            // A port says where an edge is drawn to.
            while self.tokens.eat(":") {
                self.tokens.name()?;
            }
            let vertex = self.sets.vertex(&name.text, &name.span)?;
            defaults[0]
                .iter()
                .filter(|_| vertex == known)
                .for_each(|own| self.sets.weigh_vertex(vertex, &own.text, &own.span));
            vertices.push(vertex);
        }
        Ok(vertices)
    }
}
