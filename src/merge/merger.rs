//! The state of one merge: the two outlines, the edits so far, and what there is to report.

use ruff_text_size::TextRange;
use rustc_hash::FxHashSet;

use super::bindings::Bindings;
use super::edits::Edits;
use super::evidence::Evidence;
use super::imports::NewImport;
use super::list::splice;
use super::outline::{Mention, Outline, ROOT};
use super::scope::Scope;
use super::{Request, Source};
use crate::config::ModuleSettings;
use crate::diagnostics::codes::merge::{GONE_FROM_SOURCE, STALE_STUB};
use crate::diagnostics::{Code, Diagnostic};

pub(super) const FIX: &str = "run `stubgen fix`";
pub(super) const FIX_OR_KEEP: &str =
    "run `stubgen fix`; if you edited this on purpose, add `# stubgen: keep` to it";
pub(super) const FIX_OR_MARK: &str =
    "run `stubgen fix`; to keep a declaration of your own, add `# stubgen: stub-only` to it";
pub(super) const PRUNE_DECLARATION: &str =
    "run `stubgen fix --prune` to delete it, or mark it `# stubgen: stub-only` if it is meant";
pub(super) const PRUNE_PART: &str =
    "if it was renamed, rename it in the stub; else run `stubgen fix --prune` to delete it";

pub(super) struct Merger<'a> {
    pub request: &'a Request<'a>,
    pub settings: &'a ModuleSettings,
    /// The committed stub.
    pub old: &'a Outline<'a>,
    /// The fresh stub.
    pub new: &'a Outline<'a>,
    pub names: Bindings<'a>,
    pub evidence: Evidence<'a>,
    pub edits: Edits<'a>,
    /// The dotted names, and their prefixes, that copied text uses.
    pub needs: FxHashSet<&'a str>,
    /// Imports that take the place of declarations that moved to another module.
    pub adopted: Vec<NewImport>,
    /// The names whose hand-written imports go, because they are defined elsewhere now.
    pub moved: FxHashSet<&'a str>,
    /// Hand-written text that is shape, such as `async` or a default, and that the edits drop.
    pub reshaped: Vec<TextRange>,
    pub mismatches: Vec<Diagnostic>,
    /// Mismatches that are worth a word only when there is no other: they mostly follow from those.
    pub consequences: Vec<Diagnostic>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Merger<'a> {
    pub(super) fn run(
        request: &'a Request<'a>,
        source: &'a Source<'a>,
        old: &'a Outline<'a>,
        new: &'a Outline<'a>,
    ) -> Self {
        let evidence = Evidence::new(source);
        let mut merger = Self {
            request,
            settings: &source.unit.settings,
            old,
            new,
            names: Bindings::reconcile(old, new, &evidence),
            evidence,
            edits: Edits::new(old),
            needs: FxHashSet::default(),
            adopted: Vec::new(),
            moved: FxHashSet::default(),
            reshaped: Vec::new(),
            mismatches: Vec::new(),
            consequences: Vec::new(),
            diagnostics: Vec::new(),
        };
        merger.follow_moved_names();
        merger.scope(&Scope {
            old: ROOT,
            new: Some(ROOT),
            site: merger.evidence.top(),
            prefix: String::new(),
        });
        merger.imports();
        if merger.mismatches.is_empty() {
            merger.mismatches = std::mem::take(&mut merger.consequences);
        }
        merger
    }

    /// Fresh text, spelled for the committed stub. The names in it become needs.
    pub(super) fn copy(&mut self, range: TextRange) -> String {
        let mut renamed = Vec::new();
        for reference in &self.new.references[self.new.references_in(range)] {
            self.needs.extend(reference.prefixes());
            if let Some(alias) =
                self.names.aliases.get(reference.name()).filter(|_| reference.mention == Mention::Direct)
            {
                renamed.push((reference.range, alias.clone()));
            }
        }
        splice(self.new.text, range, renamed)
    }

    /// `detail` goes on from the symbol: " is missing", or ": parameter ...".
    pub(super) fn finding(
        &self,
        code: &'static Code,
        at: TextRange,
        symbol: &str,
        detail: &str,
        remedy: &str,
    ) -> Diagnostic {
        let message = format!("`{symbol}`{detail}");
        Diagnostic::new(code, self.request.stub_path, message, remedy).at(at).symbol(symbol)
    }

    pub(super) fn stale(&mut self, at: TextRange, symbol: &str, detail: &str, remedy: &str) {
        self.mismatches.push(self.finding(&STALE_STUB, at, symbol, detail, remedy));
    }

    /// Reports hand-written text that has to go, and says whether it may.
    pub(super) fn gone(&mut self, at: TextRange, symbol: &str, detail: &str, remedy: &str) -> bool {
        let finding = self.finding(&GONE_FROM_SOURCE, at, symbol, detail, remedy);
        let may_delete = self.request.options.prune;
        if may_delete { &mut self.mismatches } else { &mut self.diagnostics }.push(finding);
        may_delete
    }
}
