//! Finds the places in function bodies that set or fill a variable.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Inference;
use super::evaluate::Value;
use super::values::Frame;
use crate::model::{Owner, Store, is_test};
use crate::resolve::{Id, Site, Symbol, Target};

/// A store, with the function that makes it.
pub(super) type Located<'p> = (Symbol<'p>, &'p Store);
pub(super) type StoreIndex<'p> = FxHashMap<&'p str, Vec<Located<'p>>>;

/// How many stores under one name, on objects other than `self`, are checked for whose they are.
const MAX_FOREIGN: usize = 32;

/// Adds the stores of the functions at `site`, and with `is_deep` those of its classes too.
fn add_stores<'p>(site: Site<'p>, is_deep: bool, is_wanted: fn(Owner) -> bool, index: &mut StoreIndex<'p>) {
    for declaration in site.scope().declarations() {
        if let Some(body) = declaration.as_function().and_then(|it| it.body.as_deref()) {
            for store in body.stores.iter().filter(|it| is_wanted(it.owner)) {
                index.entry(body.flow.text(store.name)).or_default().push((site.symbol(declaration), store));
            }
        } else if is_deep && declaration.as_class().is_some() {
            add_stores(site.symbol(declaration).inside(), is_deep, is_wanted, index);
        }
    }
}

impl<'p> Inference<'p> {
    /// What a class's methods store under a name on their receiver, or a module's functions in its globals.
    fn own_stores(&self, site: Site<'p>, name: &str) -> Vec<Located<'p>> {
        let index_of = |is_wanted| {
            let mut index = StoreIndex::default();
            add_stores(site, site.class.is_none(), is_wanted, &mut index);
            index
        };
        let (shared, find) =
            (self.shared, |index: &StoreIndex<'p>| index.get(name).cloned().unwrap_or_default());
        match site.class {
            Some(class) => {
                find(shared.class_stores.get_or_compute(class, || index_of(|it| it == Owner::Receiver)))
            }
            None => {
                let index = || Arc::new(index_of(|it| it == Owner::Module));
                find(&shared.module_stores.get_or_compute(Id::of_module(site.module), index))
            }
        }
    }

    /// What the project stores on objects other than `self`. Tests are never evidence.
    fn foreign_stores(&self) -> &'p StoreIndex<'p> {
        self.shared.values.foreign_stores.get_or_init(|| {
            let (project, mut index) = (self.project, StoreIndex::default());
            for module in (0..project.units().len()).map(|it| project.module_at(it)).filter(|it| !is_test(it))
            {
                add_stores(Site::top_of(module), true, |it| matches!(it, Owner::Other(_)), &mut index);
            }
            index
        })
    }

    /// Whether a store on some other object is known to reach this variable.
    fn reaches(&self, (function, store): Located<'p>, variable: Symbol<'p>) -> bool {
        let Owner::Other(owner) = store.owner else { return false };
        let (frame, evaluator) = (Frame::within(function), self.evaluator(Frame::within(function)));
        if variable.is_top_level() {
            let named = evaluator.global_name(Value::Node(owner));
            return named
                .is_some_and(|it| self.definition(frame.site, &it) == Target::Module(variable.module));
        }
        evaluator.node(owner).members().iter().any(|ty| {
            let class = self.class_of(&evaluator.concrete(ty.instance().unwrap_or(ty)));
            let member = class.and_then(|class| self.member(class, variable.name()).found());
            member.is_some_and(|it| it.owner() == variable.owner())
        })
    }

    /// Each store that may reach a variable, those of its own class or module first.
    pub(super) fn stores_to(&self, variable: Symbol<'p>) -> Vec<Located<'p>> {
        let name = variable.name().as_str();
        if !self.guesses_in(variable.module) {
            return self.own_stores(variable.site(), name);
        }
        let stores_at = |site| self.own_stores(site, name);
        let mut found = stores_at(variable.site());
        if let Some(class) = variable.owner() {
            // Its bases' methods run on the same instance, but its own constructor has the last word over theirs.
            let is_initial =
                |(function, store): &Located<'p>| function.name() == "__init__" && !store.is_fill;
            let starts_here = found.iter().any(is_initial);
            for base in self.mro(class).classes().skip(1).filter(|it| !it.module.is_stub) {
                found.extend(
                    stores_at(base.inside()).into_iter().filter(|it| !(starts_here && is_initial(it))),
                );
            }
            found.extend(self.descendants(class).iter().flat_map(|it| stores_at(it.inside())));
        }
        let foreign = self.foreign_stores().get(name).into_iter().flatten();
        let in_package =
            foreign.filter(|(function, _)| function.module.name.root() == variable.module.name.root());
        found.extend(in_package.take(MAX_FOREIGN).filter(|it| self.reaches(**it, variable)));
        found
    }
}
