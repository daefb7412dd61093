//! Decides which of the fresh declarations that a stub lacks it has to gain.
//!
//! Between markers, all of them. Hand-written text may leave out what it does not need to be true.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Presence, other_constructor_name};
use super::merger::{Copies, FIX, Group, Merger, Scope, Twins};
use super::outline::{Kind, Mention, ROOT};
use super::syntax::is_private;
use super::view::{Ancestry, Seen};
use crate::diagnostics::codes::merge::{STALE_STUB, UNKNOWN_OMISSION};
use crate::diagnostics::nearest;
use crate::model::{Declaration, Expr, Function, Known, is_dunder};
use crate::resolve::Symbol;

impl<'a, 'p> Merger<'a, 'p> {
    pub(super) fn add_missing(
        &mut self,
        scope: &Scope<'p>,
        missing: &[&Group<'a>],
        twins: &Twins,
        omitted: &FxHashSet<&'a str>,
    ) {
        let (Some(fresh), false) = (scope.new, missing.is_empty()) else { return };
        let (old, new) = (self.old, self.new);
        let is_generated = old.is_generated(scope.old);
        let is_partial =
            old.has_function(scope.old, "__getattr__") && !new.has_function(fresh, "__getattr__");
        let wanted = missing.iter().map(|it| it.name).filter(|it| scope.old == ROOT && self.is_wanted(it));
        let wanted: FxHashSet<_> = wanted.filter(|name| !self.is_starred(name)).collect();
        let is_wanted = |name| wanted.contains(name);
        let ancestry = LazyCell::new(|| self.stub_ancestry(scope));
        let is_spare = |group: &Group<'a>| {
            is_partial || (!is_wanted(group.name) && self.may_be_left_out(scope, group, &|| &*ancestry))
        };
        let (mut due, spare): (Vec<&Group<'a>>, Vec<&Group<'a>>) = missing
            .iter()
            .partition(|group| !omitted.contains(group.name) && (is_generated || !is_spare(group)));
        let mut helpers: FxHashMap<&str, Vec<&Group<'a>>> = FxHashMap::default();
        for group in spare.iter().filter(|group| scope.old == ROOT && !self.is_starred(group.name)) {
            helpers.entry(group.name).or_default().push(group);
        }
        let asked_for = due.len();
        due.extend(
            spare
                .iter()
                .filter(|group| self.needs.contains(group.name))
                .filter_map(|group| helpers.remove(group.name))
                .flatten(),
        );

        // A message points at the nearest declaration above the gap.
        let mut near = old[scope.old].parent.map(|class| old[class].place()).unwrap_or_default();
        let mut places = FxHashMap::default();
        for id in new.scope(fresh) {
            near = twins.get(&id).map_or(near, |&twin| old[twin].place());
            places.insert(id, near);
        }
        let mut copies = Copies::default();
        let mut next = 0;
        while let Some(&group) = due.get(next) {
            let place = places.get(&group.first).copied().unwrap_or_default();
            let finding =
                self.finding(&STALE_STUB, place, &scope.symbol(group.name), " is missing from the stub", FIX);
            let is_helper = next >= asked_for
                || (is_private(group.name) && !self.settings.include_private && !is_wanted(group.name));
            if is_helper { &mut self.consequences } else { &mut self.mismatches }.push(finding);
            if matches!(new[group.first].kind, Kind::Function | Kind::Variable) {
                self.added_members.insert((scope.old, group.name));
            }
            for &id in &group.items {
                copies.insert(id, self.copy(new[id].range));
                let used = &new.references[new.references_in(new[id].range)];
                due.extend(used.iter().filter_map(|it| helpers.remove(it.name())).flatten());
            }
            next += 1;
        }
        self.place(fresh, scope.old, &mut copies, twins);
    }

    /// Whether one of the stub's hand-written star imports may bring a name.
    pub(super) fn is_starred(&self, name: &str) -> bool {
        self.names.stars.iter().any(|module| self.evidence.star_offers(module, name))
    }

    /// The names that a body leaves out on purpose, less those that its generated text cannot do without.
    pub(super) fn omissions(&mut self, scope: &Scope<'p>) -> FxHashSet<&'a str> {
        let (old, new) = (self.old, self.new);
        let mut listed: Vec<_> = old.omitted(scope.old).into_iter().collect();
        listed.sort_unstable_by_key(|(name, _)| *name);
        for &(name, place) in &listed {
            if let Some(site) =
                scope.site.filter(|&site| matches!(self.evidence.lookup(site, name), Presence::Absent))
            {
                let remedy =
                    match nearest(name, site.scope().declarations().iter().map(|it| it.name.as_str())) {
                        Some(other) => format!("take it off the list, unless you meant `{other}`"),
                        None => "take it off the list".to_owned(),
                    };
                let detail = " is omitted, but is not in the source";
                self.diagnostics.push(self.finding(
                    &UNKNOWN_OMISSION,
                    place,
                    &scope.symbol(name),
                    detail,
                    &remedy,
                ));
            }
        }
        let mut omitted: FxHashSet<_> = listed.into_iter().map(|(name, _)| name).collect();
        while scope.old == ROOT && old.is_generated(ROOT) && !omitted.is_empty() {
            let used = new.references.iter().filter(|it| {
                let top = new.ancestors(it.item).filter(|&id| new[id].kind != Kind::Branch).last();
                it.mention != Mention::Listed
                    && omitted.contains(it.name())
                    && top.is_some_and(|id| !omitted.contains(new[id].name))
            });
            let used: Vec<_> = used.map(|it| it.name()).collect();
            if used.is_empty() {
                break;
            }
            used.into_iter().for_each(|name| _ = omitted.remove(name));
        }
        omitted
    }

    /// Whether `__all__` excuses a hand-written stub from a name. A list that cannot be read in full
    /// does so only for a stub that has one of its own.
    pub(super) fn is_unlisted(&self, name: &str) -> bool {
        let is_whole = !self.names.listed.is_empty() || self.names.declared.contains("__all__");
        self.settings.respect_all && is_whole && self.evidence.lists(name) == Some(false)
    }

    fn may_be_left_out<'l>(
        &self,
        scope: &Scope<'p>,
        group: &Group<'a>,
        ancestry: &dyn Fn() -> &'l Ancestry<'a>,
    ) -> bool
    where
        'a: 'l,
    {
        let (item, name) = (&self.new[group.first], group.name);
        let is_listed = scope.old == ROOT && self.evidence.lists(name) == Some(true);
        let is_type_variable = item.value().is_some_and(|it| {
            it.is_call_expr()
                && matches!(self.new.known(it), Some(Known::TypeVar | Known::ParamSpec | Known::TypeVarTuple))
        });
        if !matches!(item.kind, Kind::Variable | Kind::Function | Kind::Class)
            || !self.new.guard(group.first).environments.overlaps(self.evidence.supported())
            || (!is_listed && (is_type_variable || (is_private(name) && !self.settings.include_private)))
        {
            return true;
        }
        if scope.old == ROOT {
            return self.is_unlisted(name)
                || (!is_listed && self.is_for_checkers(group))
                || self.is_starred(name)
                || (is_dunder(name) && !is_listed && name != "__version__");
        }
        let Some(class) = scope.site.and_then(|site| site.class) else { return false };
        let infer = &self.evidence.infer;
        let own = infer.own_member(class, name);
        // These serve `pickle` and the interpreter, or would hide every misspelt attribute.
        let is_internal =
            matches!(name, "__setstate__" | "__getnewargs__" | "__del__" | "__getattr__" | "__post_init__");
        if is_internal
            || own.is_some_and(is_working_state)
            || (item.kind == Kind::Variable && is_dunder(name) && !own.is_some_and(|it| self.is_method(it)))
        {
            return true;
        }
        let other = other_constructor_name(name).filter(|it| self.old.has_function(scope.old, it));
        if other.is_some_and(|it| self.evidence.other_constructor(class.inside(), it).is_some()) {
            return true;
        }
        let is_alike = |base: Option<&Function>| {
            own.and_then(Symbol::function)
                .zip(base)
                .is_none_or(|(own, base)| is_called_alike(name, own, base))
        };
        let in_source = infer.mro(class).classes().skip(1).find_map(|base| infer.own_member(base, name));
        let in_stub = ancestry().owner_of(name).filter(|&base| !self.is_leaving(base, name));
        if in_source.is_some_and(|it| infer.role(it).is_abstract)
            && self.is_abstract_in_stubs(ancestry(), name)
        {
            return false;
        }
        match (in_source.filter(|it| it.module.is_in_project() && !it.module.is_stub), in_stub) {
            (None, Some(base)) => base.members(name).iter().any(|it| is_alike(it.declaration.as_function())),
            _ => {
                in_source.or_else(|| self.evidence.of_object(name)).is_some_and(|it| is_alike(it.function()))
            }
        }
    }

    /// Whether a module's name is never bound when it runs.
    fn is_for_checkers(&self, group: &Group<'a>) -> bool {
        let source = self.evidence.own(group.name).filter(|it| !it.module.is_extension && !it.module.is_stub);
        let variable = source.and_then(|it| it.declaration.as_variable());
        self.new.is_decorated(group.first, Known::TypeCheckOnly)
            || variable.is_some_and(|it| it.values().next().is_none() && it.observed.is_none())
    }

    /// Whether a class's variable is given a function, as in `__class_getitem__ = classmethod(...)`.
    fn is_method(&self, member: Symbol<'p>) -> bool {
        let (infer, site) = (&self.evidence.infer, member.site());
        member.declaration.as_variable().and_then(|it| it.value.as_ref()).is_some_and(|value| match value {
            Expr::Call(call) => {
                matches!(infer.known(site, &call.callee), Some(Known::ClassMethod | Known::StaticMethod))
            }
            _ => self.evidence.behind(site, member.name()).is_some(),
        })
    }

    /// The ancestors that a hand-written class has for checkers, which need not be those of its source.
    pub(super) fn stub_ancestry(&self, scope: &Scope<'p>) -> Ancestry<'a> {
        let has_bases = self.old[scope.old]
            .parent
            .and_then(|id| self.old[id].class())
            .is_some_and(|it| !it.bases().is_empty());
        let class =
            has_bases.then(|| self.view.class(self.module_name(), scope.prefix.trim_end_matches('.')));
        class.flatten().map(|it| self.view.ancestry(it)).unwrap_or_default()
    }

    /// Whether a member that is abstract in the source is so in the stubs, or will be once they gain it.
    pub(super) fn is_abstract_in_stubs(&self, ancestry: &Ancestry<'a>, name: &str) -> bool {
        match ancestry.owner_of(name) {
            Some(base) => base.members(name).into_iter().any(|it| self.view.is_abstract(it)),
            None => !is_private(name) && !ancestry.classes.is_empty() && !ancestry.has_unknown_base,
        }
    }

    /// Whether a member of a class in a committed stub is gone from that class's source.
    pub(super) fn is_leaving(&self, class: Seen<'_>, name: &str) -> bool {
        let Some(stub) = self.view.stub(&class.module.name).filter(|_| !is_private(name)) else {
            return false;
        };
        let source = self.evidence.target(&class.path()).class().filter(|it| !it.module.is_stub);
        class.members(name).iter().all(|member| {
            let is_data = member.declaration.as_function().is_none();
            source.is_some_and(|it| {
                matches!(self.evidence.presence(it.inside(), name, is_data), Presence::Absent)
            }) && !stub.is_stub_only(member.declaration.range)
        })
    }
}

/// Whether an attribute has no annotation, and only ordinary methods assign it: a new instance lacks it.
fn is_working_state(attribute: Symbol<'_>) -> bool {
    let Some(class) = attribute.owner().and_then(Symbol::class) else { return false };
    let is_late = |it: &Declaration| {
        let method = it.as_variable().filter(|it| it.annotation.is_none()).and_then(|it| it.method);
        let method = method.and_then(|index| class.scope.declarations().get(index as usize));
        method.is_some_and(|it| !is_dunder(&it.name))
    };
    !class.scope.contains(attribute.name()) && class.instance_attributes.named(attribute.name()).all(is_late)
}

/// Whether the base's declaration describes the override as well.
fn is_called_alike(name: &str, own: &Function, base: &Function) -> bool {
    let shape = |function: &'_ Function| {
        let named = function.parameters.iter().skip(1).filter(|it| !it.kind.is_variadic());
        named.map(|it| (it.name.clone(), it.kind, it.default.is_some())).collect::<Vec<_>>()
    };
    let (own_shape, base_shape) = (shape(own), shape(base));
    let only_forwards = own_shape.is_empty() && own.parameters.len() > 1;
    let is_operator = is_dunder(name) && !matches!(name, "__init__" | "__new__" | "__call__");
    // The standard library's stubs have names of their own.
    let is_described = base.body.is_none() && !is_dunder(name) && own_shape.len() <= base_shape.len();
    own_shape == base_shape || only_forwards || is_operator || is_described
}
