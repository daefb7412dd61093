//! Lowers a `def`: its signature, with the types that comments give it.

use ruff_python_ast as ast;
use ruff_text_size::{Ranged, TextRange};

use super::expression::parse_value;
use super::scope::ScopeBuilder;
use super::{Lowerer, docstring};
use crate::model::{Declaration, Expr, Function, Kind, Name, Parameter, ParameterKind, TypeParameter};

impl Lowerer<'_> {
    pub(super) fn declaration(
        &self,
        name: &Name,
        name_range: TextRange,
        kind: Kind,
        range: TextRange,
        header: TextRange,
    ) -> Declaration {
        Declaration {
            range,
            name_range,
            type_ignore: self.comments.type_ignore(header),
            ..Declaration::new(name.clone(), kind)
        }
    }

    pub(super) fn decorators(&self, decorators: &[ast::Decorator]) -> Vec<Expr> {
        decorators.iter().map(|it| self.expressions().lower(&it.expression)).collect()
    }

    pub(super) fn type_parameters(&self, list: Option<&ast::TypeParams>) -> Vec<TypeParameter> {
        let lower = |node: &ast::TypeParam| {
            let (stars, bound) = match node {
                ast::TypeParam::TypeVar(it) => ("", it.bound.as_deref()),
                ast::TypeParam::TypeVarTuple(_) => ("*", None),
                ast::TypeParam::ParamSpec(_) => ("**", None),
            };
            TypeParameter {
                name: node.name().id.clone(),
                stars,
                bound: bound.map(|it| self.annotation(it)),
                default: node.default().map(|it| self.annotation(it)),
            }
        };
        list.map_or_else(Vec::new, |list| list.type_params.iter().map(lower).collect())
    }

    pub(super) fn function(&mut self, node: &ast::StmtFunctionDef, scope: &mut ScopeBuilder) {
        let mut function = Function {
            decorators: self.decorators(&node.decorator_list),
            is_async: node.is_async,
            type_parameters: self.type_parameters(node.type_params.as_deref()),
            parameters: self.parameters(&node.parameters),
            returns: node.returns.as_deref().map(|it| self.annotation(it)),
            docstring: docstring(node.body.first()),
            ..Function::default()
        };
        let header =
            TextRange::new(node.start(), node.returns.as_ref().map_or(node.parameters.end(), |it| it.end()));
        function.is_ignored_at_decorator = !node.decorator_list.is_empty()
            && self.comments.type_ignore(header).is_some()
            && self.comments.type_ignore(TextRange::new(node.name.start(), header.end())).is_none();
        self.apply_type_comments(node, header, &mut function, !scope.is_module);
        let attributes = if self.module.is_stub { Vec::new() } else { self.body(node, &mut function, scope) };
        let declaration = self.declaration(
            &node.name.id,
            node.name.range(),
            Kind::Function(Box::new(function)),
            node.range(),
            header,
        );
        scope.define_method(declaration, attributes);
    }

    fn parameters(&self, list: &ast::Parameters) -> Vec<Parameter> {
        let lower = |node: &ast::Parameter, kind, default: Option<&ast::Expr>, range| Parameter {
            name: node.name.id.clone(),
            kind,
            annotation: node.annotation.as_deref().map(|it| self.annotation(it)),
            default: default.map(|it| self.expressions().lower(it)),
            range,
        };
        let named = |it: &ast::ParameterWithDefault, kind| {
            lower(&it.parameter, kind, it.default.as_deref(), it.range())
        };
        let mut parameters = Vec::with_capacity(list.len());
        parameters.extend(list.posonlyargs.iter().map(|it| named(it, ParameterKind::PositionalOnly)));
        parameters.extend(list.args.iter().map(|it| named(it, ParameterKind::Ordinary)));
        parameters.extend(list.vararg.iter().map(|it| lower(it, ParameterKind::Args, None, it.range())));
        parameters.extend(list.kwonlyargs.iter().map(|it| named(it, ParameterKind::KeywordOnly)));
        parameters.extend(list.kwarg.iter().map(|it| lower(it, ParameterKind::Kwargs, None, it.range())));
        parameters
    }

    fn apply_type_comments(
        &self,
        node: &ast::StmtFunctionDef,
        header: TextRange,
        function: &mut Function,
        is_method: bool,
    ) {
        let body_start = node.body.first().map_or(node.end(), Ranged::start);
        if self.comments.types(node.parameters.start(), body_start).next().is_none() {
            return;
        }
        let as_type = |text: &str| parse_value(text).map(|value| self.module.as_type(value));
        let mut next_start = node.parameters.end();
        for parameter in function.parameters.iter_mut().rev() {
            if parameter.annotation.is_none() {
                parameter.annotation =
                    self.comments.types(parameter.range.end(), next_start).next().and_then(as_type);
                function.has_type_comment |= parameter.annotation.is_some();
            }
            next_start = parameter.range.start();
        }

        let Some((inputs, output)) =
            self.comments.types(header.end(), body_start).find_map(|text| text.rsplit_once("->"))
        else {
            return;
        };
        function.returns = function.returns.take().or_else(|| as_type(output));
        function.has_type_comment = true;
        // As a list, one type needs no comma, and `**T` must lose its stars to parse.
        let inputs = inputs
            .trim()
            .strip_prefix('(')
            .and_then(|it| it.strip_suffix(')'))
            .map(|it| format!("[{}]", it.replace("**", "*")));
        let Some(Expr::List(types)) = inputs.as_deref().and_then(as_type) else { return };
        let skipped = function.parameters.len().wrapping_sub(types.len());
        if types != [Expr::Ellipsis] && skipped <= usize::from(is_method) {
            for (parameter, annotation) in function.parameters.iter_mut().skip(skipped).zip(types) {
                parameter.annotation.get_or_insert(match annotation {
                    Expr::Starred(inner) => *inner,
                    other => other,
                });
            }
        }
    }
}
