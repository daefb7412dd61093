//! Parses a function's header, and a `cimport`.

use super::declarators::{CType, Declarator, Parameter, parameters};
use super::fault::Fault;
use super::tokens::Tokens;
use super::tree::{Role, Statement};

pub(super) struct Header<'a> {
    pub is_async: bool,
    pub name: Tokens<'a>,
    /// With their brackets.
    pub type_parameters: Tokens<'a>,
    pub parameters: Vec<Parameter<'a>>,
    pub returns: CType,
    /// What follows `->`.
    pub annotation: Option<Tokens<'a>>,
}

impl<'a> Header<'a> {
    /// `None` for any statement but a `def`.
    pub(super) fn of_def(statement: &'a Statement) -> Result<Option<Self>, Fault> {
        let is_async = statement.tokens().is(0, "async");
        let tokens = statement.tokens().from(usize::from(is_async));
        if !tokens.is(0, "def") {
            return Ok(None);
        }
        let open = if tokens.is(2, "[") { tokens.after(2) } else { 2 };
        if !tokens.is_identifier(1) {
            return Err(tokens.from(1).fault("a name must stand here"));
        }
        if !tokens.is(open, "(") {
            return Err(tokens.from(open).fault("a function's parameters must stand here"));
        }
        let parameters = parameters(tokens.inside(open))?;
        if let Some(nameless) = parameters.iter().find(|it| it.name.is_empty()) {
            return Err(nameless.whole.fault("this parameter has no name"));
        }
        let annotation = return_annotation(tokens.from(tokens.after(open)))?;
        if statement.role != Role::Compound {
            return Err(tokens.from(tokens.len()).fault("a colon must stand here"));
        }
        let (name, type_parameters) = (tokens.one(1), tokens.slice(2, open));
        Ok(Some(Self { is_async, name, type_parameters, parameters, returns: CType::Object, annotation }))
    }

    pub(super) fn of_c_function(declarator: Declarator<'a>) -> Result<Self, Fault> {
        let name = declarator.name;
        let mut parameters = parameters(declarator.parameters.unwrap_or(name.before(0)))?;
        parameters.retain(|it| it.whole.joined() != "void");
        let annotation = return_annotation(declarator.rest)?;
        Ok(Self {
            is_async: false,
            name,
            type_parameters: name.before(0),
            parameters,
            returns: declarator.ty,
            annotation,
        })
    }
}

/// Passes over `except -1`, `nogil` and their like, which change nothing that a stub says.
fn return_annotation(tail: Tokens<'_>) -> Result<Option<Tokens<'_>>, Fault> {
    let is_clause = |word: &str| matches!(word, "except" | "noexcept" | "nogil" | "with" | "const");
    let (clauses, annotation) = tail.split_once("->");
    if !clauses.is_empty() && !is_clause(clauses.text(0)) {
        return Err(clauses.fault("a colon must stand here"));
    }
    let Some(annotation) = annotation else { return Ok(None) };
    let end = annotation
        .outer()
        .find(|&at| is_clause(annotation.text(at)) && (at == 0 || !annotation.is(at - 1, ".")));
    let annotation = annotation.before(end.unwrap_or(annotation.len()));
    if annotation.is_empty() {
        Err(annotation.fault("a type must follow here"))
    } else {
        Ok(Some(annotation))
    }
}

/// `cimport module as local`, or `from module cimport name as local`.
pub(super) struct Cimport {
    /// With the dots of a relative import.
    pub module: String,
    /// `*` stands for every name.
    pub name: Option<String>,
    pub local: String,
}

/// `None` for a statement that binds names in Python. `import cython` binds none.
pub(super) fn cimports(tokens: Tokens<'_>) -> Result<Option<Vec<Cimport>>, Fault> {
    let is_from = tokens.is(0, "from");
    let is_keyword =
        |&at: &usize| tokens.is(at, "import") || (tokens.is(at, "cimport") && !tokens.file.is_python);
    let Some(keyword) = (0..if is_from { tokens.len() } else { 1 }).find(is_keyword) else { return Ok(None) };
    let list = tokens.from(keyword + 1);
    let list = if list.is(0, "(") { list.inside(0) } else { list };
    let is_cython =
        if is_from { tokens.is(1, "cython") } else { list.split(",").all(|it| it.is(0, "cython")) };
    if tokens.is(keyword, "import") && !is_cython {
        return Ok(None);
    }
    let absolute =
        |module: String| module.strip_prefix("cython.cimports.").map(str::to_owned).unwrap_or(module);
    let source = tokens.slice(1, keyword).joined();
    let mut imports = Vec::new();
    for entry in list.split(",") {
        // Old versions let the kind stand before the name.
        let entry = entry.from(usize::from(
            matches!(entry.text(0), "struct" | "union" | "class") && entry.is_identifier(1),
        ));
        let (path, alias) = entry.split_once("as");
        if (path.dotted_length() != path.len() || path.is_empty()) && !path.is(0, "*") {
            return Err(path.fault("a name must stand here"));
        }
        let local = alias.unwrap_or(path).text(0).to_owned();
        imports.push(match (is_from, alias) {
            (true, _) if source == "cython.cimports" => Cimport { module: path.joined(), name: None, local },
            (true, _) => Cimport { module: absolute(source.clone()), name: Some(path.joined()), local },
            (false, Some(_)) => Cimport { module: absolute(path.joined()), name: None, local },
            (false, None) => Cimport { module: local.clone(), name: None, local },
        });
    }
    Ok(Some(imports))
}
