//! Which invariants the key of a family's ideal decides, and the classes of equal keys on the CPU.

use crate::Budget;
use crate::ideals::compact::{Classes, Compact};
use crate::kernels::closed_sets::{self, FIELDS};
use crate::kernels::keys::{self, EDGES_SHIFT, PDIM_SHIFT, REG_SHIFT};
use crate::kernels::with_native_instructions;
use crate::mathematics::betti;

/// The bits of a key that these invariants depend on, if they depend on no more.
pub(crate) fn mask(ideals: &Compact, invariants: &[&str]) -> Option<u32> {
    let field = |from: u32, to: u32| (u32::MAX << from) & !u32::MAX.unbounded_shl(to);
    let of_lattice = |number: usize| field(FIELDS[number], FIELDS[number + 1]);
    let [pdim, reg, variables, generators] = match ideals {
        Compact::Lattices { .. } => [of_lattice(0), of_lattice(1), of_lattice(2), 0],
        Compact::Siblings(_) => {
            [field(PDIM_SHIFT, REG_SHIFT), field(REG_SHIFT, EDGES_SHIFT), 0, field(EDGES_SHIFT, 32)]
        }
        Compact::Monomials(_) => {
            [field(PDIM_SHIFT, REG_SHIFT), field(REG_SHIFT, EDGES_SHIFT), 0, 0]
        }
    };
    let (scarf, totals) = (of_lattice(3), pdim | of_lattice(4));
    let of = |invariant: &&str| {
        Some(match *invariant {
            "torsion" => 0,
            "pdim" => pdim,
            "reg" => reg,
            "variables" => variables,
            "depth" => variables | pdim,
            "generators" | "taylor_ranks" => generators,
            _ if !matches!(ideals, Compact::Lattices { .. }) => return None,
            "scarf_number" | "pivot_ranks" | "taylor_minimal" => scarf,
            "betti" | "type" => totals,
            "pivot_minimal" => scarf | totals,
            _ => return None,
        })
    };
    invariants.iter().map(of).try_fold(0, |mask, bits| Some(mask | bits?))
}

/// `None` where the CPU has nothing quicker than taking each ideal in turn.
pub(crate) fn on_cpu(ideals: &Compact, mask: u32, budget: &Budget) -> Option<Classes> {
    let mut keys = Vec::new();
    match ideals {
        Compact::Siblings(families) => {
            betti::keys_of_siblings(families, &mut keys, budget)?;
            betti::Route::GraphTable.count(keys.len())
        }
        Compact::Lattices { generators, closed } => with_native_instructions(
            #[inline(always)]
            || {
                let has_regularity = mask >> FIELDS[1] & 1 == 1;
                for &closed in closed {
                    keys.push(closed_sets::key_of(closed, *generators, has_regularity));
                }
            },
        ),
        Compact::Monomials(_) => return None,
    }
    Some(Classes { classes: keys::classes(&keys, mask), on_gpu: 0 })
}
