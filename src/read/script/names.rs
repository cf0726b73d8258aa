//! The names that statements have set so far, and which of them a later statement means.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::base::setting::setting;
use crate::read::evaluation::spelling::letters;
use crate::read::evaluation::{Binding, Declared, Kind, Meaning, Object, Scope, Value};
use crate::read::fault::{Fault, quoted};
use crate::read::syntax::{Effects, Name, Sign, Token, is_letter};

/// At least so many names are remembered, and so many parts of their values.
const MOST_NAMES: usize = 50_000;
const MOST_PARTS: usize = 1 << 20;

/// With the time of its setting, on a clock that ticks with each, and its parts.
type Entry = (Arc<Binding>, u64, usize);

#[derive(Default)]
pub(crate) struct Names {
    recent: FxHashMap<Name, Entry>,
    older: FxHashMap<Name, Entry>,
    recent_parts: usize,
    /// Of the names that were too old to keep, so that `I17` does not turn into a variable.
    forgotten_stems: FxHashSet<Name>,
    /// The first bytes of all names, as a set.
    initials: [u64; 4],
    time: u64,
    /// The time and the line of the last statement that may have set any name.
    all_unknown: (u64, u64),
}

/// What a statement that is not run may have done.
#[derive(Default)]
pub(super) struct Harm {
    pub changes_ring: bool,
    /// The name of an ideal, a graph or a complex that it changes.
    pub changes_object: Option<Name>,
    pub constructs: bool,
}

fn stem(name: &str) -> &str {
    &name[..name.find(|c| !is_letter(c)).unwrap_or(name.len())]
}

/// By custom these letters name ideals.
pub(super) fn is_customary(name: &str) -> bool {
    matches!(stem(name), "I" | "J")
}

/// A name whose value is lost. If that was an object, it still is one, and what is made of it fails.
pub(super) fn lost(name: &str, kind: Option<Kind>, why: &str, line: u64) -> Arc<Binding> {
    let fault = Fault::at(0, format!("{} is not known: {why}", quoted(name)));
    let meaning = match kind {
        Some(kind) => Meaning::Value(Value::Object(Object::failed(kind, fault))),
        None => Meaning::Unknown(fault),
    };
    Arc::new(Binding::new(meaning, line))
}

pub(super) fn lost_at(name: &str, before: Option<&Binding>, line: u64) -> Arc<Binding> {
    let why = format!("the statement at line {line} was not run, and may have set it");
    lost(name, before.and_then(|before| before.value()?.kind()), &why, line)
}

/// It may as well be a variable.
pub(super) fn doubtful(name: &str, line: u64) -> Arc<Binding> {
    let message = format!(
        "{} may be a variable, or what line {line} gave that name; for the variable, declare the \
         ring or give {}, and for the ideal, write `I = (…)` with a capital letter",
        quoted(name),
        setting("variables")
    );
    Arc::new(Binding::new(Meaning::Unknown(Fault::at(0, message)), line))
}

impl Names {
    /// False only if no name occurs in these bytes.
    #[inline]
    pub fn may_occur_in(&self, bytes: &[u8]) -> bool {
        self.time > 0
            && bytes
                .iter()
                .any(|&byte| self.initials[usize::from(byte / 64)] >> (byte % 64) & 1 == 1)
    }

    pub fn get(&self, name: &str) -> Option<Arc<Binding>> {
        self.may_occur_in(&name.as_bytes()[..name.len().min(1)]).then_some(())?;
        let Some((binding, time, _)) = self.recent.get(name).or_else(|| self.older.get(name))
        else {
            let is_forgotten =
                !self.forgotten_stems.is_empty() && self.forgotten_stems.contains(stem(name));
            return is_forgotten.then(|| {
                lost(name, is_customary(name).then_some(Kind::Ideal), "it was set too long ago", 0)
            });
        };
        Some(match (binding.value(), binding.changed_at.load(Relaxed)) {
            (None | Some(Value::Ring(_) | Value::Field), _) => binding.clone(),
            _ if *time < self.all_unknown.0 => lost_at(name, Some(binding), self.all_unknown.1),
            (_, 0) => binding.clone(),
            (_, line) => lost_at(name, Some(binding), line),
        })
    }

    pub fn is_function(&self, token: &Token) -> bool {
        let binding = token.word().and_then(|word| self.get(word));
        binding.is_some_and(|own| matches!(own.meaning, Meaning::Function(_)))
    }

    /// `I_k` is `I_2` while k is 2.
    fn resolved(&self, name: &str) -> Name {
        let number = |(stem, index): (&str, &str)| match self.get(index)?.value()? {
            Value::Number(number) => Some(format!("{stem}_{number}").into()),
            _ => None,
        };
        name.rsplit_once('_').and_then(number).unwrap_or_else(|| name.into())
    }

    /// `length` is that of its statement.
    pub fn set(&mut self, name: &str, binding: Arc<Binding>, length: usize) {
        if self.recent.len() >= MOST_NAMES || self.recent_parts >= MOST_PARTS {
            let dropped = std::mem::replace(&mut self.older, std::mem::take(&mut self.recent));
            let room = (4 * MOST_NAMES).saturating_sub(self.forgotten_stems.len());
            self.forgotten_stems.extend(dropped.keys().map(|name| stem(name).into()).take(room));
            self.recent_parts = 0;
        }
        let parts = length / 32 + binding.value().map_or(0, |value| value.size().0);
        let (name, first) = (self.resolved(name), name.bytes().next().unwrap_or(0));
        self.initials[usize::from(first / 64)] |= 1 << (first % 64);
        (self.time, self.recent_parts) = (self.time + 1, self.recent_parts + parts);
        binding
            .value()
            .iter()
            .flat_map(|value| value.objects())
            .for_each(|object| object.name_at(self.time));
        self.older.remove(&name);
        self.recent_parts -=
            self.recent.insert(name, (binding, self.time, parts)).map_or(0, |entry| entry.2);
    }

    /// A new ring takes back the names of its variables, but a ring may bear one.
    pub fn release(&mut self, ring: &Declared) {
        for name in ring.ring.variables().iter().flat_map(|name| [name, stem(name)]) {
            let stays = |binding: Arc<Binding>| match binding.value() {
                Some(Value::Ring(_) | Value::Field) => true,
                Some(Value::Number(_)) => ring.variable(name).is_none(),
                _ => false,
            };
            if !self.get(name).is_none_or(stays) {
                self.recent.remove(name).or_else(|| self.older.remove(name));
            }
        }
    }

    /// Makes unknown all that a statement and the functions that it calls may set.
    pub fn apply(&mut self, mut all: Effects, ring: Option<&Arc<Declared>>, line: u64) -> Harm {
        let (mut pending, mut changes_arguments) = (Vec::from_iter(all.mentioned.clone()), false);
        while let Some(name) = pending.pop() {
            if let Some(Meaning::Function(effects)) =
                self.get(&name).as_ref().map(|own| &own.meaning)
            {
                pending.extend(effects.mentioned.difference(&all.mentioned).cloned());
                // A function that changes anything in place may change what it is given.
                changes_arguments |= !effects.changed.is_empty();
                all.include(effects);
            }
        }
        let mut harm = Harm {
            changes_ring: all.changes_ring,
            constructs: all.constructs,
            changes_object: None,
        };
        let changed = if changes_arguments { &all.mentioned } else { &all.changed };
        let mut names = Vec::from_iter(changed.iter().chain(&all.assigned).chain(&all.deleted));
        names.sort_unstable();
        names.dedup();
        for name in names {
            let (before, is_set) =
                (self.get(name), all.assigned.contains(name) || all.deleted.contains(name));
            let is_mutable = |own: &&Arc<Binding>| {
                own.value().is_some_and(|value| {
                    value.items().is_some() || value.kind().is_some_and(|kind| kind != Kind::Ideal)
                })
            };
            let mutated = before.as_ref().filter(is_mutable).filter(|_| changed.contains(name));
            mutated.iter().for_each(|own| own.changed_at.store(line, Relaxed));
            let objects = before.iter().flat_map(|own| own.value()).flat_map(Value::objects);
            // An ideal that was lost already has its error.
            let known = Vec::from_iter(objects.filter(|own| !own.is(super::Mark::Failed)));
            if (all.assigned.contains(name) || mutated.is_some()) && !known.is_empty() {
                known
                    .iter()
                    .filter(|own| own.kind != Kind::Ideal && mutated.is_some())
                    .for_each(|own| own.mark(super::Mark::Used));
                harm.changes_object.get_or_insert(name.clone());
            }
            match before.as_ref().map(|own| &own.meaning) {
                _ if !is_set => continue,
                Some(Meaning::Function(_)) => continue,
                Some(Meaning::Value(Value::Ring(own))) => {
                    harm.changes_ring |= ring.is_some_and(|ring| Arc::ptr_eq(own, ring))
                }
                _ => {}
            }
            let kind = before
                .and_then(|own| own.value()?.kind())
                .or((is_customary(name) || all.constructs && name.starts_with(char::is_uppercase))
                    .then_some(Kind::Ideal));
            let why = format!("the statement at line {line} was not run, and may have set it");
            self.set(name, lost(name, kind, &why, line), 0);
        }
        if all.sets_everything {
            self.time += 1;
            self.all_unknown = (self.time, line);
        }
        let stems: FxHashSet<_> = all.mentioned.iter().map(|word| stem(word)).collect();
        let is_hidden =
            |name: &String| stems.contains(stem(name)) || name.len() == 1 && stems.contains("a");
        harm.changes_ring |= all.declares_variables
            && ring.is_some_and(|ring| ring.ring.variables().iter().any(is_hidden));
        harm
    }

    /// Gives the scope the names that these tokens mean. Where no ring says which words are
    /// variables, a list of ideals may use the same letters for both. Returns one that is read as a
    /// variable, though it had been set.
    pub fn capture<'t>(
        &self,
        tokens: impl IntoIterator<Item = &'t Token>,
        scope: &mut Scope,
        head: &super::Head,
    ) -> Option<Name> {
        let ring = scope.ring.clone().and_then(Result::ok);
        let (mut has_comma, mut has_brackets, mut has_variables, mut needs_numbers) =
            Default::default();
        let (mut previous, mut raised_at) = (None, None);
        for token in tokens.into_iter().take_while(|_| self.time > 0) {
            (has_comma, has_brackets) =
                (has_comma || token.is(Sign::Comma), has_brackets || token.opens());
            let is_raised = matches!(previous, Some(Sign::Caret | Sign::Subscript | Sign::Range));
            raised_at =
                raised_at.filter(|&depth| token.depth > depth).or(is_raised.then_some(token.depth));
            let word = token.word().filter(|_| previous != Some(Sign::Dot));
            previous = token.sign();
            let Some(word) = word else { continue };
            let is_variable = ring.as_ref().is_some_and(|ring| ring.variable(word).is_some());
            let (list, index) = word.rsplit_once('_').filter(|_| !is_variable).unwrap_or_default();
            let list =
                if scope.is_program || list.starts_with(char::is_uppercase) { list } else { "" };
            let own = self
                .get(&self.resolved(word))
                .filter(|own| !is_variable || scope.is_program && own.line > 0);
            let parts = [list, index]
                .into_iter()
                .filter(|_| own.is_none())
                .filter_map(|name| Some((name, self.get(name)?)));
            let found = Vec::from_iter(own.clone().map(|own| (word, own)).into_iter().chain(parts));
            needs_numbers =
                needs_numbers || found.iter().any(|own| raised_at.is_some() || own.0 == index);
            if found.is_empty() && token.function().is_none() {
                has_variables = true;
                // `IJ` must not pass for a product of two variables.
                let may_be_glued =
                    ring.is_none() && word.len() < if scope.is_program { 4 } else { 16 };
                let capitals = may_be_glued
                    .then(|| letters(word))
                    .into_iter()
                    .flatten()
                    .filter(|own| own.starts_with(char::is_uppercase));
                let glued =
                    capitals.filter_map(|letter| self.get(letter)).find(|own| own.has_objects());
                scope.names.extend(glued.map(|own| (word.into(), doubtful(word, own.line))));
            }
            scope.names.extend(found.into_iter().map(|(name, binding)| (name.into(), binding)));
        }
        let is_number = |binding: &Binding| matches!(binding.value(), Some(Value::Number(_)));
        let is_arithmetic = scope.is_program
            || !has_comma && head.target().is_some_and(|name| name.starts_with(char::is_lowercase));
        let needs_numbers = needs_numbers
            || is_arithmetic && !has_variables
            || !scope.names.values().all(|own| is_number(own));
        let (is_bare, mut passed_over) = (head.target().is_none() && !has_brackets, None);
        scope.names.retain(|name, binding| {
            let is_capital = name.starts_with(char::is_uppercase);
            match &scope.ring {
                // Each ring of Singular has names of its own.
                Some(Ok(ring))
                    if !scope.dialect.keeps_variables
                        && binding.ring.as_ref().is_some_and(|own| !Arc::ptr_eq(own, ring))
                        && !is_number(binding) =>
                {
                    *binding = lost(
                        name,
                        binding.value().and_then(Value::kind),
                        "it was set in another ring",
                        0,
                    );
                }
                Some(_) => {}
                None if is_number(binding) => return needs_numbers,
                None if scope.is_program || !has_variables && (is_capital || !has_comma) => {}
                None if head.has_label
                    || is_bare && has_variables && (has_comma || !is_capital) =>
                {
                    passed_over = passed_over.take().max(binding.value().map(|_| name.clone()));
                    return false;
                }
                None if binding.has_objects() && !is_capital => {
                    *binding = doubtful(name, binding.line)
                }
                None => {}
            }
            true
        });
        passed_over
    }
}

/// A digest of what the names of a scope stand for. Its own ring is accounted for elsewhere.
pub(super) fn digest(scope: &Scope, own_ring: Option<&Arc<Declared>>) -> u64 {
    let digests = scope.names.iter().filter_map(|(name, binding)| {
        let meaning = match binding.value() {
            Some(Value::Ring(ring)) if own_ring.is_some_and(|own| Arc::ptr_eq(own, ring)) => {
                return None;
            }
            Some(Value::Ring(ring)) => ring.digest(),
            _ => binding.digest,
        };
        Some(xxh3_64_with_seed(name.as_bytes(), meaning))
    });
    digests.fold(0, u64::wrapping_add)
}
