//! Decides which imports the merged stub needs, once its declarations are settled.
//!
//! Invariant: every name that the remaining text uses stays bound, and none is bound twice.

mod moved;
mod statements;

use ruff_text_size::{TextLen, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use self::statements::Changes;
use super::evidence::Presence;
use super::meaning::canonical;
use super::merger::{FIX, FIX_OR_KEEP, Merger, PRUNE_DECLARATION};
use super::new_import::NewImport;
use super::outline::{Imported, Kind, Mention, Outline, Owner, ROOT};
use super::syntax::is_private;
use crate::diagnostics::codes::merge::STALE_STUB;
use crate::model::Import;

/// The dotted names, and their prefixes, that the merged text uses.
#[derive(Default)]
struct Uses<'a> {
    any: FxHashSet<&'a str>,
    by_hand: FxHashSet<&'a str>,
}

/// The imports that bind one name, in each stub.
#[derive(Default)]
struct Namesakes<'a> {
    hand: Vec<&'a Imported<'a>>,
    generated: Vec<&'a Imported<'a>>,
    fresh: Vec<&'a Imported<'a>>,
}

/// Facts about the two stubs that hold for every name.
struct Context<'a> {
    uses: Uses<'a>,
    was_used: FxHashSet<&'a str>,
    used_in_fresh: FxHashSet<&'a str>,
    /// What the committed stub lists in `__all__`, or imports as `x as x` anywhere.
    exported: FxHashSet<&'a str>,
    /// The committed stub has an `__all__`, or is to gain one.
    has_all: bool,
    /// The stub need not offer all that the module does.
    is_partial: bool,
    omitted: FxHashMap<&'a str, TextRange>,
}

fn identity<'i>(outline: &'i Outline<'_>, import: &Imported<'_>) -> (&'i [String], String, bool) {
    (&outline.guard(import.item).key, canonical(&import.path), import.is_plain())
}

fn is_backport(import: &Imported<'_>) -> bool {
    import.path.starts_with("typing_extensions.")
}

impl<'a, 'p> Merger<'a, 'p> {
    pub(super) fn imports(&mut self) {
        let (old, new) = (self.old, self.new);
        let mut order = Vec::new();
        let mut by_name: FxHashMap<&str, Namesakes<'a>> = FxHashMap::default();
        let all = old.imports.iter().map(|it| (it, true)).chain(new.imports.iter().map(|it| (it, false)));
        for (import, is_committed) in all.filter(|(it, _)| !it.path.starts_with("__future__")) {
            let namesakes = by_name.entry(import.bound).or_insert_with(|| {
                order.push(import.bound);
                Namesakes::default()
            });
            match is_committed {
                false => &mut namesakes.fresh,
                true if old[import.item].is_hand_written() => &mut namesakes.hand,
                true => &mut namesakes.generated,
            }
            .push(import);
        }
        let listed = old.references.iter().filter(|it| it.mention == Mention::Listed).map(|it| it.name());
        let mut context = Context {
            uses: Uses::default(),
            was_used: old.references.iter().map(|it| it.name()).collect(),
            used_in_fresh: new.references.iter().flat_map(|it| it.prefixes()).collect(),
            exported: listed
                .chain(old.imports.iter().filter(|it| it.is_reexport()).map(|it| it.bound))
                .collect(),
            has_all: old.is_generated(ROOT) || old.items().iter().any(|it| it.kind == Kind::All),
            is_partial: old.has_function(ROOT, "__getattr__")
                && !new.has_function(ROOT, "__getattr__")
                && !old.is_generated(ROOT),
            omitted: old.omitted(ROOT),
        };
        let mut changes = Changes::default();
        changes.added.append(&mut self.adopted);
        // Branches come and go with the imports in them, so `sys` is settled last.
        for is_last in [false, true] {
            self.edits.remove_empty_branches();
            if !is_last || by_name.contains_key("sys") {
                context.uses = self.uses();
            }
            for name in order.iter().filter(|name| (**name == "sys") == is_last) {
                let Some(namesakes) = by_name.get(name) else { continue };
                if *name == "*" {
                    self.star_imports(namesakes, &context, &mut changes);
                } else {
                    self.named_imports(name, namesakes, &context, &mut changes);
                }
            }
            self.apply_guarded(&mut changes);
        }
        self.apply(changes);
    }

    fn uses(&self) -> Uses<'a> {
        let mut uses = Uses::default();
        // Copied text uses an alias where it needs the name.
        let is_copied = |import: &&Imported<'a>| {
            let original = import.bound.trim_end_matches(|c: char| c.is_ascii_digit()).strip_prefix('_');
            original.is_some_and(|name| self.needs.contains(name) && self.names.aliases.contains_key(name))
        };
        uses.any.extend(self.old.imports.iter().filter(is_copied).map(|import| import.bound));
        for reference in self.edits.references(TextRange::up_to(self.old.text.text_len())) {
            uses.any.extend(reference.prefixes());
            if self.old[reference.item].is_hand_written() && reference.mention != Mention::Listed {
                uses.by_hand.extend(reference.prefixes());
            }
        }
        uses
    }

    /// Whether the fresh stub has an import for others' sake, and not for its own types.
    fn is_offered(&self, import: &Imported<'a>, context: &Context<'a>) -> bool {
        import.is_reexport()
            || self.names.listed.contains(import.bound)
            || !context.used_in_fresh.contains(import.bound)
    }

    fn named_imports(
        &mut self,
        name: &'a str,
        namesakes: &Namesakes<'a>,
        context: &Context<'a>,
        changes: &mut Changes,
    ) {
        let (old, new) = (self.old, self.new);
        let Namesakes { hand, generated, fresh } = namesakes;
        let mut staying: Vec<_> =
            hand.iter().copied().filter(|it| self.hand_import(it, fresh, context, changes)).collect();
        let is_used = context.uses.any.contains(name) || self.needs.contains(name);
        // One branch may import what another declares.
        let is_declared = match self.names.declared_by_hand.get(name) {
            Some(by_hand) => {
                fresh.is_empty() || fresh.iter().any(|it| new.guard(it.item).environments.overlaps(*by_hand))
            }
            None => fresh.is_empty() && self.names.new.declared.contains(name),
        };
        let alias = self.names.aliases.get(name).cloned();
        let is_omitted = context.omitted.contains_key(name);
        let is_offered = !is_omitted && fresh.iter().any(|it| self.is_offered(it, context));
        let is_reexport = fresh.iter().any(|it| it.is_reexport());
        let wanted: FxHashSet<_> = fresh.iter().map(|it| identity(new, it)).collect();
        let mut present: FxHashSet<_> = staying.iter().map(|it| identity(old, it)).collect();
        let is_bound_by_hand = staying.iter().any(|it| !it.is_plain());
        let generated_set: FxHashSet<_> = generated.iter().map(|it| identity(old, it)).collect();

        for &import in generated {
            let key = identity(old, import);
            let is_current = match import.is_plain() {
                true => {
                    wanted.contains(&key)
                        || (context.uses.by_hand.contains(&*import.path)
                            && fresh.iter().all(|it| it.is_plain()))
                }
                // The oldest supported Python may lack what `typing_extensions` has.
                false => {
                    generated_set == wanted
                        && (is_backport(import) || !fresh.iter().all(|it| is_backport(it)))
                }
            };
            let is_free = fresh.is_empty() || alias.is_some();
            let is_needed = if is_free { context.uses.any.contains(name) } else { is_used || is_offered };
            if is_declared || is_bound_by_hand || present.contains(&key) {
                self.import_finding(import, " is bound twice", false);
            } else if !is_free && !is_current {
                self.import_finding(
                    import,
                    " is imported differently in the source",
                    (is_offered || generated_set == wanted) && !import.is_plain(),
                );
            } else if !is_needed {
                // It does no harm while the fresh stub has it too, so it goes only with other changes.
                if is_omitted && import.is_reexport() {
                    self.import_finding(import, " is listed by `# stubgen: omit`", true);
                } else if fresh.is_empty() {
                    let detail = if import.is_reexport() {
                        " is not exported by the source"
                    } else {
                        " is imported, but not used"
                    };
                    self.import_finding(import, detail, import.is_reexport());
                }
            } else {
                if import.is_reexport() != is_reexport
                    && !self.names.listed.contains(name)
                    && !import.name.contains('.')
                {
                    let detail = if is_reexport {
                        " is exported by the source, but not by the stub"
                    } else {
                        " is not exported by the source"
                    };
                    self.import_finding(import, detail, true);
                    changes.set_reexport(import, is_reexport);
                }
                present.insert(key);
                staying.push(import);
                continue;
            }
            changes.drop(import);
        }

        if is_declared || self.moved.contains(name) {
            return;
        }
        if let Some(alias) = alias {
            if self.needs.contains(name) && !self.names.old.imported.contains_key(&*alias) {
                changes
                    .added
                    .extend(fresh.first().map(|import| NewImport::of_fresh(new, import).renamed(alias)));
            }
            return;
        }
        let is_generated = old.is_generated(ROOT);
        let is_lacking = self.needs.contains(name) || (is_used && (is_generated || !generated.is_empty()));
        // Without an `__all__`, a stub cannot export what it imports under another name.
        let is_listed =
            self.names.listed.contains(name) && (context.has_all || fresh.iter().all(|it| it.name == name));
        let is_due = is_offered
            && !context.is_partial
            && (is_generated || is_listed || (is_reexport && self.is_meant_for_others(name)));
        let is_unbound = staying.is_empty();
        if !(is_lacking || is_due)
            || staying.iter().any(|it| !it.is_plain())
            || (is_unbound && self.is_starred(name))
        {
            return;
        }
        let is_path_used = |it: &Imported<'a>| {
            self.needs.contains(&*it.path) || (is_generated && context.uses.any.contains(&*it.path))
        };
        let is_called_for = |it: &&&Imported<'a>| match it.is_plain() && it.name.contains('.') {
            true => is_path_used(it) || (is_generated && !context.used_in_fresh.contains(&*it.path)),
            false => is_unbound,
        };
        let mut added: Vec<_> =
            fresh.iter().filter(|it| !present.contains(&identity(new, it))).filter(is_called_for).collect();
        added.extend(fresh.first().filter(|_| added.is_empty() && is_unbound));
        for import in added {
            let mut copy = NewImport::of_fresh(new, import);
            if self.names.listed.contains(name) && !context.has_all && import.name == name {
                copy = copy.reexported();
            }
            changes.added.push(copy);
            if generated.is_empty() || !is_unbound {
                let detail = if is_due {
                    " is exported by the source, but not by the stub"
                } else {
                    " is used, but not imported"
                };
                let finding = self.finding(&STALE_STUB, self.import_place(), name, detail, FIX);
                if is_due { &mut self.mismatches } else { &mut self.consequences }.push(finding);
            }
        }
    }

    /// Whether the source itself offers a name that it imports. The fresh stub also has what others ask of it.
    fn is_meant_for_others(&self, name: &str) -> bool {
        let Some(module) = self.evidence.top().map(|it| it.module) else { return false };
        let is_own = |it: &Import| {
            it.module.as_ref().is_some_and(|it| self.evidence.infer.project.own_module(it.root()).is_some())
        };
        match self.evidence.own(name).and_then(|it| it.declaration.as_import()) {
            _ if self.evidence.lists(name) == Some(true) || self.is_wanted(name) => true,
            _ if is_private(name) => false,
            // In a module of imports alone, those from other packages may well be left over.
            Some(import) if module.is_facade && !is_own(import) => false,
            Some(import) if import.is_reexport => true,
            _ if self.is_unlisted(name) => false,
            Some(import) => self.evidence.infer.is_reexport(module, import),
            None => module.is_package || module.is_facade,
        }
    }

    /// Decides on a hand-written import, and says whether it stays.
    fn hand_import(
        &mut self,
        import: &Imported<'a>,
        fresh: &[&Imported<'a>],
        context: &Context<'a>,
        changes: &mut Changes,
    ) -> bool {
        let (item, name) = (&self.old[import.item], import.bound);
        if item.owner == Owner::StubOnly {
            return true;
        }
        if self.moved.contains(name) {
            changes.drop(import);
            return false;
        }
        let is_used = context.uses.any.contains(name) || self.needs.contains(name);
        if !import.is_reexport() {
            // It replaces the generated import, so it must do that one's job too.
            let is_asked_for = || self.is_wanted(name) && !context.exported.contains(name);
            if (self.old.is_generated(ROOT) || is_asked_for())
                && fresh.iter().any(|it| it.is_reexport())
                && import.name == name
            {
                self.import_finding(import, " is exported by the source, but not by the stub", true);
                changes.set_reexport(import, true);
                return true;
            }
            let is_spent =
                self.prunes && !is_used && context.was_used.contains(name) && item.owner == Owner::Person;
            let is_spent = is_spent
                && self.old.comments_in(item.lead.cover(item.range)).is_empty()
                && !self.names.listed.contains(name);
            if is_spent {
                changes.drop(import);
            }
            return !is_spent;
        }
        let is_supported = self.old.guard(import.item).environments.overlaps(self.evidence.supported());
        let is_absent = || {
            self.evidence.top().is_some_and(|top| matches!(self.evidence.lookup(top, name), Presence::Absent))
        };
        if !is_supported
            || !fresh.is_empty()
            || name.starts_with('_')
            || !is_absent()
            || !self.gone(
                import.range,
                name,
                " is exported by the stub, but is not in the source",
                PRUNE_DECLARATION,
            )
        {
            return true;
        }
        if is_used {
            changes.set_reexport(import, false)
        } else {
            changes.drop(import)
        }
        is_used
    }

    fn star_imports(&mut self, namesakes: &Namesakes<'a>, context: &Context<'a>, changes: &mut Changes) {
        let (old, new) = (self.old, self.new);
        let wanted: FxHashSet<_> = namesakes.fresh.iter().map(|it| identity(new, it)).collect();
        let mut present = FxHashSet::default();
        let by_hand: FxHashSet<_> = namesakes.hand.iter().map(|it| &*it.path).collect();
        for import in &namesakes.generated {
            let relies = |name: &&str| {
                !name.contains('.')
                    && !self.names.is_fresh(name)
                    && !self.names.old.imported.contains_key(name)
                    && !self.names.declared_by_hand.contains_key(name)
                    && !crate::model::is_builtin(name)
                    && self.evidence.star_offers(&import.path, name)
            };
            let key = identity(old, import);
            let is_needed = wanted.contains(&key) || context.uses.by_hand.iter().any(relies);
            if !is_needed || by_hand.contains(&*import.path) || !present.insert(key) {
                self.stale(
                    import.range,
                    &format!("{}.*", import.path),
                    " is not imported by the source",
                    FIX_OR_KEEP,
                );
                changes.drop(import);
            }
        }
        for import in &namesakes.fresh {
            let is_covered = by_hand.contains(&*import.path) || context.is_partial;
            if !is_covered && !present.contains(&identity(new, import)) {
                self.stale(
                    self.import_place(),
                    &format!("{}.*", import.path),
                    " is imported by the source, but not by the stub",
                    FIX,
                );
                changes.added.push(NewImport::of_fresh(new, import));
            }
        }
    }

    /// Where a message about a missing import points.
    fn import_place(&self) -> TextRange {
        self.old.imports.first().map(|import| self.old[import.item].place()).unwrap_or_default()
    }

    fn import_finding(&mut self, import: &Imported<'a>, detail: &str, is_own_cause: bool) {
        let finding = self.finding(&STALE_STUB, import.range, import.bound, detail, FIX_OR_KEEP);
        if is_own_cause { &mut self.mismatches } else { &mut self.consequences }.push(finding);
    }
}
