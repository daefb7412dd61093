//! Type parameters: which a class has, and what they stand for in a subclass or an instance.

use super::{Assigned, Inference};
use crate::model::{Call, Expr, Known, Name};
use crate::resolve::Symbol;
use crate::types::{Substitution, Type, Types, Variance};

#[derive(Default)]
pub(super) struct TypeParameters {
    pub names: Vec<Name>,
    pub variances: Vec<Variance>,
    variables: Types,
    /// How many have no default.
    required: usize,
    /// A `ParamSpec` or `TypeVarTuple` is among them, so arguments do not pair up one to one.
    is_variadic: bool,
}

impl TypeParameters {
    fn add(&mut self, name: &Name, variance: Variance, has_default: bool, is_variadic: bool) {
        if !self.names.contains(name) {
            self.names.push(name.clone());
            self.variables.push(Type::variable(name));
            self.variances.push(variance);
            self.required += usize::from(!has_default);
            self.is_variadic |= is_variadic;
        }
    }
}

fn declared_variance(type_variable: &Call) -> Variance {
    let says = |keyword| type_variable.keyword(keyword) == Some(&Expr::Bool(true));
    match (says("covariant"), says("contravariant")) {
        (true, _) => Variance::Covariant,
        (_, true) => Variance::Contravariant,
        _ => Variance::Invariant,
    }
}

impl<'p> Inference<'p> {
    pub(super) fn type_parameters(&self, symbol: Symbol<'p>) -> &'p TypeParameters {
        self.shared.type_parameters.get_or_compute(symbol, || {
            let mut found = TypeParameters::default();
            let Some(class) = symbol.class() else { return found };
            for it in &class.type_parameters {
                found.add(&it.name, Variance::Invariant, it.default.is_some(), !it.stars.is_empty());
            }
            let site = symbol.site();
            let listing = class.bases.iter().find(|base| {
                !base.arguments().is_empty()
                    && matches!(self.known(site, base.head()), Some(Known::Generic | Known::Protocol))
            });
            let mut note = |part: &Expr| {
                if let Expr::Name(name) | Expr::Attribute(_, name) = part
                    && let Some(variable) = self.definition(site, part).symbol()
                    && self.assigned(variable) == Assigned::TypeVariable
                    && let Some(call) =
                        variable.declaration.as_variable().and_then(|it| it.value.as_ref()?.as_call())
                {
                    let maker = self.known(variable.site(), &call.callee);
                    let is_variadic = matches!(maker, Some(Known::ParamSpec | Known::TypeVarTuple));
                    found.add(name, declared_variance(call), call.keyword("default").is_some(), is_variadic);
                }
                false
            };
            for argument in
                listing.map_or(&class.bases[..], std::slice::from_ref).iter().flat_map(Expr::arguments)
            {
                argument.any(&mut note);
            }
            found
        })
    }

    /// The widest type that a type variable of this function may stand for.
    pub(super) fn bound_of(&self, function: Symbol<'p>, variable: &Type) -> Type {
        let Type::Variable(name) = variable else { return Type::Unknown };
        let (site, inline) = (function.site(), function.declaration.type_parameters());
        let bounds: Types = match inline.iter().find(|it| it.name == **name) {
            Some(inline) => inline.bound.iter().map(|it| self.declared_at(site, it)).collect(),
            None => self
                .definition(site, &Expr::name(name))
                .symbol()
                .and_then(|it| {
                    let call = it.declaration.as_variable()?.value.as_ref()?.as_call()?;
                    let written = call.args.iter().skip(1).chain(call.keyword("bound"));
                    Some(
                        written
                            .map(|bound| self.declared_at(it.site(), &it.module.as_type(bound.clone())))
                            .collect(),
                    )
                })
                .unwrap_or_default(),
        };
        if bounds.is_empty() {
            Type::Unknown
        } else {
            Type::union(bounds).substitute(&Substitution::default())
        }
    }

    /// `class[arguments]` if it takes that many, and otherwise with `Unknown` for each that it needs.
    pub(super) fn specialized(&self, class: &Type, arguments: &[Type]) -> Type {
        let is_plain = |it: &Type| !matches!(it, Type::Ellipsis | Type::Parameters(_));
        let are_plain = !arguments.is_empty() && arguments.iter().all(is_plain);
        let given = || class.with(arguments.iter().cloned());
        let (least, most) = match (class.known(), arguments) {
            (Some(Known::Tuple), [item, Type::Ellipsis]) if is_plain(item) => return given(),
            (Some(Known::Tuple), _) => {
                return if are_plain { given() } else { Type::tuple_of(Type::Unknown) };
            }
            (Some(Known::Callable), [takes, gives]) if !is_plain(takes) && is_plain(gives) => return given(),
            (Some(Known::Callable), _) => return Type::callable(Type::Unknown),
            (Some(Known::Type), _) => (0, 1),
            _ => match self.class_of(class).map(|class| self.type_parameters(class)) {
                Some(parameters) if parameters.is_variadic => (0, 0),
                Some(parameters) => (parameters.required, parameters.names.len()),
                None => (0, usize::MAX),
            },
        };
        if are_plain && (least..=most).contains(&arguments.len()) {
            given()
        } else {
            class.with(std::iter::repeat_n(Type::Unknown, least))
        }
    }

    /// What a class's own methods see of its type parameters: each stands for itself.
    pub(super) fn own_arguments(&self, class: Symbol<'p>) -> Types {
        let parameters = self.type_parameters(class);
        if parameters.is_variadic { Types::new() } else { parameters.variables.clone() }
    }

    /// The type of `self` in a class, without `Self`.
    pub(super) fn own_instance(&self, class: Symbol<'p>) -> Type {
        self.specialized(&self.instance_of(class), &self.own_arguments(class))
    }

    fn paired_with(&self, class: Symbol<'p>, arguments: &[Type]) -> Substitution {
        let variables = self.own_arguments(class).into_iter();
        if class.known() == Some(Known::Tuple) && !arguments.is_empty() {
            let item = Type::union(arguments.iter().filter(|it| **it != Type::Ellipsis).cloned());
            return variables.zip([item]).collect();
        }
        variables.zip(arguments.iter().cloned()).collect()
    }

    /// What the type parameters of `ancestor` stand for in `class[arguments]`.
    pub(super) fn substitution(
        &self,
        mut class: Symbol<'p>,
        arguments: &[Type],
        ancestor: Symbol<'p>,
    ) -> Substitution {
        if self.type_parameters(ancestor).names.is_empty() {
            return Substitution::default();
        }
        let mut known = self.paired_with(class, arguments);
        for _ in self.mro(class).classes() {
            if class == ancestor {
                return known;
            }
            let leads_there = |base: &'p Expr| {
                self.base_class(class.site(), base)
                    .filter(|it| self.mro(*it).classes().any(|it| it == ancestor))
                    .map(|it| (base, it))
            };
            let Some((written, base)) =
                class.class().into_iter().flat_map(|it| &it.bases).find_map(leads_there)
            else {
                break;
            };
            // A member's site is needed, since the class's own type parameters are visible in its bases.
            let seen_from = class.inside().symbol(class.declaration);
            let argument = |it: &Expr| self.declared_type(seen_from, it).substitute(&known).bounded();
            let is_direct = self
                .definition(class.site(), written.head())
                .symbol()
                .is_none_or(|it| it == base || !it.module.is_in_project());
            let arguments: Types = written.arguments().iter().filter(|_| is_direct).map(argument).collect();
            (known, class) = (self.paired_with(base, &arguments), base);
        }
        Substitution::default()
    }

    /// The type of a member of one of `class`'s ancestors, as `class`'s own methods would write it.
    pub(super) fn inherited_by(&self, class: Option<Symbol<'p>>, member: Symbol<'p>, ty: &Type) -> Type {
        if !ty.has_variable() {
            return ty.clone();
        }
        let known = class
            .zip(member.owner())
            .map(|(class, owner)| self.substitution(class, &self.own_arguments(class), owner));
        ty.substitute(&known.unwrap_or_default())
    }
}
