//! Answers questions about types for callers that hold them as portable annotations.

use super::Inference;
use super::values::Frame;
use crate::model::{Expr, Known};
use crate::resolve::{Site, Symbol};
use crate::types::{Fit, Hierarchy, Type};

/// The annotation, unless the type is partly unknown or has no values.
fn written(ty: &Type) -> Option<Expr> {
    ty.is_settled().then(|| ty.expr())
}

pub(super) fn or_none(ty: Expr) -> Expr {
    Type::of(&ty).or_none().expr()
}

impl<'p> Inference<'p> {
    pub(super) fn iterated(&self, items: &Expr) -> Option<Expr> {
        written(&self.item_of(&Type::of(items)))
    }

    /// The type of a value that is written outside any function.
    pub(crate) fn type_of_value(&self, site: Site<'p>, value: &Expr) -> Option<Expr> {
        self.value_type(Frame::at(site), value).map(|it| it.expr())
    }

    /// A generic class with `Incomplete` for each argument that it needs, so that strict checkers accept it.
    pub(super) fn with_blank_arguments(&self, head: Expr) -> Expr {
        self.with_arguments(head, Vec::new())
    }

    /// `head[arguments]` if the class takes that many, and otherwise with blanks.
    pub(super) fn with_arguments(&self, head: Expr, arguments: Vec<Expr>) -> Expr {
        let given: Vec<Type> = arguments.iter().map(Type::of).collect();
        match self.specialized(&Type::of(&head), &given).arguments() {
            [] => head,
            taken if *taken == given => head.of(arguments),
            blanks => head.of(blanks.iter().map(Type::expr).collect()),
        }
    }

    /// A type from one of `class`'s ancestors, as `class`'s own methods would write it.
    pub(super) fn as_seen_by(
        &self,
        class: Option<Symbol<'p>>,
        member: Symbol<'p>,
        ty: &Expr,
    ) -> Option<Expr> {
        match Type::of(ty) {
            generic if generic.has_variable() => written(&self.inherited_by(class, member, &generic)),
            _ => Some(ty.clone()),
        }
    }

    pub(crate) fn rejects_none(&self, ty: &Expr) -> bool {
        let ty = Type::of(ty);
        let is_readable =
            |it: &Type| it.is_literal() || it.is(Known::Callable) || self.is_protocol(it) == Some(false);
        self.assignable(&Type::None, &ty) == Fit::No
            && self.unfold(&ty).unwrap_or(ty).members().iter().all(is_readable)
    }

    /// Whether a checker may take `value`, written beside `owner`, for a default of a type that the source states.
    pub(crate) fn may_accept(&self, owner: Symbol<'p>, ty: &Expr, value: &Expr) -> bool {
        let ty = Type::of(ty);
        match self.value_fit(owner, &ty, value) {
            Fit::Yes => true,
            Fit::Maybe => !ty.members().iter().any(|it| matches!(it, Type::Variable(_))),
            Fit::No => ty
                .members()
                .iter()
                .any(|it| !matches!(it, Type::None | Type::Literal(_)) && self.declaration_of(it).is_none()),
        }
    }

    /// Whether every checker takes `value` for a default of a type that was inferred.
    pub(crate) fn surely_accepts(&self, owner: Symbol<'p>, ty: &Expr, value: &Expr) -> bool {
        self.value_fit(owner, &Type::of(ty), value) == Fit::Yes
    }

    fn value_fit(&self, owner: Symbol<'p>, ty: &Type, value: &Expr) -> Fit {
        let actual = match Type::of_constant(value) {
            _ if *value == Expr::Ellipsis => return Fit::Yes,
            Some(class) if ty.members().contains(&class) => return Fit::Yes,
            Some(class) if class.numeric_rank() > Some(1) => class,
            Some(_) => Type::literal(value.clone()),
            None => self.expression_type(Frame::at(owner.site()), value),
        };
        // A display takes its item type from where it is used.
        let adapts = matches!(value, Expr::List(_) | Expr::Set(_) | Expr::Dict(_))
            || matches!(value, Expr::Tuple(items) if !items.is_empty());
        match self.assignable(&actual, ty) {
            _ if actual.is_partly_any() => Fit::Maybe,
            Fit::No if adapts && ty.members().iter().any(|it| !it.arguments().is_empty()) => Fit::Maybe,
            fit => fit,
        }
    }
}
