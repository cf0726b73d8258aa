use crate::common::*;

/// Total ranks (Taylor, pivot, full pivot, Betti): path 8, 6, 6, 6; square 16, 12, 12, 10;
/// squares 16, 14, 14, 14; variables 4, 4, 4, 4.
const IDEALS: &str = "path: w*x, x*y, y*z\nsquare: w*x, x*y, y*z, w*z\nsquares: x^2, y^2, z^2, x*y*z\nvariables: x, y\nunit: 1\nbad: x + y\n";

fn table(flags: &str) -> String {
    call(&format!("sweep {flags}"), IDEALS).fails(1, &[])
}

#[test]
fn the_figures_are_those_worked_out_by_hand() {
    let summary = call("stats -", table("--columns all")).ok();
    for line in [
        "rows,all,,6,6,,,",
        "rows,unit,,1,6,,,",
        "rows,unfinished,,1,6,,,",
        "scarf_number_count,2,,2,4,,,",
        "scarf_number_share,inf,,0.25,4,,,",
        "minimal_share,taylor,,0.25,4,,,",
        "minimal_share,pivot,,0.75,4,,,",
        "saving_mean,pivot,total,0.15625,4,,,",
        "saving_median,full_pivot,total,0.1875,4,,,",
        "excess_mean,taylor,total,2.5,4,,,",
        "excess_median,taylor,total,2,4,,,",
        "ratio_mean,pivot,total,1.05,4,,,",
        "ratio_worst,pivot,total,1.2,4,2,square,\"w*x, x*y, y*z, w*z\"",
        "excess_mean,taylor,3,1.66667,3,,,",
        "ratio_median,taylor,3,2.66667,2,,,",
    ] {
        assert!(summary.lines().any(|found| found == line), "{line}: {summary}");
    }
    assert!(
        call("stats - --by generators", table(""))
            .ok()
            .contains("\n4,ratio_mean,pivot,total,1.1,2,,,\n")
    );
}

#[test]
fn it_uses_the_columns_that_are_there_and_names_the_others() {
    let run = call("stats -", table("--columns pivot_minimal"));
    assert!(
        run.stderr.contains("--columns")
            && run.stderr.contains("betti")
            && run.stderr.contains("full_pivot_ranks")
    );
    let summary = run.ok();
    assert!(
        summary.contains("minimal_share,pivot,,0.75,4") && summary.contains("rows,incomplete,,2,6"),
        "{summary}"
    );
}

#[test]
fn a_table_that_a_spreadsheet_saved_again_reads_the_same() {
    let clean = table("");
    let resaved = format!(
        "\u{feff}Results\r\n{}\r\n;;;\r\n",
        clean
            .replace(',', ";")
            .replace("true", "TRUE")
            .replace(";2;", ";2.0;")
            .replace("betti", "Betti")
            .replace('\n', "\r\n")
    );
    let utf16: Vec<u8> =
        resaved.replace(';', "\t").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [resaved.into_bytes(), utf16] {
        assert_eq!(
            call("stats -", saved).ok().replace("2.0,square", "2,square"),
            call("stats -", &clean).ok()
        );
    }
}

#[test]
fn a_table_that_is_foreign_empty_or_cut_short_is_refused() {
    let whole = call("sweep", geng("5")).ok();
    let last_betti = call("sweep --columns betti", geng("5")).ok();
    for (table, words) in [
        ("", "is empty"),
        ("first,count,reg\n1,2,3\n", "columns were moved"),
        ("a,b\n1,2\n", "not a sweep's table"),
        (whole.split_inclusive('\n').next().unwrap(), "no rows"),
        (&whole[..whole.len() - 2], "cut short"),
        (&whole[..whole.len() - 20], "<stdin>:35: the table is cut short"),
        (&last_betti[..last_betti.len() - 3], "cut short"),
        ("betti,pivot_ranks\n1 3 2,1 2\n", "below betti"),
        ("betti\n01.03.2002\n", "no value of betti"),
    ] {
        ["stats", "report"]
            .iter()
            .for_each(|command| assert_eq!(monores(&[command, "-"], table).fails(2, &[words]), ""));
    }
    let scratch = Scratch::new();
    scratch.call("sweep -o t.csv", geng("5")).ok();
    scratch.write("t.csv", whole.split_inclusive('\n').take(9).collect::<String>());
    scratch.call("stats t.csv", "").fails(2, &["has 8 rows", "wrote 34"]);
    scratch.call("sweep -o t.csv --where reg=1", geng("5")).ok();
    scratch.write("t.csv", scratch.read("t.csv").split_inclusive('\n').take(9).collect::<String>());
    scratch.call("stats t.csv", "").fails(2, &["cut short"]);
}

#[test]
fn further_columns_get_their_figures() {
    // The 5-cycle is Cohen–Macaulay, and the paths are not. Their cubes have regularity 5, 5 and 6.
    let ideals = "c5: a*b, b*c, c*d, d*e, a*e\np3: a*b, b*c\np5: a*b, b*c, c*d, d*e\n";
    let columns = "name,cohen_macaulay,height,reg,reg(I^3),min_degree(I:I),reg(symbolic(I,2))";
    let table = call(&format!("sweep --columns {columns}"), ideals).ok();
    let run = call("stats", &table);
    assert_eq!(run.stderr, "");
    let figures = run.ok();
    for line in [
        "true_count,cohen_macaulay,,1,3,row 1,c5,",
        "true_share,cohen_macaulay,,0.333333,3,,,",
        "value_mean,height,,2,3,,,",
        "value_least,height,,1,3,row 2,p3,",
        "value_greatest,reg,,2,3,row 1,c5,",
        "value_median,reg(I^3),,5,3,,,",
        "value_greatest,reg(I^3),,6,3,row 3,p5,",
    ] {
        assert!(figures.lines().any(|found| found == line), "no {line} in {figures}");
    }
    assert!(!figures.contains("min_degree"), "{figures}");
    assert_eq!(call("stats", table.to_uppercase()).ok().to_uppercase(), figures.to_uppercase());
    let grouped = call("stats --by height,reg(symbolic(I,2))", &table).ok();
    assert!(grouped.contains("\n1,3,rows,all,,1,1"), "{grouped}");
}

#[test]
fn a_kept_column_that_is_named_like_an_invariant_is_left_out() {
    let table = call("sweep --keep type --columns reg,type", "type,ideal\n1,x*y\nB2,x\n").ok();
    let run = call("stats", table);
    assert!(run.stderr.contains("type is left out"), "{}", run.stderr);
    assert!(!run.ok().contains("type"));
}

#[test]
fn a_name_in_a_legacy_code_page_is_remarked_on() {
    let table = table("--columns all");
    let (before, after) = table.split_once("square,").unwrap();
    let run = call("stats -", [before.as_bytes(), b"\xca\xe2,", after.as_bytes()].concat());
    assert!(run.stderr.contains("line 3 is not UTF-8"), "{}", run.stderr);
    assert!(run.ok().contains("ratio_mean,pivot,total,1.05,4"));
}
