//! The cases in tests/data/cases. Each is a line `===` with any options, the input, and then what
//! must come of it, line by line:
//!
//! - `==> name: generators` for a row, and `==> ! words | words` for an error that holds the words;
//! - `==> ? words` for each warning;
//! - `==> # digest` for the digest that the first release stored in its run record.

use std::io::Write;
use std::sync::Mutex;

use super::*;

pub(super) struct Case {
    pub options: Options,
    pub text: String,
    expected: Vec<String>,
}

pub(super) fn all() -> Vec<Case> {
    let directory =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/cases")).unwrap();
    let mut cases = Vec::new();
    for path in directory.map(|entry| entry.unwrap().path()).sorted() {
        for case in std::fs::read_to_string(path).unwrap().split("\n===").skip(1) {
            let (words, rest) = case.split_once('\n').unwrap();
            let mut parts = rest.split("\n==>");
            let text = parts.next().unwrap().to_owned() + "\n";
            let expected = parts.map(|part| part.lines().next().unwrap().trim().into()).collect();
            cases.push(Case { options: options(words), text, expected });
        }
    }
    assert!(cases.len() > 300);
    cases
}

impl Case {
    fn is_met_by(&self, reading: &Reading) -> bool {
        let holds = |found: &String, words: &str| {
            words.split(" | ").all(|word| found.contains(word.trim()))
        };
        let marked = |mark| self.expected.iter().filter_map(move |line| line.strip_prefix(mark));
        let rows = self.expected.iter().filter(|line| {
            !(line.starts_with("? ") || line.starts_with("# ") && !line.contains(':'))
        });
        let is_row = |(expected, found): (&String, &String)| match expected.strip_prefix('!') {
            Some(words) => found.starts_with('!') && holds(found, words),
            None => expected == found,
        };
        rows.clone().count() == reading.records.len()
            && rows.zip(&reading.records).all(is_row)
            && marked("? ").count() == reading.warnings.len()
            && marked("? ").zip(&reading.warnings).all(|(words, found)| holds(found, words))
            && marked("# ")
                .all(|digest| digest.contains(':') || digest == format!("{:016x}", reading.digest))
    }
}

#[test]
fn each_case_gives_its_rows_warnings_and_digest() {
    let failure = |case: &Case| {
        let reading = read_with(case.text.as_bytes(), &case.options);
        let found = reading.records.iter().chain(&reading.warnings).join("\n");
        let report = || format!("{}expected {:?}, found\n{found}\n", case.text, case.expected);
        (!case.is_met_by(&reading)).then(report)
    };
    let failures = all().iter().filter_map(failure).join("\n");
    assert!(failures.is_empty(), "{failures}");
}

/// Gives so many bytes at a time, as a slow pipe does.
struct Trickle(io::Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

#[test]
fn encodings_line_endings_gzip_and_slow_pipes_change_nothing() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect_vec();
    for Case { options, text, .. } in all() {
        let expected = read_with(text.as_bytes(), &options);
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packed.write_all(text.as_bytes()).unwrap();
        let marked = format!("\u{feff}{text}");
        let saved = [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.trim_end_matches('\n').into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            marked.into_bytes(),
            packed.finish().unwrap(),
        ];
        for (bytes, step) in itertools::iproduct!(saved, [3, usize::MAX]) {
            let stream: Stream = Box::new(Trickle(io::Cursor::new(bytes.clone()), step));
            let source = Source::Stream("<argument>".into(), Arc::new(Mutex::new(Some(stream))));
            assert_eq!(
                read_source(source, &options, Duration::MAX),
                expected,
                "{:?}",
                lines::decode(&bytes)
            );
        }
    }
}

#[test]
fn a_legacy_code_page_is_named_or_warned_of() {
    let reading = read_with(b"caf\xe9: x\xb2\xb7y,\xa0z\ncaf\xe9: \xce\xb1*y", &Options::default());
    assert_eq!(reading.records, ["café: x^2*y, z", "café: y*α"]);
    for (code_page, name) in [
        ("windows-1251", "первый идеал в таблице"),
        ("gbk", "这是第一个单项式理想的名称"),
        ("shift_jis", "これは最初のイデアルです"),
    ] {
        let bytes = encoding(code_page).unwrap().encode(&format!("x*y\n{name}: y*z\n")).0.to_vec();
        let warnings = read_with(&bytes, &Options::default()).warnings.concat();
        assert!(
            warnings.contains(":2: this is not UTF-8") && warnings.contains(code_page),
            "{warnings}"
        );
        let stream: Stream = Box::new(io::Cursor::new(bytes));
        let source = Source::Stream("file".into(), Arc::new(Mutex::new(Some(stream))));
        let reading =
            read_source(source, &options(&format!("encoding={code_page}")), Duration::MAX);
        assert_eq!(
            (reading.records, reading.warnings),
            (vec!["x*y".into(), format!("{name}: y*z")], vec![])
        );
    }
}

#[test]
fn an_error_shows_its_line_and_underlines_the_place() {
    let message = &read("R = QQ[x,y]\nI = ideal(x^2,\n  x*zz, y^2)").records[0];
    let (_, shown) = message.split_once('\n').unwrap();
    assert!(message.starts_with("! <argument>:3:5: `zz` is not"), "{message}");
    assert_eq!(shown, "  |\n3 |   x*zz, y^2)\n  |     ^^");
    let long =
        read(&format!("{}x + y{}", "x*y, ".repeat(1000), ", x*y".repeat(1000))).records.concat();
    assert!(long.len() < 400 && long.contains("x + y") && long.contains('…'), "{long}");
}

#[test]
fn the_digest_of_a_row_covers_what_it_is_made_of() {
    let digest =
        |monomial, n| read(&format!("R = QQ[x,y]\nn = {n}\nm = {monomial}\nideal(m, x^n)")).digest;
    assert!([digest("x*y", 3), digest("y^2", 3), digest("x*y", 4)].iter().all_unique());
}
