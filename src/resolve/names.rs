//! From a name to its definition, through imports, star imports and aliases.

use smallvec::SmallVec;

use super::{ModuleRef, Resolver, Site, StarName, Symbol};
use crate::model::{Declaration, Expr, Import, Kind, ModuleName, Scope, is_builtin};

/// The steps that one lookup may take. Re-export chains in real code take a handful.
const FUEL: u32 = 96;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target<'p> {
    Module(ModuleRef<'p>),
    Symbol(Symbol<'p>),
    /// It may well exist, but cannot be seen: in a package that is not read, or a dynamic scope.
    Opaque,
    /// It does not exist.
    Missing,
}

impl<'p> Target<'p> {
    pub(crate) fn symbol(self) -> Option<Symbol<'p>> {
        match self {
            Self::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub(crate) fn class(self) -> Option<Symbol<'p>> {
        self.symbol().filter(|symbol| symbol.class().is_some())
    }
}

/// What binds a name in its own scope, before any import is followed.
#[derive(Clone, Copy)]
pub(crate) enum Binding<'p> {
    /// A declaration or import, also one made inside a function.
    Declared(Symbol<'p>),
    Star(&'p StarName),
    Builtin,
    Unbound,
}

/// The dotted name by which something outside the project is known, such as `["typing", "overload"]`.
pub(crate) type OutsidePath<'a> = SmallVec<[&'a str; 4]>;

fn spend(fuel: &mut u32) -> bool {
    *fuel = fuel.saturating_sub(1);
    *fuel > 0
}

/// By its spelling, since resolving any name may depend on the answer.
fn marks_alias(annotation: &Expr) -> bool {
    annotation.last_name() == Some("TypeAlias")
}

/// The value of `X = Y` or `X: TypeAlias = Y`, where `Y` is a dotted name.
fn aliased(declaration: &Declaration) -> Option<&Expr> {
    let variable = declaration.as_variable()?;
    let is_alias = variable.annotation.as_ref().is_none_or(marks_alias);
    variable.value.as_ref().filter(|value| is_alias && variable.method.is_none() && value.is_dotted_name())
}

impl<'p> Resolver<'p> {
    /// The declaration that speaks for a name: that of the oldest supported version, and of a
    /// function its last definition that is not a setter or deleter.
    pub(crate) fn principal(&self, scope: &'p Scope, name: &str) -> Option<&'p Declaration> {
        let candidates = scope.named(name);
        let mut earlier = candidates.clone();
        let last = earlier.next_back()?;
        let is_accessor = |it: &Declaration| {
            let decorators = it.as_function().map_or(&[][..], |function| &function.decorators);
            decorators.iter().any(|it| matches!(it, Expr::Attribute(_, accessor) if matches!(accessor.as_str(), "setter" | "deleter")))
        };
        if earlier.next().is_none() || (last.guard.is_empty() && !is_accessor(last)) {
            return Some(last);
        }
        candidates
            .rev()
            .min_by_key(|it| (is_accessor(it), (it.guard.environments() & self.project.supported()).rank()))
    }

    pub(crate) fn binding(&self, site: Site<'p>, name: &str) -> Binding<'p> {
        if site.class.is_some()
            && let Some(member) = self.principal(site.scope(), name)
            && can_be_referred_to(member)
        {
            return Binding::Declared(site.symbol(member));
        }
        let (top, module) = (Site::top_of(site.module), site.module.model);
        if let Some(declaration) = self.principal(&module.scope, name) {
            Binding::Declared(top.symbol(declaration))
        } else if let Some(star) = self.star_name(site.module, name) {
            Binding::Star(star)
        } else if is_builtin(name) {
            Binding::Builtin
        } else {
            module
                .inner_imports
                .named(name)
                .next()
                .map_or(Binding::Unbound, |import| Binding::Declared(top.symbol(import)))
        }
    }

    /// What a dotted name refers to, with imports followed. An alias is a target of its own.
    pub(crate) fn target(&self, site: Site<'p>, expr: &Expr) -> Target<'p> {
        self.follow(site, expr, &mut { FUEL })
    }

    /// What a dotted name refers to, with imports and aliases such as `X = Y` followed.
    pub(crate) fn definition(&self, site: Site<'p>, expr: &Expr) -> Target<'p> {
        self.follow_fully(site, expr, &mut { FUEL })
    }

    /// What `from module import name` gives, with imports followed.
    pub(crate) fn module_member(&self, module: ModuleRef<'p>, name: &str) -> Target<'p> {
        self.member_of_module(module, name, &mut { FUEL })
    }

    pub(crate) fn import_target(&self, import: &Import) -> Target<'p> {
        self.follow_import(import, &mut { FUEL })
    }

    pub(crate) fn through_aliases(&self, target: Target<'p>) -> Target<'p> {
        self.follow_aliases(target, &mut { FUEL })
    }

    fn follow_fully(&self, site: Site<'p>, expr: &Expr, fuel: &mut u32) -> Target<'p> {
        let target = self.follow(site, expr, fuel);
        self.follow_aliases(target, fuel)
    }

    fn follow_aliases(&self, mut target: Target<'p>, fuel: &mut u32) -> Target<'p> {
        while let Target::Symbol(symbol) = target
            && let Some(value) = aliased(symbol.declaration)
        {
            target = match self.follow(symbol.site(), value, fuel) {
                Target::Missing => Target::Opaque,
                found => found,
            };
        }
        target
    }

    fn follow(&self, site: Site<'p>, expr: &Expr, fuel: &mut u32) -> Target<'p> {
        if !spend(fuel) {
            return Target::Opaque;
        }
        match expr {
            Expr::Name(name) => match self.binding(site, name) {
                Binding::Declared(symbol) => self.through_import(symbol, fuel),
                Binding::Star(star) => self.member_of_named(&star.provider, name, fuel),
                Binding::Builtin => self.builtin(name, fuel),
                Binding::Unbound if self.has_hidden_names(site.module) => Target::Opaque,
                Binding::Unbound => Target::Missing,
            },
            Expr::Ref(it) => match it.module.as_str() {
                "builtins" => self.builtin(&it.name, fuel),
                "" => self.project.module(&ModuleName::new(&it.name)).map_or(Target::Opaque, Target::Module),
                _ => self.member_of_named(&it.module, &it.name, fuel),
            },
            Expr::Attribute(owner, name) => match self.follow_fully(site, owner, fuel) {
                Target::Module(module) => self.member_of_module(module, name, fuel),
                Target::Symbol(class) => self.member_of_class(class, name, fuel),
                other => other,
            },
            _ => Target::Opaque,
        }
    }

    fn builtin(&self, name: &str, fuel: &mut u32) -> Target<'p> {
        self.project.builtins().map_or(Target::Opaque, |builtins| self.member_of_module(builtins, name, fuel))
    }

    fn through_import(&self, symbol: Symbol<'p>, fuel: &mut u32) -> Target<'p> {
        let Some(import) = symbol.declaration.as_import() else { return Target::Symbol(symbol) };
        // In a package, `from . import path` gets the submodule even if `path` is rebound later.
        let own = import.name.as_ref().filter(|_| import.module.as_ref() == Some(&symbol.module.name));
        own.and_then(|name| self.submodule(symbol.module, name))
            .map_or_else(|| self.follow_import(import, fuel), Target::Module)
    }

    fn follow_import(&self, import: &Import, fuel: &mut u32) -> Target<'p> {
        match (&import.module, &import.name) {
            (Some(module), Some(name)) => self.member_of_named(module, name, fuel),
            (Some(module), None) => self.project.module(module).map_or(Target::Opaque, Target::Module),
            (None, _) => Target::Missing,
        }
    }

    fn member_of_named(&self, module: &ModuleName, name: &str, fuel: &mut u32) -> Target<'p> {
        self.project.module(module).map_or(Target::Opaque, |module| self.member_of_module(module, name, fuel))
    }

    fn member_of_module(&self, module: ModuleRef<'p>, name: &str, fuel: &mut u32) -> Target<'p> {
        if !spend(fuel) {
            return Target::Opaque;
        }
        match self.module_binding(module, name) {
            Binding::Declared(symbol) => self.through_import(symbol, fuel),
            Binding::Star(star) => self.member_of_named(&star.provider, name, fuel),
            _ => match self.submodule(module, name) {
                Some(submodule) => Target::Module(submodule),
                None if self.has_hidden_names(module) || name.starts_with("__") => Target::Opaque,
                None => Target::Missing,
            },
        }
    }

    pub(crate) fn submodule(&self, package: ModuleRef<'p>, name: &str) -> Option<ModuleRef<'p>> {
        package.is_package.then(|| self.project.module(&package.name.child(name)))?
    }

    /// What binds a name that is imported from a module. `from . import sub` leaves it to the submodule.
    pub(crate) fn module_binding(&self, module: ModuleRef<'p>, name: &str) -> Binding<'p> {
        let is_own_submodule = |import: &Import| {
            import.module.as_ref() == Some(&module.name) && import.name.as_deref() == Some(name)
        };
        match self.principal(&module.model.scope, name) {
            Some(it) if it.is_hidden || it.as_import().is_some_and(is_own_submodule) => Binding::Unbound,
            Some(declaration)
                if !module.is_in_project()
                    && !declaration.guard.environments().overlaps(self.project.supported()) =>
            {
                Binding::Unbound
            }
            // A stub's imports are its own, unless it re-exports them.
            Some(declaration)
                if !module.is_in_project()
                    && module.is_stub
                    && declaration.as_import().is_some_and(|it| !it.is_reexport)
                    && !self.all(module).is_some_and(|all| all.contains(name)) =>
            {
                self.star_name(module, name).map_or(Binding::Unbound, Binding::Star)
            }
            Some(declaration) => Binding::Declared(Site::top_of(module).symbol(declaration)),
            None => self.star_name(module, name).map_or(Binding::Unbound, Binding::Star),
        }
    }

    /// A plain search through the bases: the method resolution order is itself built on this lookup.
    fn member_of_class(&self, symbol: Symbol<'p>, name: &str, fuel: &mut u32) -> Target<'p> {
        let Some(class) = symbol.class().filter(|_| spend(fuel)) else { return Target::Opaque };
        if let Some(member) = self.principal(&class.scope, name) {
            return self.through_import(symbol.inside().symbol(member), fuel);
        }
        for base in &class.bases {
            if let Some(base) = self.follow_fully(symbol.site(), base.head(), fuel).class()
                && let found @ (Target::Symbol(_) | Target::Module(_)) =
                    self.member_of_class(base, name, fuel)
            {
                return found;
            }
        }
        Target::Opaque
    }

    /// The name that a dotted name has outside the project, whatever it is called here. This is how
    /// decorators and special forms are recognised, and it loads no module. `typing_extensions` counts as `typing`.
    pub(crate) fn outside_path<'a>(&self, site: Site<'p>, expr: &'a Expr) -> Option<OutsidePath<'a>>
    where
        'p: 'a,
    {
        let mut path = self.path_of(site, expr, &mut { FUEL })?;
        if let Some(position) = path.iter().position(|part| *part == "typing_extensions") {
            path.drain(..position);
            path[0] = "typing";
        }
        Some(path)
    }

    /// The `X` of `typing.X`.
    pub(crate) fn typing_name<'a>(&self, site: Site<'p>, expr: &'a Expr) -> Option<&'a str>
    where
        'p: 'a,
    {
        match self.outside_path(site, expr)?[..] {
            ["typing", name] => Some(name),
            _ => None,
        }
    }

    fn path_of<'a>(&self, site: Site<'p>, expr: &'a Expr, fuel: &mut u32) -> Option<OutsidePath<'a>>
    where
        'p: 'a,
    {
        if !spend(fuel) {
            return None;
        }
        match expr {
            Expr::Name(name) => self.path_of_binding(self.binding(site, name), name, fuel),
            Expr::Ref(it) => self.path_in(&it.module, Some(&it.name), fuel),
            Expr::Attribute(owner, name) => match self.path_of(site, owner, fuel) {
                Some(mut path) => {
                    path.push(name);
                    Some(path)
                }
                None => match self.follow_fully(site, owner, fuel) {
                    Target::Module(module) => self.path_in(&module.model.name, Some(name), fuel),
                    _ => None,
                },
            },
            _ => None,
        }
    }

    fn path_of_binding<'a>(
        &self,
        binding: Binding<'p>,
        name: &'a str,
        fuel: &mut u32,
    ) -> Option<OutsidePath<'a>>
    where
        'p: 'a,
    {
        match binding {
            Binding::Declared(symbol) => match &symbol.declaration.kind {
                Kind::Import(import) => self.path_in(import.module.as_ref()?, import.name.as_deref(), fuel),
                _ if symbol.is_top_level() && self.inside(&symbol.module.name).is_none() => {
                    self.path_in(&symbol.module.model.name, Some(name), fuel)
                }
                _ => self.path_of(symbol.site(), aliased(symbol.declaration)?, fuel),
            },
            Binding::Star(star) => self.path_in(&star.provider, Some(name), fuel),
            Binding::Builtin => Some(["builtins", name].into_iter().collect()),
            Binding::Unbound => None,
        }
    }

    fn path_in<'a>(
        &self,
        module: &'a ModuleName,
        name: Option<&'a str>,
        fuel: &mut u32,
    ) -> Option<OutsidePath<'a>>
    where
        'p: 'a,
    {
        let Some(module) = self.inside(module) else {
            return Some(module.parts().filter(|part| !part.is_empty()).chain(name).collect());
        };
        let name = name.filter(|_| spend(fuel))?;
        self.path_of_binding(self.module_binding(module, name), name, fuel)
    }

    /// The project's module of this name. Those that checkers give a meaning to keep it, even when they are the project.
    fn inside(&self, module: &ModuleName) -> Option<ModuleRef<'p>> {
        let name = module.as_str();
        let is_special =
            matches!(name, "typing" | "abc" | "enum" | "dataclasses" | "functools" | "collections")
                || name.ends_with("typing_extensions");
        if is_special { None } else { self.project.own_module(name) }
    }
}

/// In a class body, `name: date` never means a field or method called `date`, and `x = x` reads the module's.
fn can_be_referred_to(member: &Declaration) -> bool {
    match &member.kind {
        Kind::Variable(variable) => {
            let mentions_itself = |value: &Expr| value.any(&mut |part| part.is_name(&member.name));
            variable.annotation.as_ref().is_none_or(marks_alias)
                && !variable.value.as_ref().is_some_and(|it| it.is_dotted_name() && mentions_itself(it))
        }
        Kind::Function(_) => false,
        _ => true,
    }
}
