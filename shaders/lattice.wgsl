// A workgroup goes through a slice of one ideal's lcm lattice. Its lanes find the multidegrees that
// matter, a bit for each, and share them out through a list. Each is then matched in registers.
//
// The route supplies `fn candidates(ideal, texel, unit) -> Candidates`, the bits `UNIT` that those
// may use, `fn complex_of(ideal, texel, item) -> Complex`, and `fn sets_of` for its transversals.

struct LatticePass {
    slices: u32,
}
alias Parameters = LatticePass;

// The units, each a word or a cube of candidates, that one workgroup goes through.
struct Slice {
    ideal: u32,
    first_unit: u32,
    end_unit: u32,
}

struct Candidates {
    bits: Cube,
    // With the number of a bit, this makes an item of the list.
    base: u32,
}

// Within 4 KiB, workgroup memory does not limit how many waves a card holds.
const LIST_ITEMS = 512u;
const TALLY_PLACES = 508u;
const ORDERS = 4u;

var<workgroup> listed: atomic<u32>;
var<workgroup> list: array<u32, LIST_ITEMS>;
var<workgroup> tally: array<atomic<u32>, TALLY_PLACES>;

// Swaps a vertex within the words with the one that tells `a` from `b`.
fn swapped(a: vec4<u32>, b: vec4<u32>, v: u32) -> Cube {
    let moved = (a ^ (b << vec4(1u << v))) & vec4(HAVING_LOW[v]);
    return Cube(a ^ moved, b ^ (moved >> vec4(1u << v)));
}

// The same complex with its vertices in another order.
fn turned(sets: Cube) -> Cube {
    let first = swapped(sets.low, sets.high, 0u);
    let second = swapped(vec4(first.low.xy, first.high.xy), vec4(first.low.zw, first.high.zw), 1u);
    return swapped(vec4(second.low.xz, second.high.xz), vec4(second.low.yw, second.high.yw), 2u);
}

fn critical_sets(sets: Cube) -> Cube {
    let a = unmatched_along(unmatched_along(sets, 0u), 1u);
    let b = unmatched_along(unmatched_along(a, 2u), 3u);
    let c = unmatched_along(unmatched_along(b, 4u), 5u);
    return unmatched_along(unmatched_along(c, 6u), 7u);
}

fn add_to_tally(ideal: Ideal, homological: u32, degree: u32, count: u32) {
    let place = place_of(ideal, homological, degree);
    if place < TALLY_PLACES {
        atomicAdd(&tally[place], count);
    } else {
        atomicAdd(&output[ideal.table + place], count);
    }
}

// Critical sets whose sizes have one parity are Betti numbers over every field. Returns false if
// no order gives such sets, or the complex does not fit in a cube.
fn settle(ideal: Ideal, texel: u32, item: u32) -> bool {
    let complex = complex_of(ideal, texel, item);
    let vertices = vertices_of(complex.vertices);
    let found = sets_of(ideal, item, complex, vertices);
    if found.needed != complex.vertices || vertices.outer != 0u {
        return found.needed != complex.vertices;
    }
    var sets = found.sets;
    var critical: Cube;
    var is_open: bool;
    var order = 0u;
    loop {
        critical = critical_sets(sets);
        is_open = has_both_parities(critical);
        sets = turned(sets);
        order++;
        if !is_open || order == ORDERS { break; }
    }
    if !is_open && !is_empty(critical) {
        loop {
            let size = countOneBits(first_of(critical));
            let counted = both(critical, of_size(size));
            let homological = (complex.degrees & 0xffffu) + size;
            add_to_tally(ideal, homological, complex.degrees >> 16u, count_of(counted));
            critical = less(critical, counted);
            if is_empty(critical) { break; }
        }
    }
    return !is_open;
}

fn settle_list(ideal: Ideal, texel: u32, count: u32, lane: u32) {
    if lane >= count {
        return;
    }
    var open = 0u;
    var item = lane;
    loop {
        open |= u32(!settle(ideal, texel, list[item])) << (item / GROUP_SIZE);
        item += GROUP_SIZE;
        if item >= count { break; }
    }
    if open != 0u {
        loop {
            item = firstTrailingBit(open) * GROUP_SIZE + lane;
            leave_open(ideal, complex_of(ideal, texel, list[item]));
            open &= open - 1u;
            if open == 0u { break; }
        }
    }
}

// Moves candidates to the list, from a position on and as far as there is room.
fn add_to_list(found: ptr<function, Candidates>, position: ptr<function, u32>) {
    if *position < LIST_ITEMS && !is_empty(both((*found).bits, UNIT)) {
        loop {
            let bit = first_of(both((*found).bits, UNIT));
            list[*position] = (*found).base | bit;
            (*found).bits = without((*found).bits, bit);
            *position += 1u;
            if *position == LIST_ITEMS || is_empty(both((*found).bits, UNIT)) { break; }
        }
    }
}

fn work(group: u32, lane: u32) {
    let record = fetch(given.parameters.slices + group);
    let slice = Slice(record.x, record.y, record.z);
    let ideal = ideal_at(slice.ideal);
    let places = min(ideal.places, TALLY_PLACES);
    for (var place = lane; place < places; place += GROUP_SIZE) {
        atomicStore(&tally[place], 0u);
    }
    if lane == 0u {
        atomicStore(&listed, 0u);
    }
    workgroupBarrier();
    // Of the candidates found so far: those settled, and all.
    var done = 0u;
    var total = 0u;
    var first_unit = slice.first_unit;
    var found: Candidates;
    var position = 0u;
    loop {
        add_to_list(&found, &position);
        if total - done < LIST_ITEMS && first_unit < slice.end_unit {
            loop {
                if first_unit + lane < slice.end_unit {
                    found = candidates(ideal, slice.ideal, first_unit + lane);
                    position = atomicAdd(&listed, count_of(found.bits)) - done;
                    add_to_list(&found, &position);
                }
                total = workgroupUniformLoad(&listed);
                first_unit += GROUP_SIZE;
                if total - done >= LIST_ITEMS || first_unit >= slice.end_unit { break; }
            }
        }
        let count = min(total - done, LIST_ITEMS);
        workgroupBarrier();
        settle_list(ideal, slice.ideal, count, lane);
        workgroupBarrier();
        done += count;
        position -= count;
        if done == total && first_unit >= slice.end_unit { break; }
    }
    for (var place = lane; place < places; place += GROUP_SIZE) {
        let count = atomicLoad(&tally[place]);
        if count != 0u {
            atomicAdd(&output[ideal.table + place], count);
        }
    }
}
