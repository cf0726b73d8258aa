//! The projective dimension and the regularity of a graph G, from the table of its parent P, which
//! lacks the last vertex v. Twin of `sibling_extents.wgsl`, and proved in `docs/mathematics.md`.
//!
//! N is the neighbourhood of v, and the *link* is P without N. An entry of the table is that of
//! [`super::graph_table`]: byte k counts the homology classes made of k-vertex faces.

use super::graph_table::DEGREES;
use super::keys::{UNDECIDED, key};
use crate::ideals::compact::Parent;
use crate::ideals::ones;

pub struct Table<'a> {
    parent: &'a Parent,
    entries: &'a [u64],
    projective_dimension: u32,
    regularity: u32,
    /// The sets that attain the projective dimension.
    extremal: &'a [u16],
    /// The vertices that all of those have.
    in_all_extremal: usize,
}

/// From the whole set down to the empty one, which is left out.
#[inline(always)]
fn subsets(set: usize) -> impl Iterator<Item = usize> {
    let mut next = set;
    std::iter::from_fn(move || {
        let own = next;
        next = own.wrapping_sub(1) & set;
        (own != 0).then_some(own)
    })
}

#[inline(always)]
fn rank(entry: u64, k: u32) -> u8 {
    entry.wrapping_shr(8 * k) as u8
}

impl<'a> Table<'a> {
    /// `counts` are the classes by the size of their set and by degree. No entry is exceptional.
    #[inline(always)]
    pub fn new(
        parent: &'a Parent,
        entries: &'a [u64],
        counts: &[[u64; DEGREES]],
        extremal: &'a mut Vec<u16>,
    ) -> Self {
        let (mut length, mut regularity) = (0, 0);
        for (size, row) in (0u32..).zip(counts) {
            let degrees = row.iter().rfold(0u32, |set, &count| set << 1 | u32::from(count != 0));
            length = length.max(size.saturating_sub(degrees.trailing_zeros()));
            regularity = regularity.max((degrees | 1).ilog2());
        }
        extremal.clear();
        let all = (1 << parent.order) - 1;
        for (k, row) in (0..DEGREES as u32).zip(&counts[length as usize..]) {
            // Few vertices are missing from such a set, so those are counted through.
            let mut missing = all >> (length + k);
            while row[k as usize] != 0 && missing <= all {
                extremal.extend(
                    (rank(entries[all ^ missing], k) != 0).then_some((all ^ missing) as u16),
                );
                let carried = missing + (missing & missing.wrapping_neg());
                missing = match missing {
                    0 => usize::MAX,
                    _ => carried | (missing ^ carried) >> 2 >> missing.trailing_zeros(),
                };
            }
        }
        let in_all_extremal = extremal.iter().fold(all, |common, &set| common & usize::from(set));
        Self {
            parent,
            entries,
            projective_dimension: length,
            regularity,
            extremal,
            in_all_extremal,
        }
    }

    #[inline(always)]
    pub fn key_of_child(&self, neighbours: u16) -> u32 {
        let (degree, neighbours) = (neighbours.count_ones(), usize::from(neighbours));
        let edges = self.parent.edges as u32 + degree;
        if neighbours == 0 {
            return key(self.projective_dimension, edges, self.regularity);
        }
        let link = neighbours ^ ((1 << self.parent.order) - 1);
        let (mut length, mut classes) = (0, 1u64);
        for set in subsets(link) {
            let entry = self.entries[set];
            let own = set.count_ones().wrapping_sub(entry.trailing_zeros() / 8);
            length = length.max(std::hint::select_unpredictable(entry == 0, 0, own));
            classes |= entry;
        }
        let top = classes.ilog2() / 8;
        let is_higher = if top >= self.regularity.min(2) {
            self.gains_row(neighbours, link)
        } else {
            Some(false)
        };
        let through_link = length + degree;
        let length = match through_link == self.projective_dimension {
            true if neighbours & !self.in_all_extremal == 0 => {
                self.gains_column(neighbours).map(|is_longer| through_link + u32::from(is_longer))
            }
            _ => Some(through_link.max(self.projective_dimension + 1)),
        };
        length.zip(is_higher).map_or(UNDECIDED, |(length, is_higher)| {
            key(length, edges, self.regularity + u32::from(is_higher))
        })
    }

    #[inline(always)]
    fn without_star(&self, set: usize, x: usize) -> usize {
        set & !(usize::from(self.parent.rows[x % 16]) | 1 << x)
    }

    /// Whether a class of an extremal set, all of which hold N, does not come from the link.
    #[inline(always)]
    fn gains_column(&self, neighbours: usize) -> Option<bool> {
        let mut is_decided = true;
        for set in self.extremal.iter().map(|&set| usize::from(set)) {
            let k = set.count_ones() - self.projective_dimension;
            let whole = rank(self.entries[set], k);
            if rank(self.entries[set ^ neighbours], k) < whole {
                return Some(true);
            }
            if k == 1 {
                // Such classes count the components of the complement, so one must miss the link.
                let (mut reached, mut done) = (set ^ neighbours, 0);
                while let Some(x) = ones((reached ^ done) as u64).next() {
                    (reached, done) = (reached | self.without_star(set, x), done | 1 << x);
                }
                if reached != set {
                    return Some(true);
                }
                continue;
            }
            // A vertex whose link has no class one degree lower adds none, and can be dropped.
            let (mut rest, mut untried) = (set, neighbours);
            while let Some(x) = ones(untried as u64).next() {
                untried ^= 1 << x;
                if rank(self.entries[rest ^ 1 << x], k) < whole {
                    return Some(true);
                }
                if rank(self.entries[self.without_star(rest, x)], k - 1) == 0 {
                    rest ^= 1 << x;
                    untried = rest & neighbours;
                }
            }
            is_decided &= rest & neighbours == 0;
        }
        is_decided.then_some(false)
    }

    /// Whether a class of the top degree dies on the way from the link. `None` if that stays open,
    /// or if torsion may arise.
    #[inline(always)]
    fn gains_row(&self, neighbours: usize, link: usize) -> Option<bool> {
        let (top, mut dies, mut may_die) = (self.regularity, false, false);
        for inner in subsets(link).chain([0]) {
            let own = self.entries[inner];
            for k in (top.min(2)..=top).filter(|&k| rank(own, k) != 0) {
                // In a least set with something new, the link of each vertex has such a class.
                let has_class =
                    |set: usize, x| rank(self.entries[self.without_star(set, x)], k) != 0;
                for added in subsets(neighbours) {
                    let (set, whole) = (inner | added, rank(self.entries[inner | added], k));
                    if k == top && whole < rank(own, k) {
                        dies = true;
                    }
                    if whole != 0
                        && ones(added as u64).all(|x| has_class(set, x))
                        && !self.folds(set, added)
                    {
                        (k < 2).then_some(())?;
                        may_die = true;
                    }
                }
            }
        }
        (dies || !may_die).then_some(dies)
    }

    /// Whether, with v joined to `added`, one vertex of the set has all the neighbours of another.
    /// It can then be dropped without a change of homotopy type, so the set is no least one.
    fn folds(&self, set: usize, added: usize) -> bool {
        let order = self.parent.order;
        let neighbours = |x: usize| match x == order {
            true => added,
            false => usize::from(self.parent.rows[x]) & set | (added >> x & 1) << order,
        };
        let whole = set | 1 << order;
        ones(whole as u64).any(|x| {
            ones(neighbours(x) as u64).fold(whole, |common, y| common & neighbours(y)) != 1 << x
        })
    }
}
