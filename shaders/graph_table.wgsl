// The homology of the independence complex of every induced subgraph. Twin of
// `kernels::graph_table`, which explains the entries and the rule that fills them.
//
// Input:  order, graphs, vertices in a tile, degrees counted, output words for each graph; the
//         neighbours of each vertex of each graph.
// Item:   one tile of one graph, with neighbouring items in different graphs. A tile is filled in
//         the phase that counts its later vertices.
// Output: for each graph, homology classes by size and degree; then a bit for each vertex set that
//         is left to the host.

const GUARDS = 0x80808080u;
const UNDECIDED = vec2(0xffffffffu);

fn split(deletion: vec2<u32>, link: vec2<u32>) -> vec2<u32> {
    let sum = deletion + vec2(link.x << 8u, (link.y << 8u) | (link.x >> 24u));
    let common_degrees = (deletion + ~GUARDS) & (link + ~GUARDS);
    let guards = (common_degrees | deletion | link | sum) & vec2(GUARDS);
    return select(UNDECIDED, sum, (guards.x | guards.y | (link.y >> 24u)) == 0u);
}

fn work(job: Job, item: u32) -> bool {
    let order = input[job.input];
    let graphs = input[job.input + 1u];
    let tile_vertices = input[job.input + 2u];
    let degrees = input[job.input + 3u];
    let graph = item % graphs;
    let tile = item / graphs;
    if countOneBits(tile) != parameters.phase {
        return false;
    }
    let counts = job.output + graph * input[job.input + 4u];
    let undecided = counts + (order + 1u) * degrees;
    let table = job.scratch + graph;
    for (var members = tile << tile_vertices; members < (tile + 1u) << tile_vertices; members++) {
        var entry = select(UNDECIDED, vec2(1u, 0u), members == 0u);
        var untried = members;
        while untried != 0u && entry.x == UNDECIDED.x {
            let v = firstLeadingBit(untried);
            untried ^= 1u << v;
            let deletion = members ^ (1u << v);
            let link = deletion & ~input[job.input + 5u + graph * order + v];
            let sum = split(scratch[table + deletion * graphs], scratch[table + link * graphs]);
            entry = select(sum, vec2(0u), deletion == link);
        }
        scratch[table + members * graphs] = entry;
        if entry.x == UNDECIDED.x {
            atomicOr(&output[undecided + members / 32u], 1u << (members % 32u));
            continue;
        }
        while (entry.x | entry.y) != 0u {
            let is_high = entry.x == 0u;
            let half = select(entry.x, entry.y, is_high);
            let shift = firstTrailingBit(half) & 24u;
            let degree = shift / 8u + select(0u, 4u, is_high);
            atomicAdd(&output[counts + countOneBits(members) * degrees + degree], (half >> shift) & 0xffu);
            let rest = half & ~(0xffu << shift);
            entry = select(vec2(rest, entry.y), vec2(0u, rest), is_high);
        }
    }
    return true;
}
