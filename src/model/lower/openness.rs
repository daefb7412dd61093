//! Finds the code that adds names to a scope without declaring them.
//!
//! Names are matched by their spelling here, as nothing is resolved yet. A wrong match only opens a scope.

use ruff_python_ast::token::{TokenKind, Tokens};
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use rustc_hash::{FxHashMap, FxHashSet};

use super::assignment::unpacked;
use super::expression::Expressions;
use crate::model::{AttributeRead, Expr, Name, Opening, Scope, Traces};

/// A statement that has none of these is not visited.
const TELLING_WORDS: [&str; 11] = [
    "setattr",
    "globals(",
    "f_globals",
    "locals(",
    "vars(",
    "exec(",
    "__dict__",
    "modules[",
    "__name__",
    "__all__",
    "update_wrapper(",
];
/// Functions and methods that add nothing to the namespace or module that they get.
const READERS: [&str; 19] = [
    "__import__",
    "copy",
    "dict",
    "dir",
    "eval",
    "format_map",
    "frozenset",
    "get",
    "get_type_hints",
    "getattr",
    "getmembers",
    "hasattr",
    "items",
    "keys",
    "len",
    "list",
    "set",
    "sorted",
    "values",
];

#[derive(Default)]
pub(super) struct Openings {
    pub module: Option<Opening>,
    pub classes: FxHashMap<Name, Opening>,
    /// The names that `setattr` is given as literals.
    pub stored: Vec<Name>,
    pub traces: Traces,
}

pub(super) fn find(text: &str, suite: &[Stmt]) -> Openings {
    let places = |word: &'static str| memchr::memmem::find_iter(text.as_bytes(), word);
    let mut places: Vec<_> = TELLING_WORDS.into_iter().flat_map(places).collect();
    places.sort_unstable();
    let mut finder = Finder {
        places,
        expressions: Expressions::outline(text),
        found: Openings::default(),
        class: None,
        function: None,
        receiver: None,
        holders: FxHashMap::default(),
    };
    finder.visit_body(suite);
    finder.found.traces.deleted_imports = deleted_imports(suite);
    finder.found
}

/// What is imported only for its effect, and so is in no scope.
fn deleted_imports(suite: &[Stmt]) -> Vec<(Option<Name>, Name)> {
    let targets = suite.iter().filter_map(Stmt::as_delete_stmt).flat_map(|it| &it.targets);
    let deleted: FxHashSet<_> = targets.filter_map(ast::Expr::as_name_expr).map(|it| &it.id).collect();
    let imports = suite.iter().filter_map(Stmt::as_import_from_stmt);
    let imports = imports.filter(|it| !deleted.is_empty() && it.level == u32::from(it.module.is_none()));
    let names = imports.flat_map(|import| import.names.iter().map(move |alias| (import, alias)));
    let names = names.filter(|(_, alias)| deleted.contains(&alias.asname.as_ref().unwrap_or(&alias.name).id));
    names
        .map(|(import, alias)| (import.module.as_ref().map(|it| it.id.clone()), alias.name.id.clone()))
        .collect()
}

/// The attributes that classes read from `self` or `cls` without declaring them.
pub(super) fn attribute_reads(text: &str, tokens: &Tokens, scope: &Scope) -> Vec<AttributeRead> {
    let mut reads = Vec::new();
    for (declaration, class) in scope.declarations().iter().filter_map(|it| Some((it, it.as_class()?))) {
        let rest = &tokens[tokens.partition_point(|it| it.start() < declaration.range.start())..];
        for run in rest.windows(4).take_while(|run| run[2].end() <= declaration.range.end()) {
            if run[1].kind() == TokenKind::Dot
                && matches!(&text[run[0].range()], "self" | "cls")
                && let name = &text[run[2].range()]
                && !class.scope.contains(name)
                && !class.instance_attributes.contains(name)
            {
                let is_called = run[3].kind() == TokenKind::Lpar;
                reads.push(AttributeRead { class: declaration.name.clone(), name: name.into(), is_called });
            }
        }
    }
    reads.sort_unstable();
    reads.dedup();
    reads
}

/// Whose names an expression gives access to.
#[derive(Clone, Copy)]
enum Access<'n> {
    /// The module, as a dictionary or as an object.
    Module(Opening),
    ClassBody,
    /// `vars(it)` or `it.__dict__`.
    Dictionary(&'n ast::Expr),
}

struct Finder<'n> {
    /// Where the telling words stand.
    places: Vec<usize>,
    expressions: Expressions<'n>,
    found: Openings,
    class: Option<&'n Name>,
    /// The outermost function around this place, within `class`.
    function: Option<&'n ast::StmtFunctionDef>,
    receiver: Option<&'n str>,
    /// What each name so far was bound to: the class that made it, or the items that it runs through.
    holders: FxHashMap<&'n str, &'n [ast::Expr]>,
}

fn called_name(call: &ast::ExprCall) -> &str {
    match &*call.func {
        ast::Expr::Name(it) => &it.id,
        ast::Expr::Attribute(it) => &it.attr,
        _ => "",
    }
}

fn is_name(node: &ast::Expr, name: &str) -> bool {
    node.as_name_expr().is_some_and(|it| it.id == name)
}

impl<'n> Finder<'n> {
    fn is_telling(&self, statement: &Stmt) -> bool {
        let next = self.places.partition_point(|&at| at < statement.start().to_usize());
        self.places.get(next).is_some_and(|&at| at < statement.end().to_usize())
    }

    fn access(&self, node: &'n ast::Expr) -> Option<Access<'n>> {
        match node {
            ast::Expr::Call(call) => match (called_name(call), &*call.arguments.args) {
                ("globals", []) => Some(Access::Module(Opening::Namespace)),
                ("locals" | "vars", []) if self.function.is_none() => Some(self.here(Opening::Namespace)),
                ("vars", [owner]) => Some(Access::Dictionary(owner)),
                ("import_module" | "__import__", [name]) if is_name(name, "__name__") => {
                    Some(Access::Module(Opening::ModuleObject))
                }
                _ => None,
            },
            ast::Expr::Attribute(it) if it.attr.as_str() == "__dict__" => Some(Access::Dictionary(&it.value)),
            ast::Expr::Attribute(it) if it.attr.as_str() == "f_globals" => {
                Some(Access::Module(Opening::Namespace))
            }
            ast::Expr::Subscript(it) if is_name(&it.slice, "__name__") => {
                let table = it.value.as_attribute_expr().map(|it| it.attr.as_str());
                (table == Some("modules") || is_name(&it.value, "modules"))
                    .then_some(Access::Module(Opening::ModuleObject))
            }
            _ => None,
        }
    }

    fn here(&self, opening: Opening) -> Access<'n> {
        if self.class.is_some() { Access::ClassBody } else { Access::Module(opening) }
    }

    fn open(&mut self, access: Access<'n>) {
        match access {
            Access::Module(opening) => _ = self.found.module.get_or_insert(opening),
            Access::ClassBody => {
                self.found.classes.extend(self.class.map(|it| (it.clone(), Opening::Namespace)))
            }
            Access::Dictionary(owner) => self.patch(owner, Opening::Namespace),
        }
    }

    /// Notes that an object gets attributes of computed names.
    fn patch(&mut self, object: &'n ast::Expr, opening: Opening) {
        let name = match object {
            // These put back what an instance had before.
            _ if self
                .function
                .is_some_and(|it| matches!(&*it.name, "__setstate__" | "__copy__" | "__deepcopy__")) =>
            {
                return;
            }
            _ if let Some(access @ Access::Module(_)) = self.access(object) => return self.open(access),
            ast::Expr::Call(it) if let ("type", [inner]) = (called_name(it), &*it.arguments.args) => {
                return self.patch(inner, opening);
            }
            ast::Expr::Attribute(it) if it.attr.as_str() == "__class__" => {
                return self.patch(&it.value, opening);
            }
            ast::Expr::Name(it) => it.id.as_str(),
            other => return self.found.traces.patched.push(self.expressions.lower(other)),
        };
        if self.receiver == Some(name) {
            return self.found.classes.extend(self.class.map(|it| (it.clone(), opening)));
        }
        let parameter =
            self.function.and_then(|it| it.parameters.iter().find(|it| it.name().as_str() == name));
        if parameter.is_some() && self.class.is_none() {
            self.found.traces.patchers.extend(self.function.map(|it| it.name.id.clone()));
        }
        let owners = match parameter {
            Some(parameter) => parameter.annotation().map_or(&[][..], std::slice::from_ref),
            None => self.holders.get(name).copied().unwrap_or(std::slice::from_ref(object)),
        };
        for owner in owners {
            match self.expressions.lower(owner) {
                Expr::Name(name) if self.receiver == Some(&name) => {
                    self.found.classes.extend(self.class.map(|it| (it.clone(), opening)))
                }
                Expr::Name(name) | Expr::Str(name) => {
                    self.found.classes.insert(name.clone(), opening);
                    self.found.traces.patched.push(Expr::Name(name));
                }
                other => self.found.traces.patched.push(other),
            }
        }
    }

    /// Visits an expression whose value is only looked at.
    fn read(&mut self, node: &'n ast::Expr) {
        if self.access(node).is_none() {
            self.visit_expr(node);
        }
    }

    /// Visits an expression whose value is changed or given a name.
    fn write(&mut self, node: &'n ast::Expr) {
        match self.access(node) {
            Some(access) => self.open(access),
            None => self.visit_expr(node),
        }
    }

    fn set_attribute(&mut self, object: Option<&'n ast::Expr>, name: &'n ast::Expr) {
        match (name.as_string_literal_expr(), object) {
            (Some(literal), _) => self.found.stored.push(Name::new(literal.value.to_str())),
            (None, Some(object)) => self.patch(object, Opening::Setattr),
            (None, None) => self.found.classes.extend(self.class.map(|it| (it.clone(), Opening::Setattr))),
        }
    }

    fn call(&mut self, call: &'n ast::ExprCall) {
        let (name, owner) = (called_name(call), call.func.as_attribute_expr().map(|it| &*it.value));
        match (name, &*call.arguments.args, owner) {
            ("setattr" | "__setattr__", [object, name, _], _) => self.set_attribute(Some(object), name),
            ("__setattr__", [name, _], _) => self.set_attribute(owner.filter(|it| !it.is_call_expr()), name),
            ("update_wrapper", [object, ..], _) if self.receiver.is_some_and(|it| is_name(object, it)) => {
                self.patch(object, Opening::Namespace)
            }
            ("exec", [_], None) if self.function.is_none() => self.open(self.here(Opening::Exec)),
            ("append" | "extend" | "insert", _, Some(list)) => self.grow(list),
            ("update" | "setdefault" | "__setitem__", _, Some(owner)) => self.write(owner),
            _ => {}
        }
        self.read(owner.unwrap_or(&call.func));
        let keywords = call.arguments.keywords.iter().map(|it| (&it.value, it.arg.is_none()));
        for (argument, is_unpacked) in call.arguments.args.iter().map(|it| (it, false)).chain(keywords) {
            if is_unpacked || READERS.contains(&name) {
                self.read(argument)
            } else {
                self.visit_expr(argument)
            }
        }
    }

    fn grow(&mut self, list: &ast::Expr) {
        if self.function.is_some() && is_name(list, "__all__") {
            self.found.module = Some(Opening::GrownAll);
        }
    }

    fn hold(&mut self, target: &'n ast::Expr, owners: &'n [ast::Expr]) {
        if let Some(name) = target.as_name_expr() {
            self.holders.insert(&name.id, owners);
        }
    }
}

impl<'n> Visitor<'n> for Finder<'n> {
    fn visit_stmt(&mut self, statement: &'n Stmt) {
        match statement {
            _ if self.places.is_empty() => {}
            Stmt::Assign(ast::StmtAssign { targets, value, .. }) if let ast::Expr::Call(call) = &**value => {
                // `cls.__new__(cls)` makes an instance of its argument.
                let is_new = called_name(call) == "__new__";
                let maker = call.arguments.args.first().filter(|_| is_new).unwrap_or(&call.func);
                targets.iter().for_each(|target| self.hold(target, std::slice::from_ref(maker)));
            }
            Stmt::For(it) => self.hold(&it.target, unpacked(&it.iter)),
            _ => {}
        }
        if !self.is_telling(statement) {
            return;
        }
        let outer = (self.class, self.function, self.receiver);
        match statement {
            Stmt::ClassDef(it) => {
                (self.class, self.function, self.receiver) = (Some(&it.name.id), None, None)
            }
            Stmt::FunctionDef(it) if self.function.is_none() => {
                let is_static = it.decorator_list.iter().any(|it| is_name(&it.expression, "staticmethod"));
                let first = it.parameters.iter().next().filter(|_| self.class.is_some() && !is_static);
                (self.function, self.receiver) = (Some(it), first.map(|it| it.name().as_str()));
            }
            Stmt::Assign(it) if let Some(access) = self.access(&it.value) => self.open(access),
            // A call that is made for its effect, and is told which module to have it on.
            Stmt::Expr(it)
                if let ast::Expr::Call(call) = &*it.value
                    && self.function.is_none()
                    && call.arguments.iter_source_order().any(|it| is_name(it.value(), "__name__")) =>
            {
                self.open(Access::Module(Opening::ModuleObject))
            }
            Stmt::AugAssign(it) => self.grow(&it.target),
            Stmt::For(it) => {
                self.read(&it.iter);
                return [&it.body, &it.orelse].into_iter().for_each(|body| self.visit_body(body));
            }
            _ => {}
        }
        visitor::walk_stmt(self, statement);
        (self.class, self.function, self.receiver) = outer;
    }

    fn visit_comprehension(&mut self, comprehension: &'n ast::Comprehension) {
        self.read(&comprehension.iter);
        comprehension.ifs.iter().for_each(|test| self.visit_expr(test));
    }

    fn visit_expr(&mut self, node: &'n ast::Expr) {
        match (self.access(node), node) {
            (Some(access), ast::Expr::Attribute(it)) if it.ctx.is_store() => self.open(access),
            // An object's dictionary is mostly handed on to be shown or compared.
            (Some(Access::Dictionary(_)), _) => {}
            (Some(access), _) => self.open(access),
            (None, ast::Expr::Call(call)) => self.call(call),
            (None, ast::Expr::Subscript(ast::ExprSubscript { value, ctx, .. }))
            | (None, ast::Expr::Attribute(ast::ExprAttribute { value, ctx, .. })) => {
                if ctx.is_store() {
                    self.write(value)
                } else {
                    self.read(value)
                }
            }
            (None, ast::Expr::Compare(it)) => it.comparators.iter().for_each(|it| self.read(it)),
            (None, ast::Expr::BinOp(it)) => [&it.left, &it.right].into_iter().for_each(|it| self.read(it)),
            (None, _) => visitor::walk_expr(self, node),
        }
    }
}
