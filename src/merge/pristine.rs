//! Tells whether a stub is still laid out as the tool wrote it.
//!
//! Such a stub can be written anew, which gives the same bytes as in a project that starts afresh.

use ruff_text_size::{TextLen, TextRange};
use rustc_hash::FxHashMap;

use super::directive::{BEGIN, END};
use super::merger::Merger;
use super::outline::{ItemId, Kind, Outline, ROOT};

impl Merger<'_, '_> {
    pub(super) fn is_pristine(&self) -> bool {
        let (old, new) = (self.old, self.new);
        let is_one_region = old.text.starts_with(BEGIN)
            && old.text.trim_end().ends_with(END)
            && !old.has_hand_text()
            && old.remarks(TextRange::up_to(old.text.text_len())).is_empty()
            && old.items().iter().filter(|item| item.kind == Kind::Begin).count() == 1;
        if !is_one_region {
            return false;
        }
        let fresh: FxHashMap<_, _> = new.ids().map(|id| (first_lines(new, id), id)).collect();
        let mut import_above: Option<(ItemId, ItemId)> = None;
        old.ids().filter(|&id| !self.edits.is_changed(id)).all(|id| {
            let item = &old[id];
            if matches!(item.kind, Kind::Begin | Kind::End | Kind::Filler) {
                return true;
            }
            let Some(&twin) = fresh.get(first_lines(old, id)).filter(|_| item.lead.is_empty()) else {
                return false;
            };
            if item.kind != Kind::Import || item.block != ROOT {
                return true;
            }
            // An import sorter with other settings shows in the order, or in the blank lines.
            import_above.replace((id, twin)).is_none_or(|(above, twin_above)| {
                let were_neighbours = old[above].position + 1 == item.position
                    && new[twin_above].position + 1 == new[twin].position;
                twin_above < twin && (!were_neighbours || item.gap == new[twin].gap)
            })
        })
    }
}

/// An item's text, less the body of a class or an `if`.
fn first_lines<'a>(outline: &Outline<'a>, id: ItemId) -> &'a str {
    outline.slice(outline[id].arms.first().map_or(outline[id].range, |&arm| outline[arm].header))
}
