//! Drives the real binary.

use std::io::Write;
use std::process::{Command, Stdio};

pub const MONORES: &str = env!("CARGO_BIN_EXE_monores");

pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// Asserts the exit status, and that the message holds each of these words.
    #[track_caller]
    pub fn fails(self, code: i32, words: &[&str]) -> String {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in: {}", self.stderr);
        }
        self.stdout
    }
}

/// A program that is not installed fails the test: peers are never skipped.
pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Run {
    let spawned =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.unwrap_or_else(|error| {
        panic!("cannot run {:?} ({error}); scripts/test installs it", command.get_program())
    });
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = std::thread::scope(|scope| {
        // The program may rightly stop before it has read everything.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

pub fn monores(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    run(Command::new(MONORES).args(arguments), input)
}

/// Splits a command line at spaces, but not inside single quotes.
pub fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(
            |(k, part)| if k % 2 == 1 { vec![part] } else { part.split_whitespace().collect() },
        )
        .collect()
}

pub fn call(line: &str, input: impl AsRef<[u8]>) -> Run {
    monores(&words(line), input)
}

pub fn geng(arguments: &str) -> String {
    let program = ["nauty-geng", "geng"]
        .into_iter()
        .find(|name| Command::new(name).arg("-help").output().is_ok());
    run(Command::new(program.unwrap_or("nauty-geng")).arg("-q").args(words(arguments)), "").ok()
}

pub type Row = std::collections::BTreeMap<String, String>;

pub fn rows(table: &str) -> Vec<Row> {
    csv::Reader::from_reader(table.as_bytes()).deserialize().map(Result::unwrap).collect()
}

pub fn repository(path: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A directory that commands run in.
pub struct Scratch(pub tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).args(words(line));
        command
    }

    pub fn call(&self, line: &str, input: impl AsRef<[u8]>) -> Run {
        run(&mut self.command(MONORES, line), input)
    }
}

/// An ideal whose Betti numbers no machine finishes.
pub fn hopeless_ideal() -> String {
    call("generate random -n 60 -q 90 -d 4 --squarefree", "")
        .ok()
        .replace("random-60-1", "hopeless")
}

/// A name that is code in each language that output is written in.
pub const HOSTILE_NAME: &str =
    "=1+1\"; error(\"x\"); <script>document.title='run'</script> \\input{x} $%&_ *- \\";
