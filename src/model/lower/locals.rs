//! Lowers the locals that a body's summary mentions, once the walk has found all their bindings.

use super::body::{Walker, push_bounded};
use super::fills::filled;
use crate::model::{Body, Computed, Declaration, Expr, Function, Local, Name};
use ruff_python_ast::{self as ast};

const MAX_LOCALS: usize = 24;

const MAX_BINDINGS: usize = 8;

pub(super) enum Bound<'n> {
    To(&'n ast::Expr),
    Annotated(&'n ast::Expr),
    Augmented(ast::Operator, &'n ast::Expr),
    Entered(&'n ast::Expr),
    Unpacked(&'n ast::Expr, usize),
    /// A loop's variable, or one of several at this position.
    Iterated(&'n ast::Expr, Option<usize>),
    Function,
    Unknown,
}

/// Any order serves for look-up, and most names differ in length.
fn quick_order(name: &Name) -> (usize, &str) {
    (name.len(), name)
}

fn names_in(expr: &Expr, found: &mut Vec<Name>) {
    match expr {
        Expr::Name(name) => found.push(name.clone()),
        _ => expr.for_each_child(|child| names_in(child, found)),
    }
}

impl Walker<'_, '_, '_> {
    fn lower_binding(&self, bound: &Bound<'_>) -> Expr {
        match bound {
            Bound::To(value) => self.outline.lower(value),
            Bound::Augmented(operator, value) => {
                Expr::Binary(*operator, Box::new((Expr::Ellipsis, self.outline.lower(value))))
            }
            Bound::Entered(manager) => self.outline.lower(manager).attribute("__enter__").call(Vec::new()),
            Bound::Unpacked(sequence, index) => self.outline.item(sequence, *index),
            Bound::Iterated(items, index) => self.outline.next_of(items, *index),
            Bound::Function => Expr::Computed(Computed::Lambda),
            Bound::Annotated(_) | Bound::Unknown => Expr::Unknown,
        }
    }

    /// Lowers the locals that the kept expressions reach, and no others.
    pub(super) fn finish(
        mut self,
        function: &Function,
        statements: &[ast::Stmt],
    ) -> (Body, Vec<Declaration>) {
        // Most bodies return or store no local, and then their bindings need no order.
        let mut body = std::mem::take(&mut self.body);
        let mut wanted = Vec::new();
        if !self.bindings.is_empty() {
            let assigned = self.attributes.iter().filter_map(|it| it.as_variable()?.value.as_ref());
            body.returns
                .iter()
                .chain(&body.yields)
                .chain(assigned)
                .chain(body.uses.callees())
                .for_each(|value| names_in(value, &mut wanted));
        }
        if wanted.is_empty() && self.globals.is_empty() {
            return (body, self.attributes);
        }
        self.bindings.sort_by_key(|(name, _)| quick_order(name));
        let bindings_of = |name: &Name| {
            let rest = &self.bindings
                [self.bindings.partition_point(|(bound, _)| quick_order(bound) < quick_order(name))..];
            &rest[..rest.partition_point(|(bound, _)| *bound == name)]
        };
        self.globals.sort();
        self.globals.dedup();
        let is_global = |name: &Name| self.globals.binary_search(&name).is_ok();
        let mut global_values = Vec::new();
        for (name, bound) in self.globals.iter().flat_map(|name| bindings_of(name)) {
            let value = self.lower_binding(bound);
            let is_local = |name: &Name| {
                function.parameter(name).is_some() || (!is_global(name) && !bindings_of(name).is_empty())
            };
            let needs_locals = value.any(&mut |part| matches!(part, Expr::Name(name) if is_local(name)));
            global_values.push(((*name).clone(), if needs_locals { Expr::Unknown } else { value }));
        }

        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(name) = wanted.pop() {
            let bindings = bindings_of(&name);
            if bindings.is_empty() || is_global(&name) || !seen.insert(name.clone()) {
                continue;
            }
            let mut local =
                Local { annotation: None, values: Vec::new(), is_mutated: false, filled: None, name };
            if body.locals.len() >= MAX_LOCALS {
                local.values.push(Expr::Unknown);
            } else {
                local.is_mutated = self.mutated.contains(&&local.name);
                for (_, bound) in bindings {
                    match bound {
                        Bound::Annotated(annotation) => {
                            local.annotation = Some(self.lowerer.annotation(annotation))
                        }
                        _ => push_bounded(&mut local.values, MAX_BINDINGS, || self.lower_binding(bound)),
                    }
                }
                if let (true, [start], None) =
                    (local.is_mutated, &local.values[..], function.parameter(&local.name))
                {
                    local.filled = filled(statements, &local.name, start, self.outline).map(Box::new);
                }
                local
                    .values
                    .iter()
                    .chain(local.filled.as_deref())
                    .for_each(|value| names_in(value, &mut wanted));
            }
            body.locals.push(local);
        }
        body.locals.sort_by(|first, second| first.name.cmp(&second.name));
        self.lowerer.global_values.append(&mut global_values);
        (body, self.attributes)
    }
}
