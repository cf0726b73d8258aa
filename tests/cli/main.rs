//! One module per command or promise, each driving the real binary.

mod common;
