//! Tells the rules in [`crate::types`] what they must know of the project's classes.

use super::{Assigned, ClassKind, Inference};
use crate::model::{Known, Name};
use crate::resolve::{Site, Symbol};
use crate::types::{Derivation, Hierarchy, Substitution, Type, Types, Variance};

impl<'p> Inference<'p> {
    /// The class or alias that a type's head names.
    pub(super) fn declaration_of(&self, ty: &Type) -> Option<Symbol<'p>> {
        let head = ty.head();
        if !matches!(head, Type::Known(_) | Type::Named(_)) || head.is_any() || *head == Type::SELF {
            return None;
        }
        let find = || self.definition(Site::top_of(self.project.builtins()?), &head.expr()).symbol();
        if let Type::Known(known) = head {
            return *self.shared.declarations_of_known[*known as usize].get_or_init(find);
        }
        if let Some(found) = self.declarations_of_types.borrow().get(head) {
            return *found;
        }
        let found = find();
        self.declarations_of_types.borrow_mut().insert(head.clone(), found);
        found
    }

    /// The class of which a type's values are instances.
    pub(super) fn class_of(&self, ty: &Type) -> Option<Symbol<'p>> {
        self.declaration_of(ty).filter(|it| it.class().is_some())
    }

    /// The type of an instance of `class`, with nothing known of its arguments.
    pub(super) fn instance_of(&self, class: Symbol<'p>) -> Type {
        self.reference_to(class).map_or(Type::Unknown, |name| self.unspecialized(&Type::of(&name)))
    }

    /// Whether a class has each method of a protocol.
    fn may_conform(&self, class: Symbol<'p>, protocol: Symbol<'p>) -> bool {
        let mut methods =
            protocol.inside().scope().declarations().iter().filter(|it| it.as_function().is_some());
        // `object` has a hash, and is in no method resolution order.
        let has = |name: &Name| name == "__hash__" || self.member(class, name).found().is_some();
        self.class_kind(protocol) == ClassKind::Protocol && methods.all(|it| has(&it.name))
    }
}

impl Hierarchy for Inference<'_> {
    fn unfold(&self, ty: &Type) -> Option<Type> {
        let may_be_alias =
            matches!(ty.head(), Type::Named(_) | Type::Known(Known::StrPath | Known::StrOrBytesPath));
        let alias = may_be_alias.then(|| self.declaration_of(ty))??;
        if self.assigned(alias) != Assigned::Alias {
            return None;
        }
        let value = Type::of(&self.portable(alias, &self.alias_value(alias)?)?);
        let mut variables: Types =
            alias.declaration.type_parameters().iter().map(|it| Type::variable(&it.name)).collect();
        value.any(&mut |part| {
            if matches!(part, Type::Variable(_)) && !variables.contains(part) {
                variables.push(part.clone());
            }
            false
        });
        Some(value.substitute(&variables.into_iter().zip(ty.arguments().iter().cloned()).collect()).bounded())
    }

    fn derivation(&self, value: &Type, wanted: &Type) -> Option<Derivation> {
        let (class, ancestor) = (self.class_of(value)?, self.class_of(wanted)?);
        let mro = self.mro(class);
        Some(if mro.classes().any(|it| it == ancestor) {
            let known = self.substitution(class, value.arguments(), ancestor);
            Derivation::Derives(self.own_arguments(ancestor).iter().map(|it| it.substitute(&known)).collect())
        } else if mro.has_unknown_base() || self.may_conform(class, ancestor) {
            Derivation::Perhaps
        } else {
            Derivation::Unrelated
        })
    }

    fn protocol_arguments(&self, value: &Type, protocol: &Type) -> Types {
        let Some(class) = self.class_of(protocol) else { return Types::new() };
        let shown_by = |declaration| {
            let method = class.inside().symbol(declaration);
            let wanted = self.declared_type(method, method.function()?.returns.as_ref()?);
            let given = || self.result_of_method(value, method.name());
            match (wanted.known(), wanted.arguments()) {
                _ if matches!(wanted, Type::Variable(_)) => Some((wanted.clone(), given())),
                (Some(Known::Iterator | Known::Iterable), [item]) => {
                    Some((item.clone(), self.item_of(&given())))
                }
                _ => None,
            }
        };
        let known: Substitution = class.inside().scope().declarations().iter().filter_map(shown_by).collect();
        self.own_arguments(class).iter().map(|it| it.substitute(&known)).collect()
    }

    fn variance(&self, class: &Type, position: usize) -> Variance {
        let parameters = self.class_of(class).map(|class| self.type_parameters(class));
        parameters.and_then(|it| it.variances.get(position).copied()).unwrap_or(Variance::Invariant)
    }

    fn has_member(&self, class: &Type, name: &str) -> Option<bool> {
        let class = self.class_of(class)?;
        let is_found = self.member(class, name).found().is_some();
        (is_found || !self.mro(class).has_unknown_base()).then_some(is_found)
    }

    fn is_protocol(&self, class: &Type) -> Option<bool> {
        Some(self.class_kind(self.class_of(class)?) == ClassKind::Protocol)
    }

    fn unspecialized(&self, class: &Type) -> Type {
        self.specialized(class, &[])
    }
}
