//! Writes aliases, type variables and `NewType`s.

use super::context::Context;
use super::{Draft, Placed, in_place_of, variable};
use crate::config::AliasStyle;
use crate::docstring::parse_sig_alias;
use crate::infer::Assigned;
use crate::model::{Call, Declaration, Expr, Keyword, Kind, Known, Name, TypeAlias, TypeParameter};
use crate::resolve::Symbol;

impl<'p> Draft<'p> {
    /// An assignment that makes a type. `None` if it has to be written as a variable after all.
    pub(super) fn type_assignment(
        &mut self,
        symbol: Symbol<'p>,
        assigned: Assigned,
        value: &'p Expr,
    ) -> Option<Declaration> {
        let context = Context::of(symbol);
        let kind = match (assigned, value.as_call()) {
            (Assigned::ClassCall, Some(call)) => self.class_call(context, symbol.name(), call)?,
            (_, Some(call)) if assigned != Assigned::Alias => {
                variable(None, Some(self.type_call(context, symbol.name(), call)?))
            }
            // In a class, `error = ValueError` is a variable for subclasses to set, unless a type is spelled with it.
            (Assigned::Renaming, _)
                if symbol.owner().is_some()
                    && !self.required_members.contains(&(symbol.top.name.clone(), symbol.name().clone())) =>
            {
                return None;
            }
            (Assigned::Renaming | Assigned::TypeVariable, _) if symbol.owner().is_none() => {
                variable(None, Some(self.dotted_name(context, value)?))
            }
            _ => self.alias(context, &self.module.as_type(value.clone())),
        };
        Some(in_place_of(symbol, kind))
    }

    fn alias(&mut self, context: Context<'p>, value: &Expr) -> Kind {
        let is_modern = match self.settings.alias_style {
            AliasStyle::Compatible => false,
            AliasStyle::Pep695 => true,
            AliasStyle::Auto => self.settings.target_minor >= 12,
        };
        let type_parameters = is_modern.then(|| self.alias_parameters(context, value)).flatten();
        self.alias_variables = type_parameters.iter().flatten().map(|it| it.name.clone()).collect();
        let value = self.annotation_or_blank(context, Some(value));
        self.alias_variables.clear();
        match type_parameters {
            Some(type_parameters) => Kind::TypeAlias(Box::new(TypeAlias { type_parameters, value })),
            None => variable(Some(self.own(context, &Known::TypeAlias.expr())), Some(value)),
        }
    }

    /// The type parameters of an alias as a `type` statement. `None` if it cannot be one.
    fn alias_parameters(&mut self, context: Context<'p>, value: &Expr) -> Option<Vec<TypeParameter>> {
        // A `type` statement's alias cannot be subclassed.
        if context.symbol.is_some_and(|alias| self.infer.is_used_as_base(alias)) {
            return None;
        }
        let mut variables: Vec<(Name, Symbol<'p>)> = Vec::new();
        let is_out_of_reach = value.any(&mut |part| {
            let found = self
                .infer
                .definition(context.site, part)
                .symbol()
                .filter(|it| self.infer.assigned(*it) == Assigned::TypeVariable);
            match (part, found) {
                (Expr::Name(name), Some(found)) if found.module == self.module => variables
                    .extend((!variables.iter().any(|it| it.0 == *name)).then(|| (name.clone(), found))),
                (_, Some(_)) => return true,
                _ => {}
            }
            false
        });
        let parameter = |(name, symbol): (Name, Symbol<'p>)| {
            let call = symbol.declaration.as_variable()?.value.as_ref()?.as_call()?;
            let stars = match self.infer.known(symbol.site(), &call.callee)? {
                Known::ParamSpec => "**",
                Known::TypeVarTuple => "*",
                _ => "",
            };
            let constraints = (call.args.len() > 1).then(|| Expr::Tuple(call.args[1..].to_vec()));
            let as_type = |it: Option<Expr>| it.map(|it| self.module.as_type(it));
            Some(TypeParameter {
                name,
                stars,
                bound: as_type(constraints.or(call.keyword("bound").cloned())),
                default: as_type(call.keyword("default").cloned()),
            })
        };
        let parameters =
            variables.into_iter().map(parameter).collect::<Option<Vec<_>>>().filter(|_| !is_out_of_reach)?;
        Some(self.type_parameters(context, &parameters))
    }

    pub(super) fn type_statement(&mut self, symbol: Symbol<'p>, alias: &TypeAlias) -> Declaration {
        let context = Context::of(symbol);
        let alias = TypeAlias {
            type_parameters: self.type_parameters(context, &alias.type_parameters),
            value: self.annotation_or_blank(context, Some(&alias.value)),
        };
        in_place_of(symbol, Kind::TypeAlias(Box::new(alias)))
    }

    /// `TypeVar(...)`, `NewType(...)` and their like, whose first argument must be the variable's name.
    fn type_call(&mut self, context: Context<'p>, name: &Name, call: &Call) -> Option<Expr> {
        let form = self.infer.known(context.site, &call.callee)?;
        // It is spelled in two ways, and each release has only one of them.
        let name_of_form = if form == Known::Sentinel {
            *self.infer.outside_path(context.site, &call.callee)?.last()?
        } else {
            form.home().1
        };
        let needs_backport =
            call.keywords.iter().any(|it| matches!(it.name.as_deref(), Some("default" | "infer_variance")))
                && self.settings.target_minor < 13;
        let callee = self.own(
            context,
            &Expr::reference(if needs_backport { "typing_extensions" } else { "typing" }, name_of_form),
        );
        let types: Vec<_> = call.args.iter().skip(1).map(|it| self.module.as_type(it.clone())).collect();
        let mut types = self.arguments(context, &types);
        // Even in a stub, checkers refuse an alias that names itself outside a string.
        if call.args.get(1).is_some_and(|it| it.any(&mut |part| matches!(part, Expr::Str(_))))
            && form == Known::TypeAliasType
        {
            types.iter_mut().for_each(|it| *it = Expr::Str(Name::new(it.to_string())));
        }
        let args = std::iter::once(Expr::Str(name.clone())).chain(types).collect();
        let keyword = |it: &Keyword| {
            let value = self.arguments(context, &[self.module.as_type(it.value.clone())]).pop()?;
            Some(Keyword { name: it.name.clone(), value })
        };
        let keywords = call
            .keywords
            .iter()
            .filter(|it| it.name.as_ref().is_some_and(|name| name != "name"))
            .filter_map(keyword)
            .collect();
        Some(Expr::Call(Box::new(Call { callee, args, keywords })))
    }

    /// The alias that a `# sigalias:` comment defines.
    pub(super) fn sig_alias(&mut self, name: &Name) -> Option<Placed> {
        let (comment, text) = self.module.model.sig_aliases.iter().find_map(|it| {
            Some((it, parse_sig_alias(&it.text).filter(|(alias, _)| *alias == name.as_str())?.1))
        })?;
        let reading = self.infer.read_type(self.top(), text);
        self.report_reading(&reading, comment.range, name);
        let context = Context { site: self.top(), symbol: None, is_written: false };
        Some((
            0,
            Declaration::new(
                name.clone(),
                self.alias(context, &reading.ty().unwrap_or_else(Expr::incomplete)),
            ),
        ))
    }
}
