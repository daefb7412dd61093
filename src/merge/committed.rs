//! A committed stub, parsed when it is first asked about.

use std::sync::OnceLock;

use ruff_python_ast::ModModule;
use ruff_python_parser::Parsed;
use ruff_text_size::TextRange;
use rustc_hash::FxHashMap;

use super::directive::{Directive, without_markers};
use super::outline::Outline;
use crate::model::{Module, ModuleName, SyntaxError, lower, lower_parsed, parse_module};

/// The stubs of a project that have hand-written text. Only their models are asked for, so none holds a tree.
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
        let (text, name, is_package) = (&self.text, source.name.clone(), source.is_package);
        let model = || match self.parsed.get() {
            Some(parsed) => Some(lower_parsed(text, parsed.as_ref().ok()?, name, is_package, true)),
            None => lower(text, name, is_package, true).ok(),
        };
        self.model.get_or_init(model).as_ref()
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
}
