//! Puts copied declarations beside their neighbours in the source, under the right branches.

use super::edits::{Piece, Rank};
use super::layout::{Shape, reindent, required_gap};
use super::merger::{Copies, Merger, Twins};
use super::outline::{BlockId, ItemId, Kind, Owner, ROOT};

impl<'a, 'p> Merger<'a, 'p> {
    /// Places the copies of a fresh block's items in the committed block that has the same guard.
    pub(super) fn place(&mut self, fresh: BlockId, target: BlockId, copies: &mut Copies, twins: &Twins) {
        let (old, new) = (self.old, self.new);
        let mut position = None;
        let mut waiting = Vec::new();
        for &id in &new[fresh].items {
            let anchor = self.anchor(id, target, twins);
            if let Some(anchor) = anchor {
                for &arm in new[id].arms.iter().filter(|_| new[id].kind == Kind::Branch) {
                    let is_twin = |it: &&BlockId| {
                        old[anchor].kind == Kind::Branch && old[**it].guard.key == new[arm].guard.key
                    };
                    if let Some(&twin) = old[anchor].arms.iter().find(is_twin) {
                        self.place(arm, twin, copies, twins);
                    }
                }
                self.append_arms(id, anchor, copies);
                let at = self.edits.position(anchor);
                // Of several overloads, the twin is the last.
                let is_overload =
                    |it: &&ItemId| old[**it].name == old[anchor].name && old[**it].kind == Kind::Function;
                if !waiting.is_empty() {
                    let first = at - old[target].items[..at].iter().rev().take_while(is_overload).count();
                    waiting
                        .drain(..)
                        .for_each(|piece| self.edits.insert(target, first, Rank::Declaration, piece));
                }
                position = Some(at + 1);
            }
            for piece in self.pieces(id, &old.indent(target), copies) {
                match position {
                    _ if piece.shape.kind == Kind::Docstring => {
                        self.edits.insert(target, self.start_of(target), Rank::Docstring, piece)
                    }
                    Some(position) => self.edits.insert(target, position, Rank::Declaration, piece),
                    None => waiting.push(piece),
                }
            }
        }
        let end = match old[target].pair {
            Some((_, end)) => old[end].position,
            None => old[target]
                .items
                .iter()
                .rposition(|&id| old[id].kind.is_statement())
                .map_or(old[target].items.len(), |at| at + 1),
        };
        waiting.into_iter().for_each(|piece| self.edits.insert(target, end, Rank::Declaration, piece));
    }

    /// Gives a committed `if` the further arms of a fresh one that starts like it.
    fn append_arms(&mut self, fresh: ItemId, branch: ItemId, copies: &mut Copies) {
        let (old, new) = (self.old, self.new);
        let Some((shared, further)) = new[fresh].arms.split_at_checked(old[branch].arms.len()) else {
            return;
        };
        let is_alike = |(&ours, &theirs): (&BlockId, &BlockId)| {
            old[ours].guard.key == new[theirs].guard.key && !self.edits.is_empty(ours)
        };
        let is_new = |&arm: &BlockId| new.scope(arm).iter().any(|id| copies.contains_key(id));
        if (old[branch].kind, new[fresh].kind) == (Kind::Branch, Kind::Branch)
            && old[branch].arms.iter().zip(shared).all(is_alike)
            && further.iter().all(is_new)
            && !self.edits.has_appended_arms(branch)
            && let Some(piece) =
                self.branch_pieces(fresh, further, &old.indent(old[branch].block), copies).pop()
        {
            self.edits.append_arms(branch, piece);
        }
    }

    /// The first position of a block at which new text may stand.
    pub(super) fn start_of(&self, block: BlockId) -> usize {
        self.old[block].pair.map_or(0, |(begin, _)| self.old[begin].position + 1)
    }

    /// The item of `target` that holds the twin of a fresh item, or of one under its branches.
    fn anchor(&self, id: ItemId, target: BlockId, twins: &Twins) -> Option<ItemId> {
        let (old, item) = (self.old, &self.new[id]);
        if item.kind == Kind::Branch {
            let mut inner = item.arms.iter().flat_map(|&arm| &self.new[arm].items);
            return inner.find_map(|&inner| self.anchor(inner, target, twins));
        }
        let found = old.ancestors(*twins.get(&id)?).find(|&id| old[id].block == target)?;
        let is_in_reach =
            old[target].pair.is_none() || old[target].owner == Owner::Tool || old[found].pair.is_some();
        (is_in_reach && item.kind != Kind::Docstring).then_some(found)
    }

    /// A fresh item's copy. Of an `if`, the arms that hold any, as one statement or as several.
    pub(super) fn pieces(&mut self, id: ItemId, indent: &str, copies: &mut Copies) -> Vec<Piece<'a>> {
        let (new, unit) = (self.new, self.old.indent_unit);
        let from = new.indent(new[id].block);
        let gap = new[id].gap.matches('\n').count();
        if new[id].kind == Kind::Branch {
            return self.branch_pieces(id, &new[id].arms, indent, copies);
        }
        let piece = |text: String| Piece::new(reindent(&text, &from, indent, unit), Shape::of(new, id), gap);
        copies.remove(&id).map(piece).into_iter().collect()
    }

    fn branch_pieces(
        &mut self,
        id: ItemId,
        arms: &[BlockId],
        indent: &str,
        copies: &mut Copies,
    ) -> Vec<Piece<'a>> {
        let (new, unit) = (self.new, self.old.indent_unit);
        let from = new.indent(new[id].block);
        let gap = new[id].gap.matches('\n').count();
        let mut statements: Vec<Piece<'a>> = Vec::new();
        let mut is_whole = true;
        for &arm in arms {
            let inner_indent = format!("{indent}{unit}");
            let body: Vec<_> =
                new[arm].items.iter().flat_map(|&inner| self.pieces(inner, &inner_indent, copies)).collect();
            let Some(last) = body.last() else {
                is_whole = false;
                continue;
            };
            let shape = Shape { ends_in: last.shape.ends_in, ..Shape::plain(Kind::Branch) };
            let mut text = if is_whole {
                reindent(&self.copy(new[arm].header), &from, indent, unit)
            } else {
                self.needs.insert("sys");
                format!("{indent}if {}:", new[arm].guard.own.join(" and "))
            };
            for (index, piece) in body.iter().enumerate() {
                let gap = index.checked_sub(1).map_or(0, |above| {
                    required_gap(body[above].shape, piece.shape, false).unwrap_or(piece.gap)
                });
                text.extend(["\n".repeat(gap + 1).as_str(), &piece.text]);
            }
            match statements.last_mut().filter(|_| is_whole) {
                Some(statement) => {
                    let gap = if statement.shape.ends_in == Some(Kind::Class) { "\n\n" } else { "\n" };
                    *statement = Piece::new(format!("{}{gap}{text}", statement.text), shape, statement.gap);
                }
                None => statements.push(Piece::new(
                    text,
                    shape,
                    gap.max(usize::from(new[id].block == ROOT && !is_whole)),
                )),
            }
        }
        statements
    }
}
