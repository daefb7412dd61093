//! Holds hand-written declarations to the shape of their source, and leaves their types alone.

mod exports;
mod function;
mod overloads;
mod rewrite;
mod signature;
mod types;

use ruff_text_size::{Ranged, TextRange};

use super::evidence::{Effect, Presence, is_private};
use super::layout::Shape;
use super::list::splice;
use super::merger::{FIX, Merger};
use super::outline::{ItemId, Kind, Owner, last_name};
use super::scope::{Scope, Unit, changed_kind};
use crate::diagnostics::codes::merge::UNPROVEN_DRIFT;
use crate::model::{self, Expr};
use crate::resolve::Symbol;

impl<'a> Merger<'a> {
    /// Compares the hand-written units of one name. Says whether they stand, or make way for `fresh`.
    pub(super) fn hand_written<'u>(
        &mut self,
        scope: &Scope<'a>,
        units: &[&'u Unit<'a>],
        fresh: &[&Unit<'a>],
        leaving: &mut Vec<&'u Unit<'a>>,
    ) -> bool {
        let old = self.old;
        let is_compared = |id: &ItemId| {
            old[*id].owner != Owner::StubOnly
                && old.guard(*id).environments.overlaps(self.evidence.supported())
                && !old[*id].decorators().iter().any(|it| last_name(&it.expression) == "type_check_only")
        };
        let units: Vec<_> = units.iter().copied().filter(|unit| unit.items.iter().all(is_compared)).collect();
        let Some(&&Unit { name, first, .. }) = units.first() else { return true };
        let symbol = scope.symbol(name);
        match old[first].kind {
            Kind::Function | Kind::Class | Kind::Variable => {}
            Kind::All => {
                self.hand_written_all(&units);
                return true;
            }
            _ => return true,
        }
        let source = match scope.site.map(|site| self.evidence.presence(site, &old[first])) {
            Some(Presence::Declared(source)) => Some(source),
            _ if !fresh.is_empty() => None,
            Some(Presence::Absent) => {
                // That is `object`'s own constructor.
                let is_default =
                    name == "__init__" && old[first].function().is_some_and(|it| it.parameters.len() <= 1);
                if !is_default && !self.is_on_stub_base(scope, name) {
                    leaving.extend(units.iter().filter(|unit| !self.is_helper(unit.first)));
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
            && units.iter().all(|unit| old[unit.first].kind == old[first].kind)
        {
            return !self.replace_by_fresh(&units, &symbol, &changed_kind(old[first].kind, kind));
        }
        let twin = |unit: &Unit<'a>| {
            let guard = old.guard(unit.first);
            fresh.iter().copied().find(|it| self.new.guard(it.first).overlaps(guard))
        };
        let paired: Vec<_> = units.iter().map(|&unit| (unit, twin(unit))).collect();
        for &(unit, twin) in &paired {
            let twin =
                twin.map(|twin| twin.first).filter(|&twin| self.new[twin].kind == old[unit.first].kind);
            match old[unit.first].kind {
                Kind::Class => {
                    self.class_body(scope, unit.first, twin.and_then(|it| self.new[it].arms.first().copied()))
                }
                Kind::Variable => {
                    if let (Some(twin), Some(source)) = (twin, source) {
                        self.compare_variable_type(&symbol, unit.first, twin, source);
                        self.follow_field_default(scope, unit.first, twin);
                    }
                }
                _ => {}
            }
        }
        let functions: Vec<_> =
            paired.into_iter().filter(|(unit, _)| old[unit.first].kind == Kind::Function).collect();
        functions.is_empty() || self.hand_written_function(scope, &functions, source)
    }

    /// Deletes declarations that cannot be reshaped, if that is allowed. Says whether it did.
    fn replace_by_fresh(&mut self, units: &[&Unit<'a>], symbol: &str, detail: &str) -> bool {
        let remedy = "rewrite it, or run `stubgen fix --prune` to replace it with the generated declaration";
        let place = units.first().map(|unit| self.old[unit.first].place()).unwrap_or_default();
        let may_delete = self.gone(place, symbol, detail, remedy);
        units
            .iter()
            .flat_map(|unit| &unit.items)
            .filter(|_| may_delete)
            .for_each(|&id| self.edits.remove(id));
        may_delete
    }

    fn unproven(&mut self, at: TextRange, symbol: &str, detail: &str) {
        let remedy = "if it is right, mark it `# stubgen: stub-only`";
        self.diagnostics.push(self.finding(&UNPROVEN_DRIFT, at, symbol, detail, remedy));
    }

    /// The source's kind, if the stub's kind cannot be a way to describe it.
    fn contradicting_kind(&self, id: ItemId, source: Symbol<'a>) -> Option<Kind> {
        let item = &self.old[id];
        let is_plain = |decorators: &[Expr]| {
            decorators.iter().all(|it| {
                matches!(self.evidence.effect(source, it), Effect::None | Effect::Static | Effect::Class)
            })
        };
        let is_constant = |it: &Expr| {
            matches!(
                it,
                Expr::Number(..)
                    | Expr::Str(_)
                    | Expr::Bytes(_)
                    | Expr::Bool(_)
                    | Expr::List(_)
                    | Expr::Dict(_)
            )
        };
        let kind = match &source.declaration.kind {
            _ if is_private(item.name)
                || source.namesakes().any(|it| it.declaration.guard != source.declaration.guard) =>
            {
                return None;
            }
            model::Kind::Function(function) if is_plain(&function.decorators) => Kind::Function,
            model::Kind::Class(class) if is_plain(&class.decorators) => Kind::Class,
            model::Kind::Variable(it)
                if it.method.is_none()
                    && it.other_values.is_empty()
                    && it.value.as_ref().is_some_and(is_constant) =>
            {
                Kind::Variable
            }
            _ => return None,
        };
        let is_data = |annotation| {
            matches!(
                &*self.names.old.head(annotation),
                "int" | "float" | "str" | "bytes" | "bool" | "list" | "dict" | "set" | "tuple"
            )
        };
        let is_certain = match item.kind {
            Kind::Variable => item.annotation().is_some_and(is_data),
            _ => kind != Kind::Variable || item.decorators().is_empty(),
        };
        (kind != item.kind && is_certain).then_some(kind)
    }

    /// A record's field is a parameter of its constructor, so whether it has a default is shape.
    fn follow_field_default(&mut self, scope: &Scope<'a>, id: ItemId, twin: ItemId) {
        let (item, fresh) = (&self.old[id], &self.new[twin]);
        let (Some(statement), Some(annotation)) = (item.statement, item.annotation()) else { return };
        let is_field = !matches!(last_name(annotation), "ClassVar" | "Final" | "TypeAlias");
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
