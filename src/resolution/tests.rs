//! The constructions against the definitions and the paper's formulas, and the checks against
//! complexes that are wrong on purpose.

use std::collections::BTreeMap;

use itertools::Itertools;
use rand::seq::SliceRandom;

use super::complex::FreeModule;
use super::product_laws::Laws;
use super::regularity::{self, Verdict};
use super::*;
use crate::ideal::polynomial::Polynomial;
use crate::ideal::{Mask, WideMask};
use crate::testing::{
    PROJECTIVE_PLANE, Plain, assorted_ideals, graded, ideal_with_cover, random_ideal, seeded,
    without,
};
use crate::{Budget, Characteristic, Ideal, Power};

const ZERO: Characteristic = Characteristic::ZERO;

fn build(ideal: &Ideal, kind: &Kind) -> Complex {
    Complex::new(ideal, kind, ZERO, &Budget::default()).unwrap()
}

fn basis(complex: &Complex) -> Vec<Vec<usize>> {
    complex
        .modules
        .iter()
        .flat_map(|module| &module.sets)
        .map(|set| set.elements().collect())
        .collect()
}

fn matrices(complex: &Complex) -> Vec<Vec<Vec<MatrixEntry>>> {
    complex
        .ranks()
        .into_iter()
        .enumerate()
        .map(|(i, rank)| (0..rank).map(|k| complex.boundary(i, k)).collect())
        .collect()
}

fn sparse(exponents: impl Iterator<Item = u64>) -> Vec<Power> {
    (0..)
        .zip(exponents)
        .filter(|entry| entry.1 > 0)
        .map(|(variable, exponent)| Power { variable, exponent })
        .collect()
}

fn sign(a: &[usize], b: &[usize]) -> i64 {
    if a.iter().any(|g| b.contains(g)) {
        0
    } else {
        1 - 2 * (itertools::iproduct!(a, b).filter(|(a, b)| a > b).count() as i64 % 2)
    }
}

fn union(a: &[usize], b: &[usize]) -> Vec<usize> {
    a.iter().chain(b).copied().sorted().dedup().collect()
}

/// m_A · m_B / m_T.
fn quotient(plain: &Plain, [a, b, t]: [&[usize]; 3]) -> Vec<Power> {
    sparse(itertools::izip!(plain.lcm(a), plain.lcm(b), plain.lcm(t)).map(|(a, b, t)| a + b - t))
}

/// (x1², …, xl², x1⋯xl) and one more generator: l + 1 is a gap of the first l.
fn paper_ideal(l: usize) -> Ideal {
    let (squares, product) =
        ((1..=l).map(|v| format!("x{v}^2")).join(", "), (1..=l).map(|v| format!("x{v}")).join("*"));
    format!("{squares}, {product}, x1*y^2").parse().unwrap()
}

#[test]
fn subcomplexes_have_the_defined_bases_and_the_taylor_differential() {
    for ideal in assorted_ideals(1).into_iter().step_by(3) {
        let plain = Plain::new(&ideal);
        let (pivot, full) =
            (plain.pivot().map(|found| found.0), plain.full_pivot().map(|found| found.0));
        type IsFace<'a> = &'a dyn Fn(&[usize]) -> bool;
        let cases: [(Kind, IsFace); 5] = [
            (Kind::Taylor, &|_| true),
            (Kind::PIVOT, &|set| {
                pivot.as_ref().is_none_or(|pivot| !pivot.iter().all(|g| set.contains(g)))
            }),
            (Kind::FullPivot(None), &|set| full.is_none_or(|h| !plain.covered(h, set))),
            (Kind::Lyubeznik(None), &|set| plain.is_lyubeznik(set)),
            (Kind::Scarf, &|set| plain.is_scarf(set)),
        ];
        for (kind, is_face) in cases {
            let complex = build(&ideal, &kind);
            assert_eq!(
                basis(&complex),
                plain.sets().filter(|set| is_face(set)).collect_vec(),
                "{kind:?} {ideal}"
            );
            for (i, columns) in matrices(&complex).into_iter().enumerate().skip(1) {
                let (position, column) = columns.into_iter().enumerate().next_back().unwrap();
                let set = complex.basis_set(i, position).unwrap();
                let term = |&j: &usize| {
                    (
                        without(&set, j),
                        sign(&[j], &without(&set, j)),
                        quotient(&plain, [&set, &[], &without(&set, j)]),
                    )
                };
                let found = column.into_iter().map(|entry| {
                    (
                        complex.basis_set(i - 1, entry.row).unwrap(),
                        entry.coefficient,
                        entry.monomial,
                    )
                });
                assert_eq!(found.collect_vec(), set.iter().rev().map(term).collect_vec());
            }
        }
    }
}

#[test]
fn every_kind_is_exact_and_only_the_minimal_ones_say_so() {
    let (random, budget) = (&mut seeded(2), &Budget::default());
    for ideal in
        assorted_ideals(2).into_iter().filter(|ideal| ideal.generators().len() < 10).step_by(2)
    {
        let mut order = (0..ideal.generators().len()).collect_vec();
        order.shuffle(random);
        let betti = ideal.betti_numbers(budget).unwrap().generic.totals();
        let order = Some(order);
        for kind in [
            Kind::PIVOT,
            Kind::FullPivot(None),
            Kind::Lyubeznik(order.clone()),
            Kind::BarileMacchia(order),
            Kind::Minimal,
            Kind::Scarf,
        ] {
            let complex = build(&ideal, &kind);
            let has_betti_ranks =
                complex.ranks().into_iter().map(crate::BigUint::from).collect_vec() == betti;
            match complex.obstruction() {
                None => assert!(
                    complex.verify(budget).unwrap().is_complete()
                        && complex.is_minimal() == has_betti_ranks,
                    "{kind:?} {ideal}"
                ),
                Some(found) => {
                    assert!(
                        kind == Kind::Scarf && !has_betti_ranks && complex.verify(budget).is_err()
                    );
                    let bits = &complex.polarised.bits;
                    let mask = WideMask::of((0..bits.len()).filter(|&bit| {
                        crate::ideal::divides(&bits[bit..=bit], &found.multidegree)
                    }));
                    let words = super::complex::padded(&mask, complex.polarised.words);
                    assert_eq!(
                        complex.homology_in(&words, &mut budget.meter()),
                        Ok(Some(found.homological_degree))
                    );
                }
            }
        }
    }
}

#[test]
fn minimal_resolutions_follow_the_field_and_need_no_subsets() {
    let budget = &Budget::default();
    let many: Ideal =
        crate::ideal::construction::power(&"E~~w".parse().unwrap(), 2, budget).unwrap();
    assert_eq!(many.generators().len(), 90);
    for (ideal, p) in [
        (PROJECTIVE_PLANE.parse().unwrap(), 2),
        (crate::testing::moore_space(3), 3),
        (crate::testing::moore_space(3), 0),
        (many, 0),
    ] {
        let field = Characteristic::new(p).unwrap();
        let complex = Complex::new(&ideal, &Kind::Minimal, field, budget).unwrap();
        assert!(complex.verify(budget).unwrap().is_complete() && complex.is_minimal());
        let places = complex
            .ranks()
            .into_iter()
            .enumerate()
            .flat_map(|(i, rank)| (0..rank).map(move |k| (i, k)));
        let degrees =
            places.map(|(i, k)| (i, crate::ideal::degree(&complex.multidegree(i, k)))).counts();
        assert_eq!(
            graded(ideal.betti_numbers(budget).unwrap().table(field)),
            degrees.into_iter().map(|(place, count)| (place, count as u64)).collect()
        );
    }
}

#[test]
fn matchings_give_the_direct_constructions_which_are_nested() {
    let random = &mut seeded(3);
    let ideals = (0..10)
        .flat_map(|k| {
            [random_ideal(random, 5, 7, 3, 2), ideal_with_cover(random, 7, 3 + k % 3, 14)]
        })
        .collect_vec();
    for ideal in ideals {
        let plain = Plain::new(&ideal);
        let Some((set, h)) = plain.pivot() else { continue };
        let along = |smaller: Vec<usize>, h: usize| {
            (!smaller.contains(&h)).then(|| [union(&smaller, &[h]), smaller])
        };
        let pivot_pairs = plain
            .sets()
            .filter(|other| set.iter().all(|g| other.contains(g)))
            .filter_map(|other| along(other, h))
            .collect_vec();
        let first_covered = |set: &[usize]| {
            (0..plain.0.len()).find(|&h| plain.covered(h, &set[set.partition_point(|&g| g <= h)..]))
        };
        let lyubeznik_pairs = plain
            .sets()
            .filter_map(|set| first_covered(&set).and_then(|h| along(set, h)))
            .collect_vec();
        for (pairs, kind) in [
            (pivot_pairs, Kind::PIVOT),
            (lyubeznik_pairs, Kind::Lyubeznik(None)),
            (plain.barile_macchia(), Kind::BarileMacchia(None)),
        ] {
            let (morse, direct) = (
                build(&ideal, &Kind::Morse(MorseMatching::new(&ideal, pairs).unwrap())),
                build(&ideal, &kind),
            );
            assert_eq!(
                (basis(&morse), matrices(&morse)),
                (basis(&direct), matrices(&direct)),
                "{kind:?} {ideal}"
            );
        }
        let order = [h].into_iter().chain((0..plain.0.len()).filter(|&g| g != h)).collect();
        let nested = [Kind::Lyubeznik(Some(order)), Kind::PIVOT, Kind::Taylor]
            .map(|kind| basis(&build(&ideal, &kind)));
        assert!(
            nested
                .array_windows()
                .all(|[smaller, larger]| smaller.iter().all(|set| larger.contains(set)))
        );
    }
}

#[test]
fn a_matching_that_is_none_is_refused_with_its_condition() {
    let ideal: Ideal = "a*b, a*c, a*d, b*c, b*d, c*d".parse().unwrap();
    let refusal = |pairs: &[[&[usize]; 2]]| {
        MorseMatching::new(&ideal, pairs.iter().map(|pair| pair.map(<[_]>::to_vec)))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(&[[&[0, 1, 3], &[0]]]).contains("no edge"));
    assert!(refusal(&[[&[0, 1, 6], &[0, 1]]]).contains("generator 7 is out of range"));
    assert!(
        refusal(&[[&[0, 1, 3], &[0, 1]], [&[0, 1, 3], &[0, 3]]])
            .contains("shares {1 2 4} with pair 1 (condition 1")
    );
    assert!(refusal(&[[&[0, 1], &[0]]]).contains("a*b*c and a*b (condition 2"));
    let cycle = refusal(&[
        [&[0, 1, 2, 5], &[0, 1, 5]],
        [&[0, 2, 3, 5], &[0, 2, 5]],
        [&[0, 1, 3, 5], &[0, 3, 5]],
    ]);
    assert!(
        cycle.contains("{1 2 6} -> {1 2 3 6} -> {1 3 6}") && cycle.contains("condition 3"),
        "{cycle}"
    );
}

#[test]
fn verification_fails_on_a_flipped_sign_and_on_a_missing_cell() {
    let (sound, budget) = (build(&paper_ideal(3), &Kind::PIVOT), &Budget::default());
    for degree in 1..sound.modules.len() {
        for entry in 0..sound.modules[degree].entries.len() {
            let mut flipped = sound.clone();
            flipped.modules[degree].entries[entry].1 *= -1;
            assert!(flipped.verify(budget).unwrap_err().to_string().contains("d^2 is not 0"));
        }
    }
    let mut short = sound.clone();
    let top: &mut FreeModule = short.modules.last_mut().unwrap();
    top.ends.pop();
    top.multidegrees.pop();
    assert!(
        short.verify(budget).unwrap_err().to_string().contains("not exact in homological degree 3")
    );
}

/// The remark after Theorem 4.2, with `correction` as a factor of its third case.
fn papers_product(
    plain: &Plain,
    l: usize,
    correction: i64,
    a: &[usize],
    b: &[usize],
) -> Vec<ProductTerm> {
    let both = union(a, b);
    let term = |sign: i64, set: Vec<usize>| ProductTerm {
        monomial: quotient(plain, [a, b, &set]),
        sign,
        set,
    };
    let has_first = |count| (0..count).all(|g| both.contains(&g));
    if sign(a, b) == 0 || has_first(l + 1) {
        Vec::new()
    } else if !has_first(l) {
        vec![term(sign(a, b), both)]
    } else {
        (0..l)
            .rev()
            .map(|i| {
                term(
                    correction * sign(a, b) * sign(&[i], &without(&both, i)),
                    union(&without(&both, i), &[l]),
                )
            })
            .collect()
    }
}

#[test]
fn the_product_is_the_papers_with_its_sign_corrected() {
    let budget = &Budget::default();
    for l in 2..=4 {
        let (ideal, correction) = (paper_ideal(l), if l % 2 == 0 { -1 } else { 1 });
        let kind = Kind::Pivot { set: Some((0..l).collect()), gap: Some(l) };
        let (plain, algebra, complex) = (
            Plain::new(&ideal),
            DgAlgebra::new(&ideal, &kind, budget).unwrap(),
            build(&ideal, &kind),
        );
        for (a, b) in itertools::iproduct!(basis(&complex), basis(&complex)) {
            assert_eq!(
                algebra.product(&a, &b).unwrap(),
                papers_product(&plain, l, correction, &a, &b)
            );
        }
        let as_printed = |a: &WideMask, b: &WideMask| {
            papers_product(&plain, l, 1, &a.elements().collect_vec(), &b.elements().collect_vec())
        };
        let outcome =
            Laws { algebra: &algebra, complex: &complex, product: &as_printed }.check(budget);
        assert_eq!(outcome.is_err_and(|error| error.to_string().contains("Leibniz")), l % 2 == 0);
    }
}

#[test]
fn all_three_kinds_are_dg_algebras() {
    let (random, budget) = (&mut seeded(4), &Budget::default());
    for k in 0..6 {
        let ideal = if k % 2 == 0 {
            random_ideal(random, 4, 6, 3, 3)
        } else {
            ideal_with_cover(random, 5, 3, 12)
        };
        for kind in [Kind::Taylor, Kind::PIVOT, Kind::FullPivot(None), Kind::FullPivot(Some(1))] {
            assert!(
                DgAlgebra::new(&ideal, &kind, budget)
                    .unwrap()
                    .verify(budget)
                    .unwrap()
                    .is_complete()
            );
        }
    }
}

#[test]
fn a_sampled_check_says_so_and_still_finds_the_misprint() {
    let ideal: Ideal = format!("{}, a, b, c, d, e, f, g", paper_ideal(2)).parse().unwrap();
    let (plain, budget) = (Plain::new(&ideal), &Budget::default());
    let algebra = DgAlgebra::new(&ideal, &Kind::PIVOT, budget).unwrap();
    let verified = algebra.verify(budget).unwrap();
    assert!(!verified.is_complete() && verified.to_string().contains("sample"));
    let as_printed = |a: &WideMask, b: &WideMask| {
        papers_product(&plain, 2, 1, &a.elements().collect_vec(), &b.elements().collect_vec())
    };
    assert!(
        Laws { algebra: &algebra, complex: &build(&ideal, &Kind::PIVOT), product: &as_printed }
            .check(budget)
            .is_err()
    );
}

fn shamash(ideal: &Ideal, kind: &Kind, sequence: &str, length: usize) -> Shamash {
    Shamash::new(ideal, kind, sequence, length, ZERO, Regularity::Prove, &Budget::default())
        .unwrap()
}

#[test]
fn the_homotopies_are_the_three_cases_of_theorem_5_1() {
    for l in 2..=5 {
        let ideal = paper_ideal(l);
        let plain = Plain::new(&ideal);
        // Every generator gets a coefficient of its own.
        let sequence = (2..)
            .zip(ideal.generators())
            .map(|(c, m)| {
                format!("{c}*y*{}", crate::ideal::display_monomial(ideal.ring().variables(), m))
            })
            .join(" + ");
        let built = shamash(
            &ideal,
            &Kind::Pivot { set: Some((0..l).collect()), gap: Some(l) },
            &sequence,
            2,
        );
        let a = &built.coefficients[0];
        assert!(a.iter().all(|coefficient| !coefficient.is_zero()));
        for set in basis(&built.complex) {
            let mut expected: BTreeMap<Vec<usize>, Polynomial> = BTreeMap::new();
            let mut add = |sign: i64, j: usize, target: Vec<usize>| {
                let factor = Polynomial::signed_monomial(
                    ZERO,
                    sign,
                    &quotient(&plain, [&[j], &set, &target]),
                );
                expected
                    .entry(target)
                    .or_insert(Polynomial::zero(ZERO))
                    .add_product(&a[j], &factor)
                    .unwrap();
            };
            let t = (0..l).filter(|g| !set.contains(g)).exactly_one().ok();
            (0..plain.0.len())
                .filter(|&j| !set.contains(&j) && Some(j) != t)
                .for_each(|j| add(sign(&[j], &set), j, union(&set, &[j])));
            if let Some(t) = t.filter(|_| !set.contains(&l)) {
                for i in 0..l {
                    let rest = without(&union(&set, &[t]), i);
                    add(
                        (-1i64).pow(l as u32 + 1) * sign(&[t], &set) * sign(&[i], &rest),
                        t,
                        union(&rest, &[l]),
                    );
                }
            }
            expected.retain(|_, entry| !entry.is_zero());
            let position =
                built.complex.modules[set.len()].position(&WideMask::of(set.iter().copied()));
            let found = built.homotopies[0][set.len()][position].iter().map(|(row, entry)| {
                (built.complex.basis_set(set.len() + 1, *row).unwrap(), entry.clone())
            });
            assert_eq!(found.collect::<BTreeMap<_, _>>(), expected, "l = {l}, {set:?}");
        }
    }
}

#[test]
fn the_papers_last_formula_is_no_bound_and_the_corrected_one_is_sharp() {
    let built = shamash(&"w*x, x*y, y*z".parse().unwrap(), &Kind::PIVOT, "w^2*x^2 + y^2*z^2", 6);
    assert_eq!((built.ranks(), built.is_minimal()), (vec![1, 3, 3, 3, 3, 3, 3], true));
    // As printed, with q = 3, l = 2 and r = 1, each of the n/2 + 1 summands is the rank in degree n.
    let choose =
        |n: i64, k: i64| if (0..=n).contains(&k) { num_integer::binomial(n, k) } else { 0 };
    assert_eq!(
        [0, 1, 2, 3, 4].map(|n| (n / 2 + 1) * (choose(3, n) - choose(1, n - 2))),
        [1, 3, 4, 0, 0]
    );
}

#[test]
fn shamash_complexes_verify_until_a_homotopy_is_spoiled() {
    let (ideal, budget) = (paper_ideal(3), &Budget::default());
    for kind in [Kind::Taylor, Kind::PIVOT, Kind::FullPivot(None)] {
        let mut built =
            shamash(&ideal, &kind, "x1^3 - 1/2*x1*y^2, x2^4 + x1*x2*x3, (x3^2 + x2^2)*x3^3", 5);
        built.verify(budget).unwrap();
        let formula = crate::bounds::binomial::shamash_ranks(
            &DgAlgebra::new(&ideal, &kind, budget).unwrap().ranks(budget).unwrap(),
            3,
            5,
            budget,
        );
        assert_eq!(
            built.ranks().iter().map(|&rank| rank as u64).collect_vec(),
            crate::testing::small(&formula.unwrap())
        );
        let entry = &mut built.homotopies[1][2][0][0].1;
        entry.add(&entry.clone());
        assert!(built.verify(budget).unwrap_err().to_string().contains("verification failed"));
    }
}

#[test]
fn regularity_is_proved_refuted_or_left_open() {
    let decide = |text: &str, p| {
        let field = Characteristic::new(p).unwrap();
        let (ring, sequence) =
            crate::input::polynomials::sequence(text, &crate::Ring::default(), false, field)
                .unwrap();
        match regularity::decide(&sequence, &ring, field, &Budget::default()).unwrap() {
            Verdict::Regular(why) => format!("yes: {why}"),
            Verdict::NotRegular(why) => format!("no: {why}"),
            Verdict::Unknown => "open".into(),
        }
    };
    for (text, p, expected) in [
        ("x*y + x^3", 0, "yes: one nonzero"),
        ("x^2, y*z, w^5", 0, "yes: pairwise coprime monomials"),
        ("x*y, y*z", 0, "no: a1 and a2 have the common factor y"),
        ("x^5 + y^2, x^3 + y*z", 0, "yes: the leading monomials"),
        ("x^2 + y^2, x^2 - y^2", 0, "yes: homogeneous"),
        ("x^2 + y^2, x^2 - y^2", 2, "no: it has a syzygy of degree 2"),
        ("x^2 + y^2, x*y", 0, "yes: homogeneous"),
        ("(x + y)*x, (x + y)*y^2", 0, "no: it has a syzygy of degree 4"),
        ("x*y - z^2, x*w - y*z, y^2 - z*w", 0, "no: it has a syzygy of degree 3"),
        (
            "x^2 + y^3, x*y, y^2 + x^5",
            0,
            "no: a1, a2, a3 lie in an ideal generated by fewer than 3",
        ),
        ("x^2 + y^3, 2*x^2 + 2*y^3", 0, "no: a2 is a multiple of a1"),
        ("(x + y^2)*x, (x + y^2)*y", 0, "open"),
    ] {
        assert!(decide(text, p).starts_with(expected), "{text}: {}", decide(text, p));
    }
}
