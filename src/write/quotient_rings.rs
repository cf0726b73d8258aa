//! The documents of resolutions over quotients of the polynomial ring.

use std::rc::Rc;

use super::document::{Cell, Document, Entry, Map, Module, Role};
use crate::ideals::polynomial::Polynomial;
use crate::mathematics::resolution::{Block, Choice, Summand, Word};
use crate::{Iyengar, MatrixEntry, Shamash};

impl<'a> Document<'a> {
    pub fn of_shamash(
        shamash: &'a Shamash,
        tail: Option<&'a (usize, [Vec<Summand>; 3])>,
        name: &'a str,
        with_homotopies: bool,
    ) -> Self {
        let mut document = Self::of_complex(&shamash.complex, name);
        let degrees: Rc<Option<Vec<u128>>> =
            Rc::new(shamash.sequence.iter().map(Polynomial::homogeneous_degree).collect());
        let module = |summands: &'a [Summand]| {
            let degrees = degrees.clone();
            let cell = move |position| {
                let (summand, position) = Shamash::locate(summands, position);
                let cell = Cell::of_complex(&shamash.complex, summand.degree, position);
                let shift = |degrees: &Vec<u128>| {
                    degrees
                        .iter()
                        .zip(&summand.divided_powers)
                        .map(|(d, &u)| d * u as u128)
                        .sum::<u128>()
                };
                let degree = cell
                    .degree
                    .zip((*degrees).as_ref())
                    .map(|(degree, degrees)| degree + shift(degrees));
                Cell { divided_powers: &summand.divided_powers, degree, ..cell }
            };
            Rc::new(Module { rank: shamash.rank_of(summands), cell: Box::new(cell) })
        };
        let map = |role, degree, source: &'a [Summand], target: &'a [Summand]| {
            let column = move |position| {
                shamash
                    .column(source, target, position)
                    .map(|(row, entry)| (row, Entry::Polynomial(entry)))
                    .collect()
            };
            Map {
                role,
                degree,
                source: module(source),
                target: module(target),
                column: Box::new(column),
            }
        };
        if with_homotopies {
            document.coefficients = &shamash.coefficients;
            for (s, blocks) in (1..).zip(&shamash.homotopies) {
                for (degree, (block, pair)) in
                    blocks.iter().zip(document.modules.windows(2)).enumerate()
                {
                    let block: &Block = block;
                    let column = move |position: usize| {
                        block[position]
                            .iter()
                            .map(|(row, entry)| (*row, Entry::Polynomial(entry)))
                            .collect()
                    };
                    document.further_maps.push(Map {
                        role: Role::Homotopy(s),
                        degree,
                        source: pair[0].clone(),
                        target: pair[1].clone(),
                        column: Box::new(column),
                    });
                }
            }
        }
        document.remarks.push(format!("The sequence is regular: {}.", shamash.regularity));
        if let Some((start, [even, odd, next])) = tail {
            document.remarks.push(format!(
                "From degree {start} on, the maps are phi and psi in turn: a matrix factorisation \
                 of a1."
            ));
            document.further_maps.extend([
                map(Role::Factor("phi"), start + 1, odd, even),
                map(Role::Factor("psi"), start + 2, next, odd),
            ]);
        }
        let modules = &shamash.modules;
        Self {
            title: format!(
                "Eisenbud-Shamash resolution up to degree {}, from the {}",
                modules.len() - 1,
                lowered(&document.title)
            ),
            is_minimal: Some(shamash.is_minimal()),
            sequence: (&shamash.sequence).into(),
            is_cut_off: true,
            modules: modules.iter().map(|summands| module(summands)).collect(),
            differentials: (1..modules.len())
                .map(|degree| {
                    map(Role::Differential, degree, &modules[degree], &modules[degree - 1])
                })
                .collect(),
            ..document
        }
    }

    pub fn of_iyengar(iyengar: &'a Iyengar, name: &'a str) -> Self {
        let Iyengar { ideal, over, field, choice, length, .. } = iyengar;
        let cell = |i, position| {
            let (letters, end) = match iyengar.word(i, position) {
                Some(Word { letters, end }) => (letters, Some(end)),
                None => (Vec::new(), None),
            };
            Cell { letters, ..Cell::new(end, (i, position), iyengar.multidegree(i, position)) }
        };
        let column = |degree, position| {
            let entry = |MatrixEntry { row, coefficient, monomial }| {
                (row, Entry::Term(coefficient, monomial.into()))
            };
            iyengar.boundary(degree, position).into_iter().map(entry).collect()
        };
        let (ranks, is_minimal) = (iyengar.ranks(), iyengar.is_minimal());
        let is_cut_off = ranks.len() > *length;
        let mut document = Self::about(ideal, name, *field, choice);
        if let Choice::Minimal = choice {
            document.title = format!("Minimal free resolution of Q/J over R up to degree {length}");
        } else {
            document.title = format!(
                "Iyengar resolution of Q/J over R up to degree {length}, from the {}",
                lowered(&document.title)
            );
            let caveat = || format!("That holds for its maps up to degree {length}.");
            document.remarks.extend((is_minimal && is_cut_off).then(caveat));
        }
        let relation = |generator| Polynomial::signed_monomial(*field, 1, generator);
        Self {
            is_minimal: Some(is_minimal),
            sequence: over.generators().map(relation).collect(),
            over: Some(over),
            is_cut_off,
            ..document.with_complex(ranks, cell, column)
        }
    }
}

/// A description in the middle of a sentence. Taylor keeps his capital.
fn lowered(description: &str) -> String {
    description.replace("Pivot", "pivot").replace("Full", "full")
}
