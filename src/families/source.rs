//! A family as the source of a sweep.

use std::io::Write;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde_json::json;

use super::sampler::Sampler;
use super::words::{Family, Kind, Member};
use super::{counting, fixed, graphs, lattices, random, text, up_to_renaming};
use crate::base::error::{Error, Result};
use crate::base::fingerprint::{Extent, Fingerprint};
use crate::base::natural::write_decimal;
use crate::base::setting::setting;
use crate::ideals::compact::Compact;
use crate::ideals::construction::{Construction, OfGraph};
use crate::ideals::source::{
    Block, Description, FamilyParameters, PartOfFamily, Reader, Rejection, Source,
};
use crate::ideals::{Subject, operations};
use crate::{Budget, Graph, Limit};

/// Some consecutive ideals of a member, in whatever form is smallest.
pub(super) trait Stock: Send + Sync + 'static {
    /// What a reader keeps from one ideal to the next.
    type Cursor: Default;

    /// Does the work that was ordered, and returns the number of ideals.
    fn make(&mut self) -> usize;

    /// Positions come in increasing order.
    fn ideal<'a>(
        &'a self,
        position: usize,
        cursor: &'a mut Self::Cursor,
        budget: &Budget,
    ) -> Result<&'a Subject, Limit>;

    fn compact(&self, _positions: Range<usize>) -> Option<Compact<'_>> {
        None
    }

    /// `number` counts from 1 within the member.
    #[inline]
    fn name(
        &self,
        _position: usize,
        _: &mut Self::Cursor,
        (stem, number): (&str, u64),
        out: &mut Vec<u8>,
    ) {
        out.extend_from_slice(stem.as_bytes());
        out.push(b'-');
        write_decimal(out, number);
    }
}

/// Goes through one member, and hands out its stocks in order, unmade.
pub(super) trait Walk: Send {
    type Stock: Stock;

    /// `scale` is how many times the usual size is wanted.
    fn next(&mut self, scale: usize, sampler: &mut Sampler) -> Result<Option<Self::Stock>>;

    /// Where it stands. Checkpoints store this, so its meaning must not change.
    fn place(&self) -> Vec<u64>;

    /// For a walk that has not begun. `None` if it could never stand there.
    fn go_to(&mut self, place: &[u64]) -> Option<()>;
}

/// A block that can also be written as `generate` writes it.
pub(super) trait Lines: Block {
    fn write(&self, count: usize, out: &mut Vec<u8>) -> Result<(), Limit>;
}

/// What the blocks of a member share.
struct Common {
    member: Member,
    of_graph: OfGraph,
    power: u64,
    digest: u64,
    /// The ideals of the blocks that have been numbered.
    numbered: AtomicU64,
}

trait AnyWalk: Send {
    fn next_block(
        &mut self,
        common: &Arc<Common>,
        start: [u64; 2],
        scale: usize,
        sampler: &mut Sampler,
    ) -> Result<Option<Box<dyn Lines>>>;
    fn seek(&mut self, place: &[u64]) -> Option<()>;
}

impl<W: Walk> AnyWalk for W {
    fn next_block(
        &mut self,
        common: &Arc<Common>,
        start: [u64; 2],
        scale: usize,
        sampler: &mut Sampler,
    ) -> Result<Option<Box<dyn Lines>>> {
        let bookmark = [&start[..], &self.place()].concat();
        let block = |stock| {
            Box::new(Made { stock, common: common.clone(), bookmark, count: 0, before: 0 }) as _
        };
        Ok(self.next(scale, sampler)?.map(block))
    }

    fn seek(&mut self, place: &[u64]) -> Option<()> {
        self.go_to(place)
    }
}

pub(crate) struct FamilySource {
    family: Family,
    construction: Option<Construction>,
    power: u64,
    /// The number of the member in hand.
    member: usize,
    walk: Option<(Arc<Common>, Box<dyn AnyWalk>)>,
    /// One stream of random words runs through all the members.
    sampler: Sampler,
    scale: usize,
}

impl FamilySource {
    pub fn new(family: &Family, construction: Option<Construction>, power: u64) -> Result<Self> {
        let has_graphs = matches!(
            family.members[0].kind,
            Kind::Graphs | Kind::Path | Kind::Cycle | Kind::Complete
        );
        if let Some(kind) =
            construction.filter(|kind| !(has_graphs && matches!(kind, Construction::OfGraph(_))))
        {
            let needs = kind.needs();
            return Err(Error::Invalid(format!(
                "{} needs {needs}, and `{family}` has none",
                setting(format!("as {kind}"))
            )));
        }
        Ok(Self {
            family: family.clone(),
            construction,
            power,
            member: 0,
            walk: None,
            sampler: Sampler::new(family.seed),
            scale: 1,
        })
    }

    fn begin(&self, member: usize, numbered: u64) -> Result<(Arc<Common>, Box<dyn AnyWalk>)> {
        let digest =
            xxhash_rust::xxh3::xxh3_64_with_seed(self.family.to_string().as_bytes(), member as u64);
        let member = self.family.members[member].clone();
        let walk: Box<dyn AnyWalk> = match (member.kind, member.shape().count()) {
            (Kind::Random, _) => Box::new(random::Draws::new(&member)?),
            (Kind::All, ..=64) => Box::new(up_to_renaming::walk::<u64>(&member)?),
            (Kind::All, ..=128) => Box::new(up_to_renaming::walk::<u128>(&member)?),
            (Kind::All, _) => Box::new(up_to_renaming::walk::<super::orderly::List>(&member)?),
            (Kind::Graphs, _) => Box::new(graphs::Ancestors::new(&member)),
            (Kind::Lattices, _) => Box::new(lattices::walk(&member)),
            _ => Box::new(fixed::Once(Some(member.clone()))),
        };
        let of_graph = if let Some(Construction::OfGraph(kind)) = self.construction {
            kind
        } else {
            OfGraph::Edge
        };
        Ok((
            Arc::new(Common {
                member,
                of_graph,
                power: self.power,
                digest,
                numbered: numbered.into(),
            }),
            walk,
        ))
    }

    pub(super) fn next_lines(&mut self) -> Result<Option<Box<dyn Lines>>> {
        while self.member < self.family.members.len() {
            let (common, mut walk) =
                self.walk.take().map_or_else(|| self.begin(self.member, 0), Ok)?;
            let start = [self.member as u64, self.sampler.position()];
            if let Some(block) = walk.next_block(&common, start, self.scale, &mut self.sampler)? {
                self.walk = Some((common, walk));
                return Ok(Some(block));
            }
            self.member += 1;
        }
        Ok(None)
    }
}

impl Source for FamilySource {
    fn next_block(&mut self, _: &mut Vec<String>) -> Result<Option<Box<dyn Block>>> {
        Ok(self.next_lines()?.map(|block| block as _))
    }

    fn seek(&mut self, bookmark: &[u64]) -> bool {
        let &[numbered, member, position, ref place @ ..] = bookmark else { return false };
        let begun = (member < self.family.members.len() as u64)
            .then(|| self.begin(member as usize, numbered).ok());
        self.walk = begun
            .flatten()
            .and_then(|(common, mut walk)| walk.seek(place).map(|()| (common, walk)));
        if self.walk.is_some() {
            self.member = member as usize;
            self.sampler.go_to(position);
        }
        self.walk.is_some()
    }

    fn enlarge_blocks(&mut self) {
        self.scale = 8;
    }

    fn description(&self) -> Description {
        let Self { family, construction, power, .. } = self;
        let (number, of) = family.members[0].part;
        Description {
            names: vec![family.to_string()],
            is_family: true,
            settings: vec![
                ("as", json!(construction.map(|kind| kind.to_string()))),
                ("power", json!(power)),
                ("keep", json!([])),
            ],
            part: (of > 1).then(|| PartOfFamily { family: family.words.clone(), number, of }),
            total: family
                .members
                .iter()
                .map(counting::size)
                .sum::<Option<f64>>()
                .map(|total| total / of as f64),
            ..Description::default()
        }
    }

    /// Its words stand for a file.
    fn fingerprints(&self) -> Result<Option<Vec<Extent>>> {
        let mut fingerprint = Fingerprint::default();
        _ = write!(fingerprint, "{}", self.family);
        Ok(Some(vec![fingerprint.extent()]))
    }
}

struct Made<S> {
    stock: S,
    common: Arc<Common>,
    bookmark: Vec<u64>,
    count: usize,
    /// The ideals of the member that come before these.
    before: u64,
}

impl<S: Stock> Made<S> {
    #[inline(always)]
    fn name(&self, position: usize, cursor: &mut S::Cursor, out: &mut Vec<u8>) {
        self.stock.name(
            position,
            cursor,
            (&self.common.member.stem, self.before + position as u64 + 1),
            out,
        );
    }
}

impl Common {
    fn is_plain(&self) -> bool {
        self.power == 1 && self.of_graph == OfGraph::Edge
    }

    /// What `--as` and `--power` make of an ideal of the family.
    #[inline(never)]
    fn transformed(&self, subject: &Subject, budget: &Budget) -> Result<Subject, Limit> {
        let edges = match subject {
            _ if self.of_graph == OfGraph::Edge => None,
            Subject::Graph(graph) => Some(graph.edges().collect()),
            Subject::Ideal(ideal) => Some(
                ideal
                    .generators()
                    .map(|edge| (edge[0].variable as usize, edge[1].variable as usize))
                    .collect(),
            ),
        };
        let ideal = match edges {
            Some(edges) => {
                Graph::from_sorted(subject.variable_count(), edges).ideal(self.of_graph, budget)?
            }
            None => subject.clone().into_ideal(),
        };
        Ok(Subject::Ideal(if self.power == 1 {
            ideal
        } else {
            operations::power(&ideal, self.power, budget)?
        }))
    }
}

impl<S: Stock> Block for Made<S> {
    fn open(&mut self) -> Result<usize> {
        self.count = self.stock.make();
        Ok(self.count)
    }

    fn number(&mut self, _: u64) {
        self.before = self.common.numbered.fetch_add(self.count as u64, Ordering::Relaxed);
    }

    fn reader(&self) -> Reader<'_> {
        let (mut cursor, is_plain) = (S::Cursor::default(), self.common.is_plain());
        Box::new(move |position, budget, records| {
            records.name(|out| self.name(position, &mut cursor, out));
            let pushed = self.stock.ideal(position, &mut cursor, budget).and_then(|subject| {
                match is_plain {
                    true => records.ideals.push(subject),
                    false => {
                        _ = records.ideals.push_owned(self.common.transformed(subject, budget)?)
                    }
                }
                Ok(())
            });
            pushed.map_err(|limit| {
                Box::new(Rejection {
                    message: format!("{}: {limit}", self.place(position)),
                    limit: Some(limit),
                })
            })
        })
    }

    fn compact(&self, positions: Range<usize>) -> Option<Compact<'_>> {
        self.common.is_plain().then(|| self.stock.compact(positions))?
    }

    fn place(&self, position: usize) -> String {
        let mut name = Vec::new();
        self.name(position, &mut S::Cursor::default(), &mut name);
        String::from_utf8_lossy(&name).into()
    }

    /// The words of a family fix its ideals.
    fn digest(&self, positions: Range<usize>) -> u64 {
        self.common.digest.wrapping_mul(positions.len() as u64)
    }

    fn bookmark(&self) -> Option<Vec<u64>> {
        Some([&[self.before], &self.bookmark[..]].concat())
    }

    fn family_parameters(&self) -> FamilyParameters {
        let Member { probability, degrees, .. } = &self.common.member;
        let (probability, degree) = (
            probability.clone().map(|p| p.1),
            degrees.as_ref().map(|degrees| *degrees.end() as u64),
        );
        FamilyParameters { probability, degree }
    }
}

impl<S: Stock> Lines for Made<S> {
    fn write(&self, count: usize, out: &mut Vec<u8>) -> Result<(), Limit> {
        let (mut cursor, budget) = (S::Cursor::default(), &Budget::default());
        for position in 0..count {
            self.name(position, &mut cursor, out);
            // A graph6 string is its own name.
            if self.common.member.kind != Kind::Graphs {
                out.extend_from_slice(b": ");
                text::write_ideal(self.stock.ideal(position, &mut cursor, budget)?, out);
            }
            out.push(b'\n');
        }
        Ok(())
    }
}
