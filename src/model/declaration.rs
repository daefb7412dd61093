//! Modules and what they declare.

use ruff_text_size::TextRange;

use super::{Body, Calls, Expr, Guard, Keyword, ModuleName, Name, Ref, Scope, Source, Traces};

/// One `.py` or `.pyi` file, or one compiled module.
#[derive(Clone, Debug)]
pub(crate) struct Module {
    pub name: ModuleName,
    pub is_package: bool,
    pub is_stub: bool,
    /// It is made only of imports, which it therefore offers.
    pub is_facade: bool,
    /// It is built from Cython or C, so its types were converted from C and its constructors may be either method.
    pub is_extension: bool,
    /// It imports `cython`, and which of its names only C can reach has not been settled by hiding them.
    pub may_have_c_names: bool,
    pub docstring: Option<Docstring>,
    pub scope: Scope,
    /// Each `import a.b.c`, also those inside functions. The scope has only the `a` that it binds.
    pub plain_imports: Vec<ModuleName>,
    pub star_imports: Vec<StarImport>,
    /// It has relative imports, so those that its stub gains are written that way too.
    pub prefers_relative_imports: bool,
    /// Imports made inside functions and classes, which annotations may rely on.
    pub inner_imports: Scope,
    /// Each `name` of an `other.name = ...` in a function, where `other` is not `self`. Sorted.
    pub stored_attributes: Vec<Name>,
    pub traces: Traces,
    pub calls: Calls,
    /// Each `function.name = ...` at the top level, sorted by the function's name.
    pub function_attributes: Vec<(Name, Declaration)>,
    pub source: Source,
    /// What happens to `__all__`, in order.
    pub all: Vec<AllEdit>,
    /// The text after each `# sigalias:`.
    pub sig_aliases: Vec<Comment>,
    /// Local names of `Literal` and `Annotated`, inside which a string is not a type.
    pub literal_forms: Vec<(Name, LiteralForm)>,
    /// What the hand-written part of its committed stub takes from other modules.
    pub stub_needs: Vec<Ref>,
    /// As of the last [`Self::number_classes`].
    pub class_count: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LiteralForm {
    Literal,
    Annotated,
}

impl Module {
    pub(crate) fn empty(name: ModuleName, is_package: bool, is_stub: bool) -> Self {
        Self {
            name,
            is_package,
            is_stub,
            is_facade: false,
            is_extension: false,
            may_have_c_names: false,
            docstring: None,
            scope: Scope::default(),
            plain_imports: Vec::new(),
            star_imports: Vec::new(),
            prefers_relative_imports: false,
            inner_imports: Scope::default(),
            stored_attributes: Vec::new(),
            traces: Traces::default(),
            calls: Calls::default(),
            function_attributes: Vec::new(),
            source: Source::default(),
            all: Vec::new(),
            sig_aliases: Vec::new(),
            literal_forms: Vec::new(),
            stub_needs: Vec::new(),
            class_count: 0,
        }
    }

    /// Gives each class the number by which answers about it are kept. For a module that is complete.
    pub(crate) fn number_classes(&mut self) {
        self.class_count = 0;
        self.scope.number_classes(&mut self.class_count);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: Name,
    pub kind: Kind,
    /// The version and platform branches around it, within its scope.
    pub guard: Guard,
    /// The whole statement, decorators included.
    pub range: TextRange,
    pub name_range: TextRange,
    /// The source's own `# type: ignore[...]` on the declaration's header.
    pub type_ignore: Option<Name>,
    /// Only C code can reach it, or it is a function that was deleted. It tells types within its own module, and is in no stub.
    pub is_hidden: bool,
}

impl Declaration {
    /// A declaration that has no place in a file.
    pub(crate) fn new(name: Name, kind: Kind) -> Self {
        Self {
            name,
            kind,
            guard: Guard::default(),
            range: TextRange::default(),
            name_range: TextRange::default(),
            type_ignore: None,
            is_hidden: false,
        }
    }

    pub(crate) fn type_parameters(&self) -> &[TypeParameter] {
        match &self.kind {
            Kind::Function(it) => &it.type_parameters,
            Kind::Class(it) => &it.type_parameters,
            Kind::TypeAlias(it) => &it.type_parameters,
            Kind::Variable(_) | Kind::Import(_) => &[],
        }
    }

    pub(crate) fn decorators(&self) -> &[Expr] {
        match &self.kind {
            Kind::Function(it) => &it.decorators,
            Kind::Class(it) => &it.decorators,
            _ => &[],
        }
    }

    /// All that a stub would write of it, but for a class's members.
    pub(crate) fn expressions(&self) -> Vec<&Expr> {
        let mut all: Vec<&Expr> = self.decorators().iter().collect();
        match &self.kind {
            Kind::Function(it) => {
                all.extend(it.parameters.iter().flat_map(|it| it.annotation.iter().chain(&it.default)));
                all.extend(&it.returns);
            }
            Kind::Class(it) => all.extend(it.bases.iter().chain(it.keywords.iter().map(|it| &it.value))),
            Kind::Variable(it) => all.extend(it.annotation.iter().chain(&it.value)),
            Kind::TypeAlias(it) => all.push(&it.value),
            Kind::Import(_) => {}
        }
        all.extend(self.type_parameters().iter().flat_map(|it| it.bound.iter().chain(&it.default)));
        all
    }

    pub(crate) fn as_function(&self) -> Option<&Function> {
        match &self.kind {
            Kind::Function(function) => Some(function),
            _ => None,
        }
    }

    pub(crate) fn as_class(&self) -> Option<&Class> {
        match &self.kind {
            Kind::Class(class) => Some(class),
            _ => None,
        }
    }

    pub(crate) fn as_variable(&self) -> Option<&Variable> {
        match &self.kind {
            Kind::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub(crate) fn as_import(&self) -> Option<&Import> {
        match &self.kind {
            Kind::Import(import) => Some(import),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Import(Box<Import>),
    Function(Box<Function>),
    Class(Box<Class>),
    Variable(Box<Variable>),
    /// `type X[T] = ...`.
    TypeAlias(Box<TypeAlias>),
}

/// `import module`, or `from module import name`.
#[derive(Clone, Debug)]
pub(crate) struct Import {
    /// For `import a.b`, which binds `a`, this is `a`. `None` when the dots climb out of the project.
    pub module: Option<ModuleName>,
    pub name: Option<Name>,
    pub is_relative: bool,
    /// Written `x as x`, which re-exports it.
    pub is_reexport: bool,
    /// Under `if TYPE_CHECKING:` alone, so absent at run time.
    pub is_type_checking_only: bool,
    /// What `except ImportError` defines in its place.
    pub fallback: Option<Box<Declaration>>,
}

#[derive(Clone, Debug)]
pub(crate) struct StarImport {
    pub module: ModuleName,
    pub is_relative: bool,
    pub guard: Guard,
    pub range: TextRange,
}

#[derive(Clone, Debug)]
pub(crate) struct AllEdit {
    pub operation: AllOperation,
    /// A sequence of names: `append("x")` and `remove("x")` hold `["x"]`.
    pub names: Expr,
    pub guard: Guard,
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AllOperation {
    Assign,
    Extend,
    Remove,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    pub decorators: Vec<Expr>,
    pub is_async: bool,
    pub type_parameters: Vec<TypeParameter>,
    pub parameters: Vec<Parameter>,
    pub returns: Option<Expr>,
    /// Its declaration's `# type: ignore` stands on a decorator's line, where checkers report a set of `def`s.
    pub is_ignored_at_decorator: bool,
    /// Some of the annotations came from `# type:` comments.
    pub has_type_comment: bool,
    /// A method whose body is at most a docstring and `...`, `pass` or `raise NotImplementedError`.
    pub is_placeholder: bool,
    pub docstring: Option<Docstring>,
    /// `None` in a stub and in a compiled module.
    pub body: Option<Box<Body>>,
}

impl Function {
    pub(crate) fn is_generator(&self) -> bool {
        self.body.as_ref().is_some_and(|body| body.yields.is_some())
    }

    pub(crate) fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parameter {
    pub name: Name,
    pub kind: ParameterKind,
    pub annotation: Option<Expr>,
    pub default: Option<Expr>,
    /// From its stars or name to the end of its default.
    pub range: TextRange,
}

impl Parameter {
    pub(crate) fn new(name: Name, kind: ParameterKind) -> Self {
        Self { name, kind, annotation: None, default: None, range: TextRange::default() }
    }
}

/// In the order that a signature has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ParameterKind {
    PositionalOnly,
    Ordinary,
    Args,
    KeywordOnly,
    Kwargs,
}

impl ParameterKind {
    pub(crate) fn stars(self) -> &'static str {
        match self {
            Self::Args => "*",
            Self::Kwargs => "**",
            _ => "",
        }
    }

    pub(crate) fn is_variadic(self) -> bool {
        matches!(self, Self::Args | Self::Kwargs)
    }

    pub(crate) fn is_positional(self) -> bool {
        matches!(self, Self::PositionalOnly | Self::Ordinary)
    }

    pub(crate) fn takes_keyword(self) -> bool {
        matches!(self, Self::Ordinary | Self::KeywordOnly)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TypeParameter {
    pub name: Name,
    /// Empty for a type variable, `*` for a tuple of them, `**` for a parameter specification.
    pub stars: &'static str,
    pub bound: Option<Expr>,
    pub default: Option<Expr>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Class {
    pub decorators: Vec<Expr>,
    pub type_parameters: Vec<TypeParameter>,
    pub bases: Vec<Expr>,
    pub keywords: Vec<Keyword>,
    pub docstring: Option<Docstring>,
    pub scope: Scope,
    /// A variable for each `self.x = ...` in its methods, so often several for a name.
    pub instance_attributes: Scope,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Variable {
    /// Inline, or from a `# type:` comment.
    pub annotation: Option<Expr>,
    pub value: Option<Expr>,
    /// What else it may hold: other branches' values, and those given under `global`.
    pub other_values: Vec<Expr>,
    pub docstring: Option<Docstring>,
    /// The text after `# sig:`.
    pub sig: Option<Comment>,
    /// For an instance attribute, the index in its class's scope of the method that assigns it.
    pub method: Option<u32>,
    /// The type that its value had on import. It counts only where inference falls short.
    pub observed: Option<Expr>,
    /// Made by `setattr` or `globals()`, of which an import tells more than the source does.
    pub is_unrolled: bool,
    /// Bound only by a `for`, a `with` or the like, so not meant for anyone else.
    pub is_scratch: bool,
}

impl Variable {
    pub(crate) fn values(&self) -> impl Iterator<Item = &Expr> {
        self.value.iter().chain(&self.other_values)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct TypeAlias {
    pub type_parameters: Vec<TypeParameter>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Docstring {
    /// The string's value, with its indentation.
    pub text: Name,
    /// The literal, quotes included.
    pub range: TextRange,
}

#[derive(Clone, Debug)]
pub(crate) struct Comment {
    pub text: Name,
    pub range: TextRange,
}
