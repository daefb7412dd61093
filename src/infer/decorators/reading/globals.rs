//! Finds the values of names and expressions outside any function.

use std::rc::Rc;

use ruff_python_ast::{Operator, Stmt};

use super::{Arguments, Keywords, ObjectKind, Place, Reader, Value};
use crate::model::{Computed, Declaration, Expr, Kind, Known, fixed_flag};
use crate::resolve::{Binding, Site, Symbol, Target};

impl<'p> Reader<'_, 'p> {
    /// The value of an expression that a module or class body holds.
    pub(crate) fn value_at(&mut self, site: Site<'p>, expr: &Expr) -> Value<'p> {
        self.deeper(|reader| match expr {
            _ if expr.is_dotted_name() => reader.global(site, expr),
            Expr::None | Expr::Bool(_) | Expr::Number(..) | Expr::Str(_) | Expr::Bytes(_) => {
                Value::Constant(expr.clone())
            }
            Expr::Tuple(items) | Expr::List(items) if !items.is_empty() => {
                Value::Sequence(reader.values_at(site, items).into())
            }
            Expr::Computed(Computed::FString) => Value::Builtin(Known::Str),
            Expr::List(_) => Value::Builtin(Known::List),
            Expr::Dict(_) => Value::Builtin(Known::Dict),
            Expr::Set(_) => Value::Builtin(Known::Set),
            Expr::Unary(_, operand) => reader.arithmetic(site, [&**operand], true),
            Expr::Union(operands) => reader.arithmetic(site, operands, true),
            Expr::Binary(operator, sides) => reader.arithmetic(
                site,
                [&sides.0, &sides.1],
                !matches!(operator, Operator::Div | Operator::Pow),
            ),
            Expr::Flow(flow) => {
                let options: Vec<_> =
                    flow.alternatives(flow.result).into_iter().map(|it| flow.syntax(it)).collect();
                Value::either(reader.values_at(site, &options))
            }
            Expr::Attribute(owner, name) => {
                let owner = reader.value_at(site, owner);
                reader.attribute(&owner, name)
            }
            Expr::Subscript(class, _) => match reader.value_at(site, class) {
                class @ Value::Class(_) => class,
                _ => Value::UNKNOWN,
            },
            Expr::Call(call) => {
                let callee = reader.value_at(site, &call.callee);
                let mut keywords = Keywords::default();
                for keyword in &call.keywords {
                    match &keyword.name {
                        Some(name) => {
                            keywords.named.push((name.clone(), reader.value_at(site, &keyword.value)))
                        }
                        None => keywords.has_unknown = true,
                    }
                }
                let positional = reader.values_at(site, &call.args);
                if callee == Value::Foreign {
                    callee
                } else {
                    reader.call(&callee, Arguments { positional, keywords })
                }
            }
            _ => Value::UNKNOWN,
        })
    }

    /// What an operator gives where all its operands are of one simple class.
    fn arithmetic<'e>(
        &mut self,
        site: Site<'p>,
        operands: impl IntoIterator<Item = &'e Expr>,
        keeps_class: bool,
    ) -> Value<'p> {
        let classes = operands.into_iter().map(|it| self.value_at(site, it).builtin_class());
        let class = classes.reduce(|a, b| a.filter(|_| a == b)).flatten();
        class
            .filter(|it| keeps_class && matches!(it, Known::Int | Known::Float | Known::Str | Known::Bytes))
            .map_or(Value::UNKNOWN, Value::Builtin)
    }

    fn values_at(&mut self, site: Site<'p>, items: &[Expr]) -> Vec<Value<'p>> {
        items
            .iter()
            .map(|it| if matches!(it, Expr::Starred(_)) { Value::Several } else { self.value_at(site, it) })
            .collect()
    }

    /// The value of a dotted name.
    pub(super) fn global(&mut self, site: Site<'p>, name: &Expr) -> Value<'p> {
        if let Some(holds) = fixed_flag(name) {
            return Value::Constant(Expr::Bool(holds));
        }
        // A class body sees its own functions, which no annotation does.
        if let (Expr::Name(own), Some(_)) = (name, site.class)
            && let Some(function) = site.scope().named(own).find(|it| it.as_function().is_some())
        {
            return self.value_of_symbol(site.symbol(function));
        }
        let path = self.infer.outside_path(site, name);
        if let Some(known) = path.as_deref().and_then(Known::at_path) {
            return Value::Known(known, Rc::new([]));
        }
        let is_standard = path.as_ref().is_some_and(|it| self.infer.project.is_standard(it[0]));
        let target = if is_standard { Target::Opaque } else { self.infer.target(site, name) };
        match (target, name) {
            (Target::Symbol(symbol), _) if symbol.owner().is_none() || matches!(name, Expr::Name(_)) => {
                self.value_of_symbol(symbol)
            }
            (Target::Module(_), _) => Value::UNKNOWN,
            (_, Expr::Attribute(owner, member)) if path.is_none() => {
                let owner = self.value_at(site, owner);
                self.attribute(&owner, member)
            }
            (_, Expr::Attribute(owner, member))
                if is_standard && let Some(known) = self.infer.known(site, owner) =>
            {
                self.attribute(&Value::Known(known, Rc::new([])), member)
            }
            (_, Expr::Name(own))
                if let Binding::Declared(import) = self.infer.binding(site, own)
                    && let Some(fallback) =
                        import.declaration.as_import().and_then(|it| it.fallback.as_deref()) =>
            {
                // The project's stand-in for an optional dependency tells how both are called.
                self.defined_by(import, fallback).unwrap_or(Value::Foreign)
            }
            _ if !is_standard && self.infer.written_reference(site, name).is_some() => Value::Foreign,
            _ => Value::UNKNOWN,
        }
    }

    pub(super) fn value_of_symbol(&mut self, symbol: Symbol<'p>) -> Value<'p> {
        self.deeper(|reader| match &symbol.declaration.kind {
            Kind::Class(_) => Value::Class(symbol),
            Kind::Function(_) => match reader.defined_by(symbol, symbol.declaration) {
                Some(function) => function,
                None => reader.create(ObjectKind::Declared(symbol)),
            },
            Kind::Variable(variable) if variable.method.is_none() => {
                let values = variable.values().map(|value| match value {
                    Expr::Computed(Computed::Lambda) if variable.other_values.is_empty() => {
                        reader.defined_by(symbol, symbol.declaration).unwrap_or(Value::UNKNOWN)
                    }
                    _ => match reader.value_at(symbol.site(), value) {
                        // Anyone may change a setting, or fill a container, after import.
                        value @ (Value::Constant(Expr::None | Expr::Bool(_) | Expr::Number(..))
                        | Value::Dict(_)) => value.builtin_class().map_or(Value::UNKNOWN, Value::Builtin),
                        value => value,
                    },
                });
                let values: Vec<_> = values.collect();
                if values.is_empty() { Value::UNKNOWN } else { Value::either(values) }
            }
            _ => Value::UNKNOWN,
        })
    }

    /// The function that a declaration in the place of `symbol` defines, if its code can be read.
    fn defined_by(&mut self, symbol: Symbol<'p>, declaration: &Declaration) -> Option<Value<'p>> {
        let snippet = symbol.module.model.source.statement(declaration.range)?;
        let at = Place { symbol, snippet, frame: None };
        match &snippet.statement {
            Stmt::FunctionDef(it) => Some(self.define(at, it)),
            Stmt::Assign(it) if it.value.is_lambda_expr() => Some(self.evaluate(at, &it.value)),
            _ => None,
        }
    }
}
