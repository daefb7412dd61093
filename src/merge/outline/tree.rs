//! The parts of an outline, and the questions that they answer.

use std::ops::Index;

use ruff_python_ast::token::Tokens;
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::guard::Guard;
use crate::merge::directive::{Directive, ignored_codes, omitted_names};
use crate::merge::syntax::{dotted, head};
use crate::model::Known;

/// The names under which a scope's docstring and its `__all__` statements are matched.
pub(crate) const DOCSTRING: &str = "<docstring>";
pub(crate) const ALL: &str = "__all__";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ItemId(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BlockId(pub(super) usize);

pub(crate) const ROOT: BlockId = BlockId(0);

pub(crate) struct Outline<'a> {
    pub text: &'a str,
    pub tokens: &'a Tokens,
    /// In the order of the text.
    pub(super) items: Vec<Item<'a>>,
    pub(super) blocks: Vec<Block<'a>>,
    pub comments: Vec<(TextRange, Option<Directive>)>,
    pub imports: Vec<Imported<'a>>,
    /// For each imported name, the position in `imports` of the first that binds it.
    pub(super) bound: FxHashMap<&'a str, usize>,
    /// Sorted by place.
    pub references: Vec<Reference>,
    pub(super) functions: FxHashSet<(BlockId, &'a str)>,
    /// One level of indentation.
    pub indent_unit: &'a str,
    /// The blank lines that end the file.
    pub tail: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Comment,
    Begin,
    End,
    Docstring,
    Import,
    All,
    Variable,
    Function,
    Class,
    /// An `if` with its `elif`s and `else`.
    Branch,
    /// `...` or `pass`.
    Filler,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Tool,
    /// Outside the markers, with no directive.
    Person,
    Kept,
    StubOnly,
}

pub(crate) struct Item<'a> {
    pub kind: Kind,
    pub statement: Option<&'a Stmt>,
    /// What it declares; empty if that is not exactly one name.
    pub name: &'a str,
    pub block: BlockId,
    pub position: usize,
    /// The blank lines above it.
    pub gap: &'a str,
    /// The comment lines that go with it, line ends included.
    pub lead: TextRange,
    /// Its lines without the last line end, or its share of a line that has several statements.
    pub range: TextRange,
    pub starts_line: bool,
    /// A class's body, or the arms of an `if`.
    pub arms: Vec<BlockId>,
    pub owner: Owner,
    /// The begin marker of the pair around it in its own block.
    pub pair: Option<ItemId>,
    /// It, or something in it, is not the tool's.
    pub holds_hand_text: bool,
}

pub(crate) struct Block<'a> {
    pub parent: Option<ItemId>,
    pub items: Vec<ItemId>,
    /// From the start of its line through the colon.
    pub header: TextRange,
    /// The comment after the colon or after a body on the same line, with the space before it.
    pub header_comment: TextRange,
    /// Header and body.
    pub range: TextRange,
    /// `None` when the body is on the header's line.
    pub indent: Option<&'a str>,
    pub guard: Guard,
    /// Who owns what is not between a pair of its own.
    pub owner: Owner,
    /// Its first pair of markers.
    pub pair: Option<(ItemId, ItemId)>,
}

/// A marker that leaves ownership unknowable.
pub(crate) struct LoneMarker {
    pub range: TextRange,
    pub message: &'static str,
}

impl Kind {
    pub(crate) fn is_statement(self) -> bool {
        !matches!(self, Self::Comment | Self::Begin | Self::End)
    }
}

impl<'a> Item<'a> {
    pub(crate) fn function(&self) -> Option<&'a ast::StmtFunctionDef> {
        self.statement?.as_function_def_stmt()
    }

    pub(crate) fn class(&self) -> Option<&'a ast::StmtClassDef> {
        self.statement?.as_class_def_stmt()
    }

    pub(crate) fn annotation(&self) -> Option<&'a ast::Expr> {
        Some(&self.statement?.as_ann_assign_stmt()?.annotation)
    }

    pub(crate) fn value(&self) -> Option<&'a ast::Expr> {
        match self.statement? {
            Stmt::Assign(it) => Some(&it.value),
            Stmt::AnnAssign(it) => it.value.as_deref(),
            Stmt::AugAssign(it) => Some(&it.value),
            Stmt::TypeAlias(it) => Some(&it.value),
            _ => None,
        }
    }

    pub(crate) fn decorators(&self) -> &'a [ast::Decorator] {
        match self.statement {
            Some(Stmt::FunctionDef(it)) => &it.decorator_list,
            Some(Stmt::ClassDef(it)) => &it.decorator_list,
            _ => &[],
        }
    }

    /// Where a diagnostic about it points.
    pub(crate) fn place(&self) -> TextRange {
        match self.statement {
            Some(Stmt::FunctionDef(it)) => it.name.range(),
            Some(Stmt::ClassDef(it)) => it.name.range(),
            Some(Stmt::AnnAssign(it)) => it.target.range(),
            Some(Stmt::Assign(it)) => it.targets.first().map_or(it.range(), Ranged::range),
            Some(other) => other.range(),
            None => self.range,
        }
    }

    pub(crate) fn is_hand_written(&self) -> bool {
        self.owner != Owner::Tool
    }
}

impl<'a> Outline<'a> {
    pub(crate) fn slice(&self, range: TextRange) -> &'a str {
        &self.text[range]
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = ItemId> + use<> {
        (0..self.items.len()).map(ItemId)
    }

    pub(crate) fn items(&self) -> &[Item<'a>] {
        &self.items
    }

    /// The items of a module or class, with those under its branches, in order.
    pub(crate) fn scope(&self, block: BlockId) -> Vec<ItemId> {
        let mut found = Vec::new();
        let mut pending: Vec<ItemId> = self[block].items.iter().rev().copied().collect();
        while let Some(id) = pending.pop() {
            found.push(id);
            if self[id].kind == Kind::Branch {
                pending.extend(self[id].arms.iter().flat_map(|&arm| &self[arm].items).rev());
            }
        }
        found
    }

    /// The item, then each class or `if` around it.
    pub(crate) fn ancestors(&self, id: ItemId) -> impl Iterator<Item = ItemId> {
        std::iter::successors(Some(id), |&id| self[self[id].block].parent)
    }

    pub(crate) fn guard(&self, id: ItemId) -> &Guard {
        &self[self[id].block].guard
    }

    pub(crate) fn indent(&self, block: BlockId) -> String {
        match (self[block].indent, self[block].parent) {
            (None, Some(parent)) => self.indent(self[parent].block) + self.indent_unit,
            (indent, _) => indent.unwrap_or_default().to_owned(),
        }
    }

    /// The item's own text: for a class or an `if`, its first header.
    pub(crate) fn own_ranges(&self, id: ItemId) -> Vec<TextRange> {
        let headers = self[id].arms.iter().flat_map(|&arm| [self[arm].header, self[arm].header_comment]);
        if self[id].arms.is_empty() { vec![self[id].range] } else { headers.collect() }
    }

    pub(crate) fn comments_in(&self, range: TextRange) -> &[(TextRange, Option<Directive>)] {
        let rest = &self.comments[self.comments.partition_point(|(it, _)| it.start() < range.start())..];
        &rest[..rest.partition_point(|(it, _)| it.start() < range.end())]
    }

    /// The comments in a range that the generator cannot have written, each with a space before it.
    pub(crate) fn remarks(&self, range: TextRange) -> String {
        let comments = self.comments_in(range).iter().filter(|(_, directive)| directive.is_none());
        let parts = comments.flat_map(|(range, _)| self.slice(*range).split('#').skip(1));
        let remarks = parts.filter(|part| !part.trim().is_empty() && ignored_codes(part).is_none());
        remarks.map(|part| format!("  #{}", part.trim_end())).collect()
    }

    /// The positions in `references` of those in a range.
    pub(crate) fn references_in(&self, range: TextRange) -> std::ops::Range<usize> {
        let position = |offset| self.references.partition_point(|it| it.range.start() < offset);
        position(range.start())..position(range.end())
    }

    pub(crate) fn import_of(&self, name: &str) -> Option<&Imported<'a>> {
        self.bound.get(name).map(|&index| &self.imports[index])
    }

    /// The special name that a decorator, base, callee or annotation is, with any arguments left out.
    pub(crate) fn known(&self, expr: &ast::Expr) -> Option<Known> {
        let (root, path) = dotted(head(expr))?;
        let path = match self.import_of(&root.id) {
            Some(import) => format!("{}{}", import.target(), &path[root.id.len()..]),
            None => path,
        };
        let (module, name) = path.rsplit_once('.').unwrap_or(("builtins", &path));
        // Nothing else is resolved here, and a star import or a compatibility module may pass on `typing`.
        Known::at(module, name).or_else(|| Known::at("typing", name))
    }

    pub(crate) fn is_decorated(&self, id: ItemId, known: Known) -> bool {
        self[id].decorators().iter().any(|it| self.known(&it.expression) == Some(known))
    }

    /// The names that the `omit` directives of a module or class list, each with its directive's place.
    pub(crate) fn omitted(&self, block: BlockId) -> FxHashMap<&'a str, TextRange> {
        let comments =
            self.scope(block).into_iter().map(|id| &self[id]).filter(|it| it.kind == Kind::Comment);
        comments
            .flat_map(|it| omitted_names(self.slice(it.range)).into_iter().map(|name| (name, it.range)))
            .collect()
    }

    pub(crate) fn has_function(&self, block: BlockId, name: &str) -> bool {
        let functions: &FxHashSet<(BlockId, &str)> = &self.functions;
        functions.contains(&(block, name))
    }

    pub(crate) fn has_markers(&self) -> bool {
        self.blocks.iter().any(|block| block.pair.is_some())
    }

    pub(crate) fn has_hand_text(&self) -> bool {
        self[ROOT].items.iter().any(|&id| self[id].holds_hand_text)
    }

    /// Whether new declarations of this block are the tool's.
    pub(crate) fn is_generated(&self, block: BlockId) -> bool {
        self[block].owner == Owner::Tool || self[block].pair.is_some()
    }
}

impl<'a> Index<ItemId> for Outline<'a> {
    type Output = Item<'a>;
    fn index(&self, id: ItemId) -> &Item<'a> {
        &self.items[id.0]
    }
}

impl<'a> Index<BlockId> for Outline<'a> {
    type Output = Block<'a>;
    fn index(&self, id: BlockId) -> &Block<'a> {
        &self.blocks[id.0]
    }
}

pub(crate) struct Imported<'a> {
    pub item: ItemId,
    /// Its position among the names of its statement.
    pub position: usize,
    pub range: TextRange,
    /// What follows `from`, as written.
    pub from: Option<String>,
    pub name: &'a str,
    pub alias: Option<&'a str>,
    /// The name that it binds, or `*`.
    pub bound: &'a str,
    /// The absolute dotted name of what is imported; for a star, of the module.
    pub path: String,
}

impl Imported<'_> {
    pub(crate) fn is_star(&self) -> bool {
        self.bound == "*"
    }

    pub(crate) fn is_reexport(&self) -> bool {
        self.alias == Some(self.name)
    }

    /// `import a.b`, of which several may bind one name.
    pub(crate) fn is_plain(&self) -> bool {
        self.from.is_none() && self.alias.is_none()
    }

    /// The absolute dotted name of what the bound name refers to.
    pub(crate) fn target(&self) -> &str {
        if self.is_plain() { self.bound } else { &self.path }
    }
}

pub(crate) struct Reference {
    /// Of the first name, or of the string that holds it.
    pub range: TextRange,
    /// The name with the attributes that follow it.
    pub path: String,
    pub item: ItemId,
    pub mention: Mention,
    /// It stands in a type, and not in a value or a decorator.
    pub is_type: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mention {
    Direct,
    /// In a string that is a type.
    Quoted,
    /// In `__all__`.
    Listed,
}

impl Reference {
    pub(crate) fn name(&self) -> &str {
        &self.path[..self.path.bytes().position(|it| it == b'.').unwrap_or(self.path.len())]
    }

    /// `a`, `a.b` and `a.b.c` for `a.b.c`.
    pub(crate) fn prefixes(&self) -> impl Iterator<Item = &str> {
        let dots = self.path.bytes().enumerate().filter(|(_, it)| *it == b'.');
        dots.map(|(at, _)| &self.path[..at]).chain([self.path.as_str()])
    }
}
