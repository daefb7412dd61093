//! Finds the type that a name in a docstring means.

use rustc_hash::FxHashMap;

use super::aliases::is_class_like;
use super::portable::modern_typing_name;
use super::{Assigned, Inference};
use crate::docstring::{everyday_word, parse_sig_alias};
use crate::model::{Expr, Known, parse_annotation};
use crate::resolve::{Binding, Site, Symbol, Target};

/// What a package as a whole makes of a name. Keys start with the top-level package.
#[derive(Default)]
pub(super) struct ProjectNames<'p> {
    classes: FxHashMap<(&'p str, &'p str), Vec<Symbol<'p>>>,
    /// The modules that it imports anywhere, by the name that it gives them.
    imported: FxHashMap<(&'p str, &'p str), &'p str>,
    /// The module and name of each `from module import name`.
    foreign: rustc_hash::FxHashSet<(&'p str, &'p str, &'p str)>,
    pub base_names: rustc_hash::FxHashSet<&'p str>,
}

/// Where the names of a docstring are looked up.
#[derive(Clone, Copy)]
pub(super) struct NameScope<'p> {
    pub site: Site<'p>,
    /// The function, whose own type parameters count too.
    pub function: Option<Symbol<'p>>,
    /// The text is written as an annotation, so whatever the module imports is a type if it says so.
    pub is_exact: bool,
}

impl<'p> NameScope<'p> {
    pub(super) fn at(site: Site<'p>) -> Self {
        Self { site, function: None, is_exact: false }
    }

    pub(super) fn of(symbol: Symbol<'p>) -> Self {
        let site = if symbol.class().is_some() { symbol.inside() } else { symbol.site() };
        Self { function: symbol.function().map(|_| symbol), ..Self::at(site) }
    }

    /// Whether `name` is in the brackets of the function or its class.
    fn has_type_parameter(self, name: &str) -> bool {
        let of_function =
            self.function.and_then(Symbol::function).into_iter().flat_map(|it| &it.type_parameters);
        let of_class = self.site.class.and_then(Symbol::class).into_iter().flat_map(|it| &it.type_parameters);
        of_function.chain(of_class).any(|it| it.name == name && it.stars.is_empty())
    }
}

/// Classes of the standard library that prose names without their module.
fn well_known_module(name: &str) -> Option<&'static str> {
    Some(match name {
        "datetime" | "date" | "timedelta" | "tzinfo" | "timezone" => "datetime",
        "Path" | "PurePath" => "pathlib",
        "PathLike" => "os",
        "Decimal" => "decimal",
        "Fraction" => "fractions",
        "UUID" => "uuid",
        "defaultdict" | "deque" => "collections",
        "BytesIO" | "StringIO" | "TextIOWrapper" | "BufferedReader" => "io",
        "Logger" | "LogRecord" => "logging",
        "Thread" => "threading",
        "socket" => "socket",
        "SSLContext" => "ssl",
        "Popen" => "subprocess",
        "ArgumentParser" => "argparse",
        "Enum" => "enum",
        "ModuleType" | "TracebackType" | "FrameType" => "types",
        _ => return None,
    })
}

/// What a name of `typing` means in a type, unless it is a function or makes classes.
fn typing_type(name: &str) -> Option<Expr> {
    use Known::*;
    let modern = modern_typing_name(name);
    let is_type = match modern.known() {
        Some(
            Any | Optional | Union | Literal | Annotated | Final | ClassVar | Concatenate | TypeGuard
            | TypeIs | Io | TextIo | BinaryIo | NoReturn | Never | SelfType | LiteralString | AbstractSet,
        ) => true,
        Some(known) => known.home().0 != "typing",
        // The protocols, which mean nothing special to a checker.
        None => matches!(
            name,
            "ContextManager" | "SupportsInt" | "SupportsFloat" | "SupportsIndex" | "SupportsBytes"
        ),
    };
    is_type.then_some(modern)
}

/// Whether this is `TypeGuard[...]` or `TypeIs[...]`, which only a function can return.
pub(super) fn is_guard(ty: &Expr) -> bool {
    matches!(ty.head().known(), Some(Known::TypeGuard | Known::TypeIs))
}

fn dotted(name: &str) -> Option<Expr> {
    let mut parts = name.split('.');
    let is_name = name.split('.').all(ruff_python_stdlib::identifiers::is_identifier);
    let first = Expr::name(parts.next().filter(|_| is_name)?);
    Some(parts.fold(first, Expr::attribute))
}

impl<'p> Inference<'p> {
    pub(super) fn documented_name(&self, scope: NameScope<'p>, name: &str) -> Option<Expr> {
        let site = scope.site;
        if scope.has_type_parameter(name) {
            return Some(Expr::name(name));
        }
        if let Some(mapped) = self.mapped_name(site, name) {
            return Some(mapped);
        }
        if let Some(suffix) = name.strip_prefix('.') {
            return self
                .name_in_module(scope, suffix)
                .or_else(|| self.unique_class(site, suffix))
                .or_else(|| self.documented_name(scope, suffix.trim_start_matches('.')));
        }
        if let Some(found) = self.name_in_module(scope, name) {
            return Some(found);
        }
        if name.contains('.') {
            return self.absolute_name(site, name).or_else(|| self.unique_class(site, name));
        }
        let builtin = || {
            self.definition(site, &Expr::builtin(name))
                .class()
                .filter(|_| ruff_python_stdlib::builtins::is_python_builtin(name, 10, false))
                .map(|_| Expr::builtin(name))
        };
        let well_known = || well_known_module(name).map(|module| Expr::reference(module, name));
        if name.starts_with(char::is_lowercase) {
            return everyday_word(name)
                .or_else(builtin)
                .or_else(well_known)
                .or_else(|| self.unique_class(site, name));
        }
        builtin().or_else(|| typing_type(name)).or_else(|| self.unique_class(site, name)).or_else(|| {
            self.classes_named(site, name).is_empty().then(|| well_known().or_else(|| everyday_word(name)))?
        })
    }

    /// The user's `type-map`, whose values are types with their names in full.
    pub(super) fn mapped_name(&self, site: Site<'p>, name: &str) -> Option<Expr> {
        let map = &self.settings(site.module)?.type_map;
        if map.is_empty() {
            return None;
        }
        let by_prefix = || {
            name.rmatch_indices('.').find_map(|(at, _)| {
                Some(map.get(&format!("{}.*", &name[..at]))?.replace('*', &name[at + 1..]))
            })
        };
        let mut ty = parse_annotation(&map.get(name).cloned().or_else(by_prefix)?)?;
        self.qualify_mapped(site, &mut ty)?;
        Some(ty)
    }

    fn qualify_mapped(&self, site: Site<'p>, ty: &mut Expr) -> Option<()> {
        match ty {
            Expr::Attribute(module, name) => {
                let written = Expr::reference(&module.to_string(), name);
                *ty = self.absolute_name(site, &ty.to_string()).unwrap_or(written);
            }
            Expr::Name(name) if self.is_builtin(Site::top_of(site.module), name) => *ty = Expr::builtin(name),
            Expr::Name(name) => {
                *ty = self
                    .name_in_module(NameScope::at(site), name)
                    .or_else(|| typing_type(name))
                    .or_else(|| self.unique_class(site, name))?
            }
            _ => {
                let mut is_complete = Some(());
                ty.for_each_child_mut(|child| {
                    is_complete = is_complete.and(self.qualify_mapped(site, child))
                });
                is_complete?;
            }
        }
        Some(())
    }

    fn name_in_module(&self, scope: NameScope<'p>, name: &str) -> Option<Expr> {
        let (site, root) = (scope.site, name.split('.').next()?);
        match self.binding(site, root) {
            Binding::Builtin => return None,
            Binding::Unbound => {
                let is_sig_alias = site
                    .module
                    .sig_aliases
                    .iter()
                    .any(|it| parse_sig_alias(&it.text).is_some_and(|(alias, _)| alias == name));
                return is_sig_alias.then(|| Expr::reference(site.module.name.as_str(), name));
            }
            _ => {}
        }
        let expr = dotted(name)?;
        if self.known(site, &expr) == Some(Known::AnyStr) {
            return Some(expr).filter(|_| name == root);
        }
        if let Some(name) = self.typing_name(site, &expr) {
            return typing_type(name);
        }
        match self.target(site, &expr) {
            Target::Symbol(symbol) if self.is_type_variable(symbol) => Some(expr).filter(|_| name == root),
            Target::Symbol(symbol) => self.type_named_by(symbol),
            Target::Opaque if scope.is_exact => self.written_reference(site, &expr),
            Target::Opaque => self.vouched_reference(site, &expr),
            _ => None,
        }
    }

    /// A class of a package that is not read. Prose gets such names wrong, so the project's code must import it too.
    fn vouched_reference(&self, site: Site<'p>, name: &Expr) -> Option<Expr> {
        let reference =
            self.written_reference(site, name).filter(|_| name.last_name().is_some_and(is_class_like))?;
        let Expr::Ref(target) = &reference else { return None };
        // Code names these through `np.` or `pd.` alone, if at all, and they are sure to exist.
        let needs_no_import = matches!(
            (target.module.as_str(), target.name.as_str()),
            ("numpy", "ndarray")
                | ("pandas", "DataFrame" | "Series" | "Index" | "Timestamp")
                | ("torch", "Tensor")
        );
        let foreign: &rustc_hash::FxHashSet<(&str, &str, &str)> = &self.project_names().foreign;
        (needs_no_import
            || foreign.contains(&(site.module.name.root(), target.module.as_str(), target.name.as_str())))
        .then_some(reference)
    }

    fn is_type_variable(&self, symbol: Symbol<'p>) -> bool {
        let call = symbol.declaration.as_variable().and_then(|it| it.value.as_ref()?.as_call());
        call.is_some_and(|call| self.known(symbol.site(), &call.callee) == Some(Known::TypeVar))
    }

    fn type_named_by(&self, symbol: Symbol<'p>) -> Option<Expr> {
        match self.assigned(symbol) {
            _ if symbol.class().is_some() => self.reference_to(symbol),
            // A class-level `factory = dict` is a variable, and `text_type = str` is best written `str`.
            Assigned::Renaming if symbol.owner().is_none() => {
                self.reference_to(self.through_aliases(Target::Symbol(symbol)).class().unwrap_or(symbol))
            }
            Assigned::Alias | Assigned::TypeCall | Assigned::ClassCall => self.reference_to(symbol),
            _ => None,
        }
    }

    /// A dotted name that starts at a module, which this one need not import.
    fn absolute_name(&self, site: Site<'p>, name: &str) -> Option<Expr> {
        let (root, rest) = name.split_once('.')?;
        if matches!(root, "typing" | "typing_extensions") {
            return typing_type(rest);
        }
        let imported = self.project_names().imported.get(&(site.module.model.name.root(), root)).copied();
        let module = imported.unwrap_or(root);
        let start = module
            .rsplit_once('.')
            .map_or_else(|| Expr::reference("", module), |(parent, last)| Expr::reference(parent, last));
        dotted(rest)?;
        let expr = rest.split('.').fold(start, Expr::attribute);
        match self.target(site, &expr) {
            Target::Symbol(symbol) if symbol.module.name.as_str() == "typing" => typing_type(symbol.name()),
            Target::Symbol(symbol) => self.type_named_by(symbol),
            Target::Opaque if imported.is_some() => self.vouched_reference(site, &expr),
            _ => None,
        }
    }

    fn classes_named(&self, site: Site<'p>, name: &str) -> Vec<Symbol<'p>> {
        let root = site.module.model.name.root();
        // The map's keys live as long as the project, and `name` does not.
        let classes: &FxHashMap<(&str, &str), Vec<Symbol<'p>>> = &self.project_names().classes;
        classes.get(&(root, name)).cloned().unwrap_or_default()
    }

    /// The one class of this package with this name, or whose module has every part of this dotted name.
    fn unique_class(&self, site: Site<'p>, name: &str) -> Option<Expr> {
        let (prefix, last) = name.rsplit_once('.').unwrap_or(("", name));
        let mut candidates = self.classes_named(site, last);
        candidates.retain(|class| {
            prefix
                .split('.')
                .all(|part| part.is_empty() || class.module.name.as_str().split('.').any(|it| it == part))
        });
        match candidates[..] {
            [only] => self.reference_to(only),
            _ => None,
        }
    }

    pub(super) fn project_names(&self) -> &'p ProjectNames<'p> {
        self.shared.project_names.get_or_init(|| {
            let (project, mut names) = (self.shared.resolver.project, ProjectNames::default());
            for module in (0..project.units().len()).map(|index| project.module_at(index)) {
                let (model, site) = (module.model, Site::top_of(module));
                for declaration in model.scope.declarations().iter().chain(model.inner_imports.declarations())
                {
                    let key = (model.name.root(), declaration.name.as_str());
                    if let Some(class) = declaration.as_class() {
                        names.base_names.extend(class.bases.iter().filter_map(|it| it.head().last_name()));
                        let same_name = names.classes.entry(key).or_default();
                        if same_name.last().is_none_or(|last| last.module != module) {
                            same_name.push(site.symbol(declaration));
                        }
                    } else if let Some(crate::model::Import {
                        module: Some(source), name: Some(name), ..
                    }) = declaration.as_import()
                    {
                        if source.root() != key.0 {
                            names.foreign.insert((key.0, source.as_str(), name));
                            names.imported.entry((key.0, source.root())).or_insert(source.root());
                        }
                    } else if let Some(imported) = declaration
                        .as_import()
                        .filter(|it| it.name.is_none())
                        .and_then(|it| it.module.as_ref())
                    {
                        for key in [key, (key.0, imported.as_str())] {
                            names
                                .imported
                                .entry(key)
                                .and_modify(|it| *it = (*it).min(imported.as_str()))
                                .or_insert(imported.as_str());
                        }
                    }
                }
            }
            names
        })
    }

    /// Gives each generic class the right number of arguments. `None` if it is no type after all.
    pub(super) fn well_formed(&self, ty: Expr) -> Option<Expr> {
        let inner =
            |it: Expr| self.well_formed(it).filter(|it| !is_guard(it)).unwrap_or_else(Expr::incomplete);
        match ty {
            Expr::Union(members) if members.iter().any(is_guard) => None,
            Expr::Union(members) => {
                let members =
                    members.into_iter().map(|it| self.well_formed(it)).collect::<Option<Vec<_>>>()?;
                members.iter().find(|it| it.is(Known::Any)).cloned().or(Some(Expr::union(members)))
            }
            Expr::List(items) => Some(Expr::List(items.into_iter().map(inner).collect())),
            _ if ty.head().is(Known::Literal) => {
                let is_constant = |it: &Expr| {
                    !it.is_dotted_name()
                        || self.meaning_of_member(it).is_some_and(|member| self.is_enum_member(member))
                };
                (!ty.arguments().is_empty() && ty.arguments().iter().all(is_constant)).then_some(ty)
            }
            Expr::Subscript(head, _) if matches!(*head, Expr::Name(_)) => None,
            Expr::Subscript(head, arguments)
                if head.is(Known::Concatenate)
                    || arguments.iter().any(|it| it.head().is(Known::Concatenate)) =>
            {
                Some(head.of(arguments.into_iter().map(inner).collect()))
            }
            Expr::Subscript(head, arguments) => {
                Some(self.with_arguments(*head, arguments.into_iter().map(inner).collect()))
            }
            _ if ty.is(Known::Optional) || ty.is(Known::Union) => None,
            Expr::Ref(_) | Expr::Attribute(..) => Some(self.with_blank_arguments(ty)),
            _ => Some(ty),
        }
    }

    fn meaning_of_member(&self, name: &Expr) -> Option<Symbol<'p>> {
        self.target(Site::top_of(self.project.builtins()?), name).symbol()
    }
}
