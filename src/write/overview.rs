//! The page that `show` writes about one ideal.

use std::io::{self, Write};

use itertools::Itertools;

use super::Notation;
use super::document::printable;
use super::text::{write_aligned, write_ring};
use crate::base::natural::Natural;
use crate::ideals::Power;
use crate::invariants::cell_text::cell_text;
use crate::invariants::{Cell, Facts};
use crate::mathematics::betti::BettiTable;
use crate::mathematics::bounds::total;
use crate::{Characteristic, Ideal, Limit, Pivot};

const LISTED_GENERATORS: usize = 200;
/// The table of ranks goes on for at least so many degrees, and past the projective dimension.
const LISTED_DEGREES: usize = 24;
/// A run of more empty rows than this is left out of a Betti diagram.
const EMPTY_ROWS: u128 = 30;

pub(crate) struct Overview<'a> {
    pub ideal: &'a Ideal,
    pub name: &'a str,
    pub field: Characteristic,
    pub known: &'a Facts,
    /// Further columns, each with its cell.
    pub listed: &'a [(&'a str, Cell<'a>)],
    /// What did not finish.
    pub missing: &'a [(String, Limit)],
}

impl Overview<'_> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let notation = Notation::plain(self.ideal.ring());
        if !self.name.is_empty() {
            writeln!(out, "{}\n", printable(self.name))?;
        }
        write_ring(self.ideal, self.field, out)?;
        match self.ideal.generators().len() {
            _ if self.ideal.is_unit() => {
                return writeln!(out, "I is the unit ideal, so Q/I is 0 and has no invariants.");
            }
            0 => writeln!(out, "I is the zero ideal."),
            1 => writeln!(out, "I has 1 minimal generator:"),
            q => writeln!(out, "I has {q} minimal generators:"),
        }?;
        let listed = (1..)
            .zip(self.ideal.generators())
            .take(LISTED_GENERATORS)
            .map(|(g, m)| format!("m{g} = {}", notation.monomial(m)))
            .collect_vec();
        let width = listed.iter().map(|text| text.chars().count() + 4).max().unwrap_or(1).min(200);
        for line in listed.chunks((76 / width).max(1)) {
            writeln!(
                out,
                "  {}",
                line.iter().map(|text| format!("{text:width$}")).join("").trim_end()
            )?;
        }
        if let Some(more @ 1..) = self.ideal.generators().len().checked_sub(LISTED_GENERATORS) {
            writeln!(out, "  and {more} more")?;
        }
        match self.known.pivot.get() {
            Some(Some(pivot)) => self.write_witness(pivot, &notation, out)?,
            Some(None) => writeln!(
                out,
                "\nScarf number inf\n  No generator divides the lcm of the others, so no set has \
                 a gap\n  and the Taylor resolution is minimal."
            )?,
            None => {}
        }
        self.write_ranks(out)?;
        if let Some(betti) = self.known.betti.get() {
            let table = betti.table(self.field);
            writeln!(
                out,
                "\nBetti diagram of Q/I (pdim {}, reg {})",
                table.projective_dimension(),
                table.regularity()
            )?;
            write_diagram(table, out)?;
            match betti.torsion().join(" and ") {
                primes if primes.is_empty() => {
                    writeln!(out, "  It is the same in every characteristic.")
                }
                primes => writeln!(
                    out,
                    "  It depends on the field: characteristic {primes} differs from 0."
                ),
            }?;
        }
        if let Some(width) = self.listed.iter().map(|(name, _)| name.len()).max() {
            writeln!(out, "\nInvariants")?;
            for (name, cell) in self.listed {
                writeln!(out, "{}", format!("  {name:width$}  {}", cell_text(cell)).trim_end())?;
            }
        }
        for (number, (what, limit)) in self.missing.iter().enumerate() {
            writeln!(
                out,
                "{}Not computed: {what} ({limit}).",
                if number == 0 { "\n" } else { "" }
            )?;
        }
        Ok(())
    }

    fn write_witness(
        &self,
        pivot: &Pivot,
        notation: &Notation,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let powers = pivot.set().iter().flat_map(|&g| self.ideal.generator(g)).sorted();
        let lcm: Vec<Power> =
            powers.rev().dedup_by(|a, b| a.variable == b.variable).copied().sorted().collect();
        let (h, members) = (pivot.gap() + 1, || pivot.set().iter().map(|g| g + 1));
        writeln!(out, "\nScarf number {}", pivot.set().len())?;
        let divisor = notation.monomial(self.ideal.generator(pivot.gap()));
        writeln!(
            out,
            "  m{h} = {divisor} divides lcm({}) = {},",
            members().map(|g| format!("m{g}")).join(", "),
            notation.monomial(&lcm)
        )?;
        writeln!(
            out,
            "  so {h} is a gap of {{{}}}, and no smaller set has a gap.",
            members().join(" ")
        )?;
        writeln!(out, "  The pivot resolution drops the sets that contain it; its pivot is {h}.")
    }

    fn write_ranks(&self, out: &mut dyn Write) -> io::Result<()> {
        let (known, rare) = (self.known, self.known.rare());
        let betti = known.betti.get().map(|betti| betti.table(self.field).ranks().collect_vec());
        let (betti, scarf) = (betti.as_deref(), rare.scarf_ranks.get().map(Vec::as_slice));
        let columns = [
            ("Taylor", known.taylor_ranks.get().map(|ranks| &ranks[..])),
            ("pivot", known.pivot_ranks.get().map(|ranks| &ranks[..])),
            ("full pivot", rare.full_pivot.get().map(|found| &found.ranks[..])),
            ("Lyubeznik", rare.lyubeznik_ranks.get().map(Vec::as_slice)),
            ("Barile-Macchia", rare.barile_macchia_ranks.get().map(Vec::as_slice)),
            ("Betti", betti),
            ("Scarf", scarf),
        ];
        let columns =
            columns.into_iter().filter_map(|(name, ranks)| Some((name, ranks?))).collect_vec();
        let row = |label: &str, cell: &dyn Fn(&str, &[Natural]) -> String| {
            [label.to_owned()]
                .into_iter()
                .chain(columns.iter().map(|(name, ranks)| cell(name, ranks)))
                .collect_vec()
        };
        let length = columns.iter().map(|column| column.1.len()).max().unwrap_or(0);
        let shown = length.min(LISTED_DEGREES.max(betti.map_or(0, <[_]>::len) + 1));

        let mut rows = vec![row("degree", &|name, _| name.into())];
        rows.extend(
            (0..shown)
                .map(|i| row(&i.to_string(), &|_, ranks| ranks.get(i).map_or(".".into(), short))),
        );
        rows.extend(
            (shown < length).then(|| {
                row("...", &|_, ranks| if ranks.len() > shown { "..." } else { "." }.into())
            }),
        );
        rows.push(row("total", &|_, ranks| short(&total(ranks))));
        let verdict = |name: &str, ranks: &[Natural]| {
            if name == "Betti" {
                ""
            } else if Some(ranks) == betti {
                "yes"
            } else {
                "no"
            }
            .into()
        };
        rows.extend(betti.is_some().then(|| row("minimal", &verdict)));
        writeln!(out, "\nRanks")?;
        write_aligned(&rows, "  ", "  ", out)?;
        if let Some(h) = rare.full_pivot.get().and_then(|found| found.generator) {
            writeln!(out, "  The full pivot is {}.", h + 1)?;
        }
        if scarf.zip(betti).is_some_and(|(scarf, betti)| scarf != betti) {
            writeln!(out, "  The Scarf complex is too small to be a resolution.")?;
        }
        Ok(())
    }
}

/// A number that is too long for a table is rounded down, and marked as such.
fn short(number: &Natural) -> String {
    let digits = number.to_string();
    if digits.len() <= 15 {
        digits
    } else {
        format!("~{}.{}e{}", &digits[..1], &digits[1..4], digits.len() - 1)
    }
}

/// As Macaulay2 lays it out: β_{i,i+r} stands in column i and row r.
fn write_diagram(table: &BettiTable, out: &mut dyn Write) -> io::Result<()> {
    let columns = 0..=table.projective_dimension();
    let by_row =
        table.entries.iter().into_group_map_by(|entry| entry.degree - entry.homological as u128);
    let mut rows = vec![(String::new(), columns.clone().map(|i| i.to_string()).collect_vec())];
    rows.push(("total:".into(), table.ranks().map(|rank| rank.to_string()).collect()));
    let mut next = 0;
    for (&row, entries) in by_row.iter().sorted_by_key(|entry| entry.0) {
        let empty = |label: String| (label, vec![".".to_owned(); columns.clone().count()]);
        if row - next > EMPTY_ROWS {
            rows.push(empty("...".into()))
        } else {
            rows.extend((next..row).map(|row| empty(format!("{row}:"))))
        }
        let mut cells = empty(format!("{row}:"));
        entries.iter().for_each(|entry| cells.1[entry.homological] = entry.value.to_string());
        rows.push(cells);
        next = row + 1;
    }
    let rows = rows
        .into_iter()
        .map(|(label, cells)| [String::new(), label].into_iter().chain(cells).collect())
        .collect_vec();
    write_aligned(&rows, " ", " ", out)
}
