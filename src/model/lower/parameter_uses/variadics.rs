//! Records where a body forwards its `*args` and `**kwargs`, and which keys it uses.

use ruff_python_ast::{self as ast};

use crate::model::lower::expression::Expressions;
use crate::model::{Expr, Forward, KeyAction, KeyUse, Name, Variadics};

/// Past these counts, the variadics count as used in ways not understood.
const MAX_FORWARDS: usize = 8;
const MAX_KEYS: usize = 256;

/// The parts of a call that are accounted for, and need no visit.
#[derive(Clone, Copy, Default)]
pub(super) struct Taken {
    pub callee: bool,
    /// Its last positional argument.
    pub args: bool,
    /// The index of one of its keywords.
    pub kwargs: Option<usize>,
}

pub(super) struct VariadicUses<'a> {
    args: Option<&'a Name>,
    kwargs: Option<&'a Name>,
    found: Variadics,
}

fn is_named(node: &ast::Expr, name: Option<&Name>) -> bool {
    name.is_some_and(|name| node.as_name_expr().is_some_and(|it| it.id == *name))
}

impl<'a> VariadicUses<'a> {
    pub(super) fn new(args: Option<&'a Name>, kwargs: Option<&'a Name>) -> Option<Self> {
        args.or(kwargs).map(|_| Self { args, kwargs, found: Variadics::default() })
    }

    pub(super) fn finish(mut self) -> Box<Variadics> {
        self.found.forwards.shrink_to_fit();
        self.found.keys.shrink_to_fit();
        Box::new(self.found)
    }

    pub(super) fn is_kwargs(&self, node: &ast::Expr) -> bool {
        is_named(node, self.kwargs)
    }

    /// Notes a use of a name that nothing else here understands.
    pub(super) fn escape(&mut self, name: &Name) {
        self.found.args_escape |= self.args == Some(name);
        self.found.kwargs_escape |= self.kwargs == Some(name);
    }

    fn use_key(&mut self, key: &ast::Expr, action: KeyAction, default: Option<Expr>) -> bool {
        let key = key.as_string_literal_expr().map(|it| it.value.to_str());
        let key = key.filter(|it| ruff_python_stdlib::identifiers::is_identifier(it));
        let Some(key) = key.filter(|_| self.found.keys.len() < MAX_KEYS) else { return false };
        self.found.keys.push(KeyUse { key: Name::new(key), action, default });
        true
    }

    /// Whether it is `kwargs["key"]`.
    pub(super) fn subscript(&mut self, node: &ast::ExprSubscript) -> bool {
        let action = match node.ctx {
            ast::ExprContext::Store => KeyAction::Supply,
            ast::ExprContext::Del => KeyAction::Take,
            _ => KeyAction::Read,
        };
        self.is_kwargs(&node.value) && self.use_key(&node.slice, action, None)
    }

    /// Whether it is `"key" in kwargs`.
    pub(super) fn search(&mut self, key: &ast::Expr, container: &ast::Expr) -> bool {
        self.is_kwargs(container) && self.use_key(key, KeyAction::Read, None)
    }

    pub(super) fn call(
        &mut self,
        call: &ast::ExprCall,
        text: &str,
        is_conditional: bool,
        is_in_closure: bool,
    ) -> Taken {
        let expressions = Expressions::whole(text);
        let callee = self.dictionary_method(call, expressions);
        let ast::Arguments { args, keywords, .. } = &call.arguments;
        let last = args.last().and_then(ast::Expr::as_starred_expr);
        let passes_args = last.is_some_and(|it| is_named(&it.value, self.args));
        let kwargs = keywords.iter().position(|it| it.arg.is_none() && self.is_kwargs(&it.value));
        if (!passes_args && kwargs.is_none()) || is_in_closure || self.found.forwards.len() >= MAX_FORWARDS {
            return Taken { callee, ..Taken::default() };
        }
        let unpackings = args.iter().filter(|it| it.is_starred_expr()).count()
            + keywords.iter().filter(|it| it.arg.is_none()).count();
        self.found.forwards.push(Forward {
            callee: expressions.lower(&call.func),
            positional: args.iter().take_while(|it| !it.is_starred_expr()).count(),
            keywords: keywords.iter().filter_map(|it| Some(it.arg.as_ref()?.id.clone())).collect(),
            passes_args,
            passes_kwargs: kwargs.is_some(),
            unpacks_more: unpackings > usize::from(passes_args) + usize::from(kwargs.is_some()),
            is_conditional,
        });
        Taken { callee, args: passes_args, kwargs }
    }

    /// Whether it is `kwargs.pop("key")` or the like.
    fn dictionary_method(&mut self, call: &ast::ExprCall, expressions: Expressions<'_>) -> bool {
        let method = call.func.as_attribute_expr().filter(|it| self.is_kwargs(&it.value));
        let Some((method, (key, rest))) = method.zip(call.arguments.args.split_first()) else { return false };
        // `kwargs.get("colour", kwargs.get("color"))` comes down to the default of the second.
        let is_lookup = |it: &ast::ExprCall| {
            it.arguments.len() == 1
                && it
                    .func
                    .as_attribute_expr()
                    .is_some_and(|it| it.attr.as_str() == "get" && self.is_kwargs(&it.value))
        };
        let default = rest.first().map(|it| {
            if it.as_call_expr().is_some_and(is_lookup) { Expr::None } else { expressions.lower(it) }
        });
        match method.attr.as_str() {
            "pop" => self.use_key(key, KeyAction::Take, default),
            "get" => self.use_key(key, KeyAction::Read, default.or(Some(Expr::None))),
            "setdefault" => self.use_key(key, KeyAction::Supply, default.or(Some(Expr::None))),
            _ => false,
        }
    }
}
