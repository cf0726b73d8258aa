//! Checks a resolution over R = Q/I, in exact arithmetic.
//!
//! Let F be exact below degree n. Its cycles in degree n are then a syzygy module plus a free
//! summand of F_n. So they are generated in multidegrees of F_n and of Tor_{n+1}(Q/J, k), and it is
//! enough that F is exact in those. The latter are sums of lcms, by the change of rings spectral
//! sequence; the check lists these from the two ideals alone.

use std::collections::BTreeSet;

use itertools::{EitherOrBoth, Itertools};

use super::super::exactness::{FEWEST_SAMPLES, MOST_PAIRS, composite, failure};
use super::super::product_laws::{Chain, scaled, sum};
use super::super::{Verified, show_set};
use super::Iyengar;
use super::graded::{GradedModule, homology, product, reaches, steps};
use super::words::Words;
use crate::base::budget::Meter;
use crate::base::error::Result;
use crate::ideals::{Mask, Power, WideMask, display_monomial, divides};
use crate::{Budget, Ideal, Limit};

type Multidegrees = BTreeSet<Vec<Power>>;

/// Past this many pairs of basis elements of A, the second factors are only the first few.
const MOST_PRODUCTS: usize = 1 << 18;

impl Iyengar {
    /// Checks that φ is a map of DG algebras, that ∂² = 0 modulo I, and that the complex resolves
    /// Q/J in the degrees below its length.
    pub fn verify(&self, budget: &Budget) -> Result<Verified> {
        let bytes = self.modules.iter().map(GradedModule::bytes).sum();
        let budget = budget.beside(bytes, "the resolution")?;
        let (mut verified, meter) = (Verified::default(), &mut budget.meter());
        if let Some(words) = &self.words {
            words.check_phi(&mut verified, meter)?;
        }
        self.check_square(meter)?;
        verified.all("d^2 = 0 modulo I", self.ranks().iter().sum(), "basis elements");
        if let Some(last) = self.length.checked_sub(1) {
            self.check_cokernel(meter)?;
            let (count, is_complete) = self.check_exactness(&budget)?;
            let law = format!("exactness up to degree {last} in characteristic {}", self.field);
            verified.some(&law, count, "multidegrees that could have homology", is_complete);
        }
        Ok(verified)
    }

    fn check_square(&self, meter: &mut Meter) -> Result<()> {
        for degree in 1..self.modules.len() {
            let (module, below) = (&self.modules[degree], &self.modules[degree - 1]);
            for position in 0..module.rank() {
                let (multidegree, column) = (module.multidegree(position), module.column(position));
                let fails = |law: &str| {
                    Err(failure(format!("{law} in degree {degree}, column {}", position + 1)))
                };
                let is_nonzero = |module: &GradedModule, row: u32| {
                    reaches(module.multidegree(row as usize), multidegree, &self.over)
                };
                let square = composite(column, &below.matrix, self.field, meter)?;
                meter.spend((column.len() + square.len()) * steps(multidegree, &self.over))?;
                if !column.iter().all(|entry| is_nonzero(below, entry.0)) {
                    return fails("an entry is not multigraded, or lies in I,");
                }
                if square.into_iter().any(|row| is_nonzero(&self.modules[degree - 2], row)) {
                    return fails("d^2 is not 0 modulo I");
                }
            }
        }
        Ok(())
    }

    /// The entries of the first map must generate J with I.
    fn check_cokernel(&self, meter: &mut Meter) -> Result<()> {
        let mut entries = self.over.generators().collect_vec();
        for module in self.modules.get(1).into_iter() {
            let is_unit = |entry: &(u32, i64)| self.field.reduce(entry.1.into()) != 0;
            let nonzero = (0..module.rank()).filter(|&at| module.column(at).iter().any(is_unit));
            entries.extend(nonzero.map(|position| module.multidegree(position)));
        }
        let generators = self.ideal.generators().collect_vec();
        let mut agree = self.modules[0].rank() == 1 && self.modules[0].multidegree(0).is_empty();
        for (monomials, divisors) in [(&entries, &generators), (&generators, &entries)] {
            for monomial in monomials {
                meter.spend(8 * divisors.len() * monomial.len())?;
                agree &= divisors.iter().any(|divisor| divides(divisor, monomial));
            }
        }
        if agree { Ok(()) } else { Err(failure("the cokernel of the first map is not Q/J")) }
    }

    /// How many multidegrees were checked, and whether those were all.
    fn check_exactness(&self, budget: &Budget) -> Result<(usize, bool)> {
        let (zero, end) = (GradedModule::default(), self.length.min(self.modules.len()));
        let mut sums = Sums { bytes: 0, meter: budget.meter() };
        let (of_i, of_j) =
            (sums.lcms(&self.over, end.saturating_sub(1))?, sums.lcms(&self.ideal, end)?);
        let (mut bounds, mut count, mut is_complete) = (Vec::<Multidegrees>::new(), 0, true);
        for next in 0..=end {
            let mut bound = of_j.get(next).cloned().unwrap_or_default();
            for (size, lcms) in of_i.iter().enumerate().take(next).skip(1) {
                for (a, b) in itertools::iproduct!(lcms, &bounds[next - size - 1]) {
                    sums.insert(&mut bound, product(a, b)?)?;
                }
            }
            if let Some(degree) = next.checked_sub(1).filter(|&degree| degree > 0) {
                let three =
                    [degree - 1, degree, next].map(|i| self.modules.get(i).unwrap_or(&zero));
                let own = three[1].multidegrees().filter(|&own| !bound.contains(own));
                let all = bound.iter().map(Vec::as_slice).chain(own).collect_vec();
                let cells: usize = three.iter().map(|module| module.rank()).sum();
                let stride = all.len().div_ceil((MOST_PAIRS / cells).max(FEWEST_SAMPLES));
                is_complete &= stride == 1;
                let budget = budget.beside(sums.bytes, MULTIDEGREES)?;
                let meter = &mut budget.meter();
                for multidegree in all.into_iter().step_by(stride) {
                    count += 1;
                    if !homology(three, multidegree, 1, &self.over, self.field, meter)?.is_empty() {
                        return Err(failure(format!(
                            "the complex is not exact in homological degree {degree}, multidegree {}",
                            display_monomial(self.ring().variables(), multidegree)
                        )));
                    }
                }
            }
            bounds.push(bound);
        }
        Ok((count, is_complete))
    }
}

const MULTIDEGREES: &str = "the list of multidegrees";

/// Keeps account of sets of multidegrees.
struct Sums<'a> {
    bytes: u64,
    meter: Meter<'a>,
}

impl Sums<'_> {
    fn insert(&mut self, set: &mut Multidegrees, multidegree: Vec<Power>) -> Result<(), Limit> {
        let bytes = 128 + 32 * multidegree.len() as u64;
        self.bytes += bytes * u64::from(set.insert(multidegree));
        self.meter.spend(4 * bytes as usize)?;
        self.meter.budget.reserve(self.bytes, MULTIDEGREES)
    }

    /// For each k up to `most`, the lcms of k generators of which each enlarges that of the earlier
    /// ones. The Betti numbers over Q in degree k lie in these.
    fn lcms(&mut self, ideal: &Ideal, most: usize) -> Result<Vec<Multidegrees>, Limit> {
        let mut levels = vec![Multidegrees::from([Vec::new()])];
        while let Some(last) = levels.last().filter(|last| !last.is_empty() && levels.len() <= most)
        {
            let mut next = Multidegrees::new();
            for (lcm, generator) in itertools::iproduct!(last, ideal.generators()) {
                self.meter.spend(8 * lcm.len())?;
                if !divides(generator, lcm) {
                    let both =
                        lcm.iter().merge_join_by(generator, |a, b| a.variable.cmp(&b.variable));
                    let larger = |powers: EitherOrBoth<&Power>| *powers.reduce(Ord::max);
                    self.insert(&mut next, both.map(larger).collect())?;
                }
            }
            levels.push(next);
        }
        Ok(levels)
    }
}

impl Words {
    /// On the part of A that the words use. Once φ is seen to be multigraded, the laws are
    /// identities between scalars.
    fn check_phi(&self, verified: &mut Verified, meter: &mut Meter) -> Result<()> {
        let (a, x, one) = (&self.a, &self.x, &WideMask::default());
        let chain =
            |terms: Vec<(i64, WideMask)>| sum(terms.into_iter().map(|(sign, set)| (set, sign)));
        let phi = |set: &WideMask| chain(self.act(set, one));
        let extended = |chain: Chain, map: &dyn Fn(&WideMask) -> Chain| {
            sum(chain.into_iter().flat_map(|(set, scalar)| scaled(map(&set), scalar)))
        };
        let basis = a.start.modules.iter().flat_map(|module| &module.sets).collect_vec();
        let seconds = &basis[..basis.len().min((MOST_PRODUCTS / basis.len()).max(2))];
        let mut pairs = 0;
        for &left in &basis {
            let fails = |law: &str| Err(failure(format!("phi {law} on {}", show_set(left))));
            let (image, multidegree) = (phi(left), a.algebra.multidegree(left));
            let is_graded = |set: &WideMask| {
                x.algebra.is_basis(set)
                    && set.size() == left.size()
                    && divides(&x.algebra.multidegree(set), &multidegree)
            };
            if !image.keys().all(is_graded) || (left == one && image != [(one.clone(), 1)].into()) {
                return fails("does not keep the multigrading and the unit");
            }
            let boundary = extended(image.clone(), &|set| x.start.boundary_chain(set));
            if boundary != extended(a.start.boundary_chain(left), &phi) {
                return fails("does not commute with d");
            }
            for &right in seconds {
                meter.spend(4096)?;
                pairs += 1;
                let times_image = |set: &WideMask| {
                    extended(phi(right), &|other| chain(x.algebra.signs(set, other)))
                };
                let of_product = extended(chain(a.algebra.signs(left, right)), &phi);
                if of_product != extended(image.clone(), &times_image) {
                    return fails(&format!("does not keep the product with {}", show_set(right)));
                }
            }
        }
        let used = "basis elements of the Taylor resolution of Q/I that are used";
        verified.all("phi is multigraded and commutes with d", basis.len(), used);
        verified.some("phi(a b) = phi(a) phi(b)", pairs, "pairs", seconds.len() == basis.len());
        Ok(())
    }
}
