//! What a run may use of the machine, and what it asks of the file system.

use std::process::Command;

use crate::common::*;

/// The run, and its greatest resident memory in MB.
fn measured(line: &str, input: &str) -> (Run, u64) {
    let mut time = Command::new("/usr/bin/time");
    let run = run(time.args(["-f", "%M", MONORES]).args(words(line)), input);
    let kilobytes: u64 = run.stderr.lines().last().unwrap().parse().unwrap();
    (run, kilobytes * 1024 / 1_000_000)
}

#[test]
fn building_an_ideal_counts_against_the_memory() {
    let input = call("generate random -n 30 -q 420 -d 4 --squarefree --count 16 --seed 1", "").ok();
    let flags = "--threads 8 --backend cpu";
    let (_, idle) = measured(&format!("sweep {flags} --columns generators"), &input);
    for asked in ["--power 2 --columns generators", "--columns generators(I^2)"] {
        let (limited, peak) = measured(&format!("sweep {flags} {asked} --max-memory 40M"), &input);
        assert!(peak <= idle + 40, "{asked}: {peak} MB, against {idle} MB without the power");
        assert_eq!(limited.ok(), call(&format!("sweep {asked}"), &input).ok());
        call(&format!("sweep {flags} {asked} --max-memory 2M"), &input).fails(1, &["16 too-large"]);
    }
}

#[test]
fn finished_cells_and_long_resolutions_count_against_the_memory() {
    let (_, idle) = measured("sweep --backend cpu --columns generators", "x");
    let columns = (1..=7).map(|k| format!("h_vector(I^{k})")).collect::<Vec<_>>().join(",");
    for (line, most) in [
        (format!("sweep --backend cpu --columns {columns} --max-memory 50M"), 50),
        ("iyengar x --over x^2 --length 390000 --max-memory 100M".into(), 100),
    ] {
        let (run, peak) = measured(&line, "x^200000, y^200000");
        assert!(peak <= idle + most, "{line}: {peak} MB, against {idle} MB when idle");
        run.fails(1, &["--max-memory"]);
    }
}

#[test]
fn waiting_for_a_slow_reader_takes_none_of_the_time() {
    let scratch = Scratch::new();
    scratch.write("many", call("generate veronese -n 3 -d 3", "").ok());
    for line in ["iyengar x,y --over x^2,xy --length 14", "resolve many --kind taylor --format csv"]
    {
        let whole = scratch.call(line, "").ok();
        let script = format!("\"$0\" {line} --timeout 2 | (sleep 3; cat)");
        let slow = run(scratch.command("sh", "-c").args([&script, MONORES]), "");
        assert!(whole.len() > 1 << 17 && slow.stdout == whole, "{line}: {}", slow.stderr);
    }
}

#[test]
fn writing_huge_numbers_counts_against_the_time() {
    let variables = call("generate veronese -n 3 -d 250", "").ok();
    let table = call("sweep --timeout 0.5 --columns status,taylor_ranks,generators", variables);
    assert_eq!(table.fails(1, &["--timeout"]), "status,taylor_ranks,generators\ntimeout,,31626\n");
}

#[test]
fn the_default_threads_are_those_of_the_job() {
    let mut devices = Command::new(MONORES);
    devices.arg("devices").env("SLURM_CPUS_PER_TASK", "1").env_remove("RAYON_NUM_THREADS");
    assert!(run(&mut devices, "").ok().starts_with("CPU: 1 thread"));
}

/// In a mount namespace of its own, the process sees a made-up tree of control groups.
#[cfg(target_os = "linux")]
#[test]
fn the_default_memory_is_that_of_the_own_control_group() {
    let script = r#"set -e
        mkdir -p groups/job/step
        for group in groups groups/job groups/job/step; do
          echo max > $group/memory.max; echo 0 > $group/memory.current; echo 'anon 0' > $group/memory.stat
        done
        echo 1500000000 > groups/job/memory.max
        echo 0::/job/step > cgroup
        echo "30 20 0:26 / $PWD/groups rw - cgroup2 cgroup2 rw" > mountinfo
        mount --bind cgroup /proc/$$/cgroup
        mount --bind mountinfo /proc/$$/mountinfo
        exec "$0" devices"#;
    let scratch = Scratch::new();
    let mut command = scratch.command("unshare", "--map-root-user --mount sh -c");
    let devices = run(command.args([script, MONORES]), "").ok();
    assert!(devices.contains("1.5 GB of memory"), "{devices}");
}

#[test]
fn a_resumed_run_may_have_larger_limits() {
    let (scratch, input) = (Scratch::new(), geng("-c 6"));
    let sweep = |flags: &str| scratch.call(&format!("sweep --resume {flags}"), &input);
    // A checkpoint of the first half: a finished run whose last renames are undone.
    scratch.call("sweep -o t.csv --timeout 5 --max-memory 50M", &input[..250]).ok();
    let record =
        scratch.read("t.csv.run.json").replace("\"finished\": true", "\"finished\": false");
    scratch.write("t.csv.checkpoint", record);
    std::fs::rename(scratch.path("t.csv"), scratch.path("t.csv.partial")).unwrap();

    sweep("-o t.csv --timeout 4 --max-memory 50M")
        .fails(2, &["not lowered", "--timeout (5 against 4)"]);
    sweep("-o t.csv --timeout 5 --max-memory 40M").fails(2, &["not lowered", "--max-memory"]);
    sweep("-o t.csv --timeout 0 --max-memory 60M").ok();
    assert_eq!(scratch.read("t.csv"), call("sweep", &input).ok());
    assert!(scratch.read("t.csv.run.json").contains("\"max-memory\": 60000000"));

    sweep("-o 0.csv --shard 0/2 --timeout 5").ok();
    sweep("-o 1.csv --shard 1/2 --timeout 50").ok();
    assert_eq!(scratch.call("merge 0.csv 1.csv", "").ok(), scratch.read("t.csv"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_system_without_sync_or_locks_is_no_failure_but_one_that_loses_data_is() {
    let scratch = Scratch::new();
    scratch.write(
        "share.c",
        "#include <errno.h>\n#include <stdlib.h>\n\
         static int refuse(void) { errno = atoi(getenv(\"REFUSAL\")); return -1; }\n\
         int fsync(int file) { return refuse(); }\n\
         int fdatasync(int file) { return refuse(); }\n\
         int flock(int file, int how) { errno = ENOLCK; return -1; }\n",
    );
    run(&mut scratch.command("cc", "-shared -fPIC share.c -o share.so"), "").ok();
    let on_share = |error: rustix::io::Errno, line: &str| {
        let mut command = scratch.command(MONORES, line);
        command.env("REFUSAL", error.raw_os_error().to_string());
        run(command.env("LD_PRELOAD", scratch.path("share.so")), "x*y")
    };
    for error in [rustix::io::Errno::INVAL, rustix::io::Errno::NOTSUP, rustix::io::Errno::NOSYS] {
        on_share(error, "sweep --columns reg -o t.csv").ok();
        on_share(error, "merge t.csv -o merged.csv").ok();
        assert_eq!(scratch.read("merged.csv"), "reg\n1\n");
    }
    on_share(rustix::io::Errno::IO, "sweep -o lost.csv").fails(1, &["cannot write"]);
}
