//! Writes what decorators, metaclasses and later assignments add to a definition, or put in its place.

use super::context::Context;
use super::{Draft, in_place_of, position_of, variable};
use crate::infer::{Addition, Decorator, Made};
use crate::model::{
    Class, Declaration, Expr, Function, Kind, Known, Name, Parameter, ParameterKind, is_dunder,
};
use crate::resolve::{Symbol, Target};

pub(super) fn function(
    name: &str,
    parameters: Vec<Parameter>,
    returns: Option<Expr>,
    decorators: Vec<Expr>,
) -> Declaration {
    Declaration::new(
        Name::new(name),
        Kind::Function(Box::new(Function { decorators, parameters, returns, ..Function::default() })),
    )
}

pub(super) fn parameter(name: &'static str, kind: ParameterKind, annotation: Option<Expr>) -> Parameter {
    Parameter { annotation, ..Parameter::new(Name::new_static(name), kind) }
}

pub(super) fn capitalised(name: &str) -> String {
    name.split('_')
        .flat_map(|word| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)))
        .collect()
}

impl<'p> Draft<'p> {
    /// Declares something that the source does not have, before `user`. An equal one under such a name is used again.
    pub(super) fn helper(&mut self, user: Symbol<'p>, stem: &str, make: impl Fn(&Name) -> Kind) -> Expr {
        let is_ours = |draft: &Self, name: &str| {
            let name = Name::new(name);
            draft.helpers.get(&name).is_some_and(|it| is_same(&it.1.kind, &make(&name)))
        };
        let name = self.private_name(Context::of(user), stem, is_ours);
        let position = position_of(self.top().symbol(user.top));
        let placed = self
            .helpers
            .entry(name.clone())
            .or_insert_with(|| (position, Declaration::new(name.clone(), make(&name))));
        placed.0 = placed.0.min(position);
        Expr::Name(name)
    }

    /// A class that only checkers have.
    pub(super) fn helper_class(&mut self, user: Symbol<'p>, stem: &str, mut class: Class) -> Expr {
        let mark = self.global(&Known::TypeCheckOnly.expr());
        if !class.decorators.contains(&mark) {
            class.decorators.insert(0, mark);
        }
        self.helper(user, stem, |_| Kind::Class(Box::new(class.clone())))
    }

    /// The variable that a `def` becomes when a decorator puts something else in its place.
    pub(super) fn replacement(&mut self, symbol: Symbol<'p>) -> Option<Declaration> {
        let role = self.infer.role(symbol);
        // Checkers want these to be functions.
        if !role.is_replaced || role.is_abstract || role.is_overload || is_dunder(symbol.name()) {
            return None;
        }
        let decorations = self.infer.decorations(symbol);
        let mut effects = decorations
            .iter()
            .map(|it| &it.effect)
            .filter(|it| !matches!(it, Decorator::Marker | Decorator::Transparent));
        let ty = match effects.next() {
            Some(Decorator::Object(class)) => self.infer.made_type(&Made::Instance(*class)),
            Some(Decorator::Called)
                if effects.next().is_none() && symbol.function().is_some_and(|it| !it.is_async) =>
            {
                self.infer.return_type(symbol).map(|it| it.ty)
            }
            _ => None,
        };
        let annotation = self.annotation_or_blank(Context::of(symbol).quiet(), ty.as_ref());
        let mut declaration = in_place_of(symbol, variable(Some(annotation), None));
        if let Kind::Variable(written) = &mut declaration.kind {
            written.docstring = self.docstring(symbol.function()?.docstring.as_ref());
        }
        Some(declaration)
    }

    pub(super) fn additions_of(&self, symbol: Symbol<'p>) -> Vec<Addition<'p>> {
        let decorations = if self.infer.role(symbol).has_additions {
            self.infer.decorations(symbol)
        } else {
            Default::default()
        };
        let lists = decorations
            .iter()
            .filter_map(|it| if let Decorator::Adds(all) = &it.effect { Some(all) } else { None });
        lists.flat_map(|it| it.iter().cloned()).collect()
    }

    /// The members that a class gets from its decorators and from the metaclass that it names.
    pub(super) fn added_members(&mut self, symbol: Symbol<'p>, class: &'p Class) -> Vec<Declaration> {
        let mut additions = self.additions_of(symbol);
        let named = class.keywords.iter().find(|it| it.name.as_deref() == Some("metaclass"));
        if let Some(Target::Symbol(metaclass)) =
            named.map(|it| self.infer.definition(symbol.site(), &it.value))
            && metaclass.module.is_in_project()
        {
            additions.extend(self.infer.metaclass_additions(metaclass));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        additions.retain(|it| {
            self.infer.member(symbol, &it.name).found().is_none() && seen.insert(it.name.clone())
        });
        // `object` has these, and a checker holds an override to its signature.
        additions.retain(|it| !is_dunder(&it.name) || it.name == "__init__" || !self.is_objects(&it.name));
        let has_fields = self.infer.class_kind(symbol).has_fields();
        additions.into_iter().map(|it| self.added_member(symbol, it, has_fields)).collect()
    }

    pub(super) fn is_objects(&self, name: &str) -> bool {
        let object = self.infer.definition(self.top(), &Known::Object.expr()).class();
        object.is_some_and(|it| self.infer.own_member(it, name).is_some())
    }

    fn added_member(&mut self, class: Symbol<'p>, addition: Addition<'p>, has_fields: bool) -> Declaration {
        let context = Context { site: class.inside(), symbol: None, is_written: false };
        match addition.value {
            Made::Function(
                mut parameters,
                wrapper @ (None | Some(Known::StaticMethod | Known::ClassMethod)),
            ) if !parameters.is_empty() || wrapper == Some(Known::StaticMethod) => {
                for parameter in &mut parameters {
                    parameter.annotation = None;
                    parameter.default = parameter
                        .default
                        .take()
                        .map(|it| if super::values::is_simple(&it) { it } else { Expr::Ellipsis });
                }
                let decorators = wrapper.map(|it| self.own(context, &it.expr())).into_iter().collect();
                function(&addition.name, parameters, None, decorators)
            }
            made => {
                let ty = self.annotation_or_blank(context, self.infer.made_type(&made).as_ref());
                let ty =
                    if has_fields { self.own(context, &Known::ClassVar.expr()).of(vec![ty]) } else { ty };
                Declaration::new(addition.name, variable(Some(ty), None))
            }
        }
    }

    /// What a class becomes. One that a decorator replaces with its instance goes under a private name.
    pub(super) fn class_or_instance(&mut self, symbol: Symbol<'p>, source: &'p Class) -> Declaration {
        let mut declaration = self.class(symbol, source);
        if self.infer.role(symbol).is_replaced
            && let Kind::Class(class) = declaration.kind
        {
            let ty = self.helper_class(symbol, &capitalised(symbol.name()), *class);
            declaration = in_place_of(symbol, variable(Some(ty), None));
        }
        declaration
    }
}

/// Whether two declarations would be written alike.
pub(super) fn is_same(first: &Kind, second: &Kind) -> bool {
    let expressions = |kind: &Kind| {
        Declaration::new(Name::empty(), kind.clone()).expressions().into_iter().cloned().collect::<Vec<_>>()
    };
    let has_same_members = match (first, second) {
        (Kind::Class(first), Kind::Class(second)) => {
            let (first, second) = (first.scope.declarations(), second.scope.declarations());
            first.len() == second.len()
                && first.iter().zip(second).all(|(a, b)| a.name == b.name && is_same(&a.kind, &b.kind))
        }
        _ => std::mem::discriminant(first) == std::mem::discriminant(second),
    };
    has_same_members && expressions(first) == expressions(second)
}
