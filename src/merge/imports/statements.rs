//! Writes changes to imports into statements, in the order that isort gives them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ruff_python_ast::token::TokenKind;
use ruff_python_stdlib::sys::is_known_standard_library;
use ruff_text_size::{Ranged, TextRange};
use rustc_hash::FxHashMap;

use crate::generate::{member_rank, natural_key};
use crate::merge::edits::{Piece, Rank};
use crate::merge::layout::{Shape, rewrap, wrapped};
use crate::merge::list::{List, Slot, splice};
use crate::merge::merger::Copies;
use crate::merge::merger::Merger;
use crate::merge::new_import::NewImport;
use crate::merge::outline::{Imported, ItemId, Kind, ROOT};

#[derive(Default)]
pub(super) struct Changes {
    /// By statement and position: the name's new text, or `None` to drop it.
    edited: BTreeMap<ItemId, FxHashMap<usize, Option<String>>>,
    pub added: Vec<NewImport>,
}

impl Changes {
    pub(super) fn drop(&mut self, import: &Imported<'_>) {
        self.edited.entry(import.item).or_default().insert(import.position, None);
    }

    pub(super) fn set_reexport(&mut self, import: &Imported<'_>, is_reexport: bool) {
        let name = import.name;
        let text = if is_reexport { format!("{name} as {name}") } else { name.to_owned() };
        self.edited.entry(import.item).or_default().insert(import.position, Some(text));
    }
}

/// Constants, then classes, then the rest, with numbers in their natural order.
type MemberKey = (u8, Vec<u8>, String);
/// Section, `import` before `from`, the furthest relative import first, module, first name.
type StatementKey = (u8, bool, Reverse<usize>, Vec<u8>, MemberKey);

fn member_key(entry: &str) -> MemberKey {
    let name = entry.split_whitespace().next().unwrap_or_default();
    (member_rank(name), natural_key(name), entry.to_owned())
}

impl<'a, 'p> Merger<'a, 'p> {
    fn statement_key(&self, from: Option<&str>, name: &str) -> StatementKey {
        let module = from.unwrap_or(name);
        let root = module.split('.').next().unwrap_or_default();
        let section = match root {
            "__future__" => 0,
            "" => 4,
            "_typeshed" if self.names.has_standard_typeshed => 1,
            _ if is_known_standard_library(self.settings.target_minor, root) => 1,
            _ if self.evidence.infer.project.own_module(root).is_some() => 3,
            _ => 2,
        };
        let bare = module.trim_start_matches('.');
        (section, from.is_some(), Reverse(module.len() - bare.len()), natural_key(bare), member_key(name))
    }

    /// The top-level import statements that new ones may join or stand beside.
    fn import_block(&self) -> Vec<&'a [Imported<'a>]> {
        let old = self.old;
        let all = old.imports.chunk_by(|a, b| a.item == b.item).filter(|it| old[it[0].item].block == ROOT);
        let mut all = all.filter(|it| old[ROOT].pair.is_none() || old[it[0].item].pair.is_some()).peekable();
        let Some(first) = all.peek().map(|it| &old[it[0].item]) else { return Vec::new() };
        let is_past = |id: &&ItemId| !matches!(old[**id].kind, Kind::Import | Kind::Comment);
        let end = old[ROOT].items[first.position..].iter().find(is_past).copied();
        all.take_while(|it| end.is_none_or(|end| it[0].item < end)).collect()
    }

    /// Where imports go in a stub that has none: below its header comments and docstring.
    fn import_start(&self) -> usize {
        let (old, start) = (self.old, self.start_of(ROOT));
        let header = old[ROOT].items[start..]
            .iter()
            .take_while(|&&id| matches!(old[id].kind, Kind::Comment | Kind::Docstring));
        start + header.count()
    }

    /// Applies the changes that concern statements under branches.
    pub(super) fn apply_guarded(&mut self, changes: &mut Changes) {
        for (&id, edited) in changes.edited.iter().filter(|(id, _)| self.old[**id].block != ROOT) {
            self.edit_statement(id, edited, Vec::new());
        }
        let mut by_statement: BTreeMap<ItemId, Vec<NewImport>> = BTreeMap::new();
        for import in changes.added.extract_if(.., |it| it.guarded.is_some()) {
            if let Some(id) = import.guarded {
                by_statement.entry(id).or_default().push(import);
            }
        }
        let text = |(id, imports): (ItemId, Vec<_>)| {
            (id, self.wrap(self.new.indent(self.new[id].block) + &NewImport::statement(&imports)))
        };
        let mut copies: Copies = by_statement.into_iter().map(text).collect();
        if copies.is_empty() {
            return;
        }
        let position =
            self.import_block().last().map_or(self.import_start(), |it| self.old[it[0].item].position + 1);
        for &id in &self.new[ROOT].items {
            for piece in self.pieces(id, "", &mut copies) {
                self.edits.insert(ROOT, position, Rank::GuardedImport, piece);
            }
        }
    }

    fn wrap(&self, statement: String) -> String {
        let is_long = statement.chars().count() > usize::from(self.settings.line_length);
        is_long.then(|| wrapped(&statement, self.settings)).flatten().unwrap_or(statement)
    }

    pub(super) fn apply(&mut self, mut changes: Changes) {
        let old = self.old;
        self.edits.remove_empty_branches();
        let block = self.import_block();
        // Names with `as` share a statement only where the stub already writes them so.
        let mut hosts = FxHashMap::default();
        for names in block.iter().filter(|it| {
            !it[0].is_star() && old.comments_in(old[it[0].item].range).iter().all(|(_, it)| it.is_none())
        }) {
            let has_alias = names.iter().any(|it| it.alias.is_some());
            for takes_alias in
                [false, true].into_iter().filter(|&it| if has_alias { names.len() > 1 } else { !it })
            {
                hosts.entry((names[0].from.as_deref(), takes_alias)).or_insert(names[0].item);
            }
        }
        let mut joining: FxHashMap<ItemId, Vec<String>> = FxHashMap::default();
        let mut statements: Vec<(StatementKey, Vec<NewImport>)> = Vec::new();
        let mut shared = FxHashMap::default();
        changes.added.sort_by_cached_key(|it| self.statement_key(it.from.as_deref(), &it.name));
        for import in changes.added {
            let may_share = import.from.is_some() && import.name != "*" && import.comment.is_empty();
            if let Some(&host) =
                hosts.get(&(import.from.as_deref(), import.alias.is_some())).filter(|_| may_share)
            {
                changes.edited.entry(host).or_default();
                joining.entry(host).or_default().push(import.entry());
                continue;
            }
            let index = match may_share && import.alias.is_none() {
                true => *shared.entry(import.from.clone()).or_insert(statements.len()),
                false => statements.len(),
            };
            match statements.get_mut(index) {
                Some((_, imports)) => imports.push(import),
                None => {
                    statements.push((self.statement_key(import.from.as_deref(), &import.name), vec![import]))
                }
            }
        }
        for (&id, edited) in changes.edited.iter().filter(|(id, _)| old[**id].block == ROOT) {
            self.edit_statement(id, edited, joining.remove(&id).unwrap_or_default());
        }
        self.insert_statements(&block, statements);
    }

    fn insert_statements(
        &mut self,
        block: &[&'a [Imported<'a>]],
        statements: Vec<(StatementKey, Vec<NewImport>)>,
    ) {
        let old = self.old;
        let mut position = block.first().map_or(self.import_start(), |it| old[it[0].item].position);
        let staying = block.iter().map(|names| &names[0]).filter(|it| !self.edits.is_removed(it.item));
        let staying: Vec<_> = staying
            .map(|it| (self.statement_key(it.from.as_deref(), it.name), old[it.item].position))
            .collect();
        let mut staying = staying.into_iter().peekable();
        let mut statements = statements.into_iter().peekable();
        let mut section_above = None;
        while let Some((key, imports)) = statements.next() {
            while let Some((passed, at)) = staying.next_if(|(other, _)| *other <= key) {
                (section_above, position) = (Some(passed.0), at + 1);
            }
            let below =
                statements.peek().map(|it| it.0.0).into_iter().chain(staying.peek().map(|it| it.0.0)).min();
            let gap = usize::from(section_above != Some(key.0));
            let mut piece =
                Piece::new(self.wrap(NewImport::statement(&imports)), Shape::plain(Kind::Import), gap);
            piece.gap_below = below.map(|section| usize::from(section != key.0));
            self.edits.insert(ROOT, position, Rank::Import, piece);
            section_above = Some(key.0);
        }
    }

    /// `added` is sorted.
    fn edit_statement(&mut self, id: ItemId, edited: &FxHashMap<usize, Option<String>>, added: Vec<String>) {
        let (old, item) = (self.old, &self.old[id]);
        let Some(statement) = item.statement else { return };
        let mut tokens =
            old.tokens.in_range(statement.range()).iter().skip_while(|it| it.kind() != TokenKind::Import);
        let Some(first) = tokens.nth(1) else { return };
        let names = TextRange::new(first.start(), statement.end());
        let list = if first.kind() == TokenKind::Lpar {
            List::bracketed(old, names)
        } else {
            List::read(old, names)
        };

        let mut slots = Vec::new();
        let mut added = added.into_iter().peekable();
        for (index, entry) in list.entries.iter().enumerate() {
            while let Some(text) = added.next_if(|it| member_key(it) < member_key(entry.text)) {
                slots.push(Slot { old: None, text });
            }
            match edited.get(&index) {
                Some(text) => slots.extend(text.clone().map(|text| Slot { old: Some(index), text })),
                None => slots.push(list.slot(index)),
            }
        }
        slots.extend(added.map(|text| Slot { old: None, text }));
        if slots.is_empty() {
            return self.edits.remove(id);
        }
        let text = splice(old.text, item.range, vec![(list.range, list.write(&slots))]);
        self.edits.replace(
            id,
            rewrap(old.slice(item.range), text, self.settings),
            Shape::plain(Kind::Import),
        );
    }
}
