// What every shader starts with: its bindings, and the proof that it ran. Twin of `gpu::lane`.
//
// The shader supplies the type `Parameters`, and `fn work(group: u32, lane: u32)`.
//
// Hot loops test at their end: lavapipe runs the rest of a body even when every lane has left it.

struct Dispatch {
    // Belongs to this load alone. The first and last texels of the input repeat it.
    stamp: u32,
    last_texel: u32,
    first_group: u32,
    // The output word that each finished workgroup signs.
    signature: u32,
    // The output word for loops that were cut short.
    alarm: u32,
    canary_rounds: u32,
    canary_value: u32,
    unused: u32,
}

struct Uniforms {
    dispatch: Dispatch,
    parameters: Parameters,
}

@group(0) @binding(0) var<uniform> given: Uniforms;
@group(0) @binding(1) var input: texture_storage_2d<rgba32uint, read>;
// Zero at the start of a load.
@group(0) @binding(2) var<storage, read_write> output: array<atomic<u32>>;

const GROUP_SIZE = 64u;
const INPUT_WIDTH = 1024u;
const CUT_SHORT = 1u;
const ALL = 0xffffffffu;

// An invocation whose work cannot be bounded in advance names a word of its own here. If its loops
// are cut short, that word gets the flag `CUT_SHORT`, and the rest of the load stands.
var<private> alarm: u32;

fn fetch(texel: u32) -> vec4<u32> {
    return textureLoad(input, vec2(texel % INPUT_WIDTH, texel / INPUT_WIDTH));
}

// One of the words that begin at a texel.
fn fetch_word(texel: u32, index: u32) -> u32 {
    let four = fetch(texel + index / 4u);
    let two = select(four.xy, four.zw, (index & 2u) != 0u);
    return select(two.x, two.y, (index & 1u) != 0u);
}

fn lowest_bit(mask: u32) -> u32 {
    return mask & (0u - mask);
}

// The next greater number with as many ones. `mask` is not 0.
fn next_of_same_size(mask: u32) -> u32 {
    let carried = mask + lowest_bit(mask);
    return carried | (((mask ^ carried) >> 2u) >> firstTrailingBit(mask));
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    alarm = given.dispatch.alarm;
    work(given.dispatch.first_group + id.x, lane);
    // Lavapipe ends all loops, without a word, once an invocation has run 65,535 iterations.
    // This loop comes last, so it runs in full only if all the others did.
    var canary = 0u;
    for (var round = 0u; round < given.dispatch.canary_rounds; round++) {
        canary = canary * canary + 3u * canary + 1u + round;
    }
    if canary != given.dispatch.canary_value {
        atomicOr(&output[alarm], CUT_SHORT);
    }
    workgroupBarrier();
    if lane == 0u {
        let stamps = given.dispatch.stamp + fetch(0u).x + fetch(given.dispatch.last_texel).x;
        atomicAdd(&output[given.dispatch.signature], stamps);
    }
}
