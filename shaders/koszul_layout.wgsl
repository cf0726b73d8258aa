// Lays out the box of an ideal for `koszul_matching.wgsl`, which describes the records.

const MOST_INNER_AXES = 4u;
const INNER_BITS = 8u;
const DEGREE_SHIFT = 23u;
// An item of the list holds the outer fields between its lane and its degree.
const OUTER_BITS = DEGREE_SHIFT - 5u;
const INNER_AXES = vec4(0u, 1u, 2u, 3u);

// A box with at most so many bits of outer fields may have its standard monomials tabulated, from
// this place of the list on.
const TABLED_BITS = 10u;
const STANDARD = 32u;

fn field_width(radix: u32) -> u32 {
    return firstLeadingBit(radix - 1u) + 1u;
}

// The place of a variable is the shift of its field, and above that its inner axis, or else 4. The
// list has the inner variables, and from place 4 on the outer ones.
fn plan_box(raw: RawIdeal, sizes: Sizes) -> Plan {
    if sizes.variables > MOST_INNER_AXES + OUTER_BITS || (sizes.degree >> (32u - DEGREE_SHIFT)) != 0u {
        return Plan();
    }
    for (var axis = 0u; axis < MOST_INNER_AXES; axis++) {
        note(LIST, axis, ALL);
    }
    var lanes = 1u;
    var units = 1u;
    var levels = 0u;
    // Of the inner variables, and of the outer ones.
    var axes = vec2(0u);
    var shifts = vec2(0u, INNER_BITS);
    // Those in few generators come first, since matching along them first leaves fewest sets.
    var before = 255u;
    var least = ALL;
    var v = 0u;
    loop {
        let rating = (noted(USES, v) << 8u) | v;
        least = select(least, min(least, rating), rating > before);
        v++;
        if v == raw.variables {
            let chosen = least % 256u;
            let radix = countOneBits(noted(EXPONENTS, chosen)) + 1u;
            let is_inner = lanes * radix <= 32u && axes.x < MOST_INNER_AXES;
            let side = vec2(u32(is_inner), u32(!is_inner));
            note(PLACES, chosen, select(shifts.y | (MOST_INNER_AXES << 8u), shifts.x | (axes.x << 8u), is_inner));
            note(LIST, select(MOST_INNER_AXES + axes.y, axes.x, is_inner), chosen);
            lanes *= select(1u, radix, is_inner);
            units *= select(radix, 1u, is_inner);
            levels += side.y * radix;
            shifts += side * field_width(radix);
            axes += side;
            before = least;
            least = ALL;
            v = 0u;
        }
        if axes.x + axes.y == sizes.variables { break; }
    }
    let texels = (raw.generators + 3u) / 4u;
    let columns = min(sizes.variables, raw.generators) + 1u;
    let fitting = select(0u, units, shifts.y <= INNER_BITS + OUTER_BITS);
    return Plan(fitting, lanes, texels + axes.y, texels, columns, 11u + axes.y + levels + 2u * texels);
}

// Writes what follows the record at this texel. Returns the tops of the fields, the texel of the
// clauses, and their number of texels.
fn lay_out_box(raw: RawIdeal, plan: Plan, texel: u32) -> vec3<u32> {
    let all_lanes = ALL >> (32u - plan.candidates);
    let texels = plan.steps_for_candidate;
    let outer_axes = plan.steps_for_unit - texels;
    // What the inner variables leave of their bits is a field that is always 0.
    var tops = 1u << (INNER_BITS - 1u);
    // For each inner axis; one that is not in use has just the exponent 0.
    var exponents = vec4(1u);
    var strides = NONE;
    var shifts = NONE;
    // The first lane of each round through its levels.
    var rounds = NONE;
    var stride = 1u;
    var inner_axes = 0u;
    for (; inner_axes < MOST_INNER_AXES && noted(LIST, inner_axes) != ALL; inner_axes++) {
        let v = noted(LIST, inner_axes);
        let own = INNER_AXES == vec4(inner_axes);
        let radix = countOneBits(noted(EXPONENTS, v)) + 1u;
        let shift = noted(PLACES, v) % 256u;
        exponents = select(exponents, vec4(noted(EXPONENTS, v) | 1u), own);
        strides = select(strides, vec4(stride), own);
        shifts = select(shifts, vec4(shift), own);
        stride *= radix;
        rounds = select(rounds, vec4(all_lanes / (ALL >> (32u - stride))), own);
        tops |= 1u << (shift + field_width(radix) - 1u);
    }
    // The lanes from a level on are these, less `rounds` moved to that level.
    let ends = (rounds << ((strides * countOneBits(exponents) - 1u) % 32u)) * 2u;
    put(texel + 3u, strides);
    put(texel + 4u, ends - (rounds << strides));

    var rests = exponents;
    var four = NONE;
    for (var lane = 0u; lane < 32u; lane++) {
        let fields = union_of(countOneBits(exponents ^ rests) << shifts);
        four = vec4(four.yzw, (dot(firstTrailingBit(rests), vec4(1u)) << INNER_BITS) | fields);
        if lane % 4u == 3u {
            put(texel + 5u + lane / 4u, four);
        }
        let next = rests & (rests - 1u);
        let wraps = next == NONE;
        rests = select(rests, select(next, exponents, wraps), vec4(true, wraps.x, all(wraps.xy), all(wraps.xyz)));
    }

    var level_texel = texel + 13u + outer_axes;
    for (var axis = 0u; axis < outer_axes; axis++) {
        let v = noted(LIST, MOST_INNER_AXES + axis);
        let own = noted(EXPONENTS, v) | 1u;
        let shift = noted(PLACES, v) % 256u;
        put(texel + 13u + axis, vec4(countOneBits(own), level_texel, 0u, 0u));
        tops |= 1u << (shift + field_width(countOneBits(own)) - 1u);
        for (var rest = own; rest != 0u; rest &= rest - 1u) {
            put(level_texel, vec4(countOneBits(own ^ rest) << shift, firstTrailingBit(rest), 0u, 0u));
            level_texel++;
        }
    }

    // Reading a complex off the table takes a word for each set of outer variables.
    let outer_bits = firstLeadingBit(tops) + 1u - INNER_BITS;
    let fits_table = inner_axes + outer_axes <= CUBE_VERTICES && outer_bits <= TABLED_BITS;
    let words = select(0u, 1u << outer_bits, fits_table && (1u << outer_axes) <= 4u * texels);
    put(texel + 2u, vec4(all_lanes, outer_axes, select(0u, address_of(LIST, STANDARD), words != 0u), inner_axes));
    for (var word = 0u; word < words; word++) {
        note(LIST, STANDARD + word, ALL);
    }

    // The last four generators, so that earlier ones fill the last texel.
    var clauses = NONE;
    var multiples = NONE;
    var own = vec2(0u, all_lanes);
    var reader = reader_of(raw);
    var generator = 0u;
    loop {
        let power = next_power(&reader);
        let level = level_of(power);
        let place = noted(PLACES, power.variable);
        let having = select(vec4(ALL), ends - (rounds << ((strides * level) % 32u)), INNER_AXES == vec4(place >> 8u));
        own = vec2(own.x | (level << (place % 32u)), own.y & intersection_of(having));
        if power.is_last {
            if words != 0u {
                let word = STANDARD + (own.x >> INNER_BITS);
                note(LIST, word, noted(LIST, word) & ~reverseBits(own.y));
            }
            clauses = select(vec4(clauses.yzw, own.x), own.xxxx, generator == 0u);
            multiples = select(vec4(multiples.yzw, own.y), own.yyyy, generator == 0u);
            own = vec2(0u, all_lanes);
            generator++;
            if generator % 4u == 0u || generator == raw.generators {
                put(level_texel + (generator - 1u) / 4u, clauses);
                put(level_texel + texels + (generator - 1u) / 4u, multiples);
            }
        }
        if generator >= raw.generators { break; }
    }
    spread_multiples(words, tops >> INNER_BITS);
    return vec3(tops, level_texel, texels);
}

// So far the table lacks only the inner multiples of the generators. A monomial stays standard if
// it is so with each outer variable one level lower.
fn spread_multiples(words: u32, tops: u32) {
    for (var word = 1u; word < words; word++) {
        var standard = noted(LIST, STANDARD + word);
        var steps = steps_down(word, tops);
        loop {
            standard &= noted(LIST, STANDARD + word - lowest_bit(steps));
            steps &= steps - 1u;
            if steps == 0u { break; }
        }
        note(LIST, STANDARD + word, standard);
    }
}
