//! The flags and steps that `resolve`, `product`, `shamash` and `iyengar` share.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::choices::one_of;
use super::destination::Destination;
use super::machine::{Devices, Resources, seconds};
use super::reading::OneIdeal;
use super::say;
use crate::backends::Engine;
use crate::base::error::{Error, Result};
use crate::base::files::buffered;
use crate::mathematics::resolution::Assembly;
use crate::read::{Given, generator_sets};
use crate::write;
use crate::write::document::Document;
use crate::{Backend, Budget, Kind, Verified};

/// Generators as the user lists them, from 0.
#[derive(Clone)]
pub struct Indices(pub Vec<usize>);

impl std::str::FromStr for Indices {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        generator_sets::indices(text).map(Self)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum AlgebraKind {
    Taylor,
    Pivot,
    FullPivot,
}

#[derive(clap::Args)]
pub struct Construction {
    /// The pivot set, such as 1,3 [default: the first smallest set with a gap]
    #[arg(long, value_name = "SET")]
    pivot_set: Option<Indices>,

    /// The pivot: a gap of the pivot set, or the generator of a full pivot
    #[arg(long, value_name = "H", value_parser = clap::value_parser!(u32).range(1..))]
    pivot: Option<u32>,

    /// The output format [default: by the extension of -o, or text]
    #[arg(long, value_parser = one_of(write::Format::NAMES))]
    format: Option<write::Format>,

    /// Check the result, and exit with status 1 if the check fails
    #[arg(long)]
    verify: bool,

    /// Refuse a result with more basis elements, or more products, than this
    #[arg(long, value_name = "N", default_value_t = 2_000_000)]
    max_cells: u64,

    /// Give up after this time; 0 sets no limit
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = seconds)]
    timeout: Duration,

    /// Say where the work was done
    #[arg(short, long)]
    verbose: bool,

    #[command(flatten)]
    pub destination: Destination,

    #[command(flatten)]
    pub input: OneIdeal,

    #[command(flatten)]
    devices: Devices,

    #[command(flatten)]
    resources: Resources,
}

impl Construction {
    /// `None` is a kind that has no pivot.
    pub fn kind(&self, kind: Option<AlgebraKind>) -> Result<Option<Kind>> {
        let (set, gap) =
            (self.pivot_set.clone().map(|set| set.0), self.pivot.map(|h| h as usize - 1));
        match kind {
            Some(AlgebraKind::Pivot) => Ok(Some(Kind::Pivot { set, gap })),
            _ if set.is_some() => {
                Err(Error::Invalid("--pivot-set goes only with --kind pivot".into()))
            }
            Some(AlgebraKind::FullPivot) => Ok(Some(Kind::FullPivot(gap))),
            _ if gap.is_some() => {
                Err(Error::Invalid("--pivot goes only with --kind pivot or full-pivot".into()))
            }
            Some(AlgebraKind::Taylor) => Ok(Some(Kind::Taylor)),
            None => Ok(None),
        }
    }

    pub fn algebra_kind(&self, kind: AlgebraKind) -> Result<Kind> {
        Ok(self.kind(Some(kind))?.expect("each of these has a kind"))
    }

    /// Reads the ideal, and calls `work` with it and the means to build complexes.
    pub fn with_ideal(&self, work: impl FnOnce(Given, &Assembly) -> Result<()>) -> Result<()> {
        // No part of a resolution repays the way to a GPU, but one that was asked for must exist.
        if self.devices.backend != Backend::Auto {
            if self.devices.backend == Backend::Gpu {
                super::machine::quieten_drivers();
            }
            Engine::new(self.devices.backend, self.devices.adapter.as_deref())?;
        }
        self.resources.start_threads()?;
        let budget =
            &Budget::default().with_memory(self.resources.memory()).with_timeout(self.timeout);
        let given = self.input.read(&self.destination, budget)?;
        if self.verbose {
            say("resolutions are built on the CPU");
        }
        let budget = &budget.after_waiting(given.waited);
        work(
            given,
            &Assembly { field: self.input.reading.field, budget, max_cells: self.max_cells },
        )
    }

    pub fn format(&self) -> write::Format {
        self.format
            .or_else(|| write::Format::of_file(self.destination.path()?))
            .unwrap_or(write::Format::Text)
    }

    pub fn verifies(&self) -> bool {
        self.verify
    }

    /// Nothing is written that failed its check, but for a complex that is marked as no resolution.
    pub fn publish(
        &self,
        document: &Document,
        budget: &Budget,
        verify: impl FnOnce() -> Result<Verified>,
    ) -> Result<()> {
        self.format().admit(document)?;
        let verified = self.verify.then(verify).transpose();
        if document.obstruction.is_some() {
            let notation = write::Notation::plain(document.ideal.ring());
            say(format_args!(
                "warning: {}",
                document.sentences(|monomial| notation.monomial(monomial))[0]
            ));
        }
        if verified.is_ok() || document.obstruction.is_some() {
            self.destination.write(self.format().kind_of_file(), |out| {
                buffered(Timed(out, budget.clone()), |out| self.format().write(document, out))
            })?;
        }
        verified?.inspect(|verified| say(verified.to_string().trim_end()));
        Ok(())
    }
}

/// Products and monomials are made as they are written, so writing is under the time limit too.
/// Waiting for whatever reads them is not.
struct Timed<'a>(&'a mut dyn Write, Budget);

impl Write for Timed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        let started = Instant::now();
        self.0.write(bytes).inspect(|_| self.1 = self.1.after_waiting(started.elapsed()))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
