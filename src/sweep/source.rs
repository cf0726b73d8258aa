//! Where the ideals of a sweep come from. One thread cuts records, and any thread parses them.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::error::Result;
use crate::ideals::Subject;
use crate::{Budget, Limit};

pub(crate) trait Source: Send {
    /// `None` at the end. Remarks on the input that are no errors go to `warnings`.
    fn next_chunk(&mut self, warnings: &mut Vec<String>) -> Result<Option<Box<dyn Chunk>>>;

    /// Asks for chunks of about this size next.
    fn enlarge_chunks(&mut self, bytes: usize);

    /// Of the input as it is stored.
    fn bytes_read(&self) -> u64;
}

/// From a position in a chunk to its record. The ideal is large to move, so it is put in the place
/// of an earlier one, whose memory it may take over.
pub(crate) type Parser<'a> = Box<dyn FnMut(usize, &Budget, &mut Subject) -> Record<'a> + 'a>;

/// Consecutive records that are not yet parsed.
pub(crate) trait Chunk: Send + Sync {
    /// Counted from 0 over the whole input.
    fn records(&self) -> Range<u64>;

    fn parser(&self) -> Parser<'_>;

    /// Where a record stands, for messages.
    fn place(&self, position: usize) -> String;

    /// The digest of an input is the wrapping sum of these, however it was cut up.
    fn digest(&self, positions: Range<usize>) -> u64;

    /// The warnings that parsing has given since the last call.
    fn take_warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

pub(crate) struct Record<'a> {
    /// In UTF-8.
    pub name: Cow<'a, [u8]>,
    /// The cells of the input's columns that are kept.
    pub kept: Vec<String>,
    pub rejection: Option<Box<Rejection>>,
}

/// Why a record gave no ideal.
pub(crate) struct Rejection {
    /// With the place.
    pub message: String,
    pub limit: Option<Limit>,
}
