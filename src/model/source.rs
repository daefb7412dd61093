//! A module's text, from which the few statements that must be read in full are parsed again.
//!
//! Invariant: a statement comes from the very text that was lowered, or not at all.

use std::fmt::{self, Debug, Formatter};
use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use elsa::sync::FrozenMap;
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::TextRange;
use rustc_hash::FxBuildHasher;

use super::{Expr, ParameterKind, parse_module};

/// Up to this many statements, reading the file for each costs less than keeping its text.
const FEW_STATEMENTS: usize = 32;

type Reader = Box<dyn Fn() -> Option<String> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Source(Option<Arc<Text>>);

struct Text {
    read: Reader,
    hash: u64,
    /// Kept once many statements have been asked for.
    whole: OnceLock<Option<String>>,
    statements: FrozenMap<TextRange, Box<Option<Snippet>>>,
}

/// One statement, with the text that its ranges refer to.
pub(crate) struct Snippet {
    text: String,
    pub statement: Stmt,
}

impl Debug for Source {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("Source")
    }
}

impl Source {
    pub(super) fn holding(text: &str) -> Self {
        let (hash, text) = (FxBuildHasher.hash_one(text), text.to_owned());
        Self::reading(Box::new(move || Some(text.clone())), hash)
    }

    fn reading(read: Reader, hash: u64) -> Self {
        Self(Some(Arc::new(Text { read, hash, whole: OnceLock::new(), statements: FrozenMap::new() })))
    }

    /// Frees the text. Few modules are ever asked for theirs, and `read` then gives it again.
    pub(crate) fn release(&mut self, read: impl Fn() -> Option<String> + Send + Sync + 'static) {
        if let Some(text) = &self.0 {
            *self = Self::reading(Box::new(read), text.hash);
        }
    }

    /// The statement that a declaration's range covers.
    pub(crate) fn statement(&self, range: TextRange) -> Option<&Snippet> {
        let Text { read, hash, whole, statements } = self.0.as_deref()?;
        let read = || read().filter(|text| FxBuildHasher.hash_one(text.as_str()) == *hash);
        let parse = || match statements.len() {
            ..FEW_STATEMENTS => Snippet::parse(&read()?, range),
            _ => Snippet::parse(whole.get_or_init(read).as_ref()?, range),
        };
        statements.get(&range).unwrap_or_else(|| statements.insert(range, Box::new(parse()))).as_ref()
    }
}

impl Snippet {
    fn parse(whole: &str, range: TextRange) -> Option<Self> {
        let (start, end) = (range.start().to_usize(), range.end().to_usize());
        let line = whole.get(..start)?.rsplit('\n').next()?;
        let indent = &line[..line.len() - line.trim_start().len()];
        // Its later lines keep their indentation, so the first needs its own, and a block to be in.
        let opening = if indent.is_empty() { "" } else { "if True:\n" };
        let text = format!("{opening}{indent}{}\n", whole.get(start..end)?);
        let statement = match parse_module(&text).ok()?.into_syntax().body.pop()? {
            Stmt::If(mut block) => block.body.pop()?,
            statement => statement,
        };
        Some(Self { text, statement })
    }

    /// The model's form of one of its expressions.
    pub(crate) fn lower(&self, node: &ast::Expr) -> Expr {
        super::lower::lower_expression(&self.text, node)
    }
}

/// Each parameter in order, with its kind and default.
pub(crate) fn parameters_in(
    list: &ast::Parameters,
) -> impl Iterator<Item = (&ast::Parameter, ParameterKind, Option<&ast::Expr>)> {
    use ParameterKind::{Args, KeywordOnly, Kwargs, Ordinary, PositionalOnly};
    fn named(
        list: &[ast::ParameterWithDefault],
        kind: ParameterKind,
    ) -> impl Iterator<Item = (&ast::Parameter, ParameterKind, Option<&ast::Expr>)> {
        list.iter().map(move |it| (&it.parameter, kind, it.default.as_deref()))
    }
    named(&list.posonlyargs, PositionalOnly)
        .chain(named(&list.args, Ordinary))
        .chain(list.vararg.as_deref().map(|it| (it, Args, None)))
        .chain(named(&list.kwonlyargs, KeywordOnly))
        .chain(list.kwarg.as_deref().map(|it| (it, Kwargs, None)))
}
