//! Tells what a decorator does by what it resolves to.

use super::{Assigned, Inference};
use crate::model::{Expr, Function};
use crate::resolve::{Cache, Id, Site, Symbol, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decorator {
    Static,
    Class,
    /// One that checkers know as a property.
    Property,
    /// The project's own kind of property, which a stub writes as `@property`.
    PropertyLike,
    /// The project's own descriptor, which a stub writes as an attribute.
    Descriptor,
    Getter,
    Setter,
    Deleter,
    Overload,
    /// Means something to a checker, and leaves calls as they are.
    Marker,
    /// Typed, and gives something other than the function.
    Transformer,
    /// From a package that is not read.
    Foreign,
    /// Known to leave the signature as it is, so a stub drops it.
    Transparent,
    /// Would only hide the signature from a checker, so a stub drops it.
    Untyped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Receiver {
    None,
    Instance,
    Class,
}

/// What a function's decorators add up to.
#[derive(Clone, Copy)]
pub(crate) struct Role {
    pub receiver: Receiver,
    pub is_property: bool,
    /// A setter or deleter.
    pub is_accessor: bool,
    pub is_overload: bool,
    pub is_abstract: bool,
    /// A call gives something other than what the body returns.
    pub is_transformed: bool,
    /// A wrapper may add, take or supply arguments.
    pub is_wrapped: bool,
}

/// What is remembered of what declarations are.
#[derive(Default)]
pub(super) struct DeclarationCaches<'p> {
    decorators: Cache<Id, Decorator>,
    roles: Cache<Id, Role>,
    pub class_kinds: Cache<Id, super::ClassKind>,
    project: std::marker::PhantomData<Symbol<'p>>,
}

impl Role {
    /// How many leading parameters a call through an instance or class fills by itself.
    pub(crate) fn bound(self) -> usize {
        usize::from(self.receiver != Receiver::None)
    }
}

impl<'p> Inference<'p> {
    pub(crate) fn role(&self, symbol: Symbol<'p>) -> Role {
        if symbol.function().is_none_or(|it| it.decorators.is_empty()) {
            return self.find_role(symbol);
        }
        self.shared.declarations.roles.get_or_compute(symbol.id(), || self.find_role(symbol))
    }

    fn find_role(&self, symbol: Symbol<'p>) -> Role {
        let site = symbol.site();
        let receiver = match symbol.name().as_str() {
            _ if site.class.is_none() => Receiver::None,
            "__new__" | "__init_subclass__" | "__class_getitem__" => Receiver::Class,
            _ => Receiver::Instance,
        };
        let mut role = Role {
            receiver,
            is_property: false,
            is_accessor: false,
            is_overload: false,
            is_abstract: false,
            is_transformed: false,
            is_wrapped: false,
        };
        for decorator in symbol.function().into_iter().flat_map(|it| &it.decorators) {
            role.is_abstract |= decorator.last_name().is_some_and(|name| name.starts_with("abstract"));
            match self.decorator(site, decorator) {
                Decorator::Static if symbol.name() != "__new__" => role.receiver = Receiver::None,
                Decorator::Class if site.class.is_some() => role.receiver = Receiver::Class,
                Decorator::Property | Decorator::PropertyLike | Decorator::Descriptor | Decorator::Getter => {
                    role.is_property = true
                }
                Decorator::Setter | Decorator::Deleter => role.is_accessor = true,
                Decorator::Overload => role.is_overload = true,
                Decorator::Transformer => (role.is_transformed, role.is_wrapped) = (true, true),
                Decorator::Untyped | Decorator::Foreign => role.is_wrapped = true,
                _ => {}
            }
        }
        if symbol
            .function()
            .is_some_and(|it| it.parameters.first().is_none_or(|first| !first.kind.is_positional()))
        {
            role.receiver = Receiver::None;
        }
        role
    }

    pub(crate) fn decorator(&self, site: Site<'p>, decorator: &Expr) -> Decorator {
        let callee = decorator.callee();
        if let (Expr::Attribute(_, accessor), Some(_)) = (decorator, site.class) {
            match accessor.as_str() {
                "getter" => return Decorator::Getter,
                "setter" => return Decorator::Setter,
                "deleter" => return Decorator::Deleter,
                _ => {}
            }
        }
        let path = self.outside_path(site, callee);
        match path.as_deref() {
            Some(["builtins", "staticmethod"] | ["abc", "abstractstaticmethod"]) => Decorator::Static,
            Some(["builtins", "classmethod"] | ["abc", "abstractclassmethod"]) => Decorator::Class,
            Some(
                ["builtins" | "enum", "property"]
                | ["abc", "abstractproperty"]
                | ["functools", "cached_property"]
                | ["types", "DynamicClassAttribute"],
            ) => Decorator::Property,
            Some(["typing", "overload"]) => Decorator::Overload,
            Some(
                [
                    "typing",
                    "final"
                    | "override"
                    | "type_check_only"
                    | "dataclass_transform"
                    | "runtime_checkable"
                    | "runtime"
                    | "deprecated"
                    | "disjoint_base",
                ]
                | ["abc", "abstractmethod"]
                | ["warnings", "deprecated"]
                | ["dataclasses", "dataclass"]
                | ["functools", "total_ordering"]
                | ["enum", "member" | "nonmember"]
                | ["attr" | "attrs", ..]
                | ["pydantic", .., "dataclass"],
            ) => Decorator::Marker,
            Some(
                ["functools", "lru_cache" | "cache" | "singledispatch" | "singledispatchmethod"]
                | ["contextlib", "contextmanager" | "asynccontextmanager"],
            ) => Decorator::Transformer,
            Some(["pydantic", .., "field_validator" | "validator" | "root_validator"]) => Decorator::Class,
            Some(["pydantic" | "six" | "cython", ..]) => Decorator::Transparent,
            Some([root, ..]) if self.project.is_standard(root) => Decorator::Transparent,
            _ => match (callee, self.definition(site, callee)) {
                (_, Target::Symbol(symbol)) => self
                    .shared
                    .declarations
                    .decorators
                    .get_or_compute(symbol.id(), || self.own_decorator(symbol)),
                _ if callee.last_name().is_some_and(|name| name.ends_with("property"))
                    && site.class.is_some() =>
                {
                    Decorator::PropertyLike
                }
                // An optional dependency's, with the project's own to fall back on.
                (Expr::Name(name), _) if matches!(self.binding(site, name), crate::resolve::Binding::Declared(it) if it.declaration.as_import().is_some_and(|it| it.fallback.is_some())) => {
                    Decorator::Untyped
                }
                _ if self.written_reference(site, callee).is_some() => Decorator::Foreign,
                _ => Decorator::Untyped,
            },
        }
    }

    fn own_decorator(&self, symbol: Symbol<'p>) -> Decorator {
        if self.makes_records(symbol) {
            return Decorator::Marker;
        }
        if symbol.class().is_some() {
            return self.decorator_class(symbol);
        }
        let Some(function) = symbol.namesakes().find_map(Symbol::function) else { return Decorator::Untyped };
        match &function.returns {
            Some(returns) if returns.is_name("property") => Decorator::PropertyLike,
            Some(returns) => self.decorator_returning(symbol.site(), function, returns),
            None => {
                let mut results = function.body.iter().flat_map(|body| &body.returns);
                let is_property =
                    |it: &Expr| it.as_call().is_some_and(|call| call.callee.is_name("property"));
                if results.any(is_property) { Decorator::PropertyLike } else { Decorator::Untyped }
            }
        }
    }

    fn decorator_class(&self, class: Symbol<'p>) -> Decorator {
        let mro = self.mro(class);
        let getter =
            self.member(class, "__get__").found().and_then(|it| it.namesakes().find_map(Symbol::function));
        let is_typed =
            |function: &Function| function.returns.as_ref().is_some_and(|it| it.last_name() != Some("Any"));
        if mro.includes("builtins", "classmethod") {
            Decorator::Class
        } else if mro.includes("builtins", "staticmethod") {
            Decorator::Static
        } else if mro.includes("builtins", "property") || mro.includes("functools", "cached_property") {
            Decorator::PropertyLike
        } else if getter.is_some() && self.member(class, "__call__").found().is_none() {
            Decorator::Descriptor
        } else if let Some(call) = self.member(class, "__call__").found()
            && let Some(function) = call.function().filter(|it| is_typed(it))
            && let Some(returns) = &function.returns
        {
            let is_generic = !self.type_parameters(class).names.is_empty();
            if is_generic {
                Decorator::Transformer
            } else {
                self.decorator_returning(call.site(), function, returns)
            }
        } else {
            Decorator::Untyped
        }
    }

    /// Sorts a typed decorator, or a factory of one, by what it gives back.
    fn decorator_returning(&self, site: Site<'p>, function: &Function, returns: &Expr) -> Decorator {
        let is_type_variable = |it: &Expr| {
            function.type_parameters.iter().any(|parameter| it.is_name(&parameter.name))
                || self
                    .target(site, it)
                    .symbol()
                    .is_some_and(|it| self.assigned(it) == Assigned::TypeVariable)
        };
        let is_callable = |it: &Expr| it.head().last_name() == Some("Callable");
        let (takes, gives) = match returns.arguments() {
            [Expr::List(inputs), output]
                if is_callable(returns)
                    && let [input] = &inputs[..]
                    && (is_callable(input) || (input == output && is_type_variable(input))) =>
            {
                (Some(input), output)
            }
            _ => (
                function.parameters.iter().filter_map(|it| it.annotation.as_ref()).find(|it| *it == returns),
                returns,
            ),
        };
        let loses_parameters =
            is_callable(gives) && gives.arguments().first().is_none_or(|inputs| *inputs == Expr::Ellipsis);
        if loses_parameters
            || matches!(gives.last_name(), Some("Any" | "object" | "type"))
            || gives.head().last_name().is_some_and(|it| it.eq_ignore_ascii_case("type"))
        {
            Decorator::Untyped
        } else if takes == Some(gives) {
            if gives.any(&mut |it| is_type_variable(it)) {
                Decorator::Transparent
            } else {
                Decorator::Untyped
            }
        } else {
            Decorator::Transformer
        }
    }

    /// The signatures by which a function can be called: its overloads if it has any, in each version branch.
    pub(crate) fn signatures(&self, symbol: Symbol<'p>) -> Vec<Symbol<'p>> {
        let is_supported = |it: &Symbol<'p>| {
            it.function().is_some() && it.declaration.guard.environments().overlaps(self.project.supported())
        };
        let mut all: Vec<_> = symbol.namesakes().filter(is_supported).take(MAX_SIGNATURES + 1).collect();
        if all.len() > MAX_SIGNATURES {
            return Vec::new();
        }
        if all.len() > 1 {
            if all.iter().any(|it| self.role(*it).is_overload) {
                all.retain(|it| self.role(*it).is_overload);
            } else {
                all.retain(|it| *it == symbol || it.declaration.guard != symbol.declaration.guard);
            }
        }
        all
    }
}

const MAX_SIGNATURES: usize = 32;
