// The key of each Betti table, which is all that a census needs.

struct ExtentPass {
    // A texel for each ideal: that of its record, or else 0 and its flags.
    directory: u32,
    count: u32,
    keys: u32,
    // Unless it is 0, two words for each: where its table is, and its rows above its places.
    shapes: u32,
}
alias Parameters = ExtentPass;

fn work(group: u32, lane: u32) {
    let job = given.parameters;
    let number = group * GROUP_SIZE + lane;
    if number >= job.count {
        return;
    }
    let entry = fetch(job.directory + number);
    if entry.x == 0u {
        atomicStore(&output[job.keys + number], entry.y);
        return;
    }
    let ideal = ideal_at(entry.x);
    var place = vec2(0u);
    var extent = vec2(0u);
    for (var word = 0u; word < ideal.places; word++) {
        if atomicLoad(&output[ideal.table + word]) != 0u {
            extent = max(extent, place);
        }
        place = select(place + vec2(0u, 1u), vec2(place.x + 1u, 0u), place.y + 1u == ideal.rows);
    }
    atomicStore(&output[job.keys + number], atomicLoad(&output[ideal.table - 1u]) | key(extent.x, 0u, extent.y));
    if job.shapes != 0u {
        atomicStore(&output[job.shapes + 2u * number], ideal.table);
        atomicStore(&output[job.shapes + 2u * number + 1u], (ideal.rows << 16u) | ideal.places);
    }
}
