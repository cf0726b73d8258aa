// Counts the keys that agree within a mask, which is all that a summary reads back.

struct ClassPass {
    keys: u32,
    count: u32,
    mask: u32,
    // A hash table. Each slot is a key plus 1, its count, and the complement of its first position.
    table: u32,
    slots: u32,
    // The length of a list of the keys that are in no class, each as its position above its flags.
    singles: u32,
    room: u32,
}
alias Parameters = ClassPass;

const PROBES = 16u;

fn work(group: u32, lane: u32) {
    let job = given.parameters;
    let position = group * GROUP_SIZE + lane;
    if position >= job.count {
        return;
    }
    let word = atomicLoad(&output[job.keys + position]);
    let own = (word & job.mask) + 1u;
    var slot = (own * 0x9e3779b1u) >> 16u;
    var probes = select(PROBES, 0u, (word & FLAGS) == 0u);
    while probes < PROBES {
        let place = job.table + 3u * (slot & (job.slots - 1u));
        var found = atomicLoad(&output[place]);
        if found == 0u {
            let attempt = atomicCompareExchangeWeak(&output[place], 0u, own);
            found = select(attempt.old_value, own, attempt.exchanged);
        }
        if found == own {
            atomicAdd(&output[place + 1u], 1u);
            atomicMax(&output[place + 2u], ~position);
            return;
        }
        slot += u32(found != 0u);
        probes++;
    }
    let number = atomicAdd(&output[job.singles], 1u);
    if number < job.room {
        atomicStore(&output[job.singles + 1u + number], (position << PDIM_SHIFT) | (word & FLAGS));
    }
}
