//! Decides which of the fresh declarations that a stub lacks it has to gain.
//!
//! Between markers, all of them. Hand-written text may leave out what it does not need to be true.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Presence, is_dunder, is_private};
use super::merger::{FIX, Merger};
use super::outline::{ItemId, Kind, Owner, ROOT, last_name};
use super::placement::Copies;
use super::scope::{Scope, Twins, Unit};
use crate::diagnostics::codes::merge::STALE_STUB;
use crate::model::Function;
use crate::resolve::{Member, Symbol};

impl<'a> Merger<'a> {
    pub(super) fn add_missing(&mut self, scope: &Scope<'a>, missing: &[&Unit<'a>], twins: &Twins) {
        let (Some(fresh), false) = (scope.new, missing.is_empty()) else { return };
        let (old, new) = (self.old, self.new);
        let is_generated = old.is_generated(scope.old);
        let is_partial =
            old.has_function(scope.old, "__getattr__") && !new.has_function(fresh, "__getattr__");
        let inherited = if is_generated { FxHashSet::default() } else { self.inherited_in_stub(scope) };
        let (mut due, spare): (Vec<&Unit<'a>>, Vec<&Unit<'a>>) = missing.iter().partition(|unit| {
            is_generated
                || !(is_partial || inherited.contains(unit.name) || self.may_be_left_out(scope, unit))
        });
        let mut helpers: FxHashMap<&str, Vec<&Unit<'a>>> = FxHashMap::default();
        for unit in spare.iter().filter(|unit| scope.old == ROOT && !self.is_starred(unit.name)) {
            helpers.entry(unit.name).or_default().push(unit);
        }
        let asked_for = due.len();
        due.extend(
            spare
                .iter()
                .filter(|unit| self.needs.contains(unit.name))
                .filter_map(|unit| helpers.remove(unit.name))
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
        while let Some(&unit) = due.get(next) {
            let place = places.get(&unit.first).copied().unwrap_or_default();
            let finding =
                self.finding(&STALE_STUB, place, &scope.symbol(unit.name), " is missing from the stub", FIX);
            let is_helper = next >= asked_for || (is_private(unit.name) && !self.settings.include_private);
            if is_helper { &mut self.consequences } else { &mut self.mismatches }.push(finding);
            for &id in &unit.items {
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

    fn may_be_left_out(&self, scope: &Scope<'a>, unit: &Unit<'a>) -> bool {
        let (item, name) = (&self.new[unit.first], unit.name);
        let is_listed = scope.old == ROOT && self.names.listed.contains(name);
        let is_type_variable = item.value().is_some_and(|it| {
            it.is_call_expr() && matches!(last_name(it), "TypeVar" | "ParamSpec" | "TypeVarTuple")
        });
        if !matches!(item.kind, Kind::Variable | Kind::Function | Kind::Class)
            || (!is_listed && (is_type_variable || (is_private(name) && !self.settings.include_private)))
        {
            return true;
        }
        if scope.old == ROOT {
            // A name that `__all__` leaves out is in the fresh stub only as a helper.
            let is_unlisted = self.settings.respect_all && !self.names.listed.is_empty() && !is_listed;
            return is_unlisted
                || self.is_starred(name)
                || (is_dunder(name) && !is_listed && name != "__version__");
        }
        // These serve `pickle` and the interpreter, or would hide every misspelt attribute.
        let is_internal =
            matches!(name, "__setstate__" | "__getnewargs__" | "__del__" | "__getattr__" | "__post_init__");
        if is_internal || (item.kind == Kind::Variable && is_dunder(name)) {
            return true;
        }
        let Some(class) = scope.site.and_then(|site| site.class) else { return false };
        let resolver = &self.evidence.resolver;
        let ancestors: Vec<_> = resolver.mro(class).classes().skip(1).collect();
        let stub_bases = self.stub_bases(scope);
        let bases = ancestors.into_iter().chain(stub_bases.into_iter().filter(|base| *base != class));
        let mut inherited =
            bases.filter_map(|base| resolver.member(base, name).found()).chain(self.evidence.of_object(name));
        let own = resolver.own_member(class, name).and_then(Symbol::function);
        inherited.next().is_some_and(|base| {
            own.zip(base.function()).is_none_or(|(own, base)| is_called_alike(name, own, base))
        })
    }

    /// The classes that the stub's own header names, which need not be the source's bases.
    fn stub_bases(&self, scope: &Scope<'a>) -> Vec<Symbol<'a>> {
        let class = self.old[scope.old].parent.and_then(|id| self.old[id].class());
        let bases = class.map_or(&[][..], |class| class.bases());
        bases.iter().filter_map(|base| self.evidence.target(&self.names.old.head(base)).class()).collect()
    }

    /// Whether a base that only the stub gives a class has a member.
    pub(super) fn is_on_stub_base(&self, scope: &Scope<'a>, name: &str) -> bool {
        let has = |base: &Symbol<'a>| matches!(self.evidence.resolver.member(*base, name), Member::Found(_));
        self.stub_bases(scope).iter().any(has)
    }

    /// The members of those bases in this stub that the source's classes of the same names lack.
    fn inherited_in_stub(&self, scope: &Scope<'a>) -> FxHashSet<&'a str> {
        let old = self.old;
        let mut found = FxHashSet::default();
        let mut pending: Vec<_> = old[scope.old].parent.into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(class) =
            pending.pop().and_then(|id| old[id].class()).filter(|_| seen.len() < MAX_STUB_BASES)
        {
            let names = class.bases().iter().map(last_name).filter(|name| seen.insert(*name));
            for &base in names.filter_map(|name| self.names.classes.get(name)) {
                let source = self.evidence.own(old[base].name).filter(|it| it.class().is_some());
                let stays = |&id: &ItemId| match source
                    .map(|source| self.evidence.presence(source.inside(), &old[id]))
                {
                    _ if !old[id].is_hand_written() => false,
                    Some(Presence::Declared(_)) => false,
                    Some(Presence::Absent) => old[id].owner == Owner::StubOnly || self.is_helper(id),
                    _ => true,
                };
                let members = old[base].arms.iter().flat_map(|&body| old.scope(body));
                found.extend(members.filter(stays).map(|id| old[id].name));
                pending.push(base);
            }
        }
        found
    }

    /// The names that hand-written statements bind without being their declarations: imports, `a = b = 1`.
    pub(super) fn bound_otherwise(&self, scope: &Scope<'a>) -> FxHashSet<&'a str> {
        let mut bound = Bound(FxHashSet::default());
        let items = self.old.scope(scope.old).into_iter().map(|id| &self.old[id]);
        let others = items.filter(|it| it.is_hand_written() && matches!(it.kind, Kind::Import | Kind::Other));
        others.filter_map(|it| it.statement).for_each(|statement| bound.visit_stmt(statement));
        bound.0.retain(|name| scope.old != ROOT || !self.moved.contains(name));
        bound.0
    }
}

const MAX_STUB_BASES: usize = 32;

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

struct Bound<'a>(FxHashSet<&'a str>);

impl<'a> Visitor<'a> for Bound<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::FunctionDef(it) => self.0.extend([it.name.as_str()]),
            Stmt::ClassDef(it) => self.0.extend([it.name.as_str()]),
            other => visitor::walk_stmt(self, other),
        }
    }

    fn visit_alias(&mut self, alias: &'a ast::Alias) {
        self.0.extend(alias.asname.as_ref().unwrap_or(&alias.name).split('.').next());
    }

    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        match expr {
            ast::Expr::Name(it) if it.ctx.is_store() => self.0.extend([it.id.as_str()]),
            other => visitor::walk_expr(self, other),
        }
    }
}
