//! The two sides of a hand-written `def`: what the source defines, and what the stub has written.

use ruff_python_ast::{self as ast, AnyParameterRef};

use super::signature::Parameter;
use crate::infer::{Decoration, Decorator, Input, Output, Signature};
use crate::merge::evidence::Evidence;
use crate::merge::outline::{ItemId, Outline};
use crate::merge::syntax::{accessor, kinds, last_word};
use crate::model::{Expr, Known, ParameterKind, is_dunder};

/// What a `def` is to those who use it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Plain,
    Static,
    Class,
    Property,
    /// A property that can be assigned to without a setter.
    CachedProperty,
    Setter,
    Deleter,
}

impl Form {
    fn given_by(effect: &Decorator<'_>) -> Option<Self> {
        Some(match effect {
            Decorator::Static => Self::Static,
            Decorator::Class => Self::Class,
            Decorator::Property | Decorator::Getter => Self::Property,
            Decorator::CachedProperty | Decorator::Descriptor => Self::CachedProperty,
            Decorator::Setter => Self::Setter,
            Decorator::Deleter => Self::Deleter,
            _ => return None,
        })
    }

    pub(super) fn of_decorator(outline: &Outline<'_>, decorator: &ast::Decorator) -> Option<Self> {
        Self::given_by(&effect(outline, decorator)?)
    }

    pub(super) fn in_stub(outline: &Outline<'_>, id: ItemId) -> Self {
        outline[id].decorators().iter().find_map(|it| Self::of_decorator(outline, it)).unwrap_or(Self::Plain)
    }

    pub(super) fn in_source(decorations: &[Decoration<'_>]) -> Self {
        decorations.iter().find_map(|it| Self::given_by(&it.effect)).unwrap_or(Self::Plain)
    }

    pub(super) fn is_property(self) -> bool {
        matches!(self, Self::Property | Self::CachedProperty)
    }

    pub(super) fn is_accessor(self) -> bool {
        matches!(self, Self::Setter | Self::Deleter)
    }

    fn has_receiver(self, first: Option<ParameterKind>) -> bool {
        self != Self::Static && first.is_some_and(ParameterKind::is_positional)
    }
}

/// What a stub's decorator does, if it is one that checkers know.
fn effect<'p>(outline: &Outline<'_>, decorator: &ast::Decorator) -> Option<Decorator<'p>> {
    accessor(decorator).or_else(|| Decorator::of(outline.known(&decorator.expression)?))
}

/// How far a function's decorators keep its signature from being known.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    None,
    /// A wrapper may take or supply a first or last argument.
    Ends,
    /// A decorator cannot be read at all.
    Whole,
}

impl Doubt {
    fn of(decoration: &Decoration<'_>) -> Self {
        match &decoration.effect {
            Decorator::Wrapper(_) | Decorator::Unread => Self::Ends,
            Decorator::Transformer | Decorator::Object(_) if decoration.known.is_none() => Self::Ends,
            Decorator::Foreign | Decorator::Called => Self::Whole,
            _ => Self::None,
        }
    }
}

/// What the source says of a function.
pub(super) struct Definition<'d, 'p> {
    pub symbol: String,
    pub signature: &'d Signature<'p>,
    pub form: Form,
    /// Without `self` or `cls`, and with any `*args` and `**kwargs` as they are written.
    pub parameters: Vec<Parameter<'d>>,
    pub receiver: Option<&'d str>,
    /// Its fresh declarations, which have the text for new parameters.
    pub fresh: Vec<&'d ast::StmtFunctionDef>,
    /// For a constructor that is made of fields, the fresh declarations of those.
    pub fresh_fields: Vec<&'d ast::StmtAnnAssign>,
    /// From the decorators that only one of the stub and the source has.
    pub doubt: Doubt,
    /// It has a decorator that checkers do not know.
    pub is_wrapped: bool,
    /// The stub declares it in a subclass of the class that defines it.
    pub is_inherited: bool,
    /// Python calls it, and by position.
    pub is_operator: bool,
    pub is_method: bool,
}

fn parameter(input: &Input) -> Parameter<'_> {
    Parameter { name: &input.name, kind: input.kind, has_default: input.default.is_some() }
}

impl<'d, 'p: 'd> Definition<'d, 'p> {
    /// For the stub's `def` at `id`. `None` when a decorator leaves it open what the function becomes.
    pub(super) fn new(
        evidence: &Evidence<'p>,
        signature: &'d Signature<'p>,
        (old, id): (&Outline<'_>, ItemId),
        symbol: String,
    ) -> Option<Self> {
        let (source, item) = (signature.function, &old[id]);
        let decorations = source.function().map(|_| evidence.infer.decorations(source)).unwrap_or_default();
        // A decorator of the project's means the same on both sides, though only the source's is resolved.
        let is_same = |ours: &ast::Decorator, theirs: &Expr| {
            theirs.callee().last_name() == Some(last_word(&ours.expression))
        };
        let is_repeated = |theirs: &Expr| item.decorators().iter().any(|ours| is_same(ours, theirs));
        let has_own_unknown = item.decorators().iter().any(|ours| {
            effect(old, ours).is_none() && !decorations.iter().any(|it| is_same(ours, it.written))
        });
        let is_replaceable = item.name == "__init__"
            && source.owner().is_some_and(|it| evidence.infer.may_replace_constructor(it));
        let doubt = match decorations.iter().filter(|it| !is_repeated(it.written)).map(Doubt::of).max() {
            _ if has_own_unknown || is_replaceable => Doubt::Whole,
            doubt => doubt.unwrap_or(Doubt::None),
        };

        let (own_form, form) = (Form::in_stub(old, id), Form::in_source(&decorations));
        let is_custom = |it: &Decoration<'_>| {
            it.known.is_none()
                && (Form::given_by(&it.effect).is_some()
                    || (form == Form::Plain && Doubt::of(it) != Doubt::None))
        };
        let is_implicit = matches!(item.name, "__new__" | "__init_subclass__" | "__class_getitem__");
        let may_differ = doubt == Doubt::Whole || is_implicit || decorations.iter().any(is_custom);
        let are_alike = own_form == form || (own_form.is_property() && form.is_property());
        if (!are_alike && may_differ) || (doubt == Doubt::Whole && own_form.is_property()) {
            return None;
        }

        let is_method = source.function().is_none() || !source.is_top_level();
        let declared = source.function().into_iter().flat_map(|it| &it.parameters);
        let declared =
            declared.map(|it| Parameter { name: &it.name, kind: it.kind, has_default: it.default.is_some() });
        // A stub that repeats a decorator declares what goes into it, and not what comes out.
        let mut parameters: Vec<_> =
            if signature.is_exact && !signature.changed_by.iter().any(|it| is_repeated(it)) {
                let is_spelled_out = |it: &Parameter<'_>| {
                    it.kind.is_variadic() && signature.inputs.iter().all(|input| input.kind != it.kind)
                };
                let own = signature.inputs.iter().filter(|it| !it.is_forwarded).map(parameter);
                own.chain(declared.filter(is_spelled_out)).collect()
            } else {
                declared.collect()
            };
        parameters.sort_by_key(|it| it.kind);
        let receiver = match source.function() {
            None => Some("self"),
            _ => (is_method && form.has_receiver(parameters.first().map(|it| it.kind)))
                .then(|| parameters.remove(0).name),
        };
        let is_operator = is_dunder(item.name)
            && !matches!(item.name, "__init__" | "__new__" | "__call__" | "__init_subclass__");
        let (fresh, fresh_fields) = Default::default();
        Some(Self {
            symbol,
            signature,
            form,
            parameters,
            receiver,
            fresh,
            fresh_fields,
            doubt,
            is_wrapped: decorations
                .iter()
                .any(|it| it.known.is_none() && Form::given_by(&it.effect).is_none()),
            is_inherited: false,
            is_operator,
            is_method,
        })
    }

    /// The parameters that the function's `*args` and `**kwargs` are found to take.
    pub(super) fn forwarded(&self) -> impl Iterator<Item = Parameter<'d>> + use<'d, 'p> {
        self.signature.inputs.iter().filter(|it| it.is_forwarded).map(parameter)
    }

    /// The type that the source's own annotation gives a parameter.
    pub(super) fn annotated_input(&self, evidence: &Evidence<'p>, name: &str) -> Option<Expr> {
        let input = self.signature.inputs.iter().find(|it| it.name == name)?;
        self.signature.function.function()?.parameters.get(input.declared?)?.annotation.as_ref()?;
        let ty = evidence.infer.input_type(self.signature, input)?.ty;
        Some(if input.default == Some(Expr::None) { Expr::union([ty, Expr::None]) } else { ty })
    }

    pub(super) fn annotated_output(&self, evidence: &Evidence<'p>) -> Option<Expr> {
        let function = self.signature.function;
        let is_transformed = evidence.infer.role(function).is_transformed
            || !matches!(self.signature.output, Output::Declared);
        evidence.infer.portable(function, function.function()?.returns.as_ref().filter(|_| !is_transformed)?)
    }

    /// The fresh type of the field that a parameter stands for.
    pub(super) fn field_type(&self, outline: &Outline<'_>, name: &str) -> Option<&'d ast::Expr> {
        let field =
            self.fresh_fields.iter().find(|it| it.target.as_name_expr().is_some_and(|it| it.id == name))?;
        (!matches!(outline.known(&field.annotation), Some(Known::InitVar | Known::Final)))
            .then_some(&*field.annotation)
    }
}

/// A stub's signature, with `self` or `cls` set apart.
pub(super) struct Written<'w> {
    pub id: ItemId,
    pub form: Form,
    pub receiver: Option<(AnyParameterRef<'w>, ParameterKind)>,
    pub nodes: Vec<AnyParameterRef<'w>>,
    pub parameters: Vec<Parameter<'w>>,
}

impl<'w> Written<'w> {
    pub(super) fn new(outline: &Outline<'w>, id: ItemId, is_method: bool) -> Self {
        let form = Form::in_stub(outline, id);
        let mut all = outline[id].function().map_or_else(Vec::new, |it| kinds(&it.parameters));
        let receiver =
            (is_method && form.has_receiver(all.first().map(|(_, kind)| *kind))).then(|| all.remove(0));
        let parameters = all.iter().map(|(it, kind)| Parameter {
            name: it.name().as_str(),
            kind: *kind,
            has_default: it.default().is_some(),
        });
        Self {
            id,
            form,
            receiver,
            parameters: parameters.collect(),
            nodes: all.iter().map(|(node, _)| *node).collect(),
        }
    }
}
