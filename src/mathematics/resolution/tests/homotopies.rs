//! Higher homotopies, the Eisenbud–Shamash ranks, and regularity.

use super::*;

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
                format!("{c}*y*{}", crate::ideals::display_monomial(ideal.ring().variables(), m))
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
        let formula = crate::mathematics::bounds::binomial::shamash_ranks(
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
            crate::read::polynomials::sequence(text, &crate::Ring::default(), false, field)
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
