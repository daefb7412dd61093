//! Parses C's side of a declaration: types, the names that they are given to, and parameters.

use super::fault::Fault;
use super::lexer::Kind;
use super::tokens::Tokens;

/// C allows twelve dimensions.
const MAX_DIMENSIONS: usize = 12;

/// A type as it is written. Its names mean something only in the file that it came from.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum CType {
    /// `object`, or no type at all.
    Object,
    /// A dotted name, with what stands in brackets after it: a template's arguments or an array's size.
    Named(String, Vec<CType>),
    Pointer(Box<CType>),
    Array(Box<CType>),
    View {
        is_const: bool,
    },
    Tuple(Vec<CType>),
    Unknown,
}

impl CType {
    pub(super) fn named(name: &str) -> Self {
        Self::Named(name.to_owned(), Vec::new())
    }

    fn pointer(self) -> Self {
        if matches!(self, Self::Pointer(_)) { Self::Unknown } else { Self::Pointer(Box::new(self)) }
    }
}

pub(super) struct Declarator<'a> {
    pub ty: CType,
    /// One token, or none where the name is left out.
    pub name: Tokens<'a>,
    /// For a function, which returns `ty`.
    pub parameters: Option<Tokens<'a>>,
    /// What follows.
    pub rest: Tokens<'a>,
}

/// A type that stands alone, as in a cast.
pub(super) fn lone_type(tokens: Tokens<'_>) -> CType {
    let Some((base, rest)) = base_type(tokens) else { return CType::Unknown };
    let found = declarator(base, rest);
    if found.rest.is_empty() && found.name.is_empty() && found.parameters.is_none() {
        found.ty
    } else {
        CType::Unknown
    }
}

/// The type that a declaration's names share, and the first of them. A lone word is a name.
pub(super) fn first_declarator(tokens: Tokens<'_>) -> Option<(CType, Declarator<'_>)> {
    let is_lone = tokens.is_identifier(0)
        && match tokens.text(1) {
            "" | "," | "=" => true,
            "(" => !is_function_pointer(tokens.from(1)) && !is_parenthesised_name(tokens.from(1)),
            _ => false,
        };
    let (base, rest) = if is_lone { (CType::Object, tokens) } else { base_type(tokens)? };
    Some((base.clone(), declarator(base, rest)))
}

fn is_function_pointer(tokens: Tokens<'_>) -> bool {
    let inside = tokens.inside(0);
    tokens.is(0, "(")
        && inside.from(usize::from(is_qualifier(inside.text(0)))).text(0).starts_with(['*', '&'])
        && matches!(tokens.text(tokens.after(0)), "(" | "[")
}

/// `(name)(int)`.
fn is_parenthesised_name(tokens: Tokens<'_>) -> bool {
    tokens.is(0, "(") && tokens.is(tokens.after(0), "(")
}

fn is_qualifier(word: &str) -> bool {
    matches!(word, "const" | "volatile" | "restrict" | "__stdcall" | "__cdecl" | "__fastcall")
}

fn base_type(mut tokens: Tokens<'_>) -> Option<(CType, Tokens<'_>)> {
    let mut is_const = false;
    while matches!(tokens.text(0), "const" | "volatile") {
        is_const |= tokens.is(0, "const");
        tokens = tokens.from(1);
    }
    let (mut ty, length) = if tokens.is(0, "(") {
        let mut items: Vec<_> = tokens.inside(0).split(",").map(lone_type).collect();
        let is_tuple = tokens.inside(0).find(",").is_some();
        (if is_tuple { CType::Tuple(items) } else { items.pop()? }, tokens.after(0))
    } else if tokens.is(0, "typeof") && tokens.is(1, "(") {
        (CType::Unknown, tokens.after(1))
    } else {
        type_name(tokens)?
    };
    tokens = tokens.from(length);
    for _ in 0..MAX_DIMENSIONS {
        if !tokens.is(0, "[") {
            break;
        }
        let inside = tokens.inside(0);
        ty = match ty {
            _ if inside.find(":").is_some() => CType::View { is_const },
            CType::Named(name, arguments) if arguments.is_empty() && !inside.is_empty() => {
                CType::Named(name, inside.split(",").map(lone_type).collect())
            }
            other => CType::Array(Box::new(other)),
        };
        tokens = tokens.from(tokens.after(0));
        // A member type of a template, such as `vector[int].iterator`.
        if tokens.is(0, ".") {
            (ty, tokens) = (CType::Unknown, tokens.from(1 + tokens.from(1).dotted_length()));
        }
    }
    Some((ty, tokens))
}

/// A number's sign and size make no difference to Python, so `unsigned long long` is `int`.
fn type_name(tokens: Tokens<'_>) -> Option<(CType, usize)> {
    let sizes =
        (0..).take_while(|&at| matches!(tokens.text(at), "signed" | "unsigned" | "short" | "long")).count();
    let (name, length) = match tokens.text(sizes) {
        name @ ("int" | "char" | "float" | "double") => (name.to_owned(), sizes + 1),
        _ if sizes > 0 => ("int".to_owned(), sizes),
        "object" => return Some((CType::Object, 1)),
        _ => {
            let length = Some(tokens.dotted_length()).filter(|&length| length > 0)?;
            return Some((CType::Named(tokens.before(length).joined(), Vec::new()), length));
        }
    };
    Some(if tokens.is(length, "complex") {
        (CType::named("complex"), length + 1)
    } else {
        (CType::named(&name), length)
    })
}

pub(super) fn declarator(mut ty: CType, mut tokens: Tokens<'_>) -> Declarator<'_> {
    loop {
        ty = match tokens.text(0) {
            "*" => ty.pointer(),
            "**" => ty.pointer().pointer(),
            "&" => ty,
            word if is_qualifier(word) => ty,
            _ => break,
        };
        tokens = tokens.from(1);
    }
    if is_function_pointer(tokens) {
        let name = declarator(CType::Unknown, tokens.inside(0)).name;
        let rest = tokens.from(tokens.after(tokens.after(0)));
        // `except -1 nogil` and its like belong to the pointer.
        let end = rest.outer().find(|&at| matches!(rest.text(at), "," | "=")).unwrap_or(rest.len());
        return Declarator { ty: CType::Unknown, name, parameters: None, rest: rest.from(end) };
    }
    let name = if is_parenthesised_name(tokens) {
        let name = declarator(CType::Unknown, tokens.inside(0)).name;
        tokens = tokens.from(tokens.after(0));
        name
    } else {
        let name = tokens.before(usize::from(tokens.is_identifier(0)));
        tokens = tokens.from(name.len());
        name
    };
    // The name that it has in C.
    tokens = tokens.from(usize::from(tokens.has_kind(0, Kind::Text)));
    for _ in 0..MAX_DIMENSIONS {
        if !tokens.is(0, "[") {
            break;
        }
        (ty, tokens) = (CType::Array(Box::new(ty)), tokens.from(tokens.after(0)));
    }
    let parameters = tokens.is(0, "(").then(|| tokens.inside(0));
    let rest = if parameters.is_some() { tokens.from(tokens.after(0)) } else { tokens };
    Declarator { ty, name, parameters, rest }
}

pub(super) struct Parameter<'a> {
    /// With its stars, or `*` or `/` alone. Empty where a C declaration leaves it out.
    pub name: Tokens<'a>,
    pub ty: CType,
    /// What `or None` or `not None` says.
    pub takes_none: Option<bool>,
    pub annotation: Option<Tokens<'a>>,
    pub default: Option<Tokens<'a>>,
    pub whole: Tokens<'a>,
}

impl Parameter<'_> {
    pub(super) fn is_plain(&self) -> bool {
        !self.name.has_kind(0, Kind::Symbol)
    }
}

pub(super) fn parameters(list: Tokens<'_>) -> Result<Vec<Parameter<'_>>, Fault> {
    list.split(",").filter(|it| !it.is(0, "...")).map(parameter).collect()
}

fn parameter(whole: Tokens<'_>) -> Result<Parameter<'_>, Fault> {
    let (declared, default) = match whole.find("*=") {
        // `char *=NULL` has no name.
        Some(at) => (whole.before(at), Some(whole.from(at + 1))),
        None => whole.split_once("="),
    };
    let (mut declared, annotation) = declared.split_once(":");
    let mut takes_none = None;
    if let Some(at) = declared.len().checked_sub(2)
        && matches!((declared.text(at), declared.text(at + 1)), ("not" | "or", "None"))
    {
        takes_none = Some(declared.is(at, "or"));
        declared = declared.before(at);
    }
    if let Some(empty) = [annotation, default].into_iter().flatten().find(|it| it.is_empty()) {
        return Err(empty.fault("an expression must follow here"));
    }
    let (name, ty) = match first_declarator(declared) {
        _ if matches!(declared.text(0), "*" | "**" | "/") => (declared, CType::Object),
        Some((_, found)) if found.parameters.is_some() => (found.name, CType::Unknown),
        Some((_, found)) if found.rest.is_empty() => (found.name, found.ty),
        Some((_, found)) => return Err(found.rest.fault("a comma must come between parameters")),
        None => return Err(whole.fault("a parameter must stand here")),
    };
    Ok(Parameter { name, ty, takes_none, annotation, default, whole })
}

pub(super) struct Variable<'a> {
    pub name: Tokens<'a>,
    pub ty: CType,
    pub value: Option<Tokens<'a>>,
}

/// `int a = 1, *b`.
pub(super) fn variables(tokens: Tokens<'_>) -> Result<Vec<Variable<'_>>, Fault> {
    let mut base = None;
    let mut variables = Vec::new();
    for part in tokens.split(",") {
        let found = match &base {
            Some(base) => declarator(CType::clone(base), part),
            None => {
                let (shared, first) =
                    first_declarator(part).ok_or_else(|| part.fault("a type must stand here"))?;
                base = Some(shared);
                first
            }
        };
        if found.name.is_empty() {
            return Err(found.rest.fault("a name must stand here"));
        }
        let value = match found.rest.text(0) {
            "" => None,
            "=" if found.rest.len() > 1 => Some(found.rest.from(1)),
            _ => return Err(found.rest.fault("the declaration must end here")),
        };
        variables.push(Variable { name: found.name, ty: found.ty, value });
    }
    Ok(variables)
}
