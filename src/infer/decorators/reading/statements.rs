//! Follows the statements of a function.

use std::rc::Rc;

use ruff_python_ast::{self as ast, Stmt};

use super::{Arguments, Closure, Code, Made, ObjectKind, Place, Reader, Value, take_first};
use crate::limits;
use crate::model::{Known, Name};

type Locals<'p> = Vec<(Name, Value<'p>)>;

impl<'p> Reader<'_, 'p> {
    /// Says whether the end may be reached.
    pub(super) fn block(&mut self, at: Place<'p>, statements: &'p [Stmt]) -> bool {
        statements.iter().all(|it| self.step() && self.statement(at, it))
    }

    fn statement(&mut self, at: Place<'p>, statement: &'p Stmt) -> bool {
        match statement {
            Stmt::Return(it) => {
                let value = it.value.as_deref().map_or(Value::NONE, |value| self.returned_value(at, value));
                at.frame.into_iter().for_each(|frame| self.frames[frame].returned.push(value.clone()));
                return false;
            }
            Stmt::Raise(_) => return false,
            Stmt::Expr(it) => drop(self.evaluate(at, &it.value)),
            Stmt::Assign(it) => {
                let value = self.evaluate(at, &it.value);
                it.targets.iter().for_each(|target| self.assign(at, target, value.clone()));
            }
            Stmt::AnnAssign(ast::StmtAnnAssign { target, value: Some(value), .. }) => {
                let value = self.evaluate(at, value);
                self.assign(at, target, value);
            }
            Stmt::AugAssign(it) => {
                let value = self.operation(at, &it.target, it.op, &it.value);
                self.assign(at, &it.target, value);
            }
            Stmt::Delete(it) => {
                for item in it.targets.iter().filter_map(ast::Expr::as_subscript_expr) {
                    let (owner, key) = (self.evaluate(at, &item.value), self.evaluate(at, &item.slice));
                    self.note_taken(&owner, &key);
                }
            }
            Stmt::FunctionDef(it) => {
                let function = self.define(at, it);
                self.bind(at, &it.name.id, function);
            }
            Stmt::ClassDef(it) => self.bind(at, &it.name.id, Value::UNKNOWN),
            // Other calls change it, so its value so far tells nothing.
            Stmt::Nonlocal(ast::StmtNonlocal { names, .. }) | Stmt::Global(ast::StmtGlobal { names, .. }) => {
                for name in names {
                    if !self.local(at, name).is_some_and(|it| it.is_function_like() && !self.is_calling) {
                        self.bind(at, &name.id, Value::UNKNOWN);
                    }
                }
            }
            Stmt::If(it) => return self.branches(at, it),
            Stmt::For(it) => return self.for_loop(at, it),
            Stmt::While(it) => {
                let is_endless = self.truth(at, &it.test) == Some(true) && it.test.is_literal_expr();
                let ends = self.any_of(at, [&it.body[..], &it.orelse[..]]);
                return ends && (!is_endless || has_break(&it.body));
            }
            Stmt::With(it) => {
                for item in &it.items {
                    let entered = self.evaluate(at, &item.context_expr).blurred();
                    item.optional_vars.iter().for_each(|target| self.assign(at, target, entered.clone()));
                }
                return self.block(at, &it.body);
            }
            Stmt::Try(it) => return self.try_block(at, it),
            Stmt::Match(it) => {
                return self.any_of(at, it.cases.iter().map(|it| &it.body[..]).chain([&[][..]]));
            }
            _ => {}
        }
        true
    }

    /// The value of a `def`, after its own decorators.
    pub(super) fn define(&mut self, at: Place<'p>, node: &'p ast::StmtFunctionDef) -> Value<'p> {
        let function = self.create(ObjectKind::Function(Closure { code: Code::Def(node), place: at }));
        node.decorator_list.iter().rev().fold(function, |function, decorator| {
            match self.evaluate(at, &decorator.expression) {
                Value::Foreign if at.frame.is_none() => Value::Foreign,
                decorator => self.call(&decorator, Arguments::of([function])),
            }
        })
    }

    fn locals(&self, at: Place<'p>) -> Locals<'p> {
        at.frame.map_or_else(Vec::new, |frame| self.frames[frame].locals.clone())
    }

    /// Follows a block that may not run, from these locals. Gives those at its end, if it has one.
    fn attempt(&mut self, at: Place<'p>, before: &Locals<'p>, blocks: &[&'p [Stmt]]) -> Option<Locals<'p>> {
        let frame = at.frame?;
        self.frames[frame].locals.clone_from(before);
        self.open_tests += 1;
        let ends = blocks.iter().all(|block| self.block(at, block));
        self.open_tests -= 1;
        ends.then(|| std::mem::take(&mut self.frames[frame].locals))
    }

    /// Goes on with what any of the paths left. Says whether there is one.
    fn join(&mut self, at: Place<'p>, before: Locals<'p>, paths: Vec<Locals<'p>>) -> bool {
        let joined = paths.into_iter().reduce(|mut joined, path| {
            for (name, value) in path {
                match joined.iter_mut().find(|it| it.0 == name) {
                    Some((_, old)) if *old == value => {}
                    Some((_, old)) => *old = Value::either([old.clone(), value]),
                    None => joined.push((name, value)),
                }
            }
            joined
        });
        let goes_on = joined.is_some();
        if let Some(frame) = at.frame {
            self.frames[frame].locals = joined.unwrap_or(before);
        }
        goes_on
    }

    fn any_of(&mut self, at: Place<'p>, blocks: impl IntoIterator<Item = &'p [Stmt]>) -> bool {
        let before = self.locals(at);
        let (mut paths, mut left_behind) = (Vec::new(), Vec::new());
        for block in blocks {
            match self.attempt(at, &before, &[block]) {
                Some(path) => paths.push(path),
                None => left_behind.extend(self.locals(at).into_iter().skip(before.len())),
            }
        }
        let goes_on = self.join(at, before, paths);
        // A closure that a block returned still sees the names that only that block bound.
        for (name, value) in left_behind {
            if at.frame.is_some_and(|frame| self.frames[frame].locals.iter().all(|it| it.0 != name)) {
                self.bind(at, &name, value);
            }
        }
        goes_on
    }

    fn branches(&mut self, at: Place<'p>, node: &'p ast::StmtIf) -> bool {
        let clauses = node.elif_else_clauses.iter().map(|it| (it.test.as_ref(), &it.body[..]));
        let mut arms: Vec<&'p [Stmt]> = Vec::new();
        for (test, body) in
            [(Some(&*node.test), &node.body[..])].into_iter().chain(clauses).chain([(None, &[][..])])
        {
            match test.map_or(Some(true), |test| self.truth(at, test)) {
                Some(true) if arms.is_empty() => return self.block(at, body),
                Some(true) => {
                    arms.push(body);
                    break;
                }
                Some(false) => {}
                None => arms.push(body),
            }
        }
        self.any_of(at, arms)
    }

    fn for_loop(&mut self, at: Place<'p>, node: &'p ast::StmtFor) -> bool {
        let items = self.evaluate(at, &node.iter);
        let rounds = match &items {
            Value::Sequence(items)
                if !self.is_calling
                    && items.len() <= limits::DECORATOR_VALUES
                    && !items.iter().any(Value::is_spread) =>
            {
                for item in items.iter() {
                    self.assign(at, &node.target, item.clone());
                    if !self.block(at, &node.body) {
                        return false;
                    }
                }
                return self.block(at, &node.orelse);
            }
            Value::Result => Value::ResultItem,
            other => other.blurred(),
        };
        self.assign(at, &node.target, rounds);
        self.any_of(at, [&node.body[..], &node.orelse[..]])
    }

    fn try_block(&mut self, at: Place<'p>, node: &'p ast::StmtTry) -> bool {
        let before = self.locals(at);
        let mut paths: Vec<_> = self.attempt(at, &before, &[&node.body, &node.orelse]).into_iter().collect();
        for ast::ExceptHandler::ExceptHandler(handler) in &node.handlers {
            let mut start = before.clone();
            start.extend(handler.name.iter().map(|name| (name.id.clone(), Value::UNKNOWN)));
            paths.extend(self.attempt(at, &start, &[&handler.body]));
        }
        self.join(at, before, paths) & self.block(at, &node.finalbody)
    }

    pub(super) fn local(&self, at: Place<'p>, name: &str) -> Option<&Value<'p>> {
        std::iter::successors(at.frame, |&frame| self.frames[frame].outer)
            .find_map(|frame| self.frames[frame].locals.iter().find(|it| it.0 == name))
            .map(|it| &it.1)
    }

    pub(super) fn bind(&mut self, at: Place<'p>, name: &Name, value: Value<'p>) {
        let Some(frame) = at.frame else { return };
        let locals = &mut self.frames[frame].locals;
        match locals.iter().position(|it| it.0 == *name) {
            Some(position) => locals[position].1 = value,
            None if locals.len() < 8 * limits::DECORATOR_VALUES => locals.push((name.clone(), value)),
            None => self.steps = 0,
        }
    }

    pub(super) fn assign(&mut self, at: Place<'p>, target: &'p ast::Expr, value: Value<'p>) {
        match target {
            ast::Expr::Name(it) => self.bind(at, &it.id, value),
            ast::Expr::Attribute(it) => {
                let owner = self.evaluate(at, &it.value);
                self.set_attribute(&owner, &it.attr.id, value);
            }
            ast::Expr::Subscript(it) => {
                let (owner, key) = (self.evaluate(at, &it.value), self.evaluate(at, &it.slice));
                self.set_item(at, &it.value, &owner, &key, value);
            }
            ast::Expr::Tuple(ast::ExprTuple { elts, .. }) | ast::Expr::List(ast::ExprList { elts, .. }) => {
                let mut items = if let Value::Sequence(items) = &value { items.to_vec() } else { Vec::new() };
                for (index, target) in elts.iter().enumerate() {
                    match target {
                        ast::Expr::Starred(rest) if index + 1 == elts.len() && !items.is_empty() => {
                            self.assign(at, &rest.value, Value::Sequence(std::mem::take(&mut items).into()))
                        }
                        ast::Expr::Starred(rest) => {
                            items.clear();
                            self.assign(at, &rest.value, value.blurred());
                        }
                        _ => {
                            self.assign(at, target, take_first(&mut items).unwrap_or_else(|| value.blurred()))
                        }
                    }
                }
            }
            _ => {}
        }
    }

    /// `owner[key] = value`, where `holder` is the code that gave `owner`.
    pub(super) fn set_item(
        &mut self,
        at: Place<'p>,
        holder: &'p ast::Expr,
        owner: &Value<'p>,
        key: &Value<'p>,
        value: Value<'p>,
    ) {
        self.note_stored(&value);
        // An iterator that is made a list, so that it can be read twice, is still the caller's argument.
        if self.is_calling && value == Value::Builtin(Known::List) && key.as_text().is_none() {
            return;
        }
        match (owner, key.as_text()) {
            (Value::Namespace, Some(name)) => self.set_attribute(&Value::Subject, name, value),
            (Value::Dict(it), Some(name)) if it.has_kwargs => self.seen.supplied.push(name.clone()),
            (Value::Dict(it), None) if it.has_kwargs => {
                self.seen.supplies_any = true;
                self.seen.converts_any |= value.made().contains(Made::FROM_ARGUMENTS);
            }
            (Value::Sequence(items), _) if items.iter().any(Value::is_spread) => {
                self.seen.converts_any = true
            }
            (Value::Dict(it), Some(name)) if !self.is_calling => {
                let mut keywords = (**it).clone();
                keywords.named.push((name.clone(), value));
                self.rebind(at, holder, super::bounded(Value::Dict(Rc::new(keywords))));
            }
            (Value::Dict(_) | Value::Sequence(_), _) => self.rebind(at, holder, owner.blurred()),
            _ => {}
        }
    }

    /// Gives a container's name what the container has become.
    pub(super) fn rebind(&mut self, at: Place<'p>, holder: &'p ast::Expr, value: Value<'p>) {
        if let ast::Expr::Name(name) = holder {
            self.bind(at, &name.id, value);
        }
    }

    pub(super) fn note_stored(&mut self, value: &Value<'p>) {
        let is_result = |it: &Value<'p>| match it {
            Value::Sequence(items) => items.contains(&Value::Result),
            other => *other == Value::Result,
        };
        self.seen.stores_result |= value.alternatives().iter().any(is_result);
    }

    pub(super) fn note_taken(&mut self, owner: &Value<'p>, key: &Value<'p>) {
        match (owner, key.as_text()) {
            (Value::Dict(it), Some(name)) if it.has_kwargs => self.seen.taken.push(name.clone()),
            (Value::Dict(it), None) if it.has_kwargs => self.seen.takes_any = true,
            _ => {}
        }
    }
}

/// Whether a loop's body may leave it.
fn has_break(body: &[Stmt]) -> bool {
    body.iter().any(|statement| match statement {
        Stmt::Break(_) => true,
        Stmt::If(it) => has_break(&it.body) || it.elif_else_clauses.iter().any(|it| has_break(&it.body)),
        Stmt::With(it) => has_break(&it.body),
        Stmt::Match(it) => it.cases.iter().any(|it| has_break(&it.body)),
        Stmt::Try(it) => {
            let mut handlers = it.handlers.iter().filter_map(ast::ExceptHandler::as_except_handler);
            has_break(&it.body) || has_break(&it.orelse) || handlers.any(|it| has_break(&it.body))
        }
        _ => false,
    })
}
