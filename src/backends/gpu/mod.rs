//! Adapters, buffers and dispatch. There is no mathematics here; see [`crate::backends::offload`].
//!
//! A shader is an entry of [`Shader`], its records are in [`records`], and a [`Lane`] runs a
//! [`Load`] of its passes.

mod adapter;
mod allotment;
mod device;
mod lane;
mod load;
pub(crate) mod records;
mod shaders;
#[cfg(test)]
mod tests;

pub(crate) use adapter::{Choice, adapters, choose, describe};
pub(crate) use device::{Device, Injected, Settings};
pub(crate) use lane::{Lane, Results};
pub(crate) use load::{Groups, Load};
pub(crate) use shaders::{Scratch, Shader};
