//! Drives `sibling_extents.wgsl`, for the graphs of a family or for those that a file lists in turn.

use super::classes::{Counting, census};
use crate::backends::Task;
use crate::backends::gpu::records::{FLAGS, MOST_PARENT_ORDER, SiblingPass, Siblings};
use crate::backends::gpu::{Groups, Lane, Load, Shader};
use crate::ideals::batch::Flat;
use crate::ideals::compact::{Classes, Parent};
use crate::invariants::Findings;

/// With fewer children on average, a parent's table does not pay.
const LEAST_CHILDREN: usize = 6;

/// Adds the pass, with room for keys that stay on the device or not.
fn pack(
    load: &mut Load,
    families: &[(&Parent, &[u16])],
    reads_keys: bool,
) -> Option<(SiblingPass, u32)> {
    let order = families.first()?.0.order as u32;
    (2..=MOST_PARENT_ORDER).contains(&order).then_some(())?;
    load.clear();
    let (parents, mut count) = (load.next_texel(), 0);
    for (parent, children) in families {
        let end_child = count + children.len() as u32;
        load.push(Siblings { first_child: count, end_child, edges: parent.edges as u32 });
        load.push::<[u32; 12]>(std::array::from_fn(|v| parent.rows[v].into()));
        count = end_child;
    }
    let neighbourhoods = load.next_texel();
    let mut halves: &mut [u16] = bytemuck::cast_slice_mut(load.blank(count.div_ceil(2) as usize));
    for (_, children) in families {
        halves.split_off_mut(..children.len())?.copy_from_slice(children);
    }
    let mut sets: Vec<u32> = (0..1 << (order - 1)).collect();
    sets.sort_by_key(|set| set.count_ones());
    let (sets, keys) = (load.push_words(&sets), load.output(count));
    if !reads_keys {
        load.keep_output_on_device();
    }
    let pass = SiblingPass { parents, order, sets, neighbourhoods, keys, spoiled: load.output(1) };
    load.pass(Shader::SiblingExtents, Groups::Exactly(families.len() as u32), pass);
    Some((pass, count))
}

pub(super) fn classes(
    lane: &mut Lane,
    load: &mut Load,
    families: &[(&Parent, &[u16])],
    mask: u32,
) -> Option<Classes> {
    let (pass, count) = pack(load, families, false)?;
    let counting = Counting::new(load, pass.keys, [count, 1024], mask);
    counting.of_all(lane.run(load).filter(|results| results.word(pass.spoiled) == 0)?)
}

/// Finds the census of most tasks, if they are graphs of one order that come as siblings.
pub(super) fn of_tasks(
    lane: &mut Lane,
    load: &mut Load,
    tasks: &[Task],
    findings: &mut Findings,
) -> Option<()> {
    let order = tasks
        .first()?
        .ideal
        .variable_count()
        .checked_sub(1)
        .filter(|&order| order <= MOST_PARENT_ORDER as usize)?;
    let (mut parents, mut children) =
        (Vec::<(Parent, usize)>::new(), Vec::with_capacity(tasks.len()));
    for task in tasks {
        let Flat::Graph { order: own, neighbours, .. } = task.ideal else { return None };
        (own == order + 1 && !task.time_left.get().is_zero()).then_some(())?;
        let kept = |v: usize| if v < order { (1 << order) - 1 } else { 0 };
        let rows = std::array::from_fn(|v| neighbours[v] as u16 & kept(v));
        if parents.last().is_none_or(|last| last.0.rows != rows) {
            parents.push((Parent { order, edges: 0, rows }, children.len()));
        }
        children.push(neighbours[order] as u16);
    }
    (parents.len() * LEAST_CHILDREN <= children.len()).then_some(())?;
    let ends = parents.iter().skip(1).map(|parent| parent.1).chain([children.len()]);
    let families: Vec<_> = parents
        .iter()
        .zip(ends)
        .map(|((parent, start), end)| (parent, &children[*start..end]))
        .collect();
    let (pass, count) = pack(load, &families, true)?;
    let results = lane.run(load).filter(|results| results.word(pass.spoiled) == 0)?;
    let keys = tasks.iter().zip(results.words(pass.keys, count));
    keys.filter(|(_, key)| *key & FLAGS == 0)
        .for_each(|(task, &key)| findings.census.set(task.row, census(key)));
    Some(())
}
