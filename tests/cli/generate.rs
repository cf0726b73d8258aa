use itertools::Itertools;

use crate::common::*;

fn generate(line: &str) -> String {
    call(&format!("generate {line}"), "").ok()
}

#[test]
fn listings_up_to_renaming_meet_the_published_counts() {
    // The numbers of inequivalent monotone Boolean functions, less the two constant ones.
    for (n, count) in [(1, 1), (2, 3), (3, 8), (4, 28), (5, 208)] {
        assert_eq!(generate(&format!("all -n {n} --squarefree")).lines().count(), count);
    }
    assert_eq!(
        [2, 4].map(|degree| generate(&format!("all -n 4 -q 3 -d {degree}")).lines().count()),
        [11, 333]
    );
    assert_eq!(
        generate("all -n 6 -d 2 --squarefree").lines().count() + 1,
        geng("6").lines().count()
    );
}

#[test]
fn the_named_families_are_what_they_say() {
    assert_eq!(generate("path -n 1..3"), "path-1: 0\npath-2: x1*x2\npath-3: x1*x2, x2*x3\n");
    assert_eq!(generate("cycle -n 4"), "cycle-4: x1*x2, x1*x4, x2*x3, x3*x4\n");
    assert_eq!(generate("complete -n 3"), "complete-3: x1*x2, x1*x3, x2*x3\n");
    assert_eq!(generate("veronese -n 2 -d 3"), "veronese-2-3: x1^3, x1^2*x2, x1*x2^2, x2^3\n");
    assert_eq!(
        generate("squarefree-veronese -n 4 -d 3"),
        "squarefree-veronese-4-3: x1*x2*x3, x1*x2*x4, x1*x3*x4, x2*x3*x4\n"
    );
}

#[test]
fn random_ideals_have_their_shape_and_their_distribution() {
    for flags in ["-d 3", "-d 1..5", "-d 2..4 --squarefree"] {
        let table = call(
            "sweep --count-by generators",
            generate(&format!("random -n 7 -q 6 --count 200 {flags}")),
        )
        .ok();
        assert_eq!(table, "generators,count,first\n6,200,1\n");
    }
    // Each bound is five standard deviations from the mean.
    let ideals = |line| {
        generate(line).lines().map(|line| line.split_once(": ").unwrap().1.to_owned()).counts()
    };
    let quadrics = ideals("random -n 3 -q 1 -d 2 --count 6000");
    assert!(
        quadrics.len() == 6 && quadrics.values().all(|count| (855..1145).contains(count)),
        "{quadrics:?}"
    );
    // In one variable, the ideal is (x) with probability p, (x²) with (1 − p)p, and else 0.
    let model = ideals("random -n 1 -d 2 -p 0.5 --count 4000");
    assert!(
        (1842..2158).contains(&model["x1"])
            && (863..1137).contains(&model["x1^2"])
            && (863..1137).contains(&model["0"]),
        "{model:?}"
    );
}

/// Published seeds must keep their ideals, on every platform.
#[test]
fn a_seed_fixes_the_ideals() {
    assert_eq!(
        generate("random -n 5 -q 3 -d 2..4 --count 2 --seed 7"),
        "random-5-1: x3*x5, x1*x5, x2*x5^3\nrandom-5-2: x1*x3*x4^2, x3^2, x2^2\n"
    );
    assert_ne!(
        generate("random -n 9 -q 5 -d 4 --seed 1"),
        generate("random -n 9 -q 5 -d 4 --seed 2")
    );
}

#[test]
fn impossible_or_huge_requests_are_refused() {
    call("generate random -n 3 -q 7 -d 2", "").fails(2, &["only 6"]);
    call("generate random -n 2 -q 5 -d 1..3", "").fails(2, &["none divides"]);
    call("generate veronese -n 100 -d 50", "").fails(1, &["limit of 1000000"]);
    call("generate all -n 12 --squarefree", "").fails(1, &["8 variables"]);
    call("generate cycle -n 5 --seed 1", "").fails(2, &["only with random"]);
}
