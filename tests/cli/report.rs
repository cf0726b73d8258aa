use crate::common::*;

/// The page as headless Chromium holds it after loading.
fn in_chromium(scratch: &Scratch, flags: &str) -> String {
    let is_root = run(&mut scratch.command("id", "-u"), "").ok().trim() == "0";
    let quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    let line = format!(
        "--headless {quiet} {} --user-data-dir=profile {flags}",
        if is_root { "--no-sandbox" } else { "" }
    );
    let program = std::env::var("CHROMIUM").unwrap_or("chromium".into());
    run(
        scratch
            .command(&program, &line)
            .arg(format!("file://{}", scratch.path("page.html").display())),
        "",
    )
    .ok()
}

#[test]
fn the_page_renders_with_its_plots_and_names_stay_text() {
    let scratch = Scratch::new();
    scratch.write(
        "a.jsonl",
        serde_json::json!({"name": HOSTILE_NAME, "generators": [[99, 0], [0, 99]]}).to_string(),
    );
    scratch.write("b.g6", geng("6"));
    scratch.call("sweep a.jsonl b.g6 --columns all -o t.csv", "").ok();
    scratch.call("report t.csv -o page.html --plots plots --title <i>t</i>", "").ok();
    let page = scratch.read("page.html");
    assert!(!page.contains("src=") && !page.contains("href=\"http") && !page.contains("url("));

    // A probe measures what the browser laid out, and has it read each plot as a file of its own.
    let probe = "<script>const links = [...document.querySelectorAll('a[download]')];
        const svg = link => new DOMParser().parseFromString(decodeURIComponent(link.href.split(/,(.*)/s)[1]), 'image/svg+xml');
        document.body.dataset.probe = [document.title, document.scripts.length, document.querySelectorAll('i').length,
          [...document.querySelectorAll('svg')].filter(plot => plot.getBoundingClientRect().height > 200).length,
          links.filter(link => !svg(link).querySelector('parsererror')).length].join('|');</script></body>";
    scratch.write("page.html", page.replace("</body>", probe));
    let dom = in_chromium(&scratch, "--dump-dom").replace("&lt;", "<").replace("&gt;", ">");
    assert!(dom.contains("data-probe=\"<i>t</i>: Betti bounds|1|0|4|4\""), "{}", &dom[..3000]);
    for text in [
        "Scarf number",
        "homological degree",
        "number of generators",
        "projective dimension",
        "regularity",
        "document.title='run'",
        "E~~w",
    ] {
        assert!(dom.contains(text), "{text}");
    }
    assert!(scratch.read("plots/ranks.svg").starts_with("<svg"));
}

#[test]
fn tables_with_little_or_with_extreme_content_get_a_page() {
    for (flags, ideals, plots) in [
        ("", "1", 0),
        ("", "0", 0),
        ("--columns scarf_number", "x*y", 0),
        ("", "x^9223372036854775807, y^9223372036854775807\nx\n", 3),
        ("--power 2", "F~~~w", 1),
    ] {
        let page = call("report -", call(&format!("sweep {flags}"), ideals).ok()).ok();
        assert_eq!(
            (page.matches("<svg").count(), page.contains("NaN")),
            (plots, false),
            "{ideals}"
        );
    }
}

#[test]
fn an_invariant_of_several_powers_gets_a_plot_of_its_growth() {
    let scratch = Scratch::new();
    let columns = "reg,reg(I^2),reg(I^3),reg(symbolic(I,3)),linear,linear(I^2),depth(I^2),unmixed";
    let table = call(&format!("sweep --columns {columns}"), geng("-c 6")).ok();
    let page = scratch.call("report - --plots plots", table).ok();
    // The OEIS counts 67 linear and 27 unmixed ones.
    assert!(page.contains("<td>67 (59.8%)</td>") && page.contains("<td>27 (24.1%)</td>"));
    assert_eq!(page.matches("<svg").count(), 2);
    let [reg, linear] =
        ["reg", "linear"].map(|name| scratch.read(&format!("plots/growth-{name}.svg")));
    assert!(reg.contains("I^k") && reg.contains("symbolic(I,k)"));
    assert!(linear.contains("I^k") && !linear.contains("symbolic"));
}
