//! Builds one module's stub: its public names, and whatever they and other stubs need.
//!
//! Invariant: a name enters the stub only through `names`, which binds it or falls back to a blank.

mod additions;
mod aliases;
mod annotations;
mod call_forms;
mod class_headers;
mod classes;
mod context;
mod decorators;
mod doc_checks;
mod enums;
mod exports;
mod fields;
mod flags;
mod functions;
mod holders;
mod imports;
mod names;
mod properties;
mod references;
mod values;
mod variables;

use std::collections::BTreeMap;

use ruff_text_size::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::exports::demands_of_stubs;
use self::imports::Imports;
use super::stub::{Printed, Stub};
use super::{print, validate};
use crate::config::ModuleSettings;
use crate::diagnostics::{Code, Diagnostic};
use crate::infer::{Inference, Knowledge};
use crate::model::{Declaration, Docstring, Environments, Expr, Guard, Kind, Name, Variable, is_dunder};
use crate::resolve::{ModuleRef, Site, Symbol, Unit};

/// One stub's request that another have a name.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Demand {
    pub unit: usize,
    name: Name,
    /// A member of the class `name`, at any depth, that is used as or inside a type.
    member: Option<Name>,
}

pub(super) struct Draft<'p> {
    infer: Inference<'p>,
    module: ModuleRef<'p>,
    unit: &'p Unit,
    settings: &'p ModuleSettings,
    /// What each top-level name became, with the positions of its source declarations.
    declared: FxHashMap<Name, Vec<Placed>>,
    /// Declarations that the source does not have.
    helpers: BTreeMap<Name, Placed>,
    required: FxHashSet<Name>,
    exported: FxHashSet<Name>,
    queue: Vec<Name>,
    required_members: FxHashSet<(Name, Name)>,
    /// The type variables that the alias at hand declares as its own parameters.
    alias_variables: Vec<Name>,
    imports: Imports,
    all: Option<Vec<(Name, Guard)>>,
    demands: Vec<Demand>,
    diagnostics: Vec<Diagnostic>,
}

/// A declaration, and the position in its source scope by which it is ordered.
type Placed = (usize, Declaration);

fn position_of(symbol: Symbol<'_>) -> usize {
    symbol.site().scope().declarations().element_offset(symbol.declaration).unwrap_or(usize::MAX)
}

fn variable(annotation: Option<Expr>, value: Option<Expr>) -> Kind {
    Kind::Variable(Box::new(Variable { annotation, value, ..Variable::default() }))
}

/// A stub's declaration in the place of a source's.
fn in_place_of(symbol: Symbol<'_>, kind: Kind) -> Declaration {
    let source = symbol.declaration;
    Declaration {
        guard: source.guard.clone(),
        type_ignore: source.type_ignore.clone(),
        ..Declaration::new(source.name.clone(), kind)
    }
}

/// A variable that every platform declares alike is declared once.
fn without_needless_branches(mut placed: Vec<Placed>) -> Vec<Placed> {
    let [(_, first), _, ..] = &placed[..] else { return placed };
    let covered = placed.iter().fold(Environments::NONE, |set, it| set | it.1.guard.environments());
    let is_alike = |it: &Placed| it.1.as_variable().is_some() && additions::is_same(&it.1.kind, &first.kind);
    if covered == Environments::ALL && placed.iter().all(is_alike) {
        placed.truncate(1);
        placed[0].1.guard = Guard::default();
    }
    placed
}

fn has_guards(declarations: &[Declaration]) -> bool {
    declarations.iter().any(|it| {
        !it.guard.is_empty() || it.as_class().is_some_and(|class| has_guards(class.scope.declarations()))
    })
}

impl<'p> Draft<'p> {
    pub(super) fn new(knowledge: &'p Knowledge<'p>, index: usize) -> Self {
        let mut draft = Self::empty(knowledge, index);
        draft.export_public_names();
        draft.drain_queue();
        draft
    }

    /// A draft that offers these names alone, with what they need.
    pub(super) fn of_names(knowledge: &'p Knowledge<'p>, index: usize, names: &[Name]) -> Self {
        let mut draft = Self::empty(knowledge, index);
        names.iter().for_each(|name| draft.export(name));
        draft.drain_queue();
        draft
    }

    fn empty(knowledge: &'p Knowledge<'p>, index: usize) -> Self {
        let infer = Inference::new(knowledge);
        let project = infer.project;
        let unit = &project.units()[index];
        Self {
            infer,
            module: project.module_at(index),
            unit,
            settings: &unit.settings,
            declared: FxHashMap::default(),
            helpers: BTreeMap::new(),
            required: FxHashSet::default(),
            exported: FxHashSet::default(),
            queue: Vec::new(),
            required_members: FxHashSet::default(),
            alias_variables: Vec::new(),
            imports: Imports::default(),
            all: None,
            demands: Vec::new(),
            diagnostics: Vec::new(),
        }
    }

    pub(super) fn take_demands(&mut self) -> Vec<Demand> {
        std::mem::take(&mut self.demands)
    }

    pub(super) fn meet(&mut self, demand: &Demand) {
        match &demand.member {
            Some(member) => self.require_member(&demand.name, member),
            None => self.export(&demand.name),
        }
        self.drain_queue();
    }

    pub(super) fn print(mut self) -> Printed {
        let stub = self.finish();
        let mut text = print::print(&stub, &self.module, self.settings);
        text.shrink_to_fit();
        let unbound = validate::unbound_name_in(&self.infer, self.module, &stub).map(Name::new);
        Printed::new(stub, text, unbound, self.exported, self.diagnostics)
    }

    fn finish(&mut self) -> Stub {
        let mut named: Vec<_> = std::mem::take(&mut self.declared).into_iter().collect();
        named.sort_unstable_by(|first, second| first.0.cmp(&second.0));
        let helper_count = self.helpers.len();
        let mut placed: Vec<Placed> = std::mem::take(&mut self.helpers)
            .into_values()
            .chain(named.into_iter().flat_map(|(_, placed)| placed))
            .collect();
        // A helper class follows the helper variables that it names.
        placed[..helper_count].sort_by_key(|(_, it)| it.as_class().is_some());
        placed.sort_by_key(|(position, _)| *position);
        let declarations: Vec<_> = placed.into_iter().map(|(_, declaration)| declaration).collect();
        let mut imports = std::mem::take(&mut self.imports);
        if has_guards(&declarations)
            || imports.has_guards()
            || self.all.iter().flatten().any(|(_, guard)| !guard.is_empty())
        {
            imports.add_sys();
        }
        let mut imports = imports.into_lines();
        for import in &mut imports {
            import.is_first_party = self.infer.project.own_module(import.module.root()).is_some();
        }
        // A class is drafted again when a private member turns out to be needed.
        let mut seen = FxHashSet::default();
        self.diagnostics.retain(|it| seen.insert((it.range, it.message.clone())));
        Stub {
            docstring: self.docstring(self.module.docstring.as_ref()),
            imports,
            all: self.all.take(),
            declarations,
        }
    }

    fn top(&self) -> Site<'p> {
        Site::top_of(self.module)
    }

    /// Makes sure that the stub declares a name that the source declares.
    fn require(&mut self, name: &Name) {
        if self.required.insert(name.clone()) {
            self.queue.push(name.clone());
        }
    }

    fn require_member(&mut self, class: &Name, member: &Name) {
        self.required.insert(class.clone());
        if self.required_members.insert((class.clone(), member.clone()))
            && !self.queue.iter().rev().take(4).any(|it| it == class)
        {
            self.queue.push(class.clone());
        }
    }

    fn drain_queue(&mut self) {
        while let Some(name) = self.queue.pop() {
            let placed = if self.module.scope.contains(&name) {
                self.declare_name(self.top(), &name)
            } else {
                self.sig_alias(&name).into_iter().collect()
            };
            self.declared.insert(name, placed);
        }
    }

    /// Everything that a scope's declarations of one name become.
    fn declare_name(&mut self, site: Site<'p>, name: &Name) -> Vec<Placed> {
        let (functions, others): (Vec<_>, Vec<_>) =
            site.scope().named(name).map(|it| site.symbol(it)).partition(|it| it.function().is_some());
        let mut placed = self.functions(&functions);
        for symbol in others {
            let declarations = match &symbol.declaration.kind {
                Kind::Class(class) => vec![self.class_or_instance(symbol, class)],
                // A property of the same name has the last word.
                Kind::Variable(_)
                    if functions.iter().any(|it| it.declaration.guard == symbol.declaration.guard) =>
                {
                    Vec::new()
                }
                Kind::Variable(variable) => self.variable(symbol, variable),
                Kind::TypeAlias(alias) => vec![self.type_statement(symbol, alias)],
                Kind::Import(_) if site.class.is_some() => self.imported_member(symbol),
                Kind::Import(import) => self.reexport(symbol, import).into_iter().collect(),
                Kind::Function(_) => Vec::new(),
            };
            placed.extend(declarations.into_iter().map(|declaration| (position_of(symbol), declaration)));
        }
        without_needless_branches(placed)
    }

    fn docstring(&self, source: Option<&Docstring>) -> Option<Docstring> {
        source.filter(|_| self.settings.include_docstrings).cloned()
    }

    fn is_public(&self, name: &str) -> bool {
        !name.starts_with('_') || is_dunder(name) || (self.settings.include_private && name != "_")
    }

    fn diagnostic(
        &self,
        code: &'static Code,
        range: TextRange,
        message: String,
        remedy: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::new(code, &self.unit.path, message, remedy).at(range)
    }
}
