//! Declares functions, methods and properties from all that is known of their signatures.

use ruff_text_size::TextRange;

use super::declare::Declarer;
use super::doc_lines::{self, Documented};
use super::report::{Arity, Binding, Callable, Class, Property};
use super::signature::{self, Signature};
use super::{overloads, special, types};
use crate::model::ParameterKind::{Ordinary, PositionalOnly};
use crate::model::{Declaration, Docstring, Expr, Function, Kind, Known, Name, Parameter};

/// A class with its name.
pub(super) type Owner<'a> = Option<(&'a str, &'a Class)>;

impl Declarer<'_> {
    pub(super) fn function(&mut self, name: &str, callable: &Callable, owner: Owner<'_>) -> Vec<Declaration> {
        let binding = if name == "__new__" { Binding::Class } else { callable.binding };
        let Documented { signatures, prose } = self.signatures(name, callable, binding, owner);
        // A C type's `__new__` is mostly an allocator that takes anything: `__init__` or a base says more.
        let is_unknown = signatures.iter().all(Signature::is_unknown);
        if name == "__new__"
            && !callable.is_python
            && owner
                .is_some_and(|(_, class)| class.has("__init__") || (is_unknown && !class.bases.is_empty()))
        {
            return Vec::new();
        }

        let is_positional_only = callable.is_positional_only;
        let mut functions: Vec<_> =
            signatures.iter().map(|it| self.typed(name, it, is_positional_only)).collect();
        if let Some((_, class)) = owner {
            // Checkers refuse `Self` in a metaclass.
            let own = if class.is_metaclass { self.enclosing_class() } else { Some(Known::SelfType.expr()) };
            special::fill_in_types(
                name,
                &mut functions,
                callable,
                class,
                own.unwrap_or_else(Expr::incomplete),
            );
        }
        let functions = overloads::arrange(functions);

        let mut decorators = Vec::from_iter((functions.len() > 1).then(|| Known::Overload.expr()));
        match binding {
            _ if owner.is_none() || matches!(name, "__new__" | "__class_getitem__" | "__init_subclass__") => {
            }
            Binding::Static => decorators.push(Known::StaticMethod.expr()),
            Binding::Class => decorators.push(Known::ClassMethod.expr()),
            Binding::Instance => {}
        }
        let is_generic_doc = callable.is_slot || (name == "__new__" && !callable.is_python);
        let mut docstring = docstring(Some(&prose)).filter(|_| !is_generic_doc);
        let declare = |mut function: Function| {
            match binding {
                Binding::Instance => add_receiver(&mut function, "self"),
                Binding::Class => add_receiver(&mut function, "cls"),
                Binding::Static => {}
            }
            let (decorators, docstring) = (decorators.clone(), docstring.take());
            declaration(name, Function { decorators, docstring, is_async: callable.is_async, ..function })
        };
        functions.into_iter().map(declare).collect()
    }

    /// At least one, each without its receiver.
    fn signatures(&self, name: &str, callable: &Callable, binding: Binding, owner: Owner<'_>) -> Documented {
        let doc = callable.doc.as_deref().unwrap_or_default();
        let parse = |text: &Option<String>| signature::parse(text.as_deref().unwrap_or_default());
        let mut declared = parse(&callable.signature);
        let Documented { signatures: mut documented, prose } = match callable.is_python {
            true => Documented { signatures: Vec::new(), prose: doc.to_owned() },
            false => doc_lines::read(doc, name),
        };
        let is_blank = |signatures: &[Signature]| signatures.iter().all(Signature::is_unknown);
        if is_blank(&documented) && !callable.is_python {
            documented = self.manual.signatures(owner.map(|(class, _)| class), name).to_vec();
        }
        if let Some((class_name, class)) = owner.filter(|_| matches!(name, "__init__" | "__new__")) {
            if is_blank(&declared) {
                declared = parse(&class.signature);
            }
            if is_blank(&documented) && !callable.is_python {
                documented = doc_lines::read(class.doc.as_deref().unwrap_or_default(), class_name).signatures;
            }
            if is_blank(&documented) && !callable.is_python {
                documented = self.manual.signatures(None, class_name).to_vec();
            }
        }
        declared.iter_mut().chain(&mut documented).for_each(|it| drop_receiver(it, binding));
        let usual = || owner.and_then(|_| special::signature(name));
        // Every `__new__` has the same flags.
        if let Some(arity) = callable.arity.filter(|_| name != "__new__") {
            hold_to_arity(&mut documented, arity, usual);
        }

        let signatures = match (declared.pop().filter(|it| !it.is_unknown()), &documented[..]) {
            (None, []) => vec![usual().unwrap_or_else(|| Signature::of_arity(callable.arity))],
            (Some(declared), [documented]) => vec![with_types_of(declared, documented, callable)],
            (Some(declared), _) if !documented.iter().any(Signature::has_types) => vec![declared],
            _ => documented,
        };
        Documented { signatures, prose }
    }

    pub(super) fn typed(&mut self, name: &str, signature: &Signature, is_positional_only: bool) -> Function {
        let mut parameters = Vec::new();
        for written in &signature.parameters {
            let mut annotation = self.slot(name, written.annotation.as_deref());
            let mut default =
                written.default.as_deref().map(|it| types::literal(it).unwrap_or(Expr::Ellipsis));
            if let (Some(annotation), Some(default)) = (&mut annotation, &mut default)
                && !types::accepts(annotation, default)
            {
                match default {
                    Expr::None => *annotation = Expr::union([annotation.clone(), Expr::None]),
                    other => *other = Expr::Ellipsis,
                }
            }
            let kind =
                if is_positional_only && written.kind == Ordinary { PositionalOnly } else { written.kind };
            parameters.push(Parameter {
                annotation,
                default,
                ..Parameter::new(Name::new(&written.name), kind)
            });
        }
        Function { parameters, returns: self.slot(name, signature.returns.as_deref()), ..Function::default() }
    }

    pub(super) fn property(&mut self, name: &str, property: &Property) -> Vec<Declaration> {
        let doc = property.doc.as_deref().unwrap_or_default();
        let getter = property.getter.as_ref().and_then(accessor_signature);
        let setter = property.setter.as_ref().and_then(accessor_signature);
        let read = self
            .slot(name, getter.and_then(|it| it.returns).as_deref())
            .or_else(|| self.types.read(doc_lines::property_type(doc, name)?))
            .or_else(|| self.types.read(&signature::parse(doc.lines().next()?).pop()?.returns?))
            .or_else(|| self.types.read(property.r#type.as_deref()?));
        let written = self.slot(name, setter.and_then(|mut it| it.parameters.pop()?.annotation).as_deref());
        let docstring = docstring(Some(&doc_lines::read(doc, "").prose));
        // pybind11's enums say only `dict`.
        let read = if name == "__members__" { self.members_by_name().or(read) } else { read };

        let is_plain = property.is_writable && (written.is_none() || written == read);
        if property.is_static || is_plain {
            return vec![self.variable(name, read, property.is_static, docstring)];
        }
        let decorators = vec![Known::Property.expr()];
        let mut accessors = vec![Function { decorators, returns: read, docstring, ..Function::default() }];
        if property.is_writable {
            accessors.push(Function {
                decorators: vec![Expr::name(name).attribute("setter")],
                parameters: vec![Parameter {
                    annotation: written,
                    ..Parameter::new(Name::new("value"), Ordinary)
                }],
                returns: Some(Expr::None),
                ..Function::default()
            });
        }
        accessors.iter_mut().for_each(|it| add_receiver(it, "self"));
        accessors.into_iter().map(|it| declaration(name, it)).collect()
    }
}

pub(super) fn docstring(text: Option<&str>) -> Option<Docstring> {
    let text = text?.trim_start_matches('\n').trim_end();
    (!text.is_empty()).then(|| Docstring { text: Name::new(text), range: TextRange::default() })
}

fn declaration(name: &str, function: Function) -> Declaration {
    Declaration::new(Name::new(name), Kind::Function(Box::new(function)))
}

/// Binding tools give an accessor no name, or not the property's.
fn accessor_signature(accessor: &Callable) -> Option<Signature> {
    let doc = accessor.doc.as_deref().filter(|_| !accessor.is_python).unwrap_or_default();
    let name = doc.trim_start().split('(').next().unwrap_or_default();
    let documented = doc_lines::read(doc, name).signatures.pop();
    documented.or_else(|| signature::parse(accessor.signature.as_deref()?).pop())
}

/// A line such as `resize() -> int` often only names the function, so C's flags overrule its parameters.
fn hold_to_arity(documented: &mut [Signature], arity: Arity, usual: impl Fn() -> Option<Signature>) {
    let shows_none = documented.iter().all(|it| it.parameters.is_empty());
    if shows_none != (arity == Arity::None) {
        let real = usual().unwrap_or_else(|| Signature::of_arity(Some(arity)));
        documented.iter_mut().for_each(|it| it.parameters.clone_from(&real.parameters));
    }
}

fn drop_receiver(signature: &mut Signature, binding: Binding) {
    let names: &[&str] = match binding {
        Binding::Instance => &["self"],
        Binding::Class => &["cls", "type", "self", "mcs", "mcls"],
        Binding::Static => &[],
    };
    let is_receiver =
        |first: &signature::Parameter| first.kind.is_positional() && names.contains(&&*first.name);
    if !signature.had_receiver && signature.parameters.first().is_some_and(is_receiver) {
        signature.parameters.remove(0);
    }
}

fn add_receiver(function: &mut Function, name: &str) {
    let mut name = name.to_owned();
    while function.parameter(&name).is_some() {
        name.push('_');
    }
    let is_by_position = function.parameters.first().is_some_and(|it| it.kind == PositionalOnly);
    let kind = if is_by_position { PositionalOnly } else { Ordinary };
    function.parameters.insert(0, Parameter::new(Name::new(name), kind));
}

/// The shape of `__text_signature__` with the types of a docstring's line.
fn with_types_of(mut declared: Signature, documented: &Signature, callable: &Callable) -> Signature {
    // From 3.13 on, CPython makes up `(object, /)` for a function of one argument.
    let is_made_up =
        callable.is_positional_only && declared.parameters.iter().map(|it| &it.name).eq(["object"]);
    if is_made_up && documented.parameters.len() == 1 {
        return documented.clone();
    }
    let by_name: rustc_hash::FxHashMap<_, _> =
        documented.parameters.iter().map(|it| (&it.name, it)).collect();
    for parameter in declared.parameters.iter_mut().filter(|it| it.annotation.is_none()) {
        parameter.annotation = by_name.get(&parameter.name).and_then(|it| it.annotation.clone());
    }
    declared.returns = declared.returns.or_else(|| documented.returns.clone());
    declared
}
