//! The keys of a family's ideals, from the words that it makes them from, and their classes.

use std::collections::VecDeque;

use itertools::Itertools;

use super::Packer;
use super::betti::{BettiTables, Detail};
use super::choose_route::Generators;
use crate::backends::gpu::records::{
    CUT_SHORT, ClassPass, EDGES_SHIFT, LatticeKeyPass, MOST_EXPONENT, NO_ROOM, PDIM_SHIFT,
    REG_SHIFT, SQUAREFREE, STARS,
};
use crate::backends::gpu::{Groups, Lane, Load, Results, Shader};
use crate::ideals::batch::MOST_POWERS;
use crate::ideals::compact::{Class, Classes, Drawn};
use crate::kernels::closed_sets::FIELDS;
use crate::mathematics::betti::{Census, Corners};

/// What a key says, other than a lattice's.
#[inline]
pub(super) fn census(key: u32) -> Census {
    let field = |from: u32, to: u32| (key % (1 << to)) >> from;
    let (length, regularity) = (field(PDIM_SHIFT, REG_SHIFT), field(REG_SHIFT, EDGES_SHIFT));
    let corners = Corners { projective_dimension: length as usize, regularity: regularity.into() };
    Census { corners, torsion: Box::default() }
}

/// A pass of `count_classes.wgsl`.
#[derive(Default)]
pub(super) struct Counting(ClassPass);

impl Counting {
    /// For so many keys, in at most about so many classes.
    pub fn new(load: &mut Load, keys: u32, [count, classes]: [u32; 2], mask: u32) -> Self {
        let (slots, room) = ((2 * classes.min(count)).next_power_of_two(), 128 + count / 32);
        let (table, singles) = (load.output(3 * slots), load.output(1 + room));
        let pass = ClassPass { keys, count, mask, table, slots, singles, room };
        load.pass(Shader::CountClasses, Groups::for_invocations(count), pass);
        Self(pass)
    }

    /// Adds the classes, whose first members `position` gives. Returns the ideals that had no room,
    /// unless too many are in no class.
    fn read(
        &self,
        results: Results,
        position: impl Fn(u32) -> u32,
        found: &mut Classes,
    ) -> Option<Vec<u32>> {
        let ClassPass { count, table, slots, singles, room, .. } = self.0;
        let (slots, length) =
            (results.words(table, 3 * slots).as_chunks().0, results.word(singles));
        let counted: u64 = slots.iter().map(|&[_, count, _]| u64::from(count)).sum();
        (length <= room && counted + u64::from(length) == u64::from(count)).then_some(())?;
        let class = |&[_, count, first]: &[u32; 3]| {
            (count > 0).then(|| Class { first: position(!first), count })
        };
        found.classes.extend(slots.iter().filter_map(class));
        found.on_gpu += counted;
        let mut again = Vec::new();
        for &word in results.words(singles + 1, length) {
            match (word & (CUT_SHORT | NO_ROOM), position(word >> PDIM_SHIFT)) {
                (NO_ROOM, position) => again.push(position),
                (_, first) => found.classes.push(Class { first, count: 1 }),
            }
        }
        Some(again)
    }

    /// For a load that is all the records in hand.
    pub fn of_all(&self, results: Results) -> Option<Classes> {
        let mut found = Classes::default();
        self.read(results, |position| position, &mut found).map(|_| found)
    }
}

pub(super) fn of_lattices(
    lane: &mut Lane,
    load: &mut Load,
    generators: usize,
    closed: &[u64],
    mask: u32,
) -> Option<Classes> {
    load.clear();
    let (lattices, count) = (load.push_words(bytemuck::cast_slice(closed)), closed.len() as u32);
    let (keys, has_regularity) = (load.output(count), mask >> FIELDS[1] & 1);
    load.keep_output_on_device();
    let pass =
        LatticeKeyPass { lattices, count, generators: generators as u32, has_regularity, keys };
    load.pass(Shader::ClosedSets, Groups::for_invocations(count), pass);
    let counting = Counting::new(load, keys, [count, 2048], mask);
    counting.of_all(lane.run(load)?)
}

pub(super) fn of_monomials(
    (lane, load): (&mut Lane, &mut Load),
    tables: &mut BettiTables<Generators>,
    Drawn { variables, generators, squarefree, places }: Drawn,
    mask: u32,
    most_steps: u64,
) -> Option<Classes> {
    let degree = places.first()?.count_ones();
    let fits_word = variables + if squarefree { 0 } else { degree as usize - 1 } <= 32;
    let powers = generators * variables.min(degree as usize);
    (fits_word && degree <= MOST_EXPONENT && powers <= MOST_POWERS).then_some(())?;
    let form = (variables, if squarefree { SQUAREFREE } else { STARS });
    let mut waiting: VecDeque<u32> = (0..(places.len() / generators) as u32).collect();
    let (mut found, mut packed) = (Classes::default(), Vec::new());
    tables.detail = Detail::Classes(mask);
    while !waiting.is_empty() {
        load.clear();
        tables.start(load);
        while !(load.is_full() || tables.is_full())
            && let Some(position) = waiting.pop_front()
        {
            let words = &places[position as usize * generators..][..generators];
            tables.route.add_words(load, form, words, most_steps);
            packed.push(position);
        }
        tables.finish(load);
        let results = lane.run(load)?;
        let gets_room = tables.adapt(results);
        let again = tables.counting.read(results, |number| packed[number as usize], &mut found);
        // In their order, the first of each class in a load is the first among the records.
        let again =
            again.map_or_else(|| packed.clone(), |again| again.into_iter().sorted().collect());
        (gets_room || again.len() < packed.len()).then_some(())?;
        again.into_iter().rev().for_each(|position| waiting.push_front(position));
        packed.clear();
    }
    Some(found)
}
