// The bit-sliced count of the sets that cover nothing, by size. Twin of `kernels::face_count`.
//
// Input:  vertices, log2 of the words in an item, clauses; the clauses, with the last of each
//         group marked. A set is a face unless it meets every clause of some group.
// Item:   a run of words of the truth table.
// Output: the number of faces of each size.

const ENDS_GROUP = 0x80000000u;
// Twin of `offload::face_count::MAX_SPAN`.
const MAX_SPAN = 8u;

fn work(job: Job, item: u32) -> bool {
    let sets = all_subsets(input[job.input]);
    let span = input[job.input + 1u];
    let clauses = input[job.input + 2u];
    var counts = array<u32, MAX_SPAN + WORD_ELEMENTS + 1u>();
    var step = 0u;
    while step < 1u << span {
        let outside = ((item << span) | step) << WORD_ELEMENTS;
        var faces = sets;
        var covering = 0xffffffffu;
        for (var c = 0u; c < clauses; c++) {
            let clause = input[job.input + 3u + c];
            covering &= select(meeting(clause), 0xffffffffu, (clause & outside) != 0u);
            if clause >= ENDS_GROUP {
                faces &= ~covering;
                covering = 0xffffffffu;
            }
        }
        if faces == 0u {
            // The next words hold supersets of the sets in this one.
            step += select(step & (0u - step), 1u << span, step == 0u);
            continue;
        }
        for (var size = 0u; size <= WORD_ELEMENTS; size++) {
            counts[countOneBits(step) + size] += countOneBits(faces & OF_SIZE[size]);
        }
        step++;
    }
    for (var size = 0u; size <= span + WORD_ELEMENTS; size++) {
        if counts[size] != 0u {
            atomicAdd(&output[job.output + countOneBits(item) + size], counts[size]);
        }
    }
    return true;
}
