//! Sets of items up to a group of renamings, by Read's orderly generation.
//!
//! A set is listed only if no renaming gives one that comes earlier as a sorted list. Such a set
//! stays the earliest when its last item is dropped, so the sets form a tree, and nothing is stored.
//! Each node carries its images under the renamings that could still win further down.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::sampler::Sampler;
use super::source::{Stock, Walk};
use crate::base::error::Result;
use crate::ideals::Subject;
use crate::ideals::compact::Compact;
use crate::kernels::with_native_instructions;
use crate::{Budget, Limit};

/// No task has more than 2 to this power of sets.
const LARGEST_TASK: u32 = 18;

/// A set of items, which are numbered from 0.
pub(super) trait Set: Clone + Default + Send + Sync + 'static {
    /// Wide enough for the number of items.
    type Item: Copy + Default + Ord + Into<u32> + TryFrom<u32> + Send + Sync;

    fn with(&self, item: u32) -> Self;

    /// The first item that is in just one of the two, or else a number past all; and whether it is
    /// in this one.
    fn first_difference(&self, other: &Self) -> (u32, bool);

    fn items(&self) -> impl Iterator<Item = u32>;
}

macro_rules! words_as_sets {
    ($($word:ty),*) => {$(
        impl Set for $word {
            type Item = u8;

            #[inline(always)]
            fn with(&self, item: u32) -> Self {
                self | (1 as $word).wrapping_shl(item)
            }

            #[inline(always)]
            fn first_difference(&self, other: &Self) -> (u32, bool) {
                let differences = self ^ other;
                (differences.trailing_zeros(), differences & differences.wrapping_neg() & self != 0)
            }

            #[inline(always)]
            fn items(&self) -> impl Iterator<Item = u32> {
                let mut rest = *self;
                std::iter::from_fn(move || {
                    let first = (rest != 0).then(|| rest.trailing_zeros());
                    rest &= rest.wrapping_sub(1);
                    first
                })
            }
        }
    )*};
}
words_as_sets!(u64, u128);

/// Sorted, for more items than a word has bits. Only lists of one length are compared.
pub(super) type List = SmallVec<[u32; 6]>;

impl Set for List {
    type Item = u32;

    fn with(&self, item: u32) -> Self {
        let mut list = Self::from_slice(self);
        list.insert(self.partition_point(|&own| own < item), item);
        list
    }

    fn first_difference(&self, other: &Self) -> (u32, bool) {
        self.iter()
            .zip(other)
            .find(|(a, b)| a != b)
            .map_or((u32::MAX, false), |(&a, &b)| (a.min(b), a < b))
    }

    fn items(&self) -> impl Iterator<Item = u32> {
        self.iter().copied()
    }
}

/// Which sets there are, and their ideals. It must not depend on the names of things.
pub(super) trait Rule: Send + Sync + 'static {
    type Set: Set;
    /// What it has worked out about a set.
    type Note: Copy + Default + Send + Sync;
    type Cursor: Default;
    /// About how many times too large the bound on the sets of a task is.
    const SLACK: u64 = 1;

    /// For a set whose last item has just been added.
    fn note(&self, earlier: Self::Note, set: &Self::Set, last: u32) -> Self::Note;

    /// The first item from this one on that may be added to the set.
    fn next(&self, note: Self::Note, set: &Self::Set, from: u32) -> Option<u32>;

    fn ideal<'a>(&self, set: &Self::Set, cursor: &'a mut Self::Cursor) -> &'a Subject;

    fn compact(&self, _sets: &[Self::Set]) -> Option<Compact<'static>> {
        None
    }

    /// Writes a name for the set, unless its number is to serve.
    fn name(&self, _set: &Self::Set, _out: &mut Vec<u8>) -> bool {
        false
    }
}

/// An image of a set, and the number of its renaming.
type Rival<R> = (<R as Rule>::Set, u32);
type Item<R> = <<R as Rule>::Set as Set>::Item;

pub(super) struct Tree<R: Rule> {
    rule: R,
    items: u32,
    renamings: usize,
    /// For each item, where each renaming moves it.
    moved: Vec<Item<R>>,
    /// For each item, the last one that each renaming moves to it or before it. In one more row,
    /// which is for images that equal their set, that is past all.
    latest: Vec<Item<R>>,
    /// The size of the sets that are wanted, if they have one.
    size: Option<u32>,
}

#[derive(Clone)]
struct Node<S, N> {
    set: S,
    size: u32,
    note: N,
}

type NodeOf<R> = Node<<R as Rule>::Set, <R as Rule>::Note>;

impl<R: Rule> Tree<R> {
    /// The group is that of all renamings of some letters. `exchanges[k]` says where the items go
    /// when letter k and the next change places.
    pub fn new(rule: R, items: u32, exchanges: &[Vec<u32>], size: Option<u32>) -> Self {
        let narrow = |item: u32| Item::<R>::try_from(item).unwrap_or_default();
        let renamings: usize = (1..=exchanges.len() + 1).product();
        let (mut moved, mut latest) = (
            vec![narrow(0); renamings * items as usize],
            vec![narrow(items); renamings * (items as usize + 1)],
        );
        let (mut images, mut sources): (Vec<u32>, _) =
            ((0..items).collect(), vec![0; items as usize]);
        for renaming in 0..renamings {
            for (item, &image) in (0..).zip(&images) {
                (moved[item as usize * renamings + renaming], sources[image as usize]) =
                    (narrow(image), item);
            }
            sources.iter().enumerate().fold(0, |last, (item, &source)| {
                latest[item * renamings + renaming] = narrow(source.max(last));
                source.max(last)
            });
            if let Some(letter) = plain_change(renaming + 1, exchanges.len() + 1) {
                images = exchanges[letter].iter().map(|&item| images[item as usize]).collect();
            }
        }
        Self { rule, items, renamings, moved, latest, size }
    }

    /// The next item for a node, unless too few are left to reach the size.
    #[inline(always)]
    fn next(&self, node: &NodeOf<R>, from: u32) -> Option<u32> {
        let needed = self.size.map_or(1, |size| size - node.size);
        self.rule
            .next(node.note, &node.set, from)
            .filter(|item| needed > 0 && needed <= self.items - item)
    }

    /// The node with one more item, if that is the earliest of its images; and how many of `kept`
    /// are its rivals.
    #[inline(always)]
    fn child(
        &self,
        node: &NodeOf<R>,
        rivals: &[Rival<R>],
        item: u32,
        kept: &mut Vec<Rival<R>>,
    ) -> Option<(NodeOf<R>, usize)> {
        let set = node.set.with(item);
        let child = Node { note: self.rule.note(node.note, &set, item), set, size: node.size + 1 };
        let moved = &self.moved[item as usize * self.renamings..][..self.renamings];
        let image = |(image, renaming): &Rival<R>| image.with(moved[*renaming as usize].into());
        if rivals.is_empty() || self.next(&child, item + 1).is_none() {
            return rivals
                .iter()
                .all(|rival| !image(rival).first_difference(&child.set).1)
                .then_some((child, 0));
        }
        kept.resize(kept.len().max(rivals.len()), Default::default());
        let mut count = 0;
        for rival in rivals {
            let image = image(rival);
            let (first, wins) = image.first_difference(&child.set);
            if wins {
                return None;
            }
            kept[count] = (image, rival.1);
            let place = (first.min(self.items) as usize)
                .wrapping_mul(self.renamings)
                .wrapping_add(rival.1 as usize);
            count = count.wrapping_add(usize::from(self.latest[place].into() > item));
        }
        Some((child, count))
    }

    /// Lists the sets below a node whose further items start at `from`. `room` is for their rivals.
    fn descend(
        &self,
        node: &NodeOf<R>,
        rivals: &[Rival<R>],
        mut from: u32,
        room: &mut [Vec<Rival<R>>],
        sets: &mut Vec<R::Set>,
    ) {
        with_native_instructions(
            #[inline(always)]
            || {
                while let Some(item) = self.next(node, from) {
                    let (kept, deeper) = room.split_first_mut().expect("a task is shallow");
                    from = item + 1;
                    let Some((child, count)) = self.child(node, rivals, item, kept) else {
                        continue;
                    };
                    if self.size.is_none_or(|size| size == child.size) {
                        sets.push(child.set.clone());
                    }
                    if self.next(&child, from).is_some() {
                        self.descend(&child, &kept[..count], from, deeper, sets);
                    }
                }
            },
        );
    }

    /// A bound on the number of those sets, if it is at most `most` and they are not far down.
    fn bound(&self, node: &NodeOf<R>, from: u32, most: u64) -> Option<u64> {
        let items = std::iter::successors(self.next(node, from), |item| {
            self.rule.next(node.note, &node.set, item + 1)
        });
        let by_items = 1 << items.take(LARGEST_TASK as usize + 1).count();
        let by_size = self
            .size
            .map(|size| u64::from(size - node.size))
            .filter(|&needed| needed <= LARGEST_TASK.into());
        let by_size = by_size.map(|needed| {
            (0..needed).fold(1u64, |count, k| {
                count.saturating_mul(u64::from(self.items - from).saturating_sub(k)) / (k + 1)
            })
        });
        Some(by_size.unwrap_or(by_items).min(if by_items > most { u64::MAX } else { by_items }))
            .filter(|&bound| bound <= most)
    }
}

/// Which letter changes places with the next at a step of the ringers' plain changes, which go
/// through all orders of the letters.
fn plain_change(step: usize, letters: usize) -> Option<usize> {
    let (round, within) = (letters > 1).then(|| (step / letters, step % letters))?;
    match within {
        0 => Some(plain_change(round, letters - 1)? + round % 2),
        _ if round % 2 == 0 => Some(letters - 1 - within),
        _ => Some(within - 1),
    }
}

/// A node on the way down, and the first item that has not been tried there.
struct Frame<R: Rule> {
    node: NodeOf<R>,
    rivals: Vec<Rival<R>>,
    from: u32,
}

enum Task<R: Rule> {
    One(R::Set),
    Below(Frame<R>),
}

/// Goes through the top of the tree, and leaves the rest as tasks.
pub(super) struct Top<R: Rule> {
    tree: Arc<Tree<R>>,
    frames: Vec<Frame<R>>,
    /// Of all parts, which take them in turn.
    tasks: u64,
    part: (u64, u64),
    has_empty_set: bool,
}

impl<R: Rule> Top<R> {
    pub fn new(tree: Tree<R>, has_empty_set: bool, part: (u64, u64)) -> Self {
        let node = Node { set: R::Set::default(), size: 0, note: R::Note::default() };
        let rivals =
            (1..tree.renamings as u32).map(|renaming| (R::Set::default(), renaming)).collect();
        Self {
            tree: tree.into(),
            frames: vec![Frame { node, rivals, from: 0 }],
            tasks: 0,
            part,
            has_empty_set,
        }
    }

    /// Tries an item at the last node, and goes down if that gives a child.
    fn go_down(&mut self, item: u32) -> Option<&NodeOf<R>> {
        let (frame, mut rivals) = (self.frames.last_mut()?, Vec::new());
        frame.from = item + 1;
        let (node, count) = self.tree.child(&frame.node, &frame.rivals, item, &mut rivals)?;
        rivals.truncate(count);
        self.frames.push(Frame { node, rivals, from: item + 1 });
        self.frames.last().map(|frame| &frame.node)
    }

    /// With a bound on its sets.
    fn next_task(&mut self) -> Option<(Task<R>, u64)> {
        if self.tasks == 0 && self.has_empty_set {
            return Some((Task::One(R::Set::default()), 1));
        }
        // A task is small beside all that came before it, so that parts come out even.
        let (most, size) = ((self.tasks / 2).min(1 << LARGEST_TASK), self.tree.size);
        loop {
            let frame = self.frames.last()?;
            match (
                self.tree.next(&frame.node, frame.from),
                self.tree.bound(&frame.node, frame.from, most),
            ) {
                (None, _) => _ = self.frames.pop(),
                (_, Some(bound)) => return Some((Task::Below(self.frames.pop()?), bound)),
                (Some(item), None) => {
                    if let Some(node) =
                        self.go_down(item).filter(|node| size.is_none_or(|size| size == node.size))
                    {
                        return Some((Task::One(node.set.clone()), 1));
                    }
                }
            }
        }
    }
}

impl<R: Rule> Walk for Top<R> {
    type Stock = Sets<R>;

    fn next(&mut self, scale: usize, _: &mut Sampler) -> Result<Option<Sets<R>>> {
        let (mut tasks, mut weight) = (Vec::new(), 0);
        while weight < (scale as u64) << 16
            && let Some((task, bound)) = self.next_task()
        {
            if self.tasks % self.part.1 == self.part.0 {
                weight += 16
                    + bound / R::SLACK
                    + if let Task::Below(frame) = &task {
                        frame.rivals.capacity() as u64
                    } else {
                        0
                    };
                tasks.push(task);
            }
            (self.tasks, weight) = (self.tasks + 1, weight + 1);
        }
        Ok((weight > 0).then(|| Sets { tree: self.tree.clone(), tasks, sets: Vec::new() }))
    }

    fn place(&self) -> Vec<u64> {
        [self.tasks].into_iter().chain(self.frames.iter().map(|frame| frame.from.into())).collect()
    }

    fn go_to(&mut self, place: &[u64]) -> Option<()> {
        let [tasks, way @ .., last] = place else { return None };
        let within = |from: u64| u32::try_from(from).ok().filter(|&from| from <= self.tree.items);
        let (last, way) = (
            within(*last)?,
            way.iter().map(|&from| within(from)?.checked_sub(1)).collect::<Option<Vec<_>>>()?,
        );
        way.into_iter().try_for_each(|item| self.go_down(item).map(drop))?;
        (self.tasks, self.frames.last_mut()?.from) = (*tasks, last);
        Some(())
    }
}

pub(super) struct Sets<R: Rule> {
    tree: Arc<Tree<R>>,
    tasks: Vec<Task<R>>,
    sets: Vec<R::Set>,
}

impl<R: Rule> Stock for Sets<R> {
    type Cursor = R::Cursor;

    fn make(&mut self) -> usize {
        let mut room = vec![Vec::new(); LARGEST_TASK as usize];
        for task in std::mem::take(&mut self.tasks) {
            match task {
                Task::One(set) => self.sets.push(set),
                Task::Below(Frame { node, rivals, from }) => {
                    self.tree.descend(&node, &rivals, from, &mut room, &mut self.sets)
                }
            }
        }
        self.sets.len()
    }

    #[inline]
    fn ideal<'a>(
        &'a self,
        position: usize,
        cursor: &'a mut R::Cursor,
        _: &Budget,
    ) -> Result<&'a Subject, Limit> {
        Ok(self.tree.rule.ideal(&self.sets[position], cursor))
    }

    fn compact(&self, positions: Range<usize>) -> Option<Compact<'_>> {
        self.tree.rule.compact(&self.sets[positions])
    }

    #[inline]
    fn name(
        &self,
        position: usize,
        _: &mut R::Cursor,
        (stem, number): (&str, u64),
        out: &mut Vec<u8>,
    ) {
        out.extend_from_slice(stem.as_bytes());
        out.push(b'-');
        if !self.tree.rule.name(&self.sets[position], out) {
            crate::base::natural::write_decimal(out, number);
        }
    }
}
