//! The order in which each ideal of a sweep is tested and computed.

use std::ops::Range;
use std::time::Duration;

use itertools::Itertools;

use super::condition::Test;
use super::{Shard, Sweep};
use crate::Column;
use crate::base::error::{Error, Result};
use crate::invariants::{Content, Cost, Derivations, Invariant, Need, Needs};

/// A column whose ideal has been given a slot.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub slot: usize,
    pub invariant: Invariant,
}

/// What a back end can prepare for one stage, as a part of [`Plan::needs`].
pub(super) type Preparation = Range<usize>;

/// A test that may spare all later work on a row.
pub(super) struct Filter {
    pub preparation: Preparation,
    pub test: Test<Field>,
}

pub(super) struct Plan {
    pub derivations: Derivations,
    /// From the cheapest up.
    pub filters: Vec<Filter>,
    /// The columns of a row, and then those that only the tests of the status read.
    pub fields: Vec<Field>,
    pub width: usize,
    pub preparation: Preparation,
    /// The positions of the fields that are computed, from the cheapest up.
    pub steps: Vec<usize>,
    /// The steps from this one on wait for one and the same computation.
    pub dearest: usize,
    /// These come last, when the status is known.
    pub status_tests: Vec<Test<Field>>,
    /// All that is prepared at any stage, each with the slot of its ideal.
    pub needs: Vec<(usize, Need)>,
    /// Whether any column or condition has the name of a row.
    pub shows_names: bool,
    pub timeout: Duration,
    pub shard: Option<Shard>,
    pub cross_check: f64,
}

impl Plan {
    pub fn new(sweep: &Sweep) -> Result<Self> {
        let mut columns = sweep.effective_columns();
        if let Some(name) = columns.iter().map(Column::name).duplicates().next() {
            return Err(Error::Invalid(format!("the column `{name}` is asked for twice")));
        }
        let reads_status = |test: &&Test<Column>| {
            test.columns().iter().any(|column| matches!(column.invariant.content, Content::Status))
        };
        let tests = sweep.conditions.iter().flat_map(|condition| condition.test.conjuncts());
        let (status_tests, tests): (Vec<_>, Vec<_>) = tests.partition(reads_status);
        let width = columns.len();
        columns.extend(status_tests.iter().flat_map(|test| test.columns()).cloned());
        let tested = tests.iter().flat_map(|test| test.columns());
        let all = columns.iter().chain(tested).collect_vec();
        all.iter().try_for_each(|column| column.check(&sweep.parameters))?;
        let shows_names =
            all.iter().any(|column| matches!(column.invariant.content, Content::Name));

        let mut derivations = Derivations::new(sweep.parameters);
        let mut bind = |column: &Column| Field {
            slot: derivations.add(&column.ideal, column.invariant.needs),
            invariant: column.invariant,
        };
        let fields = columns.iter().map(&mut bind).collect_vec();
        let status_tests = status_tests.iter().map(|test| test.bind(&mut bind)).collect();
        let tests = tests.into_iter().sorted_by_key(|test| test.cost());
        let tests = tests.map(|test| test.bind(&mut bind)).collect_vec();

        let mut needs = Vec::new();
        let mut prepare = |fields: Vec<&Field>| {
            let start = needs.len();
            for (slot, fields) in fields.into_iter().into_group_map_by(|field| field.slot) {
                let asked = fields.iter().map(|field| field.invariant.needs);
                for need in
                    asked.fold(Needs::default(), Needs::union).within(derivations.wanted(slot))
                {
                    needs.extend((!needs.contains(&(slot, need))).then_some((slot, need)));
                }
            }
            needs[start..].sort_by_key(|&(slot, need)| (slot, need as usize));
            start..needs.len()
        };
        let filter = |test: Test<Field>| Filter { preparation: prepare(test.columns()), test };
        let filters = tests.into_iter().map(filter).collect();
        let preparation = prepare(fields.iter().collect());

        let computed = (0..columns.len()).filter(|&position| columns[position].is_invariant());
        let steps = computed.sorted_by_key(|&position| columns[position].cost()).collect_vec();
        let shares_betti = |a: &&usize, b: &usize| {
            let [a, b] = [fields[**a], fields[*b]].map(|field| (field.slot, field.invariant.cost));
            a == b && a.1 == Cost::Betti
        };
        let dearest = steps.split_last().map_or(0, |(last, earlier)| {
            earlier.len() - earlier.iter().rev().take_while(|step| shares_betti(step, last)).count()
        });
        Ok(Self {
            derivations,
            filters,
            fields,
            width,
            preparation,
            steps,
            dearest,
            status_tests,
            needs,
            shows_names,
            timeout: sweep.timeout.unwrap_or(Duration::MAX),
            shard: sweep.shard,
            cross_check: sweep.cross_check,
        })
    }
}
