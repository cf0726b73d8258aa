//! One thread's buffers on a device. It submits a load, and accepts only results that prove whole.
//!
//! A driver may drop any command and still report success, and the buffers then hold the load
//! before. So each load has a stamp of its own. Every workgroup signs its pass with that stamp, as
//! it found it in both the input and the parameters, and a last pass ties each word of the results
//! to it. Twin of `dispatch.wgsl` and `checksum.wgsl`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use wgpu::BufferUsages as Usage;

use super::device::{Memory, image};
use super::load::Pass;
use super::records::{CHECKSUM_WORDS, ChecksumPass, Dispatch, INPUT_WIDTH, RECORD_TEXELS};
use super::{Device, Groups, Injected, Load, Shader};

const MOST_GROUPS: u32 = 65_535;
const CANARY_ROUNDS: u32 = 4;
/// Each dispatch has this much of the uniform buffer: its record, its parameters, and from
/// `UNIFORM_BYTES` on its numbers of workgroups.
const DISPATCH_BYTES: usize = 256;
pub(super) const UNIFORM_BYTES: u64 = 64;

pub(crate) struct Lane {
    pub device: Arc<Device>,
    number: u32,
    /// All of these only grow.
    input: Option<wgpu::Texture>,
    records: Option<wgpu::Texture>,
    uniforms: Option<wgpu::Buffer>,
    output: Option<wgpu::Buffer>,
    read_back: Option<wgpu::Buffer>,
    words: Vec<u32>,
}

/// The output of a load that has been proved whole.
#[derive(Clone, Copy)]
pub(crate) struct Results<'a> {
    load: &'a Load,
    words: &'a [u32],
    /// From submission to read-back.
    pub time: Duration,
}

impl<'a> Results<'a> {
    #[inline]
    pub fn word(&self, address: u32) -> u32 {
        self.words[(address - self.load.first_read_back) as usize]
    }

    #[inline]
    pub fn words(&self, address: u32, count: u32) -> &'a [u32] {
        &self.words[(address - self.load.first_read_back) as usize..][..count as usize]
    }
}

/// The output words after those of the load. A signature for each pass follows.
#[derive(Clone, Copy)]
struct Ledger {
    alarm: u32,
    checksum: u32,
    signatures: u32,
}

impl Lane {
    pub fn new(device: Arc<Device>) -> Self {
        let (input, records, uniforms, output, read_back, words) = Default::default();
        Self {
            number: device.next_lane(),
            device,
            input,
            records,
            uniforms,
            output,
            read_back,
            words,
        }
    }

    /// `None` if the device has failed, now or before. The load is used up.
    pub fn run<'a>(&'a mut self, load: &'a mut Load) -> Option<Results<'a>> {
        let words = load.output_words - load.first_read_back;
        let ledger = Ledger {
            alarm: load.output(1),
            checksum: load.output(1),
            signatures: load.output(load.passes.len() as u32 + 1),
        };
        load.pass(
            Shader::Checksum,
            Groups::Exactly(words.div_ceil(CHECKSUM_WORDS).max(1)),
            ChecksumPass { first_word: load.first_read_back, words, sum: ledger.checksum },
        );
        let rows = (load.input.len() + 1).div_ceil(INPUT_WIDTH as usize);
        load.input.resize(rows * INPUT_WIDTH as usize, [0; 4]);

        let injected = self.device.settings.injected;
        // A fault is hardest to see when the buffers hold the answers to the same questions.
        let rehearsal =
            injected.filter(|fault| matches!(fault, Injected::Dropped(_))).map(|_| None);
        let mut time = Duration::ZERO;
        for injected in rehearsal.into_iter().chain([injected]) {
            if self.device.has_failed() {
                return None;
            }
            // wgpu panics in some calls on a lost device.
            match catch_unwind(AssertUnwindSafe(|| self.attempt(load, ledger, injected))) {
                Ok(Ok(taken)) => time = taken,
                Ok(Err(why)) => self.device.fail(why),
                Err(_) => self.device.fail("the device was lost"),
            }
        }
        (!self.device.has_failed()).then_some(Results { load, words: &self.words, time })
    }

    fn attempt(
        &mut self,
        load: &mut Load,
        ledger: Ledger,
        injected: Option<Injected>,
    ) -> Result<Duration, String> {
        let stamp = self.device.next_stamp();
        let last = load.input.len() - 1;
        (load.input[0], load.input[last]) = ([stamp; 4], [stamp; 4]);
        // Compiling is not the time of any ideal.
        load.passes.iter().for_each(|pass| _ = self.device.pipeline(pass.shader));
        let started = Instant::now();
        let submission = self.submit(load, ledger, stamp, injected)?;
        self.read(submission, load.output_words - load.first_read_back)?;
        let results = Results { load, words: &self.words, time: started.elapsed() };
        verify(results, ledger, stamp)?;
        let shaders = load.passes.iter().map(|pass| (pass.shader, groups_of(pass, results)));
        let [up, down] = [size_of_val(&load.input[..]), size_of_val(&self.words[..])];
        self.device.count_traffic(shaders, up, down, results.time);
        Ok(results.time)
    }

    fn submit(
        &mut self,
        load: &Load,
        ledger: Ledger,
        stamp: u32,
        injected: Option<Injected>,
    ) -> Result<wgpu::SubmissionIndex, String> {
        let gpu = self.device.clone();
        let Device { device, queue, .. } = &*gpu;
        let dispatches = dispatches(load, ledger, stamp, injected);
        let mut output_bytes = 4 * u64::from(load.output_words);
        let read_back_from = 4 * u64::from(load.first_read_back);
        let read_back_bytes = output_bytes - read_back_from;
        match injected {
            Some(Injected::Lost) => device.destroy(),
            Some(Injected::Allocation) => output_bytes = 2 * device.limits().max_buffer_size,
            _ => {}
        }
        let rows = load.input.len() as u32 / INPUT_WIDTH;
        let record_rows = if load.has_records { RECORD_TEXELS / INPUT_WIDTH } else { 1 };
        let [input, records] =
            [(&mut self.input, rows), (&mut self.records, record_rows)].map(|(place, rows)| {
                place.take_if(|texture| texture.height() < rows);
                let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_DST;
                let size = [INPUT_WIDTH, rows.next_power_of_two()];
                &*place.get_or_insert_with(|| {
                    image(device, size, wgpu::TextureFormat::Rgba32Uint, usage)
                })
            });
        let uniforms = grown(
            device,
            &mut self.uniforms,
            (DISPATCH_BYTES * dispatches.len()) as u64,
            Usage::UNIFORM | Usage::INDIRECT | Usage::COPY_DST,
        );
        let usage = Usage::STORAGE | Usage::COPY_DST | Usage::COPY_SRC;
        let output = grown(device, &mut self.output, output_bytes, usage);
        let usage = Usage::MAP_READ | Usage::COPY_DST;
        let read_back = grown(device, &mut self.read_back, read_back_bytes, usage);
        let scratch = gpu.scratch(self.number, load.scratch_words);
        let bindings = [[input, records], [records, input]]
            .map(|images| bind(&gpu, uniforms, images, output, &scratch));
        if gpu.has_failed() {
            return Err("its buffers could not be made".into());
        }

        let mut commands = 0..;
        let mut keeps_next = || {
            let command = commands.next();
            !matches!(injected, Some(Injected::Dropped(only)) if only.is_none() || only == command)
        };
        if keeps_next() {
            let layout = wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some(16 * INPUT_WIDTH),
                ..Default::default()
            };
            let size =
                wgpu::Extent3d { width: INPUT_WIDTH, height: rows, depth_or_array_layers: 1 };
            queue.write_texture(
                input.as_image_copy(),
                bytemuck::cast_slice(&load.input),
                layout,
                size,
            );
        }
        if keeps_next() {
            let words: Vec<_> = dispatches.iter().map(|dispatch| dispatch.1).collect();
            queue.write_buffer(uniforms, 0, bytemuck::cast_slice(words.as_flattened()));
        }
        let mut encoder = device.create_command_encoder(&Default::default());
        if keeps_next() {
            encoder.clear_buffer(output, 0, Some(output_bytes));
        }
        let numbered: Vec<_> = (0..)
            .step_by(DISPATCH_BYTES)
            .zip(dispatches.iter().map(|dispatch| dispatch.0))
            .collect();
        let is_counted = |pass: &Pass| matches!(pass.groups, Groups::CountedAt(_));
        for run in numbered.chunk_by(|_, b| !is_counted(&b.1)) {
            for &(offset, pass) in run {
                if let Groups::CountedAt(word) = pass.groups {
                    let (from, to) = (4 * u64::from(word), offset + UNIFORM_BYTES);
                    encoder.copy_buffer_to_buffer(output, from, uniforms, to, 4);
                }
            }
            let mut compute = encoder.begin_compute_pass(&Default::default());
            for &(offset, pass) in run.iter().filter(|_| keeps_next()) {
                compute.set_pipeline(gpu.pipeline(pass.shader));
                compute.set_bind_group(
                    0,
                    &bindings[usize::from(pass.reads_records)],
                    &[offset as u32],
                );
                match pass.groups {
                    Groups::Exactly(groups) => compute.dispatch_workgroups(groups, 1, 1),
                    Groups::CountedAt(_) => {
                        compute.dispatch_workgroups_indirect(uniforms, offset + UNIFORM_BYTES)
                    }
                }
            }
        }
        if keeps_next() {
            encoder.copy_buffer_to_buffer(output, read_back_from, read_back, 0, read_back_bytes);
        }
        queue.submit([encoder.finish()]).ok_or_else(|| "the work was not accepted".into())
    }

    fn read(&mut self, submission: wgpu::SubmissionIndex, words: u32) -> Result<(), String> {
        let (buffer, bytes) = (self.read_back.as_ref().expect("it was made"), 4 * u64::from(words));
        let (sender, mapped) = channel();
        buffer.map_async(wgpu::MapMode::Read, ..bytes, move |outcome| _ = sender.send(outcome));
        // Another lane's poll may be the one that delivers the callback, so ask until it is here.
        let outcome = loop {
            let wait = wgpu::PollType::Wait {
                submission_index: Some(submission.clone()),
                timeout: Some(self.device.patience()),
            };
            self.device.device.poll(wait).map_err(|error| error.to_string())?;
            match mapped.recv_timeout(Duration::from_millis(1)) {
                Err(RecvTimeoutError::Timeout) if !self.device.has_failed() => {}
                outcome => break outcome,
            }
        };
        outcome.map_err(|error| error.to_string())?.map_err(|error| error.to_string())?;
        let view = buffer.get_mapped_range(..bytes).map_err(|error| error.to_string())?;
        self.words.resize(words as usize, 0);
        bytemuck::cast_slice_mut(&mut self.words).copy_from_slice(&view);
        drop(view);
        buffer.unmap();
        Ok(())
    }
}

/// The passes, cut to the size of a dispatch, each with its part of the uniform buffer.
fn dispatches(
    load: &Load,
    ledger: Ledger,
    stamp: u32,
    injected: Option<Injected>,
) -> Vec<(Pass, [u32; DISPATCH_BYTES / 4])> {
    let canary_value =
        (0..CANARY_ROUNDS).fold(0, |canary, round| canary * canary + 3 * canary + 1 + round);
    let mut dispatches = Vec::new();
    for (signature, &pass) in (ledger.signatures..).zip(&load.passes) {
        let all = match pass.groups {
            Groups::Exactly(groups) => groups - u32::from(injected == Some(Injected::Unfinished)),
            Groups::CountedAt(_) => 1,
        };
        for first_group in (0..all.max(1)).step_by(MOST_GROUPS as usize) {
            let dispatch = Dispatch {
                stamp,
                last_texel: if pass.reads_records { 0 } else { load.input.len() as u32 - 1 },
                first_group,
                signature,
                alarm: ledger.alarm,
                canary_rounds: CANARY_ROUNDS,
                canary_value,
                unused: 0,
            };
            let mut words = [0; DISPATCH_BYTES / 4];
            words[..8].copy_from_slice(bytemuck::cast_slice(&[dispatch]));
            words[8..16].copy_from_slice(&pass.parameters);
            words[16..19].copy_from_slice(&[0, 1, 1]);
            let groups = match pass.groups {
                Groups::Exactly(_) => Groups::Exactly(MOST_GROUPS.min(all - first_group)),
                counted => counted,
            };
            dispatches.push((Pass { groups, ..pass }, words));
        }
    }
    dispatches
}

fn groups_of(pass: &Pass, results: Results) -> u32 {
    match pass.groups {
        Groups::Exactly(groups) => groups,
        Groups::CountedAt(word) => results.word(word),
    }
}

fn verify(results: Results, ledger: Ledger, stamp: u32) -> Result<(), String> {
    for (signature, pass) in (ledger.signatures..).zip(&results.load.passes) {
        if results.word(signature) != groups_of(pass, results).wrapping_mul(stamp.wrapping_mul(3)) {
            return Err(format!("the pass {} did not finish on this batch", pass.shader.name()));
        }
    }
    if results.word(ledger.alarm) != 0 {
        return Err("the driver cut a loop short".into());
    }
    let words = &results.words[..(ledger.alarm - results.load.first_read_back) as usize];
    let sum = words.iter().enumerate().fold(0u32, |sum, (number, word)| {
        sum.wrapping_add((word ^ stamp).wrapping_mul((number as u32) << 1 | 1))
    });
    if sum != results.word(ledger.checksum) {
        return Err("the results do not belong to this batch".into());
    }
    Ok(())
}

fn grown<'a>(
    device: &wgpu::Device,
    place: &'a mut Option<wgpu::Buffer>,
    bytes: u64,
    usage: Usage,
) -> &'a wgpu::Buffer {
    place.take_if(|buffer| buffer.size() < bytes);
    let size = bytes.max(4096).next_power_of_two();
    let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
    place.get_or_insert_with(|| device.create_buffer(&descriptor))
}

fn bind(
    gpu: &Device,
    uniforms: &wgpu::Buffer,
    images: [&wgpu::Texture; 2],
    output: &wgpu::Buffer,
    scratch: &Memory,
) -> wgpu::BindGroup {
    let [read, written] = images.map(|image| image.create_view(&Default::default()));
    let size = std::num::NonZero::new(UNIFORM_BYTES);
    let resources = [
        wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: uniforms, offset: 0, size }),
        wgpu::BindingResource::TextureView(&read),
        output.as_entire_binding(),
        match scratch {
            Memory::Buffer(buffer) => buffer.as_entire_binding(),
            Memory::Image(view) => wgpu::BindingResource::TextureView(view),
        },
        wgpu::BindingResource::TextureView(&written),
    ];
    let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
    let entries: Vec<_> = (0..).zip(resources).map(entry).collect();
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &gpu.bindings,
        entries: &entries,
    })
}
