//! What a statement that is not run may have changed, as its tokens show. Where in doubt, it has.

use rustc_hash::FxHashSet;

use super::dialect::{Block, SINGULAR, is_among, is_control};
use super::{Dialect, Gap, Name, Sign, Token};

/// These run code that cannot be seen.
const HIDDEN_CODE: &str =
    "load needs input value exec eval execute include attach clearAll reset Source";
/// The methods of Sage and Python that change a list, a graph or a complex begin so.
const CHANGES: &str = "add delete remove append extend insert pop sort reverse clear relabel merge \
                       contract subdivide set update";
const RING_CHANGES: &str = "use Use setring qring keepring inject_variables newRing";
const FIELDS: &str = "QQ ZZ RR CC GF kk monoid coefficientRing";

#[derive(Clone, Default)]
pub(crate) struct Effects {
    pub assigned: FxHashSet<Name>,
    /// Changed in place, so that other names for the same thing change too.
    pub changed: FxHashSet<Name>,
    pub deleted: FxHashSet<Name>,
    /// Among them are the functions that it may call.
    pub mentioned: FxHashSet<Name>,
    pub sets_everything: bool,
    pub changes_ring: bool,
    /// In Macaulay2, a new ring takes over the names of its variables.
    pub declares_variables: bool,
    /// Whether it makes an ideal, a graph or a complex. The caller knows that.
    pub constructs: bool,
}

/// The words that would be assigned if a sign of assignment came next, in one pair of brackets.
#[derive(Default)]
struct Targets {
    words: Vec<Name>,
    /// These brackets hold an index or arguments.
    follows_word: bool,
}

impl Effects {
    pub fn include(&mut self, other: &Self) {
        self.assigned.extend(other.assigned.iter().cloned());
        self.changed.extend(other.changed.iter().cloned());
        self.deleted.extend(other.deleted.iter().cloned());
        self.mentioned.extend(other.mentioned.iter().cloned());
        self.sets_everything |= other.sets_everything;
        self.changes_ring |= other.changes_ring;
        self.declares_variables |= other.declares_variables;
        self.constructs |= other.constructs;
    }

    /// The names that a function keeps to itself are left out.
    pub fn of(tokens: &[Token], dialect: &Dialect, is_function: bool) -> Self {
        let (mut all, mut stack) = (Self::default(), vec![Targets::default()]);
        let (mut locals, mut are_loop_variables, mut is_in_place) =
            (FxHashSet::default(), false, false);
        let has_lists = tokens.iter().any(|token| token.is(Sign::Open(super::Bracket::Square)));
        for (at, token) in tokens.iter().enumerate() {
            let (before, next) = (at.checked_sub(1).map(|at| &tokens[at]), tokens.get(at + 1));
            let (word_before, sign_before) =
                (before.and_then(Token::word), before.and_then(Token::sign));
            let (is_nested, targets) =
                (stack.len() > 1, stack.last_mut().expect("one always stays"));
            if token.gap == Gap::Line && !is_nested && !dialect.needs_semicolons {
                targets.words.clear();
            }
            match (token.word(), token.sign()) {
                (Some(word), _) => {
                    let is_method = sign_before == Some(Sign::Dot);
                    let is_call = next.is_none_or(|next| next.sign().is_none() || next.opens());
                    all.sets_everything |= is_call && !is_method && is_among(HIDDEN_CODE, word);
                    all.changes_ring |=
                        is_among(RING_CHANGES, word) || word == "ring" && *dialect == SINGULAR;
                    all.declares_variables |= has_lists && is_among(FIELDS, word);
                    if is_method && CHANGES.split(' ').any(|start| word.starts_with(start)) {
                        all.changed.extend(targets.words.last().cloned());
                    }
                    // Julia marks with `!` what changes its arguments.
                    let is_marked = next.is_some_and(|next| {
                        next.gap == Gap::None && next.kind == super::TokenKind::Unknown
                    }) && tokens.get(at + 2).is_some_and(Token::opens);
                    is_in_place |= word == "inplace" || is_marked;
                    are_loop_variables &= word != "in";
                    if are_loop_variables
                        || word_before.is_some_and(|own| is_among("kill del as import erase", own))
                    {
                        all.deleted.insert(word.into());
                    }
                    // Only Python's loops keep their variables afterwards.
                    are_loop_variables |=
                        word == "for" && !is_nested && dialect.blocks == Block::Indentation;
                    if is_function
                        && *dialect == SINGULAR
                        && word_before.is_some_and(|own| !is_control(own))
                    {
                        locals.insert(Name::from(word));
                    }
                    if is_control(word) || is_among("do then list", word) {
                        targets.words.clear();
                    } else if !is_method && sign_before != Some(Sign::Hash) {
                        // What stands right before a name is its type.
                        word_before.and_then(|_| targets.words.pop());
                        targets.words.push(word.into());
                    }
                    all.mentioned.insert(word.into());
                }
                (_, Some(Sign::Open(bracket))) => {
                    let may_index = word_before
                        .is_some_and(|word| !is_control(word) && word != "do")
                        || matches!(sign_before, Some(Sign::Close(_) | Sign::Hash));
                    let follows_word =
                        may_index && (token.gap == Gap::None || bracket == super::Bracket::Square);
                    stack.push(Targets { follows_word, ..Targets::default() });
                }
                (_, Some(Sign::Close(_))) if is_nested => {
                    let inner = stack.pop().filter(|inner| !inner.follows_word);
                    // Deep brackets must not hand the same words on and on.
                    let words = inner.into_iter().flat_map(|inner| inner.words).take(100);
                    stack.last_mut().expect("this one was nested").words.extend(words);
                }
                // Singular's `< "file"`.
                (_, Some(Sign::Less)) => all.sets_everything |= at == 0 && *dialect == SINGULAR,
                // In Python and Julia, `f(n=3)` names an argument.
                (_, Some(sign))
                    if token.assigns() && !(targets.follows_word && dialect.has_local_names) =>
                {
                    // Within brackets, a comma parts this assignment from what came before.
                    let is_single = is_nested && word_before.is_some() && !dialect.has_local_names;
                    let words = targets.words.split_off(if is_single {
                        targets.words.len().saturating_sub(1)
                    } else {
                        0
                    });
                    if word_before.is_none()
                        || sign == Sign::Update
                        || at > 1 && tokens[at - 2].is(Sign::Hash)
                    {
                        all.changed.extend(words.iter().cloned());
                    }
                    if is_function && sign == Sign::Define {
                        &mut locals
                    } else {
                        &mut all.assigned
                    }
                    .extend(words);
                }
                (_, Some(Sign::Semicolon | Sign::Colon | Sign::Arrow)) => targets.words.clear(),
                _ => {}
            }
        }
        if is_in_place {
            all.changed.clone_from(&all.mentioned);
        }
        if is_function
            && !all.mentioned.iter().any(|word| is_among("global export exportto keepring", word))
        {
            all.assigned.retain(|name| !(dialect.has_local_names || locals.contains(name)));
            all.deleted.clear();
            all.changes_ring &= *dialect != SINGULAR;
        }
        all
    }
}
