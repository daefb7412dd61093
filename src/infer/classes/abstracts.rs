//! Tells which members a class leaves to others, and which private ones others ask of it.

use rustc_hash::FxHashSet;

use super::ClassKind;
use crate::infer::Inference;
use crate::model::is_dunder;
use crate::resolve::{Site, Symbol};

fn members(class: Symbol<'_>) -> impl Iterator<Item = Symbol<'_>> {
    class.inside().scope().declarations().iter().map(move |it| class.inside().symbol(it))
}

impl<'p> Inference<'p> {
    /// Whether a subclass has to implement it: it is marked so, or is a protocol's method with no body.
    pub(crate) fn is_abstract(&self, member: Symbol<'p>) -> bool {
        let Some(function) = member.function() else { return false };
        let is_in_protocol = || member.owner().is_some_and(|it| self.class_kind(it) == ClassKind::Protocol);
        self.role(member).is_abstract
            || (function.is_placeholder && is_in_protocol() && self.lacks_implementation(member))
    }

    /// Overloads have no bodies of their own, so their implementation speaks for them.
    fn lacks_implementation(&self, member: Symbol<'p>) -> bool {
        let role = self.role(member);
        !role.is_accessor
            && (!role.is_overload
                || member
                    .namesakes()
                    .next_back()
                    .and_then(Symbol::function)
                    .is_some_and(|it| it.is_placeholder))
    }

    /// Whether it leaves abstract members of its bases unimplemented while declaring none itself.
    /// In a stub, checkers take that for a mistake unless the class names its metaclass.
    pub(crate) fn is_implicitly_abstract(&self, class: Symbol<'p>) -> bool {
        let mro = self.mro(class);
        if mro.has_unknown_base() || self.open_members(class).iter().any(|it| self.is_abstract(*it)) {
            return false;
        }
        mro.classes().skip(1).flat_map(|base| self.open_members(base)).any(|member| {
            let found = self.member(class, member.name()).found();
            found.is_some_and(|found| found.namesakes().any(|it| self.is_left_open(it)))
        })
    }

    fn open_members(&self, class: Symbol<'p>) -> &'p [Symbol<'p>] {
        let find = || members(class).filter(|it| self.is_left_open(*it)).collect();
        self.shared.open_members.get_or_compute(class, find)
    }

    /// Whether it is abstract, or a protocol's variable without a value.
    fn is_left_open(&self, member: Symbol<'p>) -> bool {
        let has_no_value =
            member.declaration.as_variable().is_some_and(|it| it.value.is_none() && it.method.is_none());
        let is_protocol =
            |it: Symbol<'p>| it.module.is_in_project() && self.class_kind(it) == ClassKind::Protocol;
        self.is_abstract(member) || (has_no_value && member.owner().is_some_and(is_protocol))
    }

    /// Whether a protocol or an abstract class of the project asks for a private member of this name.
    pub(crate) fn is_asked_for(&self, name: &str) -> bool {
        let names = self.shared.declarations.private_demands.get_or_init(|| {
            let mut names = FxHashSet::default();
            for index in 0..self.project.units().len() {
                let top = Site::top_of(self.project.module_at(index));
                for class in top
                    .scope()
                    .declarations()
                    .iter()
                    .map(|it| top.symbol(it))
                    .filter(|it| it.class().is_some())
                {
                    let mut private = members(class)
                        .filter(|it| it.name().starts_with('_') && !is_dunder(it.name()))
                        .peekable();
                    let is_protocol = private.peek().is_some() && self.names_protocol(class);
                    let is_asked = |it: &Symbol<'p>| {
                        is_protocol || (it.function().is_some() && self.role(*it).is_abstract)
                    };
                    names.extend(private.filter(is_asked).map(|it| it.name().as_str()));
                }
            }
            names
        });
        names.contains(name)
    }
}
