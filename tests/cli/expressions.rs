//! Expressions as columns and conditions.

use itertools::Itertools;

use crate::common::*;

const SQUARE: &str = "w*x, x*y, y*z, w*z";

fn cell(column: &str, input: &str) -> String {
    let table = monores(&["sweep", "--columns", &format!("index,{column} as value")], input).ok();
    rows(&table).remove(0).remove("value").unwrap()
}

#[test]
fn each_kind_of_expression_has_its_value() {
    for (column, value) in [
        ("sum(pivot_ranks)/sum(betti)", "6/5"),
        ("decimal(2/3)", "0.666667"),
        ("2^100 - 1", "1267650600228229401496703205375"),
        ("1/(reg-1)", ""),
        ("betti[2]", "4"),
        ("betti[9]", "0"),
        ("graded_betti[2,3]", "4"),
        ("max_shifts", "0 2 3 4"),
        ("[reg(I^k) for k in 1..3]", "1 3 5"),
        ("all(betti[i] >= binomial(height,i) for i in 0..height)", "true"),
        ("dim(I+frobenius(m,2))", "0"),
        ("I^2 <= I", "true"),
        ("ideal(I) < ideal(I^2)", "false"),
    ] {
        assert_eq!(cell(column, SQUARE), value, "{column}");
    }
    let table = call("sweep --columns 'pdim - height, sum( betti ) as total'", SQUARE).ok();
    assert_eq!(table, "pdim-height,total\n1,10\n");
    assert!(call(&format!("show '{SQUARE}' --columns 'reg/pdim'"), "").ok().contains("1/3"));
}

/// The Python tests take the same table through that package.
#[test]
fn every_operation_gives_the_same_ideal_in_a_file_and_in_a_column() {
    let script = "R = QQ[x,y,z]\nI = ideal(x^2*y, y*z^2, x*z, y^3)\n";
    for operation in monores::Ideal::operations() {
        let in_column = |rest: &str| format!("ideal({operation}(I{rest}))");
        let fits = |rest: &&str| in_column(rest).parse::<monores::Column>().is_ok();
        let rest = [",2", ",m^2", ""].into_iter().find(fits).unwrap();
        let in_file = format!("{operation}(I{})", rest.replace('m', "(ideal(x,y,z))"));
        let table = call("sweep --columns index,ideal", format!("{script}J = {in_file}")).ok();
        assert_eq!(rows(&table).last().unwrap()["ideal"], cell(&in_column(rest), script));
    }
}

#[test]
fn a_mistake_is_underlined_before_any_work() {
    for (flag, text, words) in [
        ("--columns", "reg + betti", &["^^^^^", "is a list"][..]),
        ("--where", "reg > ", &["^"]),
        ("--where", "reg = ", &["^"]),
        ("--where", "graded_betti < graded_betti(I^2)", &["^"]),
        ("--where", "linear < unmixed", &["^"]),
        ("--mean", "betti", &["a list"]),
        ("--columns", "betti[1/2]", &["^^^", "no whole number"]),
    ] {
        assert_eq!(monores(&["sweep", flag, text], hopeless_ideal()).fails(2, words), "", "{text}");
    }
    for far in ["sum", "qwerty(I)", "reg(zorn(I))"] {
        let run = monores(&["sweep", "--columns", far], "x");
        assert!(run.code == Some(2) && !run.stderr.contains("nearest"), "{}", run.stderr);
    }
}

#[test]
fn what_is_huge_is_too_large_at_once() {
    for huge in
        ["2^(10^12)", "sum(k for k in 1..10^15)", "reg(I^1000000000)", "binomial(10^9,10^8)"]
    {
        let columns = format!("status,{huge} as huge");
        let run = monores(&["sweep", "--timeout", "0", "--columns", &columns], SQUARE);
        assert_eq!(run.fails(1, &[]), "status,huge\ntoo-large,\n");
    }
}

#[test]
fn a_condition_stops_at_the_first_witness() {
    let line = "sweep --columns index --where 'any(generators(I^k) > 4 for k in 1..100000)'";
    assert_eq!(call(line, SQUARE).ok(), "index\n1\n");
}

#[test]
fn the_total_rank_conjecture_holds_in_six_variables() {
    let line = "sweep --generate 'all -n 6 --squarefree' --count-by 'sum(betti) >= 2^height as total,\
                all(betti[i] >= binomial(height,i) for i in 0..height) as each'";
    assert_eq!(call(line, "").ok(), "total,each,count,first\ntrue,true,16351,1\n");
}

#[test]
fn the_maximal_shifts_of_random_ideals_are_subadditive() {
    let family = "sweep --generate 'random -n 6 -q 8 -d 2..5 --count 1000'";
    let count = |relation| {
        let holds = format!(
            "all(max_shifts[a+b] {relation} max_shifts[a] + max_shifts[b] for a in 1..pdim for b in 1..pdim-a)"
        );
        rows(&call(&format!("{family} --count-by '{holds} as holds'"), "").ok())
    };
    assert_eq!(count("<=").iter().map(|row| &row["holds"]).collect_vec(), ["true"]);
    // Two coprime generators of the greatest degree can make it an equality.
    assert_eq!(count("<").len(), 2);
}

#[test]
fn the_fewest_edges_for_the_height_among_graphs_of_regularity_2() {
    let line = "sweep --generate 'graphs -n 5..9' --where 'reg = 2 and support = variables' \
                --count-by variables --min 'generators/height^2 as share'";
    let table = rows(&call(line, "").ok());
    assert_eq!(table.iter().map(|row| &row["min(share)"]).join(" "), "4/9 3/8 9/25 1/3 16/49");
    for row in table {
        assert_eq!(cell("generators/height^2", &row["argmin(share)"]), row["min(share)"]);
    }
}
