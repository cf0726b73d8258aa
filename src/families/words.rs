//! A family as the words of `generate` describe it.

use std::fmt;
use std::str::FromStr;

use itertools::{Itertools, iproduct};

use super::flags::{Flags, MOST_MEMBERS, Span, invalid, long_name};
use super::shape::Shape;
use super::{fixed, graphs, lattices, random, up_to_renaming};
use crate::Limit;
use crate::base::error::{Error, Result};
use crate::base::rational::Rational;
use crate::ideals::MAX_VARIABLES;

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

/// As it is drawn with, and as it was written.
type Probability = (f64, Rational);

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
    pub probability: Option<Probability>,
    pub squarefree: bool,
    pub connected: bool,
    pub count: u64,
    /// K and N.
    pub part: (u64, u64),
    /// What the names of its ideals begin with.
    pub stem: String,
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
            Option<Probability>,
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
