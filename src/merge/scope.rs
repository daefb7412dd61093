//! Matches the declarations of a module or class with their fresh twins, and updates the generated ones.

use ruff_text_size::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings::bound_by;
use super::difference::{Side, differences};
use super::layout::{Shape, reindent, rewrap};
use super::merger::{
    FIX, FIX_OR_KEEP, FIX_OR_MARK, Group, Merger, PRUNE_DECLARATION, Scope, Twins, changed_kind,
};
use super::outline::{BlockId, ItemId, Kind, Outline, ROOT};
use super::syntax::last_word;
use crate::model::Known;
use crate::resolve::Symbol;

fn groups<'a>(outline: &Outline<'a>, block: BlockId) -> Vec<Group<'a>> {
    let mut groups: Vec<Group<'a>> = Vec::new();
    let mut open = FxHashMap::default();
    for id in outline.scope(block) {
        let item = &outline[id];
        let name = match item.kind {
            Kind::Import if block == ROOT => continue,
            Kind::Import | Kind::Other => outline.slice(item.range).trim(),
            _ if item.name.is_empty() => continue,
            _ => item.name,
        };
        let index = match item.kind {
            Kind::Function | Kind::All => {
                *open.entry((name, item.block, item.pair, item.is_hand_written())).or_insert(groups.len())
            }
            _ => groups.len(),
        };
        match groups.get_mut(index) {
            Some(group) => group.items.push(id),
            None => groups.push(Group { name, first: id, items: vec![id] }),
        }
    }
    groups
}

fn by_name<'u, 'a>(groups: &'u [Group<'a>]) -> FxHashMap<&'a str, Vec<&'u Group<'a>>> {
    let mut map: FxHashMap<_, Vec<_>> = FxHashMap::default();
    groups.iter().for_each(|group| map.entry(group.name).or_default().push(group));
    map
}

impl<'a, 'p> Merger<'a, 'p> {
    pub(super) fn scope(&mut self, scope: &Scope<'p>) {
        let (old, new) = (self.old, self.new);
        let committed = groups(old, scope.old);
        let fresh = scope.new.map_or_else(Vec::new, |block| groups(new, block));
        let (mut committed_by_name, fresh_by_name) = (by_name(&committed), by_name(&fresh));
        let mut bound_otherwise = bound_by(old, scope.old, &[Kind::Import, Kind::Other]);
        bound_otherwise.retain(|name| scope.old != ROOT || !self.moved.contains(name));
        let omitted = self.omissions(scope);
        let mut twins = Twins::default();
        let mut leaving = Vec::new();
        for name in committed.iter().map(|group| group.name) {
            let Some(namesakes) = committed_by_name.remove(name) else { continue };
            let rivals = fresh_by_name.get(name).map_or(&[][..], |groups| groups);
            let (mut hand, generated): (Vec<_>, Vec<_>) =
                namesakes.into_iter().partition(|it| old[it.first].is_hand_written());
            if !hand.is_empty() && !self.hand_written(scope, &hand, rivals, &mut leaving) {
                hand.clear();
            }
            let claimant = |guard| hand.iter().find(|it| old.guard(it.first).overlaps(guard));
            let mut open = FxHashMap::default();
            for &rival in rivals {
                match claimant(new.guard(rival.first)) {
                    Some(group) => twins.extend(pairs(rival, group)),
                    None => open.entry(&new.guard(rival.first).key).or_insert_with(Vec::new).push(rival),
                }
            }
            for group in generated {
                let (guard, symbol) = (old.guard(group.first), scope.symbol(name));
                if claimant(guard).is_some() || bound_otherwise.contains(name) {
                    self.discard(group, &symbol, " is declared by hand as well");
                } else if omitted.contains(name) && old.is_generated(scope.old) {
                    self.discard(group, &symbol, " is listed by `# stubgen: omit`");
                } else if let Some(rival) =
                    open.get_mut(&guard.key).filter(|it| !it.is_empty()).map(|it| it.remove(0))
                {
                    self.update(scope, group, rival, &mut twins);
                } else if rivals.is_empty() {
                    leaving.push(group);
                } else if open.contains_key(&guard.key) {
                    self.discard(group, &symbol, " is declared twice");
                } else {
                    self.discard(group, &symbol, " does not stand under this branch in the source");
                }
            }
        }
        self.settle(scope, &leaving);
        self.order_fields(scope, &fresh, &twins);
        self.check_overrides(scope, &twins);
        let is_missing =
            |group: &&Group<'a>| !twins.contains_key(&group.first) && !bound_otherwise.contains(group.name);
        self.add_missing(scope, &fresh.iter().filter(is_missing).collect::<Vec<_>>(), &twins, &omitted);
    }

    /// Removes a generated declaration. Says whether it did: one with hand-written members takes `--prune`.
    pub(super) fn discard(&mut self, group: &Group<'a>, symbol: &str, detail: &str) -> bool {
        let item = &self.old[group.first];
        if !item.holds_hand_text {
            self.stale(item.place(), symbol, detail, FIX_OR_MARK);
        } else if !self.gone(item.place(), symbol, detail, PRUNE_DECLARATION) {
            return false;
        }
        group.items.iter().for_each(|&id| self.edits.remove(id));
        true
    }

    fn differences(&self, old: ItemId, new: ItemId) -> Vec<String> {
        let stub = Side { outline: self.old, names: &self.names.old, id: old };
        differences(stub, Side { outline: self.new, names: &self.names.new, id: new })
    }

    /// Fresh text at the indentation of a committed block.
    pub(super) fn copy_into(&mut self, id: ItemId, range: TextRange, block: BlockId) -> String {
        let from = self.new.indent(self.new[id].block);
        reindent(&self.copy(range), &from, &self.old.indent(block), self.old.indent_unit)
    }

    fn update(&mut self, scope: &Scope<'p>, group: &Group<'a>, rival: &Group<'a>, twins: &mut Twins) {
        let (item, symbol) = (&self.old[group.first], scope.symbol(group.name));
        let kind = self.new[rival.first].kind;
        if item.kind != kind {
            if !self.discard(group, &symbol, &changed_kind(item.kind, kind)) {
                twins.extend(pairs(rival, group));
            }
            return;
        }
        twins.extend(pairs(rival, group));
        if kind == Kind::Class {
            return self.update_class(scope, group.first, rival.first);
        }
        let (count, fresh_count) = (group.items.len(), rival.items.len());
        if count == fresh_count {
            for (&old, &new) in group.items.iter().zip(&rival.items) {
                let found = self.differences(old, new);
                if !found.is_empty() {
                    self.stale(
                        self.old[old].place(),
                        &symbol,
                        &format!(": {}", found.join("; ")),
                        FIX_OR_KEEP,
                    );
                    self.rewrite(old, &[new]);
                }
            }
            return;
        }
        let detail = format!(": the stub defines it {}, but the source {}", times(count), times(fresh_count));
        self.stale(item.place(), &symbol, &detail, FIX_OR_KEEP);
        let shared = count.min(fresh_count);
        for (index, &old) in group.items.iter().enumerate() {
            let end = if index + 1 == shared { fresh_count } else { index + 1 };
            match rival.items.get(index..end).filter(|_| index < shared) {
                Some(&[new]) if self.differences(old, new).is_empty() => {}
                Some(news) => self.rewrite(old, news),
                None => self.edits.remove(old),
            }
        }
    }

    fn rewrite(&mut self, old: ItemId, news: &[ItemId]) {
        let Some(&last) = news.last() else { return };
        let (block, shape) = (self.old[old].block, Shape::of(self.new, last));
        let texts: Vec<_> = news.iter().map(|&new| self.copy_into(new, self.new[new].range, block)).collect();
        let is_spaced = shape.kind == Kind::Function && !shape.is_bare;
        self.edits.drop_references(self.old[old].range);
        let text = texts.join(if is_spaced { "\n\n" } else { "\n" });
        let remarks = self.old.remarks(self.old[old].range);
        let text =
            if remarks.is_empty() { text } else { rewrap(&text, format!("{text}{remarks}"), self.settings) };
        self.edits.replace(old, text, shape);
    }

    fn update_class(&mut self, scope: &Scope<'p>, old: ItemId, new: ItemId) {
        let (Some(&body), Some(&fresh_body)) = (self.old[old].arms.first(), self.new[new].arms.first())
        else {
            return;
        };
        let found = self.differences(old, new);
        if !found.is_empty() {
            let symbol = scope.symbol(self.old[old].name);
            self.stale(self.old[old].place(), &symbol, &format!(": {}", found.join("; ")), FIX_OR_KEEP);
            let header = self.copy_into(new, self.new[fresh_body].header, self.old[old].block);
            self.edits.drop_references(self.old[body].header);
            self.edits.replace_header(
                body,
                header,
                self.new.slice(self.new[fresh_body].header_comment).to_owned()
                    + &self.old.remarks(self.old[body].header.cover(self.old[body].header_comment)),
            );
        }
        self.class_body(scope, old, Some(fresh_body), None);
    }

    /// `source` is the class's definition, where that may be in another scope.
    pub(super) fn class_body(
        &mut self,
        outer: &Scope<'p>,
        class: ItemId,
        new: Option<BlockId>,
        source: Option<Symbol<'p>>,
    ) {
        let (item, environments) = (&self.old[class], self.old.guard(class).environments);
        let site = source.map(Symbol::site).or(outer.site).and_then(|site| {
            let name = source.map_or(item.name, |it| it.name());
            let mut classes =
                site.scope().named(name).filter(|it| it.guard.environments().overlaps(environments));
            let only = classes.next().filter(|it| it.as_class().is_some() && classes.next().is_none())?;
            Some(site.symbol(only).inside())
        });
        if let Some(&old) = item.arms.first() {
            self.scope(&Scope { old, new, site, prefix: format!("{}.", outer.symbol(item.name)) });
        }
    }

    /// Whether both stubs say that this class makes a constructor of its fields.
    pub(super) fn is_record(&self, scope: &Scope<'p>) -> bool {
        let (Some(id), Some(source)) = (self.old[scope.old].parent, scope.site.and_then(|it| it.class))
        else {
            return false;
        };
        self.evidence.is_record(source)
            && (self.old.is_generated(scope.old) || self.is_marked_as_record(id, source))
    }

    /// Whether a class's header makes a record of it for checkers, given that its source is one.
    pub(super) fn is_marked_as_record(&self, id: ItemId, source: Symbol<'p>) -> bool {
        let item = &self.old[id];
        let is_repeated =
            |word| source.declaration.decorators().iter().any(|it| it.callee().last_name() == Some(word));
        let mut marks =
            item.class().iter().flat_map(|it| it.bases()).map(|it| self.old.known(it)).collect::<Vec<_>>();
        marks.extend(item.decorators().iter().map(|it| self.old.known(&it.expression)));
        marks.iter().flatten().any(|it| {
            matches!(
                it,
                Known::NamedTuple
                    | Known::Dataclass
                    | Known::AttrsClass
                    | Known::AttrsDataclass
                    | Known::AttrsDefine
                    | Known::AttrsFrozen
            )
        }) || item.decorators().iter().any(|it| is_repeated(last_word(&it.expression)))
    }

    fn order_fields(&mut self, scope: &Scope<'p>, fresh: &[Group<'a>], twins: &Twins) {
        let old = self.old;
        let fields = fresh.iter().filter_map(|group| twins.get(&group.first).copied());
        let mut seen = FxHashSet::default();
        let fields: Vec<_> = fields
            .filter(|&id| old[id].block == scope.old && old[id].annotation().is_some() && seen.insert(id))
            .collect();
        let Some(pair) = fields.windows(2).find(|pair| pair[0] > pair[1]) else { return };
        if fields.iter().all(|&id| old[id].pair == old[pair[0]].pair) && self.is_record(scope) {
            let detail = format!(" comes before `{}` in the source", old[pair[1]].name);
            self.stale(old[pair[0]].place(), &scope.symbol(old[pair[0]].name), &detail, FIX);
            self.edits.reorder(&fields);
        }
    }
}

/// Each fresh item with the committed one in its place, or with the last of those.
fn pairs<'u>(fresh: &'u Group<'_>, committed: &'u Group<'_>) -> impl Iterator<Item = (ItemId, ItemId)> + 'u {
    let last = committed.items.last().copied().unwrap_or(committed.first);
    let twin =
        move |index: usize| committed.items.get(index).filter(|_| index + 1 < fresh.items.len()).copied();
    fresh.items.iter().enumerate().map(move |(index, &id)| (id, twin(index).unwrap_or(last)))
}

fn times(count: usize) -> String {
    match count {
        1 => "once".to_owned(),
        2 => "twice".to_owned(),
        _ => format!("{count} times"),
    }
}
