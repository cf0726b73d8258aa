//! The figures of a sweep's table: summary CSV, plots, and the HTML report.

pub(crate) mod chart;
mod distribution;
mod drawing;
mod group;
mod measures;
mod plots;
pub(crate) mod report;
pub(crate) mod summary;
pub(crate) mod summary_csv;
mod sweep_table;
mod values;
