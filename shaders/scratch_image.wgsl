// Working memory on a software driver, which reads an image a vector at a time but a buffer only
// lane by lane. It holds rubbish at the start of a load.

@group(0) @binding(3) var scratch: texture_storage_2d<r32uint, read_write>;

const SCRATCH_WIDTH = 4096u;

// A processor's cache would not hold many large tables at once.
const INTERLEAVED = 1u;

fn load(address: u32) -> u32 {
    return textureLoad(scratch, vec2(address % SCRATCH_WIDTH, address / SCRATCH_WIDTH)).x;
}

fn store(address: u32, word: u32) {
    textureStore(scratch, vec2(address % SCRATCH_WIDTH, address / SCRATCH_WIDTH), vec4(word));
}
