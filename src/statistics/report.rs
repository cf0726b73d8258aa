//! The report: one HTML page that needs no other file, no network and no script.

use std::fmt::Write;

use itertools::Itertools;
use serde_json::{Value, json};

use super::distribution::{Distribution, Witness};
use super::group::{Comparison, Group};
use super::measures::Measure;
use super::plots;
use super::summary::Statistics;
use super::summary_csv::figure;
use super::values::COMPLEXES;
use crate::base::error::{Error, Result};
use crate::base::setting::setting;

pub(crate) struct Report {
    pub html: String,
    /// File names, and the plots on their own.
    pub plots: Vec<(String, String)>,
}

const MOST_GROUPS: usize = 100;

pub(crate) fn render(summary: &Statistics, title: &str) -> Result<Report> {
    let failed = |why: String| Error::Failed(format!("cannot draw the report: {why}"));
    if summary.groups.len() > MOST_GROUPS {
        return Err(Error::Invalid(format!(
            "{} gives more groups than the limit of {MOST_GROUPS} for a report",
            setting("by")
        )));
    }
    let (mut sections, mut all_plots) = (Vec::new(), Vec::new());
    for (number, (values, group)) in (1..).zip(&summary.groups) {
        let measured = summary.measured(group);
        let mut plots = plots::all(group, &measured)?;
        let is_plain = |value: &String| {
            value.len() < 40
                && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'.')
        };
        let suffix = match values.iter().all(is_plain) {
            true => values.iter().map(|value| format!("-{value}")).join(""),
            false => format!("-group_{number}"),
        };
        plots.iter_mut().for_each(|plot| plot.file += &suffix);
        sections.push(json!({
            "heading": summary.by.iter().zip(values).map(|(name, value)| format!("{name} = {value}")).join(", "),
            "ideals": group.ideals,
            "counts": group.row_counts(),
            "complexes": complexes(group),
            "measures": measured.iter().map(|&(measure, values)| measure_row(measure, values)).collect_vec(),
            "extremes": extremes(group),
            "plots": plots.iter().map(|plot| json!({"plot": plot, "link": data_link(&plot.svg)})).collect_vec(),
        }));
        all_plots.extend(plots.into_iter().map(|plot| (format!("{}.svg", plot.file), plot.svg)));
    }
    let context = json!({"title": title, "version": env!("CARGO_PKG_VERSION"), "advice": summary.advice, "sections": sections});
    // The template's name ends in .html, which makes it escape every value that is not marked safe.
    let environment = minijinja::Environment::new();
    let html = environment.render_named_str(
        "report.html",
        include_str!("report.html"),
        minijinja::value::Serde(context),
    );
    Ok(Report { html: html.map_err(|error| failed(error.to_string()))?, plots: all_plots })
}

fn data_link(svg: &str) -> String {
    svg.bytes().fold(String::from("data:image/svg+xml,"), |mut link, byte| {
        let is_safe = byte.is_ascii_alphanumeric() || b"-._=:,".contains(&byte);
        _ = if is_safe { link.write_char(byte.into()) } else { write!(link, "%{byte:02X}") };
        link
    })
}

fn short(value: f64) -> String {
    if value.abs() < 1e5 { format!("{value:.2}") } else { format!("{value:.2e}") }
}

fn percent(share: f64) -> String {
    match share {
        0.0 => "none".into(),
        1.0 => "all".into(),
        ..0.0005 => "< 0.1%".into(),
        0.9995.. => "> 99.9%".into(),
        _ => format!("{:.1}%", 100.0 * share),
    }
}

fn median(values: &Distribution) -> String {
    format!("{}{}", if values.is_exact() { "" } else { "≈ " }, short(values.median()))
}

fn measure_row(measure: &Measure, values: &Distribution) -> Value {
    let (name, ideals) = (&measure.name, values.count);
    if measure.is_boolean() {
        let count = values.times(1.0);
        let share = format!("{count} ({})", percent(count as f64 / ideals as f64));
        return json!([name, ideals, share, "", "", "", ""]);
    }
    let [least, greatest] = [&values.least, &values.greatest].map(|extreme| {
        extreme.as_ref().map(|(value, first)| format!("{} (at {})", figure(*value), first.index))
    });
    json!([name, ideals, "", short(values.mean()), median(values), least, greatest])
}

fn complexes(group: &Group) -> Vec<Value> {
    let known = |distribution: &Distribution, text: &dyn Fn(&Distribution) -> String| {
        if distribution.count > 0 { text(distribution) } else { String::new() }
    };
    let rows = COMPLEXES
        .iter()
        .zip(&group.complexes)
        .filter(|(_, found)| found.minimal.0 + found.saving.count > 0);
    let row = |((_, name), found): (&(_, &str), &Comparison)| {
        let ratio = &found.total.ratio;
        json!([
            name,
            if found.minimal.0 > 0 {
                percent(found.minimal.1 as f64 / found.minimal.0 as f64)
            } else {
                String::new()
            },
            known(ratio, &|ratio| short(ratio.mean())),
            known(ratio, &median),
            ratio.greatest.as_ref().map(|worst| short(worst.0)).unwrap_or_default(),
            known(&found.saving, &|saving| percent(saving.mean())),
        ])
    };
    rows.map(row).collect()
}

fn extremes(group: &Group) -> Vec<Value> {
    let row = |what: String, value: String, witness: &Witness| json!({"what": what, "value": value, "witness": witness});
    let loosest = COMPLEXES.iter().zip(&group.complexes).filter_map(|((_, name), found)| {
        let (ratio, witness) = found.total.ratio.greatest.as_ref()?;
        Some(row(format!("loosest {name} bound"), format!("{} × Betti", figure(*ratio)), witness))
    });
    let names = [
        "largest finite Scarf number",
        "most generators",
        "largest projective dimension",
        "largest regularity",
    ];
    let largest = names.iter().zip(&group.greatest).filter_map(|(what, found)| {
        found.as_ref().map(|(value, witness)| row((*what).into(), value.to_string(), witness))
    });
    loosest.chain(largest).collect()
}
