// Matchings on the transversals of some clauses, held as a truth table, for the two shaders that
// go through multidegrees. Twin of the matching in `betti::tabled_complex`.
//
// Their input starts with: the top degree, and the homological degrees counted.
// Their output is: the multidegrees settled; Betti numbers by degree and then homological degree;
// and a bit for each item that is left to the host.

const MAX_VERTICES = 10u;
const MAX_WORDS = 1u << (MAX_VERTICES - WORD_ELEMENTS);
const ORDERS = 4u;

var<private> vertices: u32;
var<private> words: u32;
var<private> transversals: array<u32, MAX_WORDS>;
var<private> unmatched: array<u32, MAX_WORDS>;

fn start_complex(count: u32) {
    vertices = count;
    words = 1u << (max(count, WORD_ELEMENTS) - WORD_ELEMENTS);
    for (var word = 0u; word < words; word++) {
        transversals[word] = all_subsets(count);
    }
}

fn require_meeting(clause: u32) {
    let within = meeting(clause);
    let free = (words - 1u) & ~(clause >> WORD_ELEMENTS);
    var word = free;
    loop {
        transversals[word] &= within;
        if word == 0u { break; }
        word = (word - 1u) & free;
    }
}

fn match_along(v: u32) {
    if v < WORD_ELEMENTS {
        for (var word = 0u; word < words; word++) {
            let pairs = unmatched[word] & ((unmatched[word] & HAVING[v]) >> (1u << v));
            unmatched[word] ^= pairs | (pairs << (1u << v));
        }
    } else {
        let step = 1u << (v - WORD_ELEMENTS);
        for (var word = step; word < words; word = (word + 1u) | step) {
            let pairs = unmatched[word] & unmatched[word - step];
            unmatched[word] ^= pairs;
            unmatched[word - step] ^= pairs;
        }
    }
}

fn count_as_settled(job: Job) {
    atomicAdd(&output[job.output], 1u);
}

fn leave_to_host(job: Job, item: u32) {
    let flags = job.output + 1u + (input[job.input] + 1u) * input[job.input + 1u];
    atomicOr(&output[flags + item / 32u], 1u << (item % 32u));
}

// Critical sets of size k are Betti numbers in homological degree k + shift, unless two sizes are
// adjacent.
fn settle(job: Job, item: u32, degree: u32, shift: u32) {
    for (var order = 0u; order < ORDERS; order++) {
        for (var word = 0u; word < words; word++) {
            unmatched[word] = transversals[word];
        }
        for (var step = 0u; step < vertices; step++) {
            match_along((select(step, vertices - 1u - step, order % 2u == 1u) + order / 2u * 3u) % vertices);
        }
        var critical = array<u32, MAX_VERTICES + 1u>();
        var sizes = 0u;
        for (var word = 0u; word < words; word++) {
            for (var sets = unmatched[word]; sets != 0u; sets &= sets - 1u) {
                let size = countOneBits(32u * word + firstTrailingBit(sets));
                critical[size]++;
                sizes |= 1u << size;
            }
        }
        if (sizes & (sizes >> 1u)) == 0u {
            for (; sizes != 0u; sizes &= sizes - 1u) {
                let size = firstTrailingBit(sizes);
                let place = degree * input[job.input + 1u] + shift + size;
                atomicAdd(&output[job.output + 1u + place], critical[size]);
            }
            count_as_settled(job);
            return;
        }
    }
    leave_to_host(job, item);
}
