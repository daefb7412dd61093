//! Turns a file's text into a [`Module`].

mod assignment;
mod body;
mod calls;
mod comments;
mod condition;
mod expression;
mod facade;
mod flow;
mod function;
mod imports;
mod late_names;
mod locals;
mod openness;
mod parameter_uses;
mod scope;
mod statement;
mod unrolling;

use ruff_python_ast as ast;
use ruff_text_size::Ranged;
use rustc_hash::FxHashMap;

pub(crate) use self::calls::{calls_in_examples, is_test};
use self::comments::Comments;
use self::condition::Test;
pub(crate) use self::condition::fixed_flag;
use self::expression::Expressions;
pub(crate) use self::expression::parse_annotation;
use self::openness::Openings;
use self::scope::ScopeBuilder;
use super::{AllOperation, Docstring, Expr, Module, ModuleName, Name, Opening, SyntaxError, parse_module};

/// Parses and lowers one file. `text` has `\n` line ends.
pub(crate) fn lower(
    text: &str,
    name: ModuleName,
    is_package: bool,
    is_stub: bool,
) -> Result<Module, SyntaxError> {
    Ok(lower_parsed(text, &parse_module(text)?, name, is_package, is_stub))
}

/// Lowers a file that [`parse_module`] has read.
pub(crate) fn lower_parsed(
    text: &str,
    parsed: &ruff_python_parser::Parsed<ast::ModModule>,
    name: ModuleName,
    is_package: bool,
    is_stub: bool,
) -> Module {
    let found = if is_stub { Openings::default() } else { openness::find(text, parsed.suite()) };
    let mut lowerer = Lowerer {
        text,
        comments: Comments::collect(text, parsed.tokens()),
        module: Module {
            traces: found.traces,
            stored_attributes: found.stored,
            ..Module::empty(name, is_package, is_stub)
        },
        open_classes: found.classes,
        meanings: FxHashMap::default(),
        name_lists: FxHashMap::default(),
        global_values: Vec::new(),
        changes_globals: false,
        has_named_expressions: !is_stub && text.contains(":="),
    };
    let mut scope = ScopeBuilder::for_module();
    lowerer.block(parsed.suite(), &mut scope);
    for (name, value) in std::mem::take(&mut lowerer.global_values) {
        scope.add_late_value(name, value);
    }
    scope.opening = found.module.or(lowerer.changes_globals.then_some(Opening::Namespace));
    if found.module == Some(Opening::GrownAll) {
        lowerer.edit_all(
            AllOperation::Extend,
            Expr::Unknown,
            lowerer.module.all.first().map(|it| it.range).unwrap_or_default(),
            &scope,
        );
    }

    let mut module = lowerer.module;
    module.scope = scope.finish().0;
    module.function_attributes.sort_by(|first, second| first.0.cmp(&second.0));
    if !is_stub {
        module.source = super::Source::holding(text);
        module.traces.reads = openness::attribute_reads(text, parsed.tokens(), &module.scope);
    }
    module.docstring = docstring(parsed.suite().first());
    module.sig_aliases = lowerer.comments.sig_aliases;
    module.plain_imports.sort();
    module.plain_imports.dedup();
    module.stored_attributes.sort();
    module.stored_attributes.dedup();
    facade::mark_reexports(&mut module, parsed.suite());
    module.calls = calls::in_module(&module, parsed.suite());
    module
}

struct Lowerer<'a> {
    text: &'a str,
    comments: Comments<'a>,
    module: Module,
    open_classes: FxHashMap<Name, Opening>,
    /// The names so far that decide how a branch is read.
    meanings: FxHashMap<Name, Meaning>,
    /// The module's constants so far that may list the names of attributes.
    name_lists: FxHashMap<Name, Expr>,
    /// What functions assign under `global`.
    global_values: Vec<(Name, Expr)>,
    changes_globals: bool,
    has_named_expressions: bool,
}

#[derive(Clone)]
enum Meaning {
    Sys,
    VersionInfo,
    Platform,
    Os,
    OsName,
    /// The module `platform`, its function `system`, and what that gives.
    PlatformModule,
    SystemFunction,
    System,
    /// `TYPE_CHECKING`, or a flag such as `WINDOWS = sys.platform == "win32"`.
    Flag(Test),
}

impl<'a> Lowerer<'a> {
    fn expressions(&self) -> Expressions<'a> {
        Expressions::whole(self.text)
    }

    fn annotation(&self, node: &ast::Expr) -> Expr {
        self.module.as_type(self.expressions().lower(node))
    }
}

pub(super) fn lower_expression(text: &str, node: &ast::Expr) -> Expr {
    Expressions::whole(text).lower(node)
}

fn docstring(statement: Option<&ast::Stmt>) -> Option<Docstring> {
    let literal = statement?.as_expr_stmt()?.value.as_string_literal_expr()?;
    Some(Docstring { text: Name::new(literal.value.to_str()), range: literal.range() })
}
