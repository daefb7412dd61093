//! Records what a body does with its unannotated parameters, `*args` and `**kwargs` among them.

use ruff_python_ast::{self as ast, CmpOp};

use super::assignment::unpacked;
use super::expression::Expressions;
use crate::model::{
    Body, ContainerUse, Expr, Forward, Function, Handoff, KeyAction, KeyUse, Name, ParameterKind,
    ParameterUse, Slot, Variadics,
};

/// Every name in a body is compared with each followed parameter, so their number is bounded.
const MAX_FOLLOWED: usize = 48;
/// Past this many uses of one kind, a parameter counts as used in ways not understood.
const MAX_USES: usize = 8;
const MAX_KEYS: usize = 256;

/// The parts of a call that need no visit: 0 is the callee, then come its arguments and keywords.
#[derive(Clone, Copy, Default)]
pub(super) struct Understood(u64);

impl Understood {
    fn add(&mut self, part: usize) {
        self.0 |= if part < 64 { 1 << part } else { 0 };
    }

    pub(super) fn contains(self, part: usize) -> bool {
        part < 64 && self.0 >> part & 1 == 1
    }
}

pub(super) struct ParameterUses<'t> {
    expressions: Expressions<'t>,
    followed: Vec<ParameterUse>,
    args: Option<Name>,
    kwargs: Option<Name>,
    variadics: Variadics,
    pub open_branches: usize,
    pub may_have_returned: bool,
    pub is_in_closure: bool,
    /// The parameter that is known to be `None` here, so that binding it only fills in a default.
    pub unset: Option<Name>,
}

fn is_named(node: &ast::Expr, name: Option<&Name>) -> bool {
    name.is_some_and(|name| node.as_name_expr().is_some_and(|it| it.id == *name))
}

fn literal_key(node: &ast::Expr) -> Option<Name> {
    let key = node.as_string_literal_expr()?.value.to_str();
    ruff_python_stdlib::identifiers::is_identifier(key).then(|| Name::new(key))
}

impl<'t> ParameterUses<'t> {
    pub(super) fn new(function: &Function, skipped: usize, expressions: Expressions<'t>) -> Self {
        let unannotated = function
            .parameters
            .iter()
            .skip(skipped)
            .filter(|it| it.annotation.is_none() && !it.kind.is_variadic());
        let variadic = |kind| function.parameters.iter().find(|it| it.kind == kind).map(|it| it.name.clone());
        Self {
            expressions,
            followed: unannotated
                .take(MAX_FOLLOWED)
                .map(|it| ParameterUse { name: it.name.clone(), ..ParameterUse::default() })
                .collect(),
            args: variadic(ParameterKind::Args),
            kwargs: variadic(ParameterKind::Kwargs),
            variadics: Variadics::default(),
            open_branches: 0,
            may_have_returned: false,
            is_in_closure: false,
            unset: None,
        }
    }

    pub(super) fn finish(&mut self, body: &mut Body) {
        body.uses = std::mem::take(&mut self.followed);
        body.variadics = (self.args.is_some() || self.kwargs.is_some())
            .then(|| Box::new(std::mem::take(&mut self.variadics)));
    }

    fn followed(&mut self, node: &ast::Expr) -> Option<&mut ParameterUse> {
        let name = &node.as_name_expr()?.id;
        self.followed.iter_mut().find(|it| it.name == *name)
    }

    /// A use of the name that nothing else here understands.
    pub(super) fn read(&mut self, name: &Name) {
        self.variadics.args_escape |= self.args.as_ref() == Some(name);
        self.variadics.kwargs_escape |= self.kwargs.as_ref() == Some(name);
        // Once rebound, the name no longer stands for the argument.
        if let Some(parameter) = self.followed.iter_mut().find(|it| it.name == *name && !it.is_rebound) {
            parameter.is_used_otherwise = true;
        }
    }

    pub(super) fn rebind(&mut self, name: &Name) {
        self.variadics.args_escape |= self.args.as_ref() == Some(name);
        self.variadics.kwargs_escape |= self.kwargs.as_ref() == Some(name);
        if let Some(parameter) = self.followed.iter_mut().find(|it| it.name == *name) {
            parameter.is_rebound |= self.unset.as_ref() != Some(name);
        }
    }

    /// Notes a read of a parameter as a container. Says whether `node` is such a parameter.
    pub(super) fn container(&mut self, node: &ast::Expr, kind: ContainerUse) -> bool {
        self.followed(node)
            .filter(|it| !it.is_rebound)
            .map(|it| it.container_use = it.container_use.max(Some(kind)))
            .is_some()
    }

    /// Whether `node` is a parameter or `kwargs`, whose truth tells nothing of its type.
    pub(super) fn is_plain_test(&mut self, node: &ast::Expr) -> bool {
        match node {
            ast::Expr::UnaryOp(it) if it.op.is_not() => self.is_plain_test(&it.operand),
            _ => is_named(node, self.kwargs.as_ref()) || self.followed(node).is_some(),
        }
    }

    /// Notes `if not isinstance(it, ...): raise`, which may follow a test for `None`.
    /// Says whether the test is to be passed over.
    pub(super) fn rejection(&mut self, test: &ast::Expr) -> bool {
        let last = match test {
            ast::Expr::BoolOp(it)
                if it.op.is_and()
                    && let [guard, last] = &it.values[..]
                    && super::flow::none_test(guard).is_some() =>
            {
                last
            }
            other => other,
        };
        let call =
            last.as_unary_op_expr().filter(|it| it.op.is_not()).and_then(|it| it.operand.as_call_expr());
        let expressions = self.expressions;
        if let Some(call) = call.filter(|it| it.func.as_name_expr().is_some_and(|it| it.id == "isinstance"))
            && let [subject, classes] = &*call.arguments.args
            && let Some(parameter) =
                self.followed(subject).filter(|it| !it.is_rebound && it.tested_for.is_empty())
        {
            parameter.required_classes = expressions.all(unpacked(classes));
        }
        // `if isinstance(it, ...): raise` names what it does not take.
        last.as_call_expr().is_some_and(|it| {
            it.func.as_name_expr().is_some_and(|it| it.id == "isinstance")
                && it.arguments.args.iter().all(|it| !it.is_call_expr())
        })
    }

    /// Notes what a method call, or a call of a builtin, shows of a parameter.
    fn operation(&mut self, call: &ast::ExprCall, understood: &mut Understood) {
        let first = call.arguments.args.first();
        match &*call.func {
            ast::Expr::Name(callee) => {
                if let Some(parameter) = self.followed(&call.func).filter(|it| !it.is_rebound) {
                    parameter.is_called = true;
                    return understood.add(0);
                }
                let kind = match callee.id.as_str() {
                    "range" if let [count] = &*call.arguments.args => {
                        return self.followed(count).into_iter().for_each(|it| it.is_count |= !it.is_rebound);
                    }
                    "len" => ContainerUse::Measured,
                    "list" | "set" | "frozenset" | "tuple" | "sorted" | "iter" | "enumerate" | "sum"
                    | "any" | "all" => ContainerUse::Iterated,
                    _ => return,
                };
                if first.is_some_and(|it| self.container(it, kind)) {
                    understood.add(1);
                }
            }
            ast::Expr::Attribute(method) => match method.attr.as_str() {
                "get" | "items" | "keys" | "values"
                    if self.container(&method.value, ContainerUse::Mapped) =>
                {
                    understood.add(0)
                }
                "startswith" | "endswith" | "split" | "rsplit" | "partition" | "rpartition" | "strip"
                | "lstrip" | "rstrip" | "replace" | "encode" | "removeprefix" | "removesuffix"
                    if first.is_some_and(ast::Expr::is_string_literal_expr) =>
                {
                    self.followed(&method.value).into_iter().for_each(|it| it.is_text |= !it.is_rebound);
                }
                _ => self.mutation(&method.value),
            },
            _ => {}
        }
    }

    fn mutation(&mut self, node: &ast::Expr) {
        self.followed(node).into_iter().for_each(|it| it.is_mutated = true);
    }

    fn use_key(&mut self, key: &ast::Expr, action: KeyAction, default: Option<Expr>) -> bool {
        let Some(key) = literal_key(key).filter(|_| self.variadics.keys.len() < MAX_KEYS) else {
            return false;
        };
        self.variadics.keys.push(KeyUse { key, action, default });
        true
    }

    /// Whether it is `kwargs["key"]`.
    pub(super) fn subscript(&mut self, node: &ast::ExprSubscript) -> bool {
        let action = match node.ctx {
            ast::ExprContext::Store => KeyAction::Supply,
            ast::ExprContext::Del => KeyAction::Take,
            _ => KeyAction::Read,
        };
        if action != KeyAction::Read {
            self.mutation(&node.value);
        }
        is_named(&node.value, self.kwargs.as_ref()) && self.use_key(&node.slice, action, None)
    }

    /// Whether it is `"key" in kwargs`, or compares a parameter with literals.
    pub(super) fn comparison(&mut self, node: &ast::ExprCompare) -> bool {
        let ([op], [right]) = (&*node.ops, &*node.comparators) else { return false };
        let values = match op {
            CmpOp::In | CmpOp::NotIn if is_named(right, self.kwargs.as_ref()) => {
                return self.use_key(&node.left, KeyAction::Read, None);
            }
            CmpOp::In | CmpOp::NotIn if !right.is_literal_expr() => unpacked(right),
            CmpOp::Is | CmpOp::IsNot | CmpOp::Eq | CmpOp::NotEq => std::slice::from_ref(right),
            _ => return false,
        };
        let expressions = self.expressions;
        let Some(parameter) =
            self.followed(&node.left).filter(|_| values.iter().all(ast::Expr::is_literal_expr))
        else {
            return false;
        };
        for value in values.iter().map(|value| expressions.lower(value)) {
            // One literal of each kind tells all that its type can.
            if !parameter
                .compared_with
                .iter()
                .any(|seen| std::mem::discriminant(seen) == std::mem::discriminant(&value))
            {
                parameter.compared_with.push(value);
            }
        }
        true
    }

    pub(super) fn call(&mut self, call: &ast::ExprCall) -> Understood {
        let mut understood = Understood::default();
        if self.args.is_some() || self.kwargs.is_some() {
            self.dictionary_method(call, &mut understood);
            self.forward(call, &mut understood);
        }
        if !self.followed.is_empty() && !self.type_test(call, &mut understood) {
            self.operation(call, &mut understood);
            self.handoffs(call, &mut understood);
        }
        understood
    }

    fn dictionary_method(&mut self, call: &ast::ExprCall, understood: &mut Understood) {
        let Some(method) =
            call.func.as_attribute_expr().filter(|it| is_named(&it.value, self.kwargs.as_ref()))
        else {
            return;
        };
        let Some((key, rest)) = call.arguments.args.split_first() else { return };
        let default = rest.first().map(|it| self.expressions.lower(it));
        let is_understood = match method.attr.as_str() {
            "pop" => self.use_key(key, KeyAction::Take, default),
            "get" => self.use_key(key, KeyAction::Read, default.or(Some(Expr::None))),
            "setdefault" => self.use_key(key, KeyAction::Supply, default.or(Some(Expr::None))),
            _ => false,
        };
        if is_understood {
            understood.add(0);
        }
    }

    fn forward(&mut self, call: &ast::ExprCall, understood: &mut Understood) {
        let ast::Arguments { args, keywords, .. } = &call.arguments;
        let passes_args = args
            .last()
            .and_then(ast::Expr::as_starred_expr)
            .is_some_and(|it| is_named(&it.value, self.args.as_ref()));
        let kwargs_at =
            keywords.iter().position(|it| it.arg.is_none() && is_named(&it.value, self.kwargs.as_ref()));
        if (!passes_args && kwargs_at.is_none())
            || self.is_in_closure
            || self.variadics.forwards.len() >= MAX_USES
        {
            return;
        }
        if passes_args {
            understood.add(args.len());
        }
        kwargs_at.into_iter().for_each(|index| understood.add(1 + args.len() + index));
        let unpackings = args.iter().filter(|it| it.is_starred_expr()).count()
            + keywords.iter().filter(|it| it.arg.is_none()).count();
        self.variadics.forwards.push(Forward {
            callee: self.expressions.lower(&call.func),
            positional: args.iter().take_while(|it| !it.is_starred_expr()).count(),
            keywords: keywords.iter().filter_map(|it| Some(it.arg.as_ref()?.id.clone())).collect(),
            passes_args,
            passes_kwargs: kwargs_at.is_some(),
            unpacks_more: unpackings > usize::from(passes_args) + usize::from(kwargs_at.is_some()),
            is_conditional: self.open_branches > 0 || self.may_have_returned,
        });
    }

    fn type_test(&mut self, call: &ast::ExprCall, understood: &mut Understood) -> bool {
        let expressions = self.expressions;
        let (Some(callee), Some((subject, rest))) =
            (call.func.as_name_expr(), call.arguments.args.split_first())
        else {
            return false;
        };
        if !matches!(callee.id.as_str(), "isinstance" | "callable" | "hasattr") {
            return false;
        }
        if let Some(parameter) = self.followed(subject)
            && parameter.tested_for.len() < MAX_USES
        {
            match rest {
                [classes] if callee.id == "isinstance" => {
                    parameter.tested_for.extend(expressions.all(unpacked(classes)))
                }
                _ => parameter.tested_for.push(Expr::Unknown),
            }
            understood.add(1);
        }
        true
    }

    fn handoffs(&mut self, call: &ast::ExprCall, understood: &mut Understood) {
        let ast::Arguments { args, keywords, .. } = &call.arguments;
        let positional = args
            .iter()
            .take_while(|it| !it.is_starred_expr())
            .enumerate()
            .map(|(index, value)| (1 + index, value, None));
        let named = keywords
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((1 + args.len() + index, &it.value, Some(&it.arg.as_ref()?.id))));
        let expressions = self.expressions.shallow();
        let is_conditional = self.open_branches > 0 || self.may_have_returned || self.is_in_closure;
        for (part, value, keyword) in positional.chain(named) {
            if let Some(parameter) = self.followed(value)
                && !understood.contains(part)
                && !parameter.is_rebound
                && parameter.handed_to.len() < MAX_USES
            {
                let slot = keyword.map_or(Slot::Position(part - 1), |name| Slot::Keyword(name.clone()));
                parameter.handed_to.push(Handoff {
                    callee: expressions.lower(&call.func),
                    slot,
                    is_conditional,
                });
                understood.add(part);
            }
        }
    }
}
