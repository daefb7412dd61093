//! The types that docstrings and `# sig:` comments state, with their names resolved.

use std::sync::Arc;

use super::{Inference, Origin, Typed};
use crate::docstring::{self, Field, TypeError};
use crate::model::{Docstring, Expr, Kind, Parameter, ParameterKind, parse_annotation};
use crate::resolve::{Site, Symbol};

/// How many docstrings one method may draw on, through `@inherits:` and its bases.
const MAX_SOURCES: usize = 8;

/// A type's text, read.
#[derive(Clone, Debug)]
pub(crate) enum Reading {
    Type(Expr),
    UnknownName(String),
    /// Prose that offers more than one type.
    Alternatives,
    Blank,
}

impl Reading {
    pub(crate) fn ty(&self) -> Option<Expr> {
        match self {
            Self::Type(ty) => Some(ty.clone()),
            _ => None,
        }
    }
}

pub(crate) struct Entry {
    pub field: Field,
    pub reading: Reading,
}

#[derive(Default)]
pub(crate) struct Documented {
    pub parameters: Vec<Entry>,
    pub attributes: Vec<Entry>,
    pub returns: Vec<Entry>,
    pub yields: Vec<Entry>,
    summary: Option<Expr>,
    /// The parameter and return types of `:sig:`.
    pub sig: Option<(Vec<Reading>, Reading)>,
    inherits: Option<String>,
}

pub(super) struct DocumentedKeyword {
    pub name: crate::model::Name,
    pub ty: Option<Expr>,
    pub is_required: bool,
    /// It is described like a parameter of the function's own, so it is likely one of a function further on.
    pub is_listed_as_parameter: bool,
}

/// Several results make a tuple.
fn result_type(entries: &[Entry]) -> Option<Expr> {
    match entries {
        [] => None,
        [only] => only.reading.ty(),
        several => Some(
            Expr::builtin("tuple")
                .of(several.iter().map(|it| it.reading.ty().unwrap_or_else(Expr::incomplete)).collect()),
        ),
    }
}

pub(crate) fn docstring_of(symbol: Symbol<'_>) -> Option<&Docstring> {
    match &symbol.declaration.kind {
        Kind::Function(it) => it.docstring.as_ref(),
        Kind::Class(it) => it.docstring.as_ref(),
        Kind::Variable(it) => it.docstring.as_ref(),
        _ => None,
    }
}

impl<'p> Inference<'p> {
    /// What a declaration's own docstring states, if it states anything.
    pub(crate) fn documented(&self, symbol: Symbol<'p>) -> Option<Arc<Documented>> {
        let text = &docstring_of(symbol).filter(|_| self.guesses_in(symbol.module))?.text;
        self.shared.docstrings.get_or_compute(symbol.id(), || {
            let parsed = docstring::parse_for_typing(text);
            let site = if symbol.class().is_some() { symbol.inside() } else { symbol.site() };
            let read = |text: &str| self.read_type(site, text);
            let entries = |fields: Vec<Field>| -> Vec<Entry> {
                fields
                    .into_iter()
                    .map(|field| Entry {
                        reading: field.type_text.as_deref().map_or(Reading::Blank, read),
                        field,
                    })
                    .collect()
            };
            let has_summary_type =
                symbol.function().is_none_or(|it| it.parameters.len() == 1) && symbol.class().is_none();
            let documented = Documented {
                parameters: entries(parsed.parameters)
                    .into_iter()
                    .map(|it| self.with_description(it, false))
                    .collect(),
                attributes: entries(parsed.attributes),
                returns: entries(parsed.returns)
                    .into_iter()
                    .map(|it| self.with_description(it, true))
                    .collect(),
                yields: entries(parsed.yields),
                summary: parsed
                    .summary_type
                    .as_deref()
                    .filter(|_| has_summary_type)
                    .and_then(|text| read(text).ty()),
                sig: parsed
                    .sig
                    .as_deref()
                    .and_then(docstring::parse_sig)
                    .map(|(inputs, output)| (inputs.into_iter().map(read).collect(), read(output))),
                inherits: parsed.inherits,
            };
            let has_fields =
                [&documented.parameters, &documented.attributes, &documented.returns, &documented.yields]
                    .iter()
                    .any(|it| !it.is_empty());
            (has_fields
                || documented.summary.is_some()
                || documented.sig.is_some()
                || documented.inherits.is_some())
            .then(|| Arc::new(documented))
        })
    }

    /// Adds what an entry's description says of its type, and drops the description.
    fn with_description(&self, mut entry: Entry, is_result: bool) -> Entry {
        let description = std::mem::take(&mut entry.field.description);
        if entry.field.type_text.is_none()
            && let Some(ty) = docstring::described_type(&description, is_result)
        {
            entry.reading = Reading::Type(self.with_blank_arguments(ty));
        }
        if matches!(entry.reading, Reading::Blank)
            && docstring::describes_alternatives(entry.field.type_text.as_deref().unwrap_or(&description))
        {
            entry.reading = Reading::Alternatives;
        }
        if let Reading::Type(ty) = &mut entry.reading
            && docstring::describes_none(&description)
        {
            *ty = super::relations::or_none(ty.clone());
        }
        entry
    }

    pub(crate) fn read_type(&self, site: Site<'p>, text: &str) -> Reading {
        match docstring::parse_type(text, &mut |name| self.documented_name(site, name)) {
            Ok(found) => self
                .well_formed(found.expr)
                .filter(|ty| !ty.members().iter().any(|it| it.is_ref("builtins", "object")))
                .map_or(Reading::Blank, Reading::Type),
            Err(TypeError::UnknownName(name)) => Reading::UnknownName(name),
            Err(TypeError::NotAType) => Reading::Blank,
        }
    }

    /// The docstrings that describe a function, in order of authority.
    fn sources(&self, symbol: Symbol<'p>) -> Vec<Arc<Documented>> {
        let mut sources = Vec::new();
        let mut next = Some(symbol);
        for _ in 0..MAX_SOURCES {
            let Some(current) = next else { break };
            let own = self.documented(current);
            let class = current
                .owner()
                .filter(|_| matches!(current.name().as_str(), "__init__" | "__new__"))
                .and_then(|class| self.documented(class));
            next = match own.as_ref().and_then(|it| it.inherits.as_deref()) {
                Some(name) => self.inherits_target(current, name),
                None if docstring_of(current).is_none() && class.is_none() => {
                    self.overridden(current).first().copied()
                }
                None => None,
            };
            sources.extend(own.into_iter().chain(class));
        }
        sources
    }

    fn inherits_target(&self, method: Symbol<'p>, dotted: &str) -> Option<Symbol<'p>> {
        let found = match parse_annotation(dotted.trim_start_matches(['~', '.']))? {
            Expr::Attribute(class, name)
                if let Some(class) = self.documented_name(method.site(), &class.to_string()) =>
            {
                self.member(self.meaning(&class)?, &name).found()
            }
            name => self.definition(Site::top_of(method.module), &name).symbol(),
        };
        found.filter(|it| it.function().is_some())
    }

    /// The `:sig:` that applies to a function, and the declaration whose docstring has it.
    pub(crate) fn sig_of(&self, symbol: Symbol<'p>) -> Option<(Symbol<'p>, Arc<Documented>)> {
        let class = symbol.owner().filter(|_| symbol.name() == "__init__");
        [Some(symbol), class]
            .into_iter()
            .flatten()
            .find_map(|holder| Some((holder, self.documented(holder).filter(|it| it.sig.is_some())?)))
    }

    /// The positions of the parameters that `count` types of a `:sig:` belong to: the named
    /// ones, then the variadics, which may be left out. `Err` holds how many are needed.
    pub(crate) fn sig_positions(&self, symbol: Symbol<'p>, count: usize) -> Result<Vec<usize>, usize> {
        let parameters = symbol.function().map_or(&[][..], |it| &it.parameters);
        let (mut positions, variadics): (Vec<_>, Vec<_>) = (self.role(symbol).bound()..parameters.len())
            .partition(|&index| !parameters[index].kind.is_variadic());
        let named = positions.len();
        positions.extend(variadics);
        if (named..=positions.len()).contains(&count) { Ok(positions) } else { Err(named) }
    }

    pub(super) fn documented_parameter(
        &self,
        symbol: Symbol<'p>,
        position: usize,
        parameter: &Parameter,
    ) -> Option<Typed> {
        if let Some((_, documented)) = self.sig_of(symbol)
            && let Some((inputs, _)) = &documented.sig
        {
            let index =
                self.sig_positions(symbol, inputs.len()).ok()?.iter().position(|&it| it == position)?;
            return inputs.get(index)?.ty().map(|ty| Origin::Sig.of(ty));
        }
        let find = |entries: &[Entry]| {
            entries
                .iter()
                .filter(|it| it.field.name == parameter.name.as_str())
                .find_map(|it| it.reading.ty())
        };
        let sources = self.sources(symbol);
        // `self.size = size` makes what is said of the attribute true of the parameter.
        let is_stored = || {
            let stores = symbol
                .owner()
                .and_then(Symbol::class)
                .into_iter()
                .flat_map(|it| it.instance_attributes.named(&parameter.name));
            symbol.name() == "__init__" && { stores }.any(|it| {
                it.as_variable()
                    .and_then(|it| it.value.as_ref())
                    .is_some_and(|it| it.is_name(&parameter.name))
            })
        };
        let ty = sources
            .iter()
            .find_map(|it| find(&it.parameters))
            .or_else(|| sources.iter().find_map(|it| find(&it.attributes)).filter(|_| is_stored()))?;
        (ty != Expr::None).then(|| Origin::Docstring.of(ty))
    }

    /// Whether a docstring gives a parameter a type that could not be read, which a guess would then contradict.
    pub(super) fn has_unread_type(&self, symbol: Symbol<'p>, parameter: &str) -> bool {
        let is_unread = |it: &Entry| {
            it.field.name == parameter
                && matches!(it.reading, Reading::UnknownName(_) | Reading::Alternatives)
        };
        self.sources(symbol).iter().any(|it| it.parameters.iter().any(is_unread))
    }

    /// The keywords that docstrings say a function's `**kwargs` takes.
    pub(super) fn documented_keywords(&self, symbol: Symbol<'p>) -> Vec<DocumentedKeyword> {
        let Some(function) = symbol.function() else { return Vec::new() };
        let has_args = function.parameters.iter().any(|it| it.kind == ParameterKind::Args);
        let mut keywords: Vec<DocumentedKeyword> = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let sources = self.sources(symbol);
        for (depth, source) in sources.iter().enumerate() {
            for Entry { field, reading } in &source.parameters {
                let is_keyword = field.is_keyword || (!has_args && depth == 0);
                let is_name = ruff_python_stdlib::identifiers::is_identifier(&field.name)
                    && !matches!(field.name.as_str(), "args" | "kwargs" | "kwds" | "self" | "cls");
                if is_keyword
                    && is_name
                    && field.stars == 0
                    && function.parameter(&field.name).is_none()
                    && seen.insert(&field.name)
                {
                    keywords.push(DocumentedKeyword {
                        name: crate::model::Name::new(&field.name),
                        ty: reading.ty().filter(|ty| *ty != Expr::None),
                        is_required: field.is_keyword && field.required == Some(true),
                        is_listed_as_parameter: !field.is_keyword,
                    });
                }
            }
        }
        keywords
    }

    pub(super) fn documented_return(&self, symbol: Symbol<'p>) -> Option<Typed> {
        if let Some((_, documented)) = self.sig_of(symbol)
            && let Some((_, output)) = &documented.sig
        {
            return output.ty().map(|ty| Origin::Sig.of(ty));
        }
        let is_property = self.role(symbol).is_property;
        let own = self.documented(symbol);
        // A base's return reaches an override as the base's type, checked against the override's code.
        let sources = if own.as_ref().is_some_and(|it| it.inherits.is_some()) {
            self.sources(symbol)
        } else {
            own.into_iter().collect()
        };
        let stated = sources
            .iter()
            .find_map(|it| result_type(&it.returns).or_else(|| it.summary.clone().filter(|_| is_property)));
        stated
            .or_else(|| self.documented_attribute(symbol).filter(|_| is_property))
            .map(|ty| Origin::Docstring.of(ty))
    }

    pub(super) fn documented_yield(&self, symbol: Symbol<'p>) -> Option<Expr> {
        self.sources(symbol).iter().find_map(|it| result_type(&it.yields))
    }

    fn documented_attribute(&self, member: Symbol<'p>) -> Option<Expr> {
        let class = member.owner()?;
        let holders = [Some(class), self.own_member(class, "__init__")];
        holders.into_iter().flatten().filter_map(|it| self.documented(it)).find_map(|it| {
            it.attributes.iter().find(|it| it.field.name == member.name().as_str())?.reading.ty()
        })
    }

    pub(super) fn documented_variable(
        &self,
        symbol: Symbol<'p>,
        assignments: &[Symbol<'p>],
    ) -> Option<Typed> {
        if let Some(sig) = assignments.iter().find_map(|it| it.declaration.as_variable()?.sig.as_ref()) {
            return self.read_type(symbol.site(), &sig.text).ty().map(|ty| Origin::Sig.of(ty));
        }
        let own = assignments.iter().find_map(|it| self.documented(*it)?.summary.clone());
        own.or_else(|| self.documented_attribute(symbol))
            .or_else(|| self.documented_in_module(symbol))
            .filter(|ty| *ty != Expr::None)
            .map(|ty| Origin::Docstring.of(ty))
    }

    /// A module's docstring may list its variables.
    fn documented_in_module(&self, variable: Symbol<'p>) -> Option<Expr> {
        let docstring = variable.module.model.docstring.as_ref().filter(|_| variable.owner().is_none())?;
        let documented =
            self.shared.docstrings.get_or_compute(crate::resolve::Id::of_module(variable.module), || {
                let read = |field: Field| Entry {
                    reading: field
                        .type_text
                        .as_deref()
                        .map_or(Reading::Blank, |text| self.read_type(variable.site(), text)),
                    field,
                };
                let attributes: Vec<_> =
                    docstring::parse_types_only(&docstring.text).attributes.into_iter().map(read).collect();
                (!attributes.is_empty()).then(|| Arc::new(Documented { attributes, ..Documented::default() }))
            })?;
        documented.attributes.iter().find(|it| it.field.name == variable.name().as_str())?.reading.ty()
    }
}
