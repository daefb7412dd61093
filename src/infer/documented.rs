//! The types that docstrings and `# sig:` comments state, with their names resolved.

use std::sync::Arc;

use super::doc_names::{NameScope, is_guard};
use super::{Inference, Origin, Typed};
use crate::docstring::{self, Field, Slot, TypeError};
use crate::model::{Docstring, Expr, Function, Kind, Known, Parameter, ParameterKind, parse_annotation};
use crate::resolve::{Id, Site, Symbol};

/// How many docstrings one method may draw on, through `@inherits:` and its bases.
const MAX_SOURCES: usize = 8;

/// A type's text, read.
#[derive(Clone, Debug)]
pub(crate) enum Reading {
    Type(Expr),
    UnknownName(String),
    /// Text that offers more than can be written as a type.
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

    /// Whether a type is stated, but was not understood.
    fn is_unread(&self) -> bool {
        matches!(self, Self::UnknownName(_) | Self::Alternatives)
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
    receives: Vec<Entry>,
    summary: Option<Expr>,
    /// The parameter and return types of `:sig:`.
    pub sig: Option<(Vec<Reading>, Reading)>,
    inherits: Option<String>,
}

impl Documented {
    fn is_empty(&self) -> bool {
        let lists = [&self.parameters, &self.attributes, &self.returns, &self.yields, &self.receives];
        lists.iter().all(|it| it.is_empty())
            && self.summary.is_none()
            && self.sig.is_none()
            && self.inherits.is_none()
    }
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

/// Whether it is a `**kwargs` that is forwarded or read by key, so that one type cannot describe every value.
fn has_keys_of_their_own(function: Symbol<'_>, parameter: &Parameter) -> bool {
    let variadics = function.function().and_then(|it| it.body.as_ref()?.uses.variadics.as_deref());
    parameter.kind == ParameterKind::Kwargs
        && variadics.is_some_and(|it| !it.keys.is_empty() || it.forwards.iter().any(|it| it.passes_kwargs))
}

/// Whether no description can bear on its types. Each documented keyword of `**kwargs` is a slot too.
fn is_fully_annotated(function: &Function) -> bool {
    let is_settled = |(position, it): (usize, &Parameter)| {
        it.kind != ParameterKind::Kwargs && (it.annotation.is_some() || position == 0 && it.name == "self")
    };
    function.returns.is_some() && function.parameters.iter().enumerate().all(is_settled)
}

/// What awaiting gives, where the result of an `async def` is documented as its coroutine.
fn awaited(ty: Expr) -> Option<Expr> {
    match ty.head().known() {
        Some(Known::Coroutine | Known::Awaitable) => {
            ty.arguments().last().filter(|it| !it.is_incomplete()).cloned()
        }
        _ => Some(ty),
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
            let parsed = if symbol.function().is_some_and(is_fully_annotated) {
                docstring::parse_types_only(text)
            } else {
                docstring::parse_for_typing(text)
            };
            let scope = NameScope::of(symbol);
            let entries = |fields, slot| self.entries(scope, fields, slot);
            let has_summary_type =
                symbol.function().is_none_or(|it| it.parameters.len() == 1) && symbol.class().is_none();
            let summary = parsed.summary_type.filter(|_| has_summary_type);
            let sig = parsed.sig.as_deref().and_then(docstring::parse_sig);
            let read = |text| self.read_annotation(scope, text);
            let documented = Documented {
                parameters: entries(parsed.parameters, Slot::Parameter),
                attributes: entries(parsed.attributes, Slot::Attribute),
                returns: entries(parsed.returns, Slot::Result),
                yields: entries(parsed.yields, Slot::Result),
                receives: entries(parsed.receives, Slot::Parameter),
                summary: summary.and_then(|text| {
                    let field =
                        Field { name: symbol.name().to_string(), type_text: Some(text), ..Field::default() };
                    self.read_field(scope, &field, Slot::Attribute).ty()
                }),
                sig: sig.map(|(inputs, output)| (inputs.into_iter().map(read).collect(), read(output))),
                inherits: parsed.inherits,
            };
            (!documented.is_empty()).then(|| Arc::new(documented))
        })
    }

    fn entries(&self, scope: NameScope<'p>, fields: Vec<Field>, slot: Slot) -> Vec<Entry> {
        let entry = |field: Field| Entry {
            reading: self.read_field(scope, &field, slot),
            field: Field { description: String::new(), ..field },
        };
        fields.into_iter().map(entry).collect()
    }

    fn read_field(&self, scope: NameScope<'p>, field: &Field, slot: Slot) -> Reading {
        // A lone name in capitals is a class there, though among other words it may be a constant.
        let is_lone = |name: &str| {
            field.type_text.as_deref() == Some(name)
                && name.chars().all(|c| c.is_uppercase() || c.is_numeric())
        };
        let mut lookup =
            |name: &str| self.documented_name(NameScope { is_exact: is_lone(name), ..scope }, name);
        let mapped = field.type_text.as_deref().and_then(|text| self.as_mapped(scope, text));
        let found = mapped.map_or_else(|| docstring::field_type(field, slot, &mut lookup), Ok);
        self.reading(found.and_then(|ty| {
            if slot != Slot::Result && is_guard(&ty) { Err(TypeError::NotAType) } else { Ok(ty) }
        }))
    }

    /// A type that holds a name from the user's `type-map`. It is theirs, so it is not widened.
    fn as_mapped(&self, scope: NameScope<'p>, text: &str) -> Option<Expr> {
        self.settings(scope.site.module).filter(|it| !it.type_map.is_empty())?;
        let mut is_mapped = false;
        let found = docstring::parse_type(text, &mut |name| {
            is_mapped |= self.mapped_name(scope.site, name).is_some();
            self.documented_name(scope, name)
        });
        found.ok().filter(|_| is_mapped).map(|it| it.expr)
    }

    /// Reads the type of a `# sig:` or `# sigalias:` comment.
    pub(crate) fn read_type(&self, site: Site<'p>, text: &str) -> Reading {
        self.read_annotation(NameScope::at(site), text)
    }

    /// Reads a type that is written as an annotation would be, and so is taken at its word.
    fn read_annotation(&self, scope: NameScope<'p>, text: &str) -> Reading {
        let mut lookup = |name: &str| self.documented_name(NameScope { is_exact: true, ..scope }, name);
        match docstring::parse_type(text, &mut lookup) {
            Ok(found) if found.expr.members().iter().any(|it| it.is(Known::Object)) => Reading::Blank,
            found => self.reading(found.map(|it| it.expr)),
        }
    }

    fn reading(&self, found: Result<Expr, TypeError>) -> Reading {
        match found {
            Ok(ty) => self.well_formed(ty).map_or(Reading::Blank, Reading::Type),
            Err(TypeError::UnknownName(name)) => Reading::UnknownName(name),
            Err(TypeError::Unlisted) => Reading::Alternatives,
            Err(TypeError::NotAType) => Reading::Blank,
        }
    }

    /// `ty`, if its type variables can be written in this function. A docstring may come from another module.
    fn with_variables_in_scope(&self, symbol: Symbol<'p>, ty: Expr) -> Option<Expr> {
        let scope = NameScope::of(symbol);
        let mut is_foreign = |it: &Expr| matches!(it, Expr::Name(name) if self.documented_name(scope, name).as_ref() != Some(it));
        (!ty.any(&mut is_foreign)).then_some(ty)
    }

    /// `ty`, if its class or a parameter gives each of its type variables a value.
    fn with_variables_bound(&self, symbol: Symbol<'p>, ty: Expr) -> Option<Expr> {
        let in_class = |variable: &Expr| {
            symbol.owner().and_then(Symbol::class).is_some_and(|class| {
                class.type_parameters.iter().any(|it| variable.is_name(&it.name))
                    || class.bases.iter().any(|base| base.any(&mut |it| it == variable))
            })
        };
        let in_parameters = |variable: &Expr| {
            let parameters = symbol.function().map_or(&[][..], |it| &it.parameters);
            parameters.iter().enumerate().any(|(position, parameter)| {
                let documented = || Some(self.documented_parameter(symbol, position, parameter)?.ty);
                let ty = parameter.annotation.clone().or_else(documented);
                ty.is_some_and(|ty| ty.any(&mut |it| it == variable))
            })
        };
        let mut is_free = |it: &Expr| matches!(it, Expr::Name(_)) && !in_class(it) && !in_parameters(it);
        self.with_variables_in_scope(symbol, ty).filter(|ty| !ty.any(&mut is_free))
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
                if let Some(class) =
                    self.documented_name(NameScope::at(method.site()), &class.to_string()) =>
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
                .filter(|it| it.field.type_text.is_some() || !parameter.kind.is_variadic())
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
        // `**options : dict` describes them all, and not each.
        let is_whole = parameter.kind.is_variadic()
            && (docstring::is_container(&ty)
                || ty.is(Known::Any)
                || has_keys_of_their_own(symbol, parameter));
        let ty = self.with_variables_in_scope(symbol, ty).filter(|ty| *ty != Expr::None && !is_whole)?;
        Some(Origin::Docstring.of(ty))
    }

    /// Whether a docstring gives a parameter a type that could not be read, which a guess would then contradict.
    pub(super) fn has_unread_type(&self, symbol: Symbol<'p>, parameter: &str) -> bool {
        let is_unread = |it: &Entry| it.field.name == parameter && it.reading.is_unread();
        self.sources(symbol).iter().any(|it| it.parameters.iter().any(is_unread))
    }

    pub(super) fn has_unread_result(&self, symbol: Symbol<'p>) -> bool {
        self.documented(symbol).is_some_and(|it| it.returns.iter().any(|it| it.reading.is_unread()))
    }

    /// The parameters that docstrings list and the function does not: those of its `**kwargs`, and any that it forwards.
    pub(super) fn documented_keywords(
        &self,
        symbol: Symbol<'p>,
        is_forwarded: impl Fn(&str) -> bool,
    ) -> Vec<DocumentedKeyword> {
        let Some(function) = symbol.function() else { return Vec::new() };
        let has_args = function.parameters.iter().any(|it| it.kind == ParameterKind::Args);
        let mut keywords: Vec<DocumentedKeyword> = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let sources = self.sources(symbol);
        for (depth, source) in sources.iter().enumerate() {
            for Entry { field, reading } in &source.parameters {
                let is_keyword = field.is_keyword || depth == 0 && (!has_args || is_forwarded(&field.name));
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
                        ty: reading
                            .ty()
                            .and_then(|ty| self.with_variables_in_scope(symbol, ty))
                            .filter(|ty| *ty != Expr::None),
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
            return self.with_variables_bound(symbol, output.ty()?).map(|ty| Origin::Sig.of(ty));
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
        let ty = stated.or_else(|| self.documented_attribute(symbol).filter(|_| is_property))?;
        let ty = if symbol.function()?.is_async { awaited(ty)? } else { ty };
        self.with_variables_bound(symbol, ty).map(|ty| Origin::Docstring.of(ty))
    }

    pub(super) fn documented_yield(&self, symbol: Symbol<'p>) -> Option<Expr> {
        self.with_variables_bound(symbol, self.sources(symbol).iter().find_map(|it| result_type(&it.yields))?)
    }

    /// What a generator is sent, by `Receives`, and what it returns at its end, by `Returns` beside `Yields`.
    pub(super) fn documented_send_and_return(&self, symbol: Symbol<'p>) -> (Option<Expr>, Option<Expr>) {
        use Known::*;
        let is_the_generator = |ty: &Expr| {
            matches!(
                ty.head().known(),
                Some(Generator | Iterator | Iterable | AsyncGenerator | AsyncIterator)
            )
        };
        let sources = self.sources(symbol);
        let sent = sources.iter().find_map(|it| result_type(&it.receives));
        let returned =
            sources.iter().filter(|it| !it.yields.is_empty()).find_map(|it| result_type(&it.returns));
        let bound = |ty: Option<Expr>| self.with_variables_bound(symbol, ty?);
        (bound(sent), bound(returned.filter(|ty| !is_the_generator(ty))))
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
            let ty = self.read_annotation(NameScope::of(symbol), &sig.text).ty()?;
            return self.with_variables_bound(symbol, ty).map(|ty| Origin::Sig.of(ty));
        }
        let own = assignments.iter().find_map(|it| self.documented(*it)?.summary.clone());
        own.or_else(|| self.documented_attribute(symbol))
            .or_else(|| self.documented_in_module(symbol))
            .and_then(|ty| self.with_variables_bound(symbol, ty))
            .filter(|ty| *ty != Expr::None)
            .map(|ty| Origin::Docstring.of(ty))
    }

    /// A module's docstring may list its variables.
    fn documented_in_module(&self, variable: Symbol<'p>) -> Option<Expr> {
        let docstring = variable.module.model.docstring.as_ref().filter(|_| variable.owner().is_none())?;
        let documented = self.shared.docstrings.get_or_compute(Id::of_module(variable.module), || {
            let fields = docstring::parse_types_only(&docstring.text).attributes;
            let attributes = self.entries(NameScope::at(variable.site()), fields, Slot::Attribute);
            (!attributes.is_empty()).then(|| Arc::new(Documented { attributes, ..Documented::default() }))
        })?;
        documented.attributes.iter().find(|it| it.field.name == variable.name().as_str())?.reading.ty()
    }
}
