use crate::common::*;

#[test]
fn shards_merge_to_the_table_of_one_run() {
    let scratch = Scratch::new();
    scratch.write("a.g6", geng("7"));
    scratch.write("b.csv", "name,ideal\n\"two\nlines, \"\"quoted\"\"\",x^3\n=1+1,1\n");
    for flags in [
        "",
        "--columns pivot",
        "--columns name,betti --where reg>1",
        "--columns reg,index --where reg>2",
        "--count-by reg,pivot_set",
        "--count-by name --where pdim<2",
    ] {
        (0..3).for_each(|k| {
            _ = scratch.call(&format!("sweep a.g6 b.csv {flags} --shard {k}/3 -o {k}.csv"), "").ok()
        });
        assert!(
            scratch.call("merge 2.csv 0.csv 0.csv.run.json 1.csv", "").ok()
                == scratch.call(&format!("sweep a.g6 b.csv {flags}"), "").ok(),
            "{flags}"
        );
    }
    assert_eq!(call("sweep --columns index --shard 1/3", geng("4")).ok(), "index\n2\n5\n8\n11\n");
}

#[test]
fn pieces_that_geng_split_count_as_read_in_turn() {
    let scratch = Scratch::new();
    let pieces = [0, 1, 2].map(|k| geng(&format!("8 {k}/3")));
    for flags in ["--count-by pdim,reg", "--columns name,index --where reg=4"] {
        (0..3)
            .for_each(|k| _ = scratch.call(&format!("sweep {flags} -o {k}.csv"), &pieces[k]).ok());
        scratch.call("merge 0.csv 1.csv -o first.csv", "").ok();
        assert_eq!(
            scratch.call("merge first.csv 2.csv", "").ok(),
            call(&format!("sweep {flags}"), pieces.concat()).ok()
        );
    }
    scratch.call("merge 0.csv 1.csv 0.csv", "").fails(2, &["repeated"]);
    scratch.call("merge first.csv 1.csv", "").fails(2, &["repeated"]);
}

#[test]
fn shards_that_do_not_make_a_whole_are_refused() {
    let (scratch, input) = (Scratch::new(), geng("6"));
    let sweep = |flags: &str, input: &str| scratch.call(&format!("sweep {flags}"), input).ok();
    sweep("--shard 0/2 -o 0.csv", &input);
    let refused = |files: &str, words: &[&str]| {
        assert_eq!(scratch.call(&format!("merge {files}"), "").fails(2, words), "")
    };
    refused("0.csv", &["missing: 1/2"]);
    refused("0.csv 0.csv", &["repeated"]);
    refused("0.csv 1.csv", &["1.csv is missing"]);
    for (flags, input, word) in [
        ("1/3", &input[..], "one N"),
        ("1/2 --char 2", &input, "--char"),
        ("1/2", &input[5..], "different inputs"),
    ] {
        sweep(&format!("--shard {flags} -o 1.csv"), input);
        refused("0.csv 1.csv", &[word]);
    }
    sweep("--shard 1/2 -o 1.csv", &input);
    scratch.write("copy.csv", scratch.read("1.csv"));
    refused("0.csv copy.csv", &["no record"]);
    scratch.write("1.csv", &scratch.read("1.csv")[..500]);
    refused("0.csv 1.csv", &["cut short"]);
    scratch.write("1.csv.checkpoint", "");
    refused("0.csv 1.csv", &["unfinished", "--resume"]);
}

#[test]
fn failed_rows_still_fail_after_a_merge() {
    let scratch = Scratch::new();
    (0..2).for_each(|k| {
        _ = scratch.call(&format!("sweep --columns status --shard {k}/2 -o {k}.csv"), "x*y\nx+y\n")
    });
    assert_eq!(scratch.call("merge 0.csv 1.csv", "").fails(1, &["1 error"]), "status\nok\nerror\n");
}

#[test]
fn a_kept_column_is_not_taken_for_ours_of_that_name() {
    let (scratch, input) = (Scratch::new(), "ideal,depth\nx*y,7\nx^2,8\n");
    let [kept, ours] = ["--columns ideal --keep depth", "--columns ideal,depth"];
    scratch.call(&format!("sweep {kept} --shard 0/2 -o 0.csv"), input).ok();
    scratch.call(&format!("sweep {ours} --shard 1/2 -o 1.csv"), input).ok();
    assert_eq!(scratch.call("merge 0.csv 1.csv", "").fails(2, &["--keep"]), "");
    scratch
        .call(&format!("sweep {ours} --shard 0/2 -o 0.csv --resume"), input)
        .fails(2, &["--keep"]);
}

#[test]
fn pieces_whose_rows_depend_on_their_indices_are_refused() {
    let scratch = Scratch::new();
    for flags in ["--where index<2", "--count-by index/2", "--columns 2*index", "--max index"] {
        for (k, input) in ["x\ny^2", "z^3\nw^4"].into_iter().enumerate() {
            scratch.call(&format!("sweep {flags} -o {k}.csv"), input).ok();
        }
        assert_eq!(scratch.call("merge 0.csv 1.csv", "").fails(2, &["index"]), "", "{flags}");
    }
}
