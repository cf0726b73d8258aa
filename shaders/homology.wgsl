// The integer homology of the complexes in the work lists, an invocation for each.
//
// It matches along one vertex after another and notes what becomes of each set. Where critical sets
// of adjacent sizes remain, gradient paths give the Morse differential, and that is brought to
// diagonal form. Whatever outgrows its slot, its steps or 15 bits goes to the host.

struct HomologyPass {
    // The scratch that the lists share out in turn.
    slots: u32,
    words: u32,
}
alias Parameters = HomologyPass;

// The fate of a set takes 4 bits: the vertex along which it is matched, or one of these. Only the
// sets with vertex 0 have one, since no other transversal is a face of a set that outlasts it.
const GONE = 0u;
const UNMATCHED = 15u;
const FATE_WORDS = 16u;
const RESULT_WORDS = 24u;
// A result is a size in its top byte, and a rank or the order of a cyclic summand.
const IS_TORSION = 1u << 23u;
// A step of a path is a set, the vertex that it was entered by from bit 16 on, and these flags.
const IS_CRITICAL = 1u << 20u;
const IS_NEGATIVE = 1u << 31u;
const MOST_STEPS = 20000u;
const LARGEST_ENTRY = 0x7fff;

// The slots of a workgroup are interleaved, so that its lanes read neighbouring words.
var<private> slot: u32;
var<private> slot_words: u32;
var<private> steps: u32;
var<private> results: u32;

fn get_word(word: u32) -> u32 {
    return load(slot + min(word, slot_words - 1u) * GROUP_SIZE);
}

fn put_word(word: u32, value: u32) {
    steps |= select(0u, 1u << 30u, word >= slot_words);
    store(slot + min(word, slot_words - 1u) * GROUP_SIZE, value);
}

fn is_too_hard() -> bool {
    return steps > MOST_STEPS;
}

fn add_result(size: u32, value: u32) {
    put_word(select(results, slot_words, results == RESULT_WORDS), (size << 24u) | value);
    results = min(results + 1u, RESULT_WORDS);
}

fn fate_word(members: u32) -> u32 {
    return RESULT_WORDS + ((members >> 5u) << 1u) + ((members >> 1u) & 1u);
}

fn fate_in(word: u32, members: u32) -> u32 {
    return (word >> (members & 28u)) & 15u;
}

// The sets still unmatched, and the low and high two bits of each fate.
struct Fates {
    unmatched: Cube,
    low: Cube,
    high: Cube,
}

fn with_digits(digits: Cube, sets: Cube, value: u32) -> Cube {
    return Cube(digits.low | ((sets.low >> vec4(1u)) * value), digits.high | ((sets.high >> vec4(1u)) * value));
}

fn matched_along(fates: Fates, v: u32) -> Fates {
    let pairs = both(fates.unmatched, toggled(fates.unmatched, v));
    let low = with_digits(fates.low, pairs, v % 4u);
    return Fates(less(fates.unmatched, pairs), low, with_digits(fates.high, pairs, v / 4u));
}

// Matches along the first 8 vertices, and lists the sets that remain from `cells` on. Returns where
// they end.
fn match_within_cubes(ideal: Ideal, complex: Complex, cells: u32) -> u32 {
    let vertices = vertices_of(complex.vertices);
    var end = cells;
    var outside = 0u;
    var cube = 0u;
    loop {
        var fates: Fates;
        fates.unmatched = unmatched_along(transversals(ideal, complex, vertices, outside).sets, 0u);
        fates = matched_along(matched_along(matched_along(fates, 1u), 2u), 3u);
        fates = matched_along(matched_along(matched_along(matched_along(fates, 4u), 5u), 6u), 7u);
        var sets = fates.unmatched;
        var low = with_digits(fates.low, sets, 3u);
        var high = with_digits(fates.high, sets, 3u);
        for (var half = 0u; half < 2u; half++) {
            let even = (low.low & vec4(0x33333333u)) | ((high.low & vec4(0x33333333u)) << vec4(2u));
            let odd = ((low.low >> vec4(2u)) & vec4(0x33333333u)) | (high.low & vec4(0xccccccccu));
            let word = slot + (RESULT_WORDS + FATE_WORDS * cube + 8u * half) * GROUP_SIZE;
            store(word, even.x);
            store(word + GROUP_SIZE, odd.x);
            store(word + 2u * GROUP_SIZE, even.y);
            store(word + 3u * GROUP_SIZE, odd.y);
            store(word + 4u * GROUP_SIZE, even.z);
            store(word + 5u * GROUP_SIZE, odd.z);
            store(word + 6u * GROUP_SIZE, even.w);
            store(word + 7u * GROUP_SIZE, odd.w);
            low.low = low.high;
            high.low = high.high;
        }
        while !is_empty(sets) {
            let members = first_of(sets);
            put_word(end, (cube << CUBE_VERTICES) | members);
            sets = without(sets, members);
            end++;
            steps++;
        }
        steps += ideal.clause_texels + 4u;
        outside = (outside - vertices.outer) & vertices.outer;
        cube++;
        if outside == 0u || is_too_hard() { break; }
    }
    return end;
}

// Matches the listed sets along the further vertices, and returns where those that remain end.
fn match_across_cubes(vertices: u32, cells: u32, listed: u32) -> u32 {
    var end = listed;
    for (var v = CUBE_VERTICES; v < vertices && !is_too_hard(); v++) {
        var kept = cells;
        for (var cell = cells; cell < end; cell++) {
            let members = get_word(cell);
            let partner = fate_in(get_word(fate_word(members ^ (1u << v))), members);
            let is_matched = partner == UNMATCHED || partner == v;
            let matched = get_word(fate_word(members)) ^ ((UNMATCHED ^ v) << (members & 28u));
            put_word(select(kept, fate_word(members), is_matched), select(members, matched, is_matched));
            kept += u32(!is_matched);
        }
        steps += end - cells;
        end = kept;
    }
    return end;
}

// The differential from the critical sets of one size to those of the size below.
struct Matrix {
    // Where the sets are listed, by increasing value.
    row_sets: u32,
    rows: u32,
    columns: u32,
    // Column by column. The steps that are still to take follow.
    entries: u32,
}

fn sign_of(members: u32, element: u32) -> u32 {
    return countOneBits(members & (element - 1u)) << 31u;
}

fn follow_gradient_paths(matrix: Matrix) {
    let stack = matrix.entries + matrix.rows * matrix.columns;
    for (var entry = matrix.entries; entry < stack && !is_too_hard(); entry++) {
        put_word(entry, 0u);
        steps++;
    }
    var top = stack;
    var started = 0u;
    while (top > stack || started < matrix.columns) && !is_too_hard() {
        let step = get_word(select(matrix.row_sets + matrix.rows + started, top - 1u, top > stack));
        started += u32(top == stack);
        top -= u32(top > stack);
        let members = step & 0xffffu;
        var elements = members & ~(1u | (1u << ((step >> 16u) & 15u)));
        if (step & IS_CRITICAL) != 0u {
            var row = 0u;
            var span = matrix.rows;
            loop {
                row += select(0u, span / 2u, get_word(matrix.row_sets + row + span / 2u) <= members);
                span -= span / 2u;
                if span <= 1u { break; }
            }
            let entry = matrix.entries + (started - 1u) * matrix.rows + row;
            put_word(entry, get_word(entry) + select(1u, ALL, step >= IS_NEGATIVE));
            elements = 0u;
        }
        steps += 2u + countOneBits(elements);
        loop {
            let element = lowest_bit(elements);
            let face = members ^ element;
            let fate = fate_in(get_word(fate_word(face)), face);
            let sign = (step & IS_NEGATIVE) ^ sign_of(members, element);
            // A face that is matched upwards gives way to the other faces of its partner.
            let onwards = (face | (1u << fate) | (fate << 16u)) ^ sign_of(face, 1u << fate) ^ IS_NEGATIVE;
            if element != 0u && (face & (1u << fate)) == 0u {
                put_word(top, sign ^ select(onwards, face | IS_CRITICAL, fate == UNMATCHED));
                top++;
            }
            elements ^= element;
            if elements == 0u { break; }
        }
    }
}

// Returns the rank, and notes each diagonal entry that is no unit as torsion in degree `size`.
fn diagonalise(matrix: Matrix, size: u32) -> u32 {
    var rank = 0u;
    var columns = matrix.columns;
    while columns > 0u && !is_too_hard() {
        var pivot = 0;
        var place = 0u;
        for (var entry = 0u; entry < matrix.rows * columns && abs(pivot) != 1; entry++) {
            let value = bitcast<i32>(get_word(matrix.entries + entry));
            if value != 0 && (pivot == 0 || abs(value) < abs(pivot)) {
                pivot = value;
                place = entry;
            }
            steps++;
        }
        if pivot == 0 {
            break;
        }
        let row = place % matrix.rows;
        let own = matrix.entries + place - row;
        let end = matrix.entries + matrix.rows * columns;
        var remainders = 0;
        for (var other = matrix.entries; other < end && !is_too_hard(); other += matrix.rows) {
            let value = select(bitcast<i32>(get_word(other + row)), 0, other == own);
            let factor = quotient_of(value, pivot);
            remainders |= value - factor * pivot;
            for (var r = 0u; factor != 0 && r < matrix.rows; r++) {
                let sum = bitcast<i32>(get_word(other + r)) - factor * bitcast<i32>(get_word(own + r));
                put_word(select(other + r, slot_words, abs(sum) > LARGEST_ENTRY), bitcast<u32>(sum));
            }
            steps += 1u + select(matrix.rows, 0u, factor == 0);
        }
        if remainders != 0 {
            continue;
        }
        // The pivot is alone in its row, so row operations change only its column.
        for (var r = 0u; abs(pivot) != 1 && r < matrix.rows; r++) {
            let value = bitcast<i32>(get_word(own + r));
            if r != row {
                let remainder = value - quotient_of(value, pivot) * pivot;
                put_word(own + r, bitcast<u32>(remainder));
                remainders |= remainder;
            }
        }
        steps += matrix.rows;
        if remainders != 0 {
            continue;
        }
        if abs(pivot) != 1 {
            add_result(size, IS_TORSION | u32(abs(pivot)));
        }
        rank++;
        columns--;
        for (var r = 0u; r < matrix.rows; r++) {
            put_word(own + r, get_word(end - matrix.rows + r));
        }
    }
    return rank;
}

// Drivers have disagreed on the division of negative numbers.
fn quotient_of(a: i32, b: i32) -> i32 {
    return sign(a) * sign(b) * i32(u32(abs(a)) / u32(abs(b)));
}

fn morse_homology(cells: u32, end: u32) {
    var sizes = 0u;
    for (var cell = cells; cell < end && !is_too_hard(); cell++) {
        sizes |= 1u << countOneBits(get_word(cell));
    }
    // Those of the size below: how many there are, where they begin, and the cycles among them.
    var rows = 0u;
    var row_sets = end;
    var cycles = 0u;
    var size = 0u;
    while sizes != 0u && !is_too_hard() {
        let below = size;
        size = firstTrailingBit(sizes);
        sizes &= sizes - 1u;
        var columns = 0u;
        for (var cell = cells; cell < end; cell++) {
            let members = get_word(cell);
            if countOneBits(members) == size {
                put_word(row_sets + rows + columns, members);
                columns++;
            }
        }
        steps += end - cells;
        var rank = 0u;
        if cycles > 0u && size == below + 1u {
            let matrix = Matrix(row_sets, rows, columns, row_sets + rows + columns);
            follow_gradient_paths(matrix);
            rank = diagonalise(matrix, below);
        }
        if cycles > rank {
            add_result(below, cycles - rank);
        }
        row_sets += rows;
        rows = columns;
        cycles = columns - rank;
    }
    if cycles > 0u {
        add_result(size, cycles);
    }
}

// A finding is a `Complex` that names its ideal by number. One that was too hard is followed by the
// vertices of its clauses, whose texels are its bound. One with no vertices stands for a cyclic
// summand, whose order is its bound.
fn tell_host(ideal: Ideal, complex: Complex) {
    let list = work_list(MOST_VERTICES + 1u - FEWEST_VERTICES);
    let texels = select(ideal.clause_texels, 0u, complex.vertices == 0u);
    let first = atomicAdd(&output[list.length], 1u + texels);
    let has_room = first + texels < list.room;
    flag(ideal, select(NO_ROOM, UNDECIDED, has_room || list.room == 0u));
    if !has_room {
        return;
    }
    atomicMax(&output[list.length + 1u], first + 1u + texels);
    var words = vec4(ideal.number, select(texels, complex.bound, texels == 0u), complex.vertices, complex.degrees);
    for (var texel = 0u; texel <= texels; texel++) {
        let word = list.items + 4u * (first + texel);
        atomicStore(&output[word], words.x);
        atomicStore(&output[word + 1u], words.y);
        atomicStore(&output[word + 2u], words.z);
        atomicStore(&output[word + 3u], words.w);
        words = vertices_in(fetch(ideal.clauses + texel), ideal.tops, complex);
    }
}

fn report(complex: Complex) {
    let ideal = ideal_at(complex.ideal);
    for (var result = 0u; result < select(results, 1u, is_too_hard()); result++) {
        let word = get_word(result);
        let degrees = complex.degrees + (word >> 24u);
        let value = word % IS_TORSION;
        if is_too_hard() || (word & IS_TORSION) != 0u {
            var finding = complex;
            if !is_too_hard() {
                finding = Complex(complex.ideal, value, 0u, degrees);
            }
            tell_host(ideal, finding);
        } else {
            atomicAdd(&output[ideal.table + place_of(ideal, degrees & 0xffffu, degrees >> 16u)], value);
        }
    }
}

fn complex_at(item: u32) -> Complex {
    return Complex(load(item), load(item + 1u), load(item + 2u), load(item + 3u));
}

fn work(group: u32, lane: u32) {
    var list: WorkList;
    var extra_vertices = 0u;
    var number = group * GROUP_SIZE;
    var first_slot = 0u;
    var length: u32;
    loop {
        list = work_list(extra_vertices);
        length = min(atomicLoad(&output[list.length]), list.room);
        let invocations = (length + GROUP_SIZE - 1u) / GROUP_SIZE * GROUP_SIZE;
        first_slot += min(number, invocations) * list.slot;
        if number < invocations || extra_vertices == MOST_VERTICES - FEWEST_VERTICES { break; }
        number -= invocations;
        extra_vertices++;
    }
    if number + lane >= length {
        return;
    }
    let item = list.items + 4u * (number + lane);
    let complex = complex_at(item);
    let ideal = ideal_at(complex.ideal);
    if first_slot + GROUP_SIZE * list.slot > given.parameters.words || ideal.clause_texels == 0u {
        flag(ideal, select(NO_ROOM, CUT_SHORT, ideal.clause_texels == 0u));
        return;
    }
    alarm = ideal.table - 1u;
    slot = given.parameters.slots + first_slot + lane;
    slot_words = list.slot;
    steps = 0u;
    results = 0u;

    let vertices = countOneBits(complex.vertices);
    if vertices > MOST_VERTICES {
        steps = MOST_STEPS + 1u;
    } else {
        let cells = RESULT_WORDS + (FATE_WORDS << extra_vertices);
        let end = match_within_cubes(ideal, complex, cells);
        morse_homology(cells, match_across_cubes(vertices, cells, end));
    }
    // Read again, to spare registers meanwhile.
    report(complex_at(item));
}
