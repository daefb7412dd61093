//! Compares one module's committed stub with what it should be.

use camino::Utf8Path;

use super::export::Exported;
use super::load::{Loaded, Role};
use super::{Change, Generated, JudgedStub, Options, Status};
use crate::config::Settings;
use crate::diagnostics::codes::boundary::{STALE_COPY, UNTRACKED_STUB, UNWRITABLE_STUB};
use crate::diagnostics::{Diagnostic, Level, catch_panic};
use crate::files::{self, ModuleFiles, Style};
use crate::generate::Fresh;
use crate::merge::{self, Action};
use crate::resolve::{Project, Unit};

#[derive(Default)]
pub(super) struct Verdict {
    /// `None` when the stub was not judged.
    pub stub: Option<JudgedStub>,
    pub mismatches: Vec<Diagnostic>,
    pub untracked: Option<Diagnostic>,
    pub diagnostics: Vec<Diagnostic>,
    pub exported: Option<Exported>,
}

/// A stub's bytes now, and as they should be. `None` is no file.
struct Comparison {
    before: Option<Vec<u8>>,
    /// `None` when the stub stays as it is.
    edit: Option<Option<Vec<u8>>>,
    has_hand_written_text: bool,
}

pub(super) fn judge(
    module: &ModuleFiles,
    loaded: &Loaded,
    group: &Generated<'_>,
    settings: &Settings,
    options: &Options<'_>,
) -> Verdict {
    let mut verdict = Verdict::default();
    let unit = loaded.unit.and_then(|index| group.project.units().get(index));
    let source = unit.zip(group.fresh_of(loaded)).map(|(unit, fresh)| (&*group.project, unit, fresh));
    let compared = catch_panic(&module.stub, || match (loaded.role, source, &module.adjacent_stub) {
        (Role::ReadAtRunTime, _, Some(original)) => {
            compare_copy(original, &module.stub, &mut verdict).map(Some)
        }
        (Role::Sourceless, ..) => compare(module, None, options, &mut verdict),
        (_, Some(source), _) => compare(module, Some(source), options, &mut verdict),
        _ => Ok(None),
    });
    let Comparison { before, edit, has_hand_written_text } = match compared.flatten() {
        Ok(Some(comparison)) => comparison,
        Ok(None) => {
            if options.is_export {
                export_unjudged(module, settings, &mut verdict);
            }
            return verdict;
        }
        Err(diagnostic) => {
            verdict.diagnostics.push(*diagnostic);
            return verdict;
        }
    };

    let is_blocked = verdict.diagnostics.iter().any(|diagnostic| diagnostic.level == Level::Error);
    let status = match (&before, &edit) {
        (None, _) => Status::Missing,
        (_, None) if !is_blocked => Status::Current,
        _ if loaded.role == Role::Sourceless => Status::Orphaned,
        _ => Status::Stale,
    };
    if loaded.role != Role::Sourceless && options.index.is_some_and(|index| !index.contains(&module.stub)) {
        let message = format!("the stub of `{}` is not in git's index", module.name);
        verdict.untracked =
            Some(Diagnostic::new(&UNTRACKED_STUB, &module.stub, message, "stage it with `git add`"));
    }
    if options.is_export && !module.is_hidden {
        verdict.exported =
            edit.as_ref().unwrap_or(&before).clone().map(|bytes| Exported::new(module, bytes, settings));
    }
    let tree = settings.tree_of(&module.stub);
    let change = |after| Change {
        path: module.stub.clone(),
        tree: tree.to_owned(),
        before,
        after,
        has_hand_written_text,
    };
    let source = if loaded.role == Role::Compiled { module.compiled.as_deref() } else { module.code() };
    verdict.stub = Some(JudgedStub {
        path: module.stub.clone(),
        source: source.map(Utf8Path::to_owned),
        module: module.name.clone(),
        status,
        change: edit.map(change),
    });
    verdict
}

/// `None` when there is neither a source nor a stub.
fn compare(
    module: &ModuleFiles,
    source: Option<(&Project, &Unit, &Fresh)>,
    options: &Options<'_>,
    verdict: &mut Verdict,
) -> Result<Option<Comparison>, Box<Diagnostic>> {
    let path = &module.stub;
    let before = files::read(path)?;
    if source.is_none() && before.is_none() {
        return Ok(None);
    }
    let committed = before.as_deref().map(|bytes| files::decode(path, bytes)).transpose()?;
    let generated = committed.as_ref().and_then(|committed| merge::without_markers(&committed.text));
    if source.zip(generated).is_some_and(|((_, _, fresh), text)| fresh.is_written_as(text)) {
        return Ok(Some(Comparison { before, edit: None, has_hand_written_text: false }));
    }
    let text = source.map(|(_, unit, fresh)| fresh.text(unit)).transpose()?;
    let source =
        source.zip(text.as_deref()).map(|((project, unit, _), fresh)| merge::Source { project, unit, fresh });
    let outcome = merge::merge(&merge::Request {
        stub_path: path,
        committed: committed.as_ref().map(|committed| &*committed.text),
        source,
        options: options.merge,
    });
    verdict.diagnostics = outcome.diagnostics;
    verdict.mismatches = outcome.mismatches;
    for mismatch in &mut verdict.mismatches {
        mismatch.level = Level::Error;
    }
    let edit = match outcome.action {
        Action::Leave => None,
        Action::Delete => Some(None),
        Action::Write(text) => {
            let style = committed.map_or_else(Style::default, |committed| committed.style);
            let message = "the encoding that this stub declares cannot hold its new text";
            let unencodable =
                || Diagnostic::new(&UNWRITABLE_STUB, path, message, "save it as UTF-8 without a coding line");
            Some(Some(files::encode(text, style).ok_or_else(unencodable)?))
        }
    };
    Ok(Some(Comparison { before, edit, has_hand_written_text: outcome.has_hand_written_text }))
}

fn compare_copy(
    original: &Utf8Path,
    copy: &Utf8Path,
    verdict: &mut Verdict,
) -> Result<Comparison, Box<Diagnostic>> {
    let (wanted, before) = (files::read_listed(original)?, files::read(copy)?);
    let is_current = before.as_deref().is_some_and(|before| files::lossy(before) == files::lossy(&wanted));
    if !is_current {
        let state = if before.is_some() { "out of date" } else { "missing" };
        let message = format!("this copy of a stub that `lazy_loader` reads is {state}");
        let remedy = "make any edits in the stub beside the source, and run `stubgen fix`";
        verdict.mismatches.push(Diagnostic::new(&STALE_COPY, copy, message, remedy));
    }
    Ok(Comparison { before, edit: (!is_current).then_some(Some(wanted)), has_hand_written_text: false })
}

/// A stub that is left alone is still part of the package.
fn export_unjudged(module: &ModuleFiles, settings: &Settings, verdict: &mut Verdict) {
    let paths = [&module.stub].into_iter().chain(&module.adjacent_stub).filter(|_| !module.is_hidden);
    match paths.map(|path| files::read(path)).find_map(Result::transpose) {
        Some(Ok(bytes)) => verdict.exported = Some(Exported::new(module, bytes, settings)),
        Some(Err(diagnostic)) => verdict.diagnostics.push(*diagnostic),
        None => {}
    }
}
