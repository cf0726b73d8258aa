//! Betti numbers by Hochster's formula, from a walk through the complexes of [`restrictions`].
//!
//! Homology made of k-vertex faces in the restriction to W adds to β_{|W|−k, |W|}. This is the
//! route for complexes on which a matching leaves much to cancel.
//!
//! [`restrictions`]: super::restrictions

use super::restrictions::{COMPLEXES, Cancellation, Cell, Complex};
use crate::base::{parallel, sorting};
use crate::ideals::{Mask, Polarised};
use crate::kernels::with_native_instructions;
use crate::mathematics::betti::homology::listed_complex;
use crate::mathematics::betti::table::BettiNumbers;
use crate::mathematics::betti::table::tally::Tally;
use crate::{Budget, Limit};

const MAX_VERTICES: usize = 32;
/// The choices for at most this many of the last vertices are the tasks for threads.
const TASK_VERTICES: usize = 8;

/// With more faces, the first steps would take gigabytes.
const MOST_FACES: usize = 1 << 23;

/// About how many multidegrees can be solved one by one in the time that this route takes. It
/// takes a fixed time for each, and the solver one that grows with a typical subset's table.
pub(super) fn break_even(polarised: &Polarised, variables: usize) -> usize {
    let applies = polarised.bits.len() == variables && variables <= MAX_VERTICES;
    if applies
        && polarised.counts_bits()
        && crate::mathematics::betti::Route::VertexByVertex.is_on()
    {
        45 << (2 * variables / 5)
    } else {
        usize::MAX
    }
}

/// For a squarefree ideal in at most 32 variables. `None` if its complex is too large.
pub(crate) fn betti_numbers(
    polarised: &Polarised,
    budget: &Budget,
) -> Result<Option<BettiNumbers>, Limit> {
    let vertices = polarised.bits.len();
    let mut tally = Tally::new(vertices, vertices as u128);
    let root = Root::new(&polarised.masks, vertices, budget);
    match root.and_then(|root| root.map(|root| root.count(&mut tally, budget)).transpose()) {
        Ok(Some(())) => tally.finish(budget).map(Some),
        Ok(None) | Err(Limit::Memory { .. }) => Ok(None),
        Err(limit) => Err(limit),
    }
}

/// The vertices that are decided first have the highest numbers.
struct Root {
    vertices: usize,
    complex: Complex,
}

impl Root {
    fn new(masks: &[u64], vertices: usize, budget: &Budget) -> Result<Option<Self>, Limit> {
        let mut meter = budget.meter();
        // Most cells cancel at a vertex that is in few generators.
        let order = listed_complex::rarest_first(masks, &mut meter)?;
        let renumbered =
            |mask: &u64| order.iter().fold(0, |set, &v| set << 1 | u32::from(mask.contains(v)));
        let mut nonfaces: Vec<u32> = masks.iter().map(renumbered).collect();
        sorting::sort_by(&mut nonfaces, u32::cmp, &mut meter)?;
        let complex = Complex::of_faces(vertices, &nonfaces, MOST_FACES, &mut meter)?;
        Ok(complex.map(|complex| Self { vertices, complex }))
    }

    fn count(&self, tally: &mut Tally, budget: &Budget) -> Result<(), Limit> {
        let budget = &budget.beside(self.complex.bytes(), COMPLEXES)?;
        let shared = (self.vertices / 2).min(TASK_VERTICES);
        let start = || Walk::new(self, tally.empty_copy());
        // The last tasks are the hardest, so they go first.
        let work = |walk: &mut Walk, task: usize, budget: &Budget| {
            walk.run(shared, ((1 << shared) - 1 - task as u32) << (self.vertices - shared), budget)
        };
        for walk in parallel::share_with_memory(1 << shared, budget, start, work)? {
            tally.absorb(walk.finish(), budget)?;
        }
        Ok(())
    }
}

struct Walk<'a> {
    root: &'a Root,
    /// For each vertex, the complex after taking it in.
    complexes: Vec<Complex>,
    /// For each vertex of the tasks, the vertices taken in that complex, if it is whole.
    known: [Option<u32>; MAX_VERTICES],
    cancellation: Cancellation,
    counts: RestrictionTally,
    tally: Tally,
}

/// Homology classes by the vertices that are free, the vertices that are taken, and the size of
/// their faces. A class is one of each restriction that adds free vertices to those taken.
struct RestrictionTally {
    side: usize,
    classes: Vec<u64>,
}

impl RestrictionTally {
    #[inline(always)]
    fn add(&mut self, free: usize, taken: usize, size: usize) {
        self.classes[(free * self.side + taken) * self.side + size] += 1;
    }
}

impl<'a> Walk<'a> {
    fn new(root: &'a Root, tally: Tally) -> Self {
        let side = root.vertices + 1;
        Self {
            root,
            complexes: (0..root.vertices).map(|_| Complex::default()).collect(),
            known: [None; MAX_VERTICES],
            cancellation: Cancellation::default(),
            counts: RestrictionTally { side, classes: vec![0; side * side * side] },
            tally,
        }
    }

    fn finish(mut self) -> Tally {
        let side = self.counts.side;
        for (place, &classes) in self.counts.classes.iter().enumerate().filter(|c| *c.1 > 0) {
            let (free, taken, size) = (place / side / side, place / side % side, place % side);
            for added in 0..=free {
                let ways = num_integer::binomial(free as u64, added as u64);
                self.tally.add(taken + added - size, (taken + added) as u128, ways * classes);
            }
        }
        self.tally
    }

    /// Counts the restrictions that have just `chosen` among the last `shared` vertices.
    fn run(&mut self, shared: usize, chosen: u32, budget: &Budget) -> Result<(), Limit> {
        budget.check()?;
        let (undecided, mut taken) = (self.root.vertices - shared, 0);
        for v in (undecided..self.root.vertices).rev().filter(|v| chosen >> v & 1 == 1) {
            let is_known = self.known[v] == Some(taken | 1 << v);
            self.known[v] = None;
            if !is_known && !self.take_in(taken, v, false, budget)? {
                return self.solve_each(taken, chosen, undecided, budget);
            }
            taken |= 1 << v;
            self.known[v] = Some(taken);
        }
        self.descend(chosen, undecided, budget)
    }

    /// Counts the restrictions that add some of the first `undecided` vertices to `taken`.
    fn descend(&mut self, taken: u32, undecided: usize, budget: &Budget) -> Result<(), Limit> {
        let complex = complex_of(self.root, &self.complexes, taken);
        if complex.cells.is_empty() {
            return Ok(());
        }
        let (own, size) = (complex.within(0), taken.count_ones() as usize);
        if complex.is_split(own) {
            complex.cells[..own]
                .iter()
                .for_each(|cell| self.counts.add(0, size, cell.size as usize));
        } else {
            let homology = complex.homology(0, &mut budget.meter())?;
            self.tally.add_homology(&homology.reflected(size), size as u128);
        }
        for v in 0..undecided {
            if self.take_in(taken, v, true, budget)? {
                self.descend(taken | 1 << v, v, budget)?;
            } else {
                self.solve_each(taken, taken | 1 << v, v, budget)?;
            }
        }
        Ok(())
    }

    /// Whether the coefficients stayed small enough.
    fn take_in(
        &mut self,
        taken: u32,
        v: usize,
        splits: bool,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let held = self.complexes.iter().map(Complex::bytes).sum::<u64>();
        let budget = budget.beside(held + self.cancellation.bytes(), COMPLEXES)?;
        let (to, later) = self.complexes[v..].split_first_mut().expect("v is a vertex");
        let from = match taken {
            0 => &self.root.complex,
            _ => &later[taken.trailing_zeros() as usize - v - 1],
        };
        let (counts, size) = (&mut self.counts, taken.count_ones() as usize + 1);
        let meter = &mut budget.meter();
        if v > 3 {
            budget.check()?;
        }
        let outcome = with_native_instructions(
            #[inline(always)]
            || {
                let split_off = |cell: &Cell| {
                    let needed = cell.needs.count_ones() as usize;
                    if splits {
                        counts.add(v - needed, size + needed, cell.size as usize);
                    }
                    splits
                };
                self.cancellation.take_in(from, v, to, split_off, meter)
            },
        );
        Ok(outcome?.is_ok())
    }

    /// Where the shared elimination has let the coefficients grow, each restriction has its own.
    fn solve_each(
        &mut self,
        taken: u32,
        chosen: u32,
        undecided: usize,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let (complex, mut meter) = (complex_of(self.root, &self.complexes, taken), budget.meter());
        for set in (0..1 << undecided).map(|more| chosen | more) {
            let size = set.count_ones() as usize;
            let homology = complex.homology(set & !taken, &mut meter)?;
            self.tally.add_homology(&homology.reflected(size), size as u128);
        }
        Ok(())
    }
}

fn complex_of<'a>(root: &'a Root, complexes: &'a [Complex], taken: u32) -> &'a Complex {
    complexes.get(taken.trailing_zeros() as usize).unwrap_or(&root.complex)
}
