//! The state of one merge: the two outlines, the edits so far, and what there is to report.

use camino::Utf8Path;
use ruff_text_size::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings::Bindings;
use super::edits::Edits;
use super::evidence::Evidence;
use super::list::splice;
use super::new_import::NewImport;
use super::outline::{BlockId, DOCSTRING, ItemId, Kind, Mention, Outline};
use super::request::Request;
use super::view::View;
use crate::config::ModuleSettings;
use crate::diagnostics::codes::merge::{GONE_FROM_SOURCE, STALE_STUB};
use crate::diagnostics::{Code, Diagnostic};
use crate::model::{ModuleName, Name};
use crate::resolve::Site;

/// Fewer declarations than this that are gone are read one by one, whatever their share of the stub.
const FEWEST_TO_SUM_UP: usize = 6;
const NAMES_IN_A_SUM: usize = 3;

pub(super) const FIX: &str = "run `stubgen fix`";
pub(super) const FIX_OR_KEEP: &str =
    "run `stubgen fix`; if you edited this on purpose, add `# stubgen: keep` to it";
pub(super) const FIX_OR_MARK: &str =
    "run `stubgen fix`; to keep a declaration of your own, add `# stubgen: stub-only` to it";
pub(super) const PRUNE_DECLARATION: &str =
    "run `stubgen fix --prune` to delete it, or mark it `# stubgen: stub-only` if it is meant";
pub(super) const PRUNE_PART: &str =
    "if it was renamed, rename it in the stub; else run `stubgen fix --prune` to delete it";

pub(super) struct Scope<'p> {
    pub old: BlockId,
    /// `None` for a hand-written class that the fresh stub leaves out.
    pub new: Option<BlockId>,
    /// `None` when no one scope of the source stands behind it.
    pub site: Option<Site<'p>>,
    /// What comes before a member's name in a symbol: nothing, or `Client.`.
    pub prefix: String,
}

impl Scope<'_> {
    pub(super) fn symbol(&self, name: &str) -> String {
        let name = if name == DOCSTRING { "__doc__" } else { name.lines().next().unwrap_or_default() };
        format!("{}{name}", self.prefix)
    }
}

/// The statements that declare one name in one block: several for overloads and accessors.
pub(super) struct Group<'a> {
    pub name: &'a str,
    pub first: ItemId,
    pub items: Vec<ItemId>,
}

/// For each fresh item that the stub has, its twin there.
pub(super) type Twins = FxHashMap<ItemId, ItemId>;

/// The text for each fresh item that is yet to be placed, at its fresh indentation.
pub(super) type Copies = FxHashMap<ItemId, String>;

pub(super) struct Merger<'a, 'p> {
    pub path: &'a Utf8Path,
    /// Hand-written text that is gone from the source may be deleted.
    pub prunes: bool,
    pub settings: &'a ModuleSettings,
    /// The committed stub.
    pub old: &'a Outline<'a>,
    /// The fresh stub.
    pub new: &'a Outline<'a>,
    pub names: Bindings<'a>,
    pub evidence: &'a Evidence<'p>,
    pub view: &'a View<'a>,
    wanted: &'a [Name],
    pub edits: Edits<'a>,
    /// The dotted names, and their prefixes, that copied text uses.
    pub needs: FxHashSet<&'a str>,
    /// Imports that take the place of declarations that moved to another module.
    pub adopted: Vec<NewImport>,
    /// The names whose hand-written imports go, because they are defined elsewhere now.
    pub moved: FxHashSet<&'a str>,
    /// Hand-written text that is shape, such as `async` or a default, and that the edits drop.
    pub reshaped: Vec<TextRange>,
    /// The functions and variables that class bodies gain.
    pub added_members: FxHashSet<(BlockId, &'a str)>,
    /// How many hand-written names were looked for in the source, and those that it lacks.
    pub sought: usize,
    pub absent: Vec<(String, TextRange)>,
    pub mismatches: Vec<Diagnostic>,
    /// Mismatches that are worth a word only when there is no other: they mostly follow from those.
    pub consequences: Vec<Diagnostic>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a, 'p> Merger<'a, 'p> {
    pub(super) fn new(
        request: &Request<'a, '_>,
        evidence: &'a Evidence<'p>,
        view: &'a View<'a>,
        old: &'a Outline<'a>,
        new: &'a Outline<'a>,
    ) -> Self {
        Self {
            path: request.stub_path,
            prunes: request.options.prune,
            settings: &evidence.unit.settings,
            old,
            new,
            names: Bindings::reconcile(old, new, evidence),
            evidence,
            view,
            wanted: request.source.map_or(&[], |it| it.wanted),
            edits: Edits::new(old),
            needs: FxHashSet::default(),
            adopted: Vec::new(),
            moved: FxHashSet::default(),
            reshaped: Vec::new(),
            added_members: FxHashSet::default(),
            sought: 0,
            absent: Vec::new(),
            mismatches: Vec::new(),
            consequences: Vec::new(),
            diagnostics: Vec::new(),
        }
    }

    pub(super) fn module_name(&self) -> &'p ModuleName {
        &self.evidence.unit.module.name
    }

    /// Whether another stub imports a name from this one. Checkers find a submodule by themselves.
    pub(super) fn is_wanted(&self, name: &str) -> bool {
        self.wanted.binary_search_by(|it| it.as_str().cmp(name)).is_ok()
            && self
                .evidence
                .top()
                .is_some_and(|top| self.evidence.infer.submodule(top.module, name).is_none())
            && !self.evidence.is_sought_by_stars_alone(name)
    }

    /// Leaves only the findings that are worth a word.
    pub(super) fn sum_up(&mut self) {
        if self.mismatches.is_empty() {
            self.mismatches = std::mem::take(&mut self.consequences);
        }
        let (gone, sought) = (self.absent.len(), self.sought);
        if self.prunes || gone < FEWEST_TO_SUM_UP || gone * 2 <= sought {
            return;
        }
        self.absent.sort_by_key(|(_, place)| place.start());
        let names: FxHashSet<_> = self.absent.iter().map(|(name, _)| name.as_str()).collect();
        self.diagnostics.retain(|it| {
            let subject = it.symbol.as_deref().filter(|_| it.code == &GONE_FROM_SOURCE);
            subject.is_none_or(|it| !names.contains(it) && it != "__all__")
        });
        let first: Vec<_> =
            self.absent.iter().take(NAMES_IN_A_SUM).map(|(name, _)| format!("`{name}`")).collect();
        let message = format!(
            "{gone} of the stub's {sought} names are not in the source, which may be incomplete: {} and {} more",
            first.join(", "),
            gone - first.len()
        );
        let remedy = "if they are made as the module runs, set `execution-mode = \"runtime\"`, mark them \
            `# stubgen: stub-only`, or put `# stubgen: ignore` at the top of the stub; \
            if they are really gone, run `stubgen fix --prune`";
        self.diagnostics
            .push(Diagnostic::new(&GONE_FROM_SOURCE, self.path, message, remedy).at(self.absent[0].1));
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
        Diagnostic::new(code, self.path, message, remedy).at(at).symbol(symbol)
    }

    pub(super) fn stale(&mut self, at: TextRange, symbol: &str, detail: &str, remedy: &str) {
        self.mismatches.push(self.finding(&STALE_STUB, at, symbol, detail, remedy));
    }

    /// Reports hand-written text that has to go, and says whether it may.
    pub(super) fn gone(&mut self, at: TextRange, symbol: &str, detail: &str, remedy: &str) -> bool {
        let finding = self.finding(&GONE_FROM_SOURCE, at, symbol, detail, remedy);
        let may_delete = self.prunes;
        if may_delete { &mut self.mismatches } else { &mut self.diagnostics }.push(finding);
        may_delete
    }
}

pub(super) fn changed_kind(stub: Kind, source: Kind) -> String {
    let noun = |kind| match kind {
        Kind::Function => "a function",
        Kind::Class => "a class",
        _ => "a variable",
    };
    format!(" is {} in the stub, but {} in the source", noun(stub), noun(source))
}
