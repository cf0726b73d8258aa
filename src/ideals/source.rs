//! Where the ideals of a sweep come from: text, a family, or a program.
//!
//! One thread takes [`Block`]s from a [`Source`], which should cost it little. The real work is in
//! a block, and any thread does it: first opening the block, which tells how many records it has,
//! and then reading any run of those into flat [`Records`].

use std::ops::Range;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::batch::Ideals;
use super::compact::Compact;
use crate::base::error::Result;
use crate::base::fingerprint::Extent;
use crate::base::rational::Rational;
use crate::{Budget, Limit};

pub(crate) trait Source: Send {
    /// `None` at the end. Remarks on the input that are no errors go to `warnings`.
    fn next_block(&mut self, warnings: &mut Vec<String>) -> Result<Option<Box<dyn Block>>>;

    /// Before the first block: goes on from the one that gave this [`Block::bookmark`]. If it
    /// cannot, the blocks that were done are opened again, and passed over.
    fn seek(&mut self, _bookmark: &[u64]) -> bool {
        false
    }

    /// Asks for blocks that fill a GPU, rather than a cache.
    fn enlarge_blocks(&mut self) {}

    fn description(&self) -> Description;

    /// The length and the digest of each file, if the input is just regular files.
    fn fingerprints(&self) -> Result<Option<Vec<Extent>>> {
        Ok(None)
    }
}

/// What is known of an input before it is read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Description {
    /// Of its files or its family, for people to read.
    pub names: Vec<String>,
    /// Each setting that the ideals depend on, under the name of its option. A stored run is
    /// resumed or merged only under the same ones.
    pub settings: Vec<(&'static str, serde_json::Value)>,
    /// The columns of the input that each record carries along.
    pub kept: Vec<String>,
    pub part: Option<PartOfFamily>,
    /// Whether it is a family, or a part of one, whose words the first name is.
    pub is_family: bool,
    /// Whether reading may wait for ever, as on a pipe.
    pub may_block: bool,
    /// About the number of records.
    pub total: Option<f64>,
    /// Lines on how it is read, which are added as that turns out.
    pub details: Arc<Mutex<Vec<String>>>,
}

/// One of so many parts that cover a family.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct PartOfFamily {
    pub family: String,
    pub number: u64,
    pub of: u64,
}

/// Adds the record at a position of its block. It pushes one ideal, or else none and says why.
pub(crate) type Reader<'a> =
    Box<dyn FnMut(usize, &Budget, &mut Records) -> Result<(), Box<Rejection>> + 'a>;

/// Consecutive records. Its methods are first called in the order in which they stand here.
pub(crate) trait Block: Send + Sync {
    /// Returns the number of records, which may be 0. Several threads open blocks at once.
    fn open(&mut self) -> Result<usize>;

    /// Tells it how many records come before it. Blocks are numbered in their order, one at a time.
    fn number(&mut self, _records_before: u64) {}

    /// Positions come in increasing order, perhaps with gaps.
    fn reader(&self) -> Reader<'_>;

    /// These records as a family holds them, if they have such a form.
    fn compact(&self, _positions: Range<usize>) -> Option<Compact<'_>> {
        None
    }

    /// Where a record stands, for messages.
    fn place(&self, position: usize) -> String;

    /// The digest of an input is the wrapping sum of these, however it was cut up.
    fn digest(&self, positions: Range<usize>) -> u64;

    /// What [`Source::seek`] needs to start again from this block. Checkpoints store it.
    fn bookmark(&self) -> Option<Vec<u64>> {
        None
    }

    /// About the share of the input that ends with this block.
    fn share_of_input(&self) -> Option<f64> {
        None
    }

    fn family_parameters(&self) -> FamilyParameters {
        FamilyParameters::default()
    }

    /// The warnings that reading has given since the last call.
    fn take_warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

/// The values of the columns `probability` and `family_degree`.
#[derive(Clone, Debug, Default)]
pub(crate) struct FamilyParameters {
    pub probability: Option<Rational>,
    pub degree: Option<u64>,
}

/// Why a record gave no ideal.
#[derive(Debug)]
pub(crate) struct Rejection {
    /// With the place, and perhaps below that the line itself.
    pub message: String,
    pub limit: Option<Limit>,
}

/// Records that have been read, each of them a row of these arrays.
#[derive(Clone, Debug, Default)]
pub(crate) struct Records {
    pub ideals: Ideals,
    /// `None` if nothing shows them.
    pub names: Option<Texts>,
    /// One for each of [`Description::kept`].
    pub kept: Vec<Texts>,
    /// The least and the greatest number of variables of the records that declare no ring.
    pub inferred_rings: Option<(usize, usize)>,
}

impl Records {
    /// Names the record in hand, in UTF-8.
    #[inline(always)]
    pub fn name(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        if let Some(names) = &mut self.names {
            write(&mut names.bytes);
        }
    }

    #[inline(always)]
    pub fn name_of(&self, row: usize) -> &[u8] {
        self.names.as_ref().map_or(&[], |names| names.get(row))
    }

    /// Gives the record in hand its kept cells.
    pub fn keep(&mut self, cells: &[String]) {
        let columns = self.kept.iter_mut().zip(cells);
        columns.for_each(|(column, cell)| column.bytes.extend_from_slice(cell.as_bytes()));
    }

    /// Says that the ring of the record in hand is just that of the variables which it names.
    #[inline]
    pub fn infer_ring(&mut self, variables: usize) {
        let (least, most) = self.inferred_rings.unwrap_or((variables, variables));
        self.inferred_rings = Some((least.min(variables), most.max(variables)));
    }

    /// Called after a [`Reader`], by its caller.
    #[inline(always)]
    pub fn end_record(&mut self, has_ideal: bool) {
        if !has_ideal {
            self.ideals.push_missing();
        }
        self.names.iter_mut().for_each(Texts::end_text);
        self.kept.iter_mut().for_each(Texts::end_text);
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        let texts = self.kept.iter().chain(&self.names);
        texts.fold(self.ideals.bytes(), |sum, texts| sum + texts.bytes.len())
    }

    pub fn clear(&mut self) {
        self.ideals.clear();
        self.kept.iter_mut().chain(&mut self.names).for_each(Texts::clear);
    }
}

/// A text for each row, in one allocation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Texts {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Texts {
    #[inline(always)]
    fn end_text(&mut self) {
        self.ends.push(self.bytes.len());
    }

    #[inline]
    pub fn get(&self, row: usize) -> &[u8] {
        &self.bytes[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }

    fn clear(&mut self) {
        self.bytes.clear();
        self.bytes.shrink_to(1 << 20);
        self.ends.clear();
    }
}
