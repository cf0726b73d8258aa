//! Exact arithmetic on cells. Whatever is undefined, such as 1/0 or ∞ − ∞, is an empty cell.

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::Signed;

use super::{Cell, Integer};
use crate::Limit;
use crate::base::budget::Meter;
use crate::base::rational::Rational;

/// One step of arithmetic cannot be interrupted, so these keep it short.
const MOST_BITS: u64 = 1 << 20;
const MOST_BITS_OF_FRACTION: u64 = 1 << 16;
pub(crate) const SIGNIFICANT_DIGITS: u32 = 6;

/// The rationals with both infinities, in their order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Number {
    Least,
    Finite(Rational),
    Greatest,
}

impl Number {
    fn sign(&self) -> i8 {
        self.cmp(&Self::Finite(Rational::ZERO)) as i8
    }

    fn infinite_sign(&self) -> i8 {
        if let Self::Finite(_) = self { 0 } else { self.sign() }
    }
}

impl Cell<'_> {
    /// Yes is 1, and no is 0.
    #[inline]
    pub fn number(&self) -> Option<Number> {
        Some(match self {
            Self::Integer(number) => Number::Finite(number.into()),
            Self::Fraction(number) | Self::Decimal(number) => Number::Finite(number.clone()),
            Self::Boolean(holds) => Number::Finite(Rational::Small((*holds).into(), 1)),
            Self::Infinity => Number::Greatest,
            Self::NegativeInfinity => Number::Least,
            _ => return None,
        })
    }

    /// The number, or the yes or no, that a table writes like this.
    pub fn from_text(text: &str) -> Option<Self> {
        Some(match text {
            "" => Self::Empty,
            "inf" => Self::Infinity,
            "-inf" => Self::NegativeInfinity,
            "true" | "false" => Self::Boolean(text == "true"),
            _ if text.contains(['.', 'e', 'E']) => Self::Decimal(Rational::parse(text)?),
            _ => Rational::parse(text)?.into(),
        })
    }

    pub(super) fn bits(&self) -> u64 {
        match self {
            Self::Integer(number) => number.bits(),
            Self::Fraction(number) | Self::Decimal(number) => number.bits(),
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Plus,
    Minus,
    Times,
    Over,
    Power,
    Binomial,
}

/// Call before a number of about so many bits is made.
fn admit(bits: u64, most: u64, meter: &mut Meter) -> Result<(), Limit> {
    if bits > most {
        let kind = if most == MOST_BITS { "a number" } else { "a fraction" };
        return Err(Limit::TooLarge(format!(
            "{kind} has more binary digits than the limit of {most}"
        )));
    }
    meter.spend((bits * (bits >> 7)) as usize)
}

impl Arithmetic {
    #[inline(always)]
    pub fn apply(
        self,
        left: &Cell,
        right: &Cell,
        meter: &mut Meter,
    ) -> Result<Cell<'static>, Limit> {
        if let (Cell::Integer(Integer::Small(a)), Cell::Integer(Integer::Small(b))) = (left, right)
            && let Some(result) = match self {
                Self::Plus => a.checked_add(*b),
                Self::Minus => a.checked_sub(*b),
                Self::Times => a.checked_mul(*b),
                _ => None,
            }
        {
            return Ok(Integer::Small(result).into());
        }
        self.of_any(left, right, meter)
    }

    fn of_any(self, left: &Cell, right: &Cell, meter: &mut Meter) -> Result<Cell<'static>, Limit> {
        let bits = left.bits() + right.bits();
        match (self, left, right) {
            (Self::Plus, Cell::Integer(a), Cell::Integer(b)) => return Ok(a.plus(b).into()),
            (Self::Minus, Cell::Integer(a), Cell::Integer(b)) => return Ok(a.minus(b).into()),
            (Self::Times, Cell::Integer(a), Cell::Integer(b)) => {
                return admit(bits, MOST_BITS, meter).map(|()| a.times(b).into());
            }
            (Self::Binomial, Cell::Integer(n), Cell::Integer(k)) => return binomial(n, k, meter),
            (Self::Power, base, Cell::Integer(exponent)) => return power(base, exponent, meter),
            _ => {}
        }
        let (Some(left), Some(right)) = (left.number(), right.number()) else {
            return Ok(Cell::Empty);
        };
        if let (Number::Finite(a), Number::Finite(b)) = (&left, &right) {
            admit(bits, MOST_BITS_OF_FRACTION, meter)?;
            let result = match self {
                Self::Plus => Some(a.plus(b)),
                Self::Minus => Some(a.minus(b)),
                Self::Times => Some(a.times(b)),
                Self::Over => a.over(b),
                Self::Power | Self::Binomial => None,
            };
            return Ok(result.map_or(Cell::Empty, Cell::from));
        }
        Ok(infinity(match self {
            Self::Plus => left.infinite_sign() + right.infinite_sign(),
            Self::Minus => left.infinite_sign() - right.infinite_sign(),
            Self::Over if left.infinite_sign() == 0 => return Ok(Integer::ZERO.into()),
            Self::Over if right.infinite_sign() != 0 => 0,
            Self::Times | Self::Over => left.sign() * right.sign(),
            Self::Power if right == Number::Greatest => {
                (left > Number::Finite(Rational::Small(1, 1))).into()
            }
            Self::Power | Self::Binomial => 0,
        }))
    }
}

fn infinity(sign: i8) -> Cell<'static> {
    match sign {
        0 => Cell::Empty,
        1.. => Cell::Infinity,
        _ => Cell::NegativeInfinity,
    }
}

/// 0^0 is 1, as in a polynomial.
fn power(base: &Cell, exponent: &Integer, meter: &mut Meter) -> Result<Cell<'static>, Limit> {
    let (one, is_negative) = (Cell::from(1u64), *exponent < Integer::ZERO);
    // Past this, a power that is not too large depends only on the parity.
    let size = match exponent.to_word().and_then(|k| u32::try_from(k.unsigned_abs()).ok()) {
        Some(size) => size,
        None => u32::MAX - u32::from(exponent.to_big().is_even()),
    };
    let positive = match (base, base.number()) {
        (_, None) => Cell::Empty,
        (Cell::Integer(base), _) => match base.to_word().and_then(|base| base.checked_pow(size)) {
            Some(small) => Integer::Small(small).into(),
            None => {
                admit((base.bits() - 1).saturating_mul(size.into()), MOST_BITS, meter)?;
                base.to_big().pow(size).into()
            }
        },
        (_, Some(Number::Finite(base))) => {
            admit((base.bits() - 1).saturating_mul(size.into()), MOST_BITS_OF_FRACTION, meter)?;
            base.power(size).into()
        }
        _ if size == 0 => one.clone(),
        (_, Some(infinite)) => infinity(infinite.sign().pow(size % 2)),
    };
    if is_negative { Arithmetic::Over.apply(&one, &positive, meter) } else { Ok(positive) }
}

/// As in Macaulay2: n(n − 1)⋯(n − k + 1)/k! for any n, and 0 for a negative k.
fn binomial(n: &Integer, k: &Integer, meter: &mut Meter) -> Result<Cell<'static>, Limit> {
    if *k < Integer::ZERO || (*n >= Integer::ZERO && k > n) {
        return Ok(Integer::ZERO.into());
    }
    if let (Some(n @ 0..=60), Some(k)) = (n.to_word(), k.to_word()) {
        return Ok(Integer::Small(num_integer::binomial(n, k)).into());
    }
    let (n, k) = (n.to_big(), k.to_big());
    let (sign, n) =
        if n.is_negative() { (if k.is_odd() { -1 } else { 1 }, &k - n - 1) } else { (1, n) };
    let k: BigInt = (&n - &k).min(k);
    let factors = u64::try_from(&k).unwrap_or(u64::MAX);
    let bits_for_each = (&n / k.max(1.into())).bits() + 1;
    admit(factors.saturating_mul(bits_for_each), MOST_BITS, meter)?;
    let mut product = BigInt::from(sign);
    for done in 0..factors {
        meter.spend((product.bits() / 8 * (1 + n.bits() / 64)) as usize)?;
        product = product * (&n - done) / (done + 1);
    }
    Ok(product.into())
}

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rounding {
    Abs,
    Floor,
    Ceil,
    Decimal,
}

impl Rounding {
    pub fn apply(self, cell: &Cell, meter: &mut Meter) -> Result<Cell<'static>, Limit> {
        let Some(number) = cell.number() else { return Ok(Cell::Empty) };
        Ok(match (self, cell, &number) {
            (Self::Abs, ..) if number.sign() < 0 => {
                Arithmetic::Minus.apply(&Integer::ZERO.into(), cell, meter)?
            }
            (Self::Decimal, _, Number::Finite(number)) => {
                admit(number.bits(), MOST_BITS_OF_FRACTION, meter)?;
                Cell::Decimal(number.rounded(SIGNIFICANT_DIGITS))
            }
            (Self::Floor | Self::Ceil, Cell::Fraction(number) | Cell::Decimal(number), _) => {
                let goes_up = self == Self::Ceil && number.to_integer().is_none();
                number.floor().plus(&Rational::Small(goes_up.into(), 1)).into()
            }
            (_, Cell::Decimal(number), _) => number.clone().into(),
            _ => cell.single(),
        })
    }
}
