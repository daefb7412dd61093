//! Writes classes: their headers, and which of their members a stub has.

use rustc_hash::FxHashSet;

use super::context::Context;
use super::{Draft, Placed, in_place_of, is_dunder, position_of, variable};
use crate::infer::{Assigned, ClassKind, is_ignored_by_enum};
use crate::model::{Class, Declaration, Expr, Keyword, Kind, Name};
use crate::resolve::{Symbol, Target};

/// Every object has these, or they do nothing in Python 3.
const IMPLICIT: [&str; 11] = [
    "__annotations__",
    "__class__",
    "__dict__",
    "__doc__",
    "__metaclass__",
    "__module__",
    "__name__",
    "__qualname__",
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
        let context = Context::of(symbol);
        let mut class = Class {
            decorators: self.class_decorators(context, source),
            type_parameters: self.type_parameters(context, &source.type_parameters),
            keywords: self.plain_keywords(context, &source.keywords),
            docstring: self.docstring(source.docstring.as_ref()),
            ..Class::default()
        };
        source.bases.iter().for_each(|base| self.add_base(context, symbol, base, &mut class));
        let added = source
            .decorators
            .iter()
            .filter_map(Expr::as_call)
            .find(|it| it.callee.last_name() == Some("add_metaclass"));
        // A standard base may have a metaclass in typeshed that it lacks at run time, and the two would clash.
        let added = added.filter(|_| {
            self.infer.metaclass(symbol).is_none()
                && self.infer.mro(symbol).classes().all(|it| it.module.is_in_project())
        });
        if let Some(value) = added.and_then(|call| self.dotted_name(context, call.args.first()?)) {
            class.keywords.push(Keyword { name: Some(Name::new_static("metaclass")), value });
        }
        let kind = self.infer.class_kind(symbol);
        if !matches!(
            kind,
            ClassKind::Protocol | ClassKind::Enum | ClassKind::NamedTuple | ClassKind::TypedDict
        ) && !class.keywords.iter().any(|it| it.name.as_deref() == Some("metaclass"))
            && self.infer.is_implicitly_abstract(symbol)
        {
            let inherited = self
                .infer
                .metaclass(symbol)
                .and_then(Target::class)
                .and_then(|it| self.infer.reference_to(it));
            class.keywords.push(Keyword {
                name: Some(Name::new_static("metaclass")),
                value: self.own(context, &inherited.unwrap_or_else(|| Expr::reference("abc", "ABCMeta"))),
            });
        }
        class.scope = self.members(symbol, source, kind).into_iter().collect();
        self.check_docstring(symbol);
        in_place_of(symbol, Kind::Class(Box::new(class)))
    }

    /// A checker takes a decorated class to be that class, so only markers count.
    fn class_decorators(&mut self, context: Context<'p>, source: &Class) -> Vec<Expr> {
        use crate::infer::Decorator::{Foreign, Marker};
        let kept: Vec<_> = source
            .decorators
            .iter()
            .filter(|it| matches!(self.infer.decorator(context.site, it), Marker | Foreign))
            .cloned()
            .collect();
        self.decorators(context, &kept, false)
    }

    fn add_base(&mut self, context: Context<'p>, symbol: Symbol<'p>, base: &'p Expr, class: &mut Class) {
        let written = match base {
            _ if self
                .infer
                .outside_path(context.site, base)
                .is_some_and(|path| path[..] == ["builtins", "object"]) =>
            {
                return;
            }
            Expr::Call(call)
                if call.callee.last_name() == Some("with_metaclass")
                    && let Some((metaclass, bases)) = call.args.split_first() =>
            {
                let metaclass = self
                    .dotted_name(context, metaclass)
                    .map(|value| Keyword { name: Some(Name::new_static("metaclass")), value });
                class.keywords.extend(metaclass);
                return bases.iter().for_each(|base| self.add_base(context, symbol, base, class));
            }
            Expr::Call(call)
                if self.infer.classify_call(context.site, &call.callee) == Assigned::ClassCall =>
            {
                let is_ours = |draft: &Self, name: &str| {
                    draft.helpers.get(name).is_some_and(|it| it.1.range == symbol.declaration.range)
                };
                let name = self.private_name(context, &format!("{}Base", symbol.name()), is_ours);
                self.class_call(context, &name, call).map(|mut kind| {
                    if let Kind::Class(helper) = &mut kind {
                        helper.decorators.push(self.global(&Expr::typing("type_check_only")));
                    }
                    let position = position_of(self.top().symbol(symbol.top));
                    self.helpers.insert(
                        name.clone(),
                        (
                            position,
                            Declaration {
                                range: symbol.declaration.range,
                                ..Declaration::new(name.clone(), kind)
                            },
                        ),
                    );
                    Expr::Name(name)
                })
            }
            _ if base.head().is_dotted_name() && self.infer.can_be_base(symbol, base) => {
                self.annotation(context, base)
            }
            _ => None,
        };
        let written = written.unwrap_or_else(|| self.own(context, &Expr::incomplete()));
        if !class.bases.contains(&written) {
            class.bases.push(written);
        }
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
                        self.annotation(Context::of(member), &Expr::typing("ClassVar").of(vec![Expr::None]));
                    placed.push((position_of(member), in_place_of(member, variable(annotation, None))));
                }
                ("__hash__", Some(Expr::None)) => {}
                _ if let Some(field) = self.field(member, kind) => placed.push((position_of(member), field)),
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
        let is_abstract = |it: Symbol<'p>| {
            it.namesakes().any(|it| it.function().is_some() && self.infer.role(it).is_abstract)
        };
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
            || self.infer.is_abstract_somewhere(name)
            || member.owner().is_some_and(|class| {
                self.infer
                    .mro(class)
                    .classes()
                    .filter(|it| !it.module.is_in_project())
                    .filter_map(|it| self.infer.own_member(it, name))
                    .any(is_abstract)
            })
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
                || !self.is_public(name)
                || self.infer.is_compiled_away(attribute)
                || IMPLICIT.contains(&name.as_str())
                || !seen.insert(name.clone())
            {
                continue;
            }
            let is_annotated = source
                .instance_attributes
                .named(name)
                .any(|it| it.as_variable().is_some_and(|it| it.annotation.is_some()));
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
