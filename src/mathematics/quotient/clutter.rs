//! What the recursions on lists of masks share: splitting, colons, and a memory of parts.
//!
//! Lists stay sorted, so that one part reached in two ways is one key.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::budget::Meter;
use crate::base::sorting;
use crate::ideals::{Mask, keep_minimal};
use crate::{Budget, Limit};

const WHAT: &str = "the parts of the ideal";
/// Each level takes less than a kilobyte of the stack.
const MAX_DEPTH: usize = 1000;

/// A generator, perhaps with a mark.
pub(super) trait Item: Clone + Ord + Hash {
    type Mask: Mask;
    fn mask(&self) -> &Self::Mask;
}

impl<M: Mask> Item for M {
    type Mask = M;

    #[inline(always)]
    fn mask(&self) -> &M {
        self
    }
}

pub(super) fn bytes<T: Item>(items: &[T]) -> u64 {
    let widest = items.iter().map(|item| item.mask().steps()).max().unwrap_or(0);
    (64 + items.len() * (size_of::<T>() + if widest > 2 { 16 + 8 * widest } else { 0 })) as u64
}

pub(super) fn union<'a, M: Mask + 'a>(masks: impl IntoIterator<Item = &'a M>) -> M {
    masks.into_iter().fold(M::default(), |all, mask| all.union(mask))
}

pub(super) fn sorted<T: Ord>(mut items: Vec<T>, meter: &mut Meter) -> Result<Vec<T>, Limit> {
    sorting::sort_by(&mut items, T::cmp, meter)?;
    Ok(items)
}

/// For each element, how many of the masks hold it.
pub(super) fn degrees<'a, M: Mask + 'a>(
    masks: impl Iterator<Item = &'a M> + Clone,
    meter: &mut Meter,
) -> Result<SmallVec<[u32; 64]>, Limit> {
    let mut degrees = SmallVec::from_elem(0, union(masks.clone()).end());
    let counts = &mut degrees[..];
    for mask in masks {
        meter.spend(16 * mask.steps())?;
        mask.elements().for_each(|element| counts[element] += 1);
    }
    Ok(degrees)
}

/// Groups that share no element, the shortest first. Each keeps its order.
pub(super) fn components<T: Item>(
    items: Vec<T>,
    meter: &mut Meter,
) -> Result<SmallVec<[Vec<T>; 2]>, Limit> {
    let mut unions: SmallVec<[T::Mask; 8]> = SmallVec::new();
    for mask in items.iter().map(T::mask) {
        meter.spend(4 * (1 + unions.len()) * mask.steps())?;
        let mut merged = mask.clone();
        unions.retain(|union| {
            let meets = union.meets(mask);
            if meets {
                merged = merged.union(union);
            }
            !meets
        });
        unions.push(merged);
    }
    if unions.len() == 1 {
        return Ok(smallvec::smallvec![items]);
    }
    let mut groups: SmallVec<[Vec<T>; 2]> = SmallVec::from_elem(Vec::new(), unions.len());
    for item in items {
        meter.spend(4 * unions.len() * item.mask().steps())?;
        let group = unions.iter().position(|union| union.meets(item.mask()));
        groups[group.expect("no generator is 1")].push(item);
    }
    groups.sort_by_key(Vec::len);
    Ok(groups)
}

/// The minimal generators of the colon by the product of `factor`.
pub(super) fn colon<M: Mask>(masks: &[M], factor: &M, meter: &mut Meter) -> Result<Vec<M>, Limit> {
    let mut result = Vec::with_capacity(masks.len());
    result.extend(masks.iter().filter(|mask| mask.meets(factor)).map(|mask| mask.minus(factor)));
    if factor.size() > 1 {
        keep_minimal(&mut result, 0, meter)?;
    }
    let (changed, reach) = (result.len(), union(&result));
    let variables = union(result.iter().filter(|mask| mask.size() == 1));
    let are_variables = variables == reach;
    for mask in masks.iter().filter(|mask| !mask.meets(factor) && !mask.meets(&variables)) {
        let is_safe = are_variables || !mask.meets(&reach);
        meter.spend(if is_safe { 8 } else { changed } * mask.steps())?;
        if is_safe || !result[..changed].iter().any(|divisor| divisor.is_subset(mask)) {
            result.push(mask.clone());
        }
    }
    sorted(result, meter)
}

/// The state of a recursion: its clock, the memory of its path, and the parts that it has solved.
pub(super) struct Recursion<'a, T, V> {
    pub meter: Meter<'a>,
    depth: usize,
    path_bytes: u64,
    solved: FxHashMap<Vec<T>, V>,
    solved_bytes: u64,
}

impl<'a, T: Item, V> Recursion<'a, T, V> {
    /// Past this, the table is too far out of cache to be worth its keep.
    const MOST_SOLVED_BYTES: u64 = 1 << 27;

    pub fn new(budget: &'a Budget) -> Self {
        let (meter, solved) = (budget.meter(), FxHashMap::default());
        Self { meter, depth: 0, path_bytes: 0, solved, solved_bytes: 0 }
    }

    pub fn recall(&self, part: &[T]) -> Option<&V> {
        self.solved.get(part)
    }

    /// `value_bytes` is what the value holds outside itself.
    pub fn remember(&mut self, part: Vec<T>, value: V, value_bytes: u64) -> Result<(), Limit> {
        let spare = (part.capacity() - part.len()) * size_of::<T>();
        let added = bytes(&part) + value_bytes + (spare + 4 * size_of::<(Vec<T>, V)>()) as u64;
        self.reserve(added)?;
        self.solved_bytes += added;
        self.solved.insert(part, value);
        Ok(())
    }

    /// Makes room for so many more bytes, if need be by forgetting what is solved.
    pub fn reserve(&mut self, bytes: u64) -> Result<(), Limit> {
        let (budget, needed) = (self.meter.budget, self.path_bytes + bytes);
        if self.solved_bytes > Self::MOST_SOLVED_BYTES
            || budget.reserve(needed + self.solved_bytes, WHAT).is_err()
        {
            (self.solved, self.solved_bytes) = Default::default();
        }
        budget.reserve(needed, WHAT)
    }

    /// Runs `work` one level down, while so many bytes are held.
    pub fn holding<R>(
        &mut self,
        bytes: u64,
        work: impl FnOnce(&mut Self) -> Result<R, Limit>,
    ) -> Result<R, Limit> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep());
        }
        self.reserve(bytes)?;
        self.meter.spend(256 + bytes as usize)?;
        (self.depth, self.path_bytes) = (self.depth + 1, self.path_bytes + bytes);
        let result = work(self);
        (self.depth, self.path_bytes) = (self.depth - 1, self.path_bytes - bytes);
        result
    }
}

#[cold]
fn too_deep() -> Limit {
    Limit::TooLarge(format!("the search branches more often than the limit of {MAX_DEPTH}"))
}
