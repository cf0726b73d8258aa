// Takes each ideal from its generators to the records of the cheaper of two routes, an invocation
// for each. An ideal for which the load has no room or no time left is flagged, and comes again.

struct RoutePass {
    ideals: u32,
    count: u32,
    form: u32,
    // The most that any ring has.
    variables: u32,
    slots: u32,
    // The output word of the first of the `COUNTERS`.
    counters: u32,
    tables: u32,
    table_words: u32,
}
alias Parameters = RoutePass;

// What the ideals have asked for, and then the slices that each route has been given.
const STEPS = 0u;
const TEXELS = 1u;
const TABLE_WORDS = 2u;
const SLICES = 3u;
const GIVEN_SLICES = 5u;
const COUNTERS = 7u;

// The steps are counted in units, so that no sum overflows. Those of a load take a slow card a
// second, which is half of what Windows allows.
const STEP_UNIT = 4096u;
const LOAD_UNITS = 131072u;
// The loop iterations that one invocation may plan for: half of what lavapipe allows.
const LOOP_STEPS = 32768u;
// The loop iterations for a candidate, apart from its clauses.
const CANDIDATE_STEPS = 16u;

// The records hold the work lists, the slices of both routes, a texel for each ideal as
// `table_extent.wgsl` wants it, and then all else.
const FIRST_SLICE = 16u;
const MOST_SLICES = 65535u;
const DIRECTORY = 131086u;
const RECORD_TEXELS = 1048576u;

fn take(counter: u32, amount: u32) -> u32 {
    return atomicAdd(&output[given.parameters.counters + counter], amount);
}

fn steps_to_find(plan: Plan) -> f32 {
    return f32(plan.units) * f32(plan.steps_for_unit);
}

// Returns the entry for the directory.
fn admit(raw: RawIdeal, number: u32) -> vec2<u32> {
    let job = given.parameters;
    let sizes = polarise(raw);
    let in_box = plan_box(raw, sizes);
    var plan = plan_subsets(raw, sizes);
    // Both routes find the same lattice, but the complexes in few variables are the smaller.
    let is_box = in_box.units != 0u && (plan.units == 0u || steps_to_find(in_box) <= 2.0 * max(steps_to_find(plan), 4096.0));
    if is_box {
        plan = in_box;
    }
    // About one candidate in four lies in the lattice.
    let each = plan.candidates * (plan.steps_for_candidate + CANDIDATE_STEPS);
    let steps = steps_to_find(plan) + f32(plan.units) * f32(each) / 4.0;
    if plan.units == 0u || steps >= f32(raw.most_steps) {
        return vec2(0u, CUT_SHORT);
    }
    if take(STEPS, u32(steps) / STEP_UNIT + 1u) >= LOAD_UNITS {
        return vec2(0u, NO_ROOM);
    }
    let texel = DIRECTORY + job.count + take(TEXELS, IDEAL_TEXELS + plan.texels);
    if texel + IDEAL_TEXELS + plan.texels > RECORD_TEXELS {
        return vec2(0u, NO_ROOM);
    }
    let places = plan.columns * sizes.degree;
    let table = take(TABLE_WORDS, 1u + places);
    if table + 1u + places > job.table_words {
        return vec2(0u, NO_ROOM);
    }
    // As many units as keep each invocation within its loop steps, even if every candidate counts.
    let length = GROUP_SIZE * clamp(LOOP_STEPS / (plan.steps_for_unit + each), 1u, 16u);
    let slices = (plan.units + length - 1u) / length;
    let route = u32(!is_box);
    let first = take(SLICES + route, slices);
    if first + slices > MOST_SLICES {
        return vec2(0u, NO_ROOM);
    }
    atomicMax(&output[job.counters + GIVEN_SLICES + route], first + slices);
    for (var slice = 0u; slice < slices; slice++) {
        let units = min(vec2(slice, slice + 1u) * length, vec2(plan.units));
        put(FIRST_SLICE + route * MOST_SLICES + first + slice, vec4(texel, units, 0u));
    }
    put(texel, vec4(job.tables + table + 1u, sizes.degree, places, number));
    var clauses: vec3<u32>;
    if is_box {
        clauses = lay_out_box(raw, plan, texel);
    } else {
        clauses = lay_out_subsets(raw, sizes, texel);
    }
    put(texel + 1u, vec4(clauses, 0u));
    return vec2(texel, 0u);
}

fn work(group: u32, lane: u32) {
    let job = given.parameters;
    let number = group * GROUP_SIZE + lane;
    // The stamp goes along, so that the later passes sign with that of their records.
    if number < FIRST_SLICE {
        put(number, fetch(number));
    }
    if number < job.count {
        slot = job.slots + group * GROUP_SIZE * (LIST * job.variables + LIST_WORDS) + lane;
        let record = fetch(job.ideals + number);
        put(DIRECTORY + number, vec4(admit(RawIdeal(record.x, record.y, record.z, record.w), number), 0u, 0u));
    }
}
