//! The types that Cython has built in, and those of the `.pxd` files that come with it and with NumPy.
//!
//! They are known by their spelling, since neither is installed where a stub is checked.

/// What a type is to Python.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standard {
    Void,
    /// An integer of which a pointer is a string.
    Char,
    /// A character of which a pointer is a text.
    WideChar,
    CodePoint,
    Int,
    Float,
    Complex,
    Bool,
    String,
    Sequence,
    Set,
    Map,
    Pair,
    /// A pointer to `char`.
    CharPointer,
    /// A Python class: its module and its name.
    Class(&'static str, &'static str),
}

const BUILTIN_CLASSES: [&str; 15] = [
    "BaseException",
    "Exception",
    "bool",
    "bytearray",
    "bytes",
    "dict",
    "frozenset",
    "list",
    "memoryview",
    "range",
    "set",
    "slice",
    "str",
    "tuple",
    "type",
];

/// Python 2's builtins that Cython still has, each with its name in Python 3.
pub(super) const OLD_BUILTINS: [(&str, &str); 5] =
    [("basestring", "str"), ("long", "int"), ("unichr", "chr"), ("unicode", "str"), ("xrange", "range")];

pub(super) fn is_known_package(module: &str) -> bool {
    let root = module.split('.').next().unwrap_or(module);
    matches!(root, "cython" | "cpython" | "libc" | "libcpp" | "posix" | "numpy")
}

/// Whether `from module cimport *` is known to bring this type.
pub(super) fn is_offered(module: &str, name: &str) -> bool {
    builtin(name).is_none()
        && in_module(module, name).is_some()
        && (module == "libc.stdint" || !name.ends_with("_t"))
}

/// A type that needs no cimport.
pub(super) fn builtin(name: &str) -> Option<Standard> {
    Some(match name {
        "void" => Standard::Void,
        "char" => Standard::Char,
        "int" | "size_t" | "ssize_t" | "ptrdiff_t" | "Py_ssize_t" | "Py_hash_t" => Standard::Int,
        "float" | "double" => Standard::Float,
        "complex" => Standard::Complex,
        "bint" => Standard::Bool,
        "Py_UCS4" | "Py_UNICODE" => Standard::CodePoint,
        "unicode" | "basestring" => Standard::Class("builtins", "str"),
        _ => Standard::Class("builtins", BUILTIN_CLASSES.into_iter().find(|it| *it == name)?),
    })
}

pub(super) fn in_module(module: &str, name: &str) -> Option<Standard> {
    match module.split('.').next()? {
        "cython" => pure_python(name),
        "libc" | "posix" => c_library(name),
        "libcpp" => cpp_library(name),
        "cpython" => cpython(name),
        "numpy" => numpy(name),
        _ => None,
    }
}

fn pure_python(name: &str) -> Option<Standard> {
    let is_sized = |name: &str| matches!(name, "short" | "int" | "long" | "longlong");
    Some(match name {
        "schar" | "uchar" => Standard::Char,
        "p_char" | "p_schar" | "p_uchar" | "p_const_char" | "p_const_uchar" => Standard::CharPointer,
        "integral" | "py_int" | "py_long" => Standard::Int,
        "longdouble" | "floating" | "py_float" => Standard::Float,
        "floatcomplex" | "doublecomplex" | "longdoublecomplex" | "numeric" | "py_complex" => {
            Standard::Complex
        }
        _ if is_sized(name) || name.strip_prefix(['s', 'u']).is_some_and(is_sized) => Standard::Int,
        _ => return builtin(name),
    })
}

fn c_library(name: &str) -> Option<Standard> {
    let stem = name.strip_suffix("_t")?;
    Some(match stem {
        "int8" | "uint8" => Standard::Char,
        "wchar" => Standard::WideChar,
        "float" | "double" => Standard::Float,
        "size" | "ssize" | "ptrdiff" | "time" | "clock" | "off" | "mode" | "pid" | "uid" | "gid" | "id"
        | "dev" | "ino" | "nlink" | "blksize" | "blkcnt" | "clockid" | "useconds" | "suseconds" => {
            Standard::Int
        }
        _ if stem.trim_start_matches('u').starts_with("int") => Standard::Int,
        _ => return None,
    })
}

fn cpp_library(name: &str) -> Option<Standard> {
    Some(match name {
        "bool" => Standard::Bool,
        "string" | "string_view" => Standard::String,
        "vector" | "list" => Standard::Sequence,
        "set" | "unordered_set" => Standard::Set,
        "map" | "unordered_map" => Standard::Map,
        "pair" => Standard::Pair,
        "complex" => Standard::Complex,
        _ => return None,
    })
}

fn cpython(name: &str) -> Option<Standard> {
    let of_datetime = ["date", "datetime", "time", "timedelta", "tzinfo"].into_iter().find(|it| *it == name);
    match name {
        "array" => Some(Standard::Class("array", "array")),
        _ => of_datetime.map(|it| Standard::Class("datetime", it)).or_else(|| builtin(name)),
    }
}

fn numpy(name: &str) -> Option<Standard> {
    let classes = ["broadcast", "dtype", "flatiter", "generic", "ndarray", "ufunc"];
    if let Some(class) = classes.into_iter().find(|it| *it == name) {
        return Some(Standard::Class("numpy", class));
    }
    let stem =
        name.strip_prefix("npy_").or(name.strip_suffix("_t"))?.trim_end_matches(|c: char| c.is_ascii_digit());
    Some(match stem.strip_prefix('u').unwrap_or(stem) {
        "bool" | "byte" | "short" | "int" | "intp" | "long" | "longlong" | "datetime" | "timedelta" => {
            Standard::Int
        }
        "float" | "double" | "longdouble" => Standard::Float,
        "complex" | "cfloat" | "cdouble" | "clongdouble" => Standard::Complex,
        _ => return None,
    })
}
