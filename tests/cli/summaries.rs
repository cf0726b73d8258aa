//! `--example`, `--min`, `--max`, `--mean` and `--limit`, and plots of what they give.

use itertools::Itertools;

use crate::common::*;

const FAMILY: &str = "--generate 'random -n 5 -q 3..6 -d 2..4 --count 700'";
const RATIO: &str = "'sum(pivot_ranks)/sum(betti) as ratio'";

fn number(text: &str) -> f64 {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()
}

fn summary() -> String {
    format!(
        "sweep {FAMILY} --count-by reg --example --min {RATIO} --max pivot --mean {RATIO} --mean linear"
    )
}

#[test]
fn a_summary_is_that_of_the_rows() {
    let all = rows(
        &call(&format!("sweep {FAMILY} --columns reg,ideal,pivot,linear --columns {RATIO}"), "")
            .ok(),
    );
    let table = call(&summary(), "").ok();
    let header = "reg,count,first,example,min(ratio),argmin(ratio),max(pivot),argmax(pivot),\
                  mean(ratio),sd(ratio),mean(linear),sd(linear)\n";
    assert!(table.starts_with(header) && rows(&table).len() > 4, "{table}");
    for group in rows(&table) {
        let own = all.iter().filter(|row| row["reg"] == group["reg"]).collect_vec();
        assert_eq!(
            (&group["count"], &group["example"]),
            (&own.len().to_string(), &own[0]["ideal"])
        );
        for (extreme, column, sign) in [("min", "ratio", 1.0), ("max", "pivot", -1.0)] {
            let key = |row: &Row| sign * number(&row[column]);
            let defined = own.iter().filter(|row| !row[column].is_empty());
            let best = defined.min_by(|a, b| key(a).total_cmp(&key(b)));
            let found = ["", "arg"].map(|arg| &group[&format!("{arg}{extreme}({column})")][..]);
            assert_eq!(found, best.map_or(["", ""], |row| [&row[column], &row["ideal"]]));
        }
        let (ratios, count) = (own.iter().map(|row| number(&row["ratio"])), own.len() as f64);
        let mean = ratios.clone().sum::<f64>() / count;
        let variance = ratios.map(|ratio| (ratio - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let share = own.iter().filter(|row| row["linear"] == "true").count() as f64 / count;
        for (column, value) in
            [("mean(ratio)", mean), ("sd(ratio)", variance.sqrt()), ("mean(linear)", share)]
        {
            let is_near = || (number(&group[column]) - value).abs() <= 1e-5 * value + 1e-12;
            assert!(if value.is_nan() { group[column].is_empty() } else { is_near() }, "{group:?}");
        }
    }
}

#[test]
fn its_bytes_do_not_depend_on_threads_back_ends_or_shards() {
    let (scratch, expected) = (Scratch::new(), call(&summary(), "").ok());
    for flags in ["--threads 1", "--threads 5", "--backend gpu"] {
        assert_eq!(call(&format!("{} {flags}", summary()), "").ok(), expected);
    }
    for k in 0..3 {
        scratch.call(&format!("{} --shard {k}/3 -o {k}.csv", summary()), "").ok();
    }
    assert_eq!(scratch.call("merge 1.csv 0.csv 2.csv", "").ok(), expected);
}

/// With a shard, each ideal is taken on its own.
#[test]
fn classes_give_the_summary_that_single_rows_give() {
    let census = "--count-by pdim,reg,torsion";
    for (family, flags) in [
        ("graphs -n 1..9", "--count-by variables,generators,depth,reg"),
        ("graphs -n 11 --part 11/3000", census),
        ("graphs -n 11 -q 23..25 --part 1/400", "--count-by reg --where pdim<9 --char 2"),
        ("graphs -n 12 -q 0..13", census),
        ("graphs -n 12 --part 9/2000000", census),
        ("graphs -n 13 -q 0..11", census),
        ("lattices -q 1..5", "--count-by betti,scarf_number,reg,depth,variables"),
        ("lattices -q 6 --part 5/1000", "--count-by betti,scarf_number,pivot_minimal"),
        ("lattices -q 6 --part 6/1000", "--count-by pdim,reg,variables"),
        ("random -n 6 -q 10 -d 3 --squarefree --count 3000", census),
        ("random -n 3,9 -q 3,12 -d 4 --count 500", census),
    ] {
        let line = format!(
            "sweep --generate '{family}' {flags} --example --min reg/pdim --mean reg,pdim/7"
        );
        let expected = call(&format!("{line} --shard 0/1"), "").ok();
        for backend in ["cpu", "gpu"] {
            assert_eq!(call(&format!("{line} --backend {backend}"), "").ok(), expected, "{family}");
        }
    }
}

#[test]
fn a_search_by_classes_finds_the_rows_that_single_rows_give() {
    for flags in [
        "--generate 'graphs -n 9' --where 'reg = 4 and generators > 4'",
        "--generate 'graphs -n 9' --where 'reg = 3' --limit 300",
        "--generate 'graphs -n 2..8' --where '2*reg = variables' --limit 3",
        "--generate 'lattices -q 5' --where 'scarf_number > 3'",
    ] {
        let expected = call(&format!("sweep {flags} --shard 0/1"), "").ok();
        assert!(expected.lines().count() > 3);
        for backend in ["cpu", "gpu"] {
            assert!(
                call(&format!("sweep {flags} --backend {backend}"), "").ok() == expected,
                "{flags}"
            );
        }
    }
}

#[test]
fn a_limit_ends_an_endless_sweep_with_its_first_rows() {
    let sweep = |count: u64, flags| {
        let family = format!("random -n 5 -q 4 -d 3 --count {count}");
        call(&format!("sweep --generate '{family}' --where reg=3 {flags}"), "").ok()
    };
    let first = sweep(1000, "").split_inclusive('\n').take(8).join("");
    assert_eq!(sweep(u64::MAX, "--limit 7"), first);
    assert_eq!(first.lines().count(), 8);
}

#[test]
fn groups_that_are_numbers_sort_as_numbers() {
    let table = call("sweep --keep p --count-by p", "p,ideal\n0.1,x\n10,x\n0.01,x\n9,x\n").ok();
    assert_eq!(rows(&table).iter().map(|row| &row["p"]).join(" "), "0.01 0.1 9 10");
}

#[test]
fn a_name_is_never_taken_for_a_status() {
    let table = call("sweep --count-by name", "error: x\nother: x + y\nerror: y\n").fails(1, &[]);
    assert_eq!(table, "name,count,first\nerror,2,1\nerror,1,2\n");
}

#[test]
fn a_table_of_counts_has_the_statistics_of_its_rows() {
    let columns = "scarf_number,pivot_ranks,best_lyubeznik_ranks,betti,linear,reg/pdim";
    let figures = |flag| {
        let table = call(&format!("sweep --generate 'graphs -n 6' {flag} {columns}"), "").ok();
        let figures = rows(&call("stats", table).ok()).into_iter();
        figures
            .map(|row| {
                ["statistic", "of", "degree", "value", "ideals"].map(|name| row[name].clone())
            })
            .collect_vec()
    };
    let of_counts = figures("--count-by");
    assert_eq!(of_counts, figures("--columns"));
    assert!(
        ["best_lyubeznik", "reg/pdim"].iter().all(|of| of_counts.iter().any(|row| row[1] == *of))
    );
}

#[test]
fn the_mean_and_the_worst_ratio_are_plotted_by_the_number_of_generators() {
    let counts =
        call(&format!("sweep {FAMILY} --count-by generators --mean {RATIO} --max {RATIO}"), "")
            .ok();
    let svg = call("plot --x generators --y mean(ratio),max(ratio)", &counts).ok();
    assert!(["generators", "mean(ratio)", "max(ratio)"].iter().all(|text| svg.contains(text)));
    // The lines with a point for each of the four numbers; y runs downwards.
    let heights = |points: &str| {
        points
            .split_whitespace()
            .map(|point| number(point.split_once(',').unwrap().1))
            .collect_vec()
    };
    let lines = svg
        .split("stroke-width=\"2\" points=\"")
        .skip(1)
        .map(|rest| heights(rest.split('"').next().unwrap()));
    let [mean, worst] = &lines.filter(|line| line.len() == 4).collect_vec()[..] else {
        panic!("{svg}")
    };
    assert!(
        mean.is_sorted_by(|a, b| a > b)
            && mean.iter().zip(worst).all(|(mean, worst)| worst <= mean)
            && worst[3] < mean[3]
    );

    assert!(call("plot --x generators --y count --grid", &counts).ok().starts_with("<svg"));
    assert_eq!(call("plot --x generators --y depth", &counts).fails(2, &["depth"]), "");
}
