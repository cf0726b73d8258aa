//! `monores generate`

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::sync::Arc;

use itertools::Itertools;

use super::destination::Destination;
use super::sweep::fraction;
use crate::base::error::{Error, Result};
use crate::families::Shape;
use crate::families::random::Sampler;
use crate::families::up_to_renaming::Orbits;
use crate::ideals::construction::squarefree;
use crate::ideals::{MAX_VARIABLES, Monomials, Ring};
use crate::{Budget, Ideal};

const EXAMPLES: &str = "\
Examples:
  monores generate random --variables 8 --generators 16 --degree 5 --count 1000 --seed 1
  monores generate random --variables 5 --degree 4 --probability 0.05 --count 100
  monores generate cycle --variables 3..12
  monores generate veronese --variables 6 --degree 4
  monores generate all --variables 5 --squarefree
  monores generate all --variables 4 --generators 3 --degree 4";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Family {
    /// With --generators, or with --probability for the Erdős–Rényi model
    Random,
    /// The edge ideal of a path
    Path,
    /// The edge ideal of a cycle
    Cycle,
    /// The edge ideal of a complete graph
    Complete,
    /// All monomials of a degree
    Veronese,
    /// All squarefree monomials of a degree
    SquarefreeVeronese,
    /// Every proper nonzero ideal of a shape, up to renaming the variables
    All,
}

/// Write a family of ideals, one a line, for sweep to read
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    family: Family,

    /// The number of variables or vertices, or a range such as 3..12
    #[arg(short = 'n', long, visible_alias = "vertices", value_name = "N", value_parser = |text: &str| range(text, MAX_VARIABLES))]
    variables: RangeInclusive<usize>,

    /// The degree of the generators, or a range. With --probability, D alone means 1..D
    #[arg(short, long, value_name = "D", value_parser = |text: &str| range(text, Shape::MAX_DEGREE))]
    degree: Option<RangeInclusive<usize>>,

    /// The number of minimal generators
    #[arg(short = 'q', long, value_name = "Q", value_parser = clap::value_parser!(u32).range(1..))]
    generators: Option<u32>,

    /// Take each monomial with this probability, and then the minimal ones
    #[arg(short, long, value_name = "P", value_parser = fraction, conflicts_with = "generators")]
    probability: Option<f64>,

    /// Take only squarefree monomials
    #[arg(long)]
    squarefree: bool,

    /// The number of random ideals [default: 1]
    #[arg(long, value_name = "K")]
    count: Option<u64>,

    /// The same seed gives the same ideals on every machine [default: 0]
    #[arg(long)]
    seed: Option<u64>,

    #[command(flatten)]
    destination: Destination,
}

fn range(text: &str, limit: usize) -> Result<RangeInclusive<usize>, String> {
    let (from, to) = text.split_once("..").unwrap_or((text, text));
    let range = from
        .parse()
        .ok()
        .zip(to.parse().ok())
        .filter(|&(from, to)| 1 <= from && from <= to && to <= limit);
    range
        .map(|(from, to)| from..=to)
        .ok_or(format!("expected a number or a range A..B, from 1 to the limit of {limit}"))
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        self.check_flags()?;
        let mut sampler = Sampler::new(self.seed.unwrap_or(0));
        // An error of ours travels through the writer inside an I/O error, so that -o keeps nothing.
        let written = self.destination.write("txt", |out| {
            self.variables.clone().try_for_each(|n| self.write(n, &mut sampler, out))
        });
        written.map_err(|error| match error {
            Error::Io { context, source } => {
                source.downcast().unwrap_or_else(|source| Error::Io { context, source })
            }
            other => other,
        })
    }

    fn check_flags(&self) -> Result<()> {
        let (is_random, is_all) = (self.family == Family::Random, self.family == Family::All);
        let is_graph = matches!(self.family, Family::Path | Family::Cycle | Family::Complete);
        let rules = [
            (
                !is_random
                    && (self.probability.is_some() || self.count.is_some() || self.seed.is_some()),
                "--probability, --count and --seed go only with random",
            ),
            (
                !(is_random || is_all) && (self.generators.is_some() || self.squarefree),
                "--generators and --squarefree go only with random and all",
            ),
            (is_graph && self.degree.is_some(), "edge ideals have degree 2, so leave out --degree"),
            (
                !(is_graph || is_all && self.squarefree) && self.degree.is_none(),
                "this family needs --degree",
            ),
            (
                is_random && self.generators.is_none() && self.probability.is_none(),
                "random needs --generators or --probability",
            ),
            (
                self.family == Family::Cycle && *self.variables.start() < 3,
                "a cycle has at least 3 vertices",
            ),
        ];
        rules.iter().find(|rule| rule.0).map_or(Ok(()), |rule| Err(Error::Invalid(rule.1.into())))
    }

    fn write(&self, n: usize, sampler: &mut Sampler, out: &mut dyn Write) -> io::Result<()> {
        fn carried<T>(outcome: Result<T, impl Into<Error>>) -> io::Result<T> {
            outcome.map_err(|error| io::Error::other(error.into()))
        }
        let ring = Arc::new(Ring::numbered(n));
        let mut line = |name: String, generators: Monomials| {
            let ideal = carried(Ideal::minimised(ring.clone(), generators, &Budget::default()))?;
            writeln!(out, "{name}: {ideal}")
        };
        let shape = |degrees, squarefree| Shape { variables: n, degrees, squarefree };
        let degrees = self.degree.clone().unwrap_or(1..=n);
        let path = (1..n).map(|v| [v - 1, v]);
        match (self.family, self.generators.map(|count| count as usize)) {
            (Family::Path, _) => line(format!("path-{n}"), squarefree(path)),
            (Family::Cycle, _) => {
                line(format!("cycle-{n}"), squarefree(path.chain([[0, n - 1]]).sorted()))
            }
            (Family::Complete, _) => {
                line(format!("complete-{n}"), carried(shape(2..=2, true).monomials())?)
            }
            (Family::Veronese | Family::SquarefreeVeronese, _) => {
                degrees.into_iter().try_for_each(|d| {
                    let prefix = if self.family == Family::Veronese { "" } else { "squarefree-" };
                    line(
                        format!("{prefix}veronese-{n}-{d}"),
                        carried(shape(d..=d, !prefix.is_empty()).monomials())?,
                    )
                })
            }
            (Family::All, generators) => {
                let mut numbers = 1u64..;
                let orbits = carried(Orbits::new(&shape(degrees, self.squarefree)))?;
                orbits.for_each(generators, |ideal| {
                    line(format!("all-{n}-{}", numbers.next().unwrap_or(0)), ideal)
                })
            }
            (Family::Random, generators) => {
                let is_one_degree = degrees.start() == degrees.end();
                let shape = shape(
                    if generators.is_none() && is_one_degree {
                        1..=*degrees.end()
                    } else {
                        degrees
                    },
                    self.squarefree,
                );
                let pool = carried(generators.is_none().then(|| shape.monomials()).transpose())?
                    .unwrap_or_default();
                (1..=self.count.unwrap_or(1)).try_for_each(|number| {
                    let drawn = match generators {
                        Some(count) => carried(sampler.with_generators(&shape, count))?,
                        None => sampler.each_with(&pool, self.probability.unwrap_or(0.0)),
                    };
                    line(format!("random-{n}-{number}"), drawn)
                })
            }
        }
    }
}
