//! Betti numbers by going through every multidegree below the lcm of all generators.
//!
//! Those multidegrees form a box. A *page* of it fixes the exponents of the later variables, and
//! is settled 512 multidegrees at a time by [`koszul_matching`].

use std::cell::Cell;
use std::ops::Range;

use super::multidegree::Solver;
use super::tally::Tally;
use crate::ideal::{Grading, Mask, Polarised, first_bits, ones};
use crate::kernels::koszul_matching::{self, Factor, Frame, Lanes, MAX_VARIABLES, Tables};
use crate::kernels::truth_table::Block;
use crate::{Budget, Limit, parallel};

const PAGE_LANES: usize = 1 << 12;
const MAX_MULTIDEGREES: usize = 1 << 30;

/// The box of an ideal. Multidegrees are numbered in mixed radix, the first variable fastest.
pub(crate) struct MultidegreeBox<'a> {
    polarised: &'a Polarised,
    /// The polarised bits of each variable.
    pub levels: Vec<Range<usize>>,
    pub size: usize,
}

impl<'a> MultidegreeBox<'a> {
    pub fn new(polarised: &'a Polarised) -> Option<Self> {
        if polarised.words > 1 {
            return None;
        }
        let levels: Vec<_> = polarised.levels().collect();
        let size = levels.iter().try_fold(1usize, |size, bits| size.checked_mul(bits.len() + 1))?;
        (levels.len() <= MAX_VARIABLES && size <= MAX_MULTIDEGREES).then_some(Self {
            polarised,
            levels,
            size,
        })
    }

    /// An upper estimate of the vector operations that the whole box takes.
    pub fn cost(&self) -> usize {
        let n = self.levels.len();
        (self.size.div_ceil(512) * n) << n.min(4 + n / 2)
    }

    pub fn multidegree(&self, number: usize) -> u64 {
        multidegree(&self.levels, number)
    }

    pub fn count(
        &self,
        grading: &Grading<u64>,
        tally: &mut Tally,
        budget: &Budget,
    ) -> Result<(), Limit> {
        thread_local!(static SPARE: Cell<Page> = Cell::default());
        let mut lanes = 1;
        let fits = |bits: &&Range<usize>| {
            lanes *= bits.len() + 1;
            lanes <= PAGE_LANES
        };
        let (inner, outer) = self.levels.split_at(self.levels.iter().take_while(fits).count());
        let pages: usize = outer.iter().map(|bits| bits.len() + 1).product();
        let layout = Layout::new(self, grading, inner);
        let work = |tally: &mut Tally, page: usize| {
            let mut spare = SPARE.take();
            // The last pages are the hardest, so they go first.
            let fixed = multidegree(outer, pages - 1 - page);
            Solver::with(|solver| spare.count(&layout, fixed, solver, tally, budget))?;
            if spare.frame.len() <= 1 << 14 {
                SPARE.set(spare);
            }
            tally.reserve(budget)
        };
        let parts = parallel::share(pages, || tally.empty_copy(), work)?;
        parts.into_iter().for_each(|part| tally.absorb(part));
        Ok(())
    }
}

fn multidegree(levels: &[Range<usize>], mut number: usize) -> u64 {
    let mut mask = 0;
    for bits in levels {
        mask |= first_bits(number % (bits.len() + 1)) << bits.start;
        number /= bits.len() + 1;
    }
    mask
}

/// What all pages of one ideal share.
struct Layout<'a> {
    masks: &'a [u64],
    grading: &'a Grading<u64>,
    bits: usize,
    /// The bits of the variables that vary within a page.
    inner: &'a [Range<usize>],
    first_bits: Vec<usize>,
    /// The supports of the generators that have only first bits.
    non_faces: Vec<u32>,
    /// The generators that have some variable with several exponents.
    others: Vec<u64>,
    /// For each polarised bit, the factor that ends there.
    factors: Vec<Factor>,
}

impl<'a> Layout<'a> {
    fn new(
        shape: &'a MultidegreeBox,
        grading: &'a Grading<u64>,
        inner: &'a [Range<usize>],
    ) -> Self {
        let masks = &shape.polarised.masks[..];
        let mut variable_of = [0; 64];
        for (variable, bits) in shape.levels.iter().enumerate() {
            variable_of[bits.clone()].fill(variable);
        }
        let lasts = grading.corners(&first_bits(shape.polarised.bits.len()));
        let first_bits: Vec<_> = shape.levels.iter().map(|bits| bits.start).collect();
        let firsts = u64::of(first_bits.iter().copied());
        let only_bits = firsts & lasts;
        let factor = |reached: usize| {
            let variable = variable_of[reached];
            Factor {
                variable,
                reached,
                passed: Some(reached + 1).filter(|&bit| bit < shape.levels[variable].end),
            }
        };
        let support = |mask: &u64| ones(*mask).map(|bit| 1 << variable_of[bit]).sum();
        Self {
            masks,
            grading,
            bits: shape.polarised.bits.len(),
            inner,
            non_faces: masks.iter().filter(|mask| mask.is_subset(&firsts)).map(support).collect(),
            others: masks.iter().filter(|mask| !mask.is_subset(&only_bits)).copied().collect(),
            factors: (0..shape.polarised.bits.len()).map(factor).collect(),
            first_bits,
        }
    }
}

#[derive(Default)]
struct Page {
    /// The shape that `lanes` and `having` were made for; ideals of a sweep tend to share it.
    inner: Vec<Range<usize>>,
    lanes: Vec<u64>,
    /// For each block of lanes and each polarised bit, the lanes that have it.
    having: Vec<[Block; 65]>,
    frame: Frame,
    tables: Tables,
}

impl Page {
    fn take_shape(&mut self, inner: &[Range<usize>]) {
        if self.inner == inner && !self.lanes.is_empty() {
            return;
        }
        self.inner = inner.to_vec();
        self.lanes = vec![0];
        for bits in inner {
            let known = self.lanes.len();
            for level in 1..=bits.len() {
                self.lanes.extend_from_within(..known);
                self.lanes[level * known..]
                    .iter_mut()
                    .for_each(|lane| *lane |= first_bits(level) << bits.start);
            }
        }
        self.having.resize(self.lanes.len().div_ceil(512), [Block::FULL; 65]);
        let bits = inner.last().map_or(0, |bits| bits.end);
        for (lanes, having) in self.lanes.chunks(512).zip(&mut self.having) {
            koszul_matching::transpose(lanes, &mut having[..bits]);
        }
    }

    fn count(
        &mut self,
        layout: &Layout,
        fixed: u64,
        solver: &mut Solver<u64>,
        tally: &mut Tally,
        budget: &Budget,
    ) -> Result<(), Limit> {
        budget.check()?;
        let mut meter = budget.meter();
        self.take_shape(layout.inner);
        let inner_bits = layout.inner.last().map_or(0, |bits| bits.end);
        let reachable = fixed | first_bits(inner_bits);
        let variables = layout
            .first_bits
            .iter()
            .rfold(0, |set, &bit| set << 1 | u32::from(reachable.contains(bit)));
        self.frame.rebuild(variables, &layout.non_faces, &mut meter)?;
        for mask in layout.others.iter().filter(|mask| mask.is_subset(&reachable)) {
            let factors = ones(layout.grading.corners(mask)).map(|bit| layout.factors[bit]);
            self.frame.exclude(factors, &mut meter)?;
        }
        let firsts = u64::of(layout.first_bits.iter().copied());

        for (lanes, having) in self.lanes.chunks(512).zip(&mut self.having) {
            for (bit, lanes) in having.iter_mut().enumerate().take(layout.bits).skip(inner_bits) {
                *lanes = if fixed.contains(bit) { Block::FULL } else { Block::default() };
            }
            let used = Block::first(lanes.len());
            let block = Lanes { used, having, first_bits: &layout.first_bits };
            let open = koszul_matching::settle(
                &self.frame,
                &block,
                &mut self.tables,
                &mut meter,
                #[inline(always)]
                |lane, size, count| {
                    let multidegree = lanes[lane] | fixed;
                    tally.add(
                        (multidegree & firsts).size() - size,
                        layout.grading.degree(&multidegree),
                        count,
                    );
                },
            )?;
            for (word, &open) in open.0.iter().enumerate() {
                for multidegree in ones(open).map(|bit| lanes[64 * word + bit] | fixed) {
                    let homology =
                        solver.betti(layout.masks, layout.grading, &multidegree, &mut meter)?;
                    tally.add_homology(&homology, layout.grading.degree(&multidegree));
                }
            }
        }
        Ok(())
    }
}
