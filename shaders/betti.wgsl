// What the shaders for Betti numbers share: an ideal's table, and the lists of what is still open.
// Twin of `offload::betti`.

// An ideal is named by the texel of this record. What its route needs follows the record.
struct Ideal {
    // The output word of β_00. The word before it holds flags.
    table: u32,
    // β_ij is at place i × rows + j − i.
    rows: u32,
    places: u32,
    // Its position in the load.
    number: u32,
    // The top bit of each field of a clause; see `complex.wgsl`.
    tops: u32,
    clauses: u32,
    clause_texels: u32,
}
const IDEAL_TEXELS = 2u;

// The strand of a resolution in one multidegree, as `complex.wgsl` reads it.
struct Complex {
    ideal: u32,
    bound: u32,
    vertices: u32,
    // The degree in the high half. In the low half, the homological degree of the empty set.
    degrees: u32,
}

struct WorkList {
    // The output word that counts the items. After that of the first list, the next one counts
    // the workgroups for all lists; after the host's, the items that had room.
    length: u32,
    room: u32,
    items: u32,
    // The scratch words for the work on an item.
    slot: u32,
}

// The texel of the first list. There is one for each number of vertices from 8 to 15, in scratch,
// and then one for the host, in the output.
const WORK_LISTS = 1u;
const FEWEST_VERTICES = 8u;
const MOST_VERTICES = 15u;

fn ideal_at(texel: u32) -> Ideal {
    let a = fetch(texel);
    let b = fetch(texel + 1u);
    return Ideal(a.x, a.y, a.z, a.w, b.x, b.y, b.z);
}

fn work_list(number: u32) -> WorkList {
    let a = fetch(WORK_LISTS + number);
    return WorkList(a.x, a.y, a.z, a.w);
}

fn place_of(ideal: Ideal, homological: u32, degree: u32) -> u32 {
    // Whatever a loop that was cut short leaves, it stays in this ideal's table.
    return min(homological * ideal.rows + degree - homological, ideal.places - 1u);
}

fn flag(ideal: Ideal, flags: u32) {
    atomicOr(&output[ideal.table - 1u], flags);
}

// Leaves a complex to `homology.wgsl`, which passes the largest on to the host.
fn leave_open(ideal: Ideal, complex: Complex) {
    let vertices = clamp(countOneBits(complex.vertices), FEWEST_VERTICES, MOST_VERTICES);
    let list = work_list(vertices - FEWEST_VERTICES);
    let number = atomicAdd(&output[list.length], 1u);
    if number >= list.room {
        flag(ideal, NO_ROOM);
        return;
    }
    if number % GROUP_SIZE == 0u {
        atomicAdd(&output[work_list(0u).length + 1u], 1u);
    }
    let item = list.items + 4u * number;
    store(item, complex.ideal);
    store(item + 1u, complex.bound);
    store(item + 2u, complex.vertices);
    store(item + 3u, complex.degrees);
}

// The top bits of the fields that are not 0.
fn support_of(fields: u32, tops: u32) -> u32 {
    return (((fields & ~tops) + ~tops) | fields) & tops;
}

// Their lowest bits. With the word reversed, a carry runs from each top to there.
fn steps_down(fields: u32, tops: u32) -> u32 {
    let lowest = reverseBits((tops << 1u) | 1u);
    return reverseBits((reverseBits(support_of(fields, tops)) + ~lowest) & lowest);
}
