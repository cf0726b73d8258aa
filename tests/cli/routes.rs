//! The routes to Betti numbers, as `--verbose` counts them.

use itertools::Itertools;

use crate::common::*;

#[test]
fn each_route_is_counted_and_changes_no_cell() {
    let cycle = |n: usize| (0..n).map(|v| format!("x{v}*x{}", (v + 1) % n)).join(", ");
    let drawn = |words: &str| call(&format!("generate random --count 2 {words}"), "").ok();
    let complete = (0..22).array_combinations().map(|[u, v]| format!("x{u}*x{v}")).join(", ");
    for (route, columns, input) in [
        ("few-subsets", "graded_betti", cycle(5)),
        ("graph-table", "graded_betti", cycle(10)),
        ("linear-quotients", "graded_betti", complete),
        ("peeling", "graded_betti", cycle(22) + ", x0*y"),
        ("scan", "graded_betti", cycle(26)),
        ("tree", "graded_betti", drawn("-n 5 -q 40 -d 60")),
        ("koszul-matching", "graded_betti", drawn("-n 8 -q 16 -d 3 --squarefree")),
        ("taylor-matching", "graded_betti", drawn("-n 24 -q 12 -d 3 --squarefree")),
        ("links", "reg,pdim", drawn("-n 21 -q 100 -d 2 --squarefree")),
        (
            "degree-complexes",
            "reg(I^4),depth(I^4)",
            cycle(8) + ", x0*x2, x0*x3, x1*x4, x1*x5, x2*x6, x3*x7",
        ),
    ] {
        let command = format!("sweep --backend cpu --verbose --columns {columns}");
        let [with, without] = [String::new(), format!(" --without-routes {route}")]
            .map(|more| call(&(command.clone() + &more), &input));
        let is_taken = |report: &str| report.contains(&format!(" {route} "));
        assert!(
            is_taken(&with.stderr) && !is_taken(&without.stderr),
            "{route}: {}{}",
            with.stderr,
            without.stderr
        );
        assert_eq!(with.ok(), without.ok(), "{route}");
    }
}
