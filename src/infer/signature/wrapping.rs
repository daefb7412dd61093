//! Works out what callers pass to a wrapper, from what the wrapper passes to its function.

use super::{Input, Signature};
use crate::infer::{Inference, Origin, Passed, Passing, Wrapper};
use crate::model::ParameterKind::{Args, KeywordOnly, Kwargs, Ordinary, PositionalOnly};
use crate::model::{Expr, Name, Parameter};

/// Makes a signature take any call.
pub(super) fn open(signature: &mut Signature<'_>, has_receiver: bool) {
    signature.inputs.truncate(usize::from(has_receiver));
    signature.inputs.extend(
        [("args", Args), ("kwargs", Kwargs)].map(|(name, kind)| Input::new(Name::new_static(name), kind)),
    );
    settle(&mut signature.inputs);
    signature.is_exact = false;
}

fn make_optional(input: &mut Input) {
    if !input.kind.is_variadic() {
        input.default.get_or_insert(Expr::Ellipsis);
    }
}

/// Puts inputs in an order that Python takes, under names that differ.
fn settle(inputs: &mut [Input]) {
    if let Some(last) = inputs.iter().rposition(|it| it.kind == PositionalOnly) {
        inputs[..last].iter_mut().filter(|it| it.kind == Ordinary).for_each(|it| it.kind = PositionalOnly);
    }
    inputs.sort_by_key(|it| it.kind);
    let first_default = inputs.iter().position(|it| it.default.is_some()).unwrap_or(inputs.len());
    inputs[first_default..].iter_mut().filter(|it| it.kind.is_positional()).for_each(make_optional);
    let mut taken: rustc_hash::FxHashSet<Name> =
        inputs.iter().filter(|it| it.kind.takes_keyword()).map(|it| it.name.clone()).collect();
    for input in inputs.iter_mut().filter(|it| !it.kind.takes_keyword()) {
        while !taken.insert(input.name.clone()) {
            input.name = Name::new(format!("{}_", input.name));
        }
    }
}

impl<'p> Inference<'p> {
    pub(super) fn wrap_inputs(
        &self,
        signature: &mut Signature<'p>,
        wrapper: &Wrapper<'p>,
        has_receiver: bool,
    ) {
        let mut own: Vec<_> = wrapper.parameters.iter().map(|it| self.own_input(wrapper, it)).collect();
        let inputs = match &wrapper.passing {
            Some(passing) => self.passed_inputs(signature, wrapper, passing, own, has_receiver),
            // Its own parameters are all that is known.
            None if has_receiver && own.first().is_none_or(|it| !it.kind.is_positional()) => None,
            None => {
                signature.is_exact &= own.iter().all(|it| !it.kind.is_variadic());
                if has_receiver {
                    own[0] = signature.inputs[0].clone();
                }
                Some(own)
            }
        };
        match inputs.filter(|all| !has_receiver || all.first().is_some_and(|it| it.kind.is_positional())) {
            Some(mut inputs) => {
                settle(&mut inputs);
                signature.inputs = inputs;
            }
            None => open(signature, has_receiver),
        }
    }

    fn own_input(&self, wrapper: &Wrapper<'p>, parameter: &Parameter) -> Input {
        let name =
            if parameter.name.is_empty() { Name::new_static("argument") } else { parameter.name.clone() };
        let Some(home) = wrapper.home else { return Input::new(name, parameter.kind) };
        let ty = parameter.annotation.as_ref().and_then(|it| self.settled_type(home, it));
        let default = parameter.default.as_ref().map(|it| self.portable_default(home, it));
        Input { default, typed: ty.map(|ty| Origin::Forwarded.of(ty)), ..Input::new(name, parameter.kind) }
    }

    /// `None` if the wrapper's call does not suit the function, so that it cannot have been read rightly.
    fn passed_inputs(
        &self,
        signature: &Signature<'p>,
        wrapper: &Wrapper<'p>,
        passing: &Passing,
        mut own: Vec<Input>,
        has_receiver: bool,
    ) -> Option<Vec<Input>> {
        let mut rest = signature.inputs.clone();
        let mut feed = |passed: Passed, inner: Input, is_by_name: bool| {
            let (Passed::Parameter(index) | Passed::Converted(index)) = passed else { return };
            let (parameter, mut inner) = (&wrapper.parameters[index], inner);
            if passed == Passed::Converted(index) {
                self.forget_type(signature.function, &mut inner);
            }
            // The wrapper may take a keyword of the function's name in the place of its own parameter.
            let is_same = parameter.name.is_empty() || passing.taken.contains(&inner.name);
            let keeps_name = is_same || (wrapper.is_declared && !is_by_name) || (has_receiver && index == 0);
            let outer = &mut own[index];
            if !keeps_name {
                inner.name = outer.name.clone();
            }
            if !is_same {
                (inner.kind, inner.default) = (outer.kind, outer.default.clone());
            }
            if outer.typed.is_some() && self.input_type(signature, &inner).is_none() {
                (inner.declared, inner.typed) = (None, outer.typed.clone());
            }
            *outer = inner;
        };
        for passed in &passing.positional {
            match rest.first()?.kind {
                PositionalOnly | Ordinary => feed(*passed, rest.remove(0), false),
                Args => {}
                KeywordOnly | Kwargs => return None,
            }
        }
        for (name, passed) in &passing.keywords {
            let Some(at) = rest.iter().position(|it| it.name == *name && it.kind.takes_keyword()) else {
                continue;
            };
            let inner = rest.remove(at);
            // Arguments past it by position would fill it twice.
            if inner.kind == Ordinary {
                rest.retain(|it| it.kind != Args);
                rest[at..].iter_mut().filter(|it| it.kind == Ordinary).for_each(|it| it.kind = KeywordOnly);
            }
            feed(*passed, inner, true);
        }
        rest.retain_mut(|input| {
            if passing.supplies_any || passing.supplied.contains(&input.name) {
                make_optional(input);
            }
            if passing.converts_any
                || passing.supplied.contains(&input.name) && passing.taken.contains(&input.name)
            {
                self.forget_type(signature.function, input);
            }
            input.kind = match (input.kind, passing.passes_args, passing.passes_kwargs) {
                (Ordinary, true, false) => PositionalOnly,
                (Ordinary, false, true) => KeywordOnly,
                (kind @ (PositionalOnly | Ordinary | Args), true, _)
                | (kind @ (KeywordOnly | Kwargs), _, true) => kind,
                _ => return false,
            };
            true
        });
        // What the wrapper takes and does not pass on, it may take in any number.
        own.retain(|it| match it.kind {
            Args => !passing.passes_args,
            Kwargs => !passing.passes_kwargs || passing.takes_any,
            _ => true,
        });
        for mut input in rest {
            match own
                .iter()
                .find(|it| it.name == input.name || (it.kind.is_variadic() && it.kind == input.kind))
            {
                Some(rival) if input.kind.is_positional() && rival.kind == KeywordOnly => return None,
                Some(rival) if input.kind.is_positional() && rival.kind.takes_keyword() => {
                    input.kind = PositionalOnly
                }
                Some(rival)
                    if rival.kind == input.kind
                        || rival.kind.takes_keyword() && input.kind.takes_keyword() =>
                {
                    continue;
                }
                _ => {}
            }
            own.push(input);
        }
        for name in passing.taken.iter().filter(|it| ruff_python_stdlib::identifiers::is_identifier(it)) {
            if own.iter().all(|it| it.name != *name) {
                own.push(Input { default: Some(Expr::Ellipsis), ..Input::new(name.clone(), KeywordOnly) });
            }
        }
        // The function's own keywords come before the wrapper's.
        own.sort_by_key(|it| {
            (it.kind.max(Ordinary), it.kind == KeywordOnly && it.declared.is_none() && !it.is_forwarded)
        });
        Some(own)
    }
}
