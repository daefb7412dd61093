//! Pairs the markers, and decides who owns each item.

use ruff_text_size::TextRange;
use rustc_hash::FxHashSet;

use super::tree::{BlockId, ItemId, Kind, LoneMarker, Outline, Owner, ROOT};
use crate::merge::directive::Directive;

impl Outline<'_> {
    pub(super) fn assign_owners(&mut self) -> Result<(), LoneMarker> {
        let markers = self.items.iter().filter(|item| matches!(item.kind, Kind::Begin | Kind::End));
        let ends: FxHashSet<_> = markers.map(|item| item.range.end()).collect();
        let is_marker = |directive: &Option<Directive>| directive.is_some_and(Directive::is_marker);
        if let Some((range, _)) =
            self.comments.iter().find(|(at, it)| is_marker(it) && !ends.contains(&at.end()))
        {
            return Err(LoneMarker { range: *range, message: "this marker is inside a statement" });
        }
        self.assign_in(ROOT, Owner::Person)
    }

    fn assign_in(&mut self, block: BlockId, outer: Owner) -> Result<(), LoneMarker> {
        self.blocks[block.0].owner = outer;
        let ids = self[block].items.clone();
        let mut pair: Option<ItemId> = None;
        let mut kept_functions = FxHashSet::default();
        for &id in &ids {
            let lone = |message| Err(LoneMarker { range: self[id].range, message });
            match (self[id].kind, pair) {
                (Kind::Begin, None) => pair = Some(id),
                (Kind::Begin, Some(_)) => {
                    return lone("this begin marker follows another, with no end marker between");
                }
                (Kind::End, None) => return lone("this end marker has no begin marker in its block"),
                _ => {}
            }
            let owner = self.claim(id).unwrap_or(if pair.is_some() { Owner::Tool } else { outer });
            if owner != Owner::Tool && self[id].kind == Kind::Function {
                kept_functions.insert((self[id].name, pair));
            }
            (self.items[id.0].owner, self.items[id.0].pair) = (owner, pair);
            if self[id].kind == Kind::End {
                let closed = pair.take().map(|begin| (begin, id));
                self.blocks[block.0].pair = self[block].pair.or(closed);
            }
        }
        if let Some(begin) = pair {
            let message = "this begin marker has no end marker in its block";
            return Err(LoneMarker { range: self[begin].range, message });
        }
        for id in ids {
            // Overloads and accessors stand or fall together.
            let item = &mut self.items[id.0];
            if (item.owner, item.kind) == (Owner::Tool, Kind::Function)
                && kept_functions.contains(&(item.name, item.pair))
            {
                item.owner = Owner::Kept;
            }
            let mut holds_hand_text = item.is_hand_written();
            for arm in item.arms.clone() {
                self.assign_in(arm, self[id].owner)?;
                holds_hand_text |= self[arm].items.iter().any(|&inner| self[inner].holds_hand_text);
            }
            self.items[id.0].holds_hand_text = holds_hand_text;
        }
        Ok(())
    }

    /// The owner that a directive on or above the item gives it.
    fn claim(&self, id: ItemId) -> Option<Owner> {
        let mut ranges: Vec<TextRange> = self.own_ranges(id);
        ranges.push(self[id].lead);
        // A formatter may put a class's `...` on a line of its own, and the comment with it.
        if let [body] = self[id].arms[..]
            && let [only] = self[body].items[..]
            && self[only].kind == Kind::Filler
        {
            ranges.push(self[only].range);
        }
        let directives =
            ranges.into_iter().flat_map(|range| self.comments_in(range)).filter_map(|(_, it)| *it);
        let owners = directives
            .filter(|it| {
                it.claims_declaration() || (*it == Directive::Omit && self[id].kind == Kind::Comment)
            })
            .map(|directive| match directive {
                Directive::StubOnly | Directive::Misspelt("stub-only") => Owner::StubOnly,
                _ => Owner::Kept,
            });
        owners.max_by_key(|owner| *owner == Owner::StubOnly)
    }
}
