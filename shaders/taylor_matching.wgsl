// Betti numbers from each strand of the Taylor complex. Twin of `kernels::taylor_matching`.
// Needs `small_complex.wgsl`, which describes the output.
//
// Input, after the two words of `small_complex.wgsl`: generators, polarised bits; for each bit,
//         the generators that hold it and its weight.
// Item:   a set of generators. It stands for its lcm if it has no gap.

fn work(job: Job, members: u32) -> bool {
    let bits = input[job.input + 3u];
    let columns = job.input + 4u;
    var degree = 0u;
    var not_dividing = 0u;
    // The only holder of a bit is in every set with this lcm.
    var forced = 0u;
    for (var bit = 0u; bit < bits; bit++) {
        let holders = input[columns + 2u * bit];
        let present = holders & members;
        degree += select(input[columns + 2u * bit + 1u], 0u, present == 0u);
        not_dividing |= select(0u, holders, present == 0u);
        forced |= select(0u, present, countOneBits(present) == 1u);
    }
    if (members | not_dividing) != (1u << input[job.input + 2u]) - 1u {
        return true;
    }
    let free = members & ~forced;
    let fits = countOneBits(free) <= MAX_VERTICES;
    start_complex(select(0u, countOneBits(free), fits));
    var needed = 0u;
    for (var bit = 0u; bit < bits && free != 0u; bit++) {
        let present = input[columns + 2u * bit] & members;
        if present == 0u || (present & forced) != 0u {
            continue;
        }
        needed |= present;
        if fits {
            var clause = 0u;
            for (var rest = present; rest != 0u; rest &= rest - 1u) {
                clause |= 1u << countOneBits(free & ((1u << firstTrailingBit(rest)) - 1u));
            }
            require_meeting(clause);
        }
    }
    if needed != free {
        // A generator that no clause needs matches everything.
        count_as_settled(job);
    } else if fits {
        settle(job, members, degree, countOneBits(forced));
    } else {
        leave_to_host(job, members);
    }
    return true;
}
