//! The input forms, and how one is recognised from the first lines.

use std::io;

use super::fault::Cause;
use super::lines::{Lines, MAX_RECORD_BYTES, decode};
use super::reading::{self, Spelling};
use super::statements::code;
use super::table::Layout;
use super::text::Written;
use super::{declaration, facets, four_ti_two, graph6, jsonl};

/// So many lines are searched for one that shows the form.
const HEAD_LINES: usize = 50;

pub(crate) const FORMS: &str = "one ideal a line (`x*y, y*z`), paper style or LaTeX, Macaulay2, \
    Singular, Sage, OSCAR, CoCoA, monos, newmonos, 4ti2, graph6, sparse6, facet lists, CSV or TSV \
    with an `ideal` or `graph6` column, and JSON Lines, each with or without gzip";

/// The values of `--format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    #[value(alias = "text")]
    Lines,
    #[value(alias = "latex")]
    Paper,
    #[value(alias = "macaulay2")]
    M2,
    Singular,
    Sage,
    Oscar,
    #[value(alias = "cocoa4")]
    Cocoa,
    Monos,
    Newmonos,
    #[value(name = "4ti2")]
    FourTiTwo,
    Graph6,
    Sparse6,
    Facets,
    Csv,
    Tsv,
    Jsonl,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Text,
    Graph6,
    Facets,
    FourTiTwo,
    JsonLines,
    Table(Layout),
}

impl Format {
    pub fn spelling(self) -> Spelling {
        match self {
            Self::Paper => Spelling::Letters,
            Self::Singular => Spelling::Short,
            Self::M2 | Self::Sage | Self::Oscar | Self::Cocoa | Self::Monos | Self::Newmonos => {
                Spelling::Names
            }
            _ => Spelling::Detect,
        }
    }
}

/// The form, and whether the input opens with indexed variables; or what is wrong. A table's
/// title and header are consumed.
pub(crate) fn detect(
    lines: &mut Lines,
    asked: Option<Format>,
) -> io::Result<Result<(Form, bool), String>> {
    match asked {
        Some(Format::Graph6 | Format::Sparse6) => return Ok(Ok((Form::Graph6, false))),
        Some(Format::Facets) => return Ok(Ok((Form::Facets, false))),
        Some(Format::FourTiTwo) => return Ok(Ok((Form::FourTiTwo, false))),
        Some(Format::Jsonl) => return Ok(Ok((Form::JsonLines, false))),
        _ => {}
    }
    let wants_table = matches!(asked, Some(Format::Csv | Format::Tsv));
    let (mut seen, mut could_be_text, mut is_binary) = (0, asked.is_some(), false);
    let mut distance = 0;
    while seen < HEAD_LINES {
        let Some(raw) = lines.peek(distance)? else { break };
        if raw.len() > MAX_RECORD_BYTES {
            could_be_text = true;
            break;
        }
        is_binary |= raw.iter().any(|&byte| byte < 9);
        let line = decode(raw).into_owned();
        let (full, line) = (line.trim(), code(&line).trim());
        if line.is_empty() {
            // Any number of comments may come first, and they need not be kept.
            if distance == 0 {
                lines.advance()
            } else {
                distance += 1
            }
            seen += usize::from(distance > 10 * HEAD_LINES);
            continue;
        }
        let is_ideal = || {
            line.contains(['=', '*'])
                || Written::parse(line).is_ok_and(|written| written.ring.is_some())
        };
        if let Some(layout) = Layout::from_header(full).filter(|_| !is_ideal()) {
            (0..=distance).for_each(|_| lines.advance());
            return Ok(Ok((Form::Table(layout), false)));
        }
        (seen, distance) = (seen + 1, distance + 1);
        if line.starts_with(['[', '{']) {
            let next = if line.len() == 1 {
                lines.peek_text(distance)?.unwrap_or_default()
            } else {
                String::new()
            };
            if jsonl::is_document(line, &next) {
                return Ok(Err("this is one JSON document; JSON Lines has an object on each line, as `jq -c '.[]'` writes them".into()));
            }
        }
        if wants_table || is_binary {
            continue;
        }
        if asked.is_none()
            && let Some(form) = other_than_text(full, line, lines, distance)?
        {
            return Ok(Ok((form, false)));
        }
        let has_signs = line.contains(['*', '^', '_']);
        let written = Written::parse(line);
        let reading =
            written.as_ref().map(|written| reading::read(&written.grammar, None, Spelling::Detect));
        if declaration::statement(line.split(';').next().unwrap_or_default()).is_some() {
            return Ok(Ok((Form::Text, false)));
        }
        if let Ok(Ok((ring, _))) = &reading
            && has_signs
        {
            let indexed =
                |name: &String| name.ends_with(|c: char| c.is_ascii_digit()) && !name.contains('_');
            return Ok(Ok((Form::Text, ring.variables().iter().any(indexed))));
        }
        // Prose has spaces between its words, and no signs.
        let is_prose = written
            .as_ref()
            .is_ok_and(|written| written.grammar.words.iter().any(|word| word.after_space));
        could_be_text |= has_signs
            || line.contains("deal(")
            || line.contains("deal (")
            || line.starts_with(['(', '|'])
            || match &reading {
                Ok(reading) => reading.is_ok() || !is_prose,
                Err(fault) => {
                    matches!(fault.cause, Cause::Limit(_))
                        || fault.message().contains("sum of terms") && line.contains('+')
                }
            };
    }
    Ok(if seen > 0 && wants_table {
        Err("no header with an `ideal` or `graph6` column was found".into())
    } else if (could_be_text && !is_binary) || seen == 0 {
        Ok((Form::Text, false))
    } else {
        Err(format!("this is in no known form. The forms are: {FORMS}"))
    })
}

fn other_than_text(
    full: &str,
    line: &str,
    lines: &mut Lines,
    distance: usize,
) -> io::Result<Option<Form>> {
    let graph = graph6::without_header(full.as_bytes());
    if graph.len() < full.len() || graph6::parse(graph).is_ok() {
        return Ok(Some(Form::Graph6));
    }
    if line.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
        return Ok(Some(Form::JsonLines));
    }
    // Only a line that could open a matrix or a list is worth waiting for the next.
    if facets::looks_like_facets(line, "") {
        return Ok(Some(Form::Facets));
    }
    if !(four_ti_two::looks_like_a_matrix(line, "") || line.ends_with(['[', '{', '='])) {
        return Ok(None);
    }
    let next = lines.peek_text(distance)?.unwrap_or_default();
    let next = code(&next);
    Ok(if four_ti_two::looks_like_a_matrix(line, next) {
        Some(Form::FourTiTwo)
    } else {
        facets::looks_like_facets(&format!("{line}{next}"), "").then_some(Form::Facets)
    })
}
