//! One damaged record, or one odd name, changes no other row and no index.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::testing::{Random, seeded};

/// What stands above the records, and a record: `#` is its number, and `%` its generators.
const FILES: [(&str, &str); 14] = [
    ("", "%"),
    ("", "r#: %"),
    ("", "(%)"),
    ("", "I# = (%)"),
    ("", "ideal(%)"),
    ("", "r#: monomialIdeal(%)"),
    ("R = QQ[w,x,y,z]\n", "%"),
    ("R = QQ[w,x,y,z]\n", "r#: %"),
    ("R = QQ[w,x,y,z]\n", "monomialIdeal(%)"),
    ("R = QQ[w,x,y,z]\n", "I# = ideal(%);"),
    ("ring r = 0,(w,x,y,z),dp;\n", "ideal i# = %;"),
    ("R.<w,x,y,z> = QQ[]\n", "I# = R.ideal([%])"),
    ("name,ideal\n", "r#,\"%\""),
    ("", "{\"name\":\"r#\",\"generators\":[[#,1],[0,9]]}"),
];
const NAMES: [&str; 30] = [
    "ideal",
    "ideal(3)",
    "ideal 0",
    "monomialIdeal",
    "graph",
    "graph {2}",
    "sage",
    "i1 ",
    "o1 ",
    "julia",
    "for n=3",
    "if",
    "def f(x)",
    "proc",
    "ring r",
    "R = QQ[t]",
    "using Oscar",
    "needsPackage",
    "end",
    "I",
    "x",
    "n=5",
    "a; b",
    "C#",
    "50 % dense",
    "it's",
    "name,ideal",
    "First",
    "17",
    "betti res I",
];

fn records(pattern: &str, random: &mut Random) -> Vec<String> {
    let monomials = ["w*x", "x*y", "y*z", "w*z", "x^2*z", "y^3", "w^2*y^2"];
    let record = |number: u32| {
        let count = random.random_range(2..5);
        pattern
            .replace('#', &number.to_string())
            .replace('%', &monomials.sample(random, count).join(", "))
    };
    (1..=5).map(record).collect()
}

/// The failure, if there is one.
fn disturbs(head: &str, sound: &[String], position: usize, changed: String) -> Option<String> {
    let rows = |lines: &[String]| read(&format!("{head}{}\n", lines.join("\n"))).records;
    let mut lines = sound.to_vec();
    lines[position] = changed;
    let (mut before, after) = (rows(sound), rows(&lines));
    assert!(
        before.len() == sound.len() && before.iter().all(|row| !row.starts_with('!')),
        "{before:?}"
    );
    before[position] = after.get(position).cloned().unwrap_or_default();
    (before != after).then(|| format!("{head}{}\n=> {after:?}\n", lines.join("\n")))
}

#[test]
fn a_damaged_record_changes_no_other_row() {
    let (random, mut failures) = (&mut seeded(8), Vec::new());
    let junk = ["(", ")", "[", "}", ",", "*", "^", "+", "\"", "?", "é", " ", "0", "q", "."];
    let lost = ["Timeout", "#REF!", "error: out of memory", "???", "Killed", "NaN"];
    for (head, pattern) in FILES.into_iter().cycle().take(6000) {
        let (sound, position) = (records(pattern, random), random.random_range(0..5));
        let mut own = sound[position].clone();
        // Of a shorter piece, one cannot tell that it was a record.
        let at = random.random_range(pattern.find('%').unwrap_or(0)..own.len());
        match random.random_range(0..7) {
            0 | 1 => own.truncate(at + 1),
            2 | 3 => _ = own.remove(random.random_range(0..own.len())),
            4 | 5 => own.insert_str(at, junk.choose(random).unwrap()),
            _ => own = lost.choose(random).unwrap().to_string(),
        }
        failures.extend(disturbs(head, &sound, position, own));
    }
    assert!(
        failures.is_empty(),
        "{} failures\n{}",
        failures.len(),
        failures.iter().take(25).join("\n")
    );
}

#[test]
fn a_name_changes_no_other_row() {
    let (random, mut failures) = (&mut seeded(9), Vec::new());
    let labelled = FILES.into_iter().filter(|file| file.1.starts_with("r#:"));
    for ((head, pattern), name, position) in itertools::iproduct!(labelled, NAMES, [0, 2]) {
        let sound = records(pattern, random);
        let renamed = format!("{name}{}", &sound[position][2..]);
        failures.extend(disturbs(head, &sound, position, renamed));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
