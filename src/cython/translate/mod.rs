//! Writes the Python that has a Cython module's interface, and as much of its bodies as tells types.
//!
//! What only C can reach is written too, for inference to read, and is hidden once it is lowered.

mod bodies;
mod classes;
mod expressions;
mod functions;
mod mentions;
mod methods;
mod nones;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use self::mentions::Mentions;
pub(super) use self::mentions::PLACEHOLDER;
use super::constants::{Constant, Constants, evaluate};
use super::declarators::{CType, Variable};
use super::fault::Fault;
use super::names::Names;
use super::outline::{Class, Form, Item};
use super::source_map::Output;
use super::symbols::enum_members;
use super::tokens::Tokens;
use super::tree::{Role, Statement};
use super::types::{Converted, Converter, Direction, Directives};
use crate::model::{Expr, Known, Name, Ref};

/// A call of a name that nothing binds, so inference learns nothing from it.
const UNKNOWN: &str = "_cy_unknown";

pub(super) struct Source<'a> {
    pub names: &'a Names<'a>,
    pub directives: &'a Directives,
    pub constants: &'a Constants,
    /// What the module's own `.pxd` has.
    pub declared: &'a [Item<'a>],
    pub declared_classes: FxHashMap<&'a str, &'a Class<'a>>,
    pub items: &'a [Item<'a>],
}

#[derive(Default)]
pub(super) struct Translation {
    pub output: Output,
    /// Where in the text the body of each outermost function lies.
    pub bodies: Vec<Range<usize>>,
    /// Python text that declares the C functions and variables that the module only uses.
    pub externals: String,
    /// Names in the text that stand for a name of another module.
    pub references: Vec<(Name, Ref)>,
    pub classes: FxHashMap<String, ClassNotes>,
    /// It includes a file that is missing.
    pub is_open: bool,
    pub hidden: FxHashSet<String>,
}

/// What the Python text cannot say of a class.
#[derive(Default)]
pub(super) struct ClassNotes {
    pub hidden: Vec<String>,
    /// Fields whose type is left to the assignments in its methods, each with whether it may be `None`.
    pub inferred_fields: Vec<(String, bool)>,
    /// For an extension type, the attributes that an assignment does not declare.
    pub fixed_attributes: Option<FixedAttributes>,
    pub is_open: bool,
}

pub(super) enum FixedAttributes {
    /// Instances have no `__dict__`.
    All,
    Fields(FxHashSet<String>),
}

/// `blank` has the indices of the bodies that are not to be translated.
pub(super) fn translate(source: &Source<'_>, blank: &FxHashSet<usize>) -> Result<Translation, Fault> {
    let (done, mentions) = Default::default();
    let mut translator = Translator { source, blank, done, mentions, function_depth: 0 };
    let (docstring, items) = split_docstring(source.items);
    if let Some(first) = source.items.first() {
        let file = first.statement.tokens().file;
        translator.done.output.comments(file, file.preamble());
    }
    docstring.into_iter().for_each(|it| translator.statement(it));
    translator.module_items(source.declared, true)?;
    translator.module_items(items, false)?;
    translator.done.output.write("\n");
    Ok(translator.done)
}

fn split_docstring<'i, 'a>(items: &'i [Item<'a>]) -> (Option<&'a Statement>, &'i [Item<'a>]) {
    match items.split_first() {
        Some((first, rest)) if first.statement.is_docstring() => (Some(first.statement), rest),
        _ => (None, items),
    }
}

struct Translator<'a> {
    source: &'a Source<'a>,
    blank: &'a FxHashSet<usize>,
    done: Translation,
    mentions: Mentions,
    function_depth: usize,
}

impl<'a> Translator<'a> {
    fn write(&mut self, text: &str) {
        self.done.output.write(text);
    }

    fn line(&mut self, place: Tokens<'_>, text: &str) {
        self.done.output.line(place);
        self.write(text);
    }

    fn copy(&mut self, tokens: Tokens<'_>) {
        self.done.output.copy(tokens);
    }

    fn comment_of(&mut self, statement: &Statement) {
        let last = statement.last_token();
        self.done.output.comments(last.file, last.gap());
    }

    /// Ends a header, and writes its block, which may well turn out empty.
    fn block(
        &mut self,
        header: &Statement,
        contents: impl FnOnce(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.write(":");
        self.comment_of(header);
        self.done.output.depth += 1;
        let start = self.done.output.text.len();
        contents(self)?;
        if self.done.output.text.len() == start {
            self.line(header.tokens(), "pass");
        }
        self.done.output.depth -= 1;
        Ok(())
    }

    fn converter(&self, direction: Direction) -> Converter<'a> {
        Converter { names: self.source.names, directives: self.source.directives, direction }
    }

    fn convert(&self, ty: &CType, direction: Direction) -> Converted {
        self.converter(direction).convert(ty, &self.source.names.own)
    }

    /// The type of a variable or field. `None` leaves it to inference, which must not guess at a C value.
    fn stored_type(&self, ty: &CType, may_be_none: bool) -> Option<Expr> {
        match self.convert(ty, Direction::Got) {
            Converted::Object => None,
            Converted::Instance(ty) | Converted::Unread(ty) if may_be_none => {
                Some(Expr::union([ty, Expr::None]))
            }
            other => Some(other.known().unwrap_or_else(|| Known::Incomplete.expr())),
        }
    }

    /// The classes of a `.pxd` are written where the module defines them.
    fn module_items(&mut self, items: &[Item<'_>], is_pxd: bool) -> Result<(), Fault> {
        for Item { statement, form } in items {
            match form {
                Form::Python if statement.role == Role::MissingInclude => self.done.is_open = true,
                Form::Python => self.statement(statement),
                Form::Compound(inner) => {
                    self.compound_header(statement);
                    self.block(statement, |this| this.module_items(inner, is_pxd))?;
                }
                Form::Function(function) => self.module_function(statement, function)?,
                Form::Class(_) if is_pxd => {}
                Form::Class(class) => self.class(statement, class)?,
                Form::Property(_) => {
                    return Err(statement.tokens().fault("a property must stand in a class"));
                }
                Form::Variables(_, variables) => {
                    // One that is given no value here is declared if it is used.
                    let given = variables.iter().filter(|it| it.value.is_some());
                    given.for_each(|it| self.variable(it, false));
                    self.done.hidden.extend(variables.iter().map(|it| it.name.joined()));
                }
                &Form::Enum { name, is_visible: true, is_extern } => {
                    self.enumeration(statement, name, is_extern)?
                }
                Form::Enum { .. } | Form::Type(..) | Form::Cimports(_) => {}
            }
        }
        Ok(())
    }

    fn variable(&mut self, variable: &Variable<'_>, may_be_none: bool) {
        let ty = self.stored_type(&variable.ty, may_be_none);
        if ty.is_none() && variable.value.is_none() {
            return;
        }
        self.line(variable.name, "");
        self.copy(variable.name);
        self.annotate(": ", ty);
        if let Some(value) = variable.value {
            self.write(" = (");
            self.expression(value);
            self.write(")");
        }
    }

    fn annotate(&mut self, mark: &str, ty: Option<Expr>) {
        if let Some(ty) = ty {
            let text = self.spell(ty);
            self.write(mark);
            self.write(&text);
        }
    }

    fn enumeration(&mut self, statement: &Statement, name: Tokens<'_>, is_extern: bool) -> Result<(), Fault> {
        let members = enum_members(statement);
        if name.is_empty() {
            for (member, _) in members {
                self.line(member, "");
                self.copy(member);
                self.annotate(": ", Some(Known::Int.expr()));
            }
            return Ok(());
        }
        self.line(name, "class ");
        self.copy(name);
        self.annotate("(", Some(Known::IntEnum.expr()));
        self.write(")");
        self.block(statement, |this| {
            statement
                .body
                .first()
                .filter(|it| it.is_docstring())
                .into_iter()
                .for_each(|it| this.statement(it));
            let mut known = this.source.constants.clone();
            let mut next = Some(0);
            for (member, value) in members {
                // The values of an extern enum are the header's, whatever stands here.
                let value = match value.map(|it| evaluate(it, &known)) {
                    _ if is_extern => None,
                    Some(Some(Constant::Int(value))) => Some(value),
                    Some(_) => None,
                    None => next,
                };
                next = value.and_then(|it| it.checked_add(1));
                known.insert(member.joined(), value.map(Constant::Int));
                this.line(member, "");
                this.copy(member);
                this.write(&value.map_or_else(|| format!(" = {UNKNOWN}()"), |value| format!(" = {value}")));
            }
            Ok(())
        })
    }

    fn compound_header(&mut self, statement: &Statement) {
        let tokens = statement.tokens();
        let Role::Arm(keyword) = statement.role else {
            self.line(tokens, "");
            return self.python_header(tokens);
        };
        let platform = match tokens.string(3).filter(|_| tokens.len() == 4 && tokens.is(1, "UNAME_SYSNAME")) {
            Some("Windows") => Some("win32"),
            Some("Darwin") => Some("darwin"),
            Some("Linux") => Some("linux"),
            _ => None,
        };
        if keyword == "if" {
            self.line(tokens, "if False: import sys as _cy_sys");
        }
        let test = match (platform, tokens.text(2)) {
            _ if keyword == "else" => String::new(),
            (Some(platform), operator @ ("==" | "!=")) => {
                format!(" _cy_sys.platform {operator} '{platform}'")
            }
            _ => format!(" {UNKNOWN}()"),
        };
        self.line(tokens, &format!("{keyword}{test}"));
    }
}
