//! The names that statements have set so far, and which of them a later statement means.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::effects::Effects;
use crate::read::evaluation::spelling::letters;
use crate::read::evaluation::{Binding, Declared, Kind, Scope, System};
use crate::read::syntax::{Lexer, Sign, Span, TokenKind, is_letter};

/// At least so many names are remembered, and so many bytes of their statements.
const MOST_NAMES: usize = 50_000;
const MOST_BYTES: usize = 32 << 20;

struct Entry {
    binding: Binding,
    line: u64,
    /// When it was set, on a clock that ticks with each setting.
    time: u64,
    /// What calling it does.
    effects: Option<Arc<Effects>>,
}

#[derive(Default)]
pub(super) struct Names {
    recent: FxHashMap<Box<str>, Entry>,
    older: FxHashMap<Box<str>, Entry>,
    recent_bytes: usize,
    /// Of the names that were too old to keep, so that `I17` does not turn into a variable.
    forgotten_stems: FxHashSet<Box<str>>,
    /// The first bytes of all names, as a set.
    initials: [u64; 4],
    time: u64,
    /// The time and the line of the last statement that may have set any name.
    all_unknown: (u64, u64),
    pub has_functions: bool,
}

/// The names that a part of a statement uses.
pub(super) struct Captured {
    pub scope: Scope,
    /// A name that was read as a variable, though it had been set.
    pub passed_over: Option<String>,
}

fn stem(name: &str) -> &str {
    &name[..name.find(|c| !is_letter(c)).unwrap_or(name.len())]
}

impl Names {
    pub fn is_empty(&self) -> bool {
        self.initials == [0; 4]
    }

    /// False only if no name occurs in these bytes.
    #[inline]
    pub fn may_occur_in(&self, bytes: &[u8]) -> bool {
        !self.is_empty()
            && bytes
                .iter()
                .any(|&byte| self.initials[usize::from(byte / 64)] >> (byte % 64) & 1 == 1)
    }

    fn entry(&self, name: &str) -> Option<&Entry> {
        self.recent.get(name).or_else(|| self.older.get(name))
    }

    pub fn get(&self, name: &str) -> Option<Binding> {
        let Some(entry) = self.entry(name) else {
            let is_forgotten =
                !self.forgotten_stems.is_empty() && self.forgotten_stems.contains(stem(name));
            return is_forgotten.then_some(Binding::Forgotten);
        };
        let kind = entry.binding.kind();
        Some(match &entry.binding {
            Binding::Value(_) if entry.time < self.all_unknown.0 => {
                Binding::Unknown { line: self.all_unknown.1, kind }
            }
            Binding::Value(statement) if statement.changed_at.load(Relaxed) > 0 => {
                Binding::Unknown { line: statement.changed_at.load(Relaxed), kind }
            }
            binding => binding.clone(),
        })
    }

    pub fn set(&mut self, name: &str, binding: Binding, line: u64) {
        self.set_function(name, binding, line, None);
    }

    pub fn set_function(
        &mut self,
        name: &str,
        binding: Binding,
        line: u64,
        effects: Option<Arc<Effects>>,
    ) {
        if self.recent.len() >= MOST_NAMES || self.recent_bytes >= MOST_BYTES {
            let dropped = std::mem::replace(&mut self.older, std::mem::take(&mut self.recent));
            let room = (4 * MOST_NAMES).saturating_sub(self.forgotten_stems.len());
            self.forgotten_stems.extend(dropped.keys().map(|name| stem(name).into()).take(room));
            self.recent_bytes = 0;
        }
        let bytes = |binding: &Binding| match binding {
            Binding::Value(statement) => statement.text.len(),
            Binding::Ring(Ok(declared)) => 256 * declared.ring.variables().len(),
            _ => 0,
        };
        let first = name.bytes().next().unwrap_or(0);
        self.initials[usize::from(first / 64)] |= 1 << (first % 64);
        (self.time, self.has_functions) = (self.time + 1, self.has_functions || effects.is_some());
        self.recent_bytes += bytes(&binding);
        self.older.remove(name);
        let replaced =
            self.recent.insert(name.into(), Entry { binding, line, time: self.time, effects });
        self.recent_bytes -= replaced.map_or(0, |entry| bytes(&entry.binding));
    }

    pub fn effects_of(&self, name: &str) -> Option<Arc<Effects>> {
        self.entry(name)?.effects.clone()
    }

    /// A new ring takes back the names of its variables, but a ring may bear one.
    pub fn release(&mut self, ring: &Declared) {
        for name in ring.ring.variables().iter().flat_map(|name| [name, stem(name)]) {
            let is_kept =
                |entry: &Entry| matches!(entry.binding, Binding::Ring(_) | Binding::Field);
            let is_index = |entry: &Entry| {
                entry.binding.kind() == Kind::Number && ring.variable(name).is_none()
            };
            if self.entry(name).is_some_and(|entry| !is_kept(entry) && !is_index(entry)) {
                self.recent.remove(name).or_else(|| self.older.remove(name));
            }
        }
    }

    /// The latest ring that has this variable.
    pub fn ring_with(&self, variable: &str) -> Option<Arc<Declared>> {
        let rings = self.recent.values().take(1000).filter_map(|entry| match &entry.binding {
            Binding::Ring(Ok(ring)) if ring.variable(variable).is_some() => {
                Some((entry.line, entry.time, ring))
            }
            _ => None,
        });
        rings.max_by_key(|ring| (ring.0, ring.1)).map(|ring| ring.2.clone())
    }

    /// Makes unknown all that a statement and the functions that it calls may set. Returns whether
    /// the current ring may be among that.
    pub fn apply(
        &mut self,
        effects: Arc<Effects>,
        ring: Option<&Arc<Declared>>,
        line: u64,
    ) -> bool {
        let (mut all, mut called) = (vec![effects], FxHashSet::default());
        let mut position = 0;
        while let Some(effects) = all.get(position).cloned().filter(|_| self.has_functions) {
            let functions = effects.mentioned.iter().filter_map(|name| self.effects_of(name));
            all.extend(functions.filter(|function| called.insert(Arc::as_ptr(function))));
            position += 1;
        }
        // A function that changes anything in place may change what it is given.
        let changes_arguments = all[1..].iter().any(|effects| !effects.changed.is_empty());
        let mut changes_ring = false;
        for effects in &all {
            for name in if changes_arguments { &effects.mentioned } else { &effects.changed } {
                if let Some(Binding::Value(statement)) =
                    self.get(name).filter(|binding| binding.kind().is_mutable())
                {
                    statement.changed_at.store(line, Relaxed);
                }
            }
            for name in &effects.assigned {
                let before = self.get(name);
                changes_ring |= matches!((&before, ring), (Some(Binding::Ring(Ok(own))), Some(ring)) if Arc::ptr_eq(own, ring));
                let kind = match before.map(|binding| binding.kind()) {
                    Some(Kind::Ideal) => Kind::Ideal,
                    // By custom these letters name ideals.
                    _ if matches!(stem(name), "I" | "J") => Kind::Ideal,
                    _ => Kind::Other,
                };
                self.set_function(
                    name,
                    Binding::Unknown { line, kind },
                    line,
                    self.effects_of(name),
                );
            }
            if effects.sets_everything {
                self.time += 1;
                self.all_unknown = (self.time, line);
            }
            let hides_variables = |ring: &Arc<Declared>| {
                let stems: FxHashSet<_> = effects.mentioned.iter().map(|word| stem(word)).collect();
                ring.ring.variables().iter().any(|name| {
                    stems.contains(stem(name)) || name.len() == 1 && stems.contains("a")
                })
            };
            changes_ring |= effects.changes_ring
                || effects.declares_variables && ring.is_some_and(hides_variables);
        }
        changes_ring
    }

    /// `scope`, with every name that occurs in this part of the text.
    pub fn all_in(&self, text: &str, part: Span, scope: Scope) -> Scope {
        self.survey(text, part, scope).0
    }

    fn survey(&self, text: &str, part: Span, mut scope: Scope) -> (Scope, Survey) {
        let mut survey = Survey::default();
        if !self.may_occur_in(text[part.clone()].as_bytes()) {
            return (scope, survey);
        }
        let ring = scope.ring.clone().and_then(Result::ok);
        let (mut previous, mut is_raised) = (None, false);
        for token in Lexer::new(&text[..part.end], part.start) {
            survey.has_comma |= token.is(Sign::Comma);
            survey.has_brackets |= token.depth_change() > 0 || token.is(Sign::Less);
            if let (TokenKind::Word(word), false) = (&token.kind, previous == Some(Sign::Dot)) {
                let is_variable = ring.as_ref().is_some_and(|ring| ring.variable(word).is_some());
                let (list, index) =
                    word.rsplit_once('_').filter(|_| !is_variable).unwrap_or_default();
                let is_list = scope.is_script || list.starts_with(char::is_uppercase);
                let mut is_found = false;
                for name in [&word[..], if is_list { list } else { "" }, index]
                    .into_iter()
                    .filter(|name| !name.is_empty())
                {
                    let is_meant = |found: &Binding| {
                        !is_variable || scope.is_script && !matches!(found, Binding::Forgotten)
                    };
                    if let Some(binding) = self.get(name).filter(is_meant) {
                        survey.needs_numbers |= is_raised || name == index;
                        scope.names.insert(name.into(), binding);
                        is_found = true;
                        if name.len() == word.len() {
                            break;
                        }
                    }
                }
                if !is_found && token.function().is_none() {
                    survey.has_variables = true;
                    // `IJ` must not pass for a product of two variables.
                    let ideal = |letter| {
                        self.entry(letter).filter(|entry| entry.binding.kind() == Kind::Ideal)
                    };
                    let is_glued =
                        ring.is_none() && word.len() < 16 && word.contains(char::is_uppercase);
                    let glued = is_glued.then(|| {
                        letters(word).filter(|l| l.starts_with(char::is_uppercase)).find_map(ideal)
                    });
                    if let Some(entry) =
                        glued.flatten().filter(|_| !scope.is_script || word.len() < 4)
                    {
                        scope.names.insert(word[..].into(), Binding::Doubtful { line: entry.line });
                    }
                }
            }
            is_raised = matches!(token.sign(), Some(Sign::Caret | Sign::Subscript | Sign::Range))
                || is_raised
                    && (token.depth_change() > 0
                        || previous.is_some_and(|sign| sign != Sign::Caret)
                            && token.depth_change() == 0);
            previous = token.sign();
        }
        (scope, survey)
    }

    /// `scope`, with the names that are meant in this part of the text. Where no ring says which
    /// words are variables, a list of ideals may use the same letters for both.
    pub fn capture(&self, text: &str, part: Span, scope: Scope, target: Option<&str>) -> Captured {
        let (mut scope, survey) = self.survey(text, part, scope);
        let (mut passed_over, is_bare) = (None, target.is_none() && !survey.has_brackets);
        if scope.ring.is_none() {
            let is_arithmetic = !survey.has_variables
                && !survey.has_comma
                && target.is_some_and(|name| name.starts_with(char::is_lowercase));
            let has_others = scope.names.values().any(|binding| binding.kind() != Kind::Number);
            let needs_numbers = survey.needs_numbers
                || is_arithmetic
                || has_others
                || scope.is_script && !survey.has_variables;
            let is_script = scope.is_script;
            scope.names.retain(|name, binding| {
                let is_capital = name.starts_with(char::is_uppercase);
                match binding.kind() {
                    Kind::Number => return needs_numbers,
                    _ if is_script
                        || !survey.has_variables && (is_capital || !survey.has_comma) => {}
                    _ if is_bare && survey.has_variables && (survey.has_comma || !is_capital) => {
                        passed_over = passed_over.take().max(Some(name.to_string()));
                        return false;
                    }
                    Kind::Ideal if !is_capital => {
                        *binding = Binding::Doubtful {
                            line: self.entry(name).map_or(0, |entry| entry.line),
                        }
                    }
                    _ => {}
                }
                true
            });
        }
        // Each ring of Singular has names of its own.
        if let (System::Singular, Some(Ok(ring))) = (scope.system, &scope.ring) {
            for binding in scope.names.values_mut() {
                if let Binding::Value(statement) = binding
                    && statement.kind != Kind::Number
                    && !matches!(&statement.scope.ring, Some(Ok(own)) if Arc::ptr_eq(own, ring))
                {
                    *binding = Binding::Forgotten;
                }
            }
        }
        Captured { scope, passed_over }
    }
}

#[derive(Default)]
struct Survey {
    has_comma: bool,
    has_brackets: bool,
    /// Some word is neither a name nor a function.
    has_variables: bool,
    /// A name stands in an exponent or an index.
    needs_numbers: bool,
}

/// A digest of what the names of a scope stand for. Its own ring is accounted for elsewhere.
pub(super) fn digest(scope: &Scope) -> u64 {
    let ring_digest = |ring: &Declared| xxh3_64(ring.ring.variables().join(",").as_bytes());
    let own_ring = scope.ring.as_ref().and_then(|ring| ring.as_ref().ok());
    let digests = scope.names.iter().filter_map(|(name, binding)| {
        let meaning = match binding {
            Binding::Value(statement) => {
                let ring = statement.scope.ring.as_ref().and_then(|ring| ring.as_deref().ok());
                xxh3_64_with_seed(
                    statement.text.as_bytes(),
                    statement.digest ^ ring.map_or(0, ring_digest),
                )
            }
            Binding::Ring(Ok(ring)) if own_ring.is_some_and(|own| Arc::ptr_eq(own, ring)) => {
                return None;
            }
            Binding::Ring(Ok(ring)) => ring_digest(ring),
            _ => 0,
        };
        Some(xxh3_64_with_seed(name.as_bytes(), meaning))
    });
    digests.fold(0, u64::wrapping_add)
}
