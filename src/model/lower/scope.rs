//! Decides which of a name's definitions stand at the end of a scope.
//!
//! In straight-line code the last wins. Among the arms of an `if` or `try` the first wins.
//! Definitions under exclusive version or platform branches all stay.

use ruff_python_ast::Operator;
use ruff_python_stdlib::sys::is_known_standard_library;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::{Declaration, Expr, Guard, Import, Kind, Name, Opening, Ref, Scope, Variable};

/// A variable with more values than this has no type worth inferring.
const MAX_OTHER_VALUES: usize = 8;
/// How far back a name's decorated definitions are looked through, which keeps the work linear.
const MAX_RIVALS: usize = 64;

/// How many declarations after an import are looked through when its name is rebound.
const MAX_USERS: usize = 500;
/// The largest value that an alias is given a copy of.
const MAX_COPIED: usize = 64;

/// Where in its scope a statement stands.
#[derive(Clone, Default)]
pub(super) struct Place {
    pub guard: Guard,
    /// The number of declarations before the innermost arm began.
    arm_start: usize,
    /// Inside an arm that only running the code would choose.
    pub is_conditional: bool,
    pub is_in_loop: bool,
    pub is_type_checking_only: bool,
    /// The `if TYPE_CHECKING:` around it has an `else`, which may define the same names.
    pub has_runtime_arm: bool,
}

#[derive(Default)]
pub(super) struct ScopeBuilder {
    declarations: Vec<Option<Declaration>>,
    by_name: FxHashMap<Name, SmallVec<[usize; 2]>>,
    /// Each `self.x = ...`, with the position in `declarations` of its method.
    attributes: Vec<(usize, Declaration)>,
    /// Names that may be bound when the code runs, though a checker sees no binding.
    pub unseen: Vec<Name>,
    pub place: Place,
    pub is_module: bool,
    pub is_dynamic: bool,
    pub opening: Option<Opening>,
}

impl ScopeBuilder {
    pub(super) fn for_module() -> Self {
        Self { is_module: true, ..Self::default() }
    }

    /// Starts an arm, and gives the place to go back to.
    pub(super) fn enter_arm(&mut self) -> Place {
        let outer = self.place.clone();
        self.place.arm_start = self.declarations.len();
        outer
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.by_name.get(name).is_some_and(|indices| !indices.is_empty())
    }

    pub(super) fn latest(&self, name: &str) -> Option<&Declaration> {
        self.declarations[*self.by_name.get(name)?.last()?].as_ref()
    }

    pub(super) fn current(&mut self, name: &str) -> Option<&mut Declaration> {
        let index = *self.by_name.get(name)?.last()?;
        self.declarations[index].as_mut()
    }

    /// Gives the declaration that goes. A function stays hidden, since it may have served as a decorator.
    pub(super) fn delete(&mut self, name: &str) -> Option<Declaration> {
        let indices = self.by_name.get_mut(name)?;
        if let [only] = indices[..]
            && only >= self.place.arm_start
            && let Some(function) = self.declarations[only].as_mut().filter(|it| it.as_function().is_some())
        {
            function.is_hidden = true;
            return None;
        }
        let mut deleted = None;
        while let Some(&index) = indices.last().filter(|&&index| index >= self.place.arm_start) {
            indices.pop();
            deleted = self.declarations[index].take();
        }
        deleted
    }

    /// Records what a function assigns under `global`, which may be all that binds the name.
    pub(super) fn add_late_value(&mut self, name: Name, value: Expr) {
        if self.contains(&name) {
            self.add_other_value(&name, value);
        } else if !crate::model::is_builtin(&name) {
            let variable = Variable { value: Some(value), ..Variable::default() };
            self.define(Declaration::new(name, Kind::Variable(Box::new(variable))));
        }
    }

    /// Gives the aliases of a name what it holds now, before it is bound to something else.
    fn detach_aliases(&mut self, new: &Declaration) {
        let Some(&[index]) = self.by_name.get(&new.name).map(|it| &it[..]) else { return };
        let (earlier, later) = self.declarations.split_at_mut(index + 1);
        let Some(old) = earlier[index].as_ref().filter(|_| index >= self.place.arm_start) else { return };
        // A variable that is computed from itself, or that is annotated, keeps its type.
        let name = &new.name;
        let keeps_type = old.as_variable().zip(new.as_variable()).is_some_and(|(old, new)| {
            old.annotation.is_some()
                || new
                    .value
                    .as_ref()
                    .is_none_or(|it| it.any(&mut |part| part.is_name(name) || matches!(part, Expr::Flow(_))))
        });
        if is_accessor(new) || keeps_type {
            return;
        }
        for (position, alias) in (index + 1..).zip(later).take(MAX_USERS) {
            let Some(alias) = alias else { continue };
            let Kind::Variable(variable) = &mut alias.kind else { continue };
            let Some(value) = variable.value.as_mut().filter(|it| it.is_name(&old.name)) else { continue };
            match &old.kind {
                Kind::Import(it) if let (Some(module), Some(name)) = (it.module.clone(), it.name.clone()) => {
                    *value = Expr::Ref(Ref { module, name })
                }
                Kind::Function(_) | Kind::Class(_) if variable.annotation.is_none() => {
                    (alias.kind, alias.range) = (old.kind.clone(), old.range);
                    let own = self.attributes.iter_mut().rev().take(MAX_USERS).filter(|it| it.0 == index);
                    own.for_each(|it| it.0 = position);
                }
                Kind::Variable(it)
                    if it.other_values.is_empty()
                        && let Some(held) = it.value.as_ref().filter(|it| it.size() <= MAX_COPIED) =>
                {
                    *value = held.clone()
                }
                _ => *value = Expr::Unknown,
            }
        }
    }

    pub(super) fn add_other_value(&mut self, name: &str, value: Expr) {
        if let Some(Declaration { kind: Kind::Variable(variable), .. }) = self.current(name) {
            add_value(variable, value);
        }
    }

    /// Records `name += value` and its like. The `...` stands for the value so far.
    pub(super) fn augment(&mut self, name: &str, operator: Operator, value: Expr) {
        self.add_other_value(name, Expr::Binary(operator, Box::new((Expr::Ellipsis, value))));
    }

    /// Defines a method, with the instance attributes that it assigns.
    pub(super) fn define_method(&mut self, method: Declaration, attributes: Vec<Declaration>) {
        let position = self.declarations.len();
        self.define(method);
        if self.declarations.len() > position {
            self.attributes.extend(attributes.into_iter().map(|attribute| (position, attribute)));
        }
    }

    pub(super) fn define(&mut self, mut new: Declaration) {
        new.guard = self.place.guard.clone();
        self.detach_aliases(&new);
        let indices = self.by_name.entry(new.name.clone()).or_default();
        for position in (indices.len().saturating_sub(MAX_RIVALS)..indices.len()).rev() {
            let slot = &mut self.declarations[indices[position]];
            let Some(old) = slot else { continue };
            let is_straight_line = indices[position] >= self.place.arm_start;
            if (!is_straight_line && !old.guard.overlaps(&new.guard))
                || (!self.is_module && is_field_behind_property(old, &new))
                || may_belong_together(old, &new, is_straight_line || !self.place.is_conditional)
            {
                continue;
            }
            if let (Kind::Variable(old), Kind::Variable(new)) = (&mut old.kind, &mut new.kind)
                && (!is_straight_line || (old.annotation.is_some() && new.annotation.is_none()))
            {
                return merge_variables(old, std::mem::take(new), is_straight_line);
            }
            if !is_straight_line && !is_better_alternative(old, &new) {
                // The module has the name either way, so it belongs to its interface.
                if let (Kind::Import(import), Kind::Function(_) | Kind::Class(_)) = (&mut old.kind, &new.kind)
                {
                    import.is_reexport = true;
                    import.fallback.get_or_insert(Box::new(new));
                }
                return;
            }
            let (replaced, index) = (slot.take(), indices.remove(position));
            if let Some(Declaration { kind: Kind::Import(import), .. }) = replaced
                && let (Some(module), Some(name)) = (import.module, import.name)
            {
                let later = self.declarations[index..].iter_mut().flatten().take(MAX_USERS);
                later.for_each(|user| {
                    keep_base(user, &new.name, &Ref { module: module.clone(), name: name.clone() })
                });
            }
        }
        indices.push(self.declarations.len());
        self.declarations.push(Some(new));
    }

    /// The scope, and its methods' instance attributes.
    pub(super) fn finish(mut self) -> (Scope, Scope) {
        for name in std::mem::take(&mut self.unseen) {
            if self.current(&name).is_none() && !crate::model::is_builtin(&name) {
                self.define(Declaration::new(
                    name,
                    Kind::Variable(Box::new(Variable { is_scratch: true, ..Variable::default() })),
                ));
            }
        }
        let mut kept = 0..;
        let final_index: Vec<Option<u32>> =
            self.declarations.iter().map(|it| it.as_ref().and_then(|_| kept.next())).collect();
        let attributes = self.attributes.into_iter().filter_map(|(method, mut attribute)| {
            if let Kind::Variable(variable) = &mut attribute.kind {
                variable.method = Some(final_index[method]?);
            }
            Some(attribute)
        });
        let attributes = attributes.collect();
        let mut scope: Scope = self.declarations.into_iter().flatten().collect();
        scope.is_dynamic = self.is_dynamic || self.opening.is_some();
        scope.opening = self.opening;
        (scope, attributes)
    }
}

/// A class that derived from an import keeps that base when the name is given to something else.
fn keep_base(user: &mut Declaration, name: &str, imported: &Ref) {
    if let Kind::Class(class) = &mut user.kind {
        class
            .bases
            .iter_mut()
            .filter(|base| base.is_name(name))
            .for_each(|base| *base = Expr::Ref(imported.clone()));
    }
}

fn add_value(variable: &mut Variable, value: Expr) {
    match variable.other_values.len() {
        MAX_OTHER_VALUES => variable.other_values.push(Expr::Unknown),
        count if count < MAX_OTHER_VALUES => variable.other_values.push(value),
        _ => {}
    }
}

fn merge_variables(old: &mut Variable, new: Variable, is_straight_line: bool) {
    old.annotation = old.annotation.take().or(new.annotation);
    old.docstring = old.docstring.take().or(new.docstring);
    old.sig = old.sig.take().or(new.sig);
    match new.value {
        Some(value) if is_straight_line || (old.value.is_none() && old.annotation.is_some()) => {
            old.value = Some(value)
        }
        Some(value) => add_value(old, value),
        None if new.is_scratch => add_value(old, Expr::Unknown),
        None => {}
    }
}

fn is_accessor(new: &Declaration) -> bool {
    new.decorators().iter().any(|it| matches!(it, Expr::Attribute(owner, _) if owner.is_name(&new.name)))
}

/// Overloads and accessors define one name several times over.
fn may_belong_together(old: &Declaration, new: &Declaration, is_certain: bool) -> bool {
    let (Some(earlier), Some(_)) = (old.as_function(), new.as_function()) else { return false };
    !earlier.decorators.is_empty() && !old.is_hidden && (is_certain || is_accessor(new))
}

/// A record takes its fields from the annotations, whatever the name holds in the end.
fn is_field_behind_property(old: &Declaration, new: &Declaration) -> bool {
    old.as_variable().is_some_and(|it| it.annotation.is_some())
        && new.as_function().is_some_and(|it| !it.decorators.is_empty())
}

fn is_standard(import: &Import) -> bool {
    import
        .module
        .as_ref()
        .is_some_and(|module| !import.is_relative && is_known_standard_library(11, module.root()))
}

/// Whether a later arm says more about a name than an earlier one did.
fn is_better_alternative(old: &Declaration, new: &Declaration) -> bool {
    old.guard == new.guard
        && match (&old.kind, &new.kind) {
            (Kind::Variable(placeholder), _) => placeholder.value == Some(Expr::None),
            // The standard library is always there, and always has types.
            (Kind::Import(first), Kind::Import(second)) => !is_standard(first) && is_standard(second),
            _ => false,
        }
}
