//! `--resume`, against kills at seeded moments, a full disk, and runs that do not match.

use std::io::Write;
use std::process::{Child, Stdio};
use std::time::Duration;

use rand::{RngExt, SeedableRng};

use crate::common::*;

fn start(scratch: &Scratch, line: &str) -> Child {
    scratch.command(MONORES, line).stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

fn signal(child: &Child, name: &str) {
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -{name} {}", child.id())])
        .status()
        .unwrap();
}

fn checkpointed(scratch: &Scratch) -> u64 {
    let text = std::fs::read_to_string(scratch.path("t.csv.checkpoint")).unwrap_or("{}".into());
    serde_json::from_str::<serde_json::Value>(&text).unwrap()["input"]["records"]
        .as_u64()
        .unwrap_or(0)
}

/// Leaves a run that was stopped while it waited for more input, and had saved some work.
fn interrupt(scratch: &Scratch, line: &str, input: &str, how: &str) {
    let mut child = start(scratch, line);
    let (mut pipe, before) = (child.stdin.take().unwrap(), checkpointed(scratch));
    pipe.write_all(input.as_bytes()).unwrap();
    while checkpointed(scratch) == before {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(10));
    }
    signal(&child, how);
    assert!(!child.wait().unwrap().success());
}

#[test]
fn kills_at_any_moment_change_no_byte() {
    let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let input = geng("-c 9");
    for (flags, is_piped) in [
        ("--columns index,name,betti", false),
        ("--count-by pdim,betti", true),
        ("--where reg>2", true),
        ("--count-by reg --example --mean reg/pdim --max sum(betti)", false),
    ] {
        let scratch = Scratch::new();
        scratch.write("in.g6", &input);
        let expected = call(&format!("sweep {flags}"), &input).ok();
        let line = format!(
            "sweep {} {flags} --threads 1 -o t.csv --resume",
            if is_piped { "" } else { "in.g6" }
        );
        for kills in 0.. {
            let mut child = start(&scratch, &line);
            let (mut pipe, fed) =
                (child.stdin.take().unwrap(), if is_piped { input.as_bytes() } else { b"" });
            let status = std::thread::scope(|scope| {
                scope.spawn(move || pipe.write_all(fed));
                std::thread::sleep(Duration::from_millis(random.random_range(0..20 + 15 * kills)));
                signal(&child, ["KILL", "TERM", "KILL", "INT"][kills as usize % 4]);
                child.wait().unwrap()
            });
            assert!(
                !scratch.path("t.csv").exists() || scratch.read("t.csv") == expected,
                "{flags}"
            );
            if status.success() {
                assert!(kills >= 3 && scratch.read("t.csv") == expected, "{flags}: {kills} kills");
                break;
            }
            assert_eq!(status.code(), None, "{flags}");
        }
    }
}

#[test]
fn work_that_was_saved_is_not_done_again() {
    let (scratch, input) = (Scratch::new(), geng("-c 8"));
    scratch.write("t.csv", "an earlier result");
    interrupt(&scratch, "sweep -o t.csv", &input[..7000], "KILL");
    interrupt(&scratch, "sweep -o t.csv --resume", &input[..21_000], "TERM");
    assert_eq!(scratch.read("t.csv"), "an earlier result");
    let done = checkpointed(&scratch);
    // Rows past the checkpoint, perhaps torn, are what a kill leaves behind.
    scratch.write("t.csv.partial", scratch.read("t.csv.partial") + "3001,torn");
    let resumed = scratch.call("sweep -o t.csv --resume -v --backend cpu", &input);
    assert!(
        done > 1000
            && resumed.stderr.contains(&format!(
                "Betti numbers: 0 ideals on the GPU, {} on the CPU",
                11_117 - done
            ))
    );
    assert!(scratch.read("t.csv") == call("sweep", &input).ok());

    let record: serde_json::Value = serde_json::from_str(&scratch.read("t.csv.run.json")).unwrap();
    assert_eq!(
        (&record["format"], &record["statuses"]["ok"], &record["version"]),
        (&1.into(), &11_117.into(), &env!("CARGO_PKG_VERSION").into())
    );
    assert!(
        record["backends"][0].as_str().unwrap().starts_with("CPU")
            && record["options"]["columns"][0] == "index"
    );
    assert_eq!(std::fs::read_dir(&scratch.0).unwrap().count(), 2);
}

#[test]
fn a_family_goes_on_where_it_stopped() {
    for family in [
        "graphs -n 9",
        "lattices -q 6 --part 7/400",
        "all -n 7 -d 3 --squarefree --part 1/30",
        "random -n 5,6 -q 5 -d 3 --count 150000",
    ] {
        let scratch = Scratch::new();
        let line = format!("sweep --generate '{family}' --columns index,name,pdim --threads 1");
        let (expected, resuming) = (call(&line, "").ok(), format!("{line} -o t.csv --resume -v"));
        let mut child = start(&scratch, &resuming);
        let written = || scratch.path("t.csv.partial").metadata().map_or(0, |file| file.len());
        while written() < expected.len() as u64 / 4 {
            assert!(child.try_wait().unwrap().is_none(), "{family}");
            std::thread::yield_now();
        }
        signal(&child, "TERM");
        child.wait().unwrap();
        let left = expected.lines().count() as u64 - 1 - checkpointed(&scratch);
        let resumed = scratch.call(&resuming, "");
        assert!(resumed.stderr.contains(&format!("GPU, {left} on the CPU")), "{}", resumed.stderr);
        assert!(scratch.read("t.csv") == expected, "{family}");
    }
}

#[test]
fn a_kill_between_the_last_renames_is_mended() {
    let scratch = Scratch::new();
    scratch.call("sweep -o t.csv", "Dhc").ok();
    let expected = scratch.read("t.csv");
    for moves in [
        &[("t.csv.run.json", "t.csv.checkpoint")][..],
        &[("t.csv.run.json", "t.csv.checkpoint"), ("t.csv", "t.csv.partial")],
        &[],
    ] {
        moves
            .iter()
            .for_each(|(from, to)| std::fs::rename(scratch.path(from), scratch.path(to)).unwrap());
        scratch.call("sweep -o t.csv --resume", "Dhc").ok();
        assert!(scratch.read("t.csv") == expected && scratch.path("t.csv.run.json").exists());
    }
}

#[test]
fn a_full_disk_loses_nothing() {
    let (scratch, input) = (Scratch::new(), geng("-c 8"));
    interrupt(&scratch, "sweep -o t.csv", &input[..700], "TERM");
    let mut limited = scratch.command("sh", "-c");
    run(
        limited.args(["trap '' XFSZ; ulimit -f 100; exec \"$0\" sweep -o t.csv --resume", MONORES]),
        &input,
    )
    .fails(1, &["cannot write t.csv"]);
    assert!(!scratch.path("t.csv").exists() && checkpointed(&scratch) >= 100);
    scratch.call("sweep -o t.csv --resume", &input).ok();
    assert!(scratch.read("t.csv") == call("sweep", &input).ok());
}

#[test]
fn other_input_other_options_and_a_second_process_are_refused() {
    let (scratch, input) = (Scratch::new(), geng("-c 7"));
    interrupt(&scratch, "sweep -o t.csv", &input[..600], "INT");
    let refusals = || {
        scratch
            .call("sweep -o t.csv --resume --char 2", &input)
            .fails(2, &["other options", "--char"]);
        scratch.call("sweep -o t.csv --resume", &input[6..]).fails(2, &["not the input"]);
        scratch.call("sweep -o t.csv --resume", &input[..60]).fails(2, &["not the input"]);
    };
    refusals();
    let mut first = start(&scratch, "sweep -o t.csv --resume");
    while !scratch.path("t.csv.lock").exists() {
        std::thread::yield_now();
    }
    first.stdin.as_ref().unwrap().write_all(input.as_bytes()).unwrap();
    while checkpointed(&scratch) < 853 {
        std::thread::sleep(Duration::from_millis(10));
    }
    scratch.call("sweep -o t.csv", &input).fails(1, &["another process"]);
    assert!(first.wait().unwrap().success());
    refusals();
    scratch.call("sweep -o t.csv --resume", input.clone() + "Bw\n").fails(2, &["not the input"]);
    assert!(scratch.read("t.csv") == call("sweep", &input).ok());

    scratch.write("in.g6", &input);
    scratch.call("sweep in.g6 -o in.g6", "").fails(2, &["is an input"]);
    scratch.write("t.csv.checkpoint", "{\"format\": 2}");
    scratch.call("sweep -o t.csv --resume", &input).fails(2, &["format version 2"]);
}

fn copy_of(folder: &str) -> Scratch {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(repository("tests/data").join(folder)).unwrap() {
        let entry = entry.unwrap();
        std::fs::copy(entry.path(), scratch.0.path().join(entry.file_name())).unwrap();
    }
    scratch
}

/// `tests/data/format-1` was written by the first release, and must stay as it is.
#[test]
fn stored_runs_of_format_1_still_open() {
    let scratch = copy_of("format-1");
    let input = scratch.read("input.txt");
    for (table, flags) in [
        ("rows.csv", "--columns index,name,betti"),
        ("counts.csv", "--count-by pdim,reg --where generators>1"),
    ] {
        let resumed = scratch.call(&format!("sweep {flags} -o {table} --resume -v"), &input);
        assert!(resumed.stderr.contains("GPU, 2 on the CPU"), "{}", resumed.stderr);
        assert_eq!(scratch.read(table), call(&format!("sweep {flags}"), &input).ok());
    }
    assert_eq!(scratch.call("merge shard0.csv shard1.csv", "").ok(), call("sweep", &input).ok());
    assert!(scratch.call("stats shard0.csv", "").ok().contains("rows,ok,,3,"));
}

/// `tests/data/second-release` was written by that release, and must stay as it is.
#[test]
fn stored_runs_of_the_second_release_still_open() {
    let scratch = copy_of("second-release");
    let input = scratch.read("input.csv");
    for (table, flags) in [
        ("rows.csv", "--columns 'name,reg( I^2 ),betti' --keep p --char 2"),
        ("counts.csv", "--count-by 'p,pdim' --keep p --where 'not unmixed or reg > 1'"),
    ] {
        assert!(scratch.read(&format!("{table}.checkpoint")).contains("\"records\": 4"));
        let resumed = scratch.call(&format!("sweep {flags} -o {table} --resume"), &input);
        resumed.fails(1, &["1 of 6 ideals"]);
        assert_eq!(scratch.read(table), call(&format!("sweep {flags}"), &input).stdout);
    }
    let flags = "--columns name,height --keep p --where height=2";
    let whole = call(&format!("sweep {flags}"), &input).stdout;
    assert_eq!(scratch.call("merge shard0.csv shard1.csv", "").stdout, whole);
    // A shard of today goes with one that is stored.
    scratch.call(&format!("sweep {flags} --shard 1/2 -o today.csv"), &input);
    assert_eq!(scratch.call("merge shard0.csv today.csv", "").stdout, whole);
}
