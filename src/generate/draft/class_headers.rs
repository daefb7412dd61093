//! Writes a class's bases, keywords and metaclass.

use super::Draft;
use super::context::Context;
use crate::infer::{Assigned, ClassKind};
use crate::model::{Class, Expr, Keyword, Kind, Known, Name};
use crate::resolve::{Symbol, Target};

const METACLASS: &str = "metaclass";

impl<'p> Draft<'p> {
    pub(super) fn class_header(&mut self, symbol: Symbol<'p>, source: &'p Class, kind: ClassKind) -> Class {
        let context = Context::of(symbol);
        let mut class = Class {
            decorators: self.class_decorators(symbol),
            type_parameters: self.type_parameters(context, &source.type_parameters),
            docstring: self.docstring(source.docstring.as_ref()),
            ..Class::default()
        };
        let mut metaclass = None;
        source.bases.iter().for_each(|base| self.add_base(symbol, base, &mut class.bases, &mut metaclass));
        for Keyword { name, value } in &source.keywords {
            let value = match name.as_deref() {
                None => None,
                Some(METACLASS) => self.dotted_name(context.quiet(), value),
                Some(_) if kind == ClassKind::TypedDict => None,
                // The base may require it, whatever its value.
                Some(_) => Some(
                    self.argument(
                        context,
                        Some(self.constant(context, value))
                            .filter(|it| super::values::is_simple(it))
                            .unwrap_or(value),
                    ),
                ),
            };
            class.keywords.extend(value.map(|value| Keyword { name: name.clone(), value }));
        }
        if kind == ClassKind::TypedDict {
            class.keywords = self.typed_dict_options(context, &source.keywords);
            let spelled = super::call_forms::typed_dict_base(&class.keywords);
            class
                .bases
                .iter_mut()
                .filter(|it| it.is(Known::TypedDict))
                .for_each(|base| *base = self.own(context, &spelled));
        }
        if !class.keywords.iter().any(|it| it.name.as_deref() == Some(METACLASS)) {
            let value = self.implied_metaclass(symbol, kind, metaclass);
            class
                .keywords
                .extend(value.map(|value| Keyword { name: Some(Name::new_static(METACLASS)), value }));
        }
        class
    }

    /// The metaclass that a stub must name though its source has no such keyword.
    fn implied_metaclass(
        &mut self,
        symbol: Symbol<'p>,
        kind: ClassKind,
        from_base: Option<&'p Expr>,
    ) -> Option<Expr> {
        let context = Context::of(symbol);
        let decorations = self.infer.decorations(symbol);
        let added = decorations
            .iter()
            .find(|it| it.known == Some(Known::AddMetaclass))
            .and_then(|it| it.written.as_call()?.args.first());
        let inherited = self.infer.metaclass(symbol).and_then(Target::class);
        let Some(named) = from_base.or(added) else {
            let may_be_abstract = !matches!(
                kind,
                ClassKind::Protocol | ClassKind::Enum | ClassKind::NamedTuple | ClassKind::TypedDict
            );
            let inherited = || {
                inherited.and_then(|it| self.infer.reference_to(it)).unwrap_or_else(|| Known::AbcMeta.expr())
            };
            let needed = (may_be_abstract && self.infer.is_implicitly_abstract(symbol)).then(inherited)?;
            return Some(self.own(context, &needed));
        };
        let written = self.dotted_name(context, named)?;
        let is_abc = |it: Symbol<'p>| self.infer.mro(it).has(Known::AbcMeta);
        let own = self.infer.definition(context.site, named).class();
        // A base may have `ABCMeta` only in stubs, and the two metaclasses would clash.
        if own.is_some_and(|it| !is_abc(it))
            && (inherited.is_some_and(is_abc) || self.infer.is_abc_in_stubs(symbol))
        {
            let bases = vec![written, self.global(&Known::AbcMeta.expr())];
            return Some(self.helper_class(
                symbol,
                &format!("{}Meta", symbol.name()),
                Class { bases, ..Class::default() },
            ));
        }
        Some(written)
    }

    fn lists_missing_name(&self, class: Symbol<'p>, base: &Expr) -> bool {
        base.arguments()
            .iter()
            .any(|it| it.is_dotted_name() && self.infer.target(class.site(), it) == Target::Missing)
    }

    fn add_base(
        &mut self,
        symbol: Symbol<'p>,
        base: &'p Expr,
        bases: &mut Vec<Expr>,
        metaclass: &mut Option<&'p Expr>,
    ) {
        let context = Context::of(symbol);
        let written = match (base, self.infer.known(context.site, base.callee())) {
            (_, Some(Known::Object)) => return,
            (Expr::Call(call), known)
                if is_with_metaclass(known, &call.callee)
                    && let Some((first, rest)) = call.args.split_first() =>
            {
                *metaclass = Some(first);
                return rest.iter().for_each(|base| self.add_base(symbol, base, bases, metaclass));
            }
            (Expr::Call(call), _) if self.infer.classify_call(context.site, call) == Assigned::ClassCall => {
                let stem = format!("{}Base", symbol.name());
                match self.class_call(context, symbol.name(), call) {
                    Some(Kind::Class(class)) => Some(self.helper_class(symbol, &stem, *class)),
                    Some(call) => Some(self.helper(symbol, &stem, |name| renamed(call.clone(), name))),
                    None => None,
                }
            }
            // Its keywords decide where it is imported from.
            (_, Some(Known::TypedDict)) if self.infer.class_kind(symbol) == ClassKind::TypedDict => {
                Some(Known::TypedDict.expr())
            }
            // A checker wants type variables here, and one that is gone leaves a blank.
            _ if let Some(form @ (Known::Generic | Known::Protocol)) =
                self.infer.known(context.site, base.head())
                && self.lists_missing_name(symbol, base) =>
            {
                if form == Known::Generic {
                    return;
                }
                self.annotation(context, base.head())
            }
            _ if base.head().is_dotted_name() && self.infer.can_be_base(symbol, base) => {
                self.annotation(context, base)
            }
            _ => None,
        };
        let written = written.unwrap_or_else(|| self.own(context, &Expr::incomplete()));
        if !bases.contains(&written) {
            bases.push(written);
        }
    }
}

/// A call form's first argument must be the name that it is assigned to.
fn renamed(mut made: Kind, name: &Name) -> Kind {
    if let Kind::Variable(variable) = &mut made
        && let Some(Expr::Call(call)) = &mut variable.value
    {
        call.args.iter_mut().take(1).for_each(|it| *it = Expr::Str(name.clone()));
    }
    made
}

/// Many projects keep their own copy of six's function, so its name counts too.
fn is_with_metaclass(known: Option<Known>, callee: &Expr) -> bool {
    known == Some(Known::WithMetaclass) || callee.last_name() == Some("with_metaclass")
}
