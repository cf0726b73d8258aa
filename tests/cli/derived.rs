//! Columns of other ideals, and conditions with arithmetic and logic.

use itertools::Itertools;

use crate::common::*;

fn sweep(flags: &[&str], input: &str) -> Run {
    monores(&[&["sweep"], flags].concat(), input)
}

#[test]
fn a_column_of_another_ideal_is_that_ideal_s_own() {
    let input = geng("-c 5");
    let own = |flags| call(&format!("sweep --columns generators,betti,reg {flags}"), &input).ok();
    for (ideal, flags) in [("I^2", "--power 2"), ("I * I", "--power 2"), ("dual(I)", "--as cover")]
    {
        let columns =
            ["generators", "betti", "reg"].map(|name| format!("{name}({ideal})")).join(",");
        for backend in ["cpu", "gpu"] {
            let table = sweep(&["--columns", &columns, "--backend", backend], &input).ok();
            let (header, body) = table.split_once('\n').unwrap();
            assert_eq!(header, columns.replace(' ', ""));
            assert_eq!(body, own(flags).split_once('\n').unwrap().1, "{ideal}");
        }
    }
}

#[test]
fn every_operation_has_its_spelling() {
    let triangle = "x*y, y*z, x*z";
    for (ideal, expression, generators) in [
        (triangle, "symbolic(I, 2)", "x*y*z, x^2*y^2, x^2*z^2, y^2*z^2"),
        (triangle, "I^2 : symbolic(I,2)", "x, y, z"),
        (triangle, "shift(I,1)", "x*y*z"),
        (triangle, "squarefree_power(I,2)", "0"),
        ("x^2, x*y", "radical(I)", "x"),
        ("x*y, y*z", "dual(I) + I", "y, x*z"),
        ("x*y, y*z", "intersect(I, dual(I), I^0)", "x*y, y*z"),
        (triangle, "I:I", ""),
    ] {
        let column = format!("ideal({expression})");
        let row =
            rows(&sweep(&["--columns", &column, "--variables", "x,y,z"], ideal).ok()).remove(0);
        let found = row.into_values().next().unwrap();
        assert_eq!(
            found.split(", ").sorted().join(", "),
            generators.split(", ").sorted().join(", "),
            "{expression}"
        );
    }
    let table =
        sweep(&["--columns", "variables(polarize(I)),betti(polarize(I))"], "x^2, x*y^3").ok();
    assert_eq!(table.lines().nth(1), Some("5,1 2 1"));
    // Sturmfels's ideal, whose square is not linear.
    let table = sweep(
        &["--columns", "reg,reg(I^2)"],
        "d*e*f, c*e*f, c*d*f, c*d*e, b*e*f, b*c*d, a*c*f, a*d*e",
    );
    assert_eq!(table.ok(), "reg,reg(I^2)\n2,6\n");
}

#[test]
fn a_derived_ideal_is_resolved_once_and_on_the_gpu() {
    let line = "sweep --backend gpu -v --columns pdim(I^2),betti(I^2) --where reg(I^2)>0";
    let run = call(line, geng("-c 5"));
    assert!(
        run.stderr.contains("Betti numbers: 21 ideals on the GPU, 0 on the CPU"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_derived_ideal_that_is_too_hard_costs_only_its_cells() {
    let table = call("sweep --columns reg(I^900000000),reg,generators(I^2),status", "x, y, z");
    assert_eq!(table.fails(1, &["too-large"]).lines().nth(1), Some(",0,6,too-large"));
    let cubics = call("generate random -n 16 -q 12 -d 3 --squarefree", "").ok();
    let row = rows(&call("sweep --timeout 1 --columns reg(I^7),reg,status", cubics).fails(1, &[]))
        .remove(0);
    assert!(row["reg(I^7)"].is_empty() && !row["reg"].is_empty(), "{row:?}");
}

#[test]
fn conditions_with_logic_keep_the_rows_of_the_whole_table_that_meet_them() {
    let input = call("generate random -n 4 -q 4 -d 2..4 --count 200", "").ok();
    let columns = "index,reg,pdim,reg(I^2),scarf_number,pivot_minimal,betti";
    let whole = rows(&sweep(&["--columns", columns], &input).ok());
    type Holds = fn(&dyn Fn(&str) -> f64, &Row) -> bool;
    let cases: [(&str, Holds); 9] = [
        ("reg(I^2) > 2*reg - pdim + 3", |n, _| n("reg(I^2)") > 2.0 * n("reg") - n("pdim") + 3.0),
        ("not pivot_minimal", |_, row| row["pivot_minimal"] == "false"),
        ("pivot_minimal and reg < 4 or pdim = 2", |n, row| {
            row["pivot_minimal"] == "true" && n("reg") < 4.0 || n("pdim") == 2.0
        }),
        ("not (reg < 4 or pdim = 2)", |n, _| n("reg") >= 4.0 && n("pdim") != 2.0),
        ("3 < reg <= 4", |n, _| n("reg") == 4.0),
        ("-(reg - pdim) * 2 >= -1", |n, _| n("reg") <= n("pdim")),
        ("pdim - scarf_number < -99999999999999999999999", |n, _| n("scarf_number").is_infinite()),
        ("'1 4 5 2' > betti and status = ok", |_, row| {
            let betti = row["betti"].split(' ').map(|b| b.parse::<u64>().unwrap());
            row["betti"] != "1 4 5 2" && betti.zip([1, 4, 5, 2, 0]).all(|(b, most)| b <= most)
        }),
        ("status = too-large or reg = 3", |n, _| n("reg") == 3.0),
    ];
    for (condition, holds) in cases {
        let meets = |row: &&Row| holds(&|column| row[column].parse().unwrap(), row);
        let expected = whole.iter().filter(meets).cloned().collect_vec();
        assert!(!expected.is_empty() && expected.len() < whole.len(), "{condition}");
        for backend in ["cpu", "gpu"] {
            let flags = ["--columns", columns, "--where", condition, "--backend", backend];
            assert!(rows(&sweep(&flags, &input).ok()) == expected, "{condition}");
        }
    }
}

#[test]
fn the_cheapest_part_of_a_condition_comes_first_and_may_settle_it() {
    let input = hopeless_ideal() + "x*y\n";
    for (condition, indices) in
        [("reg = 1 or generators > 9", "1\n2"), ("reg = 1 and generators < 9", "2")]
    {
        let table = sweep(&["--columns", "index", "--timeout", "20", "--where", condition], &input);
        assert_eq!(table.ok(), format!("index\n{indices}\n"));
    }
    // Nor does a part that fails matter, if another is enough.
    let condition = "generators(I^900000000) = 1 or reg = 0";
    assert_eq!(
        sweep(&["--columns", "status", "--where", condition], "x, y, z").ok(),
        "status\nok\n"
    );
}

#[test]
fn ideals_are_equal_whatever_the_order_of_their_generators() {
    // The symbolic square of an edge ideal is its square exactly when the graph has no triangle.
    let condition = "ideal(I^2) = ideal(symbolic(I,2))";
    let table = sweep(&["--columns", "name", "--where", condition], &geng("-c 6")).ok();
    assert_eq!(table.lines().count() - 1, geng("-ct 6").lines().count());
}

#[test]
fn a_condition_of_the_plain_form_keeps_its_meaning() {
    let input = "name,ideal,depth\nblack and reg > 0,x*y,deep\nlinear,x,shallow\n";
    let run =
        |condition| sweep(&["--keep", "depth", "--columns", "index", "--where", condition], input);
    let ambiguous = run("name = black and reg > 0");
    assert!(ambiguous.stderr.contains("put brackets"), "{}", ambiguous.stderr);
    assert_eq!(ambiguous.ok(), "index,depth\n1,deep\n");
    assert_eq!(run("(name = black and reg > 0)").ok(), "index,depth\n");
    assert_eq!(run("name = linear").ok(), "index,depth\n2,shallow\n");
    assert_eq!(run("depth = shallow").ok(), "index,depth\n2,shallow\n");
    assert_eq!(run("betti(I^2) = 1 1").ok(), "index,depth\n1,deep\n2,shallow\n");
}

#[test]
fn a_mistake_is_named_before_any_work() {
    for (flag, text, words) in [
        ("--columns", "reg(I^(2))", &["symbolic(I,2)", "I^2"][..]),
        ("--where", "reg(I^(3)) > 1", &["symbolic(I,3)", "I^3"]),
        ("--columns", "pdmi", &["nearest is `pdim`"]),
        ("--columns", "rge", &["nearest is `reg`"]),
        ("--count-by", "regg(I^2)", &["nearest is `reg`"]),
        ("--where", "reg > pdin", &["nearest is `pdim`"]),
        ("--where", "not pivot_minimla", &["nearest is `pivot_minimal`"]),
        ("--columns", "reg(symbolc(I,2))", &["`symbolic`"]),
        ("--columns", "reg(J)", &["called I"]),
        ("--columns", "reg(I", &["character 6"]),
        ("--columns", "reg(symbolic(I))", &["symbolic(I,2)"]),
        ("--columns", "reg(I+polarize(I))", &["another ring"]),
        ("--columns", "name(I^2)", &["takes no ideal"]),
        ("--where", "reg and pdim > 1", &["neither true nor false"]),
        ("--where", "betti + 1 > 2", &["whole numbers"]),
        ("--where", "betti(I^2) = 1 3 2 and reg > 1", &["character"]),
    ] {
        assert_eq!(sweep(&[flag, text], "x").fails(2, words), "", "{text}");
    }
}
