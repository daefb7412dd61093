//! Notes what calls and item assignments do to containers and to the instance.
//!
//! Names are matched as they are spelled, since nothing is resolved yet. Inference applies a fill
//! only to a container of the standard library, where the method can mean nothing else.

use ruff_python_ast as ast;
use ruff_python_stdlib::identifiers::is_identifier;
use ruff_text_size::{Ranged, TextRange};

use super::Walker;
use super::targets::Declared;
use crate::model::{Node, NodeId, Owner, is_builtin};

/// With more entries than this, a container may hold anything.
const MAX_FILLS: usize = 24;

/// What a method adds to its container.
enum Addition {
    /// Its last argument.
    Item,
    /// What is in its argument.
    Contents,
    Pair,
}

fn addition(method: &str) -> Option<Addition> {
    match method {
        "append" | "appendleft" | "add" | "insert" => Some(Addition::Item),
        "extend" | "extendleft" | "update" | "symmetric_difference_update" => Some(Addition::Contents),
        "setdefault" | "__setitem__" => Some(Addition::Pair),
        _ => None,
    }
}

pub(super) fn is_fill(call: &ast::ExprCall) -> bool {
    call.func.as_attribute_expr().is_some_and(|it| addition(&it.attr).is_some())
}

impl<'n> Walker<'_, '_, 'n> {
    /// `owner` and `name` are those of the callee, and `arguments` are already lowered.
    pub(super) fn note_call(
        &mut self,
        call: &'n ast::ExprCall,
        owner: Option<&'n ast::Expr>,
        name: &'n str,
        arguments: &[NodeId],
    ) {
        if let ("setattr" | "__setattr__", [target, attribute, value]) = (name, &*call.arguments.args)
            && self.is_receiver(target)
        {
            self.sets_any_attribute |= !self.set_named(attribute, arguments[2], Some(value), call.range());
            return self.locals.forget_attributes();
        }
        if name == "update" && owner.is_some_and(|it| self.is_own_dictionary(it)) {
            for keyword in &call.arguments.keywords {
                if let Some(name) = &keyword.arg {
                    let value = if keyword.value.is_name_expr() || keyword.value.is_literal_expr() {
                        self.value(&keyword.value)
                    } else {
                        NodeId::UNKNOWN
                    };
                    self.declare(Declared {
                        name,
                        name_range: name.range(),
                        annotation: None,
                        value: Some(&keyword.value),
                        range: call.range(),
                    });
                    self.stores.push((Owner::Receiver, name, value, false));
                }
            }
        }
        let added = owner.zip(addition(name));
        let only_reads = match owner {
            Some(_) => added.is_some() || matches!(name, "join" | "format"),
            None => is_builtin(name),
        };
        let mut has_receiver = owner.is_some_and(|it| self.is_receiver(it) || it.is_call_expr());
        if !only_reads {
            for argument in
                call.arguments.args.iter().chain(call.arguments.keywords.iter().map(|it| &it.value))
            {
                has_receiver |= self.is_receiver(argument);
                self.let_escape(argument);
            }
        }
        if has_receiver {
            self.locals.forget_attributes();
        }
        let Some((container, addition)) = added else { return };
        let is_plain =
            call.arguments.keywords.is_empty() && !call.arguments.args.iter().any(ast::Expr::is_starred_expr);
        let entry = match (addition, arguments) {
            (Addition::Item, [.., item]) if is_plain => *item,
            (Addition::Contents, [items]) if is_plain => self.add(Node::Spread(*items)),
            (Addition::Pair, [key, value]) if is_plain => self.add(Node::Pair(*key, *value)),
            _ => NodeId::UNKNOWN,
        };
        self.fill(container, entry, name == "update");
    }

    /// Whether it is `self.__dict__`.
    pub(super) fn is_own_dictionary(&self, node: &ast::Expr) -> bool {
        node.as_attribute_expr()
            .is_some_and(|it| it.attr.as_str() == "__dict__" && self.is_receiver(&it.value))
    }

    /// Sets the receiver's attribute that `key` names. Says whether that is a literal.
    pub(super) fn set_named(
        &mut self,
        key: &'n ast::Expr,
        value: NodeId,
        source: Option<&'n ast::Expr>,
        range: TextRange,
    ) -> bool {
        let name = key.as_string_literal_expr().map(|it| it.value.to_str());
        let Some(name) = name.filter(|it| is_identifier(it)) else { return false };
        self.declare(Declared { name, name_range: key.range(), annotation: None, value: source, range });
        self.stores.push((Owner::Receiver, name, value, false));
        true
    }

    pub(super) fn set_item(&mut self, target: &'n ast::ExprSubscript, value: NodeId) {
        let key = self.value(&target.slice);
        let entry = self.add(if key == NodeId::SLICE { Node::Spread(value) } else { Node::Pair(key, value) });
        self.fill(&target.value, entry, true);
    }

    /// The container that this is may be filled by code that is not followed.
    pub(super) fn let_escape(&mut self, value: &'n ast::Expr) {
        match value {
            ast::Expr::Name(_) => self.fill(value, NodeId::ESCAPE, false),
            ast::Expr::If(it) => [&it.body, &it.orelse].into_iter().for_each(|it| self.let_escape(it)),
            ast::Expr::BoolOp(it) => it.values.iter().for_each(|it| self.let_escape(it)),
            _ => {}
        }
    }

    /// `adds_keys` if, done to a namespace, it would make names.
    fn fill(&mut self, container: &'n ast::Expr, entry: NodeId, adds_keys: bool) {
        match container {
            ast::Expr::Name(it) => {
                let Some(place) = self.locals.place(&it.id, None) else { return };
                let fills = &mut self.locals[place].fills;
                let entry = if fills.len() < MAX_FILLS { entry } else { NodeId::UNKNOWN };
                if !fills.contains(&entry) {
                    fills.push(entry);
                }
            }
            ast::Expr::Attribute(it) if self.is_receiver(&it.value) => {
                self.sets_any_attribute |= adds_keys && it.attr.as_str() == "__dict__";
                self.stores.push((Owner::Receiver, &it.attr, entry, true));
            }
            ast::Expr::Subscript(it) => self.fill(&it.value, NodeId::CHANGED_ITEM, false),
            ast::Expr::Call(call) => match (&*call.func, &*call.arguments.args) {
                (ast::Expr::Attribute(method), _) => self.fill(&method.value, NodeId::CHANGED_ITEM, false),
                (ast::Expr::Name(it), []) if adds_keys && it.id == "globals" => {
                    self.lowerer.iter_mut().for_each(|lowerer| lowerer.changes_globals = true);
                }
                (ast::Expr::Name(it), [owner]) if adds_keys && it.id == "vars" => {
                    self.sets_any_attribute |= self.is_receiver(owner);
                }
                _ => {}
            },
            _ => {}
        }
    }
}
