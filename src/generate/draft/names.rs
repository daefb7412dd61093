//! Binds each name that a source wrote: to a declaration that comes along, or to an import.

use smallvec::SmallVec;

use super::context::Context;
use super::exports::imported_reference;
use super::{Demand, Draft, variable};
use crate::config::UnionStyle;
use crate::diagnostics::codes::generate::UNDEFINED_NAME;
use crate::generate::stub::ImportLine;
use crate::infer::{Assigned, modern_typing_name};
use crate::model::{Declaration, Environments, Expr, Import, Known, ModuleName, Name, Ref};
use crate::resolve::{Binding, Site, Symbol, Target};

fn with_attributes(root: Expr, attributes: &[&Name]) -> Expr {
    attributes.iter().fold(root, |owner, name| owner.attribute(name))
}

impl<'p> Draft<'p> {
    /// Binds a name of our own making, at the top level.
    pub(super) fn global(&mut self, name: &Expr) -> Expr {
        self.own(Context { site: self.top(), symbol: None, is_written: false }, name)
    }

    /// Binds a name of our own making.
    pub(super) fn own(&mut self, context: Context<'p>, name: &Expr) -> Expr {
        self.dotted_name(context.quiet(), name).unwrap_or(Expr::Ellipsis)
    }

    /// A dotted name as the stub spells it, or `None` if nothing binds it.
    pub(super) fn dotted_name(&mut self, context: Context<'p>, expr: &Expr) -> Option<Expr> {
        let mut attributes: SmallVec<[&Name; 4]> = SmallVec::new();
        let mut root = expr;
        while let Expr::Attribute(owner, name) = root {
            attributes.insert(0, name);
            root = owner;
        }
        if matches!(root, Expr::Name(name) if context.is_type_parameter(name) || self.alias_variables.contains(name))
        {
            return Some(expr.clone());
        }
        // In a class, a member that holds a value is not what a type's name means.
        let member = match root {
            Expr::Name(name)
                if context.site.class.is_some()
                    && let Binding::Declared(member) = self.infer.binding(context.site, name) =>
            {
                let is_type = member.class().is_some()
                    || self.infer.is_enum_member(member)
                    || self.infer.assigned(member) != Assigned::Value;
                Some(member).filter(|it| it.owner().is_some() && is_type && context.symbol != Some(member))
            }
            _ => None,
        };
        if let Some(member) = member {
            self.note_member(member);
            self.note_members(context.site, expr);
            return Some(expr.clone());
        }
        // Where the usual name is taken, the source's own spelling reads better than a new alias.
        let is_preferred = |it: &Ref| {
            matches!(root, Expr::Ref(_))
                || it.module.as_str() == "builtins"
                || expr.is_name(&it.name)
                || self.can_import(context, it)
        };
        if let Some(canonical) = self.canonical_name(expr).filter(is_preferred) {
            return Some(self.reference(context, &canonical));
        }
        // The members of a value are not in any stub.
        if let Expr::Attribute(owner, _) = expr
            && self.infer.definition(self.top(), owner).symbol().is_some_and(|it| {
                it.module.is_in_project()
                    && it.class().is_none()
                    && self.infer.assigned(it) == Assigned::Value
            })
        {
            return None;
        }
        let bound = match root {
            Expr::Ref(target) => with_attributes(self.reference(context, target), &attributes),
            Expr::Name(name) => self.source_name(context, name, &attributes)?,
            _ => return None,
        };
        self.note_members(self.top(), expr);
        Some(bound)
    }

    /// The names of `typing` and `collections.abc` are written one way, however the source reaches them.
    pub(super) fn canonical_name(&self, expr: &Expr) -> Option<Ref> {
        let modern = match self.infer.outside_path(self.top(), expr)?[..] {
            _ if matches!(expr, Expr::Ref(it) if it.module.as_str() == "typing_extensions") => return None,
            // It is imported under another name, so as not to be taken for the builtin.
            ["collections", "abc", "Set"] => return None,
            // The project's own name for it tells a reader more.
            ref path if Known::at_path(path) == Some(Known::Any) && self.is_own_alias(expr) => return None,
            ["collections", "abc", name] => Expr::abc(name),
            ["typing", name] if self.settings.union_style == UnionStyle::Modern => modern_typing_name(name),
            ["typing", name] => Expr::typing(name),
            // It is `OSError` on Windows, and checkers know it nowhere else.
            ref path if Known::at_path(path) == Some(Known::WindowsError) => Expr::builtin("OSError"),
            ["builtins", name] if !matches!(expr, Expr::Name(own) if own != name) => Expr::builtin(name),
            _ => return None,
        };
        if let Expr::Ref(target) = modern { Some(target) } else { None }
    }

    fn is_own_alias(&self, expr: &Expr) -> bool {
        self.infer.target(self.top(), expr).symbol().is_some_and(|it| it.module.is_in_project())
    }

    /// `Outer._Inner` needs the private member to be in its class's stub.
    fn note_members(&mut self, site: Site<'p>, mut expr: &Expr) {
        while let Expr::Attribute(owner, _) = expr {
            if let Some(member) = self.infer.target(site, expr).symbol().filter(|it| it.owner().is_some()) {
                self.note_member(member);
            }
            expr = owner;
        }
    }

    fn note_member(&mut self, member: Symbol<'p>) {
        if !member.name().starts_with('_') && self.infer.assigned(member) != Assigned::Renaming {
            return;
        }
        if member.module == self.module {
            self.require_member(&member.top.name, member.name());
        } else if let Some(unit) = self.infer.project.unit_index(member.module) {
            self.demands.push(Demand {
                unit,
                name: member.top.name.clone(),
                member: Some(member.name().clone()),
            });
        }
    }

    pub(super) fn source_name(
        &mut self,
        context: Context<'p>,
        name: &Name,
        attributes: &[&Name],
    ) -> Option<Expr> {
        let root = match self.infer.binding(self.top(), name) {
            Binding::Declared(symbol) => match symbol.declaration.as_import() {
                Some(import) if symbol.namesakes().all(|it| it.declaration.as_import().is_some()) => {
                    return self.imported_name(context, symbol, import, attributes);
                }
                _ if self.infer.is_compiled_away(symbol) => return None,
                _ => self.own_name(context, name),
            },
            Binding::Star(star) if star.is_in_stubs && !context.hides(name) => {
                self.demand(&star.provider, name);
                Expr::Name(name.clone())
            }
            Binding::Star(star) => {
                self.reference(context, &Ref { module: star.provider.clone(), name: name.clone() })
            }
            Binding::Builtin => {
                self.reference(context, &Ref { module: ModuleName::new("builtins"), name: name.clone() })
            }
            Binding::Unbound => self.unbound_name(context, name)?,
        };
        Some(with_attributes(root, attributes))
    }

    fn unbound_name(&mut self, context: Context<'p>, name: &Name) -> Option<Expr> {
        // A nested class that names itself or a sibling, or a package that names its submodule.
        let nested = context
            .enclosing()
            .filter_map(|it| self.infer.own_member(it, name))
            .find(|it| it.class().is_some());
        let submodule =
            self.infer.submodule(self.module, name).map(|_| Expr::reference(self.module.name.as_str(), name));
        if let Some(known) = nested.and_then(|class| self.infer.reference_to(class)).or(submodule) {
            return self.dotted_name(context.quiet(), &known);
        }
        if self.required.contains(name) || (context.is_written && self.import_from_foreign_stars(name)) {
            return Some(Expr::Name(name.clone()));
        }
        if let Some(symbol) =
            context.symbol.filter(|_| context.is_written && !self.infer.has_hidden_names(self.module))
        {
            let diagnostic = self.diagnostic(
                &UNDEFINED_NAME,
                symbol.declaration.name_range,
                format!("`{name}` is not defined, so the stub leaves it blank"),
                format!("import or define `{name}` in this module"),
            );
            self.diagnostics
                .push(diagnostic.symbol(symbol.path()).cause(format!("{}.{name}", self.module.name)));
        }
        None
    }

    /// One of the module's own declarations. Where a member hides it, it gets a second name.
    pub(super) fn own_name(&mut self, context: Context<'p>, name: &Name) -> Expr {
        self.require(name);
        if !context.hides(name) {
            return Expr::Name(name.clone());
        }
        self.second_name(context, name)
    }

    /// Another way to write a top-level name of the stub, for a class in which a member hides it.
    pub(super) fn second_name(&mut self, context: Context<'p>, name: &Name) -> Expr {
        if matches!(self.infer.binding(self.top(), name), Binding::Builtin) {
            return self.own(context, &Expr::reference("", "builtins")).attribute(name);
        }
        let value = Expr::Name(name.clone());
        let is_ours = |draft: &Self, alias: &str| {
            draft
                .helpers
                .get(alias)
                .and_then(|it| it.1.as_variable())
                .is_some_and(|it| it.value.as_ref() == Some(&value))
        };
        let alias = self.private_name(context, name, is_ours);
        let position = self
            .module
            .scope
            .named(name)
            .next_back()
            .map_or(0, |it| super::position_of(self.top().symbol(it)));
        self.helpers.insert(
            alias.clone(),
            (position + 1, Declaration::new(alias.clone(), variable(None, Some(value)))),
        );
        Expr::Name(alias)
    }

    /// `_name`, or `_name2` and so on: the first that is free, or that already has the wanted meaning.
    pub(super) fn private_name(
        &self,
        context: Context<'p>,
        name: &str,
        is_ours: impl Fn(&Self, &str) -> bool,
    ) -> Name {
        let stem = name.trim_start_matches('_');
        let mut candidates =
            (1..).map(|count| if count == 1 { format!("_{stem}") } else { format!("_{stem}{count}") });
        let is_free = |it: &str| {
            matches!(self.infer.binding(self.top(), it), Binding::Unbound)
                && self.imports.of(it).is_empty()
                && !self.helpers.contains_key(it)
        };
        Name::new(
            candidates
                .find(|it| !context.hides(it) && (is_ours(self, it) || is_free(it)))
                .unwrap_or_default(),
        )
    }

    /// A name that the source imports, with the attributes that follow it.
    pub(super) fn imported_name(
        &mut self,
        context: Context<'p>,
        symbol: Symbol<'p>,
        import: &Import,
        attributes: &[&Name],
    ) -> Option<Expr> {
        let line = self.checked_import(symbol, import)?;
        let name = symbol.name();
        let is_plain = line.name.is_none() && line.alias.is_none();
        let (mut module, mut submodules, mut needs_more) = (self.infer.import_target(import), 0, false);
        while let (Target::Module(package), Some(attribute)) = (module, attributes.get(submodules)) {
            module = self.infer.module_member(package, attribute);
            let is_bound = !matches!(self.infer.module_binding(package, attribute), Binding::Unbound);
            match module {
                Target::Module(_) if !is_bound => needs_more = true,
                Target::Missing => {
                    self.report_unresolved(
                        context.symbol.unwrap_or(symbol).declaration.name_range,
                        &package.name,
                        Some(attribute),
                    );
                    return None;
                }
                _ if needs_more
                    && is_plain
                    && !context.hides(name)
                    && package
                        .name
                        .as_str()
                        .split('.')
                        .skip(1)
                        .eq(attributes[..submodules].iter().map(|it| it.as_str())) =>
                {
                    self.demand(&package.name, attribute);
                    self.imports.add(
                        ImportLine {
                            guard: line.guard.clone(),
                            ..ImportLine::new(package.name.clone(), None)
                        }
                        .unless_needed_in(context.environments()),
                    );
                    return Some(with_attributes(Expr::Name(name.clone()), attributes));
                }
                // A submodule is an attribute of its package only once it has been imported.
                _ if needs_more => {
                    return Some(with_attributes(
                        self.reference(
                            context,
                            &Ref { module: package.name.clone(), name: (*attribute).clone() },
                        ),
                        &attributes[submodules + 1..],
                    ));
                }
                _ => self.demand(&package.name, attribute),
            }
            submodules += 1;
        }
        // The name may end at a submodule that only some other module imported.
        if let Target::Module(submodule) = module
            && needs_more
        {
            return self.dotted_name(context, &imported_reference(&submodule.name, None));
        }
        if context.hides(name) {
            let Expr::Ref(target) = imported_reference(&line.module, line.name.as_ref()) else { return None };
            return Some(with_attributes(self.import_under_new_name(context, &target), attributes));
        }
        if is_plain && let Some(longer) = self.longest_plain_import(name, attributes) {
            self.imports.add(ImportLine { module: longer, ..line }.unless_needed_in(context.environments()));
        } else {
            self.repeat_import(context, symbol, line);
        }
        Some(with_attributes(Expr::Name(name.clone()), attributes))
    }

    /// The `import a.b` of the source that `a.b.C` relies on.
    fn longest_plain_import(&self, root: &Name, attributes: &[&Name]) -> Option<ModuleName> {
        let prefixes = attributes.iter().scan(ModuleName::new(root), |module, name| {
            *module = module.child(name);
            Some(module.clone())
        });
        prefixes.filter(|it| self.module.plain_imports.binary_search(it).is_ok()).last()
    }

    /// Repeats the source's imports of a name: in their branches if those cover the use, else just the one.
    fn repeat_import(&mut self, context: Context<'p>, symbol: Symbol<'p>, line: ImportLine) {
        if self.exported.contains(symbol.name()) && self.module.scope.contains(symbol.name()) {
            return;
        }

        if line.guard.is_empty()
            || (symbol.namesakes().count() < 2 && !symbol.environments().covers(context.environments()))
        {
            return self.add_import(line.unless_needed_in(Environments::ALL));
        }
        for namesake in symbol.namesakes() {
            if let Some(line) =
                namesake.declaration.as_import().and_then(|import| self.checked_import(namesake, import))
            {
                self.add_import(line);
            }
        }
    }
}

impl ImportLine {
    /// Lifts the import out of its branch if it is also needed outside it.
    fn unless_needed_in(self, needed: Environments) -> Self {
        if self.guard.environments().covers(needed) {
            self
        } else {
            Self { guard: crate::model::Guard::default(), ..self }
        }
    }
}
