//! The families whose members are one ideal each.

use itertools::Itertools;

use super::sampler::Sampler;
use super::source::{Stock, Walk};
use super::words::{Kind, Member};
use crate::base::error::{Error, Result};
use crate::ideals::construction::squarefree;
use crate::ideals::{MAX_VARIABLES, Ring, Subject, check_generators};
use crate::{Budget, Graph, Ideal, Limit};

pub(super) fn check(member: &Member) -> Result<()> {
    let most = MAX_VARIABLES.ilog2() as usize;
    match member.kind {
        Kind::Cycle if member.variables < 3 => {
            Err(Error::Invalid("a cycle has at least 3 vertices".into()))
        }
        Kind::Path | Kind::Cycle => Ok(()),
        Kind::Extremal if member.generator_count() > Some(most) => Err(Limit::TooLarge(format!(
            "an extremal ideal has the limit of {most} generators, and {MAX_VARIABLES} variables"
        ))
        .into()),
        Kind::Extremal => Ok(()),
        _ => Ok(check_generators(member.shape().count())?),
    }
}

/// `None` once it has been handed out.
pub(super) struct Once(pub Option<Member>);

impl Walk for Once {
    type Stock = Member;

    fn next(&mut self, _: usize, _: &mut Sampler) -> Result<Option<Member>> {
        Ok(self.0.take())
    }

    fn place(&self) -> Vec<u64> {
        Vec::new()
    }

    fn go_to(&mut self, _: &[u64]) -> Option<()> {
        Some(())
    }
}

impl Stock for Member {
    type Cursor = Subject;

    fn make(&mut self) -> usize {
        1
    }

    fn ideal<'a>(
        &'a self,
        _: usize,
        place: &'a mut Subject,
        budget: &Budget,
    ) -> Result<&'a Subject, Limit> {
        let (n, shape) = (self.variables, self.shape());
        let path = (1..n).map(|v| (v - 1, v));
        let ideal = |variables, generators| {
            Subject::Ideal(Ideal::from_minimal(Ring::numbered(variables).into(), generators))
        };
        *place = match (self.kind, self.generator_count()) {
            (Kind::Path, _) => Graph::from_sorted(n, path.collect()).into(),
            (Kind::Cycle, _) => {
                Graph::from_sorted(n, path.chain([(0, n - 1)]).sorted().collect()).into()
            }
            // Variable k divides the generators that are the binary digits of k.
            (_, Some(q)) => {
                let generators = (0..q)
                    .map(|g| (1..1 << q).filter(move |set| set >> g & 1 == 1).map(|set| set - 1));
                ideal((1 << q) - 1, squarefree(generators))
            }
            _ => {
                budget.reserve(
                    shape.count() as u64 * (16 + 48 * n.min(*shape.degrees.end()) as u64),
                    "the generators",
                )?;
                ideal(n, shape.monomials()?)
            }
        };
        Ok(place)
    }

    fn name(&self, _: usize, _: &mut Subject, (stem, _): (&str, u64), out: &mut Vec<u8>) {
        out.extend_from_slice(stem.as_bytes());
    }
}
