//! `monores show`

use std::time::Duration;

use super::choices::one_of;
use super::destination::Destination;
use super::machine::{Resources, seconds};
use super::reading::OneIdeal;
use crate::base::error::Result;
use crate::ideals::Subject;
use crate::invariants::{Derivations, Evaluator, RowIdeals, Selection, Stop};
use crate::read;
use crate::write::overview::Overview;
use crate::{Budget, Column, Listener, Parameters, ReadOptions, Type};

const EXAMPLES: &str = "\
Examples:
  monores show 'w*x, x*y, y*z, w*z'
  monores show Dhc --power 2
  monores show Dhc --columns 'reg(I^2),pdim(dual(I))'
  monores show ideals.m2 --index 3 --char 2";

/// The columns behind the fixed part of the page, what it calls them, and whether it can do
/// without them.
const FIXED: [(&str, &str, bool); 8] = [
    ("taylor_ranks", "Taylor ranks", false),
    ("scarf_number", "Scarf numbers", false),
    ("pivot_ranks", "pivot ranks", false),
    ("betti", "Betti numbers", false),
    ("full_pivot_ranks", "full pivot ranks", true),
    ("lyubeznik_ranks", "Lyubeznik ranks", true),
    ("barile_macchia_ranks", "Barile-Macchia ranks", true),
    ("scarf_ranks", "Scarf ranks", true),
];

/// Describe one ideal: Scarf number, ranks side by side, Betti diagram, and other invariants
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The time for the Betti numbers, and for each of --columns, or 0 for no limit. Each other
    /// bound gets a twentieth, and each other invariant a hundredth
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,

    /// List these columns after the Betti diagram [default: the other invariants of the ideal]
    #[arg(long, value_name = "A,B")]
    columns: Vec<String>,

    /// The last homological degree in the ranks of an infinite resolution
    #[arg(long, value_name = "N")]
    length: Option<usize>,

    /// The same as --input-format
    #[arg(long, value_name = "FORM", hide = true, conflicts_with = "input_format", value_parser = one_of(read::Format::NAMES))]
    format: Option<read::Format>,

    #[command(flatten)]
    destination: Destination,

    #[command(flatten)]
    input: OneIdeal,

    #[command(flatten)]
    resources: Resources,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        let characteristic = self.input.reading.field;
        let parameters = Parameters { characteristic, codimension: None, length: self.length };
        let further = self.further_columns(&parameters)?;
        self.resources.start_threads()?;
        self.input.input_format = self.input.input_format.or(self.format);
        let memory = Budget::default().with_memory(self.resources.memory());
        let within = |time| memory.clone().with_timeout(time);
        let read::Given { ideal, name, .. } =
            self.input.read(&self.destination, &within(self.timeout))?;

        let fixed = FIXED.map(|(name, label, is_optional)| {
            (Column::named(name), label, if is_optional { 20 } else { 1 })
        });
        let asked = fixed.iter().map(|fixed| &fixed.0).chain(&further);
        let derivations = Derivations::new(parameters, asked.map(|column| &column.expression));
        let ideals = RowIdeals::new(Subject::Ideal(ideal.clone()));
        let (mut missing, mut failure, mut listed) = (Vec::new(), None, Vec::new());
        let share = if self.columns.is_empty() { 100 } else { 1 };
        let fixed = fixed.iter().map(|(column, label, share)| (column, *label, *share, false));
        for (column, label, share, is_listed) in
            fixed.chain(further.iter().map(|column| (column, column.name(), share, true)))
        {
            column.warnings.iter().for_each(|warning| ().warning(warning));
            let budget = &within(self.timeout / share);
            match Evaluator::new(&ideals, None, &derivations, budget).value(&column.expression) {
                Ok(cell) => listed.extend(is_listed.then_some((label, cell))),
                Err(Stop::Limit(limit)) => {
                    failure = failure.or((share == 1).then(|| limit.clone()));
                    missing.push((label.to_owned(), limit));
                }
                Err(other) => return Err(other.into()),
            }
        }
        let overview = Overview {
            ideal: &ideal,
            name: &name,
            field: characteristic,
            listed: &listed,
            known: &ideals.own,
            missing: &missing,
        };
        self.destination.write("txt", |out| overview.write(out))?;
        failure.map_or(Ok(()), |limit| Err(limit.into()))
    }

    fn further_columns(&self, parameters: &Parameters) -> Result<Vec<Column>> {
        if self.columns.is_empty() {
            let is_listed = |column: &Column| {
                column.entry().is_some_and(|entry| entry.selection == Selection::ByName)
                    && column.is_invariant()
                    && column.value_type() != Type::Multigraded
                    && column.check(parameters).is_ok()
            };
            return Ok(Column::all().filter(is_listed).collect());
        }
        let mut columns = ReadOptions::default().columns(&self.columns.join(","))?;
        columns.retain(Column::is_invariant);
        columns.iter().try_for_each(|column| column.check(parameters)).map(|()| columns)
    }
}
