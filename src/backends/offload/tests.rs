//! The shaders against the CPU routes. They fail, and are not skipped, if there is no adapter.

use std::cell::Cell;
use std::fmt::Debug;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::backends::gpu::{self, Scratch, Settings};
use crate::backends::{Backend, Device, Task, Work};
use crate::families::FamilySource;
use crate::ideals::batch::Ideals;
use crate::ideals::compact::Class;
use crate::ideals::source::Source;
use crate::ideals::{SmallGraph, Subject};
use crate::invariants::{Facts, Findings, Need, Needs, Parameters, Query, classes};
use crate::kernels::order_trials::{self, MAX_GENERATORS};
use crate::mathematics::bounds::faces;
use crate::testing::{
    PROJECTIVE_PLANE, Plain, assorted_ideals, graded, ideal_with_cover, moore_space, polarised,
    random_graph, random_ideal, seeded,
};
use crate::{Budget, Characteristic, Ideal, Limit};

/// As a card keeps its scratch, and as this adapter does.
static DEVICES: LazyLock<[Arc<gpu::Device>; 2]> = LazyLock::new(|| {
    let adapter = &gpu::choose(Backend::Gpu, None).unwrap().adapters[0];
    let open = |scratch| gpu::Device::open(adapter, Settings { injected: None, scratch }).unwrap();
    [Some(Scratch::Buffer), None].map(open).map(Arc::new)
});

fn on_device(
    device: &Arc<gpu::Device>,
    need: Need,
    subjects: &[Subject],
    parameters: &Parameters,
    time: Duration,
) -> Vec<Facts> {
    let (mut ideals, mut findings) = (Ideals::default(), Findings::default());
    subjects.iter().for_each(|subject| ideals.push(subject));
    let times = vec![Cell::new(time); subjects.len()];
    let task = |(row, time_left)| Task { row, ideal: ideals.get(row).unwrap(), time_left };
    let tasks = times.iter().enumerate().map(task).collect_vec();
    let (budget, deadline) = (&Budget::default(), Instant::now() + Duration::from_secs(3600));
    let work = Work { tasks: &tasks, parameters, budget, deadline };
    device.clone().processor().compute(need, &work, &mut findings);
    assert_eq!(device.take_warning(), None);
    let mut all = subjects.iter().cloned().map(Facts::new).collect_vec();
    all.iter_mut().enumerate().for_each(|(row, facts)| findings.exchange(row, facts));
    all
}

/// Each device must finish every subject, and find what the CPU does.
fn agree_on<T: PartialEq + Debug>(
    devices: &[Arc<gpu::Device>],
    need: Need,
    subjects: &[Subject],
    characteristic: u64,
    fact: impl Fn(Query) -> Result<T, Limit>,
) {
    let characteristic = characteristic.to_string().parse::<Characteristic>().unwrap();
    let (budget, parameters) =
        (&Budget::default(), &Parameters { characteristic, ..Parameters::default() });
    let value = |facts: &Facts| {
        fact(Query { facts, budget, parameters, wanted: Needs::default() }).unwrap()
    };
    let expected = subjects.iter().map(|subject| value(&Facts::new(subject.clone()))).collect_vec();
    for device in devices {
        let found = on_device(device, need, subjects, parameters, Duration::MAX);
        for (number, (facts, expected)) in found.iter().zip_eq(&expected).enumerate() {
            assert!(need.is_met_by(facts), "{need:?} of {number} was left to the CPU");
            assert_eq!(&value(facts), expected, "{need:?} of {number}");
        }
    }
}

fn betti_numbers_agree(subjects: &[Subject]) {
    agree_on(&*DEVICES, Need::BettiNumbers, subjects, 0, |query| query.betti().cloned());
    agree_on(&DEVICES[1..], Need::Census, subjects, 2, |query| query.census().cloned());
}

fn subjects(ideals: impl IntoIterator<Item = Ideal>) -> Vec<Subject> {
    ideals.into_iter().map(Subject::Ideal).collect()
}

fn cliques(count: usize, size: usize) -> SmallGraph {
    let mut graph = SmallGraph::edgeless(count * size);
    let pairs = (0..count * size).array_combinations().filter(|[u, v]| u / size == v / size);
    pairs.for_each(|[u, v]| graph.join(u, v));
    graph
}

#[test]
fn scarf_scans_agree() {
    let random = &mut seeded(2);
    let long = [(31, 3, 100), (16, 5, 40), (12, 11, 30)]
        .map(|(q, l, bits)| ideal_with_cover(random, q, l, bits));
    let all = subjects([assorted_ideals(2), long.to_vec()].concat());
    agree_on(&DEVICES[1..], Need::Pivot, &all, 0, |query| query.pivot().cloned());
}

#[test]
fn face_counts_agree_up_to_28_vertices() {
    let random = &mut seeded(3);
    let large = [(14, 28, 4, 1), (40, 22, 4, 1), (13, 20, 13, 1000), (120, 31, 3, 1)]
        .map(|(n, q, support, top)| random_ideal(random, n, q, support, top));
    assert!(large[0].generators().len() == 28 && polarised(&large[2]).bits.len() > 224);
    let mut all = subjects([assorted_ideals(3), large.to_vec()].concat());
    all.extend([0, 3, 7].map(|order| Subject::Graph(random_graph(random, order, 0.6))));
    let device = &DEVICES[1..];
    agree_on(device, Need::ScarfRanks, &all, 0, |query| query.scarf_ranks().cloned());
    agree_on(device, Need::LyubeznikRanks, &all, 0, |query| query.lyubeznik_ranks().cloned());
    agree_on(device, Need::FullPivot, &all, 0, |query| query.full_pivot().cloned());
}

#[test]
fn graph_tables_agree_also_with_torsion_and_large_counts() {
    let random = &mut seeded(4);
    let mut graphs =
        itertools::iproduct!([0, 1, 2, 5, 8, 9, 10, 11, 13, 16], [0.2, 0.5, 0.8], 0..3)
            .map(|(order, density, _)| random_graph(random, order, density))
            .collect_vec();
    // Counts past 7 bits, and homology in degrees that lie far apart.
    let mut joined = cliques(5, 2);
    joined.order += 1;
    (0..10).for_each(|v| joined.join(v, 10));
    graphs.extend([cliques(4, 5), joined]);
    let mut all = graphs.into_iter().map(Subject::Graph).collect_vec();
    all.push(Subject::Ideal("JxU[ISBKGX_".parse().unwrap()));
    betti_numbers_agree(&all);
}

#[test]
fn a_graph_table_reaches_24_vertices() {
    let mut graph = cliques(12, 2);
    (0..22).step_by(2).for_each(|v| graph.join(v, v + 2));
    let all = [Subject::Graph(graph)];
    agree_on(&DEVICES[1..], Need::BettiNumbers, &all, 0, |query| query.betti().cloned());
}

#[test]
fn lattices_agree_also_with_torsion() {
    let random = &mut seeded(5);
    let shapes = [
        (10, 30, 3, 1),
        (8, 16, 4, 2),
        (24, 16, 3, 1),
        (7, 300, 5, 3),
        (13, 60, 4, 1),
        (3, 200, 3, 31),
        (20, 19, 3, 1),
        (17, 25, 3, 1),
        (2, 5, 2, 31),
        (250, 12, 9, 2),
    ];
    let mut ideals =
        shapes.map(|(n, q, support, top)| random_ideal(random, n, q, support, top)).to_vec();
    ideals.extend([
        PROJECTIVE_PLANE.parse().unwrap(),
        moore_space(3),
        moore_space(4),
        moore_space(6),
    ]);
    let fits = |ideal: &Ideal| ideal.generators().flatten().all(|power| power.exponent < 32);
    ideals.extend(assorted_ideals(5).into_iter().filter(fits));
    betti_numbers_agree(&subjects(ideals));
}

/// The device must sort nearly all into classes, and into just those of the CPU's twin.
#[test]
fn the_classes_of_families_are_those_of_the_twins() {
    for words in [
        "graphs -n 4..8",
        "graphs -n 11 --part 5/3000",
        "graphs -n 12 --part 5/1000000",
        "lattices -q 1..5",
        "lattices -q 6 --part 3/1000",
    ] {
        let mut source = FamilySource::new(&words.parse().unwrap(), None, 1).unwrap();
        let (mut all, mut decided, mut processor) = (0, 0, DEVICES[1].clone().processor());
        while let Some(mut block) = source.next_block(&mut Vec::new()).unwrap() {
            let count = block.open().unwrap();
            let Some(ideals) = block.compact(0..count).filter(|_| count > 0) else { continue };
            let mask = classes::mask(&ideals, &["pdim", "reg", "generators", "variables"]).unwrap();
            let mask = mask | classes::mask(&ideals, &["pivot_minimal"]).unwrap_or(0);
            let twin = classes::on_cpu(&ideals, mask, &Budget::default()).unwrap().classes;
            let mut found = processor.classes(&ideals, mask, Duration::MAX).unwrap();
            found.classes.sort();
            // A count that outgrows 4 bits, or a full table, leaves a few more on their own.
            let is_part = |class: &Class| {
                class.count == 1
                    || twin.iter().any(|own| own.first <= class.first && own.count >= class.count)
            };
            assert!(
                found.classes == twin
                    || found.on_gpu < count as u64 && found.classes.iter().all(is_part),
                "{words}"
            );
            (all, decided) = (all + count as u64, decided + found.on_gpu);
        }
        assert!(all > 5000 && 100 * decided > 97 * all, "{words}: {decided} of {all}");
    }
}

#[test]
fn trials_of_orders_agree() {
    let (random, budget) = (&mut seeded(6), &Budget::default());
    let shapes = itertools::iproduct!(3..=MAX_GENERATORS, [(6, 3, 2), (8, 2, 1), (9, 7, 3)]);
    let ideals = shapes.map(|(q, (n, support, top))| random_ideal(random, n, q, support, top));
    let ideals = ideals.filter(|ideal| ideal.pivot(budget).unwrap().is_some()).collect_vec();
    assert!(ideals.iter().any(|ideal| ideal.generators().len() == MAX_GENERATORS));
    let all = subjects(ideals.clone());
    for (need, score) in Need::ALL.into_iter().filter_map(|need| Some((need, need.score()?))) {
        let found = on_device(&DEVICES[1], need, &all, &Parameters::default(), Duration::MAX);
        for (facts, ideal) in found.iter().zip_eq(&ideals) {
            let covers = faces::covers(&polarised(ideal)).unwrap();
            let expected = order_trials::winner(&covers, score, 0, budget).unwrap();
            let winner = facts.rare().order_trials.get().unwrap()[score as usize].get();
            assert_eq!(winner, Some(&expected), "{score:?} of {ideal}");
        }
    }
}

#[test]
fn the_device_finds_the_torsion_of_the_definition() {
    let ideal: Ideal = PROJECTIVE_PLANE.parse().unwrap();
    let all = subjects([ideal.clone()]);
    let found =
        on_device(&DEVICES[0], Need::BettiNumbers, &all, &Parameters::default(), Duration::MAX);
    let betti = found[0].betti.get().unwrap();
    for p in [0, 2, 3] {
        assert_eq!(
            graded(betti.table(p.to_string().parse().unwrap())),
            Plain::new(&ideal).betti(p)
        );
    }
}

#[test]
fn ideals_that_overfill_a_list_go_into_another_load() {
    // Each has a finding, and the first load has room for about 1,800.
    let planes = subjects(std::iter::repeat_n(PROJECTIVE_PLANE.parse().unwrap(), 3000));
    agree_on(&DEVICES[1..], Need::Census, &planes, 2, |query| query.census().cloned());
}

#[test]
fn an_ideal_without_time_left_is_not_dispatched() {
    let all = subjects([PROJECTIVE_PLANE.parse().unwrap()]);
    for (need, time) in itertools::iproduct!(Need::ALL, [Duration::ZERO, Duration::from_secs(9)]) {
        let found = on_device(&DEVICES[1], need, &all, &Parameters::default(), time);
        assert_eq!(need.is_met_by(&found[0]), !time.is_zero(), "{need:?}");
    }
}
