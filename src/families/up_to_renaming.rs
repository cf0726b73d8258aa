//! All ideals of a shape up to renaming the variables. The items are the monomials.

use std::collections::HashMap;
use std::marker::PhantomData;

use itertools::Itertools;

use super::orderly::{Rule, Set, Top, Tree};
use super::shape::Numbered;
use super::words::Member;
use crate::Limit;
use crate::base::error::Result;
use crate::ideals::{Monomials, Power, Subject, check_generators, divides};

const MOST_VARIABLES: usize = 8;
const MOST_PAIRS: usize = 20_000_000;

pub(super) fn check(member: &Member) -> Result<()> {
    let (n, monomials) = (member.variables, member.shape().count());
    if n > MOST_VARIABLES || (1..=n).product::<usize>() * monomials > MOST_PAIRS {
        return Err(Limit::TooLarge(format!(
            "listing ideals up to renaming has the limits of {MOST_VARIABLES} variables, and \
             {MOST_PAIRS} pairs of a monomial and a renaming"
        ))
        .into());
    }
    Ok(check_generators(monomials)?)
}

/// The position that each monomial moves to, when variable v becomes `renaming[v]`.
pub(super) fn moved(
    monomials: &Monomials,
    positions: &HashMap<&[Power], u32>,
    renaming: &[u32],
) -> Vec<u32> {
    let renamed = |power: &Power| Power { variable: renaming[power.variable as usize], ..*power };
    monomials
        .iter()
        .map(|monomial| positions[&monomial.iter().map(renamed).sorted().collect_vec()[..]])
        .collect()
}

pub(super) fn walk<S: Set>(member: &Member) -> Result<Top<Antichains<S>>> {
    let (shape, n) = (member.shape(), member.variables);
    let monomials = shape.monomials()?;
    let positions = monomials.iter().zip(0..).collect();
    let exchange = |v: usize| {
        let mut renaming = (0..n as u32).collect_vec();
        renaming.swap(v - 1, v);
        moved(&monomials, &positions, &renaming)
    };
    let (exchanges, items) = ((1..n).map(exchange).collect_vec(), monomials.len() as u32);
    let rule = Antichains {
        variables: n,
        has_one_degree: shape.has_one_degree(),
        monomials,
        set: PhantomData,
    };
    Ok(Top::new(
        Tree::new(rule, items, &exchanges, member.generator_count().map(|count| count as u32)),
        false,
        member.part,
    ))
}

pub(super) struct Antichains<S> {
    variables: usize,
    has_one_degree: bool,
    monomials: Monomials,
    set: PhantomData<S>,
}

impl<S: Set> Rule for Antichains<S> {
    type Set = S;
    type Note = ();
    type Cursor = Numbered;

    fn note(&self, (): (), _: &S, _: u32) {}

    /// Degrees never fall along a set, so only an earlier monomial can divide a later one.
    #[inline(always)]
    fn next(&self, (): (), set: &S, from: u32) -> Option<u32> {
        let monomial = |item: u32| self.monomials.get(item as usize);
        (from..self.monomials.len() as u32).find(|&item| {
            self.has_one_degree
                || !set.items().any(|earlier| divides(monomial(earlier), monomial(item)))
        })
    }

    fn ideal<'a>(&self, set: &S, cursor: &'a mut Numbered) -> &'a Subject {
        cursor.refill(self.variables, |generators| {
            set.items().for_each(|item| {
                generators.push(self.monomials.get(item as usize).iter().copied())
            });
        })
    }
}
