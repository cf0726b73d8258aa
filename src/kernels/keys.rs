//! A key is a word that says what is known of an ideal without torsion. Ideals with equal keys form
//! a class. Twin of `keys.wgsl`.

use rustc_hash::FxHashMap;

use crate::ideals::compact::Class;

/// A key with any of these bits says nothing, and its ideal is a class of its own.
pub const FLAGS: u32 = 7;
pub const UNDECIDED: u32 = 4;

/// Where each field begins. A [lattice](super::closed_sets) has more and smaller ones.
pub const PDIM_SHIFT: u32 = 3;
pub const REG_SHIFT: u32 = 8;
pub const EDGES_SHIFT: u32 = 20;

#[inline(always)]
pub fn key(projective_dimension: u32, edges: u32, regularity: u32) -> u32 {
    projective_dimension << PDIM_SHIFT | edges << EDGES_SHIFT | regularity << REG_SHIFT
}

/// The classes of the keys that agree within the mask, by their first members. Twin of
/// `count_classes.wgsl`.
pub fn classes(keys: &[u32], mask: u32) -> Vec<Class> {
    let (mut classes, mut numbers) = (Vec::<Class>::new(), FxHashMap::default());
    for (first, &key) in (0..).zip(keys) {
        let number = match key & FLAGS {
            0 => *numbers.entry(key & mask).or_insert(classes.len()),
            _ => classes.len(),
        };
        match classes.get_mut(number) {
            Some(class) => class.count += 1,
            None => classes.push(Class { first, count: 1 }),
        }
    }
    classes
}
