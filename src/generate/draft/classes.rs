//! Writes classes: their headers, and which of their members a stub has.

use rustc_hash::FxHashSet;

use super::context::Context;
use super::{Draft, Placed, in_place_of, is_dunder, position_of, variable};
use crate::infer::{ClassKind, is_ignored_by_enum};
use crate::model::{Class, Declaration, Expr, Kind, Known, Name};
use crate::resolve::Symbol;

/// Every object has these, or they do nothing in Python 3.
const IMPLICIT: [&str; 9] = [
    "__annotations__",
    "__class__",
    "__dict__",
    "__doc__",
    "__metaclass__",
    "__module__",
    "__weakref__",
    "__abstractmethods__",
    "__static_attributes__",
];

/// The names in a literal `__slots__` or `__match_args__`.
fn listed_names(value: &Expr) -> Option<Vec<Name>> {
    let name = |it: &Expr| if let Expr::Str(name) = it { Some(name.clone()) } else { None };
    match value {
        Expr::Tuple(items) | Expr::List(items) | Expr::Set(items) => items.iter().map(name).collect(),
        Expr::Dict(items) => items.iter().map(|(key, _)| name(key)).collect(),
        single => Some(vec![name(single)?]),
    }
}

impl<'p> Draft<'p> {
    pub(super) fn class(&mut self, symbol: Symbol<'p>, source: &'p Class) -> Declaration {
        let kind = self.infer.class_kind(symbol);
        let mut class = self.class_header(symbol, source, kind);
        class.scope = self.members(symbol, source, kind).into_iter().collect();
        self.check_docstring(symbol);
        in_place_of(symbol, Kind::Class(Box::new(class)))
    }

    fn members(&mut self, symbol: Symbol<'p>, source: &'p Class, kind: ClassKind) -> Vec<Declaration> {
        let site = symbol.inside();
        let mut placed: Vec<Placed> = Vec::new();
        let mut slots = Vec::new();
        let mut seen = FxHashSet::default();
        for member in source.scope.declarations().iter().map(|it| site.symbol(it)) {
            let assigned = member.declaration.as_variable();
            match (member.name().as_str(), assigned.and_then(|it| it.value.as_ref())) {
                _ if self.infer.is_compiled_away(member) => {}
                ("__slots__" | "__match_args__", Some(value)) => {
                    let Some(names) = listed_names(value).filter(|_| {
                        kind != ClassKind::NamedTuple && assigned.is_some_and(|it| it.other_values.is_empty())
                    }) else {
                        continue;
                    };
                    let listing = match value {
                        Expr::Dict(_) => Expr::Dict(
                            names
                                .iter()
                                .map(|it| (Expr::Str(it.clone()), Expr::Str(Name::empty())))
                                .collect(),
                        ),
                        _ => value.clone(),
                    };
                    placed.push((position_of(member), in_place_of(member, variable(None, Some(listing)))));
                    slots.extend(names.into_iter().filter(|_| member.name() == "__slots__"));
                }
                // Checkers reject this line in a stub unless the source already excuses it.
                ("__hash__", Some(Expr::None)) if member.declaration.type_ignore.is_some() => {
                    let annotation =
                        self.annotation(Context::of(member), &Known::ClassVar.expr().of(vec![Expr::None]));
                    placed.push((position_of(member), in_place_of(member, variable(annotation, None))));
                }
                ("__hash__", Some(Expr::None)) => {}
                _ if let Some(field) = self.field(member, kind) => {
                    seen.insert(member.name());
                    placed.push((position_of(member), field));
                }
                _ if kind == ClassKind::Enum
                    && self.is_shown(member, kind)
                    && let Some(parts) = self.enum_part(symbol, member) =>
                {
                    placed.extend(parts.into_iter().map(|it| (position_of(member), it)))
                }
                _ if self.is_shown(member, kind) && seen.insert(member.name()) => {
                    let declarations = self.declare_name(site, member.name());
                    placed.extend(declarations.into_iter().filter_map(|(position, it)| {
                        Some((position, self.beside_fields(member, kind, it)?))
                    }));
                }
                _ => {}
            }
        }
        placed.sort_by_key(|(position, _)| *position);
        let mut members: Vec<_> = placed.into_iter().map(|(_, it)| it).collect();
        let attributes = self.instance_attributes(symbol, source, kind, slots);
        // They go after the last variable that leads the class or, in a record, after the last field.
        let first_method =
            members.iter().position(|it| it.as_function().is_some()).filter(|_| !kind.has_fields());
        let leading = &members[..first_method.unwrap_or(members.len())];
        let at = leading
            .iter()
            .rposition(|it| it.guard.is_empty() && it.as_function().is_none())
            .map_or(0, |last| last + 1);
        members.splice(at..at, attributes);
        if !matches!(kind, ClassKind::NamedTuple | ClassKind::TypedDict | ClassKind::Enum) {
            members.extend(self.added_members(symbol, source));
        }
        members
    }

    fn is_shown(&self, member: Symbol<'p>, kind: ClassKind) -> bool {
        let name = member.name();
        if IMPLICIT.contains(&name.as_str()) && (member.function().is_none() || name == "__doc__")
            || member.declaration.as_variable().is_some_and(|it| it.is_scratch)
            || kind == ClassKind::TypedDict
            || (kind == ClassKind::Enum && is_ignored_by_enum(member))
        {
            return false;
        }
        let is_abstract = |it: Symbol<'p>| it.namesakes().any(|it| self.infer.is_abstract(it));
        let is_enum_setting = kind == ClassKind::Enum
            && name.starts_with('_')
            && name.ends_with('_')
            && !is_dunder(name)
            && name != "_value_"
            && member.function().is_none();
        // A private member counts where it is part of what the class is, or of what makes it concrete.
        (self.is_public(name) && !is_enum_setting)
            || kind == ClassKind::Protocol
            || (kind == ClassKind::Enum && (name == "_value_" || self.infer.is_enum_member(member)))
            || self.required_members.contains(&(member.top.name.clone(), name.clone()))
            || is_abstract(member)
            || self.infer.is_asked_for(name)
            || self.decides_variance(member)
            || member.owner().is_some_and(|class| {
                self.infer
                    .mro(class)
                    .classes()
                    .filter(|it| !it.module.is_in_project())
                    .filter_map(|it| self.infer.own_member(it, name))
                    .any(is_abstract)
            })
    }

    /// Whether a record's code replaces one of `object`'s methods, which must not pass for a field.
    fn is_special_method_of_record(&self, attribute: Symbol<'p>, kind: ClassKind) -> bool {
        kind.has_fields() && is_dunder(attribute.name()) && self.is_objects(attribute.name())
    }

    /// Whether a member mentions a type parameter whose variance checkers work out from all the members.
    fn decides_variance(&self, member: Symbol<'p>) -> bool {
        let Some(class) = member.owner() else { return false };
        let is_inferred = |it: &Expr| {
            let made = self
                .infer
                .definition(class.site(), it)
                .symbol()
                .and_then(|it| it.declaration.as_variable()?.value.as_ref()?.as_call());
            made.is_some_and(|it| it.keyword("infer_variance") == Some(&Expr::Bool(true)))
        };
        let listed = class
            .class()
            .into_iter()
            .flat_map(|it| &it.bases)
            .flat_map(Expr::arguments)
            .filter(|it| is_inferred(it));
        let own = class.declaration.type_parameters().iter().map(|it| it.name.as_str());
        let names: Vec<&str> = own.chain(listed.filter_map(Expr::last_name)).collect();
        let mentions = |ty: &Expr| ty.any(&mut |part| names.iter().any(|name| part.is_name(name)));
        !names.is_empty()
            && match member.function() {
                Some(_) => member.declaration.expressions().into_iter().any(mentions),
                None => self.infer.variable_type(member).is_some_and(|it| mentions(&it.ty)),
            }
    }

    fn instance_attributes(
        &mut self,
        symbol: Symbol<'p>,
        source: &'p Class,
        kind: ClassKind,
        slots: Vec<Name>,
    ) -> Vec<Declaration> {
        if matches!(kind, ClassKind::Protocol | ClassKind::NamedTuple | ClassKind::TypedDict) {
            return Vec::new();
        }
        let site = symbol.inside();
        let mut seen = FxHashSet::default();
        let mut attributes = Vec::new();
        for attribute in source.instance_attributes.declarations().iter().map(|it| site.symbol(it)) {
            let name = attribute.name();
            if source.scope.contains(name)
                || !(self.is_public(name)
                    || self.infer.is_asked_for(name)
                    || self.decides_variance(attribute))
                || self.infer.is_compiled_away(attribute)
                || IMPLICIT.contains(&name.as_str())
                || self.is_special_method_of_record(attribute, kind)
                || !seen.insert(name.clone())
            {
                continue;
            }
            let is_annotated = source
                .instance_attributes
                .named(name)
                .any(|it| it.as_variable().is_some_and(|it| it.annotation.is_some()));
            if !is_annotated && self.infer.overrides_class_variable(attribute) {
                continue;
            }
            if (!is_annotated || kind.has_fields())
                && self.infer.is_inherited_attribute(attribute, kind.has_fields())
                && !self.infer.overridden(attribute).into_iter().all(|it| it.declaration.is_hidden)
            {
                continue;
            }
            let mut declaration = self.plain_variable(attribute);
            if let Kind::Variable(written) = &mut declaration.kind {
                written.docstring = self.docstring(
                    source
                        .instance_attributes
                        .named(name)
                        .find_map(|it| it.as_variable()?.docstring.as_ref()),
                );
            }
            attributes.extend(self.attribute_beside_fields(attribute, kind, declaration));
        }
        for name in slots {
            let is_new = self.infer.member(symbol, &name).found().is_none()
                && ruff_python_stdlib::identifiers::is_identifier(&name)
                && seen.insert(name.clone());
            if is_new && self.is_public(&name) && !is_dunder(&name) && !kind.has_fields() {
                attributes
                    .push(Declaration::new(name, variable(Some(self.global(&Expr::incomplete())), None)));
            }
        }
        attributes
    }
}
