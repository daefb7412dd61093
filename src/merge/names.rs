//! Sees to it that each name in hand-written text is bound to what it means, or says which is not.

use std::collections::BTreeMap;

use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextLen, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::comments::type_ignore;
use super::layout::{Shape, rewrap};
use super::list::splice;
use super::merger::{FIX, Merger};
use super::new_import::NewImport;
use super::outline::{BlockId, Imported, ItemId, Kind, Mention, Outline, Owner, Reference};
use super::view::Found;
use crate::diagnostics::codes::merge::UNBOUND_NAME;
use crate::model::{Known, ModuleName, is_builtin, is_dunder};

/// The first declaration of each name in the classes that have been asked about.
#[derive(Default)]
struct Members<'a>(FxHashMap<BlockId, FxHashMap<&'a str, ItemId>>);

impl<'a> Members<'a> {
    fn get(&mut self, outline: &Outline<'a>, body: BlockId, name: &str) -> Option<ItemId> {
        let names = || outline.scope(body).into_iter().rev().map(|id| (outline[id].name, id)).collect();
        self.0.entry(body).or_insert_with(names).get(name).copied()
    }
}

/// The bodies of the classes around an item, innermost first.
fn classes_around(outline: &Outline<'_>, id: ItemId) -> impl Iterator<Item = BlockId> {
    outline
        .ancestors(id)
        .skip(1)
        .filter(|&id| outline[id].kind == Kind::Class)
        .flat_map(|id| outline[id].arms.first().copied())
}

fn is_type_parameter(outline: &Outline<'_>, reference: &Reference) -> bool {
    let lists = outline.ancestors(reference.item).filter_map(|id| match outline[id].statement? {
        Stmt::FunctionDef(it) => it.type_params.as_deref(),
        Stmt::ClassDef(it) => it.type_params.as_deref(),
        Stmt::TypeAlias(it) => it.type_params.as_deref(),
        _ => None,
    });
    lists.flat_map(|it: &ast::TypeParams| &it.type_params).any(|it| it.name().as_str() == reference.name())
}

/// Whether a reference is in the types or the class header of a hand-written declaration.
fn is_in_interface(outline: &Outline<'_>, reference: &Reference) -> bool {
    let item = &outline[reference.item];
    let body = item.function().and_then(|it| it.body.first());
    item.is_hand_written()
        && reference.mention != Mention::Listed
        && body.is_none_or(|it| reference.range.start() < it.start())
        && (item.kind == Kind::Class
            || (reference.is_type && matches!(item.kind, Kind::Function | Kind::Variable)))
}

impl<'a> Merger<'a, '_> {
    /// The names that the committed stub uses and does not bind. Those that the fresh stub has become needs.
    pub(super) fn ask_for_unbound_names(&mut self) -> Vec<&'a Reference> {
        let (old, mut members) = (self.old, Members::default());
        let stars: Vec<_> = old.imports.iter().filter(|it| it.is_star()).collect();
        let is_unbound = |reference: &&Reference| {
            let name = reference.name();
            !(old.import_of(name).is_some()
                || self.names.declared.contains(name)
                || is_builtin(name)
                || is_dunder(name)
                || !is_in_interface(old, reference)
                || is_type_parameter(old, reference)
                || classes_around(old, reference.item).any(|body| members.get(old, body, name).is_some())
                || stars.iter().any(|star| self.offers(&star.path, name)))
        };
        let unbound: Vec<_> = old.references.iter().filter(is_unbound).collect();
        let fresh = unbound.iter().filter(|it| self.names.is_fresh(it.name()));
        self.needs.extend(fresh.flat_map(|it| it.prefixes()).collect::<Vec<_>>());
        unbound
    }

    /// Whether a module's source or its stub may have a name.
    fn offers(&self, module: &str, name: &str) -> bool {
        self.evidence.star_offers(module, name)
            || !matches!(self.view.import(&ModuleName::new(module), name), Found::Missing)
    }

    /// Imports each as the source does, or warns of it.
    pub(super) fn settle_unbound_names(&mut self, unbound: &[&'a Reference]) {
        let mut seen = FxHashSet::default();
        for reference in unbound {
            let name = reference.name();
            if self.names.is_fresh(name)
                || self.edits.references(reference.range).next().is_none()
                || type_ignore(self.old, reference.item).is_some()
                || !seen.insert(name)
            {
                continue;
            }
            match self.evidence.own(name).and_then(NewImport::of_source) {
                Some(import) => {
                    self.stale(reference.range, name, " is used, but not imported", FIX);
                    self.adopted.push(import);
                }
                None => self.unbound(
                    reference.range,
                    name,
                    " is used, but nothing binds it",
                    "import it, or correct the name",
                ),
            }
        }
    }

    fn unbound(&mut self, at: TextRange, name: &str, detail: &str, remedy: &str) {
        self.diagnostics.push(self.finding(&UNBOUND_NAME, at, name, detail, remedy));
    }

    /// In a class, a member hides the type of its name. A builtin is then reached through its module.
    pub(super) fn settle_hidden_names(&mut self) {
        let (old, mut members) = (self.old, Members::default());
        let mut hidden: BTreeMap<ItemId, Vec<&Reference>> = BTreeMap::new();
        for reference in self.edits.references(TextRange::up_to(old.text.text_len())) {
            let (name, id) = (reference.name(), reference.item);
            let Some(body) = classes_around(old, id)
                .next()
                .filter(|_| reference.is_type && is_in_interface(old, reference))
            else {
                continue;
            };
            let is_value = |member: ItemId| {
                old[member].kind == Kind::Function
                    || old[member].annotation().is_some_and(|it| old.known(it) != Some(Known::TypeAlias))
            };
            let is_hidden = match members.get(old, body, name) {
                Some(member) => member < id && is_value(member) && !self.edits.is_removed(member),
                None => self.added_members.contains(&(body, name)),
            };
            // A value, such as another name for a method, may well mean the member.
            let is_typed = old[id].annotation().is_some() || old[id].kind == Kind::Function;
            if is_hidden && is_typed && type_ignore(old, id).is_none() {
                hidden.entry(id).or_default().push(reference);
            }
        }
        let is_bound = |names: &super::bindings::Bindings<'_>, name| {
            old.import_of(name).is_some() || names.declared.contains(name)
        };
        let may_qualify =
            old.import_of("builtins").map_or(!self.names.declared.contains("builtins"), Imported::is_plain);
        let mut is_imported = old.import_of("builtins").is_some() || self.names.is_fresh("builtins");
        for (id, references) in hidden {
            let mut parts = Vec::new();
            for reference in references {
                let (name, detail) = (reference.name(), " is hidden here by the member of that name");
                if is_bound(&self.names, name) || is_type_parameter(old, reference) {
                    self.unbound(reference.range, name, detail, "refer to the type by another name");
                } else if is_builtin(name) && may_qualify && reference.mention == Mention::Direct {
                    self.stale(reference.range, name, detail, FIX);
                    parts.push((TextRange::empty(reference.range.start()), "builtins.".to_owned()));
                }
            }
            // One that has another edit is seen to in the next round.
            if !parts.is_empty() && !self.edits.is_changed(id) {
                let text =
                    rewrap(old.slice(old[id].range), splice(old.text, old[id].range, parts), self.settings);
                self.edits.replace(id, text, Shape::of(old, id));
                self.needs.insert("builtins");
                if !std::mem::replace(&mut is_imported, true) {
                    self.adopted.push(NewImport::of_module("builtins"));
                }
            }
        }
    }

    /// Warns of each import for hand-written text whose name neither the other module nor its stub has.
    pub(super) fn warn_of_dangling_imports(&mut self) {
        let old = self.old;
        let used = self.edits.references(TextRange::up_to(old.text.text_len()));
        let used: FxHashSet<_> =
            used.filter(|it| old[it.item].is_hand_written()).map(Reference::name).collect();
        for import in
            old.imports.iter().filter(|it| it.from.is_some() && old[it.item].owner != Owner::StubOnly)
        {
            let (module, name) = (import.path.rsplit_once('.').unwrap_or_default().0, import.bound);
            if !used.contains(name)
                || self.moved.contains(name)
                || (!old[import.item].is_hand_written() && self.names.is_fresh(name))
                || !self.evidence.is_missing_from_project(&import.path)
                || type_ignore(old, import.item).is_some()
            {
                continue;
            }
            let is_dangling = match self.view.module(&ModuleName::new(module)) {
                Some(it) => matches!(self.view.import(&it.name, import.name), Found::Missing),
                // An extension that is not built is missing too, but the source imports that as well.
                None => !self.evidence.imports_from(module),
            };
            if is_dangling {
                let detail = format!(" is not in `{}`", import.from.as_deref().unwrap_or_default());
                self.unbound(
                    import.range,
                    name,
                    &detail,
                    "if it was renamed or has moved, change the import and its uses",
                );
            }
        }
    }
}
