//! What every layer stands on: budgets, errors, threads, vector levels, big numbers and files.

pub(crate) mod budget;
pub(crate) mod cancel;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod fingerprint;
pub(crate) mod instructions;
pub(crate) mod integer;
pub(crate) mod machine;
pub(crate) mod natural;
pub(crate) mod parallel;
pub(crate) mod rational;
pub(crate) mod setting;
pub(crate) mod sorting;
