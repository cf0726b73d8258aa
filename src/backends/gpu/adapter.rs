//! Which GPUs there are, and which of them a back end uses.

use itertools::Itertools;
use wgpu::{Adapter, DeviceType};

use super::allotment::{Allotment, Card, allotment};
use crate::Backend;
use crate::base::error::{Error, Result};
use crate::base::setting::{advice, setting};

/// The adapters that can run compute shaders, the most promising first. Users number them from 1.
/// Honours `WGPU_BACKEND`, and `WGPU_VALIDATION` for the drivers' own checks.
pub(crate) fn adapters() -> Vec<Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    let descriptor = descriptor.with_env();
    let backends = descriptor.backends;
    let found = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends));
    let computes = |adapter: &Adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    };
    let rank = |adapter: &Adapter| {
        (!is_hardware(adapter), adapter.get_info().device_type != DeviceType::DiscreteGpu)
    };
    found.into_iter().filter(computes).sorted_by_key(rank).collect()
}

pub(super) fn is_hardware(adapter: &Adapter) -> bool {
    adapter.get_info().device_type != DeviceType::Cpu
}

pub(crate) fn describe(adapter: &Adapter) -> String {
    let info = adapter.get_info();
    let place = match &info.device_pci_bus_id[..] {
        _ if !is_hardware(adapter) => "software".into(),
        "" => "hardware".into(),
        bus => format!("hardware at {bus}"),
    };
    format!("{} [{:?}, {place}]", info.name, info.backend)
}

#[derive(Default)]
pub(crate) struct Choice {
    pub adapters: Vec<Adapter>,
    /// Why no card is used, though this process was given some.
    pub warning: Option<String>,
}

/// The adapters that a back end uses. `wanted` is a number, or any part of a name in any case; it
/// overrules what the job was allotted.
pub(crate) fn choose(backend: Backend, wanted: Option<&str>) -> Result<Choice> {
    if backend == Backend::Cpu {
        return Ok(Choice::default());
    }
    let from_environment = std::env::var("WGPU_ADAPTER_NAME").ok().filter(|name| !name.is_empty());
    let wanted = wanted.or(from_environment.as_deref());
    let all = adapters();
    let mut choice = match wanted {
        Some(wanted) if !all.is_empty() => Choice { adapters: named(&all, wanted)?, warning: None },
        _ => allotted(&all),
    };
    if backend == Backend::Gpu {
        if let Some(warning) =
            choice.warning.take_if(|_| all.is_empty() || all.iter().any(is_hardware))
        {
            return Err(if all.is_empty() {
                Error::Failed(warning)
            } else {
                Error::Invalid(warning)
            });
        }
        choice.adapters.extend(all.iter().filter(|adapter| !is_hardware(adapter)).cloned());
        choice.adapters.truncate(1);
    }
    if choice.adapters.is_empty() && (backend == Backend::Gpu || wanted.is_some()) {
        return Err(Error::Failed(if all.is_empty() {
            advice!(
                "no GPU adapter was found. Install the Vulkan driver of your GPU, or the software \
             one (Debian and Ubuntu: apt install mesa-vulkan-drivers libvulkan1), or give {}",
                "backend cpu"
            )
            .into()
        } else {
            format!("this job was given no GPU. Ask the scheduler for one, or {}", advice(&all))
        }));
    }
    Ok(choice)
}

fn advice(all: &[Adapter]) -> String {
    let numbered =
        (1..).zip(all).map(|(number, adapter)| format!("{number}: {}", describe(adapter)));
    format!("choose with {} among {}", setting("adapter N"), { numbered }.join(", "))
}

fn named(all: &[Adapter], wanted: &str) -> Result<Vec<Adapter>> {
    let names = all.iter().map(|adapter| adapter.get_info().name).collect_vec();
    let chosen = called(&names, wanted).into_iter().map(|position| all[position].clone());
    let chosen = on_one_interface(chosen.collect());
    if chosen.is_empty() {
        return Err(Error::Invalid(format!("no adapter is called `{wanted}`; {}", advice(all))));
    }
    Ok(chosen)
}

/// A number of one or two digits is a position; a longer one, such as 4090, is part of a name.
pub(super) fn called(names: &[String], wanted: &str) -> Vec<usize> {
    match wanted.parse::<usize>() {
        Ok(number @ ..100) => (0..names.len()).filter(|position| position + 1 == number).collect(),
        _ => names
            .iter()
            .positions(|name| name.to_lowercase().contains(&wanted.to_lowercase()))
            .collect(),
    }
}

fn allotted(all: &[Adapter]) -> Choice {
    let hardware =
        on_one_interface(all.iter().filter(|adapter| is_hardware(adapter)).cloned().collect());
    let card = |adapter: &Adapter| {
        let info = adapter.get_info();
        Card { vendor: info.vendor, name: info.name, bus: info.device_pci_bus_id }
    };
    let Allotment { cards, unmatched, without_driver } =
        allotment(&hardware.iter().map(card).collect_vec(), |name| std::env::var(name).ok());
    let warning = |setting| {
        format!(
            "no GPU is used, since {setting} does not say which are this job's; {}",
            advice(all)
        )
    };
    let lacking = |setting| {
        let choice =
            if hardware.is_empty() { String::new() } else { format!(". Or {}", advice(all)) };
        format!(
            "no GPU is used: {setting} gives this job one, but no Vulkan driver for it was found. \
             NVIDIA's comes with nvidia-vulkan-icd (Debian) or libnvidia-gl (Ubuntu), and into a \
             container with NVIDIA_DRIVER_CAPABILITIES=all; AMD's and Intel's come with \
             mesa-vulkan-drivers. Each also needs libvulkan1{choice}"
        )
    };
    Choice {
        adapters: cards.into_iter().map(|card| hardware[card].clone()).collect(),
        warning: without_driver.map(lacking).or(unmatched.map(warning)),
    }
}

/// One card can show up under two graphics interfaces.
fn on_one_interface(mut adapters: Vec<Adapter>) -> Vec<Adapter> {
    let interface = adapters.first().map(|adapter| adapter.get_info().backend);
    adapters.retain(|adapter| Some(adapter.get_info().backend) == interface);
    adapters
}
