//! The flags that say what a command may use of the machine.

use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::Backend;
use crate::base::error::Result;
use crate::base::machine;

#[derive(clap::Args)]
#[command(next_help_heading = "Machine")]
pub struct Resources {
    /// The number of CPU threads [default: all that the machine or the job has]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,

    /// The memory for all working tables together, such as 500M or 16G; a bare number is bytes
    /// [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<u64>,
}

fn size(text: &str) -> Result<u64, String> {
    let bytes = parse_size::parse_size(text).map_err(|_| "expected a size such as 500M or 16G")?;
    if bytes < 1_000_000 {
        Err("give at least 1M; a number without a unit is bytes".into())
    } else {
        Ok(bytes)
    }
}

/// For `--timeout`. Zero sets no limit.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds: f64 = text
        .parse()
        .ok()
        .filter(|&seconds| seconds >= 0.0)
        .ok_or("expected a number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).ok().filter(|_| seconds > 0.0).unwrap_or(Duration::MAX))
}

impl Resources {
    pub fn start_threads(&self) -> Result<()> {
        machine::start_threads(self.threads.map(usize::from))
    }

    pub fn memory(&self) -> u64 {
        self.max_memory.unwrap_or_else(machine::default_memory)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Machine")]
pub struct Devices {
    /// Where the kernels run
    #[arg(long, default_value = "auto", value_parser = backends())]
    pub backend: Backend,

    /// Use the adapter that `monores devices` gives the number N, or those whose names contain
    /// NAME; under auto, also a software one
    #[arg(long, value_name = "N|NAME")]
    pub adapter: Option<String>,
}

/// Without a desktop session, the Mesa layer that chooses GPUs prints errors as it looks for a
/// display, unless it is told where to look. The safe way to set a variable is to start again, so
/// this must come before any input is read.
pub fn quieten_drivers() {
    #[cfg(target_os = "linux")]
    if ["XDG_RUNTIME_DIR", "WAYLAND_DISPLAY"].iter().all(|name| std::env::var_os(name).is_none())
        // Unlike the arguments, these two agree where a loader started the program.
        && let (Ok(program), Ok(line)) = (std::env::current_exe(), std::fs::read("/proc/self/cmdline"))
        && let Some(line) = line.strip_suffix(b"\0")
    {
        use std::os::unix::{ffi::OsStrExt, process::CommandExt};
        let mut words = line.split(|&byte| byte == 0).map(std::ffi::OsStr::from_bytes);
        _ = std::process::Command::new(program)
            .arg0(words.next().unwrap_or_default())
            .args(words)
            .env("WAYLAND_DISPLAY", "/dev/null")
            .exec();
    }
}

fn backends() -> impl TypedValueParser<Value = Backend> {
    let names = [
        ("auto", "CPU threads, joined by each hardware GPU once a sweep has run for a moment"),
        ("cpu", "Vector code on all threads"),
        ("gpu", "The shaders, on a software adapter if there is no other"),
    ];
    let parser =
        PossibleValuesParser::new(names.map(|(name, help)| PossibleValue::new(name).help(help)));
    parser.map(|name| match &name[..] {
        "cpu" => Backend::Cpu,
        "gpu" => Backend::Gpu,
        _ => Backend::Auto,
    })
}
