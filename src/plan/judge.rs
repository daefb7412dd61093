//! Decides what becomes of each selected module's stub.

use camino::Utf8Path;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::compare::compare;
use super::directives::asks_to_be_ignored;
use super::export::Exported;
use super::group::Generated;
use super::load::{Loaded, Role};
use super::stored::{self, StubText};
use super::{Change, JudgedStub, Plan, Request, Resulting, Status, Uncompared, renamed};
use crate::diagnostics::codes::boundary::{MOVED_STUB, STALE_COPY, STRANDED_STUB, UNTRACKED_STUB};
use crate::diagnostics::codes::merge::{ORPHANED_STUB, STALE_STUB};
use crate::diagnostics::{Diagnostic, Level, catch_panic};
use crate::files::{self, Fate, FormerStub, ModuleFiles};
use crate::merge::{Action, Committed, has_markers};
use crate::model::{ModuleName, Name, Ref};
use crate::paths;

const FIX: &str = "run `stubgen fix`";

type Attempt<T> = Result<T, Box<Diagnostic>>;

pub(super) fn judge_group(group: &Generated<'_>, request: &Request<'_>) -> Plan {
    let selected: Vec<_> = group.selected().collect();
    request.progress.begin("Comparing", selected.len());
    let stranded = renamed::stranded_stubs(group);
    let judge = |(module, loaded): (&ModuleFiles, &Loaded), also_wanted: &[Name]| {
        let mut judge = Judge { module, loaded, group, request, also_wanted, verdict: Verdict::default() };
        let fault = match stranded.get(&module.name).filter(|_| !module.is_hidden) {
            Some(diagnostic) => Some(diagnostic.clone()),
            None => catch_panic(&module.stub, || judge.judge()).flatten().err().map(|fault| *fault),
        };
        judge.verdict.diagnostics.extend(fault);
        judge.verdict
    };
    let first = selected.par_iter().map(|&it| judge(it, &[])).inspect(|_| request.progress.advance());
    let mut verdicts: Vec<_> = first.collect();
    // What one hand-written stub gains may import a name that another leaves out.
    let mut also_wanted = vec![Vec::new(); selected.len()];
    while let Some(asked) = newly_asked(group, &selected, &mut verdicts, &mut also_wanted) {
        let again: Vec<_> = asked.par_iter().map(|&at| (at, judge(selected[at], &also_wanted[at]))).collect();
        again.into_iter().for_each(|(at, verdict)| verdicts[at] = verdict);
    }

    let (mut plan, mut results) = (Plan::default(), Vec::new());
    for ((module, loaded), mut verdict) in selected.into_iter().zip(verdicts) {
        for diagnostic in verdict.diagnostics.iter_mut().chain(&mut verdict.mismatches) {
            loaded.relocate(module, diagnostic);
        }
        let is_missing = verdict.stubs.iter().any(|stub| stub.status == Status::Missing);
        let untracked = if is_missing { &mut plan.untracked_once_written } else { &mut plan.untracked };
        untracked.add(verdict.untracked, &loaded.settings.levels);
        plan.diagnostics.add(verdict.diagnostics, &loaded.settings.levels);
        // No setting silences a mismatch: `check` passes exactly when `fix` would do nothing.
        verdict.mismatches.iter_mut().for_each(|mismatch| mismatch.level = Level::Error);
        plan.mismatches.add(verdict.mismatches, &Default::default());
        plan.stubs.extend(verdict.stubs);
        let fresh = group.source_of(loaded).map(|(_, fresh)| fresh);
        let source_map = loaded.source_map.as_deref();
        results.extend(verdict.resulting.map(|bytes| Resulting {
            module,
            unit: loaded.unit,
            fresh,
            source_map,
            bytes,
        }));
    }
    if let Some(observer) = request.observer {
        observer(group.project, group.knowledge, &results);
    }
    if request.is_export {
        plan.exported =
            results.into_iter().map(|it| Exported::new(it.module, it.bytes, group.settings)).collect();
    }
    plan
}

/// Moves the verdicts' needs into `also_wanted`. Gives the positions of the hand-written stubs for which that is news.
fn newly_asked(
    group: &Generated<'_>,
    selected: &[(&ModuleFiles, &Loaded)],
    verdicts: &mut [Verdict],
    also_wanted: &mut [Vec<Name>],
) -> Option<Vec<usize>> {
    let mut needs: FxHashMap<ModuleName, Vec<Name>> = FxHashMap::default();
    for need in verdicts.iter_mut().flat_map(|it| std::mem::take(&mut it.needs)) {
        needs.entry(need.module).or_default().push(need.name);
    }
    let is_asked = |&at: &usize| {
        let ((module, loaded), known) = (selected[at], &mut also_wanted[at]);
        let names = needs.get(&module.name).filter(|_| group.hand_written.contains_key(&module.name));
        let Some((names, (_, fresh))) = names.zip(group.source_of(loaded)) else { return false };
        let count = known.len();
        known.extend(names.iter().filter(|it| fresh.wanted().binary_search(it).is_err()).cloned());
        known.sort_unstable();
        known.dedup();
        known.len() > count
    };
    Some((0..selected.len()).filter(is_asked).collect::<Vec<_>>()).filter(|it| !it.is_empty())
}

#[derive(Default)]
struct Verdict {
    /// The module's stub unless it is left alone, and one that it had before.
    stubs: Vec<JudgedStub>,
    mismatches: Vec<Diagnostic>,
    untracked: Option<Diagnostic>,
    diagnostics: Vec<Diagnostic>,
    /// What its hand-written text needs of other stubs, if that text changes.
    needs: Vec<Ref>,
    /// The stub's bytes after `fix`, if the request wants them.
    resulting: Option<Vec<u8>>,
}

/// A stub's bytes now, and as they should be. `None` is no file.
#[derive(Default)]
struct Comparison<'a> {
    before: Option<&'a [u8]>,
    /// `None` when the stub stays as it is.
    edit: Option<Option<Vec<u8>>>,
    has_hand_written_text: bool,
    uncompared: Option<Uncompared>,
}

struct Judge<'a, 'p> {
    module: &'a ModuleFiles,
    loaded: &'a Loaded,
    group: &'a Generated<'p>,
    request: &'a Request<'a>,
    /// The names that other stubs will import from this one only once they are fixed.
    also_wanted: &'a [Name],
    verdict: Verdict,
}

impl<'a> Judge<'a, '_> {
    fn judge(&mut self) -> Attempt<()> {
        let (module, role) = (self.module, self.loaded.role);
        let comparison = match (role, &module.adjacent_stub) {
            (Role::ReadAtRunTime, Some(original)) => Some(self.compare_copy(original)?),
            (Role::Sourceless, _) => self.compare()?,
            _ if self.group.source_of(self.loaded).is_some() => self.compare()?,
            (Role::Unbuilt, _) => self.keep(Uncompared::NotBuilt)?,
            (Role::Unread | Role::Compiled, _) => self.keep(Uncompared::NotRead)?,
            _ => None,
        };
        let wants_result = (self.request.is_export || self.request.observer.is_some()) && !module.is_hidden;
        let Some(Comparison { before, edit, has_hand_written_text, uncompared }) = comparison else {
            // A stub that is left alone is still part of the package.
            let paths = [&module.stub].into_iter().chain(&module.adjacent_stub).filter(|_| wants_result);
            let mut read = paths.map(|path| files::read_bytes(self.group.system, path));
            self.verdict.resulting = read.find_map(Result::transpose).transpose()?;
            return Ok(());
        };

        let is_blocked = self.verdict.diagnostics.iter().any(|diagnostic| diagnostic.level == Level::Error);
        let status = match (before, &edit) {
            (None, _) => Status::Missing,
            (_, None) if !is_blocked => Status::Current,
            _ if role == Role::Sourceless => Status::Orphaned,
            _ => Status::Stale,
        };
        if uncompared.is_none() && role != Role::Sourceless && !self.group.system.is_tracked(&module.stub) {
            let message = format!("the stub of `{}` is not in git's index", module.name);
            self.verdict.untracked =
                Some(Diagnostic::new(&UNTRACKED_STUB, &module.stub, message, "stage it with `git add`"));
        }
        if wants_result {
            self.verdict.resulting = edit.clone().unwrap_or_else(|| before.map(<[u8]>::to_vec));
        }
        let source = if role == Role::Compiled { module.compiled.as_deref() } else { module.code() };
        self.verdict.stubs.push(JudgedStub {
            path: module.stub.clone(),
            source: source.filter(|_| role != Role::Sourceless).map(Utf8Path::to_owned),
            module: module.name.clone(),
            status,
            uncompared: uncompared.filter(|_| status == Status::Current),
            change: edit.map(|after| self.change(&module.stub, before, after, has_hand_written_text)),
        });
        Ok(())
    }

    fn change(
        &self,
        path: &Utf8Path,
        before: Option<&[u8]>,
        after: Option<Vec<u8>>,
        has_hand_written_text: bool,
    ) -> Change {
        let (tree, before) = (self.group.settings.tree_of(path).to_owned(), before.map(<[u8]>::to_vec));
        Change { path: path.to_owned(), tree, before, after, has_hand_written_text }
    }

    fn stored(&self) -> Attempt<Option<&'a [u8]>> {
        self.loaded.stored.as_ref().map(Option::as_deref).map_err(Clone::clone)
    }

    /// Whether a stub with this text is made from an extension alone.
    fn wants_mark(&self, text: &str) -> bool {
        self.module.compiled.is_some() && !self.module.has_source && has_markers(text)
    }

    /// `None` when there is neither a source nor a stub.
    fn compare(&mut self) -> Attempt<Option<Comparison<'a>>> {
        let (module, source) = (self.module, self.group.source_of(self.loaded));
        let (bytes, origin) = (self.stored()?, self.loaded.origin(module));
        if source.is_none() && bytes.is_none() {
            return Ok(None);
        }
        let path = origin.map_or(&module.stub, |former| &former.path);
        let mut stub = bytes.map(|bytes| self.loaded.text(module, bytes)).transpose()?;
        let own = stub.as_mut().map(|stub| Committed::new(std::mem::take(&mut stub.text)));
        let (stub, committed) = (stub.unwrap_or_default(), own.as_ref());
        let mut outcome = compare(path, committed, source, self.also_wanted, self.group, self.request.merge)?;
        if let (Action::Write(text), Some((unit, _)), true) =
            (&outcome.action, source, outcome.has_hand_written_text)
        {
            self.verdict.needs = Committed::new(text.clone()).needs(&unit.module);
        }
        for diagnostic in
            outcome.diagnostics.iter_mut().chain(&mut outcome.mismatches).filter(|it| it.path == *path)
        {
            stub.relocate(diagnostic);
            diagnostic.range =
                diagnostic.range.filter(|_| origin.is_none_or(|it| it.is_package == module.is_package));
        }
        (self.verdict.diagnostics, self.verdict.mismatches) = (outcome.diagnostics, outcome.mismatches);

        let text = committed.map_or("", |committed| &committed.text);
        let uncompared = match source {
            None => Some(Uncompared::NoSource),
            Some(_) => asks_to_be_ignored(text.as_bytes()).then_some(Uncompared::Ignored),
        };
        let is_mismarked = uncompared.is_none() && stub.mark.is_some() != self.wants_mark(text);
        let new_text = match outcome.action {
            Action::Delete => Some(None),
            Action::Write(text) => Some(Some(text)),
            Action::Leave if origin.is_some() => Some(Some(text.to_owned())),
            Action::Leave if is_mismarked => {
                self.report_mark(stub.mark.is_none());
                Some(Some(text.to_owned()))
            }
            Action::Leave => None,
        };
        let encode = |text: String| {
            let is_marked = self.wants_mark(&text);
            stored::encode(path, text, stub.style, is_marked)
        };
        let edit = new_text.map(|text| text.map(encode).transpose()).transpose()?;
        if let Some(former) = &module.former_stub {
            self.retire(former)?;
        }
        let has_hand_written_text = outcome.has_hand_written_text;
        Ok(Some(Comparison {
            before: bytes.filter(|_| origin.is_none()),
            edit,
            has_hand_written_text,
            uncompared,
        }))
    }

    /// For a stub that has nothing to be compared with. It gains the mark while its extension is there.
    fn keep(&mut self, why: Uncompared) -> Attempt<Option<Comparison<'a>>> {
        let (path, Some(bytes)) = (&self.module.stub, self.stored()?) else { return Ok(None) };
        let mut comparison =
            Comparison { before: Some(bytes), uncompared: Some(why), ..Comparison::default() };
        if let Ok(StubText { text, style, mark: None }) = StubText::decode(path, bytes)
            && self.wants_mark(&text)
            && !asks_to_be_ignored(bytes)
        {
            self.report_mark(true);
            comparison.edit = Some(Some(stored::encode(path, text, style, true)?));
            comparison.has_hand_written_text = true;
        }
        Ok(Some(comparison))
    }

    fn report_mark(&mut self, is_wanted: bool) {
        let message = match is_wanted {
            true => "the stub lacks the mark that keeps it in a checkout where its extension is not built",
            false => "the stub has the mark of a generated extension stub, and is none",
        };
        self.verdict.mismatches.push(Diagnostic::new(&STALE_STUB, &self.module.stub, message, FIX));
    }

    /// Deletes the stub that the module had before, if that loses nothing.
    fn retire(&mut self, former: &FormerStub) -> Attempt<()> {
        let (module, path) = (self.module, &former.path);
        let place = paths::shown(&module.stub, &self.group.settings.root);
        if former.fate == Fate::Copied {
            if self.loaded.origin(module).is_some() {
                let message =
                    format!("`{}` has no stub here, and hand-written text beside its source", module.name);
                self.verdict.mismatches.push(Diagnostic::new(
                    &MOVED_STUB,
                    &module.stub,
                    message,
                    "run `stubgen fix` to copy it",
                ));
            }
            return Ok(());
        }
        let bytes = files::read_listed(self.group.system, path)?;
        let old = Committed::new(StubText::decode(path, &bytes)?.text);
        let is_expendable = !old.has_hand_text() || (self.request.merge.prune && has_markers(&old.text));
        let mismatch = match former.fate {
            Fate::Superseded if asks_to_be_ignored(&bytes) => return Ok(()),
            Fate::Superseded if !is_expendable && self.stored()? != Some(&bytes) => {
                let message = format!(
                    "this stub has hand-written text, but the stub of `{}` is now {place}",
                    module.name
                );
                let remedy = "move what you need there, and delete this file";
                return Err(Box::new(Diagnostic::new(&STRANDED_STUB, path, message, remedy)));
            }
            Fate::Superseded => Diagnostic::new(
                &ORPHANED_STUB,
                path,
                format!("the stub of `{}` is now {place}", module.name),
                FIX,
            ),
            _ => Diagnostic::new(
                &MOVED_STUB,
                path,
                format!("the stub of `{}` belongs at {place}", module.name),
                FIX,
            ),
        };
        self.verdict.mismatches.push(mismatch);
        self.verdict.stubs.push(JudgedStub {
            path: path.clone(),
            source: None,
            module: module.name.clone(),
            status: Status::Orphaned,
            uncompared: None,
            change: Some(self.change(path, Some(&bytes), None, old.has_hand_text())),
        });
        Ok(())
    }

    fn compare_copy(&mut self, original: &Utf8Path) -> Attempt<Comparison<'a>> {
        let (wanted, before) = (files::read_listed(self.group.system, original)?, self.stored()?);
        let is_current = before.is_some_and(|before| files::lossy(before) == files::lossy(&wanted));
        if !is_current {
            let state = if before.is_some() { "out of date" } else { "missing" };
            let message = format!("this copy of a stub that `lazy_loader` reads is {state}");
            let remedy = "make any edits in the stub beside the source, and run `stubgen fix`";
            self.verdict.mismatches.push(Diagnostic::new(&STALE_COPY, &self.module.stub, message, remedy));
        }
        Ok(Comparison { before, edit: (!is_current).then_some(Some(wanted)), ..Comparison::default() })
    }
}
