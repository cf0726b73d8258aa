//! `monores devices`

use itertools::Itertools;

use super::destination::Destination;
use super::machine::quieten_drivers;
use crate::backends::{self, Backend};
use crate::base::error::Result;
use crate::base::machine;
use crate::kernels;

/// List the GPUs and vector instructions found, and what each back end will use
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  monores devices\n  WGPU_BACKEND=vulkan monores devices")]
pub struct Arguments {
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        quieten_drivers();
        let cpu =
            format!("{} threads with {}", machine::default_threads(), kernels::instruction_set());
        let [auto, forced] = [Backend::Auto, Backend::Gpu].map(backends::adapters_of);
        self.destination.write("txt", |out| {
            writeln!(out, "CPU: {cpu}, {:.1} GB of memory", machine::memory() as f64 / 1e9)?;
            for (number, adapter) in (1..).zip(backends::all_adapters()) {
                writeln!(out, "GPU: {adapter} (--adapter {number})")?;
            }
            let auto = match auto {
                Ok(names) => names.iter().map(|name| format!(" and {name}")).join(""),
                Err(why) => format!("; {why}"),
            };
            writeln!(out, "--backend auto uses: the CPU{auto}")?;
            let forced = match forced {
                Ok(names) => names.join(", "),
                Err(why) => format!("nothing; {why}"),
            };
            writeln!(out, "--backend gpu uses: {forced}")
        })
    }
}
