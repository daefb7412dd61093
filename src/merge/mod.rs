//! Decides what a committed stub must become.
//!
//! Invariant: hand-written text survives unless a flag gives it up, and a stub that means what its
//! source does is left as it is. Where ownership cannot be told, nothing is rewritten.
//!
//! Both stubs are read into an [`Outline`]. The [`Merger`] matches their declarations scope by scope,
//! records edits, and settles the imports last.

mod bindings;
mod committed;
mod conflicts;
mod difference;
mod directive;
mod edits;
mod evidence;
mod hand;
mod imports;
mod layout;
mod leaving;
mod list;
mod meaning;
mod merger;
mod missing;
mod outline;
mod parameters;
mod placement;
mod pristine;
#[cfg(test)]
mod properties;
mod safety;
mod scope;

use camino::Utf8Path;
use ruff_python_ast::ModModule;
use ruff_python_parser::Parsed;
use ruff_text_size::TextRange;

pub(crate) use self::committed::{Committed, Stubs};
use self::directive::Directive;
pub(crate) use self::directive::{has_markers, with_markers, without_markers};
use self::merger::{FIX, Merger};
use self::outline::{Kind, Outline};
use crate::diagnostics::codes::merge::*;
use crate::diagnostics::{Code, Diagnostic, Level};
use crate::model::{SyntaxError, parse_module};
use crate::resolve::{Project, Unit};

/// How many times a merged stub is merged again, until nothing more changes.
const MAX_FOLLOW_UPS: usize = 2;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    pub prune: bool,
    pub overwrite: bool,
}

pub(crate) struct Request<'a> {
    pub stub_path: &'a Utf8Path,
    /// Decoded, with `\n` line ends. `None` when there is no such file.
    pub committed: Option<&'a str>,
    /// `None` when the stub has no source.
    pub source: Option<Source<'a>>,
    pub options: Options,
}

#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub project: &'a Project,
    pub unit: &'a Unit,
    /// The fresh stub, without markers.
    pub fresh: &'a str,
}

pub(crate) enum Action {
    Leave,
    /// The whole new text, with `\n` line ends.
    Write(String),
    Delete,
}

pub(crate) struct Outcome {
    pub action: Action,
    /// What the action mends, declaration by declaration. Empty exactly when the action is `Leave`.
    /// `check` reports these as errors.
    pub mismatches: Vec<Diagnostic>,
    /// All else. An error among these stops `fix`.
    pub diagnostics: Vec<Diagnostic>,
    pub has_hand_written_text: bool,
}

impl Outcome {
    fn leave(diagnostics: Vec<Diagnostic>, has_hand_written_text: bool) -> Self {
        Self { action: Action::Leave, mismatches: Vec::new(), diagnostics, has_hand_written_text }
    }

    fn act(action: Action, mismatch: Diagnostic, has_hand_written_text: bool) -> Self {
        Self { action, mismatches: vec![mismatch], diagnostics: Vec::new(), has_hand_written_text }
    }

    fn refuse(error: Diagnostic) -> Self {
        Self::leave(vec![error], true)
    }
}

pub(crate) fn merge(request: &Request<'_>) -> Outcome {
    let mut outcome = merge_once(request);
    // One edit can call for another: pruning a hand-written import frees its name for a generated class.
    for _ in 0..MAX_FOLLOW_UPS {
        let Action::Write(text) = &outcome.action else { break };
        if !outcome.has_hand_written_text {
            break;
        }
        let next = merge_once(&Request { committed: Some(text), ..*request });
        match next.action {
            Action::Write(_) if next.diagnostics.iter().all(|it| it.level < Level::Error) => {
                outcome.action = next.action
            }
            _ => break,
        }
    }
    outcome
}

fn merge_once(request: &Request<'_>) -> Outcome {
    let (source, committed) = match (&request.source, request.committed) {
        (Some(source), Some(committed)) => (source, committed),
        (Some(source), None) => {
            let message = format!("`{}` has no stub", source.unit.module.name);
            return Outcome::act(
                Action::Write(with_markers(source.fresh)),
                request.error(&MISSING_STUB, message, FIX),
                false,
            );
        }
        (None, Some(committed)) if has_markers(committed) && !directive::is_ignored(committed) => {
            return request.orphan(committed);
        }
        (None, committed) => return Outcome::leave(Vec::new(), committed.is_some()),
    };
    let whole = with_markers(source.fresh);
    if committed == whole {
        return Outcome::leave(Vec::new(), false);
    }
    if directive::is_ignored(committed) {
        return Outcome::leave(Vec::new(), true);
    }
    let is_blank = committed.trim().is_empty() && !source.fresh.is_empty();
    if !is_blank && (!request.options.overwrite || has_markers(committed)) {
        return request.update(source, committed);
    }
    // The directives of a stub that is handed over go on protecting their declarations.
    let has_directives = committed.lines().any(|line| Directive::in_comment(line).is_some());
    let enclosed = with_markers(&format!("{}\n", committed.trim_matches('\n')));
    let (text, diagnostics) = match has_directives.then(|| request.update(source, &enclosed)) {
        Some(Outcome { action: Action::Write(text), diagnostics, .. }) => (text, diagnostics),
        Some(Outcome { diagnostics, .. }) => (enclosed, diagnostics),
        None => (whole, Vec::new()),
    };
    let mismatch = request.error(
        &STALE_STUB,
        if is_blank { "the stub is empty" } else { "the stub has no markers" },
        FIX,
    );
    Outcome {
        diagnostics: without_places(diagnostics),
        ..Outcome::act(Action::Write(text), mismatch, has_directives)
    }
}

/// For findings in a text that is not quite the committed one.
fn without_places(findings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    findings.into_iter().map(|finding| Diagnostic { range: None, ..finding }).collect()
}

impl Request<'_> {
    fn error(&self, code: &'static Code, message: impl Into<String>, remedy: &str) -> Diagnostic {
        Diagnostic::new(code, self.stub_path, message, remedy)
    }

    /// Runs `then` on the stub's outline, once any conflicts in its generated text are out of the way.
    fn read(&self, committed: &str, then: &dyn Fn(&Outline<'_>, Option<TextRange>) -> Outcome) -> Outcome {
        let outline = |text: &str, parsed: &Parsed<ModModule>, conflict| match Outline::new(
            text,
            parsed,
            self.source.as_ref().map(|source| &source.unit.module),
        ) {
            Ok(outline) => then(&outline, conflict),
            Err(lone) => {
                let remedy =
                    "put each marker of a pair on a line of its own, in the same module or class body";
                Outcome::refuse(
                    self.error(&LONE_MARKER, lone.message, remedy).at(conflict.unwrap_or(lone.range)),
                )
            }
        };
        let error = match parse_module(committed) {
            Ok(parsed) => return outline(committed, &parsed, None),
            Err(error) => error,
        };
        let unresolved = |range| {
            let message = "this merge conflict is not confined to generated text";
            Outcome::refuse(
                self.error(&MERGE_CONFLICT, message, "resolve it by hand, then run `stubgen fix`").at(range),
            )
        };
        let found = match conflicts::find(committed) {
            Ok(found) => found,
            Err(range) => return unresolved(range),
        };
        let Some(first) = found.first() else { return self.invalid(error) };
        match conflicts::resolve(committed, &found) {
            Ok(text) => match parse_module(&text) {
                Ok(parsed) => outline(&text, &parsed, Some(first.first_line)),
                Err(_) => unresolved(first.first_line),
            },
            Err(conflict) => unresolved(conflict.first_line),
        }
    }

    fn invalid(&self, error: SyntaxError) -> Outcome {
        let remedy = "mend the syntax, or delete the stub and run `stubgen fix`";
        Outcome::refuse(
            self.error(&INVALID_STUB, format!("the stub does not parse: {}", error.message), remedy)
                .at(error.range),
        )
    }

    fn orphan(&self, committed: &str) -> Outcome {
        self.read(committed, &|outline, conflict| {
            let by_hand = outline.items().iter().find(|item| item.is_hand_written());
            match by_hand {
                _ if !outline.has_markers() => Outcome::leave(Vec::new(), true),
                Some(item) if !self.options.prune => {
                    let message = "the stub has no source, but holds hand-written text";
                    let remedy = "run `stubgen fix --prune` to delete it, or remove its markers to keep it";
                    Outcome::refuse(
                        self.error(&ORPHANED_STUB, message, remedy).at(conflict.unwrap_or(item.place())),
                    )
                }
                _ => Outcome::act(
                    Action::Delete,
                    self.error(&ORPHANED_STUB, "the stub has no source", FIX),
                    by_hand.is_some(),
                ),
            }
        })
    }

    fn update(&self, source: &Source<'_>, committed: &str) -> Outcome {
        let unsafe_merge = |fault: &str| {
            self.error(
                &UNSAFE_MERGE,
                format!("the updated stub {fault}"),
                "make the change by hand; `stubgen print` shows the fresh stub",
            )
        };
        let parsed = parse_module(source.fresh);
        let fresh = parsed
            .as_ref()
            .ok()
            .and_then(|it| Outline::new(source.fresh, it, Some(&source.unit.module)).ok());
        let Some(fresh) = fresh else { return Outcome::refuse(unsafe_merge("would not parse")) };
        self.read(committed, &|outline, conflict| {
            let mut merger = Merger::run(self, source, outline, &fresh);
            merger.diagnostics.extend(self.directive_warnings(outline));
            if let Some(range) = conflict {
                merger.mismatches = vec![
                    self.error(&MERGE_CONFLICT, "the generated text has a merge conflict", FIX).at(range),
                ];
                merger.diagnostics = without_places(merger.diagnostics);
            }
            let has_hand_written_text = outline.has_hand_text();
            if merger.mismatches.is_empty() {
                return Outcome::leave(merger.diagnostics, has_hand_written_text);
            }
            let is_pristine = merger.is_pristine();
            let Merger { edits, reshaped, mismatches, mut diagnostics, .. } = merger;
            let text = if is_pristine { with_markers(source.fresh) } else { edits.finish() };
            let expendable = (!self.options.prune).then_some(&reshaped[..]);
            if !is_pristine && let Some((fault, range)) = safety::fault(outline, &text, expendable) {
                diagnostics.push(Diagnostic { range: conflict.or(range), ..unsafe_merge(&fault) });
                diagnostics.extend(mismatches);
                return Outcome::leave(diagnostics, has_hand_written_text);
            }
            Outcome { action: Action::Write(text), mismatches, diagnostics, has_hand_written_text }
        })
    }

    fn directive_warnings(&self, outline: &Outline<'_>) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for &(range, directive) in &outline.comments {
            let (message, remedy) = match directive {
                Some(Directive::Misspelt(meant)) => {
                    ("this is not a directive", format!("did you mean `# stubgen: {meant}`?"))
                }
                Some(Directive::Ignore) => (
                    "`ignore` works only at the very top of a file",
                    "for one declaration, write `# stubgen: stub-only`".to_owned(),
                ),
                _ => continue,
            };
            warnings.push(self.error(&UNKNOWN_DIRECTIVE, message, &remedy).at(range));
        }
        for item in outline.items().iter().filter(|item| item.kind == Kind::Comment) {
            if matches!(
                Directive::on_line(outline.slice(item.range)),
                Some(Directive::Keep | Directive::StubOnly)
            ) {
                let remedy = "put it on a declaration's line, or on the line above";
                warnings.push(
                    self.error(&UNKNOWN_DIRECTIVE, "no declaration follows this directive", remedy)
                        .at(item.range),
                );
            }
        }
        warnings
    }
}
