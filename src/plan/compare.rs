//! Asks the merge what one stub's text must become.

use camino::Utf8Path;

use super::group::Generated;
use crate::diagnostics::Diagnostic;
use crate::generate::Fresh;
use crate::merge::{self, Committed, Outcome};
use crate::model::Name;
use crate::resolve::Unit;

/// `committed` is `None` when there is no stub, and `source` when there is no source.
pub(super) fn compare<'p>(
    stub_path: &Utf8Path,
    committed: Option<&Committed>,
    source: Option<(&'p Unit, &Fresh)>,
    also_wanted: &[Name],
    group: &Generated<'p>,
    options: merge::Options,
) -> Result<Outcome, Box<Diagnostic>> {
    let (knowledge, stubs) = (group.knowledge, group.hand_written);
    let mut wanted = [source.map_or(&[][..], |(_, fresh)| fresh.wanted()), also_wanted].concat();
    wanted.sort_unstable();
    let source = source.map(|(unit, fresh)| {
        (merge::Source { knowledge, unit, draft: fresh.draft(), wanted: &wanted, stubs }, fresh)
    });
    if let Some((source, fresh)) = source
        && committed.and_then(|it| merge::without_markers(&it.text)).is_some_and(|it| fresh.is_written_as(it))
        && !source.has_hand_written_base()
    {
        return Ok(Outcome::leave(Vec::new(), false));
    }
    Ok(merge::merge(&merge::Request { stub_path, committed, source: source.map(|it| it.0), options }))
}
