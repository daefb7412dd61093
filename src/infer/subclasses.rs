//! Finds the classes of a package that derive from one of its classes. Those of its tests do not count.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Inference;
use crate::limits;
use crate::model::is_test;
use crate::resolve::{Site, Symbol};

/// The classes of each top-level package, by the last name of each base as it was defined.
pub(super) type ByBase<'p> = FxHashMap<(&'p str, &'p str), Vec<Symbol<'p>>>;

fn add_classes<'p>(site: Site<'p>, by_base: &mut ByBase<'p>) {
    let module = site.module.model;
    for declaration in site.scope().declarations() {
        let Some(class) = declaration.as_class() else { continue };
        for written in class.bases.iter().filter_map(|base| base.head().last_name()) {
            let imported = module.scope.named(written).find_map(|it| it.as_import()?.name.as_deref());
            let key = (module.name.root(), imported.unwrap_or(written));
            by_base.entry(key).or_default().push(site.symbol(declaration));
        }
        add_classes(site.symbol(declaration).inside(), by_base);
    }
}

impl<'p> Inference<'p> {
    fn classes_by_base(&self) -> &'p ByBase<'p> {
        self.shared.by_base.get_or_init(|| {
            let (project, mut by_base) = (self.project, ByBase::default());
            let modules = (0..project.units().len()).map(|index| project.module_at(index));
            modules.filter(|it| !is_test(it)).for_each(|it| add_classes(Site::top_of(it), &mut by_base));
            by_base
        })
    }

    /// The classes that derive from `class`, nearest first.
    pub(crate) fn descendants(&self, class: Symbol<'p>) -> &'p [Symbol<'p>] {
        self.shared.descendants.get_or_compute(class, || self.find_descendants(class).into())
    }

    fn find_descendants(&self, class: Symbol<'p>) -> Vec<Symbol<'p>> {
        let children = |parent: Symbol<'p>| {
            let key = (parent.module.model.name.root(), parent.name().as_str());
            self.classes_by_base().get(&key).into_iter().flatten().take(4 * limits::DESCENDANTS)
        };
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let (mut parent, mut visited) = (Some(class), 0);
        while let Some(current) = parent.filter(|_| found.len() < limits::DESCENDANTS) {
            let derives = |it: &&Symbol<'p>| self.mro(**it).classes().skip(1).any(|base| base == current);
            found.extend(
                children(current).filter(derives).filter(|it| seen.insert(it.id())).take(limits::DESCENDANTS),
            );
            parent = found.get(visited).copied();
            visited += 1;
        }
        found
    }

    /// The members that override this one.
    pub(crate) fn overriding(&self, member: Symbol<'p>) -> Vec<Symbol<'p>> {
        let classes = member.owner().map(|class| self.descendants(class)).unwrap_or_default();
        classes.iter().filter_map(|class| self.own_member(*class, member.name())).collect()
    }
}
