//! Each limit is named when it is met, and long scripts stay within bounds.

use super::*;

#[track_caller]
fn assert_last_fails(text: &str, words: &str) {
    let last = read(text).records.pop().unwrap();
    assert!(last.starts_with('!') && last.contains(words), "{last}");
}

#[test]
fn each_limit_is_named() {
    assert_last_fails(&format!("{}x*y{}", "(".repeat(50), ")".repeat(50)), "limit of 32");
    assert_last_fails(&format!("R = QQ[{}]", "x".repeat(257)), "limit of 256 bytes");
    assert_last_fails(&format!("source,target\na,{}", "x".repeat(257)), "limit of 256 bytes");
    assert_last_fails(&format!("{}*x", "7".repeat(1001)), "limit of 1000");
    assert_last_fails(&format!("R = QQ[x]\nideal({})", "x".repeat(70_000)), "limit of 65536 bytes");
    assert_last_fails(&format!("graph {}", "{ a ".repeat(40)), "limit of 32");
    assert_last_fails(&format!("2 {}\n1 0 1\n", "2".repeat(45)), "limit of 65536");
    let absurd = read(&format!("2 {} 2 1|0 3\n a b\n 1 0 1\n0 0\n", "2".repeat(45)));
    assert!(absurd.records[0].contains("limit of 65536"), "{}", absurd.records[0]);
    assert_last_fails("p edge 70000 0", "limit of 65536");
    assert_last_fails("I = ideal(1..99999999999)", "limit of 4000000");
    assert_last_fails("I = (a, b)\nI^1099511627776", "limit");
}

#[test]
fn names_cannot_blow_a_value_up() {
    let doubled =
        |first, step: &str| format!("R = QQ[x]\nm = {first}\n{}ideal(m)", step.repeat(100));
    assert_last_fails(&doubled("x", "m = m*m\n"), "limit");
    assert_last_fails(&doubled("{x}", "m = {m, m}\n"), "limit");
    assert_last_fails(&doubled("{x}", "m = {m}\n"), "nested 32 deep");
}

#[test]
fn a_long_chain_of_statements_is_followed_up_to_its_limit() {
    let chain = |length| format!("R = QQ[x,y]\nI = ideal(y)\n{}", "I = I*x\n".repeat(length));
    assert_eq!(read(&chain(1000)).records.pop().unwrap(), "x^1000*y");
    assert_last_fails(&chain(1001), "limit of 1000");
}

#[test]
fn a_name_that_is_too_old_does_not_turn_into_a_variable() {
    let lines = (0..100_001).map(|k| format!("n{k} = 2\n")).join("");
    let text = format!("I = ideal(x*y)\n{lines}J = I^2\nideal(x^n100000)");
    let records = read(&text).records;
    assert!(records[1].contains("too long ago") && records[2] == "x^2", "{records:?}");
}

#[test]
fn a_graph_waits_for_its_ideal_only_so_long() {
    let rows = |between| {
        read(&format!("G = graph {{{{a,b}}}}\n{}edgeIdeal G", "x*y\n".repeat(between))).records
    };
    assert_eq!((rows(9_999).len(), rows(10_000).len()), (10_000, 10_002));
}
