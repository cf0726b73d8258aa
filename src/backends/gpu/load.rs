//! All that goes to a device in one submission: flat input, room for output, and passes.
//!
//! Input is addressed in texels of four words, output and scratch in words.

use bytemuck::Pod;

use super::Shader;
use super::records::GROUP_SIZE;

/// Keeps a load far below the two seconds after which Windows resets a GPU.
const MOST_STEPS: u64 = 1 << 27;
/// Of input, and of output. One more ideal after that still leaves both within wgpu's limits.
const MOST_WORDS: usize = 1 << 22;

/// The workgroups of a pass.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Groups {
    Exactly(u32),
    /// As many as this output word says, at most 65,535. It must be read back. It is taken
    /// just before the pass runs.
    CountedAt(u32),
}

impl Groups {
    pub fn for_invocations(count: u32) -> Self {
        Self::Exactly(count.div_ceil(GROUP_SIZE))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub shader: Shader,
    pub groups: Groups,
    pub parameters: [u32; 8],
    pub reads_records: bool,
}

/// Its vectors are kept from one load to the next.
#[derive(Default)]
pub(crate) struct Load {
    pub(super) input: Vec<[u32; 4]>,
    pub(super) passes: Vec<Pass>,
    pub(super) output_words: u32,
    pub(super) first_read_back: u32,
    pub(super) scratch_words: u32,
    pub(super) has_records: bool,
    steps: u64,
}

impl Load {
    /// Texel 0 and output word 0 are for the stamp.
    pub fn clear(&mut self) {
        self.input.clear();
        self.input.push([0; 4]);
        self.passes.clear();
        self.has_records = false;
        (self.output_words, self.first_read_back, self.scratch_words, self.steps) = (1, 1, 0, 0);
    }

    /// Where the next input goes.
    #[inline]
    pub fn next_texel(&self) -> u32 {
        self.input.len() as u32
    }

    /// Appends whole texels of zeros, and lends their words.
    #[inline]
    pub fn blank(&mut self, words: usize) -> &mut [u32] {
        let start = self.input.len();
        self.input.resize(start + words.div_ceil(4), [0; 4]);
        self.input[start..].as_flattened_mut()
    }

    /// Appends some words, with zeros to fill the last texel, and returns their first texel.
    #[inline(always)]
    pub fn push_words(&mut self, words: &[u32]) -> u32 {
        let (texel, (whole, rest)) = (self.next_texel(), words.as_chunks());
        self.input.extend_from_slice(whole);
        if !rest.is_empty() {
            self.input.push(std::array::from_fn(|k| rest.get(k).copied().unwrap_or(0)));
        }
        texel
    }

    #[inline(always)]
    pub fn push<R: Pod>(&mut self, record: R) -> u32 {
        self.push_words(bytemuck::cast_slice(&[record]))
    }

    /// Appends records, each on texels of its own, and returns the first texel.
    pub fn push_all(&mut self, records: &[impl Pod]) -> u32 {
        let texel = self.next_texel();
        records.iter().for_each(|&record| _ = self.push(record));
        texel
    }

    /// Overwrites a record that was pushed before.
    #[inline]
    pub fn put<R: Pod>(&mut self, texel: u32, record: R) {
        self.input[texel as usize..].as_flattened_mut()[..size_of::<R>() / 4]
            .copy_from_slice(bytemuck::cast_slice(&[record]));
    }

    /// Room for output, which starts as zeros.
    #[inline]
    pub fn output(&mut self, words: u32) -> u32 {
        self.output_words += words;
        self.output_words - words
    }

    /// The output so far serves only later passes, and is not read back.
    pub fn keep_output_on_device(&mut self) {
        self.first_read_back = self.output_words;
    }

    /// The passes from here on read, in place of the input, the records that the last one wrote.
    pub fn go_on_from_records(&mut self) {
        self.has_records = true;
    }

    /// The passes may use the scratch words below `end`, which is at most 2^25.
    pub fn need_scratch(&mut self, end: u32) {
        self.scratch_words = self.scratch_words.max(end);
    }

    /// Each pass sees all that those before it wrote. The parameters are at most 8 words.
    pub fn pass(&mut self, shader: Shader, groups: Groups, record: impl Pod) {
        let mut parameters = [0; 8];
        parameters[..size_of_val(&record) / 4].copy_from_slice(bytemuck::cast_slice(&[record]));
        if !matches!(groups, Groups::Exactly(0)) {
            self.passes.push(Pass { shader, groups, parameters, reads_records: self.has_records });
        }
    }

    /// Adds to the estimate of the loop iterations of all invocations together.
    #[inline]
    pub fn spend(&mut self, steps: u64) {
        self.steps += steps;
    }

    #[inline]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.steps >= MOST_STEPS
            || (4 * self.input.len()).max(self.output_words as usize) >= MOST_WORDS
    }
}
