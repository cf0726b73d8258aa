// The route for few generators: each strand of the Taylor complex. A set of generators stands for
// its lcm if it has no gap. `taylor_layout.wgsl` writes its records.

// Followed by the groups. Those of a generator h are texels of clauses, and a set covers h if it
// meets them all. The top byte of their first words holds h, and marks the last of them.
struct TaylorComplex {
    generators: u32,
    group_texels: u32,
    // The clauses are the holders of each polarised bit, with its weight in the top byte. These
    // texels also take in the bits that have only one holder.
    bit_texels: u32,
}

const UNIT = EVERY_SET;
const TOP_BYTE = 24u;
const ENDS_GROUP = 0x80000000u;
const FIRST_GENERATORS = Vertices(vec4(1u, 2u, 4u, 8u), vec4(16u, 32u, 64u, 128u), 0u);

fn taylor_complex(texel: u32) -> TaylorComplex {
    let record = fetch(texel + IDEAL_TEXELS);
    return TaylorComplex(record.x, record.y, record.z);
}

fn sets_without_gap(texel: u32, taylor: TaylorComplex, outside: u32) -> Cube {
    var sets = subsets_of(vertices_of((1u << taylor.generators) - 1u));
    var covering = EVERY_SET;
    for (var number = 0u; number < taylor.group_texels; number++) {
        let clauses = fetch(texel + IDEAL_TEXELS + 1u + number);
        let is_met = (clauses & vec4(outside)) != NONE;
        covering = meeting_four(covering, clauses, FIRST_GENERATORS, is_met);
        if clauses.x >= ENDS_GROUP {
            let h = 1u << ((clauses.x >> TOP_BYTE) % 32u);
            sets = less(sets, less(covering, meeting(h, FIRST_GENERATORS, (h & outside) != 0u)));
            covering = EVERY_SET;
        }
    }
    return sets;
}

// Of the lcms of four sets, or of one set by four bits.
struct Lcms {
    degrees: vec4<u32>,
    // The only holder of a bit is in every set with this lcm.
    forced: vec4<u32>,
}

fn with_bits(lcms: Lcms, bits: vec4<u32>, sets: vec4<u32>) -> Lcms {
    let present = bits & sets;
    return Lcms(
        lcms.degrees + select(bits >> vec4(TOP_BYTE), NONE, present == NONE),
        lcms.forced | select(NONE, present, (present & (present - 1u)) == NONE),
    );
}

fn unless_met(holders: u32, forced: vec4<u32>) -> vec4<u32> {
    return select(NONE, vec4(holders), (vec4(holders) & forced) == NONE);
}

// Most lcms need no matching: all their generators are forced, or the forced ones cover another and
// make the strand a cone. They are told from the rest four at a time.
fn candidates(ideal: Ideal, texel: u32, unit: u32) -> Candidates {
    let taylor = taylor_complex(texel);
    let outside = unit << CUBE_VERTICES;
    var rest = sets_without_gap(texel, taylor, outside);
    var kept: Cube;
    loop {
        var sets = vec4(ALL);
        var taken = 0u;
        loop {
            let members = first_of(rest);
            sets = vec4(sets.yzw, outside | members);
            rest = without(rest, members);
            taken++;
            if taken == 4u { break; }
        }
        var lcms: Lcms;
        var number = 0u;
        loop {
            let bits = fetch(ideal.clauses + number);
            lcms = with_bits(with_bits(lcms, bits.xxxx, sets), bits.yyyy, sets);
            lcms = with_bits(with_bits(lcms, bits.zzzz, sets), bits.wwww, sets);
            number++;
            if number >= taylor.bit_texels { break; }
        }
        var needed = lcms.forced;
        number = 0u;
        loop {
            let bits = fetch(ideal.clauses + number);
            needed |= unless_met(bits.x, lcms.forced) | unless_met(bits.y, lcms.forced);
            needed |= unless_met(bits.z, lcms.forced) | unless_met(bits.w, lcms.forced);
            number++;
            if number >= ideal.clause_texels { break; }
        }
        let is_open = (sets != vec4(ALL)) & ((sets & ~needed) == NONE) & (sets != lcms.forced);
        let open = select(vec4(ALL), sets ^ vec4(outside), is_open);
        kept = with_set(with_set(with_set(with_set(kept, open.x), open.y), open.z), open.w);
        var scarf = select(vec4(ALL), (lcms.degrees << vec4(16u)) | countOneBits(sets), (sets != vec4(ALL)) & (sets == lcms.forced));
        loop {
            // Equal places go together.
            let degrees = min(min(scarf.x, scarf.y), min(scarf.z, scarf.w));
            let is_same = scarf == vec4(degrees);
            if degrees != ALL {
                add_to_tally(ideal, degrees & 0xffffu, degrees >> 16u, dot(vec4<u32>(is_same), vec4(1u)));
            }
            scarf = select(scarf, vec4(ALL), is_same);
            if intersection_of(scarf) == ALL { break; }
        }
        if is_empty(rest) { break; }
    }
    return Candidates(kept, outside);
}

fn complex_of(ideal: Ideal, texel: u32, members: u32) -> Complex {
    let bit_texels = taylor_complex(texel).bit_texels;
    var lcms: Lcms;
    var number = 0u;
    loop {
        lcms = with_bits(lcms, fetch(ideal.clauses + number), vec4(members));
        number++;
        if number >= bit_texels { break; }
    }
    let forced = union_of(lcms.forced);
    let degrees = (dot(lcms.degrees, vec4(1u)) << 16u) | countOneBits(forced);
    return Complex(texel, ~forced, members & ~forced, degrees);
}

fn sets_of(ideal: Ideal, item: u32, complex: Complex, vertices: Vertices) -> Transversals {
    return transversals(ideal, complex, vertices, 0u);
}
