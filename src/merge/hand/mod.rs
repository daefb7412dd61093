//! Holds hand-written declarations to the shape of their source, and leaves their types alone.

mod class;
mod definition;
mod exports;
mod function;
mod overloads;
mod rewrite;
mod signature;
mod types;

use ruff_text_size::{Ranged, TextRange};

use super::evidence::Presence;
use super::layout::Shape;
use super::list::splice;
use super::merger::{FIX, Group, Merger, Scope, changed_kind};
use super::outline::{ItemId, Kind, Owner};
use super::syntax::is_private;
use crate::diagnostics::codes::merge::UNPROVEN_DRIFT;
use crate::infer::Decorator;
use crate::model::{self, Known};
use crate::resolve::Symbol;

impl<'a, 'p> Merger<'a, 'p> {
    /// Compares the hand-written groups of one name. Says whether they stand, or make way for `fresh`.
    pub(super) fn hand_written<'u>(
        &mut self,
        scope: &Scope<'p>,
        groups: &[&'u Group<'a>],
        fresh: &[&Group<'a>],
        leaving: &mut Vec<&'u Group<'a>>,
    ) -> bool {
        let old = self.old;
        let is_compared = |id: &ItemId| {
            old[*id].owner != Owner::StubOnly
                && old.guard(*id).environments.overlaps(self.evidence.supported())
                && !old.is_decorated(*id, Known::TypeCheckOnly)
        };
        let groups: Vec<_> =
            groups.iter().copied().filter(|group| group.items.iter().all(is_compared)).collect();
        let Some(&&Group { name, first, .. }) = groups.first() else { return true };
        let symbol = scope.symbol(name);
        match old[first].kind {
            Kind::Function | Kind::Class | Kind::Variable => {}
            Kind::All => {
                self.hand_written_all(&groups);
                return true;
            }
            _ => return true,
        }
        let is_attribute = old[first].kind == Kind::Variable || old.is_decorated(first, Known::Property);
        self.sought += usize::from(!self.is_helper(first));
        let class = scope.site.and_then(|site| site.class).filter(|_| old[first].kind == Kind::Function);
        if name == "__init__" && class.is_some_and(|class| self.follow_fields(scope, &groups[0].items, class))
        {
            return true;
        }
        // A variable is most often just the second name that it is in the source.
        let presence = scope.site.map(|site| match (old[first].kind, site.class) {
            _ if let Some(other) = self.evidence.other_constructor(site, name)
                && !old.has_function(scope.old, other.name()) =>
            {
                Presence::Declared(other)
            }
            (Kind::Variable, None) if !is_data(old[first].annotation().and_then(|it| old.known(it))) => {
                self.evidence.lookup(site, name)
            }
            _ => self.evidence.presence(site, name, is_attribute),
        });
        let source = match presence {
            Some(Presence::Declared(source))
                if let Some(opening) = class.and_then(|class| self.evidence.may_override(class, source)) =>
            {
                self.unproven(
                    old[first].place(),
                    &symbol,
                    &format!(" is only inherited, but {}", opening.reason()),
                );
                return true;
            }
            Some(Presence::Declared(source)) => Some(source),
            _ if !fresh.is_empty() => None,
            Some(Presence::Absent) => {
                // That is `object`'s own constructor.
                let is_default =
                    name == "__init__" && old[first].function().is_some_and(|it| it.parameters.len() <= 1);
                if !is_default
                    && self.stub_ancestry(scope).owner_of(name).is_none_or(|base| self.is_leaving(base, name))
                {
                    leaving.extend(groups.iter().filter(|group| !self.is_helper(group.first)));
                }
                return true;
            }
            Some(Presence::Unproven(reason)) if !self.is_helper(first) => {
                self.unproven(old[first].place(), &symbol, &format!(" is not in the source, but {reason}"));
                return true;
            }
            _ => None,
        };
        if let Some(kind) = source.and_then(|source| self.contradicting_kind(first, source))
            && groups.iter().all(|group| old[group.first].kind == old[first].kind)
        {
            return !self.replace_by_fresh(&groups, &symbol, &changed_kind(old[first].kind, kind));
        }
        let twin = |group: &Group<'a>| {
            let guard = old.guard(group.first);
            let rivals = fresh.iter().copied().filter(|it| self.new.guard(it.first).overlaps(guard));
            rivals.min_by_key(|it| self.new[it.first].kind != old[group.first].kind)
        };
        let paired: Vec<_> = groups.iter().map(|&group| (group, twin(group))).collect();
        for &(group, twin) in &paired {
            let twin =
                twin.map(|twin| twin.first).filter(|&twin| self.new[twin].kind == old[group.first].kind);
            match old[group.first].kind {
                Kind::Class => {
                    source
                        .into_iter()
                        .for_each(|source| self.compare_header(&symbol, group.first, twin, source));
                    self.class_body(
                        scope,
                        group.first,
                        twin.and_then(|it| self.new[it].arms.first().copied()),
                        source,
                    )
                }
                Kind::Variable => {
                    source
                        .into_iter()
                        .for_each(|source| self.compare_variable_type(&symbol, group.first, source));
                    twin.into_iter().for_each(|twin| self.follow_field_default(scope, group.first, twin));
                }
                _ => {}
            }
        }
        let functions: Vec<_> =
            paired.into_iter().filter(|(group, _)| old[group.first].kind == Kind::Function).collect();
        functions.is_empty()
            || source.is_none_or(|source| self.hand_written_function(scope, &functions, source))
    }

    /// Deletes declarations that cannot be reshaped, if that is allowed. Says whether it did.
    fn replace_by_fresh(&mut self, groups: &[&Group<'a>], symbol: &str, detail: &str) -> bool {
        let remedy = "rewrite it, or run `stubgen fix --prune` to replace it with the generated declaration";
        let place = groups.first().map(|group| self.old[group.first].place()).unwrap_or_default();
        let may_delete = self.gone(place, symbol, detail, remedy);
        groups
            .iter()
            .flat_map(|group| &group.items)
            .filter(|_| may_delete)
            .for_each(|&id| self.edits.remove(id));
        may_delete
    }

    fn unproven(&mut self, at: TextRange, symbol: &str, detail: &str) {
        let remedy = "if it is right, mark it `# stubgen: stub-only`";
        self.diagnostics.push(self.finding(&UNPROVEN_DRIFT, at, symbol, detail, remedy));
    }

    /// The source's kind, if the stub's kind cannot be a way to describe it.
    fn contradicting_kind(&self, id: ItemId, source: Symbol<'p>) -> Option<Kind> {
        let item = &self.old[id];
        let infer = &self.evidence.infer;
        let is_plain = || {
            use Decorator::*;
            infer
                .decorations(source)
                .iter()
                .all(|it| matches!(it.effect, Static | Class | Abstract | Marker | Transparent))
        };
        // Other branches and other methods may give it other values.
        let holds_data = || {
            source.namesakes().all(|it| it.function().is_none())
                && infer.variable_type(source).is_some_and(|it| {
                    let ty = it.ty.head();
                    is_data(ty.known()) || ty.is(Known::Literal)
                })
        };
        let kind = match &source.declaration.kind {
            _ if is_private(item.name)
                || source.namesakes().any(|it| it.declaration.guard != source.declaration.guard) =>
            {
                return None;
            }
            model::Kind::Function(_) if is_plain() => Kind::Function,
            model::Kind::Class(_) if is_plain() => Kind::Class,
            model::Kind::Variable(_) if item.kind != Kind::Variable && holds_data() => Kind::Variable,
            _ => return None,
        };
        let is_certain = match item.kind {
            Kind::Variable => is_data(item.annotation().and_then(|it| self.old.known(it))),
            // Overloads are the only way to say that a constructor gives something else.
            Kind::Function if self.old.is_decorated(id, Known::Overload) && kind == Kind::Class => false,
            _ => kind != Kind::Variable || item.decorators().is_empty(),
        };
        (kind != item.kind && is_certain).then_some(kind)
    }

    /// A record's field is a parameter of its constructor, so whether it has a default is shape.
    fn follow_field_default(&mut self, scope: &Scope<'p>, id: ItemId, twin: ItemId) {
        let (item, fresh) = (&self.old[id], &self.new[twin]);
        let (Some(statement), Some(annotation)) = (item.statement, item.annotation()) else { return };
        let is_field =
            !matches!(self.old.known(annotation), Some(Known::ClassVar | Known::Final | Known::TypeAlias));
        let has_call =
            item.value().or(fresh.value()).is_some_and(|it| it.is_call_expr() && item.value().is_some());
        if item.value().is_some() == fresh.value().is_some()
            || !is_field
            || has_call
            || !self.is_record(scope)
        {
            return;
        }
        let (part, detail) = match fresh.value() {
            Some(value) => {
                ((TextRange::empty(statement.end()), format!(" = {}", self.copy(value.range()))), "a default")
            }
            None => ((self.default_range(annotation.end(), statement.end()), String::new()), "no default"),
        };
        self.drop_shape(part.0);
        self.stale(item.place(), &scope.symbol(item.name), &format!(" has {detail} in the source"), FIX);
        self.edits.replace(id, splice(self.old.text, item.range, vec![part]), Shape::of(self.old, id));
    }

    /// The `= value` between the end of a name or type and the end of its statement or parameter.
    fn default_range(&self, after: ruff_text_size::TextSize, end: ruff_text_size::TextSize) -> TextRange {
        let tokens = self.old.tokens.in_range(TextRange::new(after, end));
        let closing = tokens.iter().take_while(|it| it.kind() != ruff_python_ast::token::TokenKind::Equal);
        let start = closing.filter(|it| !it.kind().is_trivia()).last().map_or(after, Ranged::end);
        TextRange::new(start, end)
    }

    /// Notes that hand-written text goes because the source's shape has changed.
    fn drop_shape(&mut self, range: TextRange) {
        self.reshaped.push(range);
        self.edits.drop_references(range);
    }
}

/// Whether a class is one whose instances cannot be called.
fn is_data(class: Option<Known>) -> bool {
    use Known::*;
    matches!(class, Some(Int | Float | Str | Bytes | Bool | List | Dict | Set | Tuple))
}
