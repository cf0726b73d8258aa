//! `monores sweep`

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;

use super::choices::one_of;
use super::destination::Destination;
use super::machine::{Devices, Resources, seconds};
use super::progress::{Terminal, Total};
use super::reading::Reading;
use super::say;
use crate::base::error::{Error, Result};
use crate::invariants::{INVARIANTS, Selection};
use crate::read::{self, Source};
use crate::sweep::Shard;
use crate::write::table::Request;
use crate::{Backend, Parameters, Statuses, Sweep};

const EXAMPLES: &str = "\
Examples:
  monores sweep ideals.txt --columns name,scarf_number,pivot_ranks,betti
  nauty-geng -qc 8 | monores sweep -o graphs8.csv
  nauty-geng -q 9 | monores sweep --where 'reg >= 3' --count-by pdim,reg
  nauty-geng -qc 6 | monores sweep --where 'reg(I^2) != reg(symbolic(I,2))' --columns name
  monores sweep graphs.g6.gz --as cover --power 2 --char 2 --shard 0/4 -o part0.csv --resume";

fn columns_help() -> String {
    let names = INVARIANTS.iter().map(|invariant| {
        let is_default =
            invariant.selection == Selection::Default && invariant.parameters.is_empty();
        format!("{}{}", invariant.name, if is_default { "*" } else { "" })
    });
    format!(
        "Write exactly these columns, or `all`; only what they need is computed. `monores columns` \
         says what each means, and most take an ideal, as in reg(I^2). Defaults are starred: {}",
        names.format(", ")
    )
}

/// Turn a database of ideals into a CSV table
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Files of ideals in any known form; standard input if there are none, or for -
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    #[arg(long, value_name = "A,B", help = columns_help())]
    columns: Vec<String>,

    /// Keep only the rows for which this holds, such as 'not linear and reg(I^2) > reg + 2'. It
    /// may have = != < <= > >=, + - *, and, or, not, and brackets. Repeat for AND
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    conditions: Vec<String>,

    /// Write one row for each distinct value of these columns, with its count and first index
    #[arg(long, value_name = "A,B", conflicts_with = "columns")]
    count_by: Vec<String>,

    /// Carry these columns of a CSV input into the output
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    keep: Vec<String>,

    /// The codimension of the complete intersection for shamash_ranks
    #[arg(long, value_name = "R", requires = "length", value_parser = clap::value_parser!(u32).range(1..))]
    codim: Option<u32>,

    /// The last homological degree in the ranks of an infinite resolution, such as shamash_ranks
    #[arg(long, value_name = "N")]
    length: Option<u32>,

    #[command(flatten)]
    destination: Destination,

    /// Go on with an interrupted run; harmless if it finished or never started. --timeout and
    /// --max-memory may be larger than before
    #[arg(long, requires = "output")]
    resume: bool,

    /// Take only every N-th ideal, starting with the one after the first K; see `merge`
    #[arg(long, value_name = "K/N", value_parser = shard)]
    shard: Option<Shard>,

    /// The time for each ideal, or 0 for no limit. Cells that are not finished stay empty
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,

    /// Recompute this share of the ideals by another CPU route, and stop if the two disagree
    #[arg(long, value_name = "FRACTION", value_parser = fraction)]
    cross_check: Option<f64>,

    /// The number of ideals in a pipe, so that the progress bar can show the time left
    #[arg(long, value_name = "N")]
    expect: Option<u64>,

    /// Say how many ideals took each route
    #[arg(short, long)]
    verbose: bool,

    /// Override the detected input form
    #[arg(long, value_name = "FORM", help_heading = "Input", value_parser = one_of(read::Format::NAMES))]
    format: Option<read::Format>,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    devices: Devices,

    #[command(flatten)]
    resources: Resources,
}

pub fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or("expected a number from 0 to 1")
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let shard = text.split_once('/').and_then(|(number, of)| {
        Some(Shard { number: number.parse().ok()?, of: of.parse().ok()? })
    });
    shard.filter(|shard| shard.number < shard.of).ok_or("a shard is K/N with 0 <= K < N")
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let sweep = Sweep {
            parameters: Parameters {
                characteristic: self.reading.field,
                codimension: self.codim.map(|codimension| codimension as usize),
                length: self.length.map(|length| length as usize),
            },
            timeout: Some(self.timeout).filter(|&timeout| timeout < Duration::MAX),
            max_memory: self.resources.max_memory,
            threads: self.resources.threads.map(usize::from),
            backend: self.devices.backend,
            adapter: self.devices.adapter,
            shard: self.shard,
            cross_check: self.cross_check.unwrap_or(0.0),
            ..Sweep::default()
        };
        if sweep.backend != Backend::Cpu {
            super::machine::quieten_drivers();
        }
        let keep = self.keep.iter().map(|name| name.trim().to_owned()).collect();
        let mut request = Request {
            sweep,
            input: self.reading.options(self.format, keep),
            output: self.destination.path().map(PathBuf::from),
            resume: self.resume,
            is_counting: !self.count_by.is_empty(),
            ..Request::default()
        };
        request.ask(&[self.count_by, self.columns].concat(), &self.conditions)?;
        let mut sources: Vec<Source> =
            self.files.iter().map(|path| Source::from_path(path)).try_collect()?;
        if sources.is_empty() {
            sources.push(Source::StandardInput);
            if std::io::stdin().is_terminal() {
                say("reading ideals from the terminal, one a line; end with Ctrl-D");
            }
        }
        let bytes = sources.iter().map(Source::size).sum::<Option<u64>>();
        let total =
            self.expect.map(Total::Records).or(bytes.map(Total::Bytes)).unwrap_or(Total::Unknown);
        sources.iter().try_for_each(|source| self.destination.spare(source))?;
        request.sources = sources;
        let output = &request.output;
        // Rows that scroll past on the terminal would tear the bar.
        let shows_bar = output.is_some() || request.is_counting || !std::io::stdout().is_terminal();
        let saves_work = output.as_ref().is_some_and(|path| path.is_file() || !path.exists());
        let mut terminal = Terminal::new(&total, shows_bar, saves_work)?;
        let outcome = request.run(&mut terminal);
        terminal.clear();
        let outcome = outcome?;
        outcome.details.iter().filter(|_| self.verbose).for_each(say);
        if self.cross_check.is_some() {
            let routes = &outcome.routes;
            say(format_args!(
                "cross-check: {} ideals agree, and {} were too hard for the second route",
                routes.cross_checked, routes.too_hard_to_check
            ));
        }
        if !outcome.is_finished {
            say("interrupted; the same command with --resume goes on from here");
            terminal.pass_on_signal();
            return Err(Error::Failed("the table is not finished".into()));
        }
        require_all_finished(outcome.statuses)
    }
}

/// An error that counts the rows that failed, if any did.
pub fn require_all_finished(statuses: Statuses) -> Result<()> {
    let counts = statuses.counts();
    let failures =
        counts.iter().filter(|(status, count)| status.is_failure() && *count > 0).collect_vec();
    if failures.is_empty() {
        return Ok(());
    }
    let (failed, all): (u64, u64) =
        (failures.iter().map(|count| count.1).sum(), counts.iter().map(|count| count.1).sum());
    let reasons =
        failures.iter().map(|(status, count)| format!("{count} {}", status.name())).join(", ");
    Err(Error::Failed(format!(
        "{failed} of {all} ideals did not finish ({reasons}); the other rows are complete"
    )))
}
