//! Each rule against the tables, and large families against published formulas.

use std::cell::Cell;
use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use num_bigint::BigUint;
use num_integer::binomial;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::*;
use crate::Ideal;
use crate::mathematics::betti::of_ideal;
use crate::mathematics::betti::route::{Tried, of_connected};
use crate::testing::{
    PROJECTIVE_PLANE, Plain, Random, moore_space, polarised, random_ideal, seeded,
};

/// Each as a list of variables, with repeats.
type Generators = Vec<Vec<usize>>;

/// With the variables and the generators in a random order.
fn relabelled(random: &mut Random, generators: &[Vec<usize>]) -> Ideal {
    let n = generators.iter().flatten().max().map_or(0, |last| last + 1);
    let mut labels = (0..n).collect_vec();
    labels.shuffle(random);
    let vector = |factors: &Vec<usize>| {
        let mut exponents = vec![0; n];
        factors.iter().for_each(|&v| exponents[labels[v]] += 1);
        exponents
    };
    let mut vectors = generators.iter().map(vector).collect_vec();
    vectors.shuffle(random);
    Ideal::from_exponents(n, vectors).unwrap()
}

/// The same lcm lattice in other degrees, some of them past 2^64 in sum.
fn regraded(random: &mut Random, ideal: &Ideal) -> Ideal {
    let n = ideal.ring().variables().len();
    let scales = (0..n).map(|_| *[1, 1, 2, 1 << 59].choose(random).unwrap()).collect_vec();
    let scaled = |row: Vec<u64>| row.iter().zip(&scales).map(|(e, s)| e * s).collect_vec();
    Ideal::from_exponents(n, Plain::new(ideal).0.into_iter().map(scaled)).unwrap()
}

/// Ideals of many shapes. One in ten has torsion, with further generators attached to it.
fn assorted(seed: u64, count: usize) -> impl Iterator<Item = Ideal> {
    let mut random = seeded(seed);
    let twisted = [PROJECTIVE_PLANE.parse().unwrap(), moore_space(3), moore_space(4)];
    let shapes =
        [(7, 2, 1), (9, 2, 1), (11, 2, 1), (8, 3, 1), (12, 3, 1), (7, 5, 1), (4, 3, 4), (7, 2, 3)];
    (0..count).map(move |number| {
        let random = &mut random;
        let ideal = if number % 10 == 0 {
            let core = &twisted[[0, 0, 0, 0, 0, 0, 1, 2][number / 10 % 8]];
            let n = core.ring().variables().len();
            let support = |g: &[crate::Power]| g.iter().map(|p| p.variable as usize).collect();
            let mut generators: Generators = core.generators().map(support).collect();
            for new in n..n + random.random_range(0..4) {
                let others = random.random_range(1..3);
                generators.push((0..others).map(|_| random.random_range(0..new)).collect());
                generators.last_mut().unwrap().push(new);
            }
            relabelled(random, &generators)
        } else {
            let (n, support, top) = *shapes.choose(random).unwrap();
            let q = random.random_range(1..=18);
            random_ideal(random, n, q, support, top)
        };
        if number % 7 == 0 { regraded(random, &ideal) } else { ideal }
    })
}

fn tabled(polarised: &Polarised) -> BettiNumbers {
    of_connected(polarised, Tried::AllRules, &Budget::default()).unwrap()
}

#[test]
fn peeling_agrees_with_the_tables() {
    let (mut split, mut with_torsion) = (0, 0);
    for ideal in assorted(1, 4000) {
        let (polarised, budget) = (&polarised(&ideal), &Budget::default());
        let is_whole = Cell::new(false);
        let solve = |part: &Polarised, _: &Budget| {
            is_whole.set(is_whole.get() || part.bits.len() == polarised.bits.len());
            Ok(tabled(part).into())
        };
        let remainder = &Remainder { small: 0, solve: &solve };
        let series = with_masks!(polarised, masks => peeling::betti_numbers(polarised, masks, remainder, budget));
        let expected = tabled(polarised);
        assert_eq!(BettiNumbers::from(series.unwrap()), expected, "{ideal}");
        split += usize::from(!is_whole.get());
        with_torsion += usize::from(!is_whole.get() && expected.torsion().len() > 0);
    }
    assert!(split > 2500 && with_torsion > 100, "{split} were split, {with_torsion} with torsion");
}

#[test]
fn joins_agree_with_the_tables() {
    let sides = assorted(9, 4000).filter(|ideal| ideal.ring().variables().len() <= 7);
    let mut with_torsion = 0;
    for (a, b) in sides.map(|ideal| Plain::new(&ideal).0).tuples() {
        let (m, n) = (a[0].len(), b[0].len());
        let edge = |(u, v)| (0..m + n).map(|w| u64::from(w == u || w == v)).collect_vec();
        let left = a.into_iter().map(|row| [row, vec![0; n]].concat());
        let right = b.into_iter().map(|row| [vec![0; m], row].concat());
        let rows = left.chain(right).chain(iproduct!(0..m, m..m + n).map(edge));
        let ideal = Ideal::from_exponents(m + n, rows).unwrap();
        let (polarised, budget) = (&polarised(&ideal), &Budget::default());
        // With higher powers it is no join of bits, and the rule must leave it alone.
        let solve = |part: &Polarised, _: &Budget| {
            assert!(part.bits.len() <= 7 || polarised.bits.len() > m + n, "{ideal}");
            Ok(tabled(part).into())
        };
        let remainder = &Remainder { small: 0, solve: &solve };
        let series = with_masks!(polarised, masks => peeling::betti_numbers(polarised, masks, remainder, budget));
        let betti = BettiNumbers::from(series.unwrap());
        assert_eq!(betti, tabled(polarised), "{ideal}");
        with_torsion += betti.torsion().len();
    }
    assert!(with_torsion > 50, "{with_torsion}");
}

#[test]
fn the_scan_agrees_with_the_tables() {
    let mut primes = BTreeMap::new();
    for ideal in assorted(2, 2000) {
        let polarised = &polarised(&ideal);
        let series = by_scan(polarised, usize::MAX, &Budget::default()).unwrap();
        let betti = series.expect("small ideals are narrow");
        assert_eq!(betti, tabled(polarised), "{ideal}");
        betti.torsion().for_each(|prime| *primes.entry(prime).or_insert(0) += 1);
    }
    assert!(primes[&2] > 100 && primes[&3] > 10, "{primes:?}");
}

/// The least strongly stable ideal that holds these monomials.
fn borel_closure(mut monomials: Generators) -> Generators {
    let mut seen = std::collections::BTreeSet::new();
    while let Some(mut monomial) = monomials.pop() {
        monomial.sort_unstable();
        if seen.insert(monomial.clone()) {
            for at in (0..monomial.len()).filter(|&at| monomial[at] > 0) {
                monomials.push(monomial.clone());
                monomials.last_mut().unwrap()[at] -= 1;
            }
        }
    }
    seen.into_iter().collect()
}

/// Each vertex is joined to a part of an earlier clique.
fn chordal(random: &mut Random, n: usize) -> Generators {
    let (mut cliques, mut edges) = (vec![vec![0]], Vec::new());
    for v in 1..n {
        let mut clique = cliques.choose(random).unwrap().clone();
        clique.shuffle(random);
        clique.truncate(random.random_range(clique.len().div_ceil(2)..=clique.len()));
        edges.extend(clique.iter().map(|&u| vec![u, v]));
        clique.push(v);
        cliques.push(clique);
    }
    edges
}

fn complement(n: usize, edges: &Generators) -> Generators {
    (0..n).combinations(2).filter(|pair| !edges.contains(pair)).collect()
}

#[test]
fn linear_quotients_agree_with_the_tables() {
    let random = &mut seeded(3);
    let mut ideals = assorted(3, 4000).map(|ideal| (ideal, false)).collect_vec();
    for _ in 0..600 {
        let mut monomial = |_| {
            let degree = random.random_range(2..=5);
            (0..degree).map(|_| random.random_range(0..6)).collect()
        };
        let stable = borel_closure((0..3).map(&mut monomial).collect());
        ideals.push((relabelled(random, &stable), true));
        let cochordal = complement(11, &chordal(random, 11));
        ideals.push((relabelled(random, &cochordal), true));
    }
    // More than one block of generators, with and without a gap that spoils the quotients.
    let mut quartics = (0..10).combinations_with_replacement(4).collect_vec();
    ideals.push((relabelled(random, &quartics), true));
    quartics.retain(|monomial| monomial[..] != [3, 3, 7, 7]);
    ideals.push((relabelled(random, &quartics), false));
    let mut found = 0;
    for (ideal, is_known_to_have_them) in ideals {
        let polarised = &polarised(&ideal);
        match by_linear_quotients(polarised, &Budget::default()).unwrap() {
            Some(betti) => {
                assert_eq!(betti, tabled(polarised), "{ideal}");
                found += 1;
            }
            None => assert!(!is_known_to_have_them, "{ideal}"),
        }
    }
    assert!(found > 1500, "{found}");
}

#[test]
fn the_rules_together_agree_with_the_tables() {
    let random = &mut seeded(4);
    for (q, support) in iproduct!(21..=24, [2, 3]) {
        let polarised = &polarised(&random_ideal(random, 22, q, support, 1));
        assert_eq!(of_ideal(polarised, &Budget::default()).unwrap(), tabled(polarised));
    }
}

type Table = BTreeMap<(usize, usize), BigUint>;

fn choose(n: usize, k: usize) -> BigUint {
    binomial(BigUint::from(n), k.into())
}

fn computed(generators: &[Vec<usize>]) -> Table {
    let ideal = relabelled(&mut seeded(5), generators);
    // No table of these fits in this.
    let betti = of_ideal(&polarised(&ideal), &Budget::default().with_memory(1 << 27)).unwrap();
    assert_eq!(betti.torsion().len(), 0);
    betti.generic.graded().map(|(i, j, value)| ((i, j as usize), value)).collect()
}

/// The Betti numbers in positive homological degrees, of which none is past degree 80.
fn table(entry: impl Fn(usize, usize) -> BigUint) -> Table {
    let places = iproduct!(1..=80, 1..=80).filter(|(i, j)| i < j);
    let entries = places.map(|(i, j)| ((i, j), entry(i, j))).chain([((0, 0), 1u32.into())]);
    entries.filter(|entry| entry.1 != BigUint::ZERO).collect()
}

fn linear(degree: usize, entry: impl Fn(usize) -> BigUint) -> Table {
    table(|i, j| if j == i + degree - 1 { entry(i) } else { BigUint::ZERO })
}

fn path(n: usize) -> Generators {
    (1..n).map(|v| vec![v - 1, v]).collect()
}

fn cycle(n: usize) -> Generators {
    path(n).into_iter().chain([vec![0, n - 1]]).collect()
}

/// The formulas for graphs are in Jacques, *Betti numbers of graph ideals* (2004).
#[test]
fn dense_graphs_and_stars_have_their_published_numbers() {
    let complete = complement(70, &Vec::new());
    assert_eq!(computed(&complete), linear(2, |i| choose(70, i + 1) * i));
    for (a, b) in [(1, 69), (35, 35), (20, 50)] {
        let edges = iproduct!(0..a, a..a + b).map(|(u, v)| vec![u, v]).collect_vec();
        let entry = |i| choose(a + b, i + 1) - choose(a, i + 1) - choose(b, i + 1);
        assert_eq!(computed(&edges), linear(2, entry));
    }
    // The Stanley–Reisner ring of a polygon is Gorenstein, with a pure resolution.
    let mut polygon = linear(2, |i| match i {
        ..68 => choose(68, i + 1) * 70u32 * i / (69 - i),
        _ => BigUint::ZERO,
    });
    polygon.insert((68, 70), 1u32.into());
    assert_eq!(computed(&complement(70, &cycle(70))), polygon);
}

#[test]
fn paths_and_cycles_have_their_published_numbers() {
    let n = 70;
    // k runs of vertices, of which 2i − j have three and the others two, with gaps between them.
    let runs = |i: usize, j: usize, gaps: usize| match (2 * i).checked_sub(j) {
        Some(long) => choose(j - i, long) * choose(gaps, j - i),
        None => BigUint::ZERO,
    };
    let mut expected = table(|i, j| match n - (2 * (j - i)).min(n) {
        gaps @ 1.. if j < n => runs(i, j, gaps) * n / gaps,
        _ => BigUint::ZERO,
    });
    expected.insert(((2 * n + 1) / 3, n), 1u32.into());
    assert_eq!(computed(&cycle(n)), expected);
    // Hochster's formula, by the length of the last run: the independence complex of a path on
    // r vertices is a point if r is 1 modulo 3, and else a sphere with ⌈r/3⌉ vertices in a facet.
    let mut paths: Vec<Table> = Vec::new();
    for length in 0..=n {
        let mut sum = Table::new();
        for run in (0..=length).filter(|run| run % 3 != 1) {
            let one = Table::from([((0, 0), 1u32.into())]);
            for ((i, j), count) in (length - run).checked_sub(1).map_or(&one, |rest| &paths[rest]) {
                *sum.entry((i + run - run.div_ceil(3), j + run)).or_default() += count;
            }
        }
        paths.push(sum);
    }
    assert_eq!(computed(&path(n)), paths[n]);
}

#[test]
fn a_power_of_the_maximal_ideal_has_the_eagon_northcott_numbers() {
    let cubics = (0..30).combinations_with_replacement(3).collect_vec();
    assert_eq!(computed(&cubics), linear(3, |i| choose(32, i + 2) * choose(i + 1, 2)));
}

/// Past the tables, two rules that share no step still check each other.
#[test]
fn peeling_and_the_scan_agree_on_large_trees_and_chordal_graphs() {
    let (random, budget) = (&mut seeded(6), &Budget::default());
    let tree = (1..70).map(|v: usize| vec![random.random_range(v.saturating_sub(6)..v), v]);
    for edges in [tree.collect_vec(), chordal(random, 36), path(140)] {
        let polarised = &polarised(&relabelled(random, &edges));
        let scanned = by_scan(polarised, usize::MAX, budget).unwrap().unwrap();
        assert_eq!(of_ideal(polarised, budget).unwrap(), scanned);
    }
}

/// The generators of a square or of a cover ideal are many, but their diagram is narrow.
#[test]
fn powers_covers_and_grids_are_narrow() {
    let square = |edges: Generators| {
        edges.into_iter().combinations_with_replacement(2).map(|pair| pair.concat()).collect_vec()
    };
    let regularity = |table: &Table| table.keys().map(|(i, j)| j - i).max().unwrap();
    // By Beyarslan, Hà and Trung, reg I² = 3 + the induced matching number, for both.
    assert_eq!(regularity(&computed(&square(path(30)))), 2 + 10);
    assert_eq!(regularity(&computed(&square(cycle(24)))), 2 + 8);
    // The minimal vertex covers of a path: the vertices that are left out are 2 or 3 apart.
    let (n, mut covers, mut open) = (30, Vec::new(), vec![vec![0], vec![1]]);
    while let Some(out) = open.pop() {
        let last = out[out.len() - 1];
        covers.extend((last + 2 >= n).then(|| (0..n).filter(|v| !out.contains(v)).collect_vec()));
        open.extend((last + 2..n.min(last + 4)).map(|next| [&out[..], &[next]].concat()));
    }
    // Terai: under Alexander duality, the regularity and the projective dimension change places.
    let (covers, edges) = (computed(&covers), computed(&path(n)));
    assert_eq!(regularity(&covers) + 1, edges.keys().last().unwrap().0);
    assert_eq!(regularity(&edges) + 1, covers.keys().last().unwrap().0);

    let grid =
        iproduct!(0..20, [1, 4]).filter(|(v, step)| v + step < 20 && (v % 4, *step) != (3, 1));
    let grid = grid.map(|(v, step)| vec![v, v + step]).collect_vec();
    let polarised = &polarised(&relabelled(&mut seeded(8), &grid));
    let scanned = by_scan(polarised, 1 << 24, &Budget::default()).unwrap().unwrap();
    assert_eq!(tabled(polarised), scanned);
}

#[test]
fn each_rule_stops_at_the_limits() {
    let random = &mut seeded(7);
    let no_time = Budget::default().with_timeout(std::time::Duration::ZERO);
    for edges in [complement(70, &Vec::new()), path(70), cycle(70)] {
        let polarised = &polarised(&relabelled(random, &edges));
        assert_eq!(of_ideal(polarised, &no_time), Err(Limit::Timeout));
        let outcome = of_ideal(polarised, &Budget::default().with_memory(20_000));
        assert!(matches!(outcome, Err(Limit::Memory { .. })));
    }
}
