//! Lowers expressions, and reads the strings in annotations as types.

use ruff_python_ast::{self as ast, CmpOp};
use ruff_text_size::Ranged;

use super::body::detached;
use crate::model::syntax::parse_expression;
use crate::model::{Call, Computed, Expr, Keyword, LiteralForm, Module, Name, NumberKind};

/// How deep a declaration's expressions are kept. What lies deeper is [`Expr::Unknown`].
const DECLARATION_DEPTH: u8 = 48;
/// Inference looks no deeper than this into a function's expressions, nor at more items.
const BODY_DEPTH: u8 = 6;
const BODY_ITEMS: usize = 12;
/// How many times a string inside a string annotation is read again.
const QUOTE_DEPTH: u8 = 4;

#[derive(Clone, Copy)]
pub(super) struct Expressions<'a> {
    text: &'a str,
    depth: u8,
    is_outline: bool,
}

impl<'a> Expressions<'a> {
    /// Keeps all that a stub may have to print.
    pub(super) fn whole(text: &'a str) -> Self {
        Self { text, depth: DECLARATION_DEPTH, is_outline: false }
    }

    /// Keeps only what decides a value's type.
    pub(super) fn outline(text: &'a str) -> Self {
        Self { text, depth: BODY_DEPTH, is_outline: true }
    }

    pub(super) fn all(self, items: &[ast::Expr]) -> Vec<Expr> {
        if self.is_outline && items.len() > BODY_ITEMS {
            return vec![Expr::Starred(Box::new(Expr::Unknown))];
        }
        items.iter().map(|item| self.lower(item)).collect()
    }

    pub(super) fn keywords(self, keywords: &[ast::Keyword]) -> Vec<Keyword> {
        let lower = |it: &ast::Keyword| Keyword {
            name: it.arg.as_ref().map(|name| name.id.clone()),
            value: self.lower(&it.value),
        };
        keywords.iter().map(lower).collect()
    }

    pub(super) fn lower(self, node: &ast::Expr) -> Expr {
        use ast::Expr as Ast;
        let Some(depth) = self.depth.checked_sub(1) else { return Expr::Unknown };
        let inner = Self { depth, ..self };
        let boxed = |node| Box::new(inner.lower(node));
        match node {
            Ast::Name(it) => Expr::Name(it.id.clone()),
            Ast::Attribute(it) => Expr::Attribute(boxed(&it.value), it.attr.id.clone()),
            Ast::Subscript(it) => match &*it.slice {
                Ast::Tuple(tuple) => Expr::Subscript(boxed(&it.value), inner.all(&tuple.elts)),
                single => Expr::Subscript(boxed(&it.value), vec![inner.lower(single)]),
            },
            Ast::NoneLiteral(_) => Expr::None,
            Ast::EllipsisLiteral(_) => Expr::Ellipsis,
            Ast::BooleanLiteral(it) => Expr::Bool(it.value),
            Ast::NumberLiteral(it) => self.number(it),
            Ast::StringLiteral(it) => self.string(it),
            Ast::BytesLiteral(it) => Expr::Bytes(it.value.bytes().collect()),
            Ast::List(it) => Expr::List(inner.all(&it.elts)),
            Ast::Tuple(it) => Expr::Tuple(inner.all(&it.elts)),
            Ast::Set(it) => Expr::Set(inner.all(&it.elts)),
            Ast::Dict(it) if self.is_outline && it.items.len() > BODY_ITEMS => {
                Expr::Dict(vec![(Expr::Unknown, Expr::Unknown)])
            }
            Ast::Dict(it) => Expr::Dict(it.items.iter().map(|item| inner.entry(item)).collect()),
            Ast::Starred(it) => Expr::Starred(boxed(&it.value)),
            Ast::Call(it) => {
                let arguments = if self.is_outline { Self { depth: depth.min(3), ..self } } else { inner };
                Expr::Call(Box::new(Call {
                    callee: inner.lower(&it.func),
                    args: arguments.all(&it.arguments.args),
                    keywords: arguments.keywords(&it.arguments.keywords),
                }))
            }
            Ast::UnaryOp(it) => match it.op {
                ast::UnaryOp::Not => Expr::Computed(Computed::Test),
                ast::UnaryOp::USub => Expr::Unary('-', boxed(&it.operand)),
                ast::UnaryOp::UAdd => Expr::Unary('+', boxed(&it.operand)),
                ast::UnaryOp::Invert => Expr::Unary('~', boxed(&it.operand)),
            },
            Ast::BinOp(it) if it.op.is_bit_or() => inner.union(node),
            Ast::BinOp(it) => Expr::Binary(it.op, Box::new((inner.lower(&it.left), inner.lower(&it.right)))),
            Ast::Named(it) => inner.lower(&it.value),
            Ast::Compare(it) if matches!(*it.ops, [CmpOp::Is | CmpOp::IsNot | CmpOp::In | CmpOp::NotIn]) => {
                Expr::Computed(Computed::Test)
            }
            Ast::BoolOp(_)
            | Ast::If(_)
            | Ast::Await(_)
            | Ast::Compare(_)
            | Ast::ListComp(_)
            | Ast::SetComp(_)
            | Ast::DictComp(_)
            | Ast::Generator(_) => self.opaque(node),
            Ast::FString(_) => Expr::Computed(Computed::FString),
            Ast::Lambda(_) => Expr::Computed(Computed::Lambda),
            Ast::Slice(_) => Expr::Computed(Computed::Slice),
            Ast::Yield(_) | Ast::YieldFrom(_) | Ast::TString(_) | Ast::IpyEscapeCommand(_) => Expr::Unknown,
        }
    }

    /// A value that has its type and nothing else, so that it cannot pass for an alias or a constant.
    pub(super) fn opaque(self, value: &ast::Expr) -> Expr {
        detached(self.text, value, None)
    }

    /// The value that unpacking gives to the target at `index`.
    pub(super) fn item(self, sequence: &ast::Expr, index: usize) -> Expr {
        detached(self.text, sequence, Some(index))
    }

    fn entry(self, item: &ast::DictItem) -> (Expr, Expr) {
        match &item.key {
            Some(key) => (self.lower(key), self.lower(&item.value)),
            None => (Expr::Unknown, Expr::Unknown),
        }
    }

    fn number(self, number: &ast::ExprNumberLiteral) -> Expr {
        let kind = match number.value {
            ast::Number::Int(_) => NumberKind::Int,
            ast::Number::Float(_) => NumberKind::Float,
            ast::Number::Complex { .. } => NumberKind::Complex,
        };
        Expr::Number(kind, Name::new(&self.text[number.range()]))
    }

    fn string(self, string: &ast::ExprStringLiteral) -> Expr {
        let value = string.value.to_str();
        // The parser replaces a lone surrogate, so printing the value would change it.
        let is_inexact = value.contains('\u{fffd}') && !self.text[string.range()].contains('\u{fffd}');
        if is_inexact || (self.is_outline && value.len() > 16) {
            Expr::Computed(Computed::FString)
        } else {
            Expr::Str(Name::new(value))
        }
    }

    /// Walks the left spine in a loop, so that a long union costs no depth.
    fn union(self, mut node: &ast::Expr) -> Expr {
        let mut members = Vec::new();
        while let ast::Expr::BinOp(it) = node
            && it.op.is_bit_or()
        {
            members.push(self.lower(&it.right));
            node = &it.left;
        }
        members.push(self.lower(node));
        members.reverse();
        Expr::Union(members)
    }
}

/// Reads text as an annotation. Its names stay as written.
pub(crate) fn parse_annotation(text: &str) -> Option<Expr> {
    let mut annotation = parse_value(text)?;
    unquote(&mut annotation, &[], QUOTE_DEPTH);
    Some(annotation)
}

pub(super) fn parse_value(text: &str) -> Option<Expr> {
    let (node, text) = parse_expression(text)?;
    Some(Expressions::whole(&text).lower(&node))
}

impl Module {
    /// Reads a value of this module as a type, so that the strings in it become types too.
    pub(crate) fn as_type(&self, mut value: Expr) -> Expr {
        unquote(&mut value, &self.literal_forms, QUOTE_DEPTH);
        value
    }
}

/// A string that is no expression stays a string.
fn unquote(expr: &mut Expr, forms: &[(Name, LiteralForm)], depth: u8) {
    match expr {
        Expr::Str(text) if depth > 0 => {
            if let Some(mut inner) = parse_value(text) {
                unquote(&mut inner, forms, depth - 1);
                *expr = inner;
            }
        }
        Expr::Subscript(head, arguments) => {
            let types = match literal_form(head, forms) {
                Some(LiteralForm::Literal) => 0,
                Some(LiteralForm::Annotated) => 1,
                None => arguments.len(),
            };
            arguments.iter_mut().take(types).for_each(|argument| unquote(argument, forms, depth));
        }
        Expr::Union(members) => {
            members.iter_mut().for_each(|member| unquote(member, forms, depth));
            if members.iter().any(|member| matches!(member, Expr::Union(_))) {
                *members = members.iter().flat_map(Expr::members).cloned().collect();
            }
        }
        Expr::List(_) | Expr::Tuple(_) | Expr::Starred(_) => {
            expr.for_each_child_mut(|item| unquote(item, forms, depth))
        }
        _ => {}
    }
}

pub(super) fn literal_form(head: &Expr, forms: &[(Name, LiteralForm)]) -> Option<LiteralForm> {
    match head.last_name()? {
        "Literal" => Some(LiteralForm::Literal),
        "Annotated" => Some(LiteralForm::Annotated),
        other => forms.iter().find(|(name, _)| name == other).map(|(_, form)| *form),
    }
}
