//! Finds the calls that a module, or the examples of a docstring, make.

mod walk;

use std::collections::BTreeMap;

use ruff_python_ast::visitor::Visitor;
use ruff_python_ast::{self as ast};
use rustc_hash::FxHashMap;

use self::walk::Walker;
use crate::model::{Calls, Dotted, Module, Name, Passed, Ways, is_builtin, parse_module};

/// The calls in a module whose scope is complete.
pub(super) fn in_module(module: &Module, statements: &[ast::Stmt]) -> Calls {
    if module.is_stub || is_test(module) { Calls::default() } else { find(Globals::Of(module), statements) }
}

/// The calls in the program that a docstring's examples make.
pub(crate) fn calls_in_examples(program: &str) -> Calls {
    parse_module(program).map(|parsed| find(Globals::Any, parsed.suite())).unwrap_or_default()
}

/// Tests pass doubles and wrong values on purpose, and an sdist may lack them. Only their names tell them.
pub(crate) fn is_test(module: &Module) -> bool {
    module.name.parts().any(|part| {
        matches!(part, "test" | "tests" | "conftest") || part.starts_with("test_") || part.ends_with("_test")
    })
}

fn find(globals: Globals<'_>, statements: &[ast::Stmt]) -> Calls {
    let mut walker = Walker::new(globals);
    walker.visit_body(statements);
    let Table { names, mut passed, attributes, .. } = walker.table;
    passed.sort_unstable();
    passed.dedup();
    let mut attributes: Box<[_]> =
        attributes.into_iter().map(|((class, name), ways)| (class, name, ways)).collect();
    attributes.sort_unstable_by_key(|it| (&names[usize::from(it.0.0)], &names[usize::from(it.1.0)]));
    Calls { names: names.into(), passed: passed.into(), attributes }
}

/// What the names that no function binds may stand for.
#[derive(Clone, Copy)]
enum Globals<'a> {
    Of(&'a Module),
    /// Examples use names that they never import.
    Any,
}

impl<'a> Globals<'a> {
    /// The name by which `name` was defined, if that may have been in this package.
    fn own(self, name: &'a str) -> Option<&'a str> {
        let Self::Of(module) = self else { return Some(name) };
        let Some(bound) =
            module.scope.named(name).next_back().or_else(|| module.inner_imports.named(name).next())
        else {
            return (!module.star_imports.is_empty() && !is_builtin(name)).then_some(name);
        };
        let Some(import) = bound.as_import() else { return Some(name) };
        (import.module.as_ref()?.root() == module.name.root()).then(|| import.name.as_deref().unwrap_or(name))
    }
}

#[derive(Default)]
struct Table {
    names: Vec<Name>,
    indices: FxHashMap<Name, Dotted>,
    passed: Vec<Passed>,
    attributes: BTreeMap<(Dotted, Dotted), Ways>,
}

impl Table {
    /// `None` once the table is full.
    fn intern(&mut self, name: &str) -> Option<Dotted> {
        if let Some(&known) = self.indices.get(name) {
            return Some(known);
        }
        let index = Dotted(u16::try_from(self.names.len()).ok()?);
        self.names.push(Name::new(name));
        self.indices.insert(Name::new(name), index);
        Some(index)
    }
}
