// Working memory on a graphics card. It holds rubbish at the start of a load.

@group(0) @binding(3) var<storage, read_write> scratch: array<u32>;

// How many large tables share their lines of memory.
const INTERLEAVED = GROUP_SIZE;

fn load(address: u32) -> u32 {
    return scratch[address];
}

fn store(address: u32, word: u32) {
    scratch[address] = word;
}
