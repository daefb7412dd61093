//! Tells what kind of class a class is, through its decorators and its bases in any module.

mod compiled;

use rustc_hash::FxHashSet;

pub(crate) use self::compiled::is_cimport;
use super::Inference;
use crate::model::{Call, Expr, Kind};
use crate::resolve::{Site, Symbol, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClassKind {
    Plain,
    /// Has a base or decorator that cannot be read, which may make a record of it.
    Unknown,
    Protocol,
    Enum,
    NamedTuple,
    TypedDict,
    Dataclass,
    Attrs,
    Pydantic,
    /// Made a record by `@dataclass_transform`.
    Transformed,
}

impl ClassKind {
    /// Whether its annotated variables are the parameters of its constructor.
    pub(crate) fn has_fields(self) -> bool {
        !matches!(self, Self::Plain | Self::Unknown | Self::Protocol | Self::Enum)
    }
}

/// A call such as `field(default=0, kw_only=True)`.
pub(crate) struct FieldSpecifier<'a> {
    pub call: &'a Call,
    pub default: Option<&'a Expr>,
    pub factory: Option<&'a Expr>,
}

impl<'p> Inference<'p> {
    pub(crate) fn class_kind(&self, class: Symbol<'p>) -> ClassKind {
        self.shared.declarations.class_kinds.get_or_compute(class.id(), || self.find_class_kind(class))
    }

    pub(super) fn is_enum(&self, class: Symbol<'p>) -> bool {
        self.mro(class).includes("enum", "Enum")
    }

    fn find_class_kind(&self, symbol: Symbol<'p>) -> ClassKind {
        let Some(class) = symbol.class() else { return ClassKind::Plain };
        let (site, mro) = (symbol.site(), self.mro(symbol));
        let mut is_unknown = mro.has_unknown_base();
        for decorator in class.decorators.iter().map(Expr::callee) {
            match self.outside_path(site, decorator).as_deref() {
                Some(["dataclasses", "dataclass"]) => return ClassKind::Dataclass,
                Some(["pydantic", .., "dataclass"]) => return ClassKind::Transformed,
                Some(["attr" | "attrs", ..]) => return ClassKind::Attrs,
                _ => match self.definition(site, decorator) {
                    Target::Symbol(maker) if self.makes_records(maker) => return ClassKind::Transformed,
                    found => is_unknown |= found == Target::Opaque,
                },
            }
        }
        if self.is_enum(symbol) {
            return ClassKind::Enum;
        }
        for ancestor in mro.classes() {
            for base in ancestor.class().into_iter().flat_map(|class| &class.bases) {
                // A base may itself be the result of `TypedDict(...)`.
                let made = self.definition(ancestor.site(), base).symbol().and_then(|it| {
                    Some((it.site(), &it.declaration.as_variable()?.value.as_ref()?.as_call()?.callee))
                });
                let (site, named) = made
                    .filter(|(_, callee)| callee.last_name() == Some("TypedDict"))
                    .unwrap_or((ancestor.site(), base.head()));
                match self.outside_path(site, named).as_deref() {
                    Some(["typing", "Protocol"]) if ancestor == symbol => return ClassKind::Protocol,
                    Some(["typing", "NamedTuple"]) if ancestor == symbol => return ClassKind::NamedTuple,
                    Some(["typing" | "mypy_extensions", "TypedDict"]) => return ClassKind::TypedDict,
                    Some(
                        [
                            "pydantic" | "pydantic_settings",
                            ..,
                            "BaseModel" | "BaseSettings" | "RootModel" | "GenericModel",
                        ],
                    ) => return ClassKind::Pydantic,
                    _ => {}
                }
            }
        }
        let metaclass = self.metaclass(symbol).and_then(Target::class).map(|metaclass| self.mro(metaclass));
        if mro
            .classes()
            .skip(1)
            .chain(metaclass.iter().flat_map(|mro| mro.classes()))
            .any(|maker| self.makes_records(maker))
        {
            return ClassKind::Transformed;
        }
        if is_unknown { ClassKind::Unknown } else { ClassKind::Plain }
    }

    /// Whether a function or class is marked `@dataclass_transform`.
    pub(super) fn makes_records(&self, maker: Symbol<'p>) -> bool {
        maker.namesakes().any(|maker| {
            let decorators =
                maker.class().map(|it| &it.decorators).or(maker.function().map(|it| &it.decorators));
            decorators
                .into_iter()
                .flatten()
                .any(|it| self.typing_name(maker.site(), it.callee()) == Some("dataclass_transform"))
        })
    }

    pub(crate) fn is_enum_member(&self, symbol: Symbol<'p>) -> bool {
        let (Some(variable), Some(owner)) = (symbol.declaration.as_variable(), symbol.owner()) else {
            return false;
        };
        let name = symbol.name();
        let is_reserved =
            name.starts_with("__") || (name.len() > 2 && name.starts_with('_') && name.ends_with('_'));
        let is_member_value = |value: &Expr| match value {
            Expr::Computed(crate::model::Computed::Lambda) => false,
            Expr::Name(other) => !symbol.site().scope().named(other).any(|it| it.as_function().is_some()),
            Expr::Call(call) => !matches!(
                call.callee.last_name(),
                Some("nonmember" | "property" | "staticmethod" | "classmethod")
            ),
            _ => true,
        };
        !is_reserved
            && variable.method.is_none()
            && symbol.site().scope().contains(name)
            && variable.value.as_ref().is_some_and(is_member_value)
            && self.is_enum(owner)
            && !is_ignored_by_enum(symbol)
    }

    pub(crate) fn field_specifier<'a>(
        &self,
        site: Site<'p>,
        kind: ClassKind,
        value: &'a Expr,
    ) -> Option<FieldSpecifier<'a>> {
        let call = value.as_call()?;
        let is_specifier = match self.outside_path(site, &call.callee).as_deref() {
            Some(
                ["dataclasses", "field"]
                | ["attr" | "attrs", "ib" | "attr" | "attrib" | "field"]
                | ["pydantic", .., "Field"],
            ) => true,
            _ => kind == ClassKind::Transformed && self.is_declared_specifier(site, &call.callee),
        };
        let default = call
            .argument(0, "default")
            .filter(|it| **it != Expr::Ellipsis && !matches!(it.last_name(), Some("MISSING" | "NOTHING")));
        is_specifier.then(|| FieldSpecifier {
            call,
            default,
            factory: call.keyword("default_factory").or(call.keyword("factory")),
        })
    }

    /// Whether a `field_specifiers` list that bears on this class names the callee.
    fn is_declared_specifier(&self, site: Site<'p>, callee: &Expr) -> bool {
        let (Some(class), wanted @ Target::Symbol(_)) = (site.class, self.definition(site, callee)) else {
            return false;
        };
        let decorators = class
            .class()
            .into_iter()
            .flat_map(|it| &it.decorators)
            .filter_map(|it| self.definition(class.site(), it.callee()).symbol());
        let (mro, metaclass) = (self.mro(class), self.metaclass(class).and_then(Target::class));
        decorators.chain(mro.classes()).chain(metaclass).flat_map(Symbol::namesakes).any(|maker| {
            let marks = maker.class().map(|it| &it.decorators).or(maker.function().map(|it| &it.decorators));
            let mut lists =
                marks.into_iter().flatten().filter_map(|it| it.as_call()?.keyword("field_specifiers"));
            lists.any(|list| {
                list.any(&mut |it| it.is_dotted_name() && self.definition(maker.site(), it) == wanted)
            })
        })
    }

    /// Whether it leaves abstract members of its bases unimplemented while declaring none itself.
    /// In a stub, checkers take that for a mistake unless the class names its metaclass.
    pub(crate) fn is_implicitly_abstract(&self, class: Symbol<'p>) -> bool {
        let mro = self.mro(class);
        let is_abstract = |member: Symbol<'p>| {
            member.function().is_some_and(|it| {
                it.decorators.iter().any(|it| it.last_name().is_some_and(|name| name.starts_with("abstract")))
            })
        };
        let members = |class: Symbol<'p>| {
            class.inside().scope().declarations().iter().map(move |it| class.inside().symbol(it))
        };
        if mro.has_unknown_base() || members(class).any(is_abstract) {
            return false;
        }
        let mut seen = FxHashSet::default();
        let mut inherited =
            mro.classes().skip(1).flat_map(members).filter(|it| is_abstract(*it) && seen.insert(it.name()));
        inherited.any(|member| {
            self.member(class, member.name()).found().is_some_and(|found| {
                matches!(found.declaration.kind, Kind::Function(_)) && found.namesakes().any(is_abstract)
            })
        })
    }

    /// Whether a class takes `[...]` through `__class_getitem__` alone, which checkers refuse in a type.
    pub(crate) fn is_subscripted_at_run_time_only(&self, site: Site<'p>, class: &Expr) -> bool {
        // Most subscripts are of builtins and special forms, which need not be loaded to tell.
        let is_own = self.outside_path(site, class).is_none();
        is_own.then(|| self.definition(site, class).class()).flatten().is_some_and(|class| {
            self.member(class, "__class_getitem__").found().is_some_and(|it| it.module.is_in_project())
                && self.class_kind(class) == ClassKind::Plain
                && self.type_parameters(class).names.is_empty()
                && class.class().is_some_and(|it| it.bases.iter().all(|it| it.arguments().is_empty()))
        })
    }

    /// Whether a checker accepts this base: a class, an alias, or something unknown to it.
    pub(crate) fn can_be_base(&self, class: Symbol<'p>, base: &'p Expr) -> bool {
        if matches!(
            self.outside_path(class.site(), base.head()).as_deref(),
            Some(["typing", _] | ["collections", "abc", _])
        ) {
            return true;
        }
        match self.definition(class.site(), base.head()) {
            Target::Symbol(found) if found.class().is_some() => {
                found != class
                    && !self.mro(found).classes().any(|it| it == class)
                    && !self.is_cyclic(class, found)
            }
            Target::Symbol(found) => self.assigned(found) != super::Assigned::Value || found.module.is_stub,
            Target::Module(_) => false,
            _ => true,
        }
    }

    /// Whether following first bases from `base` comes back to `class`.
    fn is_cyclic(&self, class: Symbol<'p>, base: Symbol<'p>) -> bool {
        let first_base = |it: &Symbol<'p>| self.base_class(it.site(), it.class()?.bases.first()?);
        self.mro(base).has_unknown_base()
            && std::iter::successors(Some(base), first_base).take(16).any(|it| it == class)
    }

    /// Whether any class of the project has an abstract method of this name, which a mixin may implement.
    pub(crate) fn is_abstract_somewhere(&self, name: &str) -> bool {
        self.project_names().abstract_names.contains(name)
    }

    /// Whether any class of the project has a base of this name.
    pub(crate) fn is_used_as_base(&self, alias: Symbol<'p>) -> bool {
        self.project_names().base_names.contains(alias.name().as_str())
    }
}

/// Whether an enum's `_ignore_` lists the name, so that the class ends up without it.
pub(crate) fn is_ignored_by_enum(member: Symbol<'_>) -> bool {
    let ignored = member.site().scope().named("_ignore_").find_map(|it| it.as_variable()?.value.as_ref());
    let lists = |text: &str| text.split([' ', ',']).any(|word| word == member.name().as_str());
    ignored.is_some_and(|names| names.any(&mut |it| matches!(it, Expr::Str(text) if lists(text))))
}
