// The keys of the graphs that have one parent. A workgroup fills the parent's table in its own
// memory, and each lane then takes a child. Twin of `kernels::sibling_extents`, which has the method.

struct SiblingPass {
    // The records of the parents, each followed by the neighbours of its vertices.
    parents: u32,
    order: u32,
    // The subsets of all vertices but the parent's last, by size.
    sets: u32,
    // Two to a word.
    neighbourhoods: u32,
    keys: u32,
    // The output word that spoils the load if a loop is cut short.
    spoiled: u32,
}
alias Parameters = SiblingPass;

struct Siblings {
    first_child: u32,
    end_child: u32,
    edges: u32,
}
const SIBLINGS_TEXELS = 4u;
const MOST_PARENT_ORDER = 11u;
// An answer that is neither 0 nor 1.
const OPEN = 2u;

// An entry counts, in 4 bits each, the classes made of k-vertex faces for k from 1 to 4. The high
// half of a word is the entry of the same set with the last vertex.
//
// Any more memory would cost a card waves. So word 0, whose entries are 0, sums up the table: it has
// the vertices that some extremal set lacks, and a bit for each length and each k. The k of an entry
// that is not known is 7.
var<workgroup> table: array<atomic<u32>, 1u << (MOST_PARENT_ORDER - 1u)>;
const LENGTHS = MOST_PARENT_ORDER;
const DEGREES = 24u;

var<private> rows: u32;

fn row(v: u32) -> u32 {
    return fetch_word(rows, v);
}

// With 4 more bits, for k = 0.
fn entry(members: u32) -> u32 {
    let last = given.parameters.order - 1u;
    let lower = members & ((1u << last) - 1u);
    let word = select(atomicLoad(&table[lower]), 0u, lower == 0u);
    return (((word >> (16u * (members >> last))) & 0xffffu) << 4u) | u32(members == 0u);
}

fn rank(members: u32, k: u32) -> u32 {
    return (entry(members) >> (4u * k)) & 15u;
}

fn occupied(counts: u32) -> u32 {
    return (((counts & 0x777777u) + 0x777777u) | counts) & 0x888888u;
}

// The entry of a set that is not empty, or all bits if no vertex splits it.
fn split(members: u32) -> u32 {
    var untried = members;
    var found: u32;
    loop {
        let v = firstLeadingBit(untried);
        let deletion = members ^ (1u << v);
        let link = deletion & ~row(v);
        let a = entry(deletion);
        let b = entry(link);
        let sum = a + (b << 4u);
        let is_known = ((occupied(a) & occupied(b)) | ((a ^ (b << 4u) ^ sum) & 0x111110u) | (sum >> 20u)) == 0u;
        found = select(select(ALL, sum, is_known), 0u, link == deletion);
        untried ^= 1u << v;
        if found != ALL || untried == 0u { break; }
    }
    return found;
}

// The last homological degree that a set adds to.
fn reach(members: u32, counts: u32) -> u32 {
    return select(countOneBits(members) - firstTrailingBit(counts) / 4u, 0u, counts == 0u);
}

fn longest() -> u32 {
    return firstLeadingBit(atomicLoad(&table[0]) % (1u << DEGREES)) - LENGTHS;
}

fn fill(lane: u32) {
    let last = given.parameters.order - 1u;
    var best = 0u;
    var in_best = ALL;
    var together = 1u;
    var start = 0u;
    var count = 1u;
    for (var size = 0u; size <= last; size++) {
        if lane < count {
            var number = lane;
            loop {
                let lower = fetch_word(given.parameters.sets, start + number);
                var word = 0u;
                var members = select(lower, 1u << last, lower == 0u);
                loop {
                    let counts = split(members);
                    word |= ((counts >> 4u) & 0xffffu) << (16u * (members >> last));
                    atomicStore(&table[lower], word);
                    let own = reach(members, counts);
                    in_best = select(select(in_best, in_best & members, own == best), members, own > best);
                    best = max(best, own);
                    together |= counts;
                    if (members >> last) != 0u { break; }
                    members |= 1u << last;
                }
                number += GROUP_SIZE;
                if number >= count { break; }
            }
        }
        start += count;
        count = count * (last - size) / (size + 1u);
        workgroupBarrier();
    }
    atomicOr(&table[0], (1u << (LENGTHS + best)) | (1u << (DEGREES + firstLeadingBit(together) / 4u)));
    workgroupBarrier();
    if best == longest() {
        atomicOr(&table[0], ~in_best % (1u << LENGTHS));
    }
    workgroupBarrier();
}

fn without_star(members: u32, x: u32) -> u32 {
    return members & ~(row(x) | (1u << x));
}

fn gains_column(neighbours: u32, link: u32, length: u32) -> u32 {
    var answer = 0u;
    var inner = link;
    loop {
        let members = inner | neighbours;
        let k = min(countOneBits(members) - length, 7u);
        let whole = rank(members, k);
        if whole != 0u {
            var reached = inner;
            var done = select(inner, 0u, k == 1u);
            while done != reached {
                let x = firstTrailingBit(reached ^ done);
                reached |= without_star(members, x);
                done |= 1u << x;
            }
            var is_new = rank(inner, k) < whole || (k == 1u && reached != members);
            var rest = select(members, inner, k == 1u || is_new);
            var untried = rest & neighbours;
            while untried != 0u {
                let x = lowest_bit(untried);
                is_new |= rank(rest ^ x, k) < whole;
                let adds_none = rank(without_star(rest, firstTrailingBit(x)), k - 1u) == 0u;
                rest ^= select(0u, x, adds_none);
                untried = select(untried ^ x, rest & neighbours, adds_none);
            }
            answer = select(select(answer, OPEN, rest != inner), 1u, is_new);
        }
        if answer == 1u || inner == 0u { break; }
        inner = (inner - 1u) & link;
    }
    return answer;
}

fn neighbours_in(members: u32, added: u32, x: u32) -> u32 {
    let order = given.parameters.order;
    return select((row(x) & members) | (((added >> x) & 1u) << order), added, x == order);
}

fn folds(members: u32, added: u32) -> bool {
    let whole = members | (1u << given.parameters.order);
    var rest = whole;
    var has_fold: bool;
    loop {
        var shared_ones = whole;
        for (var ends = neighbours_in(members, added, firstTrailingBit(rest)); ends != 0u; ends &= ends - 1u) {
            shared_ones &= neighbours_in(members, added, firstTrailingBit(ends));
        }
        has_fold = shared_ones != lowest_bit(rest);
        rest &= rest - 1u;
        if has_fold || rest == 0u { break; }
    }
    return has_fold;
}

// One loop goes through the subsets of the link, their degrees and the subsets of N, so that lanes
// do not wait for each other at the end of each.
fn gains_row(neighbours: u32, link: u32, top: u32) -> u32 {
    var dies = false;
    var may_die = false;
    var may_twist = false;
    var inner = link;
    var k = top;
    var added = neighbours;
    loop {
        let own = rank(inner, k);
        let members = inner | added;
        let whole = rank(members, k);
        dies |= k == top && whole < own;
        if own != 0u && whole != 0u {
            var rest = added;
            loop {
                if rank(without_star(members, firstTrailingBit(rest)), k) == 0u { break; }
                rest &= rest - 1u;
                if rest == 0u { break; }
            }
            if rest == 0u && !folds(members, added) {
                may_die = true;
                may_twist = k >= 2u;
            }
        }
        added = select((added - 1u) & neighbours, 0u, own == 0u);
        let ends_set = added == 0u && k <= 2u;
        if may_twist || (ends_set && inner == 0u) { break; }
        inner = select(inner, (inner - 1u) & link, ends_set);
        k = select(k - u32(added == 0u), top, ends_set);
        added = select(added, neighbours, added == 0u);
    }
    return select(u32(dies), OPEN, may_twist || (may_die && !dies));
}

fn key_of_child(neighbours: u32, edges: u32, length: u32, regularity: u32, in_all: u32) -> u32 {
    let link = neighbours ^ ((1u << given.parameters.order) - 1u);
    let degree = countOneBits(neighbours);
    var through_link = degree;
    var classes = 1u;
    var members = select(link, 0u, degree == 0u);
    loop {
        let counts = entry(members);
        through_link = max(through_link, degree + reach(members, counts));
        classes |= counts;
        members = (members - 1u) & link;
        if members == 0u || members == link { break; }
    }
    var is_higher = 0u;
    if degree != 0u && firstLeadingBit(classes) / 4u >= min(regularity, 2u) {
        is_higher = gains_row(neighbours, link, regularity);
    }
    var is_longer = u32(degree != 0u);
    if degree != 0u && through_link == length && (neighbours & ~in_all) == 0u {
        is_longer = gains_column(neighbours, link, length);
    }
    let found = key(max(through_link, length + is_longer), edges + degree, regularity + is_higher);
    return select(found, UNDECIDED, is_higher == OPEN || is_longer == OPEN);
}

fn work(group: u32, lane: u32) {
    let job = given.parameters;
    let record = fetch(job.parents + SIBLINGS_TEXELS * group);
    let family = Siblings(record.x, record.y, record.z);
    rows = job.parents + SIBLINGS_TEXELS * group + 1u;
    alarm = job.spoiled;
    fill(lane);
    let summary = atomicLoad(&table[0]);
    let regularity = firstLeadingBit(summary) - DEGREES;
    for (var child = family.first_child + lane; child < family.end_child; child += GROUP_SIZE) {
        let neighbours = (fetch_word(job.neighbourhoods, child / 2u) >> (16u * (child % 2u))) & 0xffffu;
        var found = UNDECIDED;
        if regularity != 7u {
            found = key_of_child(neighbours, family.edges, longest(), regularity, ~summary);
        }
        atomicStore(&output[job.keys + child], found);
    }
}
