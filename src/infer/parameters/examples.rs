//! Finds the arguments that the examples in a function's docstrings pass to it.

use std::sync::Arc;

use super::callers::{Flow, is_initializer};
use crate::docstring::doctest_program;
use crate::infer::doc_names::NameScope;
use crate::infer::{Inference, docstring_of};
use crate::model::{Route, calls_in_examples};
use crate::resolve::Symbol;

/// The most docstrings of its class's members that are read for a constructor.
const MAX_MEMBERS: usize = 64;

impl<'p> Inference<'p> {
    pub(super) fn flows_in_examples(&self, function: Symbol<'p>) -> Option<Arc<[Flow<'p>]>> {
        let class = function.owner();
        let made = class.filter(|_| is_initializer(function));
        let name = made.unwrap_or(function).name().as_str();
        let members = made.into_iter().flat_map(|class| {
            let site = class.inside();
            site.scope().declarations().iter().take(MAX_MEMBERS).map(move |it| site.symbol(it))
        });
        let holders = members.filter(|it| *it != function).chain([function]).chain(class);
        let texts = holders.filter_map(docstring_of).map(|it| it.text.as_str());
        let mut texts = texts.peekable();
        texts.peek()?;
        Some(self.shared.callers.examples.get_or_compute(function.id(), || {
            let (mut flows, texts) = (Vec::new(), texts.filter(|text| text.contains(name)));
            for program in texts.filter_map(|text| doctest_program(text, name)) {
                self.add_example_flows(function, name, &program, &mut flows);
            }
            flows.into()
        }))
    }

    fn add_example_flows(&self, function: Symbol<'p>, name: &str, program: &str, flows: &mut Vec<Flow<'p>>) {
        let calls = calls_in_examples(program);
        // Examples use the module's names, and those that the package's users import.
        let find = |dotted: &str| {
            let documented = || self.meaning(&self.documented_name(NameScope::of(function), dotted)?);
            let is_class_like =
                dotted.rsplit('.').next().is_some_and(|it| it.starts_with(char::is_uppercase));
            let own = self.global_named(function.module, dotted);
            own.or_else(|| is_class_like.then(documented)?)
                .filter(|it| it.declaration.as_variable().is_none())
        };
        let is_method = function.owner().is_some() && !is_initializer(function);
        for passed in calls.by_callee().filter(|it| it.0 == name).flat_map(|it| it.1) {
            let is_through_class = match passed.route {
                Route::Global(path) => match find(calls.text(path)) {
                    Some(found) if found.function().is_some() && found != function => continue,
                    None if is_method && !calls.text(path).contains('.') => continue,
                    found => found == Some(function),
                },
                _ if !is_method => continue,
                Route::Instance(class) => match find(calls.text(class)) {
                    Some(class) if self.member(class, name).found() == Some(function) => false,
                    _ => continue,
                },
                _ => false,
            };
            let flow = Flow { is_through_class, ..Flow::new(&calls, passed, find) };
            if !flows.contains(&flow) {
                flows.push(flow);
            }
        }
    }
}
