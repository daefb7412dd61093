//! Compares a hand-written `def` with its source: its role, accessors and parameters.

use ruff_python_ast::{self as ast, AnyParameterRef};
use ruff_text_size::Ranged;
use rustc_hash::{FxHashMap, FxHashSet};

use super::signature::{Parameter, Plan, plan};
use crate::diagnostics::codes::merge::STALE_STUB;
use crate::merge::edits::{Piece, Rank};
use crate::merge::evidence::Effect;
use crate::merge::layout::Shape;
use crate::merge::merger::{FIX, Group, Merger, PRUNE_PART, Scope};
use crate::merge::outline::{ItemId, Owner, ROOT};
use crate::merge::syntax::{kinds, last_word};
use crate::model::{self, ParameterKind, is_dunder};
use crate::resolve::Symbol;

/// What the source says of a function.
pub(super) struct Definition<'a, 'p> {
    pub symbol: String,
    pub function: &'p model::Function,
    pub role: Effect,
    /// Without `self` or `cls`.
    pub parameters: Vec<Parameter<'a>>,
    pub receiver: Option<&'a str>,
    /// Its fresh declaration, which has the text for new parameters.
    pub fresh: Option<&'a ast::StmtFunctionDef>,
    /// The same, and the overloads that follow it.
    pub fresh_overloads: Vec<&'a ast::StmtFunctionDef>,
    /// A decorator that the stub does not repeat may take or supply arguments.
    pub is_wrapped: bool,
    /// Such a decorator cannot even be read, or it is the stub that has one of its own.
    pub is_opaque: bool,
    /// Python calls it, and by position.
    pub is_operator: bool,
    pub is_method: bool,
}

pub(super) fn role(effects: impl IntoIterator<Item = Effect>) -> Effect {
    let is_role =
        |it: &Effect| !matches!(it, Effect::None | Effect::Overload | Effect::Wrapper | Effect::Unknown);
    effects.into_iter().find(is_role).unwrap_or(Effect::None)
}

fn is_property(role: Effect) -> bool {
    matches!(role, Effect::Property | Effect::CachedProperty)
}

fn is_accessor(role: Effect) -> bool {
    matches!(role, Effect::Setter | Effect::Deleter)
}

fn has_receiver(is_method: bool, role: Effect, first: Option<ParameterKind>) -> bool {
    is_method && role != Effect::Static && first.is_some_and(ParameterKind::is_positional)
}

/// A stub's signature, with `self` or `cls` set apart.
pub(super) struct Written<'a> {
    pub id: ItemId,
    pub receiver: Option<(AnyParameterRef<'a>, ParameterKind)>,
    pub nodes: Vec<AnyParameterRef<'a>>,
    pub parameters: Vec<Parameter<'a>>,
}

impl<'a, 'p: 'a> Merger<'a, 'p> {
    pub(super) fn effects(&self, id: ItemId) -> Vec<Effect> {
        self.old[id].decorators().iter().map(|it| Effect::of(&self.names.old.head(&it.expression))).collect()
    }

    /// Says whether the declarations stand.
    pub(super) fn hand_written_function(
        &mut self,
        scope: &Scope<'p>,
        groups: &[(&Group<'a>, Option<&Group<'a>>)],
        source: Option<Symbol<'p>>,
    ) -> bool {
        let Some(source) = source else { return true };
        let effects = |it: Symbol<'p>| -> Vec<Effect> {
            it.function()
                .iter()
                .flat_map(|function| &function.decorators)
                .map(|decorator| self.evidence.effect(it, decorator))
                .collect()
        };
        let all: Vec<_> = source.namesakes().map(|it| (it, effects(it))).collect();
        let overloads = all.iter().filter(|(_, effects)| effects.contains(&Effect::Overload));
        let overloads: Vec<_> = overloads.filter_map(|(it, _)| it.function()).collect();
        let bodies: Vec<_> = all
            .iter()
            .filter(|(_, it)| !it.contains(&Effect::Overload) && !is_accessor(role(it.iter().copied())))
            .collect();
        // Where the source has one definition, the stub's version branches are so many overloads of it.
        let is_branched = bodies.iter().any(|(it, _)| it.declaration.guard != source.declaration.guard);
        for run in groups.chunks(if is_branched { 1 } else { groups.len() }) {
            let (group, twin) = run[0];
            let environments = self.old.guard(group.first).environments & self.evidence.supported();
            let mut candidates = bodies
                .iter()
                .filter(|(it, _)| !is_branched || it.declaration.guard.environments().overlaps(environments));
            let Some((body, effects)) = candidates.next_back() else { continue };
            // One signature for several of the source's cannot be held to any of them.
            if candidates.any(|(it, _)| it.declaration.guard != body.declaration.guard) {
                continue;
            }
            let items: Vec<_> = run.iter().flat_map(|(group, _)| &group.items).copied().collect();
            let (accessors, signatures): (Vec<_>, Vec<_>) =
                items.iter().partition(|&&id| is_accessor(role(self.effects(id))));
            let Some(definition) =
                signatures.first().and_then(|&first| self.definition(scope, first, *body, effects, twin))
            else {
                continue;
            };
            let own_role = role(self.effects(signatures[0]));
            let is_set = signatures.len() > 1 || self.effects(signatures[0]).contains(&Effect::Overload);
            if is_property(own_role) && is_property(definition.role) {
                self.compare_types(signatures[0], &definition, &[]);
            } else if !accessors.is_empty() || (is_set && is_property(definition.role)) {
                let groups: Vec<_> = run.iter().map(|(group, _)| *group).collect();
                let detail = match is_property(definition.role) {
                    true => " is a property in the source, but not in the stub",
                    false => " is a property in the stub, but not in the source",
                };
                return !self.replace_by_fresh(&groups, &definition.symbol, detail);
            } else if is_set || !overloads.is_empty() {
                self.follow_overloads(&signatures, &definition, &overloads);
            } else {
                self.follow_signature(signatures[0], &definition);
            }
            if is_property(definition.role) {
                let offered: Vec<_> = all.iter().map(|(_, effects)| role(effects.iter().copied())).collect();
                self.follow_accessors(&definition, (&accessors, group), &offered, twin);
            }
        }
        true
    }

    /// `None` when a decorator leaves it open what the function becomes.
    fn definition(
        &self,
        scope: &Scope<'p>,
        id: ItemId,
        source: Symbol<'p>,
        effects: &[Effect],
        twin: Option<&Group<'a>>,
    ) -> Option<Definition<'a, 'p>> {
        let (function, item) = (source.function()?, &self.old[id]);
        let repeats = |name| item.decorators().iter().any(|it| Some(last_word(&it.expression)) == name);
        let decorators = function.decorators.iter().map(|it| it.callee().last_name());
        let unrepeated: Vec<_> =
            decorators.clone().zip(effects).filter(|(name, _)| !repeats(*name)).map(|(_, it)| *it).collect();
        let own_effects = self.effects(id);
        let mut own = item.decorators().iter().zip(&own_effects);
        let has_own_unknown = own.any(|(it, effect)| {
            *effect == Effect::Unknown
                && !decorators.clone().any(|name| name == Some(last_word(&it.expression)))
        });
        // A class's decorator may put another constructor in its place.
        let is_replaceable = item.name == "__init__"
            && source.owner().is_some_and(|it| self.evidence.infer.may_replace_constructor(it));
        let is_opaque = has_own_unknown || is_replaceable || unrepeated.contains(&Effect::Unknown);
        let is_wrapped = is_opaque || unrepeated.contains(&Effect::Wrapper);
        let is_custom = effects.iter().any(|it| matches!(it, Effect::Wrapper | Effect::Unknown));
        let (own_role, source_role) = (role(own_effects), role(effects.iter().copied()));
        let is_implicit = matches!(item.name, "__new__" | "__init_subclass__" | "__class_getitem__");
        let fresh = twin.and_then(|twin| self.new[twin.first].function());
        if (is_opaque && (fresh.is_none() || own_role != source_role || is_property(own_role)))
            || (own_role != source_role && (is_implicit || (is_custom && source_role == Effect::None)))
        {
            return None;
        }
        let is_method = scope.old != ROOT;
        let skipped =
            usize::from(has_receiver(is_method, source_role, function.parameters.first().map(|it| it.kind)));
        let parameter = |it: &'p model::Parameter| Parameter {
            name: &it.name,
            kind: it.kind,
            has_default: it.default.is_some(),
        };
        Some(Definition {
            symbol: scope.symbol(item.name),
            function,
            role: source_role,
            parameters: function.parameters[skipped..].iter().map(parameter).collect(),
            receiver: function.parameters[..skipped].first().map(|it| it.name.as_str()),
            fresh,
            fresh_overloads: twin
                .iter()
                .flat_map(|twin| &twin.items)
                .filter_map(|&id| self.new[id].function())
                .collect(),
            is_opaque,
            is_wrapped,
            is_operator: is_dunder(item.name)
                && !matches!(item.name, "__init__" | "__new__" | "__call__" | "__init_subclass__"),
            is_method,
        })
    }

    pub(super) fn written(&self, id: ItemId, definition: &Definition<'a, 'p>) -> Written<'a> {
        let mut all = self.old[id].function().map_or_else(Vec::new, |it| kinds(&it.parameters));
        let has_receiver =
            has_receiver(definition.is_method, role(self.effects(id)), all.first().map(|(_, kind)| *kind));
        let receiver = has_receiver.then(|| all.remove(0));
        let parameters = all.iter().map(|(it, kind)| Parameter {
            name: it.name().as_str(),
            kind: *kind,
            has_default: it.default().is_some(),
        });
        Written {
            id,
            receiver,
            parameters: parameters.collect(),
            nodes: all.iter().map(|(node, _)| *node).collect(),
        }
    }

    fn follow_accessors(
        &mut self,
        definition: &Definition<'a, 'p>,
        (accessors, group): (&[ItemId], &Group<'a>),
        offered: &[Effect],
        twin: Option<&Group<'a>>,
    ) {
        let noun = |role| if role == Effect::Setter { "setter" } else { "deleter" };
        let own: Vec<_> = accessors.iter().map(|&id| role(self.effects(id))).collect();
        for (&id, &role) in accessors
            .iter()
            .zip(&own)
            .filter(|(_, role)| definition.role == Effect::Property && !offered.contains(role))
        {
            let detail = format!(": its {} is not in the source", noun(role));
            if self.gone(self.old[id].place(), &definition.symbol, &detail, PRUNE_PART) {
                self.edits.remove(id);
            }
        }
        let last = &self.old[group.items.last().copied().unwrap_or(group.first)];
        for &id in twin.iter().flat_map(|twin| &twin.items) {
            let role = role(
                self.new[id].decorators().iter().map(|it| Effect::of(&self.names.new.head(&it.expression))),
            );
            if is_accessor(role) && !own.contains(&role) {
                self.stale(
                    last.place(),
                    &definition.symbol,
                    &format!(": its {} is missing from the stub", noun(role)),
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

    fn follow_signature(&mut self, id: ItemId, definition: &Definition<'a, 'p>) {
        let (item, mut written) = (&self.old[id], self.written(id, definition));
        let source = self.expected_parameters(&written, definition);
        let mut plan = plan(&written.parameters, &source, definition.is_operator);
        // Under a decorator that cannot be read, a stub that repeats the signature gains its new options, no more.
        let is_kept = item.owner == Owner::Kept;
        let adds_options = plan.changes.len() == plan.added.len()
            && !written.parameters.is_empty()
            && plan.added.iter().all(|&index| source[index].has_default);
        let is_in_doubt = match definition.is_opaque {
            true => !plan.gone.is_empty() || !(plan.changes.is_empty() || is_kept || adds_options),
            false => definition.is_wrapped && is_wrappers_doing(&plan, &written.parameters, &source),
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
            plan = super::signature::plan(&parameters, &source, definition.is_operator);
            written.parameters = parameters;
        }
        let mut parts = self.header_parts(id, definition, &mut plan.changes);
        if let Some((receiver, _)) = written.receiver.filter(|_| definition.role == Effect::Static)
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
    fn expected_parameters(
        &self,
        written: &Written<'a>,
        definition: &Definition<'a, 'p>,
    ) -> Vec<Parameter<'a>> {
        let mut expected = definition.parameters.clone();
        let Some(fresh) = definition.fresh.map(|it| kinds(&it.parameters)) else { return expected };
        let has = |kind| written.parameters.iter().any(|it| it.kind == kind);
        let own: FxHashSet<_> = definition.function.parameters.iter().map(|it| it.name.as_str()).collect();
        let spelled_out: Vec<_> = fresh.iter().filter(|(it, _)| !own.contains(it.name().as_str())).collect();
        if self.old[written.id].owner == Owner::Kept
            && !has(ParameterKind::Kwargs)
            && !has(ParameterKind::Args)
        {
            let present: FxHashMap<_, _> = written.parameters.iter().map(|it| (it.name, it.kind)).collect();
            let is_ordinary =
                |name: &str| present.get(name).is_some_and(|kind| *kind != ParameterKind::KeywordOnly);
            let keywords = spelled_out
                .iter()
                .filter(|(it, kind)| *kind == ParameterKind::KeywordOnly && !is_ordinary(it.name()));
            expected.extend(keywords.map(|(it, kind)| Parameter {
                name: it.name().as_str(),
                kind: *kind,
                has_default: it.default().is_some(),
            }));
            expected.sort_by_key(|it| it.kind);
        }
        // Variadics are not missed where the stub spells them out, or where their callee takes nothing.
        let names: FxHashSet<_> = expected.iter().map(|it| it.name).collect();
        if written.parameters.iter().all(|it| names.contains(it.name)) {
            let spells_out = written.parameters.iter().any(|it| !own.contains(it.name));
            let is_empty = |kind| spelled_out.is_empty() && !fresh.iter().any(|it| it.1 == kind);
            expected
                .retain(|it| !it.kind.is_variadic() || has(it.kind) || !(spells_out || is_empty(it.kind)));
        }
        expected
    }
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
