//! Follows the paths through a body's statements.

use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use smallvec::SmallVec;

use super::{Exits, Walker};
use crate::model::lower::locals::{LoopHead, State};
use crate::model::{Node, NodeId, Test};

impl<'n> Walker<'_, '_, 'n> {
    /// A statement that cannot be reached is walked all the same: it may hold a `yield` or declare an attribute.
    pub(super) fn block(&mut self, statements: &'n [Stmt]) {
        for (index, statement) in statements.iter().enumerate() {
            self.next = statements.get(index + 1);
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &'n Stmt) {
        match statement {
            Stmt::Expr(it) => self.effect(&it.value),
            Stmt::Assign(it) => self.assignment(it),
            Stmt::AnnAssign(it) => self.annotated_assignment(it),
            Stmt::AugAssign(it) => self.augmented_assignment(it),
            Stmt::If(it) => self.branches(it),
            Stmt::For(it) => self.for_loop(it),
            Stmt::While(it) => {
                let head = self.locals.enter_loop();
                let (_, done) = self.split(&it.test);
                self.rounds(&head, done, &it.body, &it.orelse);
            }
            Stmt::Try(it) => self.attempt(it),
            Stmt::With(it) => self.with(it),
            Stmt::Match(it) => self.cases(it),
            Stmt::Return(it) => {
                let value = it.value.as_deref().map_or(NodeId::NONE, |value| self.value(value));
                if self.nesting == 0 {
                    self.returns_value |= value != NodeId::NONE;
                    self.returns.push(self.locals.graph.guarded(self.locals.state.path, value));
                }
                self.locals.state.path = NodeId::NEVER;
            }
            Stmt::Raise(it) => {
                let raised = it.exc.as_deref().map_or(NodeId::UNKNOWN, |value| self.value(value));
                if self.nesting == 0 {
                    self.raises = self.callee_of(raised).unwrap_or(raised);
                }
                self.locals.state.path = NodeId::NEVER;
            }
            Stmt::Assert(it) => drop(self.split(&it.test)),
            Stmt::Break(_) | Stmt::Continue(_) => {
                let state = self.locals.leave();
                if let Some(exits) = self.loops.last_mut() {
                    if statement.is_break_stmt() { &mut exits.breaks } else { &mut exits.continues }
                        .push(state);
                }
            }
            Stmt::FunctionDef(it) => {
                self.nested(Some(&it.parameters), |walker| walker.block(&it.body));
                let value = if it.decorator_list.is_empty() { NodeId::FUNCTION } else { NodeId::UNKNOWN };
                self.bind_name(&it.name.id, value);
            }
            Stmt::ClassDef(it) => {
                self.nested(None, |walker| walker.block(&it.body));
                self.bind_name(&it.name.id, NodeId::UNKNOWN);
            }
            Stmt::Import(_) | Stmt::ImportFrom(_) => self.import(statement),
            Stmt::Global(ast::StmtGlobal { names, .. }) | Stmt::Nonlocal(ast::StmtNonlocal { names, .. }) => {
                for name in names {
                    if let Some(place) = self.locals.place(name, None) {
                        let place = &mut self.locals[place];
                        place.is_global |= statement.is_global_stmt() && !place.is_local;
                        place.is_shared |= statement.is_nonlocal_stmt();
                    }
                }
            }
            Stmt::TypeAlias(it) => self.bind(&it.name, NodeId::UNKNOWN, None, it.range()),
            Stmt::Delete(_) | Stmt::Pass(_) | Stmt::IpyEscapeCommand(_) => {}
        }
    }

    /// What a function imports is resolved like a global, unless the name is also assigned.
    fn import(&mut self, statement: &'n Stmt) {
        self.lowerer.iter_mut().for_each(|lowerer| lowerer.import(statement, None));
        let (Stmt::Import(ast::StmtImport { names, .. })
        | Stmt::ImportFrom(ast::StmtImportFrom { names, .. })) = statement
        else {
            return;
        };
        for alias in names {
            let name = alias.asname.as_ref().unwrap_or(&alias.name).split('.').next().unwrap_or_default();
            if let Some(place) = self.locals.place(name, None) {
                self.locals[place].is_shared = true;
            }
        }
    }

    fn callee_of(&self, value: NodeId) -> Option<NodeId> {
        match self.locals.graph.node(value)? {
            Node::Call(callee, _) => Some(callee),
            _ => None,
        }
    }

    /// Lets the path go on only under a condition that inference will judge.
    pub(super) fn require(&mut self, condition: NodeId) {
        self.locals.state.path = self.locals.graph.guarded(self.locals.state.path, condition);
    }

    /// An expression that is run for what it does.
    fn effect(&mut self, expression: &'n ast::Expr) {
        if let ast::Expr::Yield(it) = expression {
            return self.yield_value(it);
        }
        let is_last = self.next.is_none();
        let value = self.value(expression);
        // A call that never returns is the last of its block, or what follows it would be pointless.
        if let Some(call) = expression.as_call_expr().filter(|_| is_last)
            && !super::fills::is_fill(call)
            && let Some(callee) = self.callee_of(value)
        {
            let survives = self.add(Node::Survives(callee));
            self.require(survives);
        }
    }

    fn branches(&mut self, statement: &'n ast::StmtIf) {
        let clauses = statement.elif_else_clauses.iter().map(|it| (it.test.as_ref(), &it.body));
        let mut ends: SmallVec<[State; 2]> = SmallVec::new();
        for (test, body) in std::iter::once((Some(&*statement.test), &statement.body)).chain(clauses) {
            let otherwise = test.map(|test| self.split(test).1);
            self.block(body);
            ends.extend(otherwise.map(|otherwise| std::mem::replace(&mut self.locals.state, otherwise)));
        }
        self.locals.meet(ends);
    }

    /// What a loop over `items` gives to its target.
    pub(super) fn element(&mut self, items: NodeId, is_async: bool) -> NodeId {
        if !is_async {
            return self.add(Node::Element(items));
        }
        let iterator = self.locals.graph.method_call(items, "__aiter__");
        let next = self.locals.graph.method_call(iterator, "__anext__");
        self.add(Node::Await(next))
    }

    fn for_loop(&mut self, statement: &'n ast::StmtFor) {
        let items = self.value(&statement.iter);
        self.unroll(statement);
        let element = self.element(items, statement.is_async);
        let head = self.locals.enter_loop();
        let done = self.locals.state.clone();
        self.bind(&statement.target, element, None, statement.target.range());
        self.rounds(&head, done, &statement.body, &statement.orelse);
    }

    /// Walks a loop's body. `done` is the state in which the loop ends of itself.
    fn rounds(&mut self, head: &LoopHead, done: State, body: &'n [Stmt], orelse: &'n [Stmt]) {
        self.loops.push(Exits::default());
        self.block(body);
        let Exits { breaks, continues } = self.loops.pop().unwrap_or_default();
        self.locals.meet(continues);
        self.locals.repeat(head);
        self.locals.state = done;
        self.block(orelse);
        self.locals.meet(breaks);
    }

    fn attempt(&mut self, statement: &'n ast::StmtTry) {
        let start = self.locals.checkpoint();
        let earlier_exits = self.loops.last().map_or((0, 0), |it| (it.breaks.len(), it.continues.len()));
        self.block(&statement.body);
        let raised = self.locals.interrupted(&start);
        self.block(&statement.orelse);
        let mut ends: SmallVec<[State; 2]> = SmallVec::new();
        for ast::ExceptHandler::ExceptHandler(handler) in &statement.handlers {
            ends.push(std::mem::replace(&mut self.locals.state, raised.clone()));
            if let (Some(name), Some(classes)) = (&handler.name, &handler.type_) {
                let classes = self.value(classes);
                let caught =
                    if statement.is_star { NodeId::UNKNOWN } else { self.add(Node::Caught(classes)) };
                self.bind_name(&name.id, caught);
            }
            self.block(&handler.body);
        }
        self.locals.meet(ends);
        if statement.finalbody.is_empty() {
            return;
        }

        // It runs after whatever happened, but what follows it sees only the paths that ended well.
        let at_any_moment = self.locals.interrupted(&start);
        let completed = std::mem::replace(&mut self.locals.state, at_any_moment);
        let (_, since) = self.locals.checkpoint();
        self.block(&statement.finalbody);
        self.locals.resume(completed, since);
        if let Some(Exits { breaks, continues }) = self.loops.last_mut() {
            let through = breaks[earlier_exits.0..].iter_mut().chain(&mut continues[earlier_exits.1..]);
            through.for_each(|state| self.locals.add_changes(state, since));
        }
    }

    fn with(&mut self, statement: &'n ast::StmtWith) {
        let mut swallows: SmallVec<[NodeId; 2]> = SmallVec::new();
        for item in &statement.items {
            let manager = self.value(&item.context_expr);
            swallows.extend(self.callee_of(manager).map(|maker| self.add(Node::Swallows(maker))));
            if let Some(target) = item.optional_vars.as_deref() {
                let method = if statement.is_async { "__aenter__" } else { "__enter__" };
                let entered = self.locals.graph.method_call(manager, method);
                let entered = if statement.is_async { self.add(Node::Await(entered)) } else { entered };
                self.bind(target, entered, None, target.range());
            }
        }
        let start = self.locals.checkpoint();
        self.block(&statement.body);
        if !swallows.is_empty() {
            let mut swallowed = self.locals.interrupted(&start);
            let by_any = self.locals.graph.join(&swallows);
            swallowed.path = self.locals.graph.guarded(swallowed.path, by_any);
            self.locals.meet([swallowed]);
        }
    }

    fn cases(&mut self, statement: &'n ast::StmtMatch) {
        let subject = self.value(&statement.subject);
        let mut ends: Vec<State> = Vec::new();
        for case in &statement.cases {
            let mut otherwise = match &case.pattern {
                ast::Pattern::MatchClass(it) => {
                    let (class, before) = (self.value(&it.cls), self.locals.state.clone());
                    let other_class = self.narrow(&statement.subject, Test::Class, class);
                    if it.arguments.patterns.is_empty() && it.arguments.keywords.is_empty() {
                        other_class
                    } else {
                        before
                    }
                }
                ast::Pattern::MatchSingleton(it) if it.value == ast::Singleton::None => {
                    self.narrow(&statement.subject, Test::Identity, NodeId::NONE)
                }
                _ => self.locals.state.clone(),
            };
            if case.pattern.is_irrefutable() {
                otherwise.path = NodeId::NEVER;
            }
            self.capture(&case.pattern, subject);
            if let Some(guard) = &case.guard {
                let refused = self.split(guard).1;
                otherwise = self.locals.meeting(&[otherwise, refused]);
            }
            self.block(&case.body);
            ends.push(std::mem::replace(&mut self.locals.state, otherwise));
        }
        self.locals.meet(ends);
    }

    /// Binds the names in a pattern that matched `subject`.
    fn capture(&mut self, pattern: &'n ast::Pattern, subject: NodeId) {
        use ast::Pattern::*;
        let mut inside = |patterns: &mut dyn Iterator<Item = &'n ast::Pattern>| {
            patterns.for_each(|it| self.capture(it, NodeId::UNKNOWN));
        };
        let (name, value) = match pattern {
            MatchAs(it) => {
                inside(&mut it.pattern.as_deref().into_iter());
                (it.name.as_ref(), if it.pattern.is_none() { subject } else { NodeId::UNKNOWN })
            }
            MatchMapping(it) => {
                inside(&mut it.patterns.iter());
                (it.rest.as_ref(), NodeId::UNKNOWN)
            }
            MatchStar(it) => (it.name.as_ref(), NodeId::UNKNOWN),
            MatchSequence(it) => return inside(&mut it.patterns.iter()),
            MatchOr(it) => return inside(&mut it.patterns.iter()),
            MatchClass(it) => {
                let keywords = it.arguments.keywords.iter().map(|it| &it.pattern);
                return inside(&mut it.arguments.patterns.iter().chain(keywords));
            }
            MatchValue(_) | MatchSingleton(_) => return,
        };
        name.into_iter().for_each(|name| self.bind_name(&name.id, value));
    }
}
