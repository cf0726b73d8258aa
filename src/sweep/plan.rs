//! The order in which each ideal of a sweep is tested and computed.

use std::ops::Range;
use std::time::Duration;

use itertools::Itertools;

use super::{Shard, Sweep};
use crate::Column;
use crate::base::error::{Error, Result};
use crate::invariants::{
    Content, Cost, Derivations, Expression, Field, Fold, Head, Need, Needs, Store, Terms,
};

/// One thing to compute for a row.
pub(super) struct Step {
    /// `None` if only a test of the status reads it.
    pub column: Option<usize>,
    pub expression: Expression,
    /// The short cut for an invariant of I, and whether even the unit ideal has that.
    pub direct: Option<(Store, bool)>,
}

/// What a GPU can prepare once so many filters have thinned out the rows.
pub(super) struct Stage {
    pub after_filters: usize,
    /// A part of [`Plan::needs`].
    pub needs: Range<usize>,
}

pub(super) struct Plan {
    pub derivations: Derivations,
    /// From the cheapest up. Each may spare all later work on a row.
    pub filters: Vec<Expression>,
    pub width: usize,
    /// The columns that are only copied.
    pub fields: Vec<(usize, Field)>,
    /// From the cheapest up.
    pub steps: Vec<Step>,
    /// The steps from this one on wait for one and the same computation.
    pub dearest: usize,
    /// These come last, when the status is known.
    pub status_tests: Vec<Expression>,
    /// Those that a GPU can work on. The first is I.
    pub ideals: Vec<Expression>,
    /// Each with the position of its ideal among those.
    pub needs: Vec<(usize, Need)>,
    pub stages: Vec<Stage>,
    /// Whether any column or condition has the name of a row.
    pub shows_names: bool,
    /// The number of columns that the input carries along.
    pub kept: usize,
    /// An invariant that is asked for, and changes with variables that no generator has.
    pub depends_on_ring: Option<&'static str>,
    /// The invariants that a row must share with others to stand for them, if it may.
    pub weighs: Option<Vec<&'static str>>,
    /// Whether the sink takes rows that have weights. If not, only a rejected row can have one.
    pub counts: bool,
    pub timeout: Duration,
    pub shard: Option<Shard>,
    pub cross_check: f64,
}

impl Plan {
    /// With `counts`, the sink takes rows that have weights.
    pub fn new(sweep: &Sweep, kept: usize, counts: bool) -> Result<Self> {
        let columns = sweep.effective_columns();
        if let Some(name) = columns.iter().map(Column::name).duplicates().next() {
            return Err(Error::Invalid(format!("the column `{name}` is asked for twice")));
        }
        let tests = sweep.conditions.iter().flat_map(|condition| condition.test.conjuncts());
        let (status_tests, mut filters): (Vec<_>, Vec<_>) =
            tests.cloned().partition(|test| test.reads(Field::Status));
        filters.sort_by_cached_key(Expression::cost);
        let shown = columns.iter().map(|column| &column.expression);
        let all = shown.clone().chain(&status_tests).chain(&filters).collect_vec();
        all.iter().try_for_each(|expression| expression.check(&sweep.parameters))?;
        let read = all.iter().flat_map(|expression| expression.fields()).collect_vec();
        if read.iter().any(|field| matches!(field, &Field::Kept(position) if position >= kept)) {
            return Err(Error::Invalid(
                "a column is asked for that this input does not keep".into(),
            ));
        }
        let invariants = all.iter().flat_map(|expression| expression.invariants()).collect_vec();

        let step = |column, expression: &Expression| {
            let direct = expression.as_invariant().filter(|&asked @ (invariant, ideal)| {
                let is_repeated = invariants.iter().filter(|other| other.0 == asked.0).count() > 1;
                *ideal == Expression::OWN && !(invariant.is_worth_noting() && is_repeated)
            });
            let direct = direct.and_then(|(invariant, _)| match invariant.content {
                Content::Computed { store, .. } => Some((store, invariant.cost == Cost::Read)),
                Content::Field(_) => None,
            });
            Step { column, expression: expression.clone(), direct }
        };
        let (mut fields, mut steps) = (Vec::new(), Vec::new());
        for (column, expression) in shown.enumerate() {
            match expression.as_field() {
                Some(field) => fields.push((column, field)),
                None => steps.push(step(Some(column), expression)),
            }
        }
        steps.extend(status_tests.iter().flat_map(values_in).map(|value| step(None, value)));
        steps.sort_by_cached_key(|step| step.expression.cost());

        let deciding = if counts { all.clone() } else { filters.iter().collect() };
        let takes_all = sweep.shard.is_none() && sweep.cross_check == 0.0;
        let mut plan = Self {
            weighs: own_invariants(&deciding).filter(|_| takes_all),
            counts,
            derivations: Derivations::new(sweep.parameters, all.iter().copied()),
            width: columns.len(),
            dearest: dearest(&steps),
            shows_names: read.contains(&Field::Name),
            kept,
            depends_on_ring: (invariants.iter().map(|asked| asked.0.name))
                .find(|name| matches!(*name, "dim" | "depth")),
            fields,
            filters,
            steps,
            status_tests,
            ideals: vec![Expression::OWN],
            needs: Vec::new(),
            stages: Vec::new(),
            timeout: sweep.timeout.unwrap_or(Duration::MAX),
            shard: sweep.shard,
            cross_check: sweep.cross_check,
        };
        (0..=plan.filters.len()).for_each(|after_filters| plan.add_stage(after_filters));
        Ok(plan)
    }

    /// For the next filter, or after the last for the steps.
    fn add_stage(&mut self, after_filters: usize) {
        let next = match self.filters.get(after_filters) {
            Some(filter) => vec![filter],
            None => self.steps.iter().map(|step| &step.expression).collect(),
        };
        let start = self.needs.len();
        for (invariant, ideal) in next.into_iter().flat_map(Expression::invariants) {
            if invariant.needs == Needs::default() || !ideal.is_fixed_ideal() {
                continue;
            }
            let position =
                self.ideals.iter().position(|known| known == ideal).unwrap_or_else(|| {
                    self.ideals.push(ideal.clone());
                    self.ideals.len() - 1
                });
            for need in invariant.needs.within(self.derivations.wanted(ideal)) {
                self.needs.extend(Some((position, need)).filter(|new| !self.needs.contains(new)));
            }
        }
        self.needs[start..].sort_by_key(|&(position, need)| (position, need as usize));
        let needs = start..self.needs.len();
        self.stages.extend((!needs.is_empty()).then_some(Stage { after_filters, needs }));
    }
}

/// The invariants of I, if the expressions depend on nothing else that differs within a block of a
/// family, and one of them takes real work.
fn own_invariants(expressions: &[&Expression]) -> Option<Vec<&'static str>> {
    let parts = || expressions.iter().flat_map(|expression| expression.parts());
    let invariants =
        parts().filter_map(Expression::as_invariant).map(|asked| asked.0).collect_vec();
    let differs = |part: &Expression| {
        matches!(part.head, Head::Operation(_) | Head::Field(Field::Index | Field::Name))
    };
    (!parts().any(differs)
        && parts().filter(|part| part.head == Head::Own).count() == invariants.len()
        && invariants.iter().any(|invariant| invariant.needs != Needs::default()))
    .then(|| invariants.iter().map(|invariant| invariant.name).collect())
}

/// What a test of the status compares, apart from the status. The status depends on all of it.
fn values_in(test: &Expression) -> Vec<&Expression> {
    match test.head {
        Head::Constant(_) | Head::Field(_) => Vec::new(),
        Head::Not | Head::Compare(..) | Head::Fold(Fold::All | Fold::Any, Terms::Operands) => {
            test.operands.iter().flat_map(values_in).collect()
        }
        _ => vec![test],
    }
}

fn dearest(steps: &[Step]) -> usize {
    fn betti_of(step: &Step) -> Option<&Expression> {
        let (invariant, ideal) = step.expression.as_invariant()?;
        (invariant.cost == Cost::Betti).then_some(ideal)
    }
    steps.split_last().map_or(0, |(last, earlier)| {
        let shares = |step: &&Step| betti_of(step).is_some() && betti_of(step) == betti_of(last);
        earlier.len() - earlier.iter().rev().take_while(shares).count()
    })
}
