//! Nests a file's lines into statements, pastes in what it includes, and drops the dead arms of each `IF`.

use std::ops::Range;
use std::sync::Arc;

use camino::Utf8Path;

use super::constants::{Constants, evaluate};
use super::fault::Fault;
use super::lexer::{File, Kind};
use super::library::{Library, Origin};
use super::tokens::Tokens;
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::boundary::FILE_TOO_LARGE;
use crate::diagnostics::codes::runtime::{INCLUDE_CYCLE, MISSING_INCLUDE};
use crate::limits::{CYTHON_NESTING, CYTHON_PASTED_MIB};

pub(super) struct Statement {
    file: Arc<File>,
    /// For a compound statement, its header without the colon.
    tokens: Range<usize>,
    /// The token after which its comment stands.
    last: usize,
    pub role: Role,
    pub body: Vec<Statement>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Simple,
    Compound,
    /// An arm of an `IF` that only the build decides, with the keyword that Python would give it.
    Arm(&'static str),
    MissingInclude,
}

impl Statement {
    fn new(tokens: Tokens<'_>, role: Role, body: Vec<Self>) -> Self {
        let indices = tokens.indices();
        let last = if role == Role::Simple { indices.end.saturating_sub(1) } else { indices.end };
        Self { file: tokens.file.clone(), tokens: indices, last, role, body }
    }

    pub(super) fn tokens(&self) -> Tokens<'_> {
        Tokens::new(&self.file, self.tokens.clone())
    }

    pub(super) fn last_token(&self) -> Tokens<'_> {
        Tokens::new(&self.file, self.last..(self.last + 1).min(self.file.tokens.len()))
    }

    pub(super) fn is_docstring(&self) -> bool {
        let tokens = self.tokens();
        self.role == Role::Simple && (0..tokens.len()).all(|index| tokens.has_kind(index, Kind::Text))
    }
}

#[derive(Default)]
pub(super) struct Tree {
    pub statements: Vec<Statement>,
    pub constants: Constants,
    pub warnings: Vec<Diagnostic>,
}

pub(super) fn build(file: &Arc<File>, origin: &Origin<'_>, library: &Library<'_>) -> Result<Tree, Fault> {
    let mut builder = Builder { library, origin, tree: Tree::default(), open_files: Vec::new(), pasted: 0 };
    let mut statements = Vec::new();
    builder.paste(file, 0, &mut statements)?;
    Ok(Tree { statements, ..builder.tree })
}

struct Builder<'a> {
    library: &'a Library<'a>,
    origin: &'a Origin<'a>,
    tree: Tree,
    open_files: Vec<Arc<File>>,
    pasted: usize,
}

#[derive(Clone, Copy)]
struct Place {
    depth: usize,
    /// In a `cdef extern` or `cdef:` block, where `enum` and its like are keywords.
    is_c: bool,
    /// In an arm that is not compiled, whose includes need not exist.
    is_dead: bool,
    /// In an arm that only the build decides.
    is_uncertain: bool,
}

/// How far an `IF` has come.
#[derive(Clone, Copy, PartialEq)]
enum Chain {
    NoArmYet,
    Undecided,
    Decided,
}

impl Builder<'_> {
    fn paste(&mut self, file: &Arc<File>, depth: usize, into: &mut Vec<Statement>) -> Result<(), Fault> {
        self.paste_at(file, Place { depth, is_c: false, is_dead: false, is_uncertain: false }, into)
    }

    fn paste_at(&mut self, file: &Arc<File>, place: Place, into: &mut Vec<Statement>) -> Result<(), Fault> {
        self.open_files.push(file.clone());
        self.block(file, &mut 0, 0, place, into)?;
        self.open_files.pop();
        Ok(())
    }

    fn block(
        &mut self,
        file: &Arc<File>,
        next: &mut usize,
        indent: usize,
        place: Place,
        into: &mut Vec<Statement>,
    ) -> Result<(), Fault> {
        let mut chain = Chain::Decided;
        while let Some(line) = file.lines.get(*next).filter(|line| line.indent >= indent) {
            let tokens = Tokens::new(file, line.tokens.clone());
            if line.indent > indent {
                return Err(tokens.fault("this line's indentation matches no block"));
            }
            if place.depth > CYTHON_NESTING {
                return Err(Fault::too_deep(file, tokens.range(), "blocks and includes", CYTHON_NESTING));
            }
            *next += 1;
            let Some(colon) = header_colon(tokens, place.is_c) else {
                self.simple(tokens, place, into)?;
                continue;
            };
            let header = tokens.before(colon);
            let mut inner = Place { depth: place.depth + 1, ..place };
            let role = match header.text(0) {
                "IF" | "ELIF" | "ELSE" if !file.is_python => self.arm(header, &mut chain, &mut inner),
                first => {
                    inner.is_c = first == "cdef" && (header.is(1, "extern") || header.len() <= 2);
                    Some(Role::Compound)
                }
            };
            let mut body = Vec::new();
            let suite = tokens.from(colon + 1);
            match file.lines.get(*next).filter(|line| line.indent > indent) {
                _ if !suite.is_empty() => self.simple(suite, inner, &mut body)?,
                Some(first) => self.block(file, next, first.indent, inner, &mut body)?,
                None => return Err(tokens.from(colon).fault("an indented block must follow this colon")),
            }
            match role {
                _ if inner.is_dead => {}
                Some(role) => {
                    let last = if suite.is_empty() { header.indices().end } else { line.tokens.end - 1 };
                    into.push(Statement { last, ..Statement::new(header, role, body) });
                }
                None => into.append(&mut body),
            }
        }
        Ok(())
    }

    /// `None` for an arm that is known to be compiled, or not to be.
    fn arm(&self, header: Tokens<'_>, chain: &mut Chain, inner: &mut Place) -> Option<Role> {
        if header.is(0, "IF") {
            *chain = Chain::NoArmYet;
        }
        let condition = || evaluate(header.from(1), &self.tree.constants)?.truth();
        let holds = match *chain {
            Chain::Decided => Some(false),
            _ if header.is(0, "ELSE") => Some(true),
            _ => condition(),
        };
        let keyword = match (holds, *chain) {
            (Some(false), _) => {
                inner.is_dead = true;
                return None;
            }
            (Some(true), Chain::NoArmYet) => None,
            (Some(true), _) => Some("else"),
            (None, Chain::NoArmYet) => Some("if"),
            (None, _) => Some("elif"),
        };
        *chain = if holds.is_some() { Chain::Decided } else { Chain::Undecided };
        inner.is_uncertain |= keyword.is_some();
        keyword.map(Role::Arm)
    }

    fn simple(&mut self, line: Tokens<'_>, place: Place, into: &mut Vec<Statement>) -> Result<(), Fault> {
        for tokens in line.split(";").filter(|it| !it.is_empty() && !place.is_dead) {
            match tokens.text(0) {
                "include" if tokens.len() == 2 && tokens.has_kind(1, Kind::Text) => {
                    self.include(tokens, place, into)?;
                }
                "DEF" if tokens.is_identifier(1) && tokens.is(2, "=") => {
                    let value =
                        evaluate(tokens.from(3), &self.tree.constants).filter(|_| !place.is_uncertain);
                    self.tree.constants.insert(tokens.text(1).to_owned(), value);
                }
                _ => into.push(Statement::new(tokens, Role::Simple, Vec::new())),
            }
        }
        Ok(())
    }

    fn include(&mut self, tokens: Tokens<'_>, place: Place, into: &mut Vec<Statement>) -> Result<(), Fault> {
        let name = tokens.string(1).unwrap_or_default();
        let Some(file) = self.library.included_file(Utf8Path::new(name), tokens.file, self.origin)? else {
            let message =
                format!("the included file `{name}` is not in the repository, so its names are unknown");
            let remedy = "declare its names by hand in the stub, or commit the file";
            let warning = Diagnostic::new(&MISSING_INCLUDE, &tokens.file.path, message, remedy);
            self.tree.warnings.push(warning.at(tokens.range()));
            into.push(Statement::new(tokens.before(1), Role::MissingInclude, Vec::new()));
            return Ok(());
        };
        let fault =
            |code, message, remedy| Err(Fault::new(code, tokens.file, tokens.range(), message, remedy));
        if self.open_files.iter().any(|open| open.path == file.path) {
            return fault(
                &INCLUDE_CYCLE,
                format!("`{name}` includes itself through this line"),
                "break the cycle",
            );
        }
        // Even an empty file costs something to look for.
        self.pasted += file.text.len().max(1024);
        if self.pasted > CYTHON_PASTED_MIB << 20 {
            let message = format!("this module includes more than the limit of {CYTHON_PASTED_MIB} MiB");
            return fault(&FILE_TOO_LARGE, message, "include less");
        }
        self.paste_at(&file, Place { depth: place.depth + 1, ..place }, into)
    }
}

/// The colon that ends a compound statement's header.
fn header_colon(line: Tokens<'_>, is_c: bool) -> Option<usize> {
    let last = line.len() - 1;
    if line.is(last, ":") && last > 0 {
        return Some(last);
    }
    let is_cython = !line.file.is_python;
    let has_suite = match line.text(0) {
        "def" | "class" | "if" | "elif" | "else" | "for" | "while" | "try" | "except" | "finally"
        | "with" | "async" => true,
        "cdef" | "cpdef" | "ctypedef" | "IF" | "ELIF" | "ELSE" => is_cython,
        _ => is_c,
    };
    has_suite.then(|| line.find(":"))?.filter(|&colon| colon > 0)
}
