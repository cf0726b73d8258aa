// The homology of the independence complex of every induced subgraph. `kernels::graph_table` gives
// the rule that fills the table. Packed by `offload::graph_table`.
//
// An invocation fills one tile: the vertex sets that agree outside the first few vertices. A pass
// takes the tiles with equally many later vertices, which do not depend on each other. The
// neighbours of each vertex follow the record of the ideal.
//
// On a card the tables of several graphs are interleaved, and neighbouring lanes take the same tile
// of each, so that they read neighbouring words.

struct GraphPass {
    // The texel of a list of ideals, all of one order.
    graphs: u32,
    order: u32,
    tile_vertices: u32,
    later_vertices: u32,
    // How many tiles a graph has in this pass.
    tiles: u32,
    count: u32,
    tables: u32,
}
alias Parameters = GraphPass;

// An entry counts, in 7 bits each, the classes made of k-vertex faces for four consecutive k. Its
// top 4 bits are 15 less the first such k that has any.
const COUNTS = 0x0fffffffu;
const COUNT_TOPS = 0x08102040u;
const OF_EMPTY_SET = 0xf0000001u;
const UNKNOWN = vec4(ALL);

// The top bits of the counts that are not 0.
fn occupied(counts: vec4<u32>) -> vec4<u32> {
    let lower = vec4(COUNTS ^ COUNT_TOPS);
    return (((counts & lower) + lower) | counts) & vec4(COUNT_TOPS);
}

// The entries of W from those of W∖v and W∖N[v], where they determine it and it fits.
fn split(deletion: vec4<u32>, link: vec4<u32>) -> vec4<u32> {
    let starts = deletion >> vec4(28u);
    let link_starts = max(link >> vec4(28u), vec4(1u)) - 1u;
    let start = max(starts, link_starts);
    let shifts = 7u * min(start - starts, vec4(4u));
    let link_shifts = 7u * min(start - link_starts, vec4(4u));
    let a = (deletion & vec4(COUNTS)) << shifts;
    let b = (link & vec4(COUNTS)) << link_shifts;
    let lost = ((deletion & vec4(COUNTS)) >> (28u - shifts)) | ((link & vec4(COUNTS)) >> (28u - link_shifts));
    let carries = (a ^ b ^ (a + b)) & vec4(COUNT_TOPS << 1u);
    let shared_degrees = occupied(a) & (occupied(b) >> vec4(7u));
    let is_known = ((lost | carries | shared_degrees) == NONE) & (max(deletion, link) != UNKNOWN);
    return select(UNKNOWN, (start << vec4(28u)) | (a + b), is_known);
}

// Counts of 16 bits for k from 1 to 12.
struct Sums {
    low: vec3<u32>,
    high: vec3<u32>,
}

// The empty set and unknown entries have no such k, and add nothing.
fn plus(sums: Sums, entry: u32) -> Sums {
    let skipped = 14u - (entry >> 28u);
    let first = (entry & 0x7fu) | ((entry << 9u) & 0x7f0000u);
    let second = ((entry >> 14u) & 0x7fu) | ((entry >> 5u) & 0x7f0000u);
    let moved = vec3(first << 16u, (first >> 16u) | (second << 16u), second >> 16u);
    let words = select(vec3(first, second, 0u), moved, skipped % 2u == 1u);
    let rotated = select(select(words, words.zxy, skipped / 2u % 3u == 1u), words.yzx, skipped / 2u % 3u == 2u);
    let is_low = vec3(0u, 1u, 2u) - skipped / 2u < vec3(3u);
    let is_high = vec3(3u, 4u, 5u) - skipped / 2u < vec3(3u);
    return Sums(sums.low + select(vec3(0u), rotated, is_low), sums.high + select(vec3(0u), rotated, is_high));
}

fn add_to_table(ideal: Ideal, size: u32, sums: Sums) {
    var rest = sums;
    for (var k = 1u; any((rest.low | rest.high) != vec3(0u)); k++) {
        if (rest.low.x & 0xffffu) != 0u {
            atomicAdd(&output[ideal.table + place_of(ideal, size - k, size)], rest.low.x & 0xffffu);
        }
        let low = (rest.low >> vec3(16u)) | (vec3(rest.low.yz, rest.high.x) << vec3(16u));
        rest = Sums(low, (rest.high >> vec3(16u)) | (vec3(rest.high.yz, 0u) << vec3(16u)));
    }
}

// One of the `sets` subsets of `size` among `elements`.
fn subset_with_rank(elements: u32, size: u32, sets: u32, rank: u32) -> u32 {
    var members = 0u;
    var missing = size;
    var count = sets;
    var rest = rank;
    for (var left = elements; left > 0u; left--) {
        let without_it = count * (left - missing) / left;
        if rest < without_it {
            count = without_it;
        } else {
            members |= 1u << (left - 1u);
            rest -= without_it;
            count -= without_it;
            missing--;
        }
    }
    return members;
}

var<private> table: u32;
var<private> width: u32;

fn load_four(sets: vec4<u32>) -> vec4<u32> {
    let addresses = table + sets * width;
    return vec4(load(addresses.x), load(addresses.y), load(addresses.z), load(addresses.w));
}

fn store_four(first: u32, words: vec4<u32>) {
    let address = table + first * width;
    store(address, words.x);
    store(address + width, words.y);
    store(address + 2u * width, words.z);
    store(address + 3u * width, words.w);
}

fn work(group: u32, lane: u32) {
    let job = given.parameters;
    if group * GROUP_SIZE + lane >= job.tiles * job.count {
        return;
    }
    let first_graph = (group * GROUP_SIZE + lane) / (INTERLEAVED * job.tiles) * INTERLEAVED;
    let invocation = (group * GROUP_SIZE + lane) % (INTERLEAVED * job.tiles);
    width = min(INTERLEAVED, job.count - first_graph);
    table = job.tables + (first_graph << job.order) + invocation % width;
    let texel = fetch_word(job.graphs, first_graph + invocation % width);
    let ideal = ideal_at(texel);
    let later = job.order - job.tile_vertices;
    let tile = subset_with_rank(later, job.later_vertices, job.tiles, invocation / width) << job.tile_vertices;

    // Four sets go together, which differ in the vertices 0 and 1.
    var entries = UNKNOWN;
    if tile == 0u {
        entries.x = OF_EMPTY_SET;
        store_four(0u, entries);
        atomicAdd(&output[ideal.table], 1u);
    }
    let quads = 1u << (job.tile_vertices - 2u);
    var sums: Sums;
    var with_one_more: Sums;
    var has_unknown = false;
    var size = 0u;
    loop {
        var with_two_more: Sums;
        var quad = (1u << size) - 1u;
        var tried = 0u;
        loop {
            // From the last vertex down to 0, and then 1 again, which may have waited for 0.
            let first = tile | (quad << 2u);
            let turn = firstLeadingBit(((first << 1u) | 7u) & ~tried);
            let v = select(turn - 1u, 1u, turn == 0u);
            let sets = vec4(first) | vec4(0u, 1u, 2u, 3u);
            let deletion = sets & vec4(~(1u << v));
            let link = deletion & vec4(~fetch_word(texel + IDEAL_TEXELS, v));
            let sum = split(load_four(deletion), load_four(link));
            let is_cone = (link == deletion) & (deletion != sets);
            entries = select(entries, select(sum, NONE, is_cone), entries == UNKNOWN);
            store_four(first, entries);
            tried |= 1u << turn;
            let is_known = all(entries != UNKNOWN);
            if is_known || turn == 0u {
                has_unknown |= !is_known;
                sums = plus(sums, entries.x);
                with_one_more = plus(plus(with_one_more, entries.y), entries.z);
                with_two_more = plus(with_two_more, entries.w);
                quad = select(next_of_same_size(quad), quads, quad == 0u);
                entries = UNKNOWN;
                tried = 0u;
            }
            if quad >= quads { break; }
        }
        add_to_table(ideal, job.later_vertices + size, sums);
        sums = with_one_more;
        with_one_more = with_two_more;
        size++;
        if size + 2u > job.tile_vertices { break; }
    }
    add_to_table(ideal, job.later_vertices + size, sums);
    add_to_table(ideal, job.later_vertices + size + 1u, with_one_more);
    for (var members = tile; has_unknown && members < tile + 4u * quads; members++) {
        if load(table + members * width) == UNKNOWN.x {
            leave_open(ideal, Complex(texel, members, members, countOneBits(members) << 16u));
        }
    }
}
