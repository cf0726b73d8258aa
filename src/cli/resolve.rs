//! `monores resolve`

use std::path::PathBuf;

use super::construction::{AlgebraKind, Construction, Indices};
use crate::base::error::{Error, Result};
use crate::read::{Given, Source, generator_sets};
use crate::write::document::Document;
use crate::{Budget, Characteristic, Ideal, Kind, MorseMatching, OrderProperty};

const EXAMPLES: &str = "\
Examples:
  monores resolve 'w*x, x*y, y*z' --verify
  monores resolve 'w*x, x*y, y*z' --kind lyubeznik --order 2,1,3 --format latex
  monores resolve 'w*x, x*y, y*z, w*z' --kind barile-macchia --order best
  monores resolve graphs.g6 --index 17 --kind minimal --format m2 -o out.m2";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum KindName {
    Taylor,
    Pivot,
    FullPivot,
    Lyubeznik,
    BarileMacchia,
    Scarf,
    Minimal,
}

#[derive(Clone)]
enum Order {
    Listed(Indices),
    Best,
}

impl std::str::FromStr for Order {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim() {
            "best" => Ok(Self::Best),
            _ => text
                .parse()
                .map(Self::Listed)
                .map_err(|fault| format!("{fault}; give a list or `best`")),
        }
    }
}

/// Write a resolution's bases, degrees and differentials
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The resolution
    #[arg(long, default_value = "pivot")]
    kind: KindName,

    /// The order of the generators for lyubeznik and barile-macchia, such as 3,1,2. `best`
    /// searches for the smallest Lyubeznik resolution, or a minimal Barile-Macchia one
    #[arg(long, value_name = "LIST|best")]
    order: Option<Order>,

    /// Build the Morse resolution of the matching in FILE, which has a pair such as
    /// {1 2 3} -> {1 3} on each line
    #[arg(long, value_name = "FILE", conflicts_with_all = ["kind", "order", "pivot_set", "pivot"])]
    matching: Option<PathBuf>,

    #[command(flatten)]
    construction: Construction,
}

impl Arguments {
    fn kind(&self) -> Result<Kind> {
        let order = match &self.order {
            Some(Order::Listed(order)) => Some(order.0.clone()),
            Some(Order::Best) | None => None,
        };
        let with_pivot = self.construction.kind(match self.kind {
            KindName::Taylor => Some(AlgebraKind::Taylor),
            KindName::Pivot => Some(AlgebraKind::Pivot),
            KindName::FullPivot => Some(AlgebraKind::FullPivot),
            _ => None,
        })?;
        match self.kind {
            KindName::Lyubeznik => Ok(Kind::Lyubeznik(order)),
            KindName::BarileMacchia => Ok(Kind::BarileMacchia(order)),
            _ if self.order.is_some() => Err(Error::Invalid(
                "--order goes only with --kind lyubeznik or barile-macchia".into(),
            )),
            KindName::Scarf => Ok(Kind::Scarf),
            _ => Ok(with_pivot.unwrap_or(Kind::Minimal)),
        }
    }

    pub fn run(self) -> Result<()> {
        let kind = self.kind()?;
        let matching = self.matching.as_deref().map(Source::from_path).transpose()?;
        matching.iter().try_for_each(|source| self.construction.destination.spare(source))?;
        self.construction.with_ideal(|Given { ideal, name, .. }, assembly| {
            let kind = match &matching {
                Some(source) => {
                    Kind::Morse(MorseMatching::new(&ideal, generator_sets::matching(source)?)?)
                }
                None if matches!(self.order, Some(Order::Best)) => {
                    in_best_order(kind, &ideal, assembly.field, assembly.budget)?
                }
                None => kind,
            };
            let complex = assembly.build(&ideal, &kind)?;
            self.construction.publish(
                &Document::of_complex(&complex, &name),
                assembly.budget,
                || complex.verify(assembly.budget),
            )
        })
    }
}

fn in_best_order(
    kind: Kind,
    ideal: &Ideal,
    field: Characteristic,
    budget: &Budget,
) -> Result<Kind> {
    if matches!(kind, Kind::Lyubeznik(_)) {
        return Ok(Kind::Lyubeznik(Some(ideal.best_lyubeznik_order(budget)?)));
    }
    match ideal.find_order(OrderProperty::BarileMacchiaMinimal(field), budget)? {
        None => Err(Error::Failed(format!(
            "there is no order of the generators in which the Barile-Macchia resolution is minimal \
             in characteristic {}; --kind minimal gives a minimal resolution",
            field.get()
        ))),
        order => Ok(Kind::BarileMacchia(order)),
    }
}
