//! Translates a function's decorators and header.

use ruff_text_size::TextRange;

use super::nones::Nones;
use super::{Translator, UNKNOWN};
use crate::cython::constants::{Constant, evaluate};
use crate::cython::declarators::{CType, Parameter, lone_type};
use crate::cython::fault::Fault;
use crate::cython::headers::Header;
use crate::cython::lexer::Kind;
use crate::cython::outline::{Decorator, Function};
use crate::cython::standard;
use crate::cython::symbols::{Signature, Symbol};
use crate::cython::tokens::Tokens;
use crate::cython::tree::{Role, Statement};
use crate::cython::types::{Converted, Direction};
use crate::model::{Expr, Known};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Place {
    /// It has no receiver.
    #[default]
    Free,
    /// In a `cdef extern` block.
    Header,
    Method,
    /// A method that takes no keywords.
    Slot,
    /// A slot that is given `None` for a modulus that is left out.
    PowerSlot,
    /// `__cinit__`, written as `__new__`.
    Allocator,
}

/// What a function's surroundings say of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Setting<'a> {
    /// The name that Python knows it by, if that is not its own.
    pub name: Option<&'a str>,
    pub place: Place,
    pub is_hidden: bool,
    /// What the `.pxd` beside a `.py` file declares for it.
    pub declared: Option<&'a Signature>,
    /// That of the `property` block around it.
    pub docstring: Option<&'a Statement>,
}

/// All that a C function takes, as callers' parameters get their types from it.
pub(super) fn hidden_parameter_type(converted: Converted) -> Option<Expr> {
    match converted {
        Converted::Value(ty) if ty.is(Known::Bool) => None,
        other => other.known(),
    }
}

/// The arguments of `@cython.name(...)`.
fn directive_arguments<'a>(decorators: &[Decorator<'a>], name: &str) -> Option<Tokens<'a>> {
    let tokens = decorators.iter().find(|it| it.directive.as_deref() == Some(name))?.statement.tokens();
    Some(tokens.inside(tokens.find("(")?))
}

impl Translator<'_> {
    pub(super) fn module_function(
        &mut self,
        statement: &Statement,
        function: &Function<'_>,
    ) -> Result<(), Fault> {
        let name = function.header.name;
        // Any other declaration without a body has one elsewhere, or is declared if it is used.
        if statement.role != Role::Compound && !(function.is_extern && function.is_visible) {
            return Ok(());
        }
        let declared = match self.source.names.own.symbols.get(name.text(0)).map(|it| &**it) {
            Some(Symbol::Function(signature)) if !function.is_c => Some(signature),
            _ => None,
        };
        let is_hidden = !declared.map_or(function.is_visible, |it| it.is_visible);
        if is_hidden {
            self.done.hidden.insert(name.joined());
        }
        let place = if function.is_extern { Place::Header } else { Place::Free };
        let setting = Setting { is_hidden, place, declared, ..Setting::default() };
        self.function(statement, &function.header, &function.decorators, setting)
    }

    pub(super) fn decorators(&mut self, decorators: &[Decorator<'_>]) {
        for Decorator { statement, directive } in decorators {
            let tokens = statement.tokens();
            let known = match directive.as_deref() {
                None => {
                    self.statement(statement);
                    continue;
                }
                Some("final") => Known::FinalDecorator,
                Some("internal") => Known::TypeCheckOnly,
                Some("total_ordering") => Known::TotalOrdering,
                Some("dataclasses.dataclass") => Known::Dataclass,
                Some(_) => continue,
            };
            self.line(tokens, "");
            self.annotate("@", Some(known.expr()));
            if known == Known::Dataclass {
                self.expression(tokens.from(1 + tokens.from(1).dotted_length()));
            }
        }
    }

    pub(super) fn function(
        &mut self,
        statement: &Statement,
        header: &Header<'_>,
        decorators: &[Decorator<'_>],
        setting: Setting<'_>,
    ) -> Result<(), Fault> {
        let nones = Nones::in_body(&statement.body);
        self.decorators(decorators);
        self.line(statement.tokens(), if header.is_async { "async def " } else { "def " });
        match setting.name {
            Some(name) => {
                self.done.output.copy_range(header.name.file, TextRange::empty(header.name.range().start()));
                self.write(name);
            }
            None => self.copy(header.name),
        }
        self.copy(header.type_parameters);
        self.write("(");
        let locals = directive_arguments(decorators, "locals");
        let (mut position, mut conversions) = (0, Vec::new());
        let has_receiver = !matches!(setting.place, Place::Free | Place::Header);
        for parameter in &header.parameters {
            if position == 0 && setting.place == Place::Allocator && parameter.is_plain() {
                let is_taken = header.parameters.iter().any(|it| it.name.is(0, "cls"));
                self.write(if is_taken { "_cls," } else { "cls," });
                conversions.push(format!("{} = {UNKNOWN}()", parameter.name.text(0)));
                position += 1;
                continue;
            }
            let local = || {
                locals?.split(",").find(|it| it.is(0, parameter.name.text(0))).map(|it| lone_type(it.from(2)))
            };
            let declared = setting.declared.and_then(|it| it.parameters.get(position).cloned());
            let ty = match declared.or_else(local) {
                _ if !parameter.is_plain() || (position == 0 && has_receiver) => CType::Object,
                Some(ty) if ty != CType::Object => ty,
                _ => parameter.ty.clone(),
            };
            conversions.extend(self.conversion(parameter, &ty));
            self.parameter(parameter, position, ty, setting, &nones);
            position += usize::from(parameter.is_plain());
        }
        let is_slot = matches!(setting.place, Place::Slot | Place::PowerSlot);
        self.write(if is_slot && position > 1 && position == header.parameters.len() { "/)" } else { ")" });

        let returns = directive_arguments(decorators, "returns").map(lone_type);
        let returns = returns.as_ref().or(setting.declared.map(|it| &it.returns)).unwrap_or(&header.returns);
        let returns = match header.annotation {
            _ if setting.place == Place::Allocator => Converted::Value(Known::SelfType.expr()),
            Some(annotation) => self.annotated_c_type(annotation, Direction::Got).unwrap_or_else(|| {
                self.annotation(" -> ", annotation, Direction::Got);
                Converted::Object
            }),
            None => self.convert(returns, Direction::Got),
        };
        // What the body computes is converted to the declared type, so it says nothing of the result.
        let is_unknown = matches!(returns, Converted::Unknown | Converted::Unread(_));
        let returns = match returns {
            Converted::Instance(ty) if nones.is_returned => Some(Expr::union([ty, Expr::None])),
            other => other.known(),
        };
        self.annotate(" -> ", returns);
        self.block(statement, |this| {
            setting.docstring.into_iter().for_each(|it| this.statement(it));
            this.function_body(statement, header, &conversions, &nones, is_unknown);
            Ok(())
        })
    }

    /// A statement that gives a parameter its type within the function, if callers pass another.
    fn conversion(&mut self, parameter: &Parameter<'_>, ty: &CType) -> Option<String> {
        let [passed, got] = [Direction::Passed, Direction::Got].map(|direction| match parameter.annotation {
            Some(annotation) => self.annotated_c_type(annotation, direction),
            None => Some(self.convert(ty, direction)),
        });
        let name = parameter.name.text(0);
        (passed != got && parameter.name.is_identifier(0)).then(|| match got.and_then(Converted::known) {
            Some(ty) => format!("{name} = {}...)", self.cast_to(ty)),
            None => format!("{name} = {UNKNOWN}()"),
        })
    }

    fn parameter(
        &mut self,
        parameter: &Parameter<'_>,
        position: usize,
        mut ty: CType,
        setting: Setting<'_>,
        nones: &Nones<'_>,
    ) {
        let name = parameter.name;
        // In a header's declaration, a lone word that names a type is one.
        let is_type = setting.place == Place::Header
            && parameter.whole.len() == 1
            && (standard::builtin(name.text(0)).is_some() || self.source.names.find(name.text(0)).is_some());
        if is_type {
            ty = lone_type(name);
        }
        if name.is_empty() || is_type {
            self.write(&format!("arg{position}"));
        } else {
            self.copy(name);
        }
        let converted = match parameter.annotation {
            Some(annotation) => self.annotated_c_type(annotation, Direction::Passed).unwrap_or_else(|| {
                self.annotation(": ", annotation, Direction::Passed);
                Converted::Object
            }),
            None => self.convert(&ty, Direction::Passed),
        };
        let defaults_to_none = parameter.default.is_some_and(|it| it.len() == 1 && it.is(0, "None"));
        let is_tested = parameter.annotation.is_none() && nones.tested.contains(name.text(0));
        let takes_none = parameter.takes_none.unwrap_or(defaults_to_none || is_tested);
        let default = parameter.default.map(|it| (it, self.converted_default(it, &converted)));
        let annotation = match converted {
            // Only a class takes `None`, or is said not to.
            Converted::Unread(_) if parameter.takes_none.is_none() && !defaults_to_none => None,
            Converted::Instance(ty) | Converted::Unread(ty) if takes_none => {
                Some(Expr::union([ty, Expr::None]))
            }
            Converted::Unread(ty) => Some(ty),
            other if setting.is_hidden => hidden_parameter_type(other),
            other => other.known(),
        };
        self.annotate(": ", annotation);
        match default {
            Some((_, Some(text))) => self.write(&format!(" = {text}")),
            Some((value, None)) => {
                self.write(" = ");
                self.expression(value);
            }
            None if setting.place == Place::PowerSlot && position == 2 && parameter.is_plain() => {
                self.write(" = None")
            }
            None => {}
        }
        self.write(",");
        let with_comma =
            Tokens::new(name.file, parameter.whole.indices().end..parameter.whole.indices().end + 1);
        let last = if with_comma.is(0, ",") { with_comma } else { parameter.whole };
        self.done.output.comments(last.file, last.gap());
    }

    /// What stands for a default that C converts, so that it fits the parameter's type in Python.
    fn converted_default(&self, default: Tokens<'_>, ty: &Converted) -> Option<String> {
        let unknown = || Some(format!("{UNKNOWN}()"));
        let literal = evaluate(default, self.source.constants);
        match ty {
            // A `.pxd` only says that there is one.
            _ if default.len() == 1 && matches!(default.text(0), "*" | "?") => unknown(),
            Converted::Value(ty) if ty.is(Known::Bool) => match literal {
                Some(value) => {
                    Some(Constant::Bool(value.truth().unwrap_or(!default.is(0, "None"))).to_python())
                }
                None => unknown(),
            },
            Converted::Value(ty)
                if ty.is(Known::Float)
                    && let Some(Constant::Int(value)) = literal =>
            {
                Some(format!("{value}.0"))
            }
            Converted::Value(ty) if matches!(literal, Some(Constant::Literal(_))) => {
                let fits = match default.has_kind(0, Kind::Text) {
                    true if default.text(0).starts_with(['b', 'B']) => [Known::Bytes, Known::Bytes],
                    true => [Known::Str, Known::Str],
                    false => [Known::Float, Known::Complex],
                };
                if ty.members().iter().any(|it| fits.iter().any(|&known| it.is(known))) {
                    None
                } else {
                    unknown()
                }
            }
            Converted::Unknown | Converted::Unread(_) if !default.is(0, "None") => unknown(),
            _ => None,
        }
    }
}
