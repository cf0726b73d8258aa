//! Reading ideals: one file per form, and detection.
