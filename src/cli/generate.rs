//! `monores generate`

use std::io;

use clap::builder::{PossibleValue, PossibleValuesParser};

use super::destination::Destination;
use crate::Family;
use crate::base::error::{Error, Result};
use crate::base::machine;
use crate::families::KINDS;

const EXAMPLES: &str = "\
Examples:
  monores generate random --variables 8 --generators 16 --degree 5 --count 1000 --seed 1
  monores generate random -n 5 -d 4 -p 0.05,0.1 --count 100
  monores generate cycle --variables 3..12
  monores generate all --variables 5 --squarefree
  monores generate graphs -n 8 --connected --part 0/4
  monores generate lattices -q 5

`sweep --generate 'WORDS'` takes the same words, and makes the ideals without any text.";

/// Write a family of ideals, one a line
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[arg(value_parser = PossibleValuesParser::new(KINDS.map(|kind| PossibleValue::new(kind.1).help(kind.2))))]
    family: String,

    /// The number of variables or vertices. A range such as 3..12, or a list such as 6,8, gives
    /// each in turn
    #[arg(short = 'n', long, visible_alias = "vertices", value_name = "N")]
    variables: Option<String>,

    /// The degree of the generators, a range that they lie in, or a list. With --probability, D
    /// alone means 1..D
    #[arg(short, long, value_name = "D")]
    degree: Option<String>,

    /// The number of minimal generators, a range, or a list
    #[arg(short = 'q', long, value_name = "Q")]
    generators: Option<String>,

    /// Take each monomial with this probability, and then the minimal ones; or a list
    #[arg(short, long, value_name = "P")]
    probability: Option<String>,

    /// Take only squarefree monomials
    #[arg(long)]
    squarefree: bool,

    /// Take only connected graphs
    #[arg(long)]
    connected: bool,

    /// The number of random ideals for each combination of the parameters [default: 1]
    #[arg(long, value_name = "K")]
    count: Option<String>,

    /// The same seed gives the same ideals on every machine [default: 0]
    #[arg(long)]
    seed: Option<String>,

    /// Make only one of N parts of about equal size, counted from 0
    #[arg(long, value_name = "K/N")]
    part: Option<String>,

    /// The number of CPU threads [default: all that the machine or the job has]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,

    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let Self {
            family,
            variables,
            degree,
            generators,
            probability,
            squarefree,
            connected,
            count,
            seed,
            part,
            threads,
            destination,
        } = self;
        let with_values = [
            ("variables", variables),
            ("degree", degree),
            ("generators", generators),
            ("probability", probability),
            ("count", count),
            ("seed", seed),
            ("part", part),
        ];
        let with_values = with_values
            .into_iter()
            .filter_map(|(flag, value)| Some(format!(" --{flag}={}", value?.replace(", ", ","))));
        let switches = [(" --squarefree", squarefree), (" --connected", connected)]
            .into_iter()
            .filter(|switch| switch.1);
        let kind = if family == "graphs" { "g6" } else { "txt" };
        let words: String = [family]
            .into_iter()
            .chain(with_values)
            .chain(switches.map(|switch| switch.0.into()))
            .collect();
        let family: Family = words.parse()?;
        machine::start_threads(threads.map(usize::from))?;
        // An error of ours travels through the writer inside an I/O error, so that -o keeps nothing.
        let written = destination.write(kind, |out| {
            family.write(|text| out.write_all(text).map_err(Error::io(""))).map_err(|error| {
                match error {
                    Error::Io { source, .. } => source,
                    own => io::Error::other(own),
                }
            })
        });
        written.map_err(|error| match error {
            Error::Io { context, source } => {
                source.downcast().unwrap_or_else(|source| Error::Io { context, source })
            }
            other => other,
        })
    }
}
