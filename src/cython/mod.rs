//! Reads a Cython module, with its `.pxd` and what it includes, into the same model as a Python one.
//!
//! The module is translated into Python, which ruff parses, and what only C can reach is then hidden:
//!
//! ```text
//! lexer → tree → outline → symbols → translate → model::lower → adjust
//! ```
//!
//! Invariant: every file comes through the caller's reader, and nothing of Cython's is needed.

mod adjust;
mod constants;
mod declarators;
mod fault;
mod headers;
mod lexer;
mod library;
mod names;
mod outline;
mod source_map;
mod standard;
mod symbols;
mod tokens;
mod translate;
mod tree;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use self::fault::Fault;
pub(crate) use self::library::{Library, Origin};
use self::names::Names;
use self::outline::{Class, Form, Item, outline};
pub(crate) use self::source_map::SourceMap;
use self::translate::{Source, Translation, translate};
use self::tree::Tree;
use self::types::Directives;
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::boundary::{NESTING_TOO_DEEP, SYNTAX_ERROR, UNREADABLE_FILE};
use crate::model::{self, Module, SyntaxError};

pub(crate) struct Lowered {
    pub module: Module,
    pub map: SourceMap,
    pub warnings: Vec<Diagnostic>,
}

impl Library<'_> {
    /// Whether Cython gives a `.py` file's names another meaning than Python does.
    pub(crate) fn is_pure_mode(&self, origin: &Origin<'_>, as_python: &Module) -> bool {
        as_python.may_have_c_names || !matches!(self.file(&origin.path.with_extension("pxd")), Ok(None))
    }

    /// Lowers a `.pyx` file, or a `.py` file in pure-Python mode.
    pub(crate) fn lower(&self, origin: &Origin<'_>) -> Result<Lowered, Box<Diagnostic>> {
        self.try_lower(origin).map_err(|fault| fault.0)
    }

    fn try_lower(&self, origin: &Origin<'_>) -> Result<Lowered, Fault> {
        let Some(file) = self.unshared_file(origin.path)? else {
            let message = "this path cannot be read: it is a broken link, or was just deleted";
            let remedy = "make it readable, or add it to `exclude`";
            return Err(Fault(Box::new(Diagnostic::new(&UNREADABLE_FILE, origin.path, message, remedy))));
        };
        let pxd = match self.file(&origin.path.with_extension("pxd"))? {
            Some(pxd) => tree::build(&pxd, origin, self)?,
            None => Tree::default(),
        };
        let main = tree::build(&file, origin, self)?;
        let (declared, items) = (outline(&pxd.statements)?, outline(&main.statements)?);
        let mut table = origin.empty_table(true);
        table.add(&declared);
        table.add(&items);
        let names = Names::new(table, self, origin.import_root);
        let mut declared_classes = FxHashMap::default();
        collect_classes(&declared, &mut declared_classes);
        let source = Source {
            names: &names,
            directives: &Directives::read(&file.text[file.preamble()]),
            constants: &pxd.constants.clone().into_iter().chain(main.constants.clone()).collect(),
            declared: &declared,
            declared_classes,
            items: &items,
        };
        let (mut module, translation) = lower_translation(&source, origin)?;
        if let Some(fault) = names.fault.take() {
            return Err(fault);
        }
        adjust::adjust(&mut module, &translation);
        let warnings = [&pxd.warnings[..], &main.warnings].concat();
        Ok(Lowered { module, map: translation.output.map, warnings })
    }
}

fn collect_classes<'a>(items: &'a [Item<'a>], classes: &mut FxHashMap<&'a str, &'a Class<'a>>) {
    for item in items {
        match &item.form {
            Form::Class(class) => _ = classes.insert(class.name.text(0), class),
            Form::Compound(inner) => collect_classes(inner, classes),
            _ => {}
        }
    }
}

/// Where the whole does not parse, each body is tried alone, and those that fail are made blank.
fn lower_translation(source: &Source<'_>, origin: &Origin<'_>) -> Result<(Module, Translation), Fault> {
    let lower =
        |it: &Translation| model::lower(&it.output.text, origin.name.clone(), origin.is_package, false);
    let mut translation = translate(source, &FxHashSet::default())?;
    let mut lowered = lower(&translation);
    if lowered.as_ref().is_err_and(|error| !error.is_too_deep) {
        let is_refused = |index: &usize| {
            let body = &translation.output.text[translation.bodies[*index].clone()];
            !body.is_empty() && model::parse_module(&format!("def f():{body}\n")).is_err()
        };
        translation = translate(source, &(0..translation.bodies.len()).filter(is_refused).collect())?;
        lowered = lower(&translation);
    }
    match lowered {
        Ok(module) => Ok((module, translation)),
        Err(SyntaxError { message, range, is_too_deep }) => {
            let (code, remedy) = if is_too_deep {
                (&NESTING_TOO_DEEP, "split the statement")
            } else {
                (&SYNTAX_ERROR, "mend the syntax")
            };
            let remedy = format!("{remedy}, or add the module to `exclude`");
            let mut diagnostic = Diagnostic::new(code, origin.path, message, remedy).at(range);
            translation.output.map.relocate(&mut diagnostic);
            Err(Fault(Box::new(diagnostic)))
        }
    }
}
