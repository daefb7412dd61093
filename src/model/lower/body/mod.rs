//! Lowers a function's body to the graph of its values, in one walk.

mod conditions;
mod fills;
mod statements;
mod targets;
mod values;

use std::sync::Arc;

use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use smallvec::SmallVec;

use super::Lowerer;
use super::locals::{Locals, State};
use super::scope::ScopeBuilder;
use crate::model::body::Renumbering;
use crate::model::{Body, Declaration, Expr, Flow, Function, Name, Node, NodeId, Owner, Store, Uses};

impl Lowerer<'_> {
    /// Fills in `function.body`, and gives the instance attributes that it assigns.
    pub(super) fn body(
        &mut self,
        node: &ast::StmtFunctionDef,
        function: &mut Function,
        scope: &mut ScopeBuilder,
    ) -> Vec<Declaration> {
        // No name is resolved yet, and an alias of `staticmethod` only costs its attributes' accuracy.
        let is_static = function.decorators.iter().any(|it| it.is_name("staticmethod"));
        let has_receiver = !scope.is_module
            && !is_static
            && function.parameters.first().is_some_and(|first| first.kind.is_positional());
        let uses = super::parameter_uses::record(node, function, has_receiver, self.text);
        let mut statements = node.body.iter().filter(|it| !does_nothing(it));
        let (first_statement, is_one_statement) = (statements.next(), statements.next().is_none());
        let length = first_statement.map_or(0, |it| (node.end() - it.start()).to_usize());

        let mut walker = Walker::new(self.text, length);
        walker.lowerer = Some(self);
        walker.class = Some(scope);
        walker.is_constructor = !scope.is_module && node.name.as_str() == "__new__";
        walker.parameters(&node.parameters, has_receiver);
        walker.block(&node.body);
        let sets_any_attribute = walker.sets_any_attribute;
        let attributes = std::mem::take(&mut walker.attributes);
        let body = walker.finish(uses, function.returns.is_none());
        scope.is_dynamic |= sets_any_attribute;
        function.body =
            Some(Box::new(Body { is_empty: first_statement.is_none(), is_one_statement, ..body }));
        attributes
    }
}

fn does_nothing(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(it) => it.value.is_literal_expr(),
        Stmt::Return(it) => it.value.as_deref().is_none_or(ast::Expr::is_none_literal_expr),
        other => other.is_pass_stmt(),
    }
}

/// A value outside any function, or the item that unpacking it gives at a position.
pub(super) fn detached(text: &str, value: &ast::Expr, position: Option<usize>) -> Expr {
    let mut walker = Walker::new(text, value.range().len().to_usize());
    let mut result = walker.value(value);
    if let Some(position) = position {
        result = walker.unpacked(result, isize::try_from(position).ok());
    }
    walker.locals.finish();
    Expr::Flow(Arc::new(walker.locals.graph.extraction().finish(result)))
}

/// The paths that leave a loop's body early.
#[derive(Default)]
struct Exits {
    breaks: Vec<State>,
    continues: Vec<State>,
}

struct Walker<'l, 't, 'n> {
    /// There is none for a value outside any function.
    lowerer: Option<&'l mut Lowerer<'t>>,
    /// The scope that the function is defined in.
    class: Option<&'l ScopeBuilder>,
    text: &'n str,
    locals: Locals<'n>,
    loops: Vec<Exits>,
    /// How many functions, lambdas and classes lie between here and the body itself.
    nesting: usize,
    /// How many expressions lie around the one at hand.
    depth: u8,
    /// The statement after the current one, which may be its docstring.
    next: Option<&'n Stmt>,
    /// In `__new__`, the instance is a local.
    is_constructor: bool,

    returns: SmallVec<[NodeId; 8]>,
    returns_value: bool,
    raises: NodeId,
    yields: Vec<NodeId>,
    receives: Vec<NodeId>,
    /// Each with its owner, its name, its value and whether it is a fill.
    stores: Vec<(Owner, &'n str, NodeId, bool)>,
    /// The stores whose names are put together by a loop, and so are not in the source.
    unrolled: Vec<(Name, NodeId)>,
    attributes: Vec<Declaration>,
    sets_any_attribute: bool,
}

impl<'n> Walker<'_, '_, 'n> {
    fn new(text: &'n str, length: usize) -> Self {
        Self {
            lowerer: None,
            class: None,
            text,
            locals: Locals::for_source_of(length),
            loops: Vec::new(),
            nesting: 0,
            depth: 0,
            next: None,
            is_constructor: false,
            returns: SmallVec::new(),
            returns_value: false,
            raises: NodeId::NEVER,
            yields: Vec::new(),
            receives: Vec::new(),
            stores: Vec::new(),
            unrolled: Vec::new(),
            attributes: Vec::new(),
            sets_any_attribute: false,
        }
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.locals.graph.add(node)
    }

    fn parameters(&mut self, parameters: &'n ast::Parameters, has_receiver: bool) {
        for (position, parameter) in (0..=u16::MAX).zip(parameters) {
            let Some(place) = self.locals.place(parameter.name(), None) else { return };
            let value = self.add(Node::Parameter(position));
            self.locals.bind(place, value);
            self.locals[place].is_receiver = has_receiver && position == 0;
            self.locals[place].is_flag = parameter.default().is_some_and(ast::Expr::is_boolean_literal_expr);
        }
    }

    /// Walks a function, lambda or class inside the body. It runs at another time, and has names of its own.
    fn nested(&mut self, parameters: Option<&'n ast::Parameters>, walk: impl FnOnce(&mut Self)) {
        let outer = (self.locals.state.clone(), std::mem::take(&mut self.loops));
        self.nesting += 1;
        self.locals.forget_attributes();
        let mut hidden_receiver = None;
        for parameter in parameters.into_iter().flatten() {
            if let Some(place) = self.locals.place(parameter.name(), None) {
                self.locals.refine(place, NodeId::UNKNOWN);
                if std::mem::take(&mut self.locals[place].is_receiver) {
                    hidden_receiver = Some(place);
                }
            }
        }
        walk(self);
        hidden_receiver.into_iter().for_each(|place| self.locals[place].is_receiver = true);
        self.nesting -= 1;
        (self.locals.state, self.loops) = outer;
    }

    /// Keeps only what leads to a value that leaves the body.
    fn finish(mut self, uses: Uses, keeps_results: bool) -> Body {
        let end = self.locals.graph.guarded(self.locals.state.path, NodeId::NONE);
        self.returns.push(end);
        let returned = self.locals.graph.join(&self.returns);
        let yields = (!self.yields.is_empty()).then(|| self.locals.graph.join(&self.yields));
        let receives = self.locals.graph.join(&self.receives);
        for place in self.locals.places().iter().filter(|it| !it.is_local && !it.is_attribute) {
            let fills = place.fills.iter().filter(|it| **it != NodeId::ESCAPE);
            self.stores.extend(fills.map(|fill| (Owner::Module, place.name, *fill, true)));
        }
        let mut mentioned: SmallVec<[(&'n str, NodeId); 4]> = SmallVec::new();
        for callee in uses.callees() {
            callee.any(&mut |part| {
                if let Expr::Name(name) = part
                    && let Some(place) = self.locals.find(name).filter(|it| self.locals[*it].is_local)
                    && !self.locals[place].is_receiver
                    && mentioned.iter().all(|(seen, _)| name != seen)
                {
                    mentioned.push((self.locals[place].name, self.locals.all_values(place)));
                }
                false
            });
        }
        self.locals.finish();

        let mut kept = self.locals.graph.extraction();
        let unrolled =
            self.unrolled.iter().map(|(name, value)| (Owner::Receiver, name.as_str(), *value, false));
        let stores = (self.stores.iter().copied().chain(unrolled))
            .filter_map(|(owner, name, value, is_fill)| {
                let owner =
                    if let Owner::Other(owner) = owner { Owner::Other(kept.node(owner)) } else { owner };
                Some(Store { owner, name: kept.name(name)?, value: kept.node(value), is_fill })
            })
            .collect();
        let locals =
            mentioned.iter().filter_map(|&(name, it)| Some((kept.name(name)?, kept.node(it)))).collect();
        let if_wanted = |value| if keeps_results { value } else { NodeId::UNKNOWN };
        Body {
            yields: yields.map(|it| kept.node(if_wanted(it))),
            receives: kept.node(if_wanted(receives)),
            raises: if returned == NodeId::NEVER { kept.node(self.raises) } else { NodeId::NEVER },
            flow: kept.finish(if_wanted(returned)),
            returns_value: self.returns_value,
            stores,
            locals,
            uses,
            ..Body::default()
        }
    }

    /// Tells the module that a function sets one of its names. The value is among the function's stores.
    fn declare_global(&mut self, name: &Name) {
        if let Some(lowerer) = &mut self.lowerer {
            lowerer.global_values.push((name.clone(), Expr::Flow(Arc::new(Flow::default()))));
        }
    }
}
