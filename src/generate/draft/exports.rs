//! Decides which names a module's stub offers, and makes each one importable from it.

use super::{Demand, Draft, is_dunder, position_of, variable};
use crate::diagnostics::codes::generate::{COMPUTED_ALL, UNDEFINED_EXPORT};
use crate::generate::stub::ImportLine;
use crate::model::{Declaration, Expr, Function, Import, Kind, ModuleName, Name, Parameter, ParameterKind};
use crate::resolve::{Binding, Project, Resolver, Symbol};

/// Every module has these, so a stub need not say so.
const IMPLICIT: [&str; 13] = [
    "__all__",
    "__annotations__",
    "__builtins__",
    "__cached__",
    "__dir__",
    "__doc__",
    "__file__",
    "__loader__",
    "__metaclass__",
    "__name__",
    "__package__",
    "__path__",
    "__spec__",
];

/// What hand-written stubs import from the project's modules, as far as their sources have it.
pub(crate) fn demands_of_stubs(project: &Project) -> Vec<Demand> {
    let resolver = Resolver::new(project);
    let needs = project.units().iter().flat_map(|unit| &unit.module.stub_needs);
    let demand = |need: &crate::model::Ref| {
        let module = project.own_module(need.module.as_str())?;
        let is_bound = !matches!(resolver.module_binding(module, &need.name), Binding::Unbound);
        is_bound.then_some(Demand {
            unit: project.unit_index(module)?,
            name: need.name.clone(),
            member: None,
        })
    };
    needs.filter_map(demand).collect()
}

impl Demand {
    /// The name, unless it is a member that is wanted.
    pub(crate) fn of_export(&self) -> Option<&Name> {
        self.member.is_none().then_some(&self.name)
    }
}

impl<'p> Draft<'p> {
    pub(super) fn export_public_names(&mut self) {
        let module = self.module.model;
        self.keep_own_stars();
        let all = self.infer.all(self.module);
        let is_complete = all.is_some_and(|all| !all.is_partial);
        let range = module.all.first().map(|edit| edit.range).unwrap_or_default();
        if let Some(all) = all {
            let (listed, missing): (Vec<_>, Vec<_>) =
                all.names.iter().cloned().partition(|(name, _)| self.exists(name));
            for (name, _) in missing {
                let diagnostic = self.diagnostic(
                    &UNDEFINED_EXPORT,
                    range,
                    format!("`__all__` lists `{name}`, which the module does not have"),
                    "define it, or take it off the list",
                );
                self.diagnostics.push(diagnostic.symbol(name.as_str()));
            }
            if is_complete {
                self.all = Some(listed.clone());
            } else {
                let remedy = "write the list out, or set `execution-mode = \"auto\"`";
                self.diagnostics.push(self.diagnostic(
                    &COMPUTED_ALL,
                    range,
                    "`__all__` is computed, so the stub offers every public name".to_owned(),
                    remedy,
                ));
            }
            let is_declared = |name: &&Name| !IMPLICIT.contains(&name.as_str());
            listed.iter().map(|(name, _)| name).filter(is_declared).for_each(|name| self.export(name));
        }

        let is_limited = is_complete && self.settings.respect_all;
        for declaration in module.scope.declarations() {
            let name = &declaration.name;
            let is_offered =
                !is_limited || is_dunder(name) || (self.settings.include_private && name.starts_with('_'));
            let is_public = match &declaration.kind {
                Kind::Import(import) if import.is_reexport => true,
                Kind::Import(import) => {
                    is_offered && self.is_public(name) && self.infer.is_reexport(self.module, import)
                }
                Kind::Variable(variable) if variable.is_scratch => false,
                _ => is_offered && self.is_public(name),
            };
            if is_public
                && !IMPLICIT.contains(&name.as_str())
                && !self.infer.is_compiled_away(self.top().symbol(declaration))
            {
                self.export(name);
            }
        }
        if !is_limited {
            self.infer.names_of_dropped_stars(self.module).into_iter().for_each(|name| self.export(name));
        }
        if module.is_package && !is_limited {
            let children = module.plain_imports.iter().filter_map(|it| {
                it.as_str().strip_prefix(module.name.as_str())?.strip_prefix('.')?.split('.').next()
            });
            for child in children.filter(|it| !it.starts_with('_') && !module.scope.contains(it)) {
                self.export_submodule(&Name::new(child));
            }
        }
        for alias in module.sig_aliases.iter().filter_map(|it| crate::docstring::parse_sig_alias(&it.text)) {
            self.require(&Name::new(alias.0));
        }
    }

    fn keep_own_stars(&mut self) {
        for star in &self.module.model.star_imports {
            if self.is_missing_module(&star.module) {
                self.report_unresolved(star.range, &star.module, None);
                self.declare_partial();
            } else if self.infer.keeps_star(self.module, &star.module) {
                self.imports.add_star(star);
            }
        }
    }

    /// A module-level `__getattr__` tells checkers that the stub does not list every name.
    fn declare_partial(&mut self) {
        let name = Name::new_static("__getattr__");
        if self.module.scope.contains(&name) {
            return;
        }
        let parameter = Parameter {
            annotation: Some(self.global(&Expr::builtin("str"))),
            ..Parameter::new(Name::new_static("name"), ParameterKind::Ordinary)
        };
        let function = Function {
            parameters: vec![parameter],
            returns: Some(self.global(&Expr::incomplete())),
            ..Function::default()
        };
        self.helpers
            .insert(name.clone(), (usize::MAX, Declaration::new(name, Kind::Function(Box::new(function)))));
    }

    fn exists(&self, name: &Name) -> bool {
        ruff_python_stdlib::identifiers::is_identifier(name)
            && (self.module.scope.named(name).any(|it| !it.is_hidden)
                || self.infer.star_name(self.module, name).is_some()
                || self.infer.submodule(self.module, name).is_some()
                || self.infer.has_hidden_names(self.module)
                || is_dunder(name))
    }

    pub(super) fn is_listed(&self, name: &str) -> bool {
        self.all.is_some() && self.infer.all(self.module).is_some_and(|all| all.contains(name))
    }

    /// Makes `from this_module import name` work.
    pub(super) fn export(&mut self, name: &Name) {
        if !self.exported.insert(name.clone()) {
            return;
        }
        let site = self.top();
        let symbols: Vec<Symbol<'p>> = site.scope().named(name).map(|it| site.symbol(it)).collect();
        if symbols.iter().any(|it| it.declaration.as_import().is_none()) {
            return self.require(name);
        }
        if !symbols.is_empty() {
            self.imports.forget(name);
            for symbol in symbols {
                let stand_in =
                    symbol.declaration.as_import().and_then(|import| self.reexport(symbol, import));
                self.declared
                    .entry(name.clone())
                    .or_default()
                    .extend(stand_in.map(|it| (position_of(symbol), it)));
            }
            return;
        }
        match self.infer.module_binding(self.module, name) {
            Binding::Star(star) => {
                self.demand(&star.provider, name);
                if !star.is_in_stubs {
                    self.imports.forget(name);
                    let alias = (!self.is_listed(name)).then(|| name.clone());
                    self.imports.add(ImportLine { alias, ..self.import_of(&star.provider, name) });
                }
            }
            _ if self.infer.submodule(self.module, name).is_some() => {
                if self.is_listed(name) {
                    self.export_submodule(name);
                } else {
                    // Importing it needs no help, but it may yet be wanted as an attribute.
                    self.exported.remove(name);
                }
            }
            _ if self.required.contains(name) || self.import_from_foreign_stars(name) => {}
            _ => {
                // A package that loads its names lazily often imports them inside `__getattr__`.
                let lazy = self
                    .module
                    .model
                    .inner_imports
                    .named(name)
                    .next()
                    .and_then(|it| Some((site.symbol(it), it.as_import()?)));
                let stand_in = match lazy {
                    Some((symbol, import)) => self.reexport(symbol, import),
                    None => Some(Declaration::new(
                        name.clone(),
                        variable(Some(self.global(&Expr::incomplete())), None),
                    )),
                };
                self.declared.entry(name.clone()).or_default().extend(stand_in.map(|it| (usize::MAX, it)));
            }
        }
    }

    fn export_submodule(&mut self, name: &Name) {
        if self.infer.submodule(self.module, name).is_some()
            && self.infer.star_name(self.module, name).is_none()
        {
            let alias = (!self.is_listed(name)).then(|| name.clone());
            self.imports.forget(name);
            self.imports.add(ImportLine {
                alias,
                is_relative: true,
                ..ImportLine::new(self.module.name.clone(), Some(name.clone()))
            });
        }
    }

    /// Re-exports an import. Gives the declaration that must stand in for it, if any.
    pub(super) fn reexport(&mut self, symbol: Symbol<'p>, import: &Import) -> Option<Declaration> {
        let name = symbol.name();
        let stand_in = |kind| Some(Declaration { type_ignore: None, ..super::in_place_of(symbol, kind) });
        let Some(mut line) = self.checked_import(symbol, import) else {
            return stand_in(variable(Some(self.global(&Expr::incomplete())), None));
        };
        if !self.is_listed(name) {
            if line.alias.is_some() {
                // No checker takes `import a as b` for a re-export.
                let target = imported_reference(&line.module, line.name.as_ref());
                return stand_in(variable(None, Some(self.global(&target))));
            }
            line.alias = Some(name.clone());
        }
        self.add_import(line);
        None
    }

    /// Asks another module's stub to offer a name.
    pub(super) fn demand(&mut self, module: &ModuleName, name: &Name) {
        let project = self.infer.project;
        if let Some(unit) = project.own_module(module.as_str()).and_then(|module| project.unit_index(module))
        {
            self.demands.push(Demand { unit, name: name.clone(), member: None });
        }
    }
}

/// What `from module import name`, or `import module`, refers to.
pub(super) fn imported_reference(module: &ModuleName, name: Option<&Name>) -> Expr {
    match (name, module.parent()) {
        (Some(name), _) => Expr::reference(module.as_str(), name),
        (None, Some(parent)) => Expr::reference(parent.as_str(), module.last()),
        (None, None) => Expr::reference("", module.as_str()),
    }
}
