//! Matches the declarations of a module or class with their fresh twins, and updates the generated ones.

use ruff_text_size::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::difference::{Side, differences};
use super::evidence::RECORD_DECORATORS;
use super::layout::{Shape, reindent, rewrap};
use super::merger::{FIX, FIX_OR_KEEP, FIX_OR_MARK, Merger, PRUNE_DECLARATION};
use super::outline::{BlockId, DOCSTRING, ItemId, Kind, Outline, ROOT, last_name};
use crate::resolve::Site;

pub(super) struct Scope<'a> {
    pub old: BlockId,
    /// `None` for a hand-written class that the fresh stub leaves out.
    pub new: Option<BlockId>,
    /// `None` when no one scope of the source stands behind it.
    pub site: Option<Site<'a>>,
    /// What comes before a member's name in a symbol: nothing, or `Client.`.
    pub prefix: String,
}

impl Scope<'_> {
    pub(super) fn symbol(&self, name: &str) -> String {
        let name = if name == DOCSTRING { "__doc__" } else { name.lines().next().unwrap_or_default() };
        format!("{}{name}", self.prefix)
    }
}

/// The statements that declare one name in one block: several for overloads and accessors.
pub(super) struct Unit<'a> {
    pub name: &'a str,
    pub first: ItemId,
    pub items: Vec<ItemId>,
}

/// For each fresh item that the stub has, its twin there.
pub(super) type Twins = FxHashMap<ItemId, ItemId>;

fn units<'a>(outline: &Outline<'a>, block: BlockId) -> Vec<Unit<'a>> {
    let mut units: Vec<Unit<'a>> = Vec::new();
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
                *open.entry((name, item.block, item.pair, item.is_hand_written())).or_insert(units.len())
            }
            _ => units.len(),
        };
        match units.get_mut(index) {
            Some(unit) => unit.items.push(id),
            None => units.push(Unit { name, first: id, items: vec![id] }),
        }
    }
    units
}

fn by_name<'u, 'a>(units: &'u [Unit<'a>]) -> FxHashMap<&'a str, Vec<&'u Unit<'a>>> {
    let mut map: FxHashMap<_, Vec<_>> = FxHashMap::default();
    units.iter().for_each(|unit| map.entry(unit.name).or_default().push(unit));
    map
}

impl<'a> Merger<'a> {
    pub(super) fn scope(&mut self, scope: &Scope<'a>) {
        let (old, new) = (self.old, self.new);
        let committed = units(old, scope.old);
        let fresh = scope.new.map_or_else(Vec::new, |block| units(new, block));
        let (mut committed_by_name, fresh_by_name) = (by_name(&committed), by_name(&fresh));
        let bound_otherwise = self.bound_otherwise(scope);
        let mut twins = Twins::default();
        let mut leaving = Vec::new();
        for name in committed.iter().map(|unit| unit.name) {
            let Some(namesakes) = committed_by_name.remove(name) else { continue };
            let rivals = fresh_by_name.get(name).map_or(&[][..], |units| units);
            let (mut hand, generated): (Vec<_>, Vec<_>) =
                namesakes.into_iter().partition(|it| old[it.first].is_hand_written());
            if !hand.is_empty() && !self.hand_written(scope, &hand, rivals, &mut leaving) {
                hand.clear();
            }
            let claimant = |guard| hand.iter().find(|it| old.guard(it.first).overlaps(guard));
            let mut open = FxHashMap::default();
            for &rival in rivals {
                match claimant(new.guard(rival.first)) {
                    Some(unit) => twins.extend(pairs(rival, unit)),
                    None => open.entry(&new.guard(rival.first).key).or_insert_with(Vec::new).push(rival),
                }
            }
            for unit in generated {
                let (guard, symbol) = (old.guard(unit.first), scope.symbol(name));
                if claimant(guard).is_some() || bound_otherwise.contains(name) {
                    self.discard(unit, &symbol, " is declared by hand as well");
                } else if let Some(rival) =
                    open.get_mut(&guard.key).filter(|it| !it.is_empty()).map(|it| it.remove(0))
                {
                    self.update(scope, unit, rival, &mut twins);
                } else if rivals.is_empty() {
                    leaving.push(unit);
                } else if open.contains_key(&guard.key) {
                    self.discard(unit, &symbol, " is declared twice");
                } else {
                    self.discard(unit, &symbol, " does not stand under this branch in the source");
                }
            }
        }
        self.settle(scope, &leaving);
        self.order_fields(scope, &fresh, &twins);
        let is_missing =
            |unit: &&Unit<'a>| !twins.contains_key(&unit.first) && !bound_otherwise.contains(unit.name);
        self.add_missing(scope, &fresh.iter().filter(is_missing).collect::<Vec<_>>(), &twins);
    }

    /// Removes a generated declaration. Says whether it did: one with hand-written members takes `--prune`.
    pub(super) fn discard(&mut self, unit: &Unit<'a>, symbol: &str, detail: &str) -> bool {
        let item = &self.old[unit.first];
        if !item.holds_hand_text {
            self.stale(item.place(), symbol, detail, FIX_OR_MARK);
        } else if !self.gone(item.place(), symbol, detail, PRUNE_DECLARATION) {
            return false;
        }
        unit.items.iter().for_each(|&id| self.edits.remove(id));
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

    fn update(&mut self, scope: &Scope<'a>, unit: &Unit<'a>, rival: &Unit<'a>, twins: &mut Twins) {
        let (item, symbol) = (&self.old[unit.first], scope.symbol(unit.name));
        let kind = self.new[rival.first].kind;
        if item.kind != kind {
            if !self.discard(unit, &symbol, &changed_kind(item.kind, kind)) {
                twins.extend(pairs(rival, unit));
            }
            return;
        }
        twins.extend(pairs(rival, unit));
        if kind == Kind::Class {
            return self.update_class(scope, unit.first, rival.first);
        }
        let (count, fresh_count) = (unit.items.len(), rival.items.len());
        if count == fresh_count {
            for (&old, &new) in unit.items.iter().zip(&rival.items) {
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
        for (index, &old) in unit.items.iter().enumerate() {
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

    fn update_class(&mut self, scope: &Scope<'a>, old: ItemId, new: ItemId) {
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
        self.class_body(scope, old, Some(fresh_body));
    }

    pub(super) fn class_body(&mut self, outer: &Scope<'a>, class: ItemId, new: Option<BlockId>) {
        let (item, environments) = (&self.old[class], self.old.guard(class).environments);
        let site = outer.site.and_then(|site| {
            let mut classes =
                site.scope().named(item.name).filter(|it| it.guard.environments().overlaps(environments));
            let only = classes.next().filter(|it| it.as_class().is_some() && classes.next().is_none())?;
            Some(site.symbol(only).inside())
        });
        if let Some(&old) = item.arms.first() {
            self.scope(&Scope { old, new, site, prefix: format!("{}.", outer.symbol(item.name)) });
        }
    }

    /// Whether both stubs say that this class makes a constructor of its fields.
    pub(super) fn is_record(&self, scope: &Scope<'a>) -> bool {
        let Some(class) = self.old[scope.old].parent.and_then(|id| self.old[id].class()) else {
            return false;
        };
        let is_marked =
            class.decorator_list.iter().any(|it| RECORD_DECORATORS.contains(&last_name(&it.expression)))
                || class.bases().iter().any(|base| last_name(base) == "NamedTuple");
        match scope.site.and_then(|site| site.class) {
            Some(source) => {
                (is_marked || self.old.is_generated(scope.old)) && self.evidence.is_record(source)
            }
            None => is_marked,
        }
    }

    fn order_fields(&mut self, scope: &Scope<'a>, fresh: &[Unit<'a>], twins: &Twins) {
        let old = self.old;
        let fields = fresh.iter().filter_map(|unit| twins.get(&unit.first).copied());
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
fn pairs<'u>(fresh: &'u Unit<'_>, committed: &'u Unit<'_>) -> impl Iterator<Item = (ItemId, ItemId)> + 'u {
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

pub(super) fn changed_kind(stub: Kind, source: Kind) -> String {
    let noun = |kind| match kind {
        Kind::Function => "a function",
        Kind::Class => "a class",
        _ => "a variable",
    };
    format!(" is {} in the stub, but {} in the source", noun(stub), noun(source))
}
