//! The types that Python's data model, or plain custom, gives to a name.

use crate::model::{Expr, Known};
use crate::types::Type;

/// What the interpreter requires a special method to return, whatever its body shows.
pub(super) fn required_return(method: &str) -> Option<Type> {
    Some(match method {
        "__init__" | "__init_subclass__" | "__del__" | "__setattr__" | "__delattr__" | "__setitem__"
        | "__delitem__" | "__set__" | "__delete__" | "__set_name__" | "__post_init__" => Type::None,
        "__len__" | "__length_hint__" | "__hash__" | "__int__" | "__index__" | "__sizeof__" => Type::INT,
        "__bool__" | "__contains__" | "__instancecheck__" | "__subclasscheck__" | "__nonzero__" => Type::BOOL,
        "__str__" | "__repr__" | "__format__" => Type::STR,
        "__bytes__" => Type::BYTES,
        "__float__" => Type::FLOAT,
        "__complex__" => Type::Known(Known::Complex),
        _ => return None,
    })
}

/// What a special method returns by custom, where its body does not tell.
pub(super) fn customary_return(method: &str) -> Option<Type> {
    match method {
        "__eq__" | "__ne__" | "__lt__" | "__le__" | "__gt__" | "__ge__" => Some(Type::BOOL),
        "__iter__" | "__reversed__" => Some(Type::generic(Known::Iterator, [Type::Unknown])),
        "__aiter__" => Some(Type::generic(Known::AsyncIterator, [Type::Unknown])),
        _ => None,
    }
}

/// What the interpreter passes to a special method. `position` 1 is the first after `self`.
pub(super) fn passed_type(method: &str, position: usize) -> Option<Type> {
    let error = Type::Known(Known::BaseException);
    Some(match (method, position) {
        ("__eq__" | "__ne__", 1) => Type::Known(Known::Object),
        ("__getattr__" | "__getattribute__" | "__setattr__" | "__delattr__" | "__format__", 1)
        | ("__set_name__", 2) => Type::STR,
        ("__exit__" | "__aexit__", 1) => error.class_object().or_none(),
        ("__exit__" | "__aexit__", 2) => error.or_none(),
        ("__exit__" | "__aexit__", 3) => Type::Known(Known::TracebackType).or_none(),
        _ => return None,
    })
}

/// `__add__` for `__iadd__`, and so on.
pub(super) fn plain_operator_name(method: &str) -> Option<String> {
    const OPERATORS: [&str; 13] = [
        "add", "sub", "mul", "matmul", "truediv", "floordiv", "mod", "pow", "and", "or", "xor", "lshift",
        "rshift",
    ];
    let operator = method.strip_prefix("__i")?.strip_suffix("__")?;
    OPERATORS.contains(&operator).then(|| format!("__{operator}__"))
}

/// The result of a method that has one meaning on nearly any object. `first` is its first argument, if constant.
pub(super) fn method_result(method: &str, first: Option<&Expr>) -> Type {
    const ENCODINGS: [&str; 5] = ["utf", "ascii", "latin", "iso", "idna"];
    let names_encoding = matches!(first, Some(Expr::Str(name)) if ENCODINGS.iter().any(|it| name.to_lowercase().starts_with(it)));
    match method {
        "startswith" | "endswith" | "isdigit" | "isalpha" | "isupper" | "islower" | "issubset"
        | "issuperset" => Type::BOOL,
        "hexdigest" | "strftime" | "isoformat" => Type::STR,
        "decode" if names_encoding => Type::STR,
        "encode" if names_encoding => Type::BYTES,
        _ => Type::Unknown,
    }
}

/// Whether a variable's name says that it is only called, so that any callable may replace a class there.
pub(super) fn is_factory(variable: &str) -> bool {
    variable.ends_with("factory")
}

/// Whether a parameter's name says that it measures rather than counts, so that a whole-number default does not rule out fractions.
pub(super) fn is_measure(parameter: &str) -> bool {
    const MEASURES: [&str; 20] = [
        "timeout",
        "delay",
        "interval",
        "duration",
        "wait",
        "backoff",
        "scale",
        "factor",
        "ratio",
        "rate",
        "weight",
        "threshold",
        "tol",
        "tolerance",
        "alpha",
        "beta",
        "gamma",
        "sigma",
        "angle",
        "radius",
    ];
    let last_word = parameter.rsplit('_').next().unwrap_or(parameter);
    MEASURES.iter().any(|it| it.eq_ignore_ascii_case(last_word))
}

/// Constructors may differ from class to class. Every other method must accept what its base does.
pub(super) fn is_constructor(method: &str) -> bool {
    matches!(method, "__init__" | "__new__" | "__init_subclass__" | "__post_init__")
}
