//! What one statement comes to: a ring, a row, a name for later, or nothing.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::effects::{Effects, defined_function};
use super::fields::characteristic;
use super::head::{Head, Setting};
use super::names::{self, Captured};
use super::rings::{Declaration, declaration};
use super::rows::{Claim, PendingRow};
use super::{LineUse, Part, Script};
use crate::read::chunk::Sink;
use crate::read::evaluation::{
    Binding, Body, Declared, Evaluator, Kind, OwnRing, QUOTIENT, RingScope, Scope, Statement,
    System, mark_used, numbered_entry,
};
use crate::read::fault::{Fault, quoted};
use crate::read::plain;
use crate::read::syntax::{Bracket, Expr, Function, Lexer, Node, Sign};
use crate::{Budget, Characteristic};

/// The first items of each list tell what kind of value a statement has.
const MOST_ITEMS: usize = 64;

/// The name that an expression only repeats, as `I`, `trim I` and `print(I)` do.
fn repeated<'e>(expr: &'e Expr) -> Option<&'e str> {
    use Function::*;
    match &expr.node {
        Node::Word(word) => Some(word),
        Node::List(Bracket::None | Bracket::Round, items) if items.len() == 1 => {
            repeated(&items[0])
        }
        Node::Call { name, arguments, .. }
            if matches!(
                Function::named(name)?,
                Ideal | Tidy | Same | Generators | Matrix | Graph
            ) =>
        {
            match &arguments[..] {
                [only] => repeated(only),
                _ => None,
            }
        }
        _ => None,
    }
}

/// Whether the text applies a function that makes an ideal, a graph or a complex.
pub(crate) fn has_constructor(text: &str) -> bool {
    use Function::*;
    let start = &text[..text.floor_char_boundary(200)];
    Lexer::of(start).any(|token| {
        let after = text[token.span.end..].trim_start();
        matches!(
            token.function(),
            Some(Ideal | Graph | Hypergraph | Complex | EdgeIdeal | MaximalIdeal)
        ) && (after.starts_with(['(', '{', '[', '"']) || after.starts_with("vars"))
            && !text.contains("Polynomial Ring in")
    })
}

impl Script {
    pub(super) fn statement(&mut self, part: &Part, sink: &mut Sink) -> LineUse {
        let (text, line) = (part.text, part.line);
        if part.is_control || self.is_script && self.defines_function(text) {
            self.is_script = true;
            return self.skip(part, None);
        }
        if let Some((declaration, system)) = declaration(text, &self.names, &self.scope(line, sink))
        {
            self.learn(system, true);
            self.follow(declaration, part, sink);
            return LineUse::Understood;
        }
        let scope_of =
            |span| self.names.capture(text, span, self.scope(line, sink), Some("")).scope;
        let setting = Setting {
            scope_of: &scope_of,
            prefers_names: self.is_one_a_line,
            holds_facets: self.holds_facets,
        };
        let mut head = Head::of(text, &setting);
        if let Some(warning) = head.warning {
            sink.warn_once(warning, line);
        }
        if has_constructor(&text[head.body..]) {
            (self.is_script, self.rows.has_constructors) = (true, true);
        }
        if let Some(fault) = head.fault.take() {
            self.fail(part, head.name, fault, sink);
            return LineUse::Understood;
        }
        let entry = numbered_entry(text.lines().next().unwrap_or_default());
        let sets_an_item = entry.is_some()
            && (part.is_terminated || matches!(self.system(), System::Sage | System::Oscar));
        let has_other_type = head.type_name.is_some_and(|name| {
            matches!(
                name,
                "number"
                    | "intvec"
                    | "intmat"
                    | "matrix"
                    | "module"
                    | "vector"
                    | "resolution"
                    | "map"
                    | "string"
                    | "link"
            )
        });
        let is_several = head.left.as_ref().is_some_and(|left| left.end > head.body);
        if self.is_script && !head.has_label && (sets_an_item || has_other_type || is_several) {
            return self.skip(part, None);
        }
        head.target = head
            .target
            .or(entry.map(|entry| entry.0.into()).filter(|name| name != "_"))
            .or(part.name.clone());
        self.expression(part, head, entry.is_some(), sink)
    }

    fn defines_function(&self, text: &str) -> bool {
        self.system() == System::Oscar && defined_function(text, self.system()).is_some()
    }

    /// The scope of an expression, with the ring that the file gives it.
    fn scope_of(&self, part: &Part, head: &Head, sink: &mut Sink) -> (Scope, Option<RingScope>) {
        let (text, mut scope, mut ring) =
            (part.text, self.scope(part.line, sink), self.ring.clone());
        let body = head.body..text.len();
        if let Ok(Some((end, own))) = OwnRing::after(text, head.body) {
            sink.note_characteristic(characteristic(&text[own.field.clone()]), part.line);
            let numbers = self.names.all_in(text, own.variables.clone(), Scope::default());
            let budget = Budget::default().with_memory(1 << 28);
            let declared = Evaluator::new(text, &numbers, Characteristic::ZERO, &budget)
                .declared(own.variables);
            let has_range = text[end..].contains("..")
                || text[end..].contains("dots")
                || text[end..].contains('…');
            let mut captured = self
                .names
                .capture(
                    text,
                    body.start..end,
                    Scope { ring: Some(declared.map(Arc::new)), is_script: false, ..scope.clone() },
                    None,
                )
                .scope;
            captured.names.extend(
                numbers
                    .names
                    .into_iter()
                    .filter(|(_, binding)| has_range && binding.kind() == Kind::Number),
            );
            return (Scope { is_script: scope.is_script, ..captured }, ring);
        }
        // `R.ideal(…)` names its ring, and a variable may belong to an earlier ring.
        if let Some(own) = self.own_ring(text, head.body) {
            scope.ring = Some(sink.options.variables.clone().map_or_else(|| own.clone(), Ok));
            ring = Some(own);
        }
        let Captured { mut scope, passed_over } =
            self.names.capture(text, body, scope, head.target.as_deref());
        if let Some(name) = passed_over {
            let message = format!(
                "{} is read as a variable here, though it names an earlier record",
                quoted(&name)
            );
            sink.warn_once_about("names", &message, part.line);
        }
        if let Some(variables) = &sink.options.variables {
            let rings =
                scope.names.values_mut().filter(|binding| matches!(binding, Binding::Ring(_)));
            rings.for_each(|binding| *binding = Binding::Ring(Ok(variables.clone())));
        }
        (scope, ring)
    }

    fn own_ring(&self, text: &str, body: usize) -> Option<RingScope> {
        let current = self.ring.as_ref()?.as_ref().ok();
        let mut tokens = Lexer::new(text, body).take(16);
        let word = tokens.find(|token| token.word().is_some() && token.function().is_none())?;
        let word = word.word()?;
        let is_variable = current.is_some_and(|ring| ring.variable(word).is_some());
        let is_argument = tokens
            .next()
            .is_some_and(|next| matches!(next.sign(), Some(Sign::Dot | Sign::Comma | Sign::Times)));
        match self.names.get(word) {
            Some(Binding::Ring(ring)) if is_argument && !is_variable => Some(ring),
            None if current.is_some()
                && !is_variable
                && matches!(self.system(), System::Macaulay2 | System::Sage | System::Oscar) =>
            {
                self.names.ring_with(word).map(Ok)
            }
            _ => None,
        }
    }

    fn expression(
        &mut self,
        part: &Part,
        head: Head,
        is_entries: bool,
        sink: &mut Sink,
    ) -> LineUse {
        let (text, line, target) = (part.text, part.line, head.target.as_deref());
        let (scope, ring) = self.scope_of(part, &head, sink);
        let was_ideal = || {
            target
                .and_then(|name| self.names.get(name))
                .is_some_and(|binding| binding.kind() == Kind::Ideal)
        };
        let mut is_typed = head.type_name == Some("ideal")
            || is_entries
            || self.system() == System::Singular && head.type_name.is_none() && was_ideal();
        let is_plain = scope.names.is_empty() && plain::is_whole_ideal(&text[head.body..]);
        let body = (!is_plain).then(|| Body::parse(text, head.body, MOST_ITEMS)).transpose();
        let Ok(expr) = body.map(|body| body.map(|body| body.expr)) else {
            if self.is_script
                && !(is_typed || head.has_label || is_meant_as_ideal(text, head.body, &scope))
            {
                return self.skip(part, head.target);
            }
            let mut statement = Statement::new(text, line, head.body, scope);
            statement.kind = Kind::Ideal;
            let statement = self.offer(statement, &head, part, ring, Claim::Certain, sink);
            if self.is_script {
                self.forget(text, line);
            }
            if let Some(target) = target {
                let unknown = Binding::Unknown { line, kind: Kind::Ideal };
                self.names.set(
                    target,
                    if self.is_script { unknown } else { Binding::Value(statement) },
                    line,
                );
            }
            return LineUse::Understood;
        };
        let mut kind = expr.as_ref().map_or(Kind::Ideal, |expr| scope.kind(expr));
        let whole = expr.as_ref().and_then(|expr| expr.only_item(Bracket::None));

        if let Some(name) = expr.as_ref().and_then(repeated).filter(|_| !head.has_label)
            && let Some(binding) = scope.names.get(name)
        {
            let is_lone = matches!(whole, Some(Expr { node: Node::Word(_), .. }));
            let is_same =
                (is_lone || binding.kind() == kind) && (!is_typed || binding.kind() == Kind::Ideal);
            match (binding, target) {
                // In a transcript, the reply may show what is not known here.
                (Binding::Unknown { .. }, None)
                    if is_same || kind != Kind::Ideal || self.comments.is_transcript =>
                {
                    return self.skip(part, Some(name.into()));
                }
                (Binding::Unknown { kind: Kind::Other, .. }, Some(target))
                    if is_lone && !is_typed =>
                {
                    self.names.set_function(
                        target,
                        binding.clone(),
                        line,
                        self.names.effects_of(name),
                    );
                    return LineUse::Skipped(Some(target.into()));
                }
                (Binding::Value(_) | Binding::Ring(_) | Binding::Field, _)
                    if is_same && (is_lone || kind != Kind::Ring) =>
                {
                    target
                        .into_iter()
                        .for_each(|target| self.names.set(target, binding.clone(), line));
                    return if target.is_some() { LineUse::Understood } else { LineUse::Echo };
                }
                _ => {}
            }
        }

        // On paper, `I = (xy)` and `J = xy` are principal ideals.
        let is_capital = target.is_some_and(|name| name.starts_with(char::is_uppercase));
        let is_bracketed = whole.is_some_and(|whole| whole.only_item(Bracket::Round).is_some());
        let is_on_paper = self.system() == System::Unknown;
        is_typed |= kind == Kind::Monomial
            && is_capital
            && (is_on_paper || is_bracketed && !self.rows.has_constructors);
        kind = if is_typed { Kind::Ideal } else { kind };
        let is_constant = matches!(whole, Some(Expr { node: Node::Number(digits), .. }) if matches!(&digits[..], "0" | "1"));
        let mentions_ideals = scope.names.values().any(|binding| binding.kind() == Kind::Ideal);
        let is_named = target.is_some() || head.left.is_some() && kind == Kind::Number;
        let unless_said = if is_capital && is_on_paper || self.holds_facets {
            Claim::UnlessUsed
        } else {
            Claim::UnlessSaidOtherwise
        };
        let claim = match kind {
            _ if head.has_label => Some(Claim::Certain),
            Kind::Ideal => Some(Claim::Certain),
            Kind::Graph | Kind::Complex => {
                Some(if is_named { Claim::UnlessUsed } else { Claim::Certain })
            }
            Kind::Number if is_named => (is_constant
                && (is_capital || target.is_some() && !self.is_script))
                .then_some(unless_said),
            Kind::Number => (is_constant || !self.is_script).then_some(Claim::Certain),
            Kind::Monomial | Kind::Monomials | Kind::Sets if is_named => {
                (!mentions_ideals).then_some(unless_said)
            }
            Kind::Monomial | Kind::Monomials | Kind::Sets => {
                (scope.names.is_empty() || !self.is_script).then_some(Claim::Certain)
            }
            Kind::List if is_named && !self.is_script => Some(Claim::UnlessUsed),
            Kind::List if self.holds_facets && !is_named => Some(Claim::Certain),
            _ => (!self.is_script && !mentions_ideals
                || sink.options.takes_lists_as_sets() && kind == Kind::List)
                .then_some(Claim::Certain),
        };
        if claim.is_none() && (target.is_none() || kind == Kind::Other) {
            return self.skip(part, head.target);
        }

        let mut statement = Statement::new(text, line, head.body, scope);
        (statement.kind, statement.is_typed, statement.digest) =
            (kind, is_typed, names::digest(&statement.scope));
        // `J = I^2` and then `I^2` is one ideal.
        let spelled: Vec<u8> = match statement.depth {
            0 => Vec::new(),
            _ => text[head.body..].bytes().filter(|byte| !byte.is_ascii_whitespace()).collect(),
        };
        if !spelled.is_empty()
            && self.derived.len() < 1 << 20
            && !self.derived.insert(xxh3_64_with_seed(&spelled, statement.digest))
            && head.left.is_none()
            && !head.has_label
        {
            return LineUse::Echo;
        }
        if self.names.has_functions
            || text[head.body..].contains('=') && !is_entries
            || head.left.is_some() && target.is_none() && self.is_script
        {
            self.forget(if target.is_some() { &text[head.body..] } else { text }, line);
        }
        mark_used(&statement.scope, kind);
        let statement = match claim {
            Some(claim) => self.offer(statement, &head, part, ring, claim, sink),
            None => Arc::new(statement),
        };
        match target {
            Some(target) => self.names.set(target, Binding::Value(statement), line),
            // After `I: x*y, y*z`, the line `I^2` must not pass for the square of a variable.
            _ if head.has_label
                && head.name.len() == 1
                && text.starts_with(char::is_uppercase)
                && self.ring.is_none() =>
            {
                self.names.set(&text[head.name], Binding::Doubtful { line }, line);
            }
            _ => {}
        }
        LineUse::Understood
    }

    fn offer(
        &mut self,
        mut statement: Statement,
        head: &Head,
        part: &Part,
        ring: Option<RingScope>,
        claim: Claim,
        sink: &mut Sink,
    ) -> Arc<Statement> {
        statement.name = head.name.clone();
        let is_open = statement.kind == Kind::Sets && !sink.options.takes_lists_as_sets();
        let warning =
            is_open.then(|| super::facet_lists::other_reading(&part.text[head.body..])).flatten();
        let statement = Arc::new(statement);
        self.headings.has_records = true;
        self.rows.push(
            PendingRow {
                statement: statement.clone(),
                column: part.column,
                ring,
                fault: None,
                claim,
                warning,
            },
            sink,
        );
        statement
    }

    /// Gives a row with an error.
    pub(super) fn fail(
        &mut self,
        part: &Part,
        name: std::ops::Range<usize>,
        fault: Fault,
        sink: &mut Sink,
    ) {
        let mut statement = Statement::new(part.text, part.line, 0, Scope::default());
        statement.name = name;
        let (statement, ring) = (statement.into(), self.ring.clone());
        if self.is_script {
            self.forget(part.text, part.line);
        }
        self.headings.has_records = true;
        self.rows.push(
            PendingRow {
                statement,
                column: part.column,
                ring,
                fault: Some(fault),
                claim: Claim::Certain,
                warning: None,
            },
            sink,
        );
    }

    /// `name` is that of the value which the system would print.
    fn skip(&mut self, part: &Part, name: Option<String>) -> LineUse {
        let (text, line) = (part.text, part.line);
        self.rows.skip(line);
        match defined_function(text, self.system()) {
            Some((function, start)) => {
                let system = match text.split(' ').next() {
                    Some("def" | "function") => System::Sage,
                    Some("proc" | "static") => System::Singular,
                    _ => self.system(),
                };
                let mut effects = Effects::of(&text[start..], system, true);
                // Macaulay2 adds methods to a function one by one.
                if let Some(earlier) = self.names.effects_of(&function) {
                    effects.include(&earlier);
                }
                self.names.set_function(
                    &function,
                    Binding::Unknown { line, kind: Kind::Other },
                    line,
                    Some(effects.into()),
                );
            }
            None => self.forget(text, line),
        }
        LineUse::Skipped(name)
    }

    /// Makes unknown what this text may set.
    fn forget(&mut self, text: &str, line: u64) {
        let effects = Effects::of(text, self.system(), false);
        let ring = self.ring.as_ref().and_then(|ring| ring.as_ref().ok());
        if self.names.apply(effects.into(), ring, line) && self.is_script && self.ring.is_some() {
            let message = format!(
                "the ring is not known: the statement at line {line} was skipped, and may have changed it"
            );
            self.ring = Some(Err(Fault::at(0, message)));
        }
    }

    fn follow(&mut self, declaration: Declaration, part: &Part, sink: &mut Sink) {
        let line = part.line;
        let (name, ring) = match declaration {
            Declaration::Idle => return self.is_script = true,
            Declaration::Field(name, characteristic) => {
                sink.note_characteristic(characteristic, line);
                return self.names.set(&name, Binding::Field, line);
            }
            Declaration::Quotient { name, is_current } => {
                let ring =
                    Err(Fault::at(0, QUOTIENT)
                        .within(format!("in the ring declared at line {line}")));
                self.names.set(&name, Binding::Ring(ring.clone()), line);
                self.ring = if is_current { Some(ring) } else { self.ring.take() };
                return self.rows.skip(line);
            }
            Declaration::Ring { name, ring, characteristic } => {
                sink.note_characteristic(characteristic, line);
                (name, ring.map(Arc::new))
            }
            Declaration::NoVariables => (None, Declared::new(Vec::new()).map(Arc::new)),
            Declaration::Names(names) => match &self.ring {
                Some(Ok(ring)) => {
                    (None, names.and_then(|names| ring.shown_as(names)).map(Arc::new))
                }
                _ => return,
            },
            Declaration::Use(name) => {
                let unknown =
                    || Err(Fault::at(0, format!("the ring that line {line} chooses is not known")));
                let ring = if let Some(Binding::Ring(ring)) = self.names.get(&name) {
                    ring
                } else {
                    unknown()
                };
                ring.iter().for_each(|ring| self.names.release(ring));
                return self.ring = Some(ring);
            }
        };
        self.report_unused_failure(sink);
        let ring = ring.map_err(|fault| {
            let (lines, column) = fault.position(part.text);
            self.unreported = Some((
                part.text.into(),
                line,
                part.column,
                fault.clone(),
                self.rows.count + sink.plain_records,
            ));
            fault.within(format!(
                "in the ring declared at line {}, column {}",
                line + lines,
                column + 1
            ))
        });
        ring.iter().for_each(|ring| self.names.release(ring));
        name.iter().for_each(|name| self.names.set(name, Binding::Ring(ring.clone()), line));
        self.ring = Some(ring);
    }

    /// A failed declaration fails the ideals in its ring. If there were none, it gets a row itself.
    pub(super) fn report_unused_failure(&mut self, sink: &mut Sink) {
        if let Some((text, line, column, fault, count)) = self.unreported.take()
            && count == self.rows.count + sink.plain_records
        {
            self.fail(&Part { text: &text, line, column, ..Part::default() }, 0..0, fault, sink);
        }
    }
}

/// Whether a text that does not parse begins as an ideal, so that it is a mistake and no program.
fn is_meant_as_ideal(text: &str, body: usize, scope: &Scope) -> bool {
    let tokens = || Lexer::new(text, body).take(200);
    let Some(first) = tokens().find(|token| token.depth_change() <= 0 && !token.is(Sign::Less))
    else {
        return true;
    };
    let Some(word) = first.word() else {
        return matches!(first.sign(), Some(Sign::Plus | Sign::Bar))
            || text[body..].trim_start().starts_with("{{") && !text.contains(char::is_alphabetic);
    };
    let is_program = tokens().any(|token| {
        matches!(token.sign(), Some(Sign::Arrow | Sign::Update | Sign::Semicolon))
            || token.is_text()
            || matches!(token.word(), Some("for" | "if"))
    });
    let called = |name: &str| {
        scope.kind(&Expr {
            span: 0..0,
            node: Node::Call { name: name.into(), arguments: Vec::new(), is_method: false },
        })
    };
    let method =
        tokens().nth(2).filter(|_| matches!(scope.names.get(word), Some(Binding::Ring(_))));
    let is_query = tokens().any(|token| matches!(token.sign(), Some(Sign::Equal | Sign::NotEqual)))
        && !is_program;
    let kind = scope.kind(&Expr { span: 0..0, node: Node::Word(word.into()) });
    !is_query
        && (called(method.as_ref().and_then(|token| token.word()).unwrap_or(word)) == Kind::Ideal
            || word == "monomial")
        || kind == Kind::Monomial
            && !is_program
            && tokens().any(|token| token.is(Sign::Comma))
            && (scope.ring.is_some() || word.len() < 3)
}
