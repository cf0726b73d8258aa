//! `monores merge`

use std::path::PathBuf;

use super::destination::Destination;
use super::sweep::require_all_finished;
use crate::base::error::Result;
use crate::read::Source;

const EXAMPLES: &str = "\
Examples:
  for k in 0 1 2; do monores sweep graphs.g6 --shard $k/3 -o part$k.csv; done
  monores merge part0.csv part1.csv part2.csv -o graphs.csv

Tables made without --shard, from different inputs, count as one input read in the order given.";

/// Join the shards of a sweep into the table that one run would have given
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Tables written with -o, each with its .run.json beside it
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        // A pattern such as `part*` takes in the records beside the tables.
        let tables = self.files.clone();
        self.files.retain(|path| {
            let table = path.to_str().and_then(|name| name.strip_suffix(".run.json"));
            table.is_none_or(|table| !tables.iter().any(|other| other.as_os_str() == table))
        });
        self.files
            .iter()
            .try_for_each(|path| self.destination.spare(&Source::File(path.clone())))?;
        require_all_finished(self.destination.table().merge(&self.files, &mut ())?)
    }
}
