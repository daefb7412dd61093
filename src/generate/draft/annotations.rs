//! Writes types into the stub, in the configured style.

use super::Draft;
use super::context::Context;
use crate::config::UnionStyle;
use crate::diagnostics::codes::generate::INVALID_ANNOTATION;
use crate::model::{Expr, Known, TypeParameter};

impl<'p> Draft<'p> {
    /// A type as the stub spells it. `None` if it is no type, or says nothing.
    pub(super) fn annotation(&mut self, context: Context<'p>, ty: &Expr) -> Option<Expr> {
        match ty {
            Expr::None => Some(Expr::None),
            _ if ty.is_dotted_name() => self.dotted_name(context, ty),
            Expr::Starred(inner) => Some(Expr::Starred(Box::new(self.annotation(context, inner)?))),
            Expr::Union(members) => self.union(context, members),
            Expr::Subscript(head, arguments) if head.is_dotted_name() => {
                self.subscript(context, head, arguments)
            }
            // An alias may be given its arguments in a second step.
            Expr::Subscript(head, arguments) if matches!(**head, Expr::Subscript(..)) => {
                Some(self.annotation(context, head)?.of(self.arguments(context, arguments)))
            }
            _ => {
                if let Some(symbol) = context.symbol.filter(|_| context.is_written) {
                    let shown: String = ty.to_string().chars().take(60).collect();
                    let diagnostic = self.diagnostic(
                        &INVALID_ANNOTATION,
                        symbol.declaration.name_range,
                        format!("`{shown}` is not a type, so the stub leaves it blank"),
                        "write a type there",
                    );
                    self.diagnostics.push(diagnostic.symbol(symbol.path()));
                }
                None
            }
        }
    }

    /// As [`Self::annotation`], for a place that cannot be left empty.
    pub(super) fn annotation_or_blank(&mut self, context: Context<'p>, ty: Option<&Expr>) -> Expr {
        ty.and_then(|ty| self.annotation(context, ty))
            .unwrap_or_else(|| self.own(context, &Expr::incomplete()))
    }

    fn subscript(&mut self, context: Context<'p>, head: &Expr, arguments: &[Expr]) -> Option<Expr> {
        let arguments = match (self.infer.known(self.top(), head), arguments) {
            (Some(Known::Optional | Known::Union), [_, ..]) => {
                let mut members = Vec::new();
                self.flatten(&head.clone().of(arguments.to_vec()), &mut members);
                return self.union(context, &members);
            }
            (Some(Known::Literal), _) => {
                let is_valid =
                    |it: &Expr| matches!(it, Expr::Subscript(..)) || super::values::is_printable(it);
                arguments.iter().all(is_valid).then_some(())?;
                arguments.iter().map(|it| self.value(context, it)).collect::<Option<_>>()?
            }
            (Some(Known::Annotated), [ty, metadata @ ..]) => {
                let ty = self.annotation(context, ty)?;
                let printable = metadata.iter().filter(|it| super::values::is_printable(it));
                let metadata: Vec<_> = printable.filter_map(|it| self.value(context.quiet(), it)).collect();
                if metadata.is_empty() {
                    return Some(ty);
                }
                std::iter::once(ty).chain(metadata).collect()
            }
            _ if self.infer.is_subscripted_at_run_time_only(context.site, head) => {
                return self.dotted_name(context, head);
            }
            _ => {
                let head = self.dotted_name(context, head)?;
                return Some(head.of(self.arguments(context, arguments)));
            }
        };
        Some(self.dotted_name(context, head)?.of(arguments))
    }

    pub(super) fn arguments(&mut self, context: Context<'p>, arguments: &[Expr]) -> Vec<Expr> {
        let argument = |it: &Expr| match it {
            Expr::Ellipsis | Expr::Number(..) | Expr::Bool(_) => it.clone(),
            Expr::List(items) => Expr::List(self.arguments(context, items)),
            Expr::Tuple(items) => Expr::Tuple(self.arguments(context, items)),
            _ => self.annotation_or_blank(context, Some(it)),
        };
        arguments.iter().map(argument).collect()
    }

    fn flatten(&self, ty: &Expr, members: &mut Vec<Expr>) {
        match (ty, self.infer.known(self.top(), ty.head())) {
            (Expr::Union(inner), _) | (Expr::Subscript(_, inner), Some(Known::Union)) => {
                inner.iter().for_each(|it| self.flatten(it, members))
            }
            (Expr::Subscript(_, inner), Some(Known::Optional)) => {
                inner.iter().chain([&Expr::None]).for_each(|it| self.flatten(it, members))
            }
            _ => members.push(ty.clone()),
        }
    }

    fn union(&mut self, context: Context<'p>, written: &[Expr]) -> Option<Expr> {
        let mut flat = Vec::with_capacity(written.len());
        written.iter().for_each(|member| self.flatten(member, &mut flat));
        let mut seen = rustc_hash::FxHashSet::default();
        let mut members: Vec<Expr> = flat
            .iter()
            .map(|it| self.annotation_or_blank(context, Some(it)))
            .filter(|it| seen.insert(it.clone()))
            .collect();
        members.sort_by_key(|it| *it == Expr::None);
        Some(match (self.settings.union_style, members.len()) {
            (_, 0 | 1) => members.pop()?,
            (UnionStyle::Modern, _) => Expr::Union(members),
            (UnionStyle::Legacy, 2) if members[1] == Expr::None => {
                self.own(context, &Known::Optional.expr()).of(vec![members.swap_remove(0)])
            }
            (UnionStyle::Legacy, _) => self.own(context, &Known::Union.expr()).of(members),
        })
    }

    pub(super) fn type_parameters(
        &mut self,
        context: Context<'p>,
        parameters: &[TypeParameter],
    ) -> Vec<TypeParameter> {
        let mut bind = |part: &Option<Expr>| self.arguments(context, part.as_slice()).pop();
        parameters
            .iter()
            .map(|it| TypeParameter { bound: bind(&it.bound), default: bind(&it.default), ..it.clone() })
            .collect()
    }
}
