//! Known values on every back end, and what happens when a GPU is missing or fails.

use std::process::Command;

use itertools::Itertools;

use crate::common::*;

const BACKENDS: [&str; 2] = ["--backend cpu", "--backend gpu"];

#[test]
fn the_reference_values_hold() {
    let table = std::fs::read_to_string(repository("tests/data/reference.csv")).unwrap();
    let expected = rows(&table);
    assert_eq!(expected.len(), 311);
    for backend in BACKENDS {
        let found = rows(&call(&format!("sweep {backend} --columns all"), &table).ok());
        let in_2 = rows(&call(&format!("sweep {backend} --columns betti --char 2"), &table).ok());
        for ((expected, found), in_2) in expected.iter().zip_eq(found).zip_eq(in_2) {
            for (column, value) in expected.iter().filter(|cell| cell.0 != "ideal") {
                assert_eq!(
                    found.get(column).unwrap_or(&in_2["betti"]),
                    value,
                    "{column} of {}",
                    expected["name"]
                );
            }
            assert_eq!(found["torsion"] == "2", expected["betti"] != expected["betti_char2"]);
            for kind in ["taylor", "pivot", "full_pivot", "lyubeznik", "scarf"] {
                assert_eq!(
                    found[&format!("{kind}_minimal")],
                    (expected[&format!("{kind}_ranks")] == expected["betti"]).to_string()
                );
            }
        }
    }
}

#[test]
fn the_known_values_for_connected_graphs_hold() {
    for backend in BACKENDS {
        let counted = |order, flags| {
            rows(&call(&format!("sweep {backend} {flags}"), geng(&format!("-c {order}"))).ok())
        };
        for (order, graphs, tables) in
            [(6, 112, 55), (7, 853, 269), (8, 11_117, 1837), (9, 261_080, 18_935)]
        {
            let counts = counted(order, "--count-by graded_betti --char 32003");
            assert_eq!(
                (counts.iter().map(|row| row["count"].parse::<u64>().unwrap()).sum(), counts.len()),
                (graphs, tables)
            );
        }
        let tally = |column: &str, flags| {
            counted(8, flags)
                .iter()
                .map(|row| format!("{}:{}", row[column], row["count"]))
                .join(" ")
        };
        assert_eq!(tally("reg", "--count-by reg"), "1:1726 2:9212 3:179");
        assert_eq!(tally("pdim", "--count-by pdim"), "4:19 5:1230 6:8639 7:1229");
        for (p, end) in [(0, "82 11"), (2, "82 12 1"), (3, "82 11")] {
            let table =
                call(&format!("sweep {backend} --columns betti,torsion --char {p}"), "JxU[ISBKGX_")
                    .ok();
            assert_eq!(table, format!("betti,torsion\n1 23 103 267 442 444 259 {end},2\n"));
        }
    }
}

#[test]
fn the_bytes_depend_on_neither_back_end_nor_threads() {
    let input = geng("-c 8");
    let expected = call("sweep --backend cpu --threads 1", &input).ok();
    for flags in ["--threads 5", "--backend gpu", "--backend gpu --threads 1", "--cross-check 0.02"]
    {
        assert!(call(&format!("sweep {flags}"), &input).ok() == expected, "{flags}");
    }
}

/// The ideals that `--verbose` says had their Betti numbers on the GPU and on the CPU.
fn betti_routes(run: &Run) -> (u64, u64) {
    let line = run.stderr.lines().find(|line| line.starts_with("Betti numbers")).unwrap();
    line.split(' ').filter_map(|word| word.parse().ok()).collect_tuple().unwrap()
}

#[test]
fn what_does_not_fit_a_shader_goes_to_the_cpu() {
    let many_variables = (1..30).map(|v| format!("x{v}*y")).join(", ");
    let input = format!("x*y, y*z\nx^5000*y, y^2\n{many_variables}\n");
    let run = call("sweep --backend gpu --verbose", &input);
    assert_eq!(betti_routes(&run), (1, 2));
    assert_eq!(run.ok(), call("sweep --backend cpu", &input).ok());
}

#[test]
fn auto_shares_one_queue_between_threads_and_an_adapter() {
    let input = geng("-c 9").repeat(4);
    let run = call("sweep --adapter llvmpipe --threads 1 --verbose --count-by betti", &input);
    assert!(
        matches!(betti_routes(&run), (gpu @ 1.., cpu @ 1..) if gpu + cpu == 4 * 261_080),
        "{}",
        run.stderr
    );
    let last = run.stderr.lines().rev().take(2).collect_vec();
    assert!(
        last[0].starts_with("rate of the CPU") && last[1].starts_with("rate of llvmpipe"),
        "{last:?}"
    );
    assert!(run.ok() == call("sweep --backend cpu --count-by betti", &input).ok());
}

#[test]
fn without_a_driver_auto_is_quiet_and_gpu_says_what_to_install() {
    let without_driver = |line: &str, input: &str| {
        let mut command = Command::new(MONORES);
        run(
            command
                .args(words(line))
                .envs(
                    ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"].map(|name| (name, "/nonexistent.json")),
                )
                .env("WGPU_BACKEND", "vulkan"),
            input,
        )
    };
    let auto = without_driver("sweep --count-by reg --threads 1", &geng("-c 9"));
    assert_eq!((auto.code, &auto.stderr[..]), (Some(0), ""));
    without_driver("sweep --backend gpu", "x").fails(1, &["mesa-vulkan-drivers"]);
    assert!(without_driver("devices", "").ok().contains("--backend auto uses: the CPU\n"));
    call("sweep --adapter nonesuch", "x").fails(2, &["nonesuch", "llvmpipe"]);
    assert!(call("devices", "").ok().contains("GPU: llvmpipe"));
}
