//! Type parameters: which a class has, and what they stand for in a subclass or an instance.

use std::sync::Arc;

use super::{Assigned, Inference};
use crate::model::{Expr, Name};
use crate::resolve::Symbol;

#[derive(Default)]
pub(super) struct TypeParameters {
    pub names: Vec<Name>,
    /// How many have no default.
    required: usize,
    /// A `ParamSpec` or `TypeVarTuple` is among them, so arguments do not pair up one to one.
    is_variadic: bool,
}

pub(super) type Substitution = Vec<(Name, Expr)>;

/// Replaces each type variable, by a blank if nothing is known of it. `None` if that leaves no type.
pub(super) fn substitute(ty: &Expr, known: &Substitution) -> Option<Expr> {
    fn replace(ty: &mut Expr, known: &Substitution) {
        match ty {
            Expr::Name(name) => {
                *ty = known
                    .iter()
                    .find(|(it, _)| it == name)
                    .map_or_else(Expr::incomplete, |(_, it)| it.clone())
            }
            Expr::Union(members) => {
                members.iter_mut().for_each(|member| replace(member, known));
                *ty = Expr::union(std::mem::take(members));
            }
            _ => ty.for_each_child_mut(|child| replace(child, known)),
        }
    }
    let mut ty = ty.clone();
    replace(&mut ty, known);
    (!ty.members().iter().any(Expr::is_incomplete)).then_some(ty)
}

fn has_type_variable(ty: &Expr) -> bool {
    ty.any(&mut |part| matches!(part, Expr::Name(_)))
}

impl<'p> Inference<'p> {
    pub(super) fn type_parameters(&self, symbol: Symbol<'p>) -> Arc<TypeParameters> {
        self.shared.type_parameters.get_or_compute(symbol.id(), || {
            let mut found = TypeParameters::default();
            let Some(class) = symbol.class() else { return Arc::new(found) };
            for parameter in &class.type_parameters {
                found.add(&parameter.name, parameter.default.is_some(), !parameter.stars.is_empty());
            }
            let site = symbol.site();
            let listing = class.bases.iter().find(|base| {
                !base.arguments().is_empty()
                    && matches!(self.typing_name(site, base.head()), Some("Generic" | "Protocol"))
            });
            for argument in
                listing.map_or(&class.bases[..], std::slice::from_ref).iter().flat_map(Expr::arguments)
            {
                argument.any(&mut |part| {
                    if let Some(name) = part.last_name()
                        && let Some(variable) = self.definition(site, part).symbol()
                        && self.assigned(variable) == Assigned::TypeVariable
                    {
                        let call =
                            variable.declaration.as_variable().and_then(|it| it.value.as_ref()?.as_call());
                        found.add(
                            name,
                            call.is_some_and(|it| it.keyword("default").is_some()),
                            call.is_some_and(|it| {
                                matches!(it.callee.last_name(), Some("ParamSpec" | "TypeVarTuple"))
                            }),
                        );
                    }
                    false
                });
            }
            Arc::new(found)
        })
    }

    /// A generic class with `Incomplete` for each argument that it needs, so that strict checkers accept it.
    pub(super) fn with_blank_arguments(&self, head: Expr) -> Expr {
        self.with_arguments(head, Vec::new())
    }

    /// `head[arguments]` if the class takes that many, and otherwise with blanks.
    pub(super) fn with_arguments(&self, head: Expr, arguments: Vec<Expr>) -> Expr {
        if head == Expr::None {
            return head;
        }
        let blank = Expr::incomplete;
        let is_plain = |it: &Expr| !matches!(it, Expr::Ellipsis | Expr::List(_));
        if head.is_ref("builtins", "tuple") {
            let fits = matches!(&arguments[..], [item, Expr::Ellipsis] if is_plain(item))
                || (!arguments.is_empty() && arguments.iter().all(is_plain));
            return head.of(if fits { arguments } else { vec![blank(), Expr::Ellipsis] });
        }
        if head.is_ref("collections.abc", "Callable") {
            let fits = matches!(&arguments[..], [inputs, output] if !is_plain(inputs) && is_plain(output));
            return head.of(if fits { arguments } else { vec![Expr::Ellipsis, blank()] });
        }
        let (least, most) = match self
            .meaning(&head)
            .filter(|it| it.class().is_some())
            .map(|class| self.type_parameters(class))
        {
            _ if head.is_ref("builtins", "type") => (0, 1),
            Some(parameters) if !parameters.is_variadic => (parameters.required, parameters.names.len()),
            Some(_) => (0, 0),
            None => (0, usize::MAX),
        };
        match arguments.len() {
            0 if least == 0 => head,
            count if (least.max(1)..=most).contains(&count) && arguments.iter().all(is_plain) => {
                head.of(arguments)
            }
            _ if least == 0 => head,
            _ => head.of(vec![blank(); least]),
        }
    }

    /// What a class's own methods see of its type parameters: each stands for itself.
    pub(super) fn own_arguments(&self, class: Symbol<'p>) -> Vec<Expr> {
        let parameters = self.type_parameters(class);
        parameters.names.iter().filter(|_| !parameters.is_variadic).cloned().map(Expr::Name).collect()
    }

    /// What the type parameters of `ancestor` stand for in `class[arguments]`.
    pub(super) fn substitution(
        &self,
        mut class: Symbol<'p>,
        arguments: &[Expr],
        ancestor: Symbol<'p>,
    ) -> Substitution {
        let pair_up = |class: Symbol<'p>, arguments: &[Expr]| -> Substitution {
            let parameters = self.type_parameters(class);
            if class.is("builtins", "tuple") {
                let items = arguments.iter().filter(|it| **it != Expr::Ellipsis).cloned();
                return parameters
                    .names
                    .iter()
                    .cloned()
                    .zip((!arguments.is_empty()).then(|| Expr::union(items)))
                    .collect();
            }
            parameters
                .names
                .iter()
                .cloned()
                .zip(arguments.iter().cloned())
                .filter(|_| !parameters.is_variadic)
                .collect()
        };
        if self.type_parameters(ancestor).names.is_empty() {
            return Vec::new();
        }
        let mut known = pair_up(class, arguments);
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
            let argument = |it: &Expr| {
                self.portable(seen_from, it)
                    .and_then(|it| substitute(&it, &known))
                    .unwrap_or_else(Expr::incomplete)
            };
            let is_direct = self
                .definition(class.site(), written.head())
                .symbol()
                .is_none_or(|it| it == base || !it.module.is_in_project());
            known = pair_up(
                base,
                &written.arguments().iter().filter(|_| is_direct).map(argument).collect::<Vec<_>>(),
            );
            class = base;
        }
        Vec::new()
    }

    /// A type from one of `class`'s ancestors, as `class`'s own methods would write it.
    pub(super) fn as_seen_by(
        &self,
        class: Option<Symbol<'p>>,
        member: Symbol<'p>,
        ty: &Expr,
    ) -> Option<Expr> {
        if !has_type_variable(ty) {
            return Some(ty.clone());
        }
        let known = class
            .zip(member.owner())
            .map(|(class, owner)| self.substitution(class, &self.own_arguments(class), owner));
        substitute(ty, &known.unwrap_or_default())
    }
}

impl TypeParameters {
    fn add(&mut self, name: &str, has_default: bool, is_variadic: bool) {
        if !self.names.iter().any(|it| it == name) {
            self.names.push(Name::new(name));
            self.required += usize::from(!has_default);
            self.is_variadic |= is_variadic;
        }
    }
}
