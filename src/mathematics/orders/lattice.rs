//! The lcm lattice, with each lcm held as the set of the generators that divide it.

use rustc_hash::FxHashMap;

use crate::Limit;
use crate::base::budget::Meter;
use crate::ideals::{Mask, first_bits, holders, ones};

/// Sets of generators fit in a word, and so does any number of such sets.
pub(super) const MAX_GENERATORS: usize = 63;

pub(super) struct Lattice {
    pub generators: usize,
    /// For each polarised bit, the generators that hold it. No two are equal.
    pub columns: Vec<u64>,
    /// The divisors of each element. Element 0 is the lcm of no generator.
    pub divisors: Vec<u64>,
    /// All elements, each after those that divide it.
    pub ascending: Vec<u32>,
    joins: Vec<u32>,
}

impl Lattice {
    pub fn new<M: Mask>(masks: &[M], meter: &mut Meter) -> Result<Self, Limit> {
        let q = masks.len();
        if q > MAX_GENERATORS {
            return Err(Limit::TooLarge(format!(
                "the search through all orders takes at most {MAX_GENERATORS} generators, not {q}"
            )));
        }
        let mut columns: Vec<u64> = holders(masks, meter)?;
        columns.retain(|&column| column != 0);
        columns.sort_unstable();
        columns.dedup();

        let (mut divisors, mut joins, mut ascending) = (vec![0], vec![0; q], Vec::new());
        let mut numbers = FxHashMap::with_capacity_and_hasher(32, Default::default());
        let mut missing = Vec::with_capacity(columns.len());
        // The elements that have so many divisors, as lists linked through `next`.
        let (mut heads, mut next) = ([None; MAX_GENERATORS + 1], vec![None]);
        heads[0] = Some(0u32);
        for size in 0..=q {
            while let Some(element) = heads[size] {
                meter.spend(q * (16 + columns.len()))?;
                if divisors.len() + q > u32::MAX as usize {
                    return Err(Limit::TooLarge("the lcm lattice has over 2^32 elements".into()));
                }
                meter.budget.reserve(Self::bytes_for(divisors.len() + q, q), "the lcm lattice")?;
                heads[size] = next[element as usize];
                ascending.push(element);
                let (set, row) = (divisors[element as usize], element as usize * q);
                missing.clear();
                missing.extend(columns.iter().filter(|&&column| column & set == 0));
                joins[row..row + q].fill(element);
                for g in ones(first_bits(q) & !set) {
                    let lacks = |column: u64| if column.contains(g) { 0 } else { column };
                    let larger = missing.iter().fold(first_bits(q), |all, &c| all & !lacks(c));
                    let number = *numbers.entry(larger).or_insert_with(|| {
                        let number = divisors.len() as u32;
                        divisors.push(larger);
                        joins.resize(joins.len() + q, 0);
                        next.push(heads[larger.size()].replace(number));
                        number
                    });
                    joins[row + g] = number;
                }
            }
        }
        Ok(Self { generators: q, columns, divisors, ascending, joins })
    }

    /// With the room that growing vectors take.
    fn bytes_for(elements: usize, generators: usize) -> u64 {
        elements as u64 * (80 + 8 * generators as u64)
    }

    pub fn bytes(&self) -> u64 {
        Self::bytes_for(self.len(), self.generators)
    }

    pub fn len(&self) -> usize {
        self.divisors.len()
    }

    /// The lcm of an element and a generator.
    #[inline(always)]
    pub fn join(&self, element: usize, generator: usize) -> usize {
        self.joins[element * self.generators + generator] as usize
    }

    /// The generators that do not divide an element.
    #[inline(always)]
    pub fn outside(&self, element: usize) -> u64 {
        first_bits(self.generators) & !self.divisors[element]
    }

    /// Whether some member of a set divides the lcm of the others.
    pub fn has_bridge(&self, set: u64) -> bool {
        let alone = self.columns.iter().map(|column| column & set).filter(|c| c.is_power_of_two());
        alone.fold(0, |needed, member| needed | member) != set
    }
}
