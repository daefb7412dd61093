//! Lists the names that a stub's statements use.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextRange};

use super::tree::{ItemId, Kind, Mention, Outline, Reference};
use crate::merge::syntax::{accessor, dotted, elements};
use crate::model::{Expr, Known, parse_annotation};

impl Outline<'_> {
    pub(super) fn collect_references(&mut self) {
        let mut found = Vec::new();
        for item in self.ids() {
            let strings = (self[item].kind == Kind::All).then_some(Mention::Listed);
            let mut collector = Collector { outline: self, found: &mut found, item, strings };
            match self[item].statement {
                Some(Stmt::ClassDef(class)) => {
                    class.decorator_list.iter().for_each(|it| collector.visit_decorator(it));
                    class.type_params.iter().for_each(|it| collector.visit_type_params(it));
                    class.arguments.iter().for_each(|it| collector.visit_arguments(it));
                }
                Some(Stmt::If(branch)) => {
                    let tests = branch.elif_else_clauses.iter().filter_map(|clause| clause.test.as_ref());
                    [&*branch.test].into_iter().chain(tests).for_each(|test| collector.visit_expr(test));
                }
                Some(Stmt::AnnAssign(it)) if self.known(&it.annotation) == Some(Known::TypeAlias) => {
                    [&it.annotation]
                        .into_iter()
                        .chain(&it.value)
                        .for_each(|it| collector.visit_annotation(it));
                }
                Some(statement) => collector.visit_stmt(statement),
                None => {}
            }
        }
        found.sort_by_key(|reference| reference.range.start());
        self.references = found;
    }
}

struct Collector<'f> {
    outline: &'f Outline<'f>,
    found: &'f mut Vec<Reference>,
    item: ItemId,
    /// What a string means here, if it is more than a value.
    strings: Option<Mention>,
}

impl Collector<'_> {
    fn add(&mut self, range: TextRange, path: String, mention: Mention) {
        let is_type = self.strings == Some(Mention::Quoted);
        self.found.push(Reference { range, path, item: self.item, mention, is_type });
    }

    fn visit_with(&mut self, strings: Option<Mention>, expr: &ast::Expr) {
        let outer = std::mem::replace(&mut self.strings, strings);
        self.visit_expr(expr);
        self.strings = outer;
    }

    fn quoted(&mut self, range: TextRange, expr: &Expr) {
        if expr.is_dotted_name() {
            self.add(range, expr.to_string(), Mention::Quoted);
        } else {
            expr.for_each_child(|child| self.quoted(range, child));
        }
    }
}

impl<'a> Visitor<'a> for Collector<'_> {
    fn visit_annotation(&mut self, expr: &'a ast::Expr) {
        self.visit_with(Some(Mention::Quoted), expr);
    }

    fn visit_decorator(&mut self, decorator: &'a ast::Decorator) {
        if accessor(decorator).is_none() {
            self.visit_expr(&decorator.expression);
        }
    }

    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        if let Some((root, path)) = dotted(expr) {
            if root.ctx.is_load() {
                self.add(root.range(), path, Mention::Direct);
            }
            return;
        }
        match (expr, self.strings) {
            (ast::Expr::StringLiteral(it), Some(Mention::Listed)) => {
                self.add(it.range(), it.value.to_str().to_owned(), Mention::Listed)
            }
            (ast::Expr::StringLiteral(it), Some(_)) => {
                parse_annotation(it.value.to_str()).iter().for_each(|inner| self.quoted(it.range(), inner))
            }
            (ast::Expr::Subscript(it), _) => {
                self.visit_expr(&it.value);
                let types = match self.outline.known(&it.value) {
                    Some(Known::Literal) => 0,
                    Some(Known::Annotated) => 1,
                    _ => usize::MAX,
                };
                let arguments = elements(&it.slice).unwrap_or(std::slice::from_ref(&it.slice));
                for (index, argument) in arguments.iter().enumerate() {
                    self.visit_with((index < types).then_some(Mention::Quoted), argument);
                }
            }
            (ast::Expr::Call(it), _)
                if matches!(self.outline.known(&it.func), Some(Known::TypeVar | Known::NewType)) =>
            {
                self.visit_expr(&it.func);
                let keywords = it.arguments.keywords.iter().map(|keyword| &keyword.value);
                it.arguments.args.iter().skip(1).chain(keywords).for_each(|it| self.visit_annotation(it));
            }
            _ => visitor::walk_expr(self, expr),
        }
    }
}
