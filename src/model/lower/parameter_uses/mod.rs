//! Records what a body does with its unannotated parameters, in a walk of its own.
//!
//! Invariant: a use that is not understood is [`Ways::OTHER`], never nothing.
//!
//! Builtins are matched by their spelling here, as no name can be resolved while one file is lowered.

mod expressions;
mod statements;
mod variadics;

use ruff_python_ast::visitor::Visitor;
use ruff_python_ast::{self as ast};

use self::variadics::VariadicUses;
use super::expression::Expressions;
use crate::limits;
use crate::model::{Fact, Function, Name, ParameterKind, ParameterUse, Uses, Ways};

pub(super) fn record(
    node: &ast::StmtFunctionDef,
    function: &Function,
    has_receiver: bool,
    text: &str,
) -> Uses {
    let named = function.parameters.iter().skip(usize::from(has_receiver));
    let followed: Vec<_> = named
        .filter(|it| it.annotation.is_none() && !it.kind.is_variadic())
        .take(limits::PARAMETERS_FOLLOWED)
        .map(|it| Followed { name: &it.name, ways: Ways::empty(), facts: Vec::new(), is_gone: false })
        .collect();
    let variadic = |kind| function.parameters.iter().find(|it| it.kind == kind).map(|it| &it.name);
    let variadics = VariadicUses::new(variadic(ParameterKind::Args), variadic(ParameterKind::Kwargs));
    if followed.is_empty() && variadics.is_none() {
        return Uses::default();
    }
    let mut walker = Walker {
        text,
        followed,
        variadics,
        receiver: function.parameters.first().filter(|_| has_receiver).map(|it| &it.name),
        place: Place::default(),
        may_have_returned: false,
    };
    walker.visit_body(&node.body);
    walker.close_dispatch(&node.body);
    let finished = |mut it: Followed<'_>| {
        it.facts.shrink_to_fit();
        ParameterUse { name: it.name.clone(), ways: it.ways, facts: it.facts }
    };
    Uses {
        parameters: walker.followed.into_iter().map(finished).collect(),
        variadics: walker.variadics.map(VariadicUses::finish),
    }
}

struct Followed<'a> {
    name: &'a Name,
    ways: Ways,
    facts: Vec<Fact>,
    /// The name no longer stands for the argument, on any path that leads here.
    is_gone: bool,
}

/// What surrounds the node at hand.
#[derive(Clone, Copy, Default)]
struct Place {
    is_in_branch: bool,
    is_in_closure: bool,
    /// A `try` around it catches what a value of the wrong class raises.
    is_on_trial: bool,
    /// The parameter that is known to be missing here, so that binding it only fills in a default.
    missing: Option<usize>,
}

struct Walker<'a> {
    text: &'a str,
    followed: Vec<Followed<'a>>,
    variadics: Option<VariadicUses<'a>>,
    /// The name of `self` or `cls`.
    receiver: Option<&'a Name>,
    place: Place,
    may_have_returned: bool,
}

impl<'a> Walker<'a> {
    fn outline(&self) -> Expressions<'a> {
        Expressions::outline(self.text)
    }

    fn named(&self, name: &Name) -> Option<usize> {
        self.followed.iter().position(|it| it.name == name && !it.is_gone)
    }

    /// Which of the followed parameters `node` is.
    fn parameter(&self, node: &ast::Expr) -> Option<usize> {
        self.named(&node.as_name_expr()?.id)
    }

    fn is_conditional(&self) -> bool {
        self.place.is_in_branch || self.place.is_in_closure || self.may_have_returned
    }

    fn mark(&mut self, parameter: usize, mut ways: Ways) {
        if self.place.is_on_trial && !Ways::NEUTRAL.union(Ways::HANDED_ON | Ways::KEY).contains(ways) {
            ways |= Ways::PROBED;
        }
        let it = &mut self.followed[parameter];
        // After `if ...: it = convert(it)`, what is asked of the name need not hold for the argument.
        it.ways |= if it.ways.contains(Ways::REBOUND) { ways & Ways::PROBED | Ways::OTHER } else { ways };
    }

    /// Notes that `node` is treated in these ways, if it is a parameter. Any other node is visited.
    fn treat(&mut self, node: &ast::Expr, ways: Ways) {
        match self.parameter(node) {
            Some(parameter) => self.mark(parameter, ways),
            None => self.visit_expr(node),
        }
    }

    fn add(&mut self, parameter: usize, fact: Fact) {
        let it = &mut self.followed[parameter];
        if it.facts.len() >= limits::PARAMETER_FACTS {
            it.ways |=
                if matches!(fact, Fact::HandedTo(_)) { Ways::OTHER } else { Ways::OTHER | Ways::PROBED };
        } else if !it.facts.contains(&fact) {
            it.facts.push(fact);
        }
    }

    fn rebind(&mut self, name: &Name) {
        self.variadics.iter_mut().for_each(|it| it.escape(name));
        if let Some(parameter) = self.named(name).filter(|it| self.place.missing != Some(*it)) {
            let it = &mut self.followed[parameter];
            it.ways |= Ways::REBOUND;
            it.is_gone = !self.place.is_in_branch && !self.place.is_in_closure;
        }
    }

    fn within(&mut self, place: Place, walk: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.place, place);
        walk(self);
        self.place = outer;
    }

    fn in_branch(&mut self, walk: impl FnOnce(&mut Self)) {
        self.within(Place { is_in_branch: true, ..self.place }, walk);
    }

    /// Walks a scope in which the names that it `binds` are its own.
    fn hiding(&mut self, binds: impl Fn(&Name) -> bool, walk: impl FnOnce(&mut Self)) {
        let hidden: Vec<_> = (0..self.followed.len())
            .filter(|&at| !self.followed[at].is_gone && binds(self.followed[at].name))
            .collect();
        hidden.iter().for_each(|&at| self.followed[at].is_gone = true);
        walk(self);
        hidden.iter().for_each(|&at| self.followed[at].is_gone = false);
    }

    fn in_closure(&mut self, parameters: Option<&ast::Parameters>, walk: impl FnOnce(&mut Self)) {
        let defaults = parameters.iter().flat_map(|it| it.iter_non_variadic_params());
        defaults.filter_map(|it| it.default.as_deref()).for_each(|it| self.visit_expr(it));
        self.within(Place { is_in_closure: true, ..Place::default() }, |walker| {
            walker.hiding(|name| parameters.is_some_and(|it| it.includes(name)), walk);
        });
    }
}

impl<'n> Visitor<'n> for Walker<'_> {
    fn visit_stmt(&mut self, statement: &'n ast::Stmt) {
        self.statement(statement);
    }

    fn visit_expr(&mut self, node: &'n ast::Expr) {
        self.expression(node);
    }

    fn visit_keyword(&mut self, keyword: &'n ast::Keyword) {
        self.treat(&keyword.value, if keyword.arg.is_none() { Ways::MAPPED } else { Ways::OTHER });
    }

    fn visit_interpolated_string_element(&mut self, element: &'n ast::InterpolatedStringElement) {
        match element.as_interpolation().filter(|it| it.format_spec.is_none()) {
            Some(plain) => self.treat(&plain.expression, Ways::FORMATTED),
            None => ast::visitor::walk_interpolated_string_element(self, element),
        }
    }

    fn visit_except_handler(&mut self, node: &'n ast::ExceptHandler) {
        let ast::ExceptHandler::ExceptHandler(handler) = node;
        handler.name.iter().for_each(|name| self.rebind(&name.id));
        ast::visitor::walk_except_handler(self, node);
    }
}
