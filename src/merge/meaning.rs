//! What an expression means, whatever its spelling.
//!
//! Invariant: no formatter, import sorter or `pyupgrade` rewrite changes an expression's [`Term`].

use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Outline, ROOT};
use super::syntax::{dotted, elements, head};
use crate::model::{Expr, Known, NumberKind, parse_module};

/// What lies deeper is compared as text.
const MAX_DEPTH: u8 = 64;

pub(super) const UNION: &str = "|";
pub(super) const SUBSCRIPT: &str = "[]";
pub(super) const LITERAL: &str = "Literal";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    /// An absolute dotted name, or the bare name of a builtin or of the module's own declaration.
    Name(String),
    Text(String),
    Node(&'static str, Vec<Term>),
}

impl Term {
    pub(super) fn members(&self) -> &[Self] {
        match self {
            Self::Node(UNION, members) => members,
            other => std::slice::from_ref(other),
        }
    }

    /// The name, and the arguments that it is subscripted with.
    pub(super) fn head(&self) -> Option<(&str, &[Self])> {
        match self {
            Self::Name(name) => Some((name, &[])),
            Self::Node(SUBSCRIPT, parts) => match parts.split_first()? {
                (Self::Name(name), arguments) => Some((name, arguments)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The special name that it is, with any arguments left out.
    pub(super) fn known(&self) -> Option<Known> {
        let (path, _) = self.head()?;
        let (module, name) = path.rsplit_once('.').unwrap_or(("builtins", path));
        Known::at(module, name)
    }

    pub(super) fn none() -> Self {
        Self::Name("None".to_owned())
    }

    pub(super) fn union(members: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for member in members {
            match member {
                Self::Node(UNION, inner) => flat.extend(inner),
                other => flat.push(other),
            }
        }
        flat.sort();
        flat.dedup();
        if flat.len() == 1 { flat.swap_remove(0) } else { Self::Node(UNION, flat) }
    }

    /// One of inference's types. All that is no class, union or literal is a text that equals nothing.
    pub(super) fn of_portable(ty: &Expr) -> Self {
        let literal = |value: &Expr| match value {
            Expr::None => Self::none(),
            Expr::Str(text) => Self::Node(LITERAL, vec![Self::Text(format!("'{text}"))]),
            Expr::Number(NumberKind::Int, digits) => {
                Self::Node(LITERAL, vec![Self::Text(format!("int({digits})"))])
            }
            _ => Self::Text(String::new()),
        };
        match ty {
            Expr::None => Self::none(),
            Expr::Ref(_) | Expr::Attribute(..) => Self::Name(canonical(&ty.to_string())),
            Expr::Union(members) => Self::union(members.iter().map(Self::of_portable)),
            Expr::Subscript(head, values) if head.is(Known::Literal) => {
                Self::union(values.iter().map(literal))
            }
            Expr::Subscript(head, arguments) => {
                Self::Node(SUBSCRIPT, [&**head].into_iter().chain(arguments).map(Self::of_portable).collect())
            }
            _ => Self::Text(String::new()),
        }
    }

    /// A docstring, less the white space that formatters change.
    pub(super) fn prose(text: &str) -> Self {
        Self::Text(text.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}

/// What the module-level names of one stub refer to.
#[derive(Clone, Default)]
pub(super) struct Names<'a> {
    pub imported: FxHashMap<&'a str, String>,
    pub declared: FxHashSet<&'a str>,
}

/// One name for all the places that the standard library offers a thing from.
pub(super) fn canonical(path: &str) -> String {
    let moved = ["typing_extensions", "collections.abc", "typing"]
        .into_iter()
        .find_map(|module| path.strip_prefix(module).filter(|rest| rest.is_empty() || rest.starts_with('.')));
    let Some(rest) = moved else { return path.to_owned() };
    let other = match rest {
        ".Set" if path.starts_with("collections") => "typing.AbstractSet",
        ".List" => "builtins.list",
        ".Dict" => "builtins.dict",
        ".Set" => "builtins.set",
        ".FrozenSet" => "builtins.frozenset",
        ".Tuple" => "builtins.tuple",
        ".Type" => "builtins.type",
        ".Text" => "builtins.str",
        ".Deque" => "collections.deque",
        ".DefaultDict" => "collections.defaultdict",
        ".OrderedDict" => "collections.OrderedDict",
        ".Counter" => "collections.Counter",
        ".ChainMap" => "collections.ChainMap",
        ".Pattern" => "re.Pattern",
        ".Match" => "re.Match",
        ".ContextManager" => "contextlib.AbstractContextManager",
        ".AsyncContextManager" => "contextlib.AbstractAsyncContextManager",
        ".deprecated" => "warnings.deprecated",
        ".Never" => "typing.NoReturn",
        "" => path,
        _ => return format!("typing{rest}"),
    };
    other.to_owned()
}

impl<'a> Names<'a> {
    pub(super) fn of(outline: &Outline<'a>) -> Self {
        let mut imported = FxHashMap::default();
        for import in outline.imports.iter().filter(|import| !import.is_star()) {
            imported.entry(import.bound).or_insert_with(|| import.target().to_owned());
        }
        Self { imported, declared: outline.scope(ROOT).into_iter().map(|id| outline[id].name).collect() }
    }

    pub(super) fn resolve(&self, path: &str) -> String {
        let (root, rest) = path.split_at(path.find('.').unwrap_or(path.len()));
        let Some(target) = self.imported.get(root) else { return path.to_owned() };
        let full = canonical(&format!("{target}{rest}"));
        match full.strip_prefix("builtins.") {
            Some(name) if !self.declared.contains(name) => name.to_owned(),
            _ => full,
        }
    }

    /// What a decorator, base or callee is, with any call or subscript left out.
    pub(super) fn head(&self, expr: &ast::Expr) -> String {
        dotted(head(expr)).map(|(_, path)| self.resolve(&path)).unwrap_or_default()
    }

    /// `text` is what the expression was parsed from.
    pub(super) fn annotation(&self, expr: &ast::Expr, text: &str) -> Term {
        Reader { names: self, text, depth: MAX_DEPTH, is_type: true }.term(expr)
    }

    pub(super) fn value(&self, expr: &ast::Expr, text: &str) -> Term {
        Reader { names: self, text, depth: MAX_DEPTH, is_type: false }.term(expr)
    }
}

#[derive(Clone, Copy)]
struct Reader<'r> {
    names: &'r Names<'r>,
    text: &'r str,
    depth: u8,
    /// A string here is a forward reference.
    is_type: bool,
}

impl Reader<'_> {
    fn term(self, expr: &ast::Expr) -> Term {
        use ast::Expr;
        if let Some((_, path)) = dotted(expr) {
            return Term::Name(self.names.resolve(&path));
        }
        let Some(depth) = self.depth.checked_sub(1) else { return self.spelling(expr) };
        let inner = Self { depth, ..self };
        let values = Self { is_type: false, ..inner };
        let node =
            |label, parts: &[Expr]| Term::Node(label, parts.iter().map(|part| inner.term(part)).collect());
        match expr {
            Expr::NoneLiteral(_) => Term::none(),
            Expr::StringLiteral(it) => {
                let value = it.value.to_str();
                self.is_type
                    .then(|| inner.quoted(value))
                    .flatten()
                    .unwrap_or_else(|| Term::Text(format!("'{value}")))
            }
            Expr::BytesLiteral(it) => Term::Text(format!("b{:?}", it.value.bytes().collect::<Vec<_>>())),
            Expr::NumberLiteral(it) => Term::Text(format!("{:?}", it.value).to_lowercase()),
            Expr::List(it) => node("list", &it.elts),
            Expr::Tuple(it) => node("tuple", &it.elts),
            Expr::Set(it) => node("set", &it.elts),
            Expr::Dict(it) => {
                let parts = it.items.iter().flat_map(|item| item.key.iter().chain([&item.value]));
                Term::Node("dict", parts.map(|part| values.term(part)).collect())
            }
            Expr::Starred(it) => Term::Node("*", vec![inner.term(&it.value)]),
            Expr::UnaryOp(it) => Term::Node(it.op.as_str(), vec![inner.term(&it.operand)]),
            Expr::BinOp(it) if it.op.is_bit_or() => {
                let (mut members, mut rest) = (Vec::new(), expr);
                while let Some(pair) = rest.as_bin_op_expr().filter(|it| it.op.is_bit_or()) {
                    members.push(inner.term(&pair.right));
                    rest = &pair.left;
                }
                Term::union(members.into_iter().chain([inner.term(rest)]))
            }
            Expr::BinOp(it) => Term::Node(it.op.as_str(), vec![inner.term(&it.left), inner.term(&it.right)]),
            Expr::Subscript(it) => inner.subscript(it),
            Expr::Call(it) => {
                let positional =
                    [&*it.func].into_iter().chain(&it.arguments.args).map(|part| values.term(part));
                let keywords = it.arguments.keywords.iter().map(|keyword| {
                    let name = keyword.arg.as_deref().unwrap_or_default();
                    let reader = Self { is_type: name == "bound", ..inner };
                    Term::Node("=", vec![Term::Text(name.to_owned()), reader.term(&keyword.value)])
                });
                Term::Node("()", positional.chain(keywords).collect())
            }
            _ => self.spelling(expr),
        }
    }

    fn spelling(self, expr: &ast::Expr) -> Term {
        let kept = self.text[expr.range()].chars().filter(|&c| !c.is_whitespace() && !"\"',()".contains(c));
        Term::Text(kept.collect())
    }

    fn quoted(self, value: &str) -> Option<Term> {
        let text = format!("({value}\n)");
        match &parse_module(&text).ok()?.suite()[..] {
            [Stmt::Expr(only)] => Some(Reader { text: &text, ..self }.term(&only.value)),
            _ => None,
        }
    }

    fn subscript(self, node: &ast::ExprSubscript) -> Term {
        let head = self.term(&node.value);
        let known = head.known();
        let written = elements(&node.slice).filter(|_| node.slice.is_tuple_expr());
        let argument = |(index, expr)| {
            let is_type = known != Some(Known::Literal) && (known != Some(Known::Annotated) || index == 0);
            Self { is_type, ..self }.term(expr)
        };
        let mut arguments: Vec<_> =
            written.unwrap_or(std::slice::from_ref(&node.slice)).iter().enumerate().map(argument).collect();
        match (known, &arguments[..]) {
            (Some(Known::Optional), _) => return Term::union(arguments.into_iter().chain([Term::none()])),
            (Some(Known::Union), _) => return Term::union(arguments),
            (Some(Known::Unpack), _) => return Term::Node("*", arguments),
            (Some(Known::Literal), _) => {
                return Term::union(arguments.into_iter().map(|value| match value {
                    Term::Node(UNION | LITERAL, _) => value,
                    _ if value == Term::none() => value,
                    _ => Term::Node(LITERAL, vec![value]),
                }));
            }
            (Some(Known::Type), [Term::Node(UNION, members)]) => {
                return Term::union(
                    members.iter().map(|it| Term::Node(SUBSCRIPT, vec![head.clone(), it.clone()])),
                );
            }
            (Some(Known::Generator | Known::AsyncGenerator), _) => {
                while arguments.len() > 1 && arguments.last() == Some(&Term::none()) {
                    arguments.pop();
                }
            }
            _ => {}
        }
        Term::Node(SUBSCRIPT, [head].into_iter().chain(arguments).collect())
    }
}
