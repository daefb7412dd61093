//! Binds the targets of assignments: locals, attributes and items.

use ruff_python_ast as ast;
use ruff_text_size::{Ranged, TextRange};
use smallvec::SmallVec;

use super::Walker;
use crate::model::lower::docstring;
use crate::model::lower::expression::{Expressions, parse_value};
use crate::model::lower::locals::PlaceId;
use crate::model::lower::unrolling::unrolled_attributes;
use crate::model::{Declaration, Expr, Kind, Known, Name, Node, NodeId, Owner, Variable};

/// An assignment to an attribute of the instance, as the source has it.
pub(super) struct Declared<'n> {
    pub name: &'n str,
    pub name_range: TextRange,
    pub annotation: Option<&'n ast::Expr>,
    pub value: Option<&'n ast::Expr>,
    pub range: TextRange,
}

/// The targets inside one that unpacks.
fn parts(target: &ast::Expr) -> Option<&[ast::Expr]> {
    match target {
        ast::Expr::Tuple(it) => Some(&it.elts),
        ast::Expr::List(it) => Some(&it.elts),
        _ => None,
    }
}

/// Whether a value is `X.__new__(...)`.
fn makes_instance(value: &ast::Expr) -> bool {
    let method = value.as_call_expr().and_then(|call| call.func.as_attribute_expr());
    method.is_some_and(|it| it.attr.as_str() == "__new__")
}

impl<'n> Walker<'_, '_, 'n> {
    pub(super) fn is_receiver(&self, expression: &ast::Expr) -> bool {
        let place = expression.as_name_expr().and_then(|it| self.locals.find(&it.id));
        place.is_some_and(|it| self.locals[it].is_receiver)
    }

    /// The place of an attribute, if it is the receiver's. In `__new__` there are two receivers, so none is followed.
    pub(super) fn attribute_place(&mut self, attribute: &'n ast::ExprAttribute) -> Option<PlaceId> {
        let owner = (!self.is_constructor && self.is_receiver(&attribute.value))
            .then(|| self.value(&attribute.value))?;
        self.locals.place(&attribute.attr, Some(owner))
    }

    pub(super) fn assignment(&mut self, statement: &'n ast::StmtAssign) {
        // In `a, b = b, a`, each target has a value of its own to declare.
        if let ([target], ast::Expr::Tuple(values)) = (&statement.targets[..], &*statement.value)
            && let Some(targets) = parts(target).filter(|it| it.len() == values.len())
            && !targets.iter().chain(values).any(ast::Expr::is_starred_expr)
        {
            let nodes: SmallVec<[NodeId; 4]> = values.iter().map(|it| self.value(it)).collect();
            for ((target, source), value) in targets.iter().zip(values).zip(nodes) {
                self.let_escape(source);
                // An empty range has no comment, which would give the type of the whole tuple.
                self.bind(target, value, Some(source), TextRange::default());
            }
            return;
        }
        let value = self.value(&statement.value);
        for target in &statement.targets {
            if target.is_name_expr() {
                self.let_escape(&statement.value);
            }
            self.bind(target, value, Some(&statement.value), statement.range());
            if statement.targets.len() > 1 {
                self.let_escape(target);
            }
        }
    }

    pub(super) fn annotated_assignment(&mut self, statement: &'n ast::StmtAnnAssign) {
        let source = statement.value.as_deref();
        let value = source.map(|it| self.value(it));
        match &*statement.target {
            ast::Expr::Name(name) if self.nesting == 0 => {
                if let Some(place) = self.locals.place(&name.id, None) {
                    self.locals[place].annotation = Some(&self.text[statement.annotation.range()]);
                }
                value.into_iter().for_each(|value| self.bind_name(&name.id, value));
            }
            ast::Expr::Attribute(it) if self.is_receiver(&it.value) => {
                let (name_range, range) = (it.attr.range(), statement.range());
                let annotation = Some(&*statement.annotation);
                self.declare(Declared { name: &it.attr, name_range, annotation, value: source, range });
                value.into_iter().for_each(|value| self.store(it, value));
            }
            other => value.into_iter().for_each(|value| self.bind(other, value, source, statement.range())),
        }
    }

    pub(super) fn augmented_assignment(&mut self, statement: &'n ast::StmtAugAssign) {
        let (old, operand) = (self.value(&statement.target), self.value(&statement.value));
        let new = self.add(Node::InPlace(statement.op, old, operand));
        match &*statement.target {
            // It declares nothing: the attribute was there before.
            ast::Expr::Attribute(it) => self.store(it, new),
            target => self.bind(target, new, None, statement.range()),
        }
    }

    /// What unpacking gives at a position, if that is known.
    pub(super) fn unpacked(&mut self, value: NodeId, position: Option<isize>) -> NodeId {
        let position = position.and_then(|it| i16::try_from(it).ok());
        position.map_or(NodeId::UNKNOWN, |position| self.add(Node::Unpacked(value, position)))
    }

    /// Calls `bind` with each plain target inside `target`, and the value that it gets.
    fn unpack(
        &mut self,
        target: &'n ast::Expr,
        value: NodeId,
        bind: &mut impl FnMut(&mut Self, &'n ast::Expr, NodeId),
    ) {
        let Some(targets) = parts(target) else { return bind(self, target, value) };
        let mut from_end = 0;
        for (position, target) in (0..).zip(targets) {
            if let ast::Expr::Starred(rest) = target {
                from_end = isize::try_from(targets.len()).unwrap_or(isize::MAX);
                let items = self.add(Node::Spread(value));
                let list = self.locals.graph.with_list(&[items], |it| Node::Display(Known::List, it));
                self.unpack(&rest.value, list, bind);
            } else {
                let item = self.unpacked(value, Some(position - from_end));
                self.unpack(target, item, bind);
            }
        }
    }

    /// Binds a comprehension's target, which hides a local of the same name and leaves it as it was.
    pub(super) fn bind_briefly(&mut self, target: &'n ast::Expr, value: NodeId) {
        self.unpack(target, value, &mut |walker, target, value| {
            if let Some(place) = target.as_name_expr().and_then(|it| walker.locals.place(&it.id, None)) {
                walker.locals.refine(place, value);
            }
        });
    }

    /// `source` is the expression that `value` came from, if all of that goes to the target.
    pub(super) fn bind(
        &mut self,
        target: &'n ast::Expr,
        value: NodeId,
        source: Option<&'n ast::Expr>,
        range: TextRange,
    ) {
        match target {
            ast::Expr::Name(it) => {
                self.bind_name(&it.id, value);
                // A factory may make the instance too, and then only custom tells which local that is.
                if self.is_constructor
                    && self.nesting == 0
                    && (source.is_some_and(makes_instance)
                        || matches!(it.id.as_str(), "self" | "obj" | "instance"))
                    && let Some(place) = self.locals.find(&it.id)
                {
                    self.locals[place].is_receiver = true;
                }
            }
            ast::Expr::Attribute(it) => {
                if self.is_receiver(&it.value) {
                    let name_range = it.attr.range();
                    self.declare(Declared {
                        name: &it.attr,
                        name_range,
                        annotation: None,
                        value: source,
                        range,
                    });
                } else if let Some(lowerer) = &mut self.lowerer {
                    lowerer.module.stored_attributes.push(it.attr.id.clone());
                }
                self.store(it, value);
            }
            ast::Expr::Subscript(it) => {
                if self.is_own_dictionary(&it.value) {
                    self.set_named(&it.slice, value, source, range);
                }
                self.set_item(it, value);
            }
            _ if parts(target).is_some() => self.unpack(target, value, &mut |walker, target, value| {
                walker.bind(target, value, None, TextRange::default());
            }),
            _ => {}
        }
    }

    pub(super) fn bind_name(&mut self, name: &'n Name, value: NodeId) {
        let Some(place) = self.locals.place(name, None) else { return };
        if self.locals[place].is_global {
            self.stores.push((Owner::Module, name, value, false));
            self.declare_global(name);
            self.locals.store(place, value);
        } else if self.nesting == 0 {
            self.locals.bind(place, value);
        } else {
            self.locals.refine(place, NodeId::UNKNOWN);
        }
    }

    fn store(&mut self, attribute: &'n ast::ExprAttribute, value: NodeId) {
        let owner = if self.is_receiver(&attribute.value) {
            Owner::Receiver
        } else {
            Owner::Other(self.value(&attribute.value))
        };
        self.stores.push((owner, &attribute.attr, value, false));
        if let Some(place) =
            self.attribute_place(attribute).or_else(|| self.locals.find_attribute(&attribute.attr))
        {
            // The other object may be the receiver under another name.
            let value = if owner == Owner::Receiver {
                value
            } else {
                self.locals.graph.join(&[value, self.locals.value(place)])
            };
            self.locals.store(place, value);
        }
    }

    /// Makes the attributes that a loop over literal names sets with `setattr`.
    pub(super) fn unroll(&mut self, statement: &'n ast::StmtFor) {
        let Some(receiver) = self.locals.places().iter().find(|it| it.is_receiver) else { return };
        let (Some(lowerer), Some(class)) = (&self.lowerer, self.class) else { return };
        for (name, value) in unrolled_attributes(lowerer, statement, receiver.name, class) {
            let (name_range, range) = (statement.target.range(), statement.range());
            self.declare(Declared { name: &name, name_range, annotation: None, value: None, range });
            let value = if value.is_literal_expr() { self.value(value) } else { NodeId::UNKNOWN };
            self.unrolled.push((name, value));
        }
    }

    /// Makes an instance attribute. Its type comes from the body's stores, so only a plain value is repeated here.
    pub(super) fn declare(&mut self, Declared { name, name_range, annotation, value, range }: Declared<'_>) {
        let Some(lowerer) = &self.lowerer else { return };
        let comments = &lowerer.comments;
        let is_only_annotated = annotation.is_some() && value.is_none();
        let annotation = annotation.map(|it| lowerer.annotation(it)).or_else(|| {
            comments.trailing_type(range).and_then(parse_value).map(|it| lowerer.module.as_type(it))
        });
        let is_plain = |it: &&ast::Expr| {
            annotation.is_some() || it.is_literal_expr() || it.is_name_expr() || it.is_attribute_expr()
        };
        let value =
            value.filter(is_plain).map_or(Expr::Unknown, |it| Expressions::outline(self.text).lower(it));
        let type_ignore = annotation.as_ref().and_then(|_| comments.type_ignore(range));
        let variable = Variable {
            value: (!is_only_annotated).then_some(value),
            annotation,
            docstring: docstring(self.next),
            sig: comments.sig(range),
            ..Variable::default()
        };
        self.attributes.push(Declaration {
            range,
            name_range,
            type_ignore,
            ..Declaration::new(Name::new(name), Kind::Variable(Box::new(variable)))
        });
    }
}
