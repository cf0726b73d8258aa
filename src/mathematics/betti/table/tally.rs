//! Adds up multigraded Betti numbers by total degree.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{BettiNumbers, BettiTable, Entry, TABLE};
use crate::base::natural::Natural;
use crate::base::parallel;
use crate::ideals::Polarised;
use crate::kernels::truth_table::nonzero_positions;
use crate::mathematics::betti::homology::Homology;
use crate::{Budget, Limit};

/// Up to this many places, an array is quicker than a hash map.
const DENSE_PLACES: u128 = 1 << 12;

type Sparse = FxHashMap<(usize, u128), u64>;

pub(crate) struct Tally {
    /// Places for each homological degree, if they are held in `dense`; else 0.
    width: usize,
    dense: Vec<u64>,
    sparse: Sparse,
    /// What each prime adds to characteristic 0.
    torsion: BTreeMap<u64, Sparse>,
}

/// What each of the two degrees adds to a place.
#[derive(Clone, Copy)]
pub(crate) struct Strides {
    pub homological: u64,
    pub degree: u64,
}

pub(crate) struct Dense<'a> {
    width: usize,
    places: &'a mut [u64],
}

impl Dense<'_> {
    /// Both degrees are small, and each count stands for a cell that was visited, so nothing wraps.
    #[inline(always)]
    pub fn add(&mut self, homological: usize, degree: usize, count: u64) {
        self.add_at(homological.wrapping_mul(self.width).wrapping_add(degree), count);
    }

    /// At a place made with [`Tally::strides`], where a degree then has the stride 1.
    #[inline(always)]
    pub fn add_at(&mut self, place: usize, count: u64) {
        let sum = &mut self.places[place];
        *sum = sum.wrapping_add(count);
    }
}

impl Tally {
    /// For homological degrees up to `length` and degrees up to `top_degree`.
    pub fn new(length: usize, top_degree: u128) -> Self {
        let fits = (length as u128 + 1) * (top_degree + 1) <= DENSE_PLACES;
        let width = if fits { top_degree as usize + 1 } else { 0 };
        Self::with_shape(width, width * (length + 1))
    }

    pub fn for_ideal(polarised: &Polarised) -> Self {
        // No cell of a tree or of a Taylor complex has more members than there are generators,
        // and down a tree each lcm has more bits than the one before.
        let (q, bits) = (polarised.len(), polarised.bits.len());
        Self::new(if q <= 32 { q } else { q.min(bits) }, polarised.top_degree())
    }

    fn with_shape(width: usize, places: usize) -> Self {
        Self {
            width,
            dense: vec![0; places],
            sparse: FxHashMap::default(),
            torsion: BTreeMap::new(),
        }
    }

    pub fn empty_copy(&self) -> Self {
        Self::with_shape(self.width, self.dense.len())
    }

    #[inline(always)]
    pub fn add(&mut self, homological: usize, degree: u128, count: u64) {
        match self.dense() {
            Some(mut dense) => dense.add(homological, degree as usize, count),
            None => self.add_sparse(homological, degree, count),
        }
    }

    /// For homological degrees below 64.
    #[inline(always)]
    pub(crate) fn strides(&self) -> Strides {
        match self.width {
            0 => Strides { homological: 1, degree: 64 },
            width => Strides { homological: width as u64, degree: 1 },
        }
    }

    /// At a place made with the strides of a tally that has no array.
    pub(crate) fn add_at(&mut self, place: u64, count: u64) {
        self.add_sparse((place % 64) as usize, (place / 64).into(), count);
    }

    /// For hot loops, the array if there is one.
    #[inline(always)]
    pub fn dense(&mut self) -> Option<Dense<'_>> {
        (self.width > 0).then(|| Dense { width: self.width, places: &mut self.dense })
    }

    #[inline(never)]
    fn add_sparse(&mut self, homological: usize, degree: u128, count: u64) {
        if count > 0 {
            *self.sparse.entry((homological, degree)).or_default() += count;
        }
    }

    pub fn add_homology(&mut self, homology: &Homology, degree: u128) {
        homology.ranks.iter().for_each(|&(i, rank)| self.add(i, degree, rank));
        for &(i, prime) in &homology.torsion {
            for i in [i, i + 1] {
                *self.torsion.entry(prime).or_default().entry((i, degree)).or_default() += 1;
            }
        }
    }

    /// With the tables that it will become, one for each prime.
    #[inline]
    fn bytes(&self) -> u64 {
        (self.sparse.len() * (200 + 100 * self.torsion.len())) as u64
    }

    #[inline]
    pub fn reserve(&self, budget: &Budget) -> Result<(), Limit> {
        budget.reserve(self.bytes(), TABLE)
    }

    /// Calls `work` on each of `0..tasks`, with help from idle threads, and adds up what it counts.
    #[inline]
    pub fn share(
        &mut self,
        tasks: usize,
        budget: &Budget,
        work: impl Fn(&mut Self, usize, &Budget) -> Result<(), Limit> + Sync,
    ) -> Result<(), Limit> {
        if tasks < 2 {
            return (0..tasks).try_for_each(|task| work(self, task, budget));
        }
        let parts = parallel::share_with_memory(tasks, budget, || self.empty_copy(), work)?;
        parts.into_iter().try_for_each(|part| self.absorb(part, budget))
    }

    pub fn absorb(&mut self, mut other: Self, budget: &Budget) -> Result<(), Limit> {
        budget.reserve(self.bytes() + other.bytes(), TABLE)?;
        if self.sparse.len() < other.sparse.len() {
            std::mem::swap(&mut self.sparse, &mut other.sparse);
        }
        self.dense.iter_mut().zip(other.dense).for_each(|(sum, count)| *sum += count);
        let mut meter = budget.meter();
        let mut merge = |sums: &mut Sparse, more: Sparse| {
            more.into_iter().try_for_each(|(place, count)| {
                *sums.entry(place).or_default() += count;
                meter.spend(64)
            })
        };
        merge(&mut self.sparse, other.sparse)?;
        let mut torsion = other.torsion.into_iter();
        torsion.try_for_each(|(prime, extra)| merge(self.torsion.entry(prime).or_default(), extra))
    }

    pub fn finish(self, budget: &Budget) -> Result<BettiNumbers, Limit> {
        self.reserve(budget)?;
        let meter = &mut budget.meter();
        let entry = |((homological, degree), count)| Entry {
            homological,
            degree,
            value: Natural::Small(count),
        };
        let generic = if self.width > 0 {
            let nonzero =
                self.dense.iter().fold(0u32, |n, &count| n.wrapping_add((count != 0).into()));
            let mut entries = Vec::with_capacity(nonzero as usize);
            let (mut row_start, mut i) = (0, 0);
            for (start, places) in (0..).step_by(64).zip(self.dense.chunks(64)) {
                let mut nonzero = nonzero_positions(places);
                entries.extend((0..nonzero.count_ones()).map(|_| {
                    let place = start + nonzero.trailing_zeros() as usize;
                    nonzero &= nonzero.wrapping_sub(1);
                    // No homological degree is skipped, so this moves on by one row at most.
                    let is_past = place >= row_start + self.width;
                    row_start += std::hint::select_unpredictable(is_past, self.width, 0);
                    i += usize::from(is_past);
                    entry(((i, (place - row_start) as u128), self.dense[place]))
                }));
            }
            BettiTable::from_sorted(entries)
        } else {
            BettiTable::sum(self.sparse.into_iter().map(entry), meter)?
        };
        let mut exceptional = Vec::new();
        for (prime, extra) in self.torsion {
            let entries = generic.entries.iter().cloned().chain(extra.into_iter().map(entry));
            exceptional.push((prime, BettiTable::sum(entries, meter)?));
        }
        Ok(BettiNumbers { generic, exceptional })
    }
}
