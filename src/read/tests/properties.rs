//! Seeded properties: what is printed reads back, and the short cuts agree with the long ways.

use std::collections::BTreeSet;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::plain::PlainReader;
use super::*;
use crate::base::instructions::testing::at_every_width;
use crate::ideals::Ring;
use crate::testing::{Random, assorted_ideals, random_graph, random_ideal, seeded};

const N: usize = 4;
type Monomial = [u64; N];

/// An expression in ideals, which is evaluated here by the definitions.
enum Tree {
    Generated(Vec<Monomial>),
    Sum(Box<[Tree; 2]>),
    Product(Box<[Tree; 2]>),
    Colon(Box<[Tree; 2]>),
    Intersection(Box<[Tree; 2]>),
    Square(Box<Tree>),
    Radical(Box<Tree>),
}

fn minimal(all: impl IntoIterator<Item = Monomial>) -> BTreeSet<Monomial> {
    let all = BTreeSet::from_iter(all);
    let divides = |a: &Monomial, b: &Monomial| a != b && a.iter().zip(b).all(|(a, b)| a <= b);
    all.iter().filter(|b| !all.iter().any(|a| divides(a, b))).copied().collect()
}

fn combined(
    a: &BTreeSet<Monomial>,
    b: &BTreeSet<Monomial>,
    by: fn(u64, u64) -> u64,
) -> BTreeSet<Monomial> {
    minimal(itertools::iproduct!(a, b).map(|(a, b)| std::array::from_fn(|v| by(a[v], b[v]))))
}

/// How a system writes things. `%` stands for each argument in turn.
struct Style {
    ring: &'static str,
    variables: [&'static str; N],
    times: &'static str,
    power: &'static str,
    ideal: &'static str,
    statement: &'static str,
    colon: &'static str,
    intersection: &'static str,
    radical: &'static str,
}

const MACAULAY2: Style = Style {
    ring: "n = 4\nR = QQ[x_1..x_n]",
    variables: ["x_1", "x_2", "x_3", "x_n"],
    times: "*",
    power: "%^%",
    ideal: "(monomialIdeal(%))",
    statement: "% = %",
    colon: "(% : %)",
    intersection: "intersect(%, %)",
    radical: "(radical %)",
};
const STYLES: [Style; 6] = [
    MACAULAY2,
    Style {
        ring: "ring r = 0, (w,x,y,z), dp;",
        variables: ["w", "x", "y", "z"],
        times: "",
        power: "%%",
        ideal: "ideal(%)",
        statement: "ideal % =\n  %;",
        colon: "quotient(%, %)",
        radical: "radical(%)",
        ..MACAULAY2
    },
    Style {
        ring: "sage: R = PolynomialRing(QQ, 4, 't')",
        variables: ["t0", "t1", "t2", "t3"],
        power: "%**%",
        ideal: "R.ideal([%])",
        statement: "sage: % = %",
        colon: "(%).quotient(%)",
        intersection: "(%).intersection(%)",
        radical: "(%).radical()",
        ..MACAULAY2
    },
    Style {
        ring: "R, x = polynomial_ring(QQ, :x => 1:4)",
        variables: ["x[1]", "x[2]", "x[3]", "x[4]"],
        ideal: "ideal(R, [%])",
        colon: "quotient(%, %)",
        radical: "radical(%)",
        ..MACAULAY2
    },
    Style {
        ring: "Use R ::= QQ[x[1..4]];",
        variables: ["x[1]", "x[2]", "x[3]", "x[4]"],
        times: "",
        ideal: "Ideal(%)",
        statement: "% := %;",
        intersection: "Intersection(%, %)",
        radical: "Radical(%)",
        ..MACAULAY2
    },
    Style {
        ring: "$S = k[x_1,\\ldots,x_4]$",
        variables: ["x_{1}", "x_2", "x₃", "x_4"],
        times: " ",
        power: "%^{%}",
        ideal: "\\langle % \\rangle",
        statement: "$% = %$",
        intersection: "(% \\cap %)",
        radical: "\\sqrt{%}",
        ..MACAULAY2
    },
];

fn filled(pattern: &str, arguments: &[&str]) -> String {
    pattern.split('%').interleave(arguments.iter().copied()).collect()
}

impl Tree {
    fn random(random: &mut Random, depth: usize) -> Self {
        let kind = if depth == 0 { 0 } else { random.random_range(0..7) };
        let mut pair = || Box::new([(); 2].map(|()| Self::random(random, depth - 1)));
        match kind {
            1 => Self::Sum(pair()),
            2 => Self::Product(pair()),
            3 => Self::Colon(pair()),
            4 => Self::Intersection(pair()),
            5 => Self::Square(Self::random(random, depth - 1).into()),
            6 => Self::Radical(Self::random(random, depth - 1).into()),
            _ => Self::Generated(
                (0..random.random_range(1..4))
                    .map(|_| [(); N].map(|()| random.random_range(0..3)))
                    .collect(),
            ),
        }
    }

    fn value(&self) -> BTreeSet<Monomial> {
        let both = |pair: &[Tree; 2], by| combined(&pair[0].value(), &pair[1].value(), by);
        match self {
            Self::Generated(generators) => minimal(generators.clone()),
            Self::Sum(pair) => minimal(pair.iter().flat_map(Self::value)),
            Self::Product(pair) => both(pair, |a, b| a + b),
            Self::Intersection(pair) => both(pair, u64::max),
            Self::Square(inner) => combined(&inner.value(), &inner.value(), |a, b| a + b),
            Self::Radical(inner) => minimal(inner.value().into_iter().map(|m| m.map(|e| e.min(1)))),
            Self::Colon(pair) => {
                let colon =
                    |divisor| combined(&pair[0].value(), &[divisor].into(), u64::saturating_sub);
                pair[1]
                    .value()
                    .into_iter()
                    .map(colon)
                    .reduce(|a, b| combined(&a, &b, u64::max))
                    .unwrap()
            }
        }
    }

    /// The expression, some of whose parts are given names in `script` first.
    fn printed(&self, style: &Style, script: &mut Vec<String>, random: &mut Random) -> String {
        let mut all = |pattern, trees: &[Tree]| {
            let parts = trees.iter().map(|tree| tree.printed(style, script, random)).collect_vec();
            filled(pattern, &parts.iter().map(String::as_str).collect_vec())
        };
        let factor = |(name, exponent): (&&str, &u64)| match exponent {
            0 => None,
            1 => Some(name.to_string()),
            _ => Some(filled(style.power, &[name, &exponent.to_string()])),
        };
        let monomial = |m: &Monomial| {
            Some(style.variables.iter().zip(m).filter_map(factor).join(style.times))
                .filter(|m| !m.is_empty())
        };
        let text = match self {
            Self::Generated(list) => filled(
                style.ideal,
                &[&list.iter().map(|m| monomial(m).unwrap_or("1".into())).join(", ")],
            ),
            Self::Sum(pair) => all("(% + %)", &**pair),
            Self::Product(pair) => all("(% * %)", &**pair),
            Self::Colon(pair) => all(style.colon, &**pair),
            Self::Intersection(pair) => all(style.intersection, &**pair),
            Self::Square(inner) => all("((%)^2)", std::slice::from_ref(inner)),
            Self::Radical(inner) => all(style.radical, std::slice::from_ref(inner)),
        };
        if random.random_bool(0.7) {
            return text;
        }
        let name = format!("J{}", script.len());
        script.push(filled(style.statement, &[&name, &text]));
        name
    }
}

#[test]
fn an_expression_reads_back_as_its_value_in_each_dialect() {
    let random = &mut seeded(1);
    for _ in 0..400 {
        let tree = Tree::random(random, 3);
        for style in &STYLES {
            let mut script = vec![style.ring.to_owned()];
            let last = tree.printed(style, &mut script, random);
            // A name on its own gives no further row.
            let rows = script.len() - usize::from(last.starts_with('J'));
            script.push(filled(style.statement, &["K", &last]));
            let (script, mut found) = (script.join("\n"), BTreeSet::new());
            let reading = read(&script);
            assert!(
                reading.ideals.len() == rows
                    && reading.records.len() == rows
                    && reading.warnings.is_empty(),
                "{script}\n{reading:?}"
            );
            for generator in reading.ideals[rows - 1].generators() {
                let exponent = |v| {
                    generator
                        .iter()
                        .find(|power| power.variable as usize == v)
                        .map_or(0, |power| power.exponent)
                };
                found.insert(std::array::from_fn(exponent));
            }
            assert_eq!(found, tree.value(), "{script}");
        }
    }
}

#[test]
fn a_graph_reads_back_from_each_form() {
    let random = &mut seeded(5);
    for _ in 0..300 {
        let order = random.random_range(4..12);
        let graph = random_graph(random, order, 0.5);
        let has = |u: usize, v: usize| graph.neighbours[u] >> v & 1 == 1;
        let mut edges = graph
            .edges()
            .map(|(u, v)| if random.random() { [u + 1, v + 1] } else { [v + 1, u + 1] })
            .collect_vec();
        edges.shuffle(random);
        if edges.is_empty() {
            continue;
        }
        let each = |pattern, between| {
            edges
                .iter()
                .map(|[u, v]| filled(pattern, &[&u.to_string(), &v.to_string()]))
                .join(between)
        };
        let rows = |between| {
            (0..order).map(|u| (0..order).map(|v| u8::from(has(u, v))).join(between)).join("\n")
        };
        let lists = |pattern, between| {
            (0..order).map(move |u| {
                filled(
                    pattern,
                    &[
                        &(u + 1).to_string(),
                        &(0..order).filter(|&v| has(u, v)).map(|v| v + 1).join(between),
                    ],
                )
            })
        };
        let nodes = (1..=order).map(|v| format!("node [ id {v} ]")).join("\n");
        let expected = generators(&graph.edge_ideal());
        for text in [
            each("% %", "\n"),
            each("%\t% {'weight': 2}", "\n"),
            format!("Source;Target\n{}", each("%;%", "\n")),
            format!("sep=,\nsource,target\n{}", each("%,%", "\n")),
            format!("[{}]", each("(%, %)", ", ")),
            format!("G = Graph([{}])", each("(%, %)", ",\n  ")),
            format!("G = Graph({{{}}})", lists("%: [%]", ", ").join(", ")),
            format!("R = QQ[x1..x{order}]\nedgeIdeal graph {{{}}}", each("{x%,x%}", ",")),
            format!("R = QQ[x1..x{order}]\ngraph(R, {{{}}})", each("x%*x%", ",")),
            format!("p edge {order} {}\n{}", edges.len(), each("e % %", "\n")),
            format!("graph {{ {} }}", each("% -- %", "; ")),
            format!("graph [\n{nodes}\n{}\n]", each("edge [ source % target % ]", "\n")),
            format!("*Vertices {order}\n*Edges\n{}", each("% % 1.0", "\n")),
            lists("%: %", " ").join("\n"),
            rows(" "),
            rows(","),
            rows(""),
        ] {
            // Two columns of numbers can have other readings, and then the message names them.
            let mut reading = read(&text);
            if reading
                .records
                .iter()
                .chain(&reading.warnings)
                .any(|message| message.contains("`format edges`"))
            {
                reading = read_with(text.as_bytes(), &options("format=edges"));
            }
            let found =
                reading.records.iter().map(|record| record.trim_start_matches("G: ")).collect_vec();
            assert_eq!(found, [&expected], "{text}");
        }
    }
}

#[test]
fn cover_ideals_are_the_minimal_vertex_covers() {
    let random = &mut seeded(1);
    for (order, density) in itertools::iproduct!(1..10, [0.2, 0.5, 0.8]) {
        let edges = random_graph(random, order, density).edges().collect_vec();
        let covers = |set: &[usize]| edges.iter().all(|(u, v)| set.contains(u) || set.contains(v));
        let is_minimal = |set: &Vec<usize>| {
            covers(set) && !set.iter().any(|&v| covers(&crate::testing::without(set, v)))
        };
        let graph = crate::Graph::new(order, edges.iter().copied()).unwrap();
        let ideal = graph.cover_ideal(&Budget::default()).unwrap();
        let found =
            ideal.generators().map(|m| m.iter().map(|power| power.variable as usize).collect_vec());
        assert!(found.eq((0..order).powerset().filter(is_minimal).sorted()));
    }
}

#[test]
fn printing_and_reading_back_is_the_identity() {
    let random = &mut seeded(2);
    let names = "x y x1 x2 x_1 x_(1,2) x(1) y[2] ab a b α alpha I ring ideal x_a Bw A_1 x' o1 e2 dual vars for end";
    let names = names.split(' ').collect_vec();
    let by_name = |ideal: &Ideal| {
        let named = |power: &crate::Power| {
            (ideal.ring().variables()[power.variable as usize].clone(), power.exponent)
        };
        ideal.generators().map(|m| m.iter().map(named).sorted().collect_vec()).collect_vec()
    };
    let renamed = (0..3000).map(|_| {
        let n = random.random_range(1..5);
        let (q, support, top) =
            (random.random_range(0..4), random.random_range(0..=n), random.random_range(1..3));
        let ring = Ring::new(names.sample(random, n).map(|&name| name.into()).collect());
        random_ideal(random, n, q, support, top).extended_to(ring.into())
    });
    for ideal in assorted_ideals(3).into_iter().chain(renamed) {
        let again = read(&ideal.to_string());
        assert_eq!(
            again.ideals.iter().map(by_name).collect_vec(),
            [by_name(&ideal)],
            "{ideal}: {again:?}"
        );
    }
}

#[test]
fn the_short_cut_reads_only_what_the_grammar_reads_alike() {
    let pieces = [
        "x", "y", "X", "x1", "x2", "x10", "y3", "x0", "x01", "x1", "x2", "x_1", "x_2", "x1234567",
        "ab", "\0x",
    ];
    let signs = [
        "*",
        "*",
        "*",
        ", ",
        ",",
        "^2*",
        "^10, ",
        "^0*",
        "^1,",
        "",
        " ",
        " * ",
        ",\n ",
        "**",
        "^12345678901,",
    ];
    let ring = Arc::new(Declared::from_list("y, x2, x, x_1, ab, X, x10").unwrap());
    at_every_width(|| {
        let (random, mut plain, mut taken) = (&mut seeded(3), PlainReader::default(), 0);
        for round in 0..20_000 {
            let some = |random: &mut Random| {
                [*pieces.choose(random).unwrap(), *signs.choose(random).unwrap()]
            };
            let mut text: String =
                (0..random.random_range(0..5)).flat_map(|_| some(random)).collect();
            text += pieces.choose(random).unwrap();
            // Past 64 variables, and past the 512 that are remembered.
            if round % 50 == 0 {
                text = (0..random.random_range(1..90))
                    .map(|_| format!("x{}*y^2", random.random_range(0..900)))
                    .join(", ");
            }
            let declared = (round / 5000 == 1).then_some(&ring);
            let Some((found, generators)) = plain.read(text.as_bytes(), declared) else { continue };
            let scope = evaluation::Scope { ring: declared.cloned().map(Ok), ..Default::default() };
            let slow = script::alone::read(&text, &scope, &Budget::default());
            assert_eq!(
                Ideal::minimised(found, generators, &Budget::default()).ok().map(Arc::new),
                slow.and_then(|own| own.make(&Budget::default()))
                    .ok()
                    .map(|own| own.ideal().clone()),
                "{text:?}"
            );
            taken += 1;
        }
        assert!(taken > 2000, "{taken}");
    });
}

/// A comment at the end of each line keeps the short cuts from cutting it.
#[test]
fn lines_are_cut_alike_with_and_without_the_short_cut() {
    let pieces = [
        "x",
        "y1",
        "x2",
        "*",
        "*",
        "^2",
        ", ",
        ",",
        " ",
        ": ",
        ":",
        "a-1",
        "I",
        "_1",
        "2",
        "ideal",
        "x*y, y*z, z*w, w^2*x^3, x*z",
    ];
    at_every_width(|| {
        let random = &mut seeded(6);
        for _ in 0..1500 {
            let mut line = || {
                (0..random.random_range(1..7))
                    .map(|_| *pieces.choose(random).unwrap())
                    .collect::<String>()
            };
            let lines = ["x*y".into(), line(), line(), line()]
                .map(|line| line.trim_end().to_owned() + "\n");
            let (quick, slow) =
                (read(&lines.concat()), read(&lines.concat().replace('\n', " /* */\n")));
            assert_eq!(
                (quick.ideals, quick.records.len(), quick.digest),
                (slow.ideals, slow.records.len(), slow.digest),
                "{lines:?}"
            );
        }
    });
}

#[test]
fn graph6_gives_the_edges_of_its_definition() {
    at_every_width(|| {
        let (random, mut text, mut expected) = (&mut seeded(7), String::new(), Vec::new());
        for order in (0..=32).cycle().take(1000) {
            let graph = random_graph(random, order, 0.4);
            let bits = (0..order)
                .flat_map(|v| (0..v).map(move |u| (u, v)))
                .map(|(u, v)| graph.neighbours[u] >> v & 1)
                .collect_vec();
            let digits = bits
                .chunks(6)
                .map(|bits| (0..).zip(bits).map(|(at, bit)| bit << (5 - at)).sum::<u32>());
            let line: String = std::iter::once(order as u32)
                .chain(digits)
                .map(|digit| char::from(63 + digit as u8))
                .collect();
            assert_eq!(graph6::parse(line.as_bytes()), Ok(graph6::Graph::Small(graph.clone())));
            text.extend([&line, *["\n", "\n", "\r\n", "\n\n", " \n"].choose(random).unwrap()]);
            expected.push(graph.edge_ideal());
        }
        assert_eq!(read(&text).ideals, expected);
    });
}
