//! Takes whole ideals to Betti tables: what both kinds of load end with, and the reading of their
//! tables. Twin of `betti.wgsl`.

use super::classes::{Counting, census};
use super::{Packer, open_complexes};
use crate::backends::gpu::records::{
    CUT_SHORT, ExtentPass, FEWEST_VERTICES, GROUP_SIZE, HomologyPass, MOST_VERTICES, NO_ROOM,
    UNDECIDED, WORK_LISTS, WorkList,
};
use crate::backends::gpu::{Groups, Load, Results, Shader};
use crate::backends::{Task, Work};
use crate::base::natural::Natural;
use crate::ideals::batch::Flat;
use crate::invariants::Findings;
use crate::mathematics::betti::{BettiNumbers, BettiTable, Census, Corners, Entry};

/// One for each number of vertices, and the last for the host.
const LISTS: usize = (MOST_VERTICES - FEWEST_VERTICES) as usize + 2;
/// The most scratch words for the open complexes.
const WORKING_WORDS: u32 = 15 << 20;
/// The texels of the host's list.
const MOST_FINDINGS: u32 = 1 << 16;

/// A way to the Betti tables, which may leave some complexes open. Its methods are called in the
/// order in which they stand here.
pub(super) trait Route: Default {
    fn clear(&mut self);

    /// Returns false if the ideal does not fit, or would take more than these steps.
    fn add(&mut self, load: &mut Load, ideal: Flat, most_steps: u64) -> bool;

    fn count(&self) -> u32;

    fn is_full(&self) -> bool;

    /// Makes room for any tables that have none yet. Returns a guess at the scratch words that the
    /// open complexes will need, which is 0 if there should be none.
    fn close(&mut self, load: &mut Load) -> u64;

    /// They may use the scratch from `working` on. Returns the directory for `table_extent.wgsl`.
    fn add_passes(&mut self, load: &mut Load, working: u32) -> u32;

    /// What the load asked for, as a share of what any load can have.
    fn fullness(&mut self, _results: Results) -> f64 {
        0.0
    }
}

/// What is read back.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Detail {
    Tables,
    #[default]
    Keys,
    /// Of the keys that agree within this mask.
    Classes(u32),
}

#[derive(Default)]
pub(super) struct BettiTables<R> {
    pub route: R,
    pub detail: Detail,
    pub counting: Counting,
    lists: [WorkList; LISTS],
    /// The scratch words for the open complexes.
    slot_words: u32,
    extents: ExtentPass,
    /// How many ideals go into a load, as far as is known.
    most_ideals: Option<u32>,
    /// Whether the scratch, and the host's list, have once been too small. They then get all they can.
    have_lacked: [bool; 2],
}

impl<R: Route> BettiTables<R> {
    /// Gives each list its place, and returns where the working part of the scratch begins.
    fn lay_out_lists(&mut self, load: &mut Load, guess: u64) -> u32 {
        let words = if self.have_lacked[0] { u64::MAX } else { guess + (1 << 20) };
        self.slot_words = if guess == 0 { 0 } else { words.min(WORKING_WORDS.into()) as u32 };
        let mut items = 0;
        let (for_host, for_device) = self.lists.split_last_mut().expect("there are lists");
        for (number, list) in (0..).zip(for_device) {
            let slot = 192 + (96 << number);
            let room = self.slot_words / slot / GROUP_SIZE * GROUP_SIZE;
            *list = WorkList { length: load.output(2), room, items, slot };
            items += 4 * room;
        }
        // Classes leave the ideals that have findings to the CPU.
        let has_room = guess > 0 && !matches!(self.detail, Detail::Classes(_));
        let room = if self.have_lacked[1] {
            MOST_FINDINGS
        } else {
            MOST_FINDINGS.min(1024 + self.route.count() / 4)
        };
        let room = u32::from(has_room) * room;
        *for_host =
            WorkList { length: load.output(2), room, items: load.output(4 * room), slot: 0 };
        (WORK_LISTS..).zip(self.lists).for_each(|(texel, list)| load.put(texel, list));
        items
    }

    /// Sets the size of the next loads from how full this one was. Returns whether they will have
    /// more room for each ideal.
    pub fn adapt(&mut self, results: Results) -> bool {
        let length = |list: &WorkList| results.word(list.length);
        let slots =
            |list| f64::from(length(list).next_multiple_of(GROUP_SIZE)) * f64::from(list.slot);
        let (words, for_host) = (self.lists.iter().map(slots).sum::<f64>(), self.lists[LISTS - 1]);
        let asked = [(words, self.slot_words), (length(&for_host).into(), for_host.room)];
        let [of_scratch, of_findings] =
            asked.map(|(asked, room)| if room > 0 { asked } else { 0.0 });
        let before = self.have_lacked;
        self.have_lacked =
            [0, 1].map(|k| before[k] || asked[k].1 > 0 && asked[k].0 > asked[k].1.into());
        let shares =
            [of_scratch / f64::from(WORKING_WORDS), of_findings / f64::from(MOST_FINDINGS)];
        let fullness = shares.into_iter().fold(self.route.fullness(results), f64::max);
        let (count, most) = (self.route.count(), self.most_ideals.unwrap_or(u32::MAX));
        // A short load tells little of a long one.
        if fullness > 0.9 || count >= most {
            self.most_ideals = Some(((0.9 * f64::from(count) / fullness) as u32).max(1));
        }
        self.have_lacked != before || self.most_ideals.is_some_and(|most| most < count)
    }

    fn table(&self, results: Results, number: u32) -> BettiTable {
        let [table, shape] =
            [0, 1].map(|word| results.word(self.extents.shapes + 2 * number + word));
        let counts = results.words(table, shape % (1 << 16));
        let mut entries = Vec::with_capacity(counts.iter().filter(|&&count| count > 0).count());
        for (homological, column) in counts.chunks_exact(shape as usize >> 16).enumerate() {
            for (row, &count) in column.iter().enumerate().filter(|(_, count)| **count > 0) {
                let degree = (homological + row) as u128;
                entries.push(Entry { homological, degree, value: Natural::from(u64::from(count)) });
            }
        }
        BettiTable::from_sorted(entries)
    }
}

impl<R: Route> Packer for BettiTables<R> {
    type Ticket = ();

    fn start(&mut self, load: &mut Load) {
        load.push_all(&self.lists);
        self.route.clear();
    }

    #[inline]
    fn add(&mut self, load: &mut Load, ideal: Flat, most_steps: u64) -> Option<()> {
        self.route.add(load, ideal, most_steps).then_some(())
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.route.is_full() || self.route.count() >= self.most_ideals.unwrap_or(u32::MAX)
    }

    fn finish(&mut self, load: &mut Load) {
        let (guess, count) = (self.route.close(load), self.route.count());
        let unread_keys = matches!(self.detail, Detail::Classes(_)).then(|| load.output(count));
        if self.detail != Detail::Tables {
            load.keep_output_on_device();
        }
        let working = self.lay_out_lists(load, guess);
        let directory = self.route.add_passes(load, working);
        if self.slot_words > 0 {
            load.need_scratch(working + self.slot_words);
            let parameters = HomologyPass { slots: working, words: self.slot_words };
            load.pass(Shader::Homology, Groups::CountedAt(self.lists[0].length + 1), parameters);
        }
        let keys = unread_keys.unwrap_or_else(|| load.output(count));
        let shapes = if self.detail == Detail::Tables { load.output(2 * count) } else { 0 };
        self.extents = ExtentPass { directory, count, keys, shapes };
        load.pass(Shader::TableExtent, Groups::for_invocations(count), self.extents);
        if let Detail::Classes(mask) = self.detail {
            self.counting = Counting::new(load, keys, [count, 128], mask);
        }
    }

    fn read<'a>(
        &mut self,
        results: Results,
        packed: &[(Task<'a>, ())],
        work: &Work,
        findings: &mut Findings,
    ) -> Vec<Task<'a>> {
        let keys = results.words(self.extents.keys, self.extents.count);
        let may_retry =
            self.adapt(results) || keys.iter().any(|key| key & (CUT_SHORT | NO_ROOM) == 0);
        let for_host = self.lists[LISTS - 1];
        let found = open_complexes::read(
            results.words(for_host.items, 4 * results.word(for_host.length + 1)),
        );
        let mut again = Vec::new();
        for ((number, &(task, ())), &key) in (0..).zip(packed).zip(keys) {
            if key & (CUT_SHORT | NO_ROOM) != 0 {
                again.extend((key & CUT_SHORT == 0 && may_retry).then_some(task));
                continue;
            }
            let complete = |table| open_complexes::complete(table, &found, number, task, work).ok();
            match (self.detail, key & UNDECIDED) {
                (Detail::Tables, 0) => {
                    let generic = self.table(results, number);
                    findings.betti.set(task.row, BettiNumbers { generic, exceptional: Vec::new() });
                }
                (Detail::Tables, _) => {
                    let betti = complete(self.table(results, number));
                    betti.into_iter().for_each(|betti| findings.betti.set(task.row, betti));
                }
                (_, 0) => findings.census.set(task.row, census(key)),
                _ => {
                    let betti = complete(with_extent(census(key).corners));
                    let census =
                        betti.map(|betti| Census::of(&betti, work.parameters.characteristic));
                    census.into_iter().for_each(|census| findings.census.set(task.row, census));
                }
            }
        }
        again
    }
}

/// A stand-in for a table of which only the extent was read.
fn with_extent(Corners { projective_dimension: homological, regularity }: Corners) -> BettiTable {
    let degree = homological as u128 + regularity;
    BettiTable::from_sorted(vec![Entry { homological, degree, value: Natural::ONE }])
}
