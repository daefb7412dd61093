//! Makes each module's fresh stub.
//!
//! Invariant: a stub depends on the whole project but not on which stubs are asked for. Every
//! module is drafted, since what one stub imports must be exported by another.

mod demands;
mod draft;
mod inspect;
mod print;
mod stub;
mod validate;

use rayon::prelude::*;

use self::draft::Draft;
pub(crate) use self::inspect::inspect;
pub(crate) use self::print::{format, member_rank, natural_key};
use self::stub::Printed;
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
    let (stubs, wanted) = demands::draft_all(knowledge, project, is_written);
    let resolver = Resolver::new(project);
    let fault = |index: usize| {
        let check = || validate::first_fault(&resolver, index, &stubs);
        let unit = &project.units()[index];
        let found = is_selected(index).then(|| catch_panic(&unit.path, check))?;
        found.map_or_else(|panic| Some(*panic), |fault| Some(validate::diagnostic(unit, &fault?)))
    };
    let faults: Vec<_> = (0..stubs.len()).into_par_iter().map(fault).collect();
    let fresh = |(index, ((stub, wanted), fault))| {
        let stub: Option<Attempt<Printed>> = stub;
        let (draft, mut diagnostics) = match stub.filter(|_| is_selected(index))? {
            Ok(stub) => (stub.text, stub.diagnostics),
            Err(panic) => (String::new(), vec![*panic]),
        };
        diagnostics.extend(fault);
        Some(Fresh { draft, wanted, diagnostics })
    };
    stubs.into_iter().zip(wanted).zip(faults).enumerate().map(fresh).collect()
}

/// The unformatted stub of just these names of a unit, whether or not it gets a stub.
pub(crate) fn excerpt<'p>(knowledge: &'p Knowledge<'p>, index: usize, names: &[Name]) -> Option<String> {
    let unit = Inference::new(knowledge).project.units().get(index)?;
    catch_panic(&unit.path, || Draft::of_names(knowledge, index, names).print().text).ok()
}
