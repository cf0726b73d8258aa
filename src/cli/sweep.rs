//! `monores sweep`

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;

use super::choices::one_of;
use super::destination::Destination;
use super::machine::{Devices, Resources, seconds};
use super::progress::Terminal;
use super::reading::Reading;
use super::say;
use crate::base::error::{Error, Result};
use crate::invariants::{INVARIANTS, Selection};
use crate::mathematics::betti::Route;
use crate::read::{self, Source};
use crate::{
    Backend, Column, Input, Limit, Parameters, ReadOptions, Shard, Statuses, Summary, Sweep,
};

const EXAMPLES: &str = "\
Examples:
  monores sweep ideals.txt --columns name,scarf_number,pivot_ranks,betti
  monores sweep --generate 'graphs -n 8 --connected' -o graphs8.csv
  monores sweep --generate 'lattices -q 5' --count-by scarf_number --max 'sum(betti)'
  nauty-geng -qc 6 | monores sweep --where 'reg(I^2) != reg(symbolic(I,2))' --limit 1
  monores sweep graphs.g6.gz --as cover --power 2 --char 2 --shard 0/4 -o part0.csv --resume";

fn columns_help() -> String {
    let names = INVARIANTS.iter().map(|invariant| {
        let is_default =
            invariant.selection == Selection::Default && invariant.parameters.is_empty();
        format!("{}{}", invariant.name, if is_default { "*" } else { "" })
    });
    format!(
        "Write exactly these columns, or `all`; only what they need is computed. `monores columns` \
         says what each means. Any expression is one too, as in 'reg(I^2)-2*reg as excess'. Defaults are starred: {}",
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

    /// Make the ideals in process, from the words of `generate`, such as 'graphs -n 9 --connected'
    #[arg(long, value_name = "WORDS", conflicts_with = "files", allow_hyphen_values = true)]
    generate: Option<String>,

    #[arg(long, value_name = "A,B", help = columns_help(), allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["count_by", "example", "min", "max", "mean"])]
    columns: Vec<String>,

    /// Keep only the rows for which this holds, such as 'not linear and reg(I^2) > reg + 2'.
    /// Repeat for AND
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    conditions: Vec<String>,

    /// End the sweep once it has written this many rows
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    limit: Option<u64>,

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
    #[arg(long, value_name = "K/N")]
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

    /// Say how each file is read, and how many ideals took each route
    #[arg(short, long)]
    verbose: bool,

    /// Leave out these routes to Betti numbers, to measure what they are worth
    #[arg(long, hide = true, value_delimiter = ',', value_parser = Route::NAMES)]
    without_routes: Vec<String>,

    #[command(flatten)]
    summaries: Summaries,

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

#[derive(clap::Args)]
#[command(next_help_heading = "Summaries")]
struct Summaries {
    /// Write one row for each distinct value of these columns, with its count and first index.
    /// Without it, the flags below take all rows as one group
    #[arg(long, value_name = "A,B", allow_hyphen_values = true)]
    count_by: Vec<String>,

    /// Add the first ideal of each group
    #[arg(long)]
    example: bool,

    /// Add the least value of this column, and the first ideal that attains it
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    min: Vec<String>,

    /// Add the greatest value of this column, and the first ideal that attains it
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    max: Vec<String>,

    /// Add the mean and the standard deviation of this column; for yes or no, the share
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    mean: Vec<String>,
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or("expected a number from 0 to 1")
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        if self.devices.backend != Backend::Cpu {
            super::machine::quieten_drivers();
        }
        Route::set_up(&self.without_routes, self.verbose);
        let reading = self.reading.options(self.format).keep(&self.keep);
        let columns = |lists: &[String]| -> Result<Vec<Column>> {
            lists.iter().map(|list| reading.columns(list)).flatten_ok().collect()
        };
        let Summaries { count_by, example, min, max, mean } = &self.summaries;
        let is_summary =
            *example || [count_by, min, max, mean].iter().any(|lists| !lists.is_empty());
        let summary = Summary {
            example: *example,
            min: columns(min)?,
            max: columns(max)?,
            mean: columns(mean)?,
        };
        let mut sweep = Sweep {
            columns: columns(if is_summary { count_by } else { &self.columns })?,
            conditions: self.conditions.iter().map(|text| reading.condition(text)).try_collect()?,
            parameters: Parameters {
                characteristic: self.reading.field,
                codimension: self.codim.map(|codimension| codimension as usize),
                length: self.length.map(|length| length as usize),
            },
            timeout: Some(self.timeout).filter(|&timeout| timeout < Duration::MAX),
            max_memory: self.resources.max_memory,
            threads: self.resources.threads.map(usize::from),
            backend: self.devices.backend,
            adapter: self.devices.adapter.take(),
            limit: self.limit,
            shard: self.shard,
            cross_check: self.cross_check.unwrap_or(0.0),
            ..Sweep::default()
        };
        let (input, output) = (self.input(&reading)?, self.destination.path());
        // Rows that scroll past on the terminal would tear the bar.
        let mut terminal = Terminal::new(
            self.expect,
            output.is_some() || is_summary || !std::io::stdout().is_terminal(),
        );
        if output.is_some_and(|path| path.is_file() || !path.exists()) {
            sweep.cancel = terminal.catch_signals()?;
        }
        let table = self.destination.table().resume(self.resume);
        let outcome = if is_summary { table.summary(summary) } else { table }.sweep(
            &sweep,
            input,
            &mut terminal,
        );
        terminal.clear();
        if let Err(Error::Limit(Limit::Cancelled)) = outcome {
            say("interrupted; the same command with --resume goes on from here");
            terminal.pass_on_signal();
        }
        let completion = outcome?;
        let routes = Route::counts().map(|(name, count)| format!("{name} {count}")).join(", ");
        if !routes.is_empty() {
            say(format_args!("Betti routes on the CPU: {routes}"));
        }
        completion.details.iter().filter(|_| self.verbose).for_each(say);
        if let (Some(_), [agreed, too_hard]) = (self.cross_check, completion.cross_checks) {
            say(format_args!(
                "cross-check: {agreed} ideals agree, and {too_hard} were too hard for the second route"
            ));
        }
        require_all_finished(completion.statuses)
    }

    fn input(&self, reading: &ReadOptions) -> Result<Input> {
        if let Some(words) = &self.generate {
            return Input::family(&words.parse()?, reading);
        }
        let files = if self.files.is_empty() { &["-".into()][..] } else { &self.files };
        files.iter().try_for_each(|path| self.destination.spare(&Source::from_path(path)?))?;
        if self.files.is_empty() && std::io::stdin().is_terminal() {
            say("reading ideals from the terminal, one a line; end with Ctrl-D");
        }
        Input::paths(files, reading)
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
