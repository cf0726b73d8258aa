//! The symmetries of a small graph, and its canonical last vertex, by colouring and search.
//!
//! A colour is a hash that depends on no numbering of the vertices, so a collision can cost time
//! but never a graph. Where colours leave vertices alike that are no twins, the search fixes one
//! after another, and compares the graphs as the colours then number them.

use fearless_simd::{prelude::*, u16x16, u32x16};
use smallvec::SmallVec;

use super::children::degrees_and_keys;
use super::{MOST_VERTICES, Parent};
use crate::ideals::ones;

/// From here up a colour says when its vertex was fixed. Its lowest four bits are 0.
const TURN_SHIFT: u32 = 27;
const HASH: u32 = (1 << TURN_SHIFT) - 16;

/// For each vertex, those that have the same neighbours apart from the two of them.
pub(super) struct Twins([u16; MOST_VERTICES], u16);

impl Twins {
    #[inline(always)]
    pub fn of<S: Simd>(simd: S, graph: &Parent) -> Self {
        let (rows, own) =
            (u16x16::load_array_ref(simd, &graph.rows), u16x16::from_fn(simd, |v| 1 << v));
        let mut twins = u16x16::splat(simd, 0);
        for (v, &row) in graph.rows[..graph.order].iter().enumerate() {
            let bit = 1u16.wrapping_shl(v as u32);
            twins = ((rows ^ row) & !(own | bit)).simd_eq(0).select(twins | bit, twins);
        }
        let with_twins = !twins.simd_eq(own).to_bitmask() & ((1 << graph.order) - 1);
        Self(twins.to_array(), with_twins as u16)
    }

    /// Each vertex with its next twin, as bits.
    #[inline(always)]
    pub fn pairs(&self) -> impl Iterator<Item = (u16, u16)> {
        ones(self.1.into()).filter_map(|v| {
            let later = self.0[v % MOST_VERTICES] & !1 << v;
            (later != 0).then(|| (1 << v, later & later.wrapping_neg()))
        })
    }

    /// The set with the earliest twins in place of its own.
    #[inline(always)]
    pub fn earliest_image(&self, set: u16) -> u16 {
        ones((set & self.1).into()).fold(set & !self.1, |image, v| {
            let free = self.0[v % MOST_VERTICES] & !image;
            image | free & free.wrapping_neg()
        })
    }
}

/// For each four vertices, the images of their subsets.
pub(super) struct Renaming([[u16; 16]; 4]);

impl Renaming {
    fn new(images: [u8; MOST_VERTICES]) -> Self {
        let mut tables = [[0; 16]; 4];
        for (table, images) in tables.iter_mut().zip(images.as_chunks::<4>().0) {
            (1..16).for_each(|set: usize| {
                table[set] =
                    table[set & (set - 1)] | 1 << (images[set.trailing_zeros() as usize % 4] % 16)
            });
        }
        Self(tables)
    }

    #[inline(always)]
    pub fn image(&self, set: u16) -> u16 {
        (0..4).fold(0, |image, k| image | self.0[k][usize::from(set >> (4 * k)) % 16])
    }
}

/// With the exchanges of twins, these generate the symmetries.
#[inline(always)]
pub(super) fn renamings<S: Simd>(
    simd: S,
    graph: &Parent,
    twins: &Twins,
    degrees: u16x16<S>,
    keys: u16x16<S>,
) -> SmallVec<[Renaming; 2]> {
    let (colouring, colours) = (Colouring::new(simd, graph), first_colours(simd, degrees, keys));
    let (colours, cell) = colouring.refined(colours, twins);
    if cell == 0 {
        return SmallVec::new();
    }
    let mut search = Search::new(colouring, twins, false);
    search.explore(colours, cell, 0);
    search.found.into_iter().map(Renaming::new).collect()
}

/// For a graph whose last vertex is among those with the greatest degree and key.
#[inline(always)]
pub(super) fn ends_canonically<S: Simd>(simd: S, graph: &Parent) -> bool {
    let ((degrees, keys), last) = (degrees_and_keys(simd, graph), graph.order - 1);
    let (colouring, mut colours) =
        (Colouring::new(simd, graph), first_colours(simd, degrees, keys));
    let (rows, own) =
        (u16x16::load_array_ref(simd, &graph.rows), u16x16::from_fn(simd, |v| 1 << v));
    let twins = ((rows ^ graph.rows[last]) & !(own | 1 << last)).simd_eq(0).to_bitmask() as u16;
    let mut tied = colouring.alike(colours, last);
    for _ in 0..2 {
        colours = colouring.round(colours);
        if colours.simd_gt(colours.as_slice()[last]).to_bitmask() as u16 & tied != 0 {
            return false;
        }
        tied &= colouring.alike(colours, last);
        if tied & !twins == 0 {
            return true;
        }
    }
    let twins = Twins::of(simd, graph);
    let mut search = Search::new(colouring, &twins, true);
    search.explore(colours, tied, 0);
    !search.is_beaten
}

#[inline(always)]
fn widened<S: Simd>(simd: S, lanes: &[u16; MOST_VERTICES]) -> u32x16<S> {
    u32x16::from_fn(simd, |v| lanes[v].into())
}

#[inline(always)]
fn first_colours<S: Simd>(simd: S, degrees: u16x16<S>, keys: u16x16<S>) -> u32x16<S> {
    widened(simd, degrees.as_array()) << 20 | widened(simd, keys.as_array()) << 4
}

#[derive(Clone, Copy)]
struct Colouring<S: Simd> {
    simd: S,
    order: usize,
    rows: u32x16<S>,
}

impl<S: Simd> Colouring<S> {
    #[inline(always)]
    fn new(simd: S, graph: &Parent) -> Self {
        Self { simd, order: graph.order.min(MOST_VERTICES), rows: widened(simd, &graph.rows) }
    }

    #[inline(always)]
    fn all(&self) -> u16 {
        ((1u32 << self.order) - 1) as u16
    }

    #[inline(always)]
    fn alike(&self, colours: u32x16<S>, v: usize) -> u16 {
        colours.simd_eq(colours.as_slice()[v % MOST_VERTICES]).to_bitmask() as u16 & self.all()
    }

    /// For each vertex, the sum of its neighbours' values.
    #[inline(always)]
    fn sums(&self, values: u32x16<S>) -> u32x16<S> {
        let mut sums = u32x16::splat(self.simd, 0);
        for (v, &value) in values.to_array()[..self.order].iter().enumerate() {
            sums = (self.rows & 1u32.wrapping_shl(v as u32)).simd_eq(0).select(sums, sums + value);
        }
        sums
    }

    /// Mixes the colours of its neighbours into that of each vertex.
    #[inline(always)]
    fn round(&self, colours: u32x16<S>) -> u32x16<S> {
        let mixed = (colours ^ colours >> 15) * 0x2c1b_3c6d;
        let mixed = (mixed ^ mixed >> 13) * 0x297a_2d39;
        let sums = self.sums(mixed ^ mixed >> 16) + mixed;
        colours & !HASH | (sums ^ sums >> 11) & HASH
    }

    /// Colours that no further round splits, and of the cells that hold more than twins, the one
    /// with the greatest colour, if there is any.
    #[inline(always)]
    fn refined(&self, mut colours: u32x16<S>, twins: &Twins) -> (u32x16<S>, u16) {
        let (twins, mut pairs_before) = (widened(self.simd, &twins.0), u32::MAX);
        loop {
            colours = self.round(colours);
            let mut cells = u32x16::splat(self.simd, 0);
            for (v, &colour) in colours.to_array()[..self.order].iter().enumerate() {
                cells = colours.simd_eq(colour).select(cells | 1u32.wrapping_shl(v as u32), cells);
            }
            let is_vertex = u32x16::from_fn(self.simd, |v| v as u32).simd_lt(self.order as u32);
            let strangers = is_vertex.select(cells & !twins, u32x16::splat(self.simd, 0));
            let pairs = strangers.count_ones().reduce_sum();
            if pairs == 0 {
                return (colours, 0);
            }
            if pairs >= std::mem::replace(&mut pairs_before, pairs) {
                let greatest = strangers.simd_eq(0).select(strangers, colours).reduce_max();
                return (colours, colours.simd_eq(greatest).to_bitmask() as u16 & self.all());
            }
        }
    }

    /// For colours that tell all but twins apart.
    #[inline(always)]
    fn leaf(&self, colours: u32x16<S>, way: [u8; MOST_VERTICES], depth: usize) -> Leaf {
        let (distinct, one) =
            (colours | u32x16::from_fn(self.simd, |v| v as u32), u32x16::splat(self.simd, 1));
        let mut numbers = u32x16::splat(self.simd, 0);
        for &colour in &distinct.to_array()[..self.order] {
            numbers = distinct.simd_lt(colour).select(numbers + 1, numbers);
        }
        let (renumbered, mut rows, mut vertices) =
            (self.sums(one << (numbers & 15)), [0; MOST_VERTICES], [0; MOST_VERTICES]);
        for v in 0..self.order {
            let number = numbers.as_slice()[v] as usize % MOST_VERTICES;
            (rows[number], vertices[number]) = (renumbered.as_slice()[v] as u16, v as u8);
        }
        Leaf { graph: (depth, bytemuck::cast(rows.map(u16::to_le))), vertices, way }
    }
}

#[derive(Clone, Copy)]
struct Leaf {
    /// The number of fixed vertices, which come first, and the rows as the colours number them.
    graph: (usize, [[u8; 16]; 2]),
    /// By their new numbers.
    vertices: [u8; MOST_VERTICES],
    /// The fixed vertices.
    way: [u8; MOST_VERTICES],
}

struct Search<'a, S: Simd> {
    colouring: Colouring<S>,
    twins: &'a Twins,
    way: [u8; MOST_VERTICES],
    /// The first, and the greatest so far.
    leaves: Option<[Leaf; 2]>,
    found: SmallVec<[[u8; MOST_VERTICES]; 4]>,
    /// Whether it only asks if the vertex that it fixes first leads to the greatest leaf.
    is_contest: bool,
    is_beaten: bool,
}

impl<'a, S: Simd> Search<'a, S> {
    #[inline(always)]
    fn new(colouring: Colouring<S>, twins: &'a Twins, is_contest: bool) -> Self {
        Self {
            colouring,
            twins,
            way: [0; MOST_VERTICES],
            leaves: None,
            found: SmallVec::new(),
            is_contest,
            is_beaten: false,
        }
    }

    /// Fixes each vertex of the cell in turn, the last first. Returns the depth to go on at.
    fn explore(&mut self, colours: u32x16<S>, mut cell: u16, depth: usize) -> usize {
        let simd = self.colouring.simd;
        simd.vectorize(
            #[inline(always)]
            || {
                while let Some(v) = cell.checked_ilog2().filter(|_| !self.is_beaten) {
                    (cell, self.way[depth]) = (cell & !self.twins.0[v as usize], v as u8);
                    let turn = ((MOST_VERTICES - depth) as u32) << TURN_SHIFT;
                    let fixed = u32x16::from_fn(simd, |v| v as u32)
                        .simd_eq(v)
                        .select(colours | turn, colours);
                    let back = match self.colouring.refined(fixed, self.twins) {
                        (colours, 0) => {
                            self.compare(self.colouring.leaf(colours, self.way, depth + 1))
                        }
                        (colours, cell) => self.explore(colours, cell, depth + 1),
                    };
                    if back < depth {
                        return back;
                    }
                }
                depth.saturating_sub(1)
            },
        )
    }

    /// Two leaves with one graph give a symmetry. It takes the branch of the earlier to that of
    /// the later, in which nothing new can then be found.
    #[inline(always)]
    fn compare(&mut self, leaf: Leaf) -> usize {
        let Some([first, greatest]) = &mut self.leaves else {
            self.leaves = Some([leaf; 2]);
            return leaf.graph.0;
        };
        if let Some(same) =
            [&*first, &*greatest].into_iter().find(|known| known.graph == leaf.graph)
        {
            if !self.is_contest {
                let mut images = [0; MOST_VERTICES];
                (0..self.colouring.order).for_each(|number| {
                    images[usize::from(same.vertices[number])] = leaf.vertices[number]
                });
                self.found.push(images);
            }
            return same.way.iter().zip(&leaf.way).take_while(|(a, b)| a == b).count();
        }
        if leaf.graph > greatest.graph {
            self.is_beaten = self.is_contest && leaf.way[0] != first.way[0];
            *greatest = leaf;
        }
        leaf.graph.0
    }
}
