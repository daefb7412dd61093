//! Works out the type of what a wrapper gives back.

use super::{Output, Signature};
use crate::infer::{Inference, Made, Origin, Outcome, Wrapper};
use crate::model::{Expr, Known};
use crate::resolve::Symbol;

impl<'p> Inference<'p> {
    pub(super) fn wrap_output(
        &self,
        signature: &mut Signature<'p>,
        wrapper: &Wrapper<'p>,
        has_receiver: bool,
    ) {
        signature.is_async = wrapper.is_async;
        if wrapper.outcomes == [Outcome::Same] {
            return;
        }
        let inner = self.output_type(signature).map(|it| it.ty);
        let item = || inner.as_ref().and_then(|it| self.iterated(it)).unwrap_or_else(Expr::incomplete);
        let type_of = |outcome: &Outcome<'p>| {
            Some(match outcome {
                Outcome::Same => inner.clone()?,
                Outcome::None => Expr::None,
                Outcome::First if has_receiver => Known::SelfType.expr(),
                Outcome::First => self.input_type(signature, signature.inputs.first()?)?.ty,
                Outcome::Collected(Known::Tuple) => Known::Tuple.expr().of(vec![item(), Expr::Ellipsis]),
                Outcome::Collected(class) => class.expr().of(vec![item()]),
                Outcome::Builtin(class) => match &inner {
                    Some(inner) if inner.head().is(*class) && wrapper.outcomes.contains(&Outcome::Same) => {
                        inner.clone()
                    }
                    _ => self.made_type(&Made::Builtin(*class))?,
                },
                Outcome::Sequence => inner.clone().filter(|it| {
                    wrapper.outcomes.contains(&Outcome::Same)
                        && matches!(it.head().known(), Some(Known::Tuple | Known::List))
                })?,
                Outcome::Instance(class) => self.made_type(&Made::Instance(*class))?,
                Outcome::Function => self.made_type(&Made::Function(Vec::new(), None))?,
                Outcome::Generator { is_async, passes_items_on } => {
                    let class = if *is_async { Known::AsyncGenerator } else { Known::Generator };
                    class.expr().of(vec![if *passes_items_on { item() } else { Expr::incomplete() }])
                }
                Outcome::Annotated(annotation) => self.settled_type(wrapper.home?, annotation)?,
            })
        };
        let types: Option<Vec<_>> = wrapper.outcomes.iter().map(type_of).collect();
        // Callers could use no member of a union that neither function declares.
        let ty = types.filter(|all| {
            let mut values = all.iter().filter(|it| **it != Expr::None);
            !all.is_empty() && values.next().is_none_or(|first| values.all(|it| it == first))
        });
        signature.is_exact &= ty.is_some();
        signature.output = Output::Other(ty.map(|all| Origin::Inferred.of(Expr::union(all))));
    }

    /// The portable form of an annotation in a decorator, unless its type variables or an `Any` leave it open.
    pub(super) fn settled_type(&self, home: Symbol<'p>, annotation: &Expr) -> Option<Expr> {
        self.portable(home, annotation)
            .filter(|ty| !ty.is(Known::Any) && !ty.any(&mut |it| matches!(it, Expr::Name(_))))
    }

    /// The type of a value that a decorator makes.
    pub(crate) fn made_type(&self, made: &Made<'p>) -> Option<Expr> {
        let class = match made {
            Made::Function(_, None) => Known::Callable.expr(),
            Made::Builtin(class) => class.expr(),
            Made::Instance(class) => self.reference_to(*class)?,
            Made::Function(..) | Made::Unknown => return None,
        };
        Some(self.with_blank_arguments(class))
    }
}
