//! Compares a hand-written `def` with its source: its form, accessors and parameters.

use ruff_python_ast as ast;
use ruff_text_size::Ranged;
use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::{Definition, Doubt, Form, Written};
use super::signature::{Parameter, Plan, plan};
use crate::diagnostics::codes::merge::STALE_STUB;
use crate::merge::edits::{Piece, Rank};
use crate::merge::layout::Shape;
use crate::merge::merger::{FIX, Group, Merger, PRUNE_PART, Scope};
use crate::merge::outline::{ItemId, Owner};
use crate::merge::syntax::counts;
use crate::model::{Known, NodeId, ParameterKind};
use crate::resolve::Symbol;

impl<'a, 'p> Merger<'a, 'p> {
    /// Says whether the declarations stand. Each comes with its fresh twin.
    pub(super) fn hand_written_function(
        &mut self,
        scope: &Scope<'p>,
        groups: &[(&Group<'a>, Option<&Group<'a>>)],
        source: Symbol<'p>,
    ) -> bool {
        let (old, new, evidence) = (self.old, self.new, self.evidence);
        let functions = source.namesakes().filter(|it| it.function().is_some());
        let has_types = functions
            .clone()
            .filter_map(Symbol::function)
            .any(|it| it.returns.is_some() || it.parameters.iter().any(|it| it.annotation.is_some()));
        if groups.iter().all(|(group, twin)| twin.is_some_and(|twin| self.repeats(group, twin, has_types))) {
            return true;
        }
        let (overloads, others): (Vec<_>, Vec<_>) =
            functions.partition(|it| evidence.infer.role(*it).is_overload);
        let overloads: Vec<_> = overloads.into_iter().filter_map(Symbol::function).collect();
        let offered: Vec<_> =
            others.iter().map(|it| Form::in_source(&evidence.infer.decorations(*it))).collect();
        let bodies = others.iter().zip(&offered).filter(|(_, form)| !form.is_accessor()).map(|(it, _)| *it);
        let refusing = others.iter().zip(&offered).filter(|(it, _)| only_refuses(**it));
        let refusing: Vec<_> = refusing.map(|(_, form)| *form).collect();
        // Where the source has one definition, the stub's version branches are so many overloads of it.
        let is_branched = bodies.clone().any(|it| it.declaration.guard != source.declaration.guard);
        for run in groups.chunks(if is_branched { 1 } else { groups.len() }) {
            let (group, twin) = run[0];
            let environments = old.guard(group.first).environments & evidence.supported();
            let mut candidates = bodies
                .clone()
                .filter(|it| !is_branched || it.declaration.guard.environments().overlaps(environments));
            let Some(body) = candidates.next_back() else { continue };
            // One signature for several of the source's cannot be held to any of them.
            if candidates.any(|it| it.declaration.guard != body.declaration.guard) {
                continue;
            }
            let items = run.iter().flat_map(|(group, _)| &group.items).copied();
            let (accessors, signatures): (Vec<_>, Vec<_>) =
                items.partition(|&id| Form::in_stub(old, id).is_accessor());
            let Some((&first, signature)) = signatures.first().zip(evidence.infer.signature(body)) else {
                continue;
            };
            let Some(mut definition) =
                Definition::new(evidence, &signature, (old, first), scope.symbol(group.name))
            else {
                continue;
            };
            definition.is_inherited = scope.site.is_some_and(|it| it.class != body.owner());
            definition.fresh =
                twin.iter().flat_map(|it| &it.items).filter_map(|&id| new[id].function()).collect();
            let (is_property, is_set) = (
                definition.form.is_property(),
                signatures.len() > 1 || old.is_decorated(first, Known::Overload),
            );
            if is_property && Form::in_stub(old, first).is_property() {
                self.compare_types(first, &definition, &[]);
            } else if !accessors.is_empty() || (is_set && is_property) {
                let groups: Vec<_> = run.iter().map(|(group, _)| *group).collect();
                let detail = match is_property {
                    true => " is a property in the source, but not in the stub",
                    false => " is a property in the stub, but not in the source",
                };
                return !self.replace_by_fresh(&groups, &definition.symbol, detail);
            } else if is_set || !overloads.is_empty() {
                self.follow_overloads(&signatures, &definition, &overloads);
            } else {
                self.follow_signature(first, &definition);
            }
            if is_property {
                let accessors = (&accessors[..], group);
                self.follow_accessors(&definition, accessors, (&offered, &refusing), twin);
            }
        }
        true
    }

    /// Whether `def`s have the very shape of their fresh twins, which is never drift. With `has_types`, their types too.
    fn repeats(&self, group: &Group<'a>, twin: &Group<'a>, has_types: bool) -> bool {
        let (old, new) = (self.old, self.new);
        let is_same_type = |ours: Option<&ast::Expr>, theirs: Option<&ast::Expr>| {
            !has_types
                || ours.map(|it| self.names.old.annotation(it, old.text))
                    == theirs.map(|it| self.names.new.annotation(it, new.text))
        };
        let is_same = |(&ours, &theirs): (&ItemId, &ItemId)| {
            let Some((ours, theirs)) = old[ours].function().zip(new[theirs].function()) else { return false };
            let decorators = ours.decorator_list.iter().map(|it| old.slice(it.range()));
            let mut parameters = ours.parameters.iter().zip(theirs.parameters.iter());
            ours.is_async == theirs.is_async
                && decorators.eq(theirs.decorator_list.iter().map(|it| new.slice(it.range())))
                && counts(&ours.parameters) == counts(&theirs.parameters)
                && parameters.all(|(ours, theirs)| {
                    ours.name().id == theirs.name().id
                        && ours.default().is_some() == theirs.default().is_some()
                        && is_same_type(ours.annotation(), theirs.annotation())
                })
                && is_same_type(ours.returns.as_deref(), theirs.returns.as_deref())
        };
        group.items.len() == twin.items.len() && group.items.iter().zip(&twin.items).all(is_same)
    }

    /// Holds a hand-written `__init__` to the one that a record's fields make. Says whether there is such a one.
    pub(super) fn follow_fields(&mut self, scope: &Scope<'p>, ids: &[ItemId], class: Symbol<'p>) -> bool {
        let (old, new, evidence) = (self.old, self.new, self.evidence);
        let signature = evidence
            .infer
            .signature(class)
            .filter(|it| it.function.class().is_some_and(|_| evidence.is_record(it.function)));
        let Some((signature, &first)) = signature.as_ref().zip(ids.first()) else { return false };
        if let Some(mut definition) =
            Definition::new(evidence, signature, (old, first), scope.symbol("__init__"))
        {
            let members = scope.new.into_iter().flat_map(|body| new.scope(body));
            definition.fresh_fields =
                members.filter_map(|id| new[id].statement?.as_ann_assign_stmt()).collect();
            match ids {
                [only] => self.follow_signature(*only, &definition),
                _ => self.follow_overloads(ids, &definition, &[]),
            }
        }
        true
    }

    fn follow_accessors(
        &mut self,
        definition: &Definition<'_, 'p>,
        (accessors, group): (&[ItemId], &Group<'a>),
        (offered, refusing): (&[Form], &[Form]),
        twin: Option<&Group<'a>>,
    ) {
        let noun = |form| if form == Form::Setter { "setter" } else { "deleter" };
        let own: Vec<_> = accessors.iter().map(|&id| Form::in_stub(self.old, id)).collect();
        for (&id, &form) in accessors
            .iter()
            .zip(&own)
            .filter(|(_, form)| definition.form == Form::Property && !offered.contains(form))
        {
            let detail = format!(": its {} is not in the source", noun(form));
            if self.gone(self.old[id].place(), &definition.symbol, &detail, PRUNE_PART) {
                self.edits.remove(id);
            }
        }
        let last = &self.old[group.items.last().copied().unwrap_or(group.first)];
        for &id in twin.iter().flat_map(|twin| &twin.items) {
            let form = Form::in_stub(self.new, id);
            if form.is_accessor() && !own.contains(&form) && !refusing.contains(&form) {
                self.stale(
                    last.place(),
                    &definition.symbol,
                    &format!(": its {} is missing from the stub", noun(form)),
                    FIX,
                );
                let piece = Piece::new(
                    self.copy_into(id, self.new[id].range, last.block),
                    Shape::of(self.new, id),
                    0,
                );
                self.edits.insert(last.block, last.position + 1, Rank::Accessor, piece);
            }
        }
    }

    fn follow_signature(&mut self, id: ItemId, definition: &Definition<'_, 'p>) {
        let (item, mut written) = (&self.old[id], Written::new(self.old, id, definition.is_method));
        let source = self.expected_parameters(&written, definition);
        let mut plan = plan(&written.parameters, &source, definition.is_operator);
        // Under a decorator that cannot be read, a stub that repeats the signature gains its new options, no more.
        let is_kept = item.owner == Owner::Kept;
        let adds_options = plan.changes.len() == plan.added.len()
            && !written.parameters.is_empty()
            && plan.added.iter().all(|&index| source[index].has_default);
        let is_in_doubt = match definition.doubt {
            Doubt::None => false,
            Doubt::Whole => !plan.gone.is_empty() || !(plan.changes.is_empty() || is_kept || adds_options),
            Doubt::Ends => is_wrappers_doing(&plan, &written.parameters, &source),
        };
        if is_in_doubt {
            return self.unproven(
                item.place(),
                &definition.symbol,
                " has other parameters in the source, but its decorator may account for that",
            );
        }
        self.compare_types(
            id,
            definition,
            &plan
                .parameters
                .iter()
                .filter_map(|it| Some((written.nodes[it.stub?], source[it.source?].name)))
                .collect::<Vec<_>>(),
        );
        let has_new_parameters = !plan.changes.is_empty() || !plan.gone.is_empty();
        let mut may_edit = true;
        let renamed = plan.renamed(&written.parameters, &source);
        let is_same = |&(ours, theirs): &(usize, usize)| {
            self.may_be_renamed(written.nodes[ours], source[theirs].name, definition)
        };
        let renamed: FxHashMap<_, _> = renamed.into_iter().filter(is_same).collect();
        let mut parameters = written.parameters.clone();
        for &index in &plan.gone {
            let (label, range) = (parameters[index].label(), written.nodes[index].range());
            if let Some(name) = renamed.get(&index).map(|&theirs| source[theirs].name) {
                let remedy = "run `stubgen fix --prune` to rename it and keep its type";
                may_edit = self.gone(
                    range,
                    &definition.symbol,
                    &format!(": {label} is `{name}` in the source"),
                    remedy,
                );
                parameters[index].name = name;
            } else {
                may_edit = self.gone(
                    range,
                    &definition.symbol,
                    &format!(": {label} is not in the source"),
                    PRUNE_PART,
                );
                self.edits.drop_references(range);
            }
        }
        if !renamed.is_empty() {
            plan = self::plan(&parameters, &source, definition.is_operator);
            written.parameters = parameters;
        }
        let mut parts = self.header_parts(id, definition, &mut plan.changes);
        if let Some((receiver, _)) = written.receiver.filter(|_| definition.form == Form::Static)
            && receiver.annotation().is_some()
        {
            let detail = format!(": parameter `{}` is not in the source", receiver.name());
            may_edit = self.gone(receiver.range(), &definition.symbol, &detail, PRUNE_PART);
        }
        if !plan.changes.is_empty() {
            let finding = self.finding(
                &STALE_STUB,
                item.place(),
                &definition.symbol,
                &format!(": {}", plan.changes.join("; ")),
                if may_edit { FIX } else { PRUNE_PART },
            );
            if may_edit { &mut self.mismatches } else { &mut self.diagnostics }.push(finding);
        }
        if may_edit && (has_new_parameters || !parts.is_empty()) {
            parts.extend(self.parameter_list(&written, &plan.parameters, &source, definition));
            self.edit_function(id, parts);
        }
    }

    /// The source's parameters. A kept signature that spells out `**kwargs` as the generator does goes on doing so.
    fn expected_parameters<'d>(
        &self,
        written: &Written<'_>,
        definition: &Definition<'d, 'p>,
    ) -> Vec<Parameter<'d>> {
        let mut expected = definition.parameters.clone();
        let has = |kind| written.parameters.iter().any(|it| it.kind == kind);
        // A decorator that lets a position through may yet deprecate it.
        let is_named = |it: &Parameter<'_>| {
            let mut keywords = written.parameters.iter().filter(|it| it.kind == ParameterKind::KeywordOnly);
            it.kind == ParameterKind::Ordinary && keywords.any(|ours| ours.name == it.name)
        };
        if definition.is_wrapped
            && expected.iter().all(|it| it.kind != ParameterKind::Args)
            && let Some(first) = expected.iter().position(is_named)
        {
            let rest = expected[first..].iter_mut().filter(|it| it.kind == ParameterKind::Ordinary);
            rest.for_each(|it| it.kind = ParameterKind::KeywordOnly);
        }
        let own: FxHashSet<_> = expected.iter().map(|it| it.name).collect();
        if self.old[written.id].owner == Owner::Kept
            && !has(ParameterKind::Kwargs)
            && !has(ParameterKind::Args)
        {
            let present: FxHashMap<_, _> = written.parameters.iter().map(|it| (it.name, it.kind)).collect();
            let is_keyword =
                |it: &Parameter<'_>| *present.get(it.name).unwrap_or(&it.kind) == ParameterKind::KeywordOnly;
            expected.extend(
                definition.forwarded().filter(|it| it.kind == ParameterKind::KeywordOnly).filter(is_keyword),
            );
            expected.sort_by_key(|it| it.kind);
        }
        // Variadics are not missed where the stub spells them out, or where their callee takes nothing.
        let names: FxHashSet<_> = expected.iter().map(|it| it.name).collect();
        if written.parameters.iter().all(|it| names.contains(it.name)) {
            let spells_out = written.parameters.iter().any(|it| !own.contains(it.name));
            let is_empty = |kind| {
                definition.forwarded().next().is_none()
                    && definition.signature.inputs.iter().all(|it| it.kind != kind)
            };
            expected
                .retain(|it| !it.kind.is_variadic() || has(it.kind) || !(spells_out || is_empty(it.kind)));
        }
        expected
    }
}

/// Whether all that a function does is raise, and not for want of an override.
fn only_refuses(function: Symbol<'_>) -> bool {
    let body = function.function().filter(|it| !it.is_placeholder).and_then(|it| it.body.as_ref());
    body.is_some_and(|it| it.is_one_statement && it.raises != NodeId::NEVER)
}

/// Whether the differences are those of a wrapper that supplies a first or last argument, or takes one of its own.
fn is_wrappers_doing(plan: &Plan, stub: &[Parameter<'_>], source: &[Parameter<'_>]) -> bool {
    let end = |is_stub: bool| {
        let paired = plan
            .parameters
            .iter()
            .filter(|it| it.kind.is_positional())
            .filter_map(|it| it.stub.zip(it.source));
        paired.map(|(ours, theirs)| 1 + if is_stub { ours } else { theirs }).max().unwrap_or(0)
    };
    let (stub_end, source_end) = (end(true), end(false));
    let is_taken =
        |&index: &usize| index >= stub_end && (stub[index].has_default || !stub[index].kind.is_positional());
    let is_supplied = |&index: &usize| !source[index].has_default && (index == 0 || index >= source_end);
    match (&plan.gone[..], &plan.added[..]) {
        ([], []) => false,
        (gone, []) => gone.iter().all(is_taken),
        ([], added) => added.iter().all(is_supplied),
        _ => false,
    }
}
