//! The kinds of complex, and the choices that go into them.

use itertools::Itertools;

use super::MorseMatching;
use crate::base::error::{Error, Result};
use crate::ideals::{Mask, Polarised, WideMask};
use crate::mathematics::bounds::faces::{self, Family};
use crate::mathematics::bounds::scarf_number::{self, gaps};
use crate::mathematics::bounds::{Ranks, barile_macchia, binomial, set_cover};
use crate::{Budget, Ideal, Limit};

/// Which complex to build. Generators are numbered from 0, and `None` is the canonical choice.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// All sets of generators.
    Taylor,
    /// The sets that do not contain `set`. It is a resolution exactly when `set` has a gap.
    Pivot {
        /// By default the first smallest set with a gap, or with the gap given.
        set: Option<Vec<usize>>,
        /// By default the least gap of the set.
        gap: Option<usize>,
    },
    /// The sets that do not cover one generator, by default the one that leaves fewest.
    FullPivot(Option<usize>),
    /// The Lyubeznik resolution, for an order of the generators.
    Lyubeznik(Option<Vec<usize>>),
    /// The Barile–Macchia resolution, for an order of the generators.
    BarileMacchia(Option<Vec<usize>>),
    /// The sets whose lcm no other set has. It need not be a resolution.
    Scarf,
    /// A minimal free resolution.
    Minimal,
    /// The Morse resolution of a matching.
    Morse(MorseMatching),
}

impl Kind {
    /// The canonical smallest pivot resolution.
    pub const PIVOT: Self = Self::Pivot { set: None, gap: None };
}

/// A kind with its choices checked and filled in.
#[derive(Clone, Debug)]
pub(crate) enum Choice {
    Taylor,
    /// The smallest pivot resolution when the Scarf number is ∞.
    TaylorAsPivot,
    Pivot {
        set: WideMask,
        gap: Option<usize>,
    },
    FullPivot(usize),
    Lyubeznik(Vec<usize>),
    BarileMacchia(Vec<usize>),
    Scarf,
    Minimal,
    Morse(MorseMatching),
}

/// `{1 3}`: numbered from 1, as users see generators.
pub(crate) fn show_set(set: &impl Mask) -> String {
    let mut text = String::from("{");
    for g in set.elements() {
        text += if text.len() > 1 { " " } else { "" };
        text += itoa::Buffer::new().format(g + 1);
    }
    text + "}"
}

/// Distinct generators of an ideal that has `q`; `what` names the list in a refusal.
pub(super) fn checked_set(indices: &[usize], q: usize, what: &str) -> Result<WideMask> {
    if let Some(index) = indices.iter().find(|&&index| index >= q) {
        let number = index.saturating_add(1);
        return Err(Error::Invalid(format!(
            "{what}: generator {number} is out of range; the ideal has {q} minimal generators"
        )));
    }
    match indices.iter().duplicates().next() {
        Some(index) => Err(Error::Invalid(format!("{what}: generator {} is repeated", index + 1))),
        None => Ok(WideMask::of(indices.iter().copied())),
    }
}

impl Choice {
    pub fn new(kind: &Kind, ideal: &Ideal, polarised: &Polarised, budget: &Budget) -> Result<Self> {
        ideal.require_proper()?;
        let q = polarised.len();
        let permutation = |order: &Option<Vec<usize>>| {
            let order = order.clone().unwrap_or_else(|| (0..q).collect());
            let listed = checked_set(&order, q, "the order is no permutation")?;
            match (0..q).find(|&g| !listed.contains(g)) {
                Some(g) => Err(Error::Invalid(format!(
                    "the order is no permutation: generator {} is missing",
                    g + 1
                ))),
                None => Ok(order),
            }
        };
        Ok(match kind {
            Kind::Taylor => Self::Taylor,
            Kind::Pivot { set, gap } => Self::pivot(set.as_deref(), *gap, polarised, budget)?,
            Kind::FullPivot(Some(h)) => {
                checked_set(&[*h], q, "the pivot").map(|_| Self::FullPivot(*h))?
            }
            Kind::FullPivot(None) => faces::full_pivot(polarised, budget)?
                .generator
                .map_or(Self::Taylor, Self::FullPivot),
            Kind::Lyubeznik(order) => Self::Lyubeznik(permutation(order)?),
            Kind::BarileMacchia(order) => Self::BarileMacchia(permutation(order)?),
            Kind::Scarf => Self::Scarf,
            Kind::Minimal => Self::Minimal,
            Kind::Morse(matching) if matching.ideal == *ideal => Self::Morse(matching.clone()),
            Kind::Morse(_) => {
                return Err(Error::Invalid("the matching was checked for another ideal".into()));
            }
        })
    }

    fn pivot(
        set: Option<&[usize]>,
        gap: Option<usize>,
        polarised: &Polarised,
        budget: &Budget,
    ) -> Result<Self> {
        let masks: Vec<WideMask> = polarised.masks_as();
        checked_set(gap.as_slice(), masks.len(), "the pivot")?;
        let members = match (set, gap) {
            (Some(set), _) => set.to_vec(),
            (None, None) => match scarf_number::of_ideal(polarised, budget)? {
                Some(pivot) => pivot.set.to_vec(),
                None => return Ok(Self::TaylorAsPivot),
            },
            (None, Some(h)) => {
                set_cover::first_smallest_cover(&masks, h, budget)?.ok_or_else(|| {
                    Error::Invalid(format!(
                        "generator {} is a gap of no set, so it is no pivot",
                        h + 1
                    ))
                })?
            }
        };
        let set = checked_set(&members, masks.len(), "the pivot set")?;
        if members.len() < 2 {
            return Err(Error::Invalid("a pivot set has at least two generators".into()));
        }
        let gaps = gaps(&masks, &members).collect_vec();
        match gap {
            Some(h) if !gaps.contains(&h) => {
                let known = if gaps.is_empty() {
                    "it has none".into()
                } else {
                    format!("its gaps are {}", show_set(&WideMask::of(gaps)))
                };
                Err(Error::Invalid(format!(
                    "generator {} is not a gap of {}; {known}",
                    h + 1,
                    show_set(&set)
                )))
            }
            _ => Ok(Self::Pivot { set, gap: gap.or(gaps.first().copied()) }),
        }
    }

    /// The ranks, for the kinds whose ranks are columns of a sweep.
    pub fn ranks(
        &self,
        ideal: &Ideal,
        polarised: &Polarised,
        budget: &Budget,
    ) -> Result<Option<Ranks>, Limit> {
        let in_order = |order: &[usize]| Polarised::new(&ideal.reordered(order), budget);
        match self {
            Self::Taylor | Self::TaylorAsPivot => {
                binomial::pivot_ranks(polarised.len(), None, budget)
            }
            Self::Pivot { set, .. } => {
                binomial::pivot_ranks(polarised.len(), Some(set.size()), budget)
            }
            Self::FullPivot(h) => faces::ranks(polarised, Family::FullPivot(*h), budget),
            Self::Lyubeznik(order) => faces::ranks(&in_order(order)?, Family::Lyubeznik, budget),
            Self::BarileMacchia(order) => barile_macchia::ranks(&in_order(order)?, budget),
            Self::Scarf => faces::ranks(polarised, Family::Scarf, budget),
            Self::Minimal | Self::Morse(_) => return Ok(None),
        }
        .map(Some)
    }

    /// The name that `--kind` has for it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Taylor => "taylor",
            Self::TaylorAsPivot | Self::Pivot { .. } => "pivot",
            Self::FullPivot(_) => "full-pivot",
            Self::Lyubeznik(_) => "lyubeznik",
            Self::BarileMacchia(_) => "barile-macchia",
            Self::Scarf => "scarf",
            Self::Minimal => "minimal",
            Self::Morse(_) => "morse",
        }
    }

    pub fn description(&self) -> String {
        let numbered = |order: &[usize]| order.iter().map(|g| g + 1).join(", ");
        match self {
            Self::Taylor => "Taylor resolution".into(),
            Self::TaylorAsPivot => {
                "Taylor resolution, the only pivot resolution (Scarf number inf)".into()
            }
            Self::Pivot { set, gap: Some(h) } => {
                format!("Pivot resolution with pivot set {} and pivot {}", show_set(set), h + 1)
            }
            Self::Pivot { set, gap: None } => {
                format!("Pivot complex of the set {}, which has no gap", show_set(set))
            }
            Self::FullPivot(h) => format!("Full pivot resolution with pivot {}", h + 1),
            Self::Lyubeznik(order) => {
                format!("Lyubeznik resolution for the order {}", numbered(order))
            }
            Self::BarileMacchia(order) => {
                format!("Barile-Macchia resolution for the order {}", numbered(order))
            }
            Self::Scarf => "Scarf complex".into(),
            Self::Minimal => "Minimal free resolution".into(),
            Self::Morse(matching) => {
                format!("Morse resolution of a matching with {} pairs", matching.len())
            }
        }
    }
}
