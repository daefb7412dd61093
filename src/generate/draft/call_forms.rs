//! Writes the call forms of named tuples, typed dictionaries and enums as classes.

use ruff_python_stdlib::identifiers::is_identifier;

use super::context::Context;
use super::{Draft, variable};
use crate::model::{Call, Class, Declaration, Expr, Kind, Name, NumberKind};

/// A field's name, and its type or value if one is given.
type Field = (Name, Option<Expr>);

fn class(base: Expr, members: Vec<Declaration>) -> Box<Class> {
    Box::new(Class { bases: vec![base], scope: members.into_iter().collect(), ..Class::default() })
}

impl<'p> Draft<'p> {
    /// `None` if the fields are computed.
    pub(super) fn class_call(&mut self, context: Context<'p>, name: &Name, call: &Call) -> Option<Kind> {
        let form = (*self.infer.outside_path(context.site, &call.callee)?.last()?).to_owned();
        let listed = call
            .args
            .get(1)
            .or_else(|| ["field_names", "fields", "names"].iter().find_map(|it| call.keyword(it)));
        let fields = match listed {
            Some(listed) => self.fields_in(context, listed)?,
            None => call
                .keywords
                .iter()
                .filter(|it| it.name.as_deref() != Some("total"))
                .map(|it| Some((it.name.clone()?, Some(it.value.clone()))))
                .collect::<Option<_>>()?,
        };
        match form.as_str() {
            "TypedDict" => self.typed_dict(context, name, call, &fields),
            "NamedTuple" | "namedtuple" => self.named_tuple(context, call, &fields),
            _ => self.enumeration(context, call, &form, &fields),
        }
    }

    fn fields_in(&self, context: Context<'p>, listed: &Expr) -> Option<Vec<Field>> {
        let field = |item: &Expr| match item {
            Expr::Str(name) => Some((name.clone(), None)),
            Expr::Tuple(pair) | Expr::List(pair) if let [Expr::Str(name), detail] = &pair[..] => {
                Some((name.clone(), Some(detail.clone())))
            }
            _ => None,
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

    fn named_tuple(&mut self, context: Context<'p>, call: &Call, fields: &[Field]) -> Option<Kind> {
        let defaults = match call.keyword("defaults").map(|it| self.constant(context, it)) {
            None | Some(Expr::None) => Vec::new(),
            Some(Expr::Tuple(values) | Expr::List(values)) => values.clone(),
            // How many there are is not known, so any field may have one.
            Some(_) => vec![Expr::Ellipsis; fields.len()],
        };
        fields.iter().all(|(name, _)| is_identifier(name) && !name.starts_with('_')).then_some(())?;
        let first_default = fields.len().checked_sub(defaults.len())?;
        let member = |(index, (name, ty)): (usize, &Field)| {
            let default =
                index.checked_sub(first_default).map(|index| self.shown_value(context, &defaults[index]));
            Declaration::new(
                name.clone(),
                variable(Some(self.field_type(context, ty.as_ref(), fields)), default),
            )
        };
        let members = fields.iter().enumerate().map(member).collect();
        Some(Kind::Class(class(self.own(context, &Expr::typing("NamedTuple")), members)))
    }

    fn typed_dict(
        &mut self,
        context: Context<'p>,
        name: &Name,
        call: &Call,
        fields: &[Field],
    ) -> Option<Kind> {
        let base = self.own(context, &Expr::typing("TypedDict"));
        let mut keywords = self.plain_keywords(context, &call.keywords);
        keywords.retain(|it| it.name.as_deref() == Some("total"));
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

    fn enumeration(
        &mut self,
        context: Context<'p>,
        call: &Call,
        form: &str,
        fields: &[Field],
    ) -> Option<Kind> {
        fields.iter().all(|(name, _)| is_identifier(name)).then_some(())?;
        let is_counted = matches!(form, "Enum" | "IntEnum")
            && call.keywords.iter().all(|it| !matches!(it.name.as_deref(), Some("start" | "type")));
        let member = |(index, (name, value)): (usize, &Field)| {
            let value = match value {
                Some(value)
                    if super::values::is_simple(value)
                        && !matches!(value, Expr::List(_) | Expr::Dict(_) | Expr::Set(_)) =>
                {
                    value.clone()
                }
                None if is_counted => Expr::Number(NumberKind::Int, Name::new((index + 1).to_string())),
                _ => Expr::Ellipsis,
            };
            Declaration::new(name.clone(), variable(None, Some(value)))
        };
        let mut class =
            class(self.dotted_name(context, &call.callee)?, fields.iter().enumerate().map(member).collect());
        class.bases.splice(..0, call.keyword("type").and_then(|it| self.annotation(context, it)));
        Some(Kind::Class(class))
    }
}
