//! What `homology.wgsl` tells the host: the torsion that it found, and the complexes too hard for it.

use std::collections::BTreeMap;
use std::time::Instant;

use crate::Limit;
use crate::backends::gpu::records::Complex;
use crate::backends::{Task, Work};
use crate::base::natural::Natural;
use crate::mathematics::betti::{BettiNumbers, BettiTable, Entry, Solver};

/// A complex, with the vertices of its clauses if it has any.
type Finding<'a> = (Complex, &'a [u32]);

/// By the numbers of their ideals.
pub(super) fn read(mut words: &[u32]) -> Vec<Finding<'_>> {
    let mut findings = Vec::new();
    while let Some((&header, rest)) = words.split_first_chunk::<4>() {
        let complex: Complex = bytemuck::cast(header);
        let length = if complex.vertices == 0 { 0 } else { 4 * complex.bound as usize };
        findings.push((complex, &rest[..length.min(rest.len())]));
        words = rest.get(length..).unwrap_or_default();
    }
    findings.sort_unstable_by_key(|finding| finding.0.ideal);
    findings
}

/// The Betti numbers over every field of the ideal with this number, from those that the device
/// counted and its findings.
pub(super) fn complete(
    counted: BettiTable,
    findings: &[Finding],
    number: u32,
    task: Task,
    work: &Work,
) -> Result<BettiNumbers, Limit> {
    let findings = &findings[findings.partition_point(|finding| finding.0.ideal < number)..];
    let findings = &findings[..findings.partition_point(|finding| finding.0.ideal == number)];
    let (started, time) = (Instant::now(), task.time_left.get());
    let budget = work.budget.with_deadline(started, time / 2);
    let mut meter = budget.meter();
    let (mut generic, mut torsion) = (counted.entries, BTreeMap::<u64, Vec<Entry>>::new());
    let outcome = findings.iter().try_for_each(|(finding, clauses)| {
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
        let clauses =
            clauses.iter().filter(|&&clause| clause != 0).map(|&clause| u64::from(clause));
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
