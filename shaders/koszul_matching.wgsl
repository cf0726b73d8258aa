// Betti numbers from the Koszul complex of each multidegree below the lcm of all generators.
// Twin of `kernels::koszul_matching`. Needs `small_complex.wgsl`, which describes the output.
//
// Input, after the two words of `small_complex.wgsl`: variables, words in a set of generators; for
//         each variable, its number of exponents and the offset of their rows. A row is an
//         exponent, from 0 up, and the generators that do not exceed it.
// Item:   a multidegree in mixed radix, the first variable fastest.

// Twin of `offload::small_complexes::KOSZUL_GENERATORS`, in words.
const MAX_GENERATOR_WORDS = 16u;

fn work(job: Job, item: u32) -> bool {
    let variables = input[job.input + 2u];
    let set_words = input[job.input + 3u];
    var rows = array<u32, MAX_VERTICES>();
    var support = 0u;
    var dividing = array<u32, MAX_GENERATOR_WORDS>();
    for (var word = 0u; word < set_words; word++) {
        dividing[word] = 0xffffffffu;
    }
    var degree = 0u;
    var rest = item;
    for (var variable = 0u; variable < variables; variable++) {
        let radix = input[job.input + 4u + 2u * variable];
        let row = job.input + input[job.input + 5u + 2u * variable] + rest % radix * (set_words + 1u);
        rest /= radix;
        for (var word = 0u; word < set_words; word++) {
            dividing[word] &= input[row + 1u + word];
        }
        if input[row] != 0u {
            degree += input[row];
            rows[support] = row;
            support++;
        }
    }
    // A generator reaches the multidegree where it exceeds the row before. In an lcm, some
    // generator does so in each variable.
    for (var vertex = 0u; vertex < support; vertex++) {
        var reaching = 0u;
        for (var word = 0u; word < set_words; word++) {
            reaching |= dividing[word] & ~input[rows[vertex] - set_words + word];
        }
        if reaching == 0u {
            return true;
        }
    }
    start_complex(support);
    for (var word = 0u; word < set_words; word++) {
        for (var members = dividing[word]; members != 0u; members &= members - 1u) {
            let g = firstTrailingBit(members);
            var clause = 0u;
            for (var vertex = 0u; vertex < support; vertex++) {
                clause |= ((~input[rows[vertex] - set_words + word] >> g) & 1u) << vertex;
            }
            require_meeting(clause);
        }
    }
    settle(job, item, degree, 0u);
    return true;
}
