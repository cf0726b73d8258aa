//! Seeded expressions, each made together with its value by the plainest of evaluators.

use itertools::Itertools;
use num_traits::{One, Signed, Zero};
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::testing::{Random, random_ideal, seeded};
use crate::{BigInt, BigRational, Budget, Column, Ideal, Parameters, Value};

/// `None` is an empty cell.
type Number = Option<BigRational>;
/// From the values of the variables of the ranges round it.
type Meaning<T> = Box<dyn Fn(&[i64]) -> T>;

fn value(text: &str, ideal: &Ideal) -> Value {
    let column: Column = text.parse().unwrap_or_else(|error| panic!("{text}: {error}"));
    column.value(ideal, &Parameters::default(), &Budget::default()).unwrap()
}

fn whole(number: impl Into<BigInt>) -> BigRational {
    BigRational::from_integer(number.into())
}

fn as_value(number: Number) -> Value {
    match number {
        None => Value::Empty,
        Some(number) if number.is_integer() => Value::Integer(number.to_integer()),
        Some(number) => Value::Fraction(number),
    }
}

struct Maker {
    random: Random,
    /// The Betti numbers and the regularity of the first three powers.
    powers: Vec<(Vec<BigInt>, u128)>,
    variables: usize,
}

impl Maker {
    /// A whole number from −2 to 4.
    fn small(&mut self) -> (String, Meaning<i64>) {
        if self.variables > 0 && self.random.random_bool(0.6) {
            let place = self.random.random_range(0..self.variables);
            return (format!("k{place}"), Box::new(move |variables| variables[place]));
        }
        let number = self.random.random_range(-2..=4);
        (
            if number < 0 { format!("({number})") } else { number.to_string() },
            Box::new(move |_| number),
        )
    }

    fn atom(&mut self) -> (String, Meaning<Number>) {
        let power = self.random.random_range(1..=3);
        let (betti, reg) = self.powers[power - 1].clone();
        let constant = |text, number: BigInt| -> (String, Meaning<Number>) {
            (text, Box::new(move |_| Some(whole(number.clone()))))
        };
        match self.random.random_range(0..7) {
            0 => constant(format!("reg(I^{power})"), reg.into()),
            1 => constant(format!("sum(betti(I^{power}))"), betti.iter().sum()),
            2 => constant(format!("length(betti(I^{power}))"), betti.len().into()),
            // Round the ends of a machine word.
            3 => {
                let bits = [31, 32, 62, 63, 64].choose(&mut self.random).unwrap();
                let number = (BigInt::one() << bits) - self.random.random_range(0..2);
                constant(BigInt::to_string(&number), number)
            }
            4 => {
                let (text, place) = self.small();
                let entry = move |variables: &[i64]| {
                    let entry = usize::try_from(place(variables)).ok().and_then(|i| betti.get(i));
                    Some(whole(entry.cloned().unwrap_or_default()))
                };
                (format!("betti(I^{power})[{text}]"), Box::new(entry))
            }
            _ => {
                let (text, number) = self.small();
                (text, Box::new(move |variables| Some(whole(number(variables)))))
            }
        }
    }

    /// A term, followed by the range of its variable; and the values of the term over that.
    fn range<T: 'static>(
        &mut self,
        term: impl FnOnce(&mut Self) -> (String, Meaning<T>),
    ) -> (String, Meaning<Vec<T>>) {
        let ((from, first), (to, last)) = (self.small(), self.small());
        self.variables += 1;
        let (text, term) = term(self);
        self.variables -= 1;
        let terms = move |outer: &[i64]| {
            (first(outer)..=last(outer)).map(|k| term(&[outer, &[k]].concat())).collect()
        };
        (format!("{text} for k{} in {from}..{to}", self.variables), Box::new(terms))
    }

    fn number(&mut self, depth: u32) -> (String, Meaning<Number>) {
        type Binary = fn(BigRational, BigRational) -> Number;
        const BINARY: [(&str, Binary); 7] = [
            ("(A + B)", |a, b| Some(a + b)),
            ("(A-B)", |a, b| Some(a - b)),
            ("(A*B)", |a, b| Some(a * b)),
            ("(A / B)", |a, b| (!b.is_zero()).then(|| a / b)),
            ("(1 - A - 2*B/3)", |a, b| Some(whole(1) - a - whole(2) * b / whole(3))),
            ("min(A, B)", |a, b| Some(a.min(b))),
            ("max(A,B)", |a, b| Some(a.max(b))),
        ];
        type Unary = fn(BigRational) -> Number;
        const UNARY: [(&str, Unary); 7] = [
            ("abs(A)", |a| Some(a.abs())),
            ("floor(A)", |a| Some(a.floor())),
            ("ceil(A)", |a| Some(a.ceil())),
            ("(-A)", |a| Some(-a)),
            ("(-A^2)", |a| Some(-a.pow(2))),
            ("(A^-1)", |a| (!a.is_zero()).then(|| a.recip())),
            ("binomial(floor(A),3)", |a| {
                Some((0..3).map(|k| (a.floor() - whole(k)) / whole(k + 1)).product())
            }),
        ];
        match self.random.random_range(0..if depth == 0 { 1 } else { 8 }) {
            0 => self.atom(),
            1 | 2 => {
                let (text, a) = self.number(depth - 1);
                let &(pattern, apply) = UNARY.choose(&mut self.random).unwrap();
                (pattern.replace('A', &text), Box::new(move |k| apply(a(k)?)))
            }
            3 => {
                let (text, terms) = self.range(|maker| maker.number(depth - 1));
                match self.random.random_range(0..3) {
                    0 => (format!("sum({text})"), Box::new(move |k| terms(k).into_iter().sum())),
                    1 => (format!("sum([{text}])"), Box::new(move |k| terms(k).into_iter().sum())),
                    _ => {
                        let all = move |k: &[i64]| terms(k).into_iter().collect::<Option<Vec<_>>>();
                        (format!("max({text})"), Box::new(move |k| all(k)?.into_iter().max()))
                    }
                }
            }
            _ => {
                let ((left, a), (right, b)) = (self.number(depth - 1), self.number(depth - 1));
                let &(pattern, apply) = BINARY.choose(&mut self.random).unwrap();
                let text = pattern.replace('A', &left).replace('B', &right);
                (text, Box::new(move |k| apply(a(k)?, b(k)?)))
            }
        }
    }

    /// Whether it is true; an empty cell is not.
    fn condition(&mut self, depth: u32) -> (String, Meaning<bool>) {
        let choice = self.random.random_range(0..if depth == 0 { 1 } else { 6 });
        if choice == 0 {
            let ((left, a), (right, b)) = (self.number(2), self.number(1));
            let sign = *["<", "<=", ">", ">=", "=", "!="].choose(&mut self.random).unwrap();
            let holds = move |k: &[i64]| match (sign, a(k), b(k)) {
                ("=", a, b) => a == b,
                ("!=", a, b) => a != b,
                (_, Some(a), Some(b)) => {
                    sign.contains(['<', '=', '>'][(a.cmp(&b) as i8 + 1) as usize])
                }
                _ => false,
            };
            return (format!("{left} {sign} {right}"), Box::new(holds));
        }
        if choice > 3 {
            let (text, terms) = self.range(|maker| maker.condition(depth - 1));
            return match choice {
                4 => (format!("all({text})"), Box::new(move |k| !terms(k).contains(&false))),
                _ => (format!("any({text})"), Box::new(move |k| terms(k).contains(&true))),
            };
        }
        let ((left, a), (right, b)) = (self.condition(depth - 1), self.condition(depth - 1));
        match choice {
            1 => (format!("({left} and {right})"), Box::new(move |k| a(k) && b(k))),
            2 => (format!("({left} or {right})"), Box::new(move |k| a(k) || b(k))),
            _ => (format!("(not {left} and {right})"), Box::new(move |k| !a(k) && b(k))),
        }
    }
}

fn makers() -> impl Iterator<Item = (Ideal, Maker)> {
    (0..20).map(|seed| {
        let (mut random, budget) = (seeded(seed), &Budget::default());
        let ideal = random_ideal(&mut random, 4, 4, 2, 3);
        let power = |k| {
            let betti = ideal.power(k, budget).unwrap().betti_numbers(budget).unwrap();
            let table = betti.table(Default::default());
            (table.totals().into_iter().map_into().collect(), table.regularity())
        };
        let powers = (1..=3).map(power).collect();
        (ideal, Maker { random, powers, variables: 0 })
    })
}

#[test]
fn numbers_have_the_values_of_a_plain_evaluator() {
    for (ideal, mut maker) in makers() {
        for _ in 0..200 {
            let (text, meaning) = maker.number(4);
            assert_eq!(value(&text, &ideal), as_value(meaning(&[])), "{text} for {ideal}");
        }
    }
}

#[test]
fn conditions_hold_where_a_plain_evaluator_says_so() {
    for (ideal, mut maker) in makers() {
        for _ in 0..100 {
            let (text, meaning) = maker.condition(3);
            let holds = value(&text, &ideal) == Value::Boolean(true);
            assert_eq!(holds, meaning(&[]), "{text} for {ideal}");
        }
    }
}

#[test]
fn containment_is_divisibility() {
    let random = &mut seeded(1);
    let sides = ["I", "I^2", "m*I", "radical(I)", "symbolic(I,2)", "m^3", "frobenius(I,2)", "I:m"];
    for _ in 0..10 {
        let ideal = random_ideal(random, 3, 4, 2, 2);
        let generators = |side: &str| match value(&format!("ideal({side})"), &ideal) {
            Value::Ideal(ideal) => crate::testing::Plain::new(&ideal).0,
            _ => vec![vec![0; 3]],
        };
        let within = |small, large| {
            let divides = |a: &Vec<u64>, b: &Vec<u64>| a.iter().zip(b).all(|(a, b)| a <= b);
            generators(small).iter().all(|b| generators(large).iter().any(|a| divides(a, b)))
        };
        for (a, b) in itertools::iproduct!(sides, sides) {
            let (below, above) = (within(a, b), within(b, a));
            for (sign, holds) in
                [("<=", below), (">=", above), ("<", below && !above), ("=", below && above)]
            {
                let text = format!("{a} {sign} {b}");
                assert_eq!(value(&text, &ideal), Value::Boolean(holds), "{text} for {ideal}");
            }
        }
    }
}

#[test]
fn damaged_expressions_are_refused_or_evaluated_without_a_panic() {
    let budget = Budget::default().with_memory(1 << 24);
    let mut refused = 0;
    for (ideal, mut maker) in makers() {
        for _ in 0..200 {
            let mut text = maker.condition(1).0;
            let place = maker.random.random_range(0..text.len());
            let pieces = ["", "(", "]", "I", "..", "^", "'", "é", " as ", ",", "betti", "inf", "m"];
            text.replace_range(place..=place, pieces.choose(&mut maker.random).unwrap());
            match text.parse::<Column>() {
                Ok(column) => _ = column.value(&ideal, &Parameters::default(), &budget),
                Err(_) => refused += 1,
            }
        }
    }
    assert!((2000..4000).contains(&refused), "{refused}");
}
