//! A family as the words of `generate` describe it.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use itertools::{Itertools, iproduct};

use super::shape::Shape;
use super::{fixed, graphs, lattices, random, up_to_renaming};
use crate::Limit;
use crate::base::error::{Error, Result};
use crate::base::rational::Rational;
use crate::ideals::MAX_VARIABLES;

const MOST_MEMBERS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Random,
    Path,
    Cycle,
    Complete,
    Veronese,
    SquarefreeVeronese,
    All,
    Graphs,
    Lattices,
    Extremal,
}

/// Each with its name, its meaning, and the letters of the flags that it takes and that it needs.
pub(crate) const KINDS: [(Kind, &str, &str, [&str; 2]); 10] = [
    (
        Kind::Random,
        "random",
        "With --generators, or with --probability for the Erdős–Rényi model",
        ["ndqpsKS", "nd"],
    ),
    (Kind::Path, "path", "The edge ideal of a path", ["n", "n"]),
    (Kind::Cycle, "cycle", "The edge ideal of a cycle", ["n", "n"]),
    (Kind::Complete, "complete", "The edge ideal of a complete graph", ["n", "n"]),
    (Kind::Veronese, "veronese", "All monomials of a degree", ["nd", "nd"]),
    (
        Kind::SquarefreeVeronese,
        "squarefree-veronese",
        "All squarefree monomials of a degree",
        ["nd", "nd"],
    ),
    (
        Kind::All,
        "all",
        "Every proper nonzero ideal of a shape, up to renaming the variables",
        ["ndqsP", "n"],
    ),
    (
        Kind::Graphs,
        "graphs",
        "Every graph up to isomorphism; --generators counts its edges",
        ["nqcP", "n"],
    ),
    (Kind::Lattices, "lattices", "A squarefree ideal for each lcm lattice", ["qP", "q"]),
    (
        Kind::Extremal,
        "extremal",
        "The ideal with a variable for each nonempty set of generators",
        ["q", "q"],
    ),
];

/// The long name of each flag, and its letter, which is its short name if it is one of the first four.
const FLAGS: [(&str, char); 10] = [
    ("variables", 'n'),
    ("degree", 'd'),
    ("generators", 'q'),
    ("probability", 'p'),
    ("vertices", 'n'),
    ("squarefree", 's'),
    ("connected", 'c'),
    ("count", 'K'),
    ("seed", 'S'),
    ("part", 'P'),
];

type Span = RangeInclusive<usize>;

/// A family of ideals, parsed from the words of the command `generate`.
///
/// ```
/// use monores::{Input, ReadOptions, Sweep};
///
/// let input = Input::family(&"graphs -n 5 --connected".parse()?, &ReadOptions::default())?;
/// let mut linear = 0;
/// Sweep::new(["name"])?.filter("linear")?.run(input, &mut |_| linear += 1)?;
/// assert_eq!(linear, 17);
/// # Ok::<(), monores::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Family {
    pub(super) members: Vec<Member>,
    pub(super) seed: u64,
    /// In their usual spelling, and without the part.
    pub(super) words: String,
}

/// One combination of a family's parameters.
#[derive(Clone, Debug)]
pub(super) struct Member {
    pub kind: Kind,
    /// 0 where the ideals have rings of their own.
    pub variables: usize,
    pub degrees: Option<Span>,
    /// Only for graphs is it more than one number.
    pub generators: Option<Span>,
    pub probability: Option<(f64, Rational)>,
    pub squarefree: bool,
    pub connected: bool,
    pub count: u64,
    /// K and N.
    pub part: (u64, u64),
    /// What the names of its ideals begin with.
    pub stem: String,
}

fn invalid<T>(why: impl Into<String>) -> Result<T> {
    Err(Error::Invalid(why.into()))
}

fn long_name(letter: char) -> &'static str {
    FLAGS.iter().find(|flag| flag.1 == letter).map_or("", |flag| flag.0)
}

/// The flags by their letters, with their values.
struct Flags<'a>(Vec<(char, &'a str)>);

impl<'a> Flags<'a> {
    /// Also gives the one word that is no flag.
    fn read(text: &'a str) -> Result<(Option<&'a str>, Self)> {
        let (mut words, mut flags, mut name) = (text.split_whitespace(), Vec::new(), None);
        while let Some(word) = words.next() {
            let (flag, value) = match (word.strip_prefix("--"), word.strip_prefix('-')) {
                (Some(long), _) => {
                    let (long, value) = long
                        .split_once('=')
                        .map_or((long, None), |(long, value)| (long, Some(value)));
                    (FLAGS.iter().find(|flag| flag.0 == long), value)
                }
                (_, Some(short)) => {
                    let value = short
                        .get(1..)
                        .map(|value| value.trim_start_matches('='))
                        .filter(|value| !value.is_empty());
                    (FLAGS[..4].iter().find(|flag| short.starts_with(flag.1)), value)
                }
                _ if name.replace(word).is_none() => continue,
                _ => {
                    return invalid(format!(
                        "unexpected word `{word}` in the family; a list has no spaces, as in 6,8"
                    ));
                }
            };
            let Some(&(long, letter)) = flag else {
                return invalid(format!("a family has no flag {word}"));
            };
            let value = match (matches!(letter, 's' | 'c'), value) {
                (true, Some(_)) => return invalid(format!("--{long} takes no value")),
                (true, None) => Some(""),
                (false, value) => value.or_else(|| words.next()),
            };
            let Some(value) = value else { return invalid(format!("--{long} needs a value")) };
            if flags.iter().any(|given: &(char, _)| given.0 == letter) {
                return invalid(format!("--{long} is given twice"));
            }
            flags.push((letter, value));
        }
        flags.sort_by_key(|given| FLAGS.iter().position(|flag| flag.1 == given.0));
        Ok((name, Self(flags)))
    }

    fn has(&self, letter: char) -> bool {
        self.0.iter().any(|given| given.0 == letter)
    }

    fn value<T>(
        &self,
        letter: char,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let refusal = |text| {
            Error::Invalid(format!(
                "invalid value '{text}' for --{}: expected {expected}",
                long_name(letter)
            ))
        };
        let given = self.0.iter().find(|given| given.0 == letter);
        given.map(|&(_, text)| parse(text).ok_or_else(|| refusal(text))).transpose()
    }

    /// Each item of a list, or one `None` if the flag is not given.
    fn list<T>(
        &self,
        letter: char,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Vec<Option<T>>> {
        let list = self.value(letter, expected, |text| {
            text.split(',').map(|item| parse(item).map(Some)).collect()
        })?;
        Ok(list.unwrap_or(vec![None]))
    }

    /// With `splits`, each number of a range comes on its own.
    fn spans(&self, letter: char, within: Span, splits: bool) -> Result<Vec<Option<Span>>> {
        let expected = format!(
            "a number, a range A..B or a list, from {} to the limit of {}",
            within.start(),
            within.end()
        );
        let spans = self.list(letter, &expected, |text| {
            let (from, to) = text.split_once("..").unwrap_or((text, text));
            Some(from.parse().ok()?..=to.parse().ok()?).filter(|span| {
                within.contains(span.start()) && within.contains(span.end()) && !span.is_empty()
            })
        })?;
        let split = |span: Option<Span>| match span {
            Some(span) if splits => {
                span.take(MOST_MEMBERS + 1).map(|number| Some(number..=number)).collect()
            }
            span => vec![span],
        };
        Ok(spans.into_iter().flat_map(split).take(MOST_MEMBERS + 1).collect())
    }

    fn fit(&self, (kind, name, _, [taken, needed]): (Kind, &str, &str, [&str; 2])) -> Result<()> {
        if let Some(&(letter, _)) = self.0.iter().find(|given| !taken.contains(given.0)) {
            let others = KINDS
                .iter()
                .filter(|other| other.3[0].contains(letter))
                .map(|other| other.1)
                .join(", ");
            return invalid(format!(
                "{name} takes no --{}, so leave it out; it goes only with {others}",
                long_name(letter)
            ));
        }
        let lacks_degree = kind == Kind::All && !self.has('s') && !self.has('d');
        if let Some(letter) =
            needed.chars().find(|&letter| !self.has(letter)).or(lacks_degree.then_some('d'))
        {
            return invalid(format!("this family needs --{}", long_name(letter)));
        }
        if kind == Kind::Random && self.has('q') == self.has('p') {
            return invalid("random needs --generators or --probability, and not both");
        }
        Ok(())
    }
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, flags) = Flags::read(text)?;
        let Some(&entry @ (kind, name, ..)) = KINDS.iter().find(|kind| Some(kind.1) == name) else {
            let what = name
                .map_or("no family is named".into(), |name| format!("there is no family `{name}`"));
            return invalid(format!(
                "{what}; there are {}",
                KINDS.iter().map(|kind| kind.1).join(", ")
            ));
        };
        flags.fit(entry)?;
        let is_veronese = matches!(kind, Kind::Veronese | Kind::SquarefreeVeronese);
        let variables = flags.spans('n', 1..=MAX_VARIABLES, true)?;
        let degrees = flags.spans('d', 1..=Shape::MAX_DEGREE, is_veronese)?;
        let generators = flags.spans(
            'q',
            usize::from(kind != Kind::Graphs)..=u32::MAX as usize,
            kind != Kind::Graphs,
        )?;
        let probabilities = flags.list('p', "a number from 0 to 1, or a list", |text| {
            Some((text.parse().ok().filter(|p| (0.0..=1.0).contains(p))?, Rational::parse(text)?))
        })?;
        let part = flags.value('P', "K/N with 0 <= K < N", |text| {
            let (number, of) = text.split_once('/')?;
            Some((number.parse().ok()?, of.parse().ok()?)).filter(|(number, of)| number < of)
        })?;
        let [count, seed] = ['K', 'S'].map(|letter| {
            flags.value(letter, "a whole number from 0", |text| text.parse::<u64>().ok())
        });
        let (count, sizes) = (
            count?.unwrap_or(1),
            [variables.len(), degrees.len(), generators.len(), probabilities.len()],
        );
        if sizes.into_iter().fold(1, usize::saturating_mul) > MOST_MEMBERS {
            return Err(Limit::TooLarge(format!(
                "more combinations of parameters than the limit of {MOST_MEMBERS}"
            ))
            .into());
        }
        let member = |(variables, degrees, generators, probability): (
            Option<Span>,
            Option<Span>,
            Option<Span>,
            Option<(f64, Rational)>,
        )| {
            let (variables, part) =
                (variables.map_or(0, |span| *span.start()), part.unwrap_or((0, 1)));
            // A name has just the parameters that tell its member from the others.
            let span = |span: &Span| [span.start(), span.end()].iter().dedup().join("..");
            let details = [
                (variables > 0).then(|| variables.to_string()),
                degrees.as_ref().filter(|_| is_veronese).map(span),
                degrees
                    .as_ref()
                    .filter(|_| !is_veronese && sizes[1] > 1)
                    .map(|degrees| format!("d{}", span(degrees))),
                generators.as_ref().filter(|_| variables == 0).map(span),
                generators
                    .as_ref()
                    .filter(|_| variables > 0 && sizes[2] > 1)
                    .map(|generators| format!("q{}", span(generators))),
                probability
                    .as_ref()
                    .filter(|_| sizes[3] > 1)
                    .map(|probability| format!("p{}", probability.1.decimal_text())),
                (kind == Kind::All && part.1 > 1).then(|| format!("part{}of{}", part.0, part.1)),
            ];
            let stem = [name.replace("lattices", "lattice")]
                .into_iter()
                .chain(details.into_iter().flatten())
                .join("-");
            let (squarefree, connected) =
                (flags.has('s') || kind == Kind::SquarefreeVeronese, flags.has('c'));
            let member = Member {
                kind,
                variables,
                degrees,
                generators,
                probability,
                squarefree,
                connected,
                count,
                part,
                stem,
            };
            member.check().map(|()| member)
        };
        let spelled = flags
            .0
            .iter()
            .filter(|given| given.0 != 'P')
            .map(|&(letter, value)| format!("--{} {value}", long_name(letter)));
        Ok(Self {
            members: iproduct!(variables, degrees, generators, probabilities)
                .map(member)
                .try_collect()?,
            seed: seed?.unwrap_or(0),
            words: format!("{name} {}", spelled.map(|flag| flag.trim_end().to_owned()).join(" ")),
        })
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.members[0].part {
            (_, 1) => f.write_str(&self.words),
            (number, of) => write!(f, "{} --part {number}/{of}", self.words),
        }
    }
}

impl Member {
    pub fn generator_count(&self) -> Option<usize> {
        self.generators.as_ref().map(|span| *span.start())
    }

    /// The monomials that its generators are taken from.
    pub fn shape(&self) -> Shape {
        let degrees = match (self.kind, self.degrees.clone()) {
            (Kind::Path | Kind::Cycle | Kind::Complete | Kind::Graphs, _) => {
                return Shape { variables: self.variables, degrees: 2..=2, squarefree: true };
            }
            (_, Some(degrees))
                if self.probability.is_some() && degrees.start() == degrees.end() =>
            {
                1..=*degrees.end()
            }
            (_, degrees) => degrees.unwrap_or(1..=self.variables),
        };
        Shape { variables: self.variables, degrees, squarefree: self.squarefree }
    }

    /// Refuses what cannot be made.
    fn check(&self) -> Result<()> {
        match self.kind {
            Kind::Random => random::check(self),
            Kind::All => up_to_renaming::check(self),
            Kind::Graphs => graphs::check(self),
            Kind::Lattices => lattices::check(self),
            _ => fixed::check(self),
        }
    }
}
