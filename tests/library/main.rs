//! The crate as a program that depends on it sees it.

mod first_release;
mod layers;
mod second_release;
mod sweep;
