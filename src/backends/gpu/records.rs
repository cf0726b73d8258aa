//! What the host and the shaders must agree on. Each struct and constant has a twin of the same
//! name in `shaders/`, which says what it means, and a test compares the two.

use crate::kernels::keys;
use crate::kernels::order_trials::{self, Score};

macro_rules! twins {
    ($(const $constant:ident = $value:expr;)* $(struct $name:ident { $($field:ident),* $(,)? })*) => {
        $(#[allow(dead_code, reason = "some are here only to be compared")] pub(crate) const $constant: u32 = $value;)*
        $(
            #[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
            #[repr(C)]
            pub(crate) struct $name { $(pub $field: u32),* }
        )*

        #[cfg(test)]
        pub(super) const CONSTANTS: &[(&str, u32)] = &[$((stringify!($constant), $constant)),*];
        /// Each with the names and offsets of its fields.
        #[cfg(test)]
        pub(super) const STRUCTS: &[(&str, &[(&str, usize)])] = &[$((
            stringify!($name),
            &[$((stringify!($field), std::mem::offset_of!($name, $field))),*],
        )),*];
    };
}

twins! {
    const GROUP_SIZE = 64;
    const INPUT_WIDTH = 1024;
    const SCRATCH_WIDTH = 4096;
    const CHECKSUM_WORDS = 1024;
    const CUT_SHORT = 1;

    const CUBE_VERTICES = 8;
    const ENDS_GROUP = 1 << 31;
    const NO_GAP = 1;
    const TRIALS = order_trials::TRIALS as u32;
    const LYUBEZNIK_RANK = Score::LyubeznikRank as u32;
    const BARILE_MACCHIA_RANK = Score::BarileMacchiaRank as u32;

    const WORK_LISTS = 1;
    const FEWEST_VERTICES = 8;
    const MOST_VERTICES = 15;
    const INNER_BITS = 8;
    const DEGREE_SHIFT = 23;
    const TOP_BYTE = 24;

    const FLAGS = keys::FLAGS;
    const NO_ROOM = 2;
    const UNDECIDED = keys::UNDECIDED;
    const PDIM_SHIFT = keys::PDIM_SHIFT;
    const REG_SHIFT = keys::REG_SHIFT;
    const EDGES_SHIFT = keys::EDGES_SHIFT;
    const MOST_PARENT_ORDER = 11;

    const POWERS = 0;
    const SQUAREFREE = 1;
    const STARS = 2;
    const ENDS_GENERATOR = 1 << 15;
    const MOST_EXPONENT = 31;
    const LIST = 3;
    const LIST_WORDS = 1056;
    const STEPS = 0;
    const TEXELS = 1;
    const TABLE_WORDS = 2;
    const SLICES = 3;
    const GIVEN_SLICES = 5;
    const COUNTERS = 7;
    const LOAD_UNITS = 1 << 17;
    const LOOP_STEPS = 1 << 15;
    const FIRST_SLICE = 16;
    const MOST_SLICES = 65_535;
    const DIRECTORY = FIRST_SLICE + 2 * MOST_SLICES;
    const RECORD_TEXELS = 1 << 20;

    struct Dispatch {
        stamp, last_texel, first_group, signature, alarm, canary_rounds, canary_value, unused,
    }
    struct ChecksumPass { first_word, words, sum }

    struct ScarfPass { scans, count, results }
    struct Scan { generators, bits, bit_texels }
    struct FacePass { spans, count }
    struct Span { groups, vertices, fixed, counts }
    struct TrialPass { ideals, generators, orders, score, winners }

    struct Ideal { table, rows, places, number, tops, clauses, clause_texels }
    struct Complex { ideal, bound, vertices, degrees }
    struct WorkList { length, room, items, slot }
    struct GraphPass { graphs, order, tile_vertices, later_vertices, tiles, count, tables }
    struct RawIdeal { first, generators, variables, most_steps }
    struct RoutePass { ideals, count, form, variables, slots, counters, tables, table_words }
    struct LatticePass { slices }
    struct HomologyPass { slots, words }
    struct ExtentPass { directory, count, keys, shapes }

    struct Siblings { first_child, end_child, edges }
    struct SiblingPass { parents, order, sets, neighbourhoods, keys, spoiled }
    struct LatticeKeyPass { lattices, count, generators, has_regularity, keys }
    struct ClassPass { keys, count, mask, table, slots, singles, room }
}
