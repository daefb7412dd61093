//! A stub's text as a tree of lines: who owns each statement, and where it starts and ends.
//!
//! Invariant: every line belongs to exactly one item, and both markers of a pair are items of one
//! block. Unlike the model, an outline keeps comments and shadowed declarations.

mod build;
mod guard;
mod imports;
mod owners;
mod references;

use std::ops::Index;

use ruff_python_ast::token::Tokens;
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextRange};
use rustc_hash::FxHashSet;

pub(super) use self::guard::Guard;
pub(super) use self::imports::Imported;
pub(super) use self::references::{Mention, Reference};
use super::directive::Directive;

/// The names under which a scope's docstring and its `__all__` statements are matched.
pub(super) const DOCSTRING: &str = "<docstring>";
pub(super) const ALL: &str = "__all__";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ItemId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct BlockId(usize);

pub(super) const ROOT: BlockId = BlockId(0);

pub(super) struct Outline<'a> {
    pub text: &'a str,
    pub tokens: &'a Tokens,
    /// In the order of the text.
    items: Vec<Item<'a>>,
    blocks: Vec<Block<'a>>,
    pub comments: Vec<(TextRange, Option<Directive>)>,
    pub imports: Vec<Imported<'a>>,
    /// Sorted by place.
    pub references: Vec<Reference>,
    functions: FxHashSet<(BlockId, &'a str)>,
    /// One level of indentation.
    pub indent_unit: &'a str,
    /// The blank lines that end the file.
    pub tail: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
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
pub(super) enum Owner {
    Tool,
    /// Outside the markers, with no directive.
    Person,
    Kept,
    StubOnly,
}

pub(super) struct Item<'a> {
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

pub(super) struct Block<'a> {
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
pub(super) struct LoneMarker {
    pub range: TextRange,
    pub message: &'static str,
}

impl Kind {
    pub(super) fn is_statement(self) -> bool {
        !matches!(self, Self::Comment | Self::Begin | Self::End)
    }
}

impl<'a> Item<'a> {
    pub(super) fn function(&self) -> Option<&'a ast::StmtFunctionDef> {
        self.statement?.as_function_def_stmt()
    }

    pub(super) fn class(&self) -> Option<&'a ast::StmtClassDef> {
        self.statement?.as_class_def_stmt()
    }

    pub(super) fn annotation(&self) -> Option<&'a ast::Expr> {
        Some(&self.statement?.as_ann_assign_stmt()?.annotation)
    }

    pub(super) fn value(&self) -> Option<&'a ast::Expr> {
        match self.statement? {
            Stmt::Assign(it) => Some(&it.value),
            Stmt::AnnAssign(it) => it.value.as_deref(),
            Stmt::AugAssign(it) => Some(&it.value),
            Stmt::TypeAlias(it) => Some(&it.value),
            _ => None,
        }
    }

    pub(super) fn decorators(&self) -> &'a [ast::Decorator] {
        match self.statement {
            Some(Stmt::FunctionDef(it)) => &it.decorator_list,
            Some(Stmt::ClassDef(it)) => &it.decorator_list,
            _ => &[],
        }
    }

    /// Where a diagnostic about it points.
    pub(super) fn place(&self) -> TextRange {
        match self.statement {
            Some(Stmt::FunctionDef(it)) => it.name.range(),
            Some(Stmt::ClassDef(it)) => it.name.range(),
            Some(Stmt::AnnAssign(it)) => it.target.range(),
            Some(Stmt::Assign(it)) => it.targets.first().map_or(it.range(), Ranged::range),
            Some(other) => other.range(),
            None => self.range,
        }
    }

    pub(super) fn is_hand_written(&self) -> bool {
        self.owner != Owner::Tool
    }
}

impl<'a> Outline<'a> {
    pub(super) fn slice(&self, range: TextRange) -> &'a str {
        &self.text[range]
    }

    pub(super) fn ids(&self) -> impl DoubleEndedIterator<Item = ItemId> + use<> {
        (0..self.items.len()).map(ItemId)
    }

    pub(super) fn items(&self) -> &[Item<'a>] {
        &self.items
    }

    /// The items of a module or class, with those under its branches, in order.
    pub(super) fn scope(&self, block: BlockId) -> Vec<ItemId> {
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
    pub(super) fn ancestors(&self, id: ItemId) -> impl Iterator<Item = ItemId> {
        std::iter::successors(Some(id), |&id| self[self[id].block].parent)
    }

    pub(super) fn guard(&self, id: ItemId) -> &Guard {
        &self[self[id].block].guard
    }

    pub(super) fn indent(&self, block: BlockId) -> String {
        match (self[block].indent, self[block].parent) {
            (None, Some(parent)) => self.indent(self[parent].block) + self.indent_unit,
            (indent, _) => indent.unwrap_or_default().to_owned(),
        }
    }

    /// The item's own text: for a class or an `if`, its first header.
    pub(super) fn own_ranges(&self, id: ItemId) -> Vec<TextRange> {
        let headers = self[id].arms.iter().flat_map(|&arm| [self[arm].header, self[arm].header_comment]);
        if self[id].arms.is_empty() { vec![self[id].range] } else { headers.collect() }
    }

    pub(super) fn comments_in(&self, range: TextRange) -> &[(TextRange, Option<Directive>)] {
        let rest = &self.comments[self.comments.partition_point(|(it, _)| it.start() < range.start())..];
        &rest[..rest.partition_point(|(it, _)| it.start() < range.end())]
    }

    /// The comments in a range that the generator cannot have written, each with a space before it.
    pub(super) fn remarks(&self, range: TextRange) -> String {
        let comments = self.comments_in(range).iter().filter(|(_, directive)| directive.is_none());
        let parts = comments.flat_map(|(range, _)| self.slice(*range).split('#').skip(1));
        let remarks =
            parts.filter(|part| !part.trim().is_empty() && !part.trim_start().starts_with("type: ignore"));
        remarks.map(|part| format!("  #{}", part.trim_end())).collect()
    }

    /// The positions in `references` of those in a range.
    pub(super) fn references_in(&self, range: TextRange) -> std::ops::Range<usize> {
        let position = |offset| self.references.partition_point(|it| it.range.start() < offset);
        position(range.start())..position(range.end())
    }

    pub(super) fn has_function(&self, block: BlockId, name: &'a str) -> bool {
        self.functions.contains(&(block, name))
    }

    pub(super) fn has_markers(&self) -> bool {
        self.blocks.iter().any(|block| block.pair.is_some())
    }

    pub(super) fn has_hand_text(&self) -> bool {
        self[ROOT].items.iter().any(|&id| self[id].holds_hand_text)
    }

    /// Whether new declarations of this block are the tool's.
    pub(super) fn is_generated(&self, block: BlockId) -> bool {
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

/// `a.b.c`, if the expression is a name or a chain of attributes on one.
pub(super) fn dotted(mut expr: &ast::Expr) -> Option<(&ast::ExprName, String)> {
    let mut parts = Vec::new();
    while let ast::Expr::Attribute(it) = expr {
        parts.push(it.attr.as_str());
        expr = &it.value;
    }
    let root = expr.as_name_expr()?;
    parts.push(&root.id);
    parts.reverse();
    Some((root, parts.join(".")))
}

/// `c` for `c`, `a.b.c`, `c(...)` and `c[...]`.
pub(super) fn last_name(mut expr: &ast::Expr) -> &str {
    loop {
        expr = match expr {
            ast::Expr::Call(it) => &it.func,
            ast::Expr::Subscript(it) => &it.value,
            ast::Expr::Attribute(it) => return &it.attr,
            ast::Expr::Name(it) => return &it.id,
            _ => return "",
        };
    }
}

/// The items of a list or tuple display.
pub(super) fn elements(expr: &ast::Expr) -> Option<&[ast::Expr]> {
    match expr {
        ast::Expr::List(it) => Some(&it.elts),
        ast::Expr::Tuple(it) => Some(&it.elts),
        _ => None,
    }
}

pub(super) fn string_value(expr: &ast::Expr) -> Option<&str> {
    Some(expr.as_string_literal_expr()?.value.to_str())
}
