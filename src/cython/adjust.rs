//! Tells the lowered module what its Python text could not say.
//!
//! Invariant: nothing that a stub would write names a hidden declaration or a placeholder.

use rustc_hash::FxHashMap;

use super::translate::{ClassNotes, FixedAttributes, PLACEHOLDER, Translation};
use crate::model::{
    self, Class, Declaration, Expr, Import, Kind, Known, Module, Name, Opening, Ref, Scope, Variable,
};

/// How many hidden aliases of aliases are followed.
const MAX_ALIASES: usize = 8;

pub(super) fn adjust(module: &mut Module, translation: &Translation) {
    (module.may_have_c_names, module.is_extension) = (false, true);
    #[expect(clippy::iter_over_hash_type, reason = "each name is hidden on its own")]
    for name in &translation.hidden {
        module.scope.hide(name);
    }
    add_externals(module, &translation.externals);
    if translation.is_open {
        open(&mut module.scope);
    }
    for declaration in module.scope.declarations_mut() {
        if let (Kind::Class(class), Some(notes)) =
            (&mut declaration.kind, translation.classes.get(declaration.name.as_str()))
        {
            adjust_class(class, notes);
        }
    }

    let mut meanings = hidden_meanings(&module.scope);
    for (name, target) in translation.references.iter().filter(|(name, _)| !module.scope.contains(name)) {
        let import = Import {
            module: Some(target.module.clone()),
            name: Some(target.name.clone()),
            is_relative: false,
            is_reexport: false,
            is_type_checking_only: true,
            fallback: None,
        };
        module.inner_imports.push(Declaration::new(name.clone(), Kind::Import(Box::new(import))));
        if name.starts_with(PLACEHOLDER) || target.module.as_str() == "builtins" {
            meanings.insert(name.clone(), Meaning::Alias(Expr::Ref(target.clone())));
        }
    }
    replace_names(&mut module.scope, &meanings);
}

fn open(scope: &mut Scope) {
    scope.is_dynamic = true;
    scope.opening = Some(Opening::UnreadFile);
}

/// What the module itself binds comes first.
fn add_externals(module: &mut Module, text: &str) {
    let Ok(externals) = model::lower(text, module.name.clone(), module.is_package, false) else { return };
    for external in externals.scope.into_declarations() {
        if !module.scope.contains(&external.name) {
            module
                .scope
                .push(Declaration { is_hidden: true, ..Declaration::new(external.name, external.kind) });
        }
    }
}

fn adjust_class(class: &mut Class, notes: &ClassNotes) {
    if notes.is_open {
        open(&mut class.scope);
    }
    let Some(fixed) = &notes.fixed_attributes else { return };
    for attribute in class.instance_attributes.declarations_mut() {
        attribute.is_hidden = match fixed {
            FixedAttributes::All => true,
            FixedAttributes::Fields(fields) => fields.contains(attribute.name.as_str()),
        };
    }
    for (name, may_be_none) in &notes.inferred_fields {
        // It starts as `None`, and if no method assigns it, other code does.
        let is_assigned = class.instance_attributes.contains(name);
        if *may_be_none || !is_assigned {
            let value = Some(if is_assigned { Expr::None } else { Expr::Unknown });
            let variable = Kind::Variable(Box::new(Variable { value, ..Variable::default() }));
            class.instance_attributes.push(Declaration::new(Name::new(name), variable));
        }
    }
    let inferred: rustc_hash::FxHashSet<_> =
        notes.inferred_fields.iter().map(|(name, _)| name.as_str()).collect();
    for attribute in class.instance_attributes.declarations_mut() {
        attribute.is_hidden &= !inferred.contains(attribute.name.as_str());
    }
    for name in &notes.hidden {
        class.scope.hide(name);
        class.instance_attributes.hide(name);
    }
}

/// What a stub can write in place of a name that it cannot have.
enum Meaning {
    Alias(Expr),
    /// A value from which its type can be inferred.
    Value(Expr),
}

fn hidden_meanings(scope: &Scope) -> FxHashMap<Name, Meaning> {
    let meaning = |declaration: &Declaration| match &declaration.kind {
        Kind::Import(import) => Meaning::Alias(match (import.module.clone(), import.name.clone()) {
            (Some(module), Some(name)) => Expr::Ref(Ref { module, name }),
            (Some(module), None) => {
                Expr::reference(module.parent().as_ref().map_or("", |it| it.as_str()), module.last())
            }
            (None, _) => Expr::Unknown,
        }),
        Kind::Variable(variable) => match (&variable.annotation, &variable.value) {
            (Some(ty), _) => Meaning::Value(Known::Cast.expr().call(vec![ty.clone(), Expr::Ellipsis])),
            (None, Some(value)) if variable.other_values.is_empty() => match value.is_dotted_name() {
                true => Meaning::Alias(value.clone()),
                false => Meaning::Value(value.clone()),
            },
            _ => Meaning::Value(Expr::Unknown),
        },
        _ => Meaning::Value(Expr::Unknown),
    };
    scope.declarations().iter().filter(|it| it.is_hidden).map(|it| (it.name.clone(), meaning(it))).collect()
}

fn replace_names(scope: &mut Scope, meanings: &FxHashMap<Name, Meaning>) {
    let written = |expr: &mut Expr| replace_in_written(expr, meanings, MAX_ALIASES);
    for declaration in scope.declarations_mut() {
        match &mut declaration.kind {
            Kind::Function(function) => {
                let parameters = function.parameters.iter_mut();
                parameters.flat_map(|it| it.annotation.iter_mut().chain(&mut it.default)).for_each(written);
                function.decorators.iter_mut().chain(&mut function.returns).for_each(written);
            }
            Kind::Class(class) => {
                let keywords = class.keywords.iter_mut().map(|it| &mut it.value);
                class.decorators.iter_mut().chain(&mut class.bases).chain(keywords).for_each(written);
                replace_names(&mut class.scope, meanings);
                replace_names(&mut class.instance_attributes, meanings);
            }
            Kind::Variable(variable) => {
                variable.annotation.iter_mut().for_each(written);
                // What a method assigns may name its locals, and is never written.
                if variable.method.is_none() {
                    let values = variable.value.iter_mut().chain(&mut variable.other_values);
                    values.for_each(|it| replace_in_value(it, meanings, MAX_ALIASES));
                }
            }
            Kind::TypeAlias(alias) => written(&mut alias.value),
            Kind::Import(_) => {}
        }
    }
}

fn replace_in_written(expr: &mut Expr, meanings: &FxHashMap<Name, Meaning>, aliases: usize) {
    let Expr::Name(name) = expr else {
        return expr.for_each_child_mut(|child| replace_in_written(child, meanings, aliases));
    };
    match meanings.get(name) {
        Some(Meaning::Alias(target)) if aliases > 0 => {
            *expr = target.clone();
            replace_in_written(expr, meanings, aliases - 1);
        }
        Some(_) => *expr = Expr::Unknown,
        None => {}
    }
}

/// Inference reads the hidden names in a value. A stub writes only an alias, and the arguments of special calls.
fn replace_in_value(value: &mut Expr, meanings: &FxHashMap<Name, Meaning>, aliases: usize) {
    match value {
        Expr::Name(name) => match meanings.get(name) {
            Some(Meaning::Alias(inner) | Meaning::Value(inner)) if aliases > 0 => {
                *value = inner.clone();
                if value.is_dotted_name() {
                    replace_in_value(value, meanings, aliases - 1);
                } else {
                    replace_aliases(value, meanings);
                }
            }
            Some(_) => *value = Expr::Unknown,
            None => {}
        },
        _ => replace_aliases(value, meanings),
    }
}

fn replace_aliases(value: &mut Expr, meanings: &FxHashMap<Name, Meaning>) {
    match value {
        Expr::Name(name) if matches!(meanings.get(name), Some(Meaning::Alias(_))) => {
            replace_in_written(value, meanings, MAX_ALIASES);
        }
        _ => value.for_each_child_mut(|child| replace_aliases(child, meanings)),
    }
}
