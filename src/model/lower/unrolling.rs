//! Finds the names that a loop makes with `setattr(Class, ...)` or `globals()[...] = ...`,
//! where both what it runs over and the names that it builds can be read off the source.

use ruff_python_ast::{self as ast, Operator, Stmt};
use ruff_python_stdlib::identifiers::is_identifier;
use ruff_text_size::Ranged;

use super::Lowerer;
use super::assignment::{defined_class, unpacked};
use super::late_names::{is_own_module, is_own_namespace};
use super::scope::ScopeBuilder;
use crate::limits;
use crate::model::{Declaration, Expr, Kind, Name, Variable};

const MAX_STATEMENTS: usize = 8;
const MAX_NAME_BYTES: usize = 200;

/// The value of the loop's variable in one round.
enum Item {
    Text(Name),
    /// The enum member of this name.
    Member(Name),
}

/// The loop's variable, and its value.
type Round<'a> = (&'a Name, &'a Item);

impl Lowerer<'_> {
    pub(super) fn unroll(&self, node: &ast::StmtFor, scope: &mut ScopeBuilder) {
        let made: Vec<_> = node.body.iter().take(MAX_STATEMENTS).filter_map(naming).collect();
        let Some(variable) =
            unpacked(&node.target).first().and_then(ast::Expr::as_name_expr).filter(|_| !made.is_empty())
        else {
            return;
        };
        let items = items_of(&self.expressions().lower(&node.iter), node.target.is_name_expr(), scope)
            .unwrap_or_default();
        for (owner, name, value) in made {
            let value = self.expressions().opaque(value);
            for item in items.iter().take(limits::UNROLLED_NAMES) {
                let Some(name) = text_of(name, (&variable.id, item)).filter(|it| is_identifier(it)) else {
                    continue;
                };
                let kind = Kind::Variable(Box::new(Variable {
                    value: Some(value.clone()),
                    is_unrolled: true,
                    ..Variable::default()
                }));
                let declaration = Declaration {
                    range: node.range(),
                    name_range: node.target.range(),
                    ..Declaration::new(Name::new(name), kind)
                };
                match owner {
                    Some(owner) => defined_class(owner, scope)
                        .into_iter()
                        .for_each(|class| class.instance_attributes.push(declaration.clone())),
                    None if scope.is_module && !scope.contains(&declaration.name) => {
                        scope.define(declaration)
                    }
                    None => {}
                }
            }
        }
    }
}

/// The attributes that a method's loop over literals sets with `setattr(receiver, ...)`, with their values.
pub(super) fn unrolled_attributes<'n>(node: &'n ast::StmtFor, receiver: &Name) -> Vec<(Name, &'n ast::Expr)> {
    let made = node.body.iter().take(MAX_STATEMENTS).filter_map(naming).filter(|it| it.0 == Some(receiver));
    let mut attributes = Vec::new();
    for (_, name, value) in made {
        let variable = unpacked(&node.target).first().and_then(ast::Expr::as_name_expr);
        let (Some(variable), Some(items)) = (variable, literal_items(&node.iter, node.target.is_name_expr()))
        else {
            break;
        };
        let names = items
            .iter()
            .filter_map(|item| text_of(name, (&variable.id, item)))
            .filter(|it| is_identifier(it));
        attributes.extend(names.map(|name| (Name::new(name), value)));
    }
    attributes
}

/// What a loop's first variable runs through, if the loop itself lists that.
fn literal_items(source: &ast::Expr, is_alone: bool) -> Option<Vec<Item>> {
    let text = |it: &ast::Expr| Some(Item::Text(Name::new(it.as_string_literal_expr()?.value.to_str())));
    if let Some(method) =
        source.as_call_expr().filter(|it| it.arguments.is_empty()).and_then(|it| it.func.as_attribute_expr())
    {
        let words =
            method.value.as_string_literal_expr().filter(|_| method.attr.as_str() == "split")?.value.to_str();
        return Some(
            words
                .split_whitespace()
                .take(limits::UNROLLED_NAMES)
                .map(|it| Item::Text(Name::new(it)))
                .collect(),
        );
    }
    let items = Some(unpacked(source)).filter(|_| source.is_tuple_expr() || source.is_list_expr())?;
    items
        .iter()
        .take(limits::UNROLLED_NAMES)
        .map(|it| text(if is_alone { it } else { unpacked(it).first()? }))
        .collect()
}

/// The class, if any, the name and the value of a statement that binds a computed name.
fn naming(statement: &Stmt) -> Option<(Option<&Name>, &ast::Expr, &ast::Expr)> {
    let calls = |call: &ast::ExprCall, name: &str| call.func.as_name_expr().is_some_and(|it| it.id == name);
    match statement {
        Stmt::Expr(it) => {
            match &*it.value.as_call_expr().filter(|call| calls(call, "setattr"))?.arguments.args {
                [owner, name, value] if is_own_module(owner) => Some((None, name, value)),
                [owner, name, value] => Some((Some(&owner.as_name_expr()?.id), name, value)),
                _ => None,
            }
        }
        Stmt::Assign(it) => {
            let target = it.targets.first()?.as_subscript_expr()?;
            is_own_namespace(&target.value).then_some((None, &target.slice, &it.value))
        }
        _ => None,
    }
}

/// What the loop's first variable runs through. It is `alone` unless each item is unpacked.
fn items_of(source: &Expr, is_alone: bool, scope: &mut ScopeBuilder) -> Option<Vec<Item>> {
    let (source, is_alone) = match source.as_call().map(|call| &call.callee) {
        Some(Expr::Attribute(mapping, method)) if method == "items" && !is_alone => (&**mapping, true),
        _ => (source, is_alone),
    };
    let source = match source {
        Expr::Name(name) => match &scope.current(name)?.kind {
            Kind::Variable(variable) if variable.other_values.is_empty() => variable.value.as_ref()?,
            Kind::Class(class)
                if class.bases.iter().filter_map(Expr::last_name).any(|it| it.ends_with("Enum")) =>
            {
                let is_member = |it: &&Declaration| {
                    !it.name.starts_with('_')
                        && it
                            .as_variable()
                            .is_some_and(|it| it.value.as_ref().is_some_and(|it| !it.is_dotted_name()))
                };
                return Some(
                    class
                        .scope
                        .declarations()
                        .iter()
                        .filter(is_member)
                        .map(|it| Item::Member(it.name.clone()))
                        .collect(),
                );
            }
            _ => return None,
        },
        other => other,
    };
    listed_items(source, is_alone)
}

fn listed_items(source: &Expr, is_alone: bool) -> Option<Vec<Item>> {
    let item = |it: &Expr| match it {
        Expr::Str(text) if is_alone => Some(Item::Text(text.clone())),
        Expr::Tuple(parts) if !is_alone && let Some(Expr::Str(text)) = parts.first() => {
            Some(Item::Text(text.clone()))
        }
        _ => None,
    };
    match source {
        Expr::List(items) | Expr::Tuple(items) | Expr::Set(items) => {
            items.iter().take(limits::UNROLLED_NAMES).map(item).collect()
        }
        Expr::Call(call)
            if let (Expr::Attribute(text, method), []) = (&call.callee, &call.args[..])
                && method == "split"
                && let Expr::Str(text) = &**text =>
        {
            text.split_whitespace()
                .take(limits::UNROLLED_NAMES)
                .map(|it| item(&Expr::Str(Name::new(it))))
                .collect()
        }
        Expr::Dict(entries) => {
            entries.iter().take(limits::UNROLLED_NAMES).map(|(key, _)| item(key)).collect()
        }
        _ => None,
    }
}

fn text_of(node: &ast::Expr, round @ (variable, item): Round<'_>) -> Option<String> {
    let is_variable = |node: &ast::Expr| node.as_name_expr().is_some_and(|it| it.id == *variable);
    let text = match (node, item) {
        (ast::Expr::StringLiteral(it), _) => it.value.to_str().to_owned(),
        (_, Item::Text(text)) if is_variable(node) => text.to_string(),
        (ast::Expr::Attribute(it), Item::Member(name))
            if is_variable(&it.value) && matches!(it.attr.as_str(), "name" | "_name_") =>
        {
            name.to_string()
        }
        (ast::Expr::BinOp(it), _) if it.op == Operator::Add => {
            text_of(&it.left, round)? + &text_of(&it.right, round)?
        }
        (ast::Expr::BinOp(it), _) if it.op == Operator::Mod => {
            text_of(&it.left, round)?.replacen("%s", &text_of(&it.right, round)?, 1)
        }
        (ast::Expr::Call(call), _) if call.arguments.is_empty() => {
            let method = call.func.as_attribute_expr()?;
            match method.attr.as_str() {
                "lower" => text_of(&method.value, round)?.to_lowercase(),
                "upper" => text_of(&method.value, round)?.to_uppercase(),
                _ => return None,
            }
        }
        (ast::Expr::FString(it), _) => {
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
