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
    call("sweep --generate 'lattices -q 7'", "").fails(1, &["6 generators"]);
    call("generate graphs -n 17", "").fails(1, &["16 vertices"]);
    call("sweep --generate 'graph -n 5'", "").fails(2, &["no family `graph`"]);
    call("sweep --generate 'lattices -q 3' --as cover", "").fails(2, &["needs graphs"]);
    call("generate cycle -n 5 --seed 1", "").fails(2, &["only with random"]);
}

/// The graphs in a canonical form, sorted.
fn labelled(graphs: String) -> Vec<String> {
    let labelled = run(std::process::Command::new("nauty-labelg").arg("-q"), graphs).ok();
    labelled.lines().map_into().sorted().collect()
}

#[test]
fn the_graphs_are_those_of_geng_also_from_parts() {
    let mut cases = (1..=9).map(|n| (format!("-n {n}"), n.to_string())).collect_vec();
    cases.extend(
        [
            ("-n 8 --connected", "-c 8"),
            ("-n 8 -q 5..9", "8 5:9"),
            ("-n 10 -q 40..45", "10 40:45"),
            ("-n 11 -q 10..11 --connected", "-c 11 10:11"),
            ("-n 16 -q 0..6", "16 0:6"),
        ]
        .map(|(ours, theirs)| (ours.into(), theirs.into())),
    );
    for (ours, theirs) in cases {
        let expected = labelled(geng(&theirs));
        assert!(labelled(generate(&format!("graphs {ours}"))) == expected, "{ours}");
        let parts = (0..3).map(|k| generate(&format!("graphs {ours} --part {k}/3"))).join("");
        assert!(labelled(parts) == expected, "{ours}");
    }
}

#[test]
fn lattices_and_extremal_ideals_have_their_known_values() {
    let sweep = |words, flags| call(&format!("sweep --generate '{words}' {flags}"), "").ok();
    let counts =
        |words, flags| rows(&sweep(words, flags)).iter().map(|row| row["count"].clone()).join(" ");
    assert_eq!(counts("lattices -q 1..5", "--count-by generators"), "1 1 4 50 7443");
    assert_eq!(counts("lattices -q 4", "--count-by scarf_number"), "45 4 1");
    assert_eq!(counts("lattices -q 5", "--count-by scarf_number"), "7213 224 5 1");
    assert_eq!(counts("lattices -q 4,5", "--count-by generators --where pivot_minimal"), "14 54");
    assert_eq!(rows(&sweep("lattices -q 5", "--count-by betti --cross-check 1")).len(), 16);
    assert_eq!(counts("all -n 6 --squarefree", "--count-by variables"), "16351");
    assert_eq!(
        sweep("extremal -q 4", "--columns variables,betti(I^2),betti(I^3)"),
        "variables,betti(I^2),betti(I^3)\n15,1 10 27 32 19 6 1,1 20 72 104 71 24 4\n"
    );
}

#[test]
fn a_sweep_of_a_family_is_that_of_its_text() {
    for (words, flags) in [
        ("graphs -n 7", ""),
        ("graphs -n 3..6 --connected", "--as cover --power 2"),
        ("graphs -n 6", "--shard 1/3 --backend gpu"),
        ("lattices -q 4", "--power 2"),
        ("all -n 4 -d 3 -q 2..3", "--shard 2/5"),
        ("random -n 5,6 -d 2,3 -p 0.1,0.2 --count 300 --seed 3", ""),
        ("random -n 8 -q 4..6 -d 5 --count 500", "--where reg>7"),
        ("veronese -n 2..3 -d 2..3", ""),
    ] {
        let sweep = format!("sweep --columns index,name,generators,graded_betti {flags}");
        let from_text = call(&sweep, generate(words)).ok();
        assert!(from_text.lines().count() > 4);
        for threads in [1, 3] {
            let line = format!("{sweep} --generate '{words}' --threads {threads}");
            assert!(call(&line, "").ok() == from_text, "{line}");
        }
    }
    let covers = call("sweep --generate 'cycle -n 4' --as cover --columns ideal", "").ok();
    assert_eq!(covers, "ideal\n\"x1*x3, x2*x4\"\n");
}

#[test]
fn a_family_keeps_its_ring_and_text_that_has_lost_it_gets_a_warning() {
    let words = "random -n 6 -d 2 -p 0,0.1 --count 500";
    let flags = "--count-by probability,family_degree --min variables --max dim";
    let made = call(&format!("sweep --generate '{words}' {flags}"), "");
    assert_eq!(made.stderr, "");
    let shown = ["probability", "family_degree", "count", "min(variables)", "max(dim)"];
    let found =
        rows(&made.ok()).iter().map(|row| shown.map(|name| &row[name][..]).join(" ")).collect_vec();
    assert_eq!(found, ["0 2 500 6 6", "0.1 2 500 6 6"]);
    let warnings = |flags| call(flags, generate(words)).stderr.matches("warning").count();
    assert_eq!(warnings("sweep --count-by dim,depth"), 1);
    assert_eq!(warnings("sweep --count-by dim --variables x1..x6"), 0);
    assert_eq!(warnings("sweep --count-by reg"), 0);
}

#[test]
fn the_parts_of_a_family_merge_only_when_all_are_there() {
    let scratch = Scratch::new();
    for k in 0..3 {
        let line = format!("sweep --generate 'graphs -n 7 --part {k}/3' --count-by reg -o {k}.csv");
        scratch.call(&line, "").ok();
    }
    let counts = |table: String| rows(&table).iter().map(|row| row["count"].clone()).join(" ");
    let merged = scratch.call("merge 2.csv 0.csv 1.csv", "").ok();
    assert_eq!(counts(merged), counts(call("sweep --count-by reg", geng("7")).ok()));
    scratch.call("merge 0.csv 2.csv", "").fails(2, &["1/3"]);
}

#[test]
fn an_empty_family_does_not_look_like_an_answer() {
    let scratch = Scratch::new();
    let sweep = |words| scratch.call(&format!("sweep --generate '{words}' -o t.csv"), "");
    for words in ["graphs -n 5 -q 20", "all -n 2 -d 2 -q 9", "random -n 3 -d 2 -q 2 --count 0"] {
        sweep(words).fails(2, &["has no ideals"]);
        assert!(!scratch.path("t.csv").exists());
    }
    sweep("graphs -n 3 --part 7/9").fails(0, &["warning", "has no ideals"]);
}
