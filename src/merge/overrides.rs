//! Warns of a generated method whose inferred types do not fit the hand-written method that it overrides.

use ruff_python_ast as ast;

use super::evidence::Evidence;
use super::merger::{Merger, Scope, Twins};
use super::outline::ItemId;
use super::request::Source;
use super::syntax::is_private;
use super::view::Seen;
use crate::diagnostics::codes::merge::INVALID_OVERRIDE;
use crate::model::Expr;
use crate::resolve::Symbol;

impl Source<'_, '_> {
    /// Whether one of its classes derives from one whose stub has hand-written text.
    pub(crate) fn has_hand_written_base(&self) -> bool {
        let evidence = Evidence::new(self);
        let Some(top) = evidence.top().filter(|_| !self.stubs.is_empty()) else { return false };
        let mut classes = top.scope().declarations().iter().filter(|it| it.as_class().is_some());
        classes.any(|it| {
            evidence.infer.mro(top.symbol(it)).classes().any(|it| self.stubs.contains_key(&it.module.name))
        })
    }
}

impl<'p> Merger<'_, 'p> {
    pub(super) fn check_overrides(&mut self, scope: &Scope<'p>, twins: &Twins) {
        let (Some(fresh), Some(class)) = (scope.new, scope.site.and_then(|it| it.class)) else { return };
        if !self.old.is_generated(scope.old) {
            return;
        }
        let mro = self.evidence.infer.mro(class);
        let is_by_hand =
            |it: &Symbol<'p>| self.view.stub(&it.module.name).is_some_and(|it| it.has_hand_text());
        for id in self.new.scope(fresh) {
            let name = self.new[id].name;
            let twin = twins.get(&id).map(|&twin| &self.old[twin]);
            if twin.is_none_or(|it| it.is_hand_written())
                || is_private(name)
                || matches!(name, "__init__" | "__new__")
            {
                continue;
            }
            let base = mro.classes().skip(1).find(|it| it.inside().scope().contains(name)).filter(is_by_hand);
            if let Some(base) = base
                && let Some(&[written]) = self.view.twin(base).map(|it| it.members(name)).as_deref()
                && let Some(part) = self.misfit(id, class, written)
                && twins.get(&id).is_some_and(|&twin| super::comments::type_ignore(self.old, twin).is_none())
            {
                let detail = format!(": {part} does not fit the hand-written `{}.{name}`", base.name());
                let remedy = "give it types that do, and add `# stubgen: keep` to it";
                let place = twin.map(|it| it.place()).unwrap_or_default();
                self.diagnostics.push(self.finding(
                    &INVALID_OVERRIDE,
                    place,
                    &scope.symbol(name),
                    &detail,
                    remedy,
                ));
            }
        }
    }

    /// The first inferred type that takes less than the base's does, or gives more.
    fn misfit(&self, id: ItemId, class: Symbol<'p>, base: Seen<'_>) -> Option<String> {
        let (fresh, written) = (self.new[id].function()?, base.declaration.as_function()?);
        let source = self.evidence.infer.own_member(class, &fresh.name)?.function()?;
        let ours = |it: Option<&ast::Expr>| self.classes_of(&self.names.new.annotation(it?, self.new.text));
        let theirs = |it: Option<&Expr>| {
            let class = |member: &Expr| match member {
                Expr::None => Some(None),
                _ => {
                    self.evidence.nominal_class(&self.view.class_named(base.module, member)?.path()).map(Some)
                }
            };
            it?.members().iter().map(class).collect::<Option<Vec<_>>>()
        };
        let exceeds = |narrow: Option<Vec<_>>, wide: Option<Vec<_>>| {
            narrow.zip(wide).is_some_and(|(narrow, wide)| {
                narrow.iter().any(|&one| !wide.iter().any(|&other| self.evidence.may_be_kind_of(one, other)))
            })
        };
        let parameter = fresh.parameters.iter().skip(1).find(|it| {
            source.parameter(it.name()).is_some_and(|it| it.annotation.is_none())
                && exceeds(
                    theirs(written.parameter(it.name()).and_then(|it| it.annotation.as_ref())),
                    ours(it.annotation()),
                )
        });
        let returns_more = || {
            source.returns.is_none()
                && fresh.is_async == written.is_async
                && exceeds(ours(fresh.returns.as_deref()), theirs(written.returns.as_ref()))
        };
        parameter
            .map(|it| format!("the type of parameter `{}`", it.name()))
            .or_else(|| returns_more().then(|| "the return type".to_owned()))
    }
}
