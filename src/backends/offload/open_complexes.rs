//! What `homology.wgsl` tells the host: the torsion that it found, and the complexes too hard for it.

use std::collections::BTreeMap;
use std::time::Instant;

use crate::Limit;
use crate::backends::gpu::Results;
use crate::backends::gpu::records::{Complex, Ideal};
use crate::backends::{Task, Work};
use crate::base::natural::Natural;
use crate::mathematics::betti::{BettiNumbers, BettiTable, Entry, Solver};

/// The Betti numbers over every field, from those that the device counted and its findings.
pub(super) fn complete(
    counted: BettiTable,
    findings: &[Complex],
    results: Results,
    task: Task,
    work: &Work,
) -> Result<BettiNumbers, Limit> {
    let (started, time) = (Instant::now(), task.time_left.get());
    let budget = work.budget.with_deadline(started, time / 2);
    let mut meter = budget.meter();
    let (mut generic, mut torsion) = (counted.entries, BTreeMap::<u64, Vec<Entry>>::new());
    let outcome = findings.iter().try_for_each(|finding| {
        let (shift, degree) = (finding.degrees as u16 as usize, (finding.degrees >> 16).into());
        let entry = |i: usize, count: u64| Entry {
            homological: shift + i,
            degree,
            value: Natural::from(count),
        };
        let mut add_summand =
            |i, prime| torsion.entry(prime).or_default().extend([entry(i, 1), entry(i + 1, 1)]);
        if finding.vertices == 0 {
            let primes = num_prime::nt_funcs::factorize64(finding.bound.into());
            primes.into_keys().for_each(|prime| add_summand(0, prime));
            return Ok(());
        }
        let clauses = clauses(finding, results).ok_or(Limit::Timeout)?;
        let homology =
            Solver::with(|solver| solver.top_betti(clauses, finding.vertices.into(), &mut meter))?;
        generic.extend(homology.ranks.iter().map(|&(i, rank)| entry(i, rank)));
        homology.torsion.iter().for_each(|&(i, prime)| add_summand(i, prime));
        Ok(())
    });
    task.time_left.set(time - started.elapsed().min(time / 2));
    outcome?;
    let mut with =
        |more: Vec<Entry>| BettiTable::sum(generic.iter().cloned().chain(more), &mut meter);
    let tables = torsion.into_iter().map(|(prime, more)| Ok((prime, with(more)?)));
    let exceptional = tables.collect::<Result<_, Limit>>()?;
    Ok(BettiNumbers { generic: with(Vec::new())?, exceptional })
}

/// Twin of `vertices_in` in `complex.wgsl`. `None` for a small graph, whose edges were not packed.
fn clauses(complex: &Complex, results: Results) -> Option<impl Iterator<Item = u64>> {
    let ideal: Ideal = *bytemuck::from_bytes(bytemuck::cast_slice(
        &results.input(complex.ideal)[..size_of::<Ideal>() / 4],
    ));
    let (bound, lower) = (complex.bound, !ideal.tops);
    let vertices_in = move |&clause: &u32| {
        let differing = bound ^ clause;
        let lower_bits_fit = (bound | ideal.tops).wrapping_sub(clause & lower);
        let exceeding = differing & clause | !(differing | lower_bits_fit);
        let vertices = complex.vertices & !((differing & lower).wrapping_add(lower) | differing);
        (exceeding & ideal.tops == 0 && vertices != 0).then_some(vertices.into())
    };
    let clauses = &results.input(ideal.clauses)[..4 * ideal.clause_texels as usize];
    (!clauses.is_empty()).then(|| clauses.iter().filter_map(vertices_in))
}
