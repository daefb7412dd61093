//! Finds hand-written imports of names that have left the module they are imported from.
//!
//! The other module's stub may declare a name of its own, so absence there proves nothing. It takes
//! this module's source, binding the same name to something else, to show that the name has moved.

use ruff_text_size::Ranged;

use crate::merge::merger::{FIX, Merger, PRUNE_DECLARATION};
use crate::merge::new_import::NewImport;
use crate::merge::outline::Owner;
use crate::merge::view::Found;
use crate::model::ModuleName;
use crate::resolve::Target;

impl Merger<'_, '_> {
    pub(in crate::merge) fn follow_moved_names(&mut self) {
        let old = self.old;
        for import in old.imports.iter().filter(|it| old[it.item].owner == Owner::Person && it.from.is_some())
        {
            let (item, name) = (&old[import.item], import.bound);
            let Some(own) = self.evidence.own(name).filter(|_| !name.starts_with('_')) else { continue };
            let home = ModuleName::new(import.path.rsplit_once('.').unwrap_or_default().0);
            let is_stand_in = || {
                self.evidence.is_stand_in(&home, import.name)
                    && !matches!(self.view.import(&home, import.name), Found::Missing)
            };
            if !self.evidence.is_missing_from_project(&import.path) || is_stand_in() {
                continue;
            }
            let detail = format!(" is not in `{}`", import.from.as_deref().unwrap_or_default());
            let has_comments = !old.comments_in(item.lead.cover(item.range)).is_empty();
            let is_found =
                |it| matches!(self.evidence.infer.import_target(it), Target::Symbol(_) | Target::Module(_));
            let replacement =
                NewImport::of_source(own).filter(|_| own.declaration.as_import().is_some_and(is_found));
            match replacement {
                Some(_) if !has_comments => {
                    self.stale(import.range, name, &format!("{detail}: it has moved"), FIX);
                    self.reshaped.extend(item.statement.map(Ranged::range));
                }
                None if !self.names.new.declared.contains(name) => continue,
                _ if !self.gone(import.range, name, &detail, PRUNE_DECLARATION) => continue,
                _ => {}
            }
            self.moved.insert(name);
            self.adopted
                .extend(replacement.map(|it| if import.is_reexport() { it.reexported() } else { it }));
        }
    }
}
