// The polarised lcms of a list of subsets. Twin of `kernels::subset_lcms`.
//
// Input:  words in a mask, words in a subset, generators; their masks; the subsets.
// Item:   one word of one lcm.
// Output: the lcms.

fn work(job: Job, item: u32) -> bool {
    let mask_words = input[job.input];
    let subset_words = input[job.input + 1u];
    let masks = job.input + 3u;
    let subset = masks + input[job.input + 2u] * mask_words + item / mask_words * subset_words;
    var lcm = 0u;
    for (var word = 0u; word < subset_words; word++) {
        for (var members = input[subset + word]; members != 0u; members &= members - 1u) {
            lcm |= input[masks + (32u * word + firstTrailingBit(members)) * mask_words + item % mask_words];
        }
    }
    atomicStore(&output[job.output + item], lcm);
    return true;
}
