//! `resolve` and `product`.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::common::*;

#[test]
fn csv_and_json_hold_the_differentials_of_the_definition() {
    let csv = call("resolve wx,xy,yz --format csv", "").ok();
    assert!(
        csv.ends_with(
            "d,2,{1 2},{1},-1,y\nd,2,{1 2},{2},1,w\nd,2,{2 3},{2},-1,z\nd,2,{2 3},{3},1,x\n"
        ) && csv.contains("basis,2,{2 3},,1,x*y*z\n"),
        "{csv}"
    );
    assert_eq!(call("resolve wx,xy,yz --format csv --backend gpu", "").ok(), csv);
    let json: Value =
        serde_json::from_str(&call("resolve wx,xy,yz --format json", "").ok()).unwrap();
    assert_eq!(
        [&json["ranks"], &json["pivot_set"], &json["bases"][2][1]["multidegree"]],
        [&json!([1, 3, 2]), &json!([1, 3]), &json!([0, 1, 1, 1])]
    );
    assert_eq!(
        json["differentials"][1]["entries"][0],
        json!({"row": 0, "column": 0, "coefficient": "-1", "monomial": "y", "exponents": [0, 0, 1, 0]})
    );
}

#[test]
fn the_choices_override_the_canonical_ones() {
    let ranks = |flags: &str| {
        call(&format!("resolve wx,xy,yz {flags} --verify"), "")
            .ok()
            .lines()
            .find(|line| line.starts_with("ranks"))
            .unwrap()
            .to_owned()
    };
    assert_eq!(
        [
            "--kind lyubeznik",
            "--kind lyubeznik --order 2,3,1",
            "--kind full-pivot --pivot 1",
            "--pivot 2"
        ]
        .map(ranks),
        ["ranks: 1 3 3 1", "ranks: 1 3 2", "ranks: 1 3 3 1", "ranks: 1 3 2"]
    );
    assert!(call("resolve wx,xy,yz,wz --pivot 3", "").ok().contains("pivot set {2 4} and pivot 3"));
}

#[test]
fn a_complex_that_is_no_resolution_is_marked_in_every_format() {
    for format in ["text", "json", "csv", "m2", "singular", "latex"] {
        let run = call(&format!("resolve wx,xy,yz --pivot-set 1,2 --format {format}"), "");
        assert!(run.stderr.contains("homological degree 1, multidegree w*x*y"));
        let output = run.ok().replace('_', " ");
        assert!(
            output.contains("not a resolution") || output.contains("\"is resolution\":false"),
            "{format}"
        );
    }
    assert!(
        call("resolve wx,xy,yz,wz --kind scarf --verify", "")
            .fails(1, &["not exact in homological degree 2, multidegree w*x*y*z"])
            .contains("not a resolution")
    );
    for command in ["product", "shamash --ci w*x --length 2"] {
        call(&format!("{command} wx,xy,yz --pivot-set 1,2"), "")
            .fails(2, &["no gap", "--pivot-set 1,3"]);
    }
}

#[test]
fn a_matching_comes_from_a_file() {
    let expected = call("resolve wx,xy,yz --format csv", "").ok();
    for file in ["# pairs\n{1 2 3} -> {1 3}\n", "1,3 -> 1,2,3\r\n", "[[[1,2,3],[1,3]]]"] {
        assert_eq!(
            call("resolve wx,xy,yz --format csv --matching - --verify", file).ok(),
            expected
        );
    }
    call("resolve wx,xy,yz --matching -", "{1 2 3} -> {1 2}").fails(2, &["condition 2"]);
    call("resolve wx,xy,yz --matching -", "\n{1 2 3} -> {1 x}").fails(2, &["<stdin>:2", "`x`"]);
}

#[test]
fn bad_choices_name_their_cause() {
    for (flags, words) in [
        ("--pivot-set 1,4", "generator 4 is out of range"),
        ("--pivot-set 0,1", "count from 1"),
        ("--pivot-set 2", "at least two"),
        ("--pivot-set 1,2 --pivot 3", "not a gap"),
        ("--pivot 1", "a gap of no set"),
        ("--kind lyubeznik --order 1,2", "generator 3 is missing"),
        ("--kind barile-macchia --order 1,2,2", "generator 2 is repeated"),
        ("--order 1,2,3", "goes only with"),
    ] {
        call(&format!("resolve wx,xy,yz {flags}"), "").fails(2, &[words]);
    }
    call("resolve 1", "").fails(2, &["unit ideal"]);
    call("resolve x^3000000000 --format m2", "").fails(1, &["2^31"]);
}

#[test]
fn absurd_sizes_are_refused_with_the_flag_that_lifts_the_limit() {
    let variables = |count| (1..=count).map(|v| format!("x{v}")).join(",");
    call("resolve -", variables(30)).fails(1, &["1073741824 basis elements", "--max-cells"]);
    call("resolve - --kind minimal", variables(200)).fails(1, &["over 10^60"]);
    call("product -", variables(15)).fails(1, &["14348907 products", "--max-cells"]);
    call("resolve x,y,z --max-cells 7", "").fails(1, &["--max-cells 8"]);
    assert!(
        call("product - --left 200 --right 1,7", variables(200))
            .ok()
            .contains("e{200} * e{1 7} = e{1 7 200}")
    );
}

#[test]
fn the_product_table_lists_each_nonzero_term() {
    let table = call("product wx,xy,yz --format csv --verify", "").ok();
    // ε1 ε3 leaves the basis, and ∂ε123 = z ε12 − ε13 + w ε23 brings it back.
    for row in [
        "left,right,term,sign,monomial",
        "{},{},{},1,1",
        "{1},{2},{1 2},1,x",
        "{2},{1},{1 2},-1,x",
        "{1},{3},{1 2},1,z",
        "{1},{3},{2 3},1,w",
    ] {
        assert!(table.lines().contains(&row), "{row}: {table}");
    }
    assert_eq!(table.lines().count(), 1 + 11 + 8);
    assert_eq!(
        call("product wx,xy,yz --left 3 --right 1 --format csv", "").ok(),
        "left,right,term,sign,monomial\n{3},{1},{1 2},-1,z\n{3},{1},{2 3},-1,w\n"
    );
    assert!(call("product wx,xy,yz --left 1,2 --right 3", "").ok().ends_with("= 0\n"));
    call("product wx,xy,yz --left 1,3 --right {}", "").fails(2, &["not in the basis"]);
}

#[test]
fn the_extension_of_the_output_chooses_the_format() {
    let scratch = Scratch::new();
    for (flags, file, format) in [
        ("", "a.m2", "m2"),
        ("", "a.tex", "latex"),
        ("", "a", "text"),
        ("--format csv", "b.m2", "csv"),
    ] {
        scratch.call(&format!("resolve xy,yz {flags} -o {file}"), "").ok();
        assert_eq!(scratch.read(file), call(&format!("resolve xy,yz --format {format}"), "").ok());
    }
    scratch.call("resolve xy,yz -o a.csv.gz", "").fails(2, &["not compressed"]);
}
