//! Files shaped like those that users have, against Singular's Betti numbers.

use itertools::Itertools;

use crate::common::*;

/// The files that are refused, with words of the message.
const REFUSED: [(&str, &str); 8] = [
    ("colon-or-name.txt", "a name or an ideal"),
    ("edges-ref-error.csv", "`#REF!` marks a missing value"),
    ("grown-in-loop.m2", "changes `K`"),
    ("header-gens.csv", "no column is called `ideal`"),
    ("list-power.sing", "Singular takes its items one by one"),
    ("message-apply.m2", "`apply` needs an interpreter"),
    ("message-saved.mrdi", "OSCAR saved"),
    ("message-tower.m2", "a polynomial ring over another"),
];

#[test]
fn each_file_gives_its_rows_however_it_was_saved() {
    let (folder, scratch) = (repository("tests/data/inputs"), Scratch::new());
    let cases = rows(&std::fs::read_to_string(folder.join("expected.csv")).unwrap());
    assert_eq!(cases.len(), 65);
    for case in cases {
        let (file, flags) = (&case["file"], &case["flags"]);
        let text = std::fs::read_to_string(folder.join(file)).unwrap();
        let saved = [
            text.clone(),
            format!("\u{feff}{}", text.replace('\n', "\r\n")),
            format!("\n\n{}", text.replace('\n', "  \n")),
            text.trim_end().into(),
        ];
        for text in saved {
            scratch.write(file, &text);
            let named = scratch.call(&format!("sweep {file} {flags} --columns graded_betti"), "");
            let piped = call(&format!("sweep {flags} --columns graded_betti"), &text);
            for run in [named, piped] {
                if let Some((_, cause)) = REFUSED.iter().find(|entry| entry.0 == file) {
                    assert!(case["may_refuse"] == "true" && run.code != Some(0), "{file}");
                    assert!(run.stderr.contains(cause), "{file}: {}", run.stderr);
                    let rows = run.stdout.lines().skip(1).zip(case["graded_betti"].split("; "));
                    rows.for_each(|(row, right)| {
                        assert!(row == right || row == "\"\"", "{file}: {row}")
                    });
                    continue;
                }
                assert_eq!(run.ok().lines().skip(1).join("; "), case["graded_betti"], "{text:?}");
            }
        }
    }
}
