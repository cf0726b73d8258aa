// Gap tests on the sets of one size. Twin of `kernels::scarf_scan`.
//
// Input:  generators q, size, C(q, size); q + 1 offsets into the clauses; the clauses.
//         Generator h is a gap of a set that lacks it and meets each of its clauses.
// Item:   the rank of a set in lexicographic order.
// Output: the first set with a gap, bit-reversed so that it is the greatest; or 0.

fn unrank(q: u32, size: u32, sets: u32, item: u32) -> u32 {
    var members = 0u;
    var missing = size;
    var count = sets;
    var rank = item;
    for (var g = 0u; g < q; g++) {
        // The host keeps count * missing below 2^32.
        let with_g = count * missing / (q - g);
        if rank < with_g {
            members |= 1u << g;
            count = with_g;
            missing--;
        } else {
            rank -= with_g;
            count -= with_g;
        }
    }
    return members;
}

fn work(job: Job, item: u32) -> bool {
    let q = input[job.input];
    let members = unrank(q, input[job.input + 1u], input[job.input + 2u], item);
    if atomicLoad(&output[job.output]) > reverseBits(members) {
        return true;
    }
    let offsets = job.input + 3u;
    let clauses = offsets + q + 1u;
    for (var h = 0u; h < q; h++) {
        var is_gap = ((members >> h) & 1u) == 0u;
        for (var c = input[offsets + h]; is_gap && c < input[offsets + h + 1u]; c++) {
            is_gap = (input[clauses + c] & members) != 0u;
        }
        if is_gap {
            atomicMax(&output[job.output], reverseBits(members));
            break;
        }
    }
    return true;
}
