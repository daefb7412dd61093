//! Turns the text of a type into an expression.
//!
//! Invariant: a result names only what the probe found or the standard library has, and gives each
//! generic as many arguments as it takes. An unknown argument is `Incomplete`; an unknown whole is `None`.

use rustc_hash::FxHashMap;

use super::nesting;
use super::report::Place;
use crate::model::{Expr, Known, ModuleName, NumberKind, parse_annotation};

const MAX_DEPTH: u8 = 12;
const MAX_LENGTH: usize = 4000;
const C_INTEGER_WORDS: [&str; 6] = ["int", "long", "short", "char", "signed", "unsigned"];

pub(super) struct Types<'a> {
    pub names: &'a FxHashMap<String, Place>,
    pub module: &'a ModuleName,
    pub target_minor: u8,
}

impl Types<'_> {
    pub(super) fn read(&self, text: &str) -> Option<Expr> {
        if text.len() > MAX_LENGTH { None } else { self.union(text, MAX_DEPTH) }
    }

    fn union(&self, text: &str, depth: u8) -> Option<Expr> {
        let depth = depth.checked_sub(1)?;
        let members = nesting::split(text, "|").into_iter().flat_map(|it| nesting::split(it, " or "));
        members.map(|member| self.single(member, depth)).collect::<Option<Vec<_>>>().map(Expr::union)
    }

    fn argument(&self, text: &str, depth: u8) -> Expr {
        self.union(text, depth).unwrap_or_else(Expr::incomplete)
    }

    fn single(&self, text: &str, depth: u8) -> Option<Expr> {
        if let Some(quoted) = ['\'', '"', '`'].iter().find_map(|&it| text.strip_prefix(it)?.strip_suffix(it))
        {
            return self.union(quoted, depth);
        }
        if let Some((inside, "")) = nesting::enclosed(text, '(', ')') {
            return match &nesting::split(inside, ",")[..] {
                [only] => self.union(only, depth),
                items => Some(self.tuple(items, depth)),
            };
        }
        let Some(at) = text.find('[') else {
            return self.word(text).filter(|it| !needs_arguments(it));
        };
        let (inside, "") = nesting::enclosed(&text[at..], '[', ']')? else { return None };
        self.subscript(text[..at].trim(), &nesting::split(inside, ","), depth)
    }

    fn word(&self, word: &str) -> Option<Expr> {
        let found = self.names.get(word).and_then(Place::to_expr);
        let since = |minor, module, name| {
            Expr::reference(if self.target_minor >= minor { module } else { "typing_extensions" }, name)
        };
        let is_standard = self.names.get(word).is_none_or(|place| place.module != self.module.as_str());
        Some(match word {
            "None" => Expr::None,
            // The interpreter may be older or newer than the stub's readers.
            "Buffer" | "buffer" | "collections.abc.Buffer" | "typing_extensions.Buffer" if is_standard => {
                since(12, "collections.abc", "Buffer")
            }
            "capsule" | "types.CapsuleType" | "typing_extensions.CapsuleType" if is_standard => {
                since(13, "types", "CapsuleType")
            }
            "Self" | "typing.Self" | "typing_extensions.Self" if is_standard => Expr::typing("Self"),
            "Never" | "typing.Never" if is_standard => Expr::typing("NoReturn"),
            "Set" if is_standard => Expr::builtin("set"),
            _ => return found.map(modern).or_else(|| foreign_word(word)),
        })
    }

    fn subscript(&self, word: &str, arguments: &[&str], depth: u8) -> Option<Expr> {
        if matches!(word, "ndarray" | "numpy.ndarray") {
            return self.array(word, arguments);
        }
        // `double[:, ::1]` is Cython's view of a buffer, and no `float`.
        let place = self.names.get(word)?;
        let head = self.word(word)?;
        let each = |texts: &[&str]| texts.iter().map(|it| self.argument(it, depth)).collect::<Vec<_>>();
        let Expr::Ref(target) = &head else { return Some(head) };
        let is_standard = matches!(target.module.as_str(), "builtins" | "typing" | "collections.abc");
        Some(match (target.name.as_str(), arguments) {
            _ if target.module.root() == self.module.root() => head,
            (_, [""]) => return None,
            _ if !is_standard => {
                if place.is_generic {
                    head.of(each(arguments))
                } else {
                    head
                }
            }
            ("Optional", [only]) => Expr::union([self.union(only, depth)?, Expr::None]),
            ("Union", _) => {
                Expr::union(arguments.iter().map(|it| self.union(it, depth)).collect::<Option<Vec<_>>>()?)
            }
            ("Annotated", [first, ..]) => self.union(first, depth)?,
            ("Literal", _) => {
                head.of(arguments.iter().map(|it| literal_member(it)).collect::<Option<_>>()?)
            }
            ("tuple", ["()"]) => head.of(Vec::new()),
            ("tuple", _) => self.tuple(arguments, depth),
            ("Callable", [parameters, returns]) => {
                let parameters = match nesting::enclosed(parameters, '[', ']') {
                    Some((inside, "")) if inside.trim().is_empty() => Expr::List(Vec::new()),
                    Some((inside, "")) => Expr::List(each(&nesting::split(inside, ","))),
                    _ => Expr::Ellipsis,
                };
                head.of(vec![parameters, self.argument(returns, depth)])
            }
            (name, _) => match arity(name)? {
                count if count == arguments.len() => head.of(each(arguments)),
                _ => head,
            },
        })
    }

    fn tuple(&self, items: &[&str], depth: u8) -> Expr {
        Expr::builtin("tuple").of(match items {
            [item, "..." | ""] => {
                let rest = items.contains(&"...").then_some(Expr::Ellipsis);
                [self.argument(item, depth)].into_iter().chain(rest).collect()
            }
            _ if items.contains(&"...") => vec![Expr::incomplete(), Expr::Ellipsis],
            _ => items.iter().map(|it| self.argument(it, depth)).collect(),
        })
    }

    /// pybind11's `numpy.ndarray[numpy.float64[m, n]]` and nanobind's `numpy.ndarray[dtype=float64, …]`.
    fn array(&self, word: &str, arguments: &[&str]) -> Option<Expr> {
        // Without the prefix, nanobind means an array of any library.
        self.names.get(word).filter(|place| place.module == "numpy")?;
        let scalar = arguments.iter().find_map(|argument| {
            let name =
                argument.trim_start_matches("dtype=").trim_start_matches("numpy.").split('[').next()?;
            let bits = ["int", "uint", "float", "complex"].iter().find_map(|kind| name.strip_prefix(kind));
            let is_sized = matches!(
                (name.chars().next()?, bits.unwrap_or_default()),
                ('i' | 'u', "8") | ('i' | 'u' | 'f', "16" | "32") | (_, "64") | ('c', "128")
            );
            if name == "bool" { Some("bool_") } else { is_sized.then_some(name) }
        });
        let scalar = scalar.map_or_else(Expr::incomplete, |name| Expr::reference("numpy", name));
        Some(Expr::reference("numpy.typing", "NDArray").of(vec![scalar]))
    }
}

/// The value of a literal's text. Any other default is written `...`.
pub(super) fn literal(text: &str) -> Option<Expr> {
    // Inside `Literal`, a string is left a string.
    let value = match parse_annotation(&format!("Literal[{text},]"))? {
        Expr::Subscript(head, mut values) if head.is_name("Literal") && values.len() == 1 => values.pop()?,
        _ => return None,
    };
    let is_literal = match &value {
        Expr::Unary('-', operand) => matches!(**operand, Expr::Number(..)),
        other => {
            matches!(other, Expr::None | Expr::Bool(_) | Expr::Number(..) | Expr::Str(_) | Expr::Bytes(_))
        }
    };
    is_literal.then_some(value)
}

fn literal_member(text: &str) -> Option<Expr> {
    let is_inexact = &mut |it: &Expr| matches!(it, Expr::Number(NumberKind::Float | NumberKind::Complex, _));
    literal(text).filter(|value| !value.any(is_inexact))
}

/// Whether a checker is sure to accept this literal for this type.
pub(super) fn accepts(annotation: &Expr, value: &Expr) -> bool {
    use Known::{Bool, Buffer, Bytes, Complex, Float, Int, Str, SupportsFloat, SupportsIndex, SupportsInt};
    let types: &[Known] = match value {
        Expr::Unary(_, number) if !annotation.head().is(Known::Literal) => {
            return accepts(annotation, number);
        }
        Expr::Bool(_) => &[Bool, Int, Float, SupportsInt, SupportsIndex],
        Expr::Number(NumberKind::Int, _) => &[Int, Float, Complex, SupportsInt, SupportsIndex, SupportsFloat],
        Expr::Number(NumberKind::Float, _) => &[Float, Complex, SupportsFloat],
        Expr::Number(NumberKind::Complex, _) => &[Complex],
        Expr::Str(_) => &[Str],
        Expr::Bytes(_) => &[Bytes, Buffer],
        _ => &[],
    };
    annotation.members().iter().any(|member| {
        member == value
            || (member.head().is(Known::Literal) && member.arguments().contains(value))
            || member
                .known()
                .is_some_and(|it| matches!(it, Known::Object | Known::Any) || types.contains(&it))
    })
}

/// Words of C, Cython and prose for types that Python calls otherwise.
fn foreign_word(word: &str) -> Option<Expr> {
    let sized = word.trim_start_matches('u').strip_prefix("int").and_then(|rest| rest.strip_suffix("_t"));
    let is_integer = word.split(' ').all(|it| C_INTEGER_WORDS.contains(&it)) && !word.ends_with("char");
    Some(Expr::builtin(match word {
        "double" | "long double" => "float",
        "bint" | "boolean" => "bool",
        "unicode" | "string" => "str",
        "integer" | "size_t" | "ssize_t" | "Py_ssize_t" => "int",
        "handle" => "object",
        _ if is_integer || matches!(sized, Some("8" | "16" | "32" | "64")) => "int",
        _ => return None,
    }))
}

/// `list` for `typing.List`, and `collections.abc.Sequence` for `typing.Sequence`.
fn modern(found: Expr) -> Expr {
    match &found {
        Expr::Ref(target) if target.module.as_str() == "typing" => match target.name.as_str() {
            name @ ("List" | "Dict" | "Set" | "FrozenSet" | "Tuple" | "Type") => {
                Expr::builtin(&name.to_lowercase())
            }
            "Text" => Expr::builtin("str"),
            name if name == "Callable" || (arity(name).is_some() && name != "IO") => Expr::abc(name),
            _ => found,
        },
        _ => found,
    }
}

fn needs_arguments(head: &Expr) -> bool {
    use Known::{
        Annotated, ClassVar, Concatenate, Final, Generic, Literal, NotRequired, Optional, Protocol, ReadOnly,
        Required, TypeAlias, TypeGuard, TypeIs, Union, Unpack,
    };
    let forms = [
        Annotated,
        ClassVar,
        Concatenate,
        Final,
        Generic,
        Literal,
        NotRequired,
        Optional,
        Protocol,
        ReadOnly,
        Required,
        TypeAlias,
        TypeGuard,
        TypeIs,
        Union,
        Unpack,
    ];
    head.known().is_some_and(|it| forms.contains(&it))
}

/// How many arguments a generic of `builtins`, `collections.abc` or `typing` takes.
fn arity(name: &str) -> Option<usize> {
    match name {
        "list" | "set" | "frozenset" | "type" | "Iterable" | "Iterator" | "Reversible" | "Container"
        | "Collection" | "Sequence" | "MutableSequence" | "Set" | "MutableSet" | "KeysView"
        | "ValuesView" | "Awaitable" | "AsyncIterable" | "AsyncIterator" | "IO" => Some(1),
        "dict" | "Mapping" | "MutableMapping" | "ItemsView" | "AsyncGenerator" => Some(2),
        "Generator" | "Coroutine" => Some(3),
        _ => None,
    }
}
