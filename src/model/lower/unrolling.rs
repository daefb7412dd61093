//! Finds the names that a loop makes with `setattr(...)` or `globals()[...] = ...`,
//! where both what it runs over and the names that it builds can be read off the source.

use ruff_python_ast::{self as ast, Operator, Stmt};
use ruff_python_stdlib::identifiers::is_identifier;
use ruff_text_size::Ranged;

use super::Lowerer;
use super::assignment::{defined_class, unpacked};
use super::late_names::{is_own_module, is_own_namespace, made_variable};
use super::scope::ScopeBuilder;
use crate::limits;
use crate::model::{Declaration, Expr, Kind, Name, NumberKind};

const MAX_STATEMENTS: usize = 8;
const MAX_NAME_BYTES: usize = 200;
/// How deep the names and calls behind a loop's items are followed.
const MAX_DEPTH: u8 = 4;

/// What the loop's variables hold in one round. An enum's member is an attribute of an [`Expr::Ref`].
type Round<'a> = Vec<(&'a Name, Expr)>;

/// The value that a name, or an attribute, is known to hold.
pub(super) type Constants<'a> = &'a dyn Fn(&Expr) -> Option<Expr>;

impl Lowerer<'_> {
    pub(super) fn unroll(&self, node: &ast::StmtFor, scope: &mut ScopeBuilder) {
        for (owner, name, value) in node.body.iter().take(MAX_STATEMENTS).filter_map(naming) {
            for (name, value) in self.entries_by_round(&node.target, &node.iter, (name, value), scope) {
                let declaration = Declaration {
                    name_range: node.target.range(),
                    ..made_variable(name, value, node.range())
                };
                match owner {
                    Owner::Named(class) => defined_class(class, scope)
                        .into_iter()
                        .for_each(|class| class.instance_attributes.push(declaration.clone())),
                    Owner::Module if !scope.is_module => {}
                    _ if scope.contains(&declaration.name) => {}
                    _ => scope.define(declaration),
                }
            }
        }
    }

    /// The name and value that an entry comes to in each round of `for target in source`.
    pub(super) fn entries_by_round(
        &self,
        target: &ast::Expr,
        source: &ast::Expr,
        (name, value): (&ast::Expr, &ast::Expr),
        scope: &ScopeBuilder,
    ) -> Vec<(Name, Expr)> {
        let source = self.expressions().lower(source);
        let otherwise = self.expressions().opaque(value);
        let named = names_by_round(target, &source, name, &|it| constant_in(scope, it));
        named
            .map(|(name, round)| (name, plain_value(value, &round).unwrap_or_else(|| otherwise.clone())))
            .collect()
    }
}

/// The attributes that a method's loop sets with `setattr(receiver, ...)`, with their values.
pub(super) fn unrolled_attributes<'n>(
    lowerer: &Lowerer<'_>,
    node: &'n ast::StmtFor,
    receiver: &str,
    class: &ScopeBuilder,
) -> Vec<(Name, &'n ast::Expr)> {
    let constants = |name: &Expr| match name {
        Expr::Name(name) => lowerer.name_lists.get(name).cloned(),
        Expr::Attribute(owner, name) if owner.is_name(receiver) => {
            constant_in(class, &Expr::Name(name.clone()))
        }
        _ => None,
    };
    let mut attributes = Vec::new();
    for (owner, name, value) in node.body.iter().take(MAX_STATEMENTS).filter_map(naming) {
        if matches!(owner, Owner::Named(owner) if owner == receiver) {
            let source = lowerer.expressions().lower(&node.iter);
            attributes
                .extend(names_by_round(&node.target, &source, name, &constants).map(|it| (it.0, value)));
        }
    }
    attributes
}

/// What gets a name.
#[derive(Clone, Copy)]
enum Owner<'a> {
    Named(&'a Name),
    Module,
    /// The module or class whose body this is.
    Scope,
}

/// The owner, the name and the value of a statement that binds a computed name.
fn naming(statement: &Stmt) -> Option<(Owner<'_>, &ast::Expr, &ast::Expr)> {
    let calls = |call: &ast::ExprCall, name: &str| call.func.as_name_expr().is_some_and(|it| it.id == name);
    match statement {
        Stmt::Expr(it) => {
            match &*it.value.as_call_expr().filter(|call| calls(call, "setattr"))?.arguments.args {
                [owner, name, value] if is_own_module(owner) => Some((Owner::Module, name, value)),
                [owner, name, value] => Some((Owner::Named(&owner.as_name_expr()?.id), name, value)),
                _ => None,
            }
        }
        Stmt::Assign(it) => {
            let target = it.targets.first()?.as_subscript_expr().filter(|it| is_own_namespace(&it.value))?;
            let owner =
                if calls(target.value.as_call_expr()?, "globals") { Owner::Module } else { Owner::Scope };
            Some((owner, &target.slice, &it.value))
        }
        _ => None,
    }
}

/// The one value of a scope's variable. An enum stands for the list of its members.
pub(super) fn constant_in(scope: &ScopeBuilder, name: &Expr) -> Option<Expr> {
    let Expr::Name(own) = name else { return None };
    match &scope.latest(own)?.kind {
        Kind::Variable(variable) if variable.other_values.is_empty() => variable.value.clone(),
        // Hardly any other class can be iterated over.
        Kind::Class(class) => {
            let is_member = |it: &&Declaration| {
                let value = it.as_variable().and_then(|it| it.value.as_ref());
                !it.name.starts_with('_') && value.is_some_and(|it| !it.is_dotted_name())
            };
            let members = class.scope.declarations().iter().filter(is_member);
            let member = |it: &Declaration| Expr::reference("", own).attribute(&it.name);
            Some(Expr::List(members.map(member).collect()))
        }
        _ => None,
    }
}

fn names_by_round<'a>(
    target: &'a ast::Expr,
    source: &Expr,
    name: &'a ast::Expr,
    constants: Constants<'_>,
) -> impl Iterator<Item = (Name, Round<'a>)> + use<'a> {
    items(source, constants).into_iter().filter_map(move |item| {
        let mut round = Round::new();
        bind(target, item, &mut round);
        Some((Name::new(text_of(name, &round).filter(|it| is_identifier(it))?), round))
    })
}

fn bind<'a>(target: &'a ast::Expr, item: Expr, round: &mut Round<'a>) {
    match (target, item) {
        (ast::Expr::Name(name), item) => round.push((&name.id, item)),
        (ast::Expr::Tuple(_) | ast::Expr::List(_), Expr::Tuple(parts) | Expr::List(parts)) => {
            let targets = unpacked(target).iter().take_while(|it| !it.is_starred_expr());
            targets.zip(parts).for_each(|(target, part)| bind(target, part, round));
        }
        _ => {}
    }
}

fn held<'r>(node: &ast::Expr, round: &'r Round<'_>) -> Option<&'r Expr> {
    let name = &node.as_name_expr()?.id;
    round.iter().find(|it| it.0 == name).map(|it| &it.1)
}

/// The literal that one of the loop's variables holds.
fn plain_value(node: &ast::Expr, round: &Round<'_>) -> Option<Expr> {
    held(node, round).filter(|it| is_literal(it)).cloned()
}

fn is_literal(value: &Expr) -> bool {
    matches!(value, Expr::Bool(_) | Expr::Number(..) | Expr::Str(_) | Expr::Bytes(_))
}

/// What iterating over a value gives. There are none if that cannot be read.
pub(super) fn items(source: &Expr, constants: Constants<'_>) -> Vec<Expr> {
    items_within(source, constants, MAX_DEPTH).unwrap_or_default()
}

fn items_within(source: &Expr, constants: Constants<'_>, depth: u8) -> Option<Vec<Expr>> {
    let depth = depth.checked_sub(1)?;
    let of = |source: &Expr| items_within(source, constants, depth);
    let pair = |first, second| Expr::Tuple(vec![first, second]);
    let all: Box<dyn Iterator<Item = Expr>> = match source {
        Expr::List(items) | Expr::Tuple(items) | Expr::Set(items) => Box::new(items.iter().cloned()),
        Expr::Dict(entries) => Box::new(entries.iter().map(|it| it.0.clone())),
        Expr::Binary(Operator::Add, sides) => Box::new(of(&sides.0)?.into_iter().chain(of(&sides.1)?)),
        Expr::Call(call) => match (&call.callee, &call.args[..]) {
            (Expr::Attribute(text, method), [])
                if method == "split"
                    && let Expr::Str(text) = &**text =>
            {
                Box::new(text.split_whitespace().map(|it| Expr::Str(Name::new(it))))
            }
            (Expr::Attribute(mapping, method), []) if method == "items" => {
                let Expr::Dict(entries) = constants(mapping).unwrap_or_else(|| (**mapping).clone()) else {
                    return None;
                };
                Box::new(entries.into_iter().map(move |(key, value)| pair(key, value)))
            }
            (Expr::Name(function), [inner, ..]) if function == "enumerate" => {
                let count = || Expr::Number(NumberKind::Int, Name::new_static("0"));
                Box::new(of(inner)?.into_iter().map(move |it| pair(count(), it)))
            }
            (Expr::Name(function), [first, second]) if function == "zip" => {
                let values = of(second).into_iter().flatten().chain(std::iter::repeat(Expr::Unknown));
                Box::new(of(first)?.into_iter().zip(values).map(move |(first, second)| pair(first, second)))
            }
            _ => return None,
        },
        _ => return of(&constants(source)?),
    };
    Some(all.take(limits::UNROLLED_NAMES).collect())
}

fn text_of(node: &ast::Expr, round: &Round<'_>) -> Option<String> {
    let text = match node {
        ast::Expr::StringLiteral(it) => it.value.to_str().to_owned(),
        ast::Expr::Name(_) if let Expr::Str(text) = held(node, round)? => text.to_string(),
        ast::Expr::Attribute(it)
            if matches!(it.attr.as_str(), "name" | "_name_")
                && let Expr::Attribute(class, member) = held(&it.value, round)?
                && matches!(**class, Expr::Ref(_)) =>
        {
            member.to_string()
        }
        ast::Expr::BinOp(it) if it.op == Operator::Add => {
            text_of(&it.left, round)? + &text_of(&it.right, round)?
        }
        ast::Expr::BinOp(it) if it.op == Operator::Mod => {
            text_of(&it.left, round)?.replacen("%s", &text_of(&it.right, round)?, 1)
        }
        ast::Expr::Call(call) => {
            let method = call.func.as_attribute_expr()?;
            let owner = text_of(&method.value, round)?;
            match (method.attr.as_str(), &*call.arguments.args) {
                ("lower", []) => owner.to_lowercase(),
                ("upper", []) => owner.to_uppercase(),
                ("format", [part]) => owner.replacen("{}", &text_of(part, round)?, 1),
                ("replace", [old, new]) => owner.replace(&text_of(old, round)?, &text_of(new, round)?),
                _ => return None,
            }
        }
        ast::Expr::FString(it) => {
            let part = |element: &ast::InterpolatedStringElement| match element {
                ast::InterpolatedStringElement::Literal(it) => Some(it.value.to_string()),
                ast::InterpolatedStringElement::Interpolation(it) => {
                    text_of(&it.expression, round).filter(|_| {
                        it.format_spec.is_none() && it.conversion.is_none() && it.debug_text.is_none()
                    })
                }
            };
            it.as_single_part_fstring()?.elements.iter().map(part).collect::<Option<String>>()?
        }
        _ => return None,
    };
    (text.len() <= MAX_NAME_BYTES).then_some(text)
}
