// The route for few variables: the Koszul complex of each multidegree in the box below the lcm of
// all generators. `koszul_layout.wgsl` writes its records.
//
// The level of a variable numbers its exponents. Up to 4 *inner* variables vary within a word of
// 32 multidegrees, and have their fields in the low 8 bits of a clause. The *outer* ones vary from
// word to word. After the clauses comes, for each generator, the word of its inner multiples.

struct MultidegreeBox {
    // The bits of a word that are in use.
    lanes: u32,
    outer_axes: u32,
    // Unless it is 0, the scratch word of a table: for all outer fields, the lanes that lie outside
    // the ideal, from the top bit down. Its words are `GROUP_SIZE` apart.
    standard: u32,
    inner_axes: u32,
}
// Texels after that record: for the inner variables, the distance between their levels and the
// lanes in which they are positive; for each lane, its degree << 8 and its fields; for each outer
// variable, its number of levels and their texel. A level is its field and its exponent.
const STRIDES = IDEAL_TEXELS + 1u;
const POSITIVES = IDEAL_TEXELS + 2u;
const LANES = IDEAL_TEXELS + 3u;
const AXES = IDEAL_TEXELS + 11u;

const UNIT = Cube(vec4(ALL, 0u, 0u, 0u), NONE);
const INNER_BITS = 8u;
const INNER_FIELDS = (1u << INNER_BITS) - 1u;
// An item is its lane, its outer fields, and their degree from this bit on.
const DEGREE_SHIFT = 23u;
// A field that is always 0, so that every generator that divides a multidegree reaches it.
const DIVIDES = 0x80000000u;

fn box_of(texel: u32) -> MultidegreeBox {
    let record = fetch(texel + IDEAL_TEXELS);
    return MultidegreeBox(record.x, record.y, record.z, record.w);
}

// The lanes of a word in which a dividing generator reaches each of the first 6 outer variables,
// and each inner one; and those in which one reaches none.
struct Reached {
    low: vec3<u32>,
    high: vec3<u32>,
    inner: vec4<u32>,
    nothing: u32,
}

struct Axes {
    // The tops of the outer fields.
    low: vec3<u32>,
    high: vec3<u32>,
    strides: vec4<u32>,
    positives: vec4<u32>,
}

fn reached_by(so_far: Reached, tops: u32, multiples: u32, axes: Axes) -> Reached {
    let low = select(vec3(multiples), NONE.xyz, (vec3(tops) & axes.low) == NONE.xyz);
    let high = select(vec3(multiples), NONE.xyz, (vec3(tops) & axes.high) == NONE.xyz);
    let lanes = vec4(select(multiples, 0u, tops == 0u));
    let inner = lanes & ~(lanes << axes.strides) & axes.positives;
    let nothing = select(0u, multiples & ~union_of(inner), tops == DIVIDES);
    return Reached(so_far.low | low, so_far.high | high, so_far.inner | inner, so_far.nothing | nothing);
}

// A multidegree matters if each of its variables is reached by a generator that divides it, and no
// generator divides it without reaching any.
fn candidates(ideal: Ideal, texel: u32, unit: u32) -> Candidates {
    let shape = box_of(texel);
    var fields = 0u;
    var degree = 0u;
    var rest = unit;
    var axis = 0u;
    if shape.outer_axes > 0u {
        loop {
            let levels = fetch(texel + AXES + axis).xy;
            // Exact, since there are at most 2^18 words, and quicker than integer division.
            let quotient = u32((f32(rest) + 0.5) / f32(levels.x));
            let level = fetch(levels.y + rest - quotient * levels.x).xy;
            fields |= level.x;
            degree += level.y;
            rest = quotient;
            axis++;
            if axis == shape.outer_axes { break; }
        }
    }
    let support = support_of(fields, ideal.tops);
    let complex = Complex(texel, fields | INNER_FIELDS, support | DIVIDES, 0u);
    let outer = vertices_of(support);
    let high = vec3(outer.low.w, outer.high.xy);
    let axes = Axes(outer.low.xyz, high, fetch(texel + STRIDES), fetch(texel + POSITIVES));
    var reached: Reached;
    var number = 0u;
    loop {
        let tops = vertices_in(fetch(ideal.clauses + number), ideal.tops | DIVIDES, complex);
        let multiples = fetch(ideal.clauses + ideal.clause_texels + number);
        let two = reached_by(reached_by(reached, tops.x, multiples.x, axes), tops.y, multiples.y, axes);
        reached = reached_by(reached_by(two, tops.z, multiples.z, axes), tops.w, multiples.w, axes);
        number++;
        if number >= ideal.clause_texels { break; }
    }
    let outer_lanes = select(reached.low, vec3(ALL), axes.low == NONE.xyz)
        & select(reached.high, vec3(ALL), axes.high == NONE.xyz);
    let lanes = intersection_of(vec4(outer_lanes, ~reached.nothing) & (reached.inner | ~axes.positives));
    let base = (degree << DEGREE_SHIFT) | ((fields >> INNER_BITS) << 5u);
    return Candidates(Cube(vec4(lanes & shape.lanes, 0u, 0u, 0u), NONE), base);
}

fn complex_of(ideal: Ideal, texel: u32, item: u32) -> Complex {
    let lane = fetch_word(texel + LANES, item % 32u);
    let fields = (((item % (1u << DEGREE_SHIFT)) >> 5u) << INNER_BITS) | (lane & INNER_FIELDS);
    let degree = (item >> DEGREE_SHIFT) + (lane >> INNER_BITS);
    return Complex(texel, fields, support_of(fields, ideal.tops), degree << 16u);
}

// A set of variables is a transversal if lowering them all leaves the ideal. With many generators,
// the table says so sooner than they do. Each inner variable is a vertex, whether it occurs or not.
fn sets_of(ideal: Ideal, item: u32, complex: Complex, vertices: Vertices) -> Transversals {
    let shape = box_of(complex.ideal);
    if shape.standard == 0u {
        return transversals(ideal, complex, vertices, 0u);
    }
    let lane = item % 32u;
    let strides = fetch(complex.ideal + STRIDES);
    let distances = vec4(0u, strides.y, strides.z, strides.y + strides.z);
    let is_absent = (fetch(complex.ideal + POSITIVES) & vec4(1u << lane)) == NONE;
    let inner_sets = 0xffffu & ~union_of(select(NONE, HAVING_LOW, is_absent));
    let fields = complex.bound >> INNER_BITS;
    let steps = steps_down(fields, ideal.tops >> INNER_BITS);
    var sets: Cube;
    var lowered = 0u;
    var first = 0u;
    loop {
        let word = vec4(load(shape.standard + (fields - lowered) * GROUP_SIZE) >> (31u - lane));
        let pairs = ((word >> distances) & vec4(3u)) | (((word >> (distances + strides.w)) & vec4(3u)) << vec4(8u));
        sets = with_word(sets, first, union_of(pairs << vec4(0u, 2u, 4u, 6u)) & inner_sets);
        first += 1u << shape.inner_axes;
        lowered = (lowered - steps) & steps;
        if lowered == 0u { break; }
    }
    return Transversals(sets, complex.vertices);
}
