use crate::common::*;

#[test]
fn the_page_gives_the_witness_and_says_which_resolutions_are_minimal() {
    let page = call("show 'x^2, y^2, z^2, x*y*z'", "").ok();
    let squeezed = itertools::join(page.split_whitespace(), " ");
    for text in [
        "Scarf number 3",
        "m4 = x*y*z divides lcm(m1, m2, m3) = x^2*y^2*z^2",
        "total 16 14 14 16 14 14 14",
        "minimal no yes yes no yes yes",
    ] {
        assert!(squeezed.contains(text), "{text}: {page}");
    }
}

#[test]
fn odd_ideals_get_a_page_too() {
    for (ideal, text) in [
        ("0", "zero ideal"),
        ("1", "unit ideal"),
        ("x^1000000000000, y", "999999999999: . 1 1"),
        ("JxU[ISBKGX_", "characteristic 2 differs"),
        ("-x*y", "m1 = x*y"),
    ] {
        assert!(monores(&["show", ideal], "").ok().contains(text), "{ideal}");
    }
    assert!(call("show F~~~w --power 2", "").ok().contains("Not computed: Barile-Macchia ranks"));
    assert!(
        call("show - --timeout 0.2", hopeless_ideal())
            .fails(1, &["time limit"])
            .contains("Scarf number")
    );
}

#[test]
fn the_ideal_may_be_one_of_a_file() {
    call("show -", "x\ny^2\n").fails(2, &["--index"]);
    assert!(call("show - --index 2", "x\ny^2\n").ok().contains("m1 = y^2"));
    call("show missing.m2", "").fails(2, &["cannot read missing.m2"]);
    call("show x2y,yz3", "").fails(2, &["--input-format singular"]);
}
