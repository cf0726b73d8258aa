//! The forms of input, under the names that users choose them by.

use super::evaluation::spelling::Spelling;
use super::syntax::dialect::{COCOA, Dialect, MACAULAY2, OSCAR, PAPER, SAGE, SINGULAR};

/// What the user can say that the input is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Lines,
    Paper,
    M2,
    Singular,
    Sage,
    Oscar,
    Cocoa,
    Monos,
    Newmonos,
    FourTiTwo,
    Graph6,
    Sparse6,
    Edges,
    Adjacency,
    Dimacs,
    Dot,
    Multig,
    Vcolg,
    Facets,
    Csv,
    Tsv,
    Jsonl,
}

impl std::str::FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::NAMES.iter().find(|entry| entry.1.contains(&name)).map(|entry| entry.0);
        let all = || itertools::join(Self::NAMES.iter().map(|entry| entry.1[0]), ", ");
        known.ok_or_else(|| format!("there is no format `{name}`; the formats are {}", all()))
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(
            Self::NAMES.iter().find(|entry| entry.0 == *self).map_or("", |entry| entry.1[0]),
        )
    }
}

impl Format {
    /// Each with its name, and then any aliases.
    pub const NAMES: &[(Self, &[&str])] = &[
        (Self::Lines, &["lines", "text"]),
        (Self::Paper, &["paper", "latex"]),
        (Self::M2, &["m2", "macaulay2"]),
        (Self::Singular, &["singular"]),
        (Self::Sage, &["sage"]),
        (Self::Oscar, &["oscar"]),
        (Self::Cocoa, &["cocoa", "cocoa4"]),
        (Self::Monos, &["monos"]),
        (Self::Newmonos, &["newmonos"]),
        (Self::FourTiTwo, &["4ti2"]),
        (Self::Graph6, &["graph6"]),
        (Self::Sparse6, &["sparse6"]),
        (Self::Edges, &["edges"]),
        (Self::Adjacency, &["adjacency"]),
        (Self::Dimacs, &["dimacs"]),
        (Self::Dot, &["dot"]),
        (Self::Multig, &["multig"]),
        (Self::Vcolg, &["vcolg"]),
        (Self::Facets, &["facets"]),
        (Self::Csv, &["csv"]),
        (Self::Tsv, &["tsv"]),
        (Self::Jsonl, &["jsonl"]),
    ];

    pub fn dialect(self) -> &'static Dialect {
        match self {
            Self::M2 => &MACAULAY2,
            Self::Singular => &SINGULAR,
            Self::Sage => &SAGE,
            Self::Oscar => &OSCAR,
            Self::Cocoa => &COCOA,
            _ => &PAPER,
        }
    }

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
