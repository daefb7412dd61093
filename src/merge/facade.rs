//! Fits the fresh stub to a committed one that declares by hand what its source only imports.
//!
//! Such a name gets the declaration of its definition, wherever that is, and the imports which that
//! needs. The rest of the merge can then treat it as it does any other.

use std::collections::BTreeMap;

use ruff_text_size::{TextLen, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::committed::Committed;
use super::evidence::Evidence;
use super::list::splice;
use super::meaning::canonical;
use super::new_import::NewImport;
use super::outline::{Imported, Item, Kind, Outline, Owner, ROOT};
use crate::model::{Module, Name};
use crate::resolve::Symbol;

/// `None` when the fresh stub serves as it is.
pub(super) fn widen<'p>(evidence: &Evidence<'p>, old: &Outline<'_>, draft: &Committed) -> Option<String> {
    let top = evidence.top().filter(|_| old.has_hand_text())?;
    let declared: Vec<_> =
        old.scope(ROOT).into_iter().map(|id| &old[id]).filter(|it| it.is_hand_written()).collect();
    let mut borrowed: BTreeMap<usize, BTreeMap<&str, Symbol<'p>>> = BTreeMap::new();
    for item in declared
        .iter()
        .filter(|it| matches!(it.kind, Kind::Function | Kind::Class) && it.owner != Owner::StubOnly)
    {
        if let Some(definition) = evidence.behind(top, item.name)
            && let Some(unit) = evidence.infer.project.unit_index(definition.module)
        {
            borrowed.entry(unit).or_default().insert(item.name, definition);
        }
    }
    if borrowed.is_empty() && top.module.star_imports.is_empty() {
        return None;
    }
    let new = draft.outline(Some(top.module.model))?;
    let stars = new.imports.iter().filter(|it| it.is_star());
    let stars: Vec<_> = stars
        .filter_map(|star| Some((new[star.item].place(), spell_out(evidence, (old, &declared), &new, star)?)))
        .collect();
    if borrowed.is_empty() && stars.is_empty() {
        return None;
    }
    let text = splice(new.text, TextRange::up_to(new.text.text_len()), stars);
    let mut widener = Widener {
        evidence,
        module: top.module.model,
        new: &new,
        declared: declared.iter().map(|it| it.name).collect(),
        added: FxHashMap::default(),
        text,
    };
    borrowed.into_iter().for_each(|(unit, definitions)| widener.borrow(unit, &definitions));
    Some(widener.text)
}

/// A star import as the names that it brings, if the stub declares one of them or imports them by name.
fn spell_out(
    evidence: &Evidence<'_>,
    (old, declared): (&Outline<'_>, &[&Item<'_>]),
    new: &Outline<'_>,
    star: &Imported<'_>,
) -> Option<String> {
    let mut by_hand = old.imports.iter().filter(|it| old[it.item].is_hand_written());
    if by_hand.clone().any(|it| it.is_star() && it.path == star.path) {
        return None;
    }
    let is_brought = |name: &str| {
        !name.is_empty() && evidence.own(name).is_none() && evidence.star_offers(&star.path, name)
    };
    let clashes = declared
        .iter()
        .any(|it| matches!(it.kind, Kind::Function | Kind::Class | Kind::Variable) && is_brought(it.name));
    let is_generated = old.is_generated(ROOT);
    if !clashes
        && (is_generated || !by_hand.any(|it| it.path.rsplit_once('.').is_some_and(|it| it.0 == star.path)))
    {
        return None;
    }
    let names = evidence.star_names(&star.path).or((!is_generated).then(Vec::new))?;
    let names = names.into_iter().filter(|it| evidence.own(it).is_none() && new.import_of(it).is_none());
    let entries: Vec<_> = names.map(|name| format!("{name} as {name}")).collect();
    Some(if entries.is_empty() {
        "pass".to_owned()
    } else {
        format!("from {} import {}", star.from.as_ref()?, entries.join(", "))
    })
}

struct Widener<'w, 'p> {
    evidence: &'w Evidence<'p>,
    module: &'p Module,
    new: &'w Outline<'w>,
    /// The names that the committed stub declares by hand, which borrowed text is taken to mean.
    declared: FxHashSet<&'w str>,
    /// What each name that has been imported for borrowed text refers to.
    added: FxHashMap<String, String>,
    text: String,
}

impl<'p> Widener<'_, 'p> {
    /// Appends the declarations of one module's definitions, each under its name in the stub.
    fn borrow(&mut self, unit: usize, definitions: &BTreeMap<&str, Symbol<'p>>) {
        let home = self.evidence.infer.project.module_at(unit).model;
        let names: Vec<Name> = definitions.values().map(|it| it.name().clone()).collect();
        let Some(excerpt) = self.evidence.excerpt(unit, &names).map(Committed::new) else { return };
        let Some(donor) = excerpt.outline(Some(home)) else { return };
        let mut items: FxHashMap<&str, Vec<&Item<'_>>> = FxHashMap::default();
        donor
            .scope(ROOT)
            .into_iter()
            .for_each(|id| items.entry(donor[id].name).or_default().push(&donor[id]));
        for (name, definition) in definitions {
            let own = items.get(definition.name().as_str()).into_iter().flatten();
            for item in own.filter(|it| it.block == ROOT && matches!(it.kind, Kind::Function | Kind::Class)) {
                let mut parts = vec![(item.place(), (*name).to_owned())];
                for reference in &donor.references[donor.references_in(item.range)] {
                    let import = match donor
                        .imports
                        .iter()
                        .filter(|it| it.bound == reference.name())
                        .max_by_key(|it| reference.path.starts_with(&it.path))
                    {
                        Some(import) => NewImport::of_other(import, self.module),
                        None if items.contains_key(reference.name()) => {
                            NewImport::of_name(&home.name, reference.name(), self.module)
                        }
                        None => continue,
                    };
                    let target = donor.import_of(reference.name()).map_or_else(
                        || format!("{}.{}", home.name, reference.name()),
                        |it| it.target().to_owned(),
                    );
                    parts.push((reference.range, self.bind(reference.name(), target, import)));
                }
                self.text.extend(["\n", &splice(donor.text, item.range, parts), "\n"]);
            }
        }
    }

    /// A name for `target` in the widened stub: its own, unless that means something else there.
    fn bind(&mut self, name: &str, target: String, import: NewImport) -> String {
        let home = target.rsplit_once('.').map(|(module, _)| module);
        let is_ours = |module| self.evidence.infer.project.own_module(module).is_some();
        if home == Some(self.module.name.as_str())
            || (self.declared.contains(name) && home.is_some_and(is_ours))
        {
            return name.to_owned();
        }
        let mut spelling = name.to_owned();
        loop {
            let own = self.evidence.own(&spelling).filter(|it| it.declaration.as_import().is_none());
            let present = self
                .added
                .get(&spelling)
                .map(String::as_str)
                .or(self.new.import_of(&spelling).map(Imported::target));
            match present {
                Some(present)
                    if canonical(present) == canonical(&target)
                        || self.evidence.may_be_same(present, &target) =>
                {
                    return spelling;
                }
                None if own.is_none() => break,
                _ => spelling.insert(0, '_'),
            }
        }
        let import = if spelling == name { import } else { import.renamed(spelling.clone()) };
        self.text.extend(["\n", &NewImport::statement(&[import]), "\n"]);
        self.added.insert(spelling.clone(), target);
        spelling
    }
}
