//! The one answer to "may this scope have names that its source does not show, and why?"

use super::{ModuleRef, Resolver, Site, Symbol, Target};
use crate::model::{AllOperation, Class, Declaration, Expr, ModuleName, Opening};

impl<'p> Resolver<'p> {
    /// `None` when a name that the scope does not declare, import or inherit is sure not to exist.
    pub(crate) fn opening(&self, site: Site<'p>) -> Option<Opening> {
        match site.class {
            Some(class) => self.class_opening(class),
            None => self
                .evident_opening(site.module)
                .or_else(|| self.extends_all_blindly(site.module).then_some(Opening::GrownAll))
                .or_else(|| self.imports_own_extension(site.module).then_some(Opening::Extension))
                .or_else(|| self.is_patched(Target::Module(site.module)).then_some(Opening::Setattr)),
        }
    }

    /// The part of a module's answer that takes no name to be resolved, and so can serve resolution.
    pub(super) fn evident_opening(&self, module: ModuleRef<'p>) -> Option<Opening> {
        let reasons = [
            (module.scope.contains("__getattr__"), Opening::GetattrHook),
            (self.has_opaque_stars(module), Opening::UnreadStar),
            (module.scope.is_dynamic || self.is_unread(module), Opening::UnreadFile),
        ];
        module.scope.opening.or(first(reasons))
    }

    /// Whether names that cannot be read are added to a module's `__all__`.
    fn extends_all_blindly(&self, module: ModuleRef<'p>) -> bool {
        module.model.all.iter().any(|it| it.operation == AllOperation::Extend)
            && self.all(module).is_some_and(|all| all.is_partial)
    }

    fn imports_own_extension(&self, package: ModuleRef<'p>) -> bool {
        let is_compiled =
            |it: ModuleRef<'p>| self.project.unit(it).is_some_and(|it| it.path.extension() != Some("py"));
        let is_extension = |name: &ModuleName| {
            name.parent().as_ref() == Some(&package.name)
                // Build tools write a module for the version, which a checkout lacks as well.
                && !name.last().contains("version")
                && self.project.own_module(name.as_str()).is_none_or(is_compiled)
        };
        let imports = package.scope.declarations().iter().filter_map(|it| it.as_import());
        let sources = imports.filter_map(|import| match (import.module.as_ref()?, &import.name) {
            (source, Some(name)) if *source == package.name => Some(source.child(name)),
            (source, _) => Some(source.clone()),
        });
        let deleted = package.traces.deleted_imports.iter();
        let deleted =
            deleted.filter(|(module, _)| module.as_ref().is_none_or(|it| it == package.name.as_str()));
        let mut sources = sources.chain(deleted.map(|(_, name)| package.name.child(name)));
        let mut whole = package.star_imports.iter().map(|it| &it.module).chain(&package.plain_imports);
        package.is_package && (sources.any(|it| is_extension(&it)) || whole.any(is_extension))
    }

    fn class_opening(&self, class: Symbol<'p>) -> Option<Opening> {
        let mro = self.mro(class);
        let is_plain = |it: Target<'p>| it.symbol().is_some_and(|it| self.is_standard(it.module));
        let is_bare = |it: &Class| {
            let is_empty_slots = |it: &Declaration| {
                it.name == "__slots__"
                    && matches!(it.as_variable().and_then(|it| it.value.as_ref()), Some(Expr::Tuple(slots) | Expr::List(slots)) if slots.is_empty())
            };
            it.scope.declarations().iter().all(is_empty_slots)
                && it.instance_attributes.declarations().is_empty()
        };
        let is_empty =
            mro.classes().filter(|it| it.module.is_in_project()).filter_map(Symbol::class).all(is_bare);
        let inherited = mro.classes().find_map(|ancestor| self.own_opening(ancestor));
        let hooks_setattr =
            |it: Symbol<'p>| !it.module.is_stub && it.inside().scope().contains("__setattr__");
        inherited.or(first([
            (mro.has_unknown_base(), Opening::UnreadBase),
            (!self.metaclass(class).is_none_or(is_plain), Opening::Metaclass),
            (is_empty, Opening::Placeholder),
            // Last, as it accounts for no method.
            (mro.classes().any(hooks_setattr), Opening::SetattrHook),
        ]))
    }

    /// Whether a decorator of a class may put another `__init__` in the place of its own.
    pub(crate) fn may_replace_constructor(&self, class: Symbol<'p>) -> bool {
        class.declaration.decorators().iter().filter(|it| !self.is_standard_decorator(class, it)).any(|it| {
            self.definition(class.site(), it.callee()).symbol().is_none_or(|decorator| {
                decorator.module.is_stub
                    || decorator.module.stored_attributes.iter().any(|it| it == "__init__")
                    || decorator.module.traces.patchers.contains(decorator.name())
            })
        })
    }

    fn is_standard_decorator(&self, class: Symbol<'p>, decorator: &Expr) -> bool {
        let path = self.outside_path(class.site(), decorator.callee());
        path.is_some_and(|path| path.first().is_some_and(|root| self.project.is_standard(root)))
    }

    /// What opens a class and all its subclasses.
    fn own_opening(&self, class: Symbol<'p>) -> Option<Opening> {
        let model = class.class()?;
        let defines = |hook| !class.module.is_stub && model.scope.contains(hook);
        let is_unread = |decorator| !self.is_standard_decorator(class, decorator);
        model.scope.opening.or(first([
            (model.scope.contains("__getattr__") || defines("__getattribute__"), Opening::GetattrHook),
            (defines("__init_subclass__"), Opening::SubclassHook),
            (!class.module.is_stub && model.decorators.iter().any(is_unread), Opening::Decorator),
            (self.is_patched(Target::Symbol(class)), Opening::Setattr),
        ]))
    }

    fn is_standard(&self, module: ModuleRef<'p>) -> bool {
        !module.is_in_project() && self.project.is_standard(module.name.as_str())
    }

    /// Whether some module of the project gives it, or its instances, attributes of computed names.
    fn is_patched(&self, target: Target<'p>) -> bool {
        let find = || {
            let mut found = Vec::new();
            for module in (0..self.project.units().len()).map(|index| self.project.module_at(index)) {
                let (site, traces) = (Site::top_of(module), &module.model.traces);
                let is_patcher = |callee| {
                    let function = self.definition(site, callee).symbol();
                    function.is_some_and(|it| it.module.traces.patchers.contains(it.name()))
                };
                let handed = traces.handed.iter().filter(|(callee, _)| is_patcher(callee)).map(|it| &it.1);
                found.extend(traces.patched.iter().chain(handed).map(|it| self.definition(site, it.head())));
            }
            found.retain(|it| {
                matches!(it, Target::Module(_)) || it.class().is_some_and(|it| it.module.is_in_project())
            });
            found
        };
        self.patched.get_or_init(find).contains(&target)
    }
}

fn first<const N: usize>(reasons: [(bool, Opening); N]) -> Option<Opening> {
    reasons.into_iter().find_map(|(holds, opening)| holds.then_some(opening))
}
