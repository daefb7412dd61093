//! A committed stub, parsed at most once for all who ask about it.

use std::sync::OnceLock;

use ruff_python_ast::ModModule;
use ruff_python_parser::Parsed;
use ruff_text_size::TextRange;
use rustc_hash::FxHashMap;

use super::directive::{Directive, without_markers};
use super::outline::{Mention, Outline};
use crate::model::{Module, ModuleName, Name, Ref, SyntaxError, is_builtin, lower_parsed, parse_module};

/// The stubs of a project that have hand-written text.
pub(crate) type Stubs = FxHashMap<ModuleName, Committed>;

pub(crate) struct Committed {
    /// Decoded, with `\n` line ends.
    pub text: String,
    parsed: OnceLock<Result<Parsed<ModModule>, SyntaxError>>,
    model: OnceLock<Option<Module>>,
}

impl Committed {
    pub(crate) fn new(text: String) -> Self {
        Self { text, parsed: OnceLock::new(), model: OnceLock::new() }
    }

    pub(super) fn parsed(&self) -> Result<&Parsed<ModModule>, &SyntaxError> {
        self.parsed.get_or_init(|| parse_module(&self.text)).as_ref()
    }

    /// `module` is the one that it describes.
    pub(super) fn outline(&self, module: Option<&Module>) -> Option<Outline<'_>> {
        Outline::new(&self.text, self.parsed().ok()?, module).ok()
    }

    pub(super) fn model(&self, source: &Module) -> Option<&Module> {
        let lower = || {
            Some(lower_parsed(&self.text, self.parsed().ok()?, source.name.clone(), source.is_package, true))
        };
        self.model.get_or_init(lower).as_ref()
    }

    /// Whether the declaration in a range is marked `stub-only`, on its lines or the one above.
    pub(super) fn is_stub_only(&self, range: TextRange) -> bool {
        let (before, after) = (&self.text[..range.start().to_usize()], &self.text[range.end().to_usize()..]);
        let above = before.rsplit('\n').nth(1).filter(|it| Directive::on_line(it).is_some());
        let mut lines = self.text[range].lines().chain(above).chain(after.lines().next());
        lines.any(|line| Directive::in_comment(line) == Some(Directive::StubOnly))
    }

    /// `false` when every statement is surely the tool's. This takes no parse.
    pub(crate) fn has_hand_text(&self) -> bool {
        without_markers(&self.text)
            .is_none_or(|it| it.contains('#') && it.lines().any(|it| Directive::in_comment(it).is_some()))
    }

    /// The names that its hand-written text needs other modules to offer. `module` is the one it describes.
    ///
    /// Generated text needs nothing here. Its draft makes its own demands, and a stale import that
    /// kept a name alive elsewhere would take a second `fix` to clear.
    pub(crate) fn needs(&self, module: &Module) -> Vec<Ref> {
        let Some(outline) = self.outline(Some(module)) else { return Vec::new() };
        let (stars, named): (Vec<_>, Vec<_>) = outline.imports.iter().partition(|it| it.is_star());
        let by_hand = named.iter().filter(|it| outline[it.item].is_hand_written() && !it.is_plain());
        let mut paths: Vec<String> = by_hand.map(|it| it.path.clone()).collect();
        for reference in outline.references.iter().filter(|it| outline[it.item].is_hand_written()) {
            let (name, rest) = reference.path.split_at(reference.name().len());
            match outline.import_of(name).map(|it| it.target()) {
                Some(target) => paths.push(format!("{target}{rest}")),
                None if reference.mention == Mention::Listed || !is_builtin(name) => {
                    paths.extend(stars.iter().map(|star| format!("{}.{name}", star.path)))
                }
                None => {}
            }
        }
        paths.sort_unstable();
        paths.dedup();
        let mut needs = Vec::new();
        for path in &paths {
            needs.extend(path.match_indices('.').map(|(at, _)| Ref {
                module: ModuleName::new(&path[..at]),
                name: Name::new(path[at + 1..].split('.').next().unwrap_or_default()),
            }));
        }
        needs.sort_unstable();
        needs.dedup();
        needs
    }
}
