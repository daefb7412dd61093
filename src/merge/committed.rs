//! A committed stub, parsed at most once for all who ask about it.

use std::sync::OnceLock;

use ruff_python_ast::ModModule;
use ruff_python_parser::Parsed;
use rustc_hash::FxHashMap;

use super::directive::{Directive, without_markers};
use super::outline::{Mention, Outline};
use crate::model::{Module, ModuleName, Name, Ref, SyntaxError, is_builtin, parse_module};

/// The stubs of a project that have hand-written text.
pub(crate) type Stubs = FxHashMap<ModuleName, Committed>;

pub(crate) struct Committed {
    /// Decoded, with `\n` line ends.
    pub text: String,
    parsed: OnceLock<Result<Parsed<ModModule>, SyntaxError>>,
}

impl Committed {
    pub(crate) fn new(text: String) -> Self {
        Self { text, parsed: OnceLock::new() }
    }

    pub(super) fn parsed(&self) -> Result<&Parsed<ModModule>, &SyntaxError> {
        self.parsed.get_or_init(|| parse_module(&self.text)).as_ref()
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
        let outline = self.parsed().ok().and_then(|it| Outline::new(&self.text, it, Some(module)).ok());
        let Some(outline) = outline else { return Vec::new() };
        let (stars, named): (Vec<_>, Vec<_>) = outline.imports.iter().partition(|it| it.is_star());
        let by_hand = named.iter().filter(|it| outline[it.item].is_hand_written() && !it.is_plain());
        let mut paths: Vec<String> = by_hand.map(|it| it.path.clone()).collect();
        let targets: FxHashMap<_, _> = named.iter().map(|it| (it.bound, it.target())).collect();
        for reference in outline.references.iter().filter(|it| outline[it.item].is_hand_written()) {
            let (name, rest) = reference.path.split_at(reference.name().len());
            match targets.get(name) {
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
