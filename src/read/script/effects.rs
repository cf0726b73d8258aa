//! What a statement that is not understood may have changed. Where in doubt, it has.

use rustc_hash::FxHashSet;

use super::outline::is_control;
use crate::read::evaluation::System;
use crate::read::syntax::{Bracket, Gap, Lexer, Sign, Token, TokenKind};

/// These run code that cannot be seen.
const HIDDEN_CODE: [&str; 12] = [
    "load", "needs", "input", "value", "exec", "eval", "execute", "include", "attach", "clearAll",
    "reset", "Source",
];
/// The methods of Sage and Python that change a list, a graph or a complex begin so.
const CHANGES: [&str; 16] = [
    "add",
    "delete",
    "remove",
    "append",
    "extend",
    "insert",
    "pop",
    "sort",
    "reverse",
    "clear",
    "relabel",
    "merge",
    "contract",
    "subdivide",
    "set",
    "update",
];
const RING_CHANGES: [&str; 7] =
    ["use", "Use", "setring", "qring", "keepring", "inject_variables", "newRing"];
const FIELDS: [&str; 8] = ["QQ", "ZZ", "RR", "CC", "GF", "kk", "monoid", "coefficientRing"];

#[derive(Default)]
pub(super) struct Effects {
    pub assigned: FxHashSet<String>,
    /// Changed in place, so that other names for the same thing change too.
    pub changed: FxHashSet<String>,
    /// Among them are the functions that it may call.
    pub mentioned: FxHashSet<String>,
    pub sets_everything: bool,
    pub changes_ring: bool,
    /// In Macaulay2, a new ring takes over the names of its variables.
    pub declares_variables: bool,
}

/// The name of the function that a statement defines, and where its code begins.
pub(super) fn defined_function(text: &str, system: System) -> Option<(String, usize)> {
    let mut outer =
        Lexer::of(text).with_depths().filter(|(depth, _)| *depth <= 0).map(|(_, token)| token);
    let first = outer.find(|token| token.word() != Some("static"))?;
    let second = outer.next()?;
    let word = first.word()?;
    if matches!(word, "def" | "function" | "proc" | "macro" | "class" | "Define")
        && !text[second.span.end..].trim_start().starts_with('=')
    {
        return Some((second.word()?.into(), second.span.end));
    }
    let is_short_form = system == System::Oscar && second.is(Sign::Open(Bracket::Round));
    let mut rest = std::iter::once(second).chain(outer);
    let sign = rest
        .find(|token| token.is(Sign::Assign) || token.is(Sign::Define))
        .filter(|_| !is_control(word))?;
    // `f = x -> …` defines a function, but `L / (x -> …)` and `apply L, x -> …` call one.
    let is_function = is_short_form
        || rest.take(8).any(|token| token.is(Sign::Arrow) || token.word() == Some("lambda"));
    is_function.then(|| (word.into(), sign.span.end))
}

/// The words that would be assigned if a sign of assignment came next, in one pair of brackets.
#[derive(Default)]
struct Targets {
    words: Vec<String>,
    /// Where those after the last comma begin.
    last: usize,
    /// These brackets hold an index or arguments.
    follows_word: bool,
}

impl Effects {
    pub fn include(&mut self, other: &Self) {
        self.assigned.extend(other.assigned.iter().cloned());
        self.changed.extend(other.changed.iter().cloned());
        self.mentioned.extend(other.mentioned.iter().cloned());
        self.sets_everything |= other.sets_everything;
        self.changes_ring |= other.changes_ring;
        self.declares_variables |= other.declares_variables;
    }

    /// The names that a function keeps to itself are left out.
    pub fn of(text: &str, system: System, is_function: bool) -> Self {
        let (mut effects, mut stack) = (Self::default(), vec![Targets::default()]);
        let mut previous =
            Token { kind: TokenKind::Sign(Sign::Semicolon), span: 0..0, gap: Gap::None };
        let (mut locals, mut loop_variables, mut is_in_place) =
            (FxHashSet::default(), false, false);
        for token in Lexer::of(text) {
            let is_nested = stack.len() > 1;
            let targets = stack.last_mut().expect("the outermost is never taken off");
            let after = &text[token.span.end..];
            if token.gap == Gap::Line && !is_nested {
                *targets = Targets::default();
            }
            match (&token.kind, token.sign()) {
                (TokenKind::Word(word), _) => {
                    let word = word.to_string();
                    let is_method = previous.is(Sign::Dot);
                    let is_call = after.starts_with(['(', ' ', '"'])
                        && !after.trim_start().starts_with(['=', ':']);
                    effects.sets_everything |=
                        is_call && !is_method && HIDDEN_CODE.contains(&&word[..])
                            || word == "clearAll";
                    effects.changes_ring |= RING_CHANGES.contains(&&word[..])
                        || word == "ring" && system == System::Singular;
                    effects.declares_variables |= FIELDS.contains(&&word[..]) && text.contains('[');
                    if is_method && CHANGES.iter().any(|start| word.starts_with(start)) {
                        effects.changed.extend(targets.words.last().cloned());
                    }
                    // Julia marks with `!` what changes its arguments.
                    is_in_place |= word == "inplace" || after.starts_with("!(");
                    loop_variables &=
                        !matches!(&word[..], "in" | "from" | "to" | "when" | "do" | "list");
                    if loop_variables
                        || matches!(
                            previous.word(),
                            Some("kill" | "del" | "as" | "import" | "erase")
                        )
                    {
                        effects.assigned.insert(word.clone());
                    }
                    // Only Python's loops keep their variables afterwards.
                    loop_variables |= word == "for"
                        && !is_nested
                        && matches!(system, System::Sage | System::Unknown);
                    if is_function
                        && system == System::Singular
                        && previous.word().is_some_and(|before| !is_control(before))
                    {
                        locals.insert(word.clone());
                    }
                    if is_control(&word) || matches!(&word[..], "do" | "then" | "list") {
                        (targets.words, targets.last) = (Vec::new(), 0);
                    } else if !is_method && !previous.is(Sign::Hash) {
                        targets.words.push(word.clone());
                    }
                    effects.mentioned.insert(word);
                }
                (_, Some(Sign::Open(_))) => {
                    let follows_word = token.gap == Gap::None
                        && (previous.word().is_some()
                            || previous.depth_change() < 0
                            || previous.is(Sign::Hash));
                    stack.push(Targets { follows_word, ..Targets::default() });
                }
                (_, Some(Sign::Close(_))) if is_nested => {
                    let inner = stack.pop().filter(|inner| !inner.follows_word);
                    // Deep brackets must not hand the same words on and on.
                    let words = inner.into_iter().flat_map(|inner| inner.words).take(100);
                    stack.last_mut().expect("this one was nested").words.extend(words);
                }
                (_, Some(Sign::Comma)) if is_nested => targets.last = targets.words.len(),
                (
                    _,
                    Some(
                        sign @ (Sign::Assign
                        | Sign::Define
                        | Sign::Update
                        | Sign::Less
                        | Sign::Minus),
                    ),
                ) => {
                    let assigns = match sign {
                        Sign::Less => after.starts_with('-') && system != System::Sage,
                        Sign::Minus => after.starts_with('-'),
                        // In Python and Julia, `f(n=3)` names an argument.
                        _ => {
                            !(targets.follows_word
                                && matches!(system, System::Sage | System::Oscar))
                        }
                    };
                    effects.sets_everything |= sign == Sign::Less
                        && previous.is(Sign::Semicolon)
                        && after.trim_start().starts_with('"');
                    if assigns {
                        let words = targets.words.split_off(targets.last.min(targets.words.len()));
                        if previous.word().is_none() || sign == Sign::Update {
                            effects.changed.extend(words.iter().cloned());
                        }
                        let is_local = is_function && sign == Sign::Define;
                        if is_local { &mut locals } else { &mut effects.assigned }.extend(words);
                    }
                }
                (_, Some(Sign::Semicolon | Sign::Colon | Sign::Arrow)) => {
                    (targets.words, targets.last) = (Vec::new(), 0)
                }
                _ => {}
            }
            previous = token;
        }
        if is_in_place {
            effects.changed.extend(effects.mentioned.iter().cloned());
        }
        let is_exported = ["global", "export", "exportto", "keepring"]
            .iter()
            .any(|word| effects.mentioned.contains(*word));
        if is_function && !is_exported {
            effects.assigned.retain(|name| !locals.contains(name));
            match system {
                System::Sage | System::Oscar | System::Cocoa => effects.assigned.clear(),
                System::Singular => effects.changes_ring = false,
                _ => {}
            }
        }
        effects
    }
}
