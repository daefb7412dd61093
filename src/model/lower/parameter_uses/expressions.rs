//! What operators, subscripts and calls ask of a parameter.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, CmpOp, Operator};

use super::Walker;
use crate::model::lower::assignment::unpacked;
use crate::model::{Expr, Fact, Handoff, Slot, Ways};

fn is_text(node: &ast::Expr) -> bool {
    node.is_string_literal_expr() || node.is_f_string_expr()
}

fn is_whole_number(node: &ast::Expr) -> bool {
    match node {
        ast::Expr::UnaryOp(it) => is_whole_number(&it.operand),
        _ => node.as_number_literal_expr().is_some_and(|it| it.value.is_int()),
    }
}

/// What `operator` asks of one operand, given the other.
fn operand(operator: Operator, other: &ast::Expr) -> Ways {
    let is_display = other.is_list_expr() || other.is_tuple_expr() || other.is_bytes_literal_expr();
    match operator {
        Operator::Add if is_text(other) => Ways::TEXT,
        Operator::Mult if is_text(other) || is_display => Ways::COUNT,
        Operator::LShift | Operator::RShift if is_whole_number(other) => Ways::COUNT,
        Operator::BitAnd | Operator::BitOr | Operator::BitXor if is_whole_number(other) => Ways::COUNT,
        Operator::Add | Operator::Sub if is_whole_number(other) => Ways::ORDERED,
        Operator::Add | Operator::Sub | Operator::Mult | Operator::Div | Operator::Pow if !is_display => {
            Ways::AMOUNT
        }
        _ => Ways::OTHER,
    }
}

/// What calling a method asks of its owner.
fn owner_of(method: &str, first: Option<&ast::Expr>) -> Ways {
    match method {
        "get" => Ways::SUBSCRIPTED,
        "items" | "keys" | "values" => Ways::MAPPED,
        "append" | "extend" | "insert" | "pop" | "popitem" | "remove" | "clear" | "update" | "setdefault"
        | "add" | "discard" | "sort" | "reverse" => Ways::MUTATED,
        "read" => Ways::READ,
        "write" => Ways::WRITTEN,
        "decode" => Ways::DECODED,
        "encode" if first.is_some_and(is_text) => Ways::ENCODED | Ways::TEXT,
        "encode" => Ways::ENCODED,
        "startswith" | "endswith" | "split" | "rsplit" | "partition" | "rpartition" | "strip" | "lstrip"
        | "rstrip" | "replace" | "removeprefix" | "removesuffix"
            if first.is_some_and(|it| unpacked(it).first().is_some_and(is_text)) =>
        {
            Ways::TEXT
        }
        "startswith" | "endswith" | "strip" | "lstrip" | "rstrip" | "lower" | "upper" | "splitlines" => {
            Ways::STRING
        }
        _ => Ways::ATTRIBUTE,
    }
}

/// What a builtin asks of its argument at `position`, of `count` in all.
fn builtin_argument(builtin: &str, position: usize, count: usize) -> Option<Ways> {
    Some(match (builtin, position) {
        ("range", _) => Ways::COUNT,
        ("len", 0) => Ways::MEASURED,
        ("list" | "set" | "frozenset" | "tuple" | "sorted" | "enumerate" | "sum" | "any" | "all", 0)
        | ("zip", _)
        | ("map" | "filter", 1..) => Ways::ITERATED,
        ("iter" | "min" | "max" | "dict", 0) if count == 1 => Ways::ITERATED,
        ("min" | "max", _) => Ways::ORDERED,
        ("float" | "abs" | "round", 0) => Ways::AMOUNT,
        ("bool", 0) => Ways::TRUTH,
        ("str" | "repr", 0) if count == 1 => Ways::FORMATTED,
        ("print", _) => Ways::FORMATTED,
        ("hasattr", 0) => Ways::PROBED,
        ("getattr", 0) if count == 3 => Ways::PROBED,
        ("getattr", 2) | ("next", 1) => Ways::HANDED_BACK,
        ("isinstance" | "issubclass" | "type" | "id" | "int" | "dict", _) => Ways::OTHER,
        _ => return None,
    })
}

/// What a method of something else asks of its argument at `position`.
fn method_argument(method: &ast::ExprAttribute, position: usize) -> Option<Ways> {
    match (method.attr.as_str(), position) {
        ("join", 0) if is_text(&method.value) => Some(Ways::ITERATED),
        ("format", _) if is_text(&method.value) => Some(Ways::FORMATTED),
        _ => None,
    }
}

impl Walker<'_> {
    pub(super) fn expression(&mut self, node: &ast::Expr) {
        use ast::Expr as Ast;
        match node {
            Ast::Name(it) if it.ctx.is_store() => self.rebind(&it.id),
            Ast::Name(it) => {
                self.variadics.iter_mut().for_each(|variadics| variadics.escape(&it.id));
                self.named(&it.id).into_iter().for_each(|parameter| self.mark(parameter, Ways::OTHER));
            }
            Ast::Attribute(it) => self.treat(&it.value, Ways::ATTRIBUTE),
            Ast::Call(it) => match self.class_test(node) {
                Some((parameter, classes)) => self.test_for(parameter, classes),
                None => self.call(it),
            },
            Ast::Subscript(it) => self.subscript(it),
            Ast::Slice(it) => [&it.lower, &it.upper, &it.step]
                .into_iter()
                .flatten()
                .for_each(|it| self.count(it, Ways::COUNT)),
            Ast::Compare(it) => {
                let lefts = std::iter::once(&*it.left).chain(&it.comparators);
                for ((left, operator), right) in lefts.zip(&it.ops).zip(&it.comparators) {
                    // The middle of `a < b < c` is visited once, or nested chains would double the work.
                    let is_seen = !std::ptr::eq(left, &*it.left) && !left.is_name_expr();
                    if is_seen {
                        self.treat(right, Ways::ORDERED)
                    } else {
                        self.comparison(left, *operator, right)
                    }
                }
            }
            Ast::BinOp(it) => self.operation(&it.left, it.op, &it.right),
            Ast::UnaryOp(it) if it.op.is_not() => self.test(&it.operand),
            Ast::UnaryOp(it) => {
                self.treat(&it.operand, if it.op.is_invert() { Ways::OTHER } else { Ways::ORDERED })
            }
            Ast::If(_) | Ast::BoolOp(_) => self.give(node, Ways::OTHER),
            // What is awaited has another `read` or `write` than a file.
            Ast::Await(it) => {
                let method = it.value.as_call_expr().and_then(|it| it.func.as_attribute_expr());
                let owner = method.and_then(|it| self.parameter(&it.value));
                owner.into_iter().for_each(|owner| self.mark(owner, Ways::ATTRIBUTE));
                self.visit_expr(&it.value);
            }
            Ast::Starred(it) => self.treat(&it.value, Ways::ITERATED),
            Ast::Yield(it) => it.value.iter().for_each(|value| self.give(value, Ways::HANDED_BACK)),
            Ast::YieldFrom(it) => self.treat(&it.value, Ways::ITERATED),
            Ast::Dict(it) => it.items.iter().for_each(|item| {
                item.key.iter().for_each(|key| self.treat(key, Ways::KEY));
                self.treat(&item.value, if item.key.is_none() { Ways::MAPPED } else { Ways::OTHER });
            }),
            Ast::List(it)
                if it.ctx.is_load()
                    && let [item] = &it.elts[..] =>
            {
                self.treat(item, Ways::HANDED_BACK)
            }
            Ast::Lambda(it) => {
                self.in_closure(it.parameters.as_deref(), |walker| walker.visit_expr(&it.body))
            }
            Ast::ListComp(ast::ExprListComp { elt, generators, .. })
            | Ast::SetComp(ast::ExprSetComp { elt, generators, .. })
            | Ast::Generator(ast::ExprGenerator { elt, generators, .. }) => {
                self.comprehension(generators, &[Some(elt)])
            }
            Ast::DictComp(it) => self.comprehension(&it.generators, &[it.key.as_deref(), Some(&it.value)]),
            _ => visitor::walk_expr(self, node),
        }
    }

    fn comprehension(&mut self, generators: &[ast::Comprehension], results: &[Option<&ast::Expr>]) {
        let source = |it: &ast::Comprehension| if it.is_async { Ways::OTHER } else { Ways::ITERATED };
        let Some(first) = generators.first() else { return };
        self.treat(&first.iter, source(first));
        let binds = |name: &_| {
            let is_name = |it: &ast::Expr| it.as_name_expr().is_some_and(|it| it.id == *name);
            generators.iter().any(|it| ast::helpers::any_over_expr(&it.target, is_name))
        };
        self.hiding(binds, |walker| {
            walker.in_branch(|walker| {
                generators[1..].iter().for_each(|it| walker.treat(&it.iter, source(it)));
                generators.iter().flat_map(|it| &it.ifs).for_each(|test| walker.test(test));
                results.iter().flatten().for_each(|result| walker.visit_expr(result));
            });
        });
    }

    pub(super) fn operation(&mut self, left: &ast::Expr, operator: Operator, right: &ast::Expr) {
        if operator == Operator::Mod && is_text(left) {
            self.visit_expr(left);
            return unpacked(right).iter().for_each(|it| self.treat(it, Ways::FORMATTED));
        }
        self.treat(left, operand(operator, right));
        self.treat(right, operand(operator, left));
    }

    fn subscript(&mut self, node: &ast::ExprSubscript) {
        if self.variadics.as_mut().is_some_and(|it| it.subscript(node)) {
            return;
        }
        let is_place = node.slice.is_slice_expr() || is_whole_number(&node.slice);
        let read = if is_place { Ways::INDEXED } else { Ways::SUBSCRIPTED };
        self.treat(&node.value, if node.ctx.is_load() { read } else { read | Ways::MUTATED });
        self.count(&node.slice, Ways::KEY);
    }

    /// Notes that `node` is treated in these ways, which for a sum or product holds of its terms too.
    fn count(&mut self, node: &ast::Expr, ways: Ways) {
        match node {
            ast::Expr::BinOp(it) if matches!(it.op, Operator::Add | Operator::Sub | Operator::Mult) => {
                for (term, other) in [(&it.left, &it.right), (&it.right, &it.left)] {
                    self.count(term, ways | operand(it.op, other));
                }
            }
            _ => self.give(node, ways),
        }
    }

    fn test_for(&mut self, parameter: usize, classes: Vec<Expr>) {
        classes.into_iter().for_each(|class| self.add(parameter, Fact::TestedFor(class)));
    }

    /// One literal of each kind tells all that its type can, but for strings, which may be choices.
    pub(super) fn compare_with(&mut self, parameter: usize, value: Expr) {
        const MAX_CHOICES: usize = 6;
        let is_alike = |it: &&Fact| matches!(it, Fact::ComparedWith(seen) if std::mem::discriminant(seen) == std::mem::discriminant(&value));
        let alike = self.followed[parameter].facts.iter().filter(is_alike).count();
        if alike < if matches!(value, Expr::Str(_)) { MAX_CHOICES } else { 1 } {
            self.add(parameter, Fact::ComparedWith(value));
        }
    }

    fn is_constant(&self, node: &ast::Expr) -> bool {
        match node {
            ast::Expr::Attribute(it) => self.is_constant(&it.value),
            ast::Expr::Name(it) => self.followed.iter().all(|other| *other.name != it.id),
            _ => node.is_literal_expr() || is_whole_number(node),
        }
    }

    /// The parameter of `type(it)`.
    fn class_of(&self, node: &ast::Expr) -> Option<usize> {
        let call =
            node.as_call_expr().filter(|it| it.func.as_name_expr().is_some_and(|it| it.id == "type"))?;
        let [only] = &*call.arguments.args else { return None };
        self.parameter(only)
    }

    fn comparison(&mut self, left: &ast::Expr, operator: CmpOp, right: &ast::Expr) {
        let is_search = matches!(operator, CmpOp::In | CmpOp::NotIn);
        if matches!(operator, CmpOp::Lt | CmpOp::LtE | CmpOp::Gt | CmpOp::GtE) {
            for (side, other) in [(left, right), (right, left)] {
                let is_fraction = other.as_number_literal_expr().is_some_and(|it| it.value.is_float());
                // So may whatever a caller gives be.
                let is_fraction = is_fraction || self.parameter(other).is_some();
                self.treat(side, if is_fraction { Ways::AMOUNT } else { Ways::ORDERED });
            }
            return;
        }
        // `iter(it) is it` tells an iterator from a container.
        if let (ast::Expr::Call(call), CmpOp::Is | CmpOp::IsNot, Some(parameter)) =
            (left, operator, self.parameter(right))
            && call.arguments.args.iter().any(|it| self.parameter(it) == Some(parameter))
        {
            self.mark(parameter, Ways::PROBED);
        }
        if is_search && self.variadics.as_mut().is_some_and(|it| it.search(left, right)) {
            return;
        }
        let values = match right {
            ast::Expr::Set(it) if is_search => Some(&it.elts[..]),
            ast::Expr::Tuple(_) | ast::Expr::List(_) if is_search => Some(unpacked(right)),
            _ if is_search => None,
            _ => Some(std::slice::from_ref(right)),
        };
        if let Some(values) = values.filter(|it| it.iter().all(|it| self.is_constant(it))) {
            if let Some(parameter) = self.class_of(left) {
                return self.test_for(parameter, self.outline().all(values));
            }
            if let Some(parameter) = self.parameter(left) {
                if matches!(operator, CmpOp::Is | CmpOp::IsNot) && right.is_boolean_literal_expr() {
                    self.mark(parameter, Ways::FLAG_OR_VALUE);
                }
                return values.iter().for_each(|it| self.compare_with(parameter, self.outline().lower(it)));
            }
        }
        self.treat(left, if is_search { Ways::KEY } else { Ways::EQUATED });
        self.treat(right, if is_search { Ways::SEARCHED } else { Ways::EQUATED });
    }

    fn call(&mut self, call: &ast::ExprCall) {
        let ast::Arguments { args, keywords, .. } = &call.arguments;
        let (text, is_conditional, is_in_closure) =
            (self.text, self.is_conditional(), self.place.is_in_closure);
        let taken = self.variadics.as_mut().map(|it| it.call(call, text, is_conditional, is_in_closure));
        let taken = taken.unwrap_or_default();
        match &*call.func {
            _ if taken.callee => {}
            ast::Expr::Attribute(method) => self.treat(&method.value, owner_of(&method.attr, args.first())),
            callee => self.treat(callee, Ways::CALLED),
        }
        let mut is_position_known = true;
        for (position, argument) in args.iter().enumerate().take(args.len() - usize::from(taken.args)) {
            is_position_known &= !argument.is_starred_expr();
            let ways = match &*call.func {
                ast::Expr::Name(name) if self.named(&name.id).is_none() => {
                    let meets_another = || {
                        args.iter().enumerate().any(|(at, it)| at != position && self.parameter(it).is_some())
                    };
                    builtin_argument(&name.id, position, args.len())
                        .map(|it| if it == Ways::ORDERED && meets_another() { Ways::AMOUNT } else { it })
                }
                ast::Expr::Attribute(method) => method_argument(method, position),
                _ => None,
            };
            match ways {
                Some(Ways::COUNT) => self.count(argument, Ways::COUNT),
                Some(ways) => self.give(argument, ways),
                None if is_position_known => self.hand_on(call, argument, || Slot::Position(position)),
                None => self.visit_expr(argument),
            }
        }
        for (index, keyword) in keywords.iter().enumerate() {
            match &keyword.arg {
                Some(name) => self.hand_on(call, &keyword.value, || Slot::Keyword(name.id.clone())),
                None if taken.kwargs == Some(index) => {}
                None => self.visit_keyword(keyword),
            }
        }
    }

    fn hand_on(&mut self, call: &ast::ExprCall, argument: &ast::Expr, slot: impl FnOnce() -> Slot) {
        let Some(parameter) = self.parameter(argument) else { return self.visit_expr(argument) };
        if self.followed[parameter].ways.contains(Ways::REBOUND) {
            return self.mark(parameter, Ways::OTHER);
        }
        let slot = slot();
        // Whatever the owner is, these methods are a mapping's nearly everywhere.
        let lookup = match (call.func.as_attribute_expr().map(|it| it.attr.as_str()), &slot) {
            (Some("get" | "pop" | "setdefault"), Slot::Position(0)) => Ways::KEY,
            (Some("get" | "pop" | "setdefault"), Slot::Position(1)) => Ways::HANDED_BACK,
            _ => Ways::empty(),
        };
        self.mark(parameter, Ways::HANDED_ON | lookup);
        let callee = self.outline().lower(&call.func);
        self.add(
            parameter,
            Fact::HandedTo(Box::new(Handoff { callee, slot, is_conditional: self.is_conditional() })),
        );
    }
}
