//! Where a value is evaluated, and the types that annotations declare.

use std::sync::{Arc, OnceLock};

use super::Inference;
use super::evaluate::{Evaluator, Value};
use super::stores::StoreIndex;
use crate::model::{Body, Expr};
use crate::resolve::{Cache, Id, Site, Symbol};
use crate::types::Type;

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub(super) struct Frame<'p> {
    pub site: Site<'p>,
    /// The function whose body holds it.
    pub function: Option<Symbol<'p>>,
}

impl<'p> Frame<'p> {
    pub(super) fn at(site: Site<'p>) -> Self {
        Self { site, function: None }
    }

    /// A body does not see its class's names.
    pub(super) fn within(function: Symbol<'p>) -> Self {
        Self { site: Site::top_of(function.module), function: Some(function) }
    }

    pub(super) fn class(self) -> Option<Symbol<'p>> {
        self.function?.owner()
    }

    pub(super) fn body(self) -> Option<&'p Body> {
        self.function?.function()?.body.as_deref()
    }

    /// Whether a dotted name starts at something outside the function.
    pub(super) fn is_global(self, expr: &Expr) -> bool {
        match expr {
            Expr::Name(name) => {
                self.body().is_none_or(|it| it.local(name).is_none())
                    && self.function.and_then(Symbol::function).is_none_or(|it| it.parameter(name).is_none())
            }
            Expr::Attribute(owner, _) => self.is_global(owner),
            other => matches!(other, Expr::Ref(_)),
        }
    }
}

impl<'p> Inference<'p> {
    /// The type of an expression. It has `Unknown` for whatever cannot be told.
    pub(super) fn expression_type(&self, frame: Frame<'p>, value: &Expr) -> Type {
        match self.evaluator(frame).type_of(Value::Syntax(value)) {
            Type::Never => Type::Unknown,
            ty => ty.lasting(),
        }
    }

    /// The type of an expression, if its class can be told.
    pub(super) fn value_type(&self, frame: Frame<'p>, value: &Expr) -> Option<Type> {
        Some(self.expression_type(frame, value)).filter(Type::is_settled)
    }

    /// The same for a declaration that is read as a value.
    pub(super) fn symbol_type(&self, symbol: Symbol<'p>) -> Option<Type> {
        Some(self.evaluator(Frame::at(symbol.site())).symbol(symbol)).filter(Type::is_settled)
    }

    /// An evaluator for questions about types alone.
    fn anywhere(&self) -> Option<Evaluator<'_, 'p>> {
        Some(self.evaluator(Frame::at(Site::top_of(self.project.builtins()?))))
    }

    /// The type of what a `for` loop takes from a value of this type.
    pub(super) fn item_of(&self, items: &Type) -> Type {
        self.anywhere().map_or(Type::Unknown, |it| it.item_of(items))
    }

    /// What a method gives when it is called without arguments.
    pub(super) fn result_of_method(&self, owner: &Type, name: &str) -> Type {
        self.anywhere().map_or(Type::Unknown, |it| it.method(owner, name, &[]))
    }

    /// What each of a function's parameters is annotated with.
    pub(super) fn declared_parameters(&self, function: Symbol<'p>) -> Arc<[Type]> {
        self.shared.values.parameters.get_or_compute(function.id(), || {
            let annotations =
                function.function().into_iter().flat_map(|it| &it.parameters).map(|it| &it.annotation);
            annotations
                .map(|it| it.as_ref().map_or(Type::Unknown, |it| self.declared_type(function, it)))
                .collect()
        })
    }

    /// The method that `owner.name` is, where `owner` is an instance of a class of the project.
    pub(crate) fn method_of_value(&self, site: Site<'p>, owner: &Expr, name: &str) -> Option<Symbol<'p>> {
        let instance = self.expression_type(Frame::at(site), owner).without_none();
        let method = self.member(self.class_of(&instance)?, name).found()?;
        let is_plain =
            method.module.is_in_project() && self.type_parameters(method.owner()?).names.is_empty();
        Some(method).filter(|it| {
            is_plain && it.function().is_some() && self.role(*it).receiver != super::Receiver::None
        })
    }
}

/// What is remembered of declared types and of stores. None of it rests on an inferred type.
#[derive(Default)]
pub(super) struct ValueCaches<'p> {
    parameters: Cache<Id, Arc<[Type]>>,
    pub results: Cache<Id, Type>,
    pub foreign_stores: OnceLock<StoreIndex<'p>>,
}
