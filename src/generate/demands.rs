//! Drafts every stub, then lets each meet the others' demands until none has any left.
//!
//! A draft is many times the size of its text, and few get a demand that they have not met already.
//! So each is printed at once, and made again if it must change.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::Attempt;
use super::draft::{Demand, Draft, demands_of_stubs};
use super::stub::Printed;
use crate::diagnostics::catch_panic;
use crate::infer::Knowledge;
use crate::model::Name;
use crate::resolve::Project;

enum Stage<'p> {
    /// Its module gets no stub.
    Absent,
    Printed(Attempt<Printed>),
    Open(Box<Draft<'p>>),
}

impl Stage<'_> {
    fn must_reopen_for(&self, demand: &Demand) -> bool {
        matches!(self, Self::Printed(Ok(stub)) if !demand.of_export().is_some_and(|it| stub.has_exported(it)))
    }
}

/// Each unit's stub if it gets one, and the sorted names that are wanted of it.
pub(super) fn draft_all<'p>(
    knowledge: &'p Knowledge<'p>,
    project: &'p Project,
    is_written: &dyn Fn(usize) -> bool,
) -> (Vec<Option<Attempt<Printed>>>, Vec<Vec<Name>>) {
    let units = project.units();
    let mut by_hand = demands_of_stubs(project);
    by_hand.sort_unstable();
    let open = |index: usize| {
        let mut draft = Draft::new(knowledge, index);
        let own = by_hand[by_hand.partition_point(|it| it.unit < index)..].iter();
        own.take_while(|it| it.unit == index).for_each(|it| draft.meet(it));
        (draft.take_demands(), draft)
    };
    let start = |index: usize| {
        let print = || {
            let (demands, draft) = open(index);
            (demands, Stage::Printed(Ok(draft.print())))
        };
        match units[index].gets_stub.then(|| catch_panic(&units[index].path, print)) {
            None => (Vec::new(), Stage::Absent),
            Some(started) => started.unwrap_or_else(|panic| (Vec::new(), Stage::Printed(Err(panic)))),
        }
    };
    let mut wanted = vec![Vec::new(); units.len()];
    let mut note = |demands: &[Demand]| {
        demands.iter().for_each(|it| wanted[it.unit].extend(it.of_export().cloned()));
    };
    note(&by_hand);
    let (mut stages, mut pending) = (Vec::with_capacity(units.len()), Vec::new());
    for (index, (demands, stage)) in longest_first(project, (0..units.len()).collect(), &start) {
        note(if is_written(index) { &demands } else { &[] });
        pending.extend(demands);
        stages.push(stage);
    }
    while !pending.is_empty() {
        pending.sort_unstable();
        pending.dedup();
        let unmet = pending.iter().filter(|it| stages[it.unit].must_reopen_for(it));
        let mut closed: Vec<usize> = unmet.map(|it| it.unit).collect();
        closed.dedup();
        let reopen = |index: usize| match catch_panic(&units[index].path, || open(index)) {
            Ok((known, draft)) => (known, Stage::Open(Box::new(draft))),
            Err(panic) => (Vec::new(), Stage::Printed(Err(panic))),
        };
        longest_first(project, closed, &reopen).into_iter().for_each(|(index, (_, it))| stages[index] = it);
        // What is left to do is small, so it runs in one fixed order on one thread.
        for demand in std::mem::take(&mut pending) {
            let Stage::Open(draft) = &mut stages[demand.unit] else { continue };
            match catch_panic(&units[demand.unit].path, || draft.meet(&demand)) {
                Ok(()) => {
                    let demands = draft.take_demands();
                    note(if is_written(demand.unit) { &demands } else { &[] });
                    pending.extend(demands);
                }
                Err(panic) => stages[demand.unit] = Stage::Printed(Err(panic)),
            }
        }
    }
    for names in &mut wanted {
        names.sort_unstable();
        names.dedup();
    }
    let close = |(stage, unit): (Stage<'p>, &crate::resolve::Unit)| match stage {
        Stage::Absent => None,
        Stage::Printed(stub) => Some(stub),
        Stage::Open(draft) => Some(catch_panic(&unit.path, || draft.print())),
    };
    (stages.into_par_iter().zip(units).map(close).collect(), wanted)
}

type Started<'p> = (Vec<Demand>, Stage<'p>);

/// Gives the results in order of unit. The longest go first, so that no thread is left alone with one at the end.
fn longest_first<'p>(
    project: &Project,
    mut order: Vec<usize>,
    start: &(dyn Fn(usize) -> Started<'p> + Sync),
) -> Vec<(usize, Started<'p>)> {
    let length =
        |index: usize| project.units()[index].module.scope.declarations().last().map(|it| it.range.end());
    order.sort_unstable_by_key(|&index| Reverse(length(index)));
    let mut started: Vec<_> = order.into_iter().par_bridge().map(|index| (index, start(index))).collect();
    started.sort_unstable_by_key(|(index, _)| *index);
    started
}
