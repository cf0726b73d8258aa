// A key is a word that says what is known of an ideal without torsion. Twin of `kernels::keys`.

// With any of these bits it says nothing. The first is `CUT_SHORT`; the others mean that a list or
// a table was full, and that the host has to look at the ideal.
const FLAGS = 7u;
const NO_ROOM = 2u;
const UNDECIDED = 4u;

const PDIM_SHIFT = 3u;
const REG_SHIFT = 8u;
const EDGES_SHIFT = 20u;

fn key(projective_dimension: u32, edges: u32, regularity: u32) -> u32 {
    return (projective_dimension << PDIM_SHIFT) | (edges << EDGES_SHIFT) | (regularity << REG_SHIFT);
}
