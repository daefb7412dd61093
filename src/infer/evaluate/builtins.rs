//! The results of the builtins whose declarations say less than their arguments show.

use ruff_python_ast::Operator;

use super::overloads::Argument;
use super::{Evaluator, Value};
use crate::model::{Known, Node};
use crate::types::{Join, Type};

/// Arithmetic makes an `int` of a `bool`.
fn as_number(ty: &Type) -> Type {
    ty.map_members(|it| match it.numeric_rank() {
        Some(0 | 1) => Type::INT,
        Some(2) => Type::FLOAT,
        _ => Type::Unknown,
    })
}

impl Evaluator<'_, '_> {
    /// `None` leaves the call to its declaration.
    pub(super) fn builtin(&self, function: Known, arguments: &[Argument<'_>]) -> Option<Type> {
        use Argument::{Keyword, Positional};
        use Known::{
            Abs, Cast, ClassMethod, Dict, Enumerate, FrozenSet, GetAttr, Iter, Iterator, Len, List, Max, Min,
            Next, Property, Round, Set, Sorted, StaticMethod, Sum, Super, Tuple,
        };
        let item_of = |items: &Value<'_>| self.item_of(&self.type_of(*items));
        let one_item = |items| self.one_class([item_of(items)]);
        let are_options =
            |rest: &[Argument<'_>]| rest.iter().all(|it| matches!(it, Keyword("key" | "reverse", _)));
        Some(match (function, arguments) {
            (Known::Type, [Positional(value)]) => match self.type_of(*value) {
                ty if ty.members().len() == 1 && !ty.is_any() && !ty.is_optional() => ty.class_object(),
                _ => Type::Unknown,
            },
            (Cast, [Positional(Value::Syntax(ty)), _]) => self.annotated((*ty).clone()),
            (Cast, [Positional(Value::Node(ty)), _])
                if matches!(self.flow.node(*ty), Node::Annotation(_)) =>
            {
                self.node(*ty)
            }
            (Cast, [Positional(Value::Node(ty)), _]) => self.annotated(self.flow.syntax(*ty)),
            (Known::Type | Cast | Super | Property | StaticMethod | ClassMethod | GetAttr, _) => {
                Type::Unknown
            }
            (Len, _) => Type::INT,
            (List | Set | Dict | Tuple, []) => self.display(function, std::iter::empty()),
            (List | Set | FrozenSet, [Positional(items)]) | (Enumerate, [Positional(items), ..]) => {
                Type::generic(function, [one_item(items)])
            }
            (Tuple, [Positional(items)]) => Type::tuple_of(one_item(items)),
            (Sorted, [Positional(items), ..]) => Type::generic(List, [one_item(items)]),
            (Iter, [Positional(items)]) => Type::generic(Iterator, [one_item(items)]),
            (Next, [Positional(items)]) => item_of(items),
            (Next, [Positional(items), Positional(default)]) => {
                self.infer.joined([item_of(items), self.type_of(*default)])
            }
            (Min | Max, [Positional(items), rest @ ..]) if are_options(rest) => item_of(items),
            (Min | Max, [Positional(_), Positional(_), ..])
                if arguments.iter().all(|it| !matches!(it, Argument::Spread)) =>
            {
                self.infer.joined(arguments.iter().filter_map(|it| Some(self.type_of(it.positional()?))))
            }
            // With no items, it is the `0` that it starts from.
            (Sum, [Positional(items)]) => self.infer.joined([Type::INT, as_number(&item_of(items))]),
            (Known::Pow, [Positional(base), Positional(power)]) => {
                self.binary(Operator::Pow, &self.type_of(*base), *power)
            }
            (Round, [Positional(_)]) => Type::INT,
            (Abs | Round, [Positional(value), ..]) => as_number(&self.type_of(*value)),
            _ => return None,
        })
    }
}
