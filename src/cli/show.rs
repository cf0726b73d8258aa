//! `monores show`

use std::time::Duration;

use super::choices::one_of;
use super::destination::Destination;
use super::machine::{Resources, seconds};
use super::reading::OneIdeal;
use crate::base::error::Result;
use crate::ideals::Subject;
use crate::invariants::{Derivations, Need, Needs, RowIdeals, Selection};
use crate::query::{Names, split_list};
use crate::read;
use crate::write::overview::Overview;
use crate::{Budget, Column, Parameters, Type};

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

        let mut derivations = Derivations::new(parameters);
        derivations.add(&Column::named("betti").ideal, Needs::of(&[Need::BettiNumbers]));
        let slots: Vec<_> = further
            .iter()
            .map(|column| derivations.add(&column.ideal, column.invariant.needs))
            .collect();
        let ideals = RowIdeals::new(Subject::Ideal(ideal.clone()), &derivations);
        let (mut missing, mut failure) = (Vec::new(), None);
        let mut cell = |slot, column: &Column, label: &str, share: u32| {
            let cell =
                ideals.cell(slot, &column.invariant, &derivations, &within(self.timeout / share));
            cell.map_err(|limit| {
                failure = failure.take().or((share == 1).then(|| limit.clone()));
                missing.push((label.to_owned(), limit));
            })
            .ok()
        };
        for (name, label, is_optional) in FIXED {
            cell(0, &Column::named(name), label, if is_optional { 20 } else { 1 });
        }
        let share = if self.columns.is_empty() { 100 } else { 1 };
        let listed = further.iter().zip(slots).filter_map(|(column, slot)| {
            Some((column.name(), cell(slot, column, column.name(), share)?))
        });
        let overview = Overview {
            ideal: &ideal,
            name: &name,
            field: characteristic,
            listed: &listed.collect::<Vec<_>>(),
            known: &ideals.own,
            missing: &missing,
        };
        self.destination.write(|out| overview.write(out))?;
        failure.map_or(Ok(()), |limit| Err(limit.into()))
    }

    fn further_columns(&self, parameters: &Parameters) -> Result<Vec<Column>> {
        if self.columns.is_empty() {
            let is_listed = |column: &Column| {
                column.invariant.selection == Selection::ByName
                    && column.value_type() != Type::Multigraded
                    && column.check(parameters).is_ok()
            };
            return Ok(Column::all().filter(is_listed).collect());
        }
        let asked = self.columns.iter().flat_map(|list| split_list(list));
        let mut columns = Names::default().columns(asked, parameters)?;
        columns.retain(Column::is_invariant);
        columns.iter().try_for_each(|column| column.check(parameters)).map(|()| columns)
    }
}
