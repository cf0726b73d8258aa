//! The one error type of the crate.

use std::fmt::Display;
use std::io;

use crate::Limit;

/// Why an operation gave no answer. The message names the place and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The arguments or the input make no sense.
    #[error("{0}")]
    Invalid(String),
    /// The computation ran into a limit of time or size.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// A sound request could not be carried out, or its result failed a check.
    #[error("{0}")]
    Failed(String),
    /// Reading or writing failed.
    #[error("{context}: {source}")]
    Io {
        /// What was being done.
        context: String,
        /// What the operating system said.
        source: io::Error,
    },
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// For `map_err`: says what was being done when an I/O error struck.
    pub(crate) fn io(context: impl Display) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { context: context.to_string(), source }
    }
}
