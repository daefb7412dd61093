//! Makes each module's fresh stub.
//!
//! Invariant: a stub depends on the whole project but not on which stubs are asked for. Every
//! module is drafted, since what one stub imports must be exported by another.

mod draft;
mod inspect;
mod print;
mod stub;
mod validate;

use std::cmp::Reverse;

use rayon::prelude::*;

use self::draft::{Demand, Draft, demands_of_stubs};
pub(crate) use self::inspect::inspect;
pub(crate) use self::print::{format, member_rank, natural_key};
use self::stub::Stub;
use crate::diagnostics::{Diagnostic, catch_panic};
use crate::infer::{Inference, Knowledge};
use crate::model::Name;
use crate::resolve::{Project, Resolver, Unit};

/// A module's stub as its source alone decides it.
pub(crate) struct Fresh {
    /// Not yet formatted, since a stub that is current need not be.
    draft: String,
    wanted: Vec<Name>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Fresh {
    /// Formatted, with `\n` line ends and no markers.
    pub(crate) fn text(&self, unit: &Unit) -> Attempt<String> {
        format(&self.draft, &unit.settings)
            .ok_or_else(|| Box::new(validate::diagnostic(unit, "it does not parse")))
    }

    pub(crate) fn draft(&self) -> &str {
        &self.draft
    }

    /// The names that other stubs, as they will be written, import from this one. Sorted.
    pub(crate) fn wanted(&self) -> &[Name] {
        &self.wanted
    }

    /// Whether `text` is surely this stub, however its lines are wrapped.
    pub(crate) fn is_written_as(&self, text: &str) -> bool {
        print::is_layout_of(text.trim_matches('\n'), self.draft.trim_matches('\n'))
    }
}

type Attempt<T> = Result<T, Box<Diagnostic>>;

/// The same as [`generate_with`], for a caller that has no more to ask of the project.
#[cfg(any(test, feature = "fuzzing"))]
pub(crate) fn generate(
    project: &Project,
    is_selected: &(dyn Fn(usize) -> bool + Sync),
) -> Vec<Option<Fresh>> {
    generate_with(&Knowledge::new(project), project, is_selected, &|_| true)
}

/// One entry for each of the project's units: the stub of each that gets one and is selected.
/// `is_written` is false of a unit whose stub is wholly a person's, so that its draft's imports are never made.
pub(crate) fn generate_with<'p>(
    knowledge: &'p Knowledge<'p>,
    project: &'p Project,
    is_selected: &(dyn Fn(usize) -> bool + Sync),
    is_written: &dyn Fn(usize) -> bool,
) -> Vec<Option<Fresh>> {
    let (drafts, wanted) = draft_all(knowledge, project, is_written);
    let drafted: Vec<Option<Attempt<Stub>>> =
        drafts.into_par_iter().map(|draft| Some(draft?.map(Draft::finish))).collect();
    let stubs: Vec<Option<&Stub>> = drafted.iter().map(|it| it.as_ref()?.as_ref().ok()).collect();
    let resolver = Resolver::new(project);
    let fresh = |(index, stub): (usize, &Option<Attempt<Stub>>)| {
        let unit = &project.units()[index];
        let printed =
            stub.as_ref().filter(|_| is_selected(index))?.as_ref().map_err(Clone::clone).and_then(|stub| {
                catch_panic(&unit.path, || {
                    let mut diagnostics = stub.diagnostics.clone();
                    let fault = validate::first_fault(&resolver, index, &stubs);
                    diagnostics.extend(fault.map(|fault| validate::diagnostic(unit, &fault)));
                    Fresh {
                        draft: print::print(stub, &unit.module, &unit.settings),
                        wanted: wanted[index].clone(),
                        diagnostics,
                    }
                })
            });
        Some(printed.unwrap_or_else(|panic| Fresh {
            draft: String::new(),
            wanted: Vec::new(),
            diagnostics: vec![*panic],
        }))
    };
    let fresh = drafted.par_iter().enumerate().map(fresh).collect();
    drafted.into_par_iter().for_each(drop);
    fresh
}

/// The unformatted stub of just these names of a unit, whether or not it gets a stub.
pub(crate) fn excerpt<'p>(knowledge: &'p Knowledge<'p>, index: usize, names: &[Name]) -> Option<String> {
    let unit = Inference::new(knowledge).project.units().get(index)?;
    let text = catch_panic(&unit.path, || {
        let draft = Draft::of_names(knowledge, index, names);
        print::print(&draft.finish(), &unit.module, &unit.settings)
    });
    text.ok()
}

/// Drafts every stub, then lets each meet the others' demands until none has any left.
/// Also gives the names that are wanted of each unit.
fn draft_all<'p>(
    knowledge: &'p Knowledge<'p>,
    project: &'p Project,
    is_written: &dyn Fn(usize) -> bool,
) -> (Vec<Option<Attempt<Draft<'p>>>>, Vec<Vec<Name>>) {
    let units = project.units();
    let start = |index: usize| {
        units[index].gets_stub.then(|| catch_panic(&units[index].path, || Draft::new(knowledge, index)))
    };
    // The longest go first, so that no thread is left alone with one at the end.
    let mut order: Vec<usize> = (0..units.len()).collect();
    order.sort_by_key(|&index| {
        Reverse(units[index].module.scope.declarations().last().map(|it| it.range.end()))
    });
    let mut started: Vec<_> = order.into_iter().par_bridge().map(|index| (index, start(index))).collect();
    started.sort_unstable_by_key(|(index, _)| *index);
    let mut drafts: Vec<_> = started.into_iter().map(|(_, draft)| draft).collect();
    let mut wanted = vec![Vec::new(); units.len()];
    let mut note = |demands: Vec<Demand>, is_real: bool| {
        let exports = demands.iter().filter(|_| is_real).filter_map(Demand::of_export);
        exports.for_each(|(unit, name)| wanted[unit].push(name));
        demands
    };
    let mut pending = note(demands_of_stubs(project), true);
    for (index, draft) in drafts.iter_mut().enumerate() {
        if let Some(Ok(draft)) = draft {
            pending.extend(note(draft.take_demands(), is_written(index)));
        }
    }
    // Later rounds are few and small, so they run in one fixed order on one thread.
    while !pending.is_empty() {
        pending.sort_unstable();
        pending.dedup();
        for demand in std::mem::take(&mut pending) {
            let Some(Some(slot)) = drafts.get_mut(demand.unit) else { continue };
            let Ok(draft) = slot else { continue };
            match catch_panic(&units[demand.unit].path, || draft.meet(&demand)) {
                Ok(()) => pending.extend(note(draft.take_demands(), is_written(demand.unit))),
                Err(panic) => *slot = Err(panic),
            }
        }
    }
    for names in &mut wanted {
        names.sort_unstable();
        names.dedup();
    }
    (drafts, wanted)
}
