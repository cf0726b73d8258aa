//! The exhaustive families against brute force.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::testing::Plain;
use crate::{Family, Ideal};

fn lines(words: &str) -> Vec<String> {
    let mut text = Vec::new();
    let gather = |more: &[u8]| {
        text.extend_from_slice(more);
        Ok(())
    };
    words.parse::<Family>().unwrap().write(gather).unwrap();
    String::from_utf8(text).unwrap().lines().map_into().collect()
}

/// The exponents of each ideal, in so many variables.
fn ideals(words: &str, variables: usize) -> Vec<Vec<Vec<u64>>> {
    let ring = (1..=variables).map(|v| format!("x{v}")).join(",");
    let read = |line: String| {
        let text = format!("QQ[{ring}]; ideal({})", line.split_once(": ").unwrap().1);
        Plain::new(&text.parse::<Ideal>().unwrap()).0
    };
    lines(words).into_iter().map(read).collect()
}

/// The least of the images of a set of vectors under all renamings of the coordinates.
fn canonical(vectors: &[Vec<u64>], length: usize) -> Vec<Vec<u64>> {
    let image = |renaming: Vec<usize>| {
        let renamed = |vector: &Vec<u64>| renaming.iter().map(|&v| vector[v]).collect_vec();
        vectors.iter().map(renamed).sorted().collect_vec()
    };
    (0..length).permutations(length).map(image).min().unwrap()
}

fn vectors(length: usize, top: u64) -> impl Iterator<Item = Vec<u64>> {
    (0..length).map(|_| 0..=top).multi_cartesian_product()
}

fn divides(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

#[test]
fn all_has_each_antichain_of_monomials_once_up_to_renaming() {
    for (words, n, degrees, top, sizes) in [
        ("-n 4 --squarefree", 4, 1..=4, 1, 1..=6),
        ("-n 5 -d 3 --squarefree", 5, 3..=3, 1, 1..=10),
        ("-n 3 -d 1..3 -q 3", 3, 1..=3, 3, 3..=3),
        ("-n 3 -d 3", 3, 3..=3, 3, 1..=10),
        // Over 64 and over 128 monomials, which take other kinds of sets.
        ("-n 3 -d 10 -q 2", 3, 10..=10, 10, 2..=2),
        ("-n 3 -d 1..8 -q 2", 3, 1..=8, 8, 2..=2),
    ] {
        let monomials =
            vectors(n, top).filter(|m| degrees.contains(&m.iter().sum::<u64>())).collect_vec();
        let expected: BTreeSet<_> = sizes
            .flat_map(|size| monomials.iter().cloned().combinations(size))
            .filter(|set| set.iter().permutations(2).all(|pair| !divides(pair[0], pair[1])))
            .map(|set| canonical(&set, n))
            .collect();
        let made = ideals(&format!("all {words}"), n);
        assert!(made.iter().map(|ideal| canonical(ideal, n)).sorted().eq(expected), "{words}");
    }
}

#[test]
fn the_lattices_are_the_families_of_sets_that_are_closed_under_intersection() {
    for q in 1..=4 {
        let (always, optional): (Vec<_>, Vec<_>) =
            vectors(q, 1).partition(|set| [0, 1, q as u64].contains(&set.iter().sum()));
        let meet = |a: &Vec<u64>, b: &Vec<u64>| a.iter().zip(b).map(|(a, b)| a & b).collect_vec();
        let expected: BTreeSet<_> = optional
            .into_iter()
            .powerset()
            .map(|sets| [sets, always.clone()].concat())
            .filter(|sets| sets.iter().all(|a| sets.iter().all(|b| sets.contains(&meet(a, b)))))
            .map(|sets| canonical(&sets, q))
            .collect();
        let closed_sets = |generators: &Vec<Vec<u64>>| {
            let has_no_gap = |set: &Vec<u64>| {
                let exponent = |v| (0..q).map(|g| set[g] * generators[g][v]).max().unwrap();
                let lcm = (0..16).map(exponent).collect_vec();
                (0..q).all(|g| set[g] == 1 || !divides(&generators[g], &lcm))
            };
            canonical(&vectors(q, 1).filter(has_no_gap).collect_vec(), q)
        };
        let made = ideals(&format!("lattices -q {q}"), 16);
        assert!(made.iter().map(closed_sets).sorted().eq(expected), "{q}");
    }
}

#[test]
fn parts_are_disjoint_cover_their_family_and_are_about_equal() {
    let unnamed = |line: String| line.rsplit(": ").next().unwrap().to_owned();
    for (words, is_large) in [
        ("graphs -n 8", true),
        ("lattices -q 5", true),
        ("all -n 6 --squarefree", true),
        ("all -n 4 -d 4 -q 4", true),
        ("graphs -n 1..4 --connected", false),
        ("lattices -q 1..3", false),
        ("all -n 1..3 -d 2", false),
    ] {
        let parts = (0..5).map(|k| lines(&format!("{words} --part {k}/5"))).collect_vec();
        let (least, most) = parts.iter().map(Vec::len).minmax().into_option().unwrap();
        assert!(!is_large || most < 2 * least, "{words}: {least} and {most}");
        let whole = lines(words).into_iter().map(unnamed).sorted();
        assert!(parts.concat().into_iter().map(unnamed).sorted().eq(whole), "{words}");
    }
}
