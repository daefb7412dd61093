//! Tells what each statement of a module or class declares, however Cython lets it be spelt.

use rustc_hash::FxHashMap;

use super::declarators::{CType, Variable, first_declarator, lone_type, variables};
use super::fault::Fault;
use super::headers::{Cimport, Header, cimports};
use super::lexer::Kind;
use super::tokens::Tokens;
use super::tree::{Role, Statement};

pub(super) struct Item<'a> {
    pub statement: &'a Statement,
    pub form: Form<'a>,
}

pub(super) enum Form<'a> {
    /// A statement that declares nothing in C.
    Python,
    /// `if`, `try` and their like.
    Compound(Vec<Item<'a>>),
    Function(Box<Function<'a>>),
    Class(Box<Class<'a>>),
    /// `property name:`.
    Property(Vec<Item<'a>>),
    Variables(Visibility, Vec<Variable<'a>>),
    Enum {
        name: Tokens<'a>,
        is_visible: bool,
        is_extern: bool,
    },
    /// A name for a type that Python cannot see.
    Type(&'a str, Definition),
    Cimports(Vec<Cimport>),
}

#[derive(Clone)]
pub(super) enum Definition {
    Alias(CType),
    Fused(Vec<CType>),
    Struct,
    /// An extension type that `ctypedef class` names: its module and its name there.
    Foreign(String, String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Visibility {
    #[default]
    Private,
    Readonly,
    Public,
}

pub(super) struct Function<'a> {
    pub header: Header<'a>,
    pub decorators: Vec<Decorator<'a>>,
    pub is_visible: bool,
    /// `cdef` or `cpdef`.
    pub is_c: bool,
    pub is_extern: bool,
}

pub(super) struct Class<'a> {
    pub name: Tokens<'a>,
    /// What follows a Python class's name, or an extension type's bases in their brackets.
    pub arguments: Tokens<'a>,
    pub decorators: Vec<Decorator<'a>>,
    pub is_extension: bool,
    pub members: Vec<Item<'a>>,
}

pub(super) struct Decorator<'a> {
    pub statement: &'a Statement,
    /// The `cfunc` of `@cython.cfunc`.
    pub directive: Option<String>,
}

pub(super) fn has_directive(decorators: &[Decorator<'_>], name: &str) -> bool {
    decorators.iter().any(|it| it.directive.as_deref() == Some(name))
}

/// What the words before a declaration, or the block around it, say of it.
#[derive(Clone, Copy, Default)]
struct Modifiers {
    is_c: bool,
    is_cpdef: bool,
    is_typedef: bool,
    is_extern: bool,
    visibility: Visibility,
}

pub(super) fn outline(statements: &[Statement]) -> Result<Vec<Item<'_>>, Fault> {
    Outliner::default().items(statements, Modifiers::default())
}

#[derive(Default)]
struct Outliner {
    /// The local names of the `cython` module and of its members, each with its path below that module.
    cython_names: FxHashMap<String, String>,
}

impl Outliner {
    fn items<'a>(&mut self, statements: &'a [Statement], outer: Modifiers) -> Result<Vec<Item<'a>>, Fault> {
        let (mut items, mut decorators) = (Vec::new(), Vec::new());
        for statement in statements {
            let tokens = statement.tokens();
            if tokens.is(0, "@") {
                decorators.push(Decorator { statement, directive: self.directive(tokens.from(1)) });
                continue;
            }
            let (modifiers, rest) = modifiers(statement, outer);
            let opens_block = rest.is_empty() || (modifiers.is_extern && rest.is(0, "from"));
            if modifiers.is_c && statement.role == Role::Compound && opens_block {
                items.extend(self.items(&statement.body, modifiers)?);
                continue;
            }
            let decorators = std::mem::take(&mut decorators);
            let is_c = modifiers.is_c
                && matches!(statement.role, Role::Simple | Role::Compound)
                && !statement.is_docstring()
                && !tokens.is(0, "pass");
            match if is_c {
                self.c_form(statement, modifiers, rest, decorators)
            } else {
                self.python_form(statement, outer, decorators).map(Some)
            } {
                Ok(form) => items.extend(form.map(|form| Item { statement, form })),
                // C++ has more forms than are read here, and Python sees none of them.
                Err(_) if modifiers.is_extern && !modifiers.is_cpdef => {}
                Err(fault) => return Err(fault),
            }
        }
        Ok(items)
    }

    /// The `a.b` of the `cython.a.b` at the start of these tokens.
    fn directive(&self, tokens: Tokens<'_>) -> Option<String> {
        let root = self.cython_names.get(tokens.text(0))?;
        let path = format!("{root}{}", tokens.slice(1, tokens.dotted_length()).joined());
        Some(path.trim_start_matches('.').to_owned())
    }

    fn python_form<'a>(
        &mut self,
        statement: &'a Statement,
        outer: Modifiers,
        decorators: Vec<Decorator<'a>>,
    ) -> Result<Form<'a>, Fault> {
        let tokens = statement.tokens();
        let members = |this: &mut Self| this.items(&statement.body, Modifiers::default());
        if let Some(header) = Header::of_def(statement)? {
            let is_visible = !has_directive(&decorators, "cfunc");
            let is_c = !is_visible || has_directive(&decorators, "ccall");
            return Ok(Form::Function(Box::new(Function {
                header,
                decorators,
                is_visible,
                is_c,
                is_extern: false,
            })));
        }
        Ok(match (statement.role, tokens.text(0)) {
            (Role::Compound, "class") => Form::Class(Box::new(Class {
                name: tokens.one(1),
                arguments: tokens.from(2),
                is_extension: has_directive(&decorators, "cclass"),
                decorators,
                members: members(self)?,
            })),
            _ if let Some(stray) = decorators.first() => {
                return Err(stray.statement.tokens().fault("a function or class must follow a decorator"));
            }
            (Role::Compound, "property") if tokens.len() == 2 => Form::Property(members(self)?),
            (Role::Compound | Role::Arm(_), _) => Form::Compound(self.items(&statement.body, outer)?),
            (Role::Simple, _) if let Some(imports) = cimports(tokens)? => {
                for import in &imports {
                    let path = import
                        .name
                        .as_ref()
                        .map_or(import.module.clone(), |it| format!("{}.{it}", import.module));
                    if let Some(below) =
                        path.strip_prefix("cython").filter(|it| it.is_empty() || it.starts_with('.'))
                    {
                        self.cython_names.insert(import.local.clone(), below.to_owned());
                    }
                }
                Form::Cimports(imports)
            }
            _ => self.pure_declaration(tokens).unwrap_or(Form::Python),
        })
    }

    /// `x = cython.declare(T)` and the other calls that pure-Python mode declares with.
    fn pure_declaration<'a>(&self, tokens: Tokens<'a>) -> Option<Form<'a>> {
        let (name, call) =
            if tokens.is(1, "=") { (tokens.one(0), tokens.from(2)) } else { (tokens.before(0), tokens) };
        let (directive, open) = (self.directive(call)?, call.dotted_length());
        if !call.is(open, "(") || call.after(open) != call.len() {
            return None;
        }
        let (keywords, positional): (Vec<_>, Vec<_>) =
            call.inside(open).split(",").partition(|it| it.is(1, "="));
        let first = || positional.first().copied().map(lone_type);
        let definition = match directive.as_str() {
            "declare" if name.is_empty() => {
                let variable =
                    |it: &Tokens<'a>| Variable { name: it.one(0), ty: lone_type(it.from(2)), value: None };
                return Some(Form::Variables(Visibility::Private, keywords.iter().map(variable).collect()));
            }
            "declare" => {
                let visibility =
                    match keywords.iter().find(|it| it.is(0, "visibility")).and_then(|it| it.string(2)) {
                        Some("public") => Visibility::Public,
                        Some("readonly") => Visibility::Readonly,
                        _ => Visibility::Private,
                    };
                let ty = first().unwrap_or(CType::Object);
                return Some(Form::Variables(
                    visibility,
                    vec![Variable { name, ty, value: positional.get(1).copied() }],
                ));
            }
            "typedef" => Definition::Alias(first()?),
            "fused_type" => Definition::Fused(positional.iter().copied().map(lone_type).collect()),
            "struct" | "union" => Definition::Struct,
            _ => return None,
        };
        Some(Form::Type(name.text(0), definition))
    }

    /// `None` for a declaration that says nothing new.
    fn c_form<'a>(
        &mut self,
        statement: &'a Statement,
        modifiers: Modifiers,
        tokens: Tokens<'a>,
        decorators: Vec<Decorator<'a>>,
    ) -> Result<Option<Form<'a>>, Fault> {
        let has_body = statement.role == Role::Compound;
        let name = |at: usize| {
            let found = tokens.is_identifier(at).then(|| tokens.one(at));
            found.ok_or_else(|| tokens.from(at).fault("a name must stand here"))
        };
        let named_type = |definition| Ok(Some(Form::Type(name(1)?.text(0), definition)));
        match tokens.text(0) {
            "class" if modifiers.is_extern => {
                let end = 1 + tokens.from(1).dotted_length();
                let local = if tokens.is(end, "as") { name(end + 1)? } else { name(end - 1)? };
                let (module, class) = (tokens.slice(1, end.saturating_sub(2)).joined(), tokens.text(end - 1));
                Ok(Some(Form::Type(local.text(0), Definition::Foreign(module, class.to_owned()))))
            }
            "class" => {
                let end = if tokens.is(2, "(") { tokens.after(2) } else { 2 };
                // In brackets, the names that it has in C.
                let rest = tokens.from(if tokens.is(end, "[") { tokens.after(end) } else { end });
                let (name, arguments) = (name(1)?, tokens.slice(2, end));
                if !rest.is_empty() && !rest.is(0, "nogil") {
                    return Err(rest.fault("a colon must stand here"));
                }
                let members = self.items(&statement.body, Modifiers::default())?;
                let class = Class { name, arguments, decorators, is_extension: true, members };
                Ok(has_body.then(|| Form::Class(Box::new(class))))
            }
            "enum" => {
                let at = if matches!(tokens.text(1), "class" | "struct") { 2 } else { 1 };
                let name = name(at).unwrap_or(tokens.before(0));
                let is_visible = modifiers.is_cpdef && has_body;
                Ok(Some(Form::Enum { name, is_visible, is_extern: modifiers.is_extern }))
            }
            "struct" | "union" => named_type(Definition::Struct),
            "cppclass" => named_type(Definition::Alias(CType::Unknown)),
            "fused" if has_body => {
                let members =
                    statement.body.iter().filter(|it| !it.is_docstring() && !it.tokens().is(0, "pass"));
                named_type(Definition::Fused(members.map(|it| lone_type(it.tokens())).collect()))
            }
            _ => {
                let (_, first) =
                    first_declarator(tokens).ok_or_else(|| tokens.fault("a type must stand here"))?;
                if first.name.is_empty() {
                    return Err(first.rest.fault("a name must stand here"));
                }
                if modifiers.is_typedef {
                    let ty = if first.parameters.is_some() { CType::Unknown } else { first.ty };
                    return Ok(Some(Form::Type(first.name.text(0), Definition::Alias(ty))));
                }
                if first.parameters.is_none() {
                    return match has_body {
                        true => Err(first.rest.fault("a function's parameters must stand here")),
                        false => Ok(Some(Form::Variables(modifiers.visibility, variables(tokens)?))),
                    };
                }
                let (is_visible, is_extern) = (modifiers.is_cpdef, modifiers.is_extern);
                let header = Header::of_c_function(first)?;
                Ok(Some(Form::Function(Box::new(Function {
                    header,
                    decorators,
                    is_visible,
                    is_c: true,
                    is_extern,
                }))))
            }
        }
    }
}

/// What stands after the `cdef` of a variable or block in a function.
pub(super) fn local_declaration(statement: &Statement) -> Option<Tokens<'_>> {
    let (modifiers, rest) = modifiers(statement, Modifiers::default());
    modifiers.is_c.then_some(rest)
}

fn modifiers(statement: &Statement, mut found: Modifiers) -> (Modifiers, Tokens<'_>) {
    let mut tokens = statement.tokens();
    if !tokens.file.is_python && matches!(tokens.text(0), "cdef" | "cpdef" | "ctypedef") {
        (found.is_c, found.is_typedef) = (true, tokens.is(0, "ctypedef"));
        found.is_cpdef |= tokens.is(0, "cpdef");
        tokens = tokens.from(1);
    }
    // A modifier is followed by what it modifies, or opens a block. Otherwise it is a name.
    while found.is_c
        && (tokens.has_kind(1, Kind::Name)
            || (tokens.is(1, "(")
                && tokens.has_kind(tokens.after(1), Kind::Name)
                && !tokens.is(tokens.after(1), "except"))
            || (tokens.len() == 1 && statement.role == Role::Compound))
    {
        match tokens.text(0) {
            "public" => found.visibility = Visibility::Public,
            "readonly" => found.visibility = Visibility::Readonly,
            "extern" | "import" => found.is_extern = true,
            "api" | "inline" | "packed" | "static" | "nogil" => {}
            _ => break,
        }
        tokens = tokens.from(1);
    }
    (found, tokens)
}
