//! Keeps a hand-written `__all__` in step with the source's.

use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use rustc_hash::FxHashSet;

use crate::merge::evidence::Presence;
use crate::merge::layout::{Shape, rewrap};
use crate::merge::list::{List, Slot, splice};
use crate::merge::merger::{FIX, Group, Merger, PRUNE_PART};
use crate::merge::outline::{ALL, ItemId, Kind, Mention, Owner, ROOT};
use crate::merge::syntax::{elements, string_value};

impl<'a, 'p: 'a> Merger<'a, 'p> {
    pub(super) fn hand_written_all(&mut self, groups: &[&Group<'a>]) {
        let old = self.old;
        let ids = || groups.iter().flat_map(|group| &group.items).copied();
        let Some(top) = self.evidence.top() else { return };
        let listed = old.references.iter().filter(|it| it.mention == Mention::Listed);
        let mut listed: FxHashSet<_> = listed.map(|it| it.name()).collect();
        let is_literal =
            ids().all(|id| self.display(id).is_some() || old[id].statement.is_some_and(is_append));
        let omitted = old.omitted(ROOT);
        let is_due = |name: &&'a str| is_literal && !omitted.contains_key(name) && listed.insert(*name);
        let all = self.evidence.infer.all(top.module);
        let unguarded = all.iter().flat_map(|all| &all.names).filter(|(_, guard)| guard.is_empty());
        let exists = |name: &&str| {
            self.names.is_fresh(name) || self.evidence.infer.star_name(top.module, name).is_some()
        };
        let mut missing: Vec<&'a str> =
            unguarded.map(|(name, _)| name.as_str()).filter(exists).filter(is_due).collect();
        let stub_only = old.scope(ROOT).into_iter().filter(|&id| old[id].owner == Owner::StubOnly);
        let stub_only: FxHashSet<_> = stub_only.map(|id| old[id].name).collect();

        for id in ids() {
            let Some(display) = self.display(id) else { continue };
            let list = List::bracketed(old, display.range());
            let mut slots = Vec::new();
            for (index, element) in elements(display).unwrap_or_default().iter().enumerate() {
                let name = string_value(element).unwrap_or_default();
                let is_gone = match all {
                    Some(all) => !all.is_partial && !all.contains(name),
                    None => matches!(self.evidence.lookup(top, name), Presence::Absent),
                } && !stub_only.contains(name);
                if is_gone
                    && self.gone(
                        element.range(),
                        ALL,
                        &format!(": `{name}` is not exported by the source"),
                        PRUNE_PART,
                    )
                {
                    self.edits.drop_references(element.range());
                } else {
                    slots.push(list.slot(index));
                }
            }
            let is_shorter = slots.len() < list.entries.len();
            let added = if old[id].block == ROOT { std::mem::take(&mut missing) } else { Vec::new() };
            if !added.is_empty() {
                let names = added.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
                self.stale(old[id].place(), ALL, &format!(": the source also lists {names}"), FIX);
            } else if !is_shorter {
                continue;
            }
            let is_sorted = slots.len() > 1 && slots.is_sorted_by_key(|slot| &slot.text);
            let quote =
                if list.entries.first().is_some_and(|it| it.text.starts_with('\'')) { '\'' } else { '"' };
            slots.extend(
                added
                    .iter()
                    .map(|name| Slot { old: None, text: format!("{quote}{}{quote}", name.escape_debug()) }),
            );
            if is_sorted {
                slots.sort_by(|a, b| a.text.cmp(&b.text));
            }
            self.needs.extend(added);
            let list =
                if display.is_tuple_expr() && slots.len() == 1 { list.with_trailing_comma() } else { list };
            let text = splice(old.text, old[id].range, vec![(list.range, list.write(&slots))]);
            self.edits.replace(
                id,
                rewrap(old.slice(old[id].range), text, self.settings),
                Shape::plain(Kind::All),
            );
        }
    }

    /// The bracketed list of strings that a statement assigns or adds.
    fn display(&self, id: ItemId) -> Option<&'a ast::Expr> {
        let value = self.old[id].value()?;
        let is_bracketed = value.as_tuple_expr().is_none_or(|it| it.parenthesized);
        (is_bracketed && elements(value)?.iter().all(ast::Expr::is_string_literal_expr)).then_some(value)
    }
}

fn is_append(statement: &Stmt) -> bool {
    let call = statement.as_expr_stmt().and_then(|it| it.value.as_call_expr());
    call.is_some_and(|it| matches!(&*it.arguments.args, [ast::Expr::StringLiteral(_)]))
}
