//! What the language fixes about special methods, where a compiled class does not say it.

use super::report::{Callable, Class};
use super::signature::{self, Signature};
use crate::model::ParameterKind::PositionalOnly;
use crate::model::{Expr, Function, Known, Name, Parameter};

const ARITHMETIC: &str = "add sub mul matmul truediv floordiv mod divmod lshift rshift and xor or";

/// How the interpreter, `copy` or `pickle` calls each method.
const CALLS: [(&str, &str); 11] = [
    ("abs bool bytes ceil complex float floor hash index int invert neg pos trunc", "()"),
    ("aenter aiter anext await enter iter len length_hint next reversed", "()"),
    ("copy dir fspath getnewargs getstate reduce sizeof", "()"),
    ("eq ge gt le lt ne", "(value, /)"),
    ("class_getitem contains delitem getitem missing", "(key, /)"),
    ("setitem", "(key, value, /)"),
    ("aexit exit", "(*args)"),
    ("deepcopy", "(memo, /)"),
    ("format", "(format_spec, /)"),
    ("reduce_ex", "(protocol, /)"),
    ("setstate", "(state, /)"),
];

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|it| it == name)
}

fn stem(name: &str) -> Option<&str> {
    name.strip_prefix("__")?.strip_suffix("__")
}

pub(super) fn signature(name: &str) -> Option<Signature> {
    let stem = stem(name)?;
    let is_arithmetic =
        [Some(stem), stem.strip_prefix(['r', 'i'])].into_iter().flatten().any(|it| is_among(ARITHMETIC, it));
    let text =
        if is_arithmetic { "(value, /)" } else { CALLS.iter().find(|(names, _)| is_among(names, stem))?.1 };
    signature::parse(text).pop()
}

/// `own` is the type of the receiver.
pub(super) fn fill_in_types(
    name: &str,
    functions: &mut Vec<Function>,
    callable: &Callable,
    class: &Class,
    own: Expr,
) {
    let operator = stem(name).and_then(|stem| stem.strip_prefix('i'));
    let is_in_place = callable.is_slot && operator.is_some_and(|it| is_among(ARITHMETIC, it));
    let returns = match name {
        "__init__" | "__setitem__" | "__delitem__" | "__set__" | "__delete__" | "__release_buffer__" => {
            Expr::None
        }
        "__len__" | "__hash__" | "__int__" | "__index__" | "__sizeof__" => Expr::builtin("int"),
        "__bool__" | "__contains__" => Expr::builtin("bool"),
        "__eq__" | "__ne__" | "__lt__" | "__le__" | "__gt__" | "__ge__" if callable.is_slot => {
            Expr::builtin("bool")
        }
        "__eq__" | "__ne__" => return accept_any_operand(functions),
        "__float__" => Expr::builtin("float"),
        "__complex__" => Expr::builtin("complex"),
        "__bytes__" => Expr::builtin("bytes"),
        "__format__" => Expr::builtin("str"),
        "__buffer__" => Expr::builtin("memoryview"),
        "__new__" => own,
        "__iter__" if class.has("__next__") => own,
        "__iter__" | "__reversed__" => Expr::abc("Iterator").of(vec![Expr::incomplete()]),
        _ if is_in_place => own,
        _ => return,
    };
    let operand = match name {
        "__buffer__" => Some("int"),
        "__release_buffer__" => Some("memoryview"),
        "__format__" => Some("str"),
        "__contains__" if callable.is_slot => Some("object"),
        _ => None,
    };
    for function in functions.iter_mut() {
        // A class's own signature line names the class as what it returns.
        if function.returns.is_none() || name == "__init__" || (name == "__new__" && !callable.is_python) {
            function.returns = Some(returns.clone());
        }
        if let ([only], Some(operand)) = (&mut function.parameters[..], operand) {
            only.annotation.get_or_insert(Expr::builtin(operand));
        }
    }
    if matches!(name, "__eq__" | "__ne__") {
        accept_any_operand(functions);
    }
}

/// `==` takes any object, whatever types the overloads name: for others it gives `NotImplemented`.
fn accept_any_operand(functions: &mut Vec<Function>) {
    let is_bool = functions.iter().all(|it| it.returns.as_ref().is_some_and(|it| it.is(Known::Bool)));
    let operand = Parameter::new(Name::new("other"), PositionalOnly);
    *functions = vec![Function {
        parameters: vec![Parameter { annotation: Some(Expr::builtin("object")), ..operand }],
        returns: is_bool.then(|| Expr::builtin("bool")),
        ..Function::default()
    }];
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_special_method_has_the_arity_of_its_protocol() {
        let arity = |name| super::signature(name).map(|it| it.parameters.len());
        let names = ["__rshift__", "__rand__", "__ior__", "__invert__", "__setitem__", "__call__", "add"];
        assert_eq!(names.map(arity), [Some(1), Some(1), Some(1), Some(0), Some(2), None, None]);
    }
}
