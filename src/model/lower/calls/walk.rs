//! The walk that notes each call's callee and arguments.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use smallvec::SmallVec;

use super::{Globals, Table};
use crate::limits;
use crate::model::{Argument, Dotted, Known, Passed, Place, Route, Ways, is_private};

/// What an expression is, before any name is put in the table.
#[derive(Clone, Copy, PartialEq)]
enum Value<'a> {
    None,
    Plain(Known),
    Named(&'a ast::Expr),
    /// What calling this name gives.
    Made(&'a ast::Expr),
    /// `self`, or `cls`.
    Receiver {
        is_class: bool,
    },
    Parameter(u8),
    /// The function's own `**kwargs`.
    Keywords,
    Unknown,
}

pub(super) struct Walker<'a> {
    pub table: Table,
    globals: Globals<'a>,
    /// The classes around the node at hand, and the function if it is in one.
    path: Vec<&'a str>,
    is_in_function: bool,
    has_docstring: bool,
    /// With the value that each was last given.
    locals: Vec<(&'a str, Value<'a>)>,
}

/// No name can be resolved yet, so a class is told by its capital. Inference checks that it is one.
fn may_be_class(name: &str) -> bool {
    name.trim_start_matches('_').starts_with(char::is_uppercase)
}

fn parts(mut node: &ast::Expr) -> Option<SmallVec<[&str; 4]>> {
    let mut parts = SmallVec::new();
    while let ast::Expr::Attribute(it) = node {
        parts.push(it.attr.as_str());
        node = &it.value;
    }
    parts.push(node.as_name_expr()?.id.as_str());
    parts.reverse();
    Some(parts)
}

fn is_call_of(node: &ast::Expr, builtin: &str) -> bool {
    node.as_call_expr().and_then(|it| it.func.as_name_expr()).is_some_and(|it| it.id == builtin)
}

impl<'a> Walker<'a> {
    pub(super) fn new(globals: Globals<'a>) -> Self {
        Self {
            table: Table::default(),
            globals,
            path: Vec::new(),
            is_in_function: false,
            has_docstring: false,
            locals: Vec::new(),
        }
    }

    fn local(&self, name: &str) -> Option<Value<'a>> {
        let found = self.locals.iter().rev().find(|it| it.0 == name).map(|it| it.1);
        found.or((self.locals.len() >= limits::CALL_LOCALS).then_some(Value::Unknown))
    }

    fn bind(&mut self, name: &'a str, value: Value<'a>) {
        if !self.is_in_function && matches!(self.globals, Globals::Of(_)) {
            return;
        }
        match self.locals.iter().rposition(|it| it.0 == name) {
            Some(at) => self.locals[at].1 = value,
            None if self.locals.len() < limits::CALL_LOCALS => self.locals.push((name, value)),
            None => {}
        }
    }

    fn value(&self, node: &'a ast::Expr) -> Value<'a> {
        use ast::Expr as Ast;
        Value::Plain(match node {
            Ast::NoneLiteral(_) => return Value::None,
            Ast::BooleanLiteral(_) => Known::Bool,
            Ast::NumberLiteral(it) if it.value.is_int() => Known::Int,
            Ast::NumberLiteral(it) if it.value.is_float() => Known::Float,
            Ast::UnaryOp(it) if it.op.is_not() => Known::Bool,
            Ast::UnaryOp(it) if it.operand.is_number_literal_expr() => return self.value(&it.operand),
            Ast::StringLiteral(_) | Ast::FString(_) => Known::Str,
            Ast::BytesLiteral(_) => Known::Bytes,
            Ast::List(_) | Ast::ListComp(_) => Known::List,
            Ast::Tuple(_) => Known::Tuple,
            Ast::Set(_) | Ast::SetComp(_) => Known::Set,
            Ast::Dict(_) | Ast::DictComp(_) => Known::Dict,
            Ast::Generator(_) => Known::Iterator,
            Ast::Lambda(_) => Known::Callable,
            Ast::Name(it) => return self.local(&it.id).unwrap_or(Value::Named(node)),
            Ast::Attribute(_) if self.global(node).is_some() => return Value::Named(node),
            Ast::Call(it) => {
                let is_class = |parts: SmallVec<[&str; 4]>| match parts[..] {
                    ["str" | "bytes" | "int" | "float" | "list" | "tuple" | "set" | "dict" | "range"] => true,
                    [.., last] => may_be_class(last),
                    [] => false,
                };
                return if self.global(&it.func).is_some_and(is_class) {
                    Value::Made(&it.func)
                } else {
                    Value::Unknown
                };
            }
            _ => return Value::Unknown,
        })
    }

    /// One class that a computed value has, at least for some operands.
    fn likely_value(&self, node: &'a ast::Expr) -> Value<'a> {
        let plain =
            |it: &'a ast::Expr| if let Value::Plain(class) = self.value(it) { Some(class) } else { None };
        let class = match node {
            ast::Expr::If(it) => plain(&it.body).into_iter().chain(plain(&it.orelse)).max(),
            ast::Expr::BoolOp(it) if it.op.is_or() => it.values.last().and_then(plain),
            ast::Expr::BinOp(it) => match (plain(&it.left), it.op, plain(&it.right)) {
                (Some(text @ (Known::Str | Known::Bytes)), ast::Operator::Add | ast::Operator::Mod, _)
                | (_, ast::Operator::Add, Some(text @ (Known::Str | Known::Bytes))) => Some(text),
                (Some(Known::Int | Known::Float), ast::Operator::Div, Some(Known::Int | Known::Float)) => {
                    Some(Known::Float)
                }
                _ => None,
            },
            ast::Expr::Call(it) => it
                .func
                .as_attribute_expr()
                .filter(|it| {
                    matches!(it.attr.as_str(), "format" | "join") && it.value.is_string_literal_expr()
                })
                .map(|_| Known::Str),
            _ => None,
        };
        class.map_or(Value::Unknown, Value::Plain)
    }

    /// The parts of a dotted name that starts outside every function.
    fn global(&self, node: &'a ast::Expr) -> Option<SmallVec<[&'a str; 4]>> {
        parts(node).filter(|parts| self.local(parts[0]).is_none())
    }

    fn intern(&mut self, parts: &[&str]) -> Option<Dotted> {
        match parts {
            [only] => self.table.intern(only),
            _ => self.table.intern(&parts.join(".")),
        }
    }

    fn own_class(&mut self) -> Option<Dotted> {
        let class: SmallVec<[&str; 4]> = self.path.split_last()?.1.into();
        self.intern(&class)
    }

    fn argument(&mut self, value: Value<'a>) -> Option<Argument> {
        Some(match value {
            Value::None => Argument::None,
            Value::Plain(class) => Argument::Plain(class),
            Value::Named(name) => Argument::Named(self.intern(&parts(name)?)?),
            Value::Made(class) => Argument::Instance(self.intern(&parts(class)?)?),
            Value::Receiver { is_class: false } => Argument::Instance(self.own_class()?),
            Value::Parameter(position) => {
                let function: SmallVec<[&str; 4]> = self.path[..].into();
                Argument::Parameter(self.intern(&function)?, position)
            }
            Value::Receiver { .. } | Value::Keywords | Value::Unknown => Argument::Unknown,
        })
    }

    fn is_own_class(&self, node: &'a ast::Expr) -> bool {
        let is_self = |it| self.value(it) == Value::Receiver { is_class: false };
        match node {
            ast::Expr::Name(it) => self.local(&it.id) == Some(Value::Receiver { is_class: true }),
            ast::Expr::Attribute(it) => it.attr.as_str() == "__class__" && is_self(&it.value),
            ast::Expr::Call(it) => is_call_of(node, "type") && it.arguments.args.first().is_some_and(is_self),
            _ => false,
        }
    }

    /// The name that `callee` was defined by, if it may be the package's.
    fn callee_name(&self, callee: &'a ast::Expr) -> Option<&'a str> {
        match callee {
            _ if self.is_own_class(callee) => Some("__init__"),
            ast::Expr::Name(it) if self.local(&it.id).is_none() => self.globals.own(&it.id),
            ast::Expr::Attribute(it) => Some(it.attr.as_str()),
            _ => None,
        }
    }

    fn route(&mut self, callee: &'a ast::Expr, name: &str) -> Option<Route> {
        if self.is_own_class(callee) {
            return self.own_class().map(Route::Instance);
        }
        if let Some(parts) = self.global(callee) {
            self.globals.own(parts[0])?;
            return self.intern(&parts).map(Route::Global);
        }
        let owner = &*callee.as_attribute_expr()?.value;
        match self.value(owner) {
            Value::Receiver { .. } => self.own_class().map(Route::Instance),
            Value::Made(class) => {
                let class = parts(class)?;
                self.globals.own(class[0])?;
                self.intern(&class).map(Route::Instance)
            }
            _ if is_call_of(owner, "super") => self.own_class().map(Route::Super),
            _ => (is_private(name) || matches!(self.globals, Globals::Any)).then_some(Route::Unknown),
        }
    }

    fn call(&mut self, call: &'a ast::ExprCall) -> Option<()> {
        let ast::Arguments { args, keywords, .. } = &call.arguments;
        let (callee, args) = match &args[..] {
            [callee, rest @ ..] if parts(&call.func).is_some_and(|it| it.last() == Some(&"partial")) => {
                (callee, rest)
            }
            all => (&*call.func, all),
        };
        let name = self.callee_name(callee).filter(|_| !call.arguments.is_empty())?;
        // These may take their types from their calls, so what is not known about them counts too.
        let wants_all = is_private(name) || may_be_class(name) || name == "__init__";
        let positional = (0..=u8::MAX).zip(args.iter().take_while(|it| !it.is_starred_expr()));
        let named =
            keywords.iter().filter_map(|it| Some((Err::<u8, &ast::Identifier>(it.arg.as_ref()?), &it.value)));
        let (mut found, mut count) = (None, 0);
        for (place, node) in
            positional.map(|(position, node)| (Ok::<u8, &ast::Identifier>(position), node)).chain(named)
        {
            count += 1;
            let (value, is_all) = match self.value(node) {
                Value::Unknown => (self.likely_value(node), false),
                value => (value, true),
            };
            if !wants_all && value == Value::Unknown {
                continue;
            }
            let (route, name) = match found {
                Some(found) => found,
                None => *found.insert((self.route(callee, name)?, self.table.intern(name)?)),
            };
            let place = match place {
                Ok(position) => Place::Position(position),
                Err(keyword) => Place::Keyword(self.table.intern(keyword)?),
            };
            let passed = Passed { name, route, place, value: self.argument(value)? };
            self.table.passed.push(passed);
            // A local may have been given other values on other paths.
            let is_local = node.as_name_expr().is_some_and(|it| self.local(&it.id).is_some());
            if wants_all
                && (!is_all || is_local && !matches!(value, Value::Parameter(_) | Value::Receiver { .. }))
            {
                self.table.passed.push(Passed { value: Argument::Unknown, ..passed });
            }
        }
        if wants_all && count < call.arguments.len() {
            self.escape(callee, name, Argument::Unknown);
        }
        if self.has_docstring
            && keywords.iter().any(|it| it.arg.is_none() && self.value(&it.value) == Value::Keywords)
        {
            let function: SmallVec<[&str; 4]> = self.path[..].into();
            let function = self.intern(&function)?;
            self.escape(callee, name, Argument::Keywords(function));
        }
        Some(())
    }

    /// Notes a value that may fill any parameter of a function.
    fn escape(&mut self, function: &'a ast::Expr, name: &str, value: Argument) -> Option<()> {
        let (route, name) = (self.route(function, name)?, self.table.intern(name)?);
        self.table.passed.push(Passed { name, route, place: Place::Anywhere, value });
        Some(())
    }

    fn mention(&mut self, node: &'a ast::Expr) {
        if let Some(name) = self.callee_name(node) {
            self.escape(node, name, Argument::Unknown);
        }
    }

    /// Notes how `node` is treated, if it is an attribute of `self`.
    fn treat(&mut self, node: &'a ast::Expr, ways: Ways) -> Option<()> {
        let attribute = node.as_attribute_expr()?;
        if self.local(&attribute.value.as_name_expr()?.id)? == (Value::Receiver { is_class: false }) {
            let key = (self.own_class()?, self.table.intern(&attribute.attr)?);
            *self.table.attributes.entry(key).or_default() |= ways;
        }
        Some(())
    }

    /// The uses that rule out a flag or a whole number. A method call looks like any other, so it is not one.
    fn attribute_use(&mut self, node: &'a ast::Expr) -> Option<()> {
        let is_fraction = |it: &ast::Expr| it.as_number_literal_expr().is_some_and(|it| it.value.is_float());
        match node {
            ast::Expr::Subscript(it) => self.treat(&it.slice, Ways::KEY),

            ast::Expr::BinOp(it) if is_fraction(&it.right) => self.treat(&it.left, Ways::AMOUNT),
            ast::Expr::Call(it)
                if parts(&it.func).is_some_and(|it| matches!(it[..], ["open"] | ["os", "path", _])) =>
            {
                self.treat(it.arguments.args.first()?, Ways::STRING)
            }
            ast::Expr::Call(it) => {
                let ways = match it.func.as_name_expr()?.id.as_str() {
                    "isinstance" | "callable" | "hasattr" => Ways::PROBED,
                    "abs" | "round" => Ways::AMOUNT,
                    _ => return None,
                };
                self.treat(it.arguments.args.first()?, ways)
            }
            _ => None,
        }
    }

    fn function(&mut self, node: &'a ast::StmtFunctionDef) {
        node.decorator_list.iter().for_each(|it| self.visit_decorator(it));
        self.bind(&node.name, Value::Plain(Known::Callable));
        let (known, is_nested) = (self.locals.len(), std::mem::replace(&mut self.is_in_function, true));
        let has = |name| {
            node.decorator_list.iter().any(|it| it.expression.as_name_expr().is_some_and(|it| it.id == name))
        };
        let is_method = !self.path.is_empty() && !has("staticmethod");
        for (position, parameter) in (0..=u8::MAX).zip(&*node.parameters) {
            parameter.default().into_iter().for_each(|default| self.visit_expr(default));
            let value = match position {
                _ if is_nested => Value::Unknown,
                _ if node.parameters.kwarg.as_ref().is_some_and(|it| it.name == *parameter.name()) => {
                    Value::Keywords
                }
                _ if parameter.is_variadic() => Value::Unknown,
                0 if is_method => {
                    Value::Receiver { is_class: has("classmethod") || node.name.id == "__new__" }
                }
                _ => Value::Parameter(position),
            };
            self.locals.push((parameter.name().as_str(), value));
        }
        if !is_nested {
            self.path.push(&node.name);
            self.has_docstring = node.body.first().is_some_and(ast::helpers::is_docstring_stmt);
        }
        self.visit_body(&node.body);
        if !is_nested {
            self.path.pop();
        }
        self.locals.truncate(known);
        self.is_in_function = is_nested;
    }
}

impl<'a> Visitor<'a> for Walker<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::FunctionDef(it) => self.function(it),
            Stmt::ClassDef(it) if !self.is_in_function => {
                self.path.push(&it.name);
                visitor::walk_stmt(self, statement);
                self.path.pop();
            }
            Stmt::Assign(it) if let [ast::Expr::Name(target)] = &it.targets[..] => {
                self.visit_expr(&it.value);
                // `None` is a start that is ruled out before the local is passed on.
                let value =
                    Some(self.value(&it.value)).filter(|it| !matches!(it, Value::None | Value::Parameter(_)));
                self.bind(&target.id, value.unwrap_or(Value::Unknown));
            }
            _ => visitor::walk_stmt(self, statement),
        }
    }

    fn visit_annotation(&mut self, _: &'a ast::Expr) {}

    fn visit_expr(&mut self, node: &'a ast::Expr) {
        self.attribute_use(node);
        match node {
            ast::Expr::Name(it) if it.ctx.is_store() => self.bind(&it.id, Value::Unknown),
            ast::Expr::Name(it) if is_private(&it.id) => self.mention(node),
            ast::Expr::Attribute(it) => {
                if it.ctx.is_load() && is_private(&it.attr) {
                    self.mention(node);
                }
                // What is only asked for an attribute is not passed on.
                if !it.value.is_name_expr() {
                    self.visit_expr(&it.value);
                }
            }
            ast::Expr::Call(call) => {
                self.call(call);
                match &*call.func {
                    ast::Expr::Name(_) => {}
                    ast::Expr::Attribute(it) if it.value.is_name_expr() => {}
                    ast::Expr::Attribute(it) => self.visit_expr(&it.value),
                    other => self.visit_expr(other),
                }
                self.visit_arguments(&call.arguments);
            }
            ast::Expr::Lambda(it) => {
                let known = self.locals.len();
                let parameters = it.parameters.iter().flat_map(|it| it.iter());
                self.locals.extend(parameters.map(|it| (it.name().as_str(), Value::Unknown)));
                self.visit_expr(&it.body);
                self.locals.truncate(known);
            }
            _ => visitor::walk_expr(self, node),
        }
    }
}
