//! Adds what an import found to a source module's model.
//!
//! Invariant: what the source declares stays, in its place. Only a variable whose value the source
//! computes may gain a type, or become the function or class that it turned out to hold.

use rustc_hash::{FxHashMap, FxHashSet};

use super::callable::Owner;
use super::declare::{Declarer, all_edit, is_dunder, is_worth_declaring};
use super::need::has_computed_all;
use super::report::{Contents, Member, Object};
use crate::model::{AllOperation, Declaration, Expr, Kind, Module, Name, Scope, Variable};

pub(super) fn augment(module: &mut Module, contents: &Contents, declarer: &mut Declarer<'_>) {
    let is_untyped = |it: &&Declaration| it.as_function().is_some_and(|function| function.returns.is_none());
    let untyped_functions =
        module.scope.declarations().iter().filter(is_untyped).map(|it| it.name.clone()).collect();
    let exported: FxHashSet<&str> = contents.all.iter().flatten().map(String::as_str).collect();
    let is_dynamic = module.scope.is_dynamic;
    // A name that the source imports only at run time, under `else` of `TYPE_CHECKING`, is no export.
    let is_wanted = |member: &Member| {
        !matches!(member.object, Object::Alias(_)) || is_dynamic || exported.contains(&*member.name)
    };
    Augmenter { declarer, untyped_functions }.scope(&mut module.scope, &contents.members, None, &is_wanted);
    if let Some(all) = &contents.all {
        complete_all(module, all);
    }
}

fn complete_all(module: &mut Module, all: &[String]) {
    if has_computed_all(module) || (module.all.is_empty() && !module.scope.contains("__all__")) {
        module.all = vec![all_edit(AllOperation::Assign, all.iter())];
        return;
    }
    // A decorator may have appended to a literal list.
    let mut listed = FxHashSet::default();
    for edit in &module.all {
        let (Expr::List(items) | Expr::Tuple(items)) = &edit.names else { return };
        for item in items {
            let Expr::Str(name) = item else { return };
            listed.insert(name.as_str());
        }
    }
    let added: Vec<_> = all.iter().filter(|name| !listed.contains(name.as_str())).collect();
    if !added.is_empty() && !module.all.is_empty() {
        module.all.push(all_edit(AllOperation::Extend, added.into_iter()));
    }
}

struct Augmenter<'a, 'b> {
    declarer: &'a mut Declarer<'b>,
    /// The module's functions that do not say what they return.
    untyped_functions: FxHashSet<Name>,
}

impl Augmenter<'_, '_> {
    fn scope(
        &mut self,
        scope: &mut Scope,
        members: &[Member],
        owner: Owner<'_>,
        is_wanted: &dyn Fn(&Member) -> bool,
    ) {
        drop_unrolled(scope);
        let is_missing = |it: &&Member| !scope.contains(&it.name) && is_worth_declaring(it, owner.is_some());
        let missing: Vec<_> = members.iter().filter(is_missing).filter(|it| is_wanted(it)).collect();
        // Of a name with version branches, the import saw only one.
        let is_single = |it: &&Member| scope.named(&it.name).nth(1).is_none();
        let found: FxHashMap<_, _> =
            members.iter().filter(is_single).map(|it| (it.name.as_str(), it)).collect();

        let is_dynamic = scope.is_dynamic;
        let mut declarations = std::mem::take(scope).into_declarations();
        for declaration in &mut declarations {
            if let Some(member) = found.get(declaration.name.as_str()) {
                self.declaration(declaration, member, owner);
            }
        }
        declarations.extend(missing.into_iter().flat_map(|member| self.declarer.member(member, owner)));
        *scope = declarations.into_iter().collect();
        scope.is_dynamic = is_dynamic;
    }

    fn declaration(&mut self, declaration: &mut Declaration, member: &Member, owner: Owner<'_>) {
        let is_in_enum = owner.is_some_and(|(_, class)| class.is_enum);
        match (&mut declaration.kind, &member.object) {
            (Kind::Class(class), Object::Class(found)) if !found.is_typed_dict => {
                drop_unrolled(&mut class.instance_attributes);
                let attributes = &class.instance_attributes;
                let is_wanted = |it: &Member| is_class_interface(it) && !attributes.contains(&it.name);
                self.scope(&mut class.scope, &found.members, Some((&member.name, found)), &is_wanted);
            }
            (Kind::Variable(variable), _) if is_in_enum || is_dunder(&member.name) || !is_open(variable) => {}
            (Kind::Variable(variable), Object::Value { r#type }) => {
                variable.observed = self.declarer.types.read(r#type);
            }
            (Kind::Variable(variable), Object::Function(_) | Object::Class(_) | Object::Property(_))
                if variable.value.as_ref().is_some_and(|value| self.is_untyped_factory(value)) =>
            {
                if let Ok([made]) = <[_; 1]>::try_from(self.declarer.member(member, owner)) {
                    declaration.kind = made.kind;
                }
            }
            _ => {}
        }
    }

    fn is_untyped_factory(&self, value: &Expr) -> bool {
        value.as_call().is_some_and(|call| match &call.callee {
            Expr::Name(name) if self.untyped_functions.contains(name) => true,
            Expr::Name(name) if name == "type" => call.args.len() == 3,
            // No name can be resolved before the imports, so spelling must serve.
            other => other.last_name() == Some("new_class"),
        })
    }
}

fn drop_unrolled(scope: &mut Scope) {
    let is_dynamic = scope.is_dynamic;
    let declarations = std::mem::take(scope).into_declarations().into_iter();
    *scope = declarations.filter(|it| !it.as_variable().is_some_and(|it| it.is_unrolled)).collect();
    scope.is_dynamic = is_dynamic;
}

/// Whether the source leaves the variable's type to be found out.
fn is_open(variable: &Variable) -> bool {
    // One run shows one of several values, so it proves nothing about the others.
    variable.annotation.is_none() && variable.sig.is_none() && variable.other_values.is_empty()
}

/// Leaves out what `dataclass`, `ABCMeta`, `__slots__` and the like put in a class.
fn is_class_interface(member: &Member) -> bool {
    let is_public = !member.name.starts_with('_');
    match &member.object {
        Object::EnumMember { .. } => true,
        Object::Function(it) if is_dunder(&member.name) => it.is_project_code,
        Object::Property(it) if it.getter.is_none() => false,
        _ => is_public && !member.is_inherited,
    }
}
