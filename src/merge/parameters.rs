//! A signature's parameters with their kinds.

use ruff_python_ast::{self as ast, AnyParameterRef};

use crate::model::ParameterKind;

pub(super) fn kinds(list: &ast::Parameters) -> Vec<(AnyParameterRef<'_>, ParameterKind)> {
    let counts = [
        (ParameterKind::PositionalOnly, list.posonlyargs.len()),
        (ParameterKind::Ordinary, list.args.len()),
        (ParameterKind::Args, usize::from(list.vararg.is_some())),
        (ParameterKind::KeywordOnly, list.kwonlyargs.len()),
        (ParameterKind::Kwargs, usize::from(list.kwarg.is_some())),
    ];
    list.iter().zip(counts.into_iter().flat_map(|(kind, count)| std::iter::repeat_n(kind, count))).collect()
}
