//! Records changes to an outline, and writes the text that results.
//!
//! Invariant: an item that no edit touches keeps its bytes, and so do the blank lines between two such.

use std::borrow::Cow;

use ruff_text_size::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Shape, required_gap};
use super::outline::{BlockId, ItemId, Kind, Outline, ROOT, Reference};

/// An item of the new text, indented and without its last line end.
pub(super) struct Piece<'a> {
    pub text: Cow<'a, str>,
    pub shape: Shape,
    /// The blank lines above it, where the formatter leaves the choice.
    pub gap: usize,
    /// The blank lines below it, if that is not for the next item to say.
    pub gap_below: Option<usize>,
    origin: Option<ItemId>,
}

impl Piece<'_> {
    pub(super) fn new(text: String, shape: Shape, gap: usize) -> Self {
        Self { text: Cow::Owned(text), shape, gap, gap_below: None, origin: None }
    }
}

/// The order of pieces that are put in one place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Docstring,
    Import,
    GuardedImport,
    Accessor,
    Declaration,
}

pub(super) struct Edits<'a> {
    outline: &'a Outline<'a>,
    removed: FxHashSet<ItemId>,
    replaced: FxHashMap<ItemId, (String, Shape)>,
    /// A block's header, and the comment after it.
    headers: FxHashMap<BlockId, (String, String)>,
    /// The arms that an `if` gains at its end.
    appended: FxHashMap<ItemId, Piece<'a>>,
    /// By the position before which they go.
    inserted: FxHashMap<(BlockId, usize), Vec<(Rank, Piece<'a>)>>,
    /// The item that takes another's position, and the reverse.
    occupants: FxHashMap<ItemId, ItemId>,
    positions: FxHashMap<ItemId, usize>,
    touched: FxHashSet<BlockId>,
    /// For each of the outline's references, whether its text is gone.
    is_dropped: Vec<bool>,
}

impl<'a> Edits<'a> {
    pub(super) fn new(outline: &'a Outline<'a>) -> Self {
        Self {
            outline,
            removed: FxHashSet::default(),
            replaced: FxHashMap::default(),
            headers: FxHashMap::default(),
            appended: FxHashMap::default(),
            inserted: FxHashMap::default(),
            occupants: FxHashMap::default(),
            positions: FxHashMap::default(),
            touched: FxHashSet::default(),
            is_dropped: vec![false; outline.references.len()],
        }
    }

    fn touch(&mut self, mut block: BlockId) {
        while self.touched.insert(block)
            && let Some(parent) = self.outline[block].parent
        {
            block = self.outline[parent].block;
        }
    }

    /// Removes an item with the comments that go with it.
    pub(super) fn remove(&mut self, id: ItemId) {
        self.removed.insert(id);
        self.drop_references(self.outline[id].range);
        self.touch(self.outline[id].block);
    }

    /// Gives an item other text, under the same comments.
    pub(super) fn replace(&mut self, id: ItemId, text: String, shape: Shape) {
        self.replaced.insert(id, (text, Shape { has_lead: !self.outline[id].lead.is_empty(), ..shape }));
        self.touch(self.outline[id].block);
    }

    pub(super) fn replace_header(&mut self, block: BlockId, header: String, comment: String) {
        self.headers.insert(block, (header, comment));
        self.touch(block);
    }

    pub(super) fn insert(&mut self, block: BlockId, position: usize, rank: Rank, piece: Piece<'a>) {
        self.inserted.entry((block, position)).or_default().push((rank, piece));
        self.touch(block);
    }

    pub(super) fn has_appended_arms(&self, branch: ItemId) -> bool {
        self.appended.contains_key(&branch)
    }

    pub(super) fn append_arms(&mut self, branch: ItemId, arms: Piece<'a>) {
        self.appended.insert(branch, arms);
        self.touch(self.outline[branch].block);
    }

    /// Puts items of one block in the given order, in the positions that they have between them.
    pub(super) fn reorder(&mut self, order: &[ItemId]) {
        let mut places = order.to_vec();
        places.sort();
        for (&place, &id) in places.iter().zip(order) {
            self.occupants.insert(place, id);
            self.positions.insert(id, self.outline[place].position);
            self.touch(self.outline[id].block);
        }
    }

    pub(super) fn position(&self, id: ItemId) -> usize {
        self.positions.get(&id).copied().unwrap_or(self.outline[id].position)
    }

    pub(super) fn is_removed(&self, id: ItemId) -> bool {
        self.outline.ancestors(id).any(|id| self.removed.contains(&id))
    }

    pub(super) fn is_changed(&self, id: ItemId) -> bool {
        let has_new_header = self.outline[id].arms.iter().any(|arm| self.headers.contains_key(arm));
        self.is_removed(id) || self.replaced.contains_key(&id) || has_new_header
    }

    pub(super) fn drop_references(&mut self, range: TextRange) {
        self.is_dropped[self.outline.references_in(range)].fill(true);
    }

    /// The references in a range whose text stays.
    pub(super) fn references(&self, range: TextRange) -> impl Iterator<Item = &'a Reference> {
        let outline = self.outline;
        outline
            .references_in(range)
            .filter(|&index| !self.is_dropped[index])
            .map(|index| &outline.references[index])
    }

    /// Removes each `if` that edits have left without a declaration.
    pub(super) fn remove_empty_branches(&mut self) {
        for id in self.outline.ids().rev().filter(|&id| self.outline[id].kind == Kind::Branch) {
            let arms = &self.outline[id].arms;
            if arms.iter().any(|arm| self.touched.contains(arm)) && arms.iter().all(|&arm| self.is_empty(arm))
            {
                self.remove(id);
            }
        }
    }

    pub(super) fn is_empty(&self, block: BlockId) -> bool {
        let items = &self.outline[block].items;
        let is_void = |id: &ItemId| {
            let item = &self.outline[*id];
            self.removed.contains(id)
                || item.kind == Kind::Filler
                || (item.kind == Kind::Comment && !item.is_hand_written())
        };
        items.iter().all(is_void) && (0..=items.len()).all(|at| !self.inserted.contains_key(&(block, at)))
    }

    pub(super) fn finish(mut self) -> String {
        let pieces = self.pieces(ROOT);
        let mut text = self.join(ROOT, &pieces);
        if !text.is_empty() {
            text.push('\n');
        }
        text + self.outline.tail
    }

    fn pieces(&mut self, block: BlockId) -> Vec<Piece<'a>> {
        let outline = self.outline;
        let mut pieces = Vec::new();
        for position in 0..=outline[block].items.len() {
            let mut inserted = self.inserted.remove(&(block, position)).unwrap_or_default();
            inserted.sort_by_key(|(rank, _)| *rank);
            pieces.extend(inserted.into_iter().map(|(_, piece)| piece));
            let id = outline[block].items.get(position).map(|id| *self.occupants.get(id).unwrap_or(id));
            pieces.extend(id.filter(|id| !self.removed.contains(id)).map(|id| self.piece(id)));
        }
        // A `...` has done its job once there is a statement, unless a comment hangs on it.
        let is_idle = |piece: &Piece<'_>| piece.shape.kind == Kind::Filler && !piece.text.contains('#');
        let had_statements = outline[block].items.iter().any(|&id| is_substance(outline[id].kind));
        if !had_statements && pieces.iter().any(|piece| is_substance(piece.shape.kind)) {
            pieces.retain(|piece| !is_idle(piece));
        }
        pieces
    }

    fn piece(&mut self, id: ItemId) -> Piece<'a> {
        let outline = self.outline;
        let item = &outline[id];
        let mut shape = Shape::of(outline, id);
        let mut text = Cow::Borrowed(outline.slice(item.range));
        if let Some(replacement) = self.replaced.remove(&id) {
            (text, shape) = (Cow::Owned(replacement.0), replacement.1);
        } else if item.arms.iter().any(|arm| self.touched.contains(arm)) {
            let kept = item.arms.iter().rposition(|&arm| !self.touched.contains(&arm) || !self.is_empty(arm));
            let arms = &item.arms[..=kept.unwrap_or(0)];
            let mut written = String::new();
            for (index, &arm) in arms.iter().enumerate() {
                written.push_str(&self.arm(arm, &mut shape));
                if index + 1 < arms.len() {
                    let is_spaced = outline.slice(outline[arm].range).ends_with('\n');
                    let wants_gap =
                        self.touched.contains(&arm) && (is_spaced || shape.ends_in == Some(Kind::Class));
                    written.push_str(if wants_gap { "\n\n" } else { "\n" });
                }
            }
            text = Cow::Owned(written.trim_end_matches('\n').to_owned());
        }
        if let Some(arms) = self.appended.remove(&id) {
            let gap = if shape.ends_in == Some(Kind::Class) { "\n\n" } else { "\n" };
            (text, shape.ends_in) = (Cow::Owned(format!("{text}{gap}{}", arms.text)), arms.shape.ends_in);
        }
        if !item.starts_line && !text.starts_with([' ', '\t']) {
            text = Cow::Owned(outline.indent(item.block) + &text);
        }
        if !item.lead.is_empty() {
            text = Cow::Owned(format!("{}{text}", outline.slice(item.lead)));
        }
        Piece { text, shape, gap: item.gap.matches('\n').count(), gap_below: None, origin: Some(id) }
    }

    /// Writes a header with its body, and notes in `shape` how it ends.
    fn arm(&mut self, block: BlockId, shape: &mut Shape) -> String {
        let outline = self.outline;
        let is_class = shape.kind == Kind::Class;
        if !self.touched.contains(&block) {
            shape.ends_in = outline[block].items.last().and_then(|&last| Shape::of(outline, last).ends_in);
            return outline.slice(outline[block].range).to_owned();
        }
        let (header, comment) = self.headers.remove(&block).unwrap_or_else(|| {
            (
                outline.slice(outline[block].header).to_owned(),
                outline.slice(outline[block].header_comment).to_owned(),
            )
        });
        let mut pieces = self.pieces(block);
        if !pieces.iter().any(|piece| piece.shape.kind.is_statement()) {
            let position =
                pieces.iter().position(|piece| piece.shape.kind == Kind::End).unwrap_or(pieces.len());
            pieces.insert(position, Piece::new(outline.indent(block) + "...", Shape::plain(Kind::Filler), 0));
        }
        if is_class {
            shape.is_decorated = header.trim_start().starts_with('@');
            shape.is_bare = matches!(&pieces[..], [only] if only.text.trim() == "...");
        } else {
            shape.ends_in = pieces.last().and_then(|last| last.shape.ends_in);
        }
        if shape.is_bare {
            format!("{header} ...{comment}")
        } else {
            format!("{header}{comment}\n{}", self.join(block, &pieces))
        }
    }

    fn join(&self, block: BlockId, pieces: &[Piece<'a>]) -> String {
        let first_gap = self.outline[block].items.first().map_or("", |&first| self.outline[first].gap);
        let mut text = first_gap.to_owned();
        for (index, piece) in pieces.iter().enumerate() {
            if let Some(above) = index.checked_sub(1).map(|index| &pieces[index]) {
                text.push('\n');
                text.push_str(&self.gap(block, above, piece));
            }
            text.push_str(&piece.text);
        }
        text
    }

    fn gap(&self, block: BlockId, above: &Piece<'a>, below: &Piece<'a>) -> Cow<'a, str> {
        let outline = self.outline;
        let items = &outline[block].items;
        let required = required_gap(above.shape, below.shape, block == ROOT);
        let lines = |count| Cow::Owned("\n".repeat(count));
        // The gap that stood nearest: above the lower item, or else below the upper one.
        let position = match (below.origin, above.origin) {
            (Some(below), _) => outline[below].position,
            (None, Some(above)) => outline[above].position + 1,
            (None, None) => 0,
        };
        let Some((&upper, &lower)) =
            position.checked_sub(1).and_then(|it| items.get(it)).zip(items.get(position))
        else {
            return lines(required.or(above.gap_below).unwrap_or(below.gap));
        };
        let was_required = required_gap(Shape::of(outline, upper), Shape::of(outline, lower), block == ROOT);
        let old = outline[lower].gap;
        let old_lines = old.matches('\n').count();
        let is_same_pair = (above.origin, below.origin) == (Some(upper), Some(lower));

        let is_own_style = was_required.is_some_and(|count| count != old_lines)
            && was_required == required
            && outline[lower].kind != Kind::End;
        if is_own_style || (is_same_pair && was_required == required) {
            return Cow::Borrowed(old);
        }
        let below_upper = above.origin.and_then(|id| items.get(outline[id].position + 1));
        let inherited = below_upper.map_or(0, |&id| outline[id].gap.matches('\n').count());
        lines(required.or(above.gap_below).unwrap_or(match (above.shape.kind, below.shape.kind) {
            (Kind::Begin | Kind::End | Kind::Comment, _) => inherited,
            // An import that opened a section hands that on.
            (Kind::Import, Kind::Import) if below.origin.is_some() => inherited.max(below.gap),
            _ if was_required.is_some() && below.origin.is_some() => 0,
            _ => below.gap,
        }))
    }
}

fn is_substance(kind: Kind) -> bool {
    kind.is_statement() && kind != Kind::Filler
}
