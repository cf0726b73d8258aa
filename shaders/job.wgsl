// What every shader starts with: it finds its job, does one work item, and proves that it finished.
// The shader itself supplies `fn work(job: Job, item: u32) -> bool`, which says whether the item
// belongs to this phase. Twin of `gpu::lane`.

// Twin of `gpu::lane::Parameters`.
struct Parameters {
    first_group: u32,
    phase: u32,
    jobs: u32,
    canary_rounds: u32,
    canary_value: u32,
}

// Where a job's words begin in each buffer.
struct Job {
    input: u32,
    output: u32,
    scratch: u32,
}

@group(0) @binding(0) var<uniform> parameters: Parameters;
// Starts with a row for each job: its first workgroup, its items, and the fields of `Job`.
@group(0) @binding(1) var<storage, read> input: array<u32>;
// Zero at the start. The word before each job's output counts its finished items.
@group(0) @binding(2) var<storage, read_write> output: array<atomic<u32>>;
@group(0) @binding(3) var<storage, read_write> scratch: array<vec2<u32>>;

const GROUP_SIZE = 64u;
const ROW_WORDS = 5u;

// A word is the truth table of a family of subsets of 5 elements.
const WORD_ELEMENTS = 5u;
const HAVING = array(0xaaaaaaaau, 0xccccccccu, 0xf0f0f0f0u, 0xff00ff00u, 0xffff0000u);
const OF_SIZE = array(0x00000001u, 0x00010116u, 0x01161668u, 0x16686880u, 0x68808000u, 0x80000000u);

// The subsets in a word that meet the low 5 bits of `clause`.
fn meeting(clause: u32) -> u32 {
    return (HAVING[0] * (clause & 1u)) | (HAVING[1] * ((clause >> 1u) & 1u))
        | (HAVING[2] * ((clause >> 2u) & 1u)) | (HAVING[3] * ((clause >> 3u) & 1u))
        | (HAVING[4] * ((clause >> 4u) & 1u));
}

// The subsets in a word that use only the first `elements` elements.
fn all_subsets(elements: u32) -> u32 {
    return 0xffffffffu >> (32u - (1u << min(elements, WORD_ELEMENTS)));
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let group = parameters.first_group + id.x;
    var low = 0u;
    var high = parameters.jobs;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if input[ROW_WORDS * middle] <= group { low = middle; } else { high = middle; }
    }
    let row = ROW_WORDS * low;
    let item = (group - input[row]) * GROUP_SIZE + lane;
    let job = Job(input[row + 2u], input[row + 3u], input[row + 4u]);
    if item >= input[row + 1u] || !work(job, item) {
        return;
    }
    // Lavapipe ends all loops, without a word, once an invocation has run 65,535 iterations.
    // This loop comes last, so it runs in full only if all the others did.
    var canary = 0u;
    for (var round = 0u; round < parameters.canary_rounds; round++) {
        canary = canary * canary + 3u * canary + 1u + round;
    }
    if canary == parameters.canary_value {
        atomicAdd(&output[job.output - 1u], 1u);
    }
}
