//! Asks the merge what one stub's text must become.

use camino::Utf8Path;

use super::group::Generated;
use crate::diagnostics::Diagnostic;
use crate::generate::Fresh;
use crate::merge::{self, Action, Committed, Outcome};
use crate::resolve::Unit;

/// `committed` is `None` when there is no stub, and `source` when there is no source.
pub(super) fn compare(
    stub_path: &Utf8Path,
    committed: Option<&Committed>,
    source: Option<(&Unit, &Fresh)>,
    group: &Generated<'_>,
    options: merge::Options,
) -> Result<Outcome, Box<Diagnostic>> {
    let committed = committed.map(|committed| committed.text.as_str());
    let generated = committed.and_then(merge::without_markers);
    if source.zip(generated).is_some_and(|((_, fresh), text)| fresh.is_written_as(text)) {
        let (mismatches, diagnostics) = Default::default();
        return Ok(Outcome { action: Action::Leave, mismatches, diagnostics, has_hand_written_text: false });
    }
    let text = source.map(|(unit, fresh)| fresh.text(unit)).transpose()?;
    let source = source.zip(text.as_deref()).map(|((unit, _), fresh)| merge::Source {
        project: group.project,
        unit,
        fresh,
    });
    Ok(merge::merge(&merge::Request { stub_path, committed, source, options }))
}
