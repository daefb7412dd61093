//! Lowers the names and fields that no plain assignment or definition of their scope makes.
//!
//! Nothing is resolved yet, so the few functions that do this are told by their spelling.

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::{self as ast, Stmt};
use ruff_python_stdlib::identifiers::is_identifier;
use ruff_text_size::{Ranged, TextRange};

use super::Lowerer;
use super::assignment::{Assignment, defined_class, unpacked};
use super::scope::ScopeBuilder;
use super::unrolling::{constant_in, items};
use crate::model::{Call, Declaration, Expr, Keyword, Kind, Known, Name, Variable};

fn called(node: &ast::Expr) -> Option<&str> {
    match node.as_call_expr().map_or(node, |it| &it.func) {
        ast::Expr::Name(it) => Some(&it.id),
        ast::Expr::Attribute(it) => Some(&it.attr),
        _ => None,
    }
}

/// Whether it is the dictionary of the scope that it stands in.
pub(super) fn is_own_namespace(node: &ast::Expr) -> bool {
    node.as_call_expr().is_some_and(|it| it.arguments.is_empty() && it.func.is_name_expr())
        && matches!(called(node), Some("globals" | "locals" | "vars"))
}

/// Whether it is `sys.modules[__name__]`.
pub(super) fn is_own_module(node: &ast::Expr) -> bool {
    node.as_subscript_expr()
        .is_some_and(|it| called(&it.value) == Some("modules") && called(&it.slice) == Some("__name__"))
}

fn identifier(node: &ast::Expr) -> Option<Name> {
    Some(node.as_string_literal_expr()?.value.to_str()).filter(|it| is_identifier(it)).map(Name::new)
}

pub(super) fn made_variable(name: Name, value: Expr, range: TextRange) -> Declaration {
    let kind =
        Kind::Variable(Box::new(Variable { value: Some(value), is_unrolled: true, ..Variable::default() }));
    Declaration { range, name_range: range, ..Declaration::new(name, kind) }
}

/// Gives the call form of a named tuple its defaults.
fn give_defaults(made: &mut Expr, defaults: &Expr) {
    let Expr::Call(call) = made else { return };
    let Call { keywords, .. } = &mut **call;
    keywords.retain(|it| it.name.as_deref() != Some("defaults"));
    keywords.push(Keyword { name: Some(Name::new_static("defaults")), value: defaults.clone() });
}

impl Lowerer<'_> {
    /// Defines each `name := value` in the part of a statement that runs before its blocks.
    pub(super) fn named_expressions(&mut self, statement: &Stmt, scope: &mut ScopeBuilder) {
        let expressions: Vec<&ast::Expr> = match statement {
            Stmt::If(it) => {
                it.elif_else_clauses.iter().filter_map(|it| it.test.as_ref()).chain([&*it.test]).collect()
            }
            Stmt::While(it) => vec![&it.test],
            Stmt::Assert(it) => vec![&it.test],
            Stmt::Match(it) => vec![&it.subject],
            Stmt::For(it) => vec![&it.iter],
            Stmt::Assign(it) => vec![&it.value],
            Stmt::AnnAssign(it) => it.value.as_deref().into_iter().collect(),
            Stmt::Expr(it) => vec![&it.value],
            _ => return,
        };
        for expression in expressions {
            // What a loop or a comprehension binds, it binds for its own use.
            let mut is_repeated = statement.is_while_stmt();
            let mut lambdas: Option<TextRange> = None;
            any_over_expr(expression, |part| {
                match part {
                    _ if lambdas.is_some_and(|it| it.contains_range(part.range())) => {}
                    ast::Expr::Lambda(_) => lambdas = Some(part.range()),
                    ast::Expr::ListComp(_)
                    | ast::Expr::SetComp(_)
                    | ast::Expr::DictComp(_)
                    | ast::Expr::Generator(_) => is_repeated = true,
                    ast::Expr::Named(it) if let Some(name) = it.target.as_name_expr() => match is_repeated {
                        true => scope.unseen.push(name.id.clone()),
                        false => {
                            let value = Some(self.expressions().lower(&it.value));
                            self.define_variable(
                                name,
                                None,
                                value,
                                Assignment { range: it.range(), next: None },
                                scope,
                            )
                        }
                    },
                    _ => {}
                }
                false
            });
        }
    }

    /// `globals()["name"] = value`.
    pub(super) fn define_by_key(
        &self,
        owner: &ast::Expr,
        key: &ast::Expr,
        value: &ast::Expr,
        scope: &mut ScopeBuilder,
    ) {
        if let Some(name) = identifier(key)
            .filter(|_| is_own_namespace(owner) && (scope.is_module || called(owner) != Some("globals")))
        {
            scope.define(made_variable(name, self.expressions().lower(value), key.range()));
        }
    }

    /// `globals().update(...)`, and `setattr` with a literal name.
    pub(super) fn names_made_by(&mut self, call: &ast::ExprCall, scope: &mut ScopeBuilder) {
        match (&*call.func, &*call.arguments.args) {
            (ast::Expr::Attribute(method), given)
                if method.attr.as_str() == "update" && scope.is_module && is_own_namespace(&method.value) =>
            {
                let mut entries = given.first().map_or_else(Vec::new, |it| self.entries_given(it, scope));
                entries.extend(
                    self.expressions()
                        .keywords(&call.arguments.keywords)
                        .into_iter()
                        .filter_map(|it| Some((it.name?, it.value))),
                );
                entries
                    .into_iter()
                    .for_each(|(name, value)| scope.define(made_variable(name, value, call.range())));
            }
            (ast::Expr::Name(function), [owner, name, value])
                if function.id == "setattr"
                    && let Some(name) = identifier(name) =>
            {
                let attribute = made_variable(name, self.expressions().lower(value), call.range());
                if scope.is_module && is_own_module(owner) {
                    scope.define(attribute);
                } else if !attribute.name.starts_with("__") {
                    self.set_attribute(owner.as_name_expr().map(|it| &it.id), attribute, scope);
                }
            }
            _ => {}
        }
    }

    /// The names and values that an argument of `update` holds.
    fn entries_given(&self, source: &ast::Expr, scope: &mut ScopeBuilder) -> Vec<(Name, Expr)> {
        let (loops, entry) = match source {
            ast::Expr::DictComp(it) if let Some(key) = &it.key => (&it.generators[..], (&**key, &*it.value)),
            ast::Expr::Generator(ast::ExprGenerator { elt, generators, .. })
            | ast::Expr::ListComp(ast::ExprListComp { elt, generators, .. })
                if let [key, value] = unpacked(elt) =>
            {
                (&generators[..], (key, value))
            }
            _ => return entries_of(&self.expressions().lower(source), scope),
        };
        match loops {
            [only] if only.ifs.is_empty() => self.entries_by_round(&only.target, &only.iter, entry, scope),
            _ => Vec::new(),
        }
    }

    /// The members of a `@global_enum`, which its module gets too.
    pub(super) fn global_members(&self, node: &ast::StmtClassDef, scope: &mut ScopeBuilder) {
        if scope.is_module
            && node.decorator_list.iter().any(|it| called(&it.expression) == Some("global_enum"))
        {
            let members = members_of(&node.name.id, scope);
            members
                .into_iter()
                .for_each(|(name, value)| scope.define(made_variable(name, value, node.name.range())));
        }
    }

    /// The fields that attrs is given through `these={...}`.
    pub(super) fn listed_fields(&self, node: &ast::StmtClassDef, members: &mut ScopeBuilder) {
        let lists = node
            .decorator_list
            .iter()
            .filter_map(|it| it.expression.as_call_expr()?.arguments.find_keyword("these"));
        for list in lists {
            let listed = self.expressions().lower(&list.value);
            let constant = || self.name_lists.get(&list.value.as_name_expr()?.id);
            let fields = entries_of(constant().unwrap_or(&listed), members)
                .into_iter()
                .filter(|it| it.1.as_call().is_some());
            fields.for_each(|(name, value)| members.define(made_variable(name, value, list.range())));
        }
    }

    /// `Point.__new__.__defaults__ = ...`, by which a named tuple got its defaults before Python 3.7.
    pub(super) fn patch_defaults(
        &self,
        function: &ast::Expr,
        defaults: &ast::Expr,
        scope: &mut ScopeBuilder,
    ) {
        let class = function
            .as_attribute_expr()
            .filter(|it| it.attr.as_str() == "__new__")
            .and_then(|it| it.value.as_name_expr());
        let defaults = self.expressions().lower(defaults);
        match class.and_then(|it| scope.current(&it.id)).map(|it| &mut it.kind) {
            Some(Kind::Variable(it)) => it.value.iter_mut().for_each(|it| give_defaults(it, &defaults)),
            Some(Kind::Class(class)) if class.bases.iter().any(|it| it.as_call().is_some()) => {
                class.bases.iter_mut().for_each(|it| give_defaults(it, &defaults))
            }
            Some(Kind::Class(class)) => {
                let count = if let Expr::Tuple(values) = &defaults { values.len() } else { usize::MAX };
                let fields =
                    class.scope.declarations_mut().iter_mut().rev().filter_map(|it| match &mut it.kind {
                        Kind::Variable(field) if field.annotation.is_some() => Some(field),
                        _ => None,
                    });
                fields.take(count).for_each(|field| field.value = Some(Expr::Ellipsis));
            }
            _ => {}
        }
    }
}

/// The names and values of a dictionary or of pairs that can be read, or of an enum's `__members__`.
fn entries_of(source: &Expr, scope: &mut ScopeBuilder) -> Vec<(Name, Expr)> {
    if let Expr::Attribute(class, name) = source
        && name == "__members__"
        && let Expr::Name(class) = &**class
    {
        return members_of(class, scope);
    }
    let constants = |name: &Expr| constant_in(scope, name);
    let pairs = |source: &Expr| {
        let pair = |item| match item {
            Expr::Tuple(parts) => <[Expr; 2]>::try_from(parts).ok().map(Into::into),
            _ => None,
        };
        items(source, &constants).into_iter().filter_map(pair).collect::<Vec<(Expr, Expr)>>()
    };
    let held = scope
        .latest(if let Expr::Name(name) = source { name } else { "" })
        .and_then(|it| it.as_variable()?.value.as_ref());
    let entries = match held.unwrap_or(source) {
        Expr::Dict(entries) => entries.clone(),
        Expr::Call(call) if matches!(&call.callee, Expr::Name(name) if Known::at("builtins", name) == Some(Known::Dict)) =>
        {
            let named =
                call.keywords.iter().filter_map(|it| Some((Expr::Str(it.name.clone()?), it.value.clone())));
            call.args.iter().flat_map(pairs).chain(named).collect()
        }
        Expr::Call(call)
            if matches!(&call.callee, Expr::Attribute(_, method) if method == "fromkeys")
                && let [keys, rest @ ..] = &call.args[..] =>
        {
            let value = rest.first().unwrap_or(&Expr::None);
            items(keys, &constants).into_iter().map(|key| (key, value.clone())).collect()
        }
        other => pairs(other),
    };
    let entry = |(key, value)| match key {
        Expr::Str(name) if is_identifier(&name) => Some((name, value)),
        _ => None,
    };
    entries.into_iter().filter_map(entry).collect()
}

/// The names that an enum of this scope assigns, each with its dotted name.
fn members_of(class: &Name, scope: &mut ScopeBuilder) -> Vec<(Name, Expr)> {
    let declarations = defined_class(class, scope).map_or(&[][..], |it| it.scope.declarations());
    let members = declarations
        .iter()
        .filter(|it| !it.name.starts_with('_') && it.as_variable().is_some_and(|it| it.value.is_some()));
    members.map(|it| (it.name.clone(), Expr::Name(class.clone()).attribute(&it.name))).collect()
}
