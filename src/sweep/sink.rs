//! What takes the batches of a sweep, and hears how it is going.

use super::{Batch, Failure, Mark};
use crate::Statuses;
use crate::base::error::Result;

/// How far a sweep has come.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    pub(crate) mark: Mark,
    pub(crate) share: Option<f64>,
    pub(crate) devices: Vec<String>,
}

impl Progress {
    /// The ideals that are done, with those of other shards and of an earlier run.
    pub fn ideals(&self) -> u64 {
        self.mark.records
    }

    /// About the share of the input that they are, if that can be known.
    pub fn share(&self) -> Option<f64> {
        self.share
    }
}

/// How a sweep ended.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Completion {
    /// Of all the ideals, whether or not their rows were kept.
    pub statuses: Statuses,
    /// The ideals on which a cross-check agreed, and those that were too hard for it.
    pub cross_checks: [u64; 2],
    /// Where the work was done, in lines for people to read.
    pub details: Vec<String>,
}

/// Hears all that a sweep reports apart from its rows, on the thread that runs it. `()` is one that
/// prints the warnings.
pub trait Listener {
    /// A remark on the input, or a GPU fault that cost no row.
    fn warning(&mut self, message: &str);

    /// An ideal failed, whether or not its row is kept.
    fn failure(&mut self, _failure: &Failure) {}

    /// It comes after each part, and many times a second in any case. An error ends the sweep.
    fn progress(&mut self, _progress: &Progress) -> Result<()> {
        Ok(())
    }
}

impl Listener for () {
    fn warning(&mut self, message: &str) {
        use std::io::Write;
        _ = writeln!(std::io::stderr(), "warning: {message}");
    }
}

/// What a sink makes of some consecutive batches, on the thread that computed them. The more is
/// done here, the less is left for the one thread that takes the parts in order.
pub trait Part: Clone + Send + Sync + 'static {
    /// Whether it only writes cells as text. Large ones then come as their text, whose making
    /// counts against the limits of their rows.
    const WRITES_TEXT: bool = false;

    /// Takes the next batch.
    fn add(&mut self, batch: &Batch);

    /// About the memory that it takes, which bounds how many parts wait behind a slow ideal.
    fn bytes(&self) -> usize;
}

/// The batches as they are.
impl Part for Vec<Batch> {
    fn add(&mut self, batch: &Batch) {
        self.push(batch.clone());
    }

    fn bytes(&self) -> usize {
        self.iter().map(Batch::bytes).sum()
    }
}

/// Takes the rows of a sweep, a part at a time and in input order.
///
/// ```
/// use monores::{Batch, BatchSink, Error, Graph, Input, Listener, Sweep};
///
/// struct TotalRegularity(i64);
///
/// impl Listener for TotalRegularity {
///     fn warning(&mut self, message: &str) {
///         eprintln!("{message}");
///     }
/// }
///
/// impl BatchSink for TotalRegularity {
///     type Part = Vec<Batch>;
///
///     fn empty_part(&self) -> Vec<Batch> {
///         Vec::new()
///     }
///
///     fn take(&mut self, batches: Vec<Batch>) -> Result<(), Error> {
///         for batch in batches {
///             let (rows, reg) = (0..batch.indices().len(), &batch.columns()[0]);
///             self.0 += rows.filter_map(|row| reg.integer(row)).sum::<i64>();
///         }
///         Ok(())
///     }
/// }
///
/// let cycles = (3..9).map(|n| Graph::new(n, (0..n).map(|v| (v, (v + 1) % n))).unwrap());
/// let mut total = TotalRegularity(0);
/// Sweep::new(["reg"])?.run_batches(Input::ideals(cycles), &mut total)?;
/// assert_eq!(total.0, 1 + 1 + 2 + 2 + 2 + 3);
/// # Ok::<(), Error>(())
/// ```
pub trait BatchSink: Listener {
    /// What the workers fill.
    type Part: Part;

    /// Each part begins as a clone of this.
    fn empty_part(&self) -> Self::Part;

    /// Takes the next part. An error ends the sweep.
    fn take(&mut self, part: Self::Part) -> Result<()>;
}
