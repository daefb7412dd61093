//! Takes a whole stub from its committed text to what it must become.

use ruff_text_size::TextRange;

use super::comments::{self, Remark};
use super::committed::Committed;
use super::directive::{self, Directive, has_markers, with_markers};
use super::evidence::Evidence;
use super::merger::{FIX, Merger, Scope};
use super::outline::{Kind, Outline, ROOT};
use super::request::{self, Action, Request, Source};
use super::view::View;
use super::{conflicts, facade, manner, safety};
use crate::diagnostics::codes::merge::*;
use crate::diagnostics::{Diagnostic, Level};
use crate::generate::format;
use crate::model::{Module, SyntaxError};

/// How many times a merged stub is merged again, until nothing more changes.
const MAX_FOLLOW_UPS: usize = 2;

/// One round's result. Its text has been parsed, which the next round need not do again.
type Outcome = request::Outcome<Committed>;

pub(crate) fn merge(request: &Request<'_, '_>) -> request::Outcome {
    let mut outcome = request.merge_once();
    // One edit can call for another: pruning a hand-written import frees its name for a generated class.
    for _ in 0..MAX_FOLLOW_UPS {
        let (Action::Write(merged), true) = (&outcome.action, outcome.has_hand_written_text) else { break };
        let mut next = Request { committed: Some(merged), ..*request }.merge_once();
        if matches!(next.action, Action::Leave) || next.diagnostics.iter().any(|it| it.level == Level::Error)
        {
            break;
        }
        next.mismatches.retain(|it| it.code == &GONE_FROM_SOURCE || it.code == &DROPPED_COMMENT);
        outcome.mismatches.extend(without_places(next.mismatches));
        outcome.action = next.action;
    }
    let Outcome { action, mismatches, diagnostics, has_hand_written_text } = outcome;
    let action = match action {
        Action::Leave => Action::Leave,
        Action::Write(merged) => Action::Write(merged.text),
        Action::Delete => Action::Delete,
    };
    request::Outcome { action, mismatches, diagnostics, has_hand_written_text }
}

/// For findings in a text that is not quite the committed one.
fn without_places(findings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    findings.into_iter().map(|finding| Diagnostic { range: None, ..finding }).collect()
}

/// A committed stub, once any conflicts in its generated text are out of the way.
struct Readable<'a> {
    stub: &'a Committed,
    outline: Outline<'a>,
    /// The place of the first conflict, and the text as git left it.
    conflict: Option<(TextRange, &'a str)>,
}

impl Readable<'_> {
    fn place(&self, range: Option<TextRange>) -> Option<TextRange> {
        self.conflict.map(|(place, _)| place).or(range)
    }

    fn remarks(&self) -> Vec<Remark> {
        let mut remarks = comments::remarks(&self.outline);
        self.conflict.iter().for_each(|(_, text)| comments::add_from_lines(text, &mut remarks));
        remarks
    }
}

impl Request<'_, '_> {
    fn module(&self) -> Option<&Module> {
        self.source.map(|source| &source.unit.module)
    }

    fn merge_once(&self) -> Outcome {
        let (source, committed) = match (&self.source, self.committed) {
            (_, Some(committed)) if directive::is_ignored(&committed.text) => {
                return Outcome::leave(Vec::new(), true);
            }
            (Some(source), Some(committed)) => (source, committed),
            (Some(source), None) => {
                let message = format!("`{}` has no stub", source.unit.module.name);
                return self.create(source, self.error(&MISSING_STUB, message, FIX));
            }
            (None, Some(committed)) if has_markers(&committed.text) => {
                return self.read(committed, &|readable| self.orphan(readable));
            }
            (None, committed) => return Outcome::leave(Vec::new(), committed.is_some()),
        };
        // Where stubs are made by hand, an empty one is meant to be so.
        if committed.text.trim().is_empty()
            && !source.draft.trim().is_empty()
            && source.unit.settings.create_stubs
        {
            self.create(source, self.error(&STALE_STUB, "the stub is empty", FIX))
        } else if self.options.overwrite && !has_markers(&committed.text) {
            self.hand_over(source, committed)
        } else {
            self.read(committed, &|readable| self.update(source, readable))
        }
    }

    fn create(&self, source: &Source<'_, '_>, mismatch: Diagnostic) -> Outcome {
        match format(source.draft, &source.unit.settings) {
            Some(text) => Outcome::act(Action::Write(Committed::new(with_markers(&text))), mismatch, false),
            None => Outcome::refuse(self.unsafe_merge("would not parse")),
        }
    }

    /// Makes a stub without markers the tool's. Its directives go on protecting their declarations.
    fn hand_over(&self, source: &Source<'_, '_>, committed: &Committed) -> Outcome {
        let mismatch = self.error(&STALE_STUB, "the stub has no markers", FIX);
        if committed.text.lines().all(|line| Directive::in_comment(line).is_none()) {
            let mut outcome = self.create(source, mismatch);
            if let (Some(outline), Action::Write(_)) = (committed.outline(None), &outcome.action) {
                outcome.mismatches.extend(self.quotations(&comments::remarks(&outline)));
            }
            return outcome;
        }
        let enclosed = Committed::new(with_markers(&format!("{}\n", committed.text.trim_matches('\n'))));
        let mut outcome = self.read(&enclosed, &|readable| self.update(source, readable));
        outcome.mismatches.retain(|it| it.code != &STALE_STUB);
        outcome.mismatches.push(mismatch);
        Outcome {
            action: if let Action::Write(text) = outcome.action {
                Action::Write(text)
            } else {
                Action::Write(enclosed)
            },
            mismatches: without_places(outcome.mismatches),
            diagnostics: without_places(outcome.diagnostics),
            has_hand_written_text: true,
        }
    }

    fn read(&self, committed: &Committed, then: &dyn Fn(&Readable<'_>) -> Outcome) -> Outcome {
        let resolved;
        let (stub, conflict) = match committed.parsed() {
            Ok(_) => (committed, None),
            Err(error) => match conflicts::resolve(&committed.text) {
                Ok(Some((stub, place))) => {
                    resolved = stub;
                    (&resolved, Some((place, &*committed.text)))
                }
                Ok(None) => return self.invalid(error),
                Err(place) => {
                    let message = "this merge conflict is not confined to generated text";
                    let remedy = "resolve it by hand, then run `stubgen fix`";
                    return Outcome::refuse(self.error(&MERGE_CONFLICT, message, remedy).at(place));
                }
            },
        };
        match stub.parsed().map(|parsed| Outline::new(&stub.text, parsed, self.module())) {
            Ok(Ok(outline)) => then(&Readable { stub, outline, conflict }),
            Ok(Err(lone)) => {
                let remedy =
                    "put each marker of a pair on a line of its own, in the same module or class body";
                let place = conflict.map_or(lone.range, |(place, _)| place);
                Outcome::refuse(self.error(&LONE_MARKER, lone.message, remedy).at(place))
            }
            Err(error) => self.invalid(error),
        }
    }

    fn invalid(&self, error: &SyntaxError) -> Outcome {
        let remedy = "mend the syntax, or delete the stub and run `stubgen fix`";
        let message = format!("the stub does not parse: {}", error.message);
        Outcome::refuse(self.error(&INVALID_STUB, message, remedy).at(error.range))
    }

    fn unsafe_merge(&self, fault: &str) -> Diagnostic {
        let remedy = "make the change by hand; `stubgen print` shows the fresh stub";
        self.error(&UNSAFE_MERGE, format!("the updated stub {fault}"), remedy)
    }

    fn quotations<'r>(&self, dropped: impl IntoIterator<Item = &'r Remark>) -> Vec<Diagnostic> {
        let quotation = |remark: &Remark| {
            let remedy = "move it if it still matters, then run `stubgen fix`";
            Diagnostic { range: remark.range, ..self.error(&DROPPED_COMMENT, remark.quotation(), remedy) }
        };
        dropped.into_iter().map(quotation).collect()
    }

    fn orphan(&self, readable: &Readable<'_>) -> Outcome {
        let items = readable.outline.items();
        match items.iter().find(|item| item.is_hand_written()) {
            _ if !readable.outline.has_markers() => Outcome::leave(Vec::new(), true),
            Some(item) if !self.options.prune => {
                let message = "the stub has no source, but holds hand-written text";
                let remedy = "run `stubgen fix --prune` to delete it, or remove its markers to keep it";
                let range = readable.place(Some(item.place()));
                Outcome::refuse(Diagnostic { range, ..self.error(&ORPHANED_STUB, message, remedy) })
            }
            by_hand => {
                let mut losses = self.quotations(&readable.remarks());
                let mut names = comments::paths(&readable.outline);
                names.retain(|(id, _)| {
                    readable.outline[*id].is_hand_written() && readable.outline[*id].kind != Kind::Import
                });
                losses.extend(names.iter().map(|(_, name)| {
                    self.error(&GONE_FROM_SOURCE, format!("`{name}` has no source"), FIX).symbol(name)
                }));
                let mismatch = self.error(&ORPHANED_STUB, "the stub has no source", FIX);
                let mut outcome = Outcome::act(Action::Delete, mismatch, by_hand.is_some());
                outcome.mismatches.extend(if readable.conflict.is_some() {
                    without_places(losses)
                } else {
                    losses
                });
                outcome
            }
        }
    }

    fn update(&self, source: &Source<'_, '_>, readable: &Readable<'_>) -> Outcome {
        let (old, evidence) = (&readable.outline, &Evidence::new(source));
        let view = &View::new(evidence.infer.project, source.stubs, &source.unit.module, readable.stub);
        let mut draft = Committed::new(source.draft.to_owned());
        if let Some(widened) = facade::widen(evidence, old, &draft) {
            draft = Committed::new(widened);
        }
        // Most hand-written stubs are current, and to see that takes no formatter.
        if old.has_hand_text()
            && readable.conflict.is_none()
            && let Some(new) = draft.outline(self.module())
        {
            let merger = compare(Merger::new(self, evidence, view, old, &new));
            if merger.mismatches.is_empty() {
                return Outcome::leave(merger.diagnostics, true);
            }
        }
        let imitation =
            (!old.has_markers()).then(|| manner::imitate(old, &draft.outline(self.module())?)).flatten();
        let fresh =
            format(imitation.as_ref().unwrap_or(&draft.text), &source.unit.settings).map(Committed::new);
        match fresh.as_ref().and_then(|it| it.outline(self.module())) {
            Some(new) => self.conclude(compare(Merger::new(self, evidence, view, old, &new)), readable),
            None => Outcome::refuse(self.unsafe_merge("would not parse")),
        }
    }

    /// Writes out a merger's edits, if the result can be trusted.
    fn conclude(&self, mut merger: Merger<'_, '_>, readable: &Readable<'_>) -> Outcome {
        let has_hand_written_text = merger.old.has_hand_text();
        if let Some((place, _)) = readable.conflict {
            merger.mismatches.retain(|it| it.code == &GONE_FROM_SOURCE);
            merger.mismatches = without_places(merger.mismatches);
            let message = "the generated text has a merge conflict";
            merger.mismatches.push(self.error(&MERGE_CONFLICT, message, FIX).at(place));
            merger.diagnostics = without_places(merger.diagnostics);
        }
        if merger.mismatches.is_empty() {
            return Outcome::leave(merger.diagnostics, has_hand_written_text);
        }
        let is_pristine = merger.is_pristine();
        let Merger { old, new, edits, reshaped, mut mismatches, mut diagnostics, .. } = merger;
        let merged = Committed::new(if is_pristine { with_markers(new.text) } else { edits.finish() });
        let remarks = readable.remarks();
        let (merged, dropped) = comments::carry(&remarks, merged, self.options.prune);
        let expendable = (!self.options.prune).then_some(&reshaped[..]);
        if !is_pristine && let Some((fault, range)) = safety::fault(old, &merged, expendable) {
            diagnostics.push(Diagnostic { range: readable.place(range), ..self.unsafe_merge(&fault) });
            diagnostics.extend(mismatches);
            return Outcome::leave(diagnostics, has_hand_written_text);
        }
        let quotations = self.quotations(dropped).into_iter();
        mismatches.extend(quotations.map(|it| Diagnostic { range: readable.place(it.range), ..it }));
        Outcome { action: Action::Write(merged), mismatches, diagnostics, has_hand_written_text }
    }
}

/// Matches the declarations scope by scope, and settles the imports last.
fn compare<'a, 'p>(mut merger: Merger<'a, 'p>) -> Merger<'a, 'p> {
    merger.follow_moved_names();
    let unbound = merger.ask_for_unbound_names();
    merger.scope(&Scope { old: ROOT, new: Some(ROOT), site: merger.evidence.top(), prefix: String::new() });
    merger.settle_unbound_names(&unbound);
    merger.settle_hidden_names();
    merger.imports();
    merger.warn_of_dangling_imports();
    warn_of_directives(&mut merger);
    merger.sum_up();
    merger
}

fn warn_of_directives(merger: &mut Merger<'_, '_>) {
    let old = merger.old;
    let mut warn = |range, message: &str, remedy: &str| {
        merger.diagnostics.push(Diagnostic::new(&UNKNOWN_DIRECTIVE, merger.path, message, remedy).at(range));
    };
    let lone_comments: Vec<_> =
        old.items().iter().filter(|it| it.kind == Kind::Comment).map(|it| it.range.end()).collect();
    for &(range, directive) in &old.comments {
        match (directive, lone_comments.binary_search(&range.end()).is_ok()) {
            (Some(Directive::Misspelt(meant)), _) => {
                warn(range, "this is not a directive", &format!("did you mean `# stubgen: {meant}`?"))
            }
            (Some(Directive::Ignore), _) => warn(
                range,
                "`ignore` works only at the very top of a file",
                "for one declaration, write `# stubgen: stub-only`",
            ),
            (Some(Directive::Keep | Directive::StubOnly), true) => warn(
                range,
                "no declaration follows this directive",
                "put it on a declaration's line, or on the line above",
            ),
            (Some(Directive::Omit), is_alone)
                if !is_alone || directive::omitted_names(old.slice(range)).is_empty() =>
            {
                warn(
                    range,
                    "`omit` needs a line of its own, and the names to leave out",
                    "write `# stubgen: omit NAME, NAME` in the module or class that lacks them",
                )
            }
            _ => {}
        }
    }
}
