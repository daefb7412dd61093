//! Decides what becomes of declarations that the source no longer has.
//!
//! Invariant: one that remaining hand-written text uses is never deleted, which would leave a name unbound.

use ruff_text_size::{TextLen, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::directive::STUB_ONLY;
use super::evidence::Presence;
use super::layout::Shape;
use super::merger::{Group, Merger, Scope};
use super::new_import::NewImport;
use super::outline::{ItemId, Kind, Mention, ROOT, Reference};
use super::syntax::is_private;
use crate::model::Known;

impl<'a, 'p> Merger<'a, 'p> {
    pub(super) fn settle(&mut self, scope: &Scope<'p>, leaving: &[&Group<'a>]) {
        let users = self.users(scope, leaving);
        for group in leaving {
            let symbol = scope.symbol(group.name);
            let presence = scope.site.map_or(Presence::Absent, |site| self.evidence.lookup(site, group.name));
            let item = &self.old[group.first];
            let is_idle = !users.contains_key(group.name);
            if item.is_hand_written()
                && (is_idle || !self.is_structural(group.first))
                && self.absent.last().is_none_or(|it| it.0 != symbol)
            {
                self.absent.push((symbol.clone(), item.place()));
            }
            let Some(&user) = users.get(group.name) else {
                let is_gone = matches!(presence, Presence::Absent | Presence::Unproven(_))
                    || self.old[group.first].kind == Kind::Docstring;
                self.discard(
                    group,
                    &symbol,
                    if is_gone { " is not in the source" } else { " no longer belongs in the stub" },
                );
                continue;
            };
            let moved = match presence {
                Presence::Declared(found) if scope.old == ROOT => NewImport::of_source(found),
                _ => None,
            };
            if let Some(import) = moved {
                if self.discard(group, &symbol, " has moved to another module") {
                    self.adopted.push(import);
                }
            } else if matches!(presence, Presence::Absent)
                && !self.is_helper(group.first)
                && !self.is_structural(group.first)
            {
                let detail = format!(" is not in the source, but `{}` still uses it", self.old[user].name);
                let remedy =
                    "change that type, or mark this `# stubgen: stub-only`, as `stubgen fix --prune` does";
                if !self.prunes {
                    self.gone(item.place(), &symbol, &detail, remedy);
                } else {
                    self.stale(item.place(), &symbol, &detail, remedy);
                    group.items.iter().for_each(|&id| self.mark_stub_only(id));
                }
            }
        }
    }

    /// For each leaving name that text which stays still uses, one such user.
    fn users(&self, scope: &Scope<'p>, leaving: &[&Group<'a>]) -> FxHashMap<&'a str, ItemId> {
        let old = self.old;
        let mut candidates: FxHashMap<&str, Vec<ItemId>> = FxHashMap::default();
        for group in leaving.iter().filter(|group| scope.old != ROOT || !self.names.is_fresh(group.name)) {
            candidates.entry(group.name).or_default().extend(&group.items);
        }
        let mut users = FxHashMap::default();
        if candidates.is_empty() {
            return users;
        }
        let ids: FxHashSet<ItemId> = leaving.iter().flat_map(|group| &group.items).copied().collect();
        let range =
            if scope.old == ROOT { TextRange::up_to(old.text.text_len()) } else { old[scope.old].range };
        let stays = |it: &&Reference| {
            old[it.item].is_hand_written() && !old.ancestors(it.item).any(|id| ids.contains(&id))
        };
        let mut pending: Vec<&Reference> = self.edits.references(range).filter(stays).collect();
        pending.reverse();
        while let Some(reference) = pending.pop() {
            let Some(items) =
                candidates.get(reference.name()).filter(|_| reference.mention != Mention::Listed)
            else {
                continue;
            };
            // In a class, `date: date` does not mean the field.
            let is_meant = scope.old == ROOT
                || old[reference.item].kind == Kind::Variable && old[reference.item].annotation().is_none()
                || items.iter().any(|&id| old[id].kind == Kind::Class);
            if is_meant && let Some((name, items)) = candidates.remove_entry(reference.name()) {
                users.insert(name, reference.item);
                pending.extend(items.iter().flat_map(|&id| self.edits.references(old[id].range)));
            }
        }
        users
    }

    /// Whether a declaration is of a kind that stubs have for their own use.
    pub(super) fn is_helper(&self, id: ItemId) -> bool {
        let item = &self.old[id];
        let is_alias = match (item.annotation(), item.value()) {
            (Some(annotation), _) => self.old.known(annotation) == Some(Known::TypeAlias),
            // Another name for a function is part of the interface.
            (None, Some(value)) => {
                let aliased = value.as_name_expr().map(|name| name.id.as_str());
                let is_function = aliased.is_some_and(|name| self.old.has_function(item.block, name));
                !value.is_literal_expr() && !is_function
            }
            (None, None) => false,
        };
        is_private(item.name) || is_alias || self.old.is_decorated(id, Known::TypeCheckOnly)
    }

    /// A protocol or a typed dict describes values without having to exist.
    fn is_structural(&self, id: ItemId) -> bool {
        let bases = self.old[id].class().map_or(&[][..], |it| it.bases());
        let inherits_keys = || {
            let ancestry =
                self.view.class(self.module_name(), self.old[id].name).map(|it| self.view.ancestry(it));
            ancestry.is_some_and(|it| it.is_typed_dict)
        };
        bases.iter().any(|base| matches!(self.old.known(base), Some(Known::Protocol | Known::TypedDict)))
            || (!bases.is_empty() && inherits_keys())
    }

    fn mark_stub_only(&mut self, id: ItemId) {
        let old = self.old;
        match old[id].arms.first() {
            Some(&body) => {
                let comment = format!("{}  {STUB_ONLY}", old.slice(old[body].header_comment).trim_end());
                self.edits.replace_header(body, old.slice(old[body].header).to_owned(), comment);
            }
            None => self.edits.replace(
                id,
                format!("{}  {STUB_ONLY}", old.slice(old[id].range).trim_end()),
                Shape::of(old, id),
            ),
        }
    }
}
