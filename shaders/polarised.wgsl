// An ideal as the host sends it, and what an invocation notes of it while it lays out its records.
// The *level* of an exponent is its rank among those that its variable has, from 1.

struct RawIdeal {
    // The texel of its generators.
    first: u32,
    generators: u32,
    variables: u32,
    most_steps: u32,
}

// Generators are powers of 16 bits: a variable, from bit 8 on an exponent, and a flag on the last.
// Or each is a word: its variables, or its stars among the bars between the variables.
const POWERS = 0u;
const SQUAREFREE = 1u;
const STARS = 2u;
const ENDS_GENERATOR = 0x8000u;
const MOST_EXPONENT = 31u;

// The later passes read this in place of the input.
@group(0) @binding(4) var records: texture_storage_2d<rgba32uint, write>;

fn put(texel: u32, words: vec4<u32>) {
    textureStore(records, vec2(texel % INPUT_WIDTH, texel / INPUT_WIDTH), words);
}

// Arrays in the scratch. For each variable: its exponents, as a bit each; the generators that it
// divides; its place, which a route gives it. Then a list that the route may fill.
const EXPONENTS = 0u;
const USES = 1u;
const PLACES = 2u;
const LIST = 3u;
const LIST_WORDS = 1056u;

// The slots of a workgroup are interleaved, so that its lanes read neighbouring words.
var<private> slot: u32;

fn address_of(kind: u32, index: u32) -> u32 {
    return slot + (kind * given.parameters.variables + index) * GROUP_SIZE;
}

fn noted(kind: u32, index: u32) -> u32 {
    return load(address_of(kind, index));
}

fn note(kind: u32, index: u32, word: u32) {
    store(address_of(kind, index), word);
}

struct Power {
    variable: u32,
    exponent: u32,
    is_last: bool,
}

struct Reader {
    first: u32,
    index: u32,
    stars: u32,
    degree: u32,
}

fn reader_of(raw: RawIdeal) -> Reader {
    return Reader(raw.first, 0u, 0u, 0u);
}

fn next_power(reader: ptr<function, Reader>) -> Power {
    let form = given.parameters.form;
    let own = *reader;
    let word = fetch_word(own.first, select(own.index, own.index / 2u, form == POWERS));
    let stars = select(own.stars, word, own.stars == 0u);
    let start = firstTrailingBit(stars) % 32u;
    let run = select(1u, firstTrailingBit(~(stars >> start)) % 32u, form == STARS);
    let rest = select(stars ^ (((1u << run) - 1u) << start), 0u, form == POWERS);
    let degree = select(own.degree + run, 0u, rest == 0u || form != STARS);
    *reader = Reader(own.first, own.index + u32(rest == 0u), rest, degree);
    let half = word >> (16u * (own.index % 2u));
    let listed = vec2(half & 0xffu, (half >> 8u) & MOST_EXPONENT);
    let power = select(vec2(start - own.degree, run), listed, form == POWERS);
    return Power(power.x, power.y, select(rest == 0u, (half & ENDS_GENERATOR) != 0u, form == POWERS));
}

fn level_of(power: Power) -> u32 {
    return countOneBits(noted(EXPONENTS, power.variable) << (31u - power.exponent));
}

struct Sizes {
    powers: u32,
    // Those that occur.
    variables: u32,
    // The pairs of a variable and an exponent.
    bits: u32,
    // Of the lcm of all generators.
    degree: u32,
}

fn polarise(raw: RawIdeal) -> Sizes {
    for (var v = 0u; v < raw.variables; v++) {
        note(EXPONENTS, v, 0u);
        note(USES, v, 0u);
    }
    var sizes: Sizes;
    var reader = reader_of(raw);
    var generator = 0u;
    loop {
        let power = next_power(&reader);
        let before = noted(EXPONENTS, power.variable);
        let after = before | (1u << power.exponent);
        note(EXPONENTS, power.variable, after);
        note(USES, power.variable, noted(USES, power.variable) + 1u);
        sizes.powers++;
        sizes.variables += u32(before == 0u);
        sizes.bits += u32(before != after);
        sizes.degree += firstLeadingBit(after) - firstLeadingBit(before | 1u);
        generator += u32(power.is_last);
        if generator >= raw.generators { break; }
    }
    return sizes;
}

// What a route would take for an ideal. It has no units if the ideal does not fit.
struct Plan {
    units: u32,
    // In each unit.
    candidates: u32,
    steps_for_unit: u32,
    steps_for_candidate: u32,
    // The homological degrees of its table, and the texels after its record.
    columns: u32,
    texels: u32,
}
