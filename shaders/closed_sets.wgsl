// The key of an lcm lattice on at most 6 generators, an invocation for each. Twin of
// `kernels::closed_sets`, which has the method. Generator 5 chooses the word of a family of sets.

struct LatticeKeyPass {
    // Two lattices to a texel.
    lattices: u32,
    count: u32,
    generators: u32,
    has_regularity: u32,
    keys: u32,
}
alias Parameters = LatticeKeyPass;

const LACKING = vec4(0x55555555u, 0x33333333u, 0x0f0f0f0fu, 0x00ff00ffu);
const LACKING_FIFTH = 0x0000ffffu;
const ODD = vec2(SIZE_DIGITS.x, ~SIZE_DIGITS.x);

fn lacking(g: u32) -> vec2<u32> {
    return select(vec2(select(LACKING[g % 4u], LACKING_FIFTH, g == 4u)), vec2(ALL, 0u), g == 5u);
}

// The sets that have h, with h taken away.
fn lowered(sets: vec2<u32>, h: u32) -> vec2<u32> {
    return select(sets >> vec2((1u << h) % 32u), sets.yy, h == 5u) & lacking(h);
}

// The sets lack h.
fn raised(sets: vec2<u32>, h: u32) -> vec2<u32> {
    return select(sets << vec2((1u << h) % 32u), vec2(0u, sets.x), h == 5u);
}

fn unmatched(sets: vec2<u32>, h: u32, among: vec2<u32>) -> vec2<u32> {
    let lower = sets & among & lowered(sets, h);
    return sets & ~(lower | raised(lower, h));
}

fn has_any(sets: vec2<u32>) -> bool {
    return (sets.x | sets.y) != 0u;
}

fn count(sets: vec2<u32>) -> u32 {
    return countOneBits(sets.x) + countOneBits(sets.y);
}

fn first(sets: vec2<u32>) -> u32 {
    return select(firstTrailingBit(sets.x), 32u + firstTrailingBit(sets.y), sets.x == 0u);
}

fn sized(size: u32) -> vec2<u32> {
    return of_size(size).low.xy;
}

// Some sets with all their subsets, and then those that lie strictly below one of them.
fn with_lowered(both: vec4<u32>, h: u32) -> vec4<u32> {
    return both | lowered(both.xy, h).xyxy;
}

fn below(closed: vec2<u32>, g: u32) -> vec4<u32> {
    let some = with_lowered(with_lowered(with_lowered(vec4(closed & lacking(g), 0u, 0u), 0u), 1u), 2u);
    return with_lowered(with_lowered(with_lowered(some, 3u), 4u), 5u);
}

// For two generators, the sets whose closure lacks just those that the closure of this one lacks.
fn agreeing(outside: vec4<u32>, members: u32) -> vec2<u32> {
    let is_outside = (select(outside.xz, outside.yw, members >= 32u) >> vec2(members % 32u)) & vec2(1u);
    return (outside.xy ^ vec2(is_outside.x - 1u)) & (outside.zw ^ vec2(is_outside.y - 1u));
}

// Matches along two generators from h on, within each fibre.
fn unmatched_in_fibres(sets: vec2<u32>, h: u32, outside: vec4<u32>) -> vec2<u32> {
    return unmatched(unmatched(sets, h, ~outside.xy), h + 1u, ~outside.zw);
}

fn key_of(closed: vec2<u32>) -> u32 {
    let generators = given.parameters.generators;
    let every = select(vec2(ALL >> ((32u - (1u << generators)) % 32u), 0u), vec2(ALL), generators == 6u);
    // For the generators 0 and 1, 2 and 3, and 4 and 5.
    var a: vec4<u32>;
    var b: vec4<u32>;
    var c: vec4<u32>;
    var irreducible = vec2(0u);
    var alone = every;
    for (var g = 0u; g < 6u; g++) {
        let sets = below(closed, g);
        irreducible |= select(vec2(0u), sets.xy & ~sets.zw, g < generators);
        alone &= unmatched(every, g, ~sets.xy);
        a = vec4(a.zw, b.xy);
        b = vec4(b.zw, c.xy);
        c = vec4(c.zw, sets.xy);
    }
    var critical = unmatched_in_fibres(unmatched_in_fibres(unmatched_in_fibres(every, 0u, a), 2u, b), 4u, c);
    var doubtful = critical & ~alone & ODD;
    var flags = select(UNDECIDED, 0u, count(irreducible) < 32u);
    while has_any(doubtful) {
        let members = first(doubtful);
        let fibre = every & agreeing(a, members) & agreeing(b, members) & agreeing(c, members);
        doubtful &= ~fibre;
        let left = critical & fibre;
        if has_any(left & ~ODD) {
            var with_face = vec2(0u);
            for (var h = 0u; h < 6u; h++) {
                with_face |= raised(fibre & lacking(h), h);
            }
            for (var size = 1u; size <= 6u; size++) {
                flags |= select(0u, UNDECIDED, has_any(left & sized(size - 1u)) && has_any(left & with_face & sized(size)));
            }
        }
    }
    var length = 0u;
    var scarf_number = 0u;
    for (var size = 6u; size > 0u; size--) {
        length = max(length, select(0u, size, has_any(critical & sized(size))));
        scarf_number = select(scarf_number, size, has_any(every & ~closed & sized(size)));
    }
    let totals = count(critical & sized(2u)) | (count(critical & sized(4u)) << 4u) | (count(critical & sized(5u)) << 8u);
    var regularity = 0u;
    while given.parameters.has_regularity != 0u && has_any(critical) {
        let members = first(critical);
        let lacks = union_of(select(NONE, LACKING, (vec4(members) & vec4(1u, 2u, 4u, 8u)) != NONE));
        let word = lacks | select(0u, LACKING_FIFTH, (members & 16u) != 0u);
        let variables = irreducible & vec2(select(word, ALL, members >= 32u), word);
        regularity = max(regularity, count(variables) - countOneBits(members));
        critical &= critical - vec2(1u, u32(critical.x == 0u));
    }
    let fields = vec4(length, regularity, count(irreducible), scarf_number) << vec4(3u, 6u, 11u, 16u);
    return flags | union_of(fields) | (totals << 19u);
}

fn work(group: u32, lane: u32) {
    let job = given.parameters;
    let number = group * GROUP_SIZE + lane;
    if number < job.count {
        let two = fetch(job.lattices + number / 2u);
        atomicStore(&output[job.keys + number], key_of(select(two.xy, two.zw, number % 2u == 1u)));
    }
}
