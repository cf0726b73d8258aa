//! The figures of a sweep's table: summary CSV, and the HTML report.

mod distribution;
mod group;
mod measures;
mod plots;
pub(crate) mod report;
pub(crate) mod summary;
pub(crate) mod summary_csv;
mod sweep_table;
mod values;
