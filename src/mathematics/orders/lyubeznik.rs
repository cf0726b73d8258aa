//! Lyubeznik resolutions through the lcm lattice, and the order that makes one minimal.
//!
//! If g is the first generator that divides b, the faces with lcm b are the sets A ∪ g, for the
//! faces A whose lcm c is not b but has lcm(c, g) = b. So an order matters to b only through g.
//! Letting each b choose its own g gives a least number of faces for each b, which is still at
//! least the Betti number there. What g costs beyond that is its *regret* at b.

use super::lattice::Lattice;
use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Mask, first_bits, ones};

pub(super) struct Regrets {
    pub lattice: Lattice,
    /// For each element, the generators that have a regret there.
    pub regretted: Vec<u64>,
    regrets: Vec<u64>,
}

impl Regrets {
    pub fn new<M: Mask>(masks: &[M], meter: &mut Meter) -> Result<Self, Limit> {
        let lattice = Lattice::new(masks, meter)?;
        let q = lattice.generators;
        meter.budget.reserve(2 * lattice.bytes(), "the lcm lattice")?;
        let (mut regrets, mut regretted) = (vec![0; lattice.len() * q], vec![0; lattice.len()]);
        for &element in &lattice.ascending {
            meter.spend(8 * q)?;
            let element = element as usize;
            let (faces, divisors) = (&mut regrets[element * q..][..q], lattice.divisors[element]);
            let least = ones(divisors).map(|g| faces[g]).min().unwrap_or(1);
            for g in ones(divisors) {
                faces[g] -= least;
                regretted[element] |= u64::from(faces[g] > 0) << g;
            }
            for g in ones(lattice.outside(element)) {
                regrets[lattice.join(element, g) * q + g] += least;
            }
        }
        Ok(Self { lattice, regretted, regrets })
    }

    pub fn bytes(&self) -> u64 {
        2 * self.lattice.bytes()
    }

    #[inline(always)]
    pub fn at(&self, element: usize, generator: usize) -> u64 {
        self.regrets[element * self.lattice.generators + generator]
    }

    /// The lexicographically first order without any regret. Placing a generator only takes
    /// elements away from those still to be served, so no choice has to be taken back.
    fn order_without_regret(&self, meter: &mut Meter) -> Result<Option<Vec<usize>>, Limit> {
        let (mut order, mut left) = (Vec::new(), first_bits(self.lattice.generators));
        while left != 0 {
            meter.spend(self.lattice.len())?;
            let elements = self.lattice.divisors.iter().zip(&self.regretted);
            let waiting = elements.filter(|(divisors, _)| divisors.is_subset(&left));
            let allowed = waiting.fold(left, |allowed, (_, regretted)| allowed & !regretted);
            let Some(g) = ones(allowed).next() else { return Ok(None) };
            order.push(g);
            left.remove(g);
        }
        Ok(Some(order))
    }

    /// The differential has a unit entry exactly where a face has a bridge.
    fn is_minimal(&self, order: &[usize], meter: &mut Meter) -> Result<bool, Limit> {
        let lattice = &self.lattice;
        // Faces grow at the front: each with its lcm, and the position of its first member.
        let mut faces = vec![(0u64, 0, order.len())];
        while let Some((face, lcm, first)) = faces.pop() {
            meter.spend(4 * first + lattice.columns.len())?;
            if lattice.has_bridge(face) {
                return Ok(false);
            }
            let mut earlier = 0;
            for (position, &g) in order[..first].iter().enumerate() {
                let larger = lattice.join(lcm, g);
                if !lattice.divisors[larger].meets(&earlier) {
                    faces.push((face.with(g), larger, position));
                }
                earlier.insert(g);
            }
        }
        Ok(true)
    }
}

/// A minimal order has no regret, and all orders without regret have the same ranks.
pub(super) fn minimal_order<M: Mask>(
    masks: &[M],
    meter: &mut Meter,
) -> Result<Option<Vec<usize>>, Limit> {
    let regrets = Regrets::new(masks, meter)?;
    let Some(order) = regrets.order_without_regret(meter)? else { return Ok(None) };
    Ok(regrets.is_minimal(&order, meter)?.then_some(order))
}
