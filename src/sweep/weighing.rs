//! A summary of a family, or a search of it, in which one row stands for each class of ideals.
//!
//! The CPU or a GPU sorts the piece into classes, straight from the family's words. The first ideal
//! of each then takes the usual way, so its cells and its witnesses are those of any other sweep.

use std::time::Duration;

use super::Part;
use super::queue::Piece;
use super::worker::{Report, Worker};
use crate::ideals::compact::Class;
use crate::invariants::classes;

/// After a vain try, this many pieces go row by row.
const PAUSE: u32 = 16;
/// For the rows of all classes. Past that, they are better shared out one by one.
const MOST_TIME: Duration = Duration::from_secs(1);

impl Worker<'_> {
    /// `None`, with the part as it was, unless all of the piece is done and nothing failed.
    pub(super) fn run_by_classes<P: Part>(
        &mut self,
        piece: &Piece,
        most_rows: u64,
        part: &mut P,
    ) -> Option<Report> {
        let invariants = self.plan.weighs.as_ref().filter(|_| piece.put_off.is_none())?;
        self.pause = self.pause.saturating_sub(1);
        let ideals = (self.pause == 0).then(|| piece.block.compact(piece.positions.clone()))??;
        let mask = classes::mask(&ideals, invariants)?;
        let budget = self.memory.small.with_deadline(self.allowance.restart(), self.plan.timeout);
        let mut found = match &mut self.staging {
            Some(staging) => staging.classes(&ideals, mask, self.plan.timeout),
            None => classes::on_cpu(&ideals, mask, &budget),
        }?;
        found.classes.sort_unstable();
        let (staging, mut trial) = (self.staging.take(), part.clone());
        let row = |class: &Class| (piece.positions.start + class.first as usize, class.count);
        let mut report =
            self.run_rows(piece, found.classes.iter().map(row), (u64::MAX, MOST_TIME), &mut trial);
        self.staging = staging;
        if !report.failures.is_empty()
            || report.has_weights && !self.plan.counts
            || report.rows >= most_rows
            || report.records.end - piece.start() < piece.positions.len() as u64
        {
            self.pause = PAUSE;
            return None;
        }
        report.routes.move_to_gpu(self.plan, found.on_gpu);
        *part = trial;
        Some(report)
    }
}
