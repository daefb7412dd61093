//! Writes the call forms of named tuples, typed dictionaries, dataclasses and enums as classes.

use ruff_python_ast::Operator;
use ruff_python_stdlib::identifiers::is_identifier;

use super::context::Context;
use super::enums::is_member_value;
use super::{Draft, variable};
use crate::infer::Assigned;
use crate::model::{Call, Class, Declaration, Expr, Keyword, Kind, Known, Name, NumberKind};

/// A field's name, and its type or value if one is given.
type Field = (Name, Option<Expr>);

fn class(base: Expr, members: Vec<Declaration>) -> Box<Class> {
    Box::new(Class { bases: vec![base], scope: members.into_iter().collect(), ..Class::default() })
}

const TYPED_DICT_OPTIONS: [&str; 3] = ["total", "closed", "extra_items"];

/// `typing`'s own takes no option but `total` on the versions that are read.
pub(super) fn typed_dict_base(options: &[Keyword]) -> Expr {
    let is_new = options.iter().any(|it| it.name.as_deref() != Some("total"));
    if is_new { Expr::reference("typing_extensions", "TypedDict") } else { Known::TypedDict.expr() }
}

impl<'p> Draft<'p> {
    /// `None` if the fields are computed.
    pub(super) fn class_call(&mut self, context: Context<'p>, name: &Name, call: &Call) -> Option<Kind> {
        let form = self.infer.known(context.site, &call.callee);
        let listed = call
            .args
            .get(1)
            .or_else(|| ["field_names", "fields", "names"].iter().find_map(|it| call.keyword(it)));
        let fields = match listed {
            Some(listed) => self.fields_in(context, listed)?,
            None => call
                .keywords
                .iter()
                .filter(|it| it.name.as_deref().is_none_or(|it| !TYPED_DICT_OPTIONS.contains(&it)))
                // No type is a tuple: lowering put it there for defaults that are patched in.
                .filter(|it| !matches!(it.value, Expr::Tuple(_) | Expr::Binary(..)))
                .map(|it| Some((it.name.clone()?, Some(it.value.clone()))))
                .collect::<Option<_>>()?,
        };
        let mut kind = match form {
            Some(Known::TypedDict) => self.typed_dict(context, name, call, &fields),
            Some(Known::NamedTuple | Known::NamedTupleFunction) => {
                self.named_tuple(context, name, call, fields.clone())
            }
            Some(Known::MakeDataclass) => self.dataclass(context, call, listed?, &fields),
            _ => return self.enumeration(context, call, &fields),
        }?;
        if let Kind::Class(class) = &mut kind {
            class.bases.extend(self.generic_base(context, &fields));
        }
        Some(kind)
    }

    /// A call form is generic in the type variables of its fields, which a class has to list.
    fn generic_base(&mut self, context: Context<'p>, fields: &[Field]) -> Option<Expr> {
        let mut variables: Vec<Expr> = Vec::new();
        for ty in fields.iter().filter_map(|it| Some(self.module.as_type(it.1.clone()?))) {
            ty.any(&mut |part| {
                let found = self.infer.definition(context.site, part).symbol();
                if found.is_some_and(|it| self.infer.assigned(it) == Assigned::TypeVariable)
                    && !variables.contains(part)
                {
                    variables.push(part.clone());
                }
                false
            });
        }
        variables.first()?;
        Some(self.own(context, &Known::Generic.expr()).of(self.arguments(context, &variables)))
    }

    fn fields_in(&self, context: Context<'p>, listed: &Expr) -> Option<Vec<Field>> {
        let name = |it: &Expr| {
            if let Expr::Str(name) = self.constant(context, it) { Some(name.clone()) } else { None }
        };
        let field = |item: &Expr| match item {
            Expr::Tuple(parts) | Expr::List(parts) => {
                Some((name(parts.first()?)?, Some(parts.get(1)?.clone())))
            }
            _ => Some((name(item)?, None)),
        };
        match self.constant(context, listed) {
            Expr::Str(names) => Some(
                names
                    .split([' ', ',', '\n', '\t'])
                    .filter(|it| !it.is_empty())
                    .map(|it| (Name::new(it), None))
                    .collect(),
            ),
            Expr::Call(call)
                if let Expr::Attribute(text, method) = &call.callee
                    && method == "split"
                    && matches!(**text, Expr::Str(_)) =>
            {
                self.fields_in(context, text)
            }
            Expr::List(items) | Expr::Tuple(items) => items.iter().map(field).collect(),
            // Only the sum that is written in the call, as a constant's own may name that constant.
            Expr::Binary(Operator::Add, sides) if !listed.is_dotted_name() => {
                Some([self.fields_in(context, &sides.0)?, self.fields_in(context, &sides.1)?].concat())
            }
            Expr::Dict(items) => {
                items.iter().map(|(key, value)| Some((field(key)?.0, Some(value.clone())))).collect()
            }
            _ => None,
        }
    }

    /// A field's type. One that another field's name would hide is left blank.
    fn field_type(&mut self, context: Context<'p>, ty: Option<&Expr>, fields: &[Field]) -> Expr {
        let ty = ty.map(|it| self.module.as_type(it.clone()));
        let mut ty = self.annotation_or_blank(context, ty.as_ref());
        if fields.len() < 256 {
            self.unhide(context, &mut ty, fields);
        }
        ty
    }

    fn unhide(&mut self, context: Context<'p>, ty: &mut Expr, fields: &[Field]) {
        match ty {
            Expr::Name(name) if fields.iter().any(|(field, _)| field == name) => {
                *ty = self.second_name(context, name)
            }
            _ => ty.for_each_child_mut(|child| self.unhide(context, child, fields)),
        }
    }

    fn named_tuple(
        &mut self,
        context: Context<'p>,
        name: &Name,
        call: &Call,
        mut fields: Vec<Field>,
    ) -> Option<Kind> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut is_renamed = false;
        for (position, (name, _)) in fields.iter_mut().enumerate() {
            if !is_identifier(name) || name.starts_with('_') || !seen.insert(name.clone()) {
                (*name, is_renamed) = (Name::new(format!("_{position}")), true);
            }
        }
        let fields = &fields[..];
        let defaults = match call.keyword("defaults").map(|it| self.constant(context, it)) {
            None | Some(Expr::None) => Vec::new(),
            Some(Expr::Tuple(values) | Expr::List(values)) => values.clone(),
            // How many there are is not known, so any field may have one.
            Some(_) => vec![Expr::Ellipsis; fields.len()],
        };
        let first_default = fields.len().checked_sub(defaults.len())?;
        if is_renamed {
            let may_rename =
                call.keyword("rename").is_some_and(|it| *self.constant(context, it) == Expr::Bool(true));
            return may_rename.then(|| self.renamed_tuple(context, name, fields, first_default));
        }
        let member = |(index, (name, ty)): (usize, &Field)| {
            let default = index.checked_sub(first_default).map(|index| match ty {
                Some(_) => Expr::Ellipsis,
                None => self.shown_value(context, &defaults[index]),
            });
            Declaration::new(
                name.clone(),
                variable(Some(self.field_type(context, ty.as_ref(), fields)), default),
            )
        };
        let members = fields.iter().enumerate().map(member).collect();
        Some(Kind::Class(class(self.own(context, &Known::NamedTuple.expr()), members)))
    }

    /// A class cannot have a field called `_1`, so the call stays, with the names that it comes to.
    fn renamed_tuple(
        &mut self,
        context: Context<'p>,
        name: &Name,
        fields: &[Field],
        first_default: usize,
    ) -> Kind {
        let option = |name, value| Keyword { name: Some(Name::new_static(name)), value };
        let mut keywords = vec![option("rename", Expr::Bool(true))];
        let defaults = vec![Expr::Ellipsis; fields.len() - first_default];
        keywords.extend((!defaults.is_empty()).then(|| option("defaults", Expr::List(defaults))));
        let args = vec![
            Expr::Str(name.clone()),
            Expr::List(fields.iter().map(|it| Expr::Str(it.0.clone())).collect()),
        ];
        let callee = self.own(context, &Known::NamedTupleFunction.expr());
        variable(None, Some(Expr::Call(Box::new(Call { callee, args, keywords }))))
    }

    /// `make_dataclass(...)`. A field that has a third part is taken to have a default.
    fn dataclass(
        &mut self,
        context: Context<'p>,
        call: &Call,
        listed: &Expr,
        fields: &[Field],
    ) -> Option<Kind> {
        let (Expr::List(items) | Expr::Tuple(items)) = self.constant(context, listed).clone() else {
            return None;
        };
        (fields.iter().all(|it| is_identifier(&it.0)) && call.keyword("namespace").is_none()).then_some(())?;
        let first_default = items
            .iter()
            .position(|it| matches!(it, Expr::Tuple(parts) if parts.len() > 2))
            .unwrap_or(usize::MAX);
        let member = |(index, (name, ty)): (usize, &Field)| {
            let ty = self.field_type(context, ty.as_ref(), fields);
            Declaration::new(
                name.clone(),
                variable(Some(ty), (index >= first_default).then_some(Expr::Ellipsis)),
            )
        };
        let scope = fields.iter().enumerate().map(member).collect();
        let bases = match call.keyword("bases") {
            Some(Expr::Tuple(bases)) => self.arguments(context, bases),
            Some(_) => return None,
            None => Vec::new(),
        };
        let keywords: Vec<_> =
            call.keywords.iter().filter(|it| matches!(it.value, Expr::Bool(_))).cloned().collect();
        let mark = self.own(context, &Known::Dataclass.expr());
        let mark = if keywords.is_empty() {
            mark
        } else {
            Expr::Call(Box::new(Call { callee: mark, args: Vec::new(), keywords }))
        };
        Some(Kind::Class(Box::new(Class { decorators: vec![mark], bases, scope, ..Class::default() })))
    }

    /// The keywords that a typed dictionary takes in either form.
    pub(super) fn typed_dict_options(&mut self, context: Context<'p>, keywords: &[Keyword]) -> Vec<Keyword> {
        let option = |it: &Keyword| {
            let value = match it.name.as_deref().filter(|it| TYPED_DICT_OPTIONS.contains(it))? {
                "extra_items" => self.annotation(context, &self.module.as_type(it.value.clone()))?,
                _ => Some(self.constant(context, &it.value).clone())
                    .filter(|it| matches!(it, Expr::Bool(_)))?,
            };
            Some(Keyword { name: it.name.clone(), value })
        };
        keywords.iter().filter_map(option).collect()
    }

    fn typed_dict(
        &mut self,
        context: Context<'p>,
        name: &Name,
        call: &Call,
        fields: &[Field],
    ) -> Option<Kind> {
        let keywords = self.typed_dict_options(context, &call.keywords);
        let base = self.own(context, &typed_dict_base(&keywords));
        // A key such as `from` or `max-age` cannot be written in a class.
        if !fields.iter().all(|(key, _)| is_identifier(key) && !key.starts_with("__")) {
            let entries = fields
                .iter()
                .map(|(key, ty)| (Expr::Str(key.clone()), self.field_type(context, ty.as_ref(), &[])))
                .collect();
            return Some(variable(
                None,
                Some(Expr::Call(Box::new(Call {
                    callee: base,
                    args: vec![Expr::Str(name.clone()), Expr::Dict(entries)],
                    keywords,
                }))),
            ));
        }
        let members = fields
            .iter()
            .map(|(key, ty)| {
                Declaration::new(
                    key.clone(),
                    variable(Some(self.field_type(context, ty.as_ref(), fields)), None),
                )
            })
            .collect();
        Some(Kind::Class(Box::new(Class { keywords, ..*class(base, members) })))
    }

    fn enumeration(&mut self, context: Context<'p>, call: &Call, fields: &[Field]) -> Option<Kind> {
        fields.iter().all(|(name, _)| is_identifier(name)).then_some(())?;
        let base = self.infer.definition(context.site, &call.callee).class()?;
        let counts_by_itself =
            self.infer.member(base, "_generate_next_value_").found().and_then(|it| it.owner()?.known())
                == Some(Known::Enum);
        let start = match call.keyword("start").map(|it| self.constant(context, it)) {
            Some(Expr::Number(NumberKind::Int, digits)) => digits.parse::<u32>().ok(),
            other => other.is_none().then_some(1),
        };
        let is_counted =
            counts_by_itself && call.keyword("type").is_none() && !self.infer.mro(base).has(Known::Flag);
        let start = start.filter(|_| is_counted);
        let member = |(index, (name, value)): (usize, &Field)| {
            let value = match (value, start) {
                (Some(value), _) if is_member_value(value) => value.clone(),
                (Some(value), _) if is_counted => self.computed_value(context, value),
                (None, Some(start)) => {
                    Expr::Number(NumberKind::Int, Name::new((start as usize + index).to_string()))
                }
                _ => Expr::Ellipsis,
            };
            Declaration::new(name.clone(), variable(None, Some(value)))
        };
        let members = fields.iter().enumerate().map(member).collect();
        let mut class = class(self.dotted_name(context, &call.callee)?, members);
        class.bases.splice(..0, call.keyword("type").and_then(|it| self.annotation(context, it)));
        Some(Kind::Class(class))
    }
}
