//! Export formats, statistics and the report.
