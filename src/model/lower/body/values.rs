//! Lowers the expressions of a body to nodes.

use ruff_python_ast::{self as ast, CmpOp};
use ruff_text_size::Ranged;
use smallvec::SmallVec;

use super::Walker;
use crate::limits;
use crate::model::{Known, Node, NodeId};

/// A longer string cannot be one of the modes or names that overloads tell apart.
const MAX_WORD: usize = 16;

type Nodes = SmallVec<[NodeId; 8]>;

impl<'n> Walker<'_, '_, 'n> {
    pub(super) fn deeper<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let result = walk(self);
        self.depth -= 1;
        result
    }

    pub(super) fn value(&mut self, expression: &'n ast::Expr) -> NodeId {
        match expression {
            ast::Expr::Name(it) => {
                self.locals.place(&it.id, None).map_or(NodeId::UNKNOWN, |it| self.locals.value(it))
            }
            ast::Expr::NoneLiteral(_) => NodeId::NONE,
            ast::Expr::BooleanLiteral(it) if it.value => NodeId::TRUE,
            ast::Expr::BooleanLiteral(_) => NodeId::FALSE,
            ast::Expr::NumberLiteral(it) => match it.value {
                ast::Number::Int(_) => NodeId::INT,
                ast::Number::Float(_) => NodeId::FLOAT,
                ast::Number::Complex { .. } => NodeId::COMPLEX,
            },
            ast::Expr::StringLiteral(_) | ast::Expr::FString(_) => NodeId::STR,
            ast::Expr::BytesLiteral(_) => NodeId::BYTES,
            ast::Expr::EllipsisLiteral(_) => NodeId::ELLIPSIS,
            ast::Expr::Slice(_) => NodeId::SLICE,
            _ if self.depth >= limits::VALUE_DEPTH => NodeId::UNKNOWN,
            _ => self.deeper(|walker| walker.compound(expression)),
        }
    }

    /// As [`Self::value`], where which constant it is may decide a type: an index, an exponent or an argument.
    fn exact_value(&mut self, expression: &'n ast::Expr) -> NodeId {
        let small =
            |it: &ast::Expr| i16::try_from(it.as_number_literal_expr()?.value.as_int()?.as_u16()?).ok();
        match expression {
            _ if let Some(number) = small(expression) => self.add(Node::Integer(number)),
            ast::Expr::UnaryOp(it)
                if let (ast::UnaryOp::USub, Some(number)) = (it.op, small(&it.operand)) =>
            {
                self.add(Node::Integer(-number))
            }
            ast::Expr::StringLiteral(it)
                if it.value.len() <= MAX_WORD && !it.value.to_str().contains('\0') =>
            {
                self.locals.graph.with_text(it.value.to_str(), Node::Str)
            }
            _ => self.value(expression),
        }
    }

    fn compound(&mut self, expression: &'n ast::Expr) -> NodeId {
        let node = match expression {
            ast::Expr::Attribute(it) => {
                // A method that is taken off a container may fill it.
                self.let_escape(&it.value);
                return self.attribute(it);
            }
            ast::Expr::Call(it) => return self.call(it),
            ast::Expr::Subscript(it) => Node::Item(self.value(&it.value), self.exact_value(&it.slice)),
            ast::Expr::BinOp(it) if it.op.is_pow() => {
                Node::Binary(it.op, self.value(&it.left), self.exact_value(&it.right))
            }
            ast::Expr::BinOp(it) => Node::Binary(it.op, self.value(&it.left), self.value(&it.right)),
            ast::Expr::UnaryOp(it) => match (it.op, self.value(&it.operand)) {
                (ast::UnaryOp::Not, _) => return NodeId::BOOL,
                (_, number @ (NodeId::INT | NodeId::FLOAT)) => return number,
                (operator, operand) => Node::Unary(operator, operand),
            },
            ast::Expr::Compare(it) => return self.comparison(it),
            ast::Expr::BoolOp(_) => {
                let (value, otherwise) = self.split(expression);
                self.locals.meet([otherwise]);
                return value;
            }
            ast::Expr::If(it) => return self.choice(it),
            ast::Expr::Named(it) => {
                let value = self.value(&it.value);
                self.let_escape(&it.value);
                self.bind(&it.target, value, None, it.range());
                return value;
            }
            ast::Expr::List(it) => return self.display(Known::List, &it.elts),
            ast::Expr::Set(it) => return self.display(Known::Set, &it.elts),
            ast::Expr::Tuple(it) => return self.display(Known::Tuple, &it.elts),
            ast::Expr::Dict(it) => return self.dictionary(it),
            ast::Expr::ListComp(it) => return self.comprehension(Known::List, &it.generators, None, &it.elt),
            ast::Expr::SetComp(it) => return self.comprehension(Known::Set, &it.generators, None, &it.elt),
            ast::Expr::DictComp(it) => {
                return self.comprehension(Known::Dict, &it.generators, it.key.as_deref(), &it.value);
            }
            ast::Expr::Generator(it) if it.generators.iter().all(|it| !it.is_async) => {
                Node::Generator(self.repeated(&it.generators, None, &it.elt))
            }
            ast::Expr::Starred(it) => Node::Spread(self.value(&it.value)),
            ast::Expr::Await(it) => Node::Await(self.value(&it.value)),
            ast::Expr::Lambda(it) => {
                self.nested(it.parameters.as_deref(), |walker| _ = walker.value(&it.body));
                return NodeId::FUNCTION;
            }
            ast::Expr::Yield(it) => {
                self.yield_value(it);
                self.receives.extend((self.nesting == 0).then_some(NodeId::UNKNOWN));
                return NodeId::UNKNOWN;
            }
            ast::Expr::YieldFrom(it) => {
                let delegate = self.value(&it.value);
                let element = self.add(Node::Element(delegate));
                self.note_yield(element);
                self.receives.extend((self.nesting == 0).then_some(delegate));
                Node::Delegated(delegate)
            }
            _ => return NodeId::UNKNOWN,
        };
        self.add(node)
    }

    pub(super) fn yield_value(&mut self, expression: &'n ast::ExprYield) {
        let value = expression.value.as_deref().map_or(NodeId::NONE, |value| self.value(value));
        self.note_yield(value);
    }

    fn note_yield(&mut self, value: NodeId) {
        if self.nesting == 0 {
            self.yields.push(self.locals.graph.guarded(self.locals.state.path, value));
        }
        self.locals.forget_attributes();
    }

    pub(super) fn attribute(&mut self, attribute: &'n ast::ExprAttribute) -> NodeId {
        if let Some(place) =
            self.locals.find_attribute(&attribute.attr).filter(|_| self.is_receiver(&attribute.value))
        {
            return self.locals.value(place);
        }
        let owner = self.value(&attribute.value);
        self.locals.graph.with_text(&attribute.attr, |name| Node::Attribute(owner, name))
    }

    fn call(&mut self, call: &'n ast::ExprCall) -> NodeId {
        let (callee, owner, name) = match &*call.func {
            ast::Expr::Attribute(it) => (self.attribute(it), Some(&*it.value), it.attr.as_str()),
            other => (self.value(other), None, other.as_name_expr().map_or("", |it| it.id.as_str())),
        };
        let mut arguments = Nodes::new();
        for argument in &call.arguments.args {
            // Only the spelling can tell here that a long string or a list may be part of a type.
            arguments.push(if name == "cast" && arguments.is_empty() && call.arguments.len() == 2 {
                self.locals.graph.with_text(&self.text[argument.range()], Node::Annotation)
            } else {
                self.exact_value(argument)
            });
        }
        for keyword in &call.arguments.keywords {
            let value = self.exact_value(&keyword.value);
            arguments.push(match &keyword.arg {
                Some(name) => self.locals.graph.with_text(name, |name| Node::Keyword(name, value)),
                None => self.add(Node::Spread(value)),
            });
        }
        self.note_call(call, owner, name, &arguments);
        self.locals.graph.with_list(&arguments, |arguments| Node::Call(callee, arguments))
    }

    fn comparison(&mut self, comparison: &'n ast::ExprCompare) -> NodeId {
        let left = self.value(&comparison.left);
        let others: Nodes = comparison.comparators.iter().map(|it| self.value(it)).collect();
        match (&*comparison.ops, &others[..]) {
            ([CmpOp::Is | CmpOp::IsNot | CmpOp::In | CmpOp::NotIn], _) => NodeId::BOOL,
            ([operator], [right]) => self.add(Node::Compare(*operator, left, *right)),
            _ => NodeId::BOOL,
        }
    }

    fn display(&mut self, class: Known, items: &'n [ast::Expr]) -> NodeId {
        let mut entries: Nodes = items.iter().map(|it| self.value(it)).collect();
        if class != Known::Tuple {
            entries.dedup();
        }
        self.locals.graph.with_list(&entries, |entries| Node::Display(class, entries))
    }

    fn dictionary(&mut self, dictionary: &'n ast::ExprDict) -> NodeId {
        let entry = |item: &'n ast::DictItem| match &item.key {
            Some(key) => Node::Pair(self.value(key), self.value(&item.value)),
            None => Node::Spread(self.value(&item.value)),
        };
        let mut entries: SmallVec<[Node; 8]> = dictionary.items.iter().map(entry).collect();
        entries.dedup();
        let entries: Nodes = entries.into_iter().map(|it| self.add(it)).collect();
        self.locals.graph.with_list(&entries, |entries| Node::Display(Known::Dict, entries))
    }

    fn comprehension(
        &mut self,
        class: Known,
        generators: &'n [ast::Comprehension],
        key: Option<&'n ast::Expr>,
        item: &'n ast::Expr,
    ) -> NodeId {
        let entry = self.repeated(generators, key, item);
        self.locals.graph.with_list(&[entry], |entries| Node::Display(class, entries))
    }

    /// The entry that each round of a comprehension gives. Its variables are its own.
    fn repeated(
        &mut self,
        generators: &'n [ast::Comprehension],
        key: Option<&'n ast::Expr>,
        item: &'n ast::Expr,
    ) -> NodeId {
        let (mut outside, since) = self.locals.checkpoint();
        for generator in generators {
            let items = self.value(&generator.iter);
            let element = self.element(items, generator.is_async);
            self.bind_briefly(&generator.target, element);
            generator.ifs.iter().for_each(|test| drop(self.split(test)));
        }
        let (key, item) = (key.map(|key| self.value(key)), self.value(item));
        // `:=` binds in the function.
        self.locals.add_changes(&mut outside, since);
        self.locals.state = outside;
        key.map_or(item, |key| self.add(Node::Pair(key, item)))
    }
}
