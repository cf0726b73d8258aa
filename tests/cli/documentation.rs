//! The manual, the help and the bundled files say what the program does.

use std::os::unix::fs::symlink;
use std::path::PathBuf;

use itertools::Itertools;

use crate::common::*;

/// A directory like a checkout, in whose shell `monores` is the program under test.
struct Checkout(Scratch);

impl Checkout {
    fn new() -> Self {
        let scratch = Scratch::new();
        std::fs::create_dir(scratch.path("bin")).unwrap();
        symlink(MONORES, scratch.path("bin/monores")).unwrap();
        for folder in ["datasets", "macaulay2"] {
            symlink(repository(folder), scratch.path(folder)).unwrap();
        }
        // The system's packages serve its own Python, which need not be the first on the PATH.
        let has_pandas = |python| {
            scratch
                .command(python, "-c 'import pandas'")
                .output()
                .is_ok_and(|output| output.status.success())
        };
        if !has_pandas("python3") {
            symlink("/usr/bin/python3", scratch.path("bin/python3")).unwrap();
        }
        Self(scratch)
    }

    fn shell(&self, line: &str) -> Run {
        let path = format!("{}:{}", self.0.path("bin").display(), std::env::var("PATH").unwrap());
        let line = format!("exec 2>&1; {}", line.replace("cargo run --release --", "monores"));
        run(
            self.0.command("bash", "-c").arg(line).env("PATH", path).env("HOME", self.0.path("")),
            "",
        )
    }
}

fn pages() -> Vec<PathBuf> {
    let manual = std::fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    manual
        .chain(["README.md", "results/README.md", "datasets/README.md"].map(repository))
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .collect()
}

/// In a `console` block, `$ ` starts a command, `> ` goes on with it, and the rest is what it
/// prints, up to a line `...`. A command may fail only if it prints an error.
#[test]
fn the_commands_in_the_manual_print_what_it_shows() {
    let mut commands = 0;
    for page in pages() {
        let (text, checkout) = (std::fs::read_to_string(&page).unwrap(), Checkout::new());
        for block in text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap())
        {
            for entry in block.split("\n$ ").skip(1) {
                let mut lines = entry.lines().peekable();
                let command = lines
                    .next()
                    .into_iter()
                    .chain(
                        lines
                            .peeking_take_while(|line| line.starts_with("> "))
                            .map(|line| &line[2..]),
                    )
                    .join("\n");
                let shown = lines.collect_vec();
                let run = checkout.shell(&command);
                let length = shown.iter().position(|&line| line == "...").unwrap_or(usize::MAX);
                let place = format!("{}: {command}", page.display());
                assert_eq!(
                    run.stdout.lines().take(length).collect_vec(),
                    shown[..length.min(shown.len())],
                    "{place}"
                );
                assert_eq!(run.code == Some(0), !run.stdout.contains("error:"), "{place}");
                commands += 1;
            }
        }
    }
    assert!(commands > 20, "{commands}");
}

#[test]
fn the_links_in_the_manual_lead_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.starts_with("http"))
        {
            assert!(page.parent().unwrap().join(link).exists(), "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_manual_and_the_help_list_the_columns_of_the_registry() {
    let manual = std::fs::read_to_string(repository("docs/columns.md")).unwrap();
    let table = call("columns --format markdown", "").ok();
    assert!(manual.contains(&format!("\n{table}\n")), "docs/columns.md should hold\n{table}");
    let (help, listing) = (call("sweep --help", "").ok(), call("columns", "").ok());
    for column in monores::Column::all() {
        assert!(help.contains(column.name()) && listing.contains(column.meaning()), "{column}");
    }
}

#[test]
fn the_examples_in_the_help_run() {
    let checkout = Checkout::new();
    checkout.shell("nauty-geng -qc 5 | tee graphs.g6 | gzip > graphs.g6.gz; cp datasets/paper.txt ideals.txt; cp ideals.txt ideals.m2").ok();
    for command in [
        "",
        "sweep",
        "columns",
        "show",
        "resolve",
        "product",
        "shamash",
        "iyengar",
        "generate",
        "merge",
        "stats",
        "report",
        "plot",
        "devices",
        "completions",
        "man",
    ] {
        let help = call(&format!("{command} --help"), "").ok();
        for example in help
            .split_once("Examples:\n")
            .unwrap()
            .1
            .lines()
            .take_while(|line| line.starts_with("  "))
        {
            let run = checkout.shell(&format!("set -e -o pipefail; {example}"));
            assert_eq!(run.code, Some(0), "{example}: {}", run.stdout);
        }
    }
    assert!(
        checkout
            .shell("source <(monores completions bash) && complete -p monores")
            .ok()
            .contains("monores")
    );
    assert!(checkout.0.read("man1/monores-sweep.1").contains("count\\-by"));
}

#[test]
fn the_bundled_datasets_sweep_cleanly() {
    let files =
        std::fs::read_dir(repository("datasets")).unwrap().map(|entry| entry.unwrap().path());
    let note = std::fs::read_to_string(repository("datasets/README.md")).unwrap();
    for path in files.filter(|path| !path.ends_with("README.md")) {
        let run = monores(&["sweep", path.to_str().unwrap(), "--cross-check", "1"], "");
        assert!(
            note.contains(path.file_name().unwrap().to_str().unwrap())
                && !run.stderr.contains("warning")
        );
        assert!(run.ok().lines().count() > 3);
    }
}
