//! An open GPU: its pipelines, its scratch memory, its traffic, and whether it can still be trusted.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::adapter::is_hardware;
use super::lane::UNIFORM_BYTES;
use super::records::SCRATCH_WIDTH;
use super::{Scratch, Shader, describe};
use crate::base::error::{Error, Result};

/// A real fault, provoked on purpose to test the way back to the CPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Injected {
    Lost,
    Allocation,
    Unfinished,
    /// The command with this number, or the whole submission, is left out and reported as done.
    Dropped(Option<usize>),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub injected: Option<Injected>,
    /// `None` for what suits the adapter.
    pub scratch: Option<Scratch>,
}

impl Settings {
    pub fn from_environment() -> Result<Self> {
        let value = |name| std::env::var(name).unwrap_or_default();
        let injected = match value("MONORES_INJECT_GPU_FAULT").as_str() {
            "" => None,
            "lost" => Some(Injected::Lost),
            "allocation" => Some(Injected::Allocation),
            "unfinished" => Some(Injected::Unfinished),
            "dropped" => Some(Injected::Dropped(None)),
            // Two uploads and a clearing come before the first pass.
            "skipped" => Some(Injected::Dropped(Some(3))),
            _ => Err(Error::Invalid(
                "MONORES_INJECT_GPU_FAULT is lost, allocation, unfinished, dropped or skipped"
                    .into(),
            ))?,
        };
        let scratch = match value("MONORES_GPU_SCRATCH").as_str() {
            "" => None,
            "buffer" => Some(Scratch::Buffer),
            _ => Err(Error::Invalid("MONORES_GPU_SCRATCH is buffer, or else not set".into()))?,
        };
        Ok(Self { injected, scratch })
    }
}

#[derive(Default)]
struct Traffic {
    workgroups: [u64; Shader::ALL.len()],
    loads: u64,
    bytes_up: u64,
    bytes_down: u64,
    time: Duration,
}

#[derive(Clone)]
pub(super) enum Memory {
    Buffer(wgpu::Buffer),
    Image(wgpu::TextureView),
}

pub(crate) struct Device {
    pub name: String,
    pub is_hardware: bool,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) bindings: wgpu::BindGroupLayout,
    pub(super) settings: Settings,
    kind_of_scratch: Scratch,
    /// With their words. Lanes take the two in turn, so that a load need not wait for the one before.
    scratch: [Mutex<Option<(u32, Memory)>>; 2],
    lanes: AtomicU32,
    pipelines: [OnceLock<wgpu::ComputePipeline>; Shader::ALL.len()],
    loads: AtomicU32,
    traffic: Mutex<Traffic>,
    /// The first fault. After one, nothing more that the device returns is used.
    fault: Arc<OnceLock<String>>,
    has_warned: AtomicBool,
}

impl Device {
    pub fn open(adapter: &wgpu::Adapter, settings: Settings) -> Result<Self> {
        let (name, is_hardware) = (describe(adapter), is_hardware(adapter));
        let opened = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor::default()));
        let (device, queue) =
            opened.map_err(|error| Error::Failed(format!("cannot open {name}: {error}")))?;
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            _ = on_error.set(error.to_string())
        }));
        device.set_device_lost_callback(move |_, why| {
            _ = on_loss.set(format!("the device was lost {why}"))
        });
        let suited = if is_hardware { Scratch::Buffer } else { Scratch::Image };
        let kind_of_scratch = settings.scratch.unwrap_or(suited);
        Ok(Self {
            name,
            is_hardware,
            bindings: bindings(&device, kind_of_scratch),
            device,
            queue,
            settings,
            kind_of_scratch,
            scratch: Default::default(),
            lanes: AtomicU32::default(),
            pipelines: Default::default(),
            // Memory that another process left behind should not bear a stamp of this one.
            loads: AtomicU32::new(std::process::id() << 16),
            traffic: Mutex::default(),
            fault,
            has_warned: AtomicBool::default(),
        })
    }

    /// Compiled when first used.
    pub(super) fn pipeline(&self, shader: Shader) -> &wgpu::ComputePipeline {
        self.pipelines[shader as usize].get_or_init(|| {
            let label = Some(shader.name());
            let module = self.device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label,
                source: wgpu::ShaderSource::Wgsl(shader.source(self.kind_of_scratch).into()),
            });
            let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts: &[Some(&self.bindings)],
                ..Default::default()
            });
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&layout),
                module: &module,
                entry_point: Some("main"),
                // Each shader clears as much of its workgroup memory as it uses.
                compilation_options: wgpu::PipelineCompilationOptions {
                    zero_initialize_workgroup_memory: false,
                    ..Default::default()
                },
                cache: None,
            })
        })
    }

    pub(super) fn next_lane(&self) -> u32 {
        self.lanes.fetch_add(1, Ordering::Relaxed)
    }

    /// At least this many words.
    pub(super) fn scratch(&self, lane: u32, words: u32) -> Memory {
        let mut scratch =
            self.scratch[lane as usize % 2].lock().unwrap_or_else(PoisonError::into_inner);
        scratch.take_if(|(own, _)| *own < words);
        let words = words.max(SCRATCH_WIDTH).next_power_of_two();
        let make = || match self.kind_of_scratch {
            Scratch::Buffer => Memory::Buffer(self.device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: 4 * u64::from(words),
                usage: wgpu::BufferUsages::STORAGE,
                mapped_at_creation: false,
            })),
            Scratch::Image => {
                let size = [SCRATCH_WIDTH, words / SCRATCH_WIDTH];
                let usage = wgpu::TextureUsages::STORAGE_BINDING;
                let image = image(&self.device, size, wgpu::TextureFormat::R32Uint, usage);
                Memory::Image(image.create_view(&Default::default()))
            }
        };
        scratch.get_or_insert_with(|| (words, make())).1.clone()
    }

    /// Odd, and different from the 2^31 before it.
    pub(super) fn next_stamp(&self) -> u32 {
        (self.loads.fetch_add(1, Ordering::Relaxed) << 1 | 1).wrapping_mul(0x9e37_79b1)
    }

    /// How long a load may take, behind those of all other lanes, before the device counts as hung.
    pub(super) fn patience(&self) -> Duration {
        Duration::from_secs(if self.is_hardware { 60 } else { 600 })
    }

    pub(super) fn fail(&self, why: impl ToString) {
        _ = self.fault.set(why.to_string());
    }

    pub fn has_failed(&self) -> bool {
        self.fault.get().is_some()
    }

    /// The warning about a fault, for the first caller after it.
    pub fn take_warning(&self) -> Option<String> {
        let why = self.fault.get().filter(|_| !self.has_warned.swap(true, Ordering::Relaxed))?;
        let why = itertools::join(why.split_whitespace(), " ");
        Some(format!("{} failed ({why}); its work is redone on the CPU", self.name))
    }

    pub(super) fn count_traffic(
        &self,
        passes: impl Iterator<Item = (Shader, u32)>,
        bytes_up: usize,
        bytes_down: usize,
        time: Duration,
    ) {
        let mut traffic = self.traffic.lock().unwrap_or_else(PoisonError::into_inner);
        passes
            .for_each(|(shader, groups)| traffic.workgroups[shader as usize] += u64::from(groups));
        traffic.loads += 1;
        traffic.bytes_up += bytes_up as u64;
        traffic.bytes_down += bytes_down as u64;
        traffic.time += time;
    }

    /// A line for the device, and one for each shader that has run.
    pub fn traffic_report(&self) -> Vec<String> {
        let traffic = self.traffic.lock().unwrap_or_else(PoisonError::into_inner);
        let Traffic { workgroups, loads, bytes_up, bytes_down, time } = &*traffic;
        let all = format!(
            "{}: {loads} submissions, {bytes_up} bytes up, {bytes_down} bytes down, {:.3} s waited",
            self.name,
            time.as_secs_f64()
        );
        let used = Shader::ALL.iter().zip(workgroups).filter(|(_, groups)| **groups > 0);
        let lines =
            used.map(|(shader, groups)| format!("shader {}: {groups} workgroups", shader.name()));
        std::iter::once(all).chain(lines).collect()
    }
}

/// Twin of the bindings in `dispatch.wgsl`, `polarised.wgsl` and the two files for scratch.
fn bindings(device: &wgpu::Device, scratch: Scratch) -> wgpu::BindGroupLayout {
    use wgpu::{BindingType, BufferBindingType};
    let storage = BindingType::Buffer {
        ty: BufferBindingType::Storage { read_only: false },
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    let view_dimension = wgpu::TextureViewDimension::D2;
    let texels = |access| BindingType::StorageTexture {
        access,
        format: wgpu::TextureFormat::Rgba32Uint,
        view_dimension,
    };
    let types = [
        BindingType::Buffer {
            ty: BufferBindingType::Uniform,
            has_dynamic_offset: true,
            min_binding_size: std::num::NonZero::new(UNIFORM_BYTES),
        },
        texels(wgpu::StorageTextureAccess::ReadOnly),
        storage,
        match scratch {
            Scratch::Buffer => storage,
            Scratch::Image => BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::ReadWrite,
                format: wgpu::TextureFormat::R32Uint,
                view_dimension,
            },
        },
        texels(wgpu::StorageTextureAccess::WriteOnly),
    ];
    let visibility = wgpu::ShaderStages::COMPUTE;
    let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = (0..).zip(types).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

pub(super) fn image(
    device: &wgpu::Device,
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    })
}
