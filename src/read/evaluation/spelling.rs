//! Which variables a word holds. Where the input leaves two readings, both are reported.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Declared, Word};
use crate::Budget;
use crate::base::setting::{advice, setting};
use crate::ideals::{GREEK, Power, Ring, check_variables, checked_exponent};
use crate::read::fault::{Fault, Parsed, quoted};
use crate::read::syntax::{Name, is_letter};

const MAX_WORD_BYTES: usize = 1 << 16;

/// The words of the generators of one ideal.
#[derive(Default)]
pub(super) struct Words {
    pub list: Vec<Word>,
    /// Whether any product was written with a sign.
    pub has_times: bool,
}

/// How words are read when no ring is declared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// By what the record itself shows.
    #[default]
    Detect,
    /// The same, after a line with indexed variables such as `x1*x2`.
    DetectAmongIndexed,
    /// A word is one variable, as in Macaulay2.
    Names,
    /// Each letter is a variable and digits are its index, as in a paper.
    Letters,
    /// Each letter is a variable and digits are its exponent, as in Singular, unless they cannot be.
    Short,
}

pub(super) type Powers = SmallVec<[Power; 2]>;
/// The ring, and the powers in each word.
pub(super) type Reading = (Arc<Ring>, Vec<Powers>);

/// A letter with its index.
#[derive(Clone, Copy)]
struct Atom<'a> {
    name: &'a str,
    letter: &'a str,
    /// The digits right after the letter, if they are all that follows it.
    digits: &'a str,
}

type Atoms<'a> = SmallVec<[Atom<'a>; 2]>;

fn atoms(mut word: &str) -> Atoms<'_> {
    let mut atoms = Atoms::new();
    // `alpha` and `beta_1` are one letter each.
    let stem = word.split(|c| !is_letter(c)).next().unwrap_or_default();
    let mut spelled =
        (stem.len() > 2 && GREEK.iter().any(|entry| entry.0 == stem)).then_some(stem.len());
    while let Some(first) = word.chars().next() {
        let letter = spelled.take().unwrap_or(first.len_utf8());
        let mut previous = first;
        let starts_next = |c: char| is_letter(c) & (std::mem::replace(&mut previous, c) != '_');
        let end = word[letter..].find(starts_next).map_or(word.len(), |length| letter + length);
        let digits =
            Some(&word[letter..end]).filter(|index| index.bytes().all(|b| b.is_ascii_digit()));
        atoms.push(Atom {
            name: &word[..end],
            letter: &word[..letter],
            digits: digits.unwrap_or(""),
        });
        word = &word[end..];
    }
    atoms
}

/// The variables that a word is read as without a declaration.
pub(crate) fn letters(word: &str) -> impl ExactSizeIterator<Item = &str> {
    atoms(word).into_iter().map(|atom| atom.name)
}

/// What `x1`, `x_1`, `x(1)` and `x[1]` have in common.
pub(crate) fn loose_name(name: &str) -> Name {
    let joined = name.contains(')').then(|| name.replace(")(", ","));
    joined
        .as_deref()
        .unwrap_or(name)
        .chars()
        .filter(|c| !matches!(c, '_' | '(' | ')' | '[' | ']'))
        .collect()
}

pub(super) fn read(
    written: &Words,
    ring: Option<&Declared>,
    spelling: Spelling,
    budget: &Budget,
) -> Parsed<Reading> {
    let Some(declared) = ring else { return read_undeclared(written, spelling) };
    let mut meter = budget.meter();
    let read_word = |word: &Word| {
        meter.spend(64 * word.text.len())?;
        if word.after_space && written.has_times {
            return Err(spaced(word));
        }
        raise_last(split(word, declared, true)?.ok_or_else(|| no_product(word, declared))?, word)
    };
    Ok((declared.ring.clone(), written.list.iter().map(read_word).try_collect()?))
}

fn raise_last(mut powers: Powers, word: &Word) -> Parsed<Powers> {
    if let (Some(exponent), Some(last)) = (word.exponent, powers.last_mut()) {
        if last.exponent != 1 {
            return Err(Fault::over(
                &word.span,
                format!("{} has two exponents on one variable", quoted(&word.text)),
            ));
        }
        last.exponent = exponent;
    }
    Ok(powers)
}

fn spaced(word: &Word) -> Fault {
    Fault::over(
        &word.span,
        format!(
            "the space before {} may be a product or a missing comma; write `*` or `,`. If this \
             is a Macaulay2 display, paste `toString I` instead",
            quoted(&word.text)
        ),
    )
}

fn no_product(word: &Word, declared: &Declared) -> Fault {
    let ring = quoted(&declared.ring.variables().iter().take(41).join(", "));
    let message = format!("{} is not a product of the ring's variables {ring}", quoted(&word.text));
    Fault::over(&word.span, message)
}

pub(crate) fn require_product(text: &str, declared: &Declared) -> Parsed<()> {
    let word = Word { text: text.into(), ..Word::default() };
    split(&word, declared, true)?.map(drop).ok_or_else(|| no_product(&word, declared))
}

/// The one way to write a word in the names of a ring, if there is any.
fn split(word: &Word, declared: &Declared, short_exponents: bool) -> Parsed<Option<Powers>> {
    let text = &word.text;
    if let Some(variable) = declared.variable(text) {
        return Ok(Some(smallvec![Power { variable, exponent: 1 }]));
    }
    if text.len() > MAX_WORD_BYTES {
        let limit =
            format!("a product without signs is longer than the limit of {MAX_WORD_BYTES} bytes");
        return Err(Fault::too_large(word.span.start, limit));
    }
    type Arrival = (usize, Power);
    // For each position, up to two ways to reach it: from where, and by which power.
    let mut ways: Vec<Vec<Arrival>> = vec![Vec::new(); text.len() + 1];
    for start in (0..text.len()).filter(|&start| text.is_char_boundary(start)) {
        let count = if start == 0 { 1 } else { ways[start].len() };
        for end in start + 1..=text.len().min(start + declared.longest_name + 2) {
            let Some(variable) =
                text.get(start..end).filter(|_| count > 0).and_then(|name| declared.variable(name))
            else {
                continue;
            };
            let digits = text[end..].bytes().take_while(u8::is_ascii_digit).count();
            // In a ring with x1, the word x12 is a mistake rather than x1^2.
            if digits > 0 && !(short_exponents && text[..end].ends_with(is_letter)) {
                continue;
            }
            let exponent = if digits == 0 { Some(1) } else { text[end..end + digits].parse().ok() };
            let power = Power {
                variable,
                exponent: checked_exponent(exponent).map_err(Fault::limit(word.span.start))?,
            };
            let arrivals = &mut ways[end + digits];
            arrivals.extend(std::iter::repeat_n((start, power), count));
            arrivals.truncate(2);
        }
    }
    let follow = |choose: fn(&[Arrival]) -> Option<&Arrival>| {
        let steps = std::iter::successors(choose(&ways[text.len()]), |step| choose(&ways[step.0]));
        steps.map(|step| step.1).collect_vec().into_iter().rev().collect::<Powers>()
    };
    let readings = [follow(<[_]>::first), follow(<[_]>::last)];
    if readings[0] != readings[1] {
        let [a, b] = readings.map(|powers| {
            quoted(&crate::ideals::display_monomial(declared.ring.variables(), &powers).to_string())
        });
        return Err(Fault::over(
            &word.span,
            format!("{} can be read as {a} or as {b}; write it with `*`", quoted(text)),
        ));
    }
    Ok(readings.into_iter().next().filter(|powers| !powers.is_empty()))
}

fn read_undeclared(written: &Words, spelling: Spelling) -> Parsed<Reading> {
    let words = &written.list;
    let split: Vec<_> = words.iter().map(|word| atoms(&word.text)).collect();
    let spelling = settle_spelling(written, &split, spelling)?;
    let mut named: Vec<SmallVec<[(&str, u64); 2]>> = Vec::new();
    for (word, atoms) in words.iter().zip(&split) {
        named.push(match spelling {
            Spelling::Names => smallvec![(&word.text[..], 1)],
            Spelling::Short => atoms.iter().map(|atom| short_power(atom, word)).try_collect()?,
            _ => atoms.iter().map(|atom| (atom.name, 1)).collect(),
        });
    }

    let mut spellings: FxHashMap<Name, &str> = FxHashMap::default();
    for (word, &(name, _)) in
        words.iter().zip(&named).flat_map(|(word, names)| names.iter().map(move |n| (word, n)))
    {
        match spellings.entry(if spelling == Spelling::Names {
            name.into()
        } else {
            loose_name(name)
        }) {
            Entry::Occupied(first) if *first.get() != name => {
                return Err(Fault::over(
                    &word.span,
                    format!(
                        "{} and {} may be one variable or two; spell them alike, or list both in \
                         {}",
                        quoted(first.get()),
                        quoted(name),
                        setting("variables")
                    ),
                ));
            }
            entry => _ = entry.or_insert(name),
        }
    }
    check_variables(spellings.len())?;
    let names =
        spellings.into_values().sorted_by_cached_key(|&name| natural_order(name)).collect_vec();
    let numbers: FxHashMap<&str, u32> = names.iter().copied().zip(0..).collect();
    let powers = words.iter().zip(named).map(|(word, named)| {
        let powers =
            named.into_iter().map(|(name, exponent)| Power { variable: numbers[name], exponent });
        raise_last(powers.collect(), word)
    });
    Ok((Arc::new(Ring::new(names.into_iter().map(String::from).collect())), powers.try_collect()?))
}

fn short_power<'a>(atom: &Atom<'a>, word: &Word) -> Parsed<(&'a str, u64)> {
    if atom.digits.is_empty() {
        return Ok((atom.name, 1));
    }
    Ok((
        atom.letter,
        checked_exponent(atom.digits.parse().ok()).map_err(Fault::limit(word.span.start))?,
    ))
}

/// Sorts `x2` before `x10`.
pub(crate) fn natural_order(name: &str) -> Vec<(usize, &[u8])> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run)).collect()
}

/// Decides between `Names`, `Letters` and `Short`, or explains why it cannot.
fn settle_spelling(written: &Words, split: &[Atoms], asked: Spelling) -> Parsed<Spelling> {
    let words = || written.list.iter().zip(split);
    let is_bare = |(word, atoms): (&Word, &Atoms)| atoms.len() == 1 || word.exponent.is_some();
    for ((before, atoms_before), (word, atoms)) in words().tuple_windows() {
        // `x y^2` is how a paper writes a product, but `xy yz` and `x*y y*z` have lost a comma.
        let plain = !written.has_times && atoms.len() == 1 && is_bare((before, atoms_before));
        if word.after_space && !plain && asked != Spelling::Letters {
            return Err(spaced(word));
        }
    }
    // No one writes an exponent of 0 or 1, two exponents on a variable, or a variable twice.
    let digits_are_indices = words().any(|(word, atoms)| {
        atoms.iter().any(|atom| atom.digits == "1" || atom.digits.starts_with('0'))
            || (word.exponent.is_some() && atoms.last().is_some_and(|atom| !atom.digits.is_empty()))
    }) || words().chunk_by(|(word, _)| word.term).into_iter().any(
        |(_, term)| {
            !term
                .flat_map(|(_, atoms)| atoms)
                .filter(|atom| !atom.digits.is_empty())
                .map(|atom| atom.letter)
                .all_unique()
        },
    );
    match asked {
        Spelling::Short if digits_are_indices => return Ok(Spelling::Letters),
        Spelling::Names | Spelling::Letters | Spelling::Short => return Ok(asked),
        Spelling::Detect | Spelling::DetectAmongIndexed => {}
    }

    let is_indexed = |atom: &Atom| atom.name.ends_with(|c: char| !is_letter(c));
    for (word, atoms) in words().filter(|(_, atoms)| atoms.len() > 1) {
        let looks_like_a_name = is_english(&word.text)
            || !atoms.iter().map(|atom| atom.name).all_unique()
            || atoms.iter().any(|atom| atom.name.contains('_') && !is_indexed(atom))
            || atoms.iter().any(|atom| atom.letter.chars().count() > 1);
        if looks_like_a_name || (written.has_times && !atoms.iter().all(is_indexed)) {
            let has_digits = atoms.iter().any(|atom| !atom.digits.is_empty());
            let third = if has_digits {
                advice!(", or {} (digits are exponents)", "format singular")
            } else {
                ""
            };
            return Err(Fault::over(
                &word.span,
                format!(
                    "{} can be read as one variable or as {}; choose with {}, or with {} (one \
                     variable) or {} (the product){third}",
                    quoted(&word.text),
                    quoted(&atoms.iter().map(|atom| atom.name).join("*")),
                    setting("variables"),
                    setting("format m2"),
                    setting("format paper")
                ),
            ));
        }
    }
    // Singular takes `x2, x*y` and `x2, z^3`. Beside a letter without digits, signs settle nothing.
    let is_letter_alone = |atom: &&Atom| atom.name == atom.letter;
    let alone: FxHashSet<_> =
        split.iter().flatten().filter(is_letter_alone).map(|atom| atom.name).collect();
    let is_doubtful = |atom: &Atom| {
        !atom.digits.is_empty()
            && (alone.contains(atom.letter) || !alone.is_empty() && asked == Spelling::Detect)
    };
    if !digits_are_indices
        && let Some((word, atoms)) = words().find(|(_, atoms)| atoms.iter().any(is_doubtful))
    {
        return Err(exponents_or_indices(word, atoms));
    }
    let all_single = split.iter().all(|atoms| atoms.len() == 1);
    let one_letter = split.len() > 1 && split.iter().flatten().map(|atom| atom.letter).all_equal();
    let settled = digits_are_indices
        || written.has_times
        || written.list.iter().any(|word| word.exponent.is_some())
        || (all_single && (one_letter || asked == Spelling::DetectAmongIndexed));
    match words().find(|(_, atoms)| atoms.iter().any(|atom| !atom.digits.is_empty())) {
        Some((word, atoms)) if !settled => Err(exponents_or_indices(word, atoms)),
        _ => Ok(Spelling::Letters),
    }
}

/// A title such as `Ideals` must not pass for a product. The variables of `deab` and `xyzw` are
/// close together in the alphabet, and those of `aex` are in order.
pub(crate) fn is_english(word: &str) -> bool {
    let letters = word.trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase();
    let spread = letters.bytes().minmax().into_option().map_or(0, |(first, last)| last - first);
    let is_capitalised = word.len() > 2
        && letters.len() > 2
        && word.as_bytes()[0].is_ascii_uppercase()
        && word.bytes().skip(1).take(letters.len() - 1).all(|letter| letter.is_ascii_lowercase());
    is_capitalised && letters.contains(['a', 'e', 'i', 'o', 'u'])
        || letters.len() > 3
            && letters.bytes().all(|letter| letter.is_ascii_alphabetic())
            && letters.contains(['a', 'e', 'i', 'o', 'u'])
            && !letters.as_bytes().is_sorted()
            && spread > 10
}

/// For a message: the word, with its digits as exponents.
fn with_exponents(atoms: &[Atom]) -> String {
    let raised = |atom: &Atom| match atom.digits {
        "" => atom.name.to_owned(),
        digits => format!("{}^{digits}", atom.letter),
    };
    quoted(&atoms.iter().map(raised).join("*"))
}

fn exponents_or_indices(word: &Word, atoms: &[Atom]) -> Fault {
    Fault::over(
        &word.span,
        format!(
            "{} can be read as {} or as {}; choose with {}, or with {} (digits are exponents) or \
             {} (digits are indices)",
            quoted(&word.text),
            with_exponents(atoms),
            quoted(&atoms.iter().map(|atom| atom.name).join("*")),
            setting("variables"),
            setting("format singular"),
            setting("format paper")
        ),
    )
}

/// Reads words in a ring that the variables it lacks are free to join.
pub(super) fn read_extending(
    written: &Words,
    known: &Declared,
    is_declared: bool,
) -> Parsed<Reading> {
    let mut names = known.ring.variables().to_vec();
    let mut powers = Vec::new();
    for word in &written.list {
        if word.after_space && written.has_times {
            return Err(spaced(word));
        }
        if let Some(found) = split(word, known, is_declared)? {
            powers.push(raise_last(found, word)?);
            continue;
        }
        let atoms = atoms(&word.text);
        if atoms.len() > 1 && written.has_times {
            return Err(Fault::over(
                &word.span,
                format!(
                    "{} can be read as a new variable or as a product; write `*`, or list it in \
                     {}",
                    quoted(&word.text),
                    setting("variables")
                ),
            ));
        }
        let mut found = Powers::new();
        for atom in &atoms {
            let is_new = known.variable(atom.name).is_none();
            if is_new && !atom.digits.is_empty() && known.variable(atom.letter).is_some() {
                let message = format!(
                    "{} can be read as {} or with the new variable {}; write `^`, or list that \
                     in {}",
                    quoted(&word.text),
                    with_exponents(&atoms),
                    quoted(atom.name),
                    setting("variables")
                );
                return Err(Fault::over(&word.span, message));
            }
            let variable = known.variable(atom.name).unwrap_or_else(|| {
                let position = names.iter().position(|name| name == atom.name);
                position.unwrap_or_else(|| {
                    names.push(atom.name.into());
                    names.len() - 1
                }) as u32
            });
            found.push(Power { variable, exponent: 1 });
        }
        powers.push(raise_last(found, word)?);
    }
    check_variables(names.len())?;
    Ok((Arc::new(Ring::new(names)), powers))
}
